"""Stations with real pipes."""

from tests.stations import parabola_pump, season, station


def pipe(length=1000, diameter=0.8, **keys):
    """By default a Manning pipe, whose loss is exactly K·Q²."""
    law = {} if "law" in keys else {"law": "manning", "n": 0.012}
    return {"length_m": length, "diameter_m": diameter} | law | keys


def manning_k(length, diameter, n=0.012):
    """From Q = area·R^(2/3)·√i / n."""
    return length * n**2 / ((3.141592653589793 * diameter**2 / 4) ** 2 * (diameter / 4) ** (4 / 3))


def piped_station(*main, pumps=None, rows=((30, 0.5, 25), (60, 0.8, 26)), **keys):
    """One unit of H = 40 − 10q² on a main."""
    pipeline = {"main": main or [pipe()]} | keys.pop("pipeline", {})
    return station(*(pumps or [parabola_pump()]), season=season(*rows), pipeline=pipeline, **keys)

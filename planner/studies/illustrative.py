"""Illustrative inputs, so that a newcomer can see a method at work on a station that lacks them.

Each function fills in only what is lacking, and returns a warning for each thing filled in.
"""

from planner.hydraulics.heads import season_heads
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.cavitation.npsh import gives_npsh
from planner.studies.diameter.sizing import STANDARD_MM, short_formula, sizable_lines
from planner.studies.pipes.flows import unit_shares
from planner.studies.pipes.losses import has_pipes
from planner.text.messages import Message, label, msg

Filled = tuple[Station, tuple[Message, ...]]

_LENGTH_M = 60.0
_NPSH_M = 8.0
_PIPE_PRICE_KWH = 5_000
"""The price of a metre of 1,000 mm pipe in kWh, so that it suits any currency."""


def with_pipes(station: Station) -> Filled:
    return (station, ()) if has_pipes(station) else _with_discharge(station)


def with_pipe_price(station: Station) -> Filled:
    station, notes = (station, ()) if sizable_lines(station) else _with_discharge(station)
    if station.economics.pipe_price_per_m or station.economics.pipe_prices:
        return station, notes
    price = _PIPE_PRICE_KWH * (station.needs_price() or 1)
    note = msg(
        "illustrative.price",
        "Illustrative: a metre of 1,000 mm pipe costs {price:,.0f}, the price of {energy:,} kWh.",
        price=price,
        energy=_PIPE_PRICE_KWH,
    )
    return station.changed(economics=station.economics.changed(pipe_price_per_m=price)), (*notes, note)


def _with_discharge(station: Station) -> Filled:
    greatest = season_heads(station.needs_season()).periods["flow_m3s"].max()
    length = (station.loss_estimate.length_m if station.loss_estimate else 0) or _LENGTH_M
    pumps, notes = [], []
    for pump, share in zip(station.needs_pumps(), unit_shares(station), strict=True):
        wanted = 800 * short_formula(1, greatest * share)
        size = min(STANDARD_MM, key=lambda each: abs(each - wanted))
        fittings = ("bend-30", "bend-30", "check-valve", "butterfly-valve", "exit")
        pipe = {"length_m": length, "diameter_m": size / 1000, "material": "steel", "fittings": fittings}
        pumps.append(pump.changed(branch_k=pump.suction_k, discharge=[pipe]))
        notes.append(
            msg(
                "illustrative.pipe",
                "Illustrative: in place of its K, each unit of {pump} has {length:,.0f} m of {size:,} mm steel pipe, "
                "with two bends, two valves and an exit.",
                pump=pump.name,
                length=length,
                size=size,
            )
        )
    return station.changed(pumps=pumps), tuple(notes)


def with_npsh(station: Station) -> Filled:
    levels = [period.lower_level_m for period in station.needs_season().periods if period.flow_m3s]
    lowest = min((level for level in levels if level is not None), default=None)
    pumps, notes = [], []
    for pump in station.needs_pumps():
        filled = []
        if not gives_npsh(pump):
            pump = _requiring(pump)
            filled.append(label("a required NPSH of {npsh:g} m", npsh=_NPSH_M))
        if pump.axis_level_m is None and lowest is not None:
            pump = pump.changed(axis_level_m=lowest)
            filled.append(label("its axis at {axis:.2f} m", axis=lowest))
        if filled and pump.branch_k and not pump.suction_k and not pump.suction:
            pump = pump.changed(suction_k=pump.branch_k / 5)
            filled.append(label("a fifth of its losses on the suction side"))
        pumps.append(pump)
        if filled:
            notes.append(
                msg(
                    "illustrative.npsh",
                    "Illustrative: pump {pump} has {inputs}.",
                    pump=pump.name,
                    inputs=tuple(filled),
                )
            )
    return station.changed(pumps=pumps), tuple(notes)


def _requiring(pump: Pump) -> Pump:
    if pump.curve:
        points = [point.changed(npsh_m=_NPSH_M) for point in pump.curve.points]
        return pump.changed(curve=pump.curve.changed(points=points))
    return pump.changed(rated=pump.rated.changed(npsh_m=_NPSH_M)) if pump.rated else pump

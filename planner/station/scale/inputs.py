"""A station's figures by their keys, so that any of them can be tried in another unit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from planner.formulas.pump_laws import water_power
from planner.station.pipes import Bore, Line
from planner.station.pumps import Curve, CurvePoint, Impeller
from planner.station.series import PRICES_KEY, SERIES_KEY
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.text.messages import Key

if TYPE_CHECKING:
    from planner.station.station import Station

SEASON: Key = ("season",)
DEMANDS: tuple[Key, ...] = ((*SEASON, "flow_m3s"), (*SERIES_KEY, "demand_m3s"), (*SERIES_KEY, "inflow_m3s"))
DAYS: Key = (*SEASON, "days")
TABLES = ("season", "series", "prices", "curve", "levels")
"""Under these, a key's last part names a column."""
VOLUMES: tuple[Key, ...] = tuple(("storage", name) for name in ("max_m3", "min_m3", "initial_m3"))


@dataclass(frozen=True)
class StationFigures:
    station: "Station"
    """For what has no unit: names, counts, and which parts there are."""
    values: dict[Key, Any]
    """A number, or a table's column as an array. A curve stands as its best-efficiency point."""
    period_names: tuple[str, ...]
    """Of the periods that have a flow, which are the rows of the season's columns."""

    def with_values(self, values: dict[Key, Any]) -> Self:
        return replace(self, values=self.values | values)

    def given(self, *keys: Key) -> tuple[Key, ...]:
        return tuple(key for key in keys if key in self.values)

    def named(self, name: str) -> tuple[Key, ...]:
        return tuple(key for key in self.values if key[-1] == name)


def station_inputs(station: "Station") -> StationFigures:
    periods = [period for period in station.season.periods if period.flow_m3s] if station.season else []
    values = {key: value for key, value in _numbers(station) if value is not None}
    for name in ("days", "flow_m3s", UPPER, LOWER, LIFT):
        column = [getattr(period, name) for period in periods]
        if any(each is not None for each in column):
            values[*SEASON, name] = np.array(column, dtype=float)
    for name in ("demand_m3s", *["inflow_m3s"] * bool(station.sump), "price", UPPER, LOWER):
        if any(column := getattr(station.schedule.series, name, None) or []):
            values[*SERIES_KEY, name] = np.array(column)
    if station.tariff.prices and any(station.tariff.prices.price):
        values[*PRICES_KEY, "price"] = np.array(station.tariff.prices.price)
    if station.storage and station.storage.levels:
        values["storage", "levels", "level_m"] = float(station.storage.level_at(station.storage.initial_m3))
    return StationFigures(station, values, tuple(period.name for period in periods))


def _numbers(station: "Station") -> Iterator[tuple[Key, Any]]:
    def of(block: object, key: Key, *names: str) -> Iterator[tuple[Key, Any]]:
        return (((*key, name), getattr(block, name, None)) for name in names)

    for index, pump in enumerate(station.pumps):
        key: Key = ("pumps", index)
        yield from _duty(pump, key)
        yield from _duty(pump.booster, (*key, "booster")) if pump.booster else ()
        yield from of(pump, key, "motor_kw", "motor_efficiency", "drive_efficiency", "branch_k")
        yield from of(pump, key, "axis_level_m", "submergence_m")
    for line, pipes in lines(station):
        for key, bore in bores(line, pipes):
            yield from of(bore, key, "length_m", "diameter_m", "roughness_mm")
    for index, zone in enumerate(station.tariff.zones):
        yield from of(zone, ("tariff", "zones", index), "factor")
    for index, cap in enumerate(station.schedule.power_caps):
        yield from of(cap, ("schedule", "power_caps", index), "max_kw")
    yield from of(station.pipeline, ("pipeline",), "main_k", "fouling")
    yield from of(station.tariff, ("tariff",), "price", "demand_charge")
    yield from of(station.plan, ("plan",), "max_power_kw")
    yield from of(station.schedule, ("schedule",), "canal_buffer_m3")
    yield from of(station.storage, ("storage",), "min_m3", "max_m3", "initial_m3", "bottom_m", "area_m2")


def source_key(impeller: Impeller, key: Key) -> Key:
    return (*key, "curve" if impeller.curve else "rated")


def best_point(curve: Curve) -> CurvePoint | None:
    """Where one efficiency serves all the points, the one that does the most work."""

    def merit(point: CurvePoint) -> tuple[float, float]:
        work = water_power(point.flow_m3s, point.head_m or 0)
        return point.efficiency or work / (point.power_kw or 1), work

    return max(
        (point for point in curve.headed_points if point.flow_m3s and point.head_m), key=merit, default=None
    )


def _duty(impeller: Impeller, key: Key) -> Iterator[tuple[Key, float]]:
    curve = impeller.curve
    third = curve.power_from if curve else "efficiency"
    if point := best_point(curve) if curve else impeller.rated:
        for name in ("flow_m3s", "head_m", third, "npsh_m"):
            yield (*source_key(impeller, key), name), getattr(point, name)


def lines(station: "Station") -> Iterator[tuple[Key, Line]]:
    yield ("pipeline", "main"), station.pipeline.main
    for index, pump in enumerate(station.pumps):
        yield ("pumps", index, "suction"), pump.suction
        yield ("pumps", index, "discharge"), pump.discharge


def bores(line: Key, pipes: Line) -> Iterator[tuple[Key, Bore]]:
    for index, pipe in enumerate(pipes):
        yield (*line, index), pipe
        yield from (((*line, index, "beside", other), bore) for other, bore in enumerate(pipe.beside))

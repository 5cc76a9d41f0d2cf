"""The levels and the units in one period, or at the start for a station that has no season."""

import math
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.outages import OutageCalendar, installed_units
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.tables.clock import epoch_seconds


@dataclass(frozen=True)
class WaterLevels:
    """In metres, and NaN where the station does not tell."""

    lower: float
    upper: float
    lift: float


@dataclass(frozen=True)
class UnitService:
    pump: int
    """Its type's place in the station."""
    number: int
    standby: bool
    days_out: int
    days: int
    hours_a_day: float | None
    """The mean of the period. None without a plan."""

    @property
    def is_out(self) -> bool:
        return self.days_out == self.days


def water_levels(station: Station, period: int | None) -> WaterLevels:
    if period is not None:
        lower, upper, lift = (
            float(station.needs_season().column(name)[period])
            for name in ("lower_level_m", "upper_level_m", "lift_m")
        )
        return WaterLevels(
            upper - lift if math.isnan(lower) else lower, lower + lift if math.isnan(upper) else upper, lift
        )
    series, storage = station.schedule.series, station.storage
    lower = series.lower_level_m[0] if series and series.lower_level_m else math.nan
    upper = series.upper_level_m[0] if series and series.upper_level_m else math.nan
    if storage and storage.sets_level:
        upper = float(storage.level_at(storage.initial_m3))
    if station.sump and station.sump.sets_level:
        lower = float(station.sump.level_at(station.sump.initial_m3))
        upper = (
            station.log.upper_level_m
            if math.isnan(upper) and station.log.upper_level_m is not None
            else upper
        )
    return WaterLevels(lower, upper, upper - lower)


def unit_states(station: Station, period: int | None, plan: SeasonPlan | None = None) -> list[UnitService]:
    """The units and their hours are the wall sheet's."""
    if not station.pumps:
        return []
    pump, number, standby = installed_units(station)
    serving, hours = _serving_by_day(station, period), np.zeros(len(pump))
    if plan is not None:
        hours = np.minimum(plan._rota.hours[period or 0] / plan.periods["days"].iloc[period or 0], 24)
    return [
        UnitService(
            int(pump[unit]),
            int(number[unit]),
            bool(standby[unit]),
            int((~serving[:, unit]).sum()),
            len(serving),
            None if plan is None else float(hours[unit]),
        )
        for unit in range(len(pump))
    ]


def _serving_by_day(station: Station, period: int | None) -> Flags:
    if period is None:
        lasting = [each for each in station.outages if not (each.periods or each.start or each.end)]
        station, first, days = station.changed(outages=lasting), 0, 1
    else:
        season = station.needs_season()
        first, days = (
            epoch_seconds(season.starts(station.year)[period]),
            math.ceil(season.periods[period].days),
        )
    start = first + SECONDS_A_DAY * np.arange(days)
    periods = np.full(days, -1 if period is None else period)
    return OutageCalendar(station, start, start + SECONDS_A_DAY, periods).in_service()[0]

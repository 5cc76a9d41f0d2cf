"""Each period's operating conditions, as arrays: its demand, its levels, its units in service and its supply."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.outages import OutageCalendar, installed_units
from planner.station.scale.diagnosis import refuse_slips
from planner.station.station import Station
from planner.supply.costing import SeasonSupply
from planner.supply.prices import season_supply


@dataclass(frozen=True)
class PeriodPart:
    """The days of a period on which the same units are in service. Only a dated outage makes several."""

    period: int
    numbers: Ints
    """Its days in the period, from 0."""
    days: float
    """How many they are. A period's last day may be a fraction."""
    serving: Flags
    """For each installed unit."""
    working: Ints
    available: Ints


@dataclass(frozen=True)
class Conditions:
    days: Array
    demand: Array
    lift: Array
    lower_level: Array
    working: Ints
    """Working units in service on the worst day: a row for each period, a column for each pump type."""
    available: Ints
    """The same with the standby units."""
    supply: SeasonSupply
    parts: tuple[PeriodPart, ...]

    def __len__(self) -> int:
        return len(self.days)

    def standby_in(self, period: Ints, units: Ints) -> Ints:
        """How many standby units each mode needs."""
        return np.asarray(np.maximum(units - self.working[period], 0).sum(axis=1))

    def duty(self, station: Station, period: Ints, modes: Modes) -> Duty:
        """Of each mode, at its period's levels."""
        return solve_duty(station, modes, self.lift[period], self.lower_level[period])

    @property
    def period_of_part(self) -> Ints:
        return np.array([part.period for part in self.parts])

    def by_part(self) -> Self:
        """With a row for each part, as if it were a period."""
        if len(self.parts) == len(self):
            return self
        period, days = self.period_of_part, np.array([part.days for part in self.parts])
        return type(self)(
            days,
            self.demand[period],
            self.lift[period],
            self.lower_level[period],
            np.array([part.working for part in self.parts]),
            np.array([part.available for part in self.parts]),
            self.supply.in_parts(period, days),
            tuple(replace(part, period=index) for index, part in enumerate(self.parts)),
        )

    def repeated(self, count: int) -> Self:
        """This many seasons, one after another."""
        columns = ("days", "demand", "lift", "lower_level", "working", "available")
        repeats = {name: np.concatenate([getattr(self, name)] * count) for name in columns}
        parts = tuple(
            replace(part, period=part.period + turn * len(self))
            for turn in range(count)
            for part in self.parts
        )
        return replace(self, **repeats, supply=self.supply.repeated(count), parts=parts)


def season_conditions(station: Station) -> Conditions:
    refuse_slips(station)
    days, demand, lift, lower = map(
        station.needs_season().column, ("days", "flow_m3s", "lift_m", "lower_level_m")
    )
    parts = _parts(station, days)
    first = np.searchsorted([part.period for part in parts], np.arange(len(days)))
    working = np.minimum.reduceat([part.working for part in parts], first)
    available = np.minimum.reduceat([part.available for part in parts], first)
    supply = season_supply(station)
    return Conditions(days, demand, np.nan_to_num(lift), lower, working, available, supply, parts)


def _parts(station: Station, days: Array) -> tuple[PeriodPart, ...]:
    pump, _, standby = installed_units(station)
    period, lengths, serving = np.arange(len(days)), days, np.ones((len(days), len(pump)), dtype=bool)
    if station.outages:
        calendar = OutageCalendar.by_days(station)
        period, lengths = calendar.period, (calendar.end - calendar.start) / SECONDS_A_DAY
        serving, _taken = calendar.in_service()
    of_type, parts = np.eye(len(station.pumps), dtype=np.int64)[pump], dict[tuple[int, bytes], PeriodPart]()
    counted = np.zeros(len(days), dtype=np.int64)
    for index, length, units in zip(period.tolist(), lengths.tolist(), serving, strict=True):
        numbers = counted[index] + np.arange(max(int(np.ceil(length - 1e-6)), 1))
        counted[index] += len(numbers)
        if earlier := parts.get(key := (index, units.tobytes())):
            numbers, length = np.concatenate([earlier.numbers, numbers]), earlier.days + length
        parts[key] = PeriodPart(index, numbers, length, units, (units & ~standby) @ of_type, units @ of_type)
    return tuple(parts.values())

"""The outage calendar: which units are in service in each span of time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.outages import Outage, names_period
from planner.station.station import Station
from planner.tables.clock import epoch_seconds


def installed_units(station: Station) -> tuple[Ints, Ints, Flags]:
    """Each unit's pump type, its number from 1, and whether it is a standby unit. Those are a type's last."""
    pump, number, working = np.array(
        [
            (index, number, each.count)
            for index, each in enumerate(station.needs_pumps())
            for number in range(1, each.installed + 1)
        ]
    ).T
    return pump, number, number > working


def unit_names(station: Station) -> list[str]:
    """In the order of `installed_units`."""
    return [f"{pump.name}-{number}" for pump in station.pumps for number in range(1, pump.installed + 1)]


def unit_records(station: Station) -> tuple[Array, Flags]:
    """Each unit's hours so far, and whether it is running, in the order of `installed_units`."""
    pump, number, _standby = installed_units(station)
    hours, running = np.zeros(len(pump)), np.zeros(len(pump), dtype=bool)
    for record in station.schedule.units:
        unit = (np.array(station.pump_names)[pump] == record.pump) & (number == record.unit)
        hours[unit], running[unit] = record.hours, bool(record.running)
    return hours, running


@dataclass(frozen=True)
class OutageCalendar:
    """An outage takes the whole of each span that it touches. To count it more exactly, give shorter spans."""

    station: Station
    start: Ints
    end: Ints | Array
    """In seconds from 1970."""
    period: Ints
    """The season's period in which each span lies, or −1."""

    @classmethod
    def by_period(cls, station: Station) -> Self:
        season = station.needs_season()
        start = np.array([epoch_seconds(day) for day in season.starts(station.year)])
        return cls(station, start, start + season.column("days") * SECONDS_A_DAY, np.arange(len(start)))

    @classmethod
    def by_days(cls, station: Station) -> Self:
        """The periods, cut at the midnights before and after each dated outage."""
        whole = cls.by_period(station)
        first = [epoch_seconds(each.start) // SECONDS_A_DAY for each in station.outages if each.start]
        after = [-(-epoch_seconds(each.end) // SECONDS_A_DAY) for each in station.outages if each.end]
        cuts = SECONDS_A_DAY * np.unique(np.array(first + after, dtype=np.int64))
        edges = [
            np.concatenate([[start], cuts[(cuts > start) & (cuts < end)], [end]])
            for start, end in zip(whole.start, whole.end, strict=True)
        ]
        return cls(
            station,
            np.concatenate([each[:-1] for each in edges]).astype(np.int64),
            np.concatenate([each[1:] for each in edges]),
            np.repeat(whole.period, [len(each) - 1 for each in edges]),
        )

    def spans_of(self, outage: Outage) -> Ints:
        if outage.periods:
            names = self.station.needs_season().names
            named = [any(names_period(given, name) for given in outage.periods) for name in names]
            return np.flatnonzero(np.array([*named, False])[self.period])
        first = epoch_seconds(outage.start) if outage.start else -np.inf
        last = epoch_seconds(outage.end) if outage.end else np.inf
        return np.flatnonzero((self.end > first) & (self.start < last))

    def in_service(self) -> tuple[Flags, list[tuple[Outage, Ints]]]:
        """Whether each unit (column) serves in each span; and each outage, with the units that it takes out.

        One that names no unit comes after those that do, and takes the last working unit that still serves.
        """
        pump, _, standby = installed_units(self.station)
        serving, taken = np.ones((len(self.start), len(pump)), dtype=bool), []
        for outage in sorted(self.station.outages, key=lambda outage: outage.unit is None):
            own = np.flatnonzero(pump == self.station.pump_index(outage.pump))
            units = own[np.lexsort((-own, standby[own]))] if outage.unit is None else own[[outage.unit - 1]]
            cells = np.ix_(self.spans_of(outage), units)
            out = serving[cells] & (serving[cells].cumsum(axis=1) <= outage.units)
            serving[cells] &= ~out
            taken.append((outage, np.sort(units[out.any(axis=0)])))
        return serving, taken

"""A lift's order for the season, as the mode that runs in each slot of each day."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.modes import Modes
from planner.operation.cascade.timeline import PAUSE, SLOT_S, CascadeDays
from planner.operation.mixes import power_by_type
from planner.operation.motors import large_motors
from planner.operation.season.conditions import Conditions
from planner.operation.season.days import (
    SLOTS,
    Day,
    DayRules,
    day_of,
    slots_of,
    switchings,
    too_brief,
    too_often,
    unit_bits,
)
from planner.operation.season.dispatch import replayed
from planner.operation.season.order import SeasonOrder, slot_minutes
from planner.operation.season.planning import Planning
from planner.station.station import Station

STANDING = 0
"""The row of the mode in which nothing runs."""


@dataclass(frozen=True, eq=False)
class LiftOrder:
    alone: Planning
    """The station's own plan for its flows, from which the order began."""
    days: CascadeDays
    modes: Modes
    period: Ints
    """Of each mode, whose flow is at that period's levels."""
    rows: Ints
    """The mode in each day (row) and slot."""

    @classmethod
    def of(cls, alone: Planning, days: CascadeDays) -> Self:
        station, operation = alone.station, alone.order.operation
        standing = Modes.unregulated(station, np.zeros((1, len(station.pumps)), dtype=np.int64))
        renumbered = np.append(
            (1 + np.arange(len(operation.period))) * operation.modes.units.any(axis=1), STANDING
        )
        rows = np.full((len(days), SLOTS), STANDING)
        for period, own in enumerate(alone.worked):
            slots = {day: renumbered[slots_of(day)] for day in set(own)}
            rows[days.within(period)] = [slots[day] for day in own]
        return cls(
            alone, days, Modes.joined([standing, operation.modes]), np.append(0, operation.period), rows
        )

    def with_modes(self, period: Ints, modes: Modes) -> tuple[Self, Ints]:
        """Also gives their rows. One that it has already is not added again."""
        periods, joined = np.append(self.period, period), Modes.joined([self.modes, modes])
        running = joined.units > 0
        settings = [each * running for each in (joined.speed, joined.blade, joined.valve)]
        keys = np.column_stack([periods * running.any(axis=1), joined.units, *settings]).round(9).tolist()
        known, kept, rows = dict[tuple[float, ...], int](), list(range(len(self.modes))), []
        for index, key in enumerate(map(tuple, keys)):
            if index < len(self.modes):
                known.setdefault(key, index)
                continue
            if key not in known:
                known[key] = len(kept)
                kept.append(index)
            rows.append(known[key])
        return replace(self, modes=joined[kept], period=periods[kept]), np.array(rows, dtype=np.int64)

    @property
    def station(self) -> Station:
        return self.alone.station

    @property
    def conditions(self) -> Conditions:
        return self.alone.order.operation.conditions

    @cached_property
    def _duty(self) -> tuple[Array, Array]:
        duty = self.conditions.duty(self.station, self.period, self.modes)
        power = self.conditions.supply.metered(power_by_type(self.station, self.modes, duty))
        return np.nan_to_num(duty.flow), np.nan_to_num(power)

    @property
    def flow(self) -> Array:
        """Of each mode."""
        return self._duty[0]

    @property
    def power(self) -> Array:
        """Of each mode, in a row for each meter."""
        return self._duty[1]

    @cached_property
    def bits(self) -> list[int]:
        installed = [pump.installed for pump in self.station.pumps]
        return [unit_bits(row, installed) for row in self.modes.units.tolist()]

    @property
    def slot_flows(self) -> Array:
        return np.asarray(self.flow[self.rows].ravel())

    @property
    def used(self) -> Array:
        """In each period: a row of m³ over a row of kWh."""
        rates = np.array([self.flow * SLOT_S, self.power.sum(axis=0) * SLOT_S / 3600])
        return self.days.summed(rates[:, self.rows].sum(axis=2))

    def season_order(self, conditions: Conditions, stored_m3: Array) -> SeasonOrder:
        """As a station's plan has it, with its bill. A last fraction of a day is laid out as it is worked."""
        station, days, part_of = self.station, self.days, self.days.parts(conditions)
        hours_in, chosen, used = slot_minutes(conditions.supply) / 60, [], []
        for index, part in enumerate(conditions.parts):
            own = self.rows[part_of == index]
            used.append(rows := np.array(sorted(np.unique(own), key=self.flow.__getitem__)))
            hours = (own == rows[:, None, None]).sum(axis=1) @ hours_in / part.days
            chosen.append((self.modes[rows], hours))
        operation, became = replayed(station, conditions, chosen)
        laid: list[list[Day]] = [[] for _ in days.first]
        for day in np.flatnonzero(part_of != PAUSE).tolist():
            new = dict(zip(used[part_of[day]].tolist(), became[part_of[day]].tolist(), strict=True))
            laid[days.period[day]].append(tuple((slot, new[row]) for slot, row in day_of(self.rows[day])))

        rules, installed = DayRules.of(station), [pump.installed for pump in station.pumps]
        switched = [(-1, 0), *switchings(enumerate(map(day_of, self.rows)), self.bits), (self.rows.size, 0)]
        starts = np.zeros((len(laid), len(installed)), dtype=np.int64)
        of_type = [unit_bits(row, installed) for row in np.diag(installed).tolist()]
        for (_, before), (time, after) in pairwise(switched):
            if started := after & ~before:
                starts[days.period[time // SLOTS]] += [(started & bits).bit_count() for bits in of_type]
        return SeasonOrder(
            operation,
            laid,
            self.alone.order.first_days,
            starts,
            large_motors(station, operation.duty),
            stored_m3,
            sorted(
                {
                    int(days.first.searchsorted(time // SLOTS, "right")) - 1
                    for time, _ in too_brief(switched, rules)
                }
            ),
            sum(1 for _ in too_often(switched, rules)),
        )

"""The order that a shift carries out: every day of the season on the clock, within the least run and rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.modes import Modes
from planner.operation.budget import Budget
from planner.operation.motors import large_motors
from planner.operation.season.candidates import SAME, CandidateModes
from planner.operation.season.conditions import PeriodPart
from planner.operation.season.day_problem import DayProblem
from planner.operation.season.days import (
    SLOT_MINUTES,
    SLOTS,
    Day,
    DayRules,
    Switching,
    slots_of,
    stretches,
    switchings,
    too_brief,
    too_often,
    unit_bits,
)
from planner.operation.season.dispatch import Dispatch, Operation, replayed
from planner.operation.season.small_resets import BladeJoining
from planner.operation.season.timetable import best_timetable, cheapest_day
from planner.station.station import Station
from planner.supply.costing import SeasonSupply

_LEAST_PAUSE_DAYS = 4
"""A shorter gap between two periods is a table that counts every month as 30 days, and no stop."""
_ROUNDING_SHARE = 0.0045
"""What one kind of day may cost: this share of its period's cost and of a mean period's, so under 1 % in all."""


@dataclass(frozen=True)
class SeasonOrder:
    operation: Operation
    days: list[list[Day]]
    """Each day of each period. Its modes are rows of `operation`."""
    first_days: Ints
    """Each period's first day, counted through the season and its pauses."""
    starts: Ints
    """In each period (row), of each pump type. The season's first units count too."""
    large: Flags
    """Whether each pump type has a large motor."""
    stored_m3: Array
    """For each period, how much the canal must hold to even out the flow of whole days."""
    broken: list[int]
    """The periods in which a least run or rest could not be kept."""
    extra_starts: int
    """Beyond what a unit may have in a day."""

    def follows(self, period: int) -> bool:
        """Whether it is a period that begins as the one before it ends."""
        firsts, days = self.first_days, self.days
        return 0 < period < len(days) and bool(firsts[period] == firsts[period - 1] + len(days[period - 1]))

    @property
    def cost_with_starts(self) -> float:
        """Its bill, and the wear of its starts."""
        operation = self.operation
        return operation.conditions.supply.with_wear(operation.accounts, int(self.starts.sum()))


def lay_out(
    station: Station,
    ideal: Dispatch,
    allowed: Sequence[CandidateModes],
    seen: SeasonSupply | None = None,
    budget: Budget | None = None,
) -> SeasonOrder:
    """From the modes that each part of a period may use. `seen` is the supply to plan by, if not the real one."""
    conditions = ideal.operation.conditions
    layout = _Layout(station, ideal, allowed, seen or conditions.supply)
    waiting = set(range(len(conditions)))
    while waiting:
        for period in (budget or Budget()).over(sorted(waiting)):
            layout.settle(period)
        switched = layout.season_switchings()
        brief = list(too_brief(switched, layout.rules))
        waiting = layout.cut_at(brief)

    chosen = [layout.without_small_resets(station, part) for part in range(len(allowed))]
    operation, rows = replayed(station, conditions, chosen)
    days: list[list[Day]] = [[()] * count for count in layout.day_counts.tolist()]
    stored = np.zeros(len(conditions))
    for part, own, row in zip(conditions.parts, layout.days, rows, strict=True):
        renumbered = {day: tuple((slot, int(row[mode])) for slot, mode in day) for day in set(own)}
        for number, day in zip(part.numbers.tolist(), own, strict=True):
            days[part.period][number] = renumbered[day]
        volume = swing([renumbered[day] for day in own], operation.duty.flow)
        stored[part.period] = max(stored[part.period], volume)

    starts = np.zeros((len(conditions), len(station.pumps)), dtype=np.int64)
    of_type = [unit_bits(row, layout.installed) for row in np.diag(layout.installed).tolist()]
    for (_, before), (time, after) in pairwise(switched):
        if started := after & ~before:
            starts[layout.period_at(time)] += [(started & bits).bit_count() for bits in of_type]
    broken = sorted({layout.period_at(start) for start, _ in brief})
    often = sum(1 for _ in too_often(switched, layout.rules))
    return SeasonOrder(operation, days, layout.first_days, starts, layout.large, stored, broken, often)


def swing(days: Sequence[Day], flow: Array, drawn: float | None = None) -> float:
    """From the least to the most that the flow is ahead of what is drawn, or else of its own mean, m³."""
    start, end, row = np.array([stretch for day in days for stretch in stretches(day)]).T
    drawn = float(np.average(flow[row], weights=end - start)) if drawn is None else drawn
    ahead = (flow[row] - drawn) * (end - start) * 60 * SLOT_MINUTES
    return float(np.ptp(np.append(0, ahead.cumsum())).round(6))


class _Layout:
    """Each period is laid out alone. Where two do not fit together, they are laid out again with a cut between them."""

    def __init__(
        self, station: Station, ideal: Dispatch, allowed: Sequence[CandidateModes], seen: SeasonSupply
    ) -> None:
        conditions, self.aims = ideal.operation.conditions, ideal.aims
        self.conditions, self.allowed, self.seen, self.rules = conditions, allowed, seen, DayRules.of(station)
        self.installed = [pump.installed for pump in station.pumps]
        self.bits = [
            [unit_bits(row, self.installed) for row in each.modes.units.tolist()] for each in allowed
        ]
        self.parts_of: list[list[int]] = [[] for _ in range(len(conditions))]
        for index, part in sorted(enumerate(conditions.parts), key=lambda each: each[1].days):
            self.parts_of[part.period].append(index)
        self.day_counts = np.array(
            [sum(len(conditions.parts[each].numbers) for each in own) for own in self.parts_of]
        )
        self.first_days = first_days(station, self.day_counts)
        self.days: list[list[Day]] = [[] for _ in allowed]
        self.cuts = self._outage_cuts()

        sizes = [len(each.share) for each in allowed]
        period = np.repeat(conditions.period_of_part, sizes)
        duty = conditions.duty(station, period, Modes.joined([each.modes for each in allowed]))
        largest = np.nan_to_num(duty.unit_flow).max(axis=1) / np.maximum(conditions.demand[period], 1e-300)
        self.unit_shares = np.split(largest, np.cumsum(sizes)[:-1])
        self.large = large_motors(station, duty)
        self.slot_minutes = slot_minutes(seen)
        self.costs = [seen.hour_worth(each.weighted_kw) for each in allowed]
        self.day_costs = [
            float(np.interp(1, each.share, cost @ seen.hours[0]))
            for each, cost in zip(allowed, self.costs, strict=True)
        ]
        self.mean_day_cost = float(
            np.average(self.day_costs, weights=[part.days for part in conditions.parts])
        )

    def _part_on(self, period: int, day: int) -> int:
        return next(each for each in self.parts_of[period] if day in self.conditions.parts[each].numbers)

    def _outage_cuts(self) -> list[set[int]]:
        """A unit that goes out of service, or comes back, changes places with another at midnight."""
        parts = self.conditions.parts
        cuts = [set((np.flatnonzero(np.diff(part.numbers) > 1) + 1).tolist()) for part in parts]
        for own, part in zip(cuts, parts, strict=True):
            own |= {0} if part.numbers[0] else set()
            own |= {len(part.numbers)} if part.numbers[-1] + 1 < self.day_counts[part.period] else set()
        for period in range(1, len(self.conditions)):
            before, after = (
                self._part_on(period - 1, self.day_counts[period - 1] - 1),
                self._part_on(period, 0),
            )
            if (parts[before].serving != parts[after].serving).any():
                cuts[before].add(len(parts[before].numbers))
                cuts[after].add(0)
        return cuts

    def settle(self, period: int) -> None:
        """The shorter parts come first, and what their rounding adds is taken off the longer ones."""
        ahead = 0.0
        for index in self.parts_of[period]:
            part, share = self.conditions.parts[index], self.allowed[index].share
            if share[0] < 1 - SAME and share[-1] > 1 + SAME:
                found = best_timetable(self._problem(index, np.arange(len(share)), ahead))
                self.days[index], ahead = list(found.days), found.surplus
                continue
            # The flow leaves no choice. Modes of that flow may still pay unlike prices.
            rows = np.flatnonzero(np.abs(share - 1) < np.abs(share - 1).min() + SAME)
            day: Day = ((0, 0),) if len(rows) == 1 else cheapest_day(self._problem(index, rows, 0))
            self.days[index] = [tuple((slot, int(rows[mode])) for slot, mode in day)] * len(part.numbers)

    def _problem(self, index: int, rows: Ints, ahead: float) -> DayProblem:
        modes, part, aim = self.allowed[index][rows], self.conditions.parts[index], self.aims[index]
        return DayProblem(
            rules=replace(self.rules, flow_band=max((self.rules.flow_band - abs(aim - 1)) / aim, 0)),
            units=modes.modes.units,
            blades=modes.modes.blade,
            bits=[self.bits[index][row] for row in rows.tolist()],
            share=modes.share,
            unit_share=self.unit_shares[index][rows] / aim,
            cost=self.costs[index][rows] @ self.slot_minutes.T / 60,
            start_cost=self.seen.start_worth,
            large=unit_bits((self.large * self.installed).tolist(), self.installed),
            weights=_day_weights(part),
            need=SLOTS * part.days * min(modes.share[-1], 1) - ahead,
            rounding_cost=_ROUNDING_SHARE * (self.day_costs[index] + self.mean_day_cost) * part.days,
            cuts=frozenset(self.cuts[index]),
        )

    def season_switchings(self) -> list[Switching]:
        """The station stands before the season, after it, and in its pauses."""
        switched = [(-1, 0)]
        for period, first in enumerate(self.first_days.tolist()):
            bits, days = list[int](), list[tuple[int, Day]]()
            for index in self.parts_of[period]:
                moved = {
                    day: tuple((slot, mode + len(bits)) for slot, mode in day)
                    for day in set(self.days[index])
                }
                numbers = (first + self.conditions.parts[index].numbers).tolist()
                days += zip(numbers, (moved[day] for day in self.days[index]), strict=True)
                bits += self.bits[index]
            switched += switchings(sorted(days), bits)
            if (end := first + int(self.day_counts[period])) not in self.first_days[period + 1 : period + 2]:
                switched.append((end * SLOTS, 0))
        return switched

    def period_at(self, slot: int) -> int:
        return int(np.searchsorted(self.first_days, slot // SLOTS, side="right")) - 1

    def cut_at(self, brief: Sequence[tuple[int, int]]) -> set[int]:
        """Cut the periods' edges that these runs or rests reach over. Gives the periods that have a new cut."""
        changed = set()
        for start, end in brief:
            for period in range(self.period_at(start), self.period_at(end - 1) + 1):
                first, count = int(self.first_days[period]), int(self.day_counts[period])
                for edge, day in ((first, 0), (first + count, count - 1)):
                    index = self._part_on(period, day)
                    cut = 0 if edge == first else len(self.days[index])
                    if start <= edge * SLOTS <= end and cut not in self.cuts[index]:
                        self.cuts[index].add(cut)
                        changed.add(period)
        return changed

    def without_small_resets(self, station: Station, index: int) -> tuple[Modes, Array]:
        """A part's modes and their hours. Its days change where two modes become one."""
        modes, period = self.allowed[index].modes, self.conditions.parts[index].period
        hours = self.hours(index)
        if all(len(pump.blade_angles) < 2 for pump in station.pumps):
            return modes, hours
        joining = BladeJoining(station, self.conditions, period, hours)
        modes, self.days[index] = joining.joined(modes, self.days[index])
        return modes, self.hours(index)

    def hours(self, index: int) -> Array:
        """A day, of each mode in each price class of the real supply: the mean over the part."""
        part, minutes = self.conditions.parts[index], slot_minutes(self.conditions.supply)
        hours, times = np.zeros((len(self.bits[index]), minutes.shape[1])), dict[Day, float]()
        for day, weight in zip(self.days[index], _day_weights(part).tolist(), strict=True):
            times[day] = times.get(day, 0) + weight
        for day, weight in times.items():
            np.add.at(hours, slots_of(day), minutes * (weight / part.days))
        mean: Array = (hours / 60).round(13)
        return mean


def _day_weights(part: PeriodPart) -> Array:
    return np.asarray(np.minimum(part.days - np.arange(len(part.numbers)), 1.0))


def slot_minutes(supply: SeasonSupply) -> Array:
    """How many minutes of each slot (row) lie in each price class."""
    classes = np.eye(len(supply.factors))[supply.class_of_minute]
    return np.asarray(classes.reshape(SLOTS, SLOT_MINUTES, -1).sum(axis=1))


def first_days(station: Station, day_counts: Ints) -> Ints:
    season = station.needs_season()
    starts = np.array([day.toordinal() for day in season.starts(station.year)])
    pause = np.diff(starts) - day_counts[:-1]
    steps = day_counts[:-1] + pause * (season.dated & (pause >= _LEAST_PAUSE_DAYS))
    return np.concatenate([[0], steps.cumsum()]).astype(np.int64)

"""Names for the units that the season's order counts, chosen so as to even out their running hours.

A *turn* is what a type's first, second, … running unit does. Through a stint, the days in a row of one period that
have the same units in service, each named unit keeps one turn, so that a shift need not look the names up daily.
Two units swap turns for part of a day to change places in the day shift, or to keep the limit on starts.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.outages import installed_units, unit_records
from planner.operation.season.days import SLOTS, SLOTS_AN_HOUR, Day, DayRules, day_of, slots_of, stretches
from planner.operation.season.last_day import STOPPED, with_stopped
from planner.operation.season.order import SeasonOrder
from planner.operation.season.start_limit import spread_starts
from planner.station.station import Station

_CHANGEOVER = 100.0**2
"""h². A unit is stopped only for another to start if that evens the hours out by about a hundred."""
_LARGE_CHANGEOVER = 500.0**2
"""The same for a large motor, whose starts are few."""
_TOO_MANY = 1e12
"""A start beyond a unit's daily limit outweighs any hours."""
_NEVER = 1e15
_MOST_ROUNDS = 6


UnitDay = tuple[tuple[int, int | None], ...]
"""The slots from which a named unit runs in each mode's row, or stands."""


@dataclass(frozen=True)
class SeasonRota:
    order: SeasonOrder
    pump: Ints
    """Each installed unit's type."""
    days: list[list[Day]]
    """The order's days as they are worked: see `days_as_worked`."""
    turns: list[Ints]
    """For each period, a row for each day and a column for each installed unit: it runs whenever at least so many
    units of its type do."""
    swapped: dict[tuple[int, int, int], Day]
    """By period, day and unit, where it does not keep that turn all day: the slots from which it has each."""
    hours: Array
    """Of each unit (column) in each period."""
    changeovers: int
    """The starts that naming the units adds to those of the days."""

    def unit_days(self, period: int, unit: int) -> list[UnitDay]:
        """What a named unit does on each day of a period."""
        running = with_stopped(self.order.operation.modes.units[:, self.pump[unit]]).tolist()
        turns = enumerate(self.turns[period][:, unit].tolist())
        own = (self.swapped.get((period, number, unit), ((0, turn),)) for number, turn in turns)
        cases = list(zip(self.days[period], own, strict=True))
        found = {case: _unit_day(running, *case) for case in set(cases)}
        return [found[case] for case in cases]

    @cached_property
    def starts(self) -> list[Ints]:
        """For each period: of each unit (column) on each day."""
        found = [0 * each for each in self.turns]
        for unit in range(len(self.pump)):
            ran = False
            for period, own in enumerate(found):
                ran = ran and self.order.follows(period)
                for number, day in enumerate(self.unit_days(period, unit)):
                    states = [ran, *(row is not None for _slot, row in day)]
                    own[number, unit], ran = sum(now > last for last, now in pairwise(states)), states[-1]
        return found

    def total(self, period: int, by_mode: Array) -> float:
        """Over a period's days as they are worked: the sum of a rate an hour, which each mode has."""
        rate = with_stopped(by_mode)
        days = Counter(self.days[period]).items()
        return float(sum(count * rate[slots_of(day)].sum() for day, count in days) / SLOTS_AN_HOUR)


def _unit_day(running: list[int], day: Day, turns: Day) -> UnitDay:
    return tuple(
        (max(start, since), row if running[row] >= turn else None)
        for start, end, row in stretches(day)
        for since, until, turn in stretches(turns)
        if max(start, since) < min(end, until)
    )


@dataclass(frozen=True)
class _Stint:
    period: int
    numbers: list[int]
    days: list[Day]
    serving: Flags
    follows: bool
    """The stint before it, with no pause."""


@dataclass(frozen=True)
class _Turns:
    """Of one pump type in one stint, with an entry for each turn."""

    hours: Array
    first_runs: Flags
    first_lasts: Ints
    last_runs: Flags
    last_lasts: Ints
    """Whether it runs at either end of the stint, and for how many slots it does so or rests."""
    first_starts: Ints
    """On the stint's first day, after its midnight."""


def season_rota(station: Station, order: SeasonOrder, worked: list[list[Day]]) -> SeasonRota:
    (pump, _, standby), before = installed_units(station), unit_records(station)[0]
    running = with_stopped(order.operation.modes.units)
    stints, hours = list(_stints(order, worked)), np.zeros((len(order.days), len(pump)))
    turns = [np.zeros((len(days), len(pump)), dtype=np.int64) for days in order.days]
    swapped, rules, changeovers = dict[tuple[int, int, int], Day](), DayRules.of(station), 0
    for index, each in enumerate(station.pumps):
        own = np.flatnonzero(pump == index)
        work = [_turns(stint, running[:, index], each.installed) for stint in stints]
        # Working units take the first turns, then standby units, and those that are out the last.
        ranks = [np.where(stint.serving[own], standby[own], 2) for stint in stints]
        changeover = _LARGE_CHANGEOVER if order.large[index] else _CHANGEOVER
        given = _Sharing(stints, work, ranks, before[own], rules, changeover).shared()
        for stint, done, turn in zip(stints, work, given, strict=True):
            turns[stint.period][np.ix_(np.array(stint.numbers), own)] = turn + 1
            hours[stint.period, own] += done.hours[turn]
        for later, stint in list(enumerate(stints))[1:]:
            ran, runs = work[later - 1].last_runs[given[later - 1]], work[later].first_runs[given[later]]
            stopping, starting = ran & ~runs & stint.follows, runs & ~ran & stint.follows
            changeovers += int(min(stopping.sum(), starting.sum()))
            can_wait = work[later].first_lasts[given[later]] - rules.day_starts
            stopping &= stint.serving[own] & (can_wait >= rules.min_rest)
            starting &= can_wait >= rules.min_run
            for pair in zip(own[stopping].tolist(), own[starting].tolist(), strict=False):
                first = turns[stint.period][stint.numbers[0], pair].tolist()
                for unit, before_shift, after in zip(pair, first[::-1], first, strict=True):
                    swapped[stint.period, stint.numbers[0], unit] = (
                        (0, before_shift),
                        (rules.day_starts, after),
                    )
                hours[stint.period, pair] += np.array([1, -1]) * rules.day_starts / SLOTS_AN_HOUR
    rota = SeasonRota(order, pump, worked, turns, swapped, hours, changeovers)
    return _within_start_limit(rota, stints, standby, before, rules) if rules.most_starts else rota


def _within_start_limit(
    rota: SeasonRota, stints: list[_Stint], standby: Flags, before: Array, rules: DayRules
) -> SeasonRota:
    """A start too many goes to a like unit, where one can take it."""
    over = np.concatenate(rota.starts).max(axis=0) > rules.most_starts
    if not over.any():
        return rota
    order, running = rota.order, with_stopped(rota.order.operation.modes.units)
    swapped, hours = dict(rota.swapped), rota.hours.copy()
    dates = [(period, number) for period, days in enumerate(rota.days) for number in range(len(days))]
    on_day = np.array([order.first_days[period] + number for period, number in dates])
    rows = np.full((on_day[-1] + 1, SLOTS), STOPPED)
    rows[on_day] = [slots_of(day) for days in rota.days for day in days]
    serving = np.zeros((len(rows), len(rota.pump)), dtype=bool)
    for stint in stints:
        serving[order.first_days[stint.period] + stint.numbers] = stint.serving
    for index in np.unique(rota.pump[over]).tolist():
        own = np.flatnonzero(rota.pump == index)
        turns = np.ones((len(own), *rows.shape), dtype=np.int16)
        turns[:, on_day] = np.concatenate(rota.turns).T[own, :, None]
        for (period, number, unit), day in rota.swapped.items():
            turns[own == unit, order.first_days[period] + number] = slots_of(day)
        worn, needed = (before + rota.hours.sum(axis=0))[own], running[rows, index]
        spread = spread_starts(turns, needed, serving[:, own].T, standby[own], worn, rules)
        for place, when in np.argwhere((spread != turns).any(axis=2)).tolist():
            (period, number), unit = dates[on_day.searchsorted(when)], int(own[place])
            swapped[period, number, unit] = day_of(spread[place, when])
            now, earlier = ((needed[when] >= each[place, when]).sum() for each in (spread, turns))
            hours[period, unit] += (now - earlier) / SLOTS_AN_HOUR
    kept = replace(rota, swapped=swapped, hours=hours)
    more = np.concatenate(kept.starts).sum() - np.concatenate(rota.starts).sum()
    return replace(kept, changeovers=rota.changeovers + int(more))


def _stints(order: SeasonOrder, worked: list[list[Day]]) -> Iterator[_Stint]:
    parts, end = order.operation.conditions.parts, -1
    on_day = sorted(
        (part.period, number, index) for index, part in enumerate(parts) for number in part.numbers.tolist()
    )
    for index, days in groupby(on_day, lambda day: day[2]):
        part, numbers = parts[index], [day[1] for day in days]
        first = int(order.first_days[part.period]) + numbers[0]
        yield _Stint(
            part.period, numbers, [worked[part.period][n] for n in numbers], part.serving, first == end
        )
        end = first + len(numbers)


def _turns(stint: _Stint, running: Ints, installed: int) -> _Turns:
    runs = {day: running[slots_of(day)] > np.arange(installed)[:, None] for day in set(stint.days)}
    hours = sum(runs[day].sum(axis=1) * count for day, count in Counter(stint.days).items()) / SLOTS_AN_HOUR

    def edge(days: list[Day], way: int) -> tuple[Flags, Ints]:
        state, lasts = runs[days[0]][:, ::way][:, 0], np.zeros(installed, dtype=np.int64)
        for passed, day in enumerate(days):
            held = np.logical_and.accumulate(runs[day][:, ::way] == state[:, None], axis=1).sum(axis=1)
            lasts += held * (lasts == passed * SLOTS)
        return state, lasts

    first = runs[stint.days[0]]
    starts = (first[:, 1:] & ~first[:, :-1]).sum(axis=1)
    return _Turns(np.asarray(hours), *edge(stint.days, 1), *edge(stint.days[::-1], -1), starts)


class _Sharing:
    """The least sum of squared hours, by one assignment problem at a time: each stint's, given all the others."""

    def __init__(
        self,
        stints: list[_Stint],
        work: list[_Turns],
        ranks: list[Ints],
        before: Array,
        rules: DayRules,
        changeover: float,
    ) -> None:
        self.work, self.ranks, self.before = work, ranks, before
        self.joints = [
            _joint(earlier, later, rules, changeover) * stint.follows
            for earlier, later, stint in zip(work, work[1:], stints[1:], strict=False)
        ]

    def shared(self) -> list[Ints]:
        """Each unit's turn, from 0, in each stint."""
        given, hours = list[Ints](), self.before.copy()
        for index, work in enumerate(self.work):
            given.append(self._best(index, hours, given))
            hours += work.hours[given[-1]]
        for _ in range(_MOST_ROUNDS):
            last = [each.copy() for each in given]
            for index, work in enumerate(self.work):
                hours -= work.hours[given[index]]
                given[index] = self._best(index, hours, given)
                hours += work.hours[given[index]]
            if all(map(np.array_equal, last, given)):
                break
        return given

    def _best(self, index: int, hours: Array, given: list[Ints]) -> Ints:
        rank = self.ranks[index]
        cost = (hours[:, None] - hours.min() + self.work[index].hours) ** 2
        # Of equals, the lowest numbers run first.
        cost += 1e-3 * np.subtract.outer(*[np.arange(len(rank))] * 2) ** 2
        cost += 10 * _NEVER * (rank[:, None] != np.sort(rank))
        if index:
            cost += self.joints[index - 1][given[index - 1]]
        if index + 1 < len(given):
            cost += self.joints[index].T[given[index + 1]]
        return np.asarray(linear_sum_assignment(cost)[1])


def _joint(earlier: _Turns, later: _Turns, rules: DayRules, changeover: float) -> Array:
    """What it costs for a unit to go from each turn (row) to each turn of the next stint."""
    ran, runs = earlier.last_runs[:, None], later.first_runs
    lasted, lasts = earlier.last_lasts[:, None], later.first_lasts
    was_least, is_least = (np.where(each, rules.min_run, rules.min_rest) for each in (ran, runs))
    keeps = np.where(ran == runs, lasted + lasts >= is_least, (lasted >= was_least) & (lasts >= is_least))
    start = changeover + _TOO_MANY * (later.first_starts >= (rules.most_starts or np.inf))
    # The order itself keeps the least times with every unit in its turn.
    return np.asarray(np.where(keeps | np.eye(len(runs), dtype=bool), start * (runs & ~ran), _NEVER))

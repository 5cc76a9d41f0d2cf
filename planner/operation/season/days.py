"""Days on a clock of five-minute slots, and the least run and rest along a row of them.

Units are counted, not named: a type's third unit runs whenever three or more of it do. If those runs and rests keep
their least times, the named units of the rota can too.
"""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np

from planner.formulas.arrays import Ints
from planner.station.station import Station
from planner.station.tariff import MINUTES_A_DAY, clock, minute_of

SLOT_MINUTES = 5
SLOTS = MINUTES_A_DAY // SLOT_MINUTES
SLOTS_AN_HOUR = 60 // SLOT_MINUTES

Day = tuple[tuple[int, int], ...]
"""Each stretch's first slot, and its mode's row."""
Switching = tuple[int, int]
"""The slot, counted through the days; and a bit for each unit that runs from then on."""


@dataclass(frozen=True)
class DayRules:
    """The station's rules for its plan. Times are in slots."""

    min_run: int
    min_rest: int
    day_starts: int
    balance_days: int
    flow_band: float
    most_starts: int | None
    """Of one unit, in a calendar day."""

    @property
    def fit_in_a_day(self) -> bool:
        """Whether a unit can both start and stop in one."""
        return self.min_run + self.min_rest <= SLOTS

    @property
    def reach_days(self) -> int:
        """How far from a day a least run or rest can be felt."""
        return 1 + max(self.min_run, self.min_rest) // SLOTS

    @classmethod
    def of(cls, station: Station) -> "DayRules":
        run, rest = (max(ceil(hours * SLOTS_AN_HOUR - 1e-9), 1) for hours in station.least_hours)
        plan = station.plan
        return cls(
            run,
            rest,
            ceil(minute_of(plan.day_starts) / SLOT_MINUTES) % SLOTS,
            plan.balance_days,
            plan.flow_band,
            station.schedule.max_starts_per_day,
        )


def slot_time(slot: int) -> str:
    return clock(slot * SLOT_MINUTES)


def day_of(modes: Ints) -> Day:
    """From the mode in each slot.

    >>> day_of(np.array([1, 1, 2, 2, 1]))
    ((0, 1), (2, 2), (4, 1))
    """
    first = [0, *(np.flatnonzero(modes[1:] != modes[:-1]) + 1).tolist()]
    return tuple(zip(first, modes[first].tolist(), strict=True))


def stretches(day: Day) -> Iterator[tuple[int, int, int]]:
    """From, to, and the mode."""
    for (start, mode), (end, _) in zip(day, (*day[1:], (SLOTS, 0)), strict=True):
        yield start, end, mode


def slots_of(day: Day) -> Ints:
    return np.concatenate([np.full(end - start, mode) for start, end, mode in stretches(day)])


def unit_bits(units: Iterable[int], installed: Iterable[int]) -> int:
    """A bit for each running unit, type after type.

    >>> bin(unit_bits([2, 1], [3, 2]))
    '0b1011'
    """
    bits = place = 0
    for running, count in zip(units, installed, strict=True):
        bits, place = bits | ((1 << running) - 1) << place, place + count
    return bits


def switchings(
    days: Iterable[tuple[int, Day]], bits: Sequence[int], fresh: Container[int] = ()
) -> list[Switching]:
    """Of numbered days. The first slot is always listed, and so is that of each day in `fresh`."""
    found, last = [], -1
    for number, day in days:
        for slot, mode in day:
            if mode != last or (not slot and number in fresh):
                found.append((number * SLOTS + slot, bits[mode]))
                last = mode
    return found


def too_brief(
    switched: Sequence[Switching], rules: DayRules, cuts: Container[int] = ()
) -> Iterator[tuple[int, int]]:
    """From and to, of each run or rest that is shorter than its least time. The first has lasted long already.

    At the midnights in `cuts`, which are numbers of days, every run and rest counts as ending and starting anew. So
    anything may lie beyond them.
    """
    reach, recent, before = max(rules.min_run, rules.min_rest), list[tuple[int, int, int]](), switched[0][1]
    for time, running in switched:
        cut = not time % SLOTS and time // SLOTS in cuts
        started, stopped = running & ~before, before & ~running
        runs_end, rests_end = (before, ~before) if cut else (stopped, started)
        recent = [each for each in recent if time - each[0] < reach]
        for since, runs, rests in recent:
            if (runs & runs_end and time - since < rules.min_run) or (
                rests & rests_end and time - since < rules.min_rest
            ):
                yield since, time
        recent.append((time, running, ~running) if cut else (time, started, stopped))
        before = running


def too_often(switched: Sequence[Switching], rules: DayRules) -> Iterator[int]:
    """The slot of each start that is one more than its unit may have that day."""
    starts = Counter[tuple[int, int]]()
    for (_, before), (time, after) in pairwise(switched) if rules.most_starts else ():
        started = after & ~before
        for unit in (unit for unit in range(started.bit_length()) if started >> unit & 1):
            starts[time // SLOTS, unit] += 1
            if starts[time // SLOTS, unit] > (rules.most_starts or 0):
                yield time

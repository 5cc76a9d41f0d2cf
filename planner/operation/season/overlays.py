"""Timetables of one or two kinds of day: an outline, with a second laid over some hours of all days or of a few.

An overlay starts at a fixed time, or ends at one. Every length of every overlay is costed at once, as arrays, and only
the few best are built and judged.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.season.day_problem import WATER_TOLERANCE, DayProblem, Timetable
from planner.operation.season.days import SLOTS, SLOTS_AN_HOUR, Day, day_of
from planner.operation.season.outlines import Pair

_LEAST_SETTING = SLOTS_AN_HOUR // 2
"""A speed or a blade angle is not set for less than this."""
_MOST_FAILURES = 3
_MOST_TIES = 8


def spread(usual: Day, other: Day, days: int, others: int, blocks: int) -> list[Day]:
    """The other days in blocks, evenly among the usual ones.

    >>> "".join(spread(".", "x", 10, 3, 3)), "".join(spread(".", "x", 10, 6, 2))
    ('.x..x..x..', '.xxx..xxx.')
    """
    found = [usual] * days
    for block in range(blocks):
        before = (2 * block + 1) * (days - others) // (2 * blocks)
        for placed in range(block * others // blocks, (block + 1) * others // blocks):
            found[before + placed] = other
    return found


@dataclass(frozen=True)
class Shortlist:
    """Timetables that are not built yet, with what each will about cost and take."""

    overlay: Ints
    cost: Array
    effort: Array
    build: Callable[[int], Timetable]

    def _sound(self, order: Ints) -> Iterator[tuple[int, Timetable]]:
        """A fault at an overlay's fixed end is there at every length, so such an overlay is soon given up."""
        failures = Counter[int]()
        for index, overlay in zip(order.tolist(), self.overlay[order].tolist(), strict=True):
            if failures[overlay] < _MOST_FAILURES:
                if (found := self.build(index)).faults or found.extra_starts:
                    failures[overlay] += 1
                else:
                    yield index, found

    def cheapest(self) -> list[Timetable]:
        return next(([found] for _, found in self._sound(self.cost.argsort(kind="stable"))), [])

    def simplest(self, most_cost: float) -> list[Timetable]:
        """Of those within this cost, the ones of fewest starts and switchings, and then of least cost."""
        rows = np.flatnonzero(self.cost <= most_cost)
        effort, cost = self.effort.round(6), (self.cost / (most_cost or 1)).round(9)
        found, best = list[Timetable](), None
        for index, timetable in self._sound(rows[np.lexsort((cost[rows], effort[rows]))]):
            if best not in (None, (effort[index], cost[index])) or len(found) == _MOST_TIES:
                break
            found.append(timetable)
            best = (effort[index], cost[index]) if timetable.keeps_the_rules else best
        return found


class Overlays:
    """A row for each overlay. Its columns are the slots in the order in which it covers them as it grows."""

    def __init__(self, problem: DayProblem, pairs: Sequence[Pair]) -> None:
        self.problem, rows = problem, []
        for pair, (base, over) in enumerate(pairs):
            edges = np.flatnonzero((base != np.roll(base, 1)) | (over != np.roll(over, 1))).tolist()
            for anchor in dict.fromkeys([problem.rules.day_starts, *edges, *problem.price_edges.tolist(), 0]):
                ways = ((anchor, 1), (anchor - 1, -1))
                rows += [(pair, first, way) for first, way in ways if base[first] != over[first]]
        pair_of, first, way = np.array(rows).T[..., None]
        self.slot = (first + way * np.arange(SLOTS)) % SLOTS
        self.midnight = (np.array([0, SLOTS - 1]) - first) * way % SLOTS
        """The columns of the day's first slot and of its last."""
        self.base, self.over = (np.array(each)[pair_of, self.slot] for each in zip(*pairs, strict=True))
        own = problem.share[self.base]
        self.base_water = own.sum(axis=1)
        self.more_water = (problem.share[self.over] - own).cumsum(axis=1)
        own = problem.cost[self.base, self.slot]
        self.base_cost = own.sum(axis=1)
        self.more_cost = (problem.cost[self.over, self.slot] - own).cumsum(axis=1)
        self.unit = problem.unit_share[np.maximum(self.base, self.over)].max(axis=1)
        self.rising = self.more_water[:, -1] > 0
        self.usable = (self.base != self.over) & self._lasts()
        # The effort of the steps up to each column, without the overlay and within it.
        self.base_effort, self.over_effort = (
            np.pad(problem.effort[each[:, :-1], each[:, 1:]].cumsum(axis=1), ((0, 0), (1, 0)))
            for each in (self.base, self.over)
        )

    def _lasts(self) -> Flags:
        """Whether the stretches on both sides of the overlay's moving end last long enough."""
        rules, base, over, column = self.problem.rules, self.base, self.over, np.arange(SLOTS)
        inner, outer = _lasted(over), _lasted(base[:, ::-1])[:, ::-1]
        joined = base[:, -1:] == over[:, :1]
        leading = (inner == column + 1).sum(axis=1, keepdims=True)
        trailing = (outer == SLOTS - column).sum(axis=1, keepdims=True)
        inner = (inner + joined * (inner == column + 1) * trailing)[:, :-1]
        outer = (outer + joined * (outer == SLOTS - column) * leading)[:, 1:]
        effort, rising = self.problem.effort[over[:, :-1], base[:, 1:]], self.rising[:, None]
        higher, lower = np.where(rising, inner, outer), np.where(rising, outer, inner)
        lasts = np.where(
            effort < 0.25,
            (effort == 0) | (np.minimum(inner, outer) >= min(_LEAST_SETTING, rules.min_run)),
            (higher >= rules.min_run) & (lower >= rules.min_rest),
        )
        return np.pad(lasts, ((0, 0), (0, 1)), constant_values=True)

    def _day(self, row: int, length: int) -> Day:
        modes = np.empty(SLOTS, dtype=np.int64)
        modes[self.slot[row]] = np.where(np.arange(SLOTS) < length, self.over[row], self.base[row])
        return day_of(modes)

    def _effort(self, row: Ints, last: Ints) -> Array:
        """Of a day that is overlaid up to the column `last`, where it follows itself."""
        effort, base, over, after = self.problem.effort, self.base, self.over, np.minimum(last + 1, SLOTS - 1)
        rest = (
            effort[over[row, last], base[row, after]]
            + self.base_effort[row, -1]
            - self.base_effort[row, after]
        )
        closing = np.where(
            last < SLOTS - 1, rest + effort[base[row, -1], over[row, 0]], effort[over[row, -1], over[row, 0]]
        )
        return np.asarray(self.over_effort[row, last] + closing)

    def every_day(self) -> tuple[Shortlist, Shortlist]:
        """Alike on all days; and a slot less on as many days as the water allows."""
        problem, days = self.problem, len(self.problem.weights)
        surplus = (self.base_water[:, None] + self.more_water) * problem.length - problem.need
        enough = surplus >= -WATER_TOLERANCE
        within = surplus <= problem.may_exceed(self.unit)[:, None]
        row, last = np.nonzero(self.usable & enough & within)
        effort = self._effort(row, last) * days
        cost = (self.base_cost[row] + self.more_cost[row, last]) * problem.length
        alike = Shortlist(
            row,
            cost + problem.start_cost * effort.round(),
            effort,
            lambda at: problem.judged([self._day(row[at], last[at] + 1)] * days),
        )

        # The two lengths between which the water becomes enough.
        rows, shorter = np.nonzero(
            (enough[:, 1:] != enough[:, :-1]) & self.usable[:, 1:] & self.usable[:, :-1]
        )
        more, less = shorter + self.rising[rows], shorter + ~self.rising[rows]
        spared = (
            (surplus[rows, more] + WATER_TOLERANCE)
            / (surplus[rows, more] - surplus[rows, less])
            * problem.length
        )
        spared = np.minimum(spared.astype(np.int64), whole := int(problem.length + 1e-9))
        effort = self._effort(rows, more) * days
        cost = (self.base_cost[rows] + self.more_cost[rows, more]) * problem.length
        cost += spared * (self.more_cost[rows, less] - self.more_cost[rows, more])

        def nearly_alike(at: int) -> Timetable:
            usual, other = self._day(rows[at], more[at] + 1), self._day(rows[at], less[at] + 1)
            return problem.judged([other] * min(spared[at], whole) + [usual] * (days - spared[at]))

        return alike, Shortlist(rows, cost + problem.start_cost * effort.round(), effort, nearly_alike)

    def some_days(self) -> Shortlist:
        """On as many days as the water needs, evenly spread."""
        problem, rules, days = self.problem, self.problem.rules, len(self.problem.weights)
        whole, stray = int(problem.length + 1e-9), problem.may_stray(self.unit)
        off, lacking = self.base_water - SLOTS, problem.need - self.base_water * problem.length
        row, last = np.nonzero(self.usable & (np.abs(off) <= stray)[:, None])
        more = self.more_water[row, last]
        count = (lacking[row] - WATER_TOLERANCE) / more
        count = np.where(more > 0, np.ceil(count), np.floor(count))
        keep = (
            (count >= 1)
            & (count < days)
            & (count * more - lacking[row] <= problem.may_exceed(self.unit[row]))
        )
        for rounded in (np.floor, np.ceil):
            in_window = rounded(count * problem.window / whole) if whole else count
            keep &= np.abs(problem.window * off[row] + in_window * more) <= stray[row]
        # Beside a day of the other kind, an overlay that crosses midnight ends there.
        crossed = last - self.midnight[row].max(axis=1)
        keep &= (crossed < 0) | (crossed + 1 >= min(rules.min_run, rules.min_rest)) | (last == SLOTS - 1)
        row, last, more, count = row[keep], last[keep], more[keep], count[keep].astype(np.int64)

        # Whole days whose flow lies in the band may come several in a row, while the canal keeps near its due.
        blocks = np.maximum(np.minimum(count, whole - count), 1)
        away = np.maximum(np.abs(off[row]), np.abs(off[row] + more))
        grouped = (last == SLOTS - 1) & (away <= rules.flow_band * SLOTS)
        fewest = np.ceil(count * np.abs(off[row] + more) / (2 * stray[row])).astype(np.int64)
        blocks = np.where(grouped, np.clip(fewest, 1, blocks), blocks)

        step, ends = problem.effort, self.midnight[row].T
        first, final = self.base[row, ends]
        other_first, other_final = np.where(ends <= last, self.over[row, ends], self.base[row, ends])
        meeting = (
            step[final, other_first]
            + step[other_final, first]
            - step[final, first]
            - step[other_final, other_first]
        )
        usual = self.base_effort[row, -1] + step[self.base[row, -1], self.base[row, 0]]
        effort = (days - count) * usual + count * self._effort(row, last) + blocks * meeting
        cost = self.base_cost[row] * problem.length + count * self.more_cost[row, last]

        def build(at: int) -> Timetable:
            usual, other = self._day(row[at], 0), self._day(row[at], last[at] + 1)
            return problem.judged(
                spread(usual, other, whole, count[at], blocks[at]) + [usual] * (days - whole)
            )

        return Shortlist(row, cost + problem.start_cost * effort.round(), effort, build)


def _lasted(modes: Ints) -> Ints:
    """For how many columns each mode has held, its own included.

    >>> _lasted(np.array([[1, 1, 2, 2, 2]])).tolist()
    [[1, 2, 1, 2, 3]]
    """
    column = np.arange(modes.shape[1])
    began = np.pad(modes[:, 1:] != modes[:, :-1], ((0, 0), (1, 0))) * column
    return np.asarray(column + 1 - np.maximum.accumulate(began, axis=1))

"""Rounds of bound and search, each with more work than the last, until the gap is closed.

Work is counted in figures handled, never in seconds, so that only the time limit can change a result.
"""

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.hourly.beam import RETRIES, Beam
from planner.operation.hourly.bound import Bound, Terms
from planner.operation.hourly.clock import Clock, OutOfTime
from planner.operation.hourly.effort import MOST_WORK, Effort, effort_for, first_work
from planner.operation.hourly.moves import Buckets
from planner.operation.hourly.peaks import PeakBands
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.replay import Replay, replay
from planner.operation.hourly.tolls import Tolls
from planner.operation.hourly.water_value import water_values

FINE_GAP = 1e-5
USUAL_GAP = 0.01
_WORTH_A_ROUND = ((USUAL_GAP, np.inf), (1e-4, 4e8), (FINE_GAP, 2e7))
"""With no gap asked for: while the gap is above the first figure, a round may handle as many as the second."""
_GROWTH = 4
_SHORT_HORIZON = 400
_TOLL_PASSES = 8
_LIGHT_WORK = 2e6
"""Beyond this many figures a pass, tolls are tuned only while that narrows the gap."""
_MOST_ROUNDS = 20


def relative_gap(cost: float, lower_bound: float) -> float:
    """
    >>> relative_gap(200, 198), relative_gap(-200, -202), relative_gap(0, -1e-12)
    (0.01, 0.01, 0.0)
    """
    if cost - lower_bound <= 1e-9:
        return 0.0
    return (cost - lower_bound) / (abs(cost) or max(abs(lower_bound), 1))


class Search:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.best: Replay | None = None
        self.lower_bound = -np.inf if (problem.horizon.price < 0).any() else 0.0
        """Infinite once it is proved that no schedule exists."""
        self.timed_out = False
        self._rounds, self._exhausted, self._tuning = 0, False, True
        self._bands, self._tolls = PeakBands(problem), Tolls(problem)
        self._tight = np.zeros(len(problem.pools), dtype=bool)
        """Whether each pool's limit on starts has been in the way."""
        table, horizon, storage = problem.plant.table, problem.horizon, problem.storage
        self._tolerance = problem.plant.tolerance_m3
        rate = np.abs(horizon.price).sum() * horizon.hours + problem.demand_charge * len(self._bands.bands)
        self._doubt = 2 * float(table.power_error.max() * rate)
        self._doubt_m3 = 2 * float(table.flow_error.max()) * horizon.seconds * len(problem)
        """How far the table's error could move a cost, and a volume."""
        slight = len(problem) <= _SHORT_HORIZON and self._doubt_m3 <= 1e-3 * (storage.max_m3 - storage.min_m3)
        self._proves = slight or not table.error
        """Whether the limits are widened by that doubt, as they must be for the beam to prove anything."""

    @property
    def cost(self) -> float:
        return self.best.bill.cost if self.best else np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound) if self.best else np.inf

    @property
    def impossible(self) -> bool:
        return self.best is None and self.lower_bound == np.inf

    def run(self, gap: float | None, until_first: bool = False, rounds: int = _MOST_ROUNDS) -> None:
        """Go on until the gap is reached, the time is up, or memory allows no harder round."""
        tried, self.timed_out = list[object](), False
        try:
            while self._rounds < rounds and not self.impossible and not self._exhausted:
                work = first_work(self.problem) * _GROWTH**self._rounds
                if self.best and (until_first or self._near_enough(gap, work)):
                    return
                if not self.best and self._rounds > 2 and self.problem.end_window_m3 <= self._tolerance:
                    return  # Only luck ends exactly full, and harder rounds add little of it.
                # Which matters more, the count of starts or the timers, differs by station. So they take turns.
                starts_first = self._rounds % 2 == 1
                effort = effort_for(self.problem, work, self._bands.most, self._tight, starts_first, self.gap)
                if (plan := (effort, list(self._bands.bands))) in tried and work > MOST_WORK:
                    return
                tried.append(plan)
                self._round(effort, gap)
                self._rounds += 1
                self.clock.gap = self.gap if self.best else None
        except OutOfTime:
            self.timed_out = True

    def _near_enough(self, gap: float | None, work: float) -> bool:
        if gap is not None:
            return self.gap <= max(gap, 1e-9)
        # A long horizon gains little from a harder round, and a short one may be closed by it.
        figures = work * self._bands.most * len(self.problem) * max(len(self.problem) / 48, 1) ** 0.5
        return not any(self.gap > above and figures <= most for above, most in _WORTH_A_ROUND)

    def _round(self, effort: Effort, gap: float | None) -> None:
        problem, wanted = self.problem, FINE_GAP if gap is None else gap
        give = self._tolerance / 2 + self._proves * self._doubt_m3
        bound = self._bound(effort, give)
        self._raise_bound(bound.root)
        if bound.root == np.inf or self.gap <= wanted:
            return
        fuss = min(max(wanted, 1e-9), USUAL_GAP) * abs(bound.root) / len(problem) / 4
        self._look(bound, effort.width, give, fuss)
        self._note_tight_starts()
        margin, slack = min(self.cost - bound.root, 1e300), wanted * abs(bound.root) / 4
        most = min(8 + 2 * self._rounds, 16) if self.best else 0
        self._bands.narrow(bound.regrets, margin, problem.demand_charge, slack, most)

    def _bound(self, effort: Effort, give: float) -> Bound:
        problem, values, (least, most) = self.problem, self._values(), self.problem.reach

        def bound_with(tolls: Array, effort: Effort = effort) -> Bound:
            buckets = Buckets(np.linspace(least - 2 * give, most + 2 * give, effort.buckets + 1), 2 * give)
            return Bound(
                problem, effort.memories, buckets, Terms(self._bands.bands, values, tolls), self.clock
            )

        tolled = self._tight & np.array(
            [each.run > 0 and each.starts is None for each in effort.memories], bool
        )
        if tolled.any() and self._tuning:
            light = effort_for(problem, effort.work / 32, self._bands.most, np.zeros_like(tolled))
            gain = self._tolls.tune(lambda tolls: bound_with(tolls, light), tolled, _TOLL_PASSES)
            self._tuning = (
                len(problem) * light.work < _LIGHT_WORK or gain > (self.cost - self.lower_bound) / 50
            )
        return bound_with(self._tolls.by_step(tolled))

    def _look(self, bound: Bound, width: int, give: float, fuss: float) -> None:
        """The table is a hair off the solver. Where that breaks a limit, look again with a margin."""
        # The first bound knows nothing of a limit on starts, and width cannot make up for that.
        retries = RETRIES if self._rounds or self.problem.max_starts is None else 1
        for attempt in range(4):
            found = Beam(bound, width, self.cost, give, fuss, self.clock).run(retries)
            if self._proves and not attempt:
                self._raise_bound(found.lower_bound - self._doubt)
                self._exhausted = found.exhaustive
            if found.choices is None:
                return
            replayed = replay(self.problem, found.choices)
            if replayed.breach_m3 <= self._tolerance:
                if replayed.bill.cost < self.cost:
                    self.best, self.lower_bound = replayed, min(self.lower_bound, replayed.bill.cost)
                return
            breach = min(replayed.breach_m3, self._doubt_m3)
            give = self._tolerance / 2 if give > self._tolerance else 8 * (min(give, 0) - breach)

    def _raise_bound(self, proved: float) -> None:
        self.lower_bound = min(max(self.lower_bound, proved), self.cost)

    def _note_tight_starts(self) -> None:
        problem = self.problem
        if problem.max_starts is not None:
            day = problem.horizon.day - problem.horizon.day[0]
            for index, size in enumerate(problem.sizes):
                most = np.bincount(day, self.best.starts[:, index]).max() if self.best else np.inf
                self._tight[index] |= most >= problem.max_starts * size

    def _values(self) -> Array:
        """The water's value for each band of the peak. Where months meet, the bands must agree on it."""
        problem, storage = self.problem, self.problem.storage
        middle = np.full(len(problem), (storage.min_m3 + storage.max_m3) / 2)
        volume = self.best.volume[:-1] if self.best else middle
        rows = []
        for band in range(self._bands.most):
            tops = np.array([bands[min(band, len(bands) - 1)][1] for bands in self._bands.bands])
            rows.append(water_values(problem, volume, tops[problem.month] * (1 + 1e-9), self.clock))
        values = np.array(rows)
        meeting = np.flatnonzero(np.diff(problem.month, prepend=-1, append=-1))
        values[:, meeting] = values[-1, meeting]
        return values

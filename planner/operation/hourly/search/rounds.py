"""Rounds of bound and beam search, each with more work than the last, until the gap is closed.

Work is counted in figures handled, never in seconds, so that only the time limit can change a result.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget, OutOfTime
from planner.operation.hourly.problem import SHORT_HORIZON, Evaluation, Problem, relative_gap
from planner.operation.hourly.search.beam import RETRIES, Beam
from planner.operation.hourly.search.bound import Bound, Multipliers
from planner.operation.hourly.search.flow_bands import FlowBands
from planner.operation.hourly.search.flow_bound import FlowBound
from planner.operation.hourly.search.flow_multipliers import flow_multipliers
from planner.operation.hourly.search.lift_cells import LiftCells
from planner.operation.hourly.search.multipliers import StartMultipliers, water_values
from planner.operation.hourly.search.peak_bands import PeakBands
from planner.operation.hourly.search.ranges import BucketRanges, Buckets
from planner.operation.hourly.search.resolution import (
    MOST_WORK,
    Resolution,
    finest_buckets,
    first_work,
    flow_resolution,
    resolution_for,
    units_are_cheap,
)
from planner.operation.hourly.search.screening import StateScreen

FINE_GAP = 1e-5
USUAL_GAP = 0.01
_WORTH_A_ROUND = ((USUAL_GAP, np.inf), (1e-4, 4e8), (FINE_GAP, 2e7))
"""With no gap asked for: while the gap is above the first figure, a round may handle as many as the second."""
_GROWTH = 4
_MULTIPLIER_PASSES = 8
_LIGHT_WORK = 2e6
"""Beyond this many figures a pass, start multipliers are tuned only while that narrows the gap."""
_MOST_ROUNDS = 20
_TRIAL_ROUNDS = 2
_LEAST_STRATA = 32
_WORTH_STRATA = 0.02
"""A gap wider than this may come of the beam's dead ends, and not of the bound."""
_LEAP_WORK = 2.56e5
"""Up to this many figures a step, a sweep of the bound costs about as much as the narrowest beam."""

Evaluated = TypeVar("Evaluated", bound=Evaluation)


@dataclass
class SearchResult(Generic[Evaluated]):
    best: Evaluated | None
    lower_bound: float
    """Infinite once it is proved that no schedule exists."""
    timed_out: bool

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound) if self.best else np.inf

    @property
    def impossible(self) -> bool:
        return self.best is None and self.lower_bound == np.inf


def find_schedule(
    problem: Problem,
    evaluate: Callable[[Ints], Evaluated],
    budget: Budget,
    *,
    gap: float | None = None,
    time_share: float = 1,
    trial: bool = False,
    rounds: int | None = None,
    on_gap: Callable[[float], None] = lambda _gap: None,
) -> SearchResult[Evaluated]:
    """The cheapest schedule found, and a cost below which there is none.

    `evaluate` takes a choice for each step. Only a schedule that it finds within the limits is ever returned.
    The search ends at `gap`; with none, at `USUAL_GAP`, and nearer while that is quick. It gives up if it has no
    schedule after one round and `time_share` of the time then left. A `trial` ends at its first schedule, or
    after two rounds. With `rounds`, it ends after so many at most. `on_gap` hears the gap after each round that has
    a schedule.
    """
    search = _Rounds(problem, evaluate, budget, on_gap)
    if trial or rounds:
        search.run(gap, until_first=trial, rounds=rounds or _TRIAL_ROUNDS)
    else:
        search.run(gap, rounds=1)
        with budget.keeping(0 if time_share == 1 else max(budget.left, 0) * (1 - time_share)):
            search.run(gap, until_first=True)
        if search.best:
            search.leap(gap)
            search.run(gap)
    return SearchResult(search.best, search.lower_bound, search.timed_out)


class _Rounds(SearchResult[Evaluated]):
    def __init__(
        self,
        problem: Problem,
        evaluate: Callable[[Ints], Evaluated],
        budget: Budget,
        on_gap: Callable[[float], None],
    ) -> None:
        super().__init__(best=None, lower_bound=problem.least_cost, timed_out=False)
        self.problem, self.budget, self._evaluate, self._on_gap = problem, budget, evaluate, on_gap
        self._rounds, self._exhausted, self._tuning, self._units_lead = 0, False, True, False
        self._timed = max(problem.min_run, problem.min_rest) > 1 or problem.max_starts is not None
        self._bands, self._start_multipliers = PeakBands(problem), StartMultipliers(problem)
        self._binding = np.zeros(len(problem.sizes), dtype=bool)
        """Whether each group's limit on starts has been binding."""
        table, self._tolerance = problem.table, problem.tolerance_m3
        self._cost_error = 2 * float(table.power_error.max() * problem.supply.cost_of_a_kw)
        self._volume_error = 2 * float(table.flow_error.max()) * problem.seconds * len(problem)
        """How far the table's error could move a cost, and a volume."""
        if problem.water_price is not None:
            self._cost_error += self._volume_error * float(np.abs(problem.water_price).mean())
        self._ranges: BucketRanges | None = None
        self._choices: Ints | None = None
        """Those of the best schedule."""
        span = problem.max_m3 - problem.min_m3
        slight = len(problem) <= SHORT_HORIZON and self._volume_error <= 1e-3 * span
        self._proves = slight or not table.error
        """Whether the limits are widened by that error, as they must be for the beam to prove anything."""
        self._widened_m3 = self._tolerance / 2 + self._proves * self._volume_error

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
                resolution = resolution_for(
                    self.problem, work, self._bands.most, self._binding, starts_first, self.gap
                )
                if (plan := self._plan(resolution)) in tried and work > MOST_WORK:
                    return
                tried.append(plan)
                if self.problem.by_flow:
                    self._round_by_flow(resolution, gap)
                else:
                    self._round(resolution, gap)
                self._rounds += 1
                if self.best:
                    self._on_gap(self.gap)
        except OutOfTime:
            self.timed_out = True

    def leap(self, gap: float | None) -> None:
        """Try a later round's bound alone: a long horizon's first schedule is far nearer the best than its bound.

        Each round that is passed over would sweep every step twice, and the gap falls about as the root of the work.
        """
        problem = self.problem
        if (
            gap is None
            or self._exhausted
            or len(problem) <= SHORT_HORIZON
            or self.gap < 2 * gap
            or problem.by_flow
        ):
            return
        work = min(first_work(problem) * (self.gap / max(gap, 1e-9)) ** 2, _LEAP_WORK)
        if work <= first_work(problem) * _GROWTH**self._rounds or self._bands.most > 1 or self._binding.any():
            return
        with suppress(OutOfTime):
            for resolution in (
                finest_buckets(problem, work),
                resolution_for(problem, work, 1, self._binding),
            ):
                if self.gap > gap:
                    self._raise_bound(self._bound(resolution, root_only=True).root)
                    self._on_gap(self.gap)

    def _plan(self, resolution: Resolution) -> object:
        """What a round depends on. One that was tried before would find nothing new."""
        problem, bands = self.problem, self._bands
        by_flow = problem.by_flow and flow_resolution(problem, self._cells.top_m3s, self._rounds, bands.most)
        return resolution, by_flow, list(bands.bands)

    def _near_enough(self, gap: float | None, work: float) -> bool:
        if gap is not None:
            return self.gap <= max(gap, 1e-9)
        # A long horizon gains little from a harder round, and a short one may be closed by it.
        figures = work * self._bands.most * len(self.problem) * max(len(self.problem) / 48, 1) ** 0.5
        return not any(self.gap > above and figures <= most for above, most in _WORTH_A_ROUND)

    def _round(self, resolution: Resolution, gap: float | None) -> None:
        wanted = FINE_GAP if gap is None else gap
        bound = self._bound(resolution)
        self._raise_bound(bound.root)
        if bound.root == np.inf or self.gap <= wanted:
            return
        start_penalty = self._start_penalty(bound, wanted)
        self._beam_search(bound, resolution.width, self._widened_m3, start_penalty)
        if not self._exhausted and (not self.best or (self._timed and self.gap > max(wanted, _WORTH_STRATA))):
            strata = max(resolution.width, _LEAST_STRATA)
            self._beam_search(bound, resolution.width, self._tolerance / 2, start_penalty, strata)
        self._note_binding_starts()
        self._narrow_bands(bound, wanted)

    def _round_by_flow(self, resolution: Resolution, gap: float | None) -> None:
        """The flow's bound knows nothing of starts and timers. So where it is quick, the units' round goes first."""
        problem, wanted = self.problem, FINE_GAP if gap is None else gap
        if cheap := units_are_cheap(problem):
            self._round(resolution, gap)
            near = max(wanted, USUAL_GAP if self._rounds > 1 or self._units_lead else 0)
            if self.impossible or self._exhausted or self.gap <= near:
                return
        (least, most), wider = problem.reach, 2 * self._widened_m3
        across, buckets, width = flow_resolution(problem, self._cells.top_m3s, self._rounds, self._bands.most)
        edges = np.linspace(least - wider, most + wider, buckets + 1)
        flows = FlowBands(problem, self._cells, Buckets(edges, wider), across)
        bound = FlowBound(flows, self._bands.bands, self._flow_multipliers(), self.budget)
        self._units_lead = cheap and bound.root < self.lower_bound
        self._raise_bound(bound.root)
        if bound.root == np.inf or self.gap <= wanted:
            return
        penalty = self._start_penalty(bound, USUAL_GAP if gap is None else gap)
        tolerance_m3 = self._tolerance / 2 - self._volume_error / 8
        self._beam_search(bound, width, tolerance_m3, penalty, screen=self._screen)
        self._narrow_bands(bound, wanted)

    @cached_property
    def _cells(self) -> LiftCells:
        return LiftCells(self.problem)

    @cached_property
    def _screen(self) -> StateScreen:
        return StateScreen(self.problem)

    def _flow_multipliers(self) -> Multipliers:
        problem, on_starts = self.problem, np.zeros((len(self.problem), len(self.problem.sizes)))
        if self.best and (found := flow_multipliers(problem, self.best.volume, self.budget)):
            return Multipliers(np.tile(found[0], (self._bands.most, 1)), on_starts, found[1])
        return Multipliers(self._water_values(), on_starts)

    def _start_penalty(self, bound: Bound, wanted: float) -> float:
        return min(max(wanted, 1e-9), USUAL_GAP) * abs(bound.root) / len(self.problem) / 4

    def _narrow_bands(self, bound: Bound, wanted: float) -> None:
        margin, slack = min(self.cost - bound.root, 1e300), wanted * abs(bound.root) / 4
        most = min(8 + 2 * self._rounds, 16) if self.best else 0
        self._bands.narrow(bound.reduced_costs, margin, self.problem.supply.demand_rate, slack, most)

    def _bound(self, resolution: Resolution, root_only: bool = False) -> Bound:
        problem, values, (least, most) = self.problem, self._water_values(), self.problem.reach
        wider = 2 * self._widened_m3

        def bound_with(on_starts: Array, resolution: Resolution = resolution) -> Bound:
            if self._ranges is None or len(self._ranges.buckets) != resolution.buckets:
                edges = np.linspace(least - wider, most + wider, resolution.buckets + 1)
                self._ranges = BucketRanges(problem, Buckets(edges, wider))
            bands, multipliers = self._bands.bands, Multipliers(values, on_starts)
            return Bound(self._ranges, resolution.relaxations, bands, multipliers, self.budget, root_only)

        priced = self._binding & np.array(
            [each.run > 0 and each.starts is None for each in resolution.relaxations], bool
        )
        if priced.any() and self._tuning:
            light = resolution_for(problem, resolution.work / 32, self._bands.most, np.zeros_like(priced))
            gain = self._start_multipliers.tune(
                lambda on_starts: bound_with(on_starts, light), priced, _MULTIPLIER_PASSES
            )
            self._tuning = (
                len(problem) * light.work < _LIGHT_WORK or gain > (self.cost - self.lower_bound) / 50
            )
        return bound_with(self._start_multipliers.by_step(priced))

    def _beam_search(
        self,
        bound: Bound,
        width: int,
        tolerance_m3: float,
        start_penalty: float,
        strata: int = 0,
        screen: StateScreen | None = None,
    ) -> None:
        """The table is a hair off the solver. Where that breaks a limit, search again with a margin."""
        for attempt in range(4):
            beam = Beam(
                bound,
                width,
                self.cost,
                tolerance_m3,
                start_penalty,
                self.budget,
                strata,
                screen,
                self._choices if screen else None,
            )
            # Width alone seldom gets past a dead end that the timers or the starts have made, but strata do.
            found = beam.run(RETRIES if strata or screen or not self._timed else 0)
            if self._proves and not attempt and not strata and not screen:
                self._raise_bound(found.lower_bound - self._cost_error)
                self._exhausted = found.exhaustive
            if found.choices is None:
                return
            evaluated = self._evaluate(found.choices)
            if evaluated.breach_m3 <= self._tolerance:
                if evaluated.cost < self.cost:
                    self.best, self.lower_bound = evaluated, min(self.lower_bound, evaluated.cost)
                    self._choices = found.choices
                return
            breach = min(evaluated.breach_m3, self._volume_error)
            tolerance_m3 = (
                self._tolerance / 2 if tolerance_m3 > self._tolerance else 8 * (min(tolerance_m3, 0) - breach)
            )

    def _raise_bound(self, proved: float) -> None:
        self.lower_bound = min(max(self.lower_bound, proved), self.cost)

    def _note_binding_starts(self) -> None:
        problem = self.problem
        if problem.max_starts is not None:
            for index, size in enumerate(problem.sizes):
                most = np.bincount(problem.day, self.best.starts[:, index]).max() if self.best else np.inf
                self._binding[index] |= most >= problem.max_starts * size

    def _water_values(self) -> Array:
        """The water's value for each band of the peak. Where months meet, the bands must agree on it."""
        problem = self.problem
        middle = np.full(len(problem), (problem.min_m3 + problem.max_m3) / 2)
        volume = self.best.volume[:-1] if self.best else middle
        if self.best and problem.continuous:
            volume = (volume + self.best.volume[1:]) / 2
        rows = []
        for band in range(self._bands.most):
            tops = np.array([bands[min(band, len(bands) - 1)][1] for bands in self._bands.bands])
            rows.append(water_values(problem, volume, tops[problem.month] * (1 + 1e-9), self.budget))
        values = np.array(rows)
        meeting = np.flatnonzero(np.diff(problem.month, prepend=-1, append=-1))
        values[:, meeting] = values[-1, meeting]
        return values

"""The lower bound: a dynamic programme, backwards over buckets of stored volume.

For every volume V in a bucket, the rest of the horizon costs at least layer[bucket] − value·V. A step may
end anywhere that any volume in its bucket could reach, which relaxes the problem. The water that it gains
that way is charged at its value, so that even wide buckets lose little against the linear relaxation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.hourly.problem import ROUNDING, Problem
from planner.operation.hourly.search.peak_bands import Band
from planner.operation.hourly.search.ranges import BucketRanges, Buckets
from planner.operation.hourly.search.states import StateRelaxation
from planner.operation.hourly.search.transitions import StateSpace, Transitions

STORED_FIGURES = 2.5e7
"""Figures of stored layers. A longer programme keeps checkpoints, and works the steps between again on demand."""
_STORED_A_STEP = 1500
_SINGLE_ROUNDING = 1 - 2e-7
"""Keeps a stored single-precision figure from rising above the figure itself."""

Stage = list[tuple[Array, float]]
"""For each band of the month's peak: a layer, and the least volume from which the demand can be met."""
Stored = list[tuple[int, NDArray[np.float32], float, float]]
"""For each band that has a way on: its number, its layer less the least figure, that figure, and its floor."""


@dataclass(frozen=True)
class Multipliers:
    water: Array
    """The value of a m³: a row for each band of the peak, and a column for each step's start and for the end."""
    start: Array
    """The price of a start: a row for each step, and a column for each group."""
    change: Array | None = None
    """The price of a rise of flow, and of a fall: for each step, against each of the steps in its window."""


class Bound:
    def __init__(
        self,
        ranges: BucketRanges,
        relaxations: Sequence[StateRelaxation],
        bands: list[list[Band]],
        multipliers: Multipliers,
        budget: Budget,
        root_only: bool = False,
    ) -> None:
        """`root_only`: no search will follow, so the first steps' layers are not kept ready."""
        self._ranges, self._moves = ranges, dict[int, Transitions]()
        states = StateSpace(ranges.problem, relaxations, ranges.buckets)
        self._solve(ranges.problem, ranges.buckets, states, bands, multipliers, budget, root_only)

    @property
    def rows(self) -> int:
        """Of a layer. It has as many again, for the schedules that owe it, through a day with an emptying due."""
        return self.states.size

    def _first_rows(self) -> Ints:
        return self.states.first_states()

    def _solve(
        self,
        problem: Problem,
        buckets: Buckets,
        states: StateSpace,
        bands: list[list[Band]],
        multipliers: Multipliers,
        budget: Budget,
        root_only: bool = False,
    ) -> None:
        self.problem, self.buckets, self._bands, self._budget = problem, buckets, bands, budget
        self.values, self.start_multipliers = multipliers.water, multipliers.start
        self.states, day = states, problem.day
        daily = np.zeros(day[-1] + 1)
        daily[day] = self.start_multipliers @ np.array(problem.sizes, dtype=float) * (problem.max_starts or 0)
        self.allowances = np.cumsum(daily[::-1])[::-1][day]
        """The Lagrangian's constant: the multipliers on all the starts allowed from each step's day on."""
        self.reduced_costs: list[Array] = []
        """For each month, how much more than `root` a schedule costs at least, with its peak in each band."""
        self.root = np.inf
        """No schedule costs less. Infinite where there is none."""
        size = self.rows * len(buckets) * len(self.values) * (2 if problem.emptying else 1)
        self._checkpoint_every = max(
            int((STORED_FIGURES + _STORED_A_STEP * len(problem)) / size), math.isqrt(len(problem))
        )
        self._least, self._most = (
            [sign * np.inf, *(limit + sign * buckets.tolerance_m3).tolist()]
            for limit, sign in zip(problem.ends, (-1, 1), strict=True)
        )
        """The limits on the volume at each step's start, and at the end."""
        self._stages: dict[int, Stage] = {}
        self._stored: dict[int, Stored] = {}
        self._sweep(root_only)

    def cost_to_go(
        self, step: int, state: Ints, volume: Array, peak: Array, past: Array | None = None
    ) -> Array:
        """From the start of a step, with the start multipliers, beyond the demand charge on the peak so far.

        With several rows of `state`, it is the least of them. `past` is as in `History`.
        """
        buckets, rate = len(self.buckets), self.problem.supply.demand_rate
        cell = state * buckets + np.fmin(np.fmax(self.buckets.place(volume), 0), buckets - 1).astype(np.int64)
        if past is not None and self.problem.emptying and not self.problem.ends_day[step - 1]:
            cell += past[0].astype(np.int64) * (self.rows * buckets)
        least = None
        for band, table, level, floor in self._at(step):
            cost = (table.take(cell) if cell.ndim == 1 else table.take(cell).min(axis=0)) + (
                level - self.values[band, step] * volume
            )
            possible = volume >= floor
            if rate:
                foot, top = self._bands[self.problem.month[step]][band]
                cost += rate * np.maximum(foot - peak, 0)
                possible &= peak <= top * (1 + ROUNDING)
            cost[~possible] = np.inf
            least = cost if least is None else np.minimum(least, cost, out=least)
        return np.full(len(volume), np.inf) if least is None else least

    def floor(self, step: int) -> float:
        """With less in store at the start of this step, the demand cannot be met."""
        return min(floor for *_, floor in self._at(step))

    def _at(self, step: int) -> Stored:
        if step not in self._stored:
            first = step - step % self._checkpoint_every
            end = min(first + self._checkpoint_every, len(self.problem))
            self._stored.clear()
            for each, stage in self._stages_before(end, first):
                self._stored[each] = _stored(stage)
        return self._stored[step]

    def _sweep(self, root_only: bool) -> None:
        count, month = len(self.problem), self.problem.month.tolist()
        floor = self._least[count]
        layer = np.zeros((self.rows, len(self.buckets)))
        self.states.revalue(layer, self.values[-1, count], 0, floor, self._most[count])
        self._stages[count] = [(layer, floor)]
        for step, stage in self._stages_before(count, 0):
            if all(floor == np.inf for _, floor in stage):
                return
            if step < self._checkpoint_every:
                if not root_only:
                    self._stored[step] = _stored(stage)
            elif not step % self._checkpoint_every:
                self._stages[step] = stage
            if step and month[step] != month[step - 1]:
                costs = self._charged(step, stage)
                open_ = np.isfinite(least := costs.min(axis=0))
                self.reduced_costs.insert(0, (costs[:, open_] - least[open_]).min(axis=1))
        volume = self.problem.initial_m3
        bucket = min(int(self.buckets.place(np.array(volume))), len(self.buckets) - 1)
        roots = self._charged(0, stage)[:, self._first_rows(), bucket].min(axis=1)
        roots[[volume < floor for _, floor in stage]] = np.inf
        if roots.min() < np.inf:
            self.root = float(roots.min() - self.values[0, 0] * volume - self.allowances[0])
            self.reduced_costs.insert(0, roots - roots.min())

    def _stages_before(self, end: int, first: int) -> Iterator[tuple[int, Stage]]:
        problem, states, stage = self.problem, self.states, self._stages[end]
        month, count = problem.month, len(problem)
        for step in reversed(range(first, end)):
            last = step == count - 1
            bands = self._bands[month[step]]
            if last:
                stage = stage * len(bands)
            elif month[step] != month[step + 1]:
                stage = [
                    (self._charged(step + 1, stage).min(axis=0), min(floor for _, floor in stage))
                ] * len(bands)
            after, stage = stage, []
            for band, ((_, top), (layer, floor)) in enumerate(zip(bands, after, strict=True)):
                self._budget.tick()
                value, due = self.values[band, step + 1], problem.emptying and problem.emptying.due[step]
                layer, floor = self._before(
                    step, self._or_emptied(step, layer) if due else layer, floor, value, top
                )
                floor = max(floor, self._least[step])
                if due and problem.ends_day[step - 1]:
                    layer = layer[self.rows :]
                if floor < np.inf:
                    states.revalue(layer, self.values[band, step], value, floor, self._most[step])
                open_ = floor < np.inf and (layer[0, len(self.buckets) // 2] < np.inf or layer.min() < np.inf)
                stage.append((layer, floor if open_ else np.inf))
            yield step, stage

    def _before(
        self, step: int, layer: Array, floor: float, value: float, top_kw: float
    ) -> tuple[Array, float]:
        """From a layer and its floor after a step to those before it, at the same value of water."""
        problem, states = self.problem, self.states
        if step not in self._moves:
            known = self._moves.get(step + 1) if self._ranges.as_next[step] else None
            self._moves = {step: known or Transitions(problem, self.buckets, self._ranges.at(step))}
        transitions = self._moves[step]
        if (floor := transitions.floor(floor, top_kw)) == np.inf:
            return layer, floor
        if problem.ends_day[step] and step < len(problem) - 1:
            layer = states.before_midnight(layer)
        cost = transitions.cost(step, value, top_kw)
        if len(layer) == self.rows:
            layer = states.before_pumping(layer, transitions, cost)
        else:
            layer = np.vstack(
                [states.before_pumping(half, transitions, cost) for half in np.vsplit(layer, 2)]
            )
        return states.before_switching(layer, problem.supply.start_cost + self.start_multipliers[step]), floor

    def _or_emptied(self, step: int, layer: Array) -> Array:
        """After a step of a day with an emptying due: a schedule that still owes it has made it, if it ends there."""
        assert self.problem.emptying
        emptying, edges, slack = self.problem.emptying, self.buckets.edges, self.buckets.tolerance_m3
        layer = np.vstack([layer, layer + np.inf]) if self.problem.ends_day[step] else layer.copy()
        there = (edges[1:] >= emptying.least - slack) & (edges[:-1] <= emptying.most + slack)
        layer[self.rows :, there] = layer[: self.rows, there]
        return layer

    def _charged(self, step: int, stage: Stage) -> Array:
        """At a month's start, each band's layer with its demand charge."""
        bands = zip(self._bands[self.problem.month[step]], stage, strict=True)
        rate = self.problem.supply.demand_rate
        return np.array(
            [layer + (rate * foot if floor < np.inf else np.inf) for (foot, _), (layer, floor) in bands]
        )


def _stored(stage: Stage) -> Stored:
    stored = []
    for band, (layer, floor) in enumerate(stage):
        if floor < np.inf:
            level = float(layer.min())
            stored.append(
                (band, ((layer.ravel() - level) * _SINGLE_ROUNDING).astype(np.float32), level, floor)
            )
    return stored

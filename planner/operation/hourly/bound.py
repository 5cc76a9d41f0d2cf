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
from planner.operation.hourly.clock import Clock
from planner.operation.hourly.layers import StateSpace
from planner.operation.hourly.moves import Buckets, Moves, choice_ranges
from planner.operation.hourly.peaks import Band
from planner.operation.hourly.problem import ROUNDING, Problem
from planner.operation.hourly.run_states import Memory

ROOM = 2.5e7
"""Figures of stored layers. A longer programme keeps a layer here and there, and works a stretch again on demand."""
_ROOM_A_STEP = 1500
_SINGLE_ROUNDING = 1 - 2e-7
"""Keeps a stored single-precision figure from rising above the figure itself."""

Front = list[tuple[Array, float]]
"""For each band of the month's peak: a layer, and the least volume from which the demand can be met."""
Stored = list[tuple[int, NDArray[np.float32], float, float]]
"""For each band that has a way on: its number, its layer less the least figure, that figure, and its floor."""


@dataclass(frozen=True)
class Terms:
    bands: list[list[Band]]
    values: Array
    """Of water: a row for each band of the peak, and a column for each step's start and for the end."""
    tolls: Array
    """On a start: a row for each step, and a column for each pool."""


class Bound:
    def __init__(
        self, problem: Problem, memories: Sequence[Memory], buckets: Buckets, terms: Terms, clock: Clock
    ) -> None:
        self.problem, self.buckets, self._clock = problem, buckets, clock
        self.values, self.tolls, self._bands = terms.values, terms.tolls, terms.bands
        self.states = StateSpace(problem, memories, buckets)
        day = problem.horizon.day - problem.horizon.day[0]
        daily = np.zeros(day[-1] + 1)
        daily[day] = self.tolls @ np.array(problem.sizes, dtype=float) * (problem.max_starts or 0)
        self.refunds = np.cumsum(daily[::-1])[::-1][day]
        """The tolls on the whole allowance of each step's day, and of the days after it."""
        self.regrets: list[Array] = []
        """For each month, how much more than `root` a schedule costs at least, with its peak in each band."""
        self.root = np.inf
        """No schedule costs less. Infinite where there is none."""
        size = self.states.size * len(buckets) * len(self.values)
        self._stretch = max(int((ROOM + _ROOM_A_STEP * len(problem)) / size), math.isqrt(len(problem)))
        self._fronts: dict[int, Front] = {}
        self._stored: dict[int, Stored] = {}
        self._sweep()

    def ahead(self, step: int, state: Ints, volume: Array, peak: Array) -> Array:
        """The least cost from the start of a step, with its tolls, beyond the demand charge on the peak so far."""
        inside = np.fmin(np.fmax(self.buckets.place(volume), 0), len(self.buckets) - 1)
        cell, least = state * len(self.buckets) + inside.astype(np.int64), np.full(len(volume), np.inf)
        for band, table, level, floor in self._at(step):
            cost = table.take(cell) + (level - self.values[band, step] * volume)
            possible = volume >= floor
            if self.problem.demand_charge:
                foot, top = self._bands[self.problem.month[step]][band]
                cost += self.problem.demand_charge * np.maximum(foot - peak, 0)
                possible &= peak <= top * (1 + ROUNDING)
            np.minimum(least, cost, out=least, where=possible)
        return least

    def floor(self, step: int) -> float:
        """With less in store at the start of this step, the demand cannot be met."""
        return min(floor for *_, floor in self._at(step))

    def _at(self, step: int) -> Stored:
        if step not in self._stored:
            first = step - step % self._stretch
            end = min(first + self._stretch, len(self.problem))
            self._stored.clear()
            for each, front in self._fronts_before(end, first):
                self._stored[each] = _stored(front)
        return self._stored[step]

    def _sweep(self) -> None:
        count, month = len(self.problem), self.problem.month.tolist()
        floor = self.problem.storage.initial_m3 - self.buckets.give
        layer = np.zeros((self.states.size, len(self.buckets)))
        self.states.revalue(layer, self.values[-1, count], 0, floor)
        self._fronts[count] = [(layer, floor)]
        for step, front in self._fronts_before(count, 0):
            if all(floor == np.inf for _, floor in front):
                return
            if step < self._stretch:
                self._stored[step] = _stored(front)
            elif not step % self._stretch:
                self._fronts[step] = front
            if step and month[step] != month[step - 1]:
                costs = self._charged(step, front)
                open_ = np.isfinite(least := costs.min(axis=0))
                self.regrets.insert(0, (costs[:, open_] - least[open_]).min(axis=1))
        volume = self.problem.storage.initial_m3
        bucket = min(int(self.buckets.place(np.array(volume))), len(self.buckets) - 1)
        roots = self._charged(0, front)[:, self.states.first_states(), bucket].min(axis=1)
        roots[[volume < floor for _, floor in front]] = np.inf
        if roots.min() < np.inf:
            self.root = float(roots.min() - self.values[0, 0] * volume - self.refunds[0])
            self.regrets.insert(0, roots - roots.min())

    def _fronts_before(self, end: int, first: int) -> Iterator[tuple[int, Front]]:
        problem, horizon, states, front = self.problem, self.problem.horizon, self.states, self._fronts[end]
        month, situation, demand, day = problem.month, problem.situation, horizon.demand, horizon.day
        for step in reversed(range(first, end)):
            last, fresh = step == len(problem) - 1, step == end - 1 or situation[step] != situation[step + 1]
            if fresh:
                ranges = choice_ranges(problem, step, self.buckets)
            if fresh or demand[step] != demand[step + 1]:
                moves = Moves(problem, step, self.buckets, ranges)
            bands = self._bands[month[step]]
            if last:
                front = front * len(bands)
            elif month[step] != month[step + 1]:
                front = [
                    (self._charged(step + 1, front).min(axis=0), min(floor for _, floor in front))
                ] * len(bands)
            after, front = front, []
            for band, ((_, top), (layer, floor)) in enumerate(zip(bands, after, strict=True)):
                self._clock.tick()
                value, floor = self.values[band, step + 1], moves.floor(floor, top)
                if floor < np.inf:
                    if not last and day[step] != day[step + 1]:
                        layer = states.before_midnight(layer)
                    layer = states.before_pumping(layer, moves, moves.cost(horizon.price[step], value, top))
                    layer = states.before_switching(layer, problem.start_cost + self.tolls[step])
                    states.revalue(layer, self.values[band, step], value, floor)
                front.append((layer, floor if floor < np.inf and layer.min() < np.inf else np.inf))
            yield step, front

    def _charged(self, step: int, front: Front) -> Array:
        """At a month's start, each band's layer with its demand charge."""
        bands = zip(self._bands[self.problem.month[step]], front, strict=True)
        rate = self.problem.demand_charge
        return np.array(
            [layer + (rate * foot if floor < np.inf else np.inf) for (foot, _), (layer, floor) in bands]
        )


def _stored(front: Front) -> Stored:
    stored = []
    for band, (layer, floor) in enumerate(front):
        if floor < np.inf:
            level = float(layer.min())
            stored.append(
                (band, ((layer.ravel() - level) * _SINGLE_ROUNDING).astype(np.float32), level, floor)
            )
    return stored

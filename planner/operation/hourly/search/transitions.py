"""One step of the bound's recursion, backwards.

A layer is the cost-to-go at one step: a row for each relaxed state, and a column for each bucket of volume.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.problem import ROUNDING, Problem
from planner.operation.hourly.search.ranges import Buckets, StepRanges
from planner.operation.hourly.search.states import LONG_ROW, RelaxedStates, StateRelaxation

WIDTHS = np.array([1, 2, 3, *(4 << power for power in range(28))])
"""A transition's targets are rounded up to one of these numbers of buckets."""
_CELLS = 1 << 16
"""Gathered at once, so that the work stays in the processor's cache."""


class Transitions:
    """Where each choice can take each bucket, and its least cost. For the steps that have these ranges."""

    def __init__(self, problem: Problem, buckets: Buckets, ranges: StepRanges) -> None:
        last = len(buckets) - 1
        self._problem, self._buckets, self._ranges = problem, buckets, ranges
        per_m3 = len(buckets) / (buckets.edges[-1] - buckets.edges[0])
        self.low = np.floor(np.clip(ranges.least_gain * per_m3, -last - 2, last + 2)).astype(np.int64)
        self.high = np.ceil(np.clip(ranges.most_gain * per_m3, -last - 2, last + 2)).astype(np.int64)
        """The fewest and the most buckets by which a volume moves."""
        self.uniform = ranges.usable.shape[1] == 1
        """Whether every bucket moves and pays alike."""
        self._bands: dict[float, tuple[Array, Array, Array]] = {}

    @cached_property
    def targets(self) -> tuple[Ints, int]:
        """Into a state's least values over each width, end to end, each followed by infinity; and how many widths."""
        last, own = len(self._buckets) - 1, np.arange(len(self._buckets))
        first = np.maximum(own + self.low, 0)
        span = np.minimum(own + self.high, last) - first
        width = np.searchsorted(WIDTHS, np.arange(1, max(span.max(), 0) + 2))
        target = np.where(span < 0, last + 1, (width * (last + 2)).take(span, mode="clip") + first)
        return target, int(width[-1]) + 1

    @cached_property
    def slices(self) -> list[tuple[int, slice, slice]]:
        """Where all buckets move alike, for each choice: its spread, and the buckets that it takes from and to.

        The latter are placed by the highest that is reached, as in `least_of_next`.
        """
        count, found = len(self._buckets), []
        for low, high in zip(self.low.ravel().tolist(), self.high.ravel().tolist(), strict=True):
            first = min(max(-high, 0), count)
            end = max(min(count - low, count), first)
            reached = slice(first + high, end + high) if first < end else slice(0)
            found.append((high - low, slice(first, end), reached))
        return found

    @cached_property
    def spread(self) -> int:
        """The most by which a choice's highest and lowest bucket differ."""
        return int((self.high - self.low).max())

    def _under(self, top_kw: float) -> tuple[Array, Array, Array]:
        if top_kw not in self._bands:
            allowed = self._ranges.usable & (self._ranges.least_peak_kw <= top_kw * (1 + ROUNDING))
            gain = np.broadcast_to(
                np.where(allowed, self._ranges.most_gain, -np.inf).max(axis=0), len(self._buckets)
            )
            reach = np.maximum.accumulate(self._buckets.edges[1:] + gain)
            self._bands[top_kw] = np.where(allowed, 0, np.inf), gain, reach
        return self._bands[top_kw]

    def cost(self, step: int, value: float, top_kw: float) -> Array:
        """The step's cost less the worth of the water gained, or infinity."""
        problem, ranges, intervals = self._problem, self._ranges, self._problem.intervals
        price = 0 if problem.water_price is None else float(problem.water_price[step])
        value -= price
        cost = self._under(top_kw)[0] - value * (ranges.most_gain if value >= 0 else ranges.least_gain)
        if price:
            cost += price * problem.demand[step] * problem.seconds
        for interval, least, most in zip(intervals.of(step), ranges.least_kw, ranges.most_kw, strict=True):
            cost += intervals.supply.least_energy_cost(interval, least, most)
        return cost

    def floor(self, after: float, top_kw: float) -> float:
        """The least volume from which the step can end at `after` or above."""
        _, gain, reach = self._under(top_kw)
        bucket = 0 if reach[0] >= after else int(reach.searchsorted(after))
        return max(after - gain[bucket], self._buckets.edges[bucket]) if bucket < len(reach) else np.inf


def least_of_next(values: Array, most: int) -> list[Array]:
    """For each width up to `most`: the least of so many values in a row. An entry is placed by its last value.

    >>> least_of_next(np.array([4.0, 1, 3]), 2)[1].tolist()
    [4.0, 1.0, 1.0, 3.0]
    """
    found = [values]
    for _ in range(1, most):
        narrower, wider = found[-1], np.empty((*values.shape[:-1], found[-1].shape[-1] + 1))
        np.minimum(narrower[..., :-1], narrower[..., 1:], out=wider[..., 1:-1])
        wider[..., 0], wider[..., -1] = narrower[..., 0], narrower[..., -1]
        found.append(wider)
    return found


class StateSpace:
    """Every combination of the groups' relaxed states."""

    def __init__(self, problem: Problem, relaxations: Sequence[StateRelaxation], buckets: Buckets) -> None:
        self._problem, self._buckets = problem, buckets
        self.groups = [
            RelaxedStates(size, relaxation)
            for size, relaxation in zip(problem.sizes, relaxations, strict=True)
        ]
        shape = [len(group) for group in self.groups]
        self.size = math.prod(shape)
        self.strides = [math.prod(shape[index + 1 :]) for index in range(len(shape))]
        self._blocks = self._choices_by_state()
        self._all_reached = sum(len(states) for states, _ in self._blocks) == self.size

    def first_states(self) -> Ints:
        states, running = np.zeros(1, dtype=np.int64), self._problem.running
        for index, (group, stride) in enumerate(zip(self.groups, self.strides, strict=True)):
            own = np.unique(group.settled) if running is None else group.settled[[running[index]]]
            states = (states[:, None] + own * stride).ravel()
        return states

    def _choices_by_state(self) -> list[tuple[Ints, Ints]]:
        """Blocks of states, with a row of the choices that end in each."""
        problem, states = self._problem, np.arange(self.size)
        of_state, of_choice = 0 * states, 0 * problem.mode
        for group, stride, counts, size in zip(
            self.groups, self.strides, problem.counts.T, problem.sizes, strict=True
        ):
            if group.relaxation.run:
                of_state = of_state * (size + 1) + group.count[states // stride % len(group)]
                of_choice = of_choice * (size + 1) + counts
        order, sizes = (
            np.argsort(of_choice, kind="stable"),
            np.bincount(of_choice, minlength=of_state.max() + 1),
        )
        first, blocks = np.cumsum(sizes) - sizes, []
        for size in np.unique(sizes[sizes > 0]).tolist():
            alike = states[sizes[of_state] == size]
            parts = min(len(alike) * size * len(self._buckets) // _CELLS + 1, len(alike))
            for part in np.array_split(alike, parts):
                blocks.append((part, order[first[of_state[part], None] + np.arange(size)]))
        return blocks

    def before_pumping(self, layer: Array, transitions: Transitions, cost: Array) -> Array:
        """From the least cost after a step to that before it, for each state that the step ends in."""
        states, buckets = layer.shape
        if transitions.uniform and buckets >= LONG_ROW and transitions.spread <= 2:
            return self._shifted(layer, transitions, cost)
        target, widths = transitions.targets
        least = np.empty((states, widths, buckets + 1))
        least[:, 0, :-1], least[:, :, -1] = layer, np.inf
        for index in range(1, widths):
            shift, narrower = min(int(WIDTHS[index] - WIDTHS[index - 1]), buckets), least[:, index - 1]
            np.minimum(narrower[:, :-shift], narrower[:, shift:], out=least[:, index, :-shift])
            if shift > 1:
                least[:, index, -shift:] = narrower[:, -shift:]
        before = np.empty_like(layer) if self._all_reached else np.full_like(layer, np.inf)
        for state, choices in self._blocks:
            found = least.take(target[choices] + (state * least[0].size)[:, None, None])
            found += cost[choices]
            before[state] = found[:, 0] if choices.shape[1] == 1 else found.min(axis=1)
        return before

    def _shifted(self, layer: Array, transitions: Transitions, cost: Array) -> Array:
        """Where all buckets move alike, a slice of the layer does the work of a gather."""
        before, other = np.full_like(layer, np.inf), np.empty(layer.shape[1])
        costs = cost.ravel().tolist()
        for state, choices in self._choices:
            least = least_of_next(layer[state], transitions.spread + 1)
            for index, choice in enumerate(each for each in choices if costs[each] < np.inf):
                spread, buckets, reached = transitions.slices[choice]
                own = before[state, buckets]
                found = np.add(least[spread][reached], costs[choice], out=other[buckets] if index else own)
                if index:
                    np.minimum(own, found, out=own)
        return before

    @cached_property
    def _choices(self) -> list[tuple[int, list[int]]]:
        """Each state, with the choices that end in it."""
        return [
            pair for states, rows in self._blocks for pair in zip(states.tolist(), rows.tolist(), strict=True)
        ]

    def before_switching(self, layer: Array, start_prices: Array) -> Array:
        """From the state that a step ends in to the one that it starts from, group by group."""
        for group, stride, price in zip(self.groups, self.strides, start_prices, strict=True):
            if group.relaxation.run:
                block = layer.reshape(-1, len(group), stride * layer.shape[1])
                layer = group.least_before(block, price).reshape(layer.shape)
        return layer

    def before_midnight(self, layer: Array) -> Array:
        for group, stride in zip(self.groups, self.strides, strict=True):
            if group.relaxation.starts is not None:
                block = layer.reshape(-1, len(group), stride * layer.shape[1])
                layer = block[:, group.next_day].reshape(layer.shape)
        return layer

    def revalue(self, layer: Array, value: float, former: float, floor: float, ceiling: float) -> None:
        """Restate a layer for another value of water, and bar the buckets below the floor and above the ceiling."""
        edges = self._buckets.edges
        if value != former:
            layer += (value - former) * (np.maximum(edges[:-1], floor) if value > former else edges[1:])
        if floor > edges[1]:
            layer[:, : edges.searchsorted(floor) - 1] = np.inf
        if ceiling < edges[-2]:
            layer[:, edges.searchsorted(ceiling, side="right") :] = np.inf

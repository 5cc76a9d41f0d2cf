"""One step of the bound's recursion, backwards.

A layer is the cost-to-go at one step: a row for each relaxed state, and a column for each bucket of volume.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.problem import ROUNDING, Problem, Ranges
from planner.operation.hourly.search.states import RelaxedStates, StateRelaxation
from planner.supply.costing import GRID

WIDTHS = np.array([1, 2, 3, *(4 << power for power in range(28))])
"""A transition's targets are rounded up to one of these numbers of buckets."""
_CELLS = 1 << 16
"""Gathered at once, so that the work stays in the processor's cache."""


@dataclass(frozen=True)
class Buckets:
    """Equal spans of volume that cover the storage."""

    edges: Array
    tolerance_m3: float
    """By how much they pass the storage's limits."""

    def __len__(self) -> int:
        return len(self.edges) - 1

    def place(self, volume: Array) -> Array:
        return np.asarray((volume - self.edges[0]) * (len(self) / (self.edges[-1] - self.edges[0])))


def choice_ranges(problem: Problem, step: int, buckets: Buckets) -> Ranges:
    """A row for each choice, and a column for each bucket, or one for all. A barred choice has a NaN flow."""
    if not problem.levels:
        flow, power = (each[..., None] for each in problem.duties(step, 0))
        return problem.table.widened(problem.mode, Ranges(flow, flow, power, power, np.zeros((1, 1))))
    found = problem.table.ranges(problem.modes, problem.lift_at(step, buckets.edges))
    rows = problem.modes.searchsorted(problem.mode)
    usable = (found.least_kw[GRID] <= problem.cap_kw[step] * (1 + ROUNDING)) & (
        found.most_spare + problem.suction[step] >= 0
    )
    available = problem.available[problem.availability[step], :, None]
    most_flow = np.where(usable[rows] & available, found.most_flow[rows], np.nan)
    least_kw, most_kw = found.least_kw.take(rows, axis=1), found.most_kw.take(rows, axis=1)
    return Ranges(found.least_flow[rows], most_flow, least_kw, most_kw, np.zeros((1, 1)))


class Transitions:
    """Where each choice can take each bucket, and its least cost. For one class of step and one demand."""

    def __init__(self, problem: Problem, step: int, buckets: Buckets, ranges: Ranges) -> None:
        last = len(buckets) - 1
        self._supply, self._buckets = problem.supply, buckets
        self._usable = ~np.isnan(ranges.most_flow)
        self._least_kw, self._most_kw, least_flow, most_flow = (
            np.where(self._usable, each, 0.0)
            for each in (ranges.least_kw, ranges.most_kw, ranges.least_flow, ranges.most_flow)
        )
        self._least_gain, self._most_gain = (
            (flow - problem.demand[step]) * problem.seconds for flow in (least_flow, most_flow)
        )
        per_m3, own = len(buckets) / (buckets.edges[-1] - buckets.edges[0]), np.arange(len(buckets))
        low = np.floor(np.clip(self._least_gain * per_m3, -last - 2, last + 2)).astype(np.int64)
        high = np.ceil(np.clip(self._most_gain * per_m3, -last - 2, last + 2)).astype(np.int64)
        first = np.maximum(own + low, 0)
        span = np.minimum(own + high, last) - first
        width = np.searchsorted(WIDTHS, np.arange(1, max(span.max(), 0) + 2))
        self.widths = int(width[-1]) + 1
        self.target: Ints = np.where(span < 0, last + 1, (width * (last + 2)).take(span, mode="clip") + first)
        """Into a state's least values over each of the widths, laid end to end, each followed by infinity."""
        self._bands: dict[float, tuple[Array, Array, Array]] = {}

    def _under(self, top_kw: float) -> tuple[Array, Array, Array]:
        if top_kw not in self._bands:
            allowed = self._usable & (self._least_kw[GRID] <= top_kw * (1 + ROUNDING))
            gain = np.broadcast_to(
                np.where(allowed, self._most_gain, -np.inf).max(axis=0), len(self._buckets)
            )
            reach = np.maximum.accumulate(self._buckets.edges[1:] + gain)
            self._bands[top_kw] = np.where(allowed, 0, np.inf), gain, reach
        return self._bands[top_kw]

    def cost(self, step: int, value: float, top_kw: float) -> Array:
        """The energy's cost less the worth of the water gained, or infinity."""
        energy = self._supply.least_energy_cost(step, self._least_kw, self._most_kw)
        gain = self._most_gain if value >= 0 else self._least_gain
        return np.asarray(energy - value * gain + self._under(top_kw)[0])

    def floor(self, after: float, top_kw: float) -> float:
        """The least volume from which the step can end at `after` or above."""
        _, gain, reach = self._under(top_kw)
        bucket = 0 if reach[0] >= after else int(reach.searchsorted(after))
        return max(after - gain[bucket], self._buckets.edges[bucket]) if bucket < len(reach) else np.inf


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
        order, sizes = np.argsort(of_choice, kind="stable"), np.bincount(of_choice)
        first, blocks = np.cumsum(sizes) - sizes, []
        for size in np.unique(sizes).tolist():
            alike = states[sizes[of_state] == size]
            parts = min(len(alike) * size * len(self._buckets) // _CELLS + 1, len(alike))
            for part in np.array_split(alike, parts):
                blocks.append((part, order[first[of_state[part], None] + np.arange(size)]))
        return blocks

    def before_pumping(self, layer: Array, transitions: Transitions, cost: Array) -> Array:
        """From the least cost after a step to that before it, for each state that the step ends in."""
        states, buckets = layer.shape
        least = np.empty((states, transitions.widths, buckets + 1))
        least[:, 0, :-1], least[:, :, -1] = layer, np.inf
        for index in range(1, transitions.widths):
            shift, narrower = min(int(WIDTHS[index] - WIDTHS[index - 1]), buckets), least[:, index - 1]
            np.minimum(narrower[:, :-shift], narrower[:, shift:], out=least[:, index, :-shift])
            if shift > 1:
                least[:, index, -shift:] = narrower[:, -shift:]
        before = np.empty_like(layer)
        for state, choices in self._blocks:
            found = least.take(transitions.target[choices] + (state * least[0].size)[:, None, None])
            found += cost[choices]
            before[state] = found[:, 0] if choices.shape[1] == 1 else found.min(axis=1)
        return before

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

    def revalue(self, layer: Array, value: float, former: float, floor: float) -> None:
        """Restate a layer for another value of water, and bar the buckets below the floor."""
        edges = self._buckets.edges
        if value != former:
            layer += (value - former) * (np.maximum(edges[:-1], floor) if value > former else edges[1:])
        if floor > edges[1]:
            layer[:, : edges.searchsorted(floor) - 1] = np.inf

"""One step of the bound's programme, backwards. A layer has a row for each state and a column for each bucket."""

import math
from collections.abc import Sequence

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.moves import WIDTHS, Buckets, Moves
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.run_states import Memory, Remembered

_CELLS = 1 << 16
"""Gathered at once, so that the work stays in the processor's cache."""


class StateSpace:
    """Every combination of the pools' remembered states."""

    def __init__(self, problem: Problem, memories: Sequence[Memory], buckets: Buckets) -> None:
        self._problem, self._buckets = problem, buckets
        self.pools = [Remembered(size, memory) for size, memory in zip(problem.sizes, memories, strict=True)]
        shape = [len(pool) for pool in self.pools]
        self.size = math.prod(shape)
        self.strides = [math.prod(shape[index + 1 :]) for index in range(len(shape))]
        self._groups = self._choices_by_state()

    def first_states(self) -> Ints:
        states, running = np.zeros(1, dtype=np.int64), self._problem.plant.fleet.running
        for pool, units, stride in zip(self.pools, self._problem.pools, self.strides, strict=True):
            own = np.unique(pool.settled) if running is None else pool.settled[[running[units].sum()]]
            states = (states[:, None] + own * stride).ravel()
        return states

    def _choices_by_state(self) -> list[tuple[Ints, Ints]]:
        """Blocks of states, with a row of the choices that end in each."""
        problem, states = self._problem, np.arange(self.size)
        of_state, of_choice = 0 * states, 0 * problem.mode
        for pool, stride, counts, size in zip(
            self.pools, self.strides, problem.counts.T, problem.sizes, strict=True
        ):
            if pool.memory.run:
                of_state = of_state * (size + 1) + pool.count[states // stride % len(pool)]
                of_choice = of_choice * (size + 1) + counts
        order, sizes = np.argsort(of_choice, kind="stable"), np.bincount(of_choice)
        first, groups = np.cumsum(sizes) - sizes, []
        for size in np.unique(sizes).tolist():
            alike = states[sizes[of_state] == size]
            blocks = min(len(alike) * size * len(self._buckets) // _CELLS + 1, len(alike))
            for part in np.array_split(alike, blocks):
                groups.append((part, order[first[of_state[part], None] + np.arange(size)]))
        return groups

    def before_pumping(self, layer: Array, moves: Moves, cost: Array) -> Array:
        """From the least cost after a step to that before it, for each state that the step ends in."""
        states, buckets = layer.shape
        least = np.empty((states, moves.widths, buckets + 1))
        least[:, 0, :-1], least[:, :, -1] = layer, np.inf
        for index in range(1, moves.widths):
            shift, narrower = min(int(WIDTHS[index] - WIDTHS[index - 1]), buckets), least[:, index - 1]
            np.minimum(narrower[:, :-shift], narrower[:, shift:], out=least[:, index, :-shift])
            if shift > 1:
                least[:, index, -shift:] = narrower[:, -shift:]
        before = np.empty_like(layer)
        for state, choices in self._groups:
            found = least.take(moves.target[choices] + (state * least[0].size)[:, None, None])
            found += cost[choices]
            before[state] = found[:, 0] if choices.shape[1] == 1 else found.min(axis=1)
        return before

    def before_switching(self, layer: Array, start_prices: Array) -> Array:
        """From the state that a step ends in to the one that it starts from, pool by pool."""
        for pool, stride, price in zip(self.pools, self.strides, start_prices, strict=True):
            if pool.memory.run:
                block = layer.reshape(-1, len(pool), stride * layer.shape[1])
                layer = pool.least_before(block, price).reshape(layer.shape)
        return layer

    def before_midnight(self, layer: Array) -> Array:
        for pool, stride in zip(self.pools, self.strides, strict=True):
            if pool.memory.starts is not None:
                block = layer.reshape(-1, len(pool), stride * layer.shape[1])
                layer = block[:, pool.next_day].reshape(layer.shape)
        return layer

    def revalue(self, layer: Array, value: float, former: float, floor: float) -> None:
        """Restate a layer for another value of water, and bar the buckets below the floor."""
        edges = self._buckets.edges
        if value != former:
            layer += (value - former) * (np.maximum(edges[:-1], floor) if value > former else edges[1:])
        if floor > edges[1]:
            layer[:, : edges.searchsorted(floor) - 1] = np.inf

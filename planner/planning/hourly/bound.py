"""The lower bound: a dynamic programme, backwards over buckets of stored volume.

For every volume V in a bucket, the rest of the horizon costs at least table[bucket] − value·V. A step may
end anywhere that any volume in its bucket could reach, which relaxes the problem. The water that it gains
that way is charged at its value, so even wide buckets give no less than the linear relaxation.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.hydraulics.arrays import Array, Ints
from planner.planning.hourly.clock import Clock
from planner.planning.hourly.moves import WIDTHS, Buckets, Moves, choice_ranges
from planner.planning.hourly.peaks import Band
from planner.planning.hourly.problem import Problem
from planner.planning.hourly.run_states import Memory, Remembered

_SINGLE_ROUNDING = 1 - 2e-7
"""Keeps a stored single-precision figure from rising above the figure itself."""
_CELLS = 1 << 16
"""Gathered at once, so that the work stays in the processor's cache."""


class Bound:
    """`values` has a row for each band of the peak. `tolls` has a row for each step and a column for each
    pool: a toll on each start, refunded on the whole allowance, which stands in for a limit that is not counted.
    """

    def __init__(
        self,
        problem: Problem,
        memories: Sequence[Memory],
        buckets: Buckets,
        bands: list[list[Band]],
        values: Array,
        tolls: Array,
        clock: Clock,
    ) -> None:
        self.problem, self.values, self.tolls = problem, values, tolls
        self.bands = [np.array(each) for each in bands]
        self.buckets = buckets
        self.pools = [Remembered(size, memory) for size, memory in zip(problem.sizes, memories, strict=True)]
        self._shape = [len(pool) for pool in self.pools]
        self.strides = [math.prod(self._shape[index + 1 :]) for index in range(len(self._shape))]
        self._groups = self._choices_by_state()
        self._tables: list[NDArray[np.float32]] = []
        self._levels: list[list[float]] = []
        self._floors: list[list[float]] = []
        self.regrets: list[Array] = []
        """For each month, how much more than `root` a schedule costs at least, with its peak in each band."""
        self.root = np.inf
        """No schedule costs less. Infinite where there is none."""
        self._sweep(clock)

    def ahead(self, step: int, state: Ints, volume: Array, peak: Array | float) -> Array:
        """The least cost from the start of a step, beyond the demand charge on the peak so far, and with tolls."""
        table, edges = self._tables[step], self.buckets.edges
        inside = np.fmin(np.fmax(self.buckets.place(volume), 0), len(edges) - 2)
        cell = state * (len(edges) - 1) + inside.astype(np.int64)
        least = None
        for band, (level, floor) in enumerate(zip(self._levels[step], self._floors[step], strict=True)):
            cost = table[band].take(cell) + (level - self.values[band, step] * volume)
            possible = volume >= floor
            if self.problem.demand_charge:
                foot, top = self.bands[self.problem.month[step]][band]
                cost += self.problem.demand_charge * np.maximum(foot - peak, 0)
                possible &= peak <= top * (1 + 1e-9)
            cost = np.where(possible, cost, np.inf)
            least = cost if least is None else np.minimum(least, cost)
        return np.asarray(least)

    def _choices_by_state(self) -> list[tuple[Ints, Ints]]:
        """Blocks of states, with a row of the choices that end in each."""
        followed = [index for index, pool in enumerate(self.pools) if pool.memory.run]
        states = np.arange(math.prod(self._shape))
        of_state, of_choice = 0 * states, 0 * self.problem.mode
        for index in followed:
            own, base = states // self.strides[index] % self._shape[index], self.problem.sizes[index] + 1
            of_state = of_state * base + self.pools[index].count[own]
            of_choice = of_choice * base + self.problem.counts[:, index]
        order, sizes = np.argsort(of_choice, kind="stable"), np.bincount(of_choice)
        first, groups = np.cumsum(sizes) - sizes, []
        for size in np.unique(sizes).tolist():
            alike = states[sizes[of_state] == size]
            for part in np.array_split(
                alike, min(len(alike) * size * len(self.buckets) // _CELLS + 1, len(alike))
            ):
                groups.append((part, order[first[of_state[part], None] + np.arange(size)]))
        return groups

    def _sweep(self, clock: Clock) -> None:
        problem, horizon, count = self.problem, self.problem.horizon, len(self.problem)
        month, situation, demand = problem.month.tolist(), problem.situation.tolist(), horizon.demand.tolist()
        price, day = horizon.price.tolist(), horizon.day.tolist()
        floor = problem.storage.initial_m3 - (problem.storage.min_m3 - self.buckets.edges[0])
        layer = np.zeros((math.prod(self._shape), len(self.buckets)))
        self._revalue(layer, self.values[-1, count], 0, floor)
        layers, floors = [layer], [floor]
        for step in reversed(range(count)):
            clock.tick()
            last = step == count - 1
            if last or situation[step] != situation[step + 1]:
                ranges = choice_ranges(problem, step, self.buckets)
            if last or situation[step] != situation[step + 1] or demand[step] != demand[step + 1]:
                moves = Moves(problem, step, self.buckets, ranges)
            if last or month[step] != month[step + 1]:
                tops = self.bands[month[step]][:, 1].tolist()
                layers, floors = layers * len(tops), floors * len(tops)
            for band, top in enumerate(tops):
                layer, value = layers[band], self.values[band, step + 1]
                floors[band] = moves.floor(floors[band], top)
                if floors[band] < np.inf:
                    if not last and day[step] != day[step + 1]:
                        layer = self._next_day(layer)
                    layer = self._started(
                        self._pumped(layer, moves, moves.cost(price[step], value, top)), step
                    )
                    self._revalue(layer, self.values[band, step], value, floors[band])
                layers[band] = layer
            if min(levels := self._store(layers, floors)) == np.inf:
                return
            if step == 0 or month[step] != month[step - 1]:
                layers, floors = [self._over_bands(step, layers, levels)], [min(floors)]
        for each in (self._tables, self._levels, self._floors, self.regrets):
            each.reverse()

    def _pumped(self, layer: Array, moves: Moves, cost: Array) -> Array:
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

    def _started(self, layer: Array, step: int) -> Array:
        """From the state that a step ends in to the one that it starts from, pool by pool."""
        for index, pool in enumerate(self.pools):
            if pool.memory.run:
                block = layer.reshape(-1, len(pool), self.strides[index] * layer.shape[1])
                price = self.problem.start_cost + self.tolls[step, index]
                layer = pool.least_before(block, price).reshape(layer.shape)
        return layer

    def _next_day(self, layer: Array) -> Array:
        for index, pool in enumerate(self.pools):
            if pool.memory.starts is not None:
                block = layer.reshape(-1, len(pool), self.strides[index] * layer.shape[1])
                layer = block[:, pool.next_day].reshape(layer.shape)
        return layer

    def _revalue(self, layer: Array, value: float, former: float, floor: float) -> None:
        """Restate a layer for another value of water, and bar the buckets below the floor."""
        edges = self.buckets.edges
        if value != former:
            layer += (value - former) * (np.maximum(edges[:-1], floor) if value > former else edges[1:])
        if floor > edges[1]:
            layer[:, : edges.searchsorted(floor) - 1] = np.inf

    def _store(self, layers: list[Array], floors: list[float]) -> list[float]:
        table = np.zeros((len(layers), layers[0].size), dtype=np.float32)
        levels = [
            float(layer.min()) if floor < np.inf else np.inf
            for layer, floor in zip(layers, floors, strict=True)
        ]
        for band, level in enumerate(levels):
            if level < np.inf:
                np.multiply(
                    layers[band].ravel() - level, _SINGLE_ROUNDING, out=table[band], casting="same_kind"
                )
        self._tables.append(table)
        self._levels.append(levels)
        self._floors.append(list(floors))
        return levels

    def _over_bands(self, step: int, layers: list[Array], levels: list[float]) -> Array:
        """At a month's start, the least over its bands, each with its demand charge."""
        feet = self.bands[self.problem.month[step]][:, 0]
        charges = np.where(np.isinf(levels), np.inf, self.problem.demand_charge * feet)
        costs = np.array(layers) + charges[:, None, None]
        least = costs.min(axis=0)
        if step:
            open_ = np.isfinite(least)
            self.regrets.append((costs[:, open_] - least[open_]).min(axis=1))
            return np.asarray(least)
        volume = np.array(self.problem.storage.initial_m3)
        at_start = costs[:, self._first_states(), min(int(self.buckets.place(volume)), len(self.buckets) - 1)]
        roots = np.where(volume >= np.array(self._floors[-1]), at_start.min(axis=1), np.inf)
        if roots.min() < np.inf:
            self.root = float(roots.min() - self.values[0, 0] * volume - self.refunds[0])
            self.regrets.append(roots - roots.min())
        return np.asarray(least)

    @cached_property
    def refunds(self) -> Array:
        """The tolls on the whole allowance, of each step's day and of those after it."""
        day = self.problem.horizon.day - self.problem.horizon.day[0]
        daily = np.zeros(day[-1] + 1)
        daily[day] = self.tolls @ np.array(self.problem.sizes, dtype=float) * (self.problem.max_starts or 0)
        return np.cumsum(daily[::-1])[::-1][day]

    def _first_states(self) -> Ints:
        states, running = np.zeros(1, dtype=np.int64), self.problem.plant.fleet.running
        for pool, units, stride in zip(self.pools, self.problem.pools, self.strides, strict=True):
            counts = range(len(units) + 1) if running is None else [int(running[units].sum())]
            own = np.unique([pool.number((count, (), ()), 1, 1) for count in counts])
            states = (states[:, None] + own * stride).ravel()
        return states

"""The bound that follows the flow and not the units.

The steps are taken in blocks as long as the window of the flow's change, each ending with the step that begins the
next. All the flows of a block lie within one *window* of bands, and that window is the relaxed state. What the rule
asks beyond that, from one block into the next, is priced by multipliers.
"""

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.hourly.history import flows_since
from planner.operation.hourly.search.bound import Bound, Multipliers
from planner.operation.hourly.search.flow_bands import FlowBands
from planner.operation.hourly.search.peak_bands import Band
from planner.operation.hourly.search.states import StateRelaxation
from planner.operation.hourly.search.transitions import StateSpace, least_of_next


class FlowBound(Bound):
    def __init__(
        self, flows: FlowBands, bands: list[list[Band]], multipliers: Multipliers, budget: Budget
    ) -> None:
        problem, self._flows = flows.problem, flows
        count, change = len(problem), problem.flow_change
        self._block = change.steps if change else 1
        prices = np.zeros((2, count, self._block)) if multipliers.change is None else multipliers.change
        self._on_flows = prices.sum(axis=2)
        """The multipliers on each step's greatest flow, and on its least."""
        self._on_past = np.zeros((2, count + 1, self._block))
        """At each step's start, the multipliers on the least and the greatest flow of the last 1, 2… steps."""
        for back in range(1, min(self._block, count - 1) + 1):
            self._on_flows[:, :-back] += prices[::-1, back:, back - 1]
            for ahead in range(back):
                self._on_past[:, : count - ahead, self._block - 1 - ahead] += prices[:, ahead:, back - 1]
        limit = change.m3s + 2 * problem.flow_rounding if change else 0
        self._granted = limit * np.cumsum(prices.sum(axis=(0, 2))[::-1])[::-1]
        """The Lagrangian's constant, from each step on."""
        states = StateSpace(problem, [StateRelaxation()] * len(problem.sizes), flows.buckets)
        self._solve(problem, flows.buckets, states, bands, multipliers, budget)
        self.root -= self._granted[0]

    @property
    def rows(self) -> int:
        return self._flows.count - self._flows.window + 1

    def _first_rows(self) -> Ints:
        return np.arange(self.rows)

    def cost_to_go(
        self, step: int, state: Ints, volume: Array, peak: Array, past: Array | None = None
    ) -> Array:
        if past is None or self.problem.flow_change is None:
            return super().cost_to_go(step, state, volume, peak, past)
        flows, slack = self._flows, self.problem.flow_slack
        low, high = flows_since(past, (step - 1) % self._block + 1)
        last = ((low + slack) / flows.width_m3s).astype(np.int64).clip(0, self.rows - 1)
        first = (((high - slack) / flows.width_m3s).astype(np.int64) - flows.window + 1).clip(0, last)
        windows = np.minimum(first + np.arange((last - first).max(initial=0) + 1)[:, None], last)
        cost = super().cost_to_go(step, windows, volume, peak, past) - self._granted[step]
        for back in np.flatnonzero(self._on_past[:, step].any(axis=0)).tolist():
            low, high = flows_since(past, back + 1)
            cost += self._on_past[1, step, back] * high - self._on_past[0, step, back] * low
        return cost

    def _before(
        self, step: int, layer: Array, floor: float, value: float, top_kw: float
    ) -> tuple[Array, float]:
        if floor == np.inf:
            return layer, floor
        flows, rows, buckets = self._flows, self.rows, len(self.buckets)
        cost, (low, high) = flows.cost(step, value, tuple(self._on_flows[:, step]), top_kw), flows.moves(step)
        after, new_block = layer.reshape(-1, rows, buckets), not step % self._block
        reached = least_of_next(after, int((high - low).max()) + 1)
        before, way = np.full(after.shape, np.inf), np.empty((len(after), flows.window, buckets))
        for band, (least, most) in enumerate(zip(low.tolist(), high.tolist(), strict=True)):
            first, end = max(-most, 0), min(buckets - least, buckets)
            if first >= end:
                continue
            windows = slice(max(band - flows.window + 1, 0), min(band + 1, rows))
            ahead = reached[most - least][:, windows, first + most : end + most]
            ahead = ahead.min(axis=1, keepdims=True) if new_block else ahead
            found = np.add(ahead, cost[band, first:end], out=way[:, : ahead.shape[1], first:end])
            own = before[:, windows, first:end]
            np.minimum(own, found, out=own)
        return before.reshape(layer.shape), -np.inf

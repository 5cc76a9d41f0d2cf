"""Where each choice can take a bucket of volumes in one step, and the least that it can cost."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.duty_table import Ranges
from planner.operation.hourly.problem import ROUNDING, Problem

WIDTHS = np.array([1, 2, 3, *(4 << power for power in range(28))])
"""A move's targets are rounded up to one of these numbers of buckets."""


@dataclass(frozen=True)
class Buckets:
    """Equal spans of volume that cover the storage."""

    edges: Array
    give: float
    """m³ by which they pass the storage's limits."""

    def __len__(self) -> int:
        return len(self.edges) - 1

    def place(self, volume: Array) -> Array:
        return np.asarray((volume - self.edges[0]) * (len(self) / (self.edges[-1] - self.edges[0])))


def choice_ranges(problem: Problem, step: int, buckets: Buckets) -> Ranges:
    """A row for each choice, and a column for each bucket, or one for all. A barred choice has a NaN flow."""
    plant, varies = problem.plant, problem.storage.sets_level
    if not varies:
        flow, power = (each[:, None] for each in problem.duties(step, 0))
        return plant.table.widened(problem.mode, Ranges(flow, flow, power, power, np.zeros((1, 1))))
    found, rows = plant.table.ranges(problem.modes, plant.lift(step, buckets.edges)), problem.mode_row
    usable = (found.least_kw <= problem.horizon.cap_kw[step] * (1 + ROUNDING)) & (
        found.most_spare + plant.suction[step] >= 0
    )
    most_flow = np.where(usable[rows] & problem.staffed(step)[:, None], found.most_flow[rows], np.nan)
    return Ranges(
        found.least_flow[rows], most_flow, found.least_kw[rows], found.most_kw[rows], np.zeros((1, 1))
    )


class Moves:
    """For one situation and one demand."""

    def __init__(self, problem: Problem, step: int, buckets: Buckets, ranges: Ranges) -> None:
        horizon, last = problem.horizon, len(buckets) - 1
        self._hours, self._buckets = horizon.hours, buckets
        self._usable = ~np.isnan(ranges.most_flow)
        self._least_kw, self._most_kw, least_flow, most_flow = (
            np.where(self._usable, each, 0)
            for each in (ranges.least_kw, ranges.most_kw, ranges.least_flow, ranges.most_flow)
        )
        self._least_gain, self._most_gain = (
            (flow - horizon.demand[step]) * horizon.seconds for flow in (least_flow, most_flow)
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
            allowed = self._usable & (self._least_kw <= top_kw * (1 + ROUNDING))
            gain = np.broadcast_to(
                np.where(allowed, self._most_gain, -np.inf).max(axis=0), len(self._buckets)
            )
            reach = np.maximum.accumulate(self._buckets.edges[1:] + gain)
            self._bands[top_kw] = np.where(allowed, 0, np.inf), gain, reach
        return self._bands[top_kw]

    def cost(self, price: float, value: float, top_kw: float) -> Array:
        """The energy's cost less the worth of the water gained, or infinity."""
        power = self._least_kw if price >= 0 else self._most_kw
        gain = self._most_gain if value >= 0 else self._least_gain
        return np.asarray(price * self._hours * power - value * gain + self._under(top_kw)[0])

    def floor(self, after: float, top_kw: float) -> float:
        """The least volume from which the step can end at `after` or above."""
        _, gain, reach = self._under(top_kw)
        bucket = 0 if reach[0] >= after else int(reach.searchsorted(after))
        return max(after - gain[bucket], self._buckets.edges[bucket]) if bucket < len(reach) else np.inf

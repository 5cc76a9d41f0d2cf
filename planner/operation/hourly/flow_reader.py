"""The duty table, one figure at a time, for the loops in which each volume follows from the last."""

import math
from bisect import bisect_right

from planner.operation.hourly.problem import Problem

Polyline = tuple[list[float], list[float]]
_MOST_PARTS = 64
_FURTHEST = 1 / 16
"""The share of the storage's range that one part of an interval may cross."""


class FlowReader:
    """`lift` is the horizon's. Beyond the lifts at which a mode has a duty, it has the nearest one's flow."""

    def __init__(self, problem: Problem) -> None:
        self._table, self._curves, levels = problem.table, dict[int, Polyline](), problem.levels
        self._levels = (levels[0].tolist(), levels[1].tolist()) if levels else None
        self._furthest_m3 = _FURTHEST * (problem.max_m3 - problem.min_m3)

    def flow(self, mode: int, lift: float, volume: float) -> float:
        if not mode:
            return 0.0
        if mode not in self._curves:
            lifts, flows = self._table.curve(mode)
            self._curves[mode] = (lifts, flows) if lifts else ([0.0], [0.0])
        return _between(self._curves[mode], lift + _between(self._levels, volume) if self._levels else lift)

    def mean_flow(self, mode: int, lift: float, volume: float, demand: float, seconds: float) -> float:
        """While the level moves. Each part of the time is solved exactly for a flow that is linear in the volume."""
        if not (mode and seconds and self._levels):
            return self.flow(mode, lift, volume)
        left, now = seconds, volume
        while left > 0 and (surplus := self.flow(mode, lift, now) - demand):
            time = min(left, max(self._furthest_m3 / abs(surplus), seconds / _MOST_PARTS))
            # Two thirds of the way along, a chord makes up for the curve's bend as well.
            fall = surplus + demand - self.flow(mode, lift, now + surplus * time * 2 / 3)
            decay = 1.5 * fall / surplus
            now += surplus * time * (-math.expm1(-decay) / decay if decay > 1e-12 else 1)
            left -= time
        return demand + (now - volume) / seconds


def _between(line: Polyline, x: float) -> float:
    """
    >>> _between(([0, 2], [10, 20]), 0.5), _between(([0, 2], [10, 20]), 3)
    (12.5, 20)
    """
    xs, ys = line
    place = bisect_right(xs, x)
    if place == 0 or place == len(xs):
        return ys[-1 if place else 0]
    return ys[place - 1] + (ys[place] - ys[place - 1]) * (x - xs[place - 1]) / (xs[place] - xs[place - 1])

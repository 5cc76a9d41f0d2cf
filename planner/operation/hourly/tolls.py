"""A toll on each start, by day and pool, for limits on starts that the bound has no room to count.

The tolls on the whole allowance are refunded, so a schedule within the limit never pays more than it gets back
and the bound stays true. These are Lagrange multipliers: each rises while its day's starts are over the limit.
"""

from collections.abc import Callable

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.hourly.bound import Bound
from planner.operation.hourly.problem import Problem


class Tolls:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._day = problem, problem.horizon.day - problem.horizon.day[0]
        shape = (self._day[-1] + 1, len(problem.pools))
        self._best, self._stride, self._way = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._crossed = np.zeros(shape, dtype=bool)

    def by_step(self, tolled: Flags) -> Array:
        return np.asarray(self._best[self._day] * tolled)

    def tune(self, bound_with: Callable[[Array], Bound], tolled: Flags, passes: int) -> float:
        """Each toll moves by its own stride, which doubles until it first overshoots and halves at each turn.

        Returns how much the bound rose.
        """
        allowance = np.array(self._problem.sizes) * (self._problem.max_starts or 0)
        tolls, roots = self._best * tolled, []
        for _ in range(passes):
            bound = bound_with(tolls[self._day])
            if bound.root == np.inf:
                return 0
            roots.append(bound.root)
            if bound.root >= max(roots):
                self._best = tolls
            starts = np.zeros(tolls.shape)
            np.add.at(starts, self._day, _relaxed_starts(bound))
            way = np.sign(starts - allowance) * tolled * ((starts > allowance) | (tolls > 0))
            if not way.any():
                break
            turned = way * self._way < 0
            self._crossed |= turned
            growth = np.where(turned, 0.5, np.where(way == 0, 1, np.where(self._crossed, 1.2, 2)))
            first = abs(bound.root) / len(self._problem) / sum(self._problem.sizes) / 4
            self._stride = np.where(self._stride > 0, self._stride * growth, first * (way != 0))
            self._way = np.where(way == 0, self._way, way)
            tolls = np.maximum(tolls + way * self._stride, 0)
        return max(roots) - roots[0]


def _relaxed_starts(bound: Bound) -> Array:
    """The starts in each step and pool, along the path that the bound finds cheapest."""
    problem, horizon, edges = bound.problem, bound.problem.horizon, bound.buckets.edges
    found, day = np.zeros((len(problem), len(bound.states.pools))), horizon.day.tolist()
    volume, peak, states, width = problem.storage.initial_m3, 0.0, None, edges[1] - edges[0]
    for step in range(len(problem) - 1):
        flow, power = problem.duties(step, volume)
        ends = volume + (flow - horizon.demand[step]) * horizon.seconds
        cost = horizon.price[step] * horizon.hours * power + problem.demand_charge * np.maximum(
            power - peak, 0
        )
        after, starts = [], np.zeros(problem.counts.shape)
        for index, (pool, counts) in enumerate(zip(bound.states.pools, problem.counts.T, strict=True)):
            own = pool.settled[counts]
            if states and pool.memory.run:
                own, starts[:, index] = (
                    pool.following[states[index], counts],
                    pool.starts[states[index], counts],
                )
                cost = np.where(pool.barred[states[index], counts], np.inf, cost)
            after.append(own if day[step] == day[step + 1] else pool.next_day[own])
        cost = cost + starts @ (problem.start_cost + bound.tolls[step])
        peaks = np.maximum(power, peak) * (problem.month[step] == problem.month[step + 1])
        # The bound lets a volume slip within its bucket, so this path must be allowed to as well.
        inside = np.clip(ends, bound.floor(step + 1), edges[-1])
        cost = cost + bound.ahead(step + 1, np.array(bound.states.strides) @ np.array(after), inside, peaks)
        cost = cost + (inside - ends) * bound.values[-1, step + 1]
        cost = np.where(np.abs(inside - ends) <= width, cost, np.inf)
        choice = int(cost.argmin() if cost.min() < np.inf else np.nanargmin(np.abs(inside - ends)))
        volume, peak, found[step] = inside[choice], peaks[choice], starts[choice]
        states = [int(own[choice]) for own in after]
    return found

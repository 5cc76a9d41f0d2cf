"""The bound's Lagrange multipliers: the value of water, and a price on starts.

The bound is true whatever they are, if those on starts are not negative. Good ones make it tight.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.budget import Budget
from planner.operation.hourly.problem import Problem, numbered
from planner.operation.hourly.search.bound import Bound
from planner.supply.costing import GRID

_MOST_HULLS = 400
Segments = list[tuple[float, float]]
"""Of a convex cost of pumping: weighted kWh for a m³, and the m³ to be had at that rate in a step."""


def water_values(problem: Problem, volume: Array, cap_kw: Array, budget: Budget) -> Array:
    """What a stored m³ is worth at each step's start and at the end: the duals of the linear relaxation.

    There, units may run for any share of a step, at the heads of `volume`. The least cost of holding a volume is
    then convex, so it is a sorted list of segments. Each step adds its own, buys the cheapest to meet its demand,
    and forgoes the dearest, which the storage has no room for.
    """
    rates: list[float] = []
    amounts: list[float] = []
    held, offered, limits = problem.initial_m3, 0.0, []
    draws = (problem.demand * problem.seconds).tolist()
    prices = problem.supply.weightings.level.tolist()
    extras = [0.0] * len(draws) if problem.water_price is None else problem.water_price.tolist()
    ends = (each.tolist() for each in problem.ends)
    steps = zip(pumping_segments(problem, volume, cap_kw, budget), prices, extras, draws, *ends, strict=True)
    for step, ((forced, segments), price, extra, draw, least, most) in enumerate(steps):
        if not step % 256:
            budget.tick()
        for energy, amount in segments:
            place = bisect_left(rates, rate := energy * price + extra)
            if place < len(rates) and rates[place] == rate:
                amounts[place] += amount
            else:
                rates.insert(place, rate)
                amounts.insert(place, amount)
            offered += amount
        need = max(least - held - forced + draw, 0)
        held += need + forced - draw
        offered = max(offered - need, 0)
        excess = max(held + offered - most, 0)
        held, offered = min(held, most), max(offered - excess, 0)
        limits.append((_take(rates, amounts, need, 0, -np.inf), _take(rates, amounts, excess, -1, np.inf)))
    values = [0.0]
    for least, most in reversed(limits):
        values.append(min(max(values[-1], least), most))
    return np.array([values[-1], *values[:0:-1]])


def _take(rates: list[float], amounts: list[float], wanted: float, end: int, rate: float) -> float:
    """Remove a volume from one end of the segments, and return the last rate touched."""
    while wanted > 0 and rates:
        rate = rates[end]
        if amounts[end] > wanted:
            amounts[end] -= wanted
            break
        wanted -= amounts.pop(end)
        rates.pop(end)
    return rate


def pumping_segments(
    problem: Problem, volume: Array, cap_kw: Array, budget: Budget
) -> list[tuple[float, Segments]]:
    """For each step: the m³ that it must pump, and the segments beyond."""
    weightings = problem.supply.weightings
    pricing = (weightings.number, weightings.level < 0)
    lift = np.nan_to_num(problem.lift_at(slice(None), volume))
    kind, firsts = numbered(problem.step_class, lift, cap_kw, *pricing)
    if len(firsts) > _MOST_HULLS:
        band = ((lift - lift.min()) / (np.ptp(lift) + 1e-9) * 100).round()
        kind, firsts = numbered(problem.availability, band, np.minimum(cap_kw, problem.cap_kw), *pricing)
    segments = []
    for step in firsts.tolist():
        budget.tick()
        flow, power = problem.duties(step, volume[step])
        usable = (flow > 0) & (power[GRID] <= cap_kw[step])
        weighted = weightings.weights[weightings.number[step]] @ power
        sign = -1 if weightings.level[step] < 0 else 1
        pumped = flow[usable] * problem.seconds
        hull = _lower_hull(pumped, sign * weighted[usable] * problem.supply.hours)
        forced = float(pumped.min()) if np.isnan(flow[0]) and len(pumped) else 0.0
        segments.append((forced, [(sign * rate, amount) for rate, amount in hull]))
    found = [segments[each] for each in kind.tolist()]
    if problem.flow_limits is None and not any(forced for forced, _ in segments):
        return found
    limits = np.multiply(problem.flow_limits or [[0], [np.inf]], np.full(len(problem), problem.seconds))
    return [
        _between(hull, max(forced, least), most)
        for (forced, hull), (least, most) in zip(found, limits.T.tolist(), strict=True)
    ]


def _between(segments: Segments, least: float, most: float) -> tuple[float, Segments]:
    """
    >>> _between([(1, 10), (2, 10), (3, 10)], 12, 25)
    (12, [(2, 8.0), (3, 5.0)])
    """
    found, total = Segments(), 0.0
    for rate, amount in segments:
        if (part := min(total + amount, most) - max(total, least)) > 0:
            found.append((rate, part))
        total += amount
    return min(least, total), found


def _lower_hull(x: Array, y: Array) -> Segments:
    """The slopes and widths of the lower convex hull, from the origin.

    >>> _lower_hull(np.array([1.0, 2.0, 3.0]), np.array([2.0, 2.0, 5.0]))
    [(1.0, 2.0), (3.0, 1.0)]
    """
    hull = []
    while len(x):
        slopes = y / x
        best = int(slopes.argmin())
        hull.append((float(slopes[best]), float(x[best])))
        beyond = x > x[best] * (1 + 1e-9)
        x, y = x[beyond] - x[best], y[beyond] - y[best]
    return hull


class StartMultipliers:
    """By day and group, for limits on starts that the bound has no room to count.

    The bound pays the multiplier on each start, and gets it back on every start that is allowed. A schedule within
    the limit gets back no less than it pays, so the bound stays true.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._day = problem, problem.day
        shape = (self._day[-1] + 1, len(problem.sizes))
        self._best, self._stride, self._direction = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._crossed = np.zeros(shape, dtype=bool)

    def by_step(self, priced: Flags) -> Array:
        return np.asarray(self._best[self._day] * priced)

    def tune(self, bound_with: Callable[[Array], Bound], priced: Flags, passes: int) -> float:
        """Subgradient ascent, by its signs: a multiplier rises while its day's starts are over the limit.

        Each has its own stride, which doubles until it first overshoots and halves at each turn. Returns how much
        the bound rose.
        """
        allowance = np.array(self._problem.sizes) * (self._problem.max_starts or 0)
        multipliers, roots = self._best * priced, []
        for _ in range(passes):
            bound = bound_with(multipliers[self._day])
            if bound.root == np.inf:
                return 0
            roots.append(bound.root)
            if bound.root >= max(roots):
                self._best = multipliers
            starts = np.zeros(multipliers.shape)
            np.add.at(starts, self._day, _relaxed_starts(bound))
            direction = np.sign(starts - allowance) * priced * ((starts > allowance) | (multipliers > 0))
            if not direction.any():
                break
            turned = direction * self._direction < 0
            self._crossed |= turned
            growth = np.where(turned, 0.5, np.where(direction == 0, 1, np.where(self._crossed, 1.2, 2)))
            first = abs(bound.root) / len(self._problem) / sum(self._problem.sizes) / 4
            self._stride = np.where(self._stride > 0, self._stride * growth, first * (direction != 0))
            self._direction = np.where(direction == 0, self._direction, direction)
            multipliers = np.maximum(multipliers + direction * self._stride, 0)
        return max(roots) - roots[0]


def _relaxed_starts(bound: Bound) -> Array:
    """The starts in each step and group, along the path that the bound finds cheapest."""
    problem, supply, edges = bound.problem, bound.problem.supply, bound.buckets.edges
    found, day = np.zeros((len(problem), len(bound.states.groups))), problem.day.tolist()
    volume, peak, states, width = problem.initial_m3, 0.0, None, edges[1] - edges[0]
    for step in range(len(problem) - 1):
        flow, power = problem.duties(step, volume)
        if problem.level_moves:
            # The path only steers the multipliers, so the midpoint rule is near enough.
            middle = volume + np.nan_to_num(flow - problem.demand[step]) * problem.seconds / 2
            flow, power = problem.read(
                step, slice(None), problem.lift_at(step, middle), problem.suction[step]
            )
        ends = volume + (flow - problem.demand[step]) * problem.seconds
        cost = supply.energy_cost(step, power) + supply.demand_rate * np.maximum(power[GRID] - peak, 0)
        after, starts = [], np.zeros(problem.counts.shape)
        for index, (group, counts) in enumerate(zip(bound.states.groups, problem.counts.T, strict=True)):
            own = group.settled[counts]
            if states and group.relaxation.run:
                own, starts[:, index] = (
                    group.following[states[index], counts],
                    group.starts[states[index], counts],
                )
                cost = np.where(group.barred[states[index], counts], np.inf, cost)
            after.append(own if day[step] == day[step + 1] else group.next_day[own])
        cost = cost + starts @ (supply.start_cost + bound.start_multipliers[step])
        peaks = np.maximum(power[GRID], peak) * (problem.month[step] == problem.month[step + 1])
        # The bound lets a volume slip within its bucket, so this path must be allowed to as well.
        inside = np.clip(ends, bound.floor(step + 1), edges[-1])
        cost = cost + bound.cost_to_go(
            step + 1, np.array(bound.states.strides) @ np.array(after), inside, peaks
        )
        cost = cost + (inside - ends) * bound.values[-1, step + 1]
        cost = np.where(np.abs(inside - ends) <= width, cost, np.inf)
        choice = int(cost.argmin() if cost.min() < np.inf else np.nanargmin(np.abs(inside - ends)))
        volume, peak, found[step] = inside[choice], peaks[choice], starts[choice]
        states = [int(own[choice]) for own in after]
    return found

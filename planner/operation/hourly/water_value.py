"""What a stored m³ is worth at each step, if units could run for any share of a step.

These are the duals of the linear relaxation. The bound is true whatever they are; good ones make it tight.
"""

from bisect import bisect_left

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.hourly.clock import Clock
from planner.operation.hourly.problem import Problem, numbered

_MOST_SITUATIONS = 400
Offers = list[tuple[float, float]]
"""kWh for a m³, and the m³ to be had at that rate in a step."""


def water_values(problem: Problem, volume: Array, cap_kw: Array, clock: Clock) -> Array:
    """A value for each step's start, and one for the end. The heads are those of `volume`.

    The least cost of holding a volume is convex, so it is a sorted list of offers. Each step adds its own,
    buys the cheapest to meet its demand, and forgoes the dearest, which the storage has no room for.
    """
    horizon, storage = problem.horizon, problem.storage
    rates: list[float] = []
    amounts: list[float] = []
    held, offered, limits = storage.initial_m3, 0.0, []
    draws = (horizon.demand * horizon.seconds).tolist()
    steps = zip(_offers(problem, volume, cap_kw, clock), horizon.price.tolist(), draws, strict=True)
    for step, (offers, price, draw) in enumerate(steps):
        if not step % 256:
            clock.tick()
        for energy, amount in offers:
            place = bisect_left(rates, rate := energy * price)
            if place < len(rates) and rates[place] == rate:
                amounts[place] += amount
            else:
                rates.insert(place, rate)
                amounts.insert(place, amount)
            offered += amount
        need = max((storage.initial_m3 if step == len(draws) - 1 else storage.min_m3) - held + draw, 0)
        held += need - draw
        offered = max(offered - need, 0)
        excess = max(held + offered - storage.max_m3, 0)
        offered -= excess
        limits.append((_take(rates, amounts, need, 0, -np.inf), _take(rates, amounts, excess, -1, np.inf)))
    values = [0.0]
    for least, most in reversed(limits):
        values.append(min(max(values[-1], least), most))
    return np.array([values[-1], *values[:0:-1]])


def _take(rates: list[float], amounts: list[float], wanted: float, end: int, rate: float) -> float:
    """Remove a volume from one end of the offers, and return the last rate touched."""
    while wanted > 0 and rates:
        rate = rates[end]
        if amounts[end] > wanted:
            amounts[end] -= wanted
            break
        wanted -= amounts.pop(end)
        rates.pop(end)
    return rate


def _offers(problem: Problem, volume: Array, cap_kw: Array, clock: Clock) -> list[Offers]:
    horizon = problem.horizon
    lift = np.nan_to_num(problem.plant.lift(slice(None), volume))
    kind, firsts = numbered(problem.situation, lift, cap_kw, horizon.price < 0)
    if len(firsts) > _MOST_SITUATIONS:
        band = ((lift - lift.min()) / (np.ptp(lift) + 1e-9) * 100).round()
        kind, firsts = numbered(problem.staffing, band, np.minimum(cap_kw, horizon.cap_kw), horizon.price < 0)
    offers = []
    for step in firsts.tolist():
        clock.tick()
        flow, power = problem.duties(step, volume[step])
        usable = (flow > 0) & (power <= cap_kw[step])
        sign = -1 if horizon.price[step] < 0 else 1
        hull = _lower_hull(flow[usable] * horizon.seconds, sign * power[usable] * horizon.hours)
        offers.append([(sign * rate, amount) for rate, amount in hull])
    return [offers[each] for each in kind.tolist()]


def _lower_hull(x: Array, y: Array) -> Offers:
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

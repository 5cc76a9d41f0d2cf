"""The hours of each mode in each price class of a day, at least cost: PuLP on HiGHS."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.season.candidates import SAME, CandidateModes
from planner.operation.season.linear import LinearTerms, minimise, new_problem, weighted_sum
from planner.operation.season.peaks import best_ceilings
from planner.supply.costing import SeasonSupply


def cheapest_hours(
    candidates: Sequence[CandidateModes], supply: SeasonSupply
) -> list[tuple[CandidateModes, Array]]:
    """For each period, its modes and their hours a day: a row for each mode, a column for each price class."""
    if supply.demand_rate:
        ceilings = best_ceilings(candidates, supply)
        candidates = [each[each.grid_kw <= top] for each, top in zip(candidates, ceilings, strict=True)]
    hulls = [each.on_hull() for each in candidates]
    hours = {index: _forced(hull, supply, supply.hours[index]) for index, hull in enumerate(hulls)}
    if free := [index for index, found in hours.items() if found is None]:
        problem = new_problem()
        variables = {index: _day(problem, index, hulls[index].share, supply.hours[index]) for index in free}
        # Periods are independent here, so each is scaled on its own.
        costs = {index: supply.relative_cost(hulls[index].weighted_kw) for index in free}
        minimise(problem, [term for index in free for term in _energy_cost(variables[index], costs[index])])
        for index in free:
            solved = np.array([[variable.varValue for variable in row] for row in variables[index]])
            solved = np.where(solved > 1e-9, solved, 0)
            hours[index] = _fewest_modes(hulls[index], costs[index], supply.hours[index], solved)
    return [(hull, np.asarray(hours[index])) for index, hull in enumerate(hulls)]


def _forced(hull: CandidateModes, supply: SeasonSupply, class_hours: Array) -> Array | None:
    """The hours, where the water balance leaves no choice of flow."""
    share = hull.share
    if len(share) == 1:
        return class_hours[None]
    if share[0] >= 1 or share[-1] <= 1:
        off = np.abs(share - 1)[:, None]
        cost = np.where(off < off.min() + SAME / 10, supply.relative_cost(hull.weighted_kw), np.inf)
        return np.asarray((np.arange(len(share))[:, None] == cost.argmin(axis=0)) * class_hours)
    if len(share) == 2 and len(class_hours) == 1:
        upper = 24 * (1 - share[0]) / (share[1] - share[0])
        return np.array([[24 - upper], [upper]])
    return None


def _day(problem: Any, period: int, shares: Array, class_hours: Array) -> list[list[Any]]:
    """One day's hours: they fill each price class, and deliver the day's volume."""
    hours = [
        [problem.add_variable(f"h_{period}_{mode}_{zone}", lowBound=0) for zone in range(len(class_hours))]
        for mode in range(len(shares))
    ]
    for zone, length in enumerate(class_hours):
        problem += weighted_sum([(row[zone], 1) for row in hours]) == float(length)
    problem += weighted_sum([(h, share) for row, share in zip(hours, shares, strict=True) for h in row]) == 24
    return hours


def _energy_cost(hours: list[list[Any]], cost: Array) -> LinearTerms:
    return [(hours[mode][zone], float(value)) for (mode, zone), value in np.ndenumerate(cost)]


def _fewest_modes(hull: CandidateModes, cost: Array, class_hours: Array, hours: Array) -> Array:
    """One mode if that costs no more than `hours`; else two, the nearest in flow; else `hours`."""
    share, least = hull.share, (cost * hours).sum() * (1 + 1e-9)
    steady = np.outer(share == 1, class_hours)
    if steady.any() and (cost * steady).sum() <= least:
        return steady
    low, high = np.nonzero((share < 1)[:, None] & (share > 1))
    needed = 24 * (1 - share[low]) / (share[high] - share[low])
    # The mode of more power takes the cheapest hours. The classes are in rising order of price.
    cheaper = np.cumsum(class_hours) - class_hours
    ahead = np.where((hull.grid_kw[high] >= hull.grid_kw[low])[:, None], cheaper, 24 - cheaper - class_hours)
    high_hours = np.clip(needed[:, None] - ahead, 0, class_hours)
    totals = (cost[high] * high_hours + cost[low] * (class_hours - high_hours)).sum(axis=1)
    if not len(tied := np.flatnonzero(totals <= least)):
        return hours
    best = tied[(share[high] - share[low])[tied].argmin()]
    pair = np.zeros(hours.shape)
    pair[high[best]], pair[low[best]] = high_hours[best], class_hours - high_hours[best]
    return pair

"""The best set of measures for a budget: a multiple-choice knapsack."""

import math
from collections.abc import Sequence
from itertools import pairwise

from planner.operation.season.hours import minimise, new_problem

CostAndGain = tuple[float, float]


def best_choices(options: Sequence[Sequence[CostAndGain]], budget: float) -> dict[int, int]:
    """At most one option of each station, by their indices, for the greatest gain within the budget.

    >>> best_choices([[(6, 7)], [(5, 5)], [(5, 5), (9, 8)]], 10)
    {1: 0, 2: 0}
    """
    # Taking nothing is an option too, under the index −1.
    open_ = [
        {-1: (0.0, 0.0)} | {index: each for index, each in enumerate(own) if each[0] <= budget}
        for own in options
    ]
    rate, greedy = _greedy(open_, budget)
    chosen = dict(enumerate(greedy))
    if rate:
        # Lagrangian bound: an option that loses more against its station's best than the greedy set may lack of the
        # optimum is in no better set. That settles all but a few stations before the solver starts.
        worth = [{index: gain - rate * cost for index, (cost, gain) in own.items()} for own in open_]
        bound = rate * budget + math.fsum(max(own.values()) for own in worth)
        gap = bound - math.fsum(open_[station][index][1] for station, index in chosen.items()) + 1e-9 * bound
        core = {}
        for station, own in enumerate(worth):
            near = [index for index, value in own.items() if value >= max(own.values()) - gap]
            if len(near) > 1:
                core[station] = {index: open_[station][index] for index in near}
        settled = math.fsum(
            open_[station][index][0] for station, index in chosen.items() if station not in core
        )
        chosen |= _solved(core, budget - settled) if core else {}
    return {station: index for station, index in chosen.items() if index >= 0}


def _greedy(options: list[dict[int, CostAndGain]], budget: float) -> tuple[float, list[int]]:
    """Steps along each station's convex hull, the best first. Also the gain for its cost of the first that does not
    fit, or 0 where all do."""
    steps = [
        ((own[after][1] - own[before][1]) / (own[after][0] - own[before][0]), station, before, after)
        for station, own in enumerate(options)
        for before, after in pairwise(_hull(own))
    ]
    rate, chosen, left = 0.0, [-1] * len(options), budget
    for slope, station, before, after in sorted(steps, key=lambda step: -step[0]):
        if chosen[station] != before:
            continue
        if (cost := options[station][after][0] - options[station][before][0]) <= left:
            chosen[station], left = after, left - cost
        else:
            rate = rate or slope
    return rate, chosen


def _hull(own: dict[int, CostAndGain]) -> list[int]:
    hull = [-1]
    while True:
        cost, gain = own[hull[-1]]
        slopes = {index: (g - gain) / (c - cost) for index, (c, g) in own.items() if c > cost and g > gain}
        if not slopes:
            return hull
        hull.append(max(slopes, key=slopes.__getitem__))


def _solved(options: dict[int, dict[int, CostAndGain]], budget: float) -> dict[int, int]:
    import pulp

    problem = new_problem()
    taken = {
        (station, index): problem.add_variable(f"take_{station}_{index + 1}", 0, 1, "Integer")
        for station, own in options.items()
        for index in own
    }
    for station, own in options.items():
        problem += pulp.lpSum(taken[station, index] for index in own) == 1
    # Scaled, so that the solver's tolerances mean the same in any currency.
    scale = 1e6 / max(cost for own in options.values() for cost, _gain in own.values())
    spent = (each * (scale * options[station][index][0]) for (station, index), each in taken.items())
    problem += pulp.lpSum(spent) <= scale * budget
    minimise(problem, [(each, -options[station][index][1]) for (station, index), each in taken.items()])
    return {station: index for (station, index), each in taken.items() if each.varValue > 0.5}

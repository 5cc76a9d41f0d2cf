"""The best set of measures for a budget: a multiple-choice knapsack."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from planner.operation.season.hours import new_problem

CostAndGain = tuple[float, float]

_NEAR_ENOUGH = 1e-4
"""A share of the gain. It is the solver's own, too."""
_SOLVER_LIMIT_S = 2.0


class BestChoices(NamedTuple):
    chosen: dict[int, int]
    """The option's index, by its station's."""
    may_lack: float = 0
    """Where the solver ran out of time: the share by which another set may gain more."""


def best_choices(options: Sequence[Sequence[CostAndGain]], budget: float) -> BestChoices:
    """At most one option of each station, for the greatest gain within the budget.

    >>> best_choices([[(6, 7)], [(5, 5)], [(5, 5), (9, 8)]], 10).chosen
    {1: 0, 2: 0}
    """
    # Taking nothing is an option too, under the index −1.
    offers = [
        {-1: (0.0, 0.0)} | {index: each for index, each in enumerate(own) if each[0] <= budget}
        for own in options
    ]

    def total(chosen: dict[int, int], part: int) -> float:
        return math.fsum(offers[station][index][part] for station, index in chosen.items())

    rate, greedy = _greedy(offers, budget)
    chosen, proven = dict(enumerate(greedy)), True
    worth = [{index: gain - rate * cost for index, (cost, gain) in own.items()} for own in offers]
    bound = rate * budget + math.fsum(max(own.values()) for own in worth)
    if (gap := bound - total(chosen, 1)) > _NEAR_ENOUGH * bound:
        # By this Lagrangian bound, an option that loses more than the gap against its station's best is in no better
        # set. That settles all but a few stations before the solver starts.
        near = (
            {index: offers[station][index] for index in own if own[index] >= max(own.values()) - 1.001 * gap}
            for station, own in enumerate(worth)
        )
        core = {station: own for station, own in enumerate(near) if len(own) > 1}
        settled = {station: index for station, index in chosen.items() if station not in core}
        solved, proven = _solved(core, budget - total(settled, 0)) if core else ({}, True)
        if total(better := settled | solved, 1) > total(chosen, 1) and total(better, 0) <= budget * (
            1 + 1e-12
        ):
            chosen = better
    taken = {station: index for station, index in chosen.items() if index >= 0}
    return BestChoices(taken, 0 if proven else bound / total(chosen, 1) - 1)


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


def _solved(options: dict[int, dict[int, CostAndGain]], budget: float) -> tuple[dict[int, int], bool]:
    """The best choices that were found in the time, and whether they are known to be the best."""
    import highspy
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
    problem += pulp.lpSum(each * -options[station][index][1] for (station, index), each in taken.items())
    problem.solve(pulp.HiGHS(msg=False, timeLimit=_SOLVER_LIMIT_S))
    chosen = {station: index for (station, index), each in taken.items() if (each.varValue or 0) > 0.5}
    # PuLP 3 calls an early stop optimal, so HiGHS itself is asked.
    return chosen, problem.solverModel.getModelStatus() == highspy.HighsModelStatus.kOptimal

"""The hours of each mode in each price class of a day, at least cost: PuLP on HiGHS."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.season.candidates import Choices
from planner.operation.season.conditions import Conditions
from planner.operation.season.linear import minimise, new_problem, weighted
from planner.operation.season.peaks import best_ceilings
from planner.station.tariff import Tariff
from planner.supply.costing import PriceClasses, price_classes

_LEAST_FACTOR = 1e-5
"""Free hours get a token price, so that energy still decides between plans of equal cost."""


def cheapest_hours(
    choices: Sequence[Choices], conditions: Conditions, tariff: Tariff
) -> list[tuple[Choices, Array]]:
    """For each period, its modes and their hours a day: a row for each mode, a column for each price class."""
    classes = price_classes(tariff)
    if tariff.demand_charge:
        ceilings = best_ceilings(choices, conditions, tariff, classes)
        choices = [each[each.power_kw <= ceiling] for each, ceiling in zip(choices, ceilings, strict=True)]
    choices = [each.on_hull() for each in choices]
    hours = {index: _forced(each, classes) for index, each in enumerate(choices)}
    if free := [index for index, found in hours.items() if found is None]:
        problem = new_problem()
        variables = {index: _day(problem, index, choices[index], classes) for index in free}
        # Periods are independent here, so each is scaled on its own.
        minimise(
            problem,
            [t for i in free for t in _energy_cost(variables[i], _relative_cost(choices[i], classes))],
        )
        for index in free:
            solved = np.array([[variable.varValue for variable in row] for row in variables[index]])
            hours[index] = _fewest_modes(choices[index], classes, np.where(solved > 1e-9, solved, 0))
    return [(each, np.asarray(hours[index])) for index, each in enumerate(choices)]


def _forced(choices: Choices, classes: PriceClasses) -> Array | None:
    """The hours, where the water balance leaves no choice."""
    share = choices.share
    if len(share) == 1 or 1 in (share[0], share[-1]):
        return np.outer(np.arange(len(share)) == np.abs(share - 1).argmin(), classes.hours)
    if len(share) == 2 and len(classes.hours) == 1:
        upper = 24 * (1 - share[0]) / (share[1] - share[0])
        return np.array([[24 - upper], [upper]])
    return None


def _relative_cost(choices: Choices, classes: PriceClasses) -> Array:
    return np.outer(choices.power_kw / choices.power_kw.max(), np.maximum(classes.factor, _LEAST_FACTOR))


def _day(problem: Any, period: int, choices: Choices, classes: PriceClasses) -> list[list[Any]]:
    """One day's hours: they fill each price class, and deliver the day's volume."""
    hours = [
        [problem.add_variable(f"h_{period}_{mode}_{zone}", lowBound=0) for zone in range(len(classes.hours))]
        for mode in range(len(choices.share))
    ]
    for zone, length in enumerate(classes.hours):
        problem += weighted([(row[zone], 1) for row in hours]) == float(length)
    problem += (
        weighted([(h, share) for row, share in zip(hours, choices.share, strict=True) for h in row]) == 24
    )
    return hours


def _energy_cost(hours: list[list[Any]], cost: Array) -> list[tuple[Any, float]]:
    return [(hours[mode][zone], float(value)) for (mode, zone), value in np.ndenumerate(cost)]


def _fewest_modes(choices: Choices, classes: PriceClasses, hours: Array) -> Array:
    """One mode if that costs no more than `hours`; else two, the nearest in flow; else `hours`."""
    cost, share = _relative_cost(choices, classes), choices.share
    least = (cost * hours).sum() * (1 + 1e-9)
    steady = np.outer(share == 1, classes.hours)
    if steady.any() and (cost * steady).sum() <= least:
        return steady
    low, high = np.nonzero((share < 1)[:, None] & (share > 1))
    needed = 24 * (1 - share[low]) / (share[high] - share[low])
    # The mode of more power takes the cheapest hours. The classes are in rising order of price.
    cheaper = np.cumsum(classes.hours) - classes.hours
    ahead = np.where(
        (choices.power_kw[high] >= choices.power_kw[low])[:, None], cheaper, 24 - cheaper - classes.hours
    )
    high_hours = np.clip(needed[:, None] - ahead, 0, classes.hours)
    totals = (cost[high] * high_hours + cost[low] * (classes.hours - high_hours)).sum(axis=1)
    if not len(tied := np.flatnonzero(totals <= least)):
        return hours
    best = tied[(share[high] - share[low])[tied].argmin()]
    pair = np.zeros(hours.shape)
    pair[high[best]], pair[low[best]] = high_hours[best], classes.hours - high_hours[best]
    return pair

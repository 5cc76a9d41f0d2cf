"""Under a demand charge: the peak that each month should pay for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.season.candidates import Choices
from planner.operation.season.conditions import Conditions
from planner.operation.season.linear import minimise, new_problem
from planner.station.tariff import Tariff
from planner.supply.costing import PriceClasses


def best_ceilings(
    choices: Sequence[Choices], conditions: Conditions, tariff: Tariff, classes: PriceClasses
) -> Array:
    """The power that each period may draw, so that energy and the months' peaks cost least together.

    A month's peak climbs a ladder of its modes' powers, and pays for each rung. A period gains a saving once
    all its months have reached that saving's rung. Every constraint says "this only if that", so the linear
    programme has a whole-number optimum.
    """
    months = conditions.months
    peaks = months.peaks(np.array([_least_peak(each) for each in choices]))
    floors = months.ceilings(peaks)
    gains = [
        (span, power, saved * conditions.days[span] * (tariff.price or 0) / tariff.demand_charge)
        for span, each in enumerate(choices)
        for power, saved in _savings(each, floors[span], classes)
    ]
    if not gains:
        return floors
    problem, cost = new_problem(), []
    ladders: dict[int, dict[float, Any]] = defaultdict(dict)
    for number, (span, power, worth_kw) in enumerate(gains):
        gained = problem.add_variable(f"gain_{number}", 0, 1)
        cost.append((gained, -worth_kw))
        for month in months.month[slice(*np.searchsorted(months.span, [span, span + 1]))].tolist():
            if power > peaks[month]:
                if power not in ladders[month]:
                    ladders[month][power] = problem.add_variable(f"rung_{month}_{number}", 0, 1)
                problem += gained <= ladders[month][power]
    for month, rungs in ladders.items():
        for lower, power in pairwise([peaks[month], *sorted(rungs)]):
            cost.append((rungs[power], power - lower))
            if lower in rungs:
                problem += rungs[power] <= rungs[lower]
    minimise(problem, cost)
    for month, rungs in ladders.items():
        peaks[month] = max(
            (power for power, rung in rungs.items() if rung.varValue > 0.5), default=peaks[month]
        )
    return months.ceilings(peaks)


def _least_peak(choices: Choices) -> float:
    sides = (choices.power_kw[choices.share <= 1], choices.power_kw[choices.share >= 1])
    return float(max(side.min() for side in sides if len(side)))


def _savings(choices: Choices, floor: float, classes: PriceClasses) -> Iterator[tuple[float, float]]:
    """Each power above the floor that lowers a day's cost, and by how many priced kWh."""
    if choices.power_kw.max() > floor:
        powers = [floor, *np.unique(choices.power_kw[choices.power_kw > floor]).tolist()]
        costs = [_day_cost(choices[choices.power_kw <= power].on_hull(), classes) for power in powers]
        for power, (before, after) in zip(powers[1:], pairwise(costs), strict=True):
            if after < before * (1 - 1e-12):
                yield power, before - after


def _day_cost(hull: Choices, classes: PriceClasses) -> float:
    """Start every hour in the smallest mode, and buy the rest of the volume where it is cheapest."""
    price = np.outer(np.diff(hull.power_kw) / np.diff(hull.share), classes.factor).ravel()
    order = price.argsort()
    volume = np.outer(np.diff(hull.share), classes.hours).ravel()[order]
    bought = np.clip(24 * (1 - hull.share[0]) - (volume.cumsum() - volume), 0, volume)
    return float(hull.power_kw[0] * classes.hours @ classes.factor + bought @ price[order])

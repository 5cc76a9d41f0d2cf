"""Under a demand charge: the peak that each month should pay for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.season.candidates import CandidateModes, lower_hull
from planner.operation.season.linear import minimise, new_problem
from planner.supply.costing import SeasonSupply, Weightings


def best_ceilings(candidates: Sequence[CandidateModes], supply: SeasonSupply) -> Array:
    """The power that each period may draw, so that energy and the months' peaks cost least together.

    A month's peak climbs a ladder of its modes' powers, and pays for each rung. A period gains a saving once
    all its months have reached that saving's rung. Every constraint says "this only if that", so the linear
    programme has a whole-number optimum.
    """
    months = supply.months
    peaks = months.peaks(np.array([_least_peak(each) for each in candidates]))
    floors = months.ceilings(peaks)
    gains = [
        (span, power, supply.peak_worth(span, saved))
        for span, each in enumerate(candidates)
        for power, saved in _savings(each, floors[span], supply.weightings, supply.hours[span])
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


def _least_peak(candidates: CandidateModes) -> float:
    sides = (candidates.grid_kw[candidates.share <= 1], candidates.grid_kw[candidates.share >= 1])
    return float(max(side.min() for side in sides if len(side)))


def _savings(
    candidates: CandidateModes, floor: float, weightings: Weightings, hours: Array
) -> Iterator[tuple[float, float]]:
    """Each power above the floor that lowers a day's cost, and by how many kWh at the base price."""
    drawn = candidates.grid_kw
    if drawn.max() > floor:
        powers = [floor, *np.unique(drawn[drawn > floor]).tolist()]
        classes = [
            (row, weightings.level[own], hours[own])
            for row in range(len(weightings.weights))
            if (own := weightings.number == row).any()
        ]
        costs = [_day_cost(candidates, np.flatnonzero(drawn <= power), classes) for power in powers]
        for power, (before, after) in zip(powers[1:], pairwise(costs), strict=True):
            if after < before * (1 - 1e-12):
                yield power, before - after


def _day_cost(candidates: CandidateModes, rows: Ints, classes: list[tuple[int, Array, Array]]) -> float:
    """Start every hour in the smallest mode, and buy the rest of the volume where it is cheapest.

    `classes` has each weighting, with the levels and the hours of its price classes.
    """
    least, prices, volumes = 0.0, [], []
    for weighting, levels, hours in classes:
        hull = rows[lower_hull(candidates.share[rows], candidates.weighted_kw[weighting, rows])]
        power, more = candidates.weighted_kw[weighting, hull], np.diff(candidates.share[hull])
        least += power[0] * hours @ levels
        prices.append(np.outer(np.diff(power) / more, levels).ravel())
        volumes.append(np.outer(more, hours).ravel())
    price = np.concatenate(prices)
    order = price.argsort()
    volume = np.concatenate(volumes)[order]
    bought = np.clip(24 * (1 - candidates.share[rows[0]]) - (volume.cumsum() - volume), 0, volume)
    return float(least + bought @ price[order])

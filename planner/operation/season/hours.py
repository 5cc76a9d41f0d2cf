"""The hours of each mode in each price class of a day, at least cost; under a demand charge, the months' peaks first.

The linear programmes run on HiGHS, through the part of PuLP that versions 3 and 4 share. Both are imported only when
a programme is needed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.season.candidates import SAME, CandidateModes, lower_hull
from planner.supply.costing import SeasonSupply, Weightings
from planner.text.messages import NoAnswerError, msg

LinearTerms = Iterable[tuple[Any, float]]


def under_best_peaks(candidates: list[CandidateModes], supply: SeasonSupply) -> list[CandidateModes]:
    """Without the modes whose power would cost more in demand charges than it saves."""
    if not supply.demand_rate:
        return candidates
    ceilings = _best_ceilings(candidates, supply)
    return [each[each.grid_kw <= top] for each, top in zip(candidates, ceilings, strict=True)]


def cheapest_hours(
    candidates: Sequence[CandidateModes], supply: SeasonSupply
) -> list[tuple[CandidateModes, Array]]:
    """For each period, its modes and their hours a day: a row for each mode, a column for each price class."""
    chosen = []
    for each, class_hours in zip(candidates, supply.hours, strict=True):
        hull = each.on_hull()
        if (hours := _forced(hull, supply, class_hours)) is None:
            cost = supply.relative_cost(hull.weighted_kw)
            hours = _fewest_modes(hull, cost, class_hours, _merit_order(hull.share, cost, class_hours))
        chosen.append((hull, hours))
    return chosen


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


def _merit_order(share: Array, cost: Array, class_hours: Array) -> Array:
    """A continuous knapsack: every class starts in the smallest mode, and steps up where water is cheapest."""
    hulls = [np.array(lower_hull(share, column)) for column in cost.T]
    steps = [np.diff(share[hull]) for hull in hulls]
    # Rounding must not put a step before the one below it.
    prices = [
        np.maximum.accumulate(np.diff(cost[hull, zone]) / steps[zone]) for zone, hull in enumerate(hulls)
    ]
    order = np.concatenate(prices).argsort(kind="stable")
    volume = np.concatenate([step * length for step, length in zip(steps, class_hours, strict=True)])[order]
    taken, hours = np.zeros(len(order)), np.zeros(cost.shape)
    taken[order] = np.clip((24 * (1 - share[0]) - (volume.cumsum() - volume)) / volume, 0, 1)
    for zone, own in enumerate(np.split(taken, np.cumsum([len(step) for step in steps])[:-1])):
        hours[hulls[zone], zone] = -class_hours[zone] * np.diff(own, prepend=1, append=0)
    return np.where(hours > 1e-9, hours, 0)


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


def _best_ceilings(candidates: Sequence[CandidateModes], supply: SeasonSupply) -> Array:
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


def new_problem() -> Any:
    import pulp

    return pulp.LpProblem("season", pulp.LpMinimize)


def _weighted_sum(terms: LinearTerms) -> Any:
    import pulp

    return pulp.lpSum(variable * float(weight) for variable, weight in terms)


def minimise(problem: Any, cost: LinearTerms) -> None:
    """The variables then hold an optimum. The callers' problems have one, so only the solver can fail."""
    import highspy
    import pulp

    problem += _weighted_sum(cost)
    problem.solve(pulp.HiGHS(msg=False))
    # HiGHS itself is asked: PuLP 3 and 4 keep the status in different places, and 3 calls an early stop optimal.
    status = problem.solverModel.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise NoAnswerError(
            msg(
                "plan.solver",
                "The linear solver found no optimum (HiGHS: {status}), so there is no plan. "
                "Check the flows, the powers and the tariff for a figure of the wrong size.",
                status=problem.solverModel.modelStatusToString(status),
            )
        )

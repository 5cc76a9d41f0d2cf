"""The hours of each mode in each price class of a day, at least cost: PuLP on HiGHS."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planner.hydraulics.arrays import Array, Ints
from planner.planning.candidates import Choices
from planner.planning.conditions import Conditions
from planner.planning.costing import PriceClasses, price_classes
from planner.station.tariff import Tariff

_LEAST_FACTOR = 1e-5
"""Free hours get a token price, so that energy still decides between plans of equal cost."""


def cheapest_hours(
    choices: Sequence[Choices], conditions: Conditions, tariff: Tariff
) -> list[tuple[Choices, Array]]:
    """For each period, its modes and their hours a day: a row for each mode, a column for each price class."""
    classes = price_classes(tariff)
    if tariff.demand_charge:
        ceilings = _best_peaks(choices, conditions, tariff, classes)
        choices = [each[each.power_kw <= ceiling] for each, ceiling in zip(choices, ceilings, strict=True)]
    choices = [_on_hull(each, np.inf) for each in choices]
    hours = {index: _forced(each, classes) for index, each in enumerate(choices)}
    if free := [index for index, found in hours.items() if found is None]:
        problem = _problem()
        variables = {index: _day(problem, index, choices[index], classes) for index in free}
        # Periods are independent here, so each is scaled on its own.
        _solve(
            problem,
            [t for i in free for t in _energy_cost(variables[i], _relative_cost(choices[i], classes))],
        )
        for index in free:
            solved = np.array([[variable.varValue for variable in row] for row in variables[index]])
            hours[index] = _fewest_modes(choices[index], classes, np.where(solved > 1e-9, solved, 0))
    return [(each, np.asarray(hours[index])) for index, each in enumerate(choices)]


def _on_hull(choices: Choices, sure_kw: float) -> Choices:
    """Leave out a mode whose flow two others give for less, by sharing the time. Only modes that are
    sure to be allowed, those up to `sure_kw`, take part."""
    if len(choices.share) < 3:
        return choices
    hull: list[int] = []
    share, power, sure = choices.share, choices.power_kw, choices.power_kw <= sure_kw
    for row in np.flatnonzero(sure).tolist():
        while len(hull) > 1:
            ends = [hull[-2], row]
            if power[hull[-1]] <= np.interp(share[hull[-1]], share[ends], power[ends]) * (1 + 1e-9):
                break
            hull.pop()
        hull.append(row)
    return choices[np.union1d(np.flatnonzero(~sure), hull).astype(np.int64)]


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


def _problem() -> Any:
    import pulp

    return pulp.LpProblem("season", pulp.LpMinimize)


def _sum(terms: Sequence[tuple[Any, float]]) -> Any:
    import pulp

    return pulp.lpSum(variable * float(weight) for variable, weight in terms)


def _solve(problem: Any, cost: Sequence[tuple[Any, float]]) -> None:
    import pulp

    problem += _sum(cost)
    # These problems are small: HiGHS proves the optimum in less time than its heuristics take to guess one.
    guesses = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    options = {f"mip_heuristic_run_{name}": False for name in guesses} | {"mip_allow_restart": False}
    problem.solve(pulp.HiGHS(msg=False, gapRel=1e-9, **options))


def _day(problem: Any, period: int, choices: Choices, classes: PriceClasses) -> list[list[Any]]:
    """One day's hours: they fill each price class, and deliver the day's volume."""
    hours = [
        [problem.add_variable(f"h_{period}_{mode}_{zone}", lowBound=0) for zone in range(len(classes.hours))]
        for mode in range(len(choices.share))
    ]
    for zone, length in enumerate(classes.hours):
        problem += _sum([(row[zone], 1) for row in hours]) == float(length)
    problem += _sum([(h, share) for row, share in zip(hours, choices.share, strict=True) for h in row]) == 24
    return hours


def _energy_cost(hours: list[list[Any]], cost: Array) -> list[tuple[Any, float]]:
    return [(hours[mode][zone], float(value)) for (mode, zone), value in np.ndenumerate(cost)]


def _best_peaks(
    choices: Sequence[Choices], conditions: Conditions, tariff: Tariff, classes: PriceClasses
) -> Array:
    """The power that each period may draw, so that energy and the months' peaks cost least together."""
    months = conditions.months
    peaks = months.peaks(np.array([_least_peak(each) for each in choices]))
    floors = months.ceilings(peaks)
    choices = [_on_hull(each, floor) for each, floor in zip(choices, floors, strict=True)]
    for group in _linked(months.span, months.month):
        spans = months.span[np.isin(months.month, group)]
        if any(len(choices[span].share) > 2 for span in spans):
            peaks[group] = _solve_peaks(group, peaks, choices, conditions, tariff, classes)
    return months.ceilings(peaks)


def _least_peak(choices: Choices) -> float:
    sides = (choices.power_kw[choices.share <= 1], choices.power_kw[choices.share >= 1])
    return float(max(side.min() for side in sides if len(side)))


def _linked(span: Ints, month: Ints) -> list[Ints]:
    """Months that share a period must be solved together. The rest are solved apart, which is far quicker."""
    joined = np.zeros(month.max() + 1, dtype=bool)
    joined[month[1:][span[1:] == span[:-1]]] = True
    return np.split(np.arange(len(joined)), np.flatnonzero(~joined)[1:])


def _solve_peaks(
    group: Ints,
    floors: Array,
    choices: Sequence[Choices],
    conditions: Conditions,
    tariff: Tariff,
    classes: PriceClasses,
) -> list[float]:
    """A month's peak climbs a ladder of its modes' powers. A mode may run once its rung is paid for."""
    months, problem = conditions.months, _problem()
    free = {int(s) for s in months.span[np.isin(months.month, group)] if len(choices[s].share) > 1}
    hours = {span: _day(problem, span, choices[span], classes) for span in sorted(free)}
    prices = classes.factor * (tariff.price or 0)
    cost = [
        term
        for span, day in hours.items()
        for term in _energy_cost(day, conditions.days[span] * np.outer(choices[span].power_kw, prices))
    ]
    ladders = []
    for month in group:
        spans = sorted(free.intersection(months.span[months.month == month].tolist()))
        powers = sorted({p for span in spans for p in choices[span].power_kw if p > floors[month]})
        rungs = {p: problem.add_variable(f"r_{month}_{i}", cat="Binary") for i, p in enumerate(powers)}
        for lower, power in zip([floors[month], *powers], powers, strict=False):
            cost.append((rungs[power], tariff.demand_charge * (power - lower)))
            if lower in rungs:
                problem += rungs[power] <= rungs[lower]
        for span in spans:
            for row, power in zip(hours[span], choices[span].power_kw, strict=True):
                if power in rungs:
                    problem += _sum([*((h, 1) for h in row), (rungs[power], -24)]) <= 0
        ladders.append((floors[month], rungs))
    scale = max(weight for _, weight in cost) / 1000 or 1
    _solve(problem, [(variable, weight / scale) for variable, weight in cost])
    return [
        max([floor, *(p for p, rung in rungs.items() if rung.varValue > 0.5)]) for floor, rungs in ladders
    ]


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

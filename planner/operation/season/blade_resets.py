"""Blades are turned unit by unit. So a day that follows every zone of the tariff gives way to a calmer one."""

from collections.abc import Iterator
from itertools import islice, permutations, product

import numpy as np

from planner.operation.season.day_problem import WATER_TOLERANCE, DayProblem, Timetable
from planner.operation.season.days import SLOTS, Day, day_of

_FEW_RESETS = 2
"""A day: one setting for the night and one for the day."""
_WORTH = 0.008
"""The share of a period's cost that may be paid for fewer resets."""
_MOST_SETTINGS = 3
_MOST_MODES, _MOST_EDGES, _MOST_JUDGED = 16, 6, 40


def with_few_resets(problem: DayProblem, cheap: Timetable) -> Timetable:
    """The fewest resets that cost little more, with no more starts and no more broken rules."""
    most_cost = (cheap.cost - problem.rounding_worth(cheap.surplus)) * (1 + _WORTH)
    for settings in range(_FEW_RESETS, min(problem.most_resets(cheap.days), _MOST_SETTINGS + 1)):
        for day in islice(_days_of(settings, problem, cheap), _MOST_JUDGED):
            found = problem.judged([day] * len(problem.weights))
            if found.cost > most_cost:
                break
            if found.breach <= cheap.breach and found.starts <= cheap.starts:
                return found
    return cheap


def _days_of(settings: int, problem: DayProblem, cheap: Timetable) -> Iterator[Day]:
    """Days of so many stretches, the cheapest first.

    All but one begin where the price changes. The last takes over from the one before it when the water asks.
    """
    count, share = len(problem.weights), problem.share
    modes = np.array(list(product(_modes_near(cheap), repeat=settings)))
    starts = problem.effort[modes, np.roll(modes, 1, axis=1)].sum(axis=1).round() * count
    sound = (starts <= cheap.starts) & (np.abs(share[modes[:, -1]] - share[modes[:, -2]]) > 1e-9)
    modes, starts = modes[sound], starts[sound]
    spent = np.pad(np.tile(problem.cost, 2).cumsum(axis=1), ((0, 0), (1, 0)))
    need, least = (
        (problem.need - WATER_TOLERANCE) / problem.length,
        max(problem.rules.min_run, problem.rules.min_rest),
    )
    found: list[tuple[float, list[int], list[int]]] = []
    for first, *later in permutations(_sharpest_edges(problem), settings - 1):
        fixed = [first, *(first + (edge - first) % SLOTS for edge in later), first + SLOTS]
        lacking = need - share[modes[:, :-1]] @ np.diff(fixed)
        gain = share[modes[:, -1]] - share[modes[:, -2]]
        lasts = np.where(gain > 0, np.ceil(lacking / gain), np.floor(lacking / gain))
        times = np.insert(np.tile(fixed, (len(modes), 1)), -1, fixed[-1] - lasts.clip(0, SLOTS), axis=1)
        rows = np.flatnonzero(np.diff(times).min(axis=1) >= least)
        own, times = modes[rows], times[rows]
        cost = (spent[own, times[:, 1:]] - spent[own, times[:, :-1]]).sum(axis=1) * problem.length
        cost += problem.start_cost * starts[rows]
        found += [(cost[at], times[at].tolist(), own[at].tolist()) for at in cost.argsort()[:_MOST_JUDGED]]
    for _cost, edges, chosen in sorted(found):
        yield day_of(np.roll(np.repeat(chosen, np.diff(edges)), edges[0]))


def _modes_near(cheap: Timetable) -> list[int]:
    """Those that it uses, and some between them."""
    used = {mode for day in cheap.days for _, mode in day}
    return sorted(used | set(np.linspace(min(used), max(used), _MOST_MODES).round().astype(int).tolist()))


def _sharpest_edges(problem: DayProblem) -> list[int]:
    edges, cost = problem.price_edges, problem.cost[-1]
    return list(
        edges[np.argsort(-np.abs(cost[edges] - cost[edges - 1]), kind="stable")[:_MOST_EDGES]].tolist()
    )

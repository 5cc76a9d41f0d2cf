"""Fewer changes of speed and blades, for next to nothing.

The running units stay as they were found, so every limit on runs and starts still holds. Only their settings are
chosen again, by dynamic programming over volumes near the found ones, with a penalty for each change.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Ints
from planner.operation.budget import Budget, OutOfTime
from planner.operation.hourly.balance import WaterBalance
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import ROUNDING
from planner.operation.hourly.replay import Replay, replay
from planner.operation.hourly.search import USUAL_GAP, SearchResult
from planner.supply.costing import GRID

_MOST_PAID = 0.001
"""Of the cost."""
_PROVED = 1e-5
_TRIES = 3
_BUCKETS, _WIDTH = 60, 150
"""The volumes that are told apart, and the partial schedules that are kept."""
_MOST_CELLS = 1_500_000
"""Partial schedules × settings, over all steps. A long horizon keeps fewer, or is left as it is."""


def steadied(
    problem: StationProblem, search: SearchResult[Replay], gap: float | None, budget: Budget
) -> SearchResult[Replay]:
    """It keeps a gap that was asked for and reached, and spends nothing on a schedule that is proved the best."""
    found, mix = search.best, np.unique(problem.counts, axis=0, return_inverse=True)[1].ravel()
    if found is None or not (changes := _changes(mix, found.choices)):
        return search
    spare = (USUAL_GAP if gap is None else gap) - search.gap
    allowed = min(_MOST_PAID, spare if spare >= 0 else np.inf) * abs(found.cost) * (search.gap > _PROVED)
    penalty, margin = (0.99 * allowed + 1e-12 * abs(found.cost)) / changes, -problem.tolerance_m3
    with suppress(OutOfTime):
        for _ in range(_TRIES):
            choices = _steadiest(problem, found, mix, penalty, margin, budget)
            if choices is None or _changes(mix, choices) >= changes:
                break
            other = replay(problem, choices)
            if other.breach_m3 <= problem.tolerance_m3:
                return replace(search, best=other) if other.cost <= found.cost + allowed else search
            # The table's error has carried it past a limit.
            margin = max(margin, 0) + 8 * other.breach_m3
    return search


def _changes(mix: Ints, choices: Ints) -> int:
    """Of a setting, while the same units run."""
    return int(((np.diff(choices) != 0) & (np.diff(mix[choices]) == 0)).sum())


def _steadiest(
    problem: StationProblem, found: Replay, mix: Ints, penalty: float, margin_m3: float, budget: Budget
) -> Ints | None:
    width = min(_WIDTH, _MOST_CELLS // int(np.bincount(mix)[mix[found.choices]].sum()))
    if width < 8:
        return None
    balance, months, peak = WaterBalance(problem), problem.supply.months, found.peak[GRID]
    ceiling = months.ceilings(months.peaks(peak)) * (1 + ROUNDING) if problem.supply.demand_rate else None
    grain = max(float(found.flow.max()) * problem.seconds / _BUCKETS, ROUNDING)
    water_price = found.cost / (float(found.flow.sum()) * problem.seconds)
    least, most = problem.min_m3 + margin_m3, problem.max_m3 - margin_m3
    # Row 0 is always the schedule as it was found, so that one gets through.
    volume, cost, last = found.volume[:1], np.zeros(1), np.full(1, -1)
    trail: list[tuple[Ints, Ints]] = []
    for step, own in enumerate(found.choices.tolist()):
        budget.tick()
        settings = np.flatnonzero(mix == mix[own])
        settings = settings[(settings != own).argsort(kind="stable")]
        parent, choice = np.repeat(np.arange(len(volume)), len(settings)), np.tile(settings, len(volume))
        outcome = balance.run(step, choice, volume[parent])
        low, high = outcome.inside or (outcome.volume, outcome.volume)
        kept = (np.minimum(low, outcome.volume) >= least) & (np.maximum(high, outcome.volume) <= most)
        kept &= ceiling is None or outcome.peak_kw <= ceiling[step]
        changed = (choice != last[parent]) & (mix[choice] == mix[last[parent]]) & (step > 0)
        total, ahead = (
            cost[parent] + outcome.cost + penalty * changed,
            outcome.volume - found.volume[step + 1],
        )
        rows = np.flatnonzero(kept)
        rows = rows[(total[rows] - water_price * ahead[rows]).argsort(kind="stable")]
        bucket = np.round(ahead[rows] / grain).astype(np.int64)
        # The best of each volume and setting; of those, the best of each volume first, and then the nearest.
        heads = np.sort(np.unique(bucket * len(mix) + choice[rows], return_index=True)[1])
        rows, bucket = rows[heads], bucket[heads]
        _values, firsts, group = np.unique(bucket, return_index=True, return_inverse=True)
        rank = total[rows] - water_price * ahead[rows]
        hopeful = rank - rank[firsts][group] <= penalty
        rows = np.append(0, rows[hopeful][np.abs(bucket[hopeful]).argsort(kind="stable")[:width]])
        volume, cost, last = outcome.volume[rows], total[rows], choice[rows]
        volume[0] = found.volume[step + 1]
        trail.append((parent[rows], last))
    ends_full = volume >= problem.initial_m3 + margin_m3
    row, choices = int(np.where(ends_full & np.isfinite(cost), cost, np.inf).argmin()), []
    for parents, chosen in reversed(trail):
        choices.append(chosen[row])
        row = parents[row]
    return np.array(choices[::-1], dtype=np.int64)

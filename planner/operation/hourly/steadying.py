"""Fewer changes of speed and blades, for next to nothing.

The running units stay as they were found, so every limit on runs and starts still holds. Only their settings are
chosen again, by dynamic programming over volumes near the found ones, with a penalty for each change.
"""

from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Flags, Ints
from planner.operation.budget import Budget, OutOfTime
from planner.operation.hourly.balance import WaterBalance
from planner.operation.hourly.history import History
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import ROUNDING
from planner.operation.hourly.replay import Replay, replay
from planner.operation.hourly.search import USUAL_GAP, SearchResult
from planner.supply.costing import GRID
from planner.text.messages import Message, label, msg

MOST_PAID = 0.001
"""Of the cost."""
_PROVED = 1e-5
_TRIES = 4
_MOST_PASSES, _MOST_STEPS = 4, 1500
"""A long horizon gets fewer passes: the steps are those of all together."""
_BOLDNESS = 4.0
_BUCKETS, _WIDTH, _LEAST_WIDTH = 60, 150, 8
"""The volumes that are told apart, and the partial schedules that are kept."""
_MOST_CELLS = 1_500_000
"""Partial schedules × settings, over all steps. A long horizon keeps fewer, or is left as it is."""


def steadied(
    problem: StationProblem, search: SearchResult[Replay], gap: float | None, budget: Budget
) -> tuple[SearchResult[Replay], list[Message]]:
    """It keeps a gap that was asked for and reached, and spends nothing on a schedule that is proved the best.

    A penalty that shares the allowance among all the changes cannot overspend it, but leaves most of it. So later
    passes are bolder with what is left, and with what the earlier ones saved.
    """
    found, mix = search.best, np.unique(problem.counts, axis=0, return_inverse=True)[1].ravel()
    if found is None or not (changes := setting_changes(problem, found.choices)):
        return search, []
    if _width(mix, found) < _LEAST_WIDTH:
        return search, [not_steadied(changes, label("The horizon is too long for that: take a shorter one."))]
    spare = (USUAL_GAP if gap is None else gap) - search.gap
    allowed = min(MOST_PAID, spare if spare >= 0 else np.inf) * abs(found.cost) * (search.gap > _PROVED)
    most, boldness, fault = found.cost + allowed, 1.0, None
    # The later passes leave time for the comparison with level control.
    spare_s = min(budget.left / 4, 1)
    for done in range(min(_MOST_PASSES, max(_MOST_STEPS // len(problem), 1)) if allowed else 1):
        penalty = (0.99 * boldness * (most - found.cost) + 1e-12 * abs(found.cost)) / changes
        try:
            with budget.keeping(spare_s if done else 0):
                other = _steadier(problem, found, mix, penalty, budget)
        except OutOfTime:
            fault = fault if done else label("No time was left for that: allow more.")
            break
        if other is None:
            fault = label("Each steadier schedule that was tried passed a limit.")
        if other is None or other is found:
            boldness *= _BOLDNESS
        elif other.cost > most:
            boldness /= 2
        else:
            found, boldness = other, _BOLDNESS
            if not (changes := setting_changes(problem, found.choices)):
                break
    warnings = [not_steadied(changes, fault)] if fault and found is search.best else []
    return replace(search, best=found), warnings


def not_steadied(changes: int, cause: Message) -> Message:
    return msg(
        "schedule.unsteady",
        "Speeds or blades change {changes:,} time(s), and needless changes were not taken out. {cause}",
        changes=changes,
        cause=cause,
    )


def _steadier(
    problem: StationProblem, found: Replay, mix: Ints, penalty: float, budget: Budget
) -> Replay | None:
    """With fewer changes, or else `found`. None where the table's error keeps carrying it past a limit."""
    margin, barred = -problem.tolerance_m3, np.zeros((len(problem), len(mix)), dtype=bool)
    for _ in range(_TRIES):
        choices = steadiest(problem, found, mix, penalty, margin, barred, budget)
        if setting_changes(problem, choices) >= setting_changes(problem, found.choices):
            return found
        if (other := replay(problem, choices)).breach_m3 <= problem.tolerance_m3:
            return other
        if np.isfinite(other.breach_m3):
            margin = max(margin, 0) + 8 * other.breach_m3
        steps = np.resize(problem.intervals.step, len(other.duty.flow))[~other.duty.usable]
        barred[steps, choices[steps]] = True
    return None


def _width(mix: Ints, found: Replay) -> int:
    return min(_WIDTH, _MOST_CELLS // int(np.bincount(mix)[mix[found.choices]].sum()))


def setting_changes(problem: StationProblem, choices: Ints) -> int:
    return int(_is_reset(problem, choices[:-1], choices[1:]).sum())


def _is_reset(problem: StationProblem, before: Ints, after: Ints) -> Flags:
    """Whether a type that keeps running changes its setting."""
    one, other = (problem.model.mode_set.modes[problem.mode[each]] for each in (before, after))
    changed = (one.speed != other.speed) | (one.blade != other.blade)
    return np.asarray((changed & (one.units > 0) & (other.units > 0)).any(axis=1))


def steadiest(
    problem: StationProblem,
    found: Replay,
    mix: Ints,
    penalty: float,
    margin_m3: float,
    barred: Flags,
    budget: Budget,
) -> Ints:
    """`barred` is by step and choice: where the solver found no usable duty, though the table has one."""
    width = _width(mix, found)
    balance, months, peak = WaterBalance(problem), problem.supply.months, found.peak[GRID]
    ceiling = months.ceilings(months.peaks(peak)) * (1 + ROUNDING) if problem.supply.demand_rate else None
    grain = max(float(found.flow.max()) * problem.seconds / _BUCKETS, ROUNDING)
    water_price = found.cost / (float(found.flow.sum()) * problem.seconds)
    least, most = problem.min_m3 + margin_m3, problem.max_m3 - margin_m3
    # Row 0 is always the schedule as it was found, so that one gets through.
    volume, cost, last = found.volume[:1], np.zeros(1), np.full(1, -1)
    trail: list[tuple[Ints, Ints]] = []
    history = History(problem, -margin_m3)
    past = history.first()
    for step, own in enumerate(found.choices.tolist()):
        budget.tick()
        settings = np.flatnonzero(mix == mix[own])
        settings = settings[(settings != own).argsort(kind="stable")]
        parent, choice = np.repeat(np.arange(len(volume)), len(settings)), np.tile(settings, len(volume))
        outcome = balance.run(step, choice, volume[parent])
        low, high = outcome.inside or (outcome.volume, outcome.volume)
        kept = (np.minimum(low, outcome.volume) >= least) & (np.maximum(high, outcome.volume) <= most)
        kept &= (outcome.volume >= problem.ends[0][step] + margin_m3) & (
            outcome.volume <= problem.ends[1][step] - margin_m3
        )
        if problem.admits:
            kept &= problem.admits(step, volume[parent], outcome.volume)
        kept &= ceiling is None or outcome.peak_kw <= ceiling[step]
        kept &= ~barred[step, choice] | ((parent == 0) & (choice == own))
        past = past.take(parent, axis=1)
        if history.matters:
            past, keeps = history.after(step, past, choice, outcome.volume, outcome.flows)
            kept &= keeps
        changed = _is_reset(problem, last[parent], choice) & (step > 0)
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
        past = past.take(rows, axis=1)
        volume[0] = found.volume[step + 1]
        trail.append((parent[rows], last))
    ends_full = volume >= problem.ends[0][-1] + margin_m3
    row, choices = int(np.where(ends_full & np.isfinite(cost), cost, np.inf).argmin()), []
    for parents, chosen in reversed(trail):
        choices.append(chosen[row])
        row = parents[row]
    return np.array(choices[::-1], dtype=np.int64)

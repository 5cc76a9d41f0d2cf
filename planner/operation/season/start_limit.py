"""Like units swap turns for part of a day, so that none starts more often than it may."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.season.days import SLOTS, DayRules

Turns = NDArray[np.int16]
_Swap = tuple[int, int, int]
"""The starts that it adds, and its first slot and its end in the day."""


def spread_starts(
    turns: Turns, needed: Ints, serving: Flags, standby: Flags, hours: Array, rules: DayRules
) -> Turns:
    """For one pump type. `turns` is by unit, day and slot; `needed` has the units that run, by day and slot.

    The swap that adds the fewest starts is made, with the unit of fewest hours. A standby unit takes part only on a day
    on which it runs anyway.
    """
    reach = rules.reach_days
    runs, turns = np.pad(needed >= turns, ((0, 0), (reach, reach), (0, 0))), turns.copy()
    known, most = dict[bytes, _Swap | None](), rules.most_starts or SLOTS

    def swaps(unit: int, day: int) -> Iterator[tuple[int, float, int, int, int]]:
        able = serving[:, day] & (~standby | runs[:, day + reach].any(axis=1))
        for other in (other for other in np.flatnonzero(able).tolist() if other != unit):
            pair = runs[[unit, other], day : day + 2 * reach + 1]
            if (key := pair.tobytes()) not in known:
                known[key] = _best_swap(pair, rules)
            if swap := known[key]:
                yield swap[0], hours[other], other, *swap[1:]

    for day, unit in np.argwhere(_starts(runs).T[reach:-reach] > most).tolist():
        while _starts(runs[[unit], day + reach - 1 : day + reach + 1])[0, 1] > most:
            if not (best := min(swaps(unit, day), default=None)):
                break
            other, first, end = best[2:]
            turns[[unit, other], day, first:end] = turns[[other, unit], day, first:end]
            runs[[unit, other], day + reach] = needed[day] >= turns[[unit, other], day]
    return turns


def _best_swap(pair: Flags, rules: DayRules) -> _Swap | None:
    """For two units' runs, on their middle day. It spares the first a start too many, and breaks nothing."""
    day, found = pair.shape[1] // 2, []
    starts, brief = _starts(pair), _too_brief(pair, rules)
    allowed = np.maximum(starts, rules.most_starts or SLOTS)
    allowed[0, day] -= 1
    switched = np.flatnonzero(np.diff(pair[:, day]).any(axis=0)) + 1
    for first, end in combinations([0, *switched.tolist(), SLOTS], 2):
        tried = pair.copy()
        tried[:, day, first:end] = pair[::-1, day, first:end]
        if ((now := _starts(tried)) <= allowed).all() and _too_brief(tried, rules) <= brief:
            found.append((int(now.sum() - starts.sum()), end - first, first, end))
    if not found:
        return None
    added, _length, first, end = min(found)
    return added, first, end


def _starts(runs: Flags) -> Ints:
    """By unit and day."""
    flat = runs.reshape(len(runs), -1)
    return np.asarray((np.diff(flat, prepend=flat[:, :1]) & flat).reshape(runs.shape).sum(axis=2))


def _too_brief(runs: Flags, rules: DayRules) -> int:
    count = 0
    for own in runs.reshape(len(runs), -1):
        edges = np.flatnonzero(np.diff(own)) + 1
        count += int((np.diff(edges) < np.where(own[edges[:-1]], rules.min_run, rules.min_rest)).sum())
    return count

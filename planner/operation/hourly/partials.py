"""Partial schedules, and the choice of those that the search goes on with."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.moves import Buckets

_SAME_VOLUME = 1e-11
"""As a share of the storage."""


@dataclass(frozen=True)
class Partials:
    """Schedules up to some step. `state` and `used` (today's starts) have a row for each pool."""

    volume: Array
    cost: Array
    handicap: Array
    """Added to the cost only to rank them, so that of two equal schedules the one with fewer starts wins."""
    peak: Array
    state: Ints
    used: Ints

    def __getitem__(self, rows: Ints) -> "Partials":
        figures = (self.volume[rows], self.cost[rows], self.handicap[rows], self.peak[rows])
        return Partials(*figures, self.state[:, rows], self.used[:, rows])


class Sieve:
    """`total` is each partial schedule's cost plus its bound."""

    def __init__(self, buckets: Buckets, pools: int) -> None:
        self._buckets = buckets
        self._hash = np.random.default_rng(0).integers(1, 2**62, (2, pools)) * 2 + 1
        self.dropped = np.inf
        """The least total of all that were dropped for want of room."""

    def best(self, rows: Ints, rank: Array, count: int, total: Array, volume: Array) -> Ints:
        """The fullest always stays: it is the last to run dry where the bound was too hopeful."""
        if len(rows) <= count:
            return rows
        rank[volume[rows].argmax()] = -np.inf
        order = rows[rank.argpartition(count)]
        self.dropped = min(self.dropped, float(total[order[count:]].min()))
        return order[:count]

    def varied(self, new: Partials, total: Array, count: int) -> Ints:
        """Merge equals, at no loss. If too many are left, the best of each bucket and state goes before the rest."""
        if len(total) < 2:
            return np.arange(len(total))
        place = self._buckets.place(new.volume)
        kind = self._hash[0] @ new.state + self._hash[1] @ new.used + place.astype(np.int64)
        # The odd shift keeps round volumes off the edges between these fine cells.
        exact = (place / (_SAME_VOLUME * len(self._buckets)) + 0.37).astype(np.int64)
        exact = exact * 1_000_003 + new.peak.view(np.int64)
        score = total + new.handicap
        order = np.lexsort((score, exact, kind))
        heads = np.flatnonzero(_changes(kind[order]) | _changes(exact[order]))
        rows = order[heads]
        # The survivor answers for the cheapest of its equals.
        saving = total[rows] - np.minimum.reduceat(total[order], heads)
        total[rows] -= saving
        new.cost[rows] -= saving
        new.handicap[rows] += saving
        if len(rows) <= count:
            return rows
        score, first = score[rows], _changes(kind[rows])
        leading = np.minimum.reduceat(score, np.flatnonzero(first))[first.cumsum() - 1]
        rank = np.where(score > leading, score + (score.max() - score.min()), score)
        return self.best(rows, rank, count, total, new.volume)


def _changes(values: Ints) -> Flags:
    found = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=found[1:])
    return found

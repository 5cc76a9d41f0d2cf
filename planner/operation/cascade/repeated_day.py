"""The plainest order for a row of days whose running total of water stays in a corridor: one day, repeated.

The day has a lower mode, and spells of a higher one. From day to day only the end of its last spell may move: by a
slot, once in the row. Where a day needs less than a least run, its spell comes on some days only. Days of one kind
leave each other one day's corridor, their envelope, and every placing of the spells is tried against that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from heapq import merge
from math import ceil, floor

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.season.days import SLOTS, SLOTS_AN_HOUR

_START_SLOTS = 9
"""A start is weighed as so many slots of running the step between the two modes, beside the station's own cost."""
_SECOND_KIND = 0.002
"""Of the cost: what a second kind of day must save."""
_HALF_HOUR = SLOTS_AN_HOUR // 2
_MOST_SPELLS = 6
_AT_ONCE = 256
_TIE = 1e-6


@dataclass(frozen=True, eq=False)
class TwoModes:
    """Water is counted in slots of the higher mode, in place of the lower, from the first day's start."""

    modes: tuple[int, int]
    cost: Array
    """A row for each mode, and a column for each slot."""
    barred: Array
    """For each mode, day and slot: above 0 where it should not run."""
    starts: int
    start_cost: float
    """A spell takes so many starts, each at this cost."""
    hold: int
    """The least slots between two switchings."""
    goes_on: tuple[bool, bool]
    """Whether each mode's units are those that run as the first day begins."""
    least: Array
    most: Array
    """These two have a row for each day, and a column for each slot's end."""
    window: tuple[float, float]
    """In which the last day is to end."""

    def orders(self) -> Iterator[tuple[float, Ints]]:
        """Those that fit, the cheapest first: the weighed cost, and the mode in each day and slot."""
        return merge(*map(self._fitting, self._daily_slots()), key=lambda each: each[0])

    def _daily_slots(self) -> Iterator[Ints]:
        """Ways to share the higher mode's slots among the days."""
        days, (least, most) = len(self.least), self.window
        total = max(ceil(least - _TIE), 0)
        if total > min(most + _TIE, days * SLOTS):
            return
        if (daily := ceil(total / days)) * days <= most + _TIE:
            yield np.full(days, daily)
        if total % days:
            yield (longer_first := total // days + (np.arange(days) < total % days))
            yield longer_first[::-1]
        is_rest = total > days * SLOTS / 2
        rare, rounded = (days * SLOTS - total, floor) if is_rest else (total, ceil)
        if 0 < rare < days * self.hold:
            count = max(rare // self.hold, 1)
            length = max(rounded(rare / count), self.hold)
            for lead in (0, 0.5, 0.999):
                so_far = length * (np.arange(days + 1) * count / days + lead).astype(np.int64)
                slots: Ints = so_far[1:] - so_far[:-1]
                slots = SLOTS - slots if is_rest else slots
                if total <= slots.sum() <= most + _TIE:
                    yield slots

    def _fitting(self, daily: Ints) -> Iterator[tuple[float, Ints]]:
        kinds, kind_of = np.unique(daily, return_inverse=True)
        before = (daily.cumsum() - daily)[:, None]
        least, most = self.least - before - _TIE, self.most - before + _TIE
        envelopes = [
            _Envelope(self, int(slots), least[own].max(axis=0), most[own].min(axis=0), own)
            for slots, own in ((slots, daily == slots) for slots in kinds)
        ]
        if any(each.is_closed for each in envelopes):
            return
        mixed = [each.slots for each in envelopes if each.is_mixed]
        first, lengths = _placings(min(mixed, default=0), self.hold, len(mixed) < len(kinds))
        for envelope in envelopes:
            kept = envelope.may_fit(first, lengths)
            first, lengths = first[kept], lengths[kept]
        cost = sum(each.cost(first, lengths) for each in envelopes) * (1 + _SECOND_KIND * (len(kinds) - 1))
        # More water is no loss while the reach keeps it.
        cost -= self.step_cost * (daily.sum() - self.window[0]) / 2
        ranked = np.argsort(cost.round(6), kind="stable")
        for at in range(0, len(ranked), _AT_ONCE):
            some = ranked[at : at + _AT_ONCE]
            high = np.array([each.high(first[some], lengths[some]) for each in envelopes])
            fits = np.all([each.fits(own) for each, own in zip(envelopes, high, strict=True)], axis=0)
            for index in np.flatnonzero(fits).tolist():
                yield float(cost[some[index]]), np.take(self.modes, high[kind_of, index].astype(np.int64))

    @cached_property
    def step_cost(self) -> float:
        return float(np.abs(self.cost[1] - self.cost[0]).mean())


@dataclass(frozen=True, eq=False)
class _Envelope:
    """Of the days with so many slots of the higher mode. Placings have a row each, and a column for each spell."""

    pair: TwoModes
    slots: int
    least: Array
    most: Array
    days: Flags

    @property
    def is_mixed(self) -> bool:
        return 0 < self.slots < SLOTS

    @cached_property
    def _barred(self) -> Flags:
        return np.asarray(self.pair.barred[:, self.days].any(axis=1))

    @property
    def is_closed(self) -> bool:
        """Whether no day at all can be inside it."""
        time, barred = np.arange(1, SLOTS + 1), self._barred
        least = np.maximum.accumulate(np.maximum(self.least, self.slots - SLOTS + time).clip(min=0))
        most = np.minimum(self.most, time).clip(max=self.slots)
        fits = barred[0].sum() <= self.slots <= SLOTS - barred[1].sum()
        return bool(not fits or barred.all(axis=0).any() or (least > most).any())

    def _lengths(self, lengths: Ints) -> Ints:
        own = lengths * self.is_mixed
        own[:, 0] += self.slots - own.sum(axis=1)
        return own

    def may_fit(self, first: Ints, lengths: Ints) -> Ints:
        """The rows that run no mode where it is barred, and are inside it at their switchings, where most fail."""
        lengths, (low, high) = self._lengths(lengths), self._barred
        kept = np.flatnonzero(low.sum() + _in_spells(high.astype(float) - low, first, lengths) == 0)
        for spell in range(first.shape[1]):
            for is_end in (0, 1):
                start, length = first[kept], lengths[kept]
                time = ((start[:, spell] + is_end * length[:, spell] - 1) % SLOTS + 1)[:, None]
                water = ((time - start).clip(0, length) + (start + length - SLOTS).clip(0, time)).sum(axis=1)
                kept = kept[(self.least[time[:, 0] - 1] <= water) & (water <= self.most[time[:, 0] - 1])]
        return kept

    def cost(self, first: Ints, lengths: Ints) -> Array:
        pair, lengths = self.pair, self._lengths(lengths)
        start = (pair.start_cost + _START_SLOTS * pair.step_cost) * pair.starts * self.is_mixed
        more = _in_spells(pair.cost[1] - pair.cost[0], first, lengths) + start * (lengths > 0).sum(axis=1)
        return np.asarray((pair.cost[0].sum() + more) * self.days.sum())

    def high(self, first: Ints, lengths: Ints) -> Flags:
        """Whether the higher mode runs, for each placing and slot."""
        since = (np.arange(SLOTS, dtype=np.int16) - first[:, :, None].astype(np.int16)) % SLOTS
        return np.asarray((since < self._lengths(lengths)[:, :, None]).any(axis=1))

    def fits(self, high: Flags) -> Flags:
        pair, water = self.pair, high.cumsum(axis=1)
        fits = ((self.least <= water) & (water <= self.most)).all(axis=1)
        if self.days[0]:
            is_held = (high[:, : pair.hold] == high[:, :1]).all(axis=1)
            fits &= is_held | np.where(high[:, 0], pair.goes_on[1], pair.goes_on[0])
        return np.asarray(fits)


def _in_spells(by_slot: Array, first: Ints, lengths: Ints) -> Array:
    """Its sum over each placing's spells."""
    running = np.append(0, np.tile(by_slot, 2).cumsum())
    return np.asarray((running[first + lengths] - running[first]).sum(axis=1))


@lru_cache(maxsize=8)
def _placings(slots: int, hold: int, on_some_days: bool) -> tuple[Ints, Ints]:
    """The first slot and the length of each spell. The first spell is the one that may grow, and an unused one has 0.

    One spell may begin at any slot, two at any half hours, and more are evenly spaced. Each run and rest has had its
    least time by midnight, so that any day may follow.
    """
    if not slots:
        return np.zeros((1, 1), dtype=np.int64), np.zeros((1, 1), dtype=np.int64)
    times, halves = np.arange(SLOTS), np.arange(0, SLOTS, _HALF_HOUR)
    one, other, length = (
        each.ravel() for each in np.meshgrid(halves, halves, np.arange(hold, slots - hold + 1, SLOTS_AN_HOUR))
    )
    families = [
        (times[:, None], np.full((SLOTS, 1), slots)),
        (np.column_stack([one, other]), np.column_stack([slots - length, length])),
    ]
    for count in range(2, _MOST_SPELLS + 1):
        spell = np.arange(count)
        first = (times[:, None] + spell * SLOTS // count) % SLOTS
        families.append((first, np.tile(slots // count + (spell >= count - slots % count), (SLOTS, 1))))
    found = []
    for first, lengths in families:
        ends = first + lengths
        rests = ((np.roll(first, -1, axis=1) - first) % SLOTS if first.shape[1] > 1 else SLOTS) - lengths
        kept = (np.minimum(lengths, rests) >= hold) & (np.maximum(first, ends % SLOTS) <= SLOTS - hold)
        if on_some_days:
            kept &= (np.minimum(first, ends % SLOTS) >= hold) | (first == 0) | (ends == SLOTS)
        unused = ((0, 0), (0, _MOST_SPELLS - first.shape[1]))
        found.append([np.pad(each[kept.all(axis=1)], unused) for each in (first, lengths)])
    first, lengths = (np.concatenate(each) for each in zip(*found, strict=True))
    used = lengths.any(axis=0) | (np.arange(_MOST_SPELLS) == 0)
    return first[:, used], lengths[:, used]

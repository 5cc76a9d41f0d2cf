"""One day's order whose running total of water stays in a corridor: dynamic programming over slots and volumes.

A state is a mode that is free to change, and the water pumped so far. A switching holds its new mode for the least
run or rest, so no state needs a timer. Of the states with one mode and nearly one volume, the cheapest is kept.
Water is counted in slots of the greatest flow, and cost in days of the dearest mode.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.season.days import SLOTS, Day, DayRules

FORBIDDEN = 1e9
"""For a slot of a mode that a rule of the station forbids. It outweighs any breach of the corridor."""
_BINS = 60
_MOST_STATES = 600
_DRIFT_STEPS, _DRIFT_SHARE = 8, 0.12
_LEAST_SETTING_SLOTS = 6
_A_SWITCHING = 0.002
_SHORT, _OVER, _UNEVEN = 0.2, 0.05, 0.01
"""For each slot of water by which a day ends below its window, above it, and away from its aim within it."""
TIE = 1e-7


@dataclass(frozen=True, eq=False)
class CorridorDay:
    """The arrays by mode have a row for each, and those by time a column for each slot or each slot's edge."""

    rules: DayRules
    bits: list[int]
    flow: Array
    cost: Array
    start_cost: float
    fines: Array
    """For running a mode in a slot in which it should not."""
    least: Array
    most: Array
    """These two go on into the next day, where there is one."""
    window: tuple[float, float]
    """In which the day's water is to end."""
    aim: float
    step: float
    """The water of a slot of one unit."""
    before: int
    """The units that run as the day begins."""
    closes: bool
    """Whether its last run and rest must have had their least time by midnight."""
    opens: bool
    """Whether its first must have theirs after midnight."""

    def narrowed(self) -> Self:
        """So that the day still fits when it has been repeated, and its rounding has added up."""
        margin = min(_DRIFT_STEPS * self.step, _DRIFT_SHARE * float((self.most - self.least).min()))
        below, above = np.clip([-self.least[0], self.most[0]], 0, margin)
        return replace(self, least=self.least + below, most=self.most - above)

    def faults(self, modes: Ints) -> tuple[Array, Array]:
        """Of days (rows) of a mode for each slot: how they breach the corridor, and how they miss the window."""
        water = self.flow[modes].cumsum(axis=1)
        outside = _fine(np.maximum(*self.outside(water)))
        return (outside + self.fines[modes, np.arange(SLOTS)]).sum(axis=1), self._miss(water[:, -1])

    def outside(self, water: Array) -> tuple[Array, Array]:
        """By how much the water at each slot's end lies below the corridor, and above it."""
        return self.least[1 : SLOTS + 1] - water, water - self.most[1 : SLOTS + 1]

    def _miss(self, water: Array) -> Array:
        below, above = self.window[0] - water - TIE, water - self.window[1] - TIE
        return np.asarray(_SHORT * below.clip(min=0) + _OVER * above.clip(min=0))

    def _hold(self, before: int, after: int) -> int:
        starts, stops = bool(after & ~before), bool(before & ~after)
        return max(self.rules.min_run * starts, self.rules.min_rest * stops) or _LEAST_SETTING_SLOTS

    @cached_property
    def _running_cost(self) -> Array:
        """Less the water's worth, so that states of nearly one volume compare fairly."""
        worth = np.ptp(self.cost.mean(axis=1)) / (np.ptp(self.flow) or 1)
        return np.pad((self.cost + self.fines - worth * self.flow[:, None]).cumsum(axis=1), ((0, 0), (1, 0)))

    def _entries(self, hold: int) -> tuple[Array, Array]:
        """The least and the most water with which each mode, from each slot, stays in the corridor for so long."""
        ahead, edge = np.arange(1, min(hold, SLOTS) + 1), np.arange(SLOTS)[:, None]
        at = np.minimum(edge + ahead, len(self.least) - 1)
        gained = self.flow[:, None, None] * (at - edge)
        return (self.least[at] - gained).max(axis=2), (self.most[at] - gained).min(axis=2)

    def best(self, stride: int) -> Day:
        """With switchings only on multiples of so many slots."""
        rules, count = self.rules, len(self.bits)
        # The last row is for the day's first mode.
        holds = np.array(
            [[self._hold(one, other) for other in self.bits] for one in [*self.bits, self.before]]
        )
        starts = np.array(
            [[(new & ~old).bit_count() for new in self.bits] for old in [*self.bits, self.before]]
        )
        prices = _A_SWITCHING * np.maximum(starts, 1) + self.start_cost * starts
        same = np.vstack([np.eye(count, dtype=bool), [bits == self.before for bits in self.bits]])
        holds[same], prices[same] = 1, 0
        if self.opens:
            holds[-1] = max(rules.min_run, rules.min_rest)
        holds = -(-holds // stride) * stride
        lengths, kind = np.unique(holds, return_inverse=True)
        least, most = np.array([self._entries(hold) for hold in lengths.tolist()]).swapaxes(0, 1)
        kind, spread = kind.reshape(holds.shape), float(np.ptp(self.flow)) or 1.0
        room = min(float(np.median(self.most - self.least)), SLOTS * spread)
        # In wider bins, a state that runs a unit longer would be lost to one behind it at every step.
        width = min(max(room, int(lengths[-1]) * spread / 4) / _BINS, 0.99 * stride * (self.step or 1))
        counted = rules.most_starts if rules.most_starts and rules.most_starts * rules.min_run < SLOTS else 0

        # A state's columns: mode, water, cost, starts, and its last switching's number in `history`.
        waiting, history = defaultdict[int, list[Array]](list), [np.zeros((0, 3))]
        waiting[0].append(np.array([[count, 0, 0, 0, -1.0]]))
        recorded, running = 0, self._running_cost
        for slot in range(SLOTS):
            if slot not in waiting:
                continue
            states = np.concatenate(waiting.pop(slot))
            states = states[(states[:, 2] + TIE * np.abs(states[:, 1] - self.aim * slot / SLOTS)).argsort()]
            mode = states[:, 0].astype(np.int64)
            place = (states[:, 1] // width * (counted + 1) + states[:, 3]).astype(np.int64)
            kept = np.sort(np.unique(place * (count + 1) + mode, return_index=True)[1])[:_MOST_STATES]
            # Only the cheapest state at each volume tries the other modes.
            tried = same[mode[kept]]
            tried[np.unique(place[kept], return_index=True)[1]] = True
            row, new = np.nonzero(tried)
            states, old = states[kept[row]], mode[kept[row]]
            hold, which = holds[old, new], kind[old, new]
            end = np.minimum(slot + hold, SLOTS)
            water = states[:, 1]
            outside = np.maximum(least[which, new, slot] - water, water - most[which, new, slot])
            states[:, 2] += running[new, end] - running[new, slot] + prices[old, new]
            states[:, 2] += _fine(outside) * (end - slot + 1) / 2
            if slot + lengths[-1] > SLOTS:
                states[:, 2] += (slot + hold > SLOTS) * (FORBIDDEN if self.closes else _A_SWITCHING)
            if counted:
                states[:, 3] += starts[old, new] > 0
                states[:, 2] += FORBIDDEN * (states[:, 3] > counted) * (starts[old, new] > 0)
            states[:, 0], states[:, 1] = new, water + self.flow[new] * (end - slot)
            moved = np.flatnonzero(old != new)
            history.append(np.column_stack([states[moved, 4], np.full(len(moved), slot), new[moved]]))
            states[moved, 4], recorded = recorded + np.arange(len(moved)), recorded + len(moved)
            for until in np.unique(np.minimum(slot + lengths, SLOTS)).tolist():
                if (arriving := end == until).any():
                    waiting[until].append(states[arriving])

        states, switched = np.concatenate(waiting[SLOTS]), np.concatenate(history).astype(np.int64)
        total = states[:, 2] + self._miss(states[:, 1]) + _UNEVEN * np.abs(states[:, 1] - self.aim)
        last, day = int(states[total.argmin(), 4]), []
        while last >= 0:
            last, slot, row = switched[last].tolist()
            day.append((slot, row))
        return tuple(reversed(day))


def _fine(outside: Array) -> Array:
    """For a slot outside the corridor. It grows with the square, so that the worst breach is kept small."""
    return np.where(outside > TIE, 1 + outside * (10 + outside), 0)

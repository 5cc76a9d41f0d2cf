"""The state of a group of like units, exact and relaxed: its running units, its timers and its starts.

If the unit that has rested longest always starts next, and the one that has run longest stops, the units take
turns. So counts are enough: a group keeps each unit's least run, least rest and daily starts exactly when it
keeps them in sum. The rota names the units afterwards.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from planner.formulas.arrays import Array, Ints

State = tuple[int, tuple[int, ...], tuple[int, ...]]
"""The units running; the steps that newly started ones must still run; the same for resting ones."""

UNTOLD = -1
"""The count before the first step, where any units may turn out to be running."""
BARRED = -1
LONG_ROW = 1500
"""From this many figures a state, a loop over the states beats one array operation."""


class GroupStates:
    """States are numbered as they are met: a long least run has very many, and a search meets few."""

    def __init__(self, size: int, run: int, rest: int) -> None:
        self.size, self.run, self.rest = size, run, rest
        self.states: list[State] = []
        self._numbers: dict[State, int] = {}
        self.following = np.zeros((16, size + 1), dtype=np.int64)
        """The next state, for each state (row) and each new count of running units."""
        self.starts = np.zeros_like(self.following)
        self.committed: Array = np.zeros(16)
        """How long each state's units must still run or rest, in all, as a share of the longer limit."""
        self._known = np.zeros(16, dtype=bool)
        self._open = 0

    def number(self, state: State) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self.states)
            self.states.append(state)
            self._open += 1
            if len(self.states) > len(self._known):
                self.following, self.starts, self._known = (
                    np.concatenate([each, np.zeros_like(each)])
                    for each in (self.following, self.starts, self._known)
                )
                self.committed = np.tile(self.committed, 2)
            self.committed[self._numbers[state]] = sum(state[1] + state[2]) / max(self.run, self.rest)
        return self._numbers[state]

    def learn(self, numbers: Ints, tick: Callable[[], None] = lambda: None) -> None:
        """Fill in these states' rows."""
        if self._open:
            for number in np.unique(numbers[~self._known[numbers]]).tolist():
                tick()
                state = self.states[number]
                row = [self._after(state, count) for count in range(self.size + 1)]
                self.following[number], self._known[number] = row, True
                if state[0] != UNTOLD:
                    self.starts[number] = np.maximum(np.arange(self.size + 1) - state[0], 0)
                self._open -= 1

    def learn_all(self) -> None:
        while self._open:
            self.learn(np.arange(len(self.states)))

    def _after(self, state: State, count: int) -> int:
        before, running, resting = state
        if count < len(running) or self.size - count < len(resting):
            return BARRED
        change = 0 if before == UNTOLD else count - before
        running, resting = running + (self.run,) * change, resting + (self.rest,) * -change
        return self.number((count, _shortened(running, 1), _shortened(resting, 1)))


def _shortened(timers: tuple[int, ...], steps: int) -> tuple[int, ...]:
    return tuple(timer - steps for timer in timers if timer > steps)


@dataclass(frozen=True)
class StateRelaxation:
    """How much of a group's state the bound follows. Shorter timers or uncounted starts only ease the limits."""

    run: int = 0
    """With 0, not even the count of running units is followed."""
    rest: int = 0
    starts: int | None = None
    """The group's daily allowance, where its starts are counted."""

    @property
    def start_counts(self) -> int:
        return 1 if self.starts is None else self.starts + 1

    def states_by_count(self, size: int) -> list[int]:
        """No fewer than there are, for each count of running units."""
        if not self.run:
            return [1] * (size + 1)
        return [
            math.comb(count + self.run - 1, count)
            * math.comb(size - count + self.rest - 1, size - count)
            * self.start_counts
            for count in range(size + 1)
        ]

    def states(self, size: int) -> int:
        return sum(self.states_by_count(size)) if self.run else 1


class RelaxedStates:
    """All the states of a group under a relaxation, numbered timers × starts used."""

    def __init__(self, size: int, relaxation: StateRelaxation) -> None:
        self.relaxation, self._timers = (
            relaxation,
            _all_states(size, max(relaxation.run, 1), max(relaxation.rest, 1)),
        )
        count = len(self._timers.states) if relaxation.run else 1
        timer, used = np.divmod(np.arange(count * relaxation.start_counts), relaxation.start_counts)
        self.count = np.array([state[0] for state in self._timers.states])[timer]
        self.starts, following = self._timers.starts[timer], self._timers.following[timer]
        used = used[:, None] + self.starts * (relaxation.starts is not None)
        self.barred = (following == BARRED) | (used >= relaxation.start_counts)
        self.following = np.where(self.barred, 0, following * relaxation.start_counts + used)
        self.next_day = timer * relaxation.start_counts
        self.settled = np.array([self.number((count, (), ()), 1, 1) for count in range(size + 1)])
        """For each count, the state in which every unit is free to switch."""
        self._priced: tuple[float, Array] = np.nan, np.zeros(0)
        """The last price of a start, and what each switch costs at it."""

    def __len__(self) -> int:
        return len(self.count)

    def least_before(self, after: Array, start_price: float) -> Array:
        """The least cost from each state, given that of each next state. States lie along the middle axis."""
        if after.size <= LONG_ROW * len(self):
            if self._priced[0] != start_price:
                self._priced = (
                    start_price,
                    np.where(self.barred, np.inf, start_price * self.starts).T[..., None],
                )
            ways = after.take(self.following.T, axis=1)
            ways += self._priced[1]
            return np.asarray(ways.min(axis=1))
        least = np.empty_like(after)
        for state, shared, switches in self._switches:
            own, found = least[:, state], least[:, shared] if shared != BARRED else None
            for target, starts in switches:
                cost = after[:, target] + start_price * starts if start_price and starts else after[:, target]
                found = cost if found is None else np.minimum(found, cost, out=own)
            if found is not own:
                own[...] = np.inf if found is None else found
        return least

    @cached_property
    def _switches(self) -> list[tuple[int, int, list[tuple[int, int]]]]:
        """Each state; an earlier one, whose switches it has too; and its other next states, with their starts."""
        rows = zip(self.following.tolist(), self.starts.tolist(), self.barred.tolist(), strict=True)
        options = [
            tuple((target, starts) for target, starts, barred in zip(*row, strict=True) if not barred)
            for row in rows
        ]
        known, found = dict[tuple[tuple[int, int], ...], int](), []
        for state in sorted(range(len(self)), key=lambda state: len(options[state])):
            own = options[state]
            parts = ((own, ()), (own[1:], own[:1]), (own[:-1], own[-1:]))
            shared, rest = next(((known[part], rest) for part, rest in parts if part in known), (BARRED, own))
            found.append((state, shared, list(rest)))
            known[own] = state
        return found

    def number(self, state: State, run: int, rest: int) -> int:
        """The relaxed state of an exact one, whose limits are `run` and `rest`, with no starts used."""
        if not self.relaxation.run or state[0] == UNTOLD:
            return 0
        running, resting = (
            _shortened(state[1], run - self.relaxation.run),
            _shortened(state[2], rest - self.relaxation.rest),
        )
        return self._timers.number((state[0], running, resting)) * self.relaxation.start_counts


@lru_cache(maxsize=32)
def _all_states(size: int, run: int, rest: int) -> GroupStates:
    states = GroupStates(size, run, rest)
    for count in range(size + 1):
        states.number((count, (), ()))
    states.learn_all()
    return states

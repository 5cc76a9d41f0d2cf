"""The search for a schedule: forwards, keeping the partial schedules whose cost plus bound is least.

Each keeps its exact volume and every limit, so what comes through is feasible. None that is dropped can end
below its cost plus bound, so the least of those is a lower bound too: with none dropped, the search is exact.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.bound import Bound
from planner.operation.hourly.clock import Clock
from planner.operation.hourly.partials import Partials, Sieve
from planner.operation.hourly.run_states import BARRED, UNTOLD, RunStates

_SHORTLIST = 4
_SAVE_EVERY = 24
RETRIES = 3
_WORTH_RETRYING = 100
"""Steps. A shorter horizon is simply searched again in the next round."""
_NEVER = 1 << 20
"""In place of a number of starts, for a switch that the limits bar."""
MOST_CELLS = 1_500_000
"""Partial schedules × choices in one step."""


@dataclass(frozen=True)
class Found:
    choices: Ints | None
    lower_bound: float
    """For the schedules that cost less than the cutoff. Infinite where there is none."""
    exhaustive: bool
    """Nothing was dropped, so a wider search would find no more."""


class Beam:
    """`give`, m³, widens the storage's limits. `fuss` is the handicap of a start."""

    def __init__(
        self, bound: Bound, width: int, cutoff: float, give: float, fuss: float, clock: Clock
    ) -> None:
        self.bound, self.problem, self.clock = bound, bound.problem, clock
        self.width, self.cutoff, self.give, self.fuss = width, cutoff, give, fuss
        problem = self.problem
        self.machines = [RunStates(size, problem.run, problem.rest) for size in problem.sizes]
        self._remembered = [np.zeros(0, dtype=np.int64) for _ in problem.sizes]
        self._counts = list(np.ascontiguousarray(problem.counts.T))
        self._day, self._month = problem.horizon.day.tolist(), problem.month.tolist()
        self._sieve = Sieve(bound.buckets, len(problem.pools))

    def run(self, retries: int = RETRIES) -> Found:
        """After a dead end, it goes back some way and tries that stretch again, wider."""
        partials, step, proved = self._first(), 0, -np.inf
        trail: list[tuple[NDArray[np.int32], NDArray[np.int32]]] = []
        saved: list[tuple[int, Partials]] = []
        hard_until = tries = 0
        while step < len(self.problem):
            self.clock.tick()
            if not step % _SAVE_EVERY:
                saved = [*saved[-(2 << RETRIES) :], (step, partials)]
            tries *= step <= hard_until
            width = min(self.width << 2 * tries, max(MOST_CELLS // len(self.problem.mode), self.width))
            partials, parent, choice, least = self._advance(step, partials, width)
            proved = max(proved, min(least, self._sieve.dropped))
            trail.append((parent.astype(np.int32), choice.astype(np.int32)))
            step += 1
            if not len(parent):
                exhaustive = self._sieve.dropped == np.inf
                if exhaustive or least < np.inf or tries == retries or len(self.problem) < _WORTH_RETRYING:
                    return Found(None, proved, exhaustive)
                hard_until, tries = max(step + _SAVE_EVERY, hard_until), tries + 1
                saved = saved[: max(len(saved) - (1 << tries) + 1, 1)]
                step, partials = saved.pop()
                del trail[step:]
        row, choices = int((partials.cost + partials.handicap).argmin()), []
        for parents, chosen in reversed(trail):
            choices.append(chosen[row])
            row = parents[row]
        return Found(np.array(choices[::-1], dtype=np.int64), proved, self._sieve.dropped == np.inf)

    def _first(self) -> Partials:
        running = self.problem.plant.fleet.running
        states = [
            machine.number((UNTOLD if running is None else int(running[units].sum()), (), ()))
            for machine, units in zip(self.machines, self.problem.pools, strict=True)
        ]
        state, zero = np.array(states, dtype=np.int64).reshape(-1, 1), np.zeros(1)
        return Partials(zero + self.problem.storage.initial_m3, zero, zero, zero, state, 0 * state)

    def _advance(self, step: int, old: Partials, width: int) -> tuple[Partials, Ints, Ints, float]:
        """The partial schedules one step on, the row and the choice that each comes from, and their least total."""
        new_day = step == len(self.problem) - 1 or self._day[step + 1] != self._day[step]
        cell, volume, cost, peak, starts, total = self._extended(step, old, new_day)
        least = float(total.min(initial=np.inf))
        parent, choice = np.divmod(cell, len(self.problem.mode))
        handicap = old.handicap[parent] + self.fuss * starts
        rows = np.flatnonzero(total < self.cutoff)
        rows = self._sieve.best(rows, (total + handicap)[rows], _SHORTLIST * width, total, volume)

        parent, choice = parent[rows], choice[rows]
        state, used = old.state[:, parent], old.used[:, parent]
        for index, machine in enumerate(self.machines):
            move = state[index] * (machine.size + 1) + self._counts[index][choice]
            if self.problem.max_starts is not None:
                used[index] = 0 if new_day else used[index] + machine.starts.take(move)
            state[index] = machine.following.take(move)
        new = Partials(volume[rows], cost[rows], handicap[rows], peak[rows], state, used)
        rows = self._sieve.varied(new, total[rows], width)
        return new[rows], parent[rows], choice[rows], least

    def _extended(
        self, step: int, old: Partials, new_day: bool
    ) -> tuple[Ints, Array, Array, Array, Ints, Array]:
        """Each pair of a partial schedule and a choice that keeps the limits: its cell among all pairs, and its
        volume, cost, peak, starts, and cost plus bound.
        """
        problem, horizon, storage = self.problem, self.problem.horizon, self.problem.storage
        last = step == len(problem) - 1
        flow, power = problem.duties(step, old.volume)
        volume = old.volume[:, None] + (flow - horizon.demand[step]) * horizon.seconds
        cost = old.cost[:, None] + horizon.price[step] * horizon.hours * power
        starts, remembered, refund = self._switched(step, old, new_day)
        least, most = (storage.initial_m3 if last else storage.min_m3) - self.give, storage.max_m3 + self.give
        cell = np.flatnonzero((volume >= least) & (volume <= most) & (starts < _NEVER))
        volume, starts, peak = volume.take(cell), starts.take(cell), np.zeros(len(cell))
        cost = cost.take(cell) + problem.start_cost * starts
        if problem.demand_charge:
            peaks = np.maximum(old.peak[:, None], power)
            cost += problem.demand_charge * (peaks - old.peak[:, None]).take(cell)
            if not last and self._month[step + 1] == self._month[step]:
                peak = peaks.take(cell)
        total = cost if last else cost + self.bound.ahead(step + 1, remembered.take(cell), volume, peak)
        if refund is not None and not last:
            total -= refund.take(cell)
        return cell, volume, cost, peak, starts, total

    def _switched(self, step: int, old: Partials, new_day: bool) -> tuple[Ints, Ints, Array | None]:
        """For each partial schedule and choice: its starts, the bound's state, and the tolls still to be refunded."""
        problem, bound = self.problem, self.bound
        starts = remembered = np.zeros((len(old.cost), len(problem.mode)), dtype=np.int64)
        after = min(step + 1, len(problem) - 1)
        refund = bound.refunds[after] + np.zeros(starts.shape) if bound.refunds[after] else None
        for index, (machine, counts) in enumerate(zip(self.machines, self._counts, strict=True)):
            machine.learn(old.state[index], self.clock.tick)
            following, own = machine.following[old.state[index]], machine.starts[old.state[index]]
            barred, kept = following == BARRED, self._remember(index).take(following)
            if problem.max_starts is not None:
                used = old.used[index, :, None] + own
                barred |= used > problem.max_starts * machine.size
                if not new_day and bound.states.pools[index].memory.starts is not None:
                    kept += used
                if not new_day and refund is not None:
                    refund -= (bound.tolls[after, index] * used).take(counts, axis=1)
            starts = starts + np.where(barred, _NEVER, own).take(counts, axis=1)
            if bound.states.pools[index].memory.run:
                remembered = remembered + (kept * bound.states.strides[index]).take(counts, axis=1)
        return starts, remembered, refund

    def _remember(self, index: int) -> Ints:
        """The bound's state for each of a pool's true states."""
        known, states = self._remembered[index], self.machines[index].states
        if len(known) < len(states):
            pool, problem = self.bound.states.pools[index], self.problem
            more = [pool.number(state, problem.run, problem.rest) for state in states[len(known) :]]
            self._remembered[index] = np.append(known, more)
        return self._remembered[index]

"""The search for a schedule: forwards, keeping the partial schedules whose cost plus bound is least.

Each keeps its exact volume and every limit, so what comes through is feasible. None that is dropped can end
below its cost plus bound, so the least of those is a lower bound too: with none dropped, the search is exact.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from planner.hydraulics.arrays import Array, Ints
from planner.planning.hourly.bound import Bound
from planner.planning.hourly.clock import Clock
from planner.planning.hourly.run_states import BARRED, UNTOLD, RunStates

_SHORTLIST = 4
_SAME_VOLUME = 1e-11
_SAVE_EVERY = 24
_RETRIES = 3
_NEVER = 1 << 20
"""In place of a number of starts, for a switch that the limits bar."""
MOST_CELLS = 1_500_000
"""Partial schedules × choices in one step."""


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
        return Partials(*(getattr(self, field.name).take(rows, axis=-1) for field in fields(self)))


@dataclass(frozen=True)
class Found:
    choices: Ints | None
    lower_bound: float
    """For the schedules that cost less than the cutoff. Infinite where there is none."""
    exhaustive: bool
    """Nothing was dropped, so a wider search would find no more."""


class Beam:
    """`give`, m³, widens the storage's limits. `fuss` is the handicap of a start."""

    def __init__(self, bound: Bound, width: int, cutoff: float, give: float, fuss: float, clock: Clock) -> None:
        self.bound, self.problem, self.clock = bound, bound.problem, clock
        self.width, self.cutoff, self.give, self.fuss = width, cutoff, give, fuss
        problem = self.problem
        self.machines = [RunStates(size, problem.run, problem.rest) for size in problem.sizes]
        self._remembered = [np.zeros(0, dtype=np.int64) for _ in problem.sizes]
        self._counts = list(np.ascontiguousarray(problem.counts.T))
        self._day, self._month = problem.horizon.day.tolist(), problem.month.tolist()
        self._hash = np.random.default_rng(0).integers(1, 2**62, (2, len(problem.sizes))) * 2 + 1
        self._dropped = np.inf
        self._stuck = False

    def run(self) -> Found:
        """After a dead end, it goes back some way and tries that stretch again, wider."""
        partials, step, proved = self._first(), 0, -np.inf
        trail: list[tuple[NDArray[np.int32], NDArray[np.int32]]] = []
        saved: list[tuple[int, Partials]] = []
        hard_until = tries = 0
        while step < len(self.problem):
            self.clock.tick()
            if not step % _SAVE_EVERY:
                saved = [*saved[-(2 << _RETRIES) :], (step, partials)]
            tries *= step <= hard_until
            width = min(self.width << 2 * tries, max(MOST_CELLS // len(self.problem.mode), self.width))
            partials, parent, choice, least = self._advance(step, partials, width)
            proved = max(proved, min(least, self._dropped))
            trail.append((parent.astype(np.int32), choice.astype(np.int32)))
            step += 1
            if not len(parent):
                if not self._stuck or self._dropped == np.inf or tries == _RETRIES or len(self.problem) < 100:
                    return Found(None, proved, self._dropped == np.inf)
                hard_until, tries = max(step + _SAVE_EVERY, hard_until), tries + 1
                saved = saved[: max(len(saved) - (1 << tries) + 1, 1)]
                step, partials = saved.pop()
                del trail[step:]
        row, choices = int((partials.cost + partials.handicap).argmin()), []
        for parents, chosen in reversed(trail):
            choices.append(chosen[row])
            row = parents[row]
        return Found(np.array(choices[::-1], dtype=np.int64), proved, self._dropped == np.inf)

    def _first(self) -> Partials:
        running = self.problem.plant.fleet.running
        states = [
            machine.number((UNTOLD if running is None else int(running[units].sum()), (), ()))
            for machine, units in zip(self.machines, self.problem.pools, strict=True)
        ]
        state, zero = np.array(states, dtype=np.int64).reshape(-1, 1), np.zeros(1)
        return Partials(zero + self.problem.storage.initial_m3, zero, zero, zero, state, 0 * state)

    def _advance(self, step: int, old: Partials, width: int) -> tuple[Partials, Ints, Ints, float]:
        """The partial schedules one step on, the row and the choice that each comes from, and their least bound."""
        problem, horizon = self.problem, self.problem.horizon
        last = step == len(problem) - 1
        new_day = last or self._day[step + 1] != self._day[step]
        flow, power = problem.duties(step, old.volume)
        volume = old.volume[:, None] + (flow - horizon.demand[step]) * horizon.seconds
        cost = old.cost[:, None] + horizon.price[step] * horizon.hours * power
        starts, remembered, refund = self._switched(step, old, new_day)
        peak: Array | float = 0.0
        if problem.demand_charge:
            cost += problem.demand_charge * np.maximum(power - old.peak[:, None], 0)
            if not last and self._month[step + 1] == self._month[step]:
                peak = np.maximum(old.peak[:, None], power)
        least_m3 = problem.storage.initial_m3 if last else problem.storage.min_m3
        possible = (volume >= least_m3 - self.give) & (volume <= problem.storage.max_m3 + self.give)
        possible &= starts < _NEVER
        if problem.start_cost:
            cost += problem.start_cost * starts
        cell = np.flatnonzero(possible)
        volume, cost, starts = volume.take(cell), cost.take(cell), starts.take(cell)
        peak = peak.take(cell) if isinstance(peak, np.ndarray) else np.zeros(len(cell))
        total = cost
        if not last:
            total = cost + self.bound.ahead(step + 1, remembered.take(cell), volume, peak)
            if refund is not None:
                total -= refund.take(cell)
        least = float(total.min(initial=np.inf))
        self._stuck = least == np.inf
        parent, choice = np.divmod(cell, len(problem.mode))
        handicap = old.handicap[parent] + self.fuss * starts

        rows = np.flatnonzero(total < self.cutoff)
        if len(rows) > _SHORTLIST * width:
            rows = self._best(rows, (total + handicap)[rows], total, _SHORTLIST * width, volume)
        parent, choice, total = parent[rows], choice[rows], total[rows]
        state, used = old.state[:, parent], old.used[:, parent]
        for index, machine in enumerate(self.machines):
            move = state[index] * (machine.size + 1) + self._counts[index][choice]
            if problem.max_starts is not None:
                used[index] = 0 if new_day else used[index] + machine.starts.take(move)
            state[index] = machine.following.take(move)
        new = Partials(volume[rows], cost[rows], handicap[rows], peak[rows], state, used)
        rows = self._kept(new, total, width) if len(rows) > 1 else np.arange(len(rows))
        return new[rows], parent[rows], choice[rows], least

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

    def _kept(self, new: Partials, total: Array, width: int) -> Ints:
        """Merge equals, at no loss. If too many are left, keep the best of each bucket and state before the rest."""
        kind = self._hash[0] @ new.state
        if self.problem.max_starts is not None:
            kind += self._hash[1] @ new.used
        place = self.bound.buckets.place(new.volume)
        exact = (place * (1 / _SAME_VOLUME / len(self.bound.buckets)) + 0.37).astype(np.int64)
        if self.problem.demand_charge:
            exact = exact * 1_000_003 + new.peak.view(np.int64) * 7919
        kind += place.astype(np.int64)
        score = total + new.handicap
        order = np.lexsort((score, exact, kind))
        kind, exact = kind[order], exact[order]
        first = np.ones(len(order), dtype=bool)
        first[1:] = (kind[1:] != kind[:-1]) | (exact[1:] != exact[:-1])
        heads = np.flatnonzero(first)
        rows, kind = order[heads], kind[heads]
        # The survivor answers for the cheapest of its equals.
        saving = total[rows] - np.minimum.reduceat(total[order], heads)
        total[rows] -= saving
        new.cost[rows] -= saving
        new.handicap[rows] += saving
        if len(rows) <= width:
            return rows
        score, first = score[rows], first[: len(rows)]
        first[1:] = kind[1:] != kind[:-1]
        leading = np.minimum.reduceat(score, np.flatnonzero(first))[first.cumsum() - 1]
        rank = np.where(score > leading, score + (score.max() - score.min()), score)
        return self._best(rows, rank, total, width, new.volume)

    def _best(self, rows: Ints, rank: Array, total: Array, count: int, volume: Array) -> Ints:
        """The fullest always stays: it is the last to run dry where the bound was too hopeful."""
        rank[volume[rows].argmax()] = -np.inf
        order = rows[rank.argpartition(count)]
        self._dropped = min(self._dropped, float(total[order[count:]].min()))
        return order[:count]

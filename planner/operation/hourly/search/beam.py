"""The beam search for a schedule: forwards, keeping the partial schedules whose cost plus bound is least.

Each keeps its exact volume and every limit, so what comes through is feasible. None that is pruned can end
below its cost plus bound, so the least of those is a lower bound too: with none pruned, the search is exact.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.budget import Budget
from planner.operation.hourly.balance import StepOutcome, WaterBalance
from planner.operation.hourly.history import History
from planner.operation.hourly.search.bound import Bound
from planner.operation.hourly.search.ranges import Buckets
from planner.operation.hourly.search.screening import StateScreen
from planner.operation.hourly.search.states import BARRED, UNTOLD, GroupStates

_SHORTLIST = 4
_CHECKPOINT_EVERY = 24
RETRIES = 3
_WORTH_RETRYING = 100
"""Steps. A shorter horizon is simply searched again in the next round."""
_NEVER = 1 << 20
"""In place of a number of starts, for a switch that the limits bar."""
MOST_CELLS = 1_500_000
"""Partial schedules × choices in one step."""
_WORTH_SCREENING = 12
"""Pairs of a partial schedule and a choice, for each partial schedule that is kept."""
_SAME_VOLUME = 1e-11
"""As a share of the storage."""
_SAME_FLOW = 1e-11


@dataclass(frozen=True)
class BeamResult:
    choices: Ints | None
    lower_bound: float
    """For the schedules that cost less than the cutoff. Infinite where there is none."""
    exhaustive: bool
    """Nothing was pruned, so a wider search would find no more."""


@dataclass(frozen=True)
class PartialSchedules:
    """Schedules up to some step. `state` and `used` (today's starts) have a row for each group."""

    volume: Array
    cost: Array
    penalty: Array
    """Added to the cost only to rank them, so that of two equal schedules the one with fewer starts wins."""
    peak: Array
    state: Ints
    used: Ints
    past: Array
    """As in `History`."""

    def __getitem__(self, rows: Ints) -> "PartialSchedules":
        figures = (self.volume[rows], self.cost[rows], self.penalty[rows], self.peak[rows])
        state, used = self.state.take(rows, axis=1), self.used.take(rows, axis=1)
        return PartialSchedules(*figures, state, used, self.past.take(rows, axis=1))

    def joined(self, other: "PartialSchedules") -> "PartialSchedules":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return PartialSchedules(*(np.concatenate(pair, axis=-1) for pair in pairs))


class _Extended(NamedTuple):
    """Pairs of a partial schedule and a choice, one step on."""

    cell: Ints
    """Among all pairs."""
    volume: Array
    cost: Array
    peak: Array
    starts: Ints
    total: Array
    """The cost plus the bound."""
    past: Array


_Switched = tuple[Ints, Ints, Array | None]
"""For each partial schedule and choice: its starts, its relaxed state, and its unused starts' multipliers."""


class Beam:
    """`tolerance_m3` widens the storage's limits. `start_penalty` only ranks: it is no part of a cost.

    The bound may know little of the timers and the starts, and then the cheapest partial schedules can all be
    doomed at once. `strata` keeps others beside them, whatever they cost: see `_stratified`. With a `screen`,
    only the likeliest pairs of a partial schedule and a choice are followed, where there are very many. The
    `known` schedule is then kept among them, so that the search can leave it at any step, with what it did well.
    """

    def __init__(
        self,
        bound: Bound,
        width: int,
        cutoff: float,
        tolerance_m3: float,
        start_penalty: float,
        budget: Budget,
        strata: int = 0,
        screen: StateScreen | None = None,
        known: Ints | None = None,
    ) -> None:
        self.bound, self.problem, self.budget = bound, bound.problem, budget
        self.width, self.cutoff, self.strata = width, cutoff, strata
        self._mix = np.cumsum(np.diff(self.problem.counts, axis=0, prepend=-1).any(axis=1)).clip(1) - 1
        self.tolerance_m3, self.start_penalty = tolerance_m3, start_penalty
        self._inner_settings = (np.diff(self._mix, prepend=-1) == 0) & (np.diff(self._mix, append=-1) == 0)
        problem = self.problem
        self.exact = [GroupStates(size, problem.min_run, problem.min_rest) for size in problem.sizes]
        self._relaxed = [np.zeros(0, dtype=np.int64) for _ in problem.sizes]
        self._counts = list(np.ascontiguousarray(problem.counts.T))
        self._mixes = [counts[np.diff(self._mix, prepend=-1) > 0] for counts in self._counts]
        self._history, self._screen, self._least = History(problem, tolerance_m3), screen, bound.root
        self._day, self._month = problem.day.tolist(), problem.month.tolist()
        self._balance = WaterBalance(problem)
        self._known, self._known_row = known, {0: 0}
        """At the start of each step."""
        self._pruning = Pruning(bound.buckets, len(problem.sizes))

    def run(self, retries: int = RETRIES) -> BeamResult:
        """After a dead end, it goes back some way and tries that stretch again, wider."""
        schedules, step, proved = self._first(), 0, -np.inf
        backpointers: list[tuple[NDArray[np.int32], NDArray[np.int32]]] = []
        checkpoints: list[tuple[int, PartialSchedules]] = []
        hard_until = tries = 0
        retries *= bool(self.strata) or len(self.problem) >= _WORTH_RETRYING
        while step < len(self.problem):
            self.budget.tick()
            if not step % _CHECKPOINT_EVERY:
                checkpoints = [*checkpoints[-(2 << RETRIES) :], (step, schedules)]
            tries *= step <= hard_until
            width = min(self.width << 2 * tries, max(MOST_CELLS // len(self.problem.mode), self.width))
            schedules, parent, choice, least = self._advance(step, schedules, width, self.strata << 2 * tries)
            proved = max(proved, min(least, self._pruning.pruned))
            if self._known is not None:
                rows = np.flatnonzero(parent * len(self._mix) + choice == self._known_cell(step))
                self._known_row[step + 1] = int(rows[0]) if len(rows) else -1
            backpointers.append((parent.astype(np.int32), choice.astype(np.int32)))
            step += 1
            if not len(parent):
                exhaustive = self._pruning.pruned == np.inf
                if exhaustive or least < np.inf or tries == retries:
                    return BeamResult(None, proved, exhaustive)
                hard_until, tries = max(step + _CHECKPOINT_EVERY, hard_until), tries + 1
                checkpoints = checkpoints[: max(len(checkpoints) - (1 << tries) + 1, 1)]
                step, schedules = checkpoints.pop()
                del backpointers[step:]
        row, choices = int((schedules.cost + schedules.penalty).argmin()), []
        for parents, chosen in reversed(backpointers):
            choices.append(chosen[row])
            row = parents[row]
        return BeamResult(np.array(choices[::-1], dtype=np.int64), proved, self._pruning.pruned == np.inf)

    def _first(self) -> PartialSchedules:
        running = self.problem.running
        states = [
            exact.number((UNTOLD if running is None else int(running[index]), (), ()))
            for index, exact in enumerate(self.exact)
        ]
        state, zero = np.array(states, dtype=np.int64).reshape(-1, 1), np.zeros(1)
        return PartialSchedules(
            zero + self.problem.initial_m3, zero, zero, zero, state, 0 * state, self._history.first()
        )

    def _advance(
        self, step: int, old: PartialSchedules, width: int, strata: int
    ) -> tuple[PartialSchedules, Ints, Ints, float]:
        """The partial schedules one step on, the row and the choice that each comes from, and their least total."""
        new_day = step == len(self.problem) - 1 or self._day[step + 1] != self._day[step]
        cell, volume, cost, peak, starts, total, past = self._extended(step, old, new_day, width)
        least = self._least = float(total.min(initial=np.inf))
        parent, choice = np.divmod(cell, len(self.problem.mode))
        penalty = old.penalty[parent] + self.start_penalty * starts

        def grown(rows: Ints) -> PartialSchedules:
            state, used = self._moved(old, parent[rows], choice[rows], new_day)
            return PartialSchedules(
                volume[rows], cost[rows], penalty[rows], peak[rows], state, used, past.take(rows, axis=1)
            )

        (hopeful,) = (total < self.cutoff).nonzero()
        if self._screen and len(hopeful) > width and self._pruning.pruned < np.inf:
            new, gain = grown(hopeful), volume[hopeful] - old.volume[parent[hopeful]]
            kept = self._varied(
                step, new.volume, gain, new.past, new.state, (total + penalty)[hopeful], width
            )
            kept = np.union1d(kept, np.flatnonzero(cell[hopeful] == self._known_cell(step)))
            self._pruning.pruned = min(self._pruning.pruned, least)
            return new[kept], parent[hopeful[kept]], choice[hopeful[kept]], least
        rows = self._pruning.best(hopeful, (total + penalty)[hopeful], _SHORTLIST * width, total, volume)
        new = grown(rows)
        kept = self._pruning.diverse(new, total[rows], width)
        new, rows = new[kept], rows[kept]
        if strata and len(rows) == width:
            others, gain = grown(hopeful), volume[hopeful] - old.volume[parent[hopeful]]
            kept = self._stratified(others, choice[hopeful], gain, (total + penalty)[hopeful], strata)
            kept = kept[~np.isin(hopeful[kept], rows)]
            new, rows = new.joined(others[kept]), np.append(rows, hopeful[kept])
        return new, parent[rows], choice[rows], least

    def _moved(self, old: PartialSchedules, parent: Ints, choice: Ints, new_day: bool) -> tuple[Ints, Ints]:
        """Each group's state and its starts so far today, after these choices."""
        state, used = old.state.take(parent, axis=1), old.used.take(parent, axis=1)
        for index, exact in enumerate(self.exact):
            move = state[index] * (exact.size + 1) + self._counts[index][choice]
            if self.problem.max_starts is not None:
                used[index] = 0 if new_day else used[index] + exact.starts.take(move)
            state[index] = exact.following.take(move)
        return state, used

    def _stratified(self, new: PartialSchedules, choice: Ints, gain: Array, rank: Array, strata: int) -> Ints:
        """Of each stratum of volume and flow, the partial schedule that is freest to switch, and the cheapest.

        The freest has the least left on its timers and the most starts in hand. Whatever the steps ahead ask
        for, one of those is the likeliest to be able to give it.
        """
        mixes = int(self._mix[-1]) + 1
        flows = min(mixes, math.isqrt(strata))
        stratum = self._mix[choice] if flows == mixes else _bins(gain, flows)
        stratum = stratum + flows * _bins(new.volume, strata // flows)
        committed = sum(exact.committed[state] for exact, state in zip(self.exact, new.state, strict=True))
        committed = committed + 2 * new.used.sum(axis=0) / (self.problem.max_starts or 1)
        rank = (rank - rank.min()) / (np.ptp(rank) or 1)
        found = np.full((2, strata), -1)
        for chosen, score in zip(found, (committed + 1e-3 * rank, rank), strict=True):
            least = np.full(strata, np.inf)
            np.minimum.at(least, stratum, score)
            rows = np.flatnonzero(score == least[stratum])
            np.maximum.at(chosen, stratum[rows], rows)
        return np.unique(found[found >= 0])

    def _extended(self, step: int, old: PartialSchedules, new_day: bool, width: int) -> _Extended:
        """Each pair of a partial schedule and a choice that keeps the limits."""
        switched = self._switched(step, old, new_day)
        if self.strata:
            # The rows of the strata are there to get through, and the two ends of a mix's settings serve for that.
            switched[0][width:, self._inner_settings] = _NEVER
        open_ = switched[0] < _NEVER
        if self._screen and np.count_nonzero(open_) > _WORTH_SCREENING * width:
            cell = self._screened(step, old, switched, open_, _SHORTLIST * width)
        else:
            (cell,) = open_.ravel().nonzero()
        parent, choice = np.divmod(cell, len(self._mix))
        outcome = self._balance.run(step, choice, old.volume[parent])
        return self._judged(step, old, switched, (cell, parent, choice), outcome, self._history)

    def _judged(
        self,
        step: int,
        old: PartialSchedules,
        switched: _Switched,
        pairs: tuple[Ints, Ints, Ints],
        outcome: StepOutcome,
        history: History,
    ) -> _Extended:
        """`pairs` are the cells, with their partial schedules and their choices."""
        problem, supply, tolerance = self.problem, self.problem.supply, history.tolerance_m3
        (starts, relaxed, unused), (cell, parent, choice), last = switched, pairs, step == len(problem) - 1
        least, most = problem.ends[0][step] - tolerance, problem.ends[1][step] + tolerance
        kept = (outcome.volume >= least) & (outcome.volume <= most)
        if outcome.inside:
            least, most = problem.min_m3 - tolerance, problem.max_m3 + tolerance
            kept &= (outcome.inside[0] >= least) & (outcome.inside[1] <= most)
        if problem.admits:
            kept &= problem.admits(step, old.volume[parent], outcome.volume)
        past = None
        if history.matters:
            past, keeps = history.after(
                step, old.past.take(parent, axis=1), choice, outcome.volume, outcome.flows
            )
            kept &= keeps
            past = past.compress(kept, axis=1)
        cell, parent, volume = cell[kept], parent[kept], outcome.volume[kept]
        starts, peak = starts.take(cell), np.zeros(len(cell))
        cost = old.cost[parent] + outcome.cost[kept] + supply.start_cost * starts
        if supply.demand_rate:
            peaks = np.maximum(old.peak[parent], outcome.peak_kw[kept])
            cost += supply.demand_rate * (peaks - old.peak[parent])
            if not last and self._month[step + 1] == self._month[step]:
                peak = peaks
        total = (
            cost if last else cost + self.bound.cost_to_go(step + 1, relaxed.take(cell), volume, peak, past)
        )
        if unused is not None and not last:
            total -= unused.take(cell)
        return _Extended(
            cell, volume, cost, peak, starts, total, np.empty((0, len(cell))) if past is None else past
        )

    def _screened(
        self, step: int, old: PartialSchedules, switched: _Switched, open_: Flags, count: int
    ) -> Ints:
        """The cells of the likeliest pairs. None that is left out can end below the last step's least total."""
        assert self._screen
        self._pruning.pruned = min(self._pruning.pruned, self._least)
        open_ &= self._screen.likely(step, old.volume, *self._history.allowed(step, old.past))
        (cell,) = open_.ravel().nonzero()
        parent, choice = np.divmod(cell, len(self._mix))
        outcome = self._screen.run(step, choice, parent, old.volume)
        found = self._judged(step, old, switched, (cell, parent, choice), outcome, self._screen.history)
        (rows,) = (found.total < self.cutoff).nonzero()
        parent, choice = np.divmod(found.cell[rows], len(self._mix))
        rank = found.total[rows] + old.penalty[parent] + self.start_penalty * found.starts[rows]
        volume, state = found.volume[rows], self._moved(old, parent, choice, False)[0]
        kept = self._varied(
            step, volume, volume - old.volume[parent], found.past[:1, rows], state, rank, count
        )
        cell, known = found.cell[rows[kept]], self._known_cell(step)
        return np.union1d(cell, [known]) if known >= 0 else cell

    def _known_cell(self, step: int) -> int:
        """Negative where the known schedule is not among the partial ones."""
        return -1 if self._known is None else self._known_row[step] * len(self._mix) + int(self._known[step])

    def _varied(
        self, step: int, volume: Array, gain: Array, past: Array, state: Ints, rank: Array, count: int
    ) -> Ints:
        """Kinds differ too in whether the emptying is owed, and in how free the units are to switch."""
        assert self._screen
        committed = sum(exact.committed[own] for exact, own in zip(self.exact, state, strict=True))
        tag = 2 * np.minimum(np.ceil(committed), 3) + (past[0] if len(past) else 0)
        flow = gain / self.problem.seconds + self.problem.demand[step]
        return self._screen.varied(rank, volume, flow, tag.astype(np.int64), count)

    def _switched(self, step: int, old: PartialSchedules, new_day: bool) -> _Switched:
        problem, bound = self.problem, self.bound
        starts = relaxed = np.zeros((len(old.cost), self._mix[-1] + 1), dtype=np.int64)
        after = min(step + 1, len(problem) - 1)
        unused = bound.allowances[after] + np.zeros(starts.shape) if bound.allowances[after] else None
        for index, (exact, counts) in enumerate(zip(self.exact, self._mixes, strict=True)):
            exact.learn(old.state[index], self.budget.tick)
            following, own = (each.take(old.state[index], axis=0) for each in (exact.following, exact.starts))
            barred, kept = following == BARRED, self._relaxed_states(index).take(following)
            if problem.max_starts is not None:
                used = old.used[index, :, None] + own
                barred |= used > problem.max_starts * exact.size
                if not new_day and bound.states.groups[index].relaxation.starts is not None:
                    kept += used
                if not new_day and unused is not None:
                    unused -= (bound.start_multipliers[after, index] * used).take(counts, axis=1)
            starts = starts + np.where(barred, _NEVER, own).take(counts, axis=1)
            if bound.states.groups[index].relaxation.run:
                relaxed = relaxed + (kept * bound.states.strides[index]).take(counts, axis=1)
        if starts.shape[1] == len(self._mix):
            return starts, relaxed, unused
        starts, relaxed = starts.take(self._mix, axis=1), relaxed.take(self._mix, axis=1)
        return starts, relaxed, None if unused is None else unused.take(self._mix, axis=1)

    def _relaxed_states(self, index: int) -> Ints:
        """The relaxed state for each of a group's exact states."""
        known, states = self._relaxed[index], self.exact[index].states
        if len(known) < len(states):
            group, problem = self.bound.states.groups[index], self.problem
            more = [group.number(state, problem.min_run, problem.min_rest) for state in states[len(known) :]]
            self._relaxed[index] = np.append(known, more)
        return self._relaxed[index]


class Pruning:
    """Chooses the partial schedules to go on with. `total` is each partial schedule's cost plus its bound."""

    def __init__(self, buckets: Buckets, groups: int) -> None:
        self._buckets = buckets
        self._hash = np.random.default_rng(0).integers(1, 2**62, (2, groups)) * 2 + 1
        self.pruned = np.inf
        """The least total of all that were pruned for want of room."""

    def best(self, rows: Ints, rank: Array, count: int, total: Array, volume: Array) -> Ints:
        """The fullest always stays: it is the last to run dry where the bound was too hopeful."""
        if len(rows) <= count:
            return rows
        rank[volume[rows].argmax()] = -np.inf
        order = rows[rank.argpartition(count)]
        self.pruned = min(self.pruned, float(total[order[count:]].min()))
        return order[:count]

    def diverse(self, new: PartialSchedules, total: Array, count: int) -> Ints:
        """Merge equals, at no loss. If too many are left, the best of each bucket and state goes before the rest."""
        if len(total) < 2:
            return np.arange(len(total))
        place = self._buckets.place(new.volume)
        kind = self._hash[0].dot(new.state) + self._hash[1].dot(new.used) + place.astype(np.int64)
        # The odd shift keeps round volumes off the edges between these fine cells.
        exact = (place / (_SAME_VOLUME * len(self._buckets)) + 0.37).astype(np.int64)
        exact = exact * 1_000_003 + new.peak.view(np.int64)
        for row in new.past:
            exact = exact * 1_000_003 + (row / _SAME_FLOW + 0.37).astype(np.int64)
        score = total + new.penalty
        order = np.lexsort((score, exact, kind))
        first = _changes(kind[order])
        (heads,) = (first | _changes(exact[order])).nonzero()
        rows = order[heads]
        if len(rows) < len(order):
            # The survivor answers for the cheapest of its equals.
            saving = total[rows] - np.minimum.reduceat(total[order], heads)
            total[rows] -= saving
            new.cost[rows] -= saving
            new.penalty[rows] += saving
        if len(rows) <= count:
            return rows
        score, first = score[rows], first[heads]
        leading = np.minimum.reduceat(score, first.nonzero()[0])[first.cumsum() - 1]
        rank = np.where(score > leading, score + (score.max() - score.min()), score)
        return self.best(rows, rank, count, total, new.volume)


def _bins(values: Array, count: int) -> Ints:
    """
    >>> _bins(np.array([10, 14, 16, 20]), 2).tolist()
    [0, 0, 1, 1]
    """
    places = (values - values.min()) * (count / (np.ptp(values) or 1))
    return np.asarray(np.minimum(places, count - 1), dtype=np.int64)


def _changes(values: Ints) -> Flags:
    found = np.empty(len(values), dtype=bool)
    found[:1] = True
    np.not_equal(values[1:], values[:-1], out=found[1:])
    return found

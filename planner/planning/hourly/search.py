"""Rounds of bound and search, each with more work than the last, until the gap is closed."""

import math
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.hydraulics.arrays import Array
from planner.planning.hourly.beam import MOST_CELLS, Beam
from planner.planning.hourly.bound import Bound
from planner.planning.hourly.clock import Clock, OutOfTime
from planner.planning.hourly.moves import Buckets
from planner.planning.hourly.peaks import PeakBands
from planner.planning.hourly.problem import Problem
from planner.planning.hourly.replay import Replay, replay
from planner.planning.hourly.run_states import Memory
from planner.planning.hourly.water_value import water_values

FINE_GAP = 1e-5
USUAL_GAP = 0.01
_CHEAP_WORK = 4e8
"""With no gap asked for, rounds beyond USUAL_GAP go on while one handles no more figures than this."""
_FIRST_WORK = 4000
"""Figures a step in the first round: about what the calls themselves cost."""
_GROWTH = 4
_FEWEST_BUCKETS = 48
_MOST_STEP_WORK = 8e6
_MOST_TRAIL = 2e7
_SHORT_HORIZON = 200


@dataclass(frozen=True)
class Effort:
    memories: tuple[Memory, ...]
    buckets: int
    width: int


def relative_gap(cost: float, lower_bound: float) -> float:
    """
    >>> relative_gap(200, 198), relative_gap(-200, -202), relative_gap(0, -1e-12)
    (0.01, 0.01, 0.0)
    """
    if cost - lower_bound <= 1e-9:
        return 0.0
    return (cost - lower_bound) / (abs(cost) or abs(lower_bound))


class Search:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.best: Replay | None = None
        self.lower_bound = -np.inf
        """Infinite once it is proved that no schedule exists."""
        self.timed_out = False
        self._rounds = 0
        self._bands = PeakBands(problem)
        self._tight = [False] * len(problem.pools)
        """Whether each pool's limit on starts has been in the way."""
        table, horizon = problem.plant.table, problem.horizon
        self._tolerance = problem.plant.tolerance_m3
        self._doubt_m3 = self._tolerance / 2 + float(table.flow_error.max()) * horizon.seconds * len(problem)
        rate = np.abs(horizon.price).sum() * horizon.hours + problem.demand_charge * len(self._bands.bands)
        self._doubt = 2 * float(table.power_error.max() * rate)
        """How far the table's error could move a volume, and a cost."""
        self._give = (
            self._doubt_m3 if len(problem) <= _SHORT_HORIZON or not table.error else self._tolerance / 2
        )

    @property
    def cost(self) -> float:
        return self.best.bill.cost if self.best else np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound) if self.best else np.inf

    @property
    def impossible(self) -> bool:
        return self.best is None and self.lower_bound == np.inf

    def run(self, gap: float | None, until_first: bool = False, rounds: int = 30) -> None:
        """Go on until the gap is reached, the time is up, or memory allows no harder round."""
        wanted, tried = FINE_GAP if gap is None else gap, None
        self.timed_out = False
        try:
            while self._rounds < rounds and not self.impossible:
                work = _FIRST_WORK * _GROWTH**self._rounds
                enough = gap is None and self.gap <= USUAL_GAP and work * len(self.problem) > _CHEAP_WORK
                if self.best and (until_first or enough or self.gap <= max(wanted, self._least_gap)):
                    return
                effort = self._effort(work)
                if (
                    plan := (effort, list(self._bands.bands), self._give)
                ) == tried and work > _MOST_STEP_WORK:
                    return
                tried = plan
                self._round(effort, min(wanted, USUAL_GAP), self._rounds)
                self._rounds += 1
                self.clock.gap = self.gap if self.best else None
        except OutOfTime:
            self.timed_out = True

    @property
    def _least_gap(self) -> float:
        """What the table's error leaves open, even after an exact search."""
        return 1e-9 + relative_gap(self.cost, self.cost - 2 * self._doubt) * bool(self.cost)

    def _round(self, effort: Effort, gap: float, number: int) -> None:
        problem = self.problem
        t0 = time.process_time()
        tolls = np.zeros((len(problem), len(problem.pools)))
        give = max(self._give, self._tolerance)
        buckets = Buckets(
            np.linspace(problem.storage.min_m3 - give, problem.storage.max_m3 + give, effort.buckets + 1)
        )
        bound = Bound(problem, effort.memories, buckets, self._bands.bands, self._values(), tolls, self.clock)
        self._raise_bound(bound.root)
        if bound.root == np.inf or self.gap <= gap:
            return
        t1 = time.process_time()
        fuss = max(gap, FINE_GAP) * abs(bound.root) / len(problem) / 4
        found = Beam(bound, effort.width, self.cost, self._give, fuss).run(self.clock)
        if self._give >= self._doubt_m3:
            self._raise_bound(found.lower_bound - self._doubt)
        if found.choices is not None:
            self._consider(replay(problem, found.choices))
        if os.environ.get("SD"):
            print(
                f"  r{number} {[(m.run, m.rest, m.starts) for m in effort.memories]} B{effort.buckets} K{self._bands.most} w{effort.width} root {bound.root:.7g} lb {self.lower_bound:.7g} cost {self.cost:.7g} {found.choices is not None} gap {self.gap:.5%} t {t1 - t0:.2f}+{time.process_time() - t1:.2f} starts {self.best and self.best.starts.sum()}"
            )
        self._note_tight_starts()
        slack = gap * abs(bound.root) / 4
        self._bands.narrow(
            bound.regrets, min(self.cost - bound.root, 1e300), problem.demand_charge, slack, 8 + 2 * number
        )

    def _raise_bound(self, proved: float) -> None:
        self.lower_bound = min(max(self.lower_bound, proved), self.cost)

    def _consider(self, found: Replay) -> None:
        """The table is a hair off the solver. If that broke a limit, later rounds keep further from the limits."""
        if found.breach_m3 > self._tolerance:
            self._give = (
                self._tolerance / 2
                if self._give > self._tolerance
                else -2 * max(-self._give, min(found.breach_m3, self._doubt_m3))
            )
        elif found.bill.cost < self.cost:
            self.best = found
            self.lower_bound = min(self.lower_bound, self.cost)

    def _note_tight_starts(self) -> None:
        problem = self.problem
        if problem.max_starts is not None:
            day = problem.horizon.day - problem.horizon.day[0]
            for index, size in enumerate(problem.sizes):
                most = np.bincount(day, self.best.starts[:, index]).max() if self.best else np.inf
                self._tight[index] |= bool(most >= problem.max_starts * size - 1)

    def _values(self) -> Array:
        """The water's value for each band of the peak. Where months meet, the bands must agree on it."""
        problem, storage = self.problem, self.problem.storage
        middle = np.full(len(problem), (storage.min_m3 + storage.max_m3) / 2)
        volume = self.best.volume[:-1] if self.best else middle
        rows = []
        for band in range(self._bands.most):
            tops = np.array([bands[min(band, len(bands) - 1)][1] for bands in self._bands.bands])
            rows.append(water_values(problem, volume, tops[problem.month] * (1 + 1e-9), self.clock))
        values = np.array(rows)
        meeting = np.flatnonzero(np.diff(problem.month, prepend=-1, append=-1))
        values[:, meeting] = values[-1, meeting]
        return values

    def _effort(self, work: float) -> Effort:
        """The fullest memory that leaves enough buckets, within the work a step and the room for the tables."""
        problem = self.problem
        room = min(4e7 + 4000 * len(problem), 3e8) / len(problem) / self._bands.most
        step_work = min(work, _MOST_STEP_WORK)
        fewest = _FEWEST_BUCKETS * math.sqrt(step_work / _FIRST_WORK)
        chosen = None
        for memories in self._ladder():
            states = math.prod(
                memory.states(size) for memory, size in zip(memories, problem.sizes, strict=True)
            )
            if chosen and states * fewest > room:
                break
            pairs = np.ones(len(problem.mode))
            for memory, size, counts in zip(memories, problem.sizes, problem.counts.T, strict=True):
                pairs *= np.array(memory.states_by_count(size), dtype=float)[counts]
            buckets = min(
                step_work / (pairs.sum() + states * len(problem.pools) + len(problem.mode)), room / states
            )
            if chosen and buckets < fewest:
                break
            chosen = (memories, int(max(buckets, _FEWEST_BUCKETS)))
        assert chosen
        cells = min(work / 16, MOST_CELLS)
        width = max(min(cells / max(len(problem.mode), 8), _MOST_TRAIL / len(problem)), 16)
        return Effort(*chosen, int(width))

    def _ladder(self) -> Iterator[tuple[Memory, ...]]:
        """From no memory to the whole state, one pool and one notch at a time."""
        problem = self.problem
        memories = [Memory()] * len(problem.pools)
        yield tuple(memories)
        if problem.start_cost or problem.run > 1 or problem.rest > 1 or any(self._tight):
            memories = [Memory(1, 1)] * len(memories)
            yield tuple(memories)
        notch = 2
        while True:
            for index, memory in enumerate(memories):
                memories[index] = replace(memory, run=min(notch, problem.run), rest=min(notch, problem.rest))
                if memories[index] != memory and memory.run:
                    yield tuple(memories)
            if notch == 2:
                for index in np.flatnonzero(self._tight).tolist():
                    memories[index] = replace(
                        memories[index], starts=(problem.max_starts or 0) * problem.sizes[index]
                    )
                    yield tuple(memories)
            if notch >= max(problem.run, problem.rest):
                return
            notch += 1 + notch // 4

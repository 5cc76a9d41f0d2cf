"""How a round spends its work: on the units' states, on buckets of volume, and on the width of the search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Flags
from planner.operation.hourly.beam import MOST_CELLS
from planner.operation.hourly.bound import ROOM
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.run_states import Memory

_LEAST_WORK = 4000
"""NumPy's calls in a step cost as much as handling this many figures."""
MOST_WORK = 1.6e7
_FEWEST_BUCKETS = 48
_NARROWEST = 16
_MOST_POOL_STATES = 5000
_MOST_TRAIL = 2e7
"""Partial schedules over all steps, at 8 bytes each."""


@dataclass(frozen=True)
class Effort:
    memories: tuple[Memory, ...]
    buckets: int
    width: int
    work: float
    """The figures that the bound handles a step."""


def first_work(problem: Problem) -> float:
    """The figures to handle a step in the first round."""
    return max(_LEAST_WORK, 2 * len(problem.mode) * _least_buckets(problem))


def _least_buckets(problem: Problem) -> float:
    """The bound lets a volume slip by a bucket a step, which should be little beside a step's demand."""
    draw = float(problem.horizon.demand.mean()) * problem.horizon.seconds
    return float(np.clip(14 * np.ptp(problem.reach) / (draw or np.inf), _FEWEST_BUCKETS, 256))


def effort_for(
    problem: Problem, work: float, bands: int, counted: Flags, starts_first: bool = False, gap: float = 0
) -> Effort:
    """The fullest memory that leaves enough buckets. `counted` marks the pools whose starts are worth counting.

    The fewest buckets lose about 1 %. So a much wider `gap` comes of the limits, and calls for memory.
    """
    room = ROOM / math.sqrt(len(problem)) / bands / 2
    work, least = min(work, MOST_WORK), _least_buckets(problem)
    fewest = least * max(work / first_work(problem), 1) ** (0.4 if gap < 0.015 else 0.12)
    cells = min(work / 8, MOST_CELLS)
    width = int(max(min(cells / max(len(problem.mode), 16), _MOST_TRAIL / len(problem)), _NARROWEST))
    chosen, plainest = None, 0.0
    for memories in _ladder(problem, counted, starts_first):
        each = [memory.states(size) for memory, size in zip(memories, problem.sizes, strict=True)]
        if chosen and (math.prod(each) * least > room or max(each, default=0) > _MOST_POOL_STATES):
            break
        switching = math.prod(each) * sum(size + 1 for size in problem.sizes) / 5
        a_bucket = _pairs(problem, memories) + switching + len(problem.mode)
        plainest, buckets = plainest or a_bucket, min(work / a_bucket, room / math.prod(each))
        if chosen and buckets < min(fewest, chosen.buckets) and a_bucket > 2 * plainest:
            break
        buckets = max(buckets, least)
        chosen = Effort(memories, int(buckets), width, a_bucket * buckets)
    assert chosen
    return chosen


def _pairs(problem: Problem, memories: tuple[Memory, ...]) -> float:
    """How many pairs there are of a choice and a state that it can end in."""
    pairs = np.ones(len(problem.mode))
    for memory, size, counts in zip(memories, problem.sizes, problem.counts.T, strict=True):
        pairs *= np.array(memory.states_by_count(size), dtype=float)[counts]
    return float(pairs.sum())


def _ladder(problem: Problem, counted: Flags, starts_first: bool) -> Iterator[tuple[Memory, ...]]:
    """From no memory to the whole state, one pool and one notch at a time."""
    pools = range(len(problem.pools))
    timers, notch = list[tuple[int, dict[str, int]]](), 1
    while notch < max(problem.run, problem.rest):
        notch += 1 + notch // 4
        timers += [
            (pool, {"run": min(notch, problem.run), "rest": min(notch, problem.rest)}) for pool in pools
        ]
    tallies = [
        (pool, {"starts": (problem.max_starts or 0) * problem.sizes[pool]}) for pool in pools if counted[pool]
    ]
    yield (Memory(),) * len(pools)
    if problem.start_cost or timers or problem.max_starts is not None:
        memories = [Memory(1, 1)] * len(pools)
        yield tuple(memories)
        for pool, more in tallies + timers if starts_first else timers + tallies:
            memories[pool] = replace(memories[pool], **more)
            yield tuple(memories)

"""The search resolution: how a round divides its work among states, buckets of volume and the beam's width."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Flags
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.search.beam import MOST_CELLS
from planner.operation.hourly.search.bound import STORED_FIGURES
from planner.operation.hourly.search.states import StateRelaxation

_LEAST_WORK = 4000
"""NumPy's calls in a step cost as much as handling this many figures."""
MOST_WORK = 1.6e7
_FEWEST_BUCKETS = 48
_MOST_FIRST_PATHS = 25_000
"""Modes × buckets in the first round, where each such path is followed through the step."""
_NARROWEST = 24
_CHEAP_PATHS = 20_000
"""Choices × steady intervals."""
_FIRST_FLOW_BANDS, _MOST_FLOW_BANDS = 24, 160
_MOST_FLOW_BUCKETS = 8000
_FIRST_FLOW_WIDTH = 64
_MOST_GROUP_STATES = 5000
_MOST_BACKPOINTERS = 2e7
"""Partial schedules over all steps, at 8 bytes each."""


@dataclass(frozen=True)
class Resolution:
    relaxations: tuple[StateRelaxation, ...]
    buckets: int
    width: int
    work: float
    """The figures that the bound handles a step."""


def first_work(problem: Problem) -> float:
    """The figures to handle a step in the first round."""
    return max(_LEAST_WORK, 2 * len(problem.mode) * _least_buckets(problem))


def _least_buckets(problem: Problem) -> float:
    """The bound lets a volume slip by a bucket a step, which should be little beside a step's demand."""
    draw = float(problem.demand.mean()) * problem.seconds
    most = min(_MOST_FIRST_PATHS // len(problem.modes), 256) if problem.level_moves else 256
    return float(max(min(14 * np.ptp(problem.reach) / (draw or np.inf), most), _FEWEST_BUCKETS))


def resolution_for(
    problem: Problem, work: float, bands: int, counted: Flags, starts_first: bool = False, gap: float = 0
) -> Resolution:
    """The tightest relaxation that leaves enough buckets. `counted` marks the groups whose starts are worth counting.

    The fewest buckets lose about 1 %. So a much wider `gap` comes of the limits, and calls for more states.
    """
    room = STORED_FIGURES / math.sqrt(len(problem)) / bands / 2
    work, least = min(work, MOST_WORK), _least_buckets(problem)
    fewest = least * max(work / first_work(problem), 1) ** (0.4 if gap < 0.015 else 0.12)
    cells = min(work / 8, MOST_CELLS)
    width = int(max(min(cells / max(len(problem.mode), 16), _MOST_BACKPOINTERS / len(problem)), _NARROWEST))
    chosen, plainest = None, 0.0
    for relaxations in _relaxation_chain(problem, counted, starts_first):
        each = [relaxation.states(size) for relaxation, size in zip(relaxations, problem.sizes, strict=True)]
        if chosen and (math.prod(each) * least > room or max(each, default=0) > _MOST_GROUP_STATES):
            break
        switching = math.prod(each) * sum(size + 1 for size in problem.sizes) / 5
        a_bucket = _pairs(problem, relaxations) + switching + len(problem.mode)
        plainest, buckets = plainest or a_bucket, min(work / a_bucket, room / math.prod(each))
        if chosen and buckets < min(fewest, chosen.buckets) and a_bucket > 2 * plainest:
            break
        buckets = max(buckets, least)
        chosen = Resolution(relaxations, int(buckets), width, a_bucket * buckets)
    assert chosen
    return chosen


def units_are_cheap(problem: Problem) -> bool:
    """Whether a round that follows every mode through every step is quick beside one that follows the flow."""
    return len(problem.mode) * len(problem.intervals.share) <= _CHEAP_PATHS or not problem.level_moves


def flow_resolution(problem: Problem, top_m3s: float, rounds: int, bands: int) -> tuple[int, int, int]:
    """For a round that follows the flow: the bands across its greatest change, the buckets, and the beam's width.

    A bucket holds about what a band of flow gives in a step, since the bound may slip by either.
    """
    swing = min(problem.flow_change.m3s, top_m3s) if problem.flow_change else top_m3s
    grain = max(top_m3s, 1e-9) / min(_FIRST_FLOW_BANDS * 2**rounds, _MOST_FLOW_BANDS)
    across = max(round(swing / grain), 2)
    rows = (top_m3s - swing) / grain + 1
    room = STORED_FIGURES * 2 / math.sqrt(len(problem)) / bands / rows
    buckets = np.ptp(problem.reach) / (grain * problem.seconds)
    buckets = min(max(buckets, _FEWEST_BUCKETS * 2**rounds), 500 * 2**rounds, room, _MOST_FLOW_BUCKETS)
    width = min(
        _FIRST_FLOW_WIDTH * 2**rounds, MOST_CELLS / len(problem.mode), _MOST_BACKPOINTERS / len(problem)
    )
    return across, int(max(buckets, 2)), int(max(width, _NARROWEST))


def finest_buckets(problem: Problem, work: float) -> Resolution:
    """All the work in buckets, and none in states. That is best where the limits on the units cost little."""
    return Resolution(
        (StateRelaxation(),) * len(problem.sizes), int(work / 3 / len(problem.mode)), _NARROWEST, work
    )


def _pairs(problem: Problem, relaxations: tuple[StateRelaxation, ...]) -> float:
    """How many pairs there are of a choice and a state that it can end in."""
    pairs = np.ones(len(problem.mode))
    for relaxation, size, counts in zip(relaxations, problem.sizes, problem.counts.T, strict=True):
        pairs *= np.array(relaxation.states_by_count(size), dtype=float)[counts]
    return float(pairs.sum())


def _relaxation_chain(
    problem: Problem, counted: Flags, starts_first: bool
) -> Iterator[tuple[StateRelaxation, ...]]:
    """From no state to the whole state, one group and one notch at a time."""
    groups = range(len(problem.sizes))
    timers, notch = list[tuple[int, dict[str, int]]](), 1
    while notch < max(problem.min_run, problem.min_rest):
        notch += 1 + notch // 4
        timers += [
            (group, {"run": min(notch, problem.min_run), "rest": min(notch, problem.min_rest)})
            for group in groups
        ]
    counters = [
        (group, {"starts": (problem.max_starts or 0) * problem.sizes[group]})
        for group in groups
        if counted[group]
    ]
    yield (StateRelaxation(),) * len(groups)
    if problem.supply.start_cost or timers or problem.max_starts is not None:
        relaxations = [StateRelaxation(1, 1)] * len(groups)
        yield tuple(relaxations)
        for group, more in counters + timers if starts_first else timers + counters:
            relaxations[group] = replace(relaxations[group], **more)
            yield tuple(relaxations)

"""The schedule at a fine step, in which the head follows the level and the demand its own rows."""

import math
from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.hourly.flow_reader import FlowReader
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.replay import Replay
from planner.text.messages import Message, urgent

_MOST_PARTS = 100_000
_NOTICED = 1e-3
"""The share of the storage's range by which a limit must be passed to be worth a warning."""


def fine_warnings(problem: Problem, found: Replay) -> Iterator[Message]:
    horizon, storage = problem.horizon, problem.storage
    if not storage.sets_level and not ((horizon.rows.edges - horizon.start[0]) % horizon.seconds).any():
        return
    parts = max(min(math.ceil(horizon.seconds / 60), _MOST_PARTS // len(horizon)), 2)
    volume = _volumes(problem, found, parts)
    for key, beyond in (("max_m3", volume - storage.max_m3), ("min_m3", storage.min_m3 - volume)):
        if beyond.max() > _NOTICED * (storage.max_m3 - storage.min_m3):
            yield urgent(
                "schedule.fine",
                "Replayed at steps of {minutes:.3g} min, the storage passes {key} by up to {volume:,.1f} m³, in the "
                "step from {time}. Take a shorter step, or leave a margin.",
                minutes=horizon.seconds / parts / 60,
                key=key,
                volume=beyond.max(),
                time=horizon.when(int(beyond.argmax()) // parts),
            )


def _volumes(problem: Problem, found: Replay, parts: int) -> Array:
    """At the end of each part of each step."""
    horizon, seconds = problem.horizon, problem.horizon.seconds / parts
    start = horizon.start[0] + seconds * np.arange(parts * len(horizon))
    demand = horizon.rows.mean(horizon.rows.demand, start, seconds)
    if not problem.storage.sets_level:
        return problem.storage.initial_m3 + np.cumsum((np.repeat(found.duty.flow, parts) - demand) * seconds)
    flow, volume, volumes = FlowReader(problem.plant).flow, problem.storage.initial_m3, []
    modes, rows = problem.mode[found.choices].tolist(), demand.reshape(-1, parts).tolist()
    for mode, lift, demands in zip(modes, horizon.lift.tolist(), rows, strict=True):
        for each in demands:
            volume += (flow(mode, lift, volume) - each) * seconds
            volumes.append(volume)
    return np.array(volumes)

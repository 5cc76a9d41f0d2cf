"""A schedule put through the duty solver and the bill, at its own step and at a fine one."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.duty import Duty, solve_duty
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import ROUNDING, Evaluation, numbered
from planner.operation.mixes import power_by_type
from planner.supply.costing import GRID
from planner.text.messages import Message, urgent

_MOST_PASSES = 8
_MOST_PARTS = 100_000
_NOTICED = 1e-3
"""The share of the storage's range by which a limit must be passed to be worth a warning."""
Polyline = tuple[list[float], list[float]]


@dataclass(frozen=True)
class Replay(Evaluation):
    choices: Ints
    duty: Duty
    power: Array
    """By meter."""


def replay(problem: StationProblem, choices: Ints) -> Replay:
    mode, counts = problem.mode[choices], problem.counts[choices]
    volume, duty, power = _settled(problem, mode) if problem.levels else _summed(problem, mode)
    before = counts[0] if problem.running is None else problem.running
    starts = np.maximum(np.diff(counts, axis=0, prepend=before[None]), 0)
    breach = max(
        problem.min_m3 - volume.min(), volume.max() - problem.max_m3, problem.initial_m3 - volume[-1]
    )
    capped = power[GRID] <= problem.cap_kw * (1 + ROUNDING) + 2 * problem.table.power_error[GRID, mode]
    sound = (duty.usable & capped).all()
    cost = problem.supply.bill(power, power, int(starts.sum())).cost
    return Replay(cost, volume, starts, float(breach) if sound else np.inf, choices, duty, power)


def duties_at(problem: StationProblem, mode: Ints, volume: Array) -> tuple[Duty, Array]:
    """Each step's duty and its power by meter, from its mode and the volume at its start."""
    lift, lower = np.nan_to_num(problem.lift_at(slice(None), volume)), problem.horizon.lower_level
    kind, rows = numbered(mode, lift, np.nan_to_num(lower, nan=np.inf))
    station, modes = problem.model.station, problem.model.mode_set.modes[mode[rows]]
    duty = solve_duty(station, modes, lift[rows], lower[rows])
    return duty[kind], problem.supply.metered(power_by_type(station, modes, duty)).take(kind, axis=1)


def _volumes(problem: StationProblem, flow: Array) -> Array:
    gains = (flow - problem.horizon.demand) * problem.horizon.seconds
    return np.cumsum(np.concatenate([[problem.initial_m3], gains]))


def _summed(problem: StationProblem, mode: Ints) -> tuple[Array, Duty, Array]:
    duty, power = duties_at(problem, mode, np.zeros(len(mode)))
    return _volumes(problem, duty.flow), duty, power


def _settled(problem: StationProblem, mode: Ints) -> tuple[Array, Duty, Array]:
    """Each volume follows from the last, but one call of the solver a step would be slow.

    So the table steps through, the solver corrects all its flows at once, and so on until the two agree.
    """
    horizon, reader = problem.horizon, _FlowReader(problem)
    correction = np.zeros(len(mode))
    for _ in range(_MOST_PASSES):
        volume, read = [problem.initial_m3], []
        for each, lift, extra in zip(
            mode.tolist(), horizon.lift.tolist(), (correction - horizon.demand).tolist(), strict=True
        ):
            read.append(reader.flow(each, lift, volume[-1]))
            volume.append(volume[-1] + (read[-1] + extra) * horizon.seconds)
        duty, power = duties_at(problem, mode, np.array(volume[:-1]))
        correction, exact = duty.flow - read, _volumes(problem, duty.flow)
        if not np.abs(exact - volume).max() > problem.tolerance_m3 / 10:
            break
    return exact, duty, power


def fine_warnings(problem: StationProblem, found: Replay) -> Iterator[Message]:
    """At a fine step, the head follows the level, and the demand its own rows."""
    horizon, storage = problem.horizon, problem.model.storage
    if not storage.sets_level and not ((horizon.rows.edges - horizon.start[0]) % horizon.seconds).any():
        return
    parts = max(min(math.ceil(horizon.seconds / 60), _MOST_PARTS // len(horizon)), 2)
    volume = _fine_volumes(problem, found, parts)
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


def _fine_volumes(problem: StationProblem, found: Replay, parts: int) -> Array:
    """At the end of each part of each step."""
    horizon, seconds = problem.horizon, problem.horizon.seconds / parts
    start = horizon.start[0] + seconds * np.arange(parts * len(horizon))
    demand = horizon.rows.mean(horizon.rows.demand, start, seconds)
    if not problem.levels:
        return problem.initial_m3 + np.cumsum((np.repeat(found.duty.flow, parts) - demand) * seconds)
    flow, volume, volumes = _FlowReader(problem).flow, problem.initial_m3, []
    modes, rows = problem.mode[found.choices].tolist(), demand.reshape(-1, parts).tolist()
    for mode, lift, demands in zip(modes, horizon.lift.tolist(), rows, strict=True):
        for each in demands:
            volume += (flow(mode, lift, volume) - each) * seconds
            volumes.append(volume)
    return np.array(volumes)


class _FlowReader:
    """The duty table, one figure at a time, for the loops in which each volume follows from the last."""

    def __init__(self, problem: StationProblem) -> None:
        self._table, self._curves, levels = problem.table, dict[int, Polyline](), problem.levels
        self._levels = (levels[0].tolist(), levels[1].tolist()) if levels else None

    def flow(self, mode: int, lift: float, volume: float) -> float:
        """`lift` is the horizon's. Beyond the lifts at which the mode has a duty, the nearest one's flow."""
        if not mode:
            return 0.0
        if mode not in self._curves:
            self._curves[mode] = self._table.curve(mode)
        return _between(self._curves[mode], lift + _between(self._levels, volume) if self._levels else lift)


def _between(line: Polyline, x: float) -> float:
    """
    >>> _between(([0, 2], [10, 20]), 0.5), _between(([0, 2], [10, 20]), 3)
    (12.5, 20)
    """
    xs, ys = line
    place = bisect_right(xs, x)
    if place == 0 or place == len(xs):
        return ys[-1 if place else 0]
    return ys[place - 1] + (ys[place] - ys[place - 1]) * (x - xs[place - 1]) / (xs[place] - xs[place - 1])

"""Units that start in the same step, put a few minutes apart, so that their starting currents do not add up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.flow_reader import FlowReader
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.replay import Replay
from planner.operation.hourly.rota import starts_in
from planner.operation.hourly.rules import CHANGE_WINDOW_S
from planner.supply.costing import GRID
from planner.text.messages import Message, Rank, label, msg

STAGGER_S = 180
"""Between two starts. It is less where they would not all fit into their step."""
NOTICED = 5e-5
"""The share of the storage's range by which a limit must be passed to be told."""
PRESSING = 0.02
"""And by which it must be passed to call for action."""
_OF_A_CANAL = {
    "min_m3": label("the buffer's lower limit"),
    "max_m3": label("the buffer's upper limit"),
    "initial_m3": label("the volume that it began with"),
}


@dataclass
class Stagger:
    delay_s: Ints
    """After a step's start (row), of each unit's (column) start or stop in it."""
    cut: list[tuple[float, int, int]] = field(default_factory=list)
    """The runs left shorter than the least run: the seconds that each lacks, its first step and its unit."""
    together: list[int] = field(default_factory=list)
    """The steps whose starts are not staggered, as that would break a rule."""


class _StaggeredPath(NamedTuple):
    """An entry for each span between two switchings, or ends of steady intervals."""

    step: Ints
    start: Ints
    end: Ints
    volume: Array
    """At its end."""
    units: Ints
    flows: Array
    """Two rows: at its start, and at its end. Only where the problem watches them."""


def stagger_within_rules(
    problem: StationProblem, found: Replay, running: Flags, volumes: bool = True
) -> Stagger:
    """Where the staggered times break a limit, the latest starts before that are made together, and then more.

    Without `volumes`, the limits of the storage are left to the caller.
    """
    several, together = np.flatnonzero(starts_in(problem, running).sum(axis=1) > 1), list[int]()
    for attempt in count():
        delays = stagger(problem, found, running, together)
        left = np.setdiff1d(several, together)
        if not len(left) or not len(broken := _steps_at_fault(problem, found, running, delays, volumes)):
            return delays
        latest = left.searchsorted(broken, side="right")[:, None] - 1 - np.arange(1 << max(attempt - 3, 0))
        together = np.union1d(together, left[latest.clip(0)]).astype(np.int64).tolist()
    raise AssertionError


def _steps_at_fault(
    problem: StationProblem, found: Replay, running: Flags, delays: Stagger, volumes: bool
) -> Ints:
    """Those in which the staggered times break a limit."""
    path = _staggered_path(problem, found, running, delays.delay_s)
    slack_m3, slack = problem.tolerance_m3 + 1e-3, 2 * problem.flow_slack
    broken = volumes & ((path.volume < problem.min_m3 - slack_m3) | (path.volume > problem.max_m3 + slack_m3))
    broken |= path.units < np.minimum(
        problem.model.station.schedule.min_units, running.sum(axis=1)[path.step]
    )
    if problem.flow_limits:
        broken |= path.flows.max(axis=0) > problem.flow_limits[1][path.step] + slack
    if problem.flow_change:
        low, high, reach = path.flows.min(axis=0), path.flows.max(axis=0), problem.flow_change.m3s + slack
        for back in count(1):
            if not (near := path.start[back:] - path.end[:-back] < CHANGE_WINDOW_S).any():
                break
            broken[back:] |= near & (np.maximum(high[back:] - low[:-back], high[:-back] - low[back:]) > reach)
    ends = path.volume[np.diff(path.step, append=len(problem)) > 0]
    missed = ends < problem.ends[0] - slack_m3
    if problem.emptying:
        emptied = problem.emptied_at(ends)
        missed[emptied] |= problem.emptying.miss(ends[emptied]) > slack_m3
    cut = np.array([step for _, step, _ in delays.cut], dtype=np.int64)
    return np.unique(np.concatenate([path.step[broken], np.flatnonzero(volumes & missed), cut]))


def stagger(problem: StationProblem, found: Replay, running: Flags, together: Sequence[int] = ()) -> Stagger:
    """The largest unit starts first. One that starts late stops as late, so that its run and its water stay whole.

    A stop is put off only as far as the least rest, an outage, the power cap and the month's peak allow. Each stop
    also settles the water that is behind or ahead by then, so that it does not add up over the days: fewer units on
    a main each give more, so the minutes alone would not balance.
    """
    rules, fleet, seconds = problem.model.station.schedule, problem.model.fleet, problem.seconds
    starts, result = (
        starts_in(problem, running),
        Stagger(np.zeros(running.shape, dtype=np.int64), together=[*together]),
    )
    if starts.sum(axis=1).max() < 2:
        return result
    wire_to_shaft = [pump.wire_to_shaft for pump in problem.model.station.pumps]
    unit_kw, unit_flow = (
        _most(problem, found.duty.shaft_kw) / wire_to_shaft,
        _most(problem, found.duty.unit_flow),
    )
    spare_kw, delay, water = (
        _spare_power(problem, found),
        result.delay_s,
        _StaggeredWater(problem, found, running),
    )
    size, pump = np.nan_to_num(np.fmax.reduce(unit_kw))[fleet.pump].tolist(), fleet.pump.tolist()
    stops = np.vstack([np.zeros_like(running[0]), running[:-1] & ~running[1:]])
    next_starts = [iter(np.flatnonzero(column).tolist()) for column in starts.T]
    upcoming = [next(each, math.inf) for each in next_starts]
    began, rested_from = dict[int, int](), [0] * len(pump)
    ahead, due = (
        0.0,
        dict[int, float](),
    )  # In m³: beyond the schedule's water, and what each late unit will make up.
    for step in np.flatnonzero((starts | stops).any(axis=1)).tolist():
        late = {
            unit: int(delay[began[unit], unit]) if unit in began else 0
            for unit in np.flatnonzero(stops[step]).tolist()
        }
        granted_m3 = 0.0
        for unit in sorted(late, key=late.__getitem__, reverse=True):
            due.pop(unit, None)
            kw, flow = unit_kw[step - 1, pump[unit]], unit_flow[step - 1, pump[unit]]
            wanted = 60 * round(-(ahead + granted_m3 + sum(due.values())) / flow / 60)
            if late[unit]:
                wanted = max(
                    wanted, round(3600 * rules.min_run_h) - (step - began[unit]) * seconds + late[unit]
                )
            room = (
                min((upcoming[unit] - step) * seconds - round(3600 * rules.min_rest_h), seconds - 1)
                // 60
                * 60
            )
            granted = (
                int(max(min(wanted, room), 0)) if fleet.in_service[step, unit] and kw <= spare_kw[step] else 0
            )
            delay[step, unit], rested_from[unit] = granted, step * seconds + granted
            granted_m3, spare_kw[step] = granted_m3 + granted * flow, spare_kw[step] - kw * (granted > 0)
            if late[unit]:
                run = (step - began[unit]) * seconds + delay[step, unit] - late[unit]
                if (lack := round(3600 * rules.min_run_h) - run) > 0:
                    result.cut.append((float(lack), began[unit], unit))
        # Of like units, the one that has rested longest goes first.
        units = sorted(
            np.flatnonzero(starts[step]).tolist(), key=lambda unit: (-size[unit], rested_from[unit])
        )
        apart = min(STAGGER_S, (seconds - 1) // max(len(units) - 1, 1)) * (step not in together)
        for place, unit in enumerate(units):
            delay[step, unit] = place * (apart // 60 * 60 or apart)
            began[unit], upcoming[unit] = step, next(next_starts[unit], math.inf)
            due[unit] = delay[step, unit] * unit_flow[step, pump[unit]]
        ahead += water.gained(step, delay[step])
    return result


def _most(problem: StationProblem, figure: Array) -> Array:
    """Of a duty's figure for one unit of each type (column), the greatest in each step; NaN where none runs."""
    intervals = problem.intervals
    ends = figure.reshape(-1, len(intervals.step), figure.shape[-1])
    return np.asarray(np.fmax.reduceat(np.fmax.reduce(ends), intervals.first[:-1]))


class _StaggeredWater:
    def __init__(self, problem: StationProblem, found: Replay, running: Flags) -> None:
        self._problem, self._volume, self._running = problem, found.volume, running
        self._planned, self._reader = problem.mode[found.choices], FlowReader(problem)
        self._modes: dict[tuple[bytes, int, int], int] = {}

    def gained(self, step: int, delay: Ints) -> float:
        """m³ by which a step's delays put the water ahead of the schedule's, at the levels of its start."""
        if not delay.any():
            return 0.0
        problem, mode = self._problem, int(self._planned[step])
        levels = float(problem.intervals.lift[problem.intervals.first[step]]), float(self._volume[step])
        planned, gained = self._reader.flow(mode, *levels), 0.0
        for since, until in pairwise(sorted({0, *delay.tolist()})):
            units = self._running[step] ^ (delay > since)
            if (key := (units.tobytes(), mode, int(self._planned[step - 1]))) not in self._modes:
                self._modes[key] = modes_of(problem, self._planned, np.array([step]), units[None])[0]
            gained += (self._reader.flow(self._modes[key], *levels) - planned) * (until - since)
        return gained


def _spare_power(problem: StationProblem, found: Replay) -> Array:
    """What each step could draw besides, under its cap and with no rise of the demand charge."""
    peak, months = found.peak[GRID], problem.supply.months
    most = months.ceilings(months.peaks(peak)) * (1 + 1e-9) if problem.supply.demand_rate else np.inf
    return np.where(np.isnan(problem.lift), 0, np.minimum(problem.cap_kw, most) - peak)


def stagger_warnings(
    problem: StationProblem, found: Replay, running: Flags, delays: Stagger
) -> Iterator[Message]:
    """The limits that the schedule keeps, but that the day sheet's staggered times do not."""
    if delays.together:
        yield msg(
            "schedule.together",
            "Units start together {count:,} time(s), first at {time}, since a few minutes between them would break a "
            "limit. Check that the supply can start them at once.",
            count=len(delays.together),
            time=problem.horizon.when(delays.together[0]),
        )
    if delays.cut:
        lack, step, unit = max(delays.cut, key=lambda cut: cut[0])
        yield msg(
            "schedule.stagger",
            "With the starts staggered, {count:,} run(s) are shorter than min_run_h, by up to {minutes:.3g} min: "
            "unit {unit}, from {time}. A least rest, an outage or a limit on power keeps the stop from being put off.",
            count=len(delays.cut),
            minutes=lack / 60,
            unit=problem.model.fleet.names[unit],
            time=problem.horizon.when(step),
        )
    if not delays.delay_s.any():
        return
    # A sump and a final_m3 need no words here: `stagger_within_rules` has kept their volumes.
    path = _staggered_path(problem, found, running, delays.delay_s)
    steps, volume = path.step, path.volume
    at_the_end = np.append(np.zeros(len(volume) - 1), problem.ends[0][-1] - volume[-1])
    limits = {"min_m3": problem.min_m3 - volume, "max_m3": volume - problem.max_m3, "initial_m3": at_the_end}
    for key, beyond in limits.items():
        if beyond.max() > max(NOTICED * (problem.max_m3 - problem.min_m3), 0.05):
            warning = msg(
                "schedule.stagger",
                "With the starts staggered, the storage misses {key} by up to {volume:,.1f} m³, in the step from "
                "{time}. Where that matters, leave so much margin in it.",
                key=key if problem.model.station.storage else _OF_A_CANAL[key],
                volume=beyond.max(),
                time=problem.horizon.when(int(steps[beyond.argmax()])),
            )
            pressing = beyond.max() > PRESSING * (problem.max_m3 - problem.min_m3)
            yield replace(warning, rank=Rank.ACT) if pressing else warning


def _staggered_path(problem: StationProblem, found: Replay, running: Flags, delay: Ints) -> _StaggeredPath:
    """The table is stepped through with the delays and without, and the difference is added to the replay's volumes."""
    spans, begins, modes = problem.horizon.intervals, problem.horizon.start, problem.mode[found.choices]
    late = np.nonzero(delay)
    edges = np.union1d(spans.start, begins[late[0]] + delay[late])
    interval, seconds = (
        spans.start.searchsorted(edges, side="right") - 1,
        np.diff(edges, append=begins[-1] + problem.seconds),
    )
    step = problem.intervals.step[interval]
    waiting = delay[step] > (edges - begins[step])[:, None]
    rows, staggered = np.flatnonzero(waiting.any(axis=1)), modes[step]
    staggered[rows] = modes_of(problem, modes, step[rows], running[step[rows]] ^ waiting[rows])
    reader, paths = FlowReader(problem), []
    inputs = [each.tolist() for each in (spans.lift[interval], spans.demand[interval], seconds)]
    for mode in (staggered, modes[step]):
        volumes = [problem.initial_m3]
        for each, lift, demand, time in zip(mode.tolist(), *inputs, strict=True):
            volumes.append(
                volumes[-1] + (reader.mean_flow(each, lift, volumes[-1], demand, time) - demand) * time
            )
        paths.append(np.array(volumes[1:]))
    # Within an interval the replay's volume bends as the table's does, so only their difference is interpolated.
    ends = spans.start + spans.seconds
    offset = found.path[1:] - np.interp(ends, edges + seconds, paths[1])
    volume = paths[0] + np.interp(edges + seconds, np.append(edges[0], ends), np.append(0, offset))
    flows = [
        list(map(reader.flow, staggered.tolist(), inputs[0], each.tolist()))
        for each in (np.append(problem.initial_m3, volume[:-1]), volume)
        if problem.watches_flow
    ]
    return _StaggeredPath(
        step, edges, edges + seconds, volume, (running[step] ^ waiting).sum(axis=1), np.array(flows)
    )


def modes_of(problem: StationProblem, planned: Ints, steps: Ints, running: Flags) -> list[int]:
    """The table's modes for these running units: at the step's settings, or for a type that it stops, the last ones."""
    model, found = problem.model, list[int]()
    modes, first, installed = (
        model.mode_set.modes,
        model.mode_set.first,
        [pump.installed + 1 for pump in model.station.pumps],
    )
    units = running @ np.eye(len(installed), dtype=np.int64)[model.fleet.pump]
    cases = zip(
        np.ravel(np.ravel_multi_index(units.T, installed)).tolist(),
        planned[steps].tolist(),
        planned[steps - 1].tolist(),
        strict=True,
    )
    known = dict[tuple[int, int, int], int]()
    for mix, now, before in cases:
        if (mix, now, before) not in known:
            own, runs = modes[first[mix] : first[mix + 1]], modes.units[now] > 0
            miss = sum(
                np.abs(
                    getattr(own, name)
                    - np.where(runs, getattr(modes, name)[now], getattr(modes, name)[before])
                )
                for name in ("speed", "blade")
            )
            known[mix, now, before] = int(first[mix] + (miss * (own.units > 0)).sum(axis=1).argmin())
        found.append(known[mix, now, before])
    return found

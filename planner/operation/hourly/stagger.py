"""Units that start in the same step, put a few minutes apart, so that their starting currents do not add up."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.flow_reader import FlowReader
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.replay import Replay
from planner.operation.hourly.rota import starts_in
from planner.supply.costing import GRID
from planner.text.messages import Message, msg

STAGGER_S = 180
"""Between two starts. It is less where they would not all fit into their step."""
_NOTICED = 5e-5
"""The share of the storage's range by which a limit must be passed to be told."""


@dataclass
class Stagger:
    delay_s: Ints
    """After a step's start (row), of each unit's (column) start or stop in it."""
    cut: list[tuple[float, int, int]] = field(default_factory=list)
    """The runs left shorter than the least run: the seconds that each lacks, its first step and its unit."""


def stagger(problem: StationProblem, found: Replay, running: Flags) -> Stagger:
    """The largest unit starts first. One that starts late stops as late, so that its run and its water stay whole.

    Its stop is put off only as far as its least rest, an outage, the power cap and the month's peak allow.
    """
    rules, seconds = problem.model.station.schedule, problem.seconds
    starts, result = starts_in(problem, running), Stagger(np.zeros(running.shape, dtype=np.int64))
    crowded = np.flatnonzero(starts.sum(axis=1) > 1).tolist()
    if not crowded:
        return result
    unit_kw, delay, pump = _unit_power(problem, found), result.delay_s, problem.model.fleet.pump
    size, spare_kw = np.nan_to_num(np.fmax.reduce(unit_kw))[pump], _spare_power(problem, found)
    switches = [np.flatnonzero(np.diff(column)) + 1 for column in running.T]
    last_stop = np.full(len(pump), -np.inf)
    for step in crowded:
        # Of like units, one whose rest began late goes last, which is likeliest to leave that rest whole.
        units = sorted(np.flatnonzero(starts[step]).tolist(), key=lambda unit: (-size[unit], last_stop[unit]))
        apart = min(STAGGER_S, (seconds - 1) // (len(units) - 1))
        apart = apart // 60 * 60 or apart
        for place, unit in enumerate(units):
            delay[step, unit], ahead = place * apart, switches[unit][switches[unit].searchsorted(step + 1) :]
            if not place or not len(ahead):
                continue
            stop, kw = int(ahead[0]), unit_kw[ahead[0] - 1, pump[unit]]
            rest = (ahead[1] - stop) * seconds - round(3600 * rules.min_rest_h) if len(ahead) > 1 else seconds
            if problem.model.fleet.in_service[stop, unit] and kw <= spare_kw[stop] and rest > 0:
                delay[stop, unit] = min(place * apart, rest // 60 * 60 if rest >= 60 else rest)
                spare_kw[stop] -= kw
                last_stop[unit] = stop * seconds + delay[stop, unit]
            run = (stop - step) * seconds + delay[stop, unit] - delay[step, unit]
            if (lack := round(3600 * rules.min_run_h) - run) > 0:
                result.cut.append((float(lack), step, unit))
    return result


def _unit_power(problem: StationProblem, found: Replay) -> Array:
    """The most that one unit of each type (column) draws in each step; NaN where none runs."""
    intervals, pumps = problem.intervals, problem.model.station.pumps
    shaft = np.fmax.reduce(found.duty.shaft_kw.reshape(-1, len(intervals.step), len(pumps)))
    return np.asarray(np.fmax.reduceat(shaft, intervals.first[:-1]) / [pump.wire_to_shaft for pump in pumps])


def _spare_power(problem: StationProblem, found: Replay) -> Array:
    """What each step could draw besides, under its cap and with no rise of the demand charge."""
    peak, months = found.peak[GRID], problem.supply.months
    most = months.ceilings(months.peaks(peak)) * (1 + 1e-9) if problem.supply.demand_rate else np.inf
    return np.where(np.isnan(problem.lift), 0, np.minimum(problem.cap_kw, most) - peak)


def stagger_warnings(
    problem: StationProblem, found: Replay, running: Flags, delays: Stagger
) -> Iterator[Message]:
    """The limits that the schedule keeps, but that the day sheet's staggered times do not."""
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
    steps, volume = _staggered_volumes(problem, found, running, delays.delay_s)
    at_the_end = np.append(np.zeros(len(volume) - 1), problem.initial_m3 - volume[-1])
    limits = {"min_m3": problem.min_m3 - volume, "max_m3": volume - problem.max_m3, "initial_m3": at_the_end}
    for key, beyond in limits.items():
        if beyond.max() > max(_NOTICED * (problem.max_m3 - problem.min_m3), 0.05):
            yield msg(
                "schedule.stagger",
                "With the starts staggered, the storage misses {key} by up to {volume:,.1f} m³, in the step from "
                "{time}. Where that matters, leave so much margin in it.",
                key=key,
                volume=beyond.max(),
                time=problem.horizon.when(int(steps[beyond.argmax()])),
            )


def _staggered_volumes(
    problem: StationProblem, found: Replay, running: Flags, delay: Ints
) -> tuple[Ints, Array]:
    """The step and the volume at each switching and at each steady interval's end.

    The table is stepped through with the delays and without, and the difference is added to the replay's volumes.
    """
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
    staggered[rows] = _modes_of(problem, modes, step[rows], running[step[rows]] ^ waiting[rows])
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
    return step, paths[0] + np.interp(edges + seconds, np.append(edges[0], ends), np.append(0, offset))


def _modes_of(problem: StationProblem, planned: Ints, steps: Ints, running: Flags) -> list[int]:
    """The table's modes for these running units: at the step's settings, or for a type that it stops, the last ones."""
    model, found = problem.model, list[int]()
    modes, first, installed = (
        model.mode_set.modes,
        model.mode_set.first,
        [pump.installed + 1 for pump in model.station.pumps],
    )
    units = running @ np.eye(len(installed), dtype=np.int64)[model.fleet.pump]
    cases = zip(
        np.ravel_multi_index(units.T, installed).tolist(),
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

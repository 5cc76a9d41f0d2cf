"""A schedule put through the duty solver and the bill."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.runge_kutta import means_while_filling
from planner.hydraulics.duty import Duty, solve_duty
from planner.operation.hourly.flow_reader import FlowReader
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import NPSH_SCALE_M, ROUNDING, Evaluation, numbered
from planner.operation.mixes import power_by_type
from planner.supply.costing import GRID, StepSupply
from planner.text.messages import Message, urgent

_MOST_PASSES = 8
_MOST_PARTS = 100_000
_NOTICED = 1e-3
"""The share of the storage's range by which a limit must be passed to be worth a warning."""
_INTEGRATION_ERROR = 3e-8
_Pumping = tuple[Array, Array, Array, Duty | None]
"""The volumes; each steady interval's mean flow and power; and its duty, where that holds through it."""


@dataclass(frozen=True)
class Replay(Evaluation):
    choices: Ints
    flow: Array
    power: Array
    peak: Array
    """Each step's mean flow, and its mean and greatest power by meter."""
    supply: StepSupply
    """With the mean price that each step's energy was bought at."""
    path: Array
    """The volume at the start of each steady interval, and at the end."""
    duty: Duty
    """At the start of each steady interval; and, where the level moves the flow, then at the end of each."""
    flows: tuple[Array, Array]
    """Each step's least and greatest flow."""


def replay(problem: StationProblem, choices: Ints) -> Replay:
    intervals, counts = problem.intervals, problem.counts[choices]
    mode, firsts = problem.mode[choices][intervals.step], intervals.first[:-1]
    path, flow, power, duty = _settled(problem, mode) if problem.levels else _held(problem, mode)
    peak, usable = power, duty is not None and bool(duty.usable.all())
    if duty is None:
        duty, peak, usable = _all_the_way(problem, mode, path)
    before = counts[0] if problem.running is None else problem.running
    starts = np.maximum(np.diff(counts, axis=0, prepend=before[None]), 0)
    volume, (least, most) = path[intervals.first], problem.ends
    breach = max(
        problem.min_m3 - path.min(),
        path.max() - problem.max_m3,
        (least - volume[1:]).max(),
        (volume[1:] - most).max(),
    )
    if emptying := problem.emptying:
        breach = emptying.miss(volume[1:][problem.emptied_at(volume[1:])]).max(initial=breach)
    at_ends = duty.flow.reshape(-1, len(mode))
    flows = np.minimum.reduceat(at_ends.min(axis=0), firsts), np.maximum.reduceat(at_ends.max(axis=0), firsts)
    cap = problem.cap_kw[intervals.step] * (1 + ROUNDING) + 2 * problem.table.power_error[GRID, mode]
    sound = usable and (peak[GRID] <= cap).all() and _keeps_flow_limits(problem, *flows)
    supply = problem.supply.as_drawn(intervals.supply, firsts, power * intervals.share)
    power, peak = intervals.step_means(power), np.maximum.reduceat(peak, firsts, axis=1)
    flow = intervals.step_means(flow)
    for_water = 0 if problem.water_price is None else float(problem.water_price @ flow) * problem.seconds
    return Replay(
        cost=supply.bill(power, peak, int(starts.sum())).cost + for_water,
        volume=volume,
        starts=starts,
        breach_m3=float(breach) if sound else np.inf,
        choices=choices,
        flow=flow,
        power=power,
        peak=peak,
        supply=supply,
        path=path,
        duty=duty,
        flows=flows,
    )


def _keeps_flow_limits(problem: StationProblem, least: Array, most: Array) -> bool:
    limits, change, slack = problem.flow_limits, problem.flow_change, 2 * problem.flow_rounding
    if change and problem.flow_swings(least, most).max() > change.m3s + slack:
        return False
    return limits is None or bool(((least >= limits[0] - slack) & (most <= limits[1] + slack)).all())


def duties_at(problem: StationProblem, mode: Ints, lift: Array, lower: Array) -> tuple[Duty, Array]:
    """The duty of each mode at its lift and lower level, and its power by meter."""
    lift = np.nan_to_num(lift)
    kind, rows = numbered(mode, lift, np.nan_to_num(lower, nan=np.inf))
    station, modes = problem.model.station, problem.model.mode_set.modes[mode[rows]]
    duty = solve_duty(station, modes, lift[rows], lower[rows])
    return duty[kind], problem.supply.metered(power_by_type(station, modes, duty)).take(kind, axis=1)


def _volumes(problem: StationProblem, flow: Array) -> Array:
    spans = problem.horizon.intervals
    return np.cumsum(np.concatenate([[problem.initial_m3], (flow - spans.demand) * spans.seconds]))


def _held(problem: StationProblem, mode: Ints, volume: Array | float = 0) -> _Pumping:
    """With the duty at each interval's first volume held through it."""
    spans = problem.horizon.intervals
    duty, power = duties_at(
        problem, mode, spans.lift + problem.level(volume), problem.lower_at(spans.lower_level, volume)
    )
    return _volumes(problem, duty.flow), duty.flow, power, duty


def _followed(problem: StationProblem, mode: Ints, volume: Array) -> _Pumping:
    """With the duty following the level, from each interval's first volume."""
    spans, table = problem.horizon.intervals, problem.table

    def read(cases: Ints | slice, volume: Array) -> Array:
        lift = spans.lift[cases] + problem.level(volume)
        duty, power = duties_at(
            problem, mode[cases], lift, problem.lower_at(spans.lower_level[cases], volume)
        )
        rows = np.vstack([duty.flow, power])
        # A trial stage may stand beyond the end of a curve that the water itself never reaches.
        if len(lacking := np.flatnonzero(~duty.exists)):
            keys = table.key(mode[cases][lacking], lift[lacking])
            rows[:, lacking] = [np.interp(keys, table.keys, row) for row in table.bridged]
        return rows

    greatest = np.vstack([table.flow_error, table.power_error]).take(mode, axis=1) / table.error
    tolerance = _INTEGRATION_ERROR * greatest + 1e-300
    mean = means_while_filling(
        read, volume, spans.demand, spans.seconds.astype(float), tolerance, problem.bends[0]
    )
    return _volumes(problem, mean[0]), mean[0], mean[1:], None


def _settled(problem: StationProblem, mode: Ints) -> _Pumping:
    """Each volume follows from the last, but one call of the solver an interval would be slow.

    So the table steps through, the solver corrects all its flows at once, and so on until the two agree (parareal).
    """
    spans, reader, correction = problem.horizon.intervals, FlowReader(problem), np.zeros(len(mode))
    rows = list(
        zip(*(each.tolist() for each in (mode, spans.lift, spans.demand, spans.seconds)), strict=True)
    )
    agreed_m3 = problem.tolerance_m3 * (100 if problem.continuous else 0.1)
    for _ in range(_MOST_PASSES):
        volume, read = [problem.initial_m3], []
        for (each, lift, demand, seconds), extra in zip(rows, correction.tolist(), strict=True):
            read.append(reader.mean_flow(each, lift, volume[-1], demand, seconds * problem.continuous))
            volume.append(volume[-1] + (read[-1] + extra - demand) * seconds)
        found = (_followed if problem.continuous else _held)(problem, mode, np.array(volume[:-1]))
        correction = found[1] - read
        if not np.abs(found[0] - volume).max() > agreed_m3:
            break
    return found


def _all_the_way(problem: StationProblem, mode: Ints, path: Array) -> tuple[Duty, Array, bool]:
    """The duties at both ends of each interval, its greatest power, and whether every mode is usable throughout.

    The solver judges the ends, and the table what lies between.
    """
    spans, table = problem.horizon.intervals, problem.table
    ends = np.array([path[:-1], path[1:]])
    lifts, lower = (
        spans.lift + problem.level(ends),
        problem.lower_at(np.tile(spans.lower_level, 2), ends.ravel()),
    )
    duty, power = duties_at(problem, np.tile(mode, 2), lifts.ravel(), lower)
    peak = np.maximum(*np.hsplit(power, 2))
    crest, spare = table.worst(mode, lifts)
    peak[GRID] = np.where(crest > peak[GRID] + 2 * table.power_error[GRID, mode], crest, peak[GRID])
    between = spare + problem.intervals.suction >= -2 * table.error * NPSH_SCALE_M
    return duty, peak, bool(duty.usable.all() and between.all())


def fine_warnings(problem: StationProblem, found: Replay) -> Iterator[Message]:
    """For step-start stepping. At a fine step, the head follows the level, and the demand its own rows."""
    horizon, storage = problem.horizon, problem.model.storage
    if problem.continuous:
        return
    if not storage.sets_level and not ((horizon.rows.edges - horizon.start[0]) % horizon.seconds).any():
        return
    parts = max(min(math.ceil(horizon.seconds / 60), _MOST_PARTS // len(horizon)), 2)
    volume = storage.mirrored(_fine_volumes(problem, found, parts))
    for key, beyond in (("max_m3", volume - storage.max_m3), ("min_m3", storage.min_m3 - volume)):
        if beyond.max() > _NOTICED * (storage.max_m3 - storage.min_m3):
            yield urgent(
                "schedule.fine",
                "Replayed at steps of {minutes:.3g} min, the storage passes {key} by up to {volume:,.1f} m³, in the "
                'step from {time}. With stepping = "continuous" the limits hold at every moment.',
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
        return problem.initial_m3 + np.cumsum((np.repeat(found.flow, parts) - demand) * seconds)
    flow, volume, volumes = FlowReader(problem).flow, problem.initial_m3, []
    modes, rows = problem.mode[found.choices].tolist(), demand.reshape(-1, parts).tolist()
    for mode, lift, demands in zip(modes, horizon.lift.tolist(), rows, strict=True):
        for each in demands:
            volume += (flow(mode, lift, volume) - each) * seconds
            volumes.append(volume)
    return np.array(volumes)

"""Level control, to compare with: more units when the storage is low, and fewer when it is high.

It knows no prices and no run limits, and switches within a step as a float switch would. It looks ahead only
so far as not to run dry, to empty when the schedule does, and to end at the schedule's volume. In a sump, low and high
change places.
"""

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.replay import duties_at
from planner.supply.costing import StepBill

LOW, HIGH = 0.1, 0.9
"""The marks, as shares of the storage's range."""
_SLACK = 0.02
"""The share of the range by which it may miss a limit, and still serve for comparison."""


class _NoMode(Exception):
    """No mode keeps the least number of units at the level that the control has come to."""


def level_control(problem: StationProblem, planned: Array, budget: Budget) -> tuple[StepBill, int] | None:
    """Its bill and its starts, or None where it breaks a limit of the storage. `planned` has the schedule's volumes."""
    model, storage, end_m3 = problem.model, problem.model.storage, float(planned[-1])
    marks = {step: float(planned[step + 1]) for step in problem.emptied_at(planned[1:]).tolist()}
    try:
        first, second, share, heads_at, volume = _simulated(problem, end_m3, marks, budget)
    except _NoMode:
        return None
    slack = _SLACK * (storage.max_m3 - storage.min_m3)
    if volume.min() < storage.min_m3 - slack or abs(volume[-1] - end_m3) > slack:
        return None
    if volume.max() > storage.max_m3 + slack or any(
        abs(volume[step + 1] - mark) > slack for step, mark in marks.items()
    ):
        return None
    lift, lower = (
        problem.lift_at(slice(None), heads_at),
        problem.lower_at(problem.horizon.lower_level, heads_at),
    )
    before, after = (duties_at(problem, problem.mode[choice], lift, lower)[1] for choice in (first, second))
    units = model.mode_set.modes.units[problem.mode[np.column_stack([first, second]).ravel()]]
    if model.fleet.running is not None:
        units = np.vstack([np.bincount(model.fleet.pump, model.fleet.running).astype(np.int64), units])
    starts = int(np.maximum(np.diff(units, axis=0), 0).sum())
    peak = np.maximum(before * (share < 1), after * (share > 0))
    # What little it may miss the last volume by is counted at its own mean cost.
    pumped = volume[-1] - volume[0] + float(problem.demand.sum()) * problem.seconds
    scale = 1 + (end_m3 - volume[-1]) / pumped if pumped > slack else 1
    paid = problem.supply.bill((before * (1 - share) + after * share) * scale, peak, starts)
    return (paid, starts) if np.isfinite(paid.cost) else None


def _simulated(
    problem: StationProblem, end_m3: float, marks: dict[int, float], budget: Budget
) -> tuple[Ints, Ints, Array, Array, Array]:
    """Each step's first and second choice, the second's share of it, the volume that sets its head, and the volumes."""
    horizon, storage = problem.horizon, problem.model.storage
    low, high = (storage.min_m3 + mark * (storage.max_m3 - storage.min_m3) for mark in (LOW, HIGH))
    mix = np.cumsum(np.diff(problem.counts, axis=0, prepend=-1).any(axis=1), dtype=np.int64)
    volumes, rows, choice, flow = [problem.initial_m3], [], -1, float(horizon.demand[0])
    limits = zip(horizon.demand.tolist(), *_envelope(problem, end_m3, marks, budget), strict=True)
    for step, (demand, need, room) in enumerate(limits):
        if not step % 64:
            budget.tick()
        volume = heads_at = volumes[-1]
        least, most = (
            demand + (min(max(mark, need), room) - volume) / horizon.seconds
            for mark in (min(low, volume), max(high, volume))
        )
        # Where the level moves the flow, a first try finds the step's mean level (the midpoint rule).
        for last_try in (False, True)[not problem.level_moves :]:
            flows = _flows(problem, step, heads_at)
            first, second, share = _switching(flows, mix, choice, flow, (least, demand, most))
            end = volume + (flows[first] + share * (flows[second] - flows[first]) - demand) * horizon.seconds
            heads_at = heads_at if last_try else (volume + end) / 2
        choice, flow = second, float(flows[first])
        rows.append((first, second, share, heads_at))
        volumes.append(end)
    firsts, seconds, shares, levels = np.array(rows).T
    return firsts.astype(np.int64), seconds.astype(np.int64), shares, levels, np.array(volumes)


def _flows(problem: StationProblem, step: int, volume: float) -> Array:
    """Each choice's flow, or NaN where it is barred."""
    flows = problem.duties(step, volume)[0]
    if problem.flow_limits:
        flows = np.where(flows <= problem.flow_limits[1][step] + problem.flow_slack, flows, np.nan)
    if np.isnan(flows[0]) and np.isnan(flows).all():
        raise _NoMode
    return flows


def _switching(
    flows: Array, mix: Ints, choice: int, former: float, wanted: tuple[float, float, float]
) -> tuple[int, int, float]:
    """One step's two choices and the second's share. `wanted` is the least mean flow, the demand and the most."""
    if choice < 0 or np.isnan(flows[choice]):
        rungs = _rungs(flows, mix)
        choice = int(rungs[np.abs(flows[rungs] - former).argmin()])
    flow, (least, demand, most) = float(flows[choice]), wanted
    mean = min(max(flow, least), most)
    if abs(mean - flow) <= 1e-9 * flow:
        return choice, choice, 0.0
    second = _next_rung(flows, mix, max(mean, demand) if mean > flow else min(mean, demand), mean > flow)
    return choice, second, min((mean - flow) / (flows[second] - flow), 1) if flows[second] != flow else 0


def _rungs(flows: Array, mix: Ints) -> Ints:
    """Each mix of units at the usable setting nearest its design."""
    usable = np.flatnonzero(~np.isnan(flows))
    return np.asarray(usable[mix[usable] != np.append(-1, mix[usable[:-1]])])


def _next_rung(flows: Array, mix: Ints, wanted: float, rising: bool) -> int:
    """The nearest flow at or beyond the one wanted; failing that, the greatest at any setting."""
    rungs = _rungs(flows, mix)
    beyond = (flows[rungs] - wanted) * (1 if rising else -1)
    if (beyond < 0).all():
        return int(np.nanargmax(flows)) if rising else int(np.nanargmin(flows))
    return int(rungs[np.where(beyond < 0, np.inf, beyond).argmin()])


def _envelope(
    problem: StationProblem, end_m3: float, marks: dict[int, float], budget: Budget
) -> tuple[list[float], list[float]]:
    """The least and the most at each step's end from which the last volume, and the `marks`, can still be met."""
    horizon, storage = problem.horizon, problem.model.storage
    needs, rooms, fewest = [end_m3], [end_m3], problem.model.station.schedule.min_units
    for step in range(len(problem) - 1, 0, -1):
        if not step % 64:
            budget.tick()
        draw = float(horizon.demand[step]) * horizon.seconds
        most = float(np.fmax.reduce(_flows(problem, step, needs[-1]))) * horizon.seconds
        if storage.sets_level:
            # The step starts at another level than it ends at, and the lesser flow of the two is safe.
            start = min(needs[-1] + draw - most, storage.max_m3)
            most = min(most, float(np.fmax.reduce(_flows(problem, step, start))) * horizon.seconds)
        needs.append(min(max(needs[-1] + draw - most, storage.min_m3), storage.max_m3))
        least = float(np.nanmin(_flows(problem, step, rooms[-1]))) * horizon.seconds if fewest else 0
        rooms.append(max(min(rooms[-1] + draw - least, storage.max_m3), storage.min_m3))
        if step - 1 in marks:
            needs[-1] = rooms[-1] = marks[step - 1]
    return needs[::-1], rooms[::-1]

"""From a station to its schedule."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from planner.formulas.arrays import Flags, Ints
from planner.hydraulics.explain import assumptions, duty_warnings
from planner.operation.budget import Budget, OutOfTime
from planner.operation.hourly.diagnosis import diagnose
from planner.operation.hourly.level_control import level_control
from planner.operation.hourly.model import HourlyModel, StationProblem, build_model, pose
from planner.operation.hourly.problem import relative_gap
from planner.operation.hourly.replay import Replay, fine_warnings, replay
from planner.operation.hourly.result import (
    LevelControl,
    Schedule,
    events_frame,
    intervals_frame,
    steps_frame,
    units_frame,
)
from planner.operation.hourly.rota import build_rota, starts_in
from planner.operation.hourly.rules import has_sump_or_rules
from planner.operation.hourly.search import USUAL_GAP, SearchResult, find_schedule
from planner.operation.hourly.stagger import Stagger, stagger, stagger_warnings, stagger_within_rules
from planner.operation.hourly.steadying import steadied
from planner.operation.hourly.suction import Suction
from planner.operation.motors import large_motors, started_often
from planner.station.station import Station
from planner.supply.costing import StepBill
from planner.text.messages import InputError, Message, NoAnswerError, assumed, msg

Progress = Callable[[float, float | None], None]
"""Takes the share of the time limit that is used, and the gap so far, or None before the first schedule."""

TIME_LIMIT_S = 60.0
_FINISH_S = 0.1
_FINISH_S_A_STEP = {False: 4e-5, True: 1.5e-4}
"""Held back from the search, for the rota, the comparison and the tables: more where the storage sets the level."""
_STEADYING_S_A_STEP = 2e-2
"""Held back too, where settings can be steadied: enough for every pass on a slow or busy machine."""


def schedule(
    station: Station,
    *,
    gap: float | None = None,
    time_limit: float = TIME_LIMIT_S,
    progress: Progress | None = None,
) -> Schedule:
    """Schedule the units at least cost, with a lower bound that says how near the best that is.

    The search ends once the cost is within `gap` of the bound (0.01 is 1 %), or after `time_limit` seconds.
    With no gap given it goes to 1 %, and on towards 0.001 % while that is quick. `progress` is called now and
    then with the share of the time used and the gap so far, which is None until there is a schedule.

    A NoAnswerError says either that no schedule exists, and why, or that none was found in the time.
    """
    check_gap_and_time(gap, time_limit)
    gaps: list[float | None] = [None]
    budget = Budget(time_limit, (lambda share: progress(share, gaps[-1])) if progress else None)
    try:
        model = build_model(station, budget)
        finish = _FINISH_S + _FINISH_S_A_STEP[model.storage.sets_level] * len(model.horizon)
        with budget.keeping(min(finish, time_limit / 3)):
            steadying = (
                _STEADYING_S_A_STEP * len(model.horizon) * any(pump.regulated for pump in station.pumps)
            )
            with budget.keeping(min(steadying, time_limit / 6)):
                problem, search, proved = _with_least_standby(model, gap, budget, gaps.append)
            search, unsteady = steadied(problem, search, gap, budget)
    except OutOfTime:
        raise NoAnswerError(none_found(time_limit)) from None
    if search.best:
        warnings = [*gap_warnings(search, gap), *unsteady]
        return _finished(problem, search.best, search.lower_bound, warnings, proved, budget)
    narrow = [*_narrow_end(problem), *_narrow_emptying(problem)]
    if search.impossible:
        verdict = msg("schedule.none", "No schedule exists that meets the demand within these limits.")
        if station.sump:
            verdict = msg(
                "schedule.none", "No schedule exists that pumps the inflow away within these limits."
            )
        raise NoAnswerError(verdict, *narrow, *diagnose(problem, budget), *model.notes)
    raise NoAnswerError(none_found(time_limit if search.timed_out and not narrow else None), *narrow)


def _with_least_standby(
    model: HourlyModel, gap: float | None, budget: Budget, on_gap: Callable[[float], None]
) -> tuple[StationProblem, SearchResult[Replay], bool]:
    """The first standby rule that gives a schedule, or else the last; and whether those before it proved none."""
    proved = True
    for problem, last in _standby_rules(model, budget):
        search = find_schedule(
            problem, partial(replay, problem), budget, gap=gap, time_share=1 if last else 0.5, on_gap=on_gap
        )
        if search.best:
            break
        proved &= search.impossible or last
    return problem, search, proved


def _standby_rules(model: HourlyModel, budget: Budget) -> Iterator[tuple[StationProblem, bool]]:
    """No standby units; then as many as each step's demand needs; then any."""
    spare = bool(model.fleet.standby.any())
    yield pose(model, np.zeros(len(model.horizon), dtype=np.int64)), not spare
    if spare:
        free = pose(model)
        if (needed := standby_needed(free, budget)).any():
            yield pose(model, needed), False
        yield free, True


def standby_needed(problem: StationProblem, budget: Budget) -> Ints:
    """The fewest standby units with which each step's demand is met, at half-full storage, or else most nearly."""
    standby = problem.counts @ problem.model.fleet.standby[[group[0] for group in problem.groups]]
    firsts = np.unique(problem.step_class, return_index=True)[1]
    most = np.zeros((len(firsts), standby.max() + 1))
    for row, step in zip(most, firsts.tolist(), strict=True):
        budget.tick()
        np.fmax.at(row, standby, problem.duties(step, (problem.min_m3 + problem.max_m3) / 2)[0])
    flows = most[problem.step_class]
    wanted = np.minimum(problem.demand, flows.max(axis=1))
    return np.asarray((flows >= wanted[:, None] * (1 - 1e-9)).argmax(axis=1))


def _narrow_end(problem: StationProblem) -> Iterator[Message]:
    if problem.end_window_m3 > 0.02 * (problem.max_m3 - problem.min_m3):
        return
    if problem.model.station.sump or problem.model.storage.final_m3 is not None:
        yield msg(
            "schedule.full",
            "Only {volume:,.1f} m³ are left to end within, which whole steps seldom hit. Give a final_m3 that "
            "leaves more.",
            volume=problem.end_window_m3,
        )
    else:
        yield msg(
            "schedule.full",
            "The storage starts full or nearly so, and must end no lower. That leaves {volume:,.1f} m³ to end "
            "within, which whole steps seldom hit. Give a lower initial_m3.",
            volume=problem.end_window_m3,
        )


def _narrow_emptying(problem: StationProblem) -> Iterator[Message]:
    basin = problem.model.storage
    if not (problem.emptying and basin.empty_daily):
        return
    if (room := basin.empty_daily.to_m3 - basin.min_m3) <= 0.02 * (basin.max_m3 - basin.min_m3):
        yield msg(
            "schedule.narrow_emptying",
            "The daily emptying must stop within {volume:,.1f} m³ of the least volume, which whole steps seldom hit. "
            "Empty to a greater volume, or lower the least one.",
            volume=room,
        )


def check_gap_and_time(gap: float | None, time_limit: float) -> None:
    if gap is not None and not 0 <= gap < 1:
        raise InputError(
            msg(
                "schedule.gap",
                "The gap is a fraction from 0 to below 1, not {gap:g}. Write 0.01 for 1 %.",
                gap=gap,
            )
        )
    if not 0 < time_limit < math.inf:
        raise InputError(
            msg(
                "schedule.time",
                "The time limit is a number of seconds above 0, not {given:g}.",
                given=time_limit,
            )
        )


def none_found(seconds: float | None) -> Message:
    if seconds is None:
        return msg(
            "schedule.not_found",
            "No schedule was found, though there may be one. Ease a limit, or take a shorter horizon.",
        )
    return msg(
        "schedule.not_found",
        "No schedule was found in the time ({seconds:g} s), though there may be one. "
        "Allow more time, or take a longer step or a shorter horizon.",
        seconds=seconds,
    )


def _finished(
    problem: StationProblem,
    found: Replay,
    lower_bound: float,
    warnings: list[Message],
    proved: bool,
    budget: Budget,
) -> Schedule:
    model, running = problem.model, build_rota(problem, found)
    warnings += [*standby_warnings(problem, running, proved), *fine_warnings(problem, found)]
    warnings += large_starts(problem, found, running)
    delays = (
        stagger_within_rules(problem, found, running)
        if has_sump_or_rules(model.station)
        else stagger(problem, found, running)
    )
    warnings += stagger_warnings(problem, found, running, delays)
    warnings += [*duty_warnings(model.station, found.duty), *model.notes]
    compared = _compared(problem, found, _bill(problem, found, running).cost, warnings, budget)
    return assembled(problem, found, running, delays, lower_bound, warnings, compared)


def _bill(problem: StationProblem, found: Replay, running: Flags) -> StepBill:
    return found.supply.bill(found.power, found.peak, int(starts_in(problem, running).sum()))


def assembled(
    problem: StationProblem,
    found: Replay,
    running: Flags,
    delays: Stagger,
    lower_bound: float,
    warnings: list[Message],
    compared: LevelControl | None = None,
) -> Schedule:
    """The result, with the warnings of the suction side and of the station's tables after these."""
    model, storage, paid = problem.model, problem.model.storage, _bill(problem, found, running)
    lower_bound, suction = min(lower_bound, paid.cost), Suction.of(problem, found)
    steps, events = steps_frame(problem, found), events_frame(problem, found, running, delays.delay_s)
    return Schedule(
        cost=paid.cost,
        lower_bound=lower_bound,
        gap=relative_gap(paid.cost, lower_bound),
        energy_kwh=paid.energy_kwh,
        peak_kw=paid.peak_kw,
        energy_cost=paid.energy_cost,
        start_cost=paid.start_cost,
        demand_charge=paid.demand_charge,
        step_minutes=model.horizon.seconds / 60,
        dated=model.horizon.dated,
        min_m3=storage.min_m3,
        max_m3=storage.max_m3,
        initial_m3=storage.initial_m3,
        steps=steps,
        rota=pd.DataFrame(running, columns=model.fleet.names),
        events=events,
        units=units_frame(problem, running),
        level_control=compared,
        warnings=(*warnings, *suction.warnings(), *model.station.remarks, *assumptions(model.station)),
        _bill=paid,
        _in_service=model.fleet.in_service,
        _suction=suction,
        _intervals=intervals_frame(problem, found),
        sump=model.station.sump is not None,
        final_m3=storage.end_m3,
        peak_flow_m3s=float(found.flows[1].max()),
        flow_change_m3s=float(problem.flow_swings(*found.flows).max()) if problem.flow_change else np.nan,
        emptied=tuple(problem.emptied_at(found.volume[1:]).tolist()),
    )


def _compared(
    problem: StationProblem, found: Replay, cost: float, warnings: list[Message], budget: Budget
) -> LevelControl | None:
    try:
        # The comparison is worth a moment more than a limit that the search has used up.
        with budget.keeping(-_FINISH_S):
            control = level_control(problem, found.volume, budget)
    except OutOfTime:
        warnings.append(
            msg("schedule.control", "No time was left to compare the schedule with level control.")
        )
        return None
    if control is None:
        warnings.append(
            msg(
                "schedule.control",
                "Level control cannot keep these limits, so no saving against it is stated.",
            )
        )
        return None
    if problem.flow_change:
        warnings.append(
            assumed(
                "schedule.control",
                "Level control is not held to max_flow_change_m3s, which makes it cheaper.",
            )
        )
    paid, starts = control
    return LevelControl(paid.cost, paid.energy_kwh, paid.peak_kw, starts, paid.cost - cost)


def gap_warnings(search: SearchResult[Replay], gap: float | None) -> Iterator[Message]:
    wanted = USUAL_GAP if gap is None else gap
    values = {"gap": 100 * search.gap, "wanted": 100 * wanted}
    if search.gap > max(wanted, 1e-6):
        if search.timed_out:
            yield msg(
                "schedule.open", "The time ran out at a gap of {gap:.3g} %, short of {wanted:g} %.", **values
            )
        else:
            yield msg(
                "schedule.open",
                "The search can get no nearer than a gap of {gap:.3g} %, short of {wanted:g} %.",
                **values,
            )


def large_starts(problem: StationProblem, found: Replay, running: Flags) -> Iterator[Message]:
    station, starts = (
        problem.model.station,
        np.bincount(problem.model.fleet.pump, starts_in(problem, running).sum(axis=0)),
    )
    days = len(problem) * problem.horizon.hours / 24
    for index in np.flatnonzero(
        large_motors(station, found.duty) & started_often(station, starts, days)
    ).tolist():
        yield msg(
            "schedule.starts",
            "The motors of pump {pump}, of over 1 MW, are started {starts:,.0f} times in {days:,.3g} day(s). Check how "
            "many their maker allows. A lower max_starts_per_day, a longer min_run_h or a higher "
            "start_cost gives fewer.",
            pump=station.pumps[index].name,
            starts=starts[index],
            days=days,
        )


def standby_warnings(problem: StationProblem, running: Flags, proved: bool) -> Iterator[Message]:
    if not (used := running[:, problem.model.fleet.standby]).any():
        return
    values = {
        "hours": used.sum() * problem.horizon.hours,
        "time": problem.horizon.when(int(used.any(axis=1).argmax())),
    }
    yield msg("schedule.standby", "Standby units run for {hours:,.6g} h, first at {time}.", **values)
    if not proved:
        yield msg(
            "schedule.standby",
            "No schedule with less use of them was found in the time, though there may be one.",
        )
    elif problem.standby is None:
        yield msg(
            "schedule.standby",
            "The working units alone cannot keep the limits, so the standby units are scheduled like any other.",
        )
    if problem.standby is not None:
        yield msg(
            "schedule.standby",
            "They may run only while the demand is more than the working units can give. The lower bound holds "
            "for schedules that keep to this.",
        )

"""A cascade's schedule, as its readers get it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.hydraulics.explain import duty_warnings
from planner.operation.cascade.hourly.network import CascadeModel
from planner.operation.cascade.hourly.replay import JointReplay, at_levels
from planner.operation.hourly import Schedule
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import relative_gap
from planner.operation.hourly.replay import Replay, duties_at
from planner.operation.hourly.rota import build_rota
from planner.operation.hourly.rules import FLOW_RULES
from planner.operation.hourly.scheduling import assembled, large_starts, standby_warnings
from planner.operation.hourly.stagger import (
    NOTICED,
    PRESSING,
    Stagger,
    modes_of,
    stagger,
    stagger_warnings,
    stagger_within_rules,
)
from planner.text.messages import Message, Rank, msg

_NOTICED_AT_LIMITS = 1e-3
"""The share of a reach's range by which the staggered times must pass a limit to be told."""


@dataclass(frozen=True, eq=False)
class CascadeSchedule:
    cost: float
    """The sum of the lifts' own bills, from their joint replay."""
    lower_bound: float
    """No schedule of the whole cascade that keeps the same rules costs less."""
    gap: float
    energy_kwh: float
    peak_kw: float
    """The greatest sum of the lifts' peaks in one step."""
    lifts: dict[str, Schedule]
    """By name, in the cascade's order. Its storage is the reach that the lift fills. Its `lower_bound` and `gap` are
    NaN, since only the whole has a bound, and it has no `level_control`.

    In `steps`, `demand_m3s` is what is drawn from the reach: `offtake_m3s`, and the next lifts' flows. `arriving_m3s`
    is what enters it, after the losses and the delay. `lift_m` and both levels are the step's means.
    """
    under_way_m3: dict[str, tuple[float, float]]
    """In each reach at the start and at the end, as it will arrive."""
    warnings: tuple[Message, ...]


def finished(
    network: CascadeModel,
    found: JointReplay,
    lower_bound: float,
    warnings: list[Message],
    of_lifts: Sequence[tuple[str, Message]],
    proved: bool,
) -> CascadeSchedule:
    """`of_lifts` are warnings for the lifts that they name.

    `proved`: no schedule exists with less use of the standby units.
    """
    schedules, staggered, total_kw = {}, [], np.sum(found.peaks, axis=0)
    spare_kw = (network.max_kw - total_kw) / len(network.lifts)
    for index, lift in enumerate(network.lifts):
        problem, own = at_levels(network, index, found.pumped), found.replays[index]
        problem = replace(problem, cap_kw=np.minimum(problem.cap_kw, found.peaks[index] + spare_kw))
        running = build_rota(problem, own)
        if any(getattr(problem.model.station.schedule, key) for key in FLOW_RULES):
            delays = stagger_within_rules(problem, own, running, volumes=False)
        else:
            delays = stagger(problem, own, running)
        notes = [*standby_warnings(problem, running, proved), *large_starts(problem, own, running)]
        # With no delays, this leaves out the volumes. The reaches are judged for all the lifts at once.
        notes += stagger_warnings(problem, own, running, replace(delays, delay_s=0 * delays.delay_s))
        notes += [*duty_warnings(problem.model.station, own.duty), *problem.model.notes]
        schedule = assembled(problem, own, running, delays, np.nan, notes)
        schedules[lift.name] = _with_its_reach(network, index, found, schedule)
        staggered.append(_staggered_lead(problem, own, running, delays))
    for name, warning in [*of_lifts, *_stagger_warnings(network, found, staggered)]:
        schedules[name] = replace(schedules[name], warnings=(*schedules[name].warnings, warning))
    cost = sum(each.cost for each in schedules.values())
    return CascadeSchedule(
        cost=cost,
        lower_bound=min(lower_bound, cost),
        gap=relative_gap(cost, lower_bound),
        energy_kwh=sum(each.energy_kwh for each in schedules.values()),
        peak_kw=float(total_kw.max()),
        lifts=schedules,
        under_way_m3={
            lift.name: (
                lift.reach.efficiency * lift.reach.under_way_m3,
                lift.reach.efficiency * network.under_way(index, found.pumped),
            )
            for index, lift in enumerate(network.lifts)
        },
        warnings=(*warnings, *_placed(schedules)),
    )


def _placed(schedules: dict[str, Schedule]) -> Iterator[Message]:
    """A warning that several lifts share is given once."""
    places: dict[str, tuple[Message, list[str]]] = {}
    for name, schedule in schedules.items():
        for warning in schedule.warnings:
            places.setdefault(repr(warning), (warning, []))[1].append(name)
    return (warning.at(", ".join(dict.fromkeys(names))) for warning, names in places.values())


def _with_its_reach(network: CascadeModel, index: int, found: JointReplay, schedule: Schedule) -> Schedule:
    lift, pumped, seconds = network.lifts[index], found.pumped, network.horizon.seconds
    volume, steps = network.volume(index, pumped, network.steps[1:]), schedule.steps
    steps = steps.assign(
        volume_m3=volume,
        level_m=lift.reach.storage.level_at(volume),
        demand_m3s=np.diff(network.drawn(index, pumped, network.steps)) / seconds,
        offtake_m3s=np.diff(np.interp(network.steps, *lift.reach.offtake)) / seconds,
        arriving_m3s=np.diff(network.arrived(index, pumped, network.steps)) / seconds,
    )
    lower, upper = network.levels(index, pumped, lift.edges)
    path, lengths = network.volume(index, pumped, lift.edges), np.diff(lift.edges)
    intervals = schedule._intervals.assign(
        flow_m3s=np.diff(pumped[index]) / lengths,
        offtake_m3s=np.diff(np.interp(lift.edges, *lift.reach.offtake)) / lengths,
        demand_m3s=np.diff(pumped[index] - path) / lengths,
        first_lift_m=lift.problem.intervals.lift + (upper - lower)[:-1],
        last_lift_m=lift.problem.intervals.lift + (upper - lower)[1:],
        volume_m3=path[1:],
    )
    return replace(schedule, lower_bound=np.nan, gap=np.nan, steps=steps, _intervals=intervals)


def _staggered_lead(
    problem: StationProblem, found: Replay, running: Flags, delays: Stagger
) -> tuple[Array, Array]:
    """Times, and the m³ by which the day sheet's staggered times are then ahead of the whole steps."""
    model, late = problem.model, np.nonzero(delays.delay_s)
    begins = np.arange(len(problem) + 1.0) * problem.seconds
    times = np.union1d(begins, begins[late[0]] + delays.delay_s[late])
    step = (times[:-1] // problem.seconds).astype(np.int64)
    waiting = delays.delay_s[step] > (times[:-1] - begins[step])[:, None]
    rows, planned, gain = (
        np.flatnonzero(waiting.any(axis=1)),
        problem.mode[found.choices],
        np.zeros(len(step)),
    )
    if len(rows):
        step = step[rows]
        modes = np.append(modes_of(problem, planned, step, running[step] ^ waiting[rows]), planned[step])
        heads = (np.tile(each[step], 2) for each in (problem.lift, model.horizon.lower_level))
        flow, usual = np.split(duties_at(problem, modes, *heads)[0].flow, 2)
        gain[rows] = np.nan_to_num(flow - usual)
    return times.astype(float), np.append(0, np.cumsum(gain * np.diff(times)))


def _stagger_warnings(
    network: CascadeModel, found: JointReplay, leads: list[tuple[Array, Array]]
) -> Iterator[tuple[str, Message]]:
    """At the levels of the whole steps."""
    for index, lift in enumerate(network.lifts):
        reach, drawing = lift.reach, [leads[each] for each in network.next_lifts[index]]
        times = np.concatenate(
            [network.moments[index], leads[index][0] + reach.delay_s, *(each for each, _ in drawing)]
        )
        times = np.append(times[times <= network.end], network.end)
        whole = network.volume(index, found.pumped, times)
        volume = whole - sum(np.interp(times, *each) for each in drawing)
        volume += reach.efficiency * np.interp(times - reach.delay_s, *leads[index])
        beyond = np.maximum(reach.storage.min_m3 - volume, volume - reach.storage.max_m3)
        if beyond.max() > max(_NOTICED_AT_LIMITS * reach.range_m3, 0.05):
            warning = msg(
                "schedule.stagger",
                "With the starts staggered, the reach passes a limit by up to {volume:,.0f} m³, in the step from "
                "{time}. Where that matters, leave so much margin in its limits.",
                volume=beyond.max(),
                time=network.horizon.when(int(network.step_of(times[beyond.argmax()]))),
            )
            pressing = beyond.max() > PRESSING * reach.range_m3
            yield lift.name, replace(warning, rank=Rank.ACT) if pressing else warning
        due = reach.storage.initial_m3 if reach.storage.final_m3 is None else reach.storage.final_m3
        if (short := min(due, whole[-1]) - volume[-1]) > max(NOTICED * reach.range_m3, 0.5):
            warning = msg(
                "schedule.stagger",
                "With the starts staggered, the reach ends {volume:,.0f} m³ short of the volume that it should "
                "end with. Where that matters, pump so much more afterwards.",
                volume=short,
            )
            yield lift.name, replace(warning, rank=Rank.ACT) if short > PRESSING * reach.range_m3 else warning

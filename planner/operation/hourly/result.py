"""The hourly schedule, as its readers get it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from planner.formulas.arrays import Flags, Ints
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.replay import Replay
from planner.operation.hourly.rota import starts_in
from planner.operation.hourly.suction import Suction
from planner.supply.costing import GRID, StepBill
from planner.text.messages import Message

_ACTIONS = ("stop", "run", "set", "start")
"""In the order in which those of one time are done: a stop comes first, so that the power stays under its cap."""


@dataclass(frozen=True)
class LevelControl:
    """The same demand met by starting units when the storage is low and stopping them when it is high."""

    cost: float
    energy_kwh: float
    peak_kw: float
    starts: int
    saving: float
    """Its cost less the schedule's. It ends at the schedule's last volume."""


@dataclass(frozen=True, eq=False)
class Schedule:
    cost: float
    """energy_cost + start_cost + demand_charge, from a replay through the duty solver and the tariff."""
    lower_bound: float
    """No schedule that keeps the same rules costs less."""
    gap: float
    """(cost − lower_bound) / |cost|: 0.01 is 1 %."""
    energy_kwh: float
    peak_kw: float
    energy_cost: float
    start_cost: float
    demand_charge: float
    step_minutes: float
    dated: bool
    """False where the input has no dates: `time` then counts from 1 January, and only its clock means anything."""
    min_m3: float
    max_m3: float
    initial_m3: float
    """The storage's limits and first volume. For a canal buffer: 0, the buffer, and half of it."""
    steps: pd.DataFrame
    """A row for each step.

    time: its start, by the station's clock, which may show an hour twice. hour: the same, as the hours that have
    passed since the schedule's start.
    units, speed, blade_angle_deg: dicts by pump name, for running pumps only, as {"P": 2}.
    flow_m3s, power_kw, demand_m3s, price (per kWh, weighted by the power), lift_m, lower_level_m, upper_level_m:
    the step's means, but a level that the storage sets is that at the step's start; one that is not known is NaN.
    peak_kw: the step's greatest power. volume_m3, level_m: the storage at the step's end; level_m is NaN where
    the storage does not set the level.
    """
    rota: pd.DataFrame
    """Whether each unit runs: the rows of `steps`, and a column for each unit, named as "P-2"."""
    events: pd.DataFrame
    """The day sheet, in order: time, action, unit, speed, blade_angle_deg (NaN where it cannot be set), staggered_time,
    and hour as in `steps`.

    The action is "start", "stop", "set" (a running unit's new setting) or, in the first step, "run"
    (the unit is already running). `time` is the start of a step. `staggered_time` is when to act: a few minutes
    later for a unit that starts with a larger one, and for that run's stop.
    """
    units: pd.DataFrame
    """A row for each unit: unit, pump, number, standby, hours_before, hours, starts."""
    level_control: LevelControl | None
    """None, with a warning, where level control cannot meet the demand."""
    warnings: tuple[Message, ...]
    _bill: StepBill = field(repr=False)
    """With each step's energy and its cost, for the reports. No part of the public result."""
    _in_service: Flags = field(repr=False)
    """In the shape of `rota`, for the wall sheet. No part of the public result."""
    _suction: Suction = field(repr=False)
    """For a week's own warnings on the wall sheet. No part of the public result."""
    _intervals: pd.DataFrame = field(repr=False)
    """`intervals_frame`, for the EPANET export. No part of the public result."""
    sump: bool = False
    """Whether the volumes are a sump's. `steps` then has inflow_m3s, and its demand_m3s is that inflow too."""
    final_m3: float = np.nan
    """A storage ends no emptier than this, and a sump no fuller."""
    peak_flow_m3s: float = np.nan
    flow_change_m3s: float = np.nan
    """The greatest flow at any moment; and, where it is limited, its greatest change within two hours."""
    emptied: tuple[int, ...] = ()
    """The rows of `steps` that end with a day's emptying."""


def steps_frame(problem: StationProblem, found: Replay) -> pd.DataFrame:
    model, horizon, mode = problem.model, problem.horizon, problem.mode[found.choices]
    named = {each: model.mode_set.modes.by_name(model.station, each) for each in np.unique(mode).tolist()}
    volume, sump = model.storage.mirrored(found.volume), model.station.sump
    levels = model.storage.level_at(volume)
    return pd.DataFrame(
        {
            "time": horizon.times,
            **{
                name: [named[each][part].copy() for each in mode.tolist()]
                for part, name in enumerate(("units", "speed", "blade_angle_deg"))
            },
            "flow_m3s": found.flow,
            "power_kw": found.power.sum(axis=0),
            "volume_m3": volume[1:],
            "level_m": levels[1:],
            "lift_m": problem.lift_at(slice(None), found.volume[:-1]),
            "lower_level_m": problem.lower_at(horizon.lower_level, found.volume[:-1]),
            "upper_level_m": levels[:-1] if problem.levels and not sump else horizon.upper_level,
            "demand_m3s": horizon.demand,
            **({"inflow_m3s": horizon.demand} if sump else {}),
            "price": found.supply.prices[:, GRID],
            "peak_kw": found.peak[GRID],
            "hour": horizon.hours * np.arange(len(horizon)),
        }
    )


def intervals_frame(problem: StationProblem, found: Replay) -> pd.DataFrame:
    """A row for each steady interval. `second` is its start, from the schedule's; the volume is that at its end."""
    spans, path = problem.horizon.intervals, found.path
    ends = path[1:] if problem.continuous else path[:-1]
    return pd.DataFrame(
        {
            "second": spans.start - spans.start[0],
            "step": problem.intervals.step,
            "demand_m3s": spans.demand,
            "lower_level_m": problem.lower_at(spans.lower_level, path[:-1]),
            "first_lift_m": spans.lift + problem.level(path[:-1]),
            "last_lift_m": spans.lift + problem.level(ends),
            "volume_m3": problem.model.storage.mirrored(path[1:]),
            "price": problem.intervals.supply.prices[:, GRID],
        }
    )


def events_frame(problem: StationProblem, found: Replay, running: Flags, delay_s: Ints) -> pd.DataFrame:
    model, fleet = problem.model, problem.model.fleet
    modes, pumps = model.mode_set.modes[problem.mode[found.choices]], model.station.pumps
    before = np.vstack([running[0] if fleet.running is None else fleet.running, running[:-1]])
    reset = (np.diff(modes.speed, axis=0, prepend=np.nan) != 0) | (
        np.diff(modes.blade, axis=0, prepend=np.nan) != 0
    )
    step, unit = np.nonzero((running != before) | (running & reset[:, fleet.pump]))
    runs, pump = running[step, unit], fleet.pump[unit]
    action = np.select([~runs, ~before[step, unit], step == 0], [0, 3, 1], 2)
    driven = np.array([each.speed_range is not None for each in pumps])[pump]
    bladed = np.array([len(each.blade_angles) > 1 for each in pumps])[pump]
    events = pd.DataFrame(
        {
            "time": problem.horizon.times[step],
            "action": np.array(_ACTIONS)[action],
            "unit": np.array(fleet.names)[unit],
            "speed": np.where(runs & driven, modes.speed[step, pump], np.nan),
            "blade_angle_deg": np.where(runs & bladed, modes.blade[step, pump], np.nan),
            "staggered_time": problem.horizon.times[step] + delay_s[step, unit].astype("timedelta64[s]"),
            "hour": problem.horizon.hours * step,
        }
    )
    # Stops come first, unless they would leave too few units running.
    handed_over = (running & before).sum(axis=1) < model.station.schedule.min_units
    turn = np.where(~runs & handed_over[step], len(_ACTIONS), action)
    return events.iloc[np.lexsort((unit, delay_s[step, unit], turn, step))].reset_index(drop=True)


def units_frame(problem: StationProblem, running: Flags) -> pd.DataFrame:
    fleet = problem.model.fleet
    return pd.DataFrame(
        {
            "unit": fleet.names,
            "pump": np.array(problem.model.station.pump_names)[fleet.pump],
            "number": fleet.number,
            "standby": fleet.standby,
            "hours_before": fleet.hours,
            "hours": running.sum(axis=0) * problem.horizon.hours,
            "starts": starts_in(problem, running).sum(axis=0),
        }
    )

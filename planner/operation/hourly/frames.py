"""The schedule's tables."""

import numpy as np
import pandas as pd

from planner.formulas.arrays import Flags
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.replay import Replay
from planner.operation.hourly.rota import starts_in

_ACTIONS = ("stop", "run", "set", "start")
"""In the order in which those of one time are done: a stop comes first, so that the power stays under its cap."""


def steps_frame(problem: Problem, found: Replay) -> pd.DataFrame:
    plant, horizon, mode = problem.plant, problem.horizon, problem.mode[found.choices]
    named = {each: plant.mode_set.modes.by_name(plant.station, each) for each in np.unique(mode).tolist()}
    levels = problem.storage.level_at(found.volume)
    return pd.DataFrame(
        {
            "time": horizon.times,
            **{
                name: [named[each][part].copy() for each in mode.tolist()]
                for part, name in enumerate(("units", "speed", "blade_angle_deg"))
            },
            "flow_m3s": found.duty.flow,
            "power_kw": found.duty.power_kw,
            "volume_m3": found.volume[1:],
            "level_m": levels[1:],
            "lift_m": plant.lift(slice(None), found.volume[:-1]),
            "lower_level_m": horizon.lower_level,
            "upper_level_m": levels[:-1] if problem.storage.sets_level else horizon.upper_level,
            "demand_m3s": horizon.demand,
            "price": horizon.price,
        }
    )


def events_frame(problem: Problem, found: Replay, running: Flags) -> pd.DataFrame:
    plant, fleet = problem.plant, problem.plant.fleet
    modes, pumps = plant.mode_set.modes[problem.mode[found.choices]], plant.station.pumps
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
        }
    )
    return events.iloc[np.lexsort((unit, action, step))].reset_index(drop=True)


def units_frame(problem: Problem, running: Flags) -> pd.DataFrame:
    fleet = problem.plant.fleet
    return pd.DataFrame(
        {
            "unit": fleet.names,
            "pump": np.array(problem.plant.station.pump_names)[fleet.pump],
            "number": fleet.number,
            "standby": fleet.standby,
            "hours_before": fleet.hours,
            "hours": running.sum(axis=0) * problem.horizon.hours,
            "starts": starts_in(problem, running).sum(axis=0),
        }
    )

"""One mode's duty at one lift, asked for by name."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.hydraulics.duty import solve_duty
from planner.hydraulics.explain import assumptions, duty_warnings, why_unusable
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.limits import LARGEST
from planner.station.station import Station
from planner.text.messages import InputError, Message, NoAnswerError, msg, refuse, urgent


@dataclass(frozen=True, eq=False)
class DutyPoint:
    flow_m3s: float
    power_kw: float
    main_k: float
    """With real pipes, this and `branch_k` are the equivalent K at this flow."""
    pumps: pd.DataFrame
    """One unit of each running type: pump, units, speed, blade_angle_deg, flow_m3s, head_m, efficiency, shaft_kw,
    branch_k."""
    warnings: tuple[Message, ...]


def duty_point(
    station: Station,
    lift: float,
    units: Mapping[str, float],
    speed: Mapping[str, float],
    blade: Mapping[str, float],
    lower_level: float = math.nan,
) -> DutyPoint:
    station.needs_pumps()
    if not 0 <= lift < LARGEST:
        raise InputError(msg("duty.lift", "The lift must be a number of 0 or more, not {lift:g}.", lift=lift))
    refuse(_faults(station, units, speed, blade))
    mode = Modes.named(station, {name: int(count) for name, count in units.items()}, speed, blade)
    duty = solve_duty(station, mode, lift, lower_level)
    if not duty.exists[0]:
        raise NoAnswerError(why_unusable(station, mode, duty, 0, lift))
    running = np.flatnonzero(mode.units[0]).tolist()
    columns = {
        "pump": np.array(station.pump_names),
        "units": mode.units[0],
        "speed": mode.speed[0],
        "blade_angle_deg": mode.blade[0],
        "flow_m3s": duty.unit_flow[0],
        "head_m": duty.head[0],
        "efficiency": duty.efficiency[0],
        "shaft_kw": duty.shaft_kw[0],
    }
    pumps = pd.DataFrame({name: values[running] for name, values in columns.items()})
    pumps["branch_k"] = [
        branch_resistance(station, station.pumps[i]).equivalent_k(duty.unit_flow[0, i]) for i in running
    ]
    flow, power = float(duty.flow[0]), float(duty.power_kw[0])
    warnings = (
        *duty_warnings(station, duty),
        *_doubts(station, speed, power),
        *station.remarks,
        *assumptions(station),
    )
    return DutyPoint(flow, power, main_resistance(station).equivalent_k(flow), pumps, warnings)


def _faults(
    station: Station, units: Mapping[str, float], speed: Mapping[str, float], blade: Mapping[str, float]
) -> Iterator[Message]:
    for name in units:
        installed = station.pumps[station.pump_index(name)].installed
        if units[name] not in range(installed + 1):
            yield msg(
                "duty.units",
                "Pump {pump} can run a whole number of units up to {most}, not {given:g}.",
                pump=name,
                most=installed,
                given=units[name],
            )
    if not any(units.values()):
        yield msg("duty.none", "At least one unit must run.")
    for name in {**speed, **blade}:
        angles = station.pumps[station.pump_index(name)].blade_angles
        if not units.get(name):
            yield msg("duty.stopped", "Pump {pump} is given a setting, but does not run.", pump=name)
        if not 0.1 <= speed.get(name, 1) <= 2:
            yield msg(
                "duty.speed", "The speed of pump {pump} is a share of its curve's, from 0.1 to 2.", pump=name
            )
        if not angles[0] <= blade.get(name, angles[0]) <= angles[-1]:
            yield msg(
                "duty.blade",
                "The curves of pump {pump} cover blade angles from {least:g}° to {most:g}°.",
                pump=name,
                least=angles[0],
                most=angles[-1],
            )


def _doubts(station: Station, speed: Mapping[str, float], power: float) -> Iterator[Message]:
    for name, value in speed.items():
        least, most = station.pumps[station.pump_index(name)].speed_range or (1, 1)
        if not least <= value <= most:
            yield msg(
                "duty.no_drive",
                "Pump {pump} has no drive that reaches a speed of {speed:g}. The duty is what it would be.",
                pump=name,
                speed=value,
            )
    if (cap := station.plan.max_power_kw) and power > cap:
        yield urgent("duty.cap", "This is over the station's power cap of {cap:,.0f} kW.", cap=cap)

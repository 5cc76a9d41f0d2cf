"""The motor that each pump type needs, over all its duties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.hydraulics.modes import Modes
from planner.operation.mixes import full_setting, unit_mixes
from planner.operation.season.dispatch import Operation
from planner.operation.season.start_cases import StartCases
from planner.station.station import Station
from planner.text.messages import Message, msg, urgent

# fmt: off
RATINGS_KW = (
    0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160, 200,
    250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000, 12500,
)
# fmt: on
_MOST_DUTIES = 200_000


@dataclass(frozen=True)
class Motor:
    pump: str
    planned_shaft_kw: float
    """The greatest in the season's plan. NaN for a type that it never runs."""
    shaft_kw: float
    """The greatest at any duty. NaN for a type that has none."""
    flow_m3s: float
    head_m: float
    efficiency: float
    """These three are that duty's."""
    needed_kw: float
    """With the reserve."""
    rating_kw: float
    """The next usual size."""
    installed_kw: float | None


def usual_rating(power_kw: float) -> float:
    """The next usual size. Beyond the series, a motor is built to order.

    >>> usual_rating(160), usual_rating(160.1), usual_rating(20_000)
    (160, 200, 20000)
    """
    return next((rating for rating in RATINGS_KW if rating >= power_kw), power_kw)


def size_motors(station: Station, plan: Operation, passed: StartCases) -> tuple[list[Motor], list[Message]]:
    """Over the mixes that the plan passes through, and over every mix at full setting, as an operator may run them."""
    full = _at_full_setting(station)
    motors, warnings = [], list[Message]()
    for index, pump in enumerate(station.pumps):
        (in_passing, told), (at_full, off_curve) = passed.unit(station, index), full.unit(station, index)
        shaft, flow, head, efficiency = (
            np.concatenate([getattr(state, name) for state in (in_passing, at_full)])
            for name in ("shaft_kw", "flow", "head", "efficiency")
        )
        shaft[np.isnan(flow)] = np.nan
        row = int(np.nan_to_num(shaft).argmax())
        needed = float(shaft[row]) * (1 + station.economics.value("motor_reserve"))
        duty = (float(shaft[row]), float(flow[row]), float(head[row]), float(efficiency[row]))
        in_plan = float(np.fmax.reduce(plan.duty.shaft_kw[:, index]))
        motors.append(Motor(pump.name, in_plan, *duty, needed, usual_rating(needed), pump.motor_kw))
        warnings += _doubts(motors[-1], bool(off_curve.any() and not told.any()))
    return motors, warnings


def _at_full_setting(station: Station) -> StartCases:
    """At the design blade angle and the greatest; at the season's lifts, or at as many as time allows."""
    season, mixes = station.needs_season(), unit_mixes(station)[1:]
    modes = Modes.joined([Modes.unregulated(station, mixes), full_setting(station, mixes)])
    flowing = np.flatnonzero(season.column("flow_m3s") > 0)
    periods = flowing[np.unique(season.column("lift_m")[flowing], return_index=True)[1]]
    if len(periods) > (most := _MOST_DUTIES // len(modes)):
        periods = periods[np.linspace(0, len(periods) - 1, most).astype(np.int64)]
    period, row = np.repeat(periods, len(modes)), np.tile(np.arange(len(modes)), len(periods))
    return StartCases.solved(station, period, modes[row], np.zeros(len(row), dtype=bool))


def _doubts(motor: Motor, leaves_curve: bool) -> Iterator[Message]:
    if math.isnan(motor.shaft_kw):
        yield urgent(
            "motor.no_duty", "Pump {pump} has no duty at any of the season's lifts.", pump=motor.pump
        )
        return
    if leaves_curve:
        yield msg(
            "motor.off_curve",
            "In some modes pump {pump} would run off the end of its curve. Its power there is not known, "
            "and is counted only as far as the curve goes.",
            pump=motor.pump,
        )
    if motor.installed_kw and motor.installed_kw < motor.needed_kw:
        values = {"pump": motor.pump, "rating": motor.installed_kw, "shaft": motor.shaft_kw}
        if motor.installed_kw < motor.shaft_kw:
            yield urgent(
                "motor.small",
                "The {rating:,g} kW motor of pump {pump} is too small for a duty of {shaft:,.1f} kW. "
                "The plan avoids such duties, but a unit may meet them at a start or after a trip.",
                **values,
            )
        else:
            yield msg(
                "motor.reserve",
                "The {rating:,g} kW motor of pump {pump} carries its {shaft:,.1f} kW, but without the full reserve.",
                **values,
            )

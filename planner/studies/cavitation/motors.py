"""The motor that each pump type needs, over all its duties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.hydraulics.duty import Duty, Outcome, solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.mixes import full_setting, unit_mixes
from planner.operation.season.dispatch import Operation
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


def size_motors(station: Station, plan: Operation) -> tuple[list[Motor], list[Message]]:
    """Over the plan's duties, and over every mix of units at full setting, as an operator may run them."""
    full = _at_full_setting(station)
    motors, warnings = [], list[Message]()
    for index, pump in enumerate(station.pumps):
        shaft, flow, head, efficiency = (
            np.concatenate([getattr(duty, name)[:, index] for duty in (plan.duty, full)])
            for name in ("shaft_kw", "unit_flow", "head", "efficiency")
        )
        shaft[np.isnan(flow)] = np.nan
        row = int(np.nan_to_num(shaft).argmax())
        needed = float(shaft[row]) * (1 + station.economics.value("motor_reserve"))
        duty = (float(shaft[row]), float(flow[row]), float(head[row]), float(efficiency[row]))
        in_plan = float(np.fmax.reduce(plan.duty.shaft_kw[:, index]))
        motors.append(Motor(pump.name, in_plan, *duty, needed, usual_rating(needed), pump.motor_kw))
        warnings += _doubts(motors[-1], bool((full.outcome[:, index] == Outcome.PAST_END).any()))
    return motors, warnings


def _at_full_setting(station: Station) -> Duty:
    """At the design blade angle and the greatest; at the season's lifts, or at as many as time allows."""
    season, mixes = station.needs_season(), unit_mixes(station)[1:]
    modes = Modes.joined([Modes.unregulated(station, mixes), full_setting(station, mixes)])
    lifts = np.unique(season.column("lift_m")[season.column("flow_m3s") > 0])
    if len(lifts) > (most := _MOST_DUTIES // len(modes)):
        lifts = np.linspace(lifts[0], lifts[-1], most)
    return solve_duty(
        station, modes[np.tile(np.arange(len(modes)), len(lifts))], np.repeat(lifts, len(modes))
    )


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
            "and is not counted.",
            pump=motor.pump,
        )
    if motor.installed_kw and motor.installed_kw < motor.needed_kw:
        values = {"pump": motor.pump, "rating": motor.installed_kw, "shaft": motor.shaft_kw}
        if motor.installed_kw < motor.shaft_kw:
            yield urgent(
                "motor.small",
                "The {rating:,g} kW motor of pump {pump} is too small for a duty of {shaft:,.1f} kW. "
                "The plan avoids such duties.",
                **values,
            )
        else:
            yield msg(
                "motor.reserve",
                "The {rating:,g} kW motor of pump {pump} carries its {shaft:,.1f} kW, but without the full reserve.",
                **values,
            )

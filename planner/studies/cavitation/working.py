"""Each pump type's highest axis and motor, worked."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from planner.documents import Block, Section, Step, worked
from planner.documents.working import METRES, POWER
from planner.formulas import water
from planner.formulas.constants import GRAVITY
from planner.hydraulics.modes import describe_mode
from planner.hydraulics.priming import lowest_water, submergence
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.cavitation.motors import Motor
from planner.studies.cavitation.npsh import CavitationCheck, worst_period
from planner.text.messages import Message, label


def cavitation_working(station: Station, check: CavitationCheck) -> Iterator[Section]:
    for pump, motor in zip(station.pumps, check.motors, strict=True):
        worst = worst_period(check.periods, pump.name)
        axis = [] if worst is None else _axis(station, pump, worst)
        yield Section(label("Pump {pump}", pump=pump.name), [*axis, *_motor(station, motor)])


def _axis(station: Station, pump: Pump, worst: "pd.Series[Any]") -> list[Block]:
    """Without the steps that lack an input."""
    site, weight = station.site, water.DENSITY * GRAVITY
    altitude = worst["lower_level_m"] if site.altitude_m is None else site.altitude_m
    air, vapour = worst["atmosphere_m"], water.vapour_head(site.water_temperature_c)
    symbols = {
        "ρ": water.DENSITY,
        "pa": weight * air,
        "pv": weight * vapour,
        "Ha": air,
        "Hv": vapour,
        "hs": worst["suction_loss_m"],
        "NPSHr": worst["npsh_required_m"],
        "m": site.npsh_margin_m,
        "Hs": worst["suction_lift_m"],
        "Z": worst["lower_level_m"],
        "Zp": math.nan if pump.axis_level_m is None else pump.axis_level_m,
    }
    heights: list[tuple[Message, str, float]] = [
        (label("Air pressure at {altitude:,.0f} m above the sea", altitude=altitude), "Ha = pa/(ρ·g)", air),
        (
            label("Vapour pressure at {temperature:g} °C", temperature=site.water_temperature_c),
            "Hv = pv/(ρ·g)",
            vapour,
        ),
        (
            label("Allowed suction lift, after the suction losses hs and the margin m"),
            "Hs = Ha − Hv − hs − NPSHr − m",
            worst["suction_lift_m"],
        ),
        (label("Highest allowed axis, over the lower level Z"), "Zmax = Z + Hs", worst["highest_axis_m"]),
        (
            label("NPSH available, with the axis at Zp"),
            "NPSHa = Ha − Hv + (Z − Zp) − hs",
            worst["npsh_available_m"],
        ),
    ]
    if (depth := submergence(pump)) is not None:
        symbols |= {"Zmin": (lowest := lowest_water(station)), "S": depth}
        title = label("Highest axis that keeps the impeller submerged, under the lowest water Zmin")
        heights.append((title, "Zs = Zmin − S", lowest - depth))
    return [
        label(
            "The worst case is {period}, with {units} running and {flow:.4g} m³/s in one unit.",
            period=worst["period"],
            units=describe_mode(worst["units"], {}, {}),
            flow=worst["flow_m3s"],
        ),
        *(
            worked(title, formula, symbols, height, METRES, ".3f")
            for title, formula, height in heights
            if not math.isnan(height)
        ),
    ]


def _motor(station: Station, motor: Motor) -> list[Step]:
    if math.isnan(motor.shaft_kw):
        return []
    duty = {"q": motor.flow_m3s, "H": motor.head_m, "η": motor.efficiency}
    reserve = {"k": 1 + station.economics.value("motor_reserve"), "N": motor.shaft_kw}
    return [
        worked(label("Greatest shaft power"), "N = g·q·H/η", duty, motor.shaft_kw, POWER),
        worked(label("Motor rating needed"), "Nm = k·N", reserve, motor.needed_kw, POWER),
    ]

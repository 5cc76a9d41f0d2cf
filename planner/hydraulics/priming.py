"""How a pump is filled before it starts: an axial or mixed-flow one stands under the water, and another is primed."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.hydraulics.levels import WorkingLevels
from planner.hydraulics.pump_kind import best_flow, pump_kind
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.text.messages import Message, Rank, assumed, label, msg, urgent

HOW_TO_PRIME = label("by a vacuum pump, or by filling it over a foot valve")
_BELL_VELOCITY = 1.7
"""m/s, usual in the mouth of a suction bell."""
_LEAST_DEPTH = 0.5


def submergence(pump: Pump) -> float | None:
    """How far under the lowest water its axis must lie, m. None for a pump that may stand above it.

    Left out, it is the radius of a suction bell. That exceeds the impeller's, and so covers it on a lying shaft too.
    """
    if pump.submergence_m is not None or pump_kind(pump) == "centrifugal":
        return pump.submergence_m
    radius = math.sqrt(best_flow(pump) / (math.pi * _BELL_VELOCITY))
    return max(math.ceil(10 * radius) / 10, _LEAST_DEPTH)


def lowest_water(station: Station) -> float:
    """Of the periods with a flow. NaN with no levels."""
    return WorkingLevels.of_season(station).lowest_water


def least_water(pump: Pump) -> float:
    """The lowest level that gives it its submergence. −∞ where it needs none, or its axis is not given."""
    if pump.axis_level_m is None or (depth := submergence(pump)) is None:
        return -math.inf
    return pump.axis_level_m + depth


def submergence_rule(pump: Pump) -> Message:
    return msg(
        "axis.submerged",
        "The impeller of pump {pump} must be submerged to start, whatever its NPSH allows: its axis at least "
        "{depth:g} m under the lowest water.",
        pump=pump.name,
        depth=submergence(pump),
    )


def submergence_assumed(station: Station, index: int) -> Iterator[Message]:
    pump = station.pumps[index]
    if pump.submergence_m is None and (depth := submergence(pump)) is not None:
        yield assumed(
            "assumed.submergence",
            "is left out, so {depth:g} m is taken: the radius of a suction bell for this flow, and at least "
            "0.5 m. It comes from no norm: give the maker's figure.",
            depth=depth,
        ).under("pumps", index, "submergence_m")


def axis_warnings(levels: WorkingLevels, pump: Pump) -> Iterator[Message]:
    """Where its given axis stands above the water, or too little under it."""
    if (axis := pump.axis_level_m) is None or not (
        where := _where_below(levels, max(axis, least_water(pump)))
    ):
        return
    height = axis - levels.lowest_water
    if submergence(pump) is None:
        yield msg(
            "axis.priming",
            "Pump {pump} stands up to {height:.2f} m above the water, so it must be primed before each start: {how}.",
            pump=pump.name,
            height=height,
            how=HOW_TO_PRIME,
        ).at(where)
    elif dry := _where_below(levels, axis):
        yield urgent(
            "axis.dry",
            "The axis stands up to {height:.2f} m above the water, so the pump cannot start unless it is "
            "primed. {rule}",
            height=height,
            rule=submergence_rule(pump),
        ).at(dry)
    else:
        shallow = msg(
            "axis.shallow",
            "The axis lies as little as {cover:.2f} m under the water. {rule}",
            cover=abs(height),
            rule=submergence_rule(pump),
        )
        yield replace(shallow, rank=Rank.CHECK if pump.submergence_m is None else Rank.ACT).at(where)


def _where_below(levels: WorkingLevels, level: float) -> str:
    return levels.place(np.flatnonzero(levels.pumping & (levels.lower < level - 1e-9)))

"""How a pump is filled before it starts: an axial or mixed-flow one stands under the water, and another is primed."""

import math
from collections.abc import Iterator

import numpy as np

from planner.hydraulics.explain import places
from planner.hydraulics.pump_kind import best_flow, kind_assumed, pump_kind
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.text.messages import Message, assumed, label, msg, urgent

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
    season = station.needs_season()
    return float(np.fmin.reduce(season.column("lower_level_m")[season.column("flow_m3s") > 0]))


def filling_warnings(station: Station, index: int, allowed_lift: float) -> Iterator[Message]:
    """`allowed_lift` is the advised axis over the lowest water, for a pump whose own axis is not given."""
    pump = station.pumps[index]
    if (depth := submergence(pump)) is None:
        yield from _priming(station, pump, allowed_lift)
    else:
        yield from _submerging(station, pump, depth)
        if pump.submergence_m is None:
            yield assumed(
                "assumed.submergence",
                "is left out, so {depth:g} m is taken: the radius of a suction bell for this flow, and at least "
                "0.5 m. It comes from no norm: give the maker's figure.",
                depth=depth,
            ).under("pumps", index, "submergence_m")
    yield from (warning.under("pumps", index) for warning in kind_assumed(pump))


def _periods_below(station: Station, level: float) -> str:
    periods = [each for each in station.needs_season().periods if each.flow_m3s]
    return places(
        [
            each.name
            for each in periods
            if each.lower_level_m is not None and each.lower_level_m < level - 1e-9
        ]
    )


def _priming(station: Station, pump: Pump, allowed_lift: float) -> Iterator[Message]:
    lowest, how = lowest_water(station), label("by a vacuum pump, or by filling it over a foot valve")
    if pump.axis_level_m is not None and not math.isnan(lowest):
        if where := _periods_below(station, pump.axis_level_m):
            yield msg(
                "axis.priming",
                "Pump {pump} stands up to {height:.2f} m above the water, so it must be primed before each "
                "start: {how}.",
                pump=pump.name,
                height=pump.axis_level_m - lowest,
                how=how,
            ).at(where)
    elif allowed_lift > 0:
        yield msg(
            "axis.priming",
            "At its highest axis pump {pump} stands above the water, so it must be primed before each start: {how}. "
            "With its whole casing under the lowest water it fills by itself.",
            pump=pump.name,
            how=how,
        )


def _submerging(station: Station, pump: Pump, depth: float) -> Iterator[Message]:
    lowest, axis = lowest_water(station), pump.axis_level_m
    rule = msg(
        "axis.submerged",
        "The impeller of pump {pump} must be submerged to start, whatever its NPSH allows: its axis at least "
        "{depth:g} m under the lowest water.",
        pump=pump.name,
        depth=depth,
    )
    if axis is None or math.isnan(lowest):
        yield rule
    elif where := _periods_below(station, axis):
        yield urgent(
            "axis.dry",
            "The axis stands up to {height:.2f} m above the water, so the pump cannot start unless it is "
            "primed. {rule}",
            height=axis - lowest,
            rule=rule,
        ).at(where)
    elif where := _periods_below(station, axis + depth):
        yield msg(
            "axis.shallow",
            "The axis lies as little as {cover:.2f} m under the water. {rule}",
            cover=lowest - axis,
            rule=rule,
        ).at(where)

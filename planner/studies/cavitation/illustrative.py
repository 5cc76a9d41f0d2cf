"""An illustrative NPSH and axis, so that a newcomer can see the method at work on a station that lacks them."""

import math

from planner.hydraulics.priming import lowest_water, submergence
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.cavitation.npsh_warnings import gives_npsh
from planner.text.messages import Message, assumed, label

_NPSH_M = 8.0


def with_npsh(station: Station) -> tuple[Station, list[Message]]:
    """The station, and a caveat for each pump type that was filled in."""
    station.needs_season().needs_flow()
    lowest = lowest_water(station)
    pumps, caveats = [], []
    for pump in station.needs_pumps():
        filled = []
        if not gives_npsh(pump):
            pump = _requiring(pump)
            filled.append(label("a required NPSH of {npsh:g} m", npsh=_NPSH_M))
        if pump.axis_level_m is None and not math.isnan(lowest):
            pump = pump.changed(axis_level_m=lowest - (submergence(pump) or 0))
            filled.append(label("its axis at {axis:.2f} m", axis=pump.axis_level_m))
        if filled and pump.branch_k and not pump.suction_k and not pump.suction:
            pump = pump.changed(suction_k=pump.branch_k / 5)
            filled.append(label("a fifth of its losses on the suction side"))
        pumps.append(pump)
        if filled:
            caveats.append(
                assumed(
                    "illustrative.npsh",
                    "Illustrative: pump {pump} has {inputs}.",
                    pump=pump.name,
                    inputs=tuple(filled),
                )
            )
    return station.changed(pumps=pumps), caveats


def _requiring(pump: Pump) -> Pump:
    if pump.curve:
        points = [point.changed(npsh_m=_NPSH_M) for point in pump.curve.points]
        return pump.changed(curve=pump.curve.changed(points=points))
    return pump.changed(rated=pump.rated.changed(npsh_m=_NPSH_M)) if pump.rated else pump

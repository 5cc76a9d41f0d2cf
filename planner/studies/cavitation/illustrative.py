"""An illustrative NPSH and axis, so that a newcomer can see the method at work on a station that lacks them."""

from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.cavitation.npsh import gives_npsh
from planner.text.messages import Message, assumed, label

_NPSH_M = 8.0


def with_npsh(station: Station) -> tuple[Station, list[Message]]:
    """The station, and a caveat for each pump type that was filled in."""
    levels = [period.lower_level_m for period in station.needs_season().periods if period.flow_m3s]
    lowest = min((level for level in levels if level is not None), default=None)
    pumps, caveats = [], []
    for pump in station.needs_pumps():
        filled = []
        if not gives_npsh(pump):
            pump = _requiring(pump)
            filled.append(label("a required NPSH of {npsh:g} m", npsh=_NPSH_M))
        if pump.axis_level_m is None and lowest is not None:
            pump = pump.changed(axis_level_m=lowest)
            filled.append(label("its axis at {axis:.2f} m", axis=lowest))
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

"""Illustrative pipes, so that a newcomer can see the method at work on a station that has none."""

from planner.formulas.pipe_flow import short_formula_diameter
from planner.formulas.pipework import STANDARD_MM
from planner.hydraulics.heads import season_heads
from planner.station.station import Station
from planner.studies.pipes.flows import unit_shares
from planner.studies.pipes.losses import has_pipes
from planner.text.messages import Message, assumed

_LENGTH_M = 60.0


def with_pipes(station: Station) -> tuple[Station, list[Message]]:
    """The station, and a caveat for each thing filled in."""
    return (station, []) if has_pipes(station) else with_discharge(station)


def with_discharge(station: Station) -> tuple[Station, list[Message]]:
    greatest = season_heads(station.needs_season()).periods["flow_m3s"].max()
    length = (station.loss_estimate.length_m if station.loss_estimate else 0) or _LENGTH_M
    pumps, caveats = [], []
    for pump, share in zip(station.needs_pumps(), unit_shares(station), strict=True):
        wanted = 800 * short_formula_diameter(1, greatest * share)
        size = min(STANDARD_MM, key=lambda each: abs(each - wanted))
        fittings = ("bend-30", "bend-30", "check-valve", "butterfly-valve", "exit")
        pipe = {"length_m": length, "diameter_m": size / 1000, "material": "steel", "fittings": fittings}
        pumps.append(pump.changed(branch_k=pump.suction_k, discharge=[pipe]))
        caveats.append(
            assumed(
                "illustrative.pipe",
                "Illustrative: in place of its K, each unit of {pump} has {length:,.0f} m of {size:,} mm steel pipe, "
                "with two bends, two valves and an exit.",
                pump=pump.name,
                length=length,
                size=size,
            )
        )
    return station.changed(pumps=pumps), caveats

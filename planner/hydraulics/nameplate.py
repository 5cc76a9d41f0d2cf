"""A first station from the little that a newcomer knows."""

from typing import Any

from planner.formulas.pipe_flow import resistance_k
from planner.station.model import Count, Model, NonNegative, Number
from planner.station.pumps import PumpKind, Rated
from planner.station.season import Season
from planner.station.station import Station

FLOW_UNITS = {"m³/s": 1.0, "m³/h": 1 / 3600, "L/s": 1e-3}


class Nameplate(Model):
    flow: Number
    flow_unit: str
    head_m: Number
    efficiency: Number
    kind: PumpKind
    count: Count
    standby: Count
    losses_m: NonNegative
    """In one unit's pipes, at its rated flow."""


def first_station(season: Season, plate: Nameplate, **keys: Any) -> Station:
    """K = Σh/q², on each unit's own pipe."""
    rated = Rated.checked(
        {
            "flow_m3s": plate.flow * FLOW_UNITS[plate.flow_unit],
            "head_m": plate.head_m,
            "efficiency": plate.efficiency,
            "kind": plate.kind,
        }
    )
    pump = {"name": "P", "count": plate.count, "standby": plate.standby, "rated": rated}
    return Station.checked(
        {
            "season": season,
            "pumps": [pump | {"branch_k": resistance_k(plate.losses_m, rated.flow_m3s)}],
            **keys,
        }
    )

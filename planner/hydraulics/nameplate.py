"""A first station from the little that a newcomer knows."""

from typing import Any

from planner.formulas.pipe_flow import resistance_k
from planner.station.display import FlowUnit, flow_unit
from planner.station.model import Count, Model, Name, NonNegative, Number
from planner.station.pipes import Pipe
from planner.station.pumps import PumpKind, Rated
from planner.station.season import Season
from planner.station.station import Station


class Nameplate(Model):
    name: Name
    flow: Number
    flow_unit: FlowUnit
    head_m: Number
    efficiency: Number
    kind: PumpKind
    count: Count
    standby: Count


class FirstPipes(Model):
    shared: bool
    """Whether the pipe is a main that all units share. If not, each unit has one like it."""
    pipe: Pipe | None = None
    losses_m: NonNegative = 0
    """In one unit's own pipes, beside that in `pipe`, at its rated flow."""
    main_losses_m: NonNegative = 0
    """In a main of unknown size, with all working units at their rated flow."""


def first_station(season: Season, plate: Nameplate, pipes: FirstPipes, **keys: Any) -> Station:
    """A loss h that is given at a flow q becomes K = h/q²."""
    rated = Rated.checked(
        {
            "flow_m3s": plate.flow / float(1 / flow_unit(plate.flow_unit).size),
            "head_m": plate.head_m,
            "efficiency": plate.efficiency,
            "kind": plate.kind,
        }
    )
    line = [pipes.pipe] if pipes.pipe else []
    pump = {"name": plate.name, "count": plate.count, "standby": plate.standby, "rated": rated}
    pump |= {
        "branch_k": resistance_k(pipes.losses_m, rated.flow_m3s),
        "discharge": [] if pipes.shared else line,
    }
    main = {
        "main": line,
        "main_k": 0 if line else resistance_k(pipes.main_losses_m, plate.count * rated.flow_m3s),
    }
    return Station.checked(
        {"season": season, "pumps": [pump], "pipeline": main if pipes.shared else {}, **keys}
    )

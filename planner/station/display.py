"""The units in which the user sees and types a station. The file's own keys stay in theirs."""

from typing import Literal

from planner.station.model import Model
from planner.tables.units import Unit, base_unit, unit_written

FlowUnit = Literal["m3/s", "m3/h", "L/s"]


class Display(Model):
    pump_flow: FlowUnit | None = None
    """Left out, it is the unit in which the pumps' flows are round numbers."""
    demand: FlowUnit | None = None
    diameter: Literal["mm", "m"] = "mm"


def flow_unit(name: str) -> Unit:
    return unit_written(name, ["flow"]) or base_unit("flow")

"""The units in which the user types a station and reads its plan. The file's own keys stay in theirs."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from planner.formulas.rounding import Way, significant
from planner.station.model import Model
from planner.tables.unit import Unit
from planner.tables.units import base_unit, unit_written
from planner.text.messages import Message

FlowUnit = Literal["m3/s", "m3/h", "L/s"]


@dataclass(frozen=True)
class ShownFlow:
    unit: Unit

    @property
    def factor(self) -> float:
        """From m³/s."""
        return float(1 / self.unit.size)

    @property
    def spec(self) -> str:
        return "#.4g" if self.factor == 1 else ",.1f"

    def heading(self, in_si: str) -> str:
        """With this unit in place of the m³/s that ends it."""
        return f"{in_si.rpartition(', ')[0]}, {self.unit}"

    def words(self, flow: float, digits: int = 4, way: Way = "nearest") -> Message:
        value = significant(flow * self.factor, digits, way)
        return Message("", "{flow:,.9g} {unit}", (("flow", value), ("unit", self.unit)))


class Display(Model):
    pump_flow: FlowUnit | None = None
    """Left out, it is the unit in which the pumps' flows are round numbers."""
    demand: FlowUnit | None = None
    diameter: Literal["mm", "m"] = "mm"

    @property
    def of_station(self) -> ShownFlow:
        """For results. Only a unit that was chosen counts there."""
        return ShownFlow(flow_unit(self.demand or "m3/s"))

    @property
    def of_pump(self) -> ShownFlow:
        return ShownFlow(flow_unit(self.pump_flow or "m3/s"))


def flow_unit(name: str) -> Unit:
    return unit_written(name, ["flow"]) or base_unit("flow")


def unit_of_size(size: float, measured_in: str = "m3/s") -> str | None:
    """The unit on offer that is so many of another.

    >>> unit_of_size(0.001), unit_of_size(3.6, "m3/h"), unit_of_size(10)
    ('L/s', 'L/s', None)
    """
    size *= flow_unit(measured_in).size
    return next((name for name in get_args(FlowUnit) if math.isclose(flow_unit(name).size, size)), None)


IN_SI = Display().of_station

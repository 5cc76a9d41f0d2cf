"""What is known of a pump apart from its sheet. A traced curve is held to it, and the bounds are ours."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.station.pumps import Curve, Pump
from planner.studies.tracing.scales import printed_in
from planner.text.messages import Message, label

_OFF_THE_LINE = 1.3
_OFF_THE_BEST = 1.6
_OFF_THE_SHARE = 2.5
"""A station's demand tells the size of its pumps only roughly."""


@dataclass(frozen=True)
class KnownDuty:
    wording: Message
    """Of where it comes from, with its `flow` and its `head` still to be put in."""
    flow_m3s: float
    head_m: float | None = None
    npsh_m: float | None = None
    may_be_less: bool = False

    @classmethod
    def of_nameplate(cls, flow_m3s: float, head_m: float, npsh_m: float | None = None) -> Self:
        return cls(label("The nameplate has {flow} and {head:.3g} m."), flow_m3s, head_m, npsh_m)

    @classmethod
    def of_curve(cls, curve: Curve) -> Self:
        unit = unit_curve(Pump(name="P", curve=curve)).trace()
        best = np.nan_to_num(unit.efficiency).argmax()
        return cls(
            label("The pump's present curve is best at {flow} and {head:.3g} m."),
            float(unit.flow[best]),
            float(unit.head[best]),
            float(np.nan_to_num(unit.npsh[best])) or None,
        )

    @classmethod
    def of_demand(cls, greatest_m3s: float, units: int, has_other_pumps: bool) -> Self:
        wording = label("The greatest demand comes to {flow} for each working unit of this type.")
        return cls(wording, greatest_m3s / units, may_be_less=has_other_pumps)

    def told(self, flow_unit: str) -> Message:
        values = (("flow", printed_in(flow_unit, self.flow_m3s)), ("head", self.head_m))
        return Message("", self.wording.template, values)

    def distance(self, flows: Array, heads: Array, best: int) -> float:
        """From points of the head lines, of which one has the best efficiency. 1 is as far as they may lie."""
        along = np.log(np.maximum(flows, 1e-9) / self.flow_m3s)
        if self.head_m is None:
            off = max(along[best], 0) if self.may_be_less else abs(along[best])
            return float(off / np.log(_OFF_THE_SHARE))
        # The head line alone does not tell: a flat one passes near the point in any unit of flow.
        off_the_line = np.hypot(along, np.log(np.maximum(heads, 1e-9) / self.head_m)).min()
        return float(max(off_the_line / np.log(_OFF_THE_LINE), abs(along[best]) / np.log(_OFF_THE_BEST)))

"""Whether a pump is centrifugal, mixed-flow or axial, where only its curve is given."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from planner.hydraulics.curves import unit_curve
from planner.station.hints import CHOICES
from planner.station.pumps import Pump, PumpKind
from planner.text.messages import Message, assumed

_STEEP: dict[PumpKind, tuple[float, float]] = {"axial": (1.35, 25), "mixed-flow": (1.0, 40)}
"""The least steepness, −d ln H/d ln Q at the best point, and the greatest head there, m.

Above a steepness of 1 the shaft power falls as the flow rises, which marks these two kinds. The typical shapes have
0.67, 1.1 and 1.6. A multistage or a small centrifugal pump can be as steep, so the head and the flow count too.
"""
_LEAST_FLOW = 0.05


def best_flow(pump: Pump) -> float:
    """m³/s of one unit at its best efficiency, at full speed and the design blade angle."""
    trace = unit_curve(pump).trace(points=2)
    return float(trace.flow[-1] / trace.best_ratio[-1])


@lru_cache(maxsize=512)
def pump_kind(pump: Pump) -> PumpKind:
    """As given; else axial if its blades turn; else by the shape of its curve."""
    if given := pump.rated.kind if pump.rated else pump.kind:
        return given
    if len(pump.blade_angles) > 1:
        return "axial"
    flow, head, steepness = _near_best(pump)
    if _power_rises_when_throttled(pump):
        steepness = np.inf
    for kind, (least_steepness, most_head) in _STEEP.items():
        if flow >= _LEAST_FLOW and head <= most_head and steepness >= least_steepness:
            return kind
    return "centrifugal"


def is_axial(pump: Pump) -> bool:
    return pump_kind(pump) == "axial"


def _power_rises_when_throttled(pump: Pump) -> bool:
    """By over a tenth at 60 % of the best flow. A saddle can make an axial curve flat near its best point."""
    trace = unit_curve(pump).trace()
    throttled, best = (trace.shaft_kw[np.abs(trace.best_ratio - share).argmin()] for share in (0.6, 1))
    return bool(throttled > 1.1 * best)


def _near_best(pump: Pump) -> tuple[float, float, float]:
    """The flow, the head and the steepness of its first impeller."""
    trace = unit_curve(pump.changed(booster=None, in_series=1)).trace()
    # A curve's peak of efficiency falls on one of its given points, so the middle of its top is the surer figure.
    top = trace.flow[trace.efficiency >= 0.97 * np.nanmax(trace.efficiency)]
    best = float(top[0] + top[-1]) / 2
    flows = np.clip(best * np.array([0.9, 1, 1.1]), trace.flow[0], trace.flow[-1])
    before, head, after = np.interp(flows, trace.flow, trace.head)
    return best, head, (before - after) / head * best / (flows[2] - flows[0])


def kind_assumed(pump: Pump) -> Iterator[Message]:
    """Under the pump's key. A curve of high head leaves no doubt."""
    if pump.curve and not pump.kind and _near_best(pump)[1] <= _STEEP["mixed-flow"][1]:
        yield assumed(
            "assumed.kind",
            "is left out, so it is judged from the curve: {kind}.",
            kind=CHOICES[pump_kind(pump)],
        ).under("kind")

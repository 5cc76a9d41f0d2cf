"""A pump's power, and how its curve follows its speed. Flows in m³/s, heads in m, efficiencies as shares."""

import math
from typing import NamedTuple

from planner.formulas.arrays import Real
from planner.formulas.constants import GRAVITY

EFFICIENCIES_AGREE = 0.05
"""How far, as a share, an efficiency may lie from the one that the power gives. The bound is our own."""
USUAL_BEST_EFFICIENCY = (0.4, 0.95)
"""A pump's best efficiency outside these is doubted. The bounds are our own."""
MOST_STATION_EFFICIENCY = 0.9
"""Water and energy that need more than this are an error of a meter or a table."""


def water_power(flow: Real, head: Real | float) -> Real:
    """N = 9.81·Q·H, kW: what the water gains in a pump, or gives up in a turbine.

    >>> round(water_power(2, 10), 1)
    196.2
    """
    return GRAVITY * flow * head


def lifting_kwh(volume: Real, head: Real | float) -> Real:
    """E = 2.725·V·H/1000: what a volume in m³ gains.

    >>> round(lifting_kwh(1000, 50), 2)
    136.25
    """
    return water_power(volume / 3600, head)


def shaft_power(flow: Real, head: Real, efficiency: Real) -> Real:
    """N = 9.81·Q·H/η, kW. Lifting 1,000 m³ by 50 m in an hour, at η = 0.65:

    >>> round(shaft_power(1000 / 3600, 50, 0.65), 1)
    209.6
    """
    return water_power(flow, head) / efficiency


def pump_efficiency(flow: Real, head: Real, power_kw: Real) -> Real:
    """η = 9.81·Q·H/N. With the electric power for N, it is the efficiency from the wire to the water.

    >>> round(pump_efficiency(1000 / 3600, 50, 209.6), 3)
    0.65
    """
    return water_power(flow, head) / power_kw


def affinity_flow(flow: Real | float, ratio: Real) -> Real:
    """Q = s·Q₁, the first affinity law. The three are rough beyond a change of 20 %.

    s is a ratio of speeds, or for a trimmed impeller of diameters, d/D. They move a point along its parabola to the
    new curve. That point is not the new duty, unless the system has no lift.

    >>> affinity_flow(2, 0.75)
    1.5
    """
    return ratio * flow


def affinity_head(head: Real | float, ratio: Real) -> Real:
    """H = s²·H₁. The NPSH required follows the speed likewise.

    >>> affinity_head(40, 0.5)
    10.0
    """
    return ratio**2 * head


def affinity_power(power: Real | float, ratio: Real) -> Real:
    """N = s³·N₁, at an unchanged efficiency.

    >>> affinity_power(80, 0.5)
    10.0
    """
    return ratio**3 * power


def loss_growth(speed: Real) -> Real:
    """s^−0.1: the factor by which a pump's share of losses, 1 − η, grows at the relative speed s.

    It is Sârbu and Borza's rule, as EPANET's source applies it.

    >>> loss_growth(1 / 1024)
    2.0
    """
    growth: Real = speed**-0.1
    return growth


def efficiency_at_speed(efficiency: Real, speed: Real) -> Real:
    """η = 1 − (1 − η₁)·s^−0.1. With 1/s it leads back to η₁. It fails near shut-off, where it falls below zero.

    By hand, 1 − 0.2·1.0718:

    >>> round(efficiency_at_speed(0.8, 0.5), 4)
    0.7856
    """
    return 1 - (1 - efficiency) * loss_growth(speed)


class TypicalShape(NamedTuple):
    shutoff: float
    """a in `typical_head`."""
    fall: float
    """b in `typical_efficiency`."""
    least: float
    greatest: float
    """The curve's ends, as shares of the rated flow."""


TYPICAL_SHAPES = {
    "centrifugal": TypicalShape(4 / 3, 1.0, 0.0, 2.0),
    "mixed-flow": TypicalShape(1.55, 1.4, 0.4, 1.5),
    "axial": TypicalShape(1.8, 2.0, 0.6, 1.35),
}
"""The centrifugal head is the usual one-point rule. The rest are our own generic shapes, from no maker's data."""


def typical_head(kind: str, share: Real) -> Real:
    """H/Hr = a − (a − 1)·x², at a share x of the rated flow between the ends in `TYPICAL_SHAPES`.

    >>> [round(typical_head("centrifugal", share), 3) for share in (0, 1, 2)]
    [1.333, 1.0, 0.0]
    """
    shutoff = TYPICAL_SHAPES[kind].shutoff
    return shutoff - (shutoff - 1) * share**2


def typical_efficiency(kind: str, share: Real) -> Real:
    """η/ηr = 1 − b·(x − 1)², over the same range.

    >>> [typical_efficiency("centrifugal", share) for share in (0, 0.5, 1)]
    [0.0, 0.75, 1.0]
    """
    return 1 - TYPICAL_SHAPES[kind].fall * (share - 1) ** 2


def runner_diameter(flow: float, head: float, unit_flow: float) -> float:
    """D = √(Q/(Q₁·√H)), m, of a turbine like one whose runner of 1 m passes Q₁ under 1 m of head.

    >>> round(runner_diameter(5, 4, 1.4), 3)
    1.336
    """
    return math.sqrt(flow / (unit_flow * math.sqrt(head)))

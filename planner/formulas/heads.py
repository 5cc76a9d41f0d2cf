"""Heads of a station and of a pump, m. Levels share one datum; flows are in m³/s."""

import math

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.constants import GRAVITY


def weighted_mean_head(flow: Array, head: Array, days: Array) -> float:
    """H0 = ΣQHt / ΣQt: the geometric head averaged over the volume pumped. Some flow is above zero.

    >>> weighted_mean_head(np.array([2.0, 1.0]), np.array([9.0, 13.0]), np.array([15.0, 10.0]))
    10.0
    """
    return float(np.average(head, weights=flow * days))


def gauge_head(rise_kpa: Array, height: float, flow: Array, suction: float, discharge: float) -> Array:
    """H = (p_discharge − p_suction)/(ρg) + Z + 8Q²/(π²g)·(1/d_discharge⁴ − 1/d_suction⁴).

    Z is the height between the gauges. The bores are in m, and an infinite one stands for still water.

    >>> round(gauge_head(250 + 20, 0.4, 0.08, 0.2, 0.125), 3)
    29.758
    """
    return rise_kpa / GRAVITY + height + 8 * flow**2 / (math.pi**2 * GRAVITY) * (discharge**-4 - suction**-4)


def npsh_available(air: Array, vapour: float, lower_level: Array, axis_level: float, loss: Array) -> Array:
    """NPSHa = Ha − Hv + Z − Zp − hs: the heads of air and vapour, the two levels, and the suction losses.

    At sea level and 20 °C, with the axis 3 m over the water:

    >>> round(npsh_available(10.33, 0.24, 100, 103, 0.5), 2)
    6.59
    """
    return air - vapour + lower_level - axis_level - loss


def allowed_suction_lift(air: Array, vapour: float, loss: Array, required: Array, margin: float) -> Array:
    """Hs = Ha − Hv − hs − NPSHr − m: how far over the water the axis may stand. Below zero, it must be under it.

    >>> round(allowed_suction_lift(10.33, 0.24, 0.5, 5, 0.5), 2)
    4.09
    """
    return air - vapour - loss - required - margin

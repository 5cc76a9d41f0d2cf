"""Uniform flow with a free surface, by Chézy's formula. R is the hydraulic radius, m, and n the roughness."""

import math

MANNING_EXPONENT = 1 / 6


def circle_segment(diameter: float, depth: float) -> tuple[float, float, float]:
    """The wetted arc θ = 2·arccos(1 − 2h/d), rad, the area ω = d²·(θ − sin θ)/8, m², and R = ω/(θ·d/2).

    The depth is above zero, and d at most. Half full, R is d/4:

    >>> [round(value, 4) for value in circle_segment(2, 1)]
    [3.1416, 1.5708, 0.5]
    """
    angle = 2 * math.acos(1 - 2 * depth / diameter)
    area = diameter**2 * (angle - math.sin(angle)) / 8
    return angle, area, area / (angle * diameter / 2)


def pavlovsky_exponent(radius: float, n: float) -> float:
    """y = 2.5·√n − 0.13 − 0.75·√R·(√n − 0.1). Pavlovsky fitted it for R = 0.1–3 m and n = 0.011–0.04.

    By hand, 0.5 − 0.13 − 0.75·0.5·0.1:

    >>> round(pavlovsky_exponent(0.25, 0.04), 4)
    0.3325
    """
    root = math.sqrt(n)
    return 2.5 * root - 0.13 - 0.75 * math.sqrt(radius) * (root - 0.1)


def chezy_coefficient(radius: float, n: float, exponent: float = MANNING_EXPONENT) -> float:
    """C = R^y/n, √m/s, for rough flow, with Manning's y or Pavlovsky's. The example is the fluids library's:

    >>> round(chezy_coefficient(5, 0.05), 3)
    26.153
    """
    return math.pow(radius, exponent) / n


def chezy_velocity(chezy: float, radius: float, slope: float) -> float:
    """v = C·√(R·i), m/s, for slopes up to about 0.1. The example is the fluids library's:

    >>> round(chezy_velocity(26.153, 5, 0.001), 4)
    1.8493
    """
    return chezy * math.sqrt(radius * slope)


def chezy_slope(chezy: float, radius: float, velocity: float) -> float:
    """i = (v/C)²/R, m per m.

    >>> round(chezy_slope(26.153, 5, 1.8493), 6)
    0.001
    """
    return (velocity / chezy) ** 2 / radius

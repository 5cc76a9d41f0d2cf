"""Steady flow in a round pipe that runs full. Lengths and diameters in m, flows in m³/s, velocities in m/s."""

import math

from planner.formulas.arrays import Real
from planner.formulas.constants import GRAVITY

USUAL_VELOCITY = (0.5, 3.0)


def circle_area(diameter: float) -> float:
    """ω = π·d²/4, m².

    >>> round(circle_area(0.1), 6)
    0.007854
    """
    return math.pi * diameter**2 / 4


def circle_diameter(area: float) -> float:
    """d = √(4·ω/π).

    >>> round(circle_diameter(0.007854), 4)
    0.1
    """
    return math.sqrt(4 * area / math.pi)


def hydraulic_diameter(area: float, perimeter: float) -> float:
    """d = 4·ω/χ, of a passage of any shape. A square's is its side:

    >>> hydraulic_diameter(0.25, 2)
    0.5
    """
    return 4 * area / perimeter


def mean_velocity(flow: Real, diameter: float, pipes: int = 1) -> Real:
    """v = 4·Q/(n·π·d²), in n like pipes side by side.

    >>> round(mean_velocity(0.007854, 0.05), 3)
    4.0
    """
    return flow / (pipes * math.pi * diameter**2 / 4)


def reynolds_number(velocity: Real, diameter: float, viscosity: float) -> Real:
    """Re = v·d/ν, with the kinematic viscosity in m²/s.

    >>> round(reynolds_number(2, 0.05, 1e-6))
    100000
    """
    return velocity * diameter / viscosity


def velocity_head(velocity: Real) -> Real:
    """v²/2g, m. Water that falls for a second gains 9.81 m/s over 4.905 m:

    >>> round(velocity_head(9.81), 3)
    4.905
    """
    return velocity**2 / (2 * GRAVITY)


def darcy_loss(factor: Real, length: float, diameter: float, velocity: Real, local: float = 0) -> Real:
    """h = (λ·L/d + Σξ)·v²/2g, m, by Darcy and Weisbach. By hand, (20 + 5)·4/19.62:

    >>> round(darcy_loss(0.02, 100, 0.1, 2, local=5), 3)
    5.097
    """
    return (factor * length / diameter + local) * velocity**2 / (2 * GRAVITY)


def factor_from_slope(slope: Real, diameter: float, velocity: Real) -> Real:
    """λ = i·d·2g/v², from the loss per metre i.

    >>> round(factor_from_slope(0.04, 0.1, 2), 5)
    0.01962
    """
    return slope * diameter * 2 * GRAVITY / velocity**2


def pressure_gradient(factor: float, diameter: float, velocity: float, density: float) -> float:
    """R = λ·ρ·v²/(2·d), Pa/m: Darcy's loss as a pressure, with ρ in kg/m³.

    >>> round(pressure_gradient(0.02, 0.1, 2, 950))
    380
    """
    return factor * density * velocity**2 / (2 * diameter)


def equivalent_length(local: float, diameter: float, factor: float) -> float:
    """Le = Σξ·d/λ, the straight pipe that loses as much as the fittings. By Shifrinson, at Δ = 0.5 mm:

    >>> round(equivalent_length(1, 0.1, 0.029251), 3)
    3.419
    """
    return local * diameter / factor


def resistance_k(loss: Real, flow: Real) -> Real:
    """K = h/q², s²/m⁵. It holds at other flows as far as λ stays the same.

    >>> round(resistance_k(1.68, 3.4), 5)
    0.14533
    """
    return loss / flow**2


def usual_friction(station_flow: float) -> float:
    """A first guess, m/km, before any pipe is chosen.

    Uzbek and Russian irrigation courses give 4 below 3 m³/s, 3–3.5 up to 10, and 2.5–3 above. This is the greater.

    >>> [usual_friction(flow) for flow in (2.9, 3, 10, 10.2)]
    [4.0, 3.5, 3.5, 3.0]
    """
    return 4.0 if station_flow < 3 else 3.5 if station_flow <= 10 else 3.0


def short_formula_diameter(economic_factor: float, flow: float) -> float:
    """d = E^0.15·q^0.43, the water-supply course's short formula for the economic diameter of one pipe.

    By hand, 0.75^0.15 = 0.95777 and 0.06^0.43 = 0.29827:

    >>> round(short_formula_diameter(0.75, 0.06), 4)
    0.2857
    """
    return math.pow(economic_factor, 0.15) * math.pow(flow, 0.43)

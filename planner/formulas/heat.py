"""Steady heat transfer, and the jet pump of a heating system.

A conductivity λ is in W/(m·K), a film coefficient α in W/(m²·K), and a resistance, of a metre of pipe, in m·K/W.
"""

import math
from collections.abc import Sequence

from planner.formulas.water import SPECIFIC_HEAT

WATTS_PER_KCAL_H = 1.163
FILM_LEAST_REYNOLDS = 1e4


def carrier_flow(load_kw: float, difference: float) -> float:
    """G = Q/(c·Δt), kg/s: the water that carries a load as it cools or warms by Δt. 1 Gcal/h over 25 K is 40 t/h:

    >>> round(3.6 * carrier_flow(1163, 25), 2)
    40.0
    """
    return load_kw / (SPECIFIC_HEAT * difference)


def film_coefficient(temperature: float, velocity: float, diameter: float) -> float:
    """α = (1400 + 18t − 0.035t²)·w^0.8/d^0.2, in kcal/(m²·h·K): the heat-supply course's, for water at Re ≥ 10⁴.

    >>> round(film_coefficient(50, 1, 0.014), 1)
    5195.9
    """
    by_temperature = 1400 + 18 * temperature - 0.035 * temperature**2
    return by_temperature * math.pow(velocity, 0.8) / math.pow(diameter, 0.2)


def transfer_coefficient(film: float, wall: float, conductivity: float, other_film: float) -> float:
    """K = 1/(1/α₁ + δ/λ + 1/α₂), W/(m²·K), through a thin wall of δ m. By hand, 1/(0.0005 + 0.0001 + 0.0002):

    >>> round(transfer_coefficient(2000, 0.002, 20, 5000))
    1250
    """
    return 1 / (1 / film + wall / conductivity + 1 / other_film)


def equal_ends(one: float, other: float) -> bool:
    """Whether the logarithm of the two would only lose digits. Their plain mean is then right to nine.

    >>> equal_ends(10, 10.0001), equal_ends(10, 10.1)
    (True, False)
    """
    return math.isclose(one, other, rel_tol=1e-4)


def log_mean_difference(one: float, other: float) -> float:
    """LMTD = (Δt₁ − Δt₂)/ln(Δt₁/Δt₂), K, from the differences, above zero, at an exchanger's two ends.

    >>> round(log_mean_difference(25, 10), 3), log_mean_difference(10, 10)
    (16.37, 10.0)
    """
    return (one + other) / 2 if equal_ends(one, other) else (one - other) / math.log(one / other)


def layer_resistance(inner: float, outer: float, conductivity: float) -> float:
    """R = ln(d₂/d₁)/(2π·λ), of a round layer. By hand, 0.69315/0.31416:

    >>> round(layer_resistance(0.1, 0.2, 0.05), 3)
    2.206
    """
    return math.log(outer / inner) / (2 * math.pi * conductivity)


def surface_resistance(diameter: float, film: float) -> float:
    """R = 1/(π·d·α), with d in m. By hand, 1/5.0265:

    >>> round(surface_resistance(0.2, 8), 4)
    0.1989
    """
    return 1 / (math.pi * diameter * film)


def soil_resistance(diameter: float, depth: float, conductivity: float) -> float:
    """R = ln(4h/d)/(2π·λ), over an axis at least 2 diameters deep. By hand, 2.7726/12.566:

    >>> round(soil_resistance(0.5, 2, 2), 4)
    0.2206
    """
    return layer_resistance(diameter, 4 * depth, conductivity)


def duct_air(temperatures: Sequence[float], resistances: Sequence[float]) -> float:
    """t = Σ(t/R)/Σ(1/R), °C, at which the air passes on all the heat that it takes.

    >>> round(duct_air([90, 50, 5], [1.5, 1.2, 0.3]), 3)
    24.483
    """
    weighted = sum(t / r for t, r in zip(temperatures, resistances, strict=True))
    return weighted / sum(1 / r for r in resistances)


def mixing_ratio(supply: float, back: float, mixed: float) -> float:
    """u = (t₁ − t₃)/(t₃ − t₂): the return water that a jet pump draws for each kg of supply. t₂ < t₃ < t₁.

    >>> mixing_ratio(150, 70, 95)
    2.2
    """
    return (supply - mixed) / (mixed - back)


def jet_throat_mm(mixed_flow_t_h: float, loss: float) -> float:
    """D = 8.5·(G₃²/P)^¼, the heat-supply course's rule. P is the building's loss, m.

    >>> round(jet_throat_mm(10, 1), 2)
    26.88
    """
    return 8.5 * math.pow(mixed_flow_t_h**2 / loss, 0.25)


def jet_head(ratio: float, loss: float) -> float:
    """H = 1.4·P·(1 + u)², m: the head that the network must give a jet pump, by the same course.

    >>> round(jet_head(2.2, 1), 3)
    14.336
    """
    return 1.4 * loss * (1 + ratio) ** 2

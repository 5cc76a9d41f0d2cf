"""Water and air, by temperature in °C and altitude in m."""

import math

from planner.formulas.constants import GRAVITY

DENSITY = 1000.0
"""kg/m³, as taken for all pumping."""
SPECIFIC_HEAT = 4.187
"""kJ/(kg·K), which is 1 kcal/(kg·K)."""


def pressure_head(pressure: float) -> float:
    """h = p/(ρg), m, of a pressure in Pa. A bar is:

    >>> round(pressure_head(1e5), 2)
    10.19
    """
    return pressure / (DENSITY * GRAVITY)


def density(temperature: float) -> float:
    """kg/m³, by Kell's equation, 0–150 °C: a quintic in t over 1 + 0.01688·t. Pumping takes DENSITY instead.

    >>> round(density(20), 1), round(density(100), 1)
    (998.2, 958.4)
    """
    terms = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    return sum(term * temperature**power for power, term in enumerate(terms)) / (
        1 + 16.87985e-3 * temperature
    )


def viscosity(temperature: float) -> float:
    """ν = 2.414·10⁻⁵·10^(247.8/(t + 133.15))/ρ, m²/s: a Vogel equation, 0–150 °C, within about 2 %.

    >>> round(viscosity(20) * 1e6, 2)
    1.0
    """
    return 2.414e-5 * math.pow(10, 247.8 / (temperature + 133.15)) / density(temperature)


def vapour_head(temperature: float) -> float:
    """p = 611.21·exp((18.678 − t/234.5)·t/(257.14 + t)) Pa, as m of water: Buck's equation, 0–100 °C.

    >>> round(vapour_head(20), 3)
    0.238
    """
    pressure = 611.21 * math.exp((18.678 - temperature / 234.5) * temperature / (257.14 + temperature))
    return pressure_head(pressure)


def atmosphere_head(altitude: float) -> float:
    """The pressure of the 1976 standard atmosphere, from the fluids library, as m of water.

    >>> round(atmosphere_head(0), 2), round(atmosphere_head(1000), 2)
    (10.33, 9.16)
    """
    from fluids.atmosphere import ATMOSPHERE_1976

    return pressure_head(float(ATMOSPHERE_1976(altitude).P))


def boiling_head(temperature: float) -> float:
    """Hv − Ha, m: the gauge pressure under which water boils, at sea level. At 100 °C it is nil.

    >>> round(boiling_head(20), 1), abs(round(boiling_head(100), 1))
    (-10.1, 0.0)
    """
    return vapour_head(temperature) - atmosphere_head(0)

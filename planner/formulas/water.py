"""Water and air, by temperature in °C and altitude in m."""

import math

from planner.formulas.constants import GRAVITY

DENSITY = 1000.0
"""kg/m³, as taken for all pumping."""


def density(temperature: float) -> float:
    """kg/m³, by Kell's equation, 0–150 °C. For heat networks; pumping takes DENSITY.

    >>> round(density(20), 1), round(density(100), 1)
    (998.2, 958.4)
    """
    terms = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    return sum(term * temperature**power for power, term in enumerate(terms)) / (
        1 + 16.87985e-3 * temperature
    )


def viscosity(temperature: float) -> float:
    """Kinematic viscosity, m²/s, by a Vogel equation, 0–150 °C; within about 2 % of the steam tables.

    >>> round(viscosity(20) * 1e6, 2)
    1.0
    """
    return 2.414e-5 * math.pow(10, 247.8 / (temperature + 133.15)) / density(temperature)


def vapour_head(temperature: float) -> float:
    """Vapour pressure as m of water, by Buck's equation, 0–100 °C.

    >>> round(vapour_head(20), 3)
    0.238
    """
    pressure = 611.21 * math.exp((18.678 - temperature / 234.5) * temperature / (257.14 + temperature))
    return pressure / (DENSITY * GRAVITY)


def atmosphere_head(altitude: float) -> float:
    """The standard atmosphere's pressure as m of water.

    >>> round(atmosphere_head(0), 2), round(atmosphere_head(1000), 2)
    (10.33, 9.16)
    """
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P) / (DENSITY * GRAVITY)

"""The suction head that the site offers a pump."""

from functools import cache

import numpy as np

from planner.formulas import water
from planner.formulas.arrays import Array
from planner.formulas.heads import npsh_available
from planner.hydraulics.pipes import suction_resistance
from planner.station.pumps import Pump
from planner.station.station import Station

_ALTITUDES = np.arange(-500.0, 6001, 50)


@cache
def _atmosphere_heads() -> Array:
    return np.array([water.atmosphere_head(altitude) for altitude in _ALTITUDES])


def atmosphere_at(station: Station, lower_level: Array) -> Array:
    """Air pressure as m of water, at the site's altitude or else at the lower level."""
    given = station.site.altitude_m
    altitude = lower_level if given is None else np.full(np.shape(lower_level), given)
    return np.interp(altitude, _ALTITUDES, _atmosphere_heads())


def site_npsh(station: Station, pump: Pump, flow: Array, lower_level: Array) -> Array:
    """The NPSH available to one unit, m. NaN where its axis or the lower level is not known."""
    if pump.axis_level_m is None:
        return np.full(np.shape(flow), np.nan)
    air, vapour = atmosphere_at(station, lower_level), water.vapour_head(station.site.water_temperature_c)
    return npsh_available(
        air, vapour, lower_level, pump.axis_level_m, suction_resistance(station, pump)(flow)
    )

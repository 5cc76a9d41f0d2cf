"""Large motors, whose makers allow few starts."""

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.duty import Duty
from planner.station.station import Station

LARGE_MOTOR_KW = 1000
OFTEN = 0.5
"""Starts a day."""


def large_motors(station: Station, duty: Duty) -> Flags:
    """For each pump type: by its rating, or else by the most that it takes at these duties."""
    shaft = np.nan_to_num(duty.shaft_kw).max(axis=0)
    return np.array(
        [(pump.motor_kw or kw) > LARGE_MOTOR_KW for pump, kw in zip(station.pumps, shaft, strict=True)]
    )


def started_often(station: Station, starts: Ints | Array, days: Array | float) -> Flags:
    """`starts` has a column for each pump type. Those that only bring its units in do not repeat."""
    return np.asarray((starts >= OFTEN * days) & (starts > [pump.installed for pump in station.pumps]))

"""The one rule of every risk: a unit that lacks its submergence, given or assumed, gives no water."""

from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Flags
from planner.hydraulics.priming import least_water
from planner.operation.season.conditions import Conditions
from planner.station.station import Station


def uncovered(station: Station, conditions: Conditions) -> Flags:
    """By period and pump type."""
    least = np.array([least_water(pump) for pump in station.pumps])
    return np.asarray(conditions.lower_level[:, None] < least - 1e-9)


def covered_only(station: Station, conditions: Conditions) -> Conditions:
    """Without the units that lack their submergence."""
    if (covered := ~uncovered(station, conditions)).all():
        return conditions
    parts = tuple(
        replace(
            part, working=part.working * covered[part.period], available=part.available * covered[part.period]
        )
        for part in conditions.parts
    )
    return replace(
        conditions,
        working=conditions.working * covered,
        available=conditions.available * covered,
        parts=parts,
    )

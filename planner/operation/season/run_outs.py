"""Where a pump's surplus of head shapes a plan: it is valved, or more units run only to choke it."""

from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Ints
from planner.hydraulics.modes import Modes
from planner.operation.season.dispatch import Operation
from planner.station.station import Station


def choked_modes(station: Station, operation: Operation, index: int) -> tuple[Ints, Modes]:
    """The periods in which one unit fewer of a type would be nearer the demand, but runs out; and those modes."""
    conditions, modes = operation.conditions, operation.modes
    most = conditions.demand[operation.period] * (1 + station.plan.flow_band)
    over = np.flatnonzero(operation.duty.flow > most)
    over = over[np.unique(operation.period[over], return_index=True)[1]]
    rows = over[(modes.units[over, index] > 1) & ~modes.valve[over].any(axis=1)]
    period = operation.period[rows]
    fewer = replace(modes[rows], units=modes.units[rows] - (np.arange(len(station.pumps)) == index))
    used = set(map(tuple, np.column_stack([operation.period, modes.units]).tolist()))
    keys = map(tuple, np.column_stack([period, fewer.units]).tolist())
    choked = np.array([key not in used for key in keys], dtype=bool)
    if choked.any():
        choked &= conditions.duty(station, period, fewer).runs_out[:, index]
    return period[choked], fewer[choked]


def held_modes(station: Station, operation: Operation, index: int, periods: Ints) -> tuple[Ints, Modes]:
    """In these periods: the modes in which a type is valved, and those that it is choked to avoid."""
    valved = np.flatnonzero(operation.modes.valve[:, index])
    choked, fewer = choked_modes(station, operation, index)
    period, modes = (
        np.append(operation.period[valved], choked),
        Modes.joined([operation.modes[valved], fewer]),
    )
    own = np.isin(period, periods)
    return period[own], modes[own]

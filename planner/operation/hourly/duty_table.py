"""Each mode's duty against the lift, solved once into a table that the search reads many times."""

from collections.abc import Callable

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.pump_laws import affinity_flow, affinity_head, affinity_power
from planner.hydraulics.cavitation import atmosphere_at
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import main_resistance
from planner.operation.budget import Budget
from planner.operation.hourly.problem import AMPLE_NPSH_M, NPSH_SCALE_M, DutyTable
from planner.operation.mixes import power_by_type
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.supply.costing import StepSupply

COARSE_ERROR = 1e-4
_EXACT_ROWS = 60_000
_ROWS_AT_ONCE = 10_000
_FIRST_CELLS = 20
_FINEST_M = 1e-6
"""The end of a mode's range of lifts is found to this."""


def tabulate(
    station: Station,
    supply: StepSupply,
    modes: Modes,
    lifts: Array,
    lower_level: Array,
    error: float,
    budget: Budget,
    outfall: Array | None = None,
) -> tuple[DutyTable, Array]:
    """The table, at the first lower level that is known; and the NPSH, m, that each lower level adds to it.

    With no `error`, the table holds just these lifts. Otherwise it spans them, and each mode's nodes are refined
    until a straight line between them is within that share of the mode's greatest flow and power.

    Where a sump sets the lower level, `outfall` has the upper level beside each lower one. The lower level then
    falls as the lift rises, in the table too.
    """
    first_upper = None if outfall is None else float(outfall[~np.isnan(lower_level)][0])
    lower = float(next(iter(lower_level[~np.isnan(lower_level)]), np.nan))

    def solved(mode: Ints, lift: Array) -> Array:
        parts = []
        for first in range(0, len(mode), _ROWS_AT_ONCE):
            budget.tick()
            rows = slice(first, first + _ROWS_AT_ONCE)
            level = lower if first_upper is None else first_upper - lift[rows]
            parts.append(_duties(station, supply, modes[mode[rows]], lift[rows], level))
        return np.concatenate(parts, axis=1)

    flows, shafts, heads = np.array([_greatest(pump) for pump in station.pumps]).T
    least, most, nodes = float(lifts.min()), float(lifts.max()), np.unique(lifts)
    if error:
        reached = np.clip(heads.max(), least, most)
        nodes = np.union1d(np.linspace(least, reached, _FIRST_CELLS + 1), [lifts[0], most])
    mode, lift = np.repeat(np.arange(len(modes)), len(nodes)), np.tile(nodes, len(modes))
    values = solved(mode, lift)
    tops = np.fmax.reduce(values[:-1].reshape(-1, len(modes), len(nodes)), axis=2)
    scale = np.where(tops > 0, tops, np.vstack([flows, supply.meters * shafts]) @ modes.units.T + 1e-9)
    errors = error * scale * modes.units.any(axis=1)
    if error:
        scale = np.vstack([scale, np.full(len(modes), NPSH_SCALE_M)])
        mode, lift, values = _refined(
            solved, mode, lift, values, scale, error, station.schedule.max_flow_m3s or np.inf
        )
    offsets = np.arange(len(modes)) * (most - least + 2) - least
    keys, order = np.unique(offsets[mode] + lift, return_index=True)
    values = values.take(order, axis=1)
    table = DutyTable(
        least, most, offsets, keys, values[0], values[1:-1], values[-1], error, errors[0], errors[1:]
    )
    return table, _suction(station, lower_level, lower) if table.cavitation else np.zeros(len(lower_level))


def _duties(
    station: Station, supply: StepSupply, modes: Modes, lift: Array, lower_level: Array | float
) -> Array:
    """A row of flows, a row of powers for each meter, and a row of spare NPSH."""
    duty = solve_duty(station, modes, lift, lower_level)
    spare = duty.npsh_available - duty.npsh_required - station.site.npsh_margin_m
    power = supply.metered(power_by_type(station, modes, duty))
    values = np.vstack([duty.flow, power, np.fmin.reduce(spare, axis=1, initial=AMPLE_NPSH_M)])
    return np.where(duty.exists & ~duty.overloaded.any(axis=1), values, np.nan)


def _suction(station: Station, lower_level: Array, tabulated: float) -> Array:
    levels = np.append(lower_level, tabulated)
    heads = levels + atmosphere_at(station, levels)
    return np.asarray(np.nan_to_num(heads[:-1] - heads[-1], nan=AMPLE_NPSH_M))


def _refined(
    solved: Callable[[Ints, Array], Array],
    mode: Ints,
    lift: Array,
    values: Array,
    scale: Array,
    error: float,
    most_flow: float,
) -> tuple[Ints, Array, Array]:
    """Halve each cell, and halve the halves again where a straight line missed the middle.

    A cell whose flows are all above `most_flow` is of no use, and is left as it is.
    """
    found = [(mode, lift, values)]
    left = np.flatnonzero(
        (np.diff(mode) == 0) & ~(np.minimum(values[0, :-1], values[0, 1:]) > 1.01 * most_flow)
    )
    mode, low, high = mode[left], lift[left], lift[left + 1]
    at_low, at_high = values[:, left], values[:, left + 1]
    while len(mode):
        middle = (low + high) / 2
        at_middle = solved(mode, middle)
        found.append((mode, middle, at_middle))
        miss = (np.abs((at_low + at_high) / 2 - at_middle) / scale[:, mode]).max(axis=0)
        mode, low, high = np.tile(mode, 2), np.append(low, middle), np.append(middle, high)
        at_low, at_high = np.hstack([at_low, at_middle]), np.hstack([at_middle, at_high])
        least = np.fmin(at_low[0], at_high[0])
        # Beside the end of a mode's range, the flow may still fall some way.
        somewhere = least <= most_flow * np.where(np.isnan(at_low[0] + at_high[0]), 1.5, 1.01)
        open_ = ~(np.tile(miss, 2) <= error) & somewhere & (high - low > _FINEST_M)
        mode, low, high = mode[open_], low[open_], high[open_]
        at_low, at_high = at_low[:, open_], at_high[:, open_]
    modes, lifts, tables = zip(*found, strict=True)
    return np.concatenate(modes), np.concatenate(lifts), np.concatenate(tables, axis=1)


def _greatest(pump: Pump) -> list[float]:
    """One unit's greatest flow, shaft power and head, anywhere on its curves."""
    curve, speed = unit_curve(pump), max(pump.speed_range[1], 1) if pump.speed_range else 1
    traces = [curve.trace(1, angle) for angle in curve.angles]
    return [
        law(max(float(np.nanmax(getattr(trace, name))) for trace in traces), speed)
        for name, law in (("flow", affinity_flow), ("shaft_kw", affinity_power), ("head", affinity_head))
    ]


def fitting_error(station: Station, modes: Modes, lifts: Array, varies: bool) -> float:
    """No error where the lifts are few; else as little as can be had in a second or two."""
    count = len(np.unique(lifts))
    if not varies and (count <= 2 * _FIRST_CELLS or count * len(modes) <= _EXACT_ROWS):
        return 0.0
    slow = len(station.pumps) > 1 and bool(main_resistance(station))
    return float(
        np.clip(
            (1e-8 if slow else 4e-10) * len(modes) ** 2, 1e-8, 1e-5 if len(modes) <= 200 else COARSE_ERROR
        )
    )

"""Pumps with too much head: held back by their drives or their valves, or cured for good.

Such a pump runs out: past its curve's end, over its motor's rating, or short of NPSH.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes, setting_range
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.hydraulics.pump_kind import is_axial
from planner.station.pumps import Pump
from planner.station.station import Station

LEAST_VALVED = 0.25
"""Of the best-efficiency flow. Valved down further, a pump would churn and overheat."""
_GRID = np.linspace(0, 1, 41)


def held_back(station: Station, modes: Modes, lift: Array, lower_level: Array) -> tuple[Ints, Modes]:
    """The ways to run modes that run out, each with the row that it comes from. Some may be unusable still.

    They are valved just enough; and those that can be regulated are turned down just enough, and valved only if the
    least setting is still too much.
    """
    least, greatest = setting_range(station)
    rows = np.flatnonzero((modes.units > 0) @ (greatest > least).any(axis=0))
    source, ways = np.arange(len(modes)), modes
    if len(rows):
        source = np.concatenate([source, rows])
        ways = Modes.joined([modes, _turned_down(station, modes[rows], lift[rows], lower_level[rows])])
    return source, _valved(station, ways, lift[source], lower_level[source])


def _turned_down(station: Station, modes: Modes, lift: Array, lower_level: Array) -> Modes:
    """Only the types that run out are turned down."""
    speed, blade = setting_range(station)[0]
    moved = solve_duty(station, modes, lift, lower_level).runs_out

    def at(share: Array) -> Modes:
        down = moved * (1 - share[:, None])
        return Modes(
            modes.units,
            modes.speed + down * (speed - modes.speed),
            modes.blade + down * (blade - modes.blade),
        )

    def holds(share: Array) -> Flags:
        return np.asarray(~solve_duty(station, at(share), lift, lower_level).runs_out.any(axis=1))

    return at(_greatest(holds, np.zeros(len(modes)), np.ones(len(modes)), 14))


def _greatest(holds: Callable[[Array], Flags], low: Array, high: Array, rounds: int) -> Array:
    """By bisection, the greatest values that hold; `low` where none does."""
    for _ in range(rounds):
        middle = (low + high) / 2
        good = holds(middle)
        low, high = np.where(good, middle, low), np.where(good, high, middle)
    return low


def _valved(station: Station, modes: Modes, lift: Array, lower_level: Array) -> Modes:
    most = np.full(modes.units.shape, np.inf)
    for index, pump in enumerate(station.pumps):
        if len(rows := np.flatnonzero(modes.units[:, index])) and not is_axial(pump):
            cases = [
                modes.speed[rows, index],
                modes.blade[rows, index],
                np.nan_to_num(lower_level[rows], nan=np.inf),
            ]
            distinct, case = np.unique(np.column_stack(cases), axis=0, return_inverse=True)
            most[rows, index] = _most_flow(station, pump, *distinct.T)[case]
    duty = solve_duty(station, modes, lift, lower_level, most)
    flow = duty.unit_flow
    own = np.column_stack(
        [branch_resistance(station, pump)(np.nan_to_num(flow[:, i])) for i, pump in enumerate(station.pumps)]
    )
    spare = duty.head - own - (lift + main_resistance(station)(np.nan_to_num(duty.flow)))[:, None]
    return replace(modes, valve=np.where((flow == most) & (spare > 0), spare / flow**2, 0))


def _most_flow(station: Station, pump: Pump, speed: Array, blade: Array, lower_level: Array) -> Array:
    """The flow at which a unit, as its valve is opened, meets its first limit. Infinite where no valve helps."""
    curve = unit_curve(pump)
    low, span = curve.flow_range(speed, blade)
    speeds, blades, levels = (np.repeat(each, len(_GRID)) for each in (speed, blade, lower_level))
    rows, found = np.arange(len(low)), np.ones(len(low), dtype=bool)
    span = span * (1 - 1e-6)
    for _ in range(3):
        flow = (low[:, None] + span[:, None] * _GRID).ravel()
        unit = curve.at(flow, speeds, blades)
        needed = unit.npsh + station.site.npsh_margin_m
        within = (unit.shaft_kw <= (pump.motor_kw or np.inf) * (1 - 1e-6)) & (unit.best_ratio >= LEAST_VALVED)
        within = (within & ~(site_npsh(station, pump, flow, levels) < needed + 1e-6)).reshape(len(low), -1)
        found &= within.any(axis=1)
        last = (within & ~np.column_stack([within[:, 1:], np.zeros(len(low), dtype=bool)])).argmax(axis=1)
        low = flow.reshape(len(low), -1)[rows, last]
        span = np.where(last < len(_GRID) - 1, span * _GRID[1], 0)
    return np.where(found, low, np.inf)


def cures(
    station: Station, modes: Modes, lift: Array, lower_level: Array, index: int
) -> tuple[float | None, float | None]:
    """The greatest speed, and the greatest trim, at which one pump type runs in all these modes with open valves.

    In whole per cent. None where there is none: less head would then not lift the water.
    """
    pump, own = station.pumps[index], np.arange(len(station.pumps)) == index
    opened = replace(modes, valve=np.where(own, 0, modes.valve))

    def greatest(case: Callable[[float], tuple[Station, Modes]]) -> float | None:
        low, high, lifts = 50, 100, False
        while high - low > 1:
            middle = (low + high) // 2
            duty = solve_duty(*case(middle / 100), lift, lower_level)
            if duty.runs_out[:, index].any():
                high = middle
            else:
                low, lifts = middle, bool(duty.exists.all())
        return low / 100 if lifts else None

    def trimmed(trim: float) -> tuple[Station, Modes]:
        pumps = (*station.pumps[:index], pump.model_copy(update={"trim": trim}), *station.pumps[index + 1 :])
        return station.model_copy(update={"pumps": pumps}), opened

    speed = greatest(lambda speed: (station, replace(opened, speed=np.where(own, speed, opened.speed))))
    return speed, None if is_axial(pump) else greatest(trimmed)

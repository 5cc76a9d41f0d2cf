"""Pumps with too much head: held back by their drives or their valves, or cured for good.

Such a pump runs out: past its curve's end, over its motor's rating, or short of NPSH.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes, setting_range
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.hydraulics.pump_kind import is_axial
from planner.station.pumps import Pump
from planner.station.station import Station

LEAST_VALVED = 0.25
"""Of the best-efficiency flow. Valved down further, a pump would churn and overheat."""
_NEARLY = 0.999
"""A flow this share of another is as good."""
_NEAR_CAVITATION_M = 0.3
"""More NPSH than the rounding of a setting takes."""
_ROWS_A_CALL = 1000
_GRID = np.linspace(0, 1, 41)


def held_back(station: Station, modes: Modes, lift: Array, lower_level: Array) -> tuple[Ints, Modes]:
    """The ways to run modes that run out, each with the row that it comes from. Some may be unusable still.

    A type that can be regulated is turned down just enough, and valved only if its least setting is still too much.
    The others are valved just enough. A mode is also kept with valves alone, where that gives more water.
    """
    least, greatest = setting_range(station)
    rows = np.flatnonzero((modes.units > 0) @ (greatest > least).any(axis=0))
    valved = _valved(station, modes, lift, _most_flows(station, modes, lower_level))
    if not len(rows):
        return np.arange(len(modes)), valved
    levels = lift[rows], lower_level[rows]
    turned = _turned_down(station, modes[rows], *levels)
    most = np.where(can_turn_down(station, turned), np.inf, _most_flows(station, turned, lower_level[rows]))
    turned = _valved(station, turned, lift[rows], most)
    by_valve, by_setting = (solve_duty(station, each, *levels) for each in (valved[rows], turned))
    serves = by_setting.usable & ~(by_setting.flow < by_valve.flow * _NEARLY)
    kept = np.setdiff1d(np.arange(len(modes)), rows[serves])
    return np.concatenate([kept, rows]), Modes.joined([valved[kept], turned])


def can_turn_down(station: Station, modes: Modes) -> Flags:
    """By mode and pump type: it runs, and above its least speed or blade angle."""
    speed, blade = setting_range(station)[0] + 1e-9
    return np.asarray((modes.units > 0) & ((modes.speed > speed) | (modes.blade > blade)))


def cavitates_as_printed(
    station: Station, modes: Modes, duty: Duty, lift: Array, lower_level: Array
) -> Flags:
    """By mode: a lone unit lacks NPSH once its setting is rounded. Its order would pass its own printed limit."""
    spare = duty.npsh_available - duty.npsh_required - station.site.npsh_margin_m
    near: Flags = (np.abs(spare) < _NEAR_CAVITATION_M).any(axis=1) & (modes.units.sum(axis=1) == 1)
    if len(rows := np.flatnonzero(near)):
        printed = solve_duty(station, modes[rows].as_printed(), lift[rows], lower_level[rows])
        near[rows] = printed.cavitates.any(axis=1)
    return near


def _turned_down(station: Station, modes: Modes, lift: Array, lower_level: Array) -> Modes:
    """One type at a time. Each lowers the head against the others, so several end with a step that all take."""
    regulated = can_turn_down(station, modes).any(axis=0)
    steps = list(np.diag(regulated)[regulated])
    for types in steps if len(steps) < 2 else [*steps, *steps, regulated]:
        modes = _step_down(station, modes, lift, lower_level, types & can_turn_down(station, modes))
    return modes


def _step_down(station: Station, modes: Modes, lift: Array, lower_level: Array, moved: Flags) -> Modes:
    """The `moved` types go one share of the way to their least settings. The others are held to their limits."""
    speed, blade = setting_range(station)[0]
    most = np.where(moved, np.inf, _most_flows(station, modes, lower_level))

    def at(rows: Ints, share: Array) -> Modes:
        down, start = moved[rows] * (1 - share[:, None]), modes[rows]
        return Modes(
            start.units,
            start.speed + down * (speed - start.speed),
            start.blade + down * (blade - start.blade),
        )

    def holds(rows: Ints, share: Array) -> Flags:
        tried, levels = at(rows, share), (lift[rows], lower_level[rows])
        duty = solve_duty(station, tried, *levels, most[rows])
        fails = duty.runs_out | cavitates_as_printed(station, tried, duty, *levels)[:, None]
        return np.asarray(~(fails & moved[rows]).any(axis=1))

    every, shares = np.arange(len(modes)), np.ones(len(modes))
    if len(out := np.flatnonzero(~holds(every, shares))):
        shares[out] = _greatest_share(lambda rows, share: holds(out[rows], share), len(out), 14)
    return at(every, shares)


def _greatest_share(holds: Callable[[Ints, Array], Flags], count: int, halvings: int) -> Array:
    """For each of so many rows, the greatest share that holds; 0 where none does.

    A call costs about as much for a few rows as for hundreds, so few rows get several halvings at once.
    """
    low, width = np.zeros(count), 1.0
    while halvings:
        at_once = min(max((_ROWS_A_CALL // count).bit_length() - 1, 1), halvings)
        halvings, width, steps = halvings - at_once, width / 2**at_once, np.arange(1, 2**at_once)
        good = holds(np.repeat(np.arange(count), len(steps)), (low[:, None] + width * steps).ravel())
        low += width * good.reshape(count, -1).cumprod(axis=1).sum(axis=1)
    return low


def _most_flows(station: Station, modes: Modes, lower_level: Array) -> Array:
    """To which a valve may hold a unit, by mode and pump type."""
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
    return most


def _valved(station: Station, modes: Modes, lift: Array, most: Array) -> Modes:
    duty = solve_duty(station, modes, lift, most_flow=most)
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


def open_speed(station: Station, modes: Modes, lift: Array, lower_level: Array, index: int) -> int | None:
    """The greatest speed, in whole per cent, at which one pump type runs in all these modes with its valves open.

    None where there is none: less head would then not lift the water.
    """
    own = np.arange(len(station.pumps)) == index
    return _greatest_open(
        lambda speed: (station, replace(modes, speed=np.where(own, speed, modes.speed))),
        lift,
        lower_level,
        index,
    )


def open_trim(station: Station, modes: Modes, lift: Array, lower_level: Array, index: int) -> int | None:
    """The same for its trim. An axial pump has none."""
    pump = station.pumps[index]

    def trimmed(trim: float) -> tuple[Station, Modes]:
        pumps = (*station.pumps[:index], pump.model_copy(update={"trim": trim}), *station.pumps[index + 1 :])
        return station.model_copy(update={"pumps": pumps}), modes

    return None if is_axial(pump) else _greatest_open(trimmed, lift, lower_level, index)


def _greatest_open(
    case: Callable[[float], tuple[Station, Modes]], lift: Array, lower_level: Array, index: int
) -> int | None:
    """The other types are held to their limits, as a plan would hold them."""
    low, high, lifts = 50, 100, False
    most = _most_flows(*case(1), lower_level)
    most[:, index] = np.inf
    while high - low > 1:
        station, modes = case((middle := (low + high) // 2) / 100)
        duty = solve_duty(station, replace(modes, valve=0 * modes.valve), lift, lower_level, most)
        if duty.runs_out[:, index].any():
            high = middle
        else:
            low, lifts = middle, bool(duty.exists.all())
    return low if lifts else None

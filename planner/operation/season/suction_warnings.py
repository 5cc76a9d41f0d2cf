"""What the shift must know where a pump's axis is given: a dry impeller, and a lone unit that lacks NPSH.

The planned modes keep the NPSH margin. The mixes that they pass through need not.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.levels import WorkingLevels
from planner.hydraulics.modes import Modes, setting_range
from planner.hydraulics.priming import axis_warnings
from planner.hydraulics.pump_kind import is_axial
from planner.hydraulics.valving import LEAST_VALVED
from planner.operation.season.dispatch import Operation
from planner.operation.season.start_cases import StartCases
from planner.station.station import Station
from planner.text.messages import Message, label, urgent

NO_LACK_M = 1e-4
"""A lack of NPSH under this is the solver's rounding."""
_LOWER_THE_AXIS = label("No valve or setting cures it: its axis must be lowered.")


def suction_warnings(station: Station, operation: Operation) -> Iterator[Message]:
    return warnings_at_levels(station, operation.period, operation.modes, WorkingLevels.of_season(station))


def warnings_at_levels(
    station: Station, period: Ints, modes: Modes, levels: WorkingLevels
) -> Iterator[Message]:
    """For these planned modes. `period` has each one's row in `levels`."""
    if all(pump.axis_level_m is None for pump in station.pumps):
        return
    mixes = StartCases.parts_of(station, period, modes, levels)
    for index, pump in enumerate(station.pumps):
        yield from axis_warnings(levels, pump)
        yield from (warning for warning, _periods in lone_unit_warnings(station, mixes, index))


def lone_unit_warnings(station: Station, mixes: StartCases, index: int) -> Iterator[tuple[Message, Ints]]:
    """Of one pump type, each with its periods."""
    pump, running = station.pumps[index], np.unique(mixes.period[mixes.modes.units[:, index] > 0])
    if pump.axis_level_m is None or not len(running):
        return
    levels = mixes.levels
    spare, told = mixes.spare_npsh(station, index), np.zeros(len(levels.lift))
    if (lacking := spare < -NO_LACK_M).any():
        np.minimum.at(told, periods := mixes.period[lacking], spare[lacking])
        warning = urgent(
            "npsh.start",
            "At a start or after a trip, when fewer units run, pump {pump} lacks up to {depth:.2f} m of NPSH, "
            "margin included, and risks cavitation. {cure}",
            pump=pump.name,
            depth=_depth(spare),
            cure=_by_valve(station, mixes, lacking, index)
            or _by_setting(station, mixes, np.unique(periods), index)
            or _LOWER_THE_AXIS,
        )
        yield warning.at(levels.place(periods)), periods
    if not pump.regulated:
        return
    full = StartCases.alone(station, running, index, levels=levels)
    spare = full.spare_npsh(station, index)
    if (lacking := spare < told[running] - NO_LACK_M).any():
        warning = urgent(
            "npsh.full_setting",
            "Turned fully up, a lone unit of pump {pump} lacks up to {depth:.2f} m of NPSH, margin included, "
            "and risks cavitation. {cure}",
            pump=pump.name,
            depth=_depth(spare[lacking]),
            cure=_by_setting(station, mixes, running[lacking], index)
            or _by_valve(station, full, lacking, index)
            or _LOWER_THE_AXIS,
        )
        yield warning.at(levels.place(running[lacking])), running[lacking]


def _depth(spare: Array) -> float:
    """Of the greatest lack, rounded up to a centimetre."""
    return math.ceil(-100 * np.nanmin(spare) - 1e-9) / 100


def _by_valve(station: Station, cases: StartCases, rows: Flags, index: int) -> Message | None:
    """With the greatest flow that keeps the margin in all these rows."""
    pump, flows = station.pumps[index], []
    if is_axial(pump):
        return None
    lower, open_flow = cases.levels.lower[cases.period], cases.unit(station, index)[0].flow
    settings = np.column_stack([cases.modes.speed[:, index], cases.modes.blade[:, index]])
    for speed, blade in np.unique(settings[rows], axis=0):
        own = rows & (settings == (speed, blade)).all(axis=1)
        level, flow = lower[own].min(), open_flow[own].min()
        unit = unit_curve(pump).trace(speed, blade, points=501)
        spare = site_npsh(station, pump, unit.flow, np.array(level)) - unit.npsh - station.site.npsh_margin_m
        sound = (spare >= 0) & (unit.flow < flow) & (unit.best_ratio >= LEAST_VALVED)
        flows.append(unit.flow[sound].max(initial=0))
    if not min(flows):
        return None
    return label(
        "Start it against a part-closed discharge valve, and hold each unit under {flow} while fewer run "
        "than are planned.",
        flow=station.display.of_pump.words(float(min(flows)), 3, "down"),
    )


def _by_setting(station: Station, mixes: StartCases, periods: Ints, index: int) -> Message | None:
    """With the greatest setting at which a lone unit lifts the water and keeps the margin, in each of these periods.

    Levels that keep moving get one setting for all.
    """
    pump, levels = station.pumps[index], mixes.levels
    if not pump.regulated:
        return None
    periods = periods if levels.steady else levels.hardest(periods)
    lone = _printed_settings(station, index)
    speed, blade = lone.speed, lone.blade
    setting, period = np.repeat(np.arange(len(lone)), len(periods)), np.tile(periods, len(lone))
    cases = StartCases.solved(station, period, lone[setting], np.zeros(len(period), dtype=bool), levels)
    sound = ((cases.spare_npsh(station, index) >= 0) & cases.duty.exists).reshape(len(lone), -1)
    if not sound.any(axis=0).all():
        return None
    safe = len(lone) - 1 - sound[::-1].argmax(axis=0)
    safe = safe if levels.steady else safe.min(keepdims=True)

    def limit(row: int) -> tuple[Message, ...]:
        speeds = [label("a speed of {speed:.1f} %", speed=100 * speed[row, index])] * bool(pump.speed_range)
        blades = [label("a blade angle of {angle:+z.1f}°", angle=blade[row, index])] * (
            len(pump.blade_angles) > 1
        )
        return (*speeds, *blades)

    limits = limit(safe[0])
    if np.ptp(safe):
        limits = tuple(
            Message("", "{limit} ({period})", (("limit", limit(row)), ("period", levels.names[period])))
            for row, period in zip(safe, periods.tolist(), strict=True)
        )
    most = np.full(len(levels.lift), len(lone) - 1)
    most[periods if levels.steady else slice(None)] = safe
    if _ordered_above(mixes, lone[most], index):
        return label(
            "Where it is ordered to run alone, do not turn it higher. If a start or a trip leaves it alone, "
            "turn it down to {limit}.",
            limit=limits,
        )
    if np.ptp(safe):
        return label("Alone, it is safe up to {limit}.", limit=limits)
    return label("Alone, it is safe in all these periods up to {limit}.", limit=limits)


def _printed_settings(station: Station, index: int) -> Modes:
    """One unit of a type, from its least setting to its greatest, in the steps that are printed."""
    least, top = setting_range(station)
    count = 1 + math.ceil(((top - least)[:, index] / (0.001, 0.1)).max() - 1e-6)
    speed, blade = np.linspace(least, top, count, axis=1)
    lone = Modes(np.eye(len(station.pumps), dtype=np.int64)[np.full(count, index)], speed, blade).as_printed()
    return replace(lone, blade=lone.blade.clip(least[1], top[1]))


def _ordered_above(mixes: StartCases, limits: Modes, index: int) -> bool:
    """Whether a lone unit is ordered past its period's limit, as it may be at better levels, or valved."""
    units = mixes.modes.units
    rows = mixes.planned & (units.sum(axis=1) == 1) & (units[:, index] == 1)
    ordered, most = mixes.modes[rows].as_printed(), limits[mixes.period[rows]].as_printed()
    return bool(((ordered.speed > most.speed) | (ordered.blade > most.blade))[:, index].any())

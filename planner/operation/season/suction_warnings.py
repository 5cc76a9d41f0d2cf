"""What the shift must know where a pump's axis is given: a dry impeller, and a lone unit that lacks NPSH.

The planned modes keep the NPSH margin. The mixes that they pass through need not.
"""

import math
from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.modes import Modes, setting_range
from planner.hydraulics.priming import axis_warnings
from planner.hydraulics.pump_kind import is_axial
from planner.hydraulics.valving import LEAST_VALVED
from planner.operation.season.dispatch import Operation
from planner.operation.season.plan_warnings import in_periods
from planner.operation.season.start_cases import StartCases
from planner.station.station import Station
from planner.text.messages import Message, label, urgent

NO_LACK_M = 1e-4
"""A lack of NPSH under this is the solver's rounding."""
_SETTINGS = 301
_LOWER_THE_AXIS = label("No valve or setting cures it: its axis must be lowered.")


def suction_warnings(station: Station, operation: Operation) -> Iterator[Message]:
    for index, pump in enumerate(station.pumps):
        if pump.axis_level_m is not None:
            yield from axis_warnings(station, pump)
            yield from (warning for warning, _periods in lone_unit_warnings(station, operation, index))


def lone_unit_warnings(station: Station, operation: Operation, index: int) -> Iterator[tuple[Message, Ints]]:
    """Of one pump type, each with its periods."""
    pump, running = station.pumps[index], np.unique(operation.period[operation.modes.units[:, index] > 0])
    if pump.axis_level_m is None or not len(running):
        return
    mixes = StartCases.within(station, [operation])
    spare, told = mixes.spare_npsh(station, index), np.zeros(len(operation.conditions))
    if (lacking := spare < -NO_LACK_M).any():
        np.minimum.at(told, periods := mixes.period[lacking], spare[lacking])
        warning = urgent(
            "npsh.start",
            "At a start or after a trip, when fewer units run, pump {pump} lacks up to {depth:.2f} m of NPSH, "
            "margin included, and risks cavitation. {cure}",
            pump=pump.name,
            depth=_depth(spare),
            cure=_by_valve(station, mixes, lacking, index)
            or _by_setting(station, np.unique(periods), index)
            or _LOWER_THE_AXIS,
        )
        yield warning.at(in_periods(station, periods)), periods
    if not pump.regulated:
        return
    full = StartCases.alone(station, running, index)
    spare = full.spare_npsh(station, index)
    if (lacking := spare < told[running] - NO_LACK_M).any():
        warning = urgent(
            "npsh.full_setting",
            "Turned fully up, a lone unit of pump {pump} lacks up to {depth:.2f} m of NPSH, margin included, "
            "and risks cavitation. {cure}",
            pump=pump.name,
            depth=_depth(spare[lacking]),
            cure=_by_setting(station, running[lacking], index)
            or _by_valve(station, full, lacking, index)
            or _LOWER_THE_AXIS,
        )
        yield warning.at(in_periods(station, running[lacking])), running[lacking]


def _depth(spare: Array) -> float:
    """Of the greatest lack, rounded up to a centimetre."""
    return math.ceil(-100 * np.nanmin(spare) - 1e-9) / 100


def _by_valve(station: Station, cases: StartCases, rows: Flags, index: int) -> Message | None:
    """With the greatest flow that keeps the margin in all these rows."""
    pump, flows = station.pumps[index], []
    if is_axial(pump):
        return None
    lower = station.needs_season().column("lower_level_m")[cases.period]
    columns = [
        cases.modes.speed[:, index],
        cases.modes.blade[:, index],
        lower,
        cases.unit(station, index)[0].flow,
    ]
    for speed, blade, level, flow in np.unique(np.column_stack(columns)[rows], axis=0):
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


def _by_setting(station: Station, periods: Ints, index: int) -> Message | None:
    """With the greatest setting at which a lone unit lifts the water and keeps the margin, in each of these periods."""
    pump = station.pumps[index]
    if not pump.regulated:
        return None
    (least_speed, least_blade), (top_speed, top_blade) = setting_range(station)
    # The settings tried are those that are printed: to 0.1 % and 0.1°.
    speed = np.linspace(least_speed, top_speed, _SETTINGS).round(3)
    blade = np.clip(np.linspace(least_blade, top_blade, _SETTINGS).round(1), least_blade, top_blade)
    setting, period = np.repeat(np.arange(_SETTINGS), len(periods)), np.tile(periods, _SETTINGS)
    units = np.eye(len(station.pumps), dtype=np.int64)[np.full(len(period), index)]
    modes = Modes(units, speed[setting], blade[setting])
    cases = StartCases.solved(station, period, modes, np.zeros(len(period), dtype=bool))
    sound = (cases.spare_npsh(station, index) >= 0) & cases.duty.exists
    sound = sound.reshape(_SETTINGS, -1)
    if not sound.any(axis=0).all():
        return None
    safe = _SETTINGS - 1 - sound[::-1].argmax(axis=0)

    def limit(row: int) -> tuple[Message, ...]:
        speeds = [label("a speed of {speed:.1f} %", speed=100 * speed[row, index])] * bool(pump.speed_range)
        blades = [label("a blade angle of {angle:+z.1f}°", angle=blade[row, index])] * (
            len(pump.blade_angles) > 1
        )
        return (*speeds, *blades)

    if np.ptp(safe) == 0:
        return label("Alone, it is safe in all these periods up to {limit}.", limit=limit(safe[0]))
    names = station.needs_season().names
    each = (
        Message("", "{limit} ({period})", (("limit", limit(row)), ("period", names[period])))
        for row, period in zip(safe, periods.tolist(), strict=True)
    )
    return label("Alone, it is safe up to {limit}.", limit=tuple(each))

"""The modes that a schedule chooses from: every mix of units, at a set of speeds and blade angles."""

import math
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.pump_laws import affinity_head
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.modes import Modes
from planner.limits import MAX_MIXES
from planner.operation.mixes import unit_mixes
from planner.station.station import Station
from planner.text.messages import InputError, Message, msg

_USUAL_MODES = 500
"""Unless the user says otherwise, the settings are thinned until there are about this many modes."""
_SETTING_COUNTS = (31, 16, 11, 9, 7, 5, 4, 3, 2)
_SPEED_GRAIN = 0.01
_BLADE_GRAIN = 0.5


@dataclass(frozen=True)
class ModeSet:
    modes: Modes
    """In the order of `unit_mixes`, and within a mix from the design setting outwards. The first is all stopped."""
    first: Ints
    """The first mode of each mix, and at last the number of modes."""
    notes: tuple[Message, ...]


def schedule_modes(station: Station, least_lift: float) -> ModeSet:
    mixes, asked = unit_mixes(station), station.schedule.settings
    grids = [_usable_settings(station, index, least_lift) for index in range(len(station.pumps))]
    for count in (asked,) if asked else _SETTING_COUNTS:
        chosen = [(_thinned(speeds, count), _thinned(blades, count)) for speeds, blades in grids]
        sizes = [len(speeds) * len(blades) for speeds, blades in chosen]
        total = math.prod(1 + pump.installed * size for pump, size in zip(station.pumps, sizes, strict=True))
        if total <= _USUAL_MODES:
            break
    if total > MAX_MIXES:
        fault = msg(
            "limit.modes",
            "the units and their settings make {count:,} modes, more than the limit of {most:,}. "
            "Give fewer settings, or like units as one pump type.",
            count=total,
            most=MAX_MIXES,
        )
        raise InputError(fault.under("schedule", "settings"))

    mix, modes = np.arange(len(mixes)), Modes.unregulated(station, mixes)
    design, notes = modes[:1], list[Message]()
    for index, (speeds, blades) in enumerate(chosen):
        repeats = np.where(modes.units[:, index] > 0, sizes[index], 1)
        rows, setting = spread(repeats)
        mix, modes = mix[rows], modes[rows]
        running = modes.units[:, index] > 0
        modes.speed[running, index] = speeds[setting[running] // len(blades)]
        modes.blade[running, index] = blades[setting[running] % len(blades)]
        notes += _notes(station, index, speeds, blades)
    distance = (
        np.abs(modes.speed - design.speed).sum(axis=1) + np.abs(modes.blade - design.blade).sum(axis=1) / 50
    )
    order = np.lexsort((distance, mix))
    return ModeSet(modes[order], np.searchsorted(mix, np.arange(len(mixes) + 1)), tuple(notes))


def spread(sizes: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes, each member's group and its place in it.

    >>> [each.tolist() for each in spread(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]


def _usable_settings(station: Station, index: int, least_lift: float) -> tuple[Array, Array]:
    """Round speeds and angles, less the speeds too low to lift any water: those would waste the few there are."""
    pump, curve = station.pumps[index], unit_curve(station.pumps[index])
    slowest, fastest = pump.speed_range or (1, 1)
    speeds = _round_values(slowest, fastest, _SPEED_GRAIN)
    blades = _round_values(curve.angles[0], curve.angles[-1], _BLADE_GRAIN)
    if len(speeds) > 1:
        top = max(float(np.nanmax(curve.trace(1, angle).head)) for angle in curve.angles)
        speeds = speeds[
            min(int(np.searchsorted(affinity_head(top, speeds), least_lift, side="right")), len(speeds) - 1) :
        ]
    return speeds, blades


def _round_values(least: float, most: float, grain: float) -> Array:
    """
    >>> _round_values(-1.2, 0.5, 0.5).tolist()
    [-1.2, -1.0, -0.5, 0.0, 0.5]
    """
    inner = np.arange(math.ceil(least / grain), math.floor(most / grain) + 1) * grain
    return np.unique(np.clip(np.concatenate([[least, most], inner.round(9)]), least, most))


def _thinned(values: Array, count: int) -> Array:
    return values[np.unique(np.linspace(0, len(values) - 1, count).round().astype(np.int64))]


def _notes(station: Station, index: int, speeds: Array, blades: Array) -> list[Message]:
    pump, notes = station.pumps[index], []
    if pump.speed_range and pump.speed_range[0] < pump.speed_range[1]:
        notes.append(
            msg(
                "schedule.speeds",
                "Pump {pump} chooses from {count} speed(s) between {least:g} and {most:g} %. "
                "The result holds for that set.",
                pump=pump.name,
                count=len(speeds),
                least=100 * speeds[0],
                most=100 * speeds[-1],
            )
        )
    if len(blades) > 1:
        notes.append(
            msg(
                "schedule.blades",
                "Pump {pump} chooses from {count} blade angles between {least:g}° and {most:g}°. "
                "The result holds for that set.",
                pump=pump.name,
                count=len(blades),
                least=blades[0],
                most=blades[-1],
            )
        )
    return notes

"""The combinations of units that a station can run, and the settings of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.duty import Duty
from planner.hydraulics.modes import Modes, setting_range
from planner.limits import MAX_MIXES, MAX_TRIALS
from planner.station.station import Station
from planner.text.messages import InputError, msg


def unit_mixes(station: Station) -> Ints:
    """Every combination of unit counts, standby units included. The first is all stopped."""
    sizes = [pump.installed + 1 for pump in station.needs_pumps()]
    if (count := math.prod(sizes)) > MAX_MIXES:
        fault = msg(
            "limit.mixes",
            "these units can be combined in {count:,} ways, more than the limit of {most:,}. "
            "Give like units as one pump type.",
            count=count,
            most=MAX_MIXES,
        )
        raise InputError(fault.under("pumps"))
    return np.indices(sizes, dtype=np.int64).reshape(len(sizes), -1).T


def check_size(station: Station, mixes: Ints, periods: int, samples: int) -> None:
    """Refuse, before any work, a plan that would try more settings than the limit."""
    least, greatest = setting_range(station)
    controls = (mixes > 0) @ (greatest > least).sum(axis=0)
    paths = np.where(controls > 0, 1 + controls * np.array([len(_held(n)) for n in controls.tolist()]), 0)
    if (count := periods * int(len(mixes) + samples * paths.sum())) > MAX_TRIALS:
        fault = msg(
            "limit.trials",
            "these units, settings and periods make {count:,} cases to try, more than the limit of {most:,}. "
            "Give like units as one pump type, or use longer periods.",
            count=count,
            most=MAX_TRIALS,
        )
        raise InputError(fault.under("pumps"))


def power_by_type(station: Station, modes: Modes, duty: Duty) -> Array:
    """The electric power, kW, of each pump type's (column) running units together, in each mode."""
    unit_kw = duty.shaft_kw / np.array([pump.wire_to_shaft for pump in station.pumps])
    return np.where(modes.units > 0, unit_kw * modes.units, 0)


def full_setting(station: Station, units: Ints) -> Modes:
    """Each mix at its greatest speeds and blade angles."""
    speed, blade = (np.tile(row, (len(units), 1)) for row in setting_range(station)[1])
    return Modes(units, speed, blade)


@dataclass(frozen=True)
class Sweeps:
    """Straight paths through the settings, from less flow to more."""

    start: Modes
    end: Modes

    def at(self, sweep: Ints, share: Array) -> Modes:
        start, end, part = self.start[sweep], self.end[sweep], share[:, None]
        return Modes(
            start.units,
            start.speed * (1 - part) + end.speed * part,
            start.blade * (1 - part) + end.blade * part,
        )


def setting_sweeps(station: Station, mixes: Ints) -> Sweeps:
    """For each mix with something to set: all its controls together, and each alone with the rest held."""
    least, greatest = setting_range(station)
    units, paths = [], []
    for mix in mixes:
        for path in _paths((greatest > least) & (mix > 0)):
            units.append(mix)
            paths.append(least + (greatest - least) * path)
    counts = np.array(units, dtype=np.int64).reshape(-1, len(station.pumps))
    ends = np.array(paths).reshape(-1, 2, *least.shape)
    return Sweeps(Modes(counts, ends[:, 0, 0], ends[:, 0, 1]), Modes(counts, ends[:, 1, 0], ends[:, 1, 1]))


def _held(controls: int) -> tuple[float, ...]:
    """The shares of their range at which the other controls stand, while one is swept."""
    return () if controls < 2 else (0, 0.25, 0.5, 0.75, 1) if controls == 2 else (0.5, 1)


def _paths(controls: Array) -> Iterator[Array]:
    """Each path's two ends, as shares of every control's range."""
    count = int(controls.sum())
    if count:
        yield np.array([np.zeros(controls.shape), np.ones(controls.shape)])
    for kind, pump in np.argwhere(controls):
        for level in _held(count):
            path = np.full((2, *controls.shape), float(level))
            path[:, kind, pump] = 0, 1
            yield path

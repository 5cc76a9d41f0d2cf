"""A day is laid out from sampled blade angles. Where it turns the blades only a little, one angle takes over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.modes import Modes
from planner.operation.season.candidates import permitted_as_printed
from planner.operation.season.conditions import Conditions
from planner.operation.season.days import Day, day_of, slots_of
from planner.station.station import Station
from planner.supply.costing import GRID

_SMALL_DEG = 1.0
_WORTH = 0.002
"""The share of the days' cost that may be paid to be rid of small resets."""
_ANGLES, _ROUNDS = 33, 3
"""Tried at once, each round between two of the last."""


@dataclass(frozen=True)
class BladeJoining:
    """For one part of a period."""

    station: Station
    conditions: Conditions
    period: int
    hours: Array
    """A day, of each mode in each price class."""

    def joined(self, modes: Modes, days: Sequence[Day]) -> tuple[Modes, list[Day]]:
        """The same water at the same times. The smallest resets go first."""
        steps = {(one, other) for (_, one), (_, other) in pairwise(each for day in days for each in day)}
        resets = sorted(
            (turn, one, other, index)
            for one, other in steps
            for index in np.flatnonzero(modes.units[[one, other]].all(axis=0)).tolist()
            if 0 < (turn := abs(modes.blade[one, index] - modes.blade[other, index])) < _SMALL_DEG
        )
        if not resets:
            return modes, list(days)
        (water,), (cost,), (peak,) = self._figures([modes])
        most_peak = peak * (1 + 1e-9) if self.conditions.supply.demand_rate else np.inf
        for _turn, one, other, index in resets:
            angles = modes.blade[[one, other], index]
            if not 0 < np.ptp(angles) < _SMALL_DEG:
                continue
            rows = np.isin(modes.blade[:, index], angles) & (modes.units[:, index] > 0)
            tried = self._at_one_angle(modes, rows, index, water)
            (given,), (paid,), (drawn,) = self._figures([tried])
            if given >= water * (1 - 1e-12) and paid <= cost * (1 + _WORTH) and drawn <= most_peak:
                modes = tried
        same = _first_alike(modes, self._used)
        renumbered = {day: day_of(same[slots_of(day)]) for day in set(days)}
        return modes, [renumbered[day] for day in days]

    @property
    def _used(self) -> Ints:
        return np.flatnonzero(self.hours.any(axis=1))

    def _at_one_angle(self, modes: Modes, rows: Flags, index: int, water: float) -> Modes:
        """These rows at the least angle between their own that gives the water, if any does."""
        low, high = modes.blade[rows, index].min(), modes.blade[rows, index].max()
        cells = rows[:, None] & (np.arange(len(self.station.pumps)) == index)
        for _ in range(_ROUNDS):
            angles = np.linspace(low, high, _ANGLES)
            tried = [replace(modes, blade=np.where(cells, angle, modes.blade)) for angle in angles]
            first = int((self._figures(tried)[0] >= water * (1 - 1e-12)).argmax())
            low, high = angles[max(first - 1, 0)], angles[first]
        return tried[first]

    def _figures(self, tried: Sequence[Modes]) -> tuple[Array, Array, Array]:
        """A day's water, cost and peak with each set of modes. The water is NaN where a mode may not be used."""
        supply, hours = self.conditions.supply, self.hours[used := self._used]
        modes = Modes.joined([each[used] for each in tried])
        period, shape = np.full(len(modes), self.period), (len(tried), len(used), -1)
        flow, power = permitted_as_printed(self.station, self.conditions, period, modes)
        worth = supply.hour_worth(supply.weighted(power))
        return (
            (flow.reshape(shape) * hours).sum(axis=(1, 2)),
            (worth.reshape(shape) * hours).sum(axis=(1, 2)),
            power[GRID].reshape(shape).max(axis=(1, 2)),
        )


def _first_alike(modes: Modes, used: Ints) -> Ints:
    """For each used row, the first used one with the same units and settings."""
    settings = np.hstack([each * (modes.units > 0) for each in (modes.speed, modes.blade, modes.valve)])
    keys = np.hstack([modes.units, settings])[used]
    _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    same = np.arange(len(modes))
    same[used] = used[first][kind.ravel()]
    return same

"""The mixes that a plan passes through as its units start one by one, or trip.

With fewer units the main loses less, so each gives more: it needs more NPSH, and may run off its curve's end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import UnitState, unit_curve
from planner.hydraulics.duty import Duty, Outcome, solve_duty
from planner.hydraulics.levels import WorkingLevels
from planner.hydraulics.modes import Modes
from planner.operation.mixes import full_setting
from planner.operation.season.dispatch import Operation
from planner.station.station import Station

_AT_THE_END = (Outcome.PAST_END, Outcome.NO_EFFICIENCY)
"""A slowed pump's efficiency gives out just before its curve does."""


@dataclass(frozen=True)
class StartCases:
    """A row for each mix of units in each period. Where `levels` are left out, they are the season's."""

    period: Ints
    """The row in `levels`."""
    modes: Modes
    planned: Flags
    duty: Duty
    levels: WorkingLevels

    @classmethod
    def solved(
        cls, station: Station, period: Ints, modes: Modes, planned: Flags, levels: WorkingLevels | None = None
    ) -> Self:
        levels = levels or WorkingLevels.of_season(station)
        return cls(period, modes, planned, solve_duty(station, modes, levels.lift[period]), levels)

    @classmethod
    def within(cls, station: Station, plans: Sequence[Operation]) -> Self:
        modes = Modes.joined([plan.modes for plan in plans])
        return cls.parts_of(station, np.concatenate([plan.period for plan in plans]), modes)

    @classmethod
    def parts_of(
        cls, station: Station, period: Ints, modes: Modes, levels: WorkingLevels | None = None
    ) -> Self:
        """Each planned mode and every part of it, at that mode's setting."""
        parts = [np.indices(units + 1).reshape(len(units), -1).T[1:] for units in modes.units]
        whole = np.repeat(np.arange(len(modes)), [len(part) for part in parts])
        units = np.concatenate(parts).astype(np.int64)
        planned = (units == modes.units[whole]).all(axis=1)
        return cls.solved(station, period[whole], replace(modes[whole], units=units), planned, levels)

    @classmethod
    def alone(
        cls, station: Station, period: Ints, index: Ints | int, *, levels: WorkingLevels | None = None
    ) -> Self:
        """One unit of the type `index` in each period, at its full setting and with its valve open."""
        units = np.eye(len(station.pumps), dtype=np.int64)[np.broadcast_to(index, period.shape)]
        return cls.solved(
            station, period, full_setting(station, units), np.zeros(len(period), dtype=bool), levels
        )

    @classmethod
    def joined(cls, station: Station, parts: Sequence[Self]) -> Self:
        period, planned = (
            np.concatenate([getattr(p, name) for p in parts]) for name in ("period", "planned")
        )
        return cls.solved(station, period, Modes.joined([part.modes for part in parts]), planned)

    def unit(self, station: Station, index: int) -> tuple[UnitState, Flags]:
        """One unit of a type, and where only a valve can keep it on its curve. There it is taken at the last point."""
        curve, speed, blade = (
            unit_curve(station.pumps[index]),
            self.modes.speed[:, index],
            self.modes.blade[:, index],
        )
        first, span = curve.flow_range(speed, blade)
        flow, end = self.duty.unit_flow[:, index], first + span
        past = np.isin(self.duty.outcome[:, index], _AT_THE_END)
        valved_to_the_end = (self.modes.valve[:, index] > 0) & (flow > end * (1 - 1e-4))
        return curve.at(np.where(past, end, flow), speed, blade), past | valved_to_the_end

    def spare_npsh(self, station: Station, index: int, fall: Array | float = 0) -> Array:
        """Of one unit of a type, beyond the margin, m. NaN where it does not run, or an input is lacking.

        `fall` is that of the source, for which the duties were solved.
        """
        state = self.unit(station, index)[0]
        lower = self.levels.lower[self.period] - fall
        available = site_npsh(station, station.pumps[index], state.flow, lower)
        return available - state.npsh - station.site.npsh_margin_m

"""The mixes that a plan passes through as its units start one by one, or trip.

With fewer units the main loses less, so each gives more: it needs more NPSH, and may run off its curve's end.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.formulas.arrays import Flags, Ints
from planner.hydraulics.curves import UnitState, unit_curve
from planner.hydraulics.duty import Duty, Outcome, solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pump_kind import is_axial
from planner.operation.season.dispatch import Operation
from planner.operation.season.plan_warnings import in_periods
from planner.station.station import Station
from planner.text.messages import Message, label, urgent

_AT_THE_END = (Outcome.PAST_END, Outcome.NO_EFFICIENCY)
"""A slowed pump's efficiency gives out just before its curve does."""


@dataclass(frozen=True)
class StartCases:
    """A row for each mix of units in each period."""

    period: Ints
    modes: Modes
    planned: Flags
    duty: Duty

    @classmethod
    def solved(cls, station: Station, period: Ints, modes: Modes, planned: Flags) -> Self:
        return cls(
            period,
            modes,
            planned,
            solve_duty(station, modes, station.needs_season().column("lift_m")[period]),
        )

    @classmethod
    def within(cls, station: Station, plans: Sequence[Operation]) -> Self:
        """Each planned mode and every part of it, at that mode's setting."""
        modes = Modes.joined([plan.modes for plan in plans])
        period = np.concatenate([plan.period for plan in plans])
        parts = [np.indices(units + 1).reshape(len(units), -1).T[1:] for units in modes.units]
        whole = np.repeat(np.arange(len(modes)), [len(part) for part in parts])
        units = np.concatenate(parts).astype(np.int64)
        planned = (units == modes.units[whole]).all(axis=1)
        return cls.solved(station, period[whole], replace(modes[whole], units=units), planned)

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


def off_curve_warnings(station: Station, mixes: StartCases) -> Iterator[Message]:
    for index, pump in enumerate(station.pumps):
        state, off_curve = mixes.unit(station, index)
        if not off_curve.any():
            continue
        cure = label("Get the rest of its curve from the maker, or start it at a lower speed or blade angle.")
        if not is_axial(pump):
            cure = label(
                "Its discharge valve must keep it on the curve, which ends at {flow:.3g} m³/s. Or get the rest of "
                "the curve from the maker.",
                flow=state.flow[off_curve].min(),
            )
        yield urgent(
            "start.off_curve",
            "Alone, as at a start or after a trip, pump {pump} runs off the end of its curve, where its NPSH and "
            "its power are not known. {cure}",
            pump=pump.name,
            cure=cure,
        ).at(in_periods(station, np.unique(mixes.period[off_curve])))

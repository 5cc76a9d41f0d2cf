"""What a plan's own modes stand, before the shift must start another unit or close a valve.

They may run longer, and a drive or the blades may be turned up, as an operator would do unasked.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.modes import Modes
from planner.operation.mixes import full_setting
from planner.operation.season.candidates import SAME, permitted
from planner.operation.season.conditions import Conditions
from planner.operation.season.dispatch import Operation
from planner.station.station import Station
from planner.studies.risks.low_water import uncovered
from planner.text.messages import label

LIMITS = {
    "submergence": label("the impeller's submergence"),
    "cavitation": label("cavitation"),
    "motor": label("the motor's rating"),
    "head": label("the pumps' head"),
    "power": label("the power cap"),
    "flow": label("too little flow"),
}
_SETTINGS = 33
"""Tried from the planned setting to the full one."""


@dataclass(frozen=True)
class PlannedModes:
    station: Station
    period: Ints
    """Of each running mode: its row in the conditions, which has a row for each part of a period."""
    modes: Modes
    """Each of them at `settings` settings in turn, the planned one first."""
    settings: int

    @classmethod
    def of(cls, station: Station, plan: Operation) -> Self:
        """A part of a period has those of the period's modes for which it has the units."""
        parts, units = plan.conditions.by_part(), plan.modes.units
        own = plan.conditions.period_of_part[:, None] == plan.period
        part, running = np.nonzero(own & units.any(axis=1))
        served = (units[running] <= parts.available[part]).all(axis=1)
        part, running = part[served], running[served]
        count = _SETTINGS if any(pump.regulated for pump in station.pumps) else 1
        modes = plan.modes[np.repeat(running, count)]
        full, share = (
            full_setting(station, modes.units),
            np.tile(np.linspace(0, 1, count), len(running))[:, None],
        )
        speed, blade = (
            a + (b - a) * share for a, b in ((modes.speed, full.speed), (modes.blade, full.blade))
        )
        return cls(station, part, replace(modes, speed=speed, blade=blade), count)

    def _flows(self, conditions: Conditions) -> Array:
        """Each mode's greatest flow. NaN where no setting is usable."""
        period = np.repeat(self.period, self.settings)
        flow = permitted(self.station, conditions, period, self.modes)[0]
        flow[(uncovered(self.station, conditions)[period] & (self.modes.units > 0)).any(axis=1)] = np.nan
        return np.asarray(np.fmax.reduce(flow.reshape(-1, self.settings), axis=1))

    def capacity(self, conditions: Conditions) -> Array:
        """The greatest flow in each period, m³/s."""
        most = np.zeros(len(conditions))
        np.fmax.at(most, self.period, self._flows(conditions))
        return most

    def limit(self, conditions: Conditions) -> NDArray[np.str_]:
        """For each period, the first of `LIMITS` that its modes pass. Empty where they all run, and give the water."""
        period, lost = self.period, np.isnan(self._flows(conditions))
        short = self.capacity(conditions) < conditions.demand * (1 - 2 * SAME)
        # A mode that cannot run is explained at its planned setting, and a lack of flow at the full one.
        rows = self.settings * np.arange(len(period)) + np.where(lost, 0, self.settings - 1)
        duty = conditions.duty(self.station, period, self.modes[rows])
        barred = np.isnan(permitted(self.station, conditions, period, self.modes[rows])[0]) & (
            lost | short[period]
        )
        by_mode = [
            (uncovered(self.station, conditions)[period] & (self.modes.units[rows] > 0)).any(axis=1),
            barred & duty.cavitates.any(axis=1),
            barred & duty.overloaded.any(axis=1),
            barred & ~duty.exists,
            barred,
        ]
        passed = [np.bincount(period, flags, len(conditions)) > 0 for flags in by_mode]
        return np.select([*passed, short], list(LIMITS), "")

"""The water that the units' running hours stand for, at their duty points."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.outages import installed_units, unit_names
from planner.operation.season.dispatch import Operation
from planner.station.station import Station


def type_shares(station: Station, shares: Mapping[str, float]) -> Array:
    """How many units of each pump type ran, on average, from the share of the time of each unit or type."""
    of_type = dict(zip(unit_names(station), installed_units(station)[0].tolist(), strict=True))
    of_type |= {name: index for index, name in enumerate(station.pump_names)}
    return np.bincount([of_type[name] for name in shares], list(shares.values()), len(station.pumps)).astype(
        float
    )


def evenly(running: Array) -> tuple[Ints, Array]:
    """The mixes of units, and the share of the time of each, where as few as possible run together.

    This is McNaughton's wrap-around rule: the types' times are laid end to end around the clock.

    >>> units, share = evenly(np.array([1.25, 0.5]))
    >>> units.tolist(), share.tolist()
    ([[2, 0], [1, 1], [1, 0]], [0.25, 0.5, 0.25])
    """
    ends = np.concatenate([[0], running.cumsum()]).round(9)
    cuts = np.unique(np.concatenate([(ends % 1).round(9), [1]]))
    middles = np.array([(start + end) / 2 for start, end in pairwise(cuts)])
    return np.diff(np.ceil(ends - middles[:, None]), axis=1).astype(np.int64), np.diff(cuts)


@dataclass(frozen=True)
class DutyPoints:
    station: Station
    planned: Operation | None
    """It gives the speeds, blade angles and valves, which the ledger does not record."""

    def mean_flows(self, running: Array, period: Ints, lift: Array) -> Array:
        """m³/s for each row of `running`. NaN where the units have no duty at that lift."""
        mixes = [evenly(row) for row in running]
        row = np.repeat(np.arange(len(mixes)), [len(share) for _units, share in mixes])
        units, share = (np.concatenate(part) for part in zip(*mixes, strict=True))
        flow = solve_duty(self.station, self._as_planned(units, period[row]), lift[row]).flow
        if np.isnan(flow).any():
            # A drive that is set for the plan's lift would have been turned up for a higher one.
            plain = solve_duty(self.station, Modes.unregulated(self.station, units), lift[row]).flow
            flow = np.where(np.isnan(flow), plain, flow)
        return np.bincount(row, share * np.where(units.any(axis=1), flow, 0), len(running)).astype(float)

    def _as_planned(self, units: Ints, period: Ints) -> Modes:
        """Each type as the plan sets it in this period: in this same mix, or else on average."""
        modes, plan = Modes.unregulated(self.station, units), self.planned
        if plan is None:
            return modes
        hours = plan.hours.sum(axis=1)
        for row, pump in zip(*np.nonzero(units), strict=True):
            weights = hours * (plan.period == period[row]) * plan.modes.units[:, pump]
            alike = weights * (plan.modes.units == units[row]).all(axis=1)
            if weights.any():
                for name in ("speed", "blade"):
                    settings = getattr(plan.modes, name)[:, pump]
                    mean = np.average(settings, weights=alike if alike.any() else weights)
                    getattr(modes, name)[row, pump] = np.clip(mean, settings.min(), settings.max())
            if alike.any():
                modes.valve[row, pump] = np.average(plan.modes.valve[:, pump], weights=alike)
        return modes

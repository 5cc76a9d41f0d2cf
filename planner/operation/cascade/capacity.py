"""The most that a lift can pump on each day, and the power that a flow takes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.modes import Modes
from planner.operation.cascade.timeline import PAUSE, CascadeDays
from planner.operation.mixes import unit_mixes
from planner.operation.season.candidates import candidate_modes, in_service, lower_hull, permitted
from planner.operation.season.conditions import Conditions, season_conditions
from planner.station.outages import Outage
from planner.station.station import Station
from planner.supply.costing import GRID

_FAR_ABOVE = 1000
"""Asked for this many times its greatest need, a station gives all that it can."""
_POWER_SAMPLES = np.linspace(0.05, 1, 20)


@dataclass(frozen=True, eq=False)
class LiftCapacity:
    station: Station
    """With the flows that the offtakes ask of it, and no limits of water or energy."""
    days: CascadeDays

    def with_units_out(self, pump: str, units: int) -> Self:
        outages = (*self.station.outages, Outage(pump=pump, units=units))
        return replace(self, station=self.station.changed(outages=outages))

    @cached_property
    def conditions(self) -> Conditions:
        return season_conditions(self.station)

    @cached_property
    def part(self) -> Ints:
        """Of each day."""
        return self.days.parts(self.conditions)

    @cached_property
    def _parts(self) -> Conditions:
        return self.conditions.by_part()

    def near(self, flows: Array) -> list[tuple[Modes, Array]]:
        """For each part, the modes near its flow, and their shares of it."""
        known = ~np.isnan(self.station.needs_season().column("lift_m"))[self.conditions.period_of_part]
        asked = replace(self._parts, demand=flows * (known & (self._parts.lift >= 0)))
        return [(each.modes, each.share) for each in candidate_modes(self.station, asked)]

    @cached_property
    def _most(self) -> Array:
        demand = self._parts.demand
        greatest = Modes.joined(
            [modes[-1:] for modes, _ in self.near((demand > 0) * demand.max() * _FAR_ABOVE)]
        )
        return np.nan_to_num(self._parts.duty(self.station, np.arange(len(demand)), greatest).flow)

    @property
    def most_m3s(self) -> Array:
        """On each day, with the standby units. 0 where nothing is asked of it."""
        return np.where(self.part == PAUSE, 0, self._most[self.part])

    @cached_property
    def _steps(self) -> list[tuple[Array, Array]]:
        """For each part, the flows and the power from the grid of the modes that are worth running, rising."""
        mixes = Modes.unregulated(self.station, unit_mixes(self.station))
        part, row = in_service(self._parts, np.flatnonzero(self._most), mixes.units)
        found = [(part, mixes[row])]
        for share in _POWER_SAMPLES if any(pump.regulated for pump in self.station.pumps) else (1,):
            near = [modes for modes, _ in self.near(share * self._most)]
            found.append((np.repeat(np.arange(len(near)), [len(each) for each in near]), Modes.joined(near)))
        part = np.concatenate([each for each, _ in found])
        flow, power = permitted(self.station, self._parts, part, Modes.joined([each for _, each in found]))
        steps = []
        for index in range(len(self._most)):
            own = (part == index) & (flow > 0)
            flows, powers = np.append(0, flow[own]), np.append(0, power[GRID, own])
            order = np.lexsort((powers, flows))
            flows, powers = flows[order], powers[order]
            kept = powers <= np.minimum.accumulate(powers[::-1])[::-1]
            steps.append((flows[kept], powers[kept]))
        return steps

    def power_kw(self, flows: Array) -> Array:
        """For each day's flow, three rows: the power of the step below it, the mean, and that of the step above."""
        found = np.zeros((3, len(flows)))
        for index, (flow, power) in enumerate(self._steps):
            own = self.part == index
            below = flow.searchsorted(flows[own] * (1 + 1e-9), side="right") - 1
            above = flow.searchsorted(flows[own] * (1 - 1e-9)).clip(max=len(flow) - 1)
            hull = lower_hull(flow, power)
            found[:, own] = power[below], np.interp(flows[own], flow[hull], power[hull]), power[above]
        return found

"""What each offtake gets, so that every lift's order can really be kept.

The shortage is shared on steady flows. Orders come in whole units and five minutes, so a lift that is full may not
meet what the orders above it draw, or may pass a limit. Its flow is then cut by that much, and all are planned again.
"""

from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.budget import Budget
from planner.operation.cascade.balance import pumped_for, shared_offtakes, steady_flows
from planner.operation.cascade.capacity import LiftCapacity
from planner.operation.cascade.matching import Matching
from planner.operation.cascade.reaches import running_volume
from planner.operation.cascade.timeline import SLOT_S, CascadeDays
from planner.operation.season.days import SLOTS
from planner.operation.season.rationing import plan_within_limits
from planner.station.cascade import Cascade, Lift
from planner.text.messages import faults_at

_ROUNDS = 7
_FULL = 0.99
"""A lift that is asked for this share of what it may pump has none to spare."""
_CAUTION_STEPS = (0.03, 0.12, 0.3, 0.6, 1)


class Rationing:
    """Arrays have a row for each lift, and a column for each day."""

    def __init__(self, cascade: Cascade, budget: Budget) -> None:
        self.given, self.budget, self.days = cascade, budget, CascadeDays.of(cascade)
        self.cascade = cascade.changed(lifts=[_unlimited(lift) for lift in cascade.lifts])
        self.wanted = self.days.daily(cascade.offtakes_m3s)
        self.capacities, most = list[LiftCapacity](), []
        for lift, flows in enumerate(steady_flows(cascade)):
            self.capacities.append(LiftCapacity(self.cascade.station_for(lift, flows), self.days))
            with faults_at(cascade.names[lift]):
                most.append(self.capacities[-1].most_m3s)
        self.most = np.array(most)
        """What the units can pump."""
        self.allowed = self.most.copy()
        """The same, within the station's limits and with room for rounding."""
        self.limited = np.zeros((len(most), len(self.days.first)), dtype=bool)
        """For each period: whether a limit of water or energy holds the lift back."""
        self.caution = np.zeros(len(self.days))
        """At 0, the lifts' mean powers must fit under the cascade's cap together. At 1, their peaks must."""

    def offtakes(self, allowed: Array | None = None) -> Array:
        def powered(flows: Array) -> Flags:
            _below, mean, above = self.power_kw(flows).sum(axis=1)
            return np.asarray(mean + self.caution * (above - mean) <= self.cascade.max_power_kw)

        allowed = self.allowed if allowed is None else allowed
        return shared_offtakes(
            self.cascade, self.wanted, allowed, powered if self.cascade.max_power_kw else None
        )

    def matched(self) -> Matching:
        self._keep_limits()
        for tried in range(_ROUNDS):
            flows = steady_flows(self.cascade, offtakes := self.offtakes())
            full = self.days.summed((flows > _FULL * self.allowed).astype(float)) > 0
            reserved = np.zeros(flows.shape)
            if self.cascade.max_power_kw:
                below, _mean, above = self.power_kw(flows)
                fits = above.sum(axis=0) <= self.cascade.max_power_kw
                reserved = np.where(fits, above, below)
            matching = Matching(
                self.cascade, self.days, self.capacities, offtakes, full, reserved, self.budget
            )
            matching.plan_downwards()
            if tried < _ROUNDS - 1 and self._tightened(matching, 2.0**tried):
                continue
            first = dict(matching.orders)
            matching.ease()
            if any(self.excess(matching, lift).any() for lift in first):
                matching.orders = first
            break
        return matching

    def lack_m3(self, matching: Matching, lift: int) -> Array:
        """In each period, what the lift fails to pump of what is drawn. A reach may lend half of what it has."""
        reach, ends = matching.reach(lift), (self.days.first + self.days.counts) * SLOTS
        behind = (reach.balancing_m3 - running_volume(matching.orders[lift].slot_flows))[ends]
        lent = (storage.initial_m3 - storage.min_m3) / 2 if (storage := reach.lift.storage) else 0
        lack = np.diff(np.maximum(behind - lent, 0), prepend=0)
        return np.where(lack > 1e-7 * reach.balancing_m3[ends], lack, 0)

    def excess(self, matching: Matching, lift: int) -> Array:
        """In each period, the share by which the lift passes a limit of water or energy."""
        station = self.given.lifts[lift].station
        if not station.has_limits:
            return np.zeros(len(self.days.first))
        used, season = matching.orders[lift].used, station.needs_season()
        own = np.array([season.column("water_limit_m3"), season.column("energy_limit_kwh")])
        whole = np.array([station.limits.water_m3, station.limits.energy_kwh], dtype=float)
        over = np.fmax(
            1 - own / np.maximum(used, 1e-300), (1 - whole / np.maximum(used.sum(axis=1), 1e-300))[:, None]
        )
        share = np.nan_to_num(over, neginf=0).max(axis=0) * (used[0] > 0)
        return np.where(share > 1e-9, share, 0)

    def power_kw(self, flows: Array) -> Array:
        return np.stack(
            [each.power_kw(own) for each, own in zip(self.capacities, flows, strict=True)], axis=1
        )

    def _keep_limits(self) -> None:
        for lift in reversed(self.cascade.upwards):
            if not self.given.lifts[lift].station.has_limits:
                continue
            flows = steady_flows(self.cascade, self.offtakes())[lift]
            station = self.given.station_for(lift, self.days.mean_flows(volumes := self.days.volumes(flows)))
            station = station.changed(plan=station.plan.changed(accept_shortfall=0))
            with faults_at(self.cascade.names[lift]):
                self._cut(
                    lift, flows, cut := plan_within_limits(station).cut_m3 / np.maximum(volumes, 1e-300)
                )
            self.limited[lift] = cut > 0

    def _cut(self, lift: int, flows: Array, shares: Array) -> None:
        """To these flows, less a share in each period that has one."""
        share = self.days.daily(shares.clip(max=1))
        self.allowed[lift] = np.where(
            share > 0, np.minimum(flows * (1 - share), self.allowed[lift]), self.allowed[lift]
        )

    def _tightened(self, matching: Matching, margin: float) -> bool:
        days, changed, wary = self.days, False, np.zeros(len(self.days.first), dtype=bool)
        crowded = np.zeros(len(days.first), dtype=bool)
        if cap := self.cascade.max_power_kw:
            peaks = self.power_kw(matching.steady_m3s)[2].sum(axis=0)
            crowded = days.summed((peaks > cap).astype(float)) > 0
        for lift, flows in enumerate(matching.steady_m3s):
            lack, excess = self.lack_m3(matching, lift), self.excess(matching, lift)
            wary |= (lack > 0) & crowded
            lack *= ~crowded & (days.summed((flows > _FULL * self.most[lift]).astype(float)) > 0)
            rounding = self._rounding_m3[lift] / np.maximum(days.volumes(flows), 1e-300)
            share = np.maximum(lack / np.maximum(days.volumes(flows), 1e-300), excess)
            self._cut(lift, flows, (share > 0) * (share + rounding * margin / 2))
            self.limited[lift] |= excess > 0
            changed |= bool(share.any())
        further = np.take(_CAUTION_STEPS, np.searchsorted(_CAUTION_STEPS, self.caution, "right"), mode="clip")
        self.caution = np.where(days.daily(wary.astype(float)) > 0, further, self.caution)
        return changed or bool(wary.any())

    @cached_property
    def _rounding_m3(self) -> Array:
        """For each lift: what it pumps for a slot of one unit at itself and at each lift above."""
        units = [sum(pump.installed for pump in lift.station.pumps) for lift in self.cascade.lifts]
        efficiency = [lift.reach.efficiency for lift in self.cascade.lifts]
        return np.asarray(pumped_for(self.cascade) @ (self.most.max(axis=1) / units * efficiency) * SLOT_S)


def _unlimited(lift: Lift) -> Lift:
    station = lift.station.without_limits()
    return lift.changed(station=station.changed(plan=station.plan.changed(accept_shortfall=0)))

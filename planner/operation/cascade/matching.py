"""All the lifts' orders for given offtakes, with neighbours' steps matched.

From the last lifts down, each is planned for what is really drawn from its reach. Where a reach is still breached,
the lifts that draw from it give way, from the source up, and then those below follow again.
"""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.budget import Budget
from planner.operation.cascade.balance import steady_flows
from planner.operation.cascade.capacity import LiftCapacity
from planner.operation.cascade.following import SeasonCorridor, following
from planner.operation.cascade.orders import LiftOrder
from planner.operation.cascade.reaches import ReachUse, running_volume
from planner.operation.cascade.timeline import SLOT_S, CascadeDays
from planner.operation.season.days import SLOTS
from planner.operation.season.planning import plan_order
from planner.station.cascade import Cascade
from planner.supply.costing import GRID
from planner.text.messages import faults_at

_WANDER = 0.15
"""Of the reach that a lift draws from."""
_SWEEPS = 2
_WORTH_A_SWEEP = 0.8
"""Another sweep follows one that leaves less than this share of the breaches."""


@dataclass(eq=False)
class Matching:
    cascade: Cascade
    """Its stations have no limits of water or energy: the offtakes are cut to those already."""
    days: CascadeDays
    capacities: list[LiftCapacity]
    offtakes_m3s: Array
    """For each lift and day."""
    full: Flags
    """For each lift and period: whether it has no water to spare."""
    reserved_kw: Array
    """For each lift and day: its part of the cascade's power cap, until it has an order."""
    budget: Budget
    orders: dict[int, LiftOrder] = field(default_factory=dict)

    @cached_property
    def steady_m3s(self) -> Array:
        return steady_flows(self.cascade, self.offtakes_m3s)

    def reach(self, lift: int) -> ReachUse:
        drawn = self.days.by_slot(self.offtakes_m3s[lift])
        drawn += sum(self.orders[each].slot_flows for each in self.cascade.next_lifts(lift))
        return ReachUse(self.cascade.lifts[lift], self.days, drawn, self.steady_m3s[lift])

    def breach_m3(self, lift: int) -> float:
        return float(self.reach(lift).breaches(self.orders[lift].slot_flows).sum())

    def power_kw(self, lift: int) -> Array:
        """From the grid, in each slot."""
        if (order := self.orders.get(lift)) is None:
            return np.repeat(self.reserved_kw[lift], SLOTS)
        return np.asarray(order.power[GRID, order.rows].ravel())

    def plan_downwards(self) -> None:
        for lift in self.budget.over(self.cascade.upwards[::-1]):
            drawn = self.reach(lift).drawn_m3s.reshape(-1, SLOTS).sum(axis=1) * SLOT_S
            flows = self.days.mean_flows(self.days.summed(drawn)) / self.cascade.lifts[lift].reach.efficiency
            station = self.cascade.station_for(lift, flows * (self.days.summed(self.steady_m3s[lift]) > 0))
            with faults_at(self.cascade.names[lift]):
                self.orders[lift] = LiftOrder.of(plan_order(station), self.days)
            self._follow(lift)

    def ease(self) -> None:
        """The orders with the least breaches are kept."""
        lifts, feeders = self.cascade.upwards, self.cascade.feeders
        best = sum(map(self.breach_m3, lifts)), dict(self.orders)
        for _ in range(_SWEEPS):
            if not (before := best[0]):
                break
            for lift in lifts:
                if (feeder := feeders[lift]) is not None and self.breach_m3(feeder):
                    self._follow(lift, feeder, gives_way=True)
            for lift in reversed(lifts):
                if self.breach_m3(lift):
                    self._follow(lift, feeders[lift])
            best = min(best, (sum(map(self.breach_m3, lifts)), dict(self.orders)), key=lambda each: each[0])
            if best[0] > _WORTH_A_SWEEP * before:
                break
        self.orders = best[1]

    def _follow(self, lift: int, feeder: int | None = None, gives_way: bool = False) -> None:
        """With `feeder`, that reach bounds it too. In a conflict, its own reach holds unless it `gives_way`."""
        reach, order, cascade = self.reach(lift), self.orders[lift], self.cascade
        bounds, levels = reach.filling_bounds(), [np.diff(reach.balancing_m3) / SLOT_S]
        most_m3s = np.full(order.rows.size, np.inf)
        if feeder is not None:
            suction, fed = self.reach(feeder), self.orders[feeder].slot_flows
            other = suction.drawing_bounds(fed, order.slot_flows)
            first, second = (other, bounds) if gives_way else (bounds, other)
            bounds = np.clip(second[0], *first), np.clip(second[1], *first)
            levels.append(np.diff(suction.gain(fed) + running_volume(order.slot_flows)) / SLOT_S)
            most_m3s = levels[-1] + suction.most_outflow_m3s
        most_kw = np.full(order.rows.size, cascade.max_power_kw or np.inf)
        if cascade.max_power_kw:
            most_kw -= sum(self.power_kw(each) for each in range(len(cascade.lifts)) if each != lift)
        steady, first_days = self.steady_m3s[lift], self.days.first
        differs = np.abs(steady - self.days.daily(steady[first_days])) > 1e-9 * steady.max()
        below = cascade.feeders[lift]
        drawn_from = None if below is None else cascade.lifts[below].storage
        corridor = SeasonCorridor(
            reach.balancing_m3,
            *bounds,
            least_m3s=levels[0] - reach.most_outflow_m3s / reach.lift.reach.efficiency,
            most_m3s=most_m3s,
            most_kw=most_kw.clip(min=0),
            exact=self.full[cascade.route(lift)].sum(axis=0) > 0,
            uneven=self.days.summed(differs.astype(float)) > 0,
            may_wander=_WANDER * (drawn_from.max_m3 - drawn_from.min_m3) if drawn_from else np.inf,
            levels_m3s=np.array(levels),
        )
        done = partial(self.budget.check, len(self.orders) / (len(cascade.lifts) + 1))
        self.orders[lift] = following(order, self.capacities[lift], corridor, done)

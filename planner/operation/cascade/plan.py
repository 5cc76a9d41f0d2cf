"""A cascade's plan for the season: each lift's order, its reach, what its water costs, and what holds it back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.operation.budget import Budget
from planner.operation.cascade.balance import steady_flows
from planner.operation.cascade.matching import Matching
from planner.operation.cascade.plan_warnings import cascade_warnings, lift_warnings
from planner.operation.cascade.rationing import Rationing
from planner.operation.cascade.unit_loss import unit_losses
from planner.operation.cascade.unit_slips import unit_slips
from planner.operation.season.days import Day
from planner.operation.season.dispatch import shortfall
from planner.operation.season.plan import SeasonPlan, tabulated
from planner.operation.season.planning import Planning
from planner.station.cascade import Cascade
from planner.station.station import Station
from planner.text.messages import Message, faults_at, refuse

ByCurrency = dict[str, float]
"""By currency. Amounts in different currencies are never added."""


@dataclass(frozen=True)
class ReachResult:
    """As the orders are followed. The volumes are those that it would hold if nothing spilled and nothing lacked."""

    needed_m3: float
    """From its least volume to its greatest."""
    needed_at_start_m3: float
    """Of that, what must be in it as the season begins."""
    gain_m3: float
    """Over the season."""
    overflow_m3: float
    dry_m3: float
    """The most by which it passes its stated volumes."""


@dataclass(frozen=True, eq=False)
class LiftSeason:
    name: str
    station: Station
    """With the flows that the offtakes ask of it."""
    plan: SeasonPlan
    periods: pd.DataFrame
    """flow_m3s (steady, after any cut), capacity_m3s (on the worst day), load (its need over that), offtake_demand_m3,
    offtake_m3, offtake_shortfall_m3, loss_m3, kwh_per_1000_m3, and the reach's least_gain_m3, most_gain_m3,
    overflow_m3 and dry_m3."""
    kwh_per_1000_m3: float
    cost_per_m3: ByCurrency
    period_costs_per_m3: dict[str, Array]
    """These three are of water delivered from its reach, with all the lifts below and their losses."""
    reach: ReachResult

    @property
    def currency(self) -> str:
        return self.station.tariff.currency.strip()


@dataclass(frozen=True)
class Bottleneck:
    period: str
    lift: str | None
    """None where nothing is pumped, or where the cascade's power cap is the cause."""
    load: float
    """The lift's need over the most that it may pump. Above 1 it is short."""
    cause: Literal["units", "limit", "power_cap"] | None
    """Of the shortfall, if there is one."""
    shortfall_m3: float


@dataclass(frozen=True)
class CascadeTotals:
    demand_m3: float
    delivered_m3: float
    shortfall_m3: float
    """These three are at the offtakes."""
    pumped_m3: float
    """From the source."""
    loss_m3: float
    energy_kwh: float
    peak_kw: float
    """Of all the lifts at one time."""
    costs: ByCurrency
    starts: int

    @property
    def cost(self) -> float:
        """NaN where the lifts pay in different currencies."""
        return next(iter(self.costs.values())) if len(self.costs) == 1 else np.nan


@dataclass(frozen=True, eq=False)
class CascadePlan:
    lifts: list[LiftSeason]
    total: CascadeTotals
    bottlenecks: list[Bottleneck]
    warnings: tuple[Message, ...]
    _rationing: Rationing = field(repr=False)
    _matching: Matching = field(repr=False)

    @cached_property
    def unit_losses(self) -> pd.DataFrame:
        """For each pump type of each lift: lift, pump, and the m³ that the offtakes lose with one unit out all
        season (lost_m3; and by period, periods_m3) and with two (two_lost_m3)."""
        return unit_losses(self._rationing)

    def daily_offtakes_m3s(self, lift: int, period: int) -> Array:
        """They differ only where an outage of some days cuts them."""
        return np.asarray(self._matching.offtakes_m3s[lift, self._matching.days.within(period)])

    def reach_gains(self, lift: int) -> Array:
        """What its reach holds more than at the start, m³, at each slot's edge."""
        return self._matching.reach(lift).gain(self._matching.orders[lift].slot_flows)


@dataclass(frozen=True, kw_only=True)
class _LiftPlanning(Planning):
    water: dict[str, list[float]]
    """Its demand and its shortfall, which are the offtakes' and do not count what a reach lends."""

    @cached_property
    def worked(self) -> list[list[Day]]:
        return self.order.days

    def by_period(self) -> dict[str, list[float]]:
        return super().by_period() | self.water


def plan_cascade(cascade: Cascade, budget: Budget | None = None) -> CascadePlan:
    """Plan every lift for the season. A shortage, or a reach that is too small, is an answer with a warning."""
    rationing = Rationing(cascade, budget or Budget())
    refuse(unit_slips(rationing))
    matching, planned = rationing.matched(), dict[int, LiftSeason]()
    for lift in cascade.upwards:
        feeder = cascade.feeders[lift]
        planned[lift] = _lift_plan(rationing, matching, lift, None if feeder is None else planned[feeder])
    lifts = [planned[lift] for lift in sorted(planned)]
    found = CascadePlan(
        lifts, _totals(cascade, lifts, matching), _bottlenecks(rationing, lifts), (), rationing, matching
    )
    return replace(found, warnings=tuple(cascade_warnings(cascade, found, rationing, matching)))


def _lift_plan(rationing: Rationing, matching: Matching, lift: int, feeder: LiftSeason | None) -> LiftSeason:
    days, given, order = rationing.days, rationing.given.lifts[lift], matching.orders[lift]
    station, reach = (
        rationing.given.station_for(lift, steady_flows(rationing.given)[lift]),
        matching.reach(lift),
    )
    (least, most), (over, dry, _fast) = reach.extremes(order.slot_flows), reach.breaches(order.slot_flows)
    need = days.daily(station.needs_season().column("flow_m3s"))
    pumped, demand, aim = order.used[0], days.volumes(need), days.volumes(matching.steady_m3s[lift])
    is_short = (shortfall(demand, aim) > 0) | (rationing.lack_m3(matching, lift) > 0)
    laid = order.season_order(replace(order.conditions, demand=days.mean_flows(pumped)), most - least)
    water = {"demand_m3": demand.tolist(), "shortfall_m3": (is_short * shortfall(demand, pumped)).tolist()}
    planning = _LiftPlanning(order.station, order.alone.ideal, laid, laid, water=water)
    # A lift of which nothing is asked has its heads weighed by time.
    with faults_at(given.name):
        weighed = (
            station
            if demand.any()
            else rationing.given.station_for(
                lift, (station.needs_season().column("lift_m") >= 0).astype(float)
            )
        )
        plan = tabulated(weighed, planning, {}, tuple(lift_warnings(given.station, planning)))

    def carried(own: Array, below: Array | float) -> Array:
        """For a m³ from its reach in each period. One in which it stands has the season's, for stored water."""
        per_m3 = np.divide(
            own, pumped, out=np.full(len(own), own.sum() / (pumped.sum() or np.nan)), where=pumped > 0
        )
        return np.asarray((per_m3 + below) / given.reach.efficiency)

    def mean(by_period: Array) -> float:
        return float(np.average(by_period, weights=pumped)) if pumped.any() else np.nan

    kwh = carried(
        1000 * plan.periods["energy_kwh"].to_numpy(),
        feeder.periods["kwh_per_1000_m3"].to_numpy() if feeder else 0,
    )
    below, currency = feeder.period_costs_per_m3 if feeder else {}, station.tariff.currency.strip()
    costs = {
        name: carried(plan.periods["cost"].to_numpy() * (name == currency), below.get(name, 0))
        for name in dict.fromkeys([*below, currency])
    }
    wanted, drawn = days.volumes(rationing.wanted[lift]), days.volumes(matching.offtakes_m3s[lift])
    capacity, allowed = (
        np.minimum.reduceat(np.where(need > 0, daily[lift], np.inf), days.first)
        for daily in (rationing.most, rationing.allowed)
    )
    with np.errstate(divide="ignore"):
        load = days.mean_flows(demand) / np.where(rationing.limited[lift], allowed, capacity)
    periods = pd.DataFrame(
        {
            "flow_m3s": days.mean_flows(aim),
            "capacity_m3s": np.where(np.isinf(capacity), np.nan, capacity),
            "load": load,
            "offtake_demand_m3": wanted,
            "offtake_m3": drawn,
            "offtake_shortfall_m3": shortfall(wanted, drawn),
            "loss_m3": pumped * (1 - given.reach.efficiency),
            "kwh_per_1000_m3": kwh,
            "least_gain_m3": least,
            "most_gain_m3": most,
            "overflow_m3": over,
            "dry_m3": dry,
        }
    )
    gain = float(reach.gain(order.slot_flows)[-1])
    result = ReachResult(
        float(most.max() - least.min()), abs(float(least.min())), gain, float(over.max()), float(dry.max())
    )
    unit_costs = {name: mean(each) for name, each in costs.items()}
    return LiftSeason(given.name, station, plan, periods, mean(kwh), unit_costs, costs, result)


def _totals(cascade: Cascade, lifts: list[LiftSeason], matching: Matching) -> CascadeTotals:
    def summed(column: str) -> float:
        return float(sum(lift.periods[column].sum() for lift in lifts))

    costs: ByCurrency = {}
    for lift in lifts:
        costs[lift.currency] = costs.get(lift.currency, 0) + lift.plan.total.cost
    firsts = (lift for lift, feeder in zip(lifts, cascade.feeders, strict=True) if feeder is None)
    return CascadeTotals(
        demand_m3=summed("offtake_demand_m3"),
        delivered_m3=summed("offtake_m3"),
        shortfall_m3=summed("offtake_shortfall_m3"),
        pumped_m3=sum(lift.plan.total.delivered_m3 for lift in firsts),
        loss_m3=summed("loss_m3"),
        energy_kwh=sum(lift.plan.total.energy_kwh for lift in lifts),
        peak_kw=float(np.max(sum(map(matching.power_kw, range(len(lifts)))))),
        costs=costs,
        starts=sum(lift.plan.total.starts for lift in lifts),
    )


def _bottlenecks(rationing: Rationing, lifts: list[LiftSeason]) -> list[Bottleneck]:
    """The lift with the greatest load. In a shortage, of those that give all they may."""
    days, found = rationing.days, []
    loads = np.array([lift.periods["load"] for lift in lifts])
    flows = steady_flows(rationing.cascade, rationing.offtakes())
    binding = (
        days.summed(
            ((flows >= rationing.allowed * (1 - 1e-6)) & (days.daily(loads.clip(max=1)) > 0)).astype(float)
        )
        > 0
    )
    lost = np.sum([lift.periods["offtake_shortfall_m3"] for lift in lifts], axis=0)
    for period, name in enumerate(rationing.cascade.season.names):
        load, short = loads[:, period], float(lost[period])
        if short and not binding[:, period].any():
            found.append(Bottleneck(name, None, np.nan, "power_cap", short))
            continue
        lift = int(np.where(binding[:, period] | (not short), load, 0).argmax())
        cause: Literal["units", "limit"] = "limit" if rationing.limited[lift, period] else "units"
        found.append(
            Bottleneck(
                name,
                lifts[lift].name if load[lift] else None,
                float(load[lift]),
                cause if short else None,
                short,
            )
        )
    return found

"""From a station to its order: the ideal dispatch, laid on the clock, beside what good practice would do."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.budget import Budget
from planner.operation.season.conditions import season_conditions
from planner.operation.season.days import Day
from planner.operation.season.dispatch import Dispatch, dispatch, shortfall
from planner.operation.season.last_day import canal_storage, days_as_worked
from planner.operation.season.order import SeasonOrder, lay_out
from planner.operation.season.practices import good_practice
from planner.operation.season.rota import SeasonRota, season_rota
from planner.operation.season.timetable import COST_TIE
from planner.station.station import Station


@dataclass(frozen=True)
class Totals:
    demand_m3: float
    delivered_m3: float
    shortfall_m3: float
    energy_kwh: float
    peak_kw: float
    cost: float
    demand_charge: float
    """The part of the cost that is paid for the months' peaks."""
    ideal_cost: float
    """What it would cost with no least run or rest, and no rounding."""
    starts: int


@dataclass(frozen=True)
class Cut:
    """For each period of a plan that limits hold back: its need, and its water and energy without the limits."""

    need_m3: Array
    unlimited_m3: Array
    unlimited_kwh: Array


@dataclass(frozen=True)
class Planning:
    station: Station
    """After a cut, it asks only for the water that the limits leave."""
    ideal: Dispatch
    order: SeasonOrder
    good_practice: SeasonOrder
    cut: Cut | None = None

    @property
    def cut_m3(self) -> Array:
        """The part of each period's shortfall that a limit causes."""
        given = self.order.operation.accounts.delivered_m3
        if self.cut is None:
            return np.zeros(len(given))
        return shortfall(np.minimum(self.cut.need_m3, self.cut.unlimited_m3), given)

    @cached_property
    def worked(self) -> list[list[Day]]:
        return days_as_worked(self.station, self.order)

    @cached_property
    def rota(self) -> SeasonRota:
        return season_rota(self.station, self.order, self.worked)

    @cached_property
    def canal_storage_m3(self) -> Array:
        return canal_storage(self.order, self.worked)

    def by_period(self) -> dict[str, list[float]]:
        """The fields of `Totals`."""
        own = {"ideal_cost": self.ideal.operation.accounts.cost, "starts": self.order.starts.sum(axis=1)}
        accounts = self.order.operation.accounts
        if self.cut:
            need = self.cut.need_m3
            own |= {"demand_m3": need, "shortfall_m3": shortfall(need, accounts.delivered_m3)}
        return {
            each.name: (own[each.name] if each.name in own else getattr(accounts, each.name)).tolist()
            for each in fields(Totals)
        }

    @property
    def total(self) -> Totals:
        sums = {
            name: (max if name == "peak_kw" else sum)(values) for name, values in self.by_period().items()
        }
        return Totals(**sums)  # type: ignore[arg-type]


def plan_order(station: Station, budget: Budget | None = None) -> Planning:
    """For all the demand. `rationing` keeps the limits of water and energy."""
    return order_for(station, dispatch(station, season_conditions(station), budget), budget)


def order_for(station: Station, ideal: Dispatch, budget: Budget | None = None) -> Planning:
    conditions = ideal.operation.conditions
    order = lay_out(station, ideal, ideal.allowed, budget=budget)
    usual = [good_practice(each) for each in ideal.near]
    same = len(conditions.supply.factors) == 1 and all(
        np.array_equal(one.share, other.share) for one, other in zip(usual, ideal.allowed, strict=True)
    )
    practice = order if same else lay_out(station, ideal, usual, conditions.supply.flat(), budget)
    return Planning(station, ideal, practice if _better(practice, order) else order, practice)


def _better(one: SeasonOrder, other: SeasonOrder) -> bool:
    """Rounding can undo a small gain over good practice."""
    tie = COST_TIE if one.starts.sum() > other.starts.sum() else 1e-9
    return (
        one.cost_with_starts < other.cost_with_starts * (1 - tie)
        and len(one.broken) <= len(other.broken)
        and one.extra_starts <= other.extra_starts
    )

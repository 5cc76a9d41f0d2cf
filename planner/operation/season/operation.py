"""A season's operation as arrays: the optimizer's choice, replayed through the duty solver and the tariff."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.budget import Budget
from planner.operation.season.candidates import SAME, period_choices
from planner.operation.season.conditions import Conditions
from planner.operation.season.hours import cheapest_hours
from planner.station.station import Station
from planner.supply.costing import price_classes


@dataclass(frozen=True)
class Accounts:
    """A figure for each period."""

    demand_m3: Array
    delivered_m3: Array
    shortfall_m3: Array
    energy_kwh: Array
    peak_kw: Array
    energy_cost: Array
    demand_charge: Array

    @property
    def cost(self) -> Array:
        return self.energy_cost + self.demand_charge


@dataclass(frozen=True)
class Operation:
    """A row for each mode that a period uses, all stopped included."""

    period: Ints
    modes: Modes
    hours: Array
    """A day, in each price class."""
    duty: Duty
    accounts: Accounts


def operate(station: Station, conditions: Conditions, budget: Budget | None = None) -> Operation:
    """The least shortfall, then the least cost, then the fewest modes."""
    station.needs_price()
    chosen = cheapest_hours(period_choices(station, conditions, budget), conditions, station.tariff)
    period = np.repeat(np.arange(len(conditions)), [len(hours) for _, hours in chosen])
    hours = np.concatenate([hours for _, hours in chosen])
    used = hours.sum(axis=1) > 0
    period, hours, modes = period[used], hours[used], Modes.joined([each.modes for each, _ in chosen])[used]
    duty = solve_duty(station, modes, conditions.lift[period], conditions.lower_level[period])
    return Operation(
        period, modes, hours, duty, account(station, conditions, period, hours, duty.flow, duty.power_kw)
    )


def account(
    station: Station, conditions: Conditions, period: Ints, hours: Array, flow: Array, power: Array
) -> Accounts:
    """Water, energy and money of any way of running. Every cost of a season comes from here."""

    def total(daily: Array) -> Array:
        return np.bincount(period, daily, len(conditions)) * conditions.days

    prices = station.needs_price() * price_classes(station.tariff).factor
    demand = conditions.demand * conditions.days * SECONDS_A_DAY
    delivered = total(flow * hours.sum(axis=1) * 3600)
    peak = np.zeros(len(conditions))
    np.maximum.at(peak, period, power)
    return Accounts(
        demand_m3=demand,
        delivered_m3=delivered,
        shortfall_m3=np.where(delivered < demand * (1 - 2 * SAME), demand - delivered, 0),
        energy_kwh=total(power * hours.sum(axis=1)),
        peak_kw=peak,
        energy_cost=total(power * (hours @ prices)),
        demand_charge=conditions.months.charges(peak, station.tariff.demand_charge),
    )

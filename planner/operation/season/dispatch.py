"""A season's least-cost dispatch, as arrays: the optimizer's choice, replayed through the duty solver and billed."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.budget import Budget
from planner.operation.mixes import power_by_type
from planner.operation.season.candidates import SAME, candidate_modes
from planner.operation.season.conditions import Conditions
from planner.operation.season.hours import cheapest_hours
from planner.station.station import Station
from planner.supply.costing import SeasonBill


@dataclass(frozen=True)
class Accounts(SeasonBill):
    """Each period's water, beside its bill."""

    demand_m3: Array
    delivered_m3: Array
    shortfall_m3: Array


@dataclass(frozen=True)
class Operation:
    """A row for each mode that a period uses, all stopped included."""

    conditions: Conditions
    period: Ints
    modes: Modes
    hours: Array
    """A day, in each price class."""
    duty: Duty
    accounts: Accounts

    @property
    def standby(self) -> Ints:
        """How many standby units run in each mode."""
        return self.conditions.standby_in(self.period, self.modes.units)


def operate(station: Station, conditions: Conditions, budget: Budget | None = None) -> Operation:
    """The least shortfall, then the least cost, then the fewest modes."""
    chosen = cheapest_hours(candidate_modes(station, conditions, budget), conditions.supply)
    period = np.repeat(np.arange(len(conditions)), [len(hours) for _, hours in chosen])
    hours = np.concatenate([hours for _, hours in chosen])
    used = hours.sum(axis=1) > 0
    period, hours, modes = period[used], hours[used], Modes.joined([each.modes for each, _ in chosen])[used]
    duty = solve_duty(station, modes, conditions.lift[period], conditions.lower_level[period])
    accounts = account(conditions, period, hours, duty.flow, power_by_type(station, modes, duty))
    return Operation(conditions, period, modes, hours, duty, accounts)


def account(conditions: Conditions, period: Ints, hours: Array, flow: Array, power: Array) -> Accounts:
    """Of any way of running. `power` has a column for each pump type."""
    demand = conditions.demand * conditions.days * SECONDS_A_DAY
    delivered = np.bincount(period, flow * hours.sum(axis=1) * 3600, len(conditions)) * conditions.days
    return Accounts(
        **vars(conditions.supply.bill(period, hours, conditions.supply.metered(power))),
        demand_m3=demand,
        delivered_m3=delivered,
        shortfall_m3=np.where(delivered < demand * (1 - 2 * SAME), demand - delivered, 0),
    )

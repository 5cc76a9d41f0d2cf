"""A season's least-cost dispatch, with no run limits and no rounding; and the replay and bill of any dispatch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.duty import Duty
from planner.hydraulics.modes import Modes
from planner.operation.budget import Budget
from planner.operation.mixes import power_by_type
from planner.operation.season.candidates import SAME, CandidateModes, candidate_modes
from planner.operation.season.conditions import Conditions
from planner.operation.season.hours import cheapest_hours, under_best_peaks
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
    """A row for each mode that a period uses, all stopped included, in rising order of flow."""

    conditions: Conditions
    period: Ints
    modes: Modes
    hours: Array
    """A day, in each price class: the mean over the period."""
    duty: Duty
    standby: Ints
    """How many standby units run in each mode, at most."""
    accounts: Accounts
    part_flow: Array
    """The mean flow in each of the conditions' parts."""


@dataclass(frozen=True)
class Dispatch:
    """The lists have an entry for each part of a period. Their shares are of the flow that is aimed at."""

    aims: Array
    """That flow, over the demand."""
    near: list[CandidateModes]
    """The modes near the demand."""
    allowed: list[CandidateModes]
    """Those of them that keep under the months' best peaks."""
    operation: Operation


def operate(station: Station, conditions: Conditions, budget: Budget | None = None) -> Operation:
    return dispatch(station, conditions, budget).operation


def dispatch(station: Station, conditions: Conditions, budget: Budget | None = None) -> Dispatch:
    """The least shortfall, then the least cost, then the fewest modes."""
    parts = conditions.by_part()
    near = candidate_modes(station, parts, budget)
    aims = np.array([accepted_share(each, station.plan.accept_shortfall) for each in near])
    aims *= _making_up(conditions, near, station.plan.flow_band, station.plan.accept_shortfall)
    if (aims != 1).any():
        near = candidate_modes(station, replace(parts, demand=parts.demand * aims), budget)
    allowed = under_best_peaks(near, parts.supply)
    chosen = [(each.modes, hours) for each, hours in cheapest_hours(allowed, parts.supply)]
    return Dispatch(aims, near, allowed, replayed(station, conditions, chosen)[0])


def accepted_share(candidates: CandidateModes, shortfall: float) -> float:
    """The share of the demand to aim at. Water is given up only where a steady mode then spares a unit."""
    if not shortfall or not len(below := candidates.share[candidates.share <= 1]):
        return 1.0
    return float(below[-1]) if below[-1] >= 1 - shortfall and candidates.share[-1] > 1 else 1.0


def _making_up(conditions: Conditions, near: list[CandidateModes], band: float, accepted: float) -> Array:
    """By what factor each part pumps more, for what the period lacks on an outage's days.

    Only a lack within the flow band is made up. A greater one harms the crops on those days, and stays a shortfall.
    """
    period, days = conditions.period_of_part, np.array([part.days for part in conditions.parts])
    lack = 1 - np.array([each.share[-1] for each in near])
    owed = np.bincount(period, days * lack * ((lack > SAME) & (lack <= band)))
    owed *= owed > accepted * conditions.days
    spare = np.bincount(period, days * (lack <= SAME))
    return np.where(lack <= SAME, 1 + np.minimum(owed / np.maximum(spare, SAME), band)[period], 1)


def replayed(
    station: Station, conditions: Conditions, chosen: Sequence[tuple[Modes, Array]]
) -> tuple[Operation, list[Ints]]:
    """From each part's modes and their hours a day. Also gives the row that each of those modes became, or −1."""
    sizes = [len(modes) for modes, _ in chosen]
    part, hours = np.repeat(np.arange(len(chosen)), sizes), np.concatenate([hours for _, hours in chosen])
    used, parts = np.flatnonzero(hours.sum(axis=1) > 0), conditions.by_part()
    part, hours, modes = part[used], hours[used], Modes.joined([modes for modes, _ in chosen])[used]
    period, standby = conditions.period_of_part[part], parts.standby_in(part, modes.units)
    duty, row = conditions.duty(station, period, modes), np.full(sum(sizes), -1)
    row[used] = np.arange(len(used))
    part_flow = np.bincount(part, duty.flow * hours.sum(axis=1) / 24, len(chosen)).astype(float)
    if parts is not conditions:
        # The parts of a period may use the same mode, which is then listed once.
        keys = np.column_stack([period, duty.flow, modes.units, modes.speed * (modes.units > 0)]).round(9)
        _, first, row[used] = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        weighed, needed = hours * (parts.days[part] / conditions.days[period])[:, None], standby
        hours, standby = np.zeros(hours[first].shape), np.zeros(len(first), dtype=np.int64)
        np.add.at(hours, row[used], weighed)
        np.maximum.at(standby, row[used], needed)
        period, modes, duty = period[first], modes[first], duty[first]
    accounts = account(conditions, period, hours, duty.flow, power_by_type(station, modes, duty))
    operation = Operation(conditions, period, modes, hours, duty, standby, accounts, part_flow)
    return operation, np.split(row, np.cumsum(sizes)[:-1])


def account(conditions: Conditions, period: Ints, hours: Array, flow: Array, power: Array) -> Accounts:
    """Of any way of running. `power` has a column for each pump type."""
    demand = conditions.demand * conditions.days * SECONDS_A_DAY
    delivered = np.bincount(period, flow * hours.sum(axis=1) * 3600, len(conditions)) * conditions.days
    return Accounts(
        **vars(conditions.supply.bill(period, hours, conditions.supply.metered(power))),
        demand_m3=demand,
        delivered_m3=delivered,
        shortfall_m3=shortfall(demand, delivered),
    )


def shortfall(demand: Array, delivered: Array) -> Array:
    return np.where(delivered < demand * (1 - 2 * SAME), demand - delivered, 0)

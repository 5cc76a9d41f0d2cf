"""The season plan: which units run in each period, for how long, and at what cost."""

from dataclasses import dataclass, field, fields

import numpy as np
import pandas as pd

from planner.hydraulics.explain import assumptions
from planner.hydraulics.heads import Heads, station_heads
from planner.operation.budget import Budget
from planner.operation.season.conditions import season_conditions
from planner.operation.season.dispatch import Accounts, Operation, operate
from planner.operation.season.plan_warnings import plan_warnings
from planner.operation.season.practices import Saving, savings
from planner.operation.season.timetable import day_timetable
from planner.station.station import Station
from planner.station.tariff import clock
from planner.text.messages import Message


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


@dataclass(frozen=True, eq=False)
class SeasonPlan:
    heads: Heads
    total: Totals
    periods: pd.DataFrame
    """period, days, and the fields of Totals."""
    modes: pd.DataFrame
    """A row for each running mode of each period: period_index, period, units, speed, blade_angle_deg (each by
    pump name), hours, hours_per_day, times (pairs of clock times), flow_m3s, power_kw."""
    duties: pd.DataFrame
    """One unit's duty, for each pump type in each mode: mode_index, period, pump, units, speed, blade_angle_deg,
    flow_m3s, head_m, efficiency, shaft_kw, npsh_required_m, npsh_available_m."""
    savings: dict[str, Saving]
    """Against "whole_units" and "throttled"."""
    warnings: tuple[Message, ...]
    _operation: Operation = field(repr=False)
    """The arrays behind the tables, for the working. No part of the public result."""


def plan_season(station: Station) -> SeasonPlan:
    """Plan the season at least cost. A shortfall is an answer, with a warning that says why."""
    return plan_within(station, Budget())


def plan_within(station: Station, budget: Budget) -> SeasonPlan:
    conditions = season_conditions(station)
    heads = station_heads(station)
    operation = operate(station, conditions, budget)
    saved, notes = savings(station, operation)
    periods = heads.periods[["period", "days"]].assign(
        **{each.name: getattr(operation.accounts, each.name) for each in fields(Totals)}
    )
    return SeasonPlan(
        heads=heads,
        total=totals(operation.accounts),
        periods=periods,
        modes=_mode_table(station, operation),
        duties=_duty_table(station, operation),
        savings=saved,
        warnings=(
            *plan_warnings(station, operation),
            *station.remarks,
            *assumptions(station),
            *notes,
        ),
        _operation=operation,
    )


def totals(accounts: Accounts) -> Totals:
    sums = {each.name: float(getattr(accounts, each.name).sum()) for each in fields(Totals)}
    return Totals(**sums | {"peak_kw": float(accounts.peak_kw.max())})


def _mode_table(station: Station, operation: Operation) -> pd.DataFrame:
    conditions, names = operation.conditions, station.needs_season().names
    rows = []
    for period in range(len(conditions)):
        first, last = np.searchsorted(operation.period, [period, period + 1]).tolist()
        day = day_timetable(operation.hours[first:last], conditions.supply.class_of_minute)
        for row in range(first, last):
            units, speed, blade = operation.modes.by_name(station, row)
            hours = float(operation.hours[row].sum())
            times = tuple((clock(start), clock(end)) for start, end, mode in day if mode == row - first)
            if units:
                figures = (hours * conditions.days[period], hours, times, operation.duty.flow[row])
                rows.append(
                    (period, names[period], units, speed, blade, *figures, operation.duty.power_kw[row])
                )
    columns = "period_index period units speed blade_angle_deg hours hours_per_day times flow_m3s power_kw"
    return pd.DataFrame(rows, columns=columns.split())


def _duty_table(station: Station, operation: Operation) -> pd.DataFrame:
    modes, duty = operation.modes, operation.duty
    row, pump = at = np.nonzero(modes.units)
    return pd.DataFrame(
        {
            "mode_index": np.unique(row, return_inverse=True)[1],
            "period": np.array(station.needs_season().names)[operation.period[row]],
            "pump": np.array(station.pump_names)[pump],
            "units": modes.units[at],
            "speed": modes.speed[at],
            "blade_angle_deg": modes.blade[at],
            "flow_m3s": duty.unit_flow[at],
            "head_m": duty.head[at],
            "efficiency": duty.efficiency[at],
            "shaft_kw": duty.shaft_kw[at],
            "npsh_required_m": duty.npsh_required[at],
            "npsh_available_m": duty.npsh_available[at],
        }
    )


def season_totals(station: Station) -> Totals:
    return totals(operate(station, season_conditions(station)).accounts)

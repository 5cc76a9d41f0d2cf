"""The season plan: which units run in each period, when, and at what cost."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from planner.hydraulics.explain import assumptions
from planner.hydraulics.heads import Heads, station_heads
from planner.operation.budget import Budget
from planner.operation.season.days import Day, slot_time, stretches
from planner.operation.season.dispatch import Operation
from planner.operation.season.limit_warnings import limit_warnings
from planner.operation.season.order import SeasonOrder
from planner.operation.season.order_warnings import order_warnings
from planner.operation.season.plan_warnings import plan_warnings
from planner.operation.season.planning import Planning, Totals, plan_order
from planner.operation.season.practices import Saving, savings
from planner.operation.season.rationing import plan_within_limits
from planner.operation.season.rota import SeasonRota
from planner.operation.season.suction_warnings import suction_warnings
from planner.station.station import Station
from planner.text.messages import Message


@dataclass(frozen=True, eq=False)
class SeasonPlan:
    heads: Heads
    total: Totals
    periods: pd.DataFrame
    """period, days, the fields of Totals, canal_storage_m3, and cut_m3: the part of the shortfall that a limit
    causes."""
    modes: pd.DataFrame
    """A row for each running mode of each period: period_index, period, units, speed, blade_angle_deg (each by
    pump name), hours, hours_per_day (their mean), times (pairs of clock times, on the commonest day on which it
    runs), flow_m3s, power_kw, valved_flow_m3s (of one unit, by pump name)."""
    duties: pd.DataFrame
    """One unit's duty, for each pump type in each mode: mode_index, period, pump, units, speed, blade_angle_deg,
    flow_m3s, head_m, efficiency, shaft_kw, npsh_required_m, npsh_available_m, valve_loss_m."""
    day_plans: list[list[dict[str, Any]]]
    """For each period, its kinds of day: `days` (their numbers, from 1) and `runs`. A run has from, to, and its
    mode's units, speed, blade_angle_deg, valved_flow_m3s, flow_m3s and power_kw."""
    savings: dict[str, Saving]
    """Against "good_practice", "whole_units" and "throttled"."""
    warnings: tuple[Message, ...]
    _planning: Planning = field(repr=False)
    """The arrays behind the tables, for the working and the wall sheet. No part of the public result."""

    @property
    def _operation(self) -> Operation:
        return self._planning.order.operation

    @property
    def _rota(self) -> SeasonRota:
        return self._planning.rota


def plan_season(station: Station) -> SeasonPlan:
    """Plan the season at least cost. A shortfall is an answer, with a warning that says why."""
    return plan_within(station, Budget())


def plan_within(given: Station, budget: Budget) -> SeasonPlan:
    planning = plan_within_limits(given, budget)
    station, operation = planning.station, planning.order.operation
    good = planning.good_practice.operation.accounts
    saved, notes = savings(station, operation.conditions, planning.ideal.near, operation.accounts, good)
    warnings = (
        *limit_warnings(given, planning),
        *plan_warnings(station, operation),
        *suction_warnings(station, operation),
        *order_warnings(station, planning),
        *given.remarks,
        *assumptions(station),
        *notes,
    )
    return tabulated(given, planning, saved, warnings)


def tabulated(
    given: Station, planning: Planning, saved: dict[str, Saving], warnings: tuple[Message, ...]
) -> SeasonPlan:
    station, order, operation = planning.station, planning.order, planning.order.operation
    heads, modes = (
        station_heads(given),
        [_mode(station, operation, row) for row in range(len(operation.period))],
    )
    return SeasonPlan(
        heads=heads,
        total=planning.total,
        periods=heads.periods[["period", "days"]].assign(
            **planning.by_period(), canal_storage_m3=planning.canal_storage_m3, cut_m3=planning.cut_m3
        ),
        modes=_mode_table(station, order, modes),
        duties=_duty_table(station, operation),
        day_plans=[_day_plans(days, modes) for days in order.days],
        savings=saved,
        warnings=warnings,
        _planning=planning,
    )


def _mode(station: Station, operation: Operation, row: int) -> dict[str, Any]:
    units, speed, blade = operation.modes.by_name(station, row)
    valved = np.flatnonzero(operation.modes.valve[row]).tolist()
    return {
        "units": units,
        "speed": speed,
        "blade_angle_deg": blade,
        "valved_flow_m3s": {station.pumps[i].name: float(operation.duty.unit_flow[row, i]) for i in valved},
        "flow_m3s": float(operation.duty.flow[row]),
        "power_kw": float(operation.duty.power_kw[row]),
    }


def _day_plans(days: list[Day], modes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    numbers: dict[Day, list[int]] = {}
    for number, day in enumerate(days, 1):
        numbers.setdefault(day, []).append(number)
    return [
        {
            "days": own,
            "runs": [
                {"from": slot_time(start), "to": slot_time(end)} | modes[row]
                for start, end, row in stretches(day)
                if modes[row]["units"]
            ],
        }
        for day, own in sorted(numbers.items(), key=lambda kind: -len(kind[1]))
    ]


def _mode_table(station: Station, order: SeasonOrder, modes: list[dict[str, Any]]) -> pd.DataFrame:
    operation, names, times = (
        order.operation,
        station.needs_season().names,
        dict[int, tuple[tuple[str, str], ...]](),
    )
    for days in order.days:
        for day, _count in Counter(days).most_common():
            for _slot, row in day:
                spans = (
                    (slot_time(start), slot_time(end)) for start, end, mode in stretches(day) if mode == row
                )
                times.setdefault(row, tuple(spans))
    daily = operation.hours.sum(axis=1)
    rows = [
        mode
        | {"period_index": period, "period": names[period], "times": times[row]}
        | {"hours": daily[row] * operation.conditions.days[period], "hours_per_day": daily[row]}
        for row, (mode, period) in enumerate(zip(modes, operation.period.tolist(), strict=True))
        if mode["units"]
    ]
    columns = "period_index period units speed blade_angle_deg hours hours_per_day times flow_m3s power_kw"
    return pd.DataFrame(rows, columns=[*columns.split(), "valved_flow_m3s"])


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
            "valve_loss_m": modes.valve[at] * duty.unit_flow[at] ** 2,
        }
    )


def season_totals(station: Station) -> Totals:
    return plan_order(station).total

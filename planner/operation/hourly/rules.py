"""The station's rules on its flow and its volume, laid on the steps. Volumes are as the search counts them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.hourly.horizon import Horizon
from planner.operation.hourly.problem import Emptying, FlowChange
from planner.station.station import Station
from planner.station.storage import ScheduleRules, Storage, Sump
from planner.text.messages import InputError, Message, assumed, msg

CHANGE_WINDOW_S = 7200
FLOW_RULES = ("min_units", "max_flow_m3s", "max_flow_change_m3s")
_LEAST_DAY_H = 12
_OUT_OF_SCALE = 100
"""Our own: a limit this many times the greatest demand is likely in another unit."""


def has_sump_or_rules(station: Station) -> bool:
    """Whether it has a sump, or any rule on its flow, its running units, its emptying or its end."""
    rules, basin = station.schedule, station.basin
    of_basin = basin is not None and (basin.final_m3 is not None or basin.empty_daily is not None)
    return bool(
        station.sump or of_basin or rules.min_units or rules.max_flow_m3s or rules.max_flow_change_m3s
    )


def without_rules(station: Station, keys: Sequence[str]) -> Station:
    """With these keys of [schedule], or of the storage or sump, lifted. Without final_m3, any end will do."""
    rules = {
        key: ScheduleRules.model_fields[key].default for key in keys if key in ScheduleRules.model_fields
    }
    changes: dict[str, object] = {"schedule": station.schedule.model_copy(update=rules)}
    if basin := station.basin:
        free = {"empty_daily": None, "final_m3": basin.max_m3 if station.sump else basin.min_m3}
        changes[basin.key] = basin.model_copy(update={key: free[key] for key in keys if key in free})
    return station.model_copy(update=changes)


def refuse_impossible(station: Station) -> None:
    if station.schedule.min_units > (units := sum(pump.installed for pump in station.pumps)):
        fault = msg("schedule.min_units", "the station has only {units} unit(s).", units=units)
        raise InputError(fault.under("schedule", "min_units"))


def end_limits(storage: Storage, horizon: Horizon) -> tuple[Array, Array] | None:
    if storage.final_m3 is None:
        return None
    least = np.append(np.full(len(horizon) - 1, -np.inf), storage.mirrored(storage.final_m3))
    return least.clip(max=storage.max_m3), np.full(len(horizon), np.inf)


def flow_limits(rules: ScheduleRules, horizon: Horizon) -> tuple[Array, Array] | None:
    most = rules.max_flow_m3s
    return None if most is None else (np.zeros(len(horizon)), np.full(len(horizon), most))


def flow_change(rules: ScheduleRules, horizon: Horizon) -> FlowChange | None:
    """The window takes in every step that comes nearer than two hours."""
    most = rules.max_flow_change_m3s
    return None if most is None else FlowChange(most, math.ceil(CHANGE_WINDOW_S / horizon.seconds))


def emptying(storage: Storage, horizon: Horizon) -> Emptying | None:
    dry, short = _dry_days(storage, horizon)
    if storage.empty_daily is None or not (due := dry & ~short).any():
        return None
    mark = float(storage.mirrored(storage.empty_daily.to_m3))
    return Emptying(due, mark, np.inf) if isinstance(storage, Sump) else Emptying(due, -np.inf, mark)


def emptying_notes(storage: Storage, horizon: Horizon) -> Iterator[Message]:
    dry, short = _dry_days(storage, horizon)
    if (dry & short).any():
        yield assumed(
            "schedule.emptying",
            "No emptying is asked for on a first or last day of which under {hours} hours are scheduled.",
            hours=_LEAST_DAY_H,
        )
    if storage.empty_daily and not dry.any():
        yield assumed(
            "schedule.emptying", "No day's mean flow is low enough for the daily emptying to be due."
        )


def flow_rule_notes(rules: ScheduleRules, horizon: Horizon) -> Iterator[Message]:
    most = float(np.abs(horizon.demand).max())
    for limit in (rules.max_flow_m3s, rules.max_flow_change_m3s):
        if limit and limit > _OUT_OF_SCALE * most > 0:
            yield msg(
                "schedule.rule_scale",
                "A limit on the flow is {limit:,.4g} m³/s, but the demand or inflow reaches only {most:,.3g} m³/s. "
                "Is it in L/s or m³/h?",
                limit=limit,
                most=most,
            )


def _dry_days(storage: Storage, horizon: Horizon) -> tuple[Flags, Flags]:
    """For each step: whether its day's flow calls for an emptying, and whether too little of that day is scheduled."""
    if storage.empty_daily is None:
        return np.zeros(len(horizon), dtype=bool), np.zeros(len(horizon), dtype=bool)
    day = horizon.day - horizon.day[0]
    steps = np.bincount(day)[day]
    dry = np.bincount(day, horizon.demand)[day] / steps < (storage.empty_daily.below_inflow_m3s or np.inf) * (
        1 - 1e-12
    )
    return dry, (steps * horizon.hours < _LEAST_DAY_H) & (steps.max() * horizon.hours >= _LEAST_DAY_H)

"""A log run through the station's model: metered beside modelled, by day and in all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.hydraulics.explain import assumptions
from planner.station.directions import FitRecord
from planner.station.scale.diagnosis import refuse_slips
from planner.station.station import Station
from planner.studies.audit.clogging import recorded_clogging
from planner.studies.audit.held_out import record_that_holds
from planner.studies.audit.intervals import unit_by_unit
from planner.studies.audit.log import AuditSettings, Log, log_arrays
from planner.studies.audit.matching import UnitMatch, match_units, relative_speeds
from planner.studies.audit.metering import Metering, metering
from planner.studies.audit.prediction import Prediction, predict
from planner.studies.audit.runs import Runs, logged_runs
from planner.studies.audit.screening import screen
from planner.studies.audit.unlogged import with_unlogged
from planner.studies.replay.caveats import coverage_warnings, prediction_warnings
from planner.studies.replay.counting import can_be_counted, with_counted_units
from planner.studies.replay.interval import OTHER_FORM, doubtful_head, margin
from planner.studies.replay.log_times import LogTimes, log_times
from planner.studies.replay.pricing import Pricing, pricing_of, pricing_of_periods
from planner.supply.logged import logged_bill, period_costs
from planner.text.messages import Message, NoAnswerError, msg

SIDES = ("metered", "modelled")
AMOUNTS = {"energy": "kwh", "volume": "m3"}
_BRIDGED_H = 3
"""Our own: a level is interpolated across a gap as long as this."""


@dataclass(frozen=True, eq=False)
class ReplayedRows:
    """The log row by row, for `best`."""

    log: Log
    settings: AuditSettings
    units: Station
    """With a pump block for each unit of the log."""
    matches: list[UnitMatch]
    runs: Runs
    flow: Metering
    power: Metering
    timeline: LogTimes | None
    """None for a log of periods."""
    pricing: Pricing
    counted: bool
    """Whether the units are known only by their number, from the station's meter."""


@dataclass(frozen=True, eq=False)
class LogReplay:
    days: pd.DataFrame
    """A row for each day that the log touches, or for each of its periods. What is not known is NaN.

    day: a date, or the period's name. hours: those that the log has rows for. metered_ and modelled_, each before
    energy_kwh, volume_m3 and cost (with no demand charge). energy_ and volume_, each before `difference` (the modelled
    over the metered, less 1, for the units and hours that have both) and `margin` (of the modelled, as a share).
    """
    total: dict[str, float]
    """The same, but for `day`. The costs now hold the demand charge. Also each side's peak_kw and demand_charge."""
    currency: str
    record: FitRecord | None
    """Of the fit from which the margins come."""
    basis: tuple[Message, ...]
    warnings: tuple[Message, ...]
    rows: ReplayedRows


def replay_log(
    station: Station, frame: pd.DataFrame, settings: AuditSettings | None = None, currency: str = ""
) -> LogReplay:
    """`frame` is a log as the table reader gives it, and `currency` that of its column of prices."""
    settings = settings or AuditSettings()
    refuse_slips(station)
    log = log_arrays(station, frame, settings, metered=False)
    log = replace(log, lift=bridged(log, log.lift), levels=tuple(bridged(log, each) for each in log.levels))
    if counted := can_be_counted(station, log):
        log, pumps = with_counted_units(station, log)
        settings = replace(settings, pumps=pumps)
    screening = screen(with_unlogged(station, log))
    log, record = screening.log, None if counted else record_that_holds(station)
    matches = match_units(station, screening, settings)
    units = unit_by_unit(station, [match.pump for match in matches])
    runs = logged_runs(units, screening, relative_speeds(station, log, matches, settings))
    clogging = None if log.totals else recorded_clogging(record, units)
    found = predict(units, runs, log.lift, clogging)
    if runs.on.any() and not runs.on[found.known].any():
        # The hours of standing alone would make a total of zero.
        found = predict(units, runs, log.lift, rows=False)
    flow, power = (
        metering(log, readings, runs, cells, found.known)
        for readings, cells in ((log.flow, found.flow), (log.power, found.power))
    )
    if np.isnan([flow.metered, power.metered, power.modelled]).all():
        raise NoAnswerError(
            msg("replay.nothing", "No row of the log has a reading, or says which units ran.")
        )
    timeline = log_times(station, log) if "steady" in log.table else None
    pricing = (
        pricing_of(station, log, timeline, currency)
        if timeline
        else pricing_of_periods(station, log, currency)
    )
    rows = ReplayedRows(log, settings, units, matches, runs, flow, power, timeline, pricing, counted)
    doubted = found
    if record and (record.energy or record.volume):
        lift = log.lift + np.nan_to_num(doubtful_head(record, log.lift, flow.modelled))
        doubted = predict(units, runs, lift.clip(0), clogging, found.known)
    days, total = _summed(station, rows, found, doubted, record)
    warnings = [
        *coverage_warnings(log, timeline, found, flow, power),
        *[_COUNTED] * counted,
        *(
            prediction_warnings(station, record, log, runs, total)
            if found.known.any() and not counted
            else ()
        ),
        *(each for each in screening.warnings if each.code in ("audit.dead", "audit.meters")),
        *(each for each in log.warnings if each.code != "audit.unknown_gaps"),
        *pricing.warnings,
        *assumptions(station),
    ]
    basis = (*_basis(log, runs, clogging is not None), *pricing.basis)
    named = (pricing.prices.station if pricing.prices else station).tariff.currency
    return LogReplay(days, total, named, record, basis, tuple(warnings), rows)


def bridged(log: Log, level: Array) -> Array:
    """A level is often logged less often than the units are."""
    if log.totals or not (known := ~np.isnan(level)).any():
        return level
    hour = log.table["hour"]
    seen = hour.where(known)
    near = (seen.bfill().fillna(hour) - seen.ffill().fillna(hour) <= _BRIDGED_H).to_numpy()
    return np.where(near & ~known, np.interp(hour, hour[known], level[known]), level)


def _summed(
    station: Station, rows: ReplayedRows, found: Prediction, doubted: Prediction, record: FitRecord | None
) -> tuple[pd.DataFrame, dict[str, float]]:
    """`doubted` is the prediction with the heads off by as much as the fit leaves open."""
    log, hours = rows.log, rows.timeline.seconds / 3600 if rows.timeline else np.nan_to_num(rows.log.hours)
    columns: dict[str, Any] = {"hours": hours}
    for (name, unit), each, scale in zip(
        AMOUNTS.items(), (rows.power, rows.flow), (hours, 3600 * hours), strict=True
    ):
        for side, value, both in zip(SIDES, (each.metered, each.modelled), each.both, strict=True):
            columns |= {f"{side}_{name}_{unit}": value * scale, f"both_{side}_{name}": both * scale}
    columns["energy_doubt"] = (doubted.power - found.power).sum(axis=1) * hours
    columns["volume_doubt"] = (doubted.flow - found.flow).sum(axis=1) * 3600 * hours
    other_form = OTHER_FORM * bool(record and bool(record.periods) != log.totals)
    charges: dict[str, float] = {}
    for side, peak in zip(SIDES, (rows.power.metered, found.peak_kw), strict=True):
        columns[f"{side}_cost"], charge = _costs(station, rows, getattr(rows.power, side), peak, hours)
        charges |= {f"{side}_demand_charge": charge, f"{side}_peak_kw": float(pd.Series(peak).max())}
    day = log.when.dt.date.rename("day") if rows.timeline else pd.RangeIndex(len(hours))
    days = pd.DataFrame(columns).groupby(day).sum(min_count=1)
    total = days.sum(min_count=1).to_frame().T
    for name, unit in AMOUNTS.items():
        errors, amounts = getattr(record, name, None), days[f"modelled_{name}_{unit}"].to_numpy()
        days[f"{name}_margin"] = np.where(amounts >= 0, margin(errors, np.ones(1)), np.nan)
        total[f"{name}_margin"] = margin(errors, amounts)
        for table in (days, total):
            amount = table[f"modelled_{name}_{unit}"]
            doubt = (table.pop(f"{name}_doubt") / amount.where(amount > 0)).fillna(0)
            table[f"{name}_margin"] = np.sqrt(table[f"{name}_margin"] ** 2 + doubt**2 + other_form**2)
            metered, modelled = (table.pop(f"both_{side}_{name}") for side in SIDES)
            table[f"{name}_difference"] = modelled / metered.where(metered > 0) - 1
    sums = {str(name): float(value) for name, value in total.iloc[0].items()} | charges
    sums |= {
        f"{side}_cost": sums[f"{side}_cost"] + np.nan_to_num(charges[f"{side}_demand_charge"])
        for side in SIDES
    }
    days.insert(0, "day", days.index if rows.timeline else log.when)
    return days.reset_index(drop=True), sums


def _costs(
    station: Station, rows: ReplayedRows, power: Array, peak: Array, hours: Array
) -> tuple[Array, float]:
    """Of each row's energy, and the demand charge."""
    timeline, prices = rows.timeline, rows.pricing.prices
    if timeline is None:
        return period_costs(station, rows.pricing.of_periods, power * hours), np.nan
    if prices is None or np.isnan(power).all():
        return np.full(len(power), np.nan), np.nan
    bill = logged_bill(prices, timeline.start, timeline.seconds, power, peak)
    return np.where(np.isnan(power), np.nan, bill.step_energy_cost), bill.demand_charge


def _basis(log: Log, runs: Runs, clogs: bool) -> Iterator[Message]:
    def names(chosen: Flags) -> tuple[str, ...]:
        return tuple(np.array(log.units)[chosen].tolist())

    for line in log.basis:
        yield (
            msg(line.code, _FROM_THE_STATION.template, **dict(line.values))
            if line.code == "audit.seasonal"
            else line
        )
    if runs.by_meters.any() and not log.totals:
        yield msg(
            "replay.by_meters",
            "{units}: no speed or hours are logged, so the meters tell when the unit ran, and nothing more.",
            units=names(runs.by_meters),
        )
    if clogs:
        yield msg(
            "replay.clogging",
            "Each unit clogs with the hours since its last stop, and at a low level, as the audit found.",
        )


_COUNTED = msg(
    "replay.counted",
    "The log has only the station's meter, which is used to tell how many units ran. They are taken to run in turn. "
    "So the model leans on that meter, and has no interval.",
)
_FROM_THE_STATION = msg(
    "replay.seasonal", "{what} is not in the log. It is taken from the station, {level:.2f} m on average."
)

"""The cheapest schedule for a log's own water and prices, found with hindsight, beside the log on the same model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.operation.hourly import TIME_LIMIT_S, Schedule, schedule
from planner.operation.hourly.horizon import build_horizon
from planner.operation.hourly.model import storage_of
from planner.operation.hourly.scheduling import Progress, check_gap_and_time
from planner.station.station import Station
from planner.station.storage import Storage
from planner.studies.replay.log_times import LogTimes, minute_text
from planner.studies.replay.result import LogReplay, ReplayedRows
from planner.studies.replay.rules import BrokenRule, broken_rules, runs_within
from planner.studies.replay.stretch import LogStretch, longest_stretch
from planner.studies.replay.water import Water, filling, water_of
from planner.supply.logged import logged_bill
from planner.text.messages import InputError, Message, NoAnswerError, Rank, assumed, msg, urgent

_NOTICED = 0.05
"""Our own: the share by which the log's modelled water may differ from the schedule's with no more than a note."""


@dataclass(frozen=True, eq=False)
class Hindsight:
    schedule: Schedule
    station: Station
    """As it was scheduled: with the log's water, volumes and prices."""
    log_cost: float
    """Of the log's own running over the same time, on the schedule's model and for its water, with the starts."""
    log_energy_kwh: float
    log_starts: int
    first: np.datetime64
    end: np.datetime64
    """The time that is compared, by the station's clock."""
    volume_m3: float
    """That must be pumped in it."""
    initial_m3: float
    final_m3: float
    broken: tuple[BrokenRule, ...]
    """The rules that the schedule keeps, and the log does not."""
    warnings: tuple[Message, ...]

    @property
    def saving(self) -> float:
        return self.log_cost - self.schedule.cost


def best_schedule(
    station: Station,
    replayed: LogReplay,
    *,
    gap: float | None = None,
    time_limit: float = TIME_LIMIT_S,
    progress: Progress | None = None,
) -> Hindsight:
    """`replayed` is of the same station. The other arguments are those of `schedule`."""
    check_gap_and_time(gap, time_limit)
    rows, basin = replayed.rows, storage_of(station)
    timeline, prices = rows.timeline, rows.pricing.prices
    if timeline is None or rows.log.totals:
        raise InputError(
            msg("replay.totals", "The best schedule needs a log by the hour, and not meter totals.")
        )
    if prices is None:
        fault = msg("replay.needs_prices", "The best schedule needs prices for all of the log's time.")
        raise InputError(fault, *rows.pricing.warnings)
    stretch = longest_stretch(rows, timeline, station.schedule.step_minutes)
    water = water_of(station, basin, rows, timeline, stretch)
    posed = _posed(prices.station, basin, timeline, stretch, water)
    broken = broken_rules(station, basin, build_horizon(posed, basin.sets_level), rows, stretch, water.volume)
    try:
        found = schedule(posed, gap=gap, time_limit=time_limit, progress=progress)
    except NoAnswerError as error:
        raise NoAnswerError(*error.messages, *_rule_warnings(broken)) from None
    needed = float(water.through @ stretch.seconds) + filling(basin) * (water.final_m3 - water.initial_m3)
    lifted = float(stretch.of_rows(water.modelled.flow.sum(axis=1)) @ stretch.seconds)
    scale, starts = max(needed, 0) / lifted if lifted else 1.0, int(runs_within(rows, stretch).started.sum())
    power, peak = (
        stretch.of_rows(each) for each in (water.modelled.power.sum(axis=1), water.modelled.peak_kw)
    )
    paid = logged_bill(prices, stretch.start, stretch.seconds, scale * power, peak, starts)
    first, end = timeline.clock.local(stretch.edges[[0, -1]]).astype("datetime64[s]")
    warnings = (
        *_rule_warnings(broken),
        *_stretch_warnings(timeline, stretch, first, end),
        *_scale_warnings(scale),
        *_start_warnings(station, found, starts),
        *water.basis,
        *water.warnings,
        *_unit_warnings(station, replayed, found),
    )
    volumes = (needed, water.initial_m3, water.final_m3)
    return Hindsight(
        found, posed, paid.cost, paid.energy_kwh, starts, first, end, *volumes, tuple(broken), warnings
    )


def _posed(priced: Station, basin: Storage, timeline: LogTimes, stretch: LogStretch, water: Water) -> Station:
    """What the station says of its units' present state is not of the log's time, and is dropped."""
    columns = {"inflow_m3s" if priced.sump else "demand_m3s": water.through, **water.levels}
    series = {name: stretch.by_step(values).tolist() for name, values in columns.items()}
    rules = priced.schedule.changed(
        series=timeline.table_times(stretch.steps) | series,
        step_minutes=stretch.step_s // 60,
        units=(),
        canal_buffer_m3=None,
    )
    return priced.changed(
        schedule=rules, **{basin.key: basin.changed(initial_m3=water.initial_m3, final_m3=water.final_m3)}
    )


def _rule_warnings(broken: list[BrokenRule]) -> Iterator[Message]:
    if broken:
        yield msg(
            "replay.broken",
            "The log itself breaks rules that the schedule must keep: {rules}.",
            rules=tuple(Message("", "“{title}”", (("title", each.title),)) for each in broken),
        )


def _stretch_warnings(
    timeline: LogTimes, stretch: LogStretch, first: np.datetime64, end: np.datetime64
) -> Iterator[Message]:
    if timeline.end.max() - timeline.start[0] > np.ptp(stretch.edges):
        share = float(np.ptp(stretch.edges) / (timeline.end.max() - timeline.start[0]))
        warning = msg(
            "replay.stretch",
            "Only {first} – {end} is compared with the schedule: the log's longest unbroken part, in whole steps.",
            first=minute_text(first),
            end=minute_text(end),
        )
        yield (replace(warning, rank=Rank.ACT) if share < 1 - _NOTICED else warning)
    yield assumed(
        "replay.step",
        "The schedule switches units at most every {minutes:g} minutes.",
        minutes=stretch.step_s / 60,
    )
    if stretch.bridged_s > 60:
        yield assumed(
            "replay.bridged",
            "In short gaps, {hours:,.3g} h in all, the units are taken to have run as just before.",
            hours=stretch.bridged_s / 3600,
        )


def _scale_warnings(scale: float) -> Iterator[Message]:
    if abs(scale - 1) > _NOTICED:
        yield urgent(
            "replay.other_water",
            "The schedule's water differs by {share:+.0%} from what the log lifts on the model, and the log's cost "
            "is scaled to it. Check that the series and the volumes are of these days, and that the station is fitted.",
            share=scale - 1,
        )
    elif abs(scale - 1) > 5e-4:
        yield assumed(
            "replay.scaled",
            "The log's modelled cost is scaled by {share:+.1%}, to the schedule's water.",
            share=scale - 1,
        )


def _start_warnings(station: Station, found: Schedule, of_log: int) -> Iterator[Message]:
    starts, days = int(found.units["starts"].sum()), len(found.steps) * found.step_minutes / 1440
    if not station.schedule.start_cost and starts > 2 * max(of_log, days, 1):
        yield msg(
            "replay.starts",
            "The schedule has {starts} starts, and the log {of_log}, since a start costs nothing here. For a calmer "
            "schedule, give the station a cost of a start, or a longer least run.",
            starts=starts,
            of_log=of_log,
        )


def _unit_warnings(station: Station, replayed: LogReplay, found: Schedule) -> Iterator[Message]:
    rows: ReplayedRows = replayed.rows
    ran = [match.pump for match, on in zip(rows.matches, rows.runs.on.T, strict=True) if on.any()]
    beyond = [
        name
        for index, name in enumerate(station.pump_names)
        if max(units.get(name, 0) for units in found.steps["units"]) > ran.count(index)
    ]
    if beyond and not rows.counted:
        yield msg(
            "replay.idle_units",
            "The schedule needs units of {pumps} that never ran in the log. If they were out of service, give that "
            "as an outage.",
            pumps=tuple(beyond),
        )
    if replayed.record and replayed.record.clogging:
        yield assumed(
            "replay.mean_clogging",
            "The log and the schedule are both costed with the units' mean clogging. Longer runs would clog more.",
        )

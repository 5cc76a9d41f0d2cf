"""The steps that all the lifts share, and each station's horizon over them."""

import math
from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date
from typing import Any

import numpy as np

from planner.formulas.arrays import Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.cascade.balance import steady_flows
from planner.operation.hourly.demand import Demand, demand_of
from planner.operation.hourly.horizon import Horizon, HorizonIntervals, build_horizon
from planner.operation.hourly.model import storage_of
from planner.station.cascade import Cascade
from planner.station.series import SERIES_KEY, Series
from planner.station.station import Station
from planner.station.timeline import day_after_day, row_edges, span_text
from planner.tables.clock import Clock, epoch_seconds
from planner.text.messages import InputError, Message, faults_at, first_few, msg, refuse

_OF_A_STEP = ("start", "demand", "lower_level", "upper_level", "lift", "cap_kw")
_SERIES_COLUMNS = ("demand_m3s", "price", "lower_level_m", "upper_level_m")


def lift_stations(cascade: Cascade) -> list[Station]:
    """Each lift's station, with its steady flows as its season's and its reach as its storage."""
    if bare := [
        lift.name for lift in cascade.lifts if not (lift.storage or lift.station.schedule.canal_buffer_m3)
    ]:
        fault = msg(
            "cascade.no_volume",
            "A schedule needs room to store water, but no volume is given for the reach of: {lifts}. "
            "Give each reach its greatest volume (max_m3).",
            lifts=first_few(bare),
        )
        raise InputError(fault)
    refuse(_unfit(cascade))
    zone = next(filter(None, (lift.station.tariff.timezone for lift in cascade.lifts)), "")
    stations = []
    for index, (lift, flows) in enumerate(zip(cascade.lifts, steady_flows(cascade), strict=True)):
        station = cascade.station_for(index, flows)
        with faults_at(lift.name):
            station = station.changed(
                storage=lift.storage or storage_of(station),
                schedule=station.schedule.changed(canal_buffer_m3=None, stepping="continuous"),
                tariff=station.tariff.changed(timezone=station.tariff.timezone or zone),
            )
            stations.append(_on_every_day(station))
    return stations


def _unfit(cascade: Cascade) -> Iterator[Message]:
    for lift in cascade.lifts:
        if lift.station.sump or (lift.storage and lift.storage.empty_daily):
            yield msg(
                "cascade.sump",
                "A station with a sump, or with a storage that is emptied daily, cannot be scheduled in a cascade.",
            ).at(lift.name)


def season_of(station: Station) -> Demand:
    """The station's season on its clock, whatever tables by time it has."""
    rules, tariff = station.schedule.changed(series=None), station.tariff.changed(prices=None)
    return demand_of(station.changed(schedule=rules, tariff=tariff), [])


def _on_every_day(station: Station) -> Station:
    """A series with no dates is laid on the season's days, so that it meets the other lifts' times."""
    series = station.schedule.series
    if series is None or series.dated or not station.needs_season().dated:
        return station
    season, clock = season_of(station), Clock.unchanging()
    first, end = season.clock.local(season.rows.edges[[0, -1]]).tolist()
    edges, rows = day_after_day(*row_edges(station, series, clock, SERIES_KEY), clock, first, end)
    if not (np.diff(edges) == edges[-1] - edges[-2]).all() and edges[-1] - edges[-2] > 1:
        # A last row lasts as long as the one before it.
        edges, rows = np.insert(edges, -1, (edges[-2] + edges[-1]) // 2), np.append(rows, rows[-1])
    columns: dict[str, Any] = {
        name: np.array(given)[rows].tolist() for name in _SERIES_COLUMNS if (given := getattr(series, name))
    }
    times = edges[:-1].astype("datetime64[s]").tolist()
    laid = Series.checked({"time": times, "currency": series.currency, **columns})
    return station.changed(schedule=station.schedule.changed(series=laid))


def shared_horizons(
    names: list[str], stations: list[Station], first_day: date | None, days: float | None
) -> list[Horizon]:
    """At the shortest step of any station, over the time that the season and all their tables cover."""
    if days is not None and not 0 < days < math.inf:
        raise InputError(msg("cascade.days", "The number of days must be above 0, not {days:g}.", days=days))

    def built(name: str, station: Station, minutes: int | None = None) -> Horizon:
        rules = station.schedule.changed(step_minutes=minutes or station.schedule.step_minutes)
        with faults_at(name):
            return build_horizon(station.changed(schedule=rules), storage_of(station).sets_level)

    horizons = list(map(built, names, stations))
    seconds = min(horizon.seconds for horizon in horizons)
    if any(horizon.seconds != seconds for horizon in horizons):
        seconds = 60 * min(max(seconds // 60, 15), 120)
        horizons = [built(*lift, seconds // 60) for lift in zip(names, stations, strict=True)]
    start = _shared_steps(names, horizons, season_of(stations[0]))
    start = _chosen_steps(start, horizons[0], first_day, days)
    return [_part(horizon, int(horizon.start.searchsorted(start[0])), len(start)) for horizon in horizons]


def _shared_steps(names: list[str], horizons: list[Horizon], season: Demand) -> Ints:
    first, edges = horizons[0], season.rows.edges
    begins, ends = season.clock.local(edges[[0, -1]])
    start = first.start[(first.local >= begins) & (first.local + first.seconds <= ends)]
    for name, horizon in zip(names, horizons, strict=True):
        start = np.intersect1d(start, horizon.start)
        if not len(start) or (horizon.clock.local(start) != first.clock.local(start)).any():
            fault = msg(
                "cascade.apart",
                'The times of "{lift}", {span}, have no steps in common with the season, {season}, and the other '
                "lifts. Give all the stations' series and prices for the same days, hours and time zone.",
                lift=name,
                span=span_text(horizon.clock, np.append(horizon.start, horizon.start[-1] + horizon.seconds)),
                season=span_text(season.clock, edges),
            )
            raise InputError(fault)
    return np.asarray(start)


def _chosen_steps(start: Ints, horizon: Horizon, first_day: date | None, days: float | None) -> Ints:
    local = horizon.clock.local(start)
    begins = int(local[0]) if first_day is None else epoch_seconds(first_day)
    if first_day and not horizon.dated:
        raise InputError(
            msg(
                "cascade.undated", "The season's periods have no dates, so a schedule cannot start on a date."
            )
        )
    ends = math.inf if days is None else max(begins, local[0]) + days * SECONDS_A_DAY
    span = span_text(horizon.clock, np.array([start[0], start[-1] + horizon.seconds]))
    chosen = np.flatnonzero((local >= begins) & (local + horizon.seconds <= ends + 1))
    if begins + SECONDS_A_DAY <= local[0] or begins > local[-1]:
        fault = msg(
            "cascade.outside",
            "{day} lies outside the time that can be scheduled, {span}.",
            day=str(first_day),
            span=span,
        )
        raise InputError(fault)
    if not len(chosen) or (days and ends > local[-1] + horizon.seconds + 1):
        fault = msg(
            "cascade.outside",
            "{days:g} day(s) from that start must hold a whole step, and end within the time that can be "
            "scheduled, {span}.",
            days=days,
            span=span,
        )
        raise InputError(fault)
    return start[chosen[0] : chosen[-1] + 1]


def _part(horizon: Horizon, first: int, count: int) -> Horizon:
    spans, steps = horizon.intervals, slice(first, first + count)
    firsts = spans.first[first : first + count + 1]
    parts = {each.name: getattr(spans, each.name)[firsts[0] : firsts[-1]] for each in fields(spans)}
    intervals = HorizonIntervals(**parts | {"first": firsts - firsts[0]})
    return replace(
        horizon, intervals=intervals, **{name: getattr(horizon, name)[steps] for name in _OF_A_STEP}
    )

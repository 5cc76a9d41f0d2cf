"""The demand over time: the series' own, or the season's, over the season or over the days that have prices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.formulas.arrays import Array, Ints, span_means
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.season import Season
from planner.station.series import SERIES_KEY, Timed
from planner.station.station import Station
from planner.station.timeline import (
    day_after_day,
    row_edges,
    span_text,
    spanning_table,
    station_clock,
)
from planner.tables.clock import Clock, epoch_seconds
from planner.text.messages import InputError, Key, Message, assumed, msg

NO_PERIOD = -1
_HOUR = 3600
_QUARTER = 900


@dataclass(frozen=True)
class InputRows:
    """Spans of steady time, in each of which the input holds still."""

    edges: Ints
    demand: Array
    source: Ints
    """The row of the series that each lies in."""

    def at(self, time: Ints | Array) -> Ints:
        return np.asarray(np.searchsorted(self.edges, time, side="right") - 1)

    def mean(self, values: Array, start: Ints | Array, seconds: Ints | float) -> Array:
        return span_means(self.edges, values, start, seconds)


Calendar = tuple[InputRows, Ints]
"""The season's periods in turn, and each row's period."""


class Demand(NamedTuple):
    rows: InputRows
    step_s: int
    calendar: Calendar | None
    clock: Clock
    dated: bool


def demand_of(station: Station, notes: list[Message]) -> Demand:
    series, season = station.schedule.series, station.season
    table, key = spanning_table(station)
    flows = _series_flows(station, notes)
    if season is None and not flows and station.sump:
        fault = msg("schedule.demand", "a sump needs its inflow: give this series, with a column inflow_m3s.")
        raise InputError(fault.under(*SERIES_KEY))
    if season is None and not flows:
        fault = msg("schedule.demand", "a schedule needs the demand: give this series, or a season table.")
        raise InputError(fault.under(*SERIES_KEY))
    dated = table.dated if table else station.needs_season().dated
    clock = station_clock(station) if dated else Clock.unchanging()
    chosen = 60 * (station.schedule.step_minutes or 0)
    if table is None:
        calendar = _season_rows(station.needs_season(), station.year, clock)
        return Demand(calendar[0], chosen or _HOUR, calendar, clock, dated)
    edges, source = row_edges(station, table, clock, key)
    step = None
    if series and table is not series:
        own, rows_of_a_day = row_edges(station, series, clock, SERIES_KEY)
        step = min(_own_step(own), _market_step(edges))
        edges, source = day_after_day(own, rows_of_a_day, clock, int(edges[0]), int(edges[-1]))
        span = span_text(clock, edges)
        notes.append(
            assumed(
                "schedule.laid",
                "The series has no dates, so it is laid on the days that have prices: {span}.",
                span=span,
            )
        )
    known = _calendar_at(station, table, clock, int(edges[0]))
    if flows:
        rows = InputRows(edges, np.array(flows)[source], source)
        return Demand(rows, chosen or step or _own_step(edges), known, clock, dated)
    rows = _of_season(station, known, clock, edges, source, key)
    note = assumed(
        "schedule.season_demand",
        "The demand is the season's, for the time that has prices: {span}.",
        span=span_text(clock, rows.edges) if dated else f"{(edges[-1] - edges[0]) / _HOUR:g} h",
    )
    notes.append(note)
    return Demand(rows, chosen or _market_step(edges), known, clock, dated)


def _series_flows(station: Station, notes: list[Message]) -> tuple[float, ...] | None:
    """What the pumps must keep up with: a sump's inflow, or else the demand."""
    series = station.schedule.series
    demand, inflow = (series.demand_m3s, series.inflow_m3s) if series else (None, None)
    if not station.sump:
        if inflow and not demand and station.season is None:
            fault = msg("schedule.inflow", "it has an inflow and no demand. An inflow needs a [sump] block.")
            raise InputError(fault.under(*SERIES_KEY))
        if inflow:
            notes.append(
                msg("schedule.inflow", "The station has no sump, so the series' inflow is not used.")
            )
        return demand
    if inflow and demand:
        notes.append(
            msg("schedule.inflow", "The station pumps from a sump, so the series' demand is not used.")
        )
    elif demand:
        notes.append(
            msg("schedule.inflow", "The series names no inflow, so its flow is taken as the sump's inflow.")
        )
    elif not inflow:
        notes.append(
            msg("schedule.inflow", "No series gives an inflow, so the season's flow is taken as the sump's.")
        )
    return inflow or demand


def _market_step(edges: Ints) -> int:
    return min(max(_own_step(edges), _QUARTER), _HOUR)


def _own_step(edges: Ints) -> int:
    spans = np.diff(edges)
    even, own = spans.min() == spans.max(), int(np.gcd.reduce(spans))
    if own > (SECONDS_A_DAY if even else 2 * _HOUR):
        return _HOUR
    return _QUARTER if own < (60 if even else _QUARTER) else own


def _season_rows(season: Season, year: int | None, clock: Clock) -> Calendar:
    """The station stands idle in a gap between two periods."""
    starts = [epoch_seconds(day) for day in season.starts(year)]
    edges, periods = [starts[0]], []
    for index, (start, period) in enumerate(zip(starts, season.periods, strict=True)):
        if start - edges[-1] >= SECONDS_A_DAY:
            edges.append(start)
            periods.append(NO_PERIOD)
        edges.append(edges[-1] + max(round(period.days * SECONDS_A_DAY), 1))
        periods.append(index)
    flows = np.append(season.column("flow_m3s"), 0)[periods]
    return InputRows(clock.steady(np.array(edges)), flows, np.zeros(len(periods), dtype=np.int64)), np.array(
        periods
    )


def _calendar_at(station: Station, table: Timed, clock: Clock, first: int) -> Calendar | None:
    """Where both have dates. A season of no stated year is the first that has not ended when the table begins."""
    season = station.season
    if season is None or not (table.dated and season.dated):
        return None
    year = table.time[0].year
    years = [station.year] if station.year else [max(year - 1, 1), year, year + 1]
    calendars = [_season_rows(season, each, clock) for each in years]
    return next((each for each in calendars if each[0].edges[-1] > first), calendars[-1])


def _of_season(
    station: Station, calendar: Calendar | None, clock: Clock, edges: Ints, source: Ints, key: Key
) -> InputRows:
    """The season's demand within a table's rows."""
    if calendar is None:
        if len(flows := station.needs_season().column("flow_m3s")) > 1:
            fault = msg(
                "schedule.undated",
                "the demand is to come from the season, but the two cannot be matched without dates in both. Name the "
                "season's periods by the calendar. Prices that repeat each day go under [tariff], as prices.",
            )
            raise InputError(fault.under(*key))
        return InputRows(edges, np.full(len(source), flows[0]), source)
    periods = calendar[0]
    first, last = max(edges[0], periods.edges[0]), min(edges[-1], periods.edges[-1])
    if first >= last:
        fault = msg(
            "schedule.apart",
            "its times, {span}, lie outside the season, {season}, which is to give the demand. Check the "
            "station's year.",
            span=span_text(clock, edges),
            season=span_text(clock, periods.edges),
        )
        raise InputError(fault.under(*key))
    both = np.unique(np.concatenate([edges, periods.edges]).clip(first, last))
    return InputRows(
        both, periods.demand[periods.at(both[:-1])], source[edges.searchsorted(both[:-1], side="right") - 1]
    )

"""The steps to be scheduled, from a series or from the season table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.limits import MAX_ROWS
from planner.operation.outages import epoch_seconds
from planner.station.season import Season
from planner.station.station import Station
from planner.station.storage import Series
from planner.station.tariff import MINUTES_A_DAY
from planner.supply.prices import price_changes
from planner.text.messages import InputError, Message, msg

_HOUR = 3600
_QUARTER = 900
_NO_PERIOD = -1


@dataclass(frozen=True)
class InputRows:
    """Spans of time, in seconds from 1970, in each of which the input holds still."""

    edges: Ints
    demand: Array

    def at(self, time: Ints | Array) -> Ints:
        return np.asarray(np.searchsorted(self.edges, time, side="right") - 1)

    def mean(self, values: Array, start: Ints | Array, seconds: Ints | float) -> Array:
        """A span inside one row takes that row's value to the last digit."""
        running = np.concatenate([[0], np.cumsum(values * np.diff(self.edges))])
        ends = np.interp(start + seconds, self.edges, running) - np.interp(start, self.edges, running)
        row = self.at(start)
        return np.where(start + seconds <= self.edges[row + 1], values[row], ends / seconds)


@dataclass(frozen=True)
class HorizonIntervals:
    """The steps, cut wherever the input changes inside one. With step-start stepping they are the steps themselves."""

    start: Ints
    seconds: Ints
    demand: Array
    lower_level: Array
    lift: Array
    period: Ints
    """The season's period, for the outages; −1 outside the season."""
    first: Ints
    """Each step's first, and at last their number."""


@dataclass(frozen=True)
class Horizon:
    """An entry for each step, with the means of its steady intervals."""

    start: Ints
    seconds: int
    dated: bool
    rows: InputRows
    demand: Array
    lower_level: Array
    upper_level: Array
    lift: Array
    """Where the storage sets the upper level, this lacks it. NaN bars pumping."""
    cap_kw: Array
    continuous: bool
    intervals: HorizonIntervals
    notes: tuple[Message, ...]

    def __len__(self) -> int:
        return len(self.start)

    @property
    def hours(self) -> float:
        return self.seconds / _HOUR

    @property
    def times(self) -> NDArray[np.datetime64]:
        return self.start.astype("datetime64[s]")

    @property
    def day(self) -> Ints:
        return self.start // SECONDS_A_DAY

    def step_means(self, values: Array) -> Array:
        """Of a figure that is given for each row of the input."""
        return self.rows.mean(values, self.start, self.seconds)

    def when(self, boundary: int) -> str:
        """The start of a step, or the end of the last one, for a message."""
        time = pd.Timestamp(int(self.start[0]) + int(boundary) * self.seconds, unit="s")
        if self.dated:
            return f"{time:%Y-%m-%d %H:%M}"
        days = (time.normalize() - pd.Timestamp(int(self.start[0]), unit="s").normalize()).days
        return f"{time:%H:%M}" + (f" (+{days})" if days else "")


def build_horizon(station: Station, sets_level: bool) -> Horizon:
    series, notes = station.schedule.series, list[Message]()
    if series is not None:
        rows, seconds = _series_rows(series, station.schedule.step_minutes)
        calendar = _series_calendar(station, series)
    elif station.season is not None:
        calendar = _season_rows(station.season, station.year)
        rows, seconds = calendar[0], 60 * (station.schedule.step_minutes or 60)
    else:
        fault = msg("schedule.demand", "a schedule needs the demand: give this series, or a season table.")
        raise InputError(fault.under("schedule", "series"))
    start, continuous = _step_starts(rows, seconds, notes), station.schedule.stepping == "continuous"
    end = int(start[-1]) + seconds
    edges = np.union1d(start, _changes(station, rows, calendar, sets_level)) if continuous else start
    edges = edges[(edges >= start[0]) & (edges < end)]
    period = np.append(calendar[1], _NO_PERIOD)[calendar[0].at(edges)] if calendar else 0 * edges + _NO_PERIOD
    like, period = _series_periods(station, series, period, notes) if series else (period, period)
    lower, upper, lift = _levels(station, rows.at(edges), like, sets_level, notes)
    lengths, first = np.diff(edges, append=end), np.append(edges.searchsorted(start), len(edges))

    def means(values: Array) -> Array:
        """Counted from the first value, so that one which holds through the step keeps its last digit."""
        firsts = values[first[:-1]]
        beyond = (values - firsts.repeat(np.diff(first))) * lengths
        return np.asarray(firsts + np.add.reduceat(beyond, first[:-1]) / seconds)

    return Horizon(
        start=start,
        seconds=seconds,
        dated=series.dated if series else station.needs_season().dated,
        rows=rows,
        demand=rows.mean(rows.demand, start, seconds),
        lower_level=means(lower),
        upper_level=means(upper),
        lift=means(lift).round(9),
        cap_kw=_power_caps(station, start, seconds),
        continuous=continuous,
        intervals=HorizonIntervals(
            edges, lengths, rows.mean(rows.demand, edges, lengths), lower, lift, period, first
        ),
        notes=tuple(notes),
    )


def _changes(
    station: Station, rows: InputRows, calendar: tuple[InputRows, Ints] | None, sets_level: bool
) -> Ints:
    """The times at which the demand, a level or the period changes; and the price, if the power can change with it."""
    series = station.schedule.series
    levels = [given for name in ("lower_level_m", "upper_level_m") if (given := getattr(series, name, None))]
    moves = np.diff([rows.demand, *levels]) != 0
    times = [rows.edges[1:-1][moves.any(axis=0)], *([calendar[0].edges] if calendar else [])]
    if sets_level or calendar or moves[1:].any():
        times.append(price_changes(station, rows.edges[:-1], int(rows.edges[-1])))
    return np.concatenate(times)


def _series_rows(series: Series, step_minutes: int | None) -> tuple[InputRows, int]:
    """The last row lasts as long as the one before it; uneven times of day run on to fill a day."""
    time = np.array([epoch_seconds(each) for each in series.time], dtype=np.int64)
    spans = np.diff(time) if len(time) > 1 else np.array([60 * (step_minutes or 60)])
    if spans.min() < 1:
        raise InputError(
            msg("series.close", "its rows are less than a second apart.").under("schedule", "series")
        )
    even, end = spans.min() == spans.max(), time[-1] + spans[-1]
    if not even and not series.dated and time[-1] - time[0] < SECONDS_A_DAY:
        end = time[0] + SECONDS_A_DAY
    edges = np.append(time, end)
    own = int(np.gcd.reduce(np.diff(edges)))
    if own > (SECONDS_A_DAY if even else 2 * _HOUR):
        own = _HOUR
    elif own < (60 if even else _QUARTER):
        own = _QUARTER
    return InputRows(edges, np.array(series.demand_m3s)), 60 * step_minutes if step_minutes else own


def _season_rows(season: Season, year: int | None) -> tuple[InputRows, Ints]:
    """The periods in turn, and each row's period. The station stands idle in a gap between two."""
    starts = [epoch_seconds(day) for day in season.starts(year)]
    edges, periods = [starts[0]], []
    for index, (start, period) in enumerate(zip(starts, season.periods, strict=True)):
        if start - edges[-1] >= SECONDS_A_DAY:
            edges.append(start)
            periods.append(_NO_PERIOD)
        edges.append(edges[-1] + max(round(period.days * SECONDS_A_DAY), 1))
        periods.append(index)
    return InputRows(np.array(edges), np.append(season.column("flow_m3s"), 0)[periods]), np.array(periods)


def _step_starts(rows: InputRows, seconds: int, notes: list[Message]) -> Ints:
    count, rest = divmod(int(rows.edges[-1] - rows.edges[0]), seconds)
    if not 1 <= count <= MAX_ROWS:
        fault = msg(
            "schedule.steps",
            "the demand covers {count:,} whole steps of {minutes:g} minutes. A schedule takes 1 to {most:,}.",
            count=count,
            minutes=seconds / 60,
            most=MAX_ROWS,
        )
        raise InputError(fault.under("schedule", "step_minutes"))
    if rest:
        notes.append(
            msg(
                "schedule.rest",
                "The last {minutes:g} minutes of the demand do not fill a step, and are left out.",
                minutes=rest / 60,
            )
        )
    return np.asarray(rows.edges[0] + seconds * np.arange(count))


def _series_calendar(station: Station, series: Series) -> tuple[InputRows, Ints] | None:
    """The season's periods, where both have dates. A season of no stated year is the one that the series falls in."""
    season = station.season
    if season is None or not (series.dated and season.dated):
        return None
    year = series.time[0].year
    if not station.year and year > 1:
        before = _season_rows(season, year - 1)
        if before[0].edges[-1] > epoch_seconds(series.time[0]):
            return before
    return _season_rows(season, station.year or year)


def _series_periods(
    station: Station, series: Series, period: Ints, notes: list[Message]
) -> tuple[Ints, Ints]:
    """The period whose levels each interval takes, and the period whose outages it has.

    Outside the season, the levels are those of the period whose flow is nearest the series', but not the outages.
    With no dates to go by, the series stands for some days of that period.
    """
    season = station.season
    if season is None:
        return period, period
    placed, dated = period != _NO_PERIOD, series.dated and season.dated
    distance = np.abs(season.column("flow_m3s") - np.mean(series.demand_m3s))
    nearest = int(np.where(np.isnan(season.column("lift_m")), np.inf, distance).argmin())
    if not dated and any(outage.periods for outage in station.outages):
        notes.append(
            msg(
                "schedule.outage",
                "The series or the season has no dates. The outages of {period} are taken, as its flow is the nearest.",
                period=season.names[nearest],
            )
        )
    own_upper = series.upper_level_m or (station.storage and station.storage.sets_level)
    if not placed.all() and len(season.periods) > 1 and not (series.lower_level_m and own_upper):
        notes.append(
            msg(
                "schedule.period",
                "The series lacks a level, and its times are not all within the season. The levels of {period} "
                "are taken there, as its flow is the nearest.",
                period=season.names[nearest],
            )
        )
    like = np.where(placed, period, nearest)
    return like, period if dated else like


def _levels(
    station: Station, row: Ints, period: Ints, sets_level: bool, notes: list[Message]
) -> tuple[Array, Array, Array]:
    series, season = station.schedule.series, station.season

    def of_season(name: str) -> Array:
        return np.append(season.column(name) if season else [], np.nan)[period]

    lower, upper = (
        np.array(given)[row] if (given := getattr(series, name, None)) else of_season(name)
        for name in ("lower_level_m", "upper_level_m")
    )
    if np.isnan(lower).all() and (sets_level or (series and series.upper_level_m)):
        notes.append(
            msg(
                "schedule.lower",
                "No lower level is given, so it is taken as 0 m. Give lower_level_m if it is not.",
            )
        )
        lift = np.zeros(len(row)) if sets_level else upper
    elif sets_level:
        lift = -lower
    else:
        lift = np.where(np.isnan(upper - lower), of_season("lift_m"), upper - lower)
    if series and np.isnan(lift).all():
        fault = msg(
            "schedule.upper",
            "the upper level is not known. Give this series an upper_level_m column, or give the storage "
            "bottom_m and area_m2.",
        )
        raise InputError(fault.under("schedule", "series"))
    if sets_level and series and series.upper_level_m:
        notes.append(
            msg("schedule.own_level", "The storage sets the upper level, so the series' is not used.")
        )
    return lower, upper, lift.round(9)


def _power_caps(station: Station, start: Ints, seconds: int) -> Array:
    """A step keeps the lowest cap of any minute in it."""
    by_minute = np.full(MINUTES_A_DAY, station.plan.max_power_kw or np.inf)
    for cap in station.schedule.power_caps:
        by_minute[cap.minutes] = np.minimum(by_minute[cap.minutes], cap.max_kw)
    firsts, of_step = np.unique(start % SECONDS_A_DAY // 60, return_inverse=True)
    minutes = (firsts[:, None] + np.arange(-(-seconds // 60))) % MINUTES_A_DAY
    return np.asarray(by_minute[minutes].min(axis=1)[of_step])

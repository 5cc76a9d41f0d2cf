"""The steps to be scheduled, from a series or from the season table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.limits import MAX_ROWS
from planner.operation.hourly.demand import NO_PERIOD, Demand, InputRows, demand_of
from planner.station.station import Station
from planner.station.tariff import MINUTES_A_DAY
from planner.station.timeline import clock_notes
from planner.supply.prices import StepPrices, step_prices
from planner.tables.clock import Clock
from planner.text.messages import InputError, Message, assumed, msg

_HOUR = 3600
_NO_OUTFALL = msg(
    "schedule.upper",
    "the level to which the sump is pumped is not known. Give this series an upper_level_m column.",
).under("schedule", "series")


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
    """Steady times: seconds from 1970 that never jump, as the station's `clock` may."""
    clock: Clock
    seconds: int
    dated: bool
    prices: StepPrices
    rows: InputRows
    demand: Array
    lower_level: Array
    upper_level: Array
    lift: Array
    """Where a storage or a sump sets a level, this lacks that level. NaN bars pumping."""
    cap_kw: Array
    continuous: bool
    intervals: HorizonIntervals
    notes: tuple[Message, ...]

    def __len__(self) -> int:
        return len(self.start)

    @property
    def hours(self) -> float:
        return self.seconds / _HOUR

    @cached_property
    def local(self) -> Ints:
        """Each step's start by the station's clock."""
        return self.clock.local(self.start)

    @property
    def times(self) -> NDArray[np.datetime64]:
        return self.local.astype("datetime64[s]")

    @property
    def day(self) -> Ints:
        return np.maximum.accumulate(self.local // SECONDS_A_DAY)

    def when(self, boundary: int) -> str:
        """The start of a step, or the end of the last one, for a message."""
        time = pd.Timestamp(int(self.clock.local(self.start[0] + int(boundary) * self.seconds)), unit="s")
        if self.dated:
            return f"{time:%Y-%m-%d %H:%M}"
        days = (time.normalize() - pd.Timestamp(int(self.local[0]), unit="s").normalize()).days
        return f"{time:%H:%M}" + (f" (+{days})" if days else "")


def build_horizon(station: Station, sets_level: bool) -> Horizon:
    series, notes = station.schedule.series, [*clock_notes(station)]
    rows, seconds, calendar, clock, dated = demand = demand_of(station, notes)
    start, continuous = _step_starts(rows, seconds, notes), station.schedule.stepping == "continuous"
    end = int(start[-1]) + seconds
    prices = step_prices(station, clock, int(start[0]), end)
    notes += _clock_changes(clock, int(start[0]), end)
    edges = np.union1d(start, _changes(station, demand, prices, sets_level)) if continuous else start
    edges = edges[(edges >= start[0]) & (edges < end)]
    period = np.append(calendar[1], NO_PERIOD)[calendar[0].at(edges)] if calendar else 0 * edges + NO_PERIOD
    own_rows = series or (calendar is None)
    like, period = _series_periods(station, demand, period, notes) if own_rows else (period, period)
    lower, upper, lift = _levels(station, rows.source[rows.at(edges)], like, sets_level, notes)
    lengths, first = np.diff(edges, append=end), np.append(edges.searchsorted(start), len(edges))

    def means(values: Array) -> Array:
        """Counted from the first value, so that one which holds through the step keeps its last digit."""
        firsts = values[first[:-1]]
        beyond = (values - firsts.repeat(np.diff(first))) * lengths
        return np.asarray(firsts + np.add.reduceat(beyond, first[:-1]) / seconds)

    return Horizon(
        start=start,
        seconds=seconds,
        clock=clock,
        dated=dated,
        prices=prices,
        rows=rows,
        demand=rows.mean(rows.demand, start, seconds),
        lower_level=means(lower),
        upper_level=means(upper),
        lift=means(lift).round(9),
        cap_kw=_power_caps(station, clock, start, seconds),
        continuous=continuous,
        intervals=HorizonIntervals(
            edges, lengths, rows.mean(rows.demand, edges, lengths), lower, lift, period, first
        ),
        notes=tuple(notes),
    )


def _clock_changes(clock: Clock, first: int, end: int) -> Iterator[Message]:
    for change in clock.changes[(clock.changes > first) & (clock.changes < end)][:4].tolist():
        before, after = (pd.Timestamp(int(clock.local(change - back)) + back, unit="s") for back in (1, 0))
        yield assumed(
            "schedule.clock",
            "On {day} the clock goes from {before} to {after}, so that day has {hours:g} hours.",
            day=f"{before:%Y-%m-%d}",
            before=f"{before:%H:%M}",
            after=f"{after:%H:%M}",
            hours=24 - (after - before).total_seconds() / _HOUR,
        )


def _changes(station: Station, demand: Demand, prices: StepPrices, sets_level: bool) -> Ints:
    """The times at which the demand, a level or the period changes; and the price, if the power can change with it."""
    series, rows, calendar = station.schedule.series, demand.rows, demand.calendar
    levels = [given for name in ("lower_level_m", "upper_level_m") if (given := getattr(series, name, None))]
    moves = np.diff([rows.demand, *(np.array(each)[rows.source] for each in levels)]) != 0
    times = [rows.edges[1:-1][moves.any(axis=0)], *([calendar[0].edges] if calendar else [])]
    if sets_level or calendar or moves[1:].any():
        times.append(prices.changes(int(rows.edges[0]), int(rows.edges[-1])))
    return np.concatenate(times)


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


def _series_periods(
    station: Station, demand: Demand, period: Ints, notes: list[Message]
) -> tuple[Ints, Ints]:
    """The period whose levels each interval takes, and the period whose outages it has.

    Outside the season, the levels are those of the period whose flow is nearest the series', but not the outages.
    With no dates to go by, the series stands for some days of that period.
    """
    season, series = station.season, station.schedule.series
    if season is None:
        return period, period
    placed, dated = period != NO_PERIOD, demand.dated and season.dated
    distance = np.abs(season.column("flow_m3s") - np.mean(demand.rows.demand))
    nearest = int(np.where(np.isnan(season.column("lift_m")), np.inf, distance).argmin())
    if not dated and any(outage.periods for outage in station.outages):
        notes.append(
            msg(
                "schedule.outage",
                "The series or the season has no dates. The outages of {period} are taken, as its flow is the nearest.",
                period=season.names[nearest],
            )
        )
    own_upper = (series and series.upper_level_m) or (station.storage and station.storage.sets_level)
    own_lower = (series and series.lower_level_m) or (station.sump and station.sump.sets_level)
    if not placed.all() and len(season.periods) > 1 and not (own_lower and own_upper):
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
    if sets_level and station.sump:
        return _above_a_sump(station, upper, notes)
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
    if station.sump and np.isnan(lift).all():
        raise InputError(_NO_OUTFALL)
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


def _above_a_sump(station: Station, upper: Array, notes: list[Message]) -> tuple[Array, Array, Array]:
    if np.isnan(upper).all() and station.log.upper_level_m is not None:
        upper = np.full(len(upper), station.log.upper_level_m)
        note = assumed(
            "schedule.upper", "The upper level is taken as that for the log, {level:g} m.", level=upper[0]
        )
        notes.append(note)
    if np.isnan(upper).all():
        raise InputError(_NO_OUTFALL)
    if station.schedule.series and station.schedule.series.lower_level_m:
        notes.append(msg("schedule.own_level", "The sump sets the lower level, so the series' is not used."))
    return np.full(len(upper), np.nan), upper, upper.round(9)


def _power_caps(station: Station, clock: Clock, start: Ints, seconds: int) -> Array:
    """A step keeps the lowest cap of any minute in it."""
    by_minute = np.full(MINUTES_A_DAY, station.plan.max_power_kw or np.inf)
    for cap in station.schedule.power_caps:
        by_minute[cap.minutes] = np.minimum(by_minute[cap.minutes], cap.max_kw)
    firsts, of_step = np.unique(clock.local(start) % SECONDS_A_DAY // 60, return_inverse=True)
    into = np.arange(-(-seconds // 60))
    caps = by_minute[(firsts[:, None] + into) % MINUTES_A_DAY].min(axis=1)[of_step]
    for step in np.flatnonzero(clock.offset_at(start) != clock.offset_at(start + seconds - 1)):
        caps[step] = by_minute[clock.local(start[step] + 60 * into) // 60 % MINUTES_A_DAY].min()
    return np.asarray(caps)

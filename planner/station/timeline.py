"""The station's clock, and its tables by time laid on it."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from planner.formulas.arrays import Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.series import Timed
from planner.station.station import Station
from planner.tables.clock import Clock, zone_named
from planner.text.messages import InputError, Key, Message, assumed, msg

SERIES_KEY: Key = ("schedule", "series")
PRICES_KEY: Key = ("tariff", "prices")


def _dated_tables(station: Station) -> list[Timed]:
    return [table for table in (station.schedule.series, station.tariff.prices) if table and table.dated]


def spanning_table(station: Station) -> tuple[Timed | None, Key]:
    """The table over whose times the schedule runs, and its key. With none, it runs over the season."""
    series, prices = station.schedule.series, station.tariff.prices
    return (series, SERIES_KEY) if series or not (prices and prices.dated) else (prices, PRICES_KEY)


def _telling_the_clock(station: Station) -> Timed | None:
    """Offsets from UTC tell it best, and those of UTC itself least."""
    tables = _dated_tables(station)
    zoned = sorted(
        (each for each in tables if each.utc_offset_h), key=lambda each: not any(each.utc_offset_h or ())
    )
    return next(iter(zoned or [each for each in tables if each.clock_shift_h]), None)


def zone_clock(station: Station, first: float, last: float) -> Clock | None:
    """Where the station has a time zone: its clock between these times."""
    zone = zone_named(station.tariff.timezone) if station.tariff.timezone else None
    return Clock.of_zone(zone, first, last) if zone else None


def station_clock(station: Station) -> Clock:
    """That of its time zone, or else the one that its tables show."""
    days = [table.time[end].date() for table in _dated_tables(station) for end in (0, -1)]
    if station.season and not days:
        days = station.season.starts(station.year)
    seconds = [(day - date(1970, 1, 1)).days * SECONDS_A_DAY for day in days] or [0]
    longest = max(period.days for period in station.season.periods) if station.season else 0
    if clock := zone_clock(station, min(seconds), max(seconds) + longest * SECONDS_A_DAY):
        return clock
    if table := _telling_the_clock(station):
        offsets = table.offset_seconds.round().astype(np.int64)
        return Clock.of_rows(table.local_seconds.round().astype(np.int64) - offsets, offsets)
    return Clock.unchanging()


def clock_notes(station: Station) -> Iterator[Message]:
    table = None if station.tariff.timezone else _telling_the_clock(station)
    if table and table.utc_offset_h and not any(table.utc_offset_h):
        yield utc_taken_as_local()
    elif table and table.utc_offset_h:
        yield assumed(
            "clock.offset",
            "The station has no time zone, so its clock is taken to be that of the table's times, UTC{offset:+g}.",
            offset=table.utc_offset_h[0],
        )


def utc_taken_as_local() -> Message:
    return msg(
        "clock.utc",
        "The times are in UTC, and the station has no time zone, so its clock is taken to show UTC. Otherwise every "
        'hour here is out by the difference: give the zone under [tariff], as in timezone = "Asia/Tashkent".',
    )


def row_edges(table: Timed, clock: Clock, key: Key, alone_s: int = 3600) -> tuple[Ints, Ints]:
    """The steady times between which each row holds, and those rows. One whose time the clock skips is left out.

    The last row lasts as long as the one before it, or `alone_s`. Uneven times of day run on to fill a day.
    """
    local, offsets = (each.round().astype(np.int64) for each in (table.local_seconds, table.offset_seconds))
    time = local - offsets
    if (np.diff(time) < 1).any():
        raise InputError(msg("series.close", "its rows are less than a second apart.").under(*key))
    spans = np.diff(time) if len(time) > 1 else np.array([alone_s])
    end = time[-1] + spans[-1]
    if spans.min() < spans.max() and not table.dated and time[-1] - time[0] < SECONDS_A_DAY:
        end = time[0] + SECONDS_A_DAY
    edges = np.append(time, end)
    if table.clock_shift_h and not table.utc_offset_h:
        edges += clock.steady(local[0]) - time[0]
    elif not table.utc_offset_h:
        edges = clock.steady(edges)
    rows = np.flatnonzero(np.diff(edges))
    return np.append(edges[rows], edges[-1]), rows


def span_text(clock: Clock, edges: Ints) -> str:
    """From the first of these steady times to the last, for a message."""
    ends = clock.local(edges[[0, -1]]).astype("datetime64[s]")
    return " – ".join(str(np.datetime_as_string(end, "m")).replace("T", " ") for end in ends)

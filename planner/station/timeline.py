"""The station's clock, and its tables by time laid on it."""

from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.series import PRICES_KEY, SERIES_KEY, Timed
from planner.station.station import Station
from planner.tables.clock import Clock, epoch_seconds, zone_named
from planner.text.messages import InputError, Key, Message, assumed, msg


def _dated_tables(station: Station) -> list[Timed]:
    return [table for table in (station.schedule.series, station.tariff.prices) if table and table.dated]


def spanning_table(station: Station) -> tuple[Timed | None, Key]:
    """The table over whose times the schedule runs, and its key. With none, it runs over the season."""
    series, prices = station.schedule.series, station.tariff.prices
    by_prices = prices and prices.dated and not (series and (series.dated or series.price))
    return (prices, PRICES_KEY) if by_prices else (series, SERIES_KEY)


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
    seconds = [epoch_seconds(day) for day in days] or [0]
    longest = max(period.days for period in station.season.periods) if station.season else 0
    if clock := zone_clock(station, min(seconds), max(seconds) + longest * SECONDS_A_DAY):
        return clock
    if table := _telling_the_clock(station):
        offsets = table.offset_seconds.round().astype(np.int64)
        return Clock.of_rows(table.local_seconds.round().astype(np.int64) - offsets, offsets)
    return Clock.unchanging()


def clock_notes(station: Station) -> Iterator[Message]:
    tables = {SERIES_KEY: station.schedule.series, PRICES_KEY: station.tariff.prices}
    if station.tariff.timezone:
        yield from (
            note.under(*key)
            for key, table in tables.items()
            if table
            for note in _unchanged_clock(station, table)
        )
        return
    table = _telling_the_clock(station) or next(
        (each for each in tables.values() if each and each.utc_offset_h), None
    )
    if table and table.utc_offset_h and not any(table.utc_offset_h):
        yield utc_taken_as_local()
    elif table and table.utc_offset_h:
        yield assumed(
            "clock.offset",
            "The station has no time zone, so its clock is taken to be that of the table's times, UTC{offset:+g}.",
            offset=table.utc_offset_h[0],
        )


def _unchanged_clock(station: Station, table: Timed) -> Iterator[Message]:
    if not table.dated or table.utc_offset_h or table.clock_shift_h:
        return
    clock, local = station_clock(station), table.local_seconds.astype(np.int64)
    if (clock.skips(local) | clock.repeats(local)).any():
        yield msg(
            "clock.unchanged",
            "the station's clock changes for summer time within this table, whose rows run on evenly. They are taken "
            "by the station's clock, so a skipped hour's rows are left out. If the table's clock is never changed, "
            'give its zone as the unit of its time, such as "UTC+1".',
        )


def utc_taken_as_local() -> Message:
    return msg(
        "clock.utc",
        "The times are in UTC, and the station has no time zone, so its clock is taken to show UTC. Otherwise every "
        'hour here is out by the difference: give the zone under [tariff], as in timezone = "Asia/Tashkent".',
    )


def row_edges(station: Station, table: Timed, clock: Clock, key: Key) -> tuple[Ints, Ints]:
    """The steady times between which each row holds, and those rows. One whose time the clock skips is left out.

    The last row lasts as long as the one before it, and a lone one a step. Uneven times of day run on to fill a day.
    """
    local, offsets = (each.round().astype(np.int64) for each in (table.local_seconds, table.offset_seconds))
    alone_s = 60 * (station.schedule.step_minutes or 60)
    time = local - offsets
    if (np.diff(time) < 1).any():
        raise InputError(msg("series.close", "its rows are less than a second apart.").under(*key))
    spans = np.diff(time) if len(time) > 1 else np.array([alone_s])
    end = time[-1] + spans[-1]
    if spans.min() < spans.max() and not table.dated and time[-1] - time[0] < SECONDS_A_DAY:
        end = time[0] + SECONDS_A_DAY
    edges = np.append(time, end)
    if not table.dated:
        own = zone_clock(station, edges[0], edges[-1]) if table.utc_offset_h else None
        edges += own.offset_at(edges[0]) if own else offsets[0]
    elif table.clock_shift_h and not table.utc_offset_h:
        edges += clock.steady(local[0]) - time[0]
    elif not table.utc_offset_h:
        edges = clock.steady(edges)
    return _with_lengths(edges, np.arange(len(time)))


def _with_lengths(edges: Ints, rows: Ints) -> tuple[Ints, Ints]:
    kept = np.flatnonzero(np.diff(edges))
    return np.append(edges[kept], edges[-1]), rows[kept]


def day_after_day(local: Ints, rows: Ints, clock: Clock, first: int, end: int) -> tuple[Ints, Ints]:
    """The edges and rows of a table with no dates, laid from the midnight before `first` on.

    Whole days of them come again and again, from `first` to `end`.
    """
    length, (begins, ends) = local[-1] - local[0], clock.local([first, end])
    local = local + (begins // SECONDS_A_DAY - local[0] // SECONDS_A_DAY) * SECONDS_A_DAY
    if length % SECONDS_A_DAY:
        return _with_lengths(clock.steady(local), rows)
    turns = np.arange(-1, (ends - local[0]) // length + 1)
    local = np.append(np.ravel(length * turns[:, None] + local[:-1]), local[-1] + length * turns[-1])
    return _with_lengths(clock.steady(local).clip(first, end), np.tile(rows, len(turns)))


def span_text(clock: Clock, edges: Ints) -> str:
    """From the first of these steady times to the last, for a message."""
    ends = clock.local(edges[[0, -1]]).astype("datetime64[s]")
    return " – ".join(str(np.datetime_as_string(end, "m")).replace("T", " ") for end in ends)

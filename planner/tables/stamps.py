"""Times: stamps, times of day, and hour numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.tables.clock import fixed_zone, usual_clocks
from planner.tables.dates import EXCEL_DAYS, EXCEL_EPOCH, may_swap, read_day
from planner.tables.grid import carried
from planner.tables.numerals import rough
from planner.tables.vocabulary import known, tokens

DEFAULT_YEAR = 2027
"""Dates a table that names no year. It is fixed, so that a result never depends on today's date."""
FIRST_DAY = date(DEFAULT_YEAR, 1, 1)
"""Where times of day count from."""
_UNIX = date(1970, 1, 1)
_HOUR = 3600
_LATEST = 250 * 366 * SECONDS_A_DAY
_CLOCK = re.compile(r"(\d{1,7})[:.](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?(.*)", re.IGNORECASE)
_AFTER_CLOCK = re.compile(
    r"\s*\(?([^\W\d]{1,4}(?:[-+−][\d:]+)?|[-+−][\d:]+)?\)?(\s*(?:[-–—/]|\b(?:to|до|по)\b)\s*\d.*)?"
)
"""A zone, and the end of an interval."""
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T: _-]?(\d\d)(\d\d)?(\d\d)?(Z?)")
_UNIX_TIME = re.compile(r"[1-3]\d{9}(?:\d{3}|[.,]\d+)?")
_STEPS_A_DAY = (24, 48, 96)
_CLOCK_START = re.compile(r"(?:^|[\sT])(?=\d{1,7}:\d\d)|(?<=\d{4})\s(?=\d\d?\.\d\d$)")
_HOURS = re.compile(r"(\d\d?)\s*[-–—]\s*(\d\d?)")
_LAST_CLOCK = re.compile(r"(?:[-–—/T]|\s)(\d\d?:\d\d(?::\d\d)?(?:\s*[AaPp][Mm])?)(?:Z|\s*\(\w+\))?$")


@dataclass(frozen=True)
class Stamps:
    seconds: Array
    """Each row's start, from 1970 by the table's own clock. NaN where a cell is no time."""
    offsets: Array
    """Seconds from UTC. NaN where a cell does not tell."""
    dated: bool = True
    either_order: int | None = None
    """A row whose day and month may be the other way round, where nothing tells."""
    ending: bool = False
    """Whether the cells gave each row's end."""


def as_times(seconds: Array) -> NDArray[np.datetime64]:
    known = np.isfinite(seconds)
    whole = np.floor(np.where(known, seconds, 0))
    micro = whole.astype(np.int64) * 10**6 + np.where(known, (seconds - whole) * 1e6, 0).round().astype(
        np.int64
    )
    return np.where(known, micro.astype("datetime64[us]"), np.datetime64("NaT", "us"))


def says_end(header: str) -> bool:
    """
    >>> says_end("Hour Ending"), says_end("valid_to"), says_end("From - to")
    (True, True, False)
    """
    words = tokens(header[:200])
    return bool(known("ending").found(words)) and not known("starting").found(words)


class _ClockCell(NamedTuple):
    seconds: float = np.nan
    """From midnight."""
    offset: float = np.nan
    """Seconds from UTC."""
    is_interval: bool = False
    after_dash: bool = False
    """Whether the offset may as well be an interval's end: "09:00-10:00"."""


@lru_cache(maxsize=4096)
def _clock(text: str) -> _ClockCell:
    if not (found := _CLOCK.fullmatch(text)) or not (rest := _AFTER_CLOCK.fullmatch(found[5])):
        return _ClockCell()
    hour, minute, second = int(found[1]), int(found[2]), float((found[3] or "0").replace(",", "."))
    zone, dashed = fixed_zone(rest[1] or ""), (rest[1] or "").startswith("-")
    # "22:00-23:00" is an interval, as no zone lies that far from UTC.
    interval = bool(rest[2] or (dashed and not zone))
    if minute > 59 or second >= 60 or (found[4] and hour > 12) or (rest[1] and not (zone or interval)):
        return _ClockCell()
    if found[4]:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    offset = zone.utcoffset(None).total_seconds() if zone else np.nan
    return _ClockCell(hour * _HOUR + minute * 60 + second, offset, interval, dashed and not interval)


def time_of_day(text: str) -> float:
    """Seconds from midnight, or NaN."""
    return _clock(text).seconds


def interval_end(text: str) -> float:
    """The time of day at which a cell's interval ends. NaN where it is none.

    >>> [interval_end(each) / 3600 for each in ("6-7", "с 22:00 до 06:00", "1.6.2027 9:00 - 1.6.2027 9:30", "9:00")]
    [7.0, 6.0, 9.5, nan]
    """
    if found := _HOURS.fullmatch(text):
        return int(found[2]) * _HOUR
    start = _CLOCK.fullmatch(stamp_parts(text)[1])
    clock = _clock(start[0]) if start else _ClockCell()
    end = _LAST_CLOCK.search(start[5]) if start and (clock.is_interval or clock.after_dash) else None
    return time_of_day(end[1]) if end else np.nan


def _midnight(day: date) -> float:
    return (day - _UNIX).days * SECONDS_A_DAY


@lru_cache(maxsize=4096)
def _date_seconds(text: str, order: str) -> float:
    if re.fullmatch("[0-9]{5}", text) and int(text) in EXCEL_DAYS:
        return _midnight(EXCEL_EPOCH) + int(text) * SECONDS_A_DAY
    day = read_day(text, order) or read_day(re.split(" [-–—] ", text)[0], order)
    if day is None or day.month is None or day.day is None or day.year is None:
        return np.nan
    return _midnight(date(day.year, day.month, day.day))


def stamp_parts(text: str) -> tuple[str, str]:
    """A stamp's date and its time of day."""
    text = text.removeprefix("с ").removeprefix("from ")
    if text[13:14] == ":" and text[10] in " T":
        return text[:10], text[11:]
    found = _CLOCK_START.search(text[:100])
    return (text[: found.start()].rstrip(", "), text[found.end() :]) if found else (text, "")


def _spelt_out(text: str) -> str:
    """
    >>> _spelt_out("20270614:0930"), _spelt_out("2027061409"), _spelt_out("1812965400")
    ('2027-06-14 09:30:00', '2027-06-14 09:00:00', '2027-06-14 09:30:00Z')
    """
    if (
        (found := _COMPACT.fullmatch(text))
        and int(found[1]) in range(1990, 2101)
        and int(found[4]) <= 24
        and read_day(text[:8])
    ):
        return "{}-{}-{} {}:{}:{}".format(*found.groups("00")[:6]) + found[7]
    if _UNIX_TIME.fullmatch(text):
        return f"{np.datetime64(int(text[:10]), 's')}Z".replace("T", " ")
    return text


def stamp_clock(text: str) -> float:
    """A stamp's time of day in seconds, however it is written. A bare date's is midnight."""
    return time_of_day(stamp_parts(_spelt_out(text))[1] or "0:00")


def is_stamp(text: str) -> bool:
    day, clock = stamp_parts(_spelt_out(text))
    dated = any(np.isfinite(_date_seconds(day, order)) for order in ("dmy", "mdy")) and not day.isdigit()
    return bool(dated or (not day and np.isfinite(time_of_day(clock))))


def is_whole_stamp(text: str) -> bool:
    """With both a date and a time of day."""
    return is_stamp(text) and all(stamp_parts(text))


def read_stamps(
    texts: Sequence[str],
    dates: Sequence[str] | None,
    order: str,
    hour_s: float = _HOUR,
    ending: bool | None = None,
) -> Stamps:
    """`dates` is a column of their own, if there is one. A bare number counts `hour_s` seconds.

    `ending` says whether a cell is its row's end. Left out, it is so where the days run to 24:00 and not from 00:00.
    """
    sample = range(0, len(texts), len(texts) // 200 + 1)
    if hour_s == _HOUR and any(_spelt_out(texts[row]) != texts[row] for row in sample):
        texts = list(map(_spelt_out, texts))
    pairs = list(map(stamp_parts, texts))
    days, clocks = [day for day, _clock in pairs], [clock for _day, clock in pairs]
    figures = [rough(days[row]) for row in sample if days[row] and not clocks[row]]
    parsed = {text: _clock(text) if text else _ClockCell(0) for text in set(clocks)}
    seconds, offsets, intervals, dashed = np.array([parsed[text] for text in clocks], dtype=float).T
    # What follows a dash is no offset where it changes from row to row, but the end of an interval.
    if dashed.any() and (len(set(offsets[dashed > 0])) > 2 or intervals.any() or not days[0]):
        intervals, offsets = intervals + dashed, np.where(dashed, np.nan, offsets)
    if figures and hour_s == _HOUR and all(f is not None and f // 1 in EXCEL_DAYS for f in figures):
        counts = np.array([rough(text) for text in texts], dtype=float).clip(0, EXCEL_DAYS.stop)
        stamps = Stamps(_midnight(EXCEL_EPOCH) + (counts * SECONDS_A_DAY).round(), offsets)
    elif 2 * sum(bool(days[row]) and is_stamp(texts[row]) for row in sample) > len(sample):
        stamps = _dated(days, seconds, offsets, order)
    elif days[0] and clocks[0]:
        # Only each day's first row bears its date.
        seconds = np.where([bool(clock) for clock in clocks], seconds, np.nan)
        stamps = _dated(carried(days), seconds, offsets, order)
    else:
        seconds = _times_of_day([clock or day for day, clock in pairs] if not any(days) else texts, hour_s)
        intervals += [bool(_HOURS.fullmatch(text)) for text in texts]
        numbers = (
            seconds / _HOUR
            if hour_s == _HOUR and rough(texts[0]) is not None and ending is not False
            else None
        )
        stamps = _by_day(seconds, offsets, dates, order, numbers, bool(ending))
    if ending is None:
        first, last = np.nanmin(seconds, initial=np.inf), np.nanmax(seconds, initial=0)
        ending = bool(last == SECONDS_A_DAY and 0 < first <= 2 * _HOUR and first * len(seconds) >= 23 * _HOUR)
    return _started(stamps) if ending and not (stamps.ending or intervals.any()) else stamps


def _started(ends: Stamps) -> Stamps:
    """A row starts where the one before it ends, but for a gap among even steps. A day's first follows its last."""
    times, of_row = np.unique(ends.seconds, return_inverse=True)
    if not len(steps := np.diff(times[np.isfinite(times)])):
        return replace(ends, seconds=ends.seconds - _HOUR, ending=True)
    paced = is_paced(steps)
    even = paced.mean() > 0.7 or np.ptp(steps) == 0
    own = np.where(paced | (not even), steps, np.minimum(steps, np.median(steps)))
    first = own[0] if even or steps.sum() >= SECONDS_A_DAY else SECONDS_A_DAY - steps.sum()
    return replace(ends, seconds=ends.seconds - np.concatenate([[first], own, [0]])[of_row], ending=True)


def is_paced(steps: Array) -> Flags:
    """Whether each step is as long as one beside it."""
    return np.asarray((steps == np.append(steps[1:], 0)) | (steps == np.append(0, steps[:-1])))


def _by_day(
    seconds: Array,
    offsets: Array,
    dates: Sequence[str] | None,
    order: str,
    numbers: Array | None,
    ending: bool,
) -> Stamps:
    """`numbers` are the cells, where they are bare numbers that may count each day's steps from 1."""
    if dates is not None:
        days = carried([stamp_parts(text)[0] for text in dates])
        midnights = _dated(days, np.zeros(len(days)), offsets, order)
        if (
            numbers is not None
            and (starts := _numbered_steps(midnights.seconds, numbers, ending)) is not None
        ):
            return replace(_dated(days, starts, offsets, order), ending=True)
        return _dated(days, seconds, offsets, order)
    counted = np.arange(len(seconds))
    from_one = numbers is not None and any(
        np.array_equal(numbers, each + 1) for each in (counted, counted % 24)
    )
    from_one = from_one and len(seconds) % 24 == 0
    seconds = seconds - _HOUR * from_one
    read = np.flatnonzero(np.isfinite(seconds))
    if len(read) and seconds[read].max() <= SECONDS_A_DAY:
        seconds[read[1:]] += np.cumsum(_midnights_passed(seconds[read])) * SECONDS_A_DAY
    return Stamps(_midnight(FIRST_DAY) + seconds, offsets, dated=False, ending=from_one)


def _numbered_steps(midnights: Array, numbers: Array, ending: bool) -> Array | None:
    """The time of day at which each starts, if they are a market's hours, half-hours or quarters, counted from 1."""
    if (
        not np.isfinite(midnights + numbers).all()
        or (numbers % 1).any()
        or not (numbers.min() == 1 or (ending and numbers.min()))
    ):
        return None
    most = numbers.max()
    usual = next(
        (count for count in _STEPS_A_DAY if abs(most - count) <= count / 24),
        24 if ending and most < 24 else 0,
    )
    if not usual:
        return None
    starts, changed = (numbers - 1) * SECONDS_A_DAY / usual, False
    days, counts = np.unique(midnights, return_counts=True)
    for midnight in days[np.abs(counts - usual) == usual / 24].astype(np.int64):
        rows = np.flatnonzero(midnights == midnight)
        # On a day of 23 or 25 hours the numbers run on evenly, and the clock does not.
        for clock in usual_clocks(midnight, midnight) if numbers[rows].max() == len(rows) else ():
            begins, ends = clock.steady([midnight, midnight + SECONDS_A_DAY])
            if (ends - begins) * usual == len(rows) * SECONDS_A_DAY:
                starts[rows], changed = clock.local(begins + starts[rows]) - midnight, True
                break
    return starts if ending or changed or most >= usual else None


def _midnights_passed(seconds: Array) -> NDArray[np.bool_]:
    """A small step back is a slip, to be reported, and not a new day."""
    steps = np.diff(seconds)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else SECONDS_A_DAY
    return (steps < 0) & (steps + SECONDS_A_DAY <= max(SECONDS_A_DAY * 0.75, usual))


def _times_of_day(texts: Sequence[str], hour_s: float) -> Array:
    """Seconds from midnight."""
    pointed = [text[-2:] for text in texts if re.fullmatch(r"\d\d?\.\d\d", text)]
    clock_like = hour_s == _HOUR and len(pointed) == len(texts) and "30" in pointed and max(pointed) < "60"
    if (
        hour_s == _HOUR
        and len(texts) > 1
        and all(re.fullmatch(r"0|[012]?\d(00|15|30|45)", text) for text in texts)
    ):
        texts = [f"{int(text) // 100}:{int(text) % 100:02d}" for text in texts]
    seconds = np.array([_cell_seconds(text, hour_s, clock_like) for text in texts], dtype=float)
    seconds[(seconds < 0) | (seconds > _LATEST)] = np.nan
    return seconds


def _cell_seconds(text: str, hour_s: float, clock_like: bool) -> float:
    if found := _HOURS.fullmatch(text):
        return int(found[1]) * _HOUR
    count = None if clock_like else rough(text)
    return time_of_day(text) if count is None else float(np.round(min(count * hour_s, 2 * _LATEST)))


def _dated(days: Sequence[str], clocks: Array, offsets: Array, order: str) -> Stamps:
    def read(order: str) -> Array:
        midnights = {text: _date_seconds(text, order) for text in set(days)}
        return np.where(clocks <= SECONDS_A_DAY, np.add(clocks, [midnights[text] for text in days]), np.nan)

    day_first = read(order or "dmy")
    if order or not any(map(may_swap, set(days))):
        return Stamps(day_first, offsets)
    month_first = read("mdy")
    if (surplus := np.isnan(month_first).sum() - np.isnan(day_first).sum()) or np.array_equal(
        day_first, month_first, equal_nan=True
    ):
        return Stamps(day_first if surplus >= 0 else month_first, offsets)
    # Hourly rows run on from one day to the next, and not to the next month.
    leaps = [np.nanmax(np.abs(np.diff(seconds)), initial=0) for seconds in (day_first, month_first)]
    if len(set(days)) < len(days) and min(leaps) <= SECONDS_A_DAY < max(leaps):
        return Stamps(day_first if leaps[0] < leaps[1] else month_first, offsets)
    return Stamps(day_first, offsets, either_order=int(np.argmax(day_first != month_first)))

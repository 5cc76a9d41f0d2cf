"""Times: stamps, times of day, and hour numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from planner.formulas.constants import SECONDS_A_DAY
from planner.tables.dates import EXCEL_DAYS, EXCEL_EPOCH, may_swap, read_day
from planner.tables.numerals import rough

DEFAULT_YEAR = 2027
"""Dates a table that names no year. It is fixed, so that a result never depends on today's date."""
FIRST_DAY = date(DEFAULT_YEAR, 1, 1)
"""Where times of day count from."""
_UNIX = date(1970, 1, 1)
_HOUR = 3600
_LATEST = 250 * 366 * SECONDS_A_DAY
# A zone's offset is dropped, as tariffs go by the local clock. Of a range, the start counts.
_CLOCK = re.compile(
    r"(\d{1,7})[:.](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|[-+–—]\s*\d\d?(?:[:.]?\d\d)?)?",
    re.IGNORECASE,
)
_CLOCK_START = re.compile(r"(?:^|[\sT])(?=\d{1,7}:\d\d)|(?<=\d{4})\s(?=\d\d?\.\d\d$)")
_HOURS = re.compile(r"(\d\d?)\s*[-–—]\s*\d\d?")


@dataclass(frozen=True)
class Stamps:
    seconds: NDArray[np.float64]
    """From 1970. NaN where a cell is no time."""
    dated: bool = True
    either_order: int | None = None
    """A row whose day and month may be the other way round, where nothing tells."""
    hour_ending: bool = False

    @property
    def times(self) -> NDArray[np.datetime64]:
        known = np.isfinite(self.seconds)
        whole = np.floor(np.where(known, self.seconds, 0))
        micro = whole.astype(np.int64) * 10**6 + np.where(
            known, (self.seconds - whole) * 1e6, 0
        ).round().astype(np.int64)
        return np.where(known, micro.astype("datetime64[us]"), np.datetime64("NaT", "us"))


@lru_cache(maxsize=4096)
def _clock_seconds(text: str) -> float:
    if not (found := _CLOCK.fullmatch(text)):
        return np.nan
    hour, minute, second = int(found[1]), int(found[2]), float((found[3] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (found[4] and hour > 12):
        return np.nan
    if found[4]:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    return hour * _HOUR + minute * 60 + second


def _midnight(day: date) -> float:
    return (day - _UNIX).days * SECONDS_A_DAY


@lru_cache(maxsize=4096)
def _date_seconds(text: str, order: str) -> float:
    if re.fullmatch("[0-9]{5}", text) and int(text) in EXCEL_DAYS:
        return _midnight(EXCEL_EPOCH) + int(text) * SECONDS_A_DAY
    day = read_day(text, order)
    if day is None or day.month is None or day.day is None or day.year is None:
        return np.nan
    return _midnight(date(day.year, day.month, day.day))


def _split(text: str) -> tuple[str, str]:
    """A stamp's date and its time of day."""
    if text[13:14] == ":" and text[10] in " T":
        return text[:10], text[11:]
    found = _CLOCK_START.search(text[:100])
    return (text[: found.start()].rstrip(", "), text[found.end() :]) if found else (text, "")


def is_stamp(text: str) -> bool:
    day, clock = _split(text)
    dated = any(np.isfinite(_date_seconds(day, order)) for order in ("dmy", "mdy")) and not day.isdigit()
    return bool(dated or (not day and np.isfinite(_clock_seconds(clock))))


def read_stamps(
    texts: Sequence[str], dates: Sequence[str] | None, order: str, hour_s: float = _HOUR
) -> Stamps:
    """`dates` is a column of their own, if there is one. A bare number counts `hour_s` seconds."""
    pairs = list(map(_split, texts))
    days, clocks = [day for day, _clock in pairs], [clock for _day, clock in pairs]
    sample = range(0, len(texts), len(texts) // 200 + 1)
    figures = [rough(days[row]) for row in sample if days[row] and not clocks[row]]
    serial = (
        bool(figures) and hour_s == _HOUR and all(f is not None and f // 1 in EXCEL_DAYS for f in figures)
    )
    if serial:
        counts = np.array([rough(text) for text in texts], dtype=float).clip(0, EXCEL_DAYS.stop)
        return Stamps(_midnight(EXCEL_EPOCH) + (counts * SECONDS_A_DAY).round())
    if 2 * sum(bool(days[row]) and is_stamp(texts[row]) for row in sample) > len(sample):
        return _dated(days, np.array([_clock_seconds(clock) if clock else 0 for clock in clocks]), order)
    if days[0] and clocks[0]:
        # Only each day's first row bears its date.
        return _dated(_carried(days), np.array([_clock_seconds(clock) for clock in clocks]), order)
    seconds, hour_ending = _times_of_day(texts, hour_s)
    if dates is not None:
        stamps = _dated(_carried([_split(text)[0] for text in dates]), seconds, order)
        return Stamps(stamps.seconds, True, stamps.either_order, hour_ending)
    known = np.flatnonzero(np.isfinite(seconds))
    if len(known) and seconds[known].max() <= SECONDS_A_DAY:
        seconds[known[1:]] += np.cumsum(_midnights_passed(seconds[known])) * SECONDS_A_DAY
    return Stamps(_midnight(FIRST_DAY) + seconds, dated=False, hour_ending=hour_ending)


def _midnights_passed(seconds: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A small step back is a slip, to be reported, and not a new day."""
    steps = np.diff(seconds)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else SECONDS_A_DAY
    return (steps < 0) & (steps + SECONDS_A_DAY <= max(SECONDS_A_DAY * 0.75, usual))


def _carried(texts: Sequence[str]) -> list[str]:
    """A merged cell's text, for each row that it spans."""
    last = ""
    return [last := text or last for text in texts]


def _times_of_day(texts: Sequence[str], hour_s: float) -> tuple[NDArray[np.float64], bool]:
    """Seconds from midnight, and whether the cells number each day's hours from 1."""
    pointed = [text[-2:] for text in texts if re.fullmatch(r"\d\d?\.\d\d", text)]
    clock_like = hour_s == _HOUR and len(pointed) == len(texts) and "30" in pointed and max(pointed) < "60"
    if (
        hour_s == _HOUR
        and len(texts) > 1
        and all(re.fullmatch(r"0|[012]?\d(00|15|30|45)", text) for text in texts)
    ):
        texts = [f"{int(text) // 100}:{int(text) % 100:02d}" for text in texts]
    seconds = np.array([_time_of_day(text, hour_s, clock_like) for text in texts], dtype=float)
    seconds[(seconds < 0) | (seconds > _LATEST)] = np.nan
    hours = seconds / _HOUR
    counted = np.arange(len(texts))
    from_one = np.array_equal(hours, counted + 1) or np.array_equal(hours, counted % 24 + 1)
    hour_ending = from_one and len(texts) % 24 == 0 and rough(texts[0]) is not None
    return seconds - _HOUR * hour_ending, hour_ending


def _time_of_day(text: str, hour_s: float, clock_like: bool) -> float:
    if found := _HOURS.fullmatch(text):
        return int(found[1]) * _HOUR
    count = None if clock_like else rough(text)
    return _clock_seconds(text) if count is None else float(np.round(min(count * hour_s, 2 * _LATEST)))


def _dated(days: Sequence[str], clocks: NDArray[np.float64], order: str) -> Stamps:
    def read(order: str) -> NDArray[np.float64]:
        midnights = {text: _date_seconds(text, order) for text in set(days)}
        return np.where(clocks <= SECONDS_A_DAY, np.add(clocks, [midnights[text] for text in days]), np.nan)

    day_first = read(order or "dmy")
    if order or not any(map(may_swap, set(days))):
        return Stamps(day_first)
    month_first = read("mdy")
    if (surplus := np.isnan(month_first).sum() - np.isnan(day_first).sum()) or np.array_equal(
        day_first, month_first, equal_nan=True
    ):
        return Stamps(day_first if surplus >= 0 else month_first)
    # Hourly rows run on from one day to the next, and not to the next month.
    leaps = [np.nanmax(np.abs(np.diff(seconds)), initial=0) for seconds in (day_first, month_first)]
    if len(set(days)) < len(days) and min(leaps) <= SECONDS_A_DAY < max(leaps):
        return Stamps(day_first if leaps[0] < leaps[1] else month_first)
    return Stamps(day_first, either_order=int(np.argmax(day_first != month_first)))

"""Time zones, and a clock that may be put forward and back."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Self
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.tables.vocabulary import fold, vocabulary

_OFFSET = re.compile(r"([^\W\d_]+)?\s*(?:([-+−])\s*(\d\d?)(?::?([0-5]\d))?)?")
_Times = Ints | Array | list[int] | int
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_WEEK = 7 * SECONDS_A_DAY
_KNOWN_YEARS = (-70 * 365 * SECONDS_A_DAY, 230 * 365 * SECONDS_A_DAY)


def epoch_seconds(time: date) -> int:
    """Seconds from 1970 by the local clock. A date counts from its midnight."""
    moment = time if isinstance(time, datetime) else datetime(time.year, time.month, time.day)
    return round((moment - datetime(1970, 1, 1)).total_seconds())


@lru_cache(maxsize=256)
def fixed_zone(text: str) -> timezone | None:
    """
    >>> [str(fixed_zone(text)) for text in ("Z", "UTC+5", "-03:30", "CEST", "МСК+2", "Tashkent")]
    ['UTC', 'UTC+05:00', 'UTC-03:30', 'UTC+02:00', 'UTC+05:00', 'None']
    """
    if not (found := _OFFSET.fullmatch(text.strip())) or not any(found.groups()):
        return None
    named = {fold(name): each for name, each in vocabulary()["zones"]["fixed"].items()}.get(
        fold(found[1] or "utc")
    )
    if named is None or int(found[3] or 0) > 14:
        return None
    offset = timedelta(hours=int(found[3] or 0), minutes=int(found[4] or 0))
    total = timedelta(hours=named) + (offset if found[2] == "+" else -offset)
    return timezone(total) if abs(total) <= timedelta(hours=14) else None


@lru_cache(maxsize=256)
def zone_named(text: str) -> tzinfo | None:
    """Such as "Asia/Tashkent" or "UTC+5". A market's "CET" has its summer time too."""
    name = vocabulary()["zones"]["changing"].get(text.strip().lower(), text.strip())
    if fixed := fixed_zone(name):
        return fixed
    if re.fullmatch(r"[A-Za-z]+(/[\w+-]+){1,2}", name, re.ASCII):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
        return next((ZoneInfo(key) for key in available_timezones() if key.lower() == name.lower()), None)
    return None


@dataclass(frozen=True, eq=False)
class Clock:
    """Times are seconds from 1970: steady ones, which never jump, and local ones, which the clock shows."""

    changes: Ints
    """The steady times at which the clock is put forward or back."""
    offsets: Ints
    """Local less steady: before the first change, and after each."""

    @classmethod
    def unchanging(cls) -> Self:
        return cls(np.zeros(0, dtype=np.int64), np.zeros(1, dtype=np.int64))

    @classmethod
    def of_rows(cls, steady: Ints, offsets: Ints) -> Self:
        """As a table's own rows show it."""
        changed = np.flatnonzero(np.diff(offsets)) + 1
        return cls(steady[changed], offsets[np.append(0, changed)])

    @classmethod
    def of_zone(cls, zone: tzinfo, first: float, last: float) -> Self:
        """Its steady time is UTC. It holds from a little before `first` to a little after `last`."""

        def offset(second: int) -> int:
            return round(
                (
                    (_EPOCH + timedelta(seconds=second)).astimezone(zone).utcoffset() or timedelta()
                ).total_seconds()
            )

        begin, end = np.clip([first - _WEEK, last + 2 * _WEEK], *_KNOWN_YEARS).astype(np.int64).tolist()
        changes, offsets = [], [offset(begin)]
        for before in range(begin, end, _WEEK):
            if offset(after := before + _WEEK) != offsets[-1]:
                while after - before > 1:
                    middle = (before + after) // 2
                    before, after = (middle, after) if offset(middle) == offsets[-1] else (before, middle)
                changes.append(after)
                offsets.append(offset(after))
        return cls(np.array(changes, dtype=np.int64), np.array(offsets))

    def offset_at(self, steady: _Times) -> Ints:
        return np.asarray(self.offsets[np.searchsorted(self.changes, steady, side="right")])

    def local(self, steady: _Times) -> Ints:
        return np.asarray(steady + self.offset_at(steady))

    def steady(self, local: _Times, again: Flags | bool = False) -> Ints:
        """Of a time that is shown twice, the first, unless `again`. Of one that is skipped, that of the jump."""
        before, after = self.offsets[:-1], self.offsets[1:]
        first, second = (
            np.searchsorted(self.changes + reach, local, side="right")
            for reach in (np.maximum(before, after), after)
        )
        stretch = np.where(again, second, first)
        ends = np.append(self.changes, np.iinfo(np.int64).max)
        return np.asarray(np.minimum(local - self.offsets[stretch], ends[stretch]))

    def skips(self, local: Ints) -> Flags:
        return np.asarray(self.local(self.steady(local)) != local)

    def repeats(self, local: Ints) -> Flags:
        return np.asarray(self.steady(local) != self.steady(local, again=True))


def usual_clocks(first: float, last: float) -> list[Clock]:
    """One for each of the usual rules of summer time, to try on a table that names no zone."""
    return [Clock.of_zone(ZoneInfo(name), first, last) for name in vocabulary()["zones"]["usual"]]

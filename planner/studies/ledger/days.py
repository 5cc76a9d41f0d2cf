"""The days that an entry's period names, and those of the season's periods."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from math import ceil, floor
from typing import NamedTuple, Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.station.season import Season
from planner.station.station import Station
from planner.tables.dates import YEARS, Span, read_span

DAY = timedelta(1)
_EARLY_DAYS = 30
"""A season's first entry, such as the opening reading, may be made this long before it."""


class Dates(NamedTuple):
    """Both days count."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        ends = dict.fromkeys((self.first, self.last))
        return "–".join(f"{day:%d.%m.%Y}" for day in ends)

    def apart(self, other: "Dates") -> int:
        """Days from one to the other; 0 where they overlap."""
        return max((self.first - other.last).days, (other.first - self.last).days, 0)


def month_of(day: date) -> Dates:
    return Dates(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]))


def ten_days_of(day: date) -> Dates:
    """
    >>> str(ten_days_of(date(2027, 7, 31)))
    '21.07.2027–31.07.2027'
    """
    first = day.replace(day=min((day.day - 1) // 10, 2) * 10 + 1)
    return Dates(first, month_of(day).last if first.day == 21 else first + 9 * DAY)


def _in_year(span: Span, year: int) -> Dates | None:
    start, end = span.start, span.end
    try:
        first = date(year, start.month or 1, start.day or 1)
        if span.ten_days:
            return ten_days_of(first)
        if end is None:
            return Dates(first, first) if start.day else month_of(first)
        month = month_of(date(end.year or year + ((end.month or 0) < first.month), end.month or 1, 1))
    except ValueError:
        return None
    last = month.last.replace(day=min(end.day or 31, month.last.day))
    return Dates(first, last) if first <= last else None


@dataclass(frozen=True)
class SeasonCalendar:
    season: Season
    year: int | None

    @classmethod
    def of(cls, station: Station) -> Self:
        return cls(station.needs_season(), station.year)

    @cached_property
    def periods(self) -> list[Dates]:
        """One that is a day too long for its month ends where the next begins."""
        starts, found = self.season.starts(self.year), []
        for period, first, following in zip(self.season.periods, starts, [*starts[1:], None], strict=True):
            last = first + (max(ceil(period.days - 1e-6), 1) - 1) * DAY
            found.append(
                Dates(first, min(last, following - DAY) if following and following > first else last)
            )
        return found

    @cached_property
    def whole(self) -> Dates:
        return Dates(min(each.first for each in self.periods), max(each.last for each in self.periods))

    @property
    def has_year(self) -> bool:
        return any((self.year, *(each.year for each in self.season.periods)))

    def holds(self, dates: Dates) -> bool:
        """Whether these days are nearer to this season than to that of another year."""
        return dates.apart(self.whole) <= max((365 - self.whole.days) // 2, 0) and dates.days <= max(
            self.whole.days, 366
        )

    def named(self, text: str) -> Dates | None:
        """The one period of the season that has this name."""
        found = self._by_name.get(text.strip().casefold(), [])
        return found[0] if len(found) == 1 else None

    @cached_property
    def _by_name(self) -> dict[str, list[Dates]]:
        found: dict[str, list[Dates]] = {}
        for name, dates in zip(self.season.names, self.periods, strict=True):
            found.setdefault(name.casefold(), []).append(dates)
        return found

    def dates(self, text: str) -> Dates | None:
        """Of a period of the season, a month, a ten-day period, a range of days or one day."""
        if named := self.named(text):
            return named
        span = read_span(text.strip()) if self.season.dated else None
        # A bare number may as well be a day as a month.
        return self.placed(span) if span and not (text.strip().isdigit() and not span.start.year) else None

    def placed(self, span: Span) -> Dates | None:
        """Where no year is told, in the one that brings it nearest to the season."""
        years = (
            [span.start.year]
            if span.start.year
            else range(self.whole.first.year - 1, self.whole.last.year + 2)
        )
        found = filter(None, (_in_year(span, year) for year in years))
        return min(found, key=self.whole.apart, default=None)

    def lasting(self, text: str) -> str:
        """The same period in words that keep their meaning when the station goes on to another year."""
        return str(dates) if self.season.dated and (dates := self.dates(text)) else text


@dataclass(frozen=True)
class DayAxis:
    """Every day from the first of the season, or of the entries, to the last."""

    season: SeasonCalendar
    whole: Dates

    def __len__(self) -> int:
        return self.whole.days

    def of(self, dates: Dates) -> slice:
        return slice(*(max((day - self.whole.first).days, 0) for day in (dates.first, dates.last + DAY)))

    def day(self, index: int) -> date:
        return self.whole.first + int(index) * DAY

    def dates(self, days: slice) -> Dates:
        return Dates(self.day(days.start), self.day(days.stop - 1))

    def spread(self, by_period: Array) -> Array:
        """Each period's amount, evenly over its days."""
        daily = np.zeros(len(self))
        for dates, amount in zip(self.season.periods, by_period, strict=True):
            daily[self.of(dates)] += amount / dates.days
        return daily

    @cached_property
    def period(self) -> Ints:
        """−1 outside the season's periods."""
        period = np.full(len(self), -1)
        for index, dates in enumerate(self.season.periods):
            period[self.of(dates)] = index
        return period

    @cached_property
    def nearest(self) -> Ints:
        """Each day's period; or, where that gives no lift, the nearest that does."""
        lift = np.append(self.season.season.column("lift_m"), np.nan)
        known = np.flatnonzero(np.isfinite(lift[self.period]))
        if not len(known):
            return np.maximum(self.period, 0)
        return self.period[known[np.searchsorted((known[1:] + known[:-1]) / 2, np.arange(len(self)))]]

    def planned(self, name: str) -> Array:
        """A level of the season's table, on each day."""
        return self.season.season.column(name)[self.nearest]


def years_later(station: Station, years: int) -> Station:
    """The same season in another year, without the outages that were dated in this one."""
    season, days = station.needs_season(), SeasonCalendar.of(station)
    periods = [each.changed(year=each.year + years) if each.year else each for each in season.periods]
    return station.changed(
        year=days.periods[0].first.year + years,
        season=season.changed(periods=periods),
        outages=[each for each in station.outages if not (each.start or each.end)],
    )


def in_year_of(station: Station, recorded: Sequence[Dates]) -> Station:
    """In the year of the latest entry, unless the station names a year of its own that has entries."""
    days = SeasonCalendar.of(station)
    if not recorded or (days.has_year and any(map(days.holds, recorded))):
        return station
    middle = days.whole.first + days.whole.days // 2 * DAY
    years = round((max(recorded).first - middle).days / 365.25)
    return years_later(station, years) if years and days.whole.last.year + years + 1 in YEARS[2:] else station


def in_year_of_entry(station: Station, followed: Station, today: date) -> Station:
    """In the year that is meant by an entry which names none.

    That is the one being followed, while it lasts. Otherwise it is the station's own, or the latest that has begun.
    """
    days = SeasonCalendar.of(station)
    if SeasonCalendar.of(followed).holds(Dates(today, today)):
        return followed
    if days.has_year or not days.season.dated:
        return station
    return years_later(station, floor(((today - days.whole.first).days + _EARLY_DAYS) / 365.25))

"""The tariff, applied: prices by time of day, and the demand charge by month."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.station.season import Period, Season
from planner.station.tariff import MINUTES_A_DAY, Tariff


@dataclass(frozen=True)
class PriceClasses:
    """The hours of a day, gathered by their price factor."""

    factor: Array
    hours: Array
    of_minute: Ints


def price_classes(tariff: Tariff) -> PriceClasses:
    factor, of_minute, minutes = np.unique(tariff.factors, return_inverse=True, return_counts=True)
    return PriceClasses(factor, minutes / 60, of_minute)


def mean_factor(tariff: Tariff, start: Array, length: Array | float) -> Array:
    """The mean price factor over spans given in minutes from any midnight."""
    running = np.concatenate([[0], np.cumsum(tariff.factors)])

    def integral(minute: Array) -> Array:
        days, rest = np.divmod(minute, MINUTES_A_DAY)
        return np.asarray(days * running[-1] + np.interp(rest, np.arange(MINUTES_A_DAY + 1), running))

    first = start % MINUTES_A_DAY
    return (integral(first + length) - integral(first)) / length


@dataclass(frozen=True)
class BillingMonths:
    """An entry for each span of time (a period or a step) in each month that it touches."""

    span: Ints
    month: Ints
    days: Array

    def peaks(self, power_kw: Array) -> Array:
        """Each month's peak, from each span's."""
        peaks = np.zeros(self.month.max() + 1)
        np.maximum.at(peaks, self.month, power_kw[self.span])
        return peaks

    def ceilings(self, peaks: Array) -> Array:
        """The power that each span may draw without passing any of its months' peaks."""
        ceilings = np.full(self.span.max() + 1, np.inf)
        np.minimum.at(ceilings, self.span, peaks[self.month])
        return ceilings

    def charges(self, power_kw: Array, rate: float) -> Array:
        """Each month's charge, shared by days among its spans in which something runs."""
        weight = self.days * (power_kw[self.span] > 0)
        share = weight / np.maximum(np.bincount(self.month, weight), 1e-300)[self.month]
        return np.bincount(self.span, rate * self.peaks(power_kw)[self.month] * share, len(power_kw)).astype(
            float
        )


def billing_months(season: Season, year: int | None) -> BillingMonths:
    entries = _by_calendar(season, year) if season.dated else _by_length(season)
    span, month, days = np.array(entries, dtype=float).T
    return BillingMonths(span.astype(np.int64), np.unique(month, return_inverse=True)[1], days)


def _by_calendar(season: Season, year: int | None) -> list[tuple[int, int, float]]:
    def months(period: Period, start: date) -> dict[int, float]:
        # A month or a ten-day period that is a day too long still belongs to its month.
        if period.day in (1, 11, 21) and period.day + period.days <= 32:
            return {12 * start.year + start.month: period.days}
        days = (start + timedelta(day) for day in range(max(round(period.days), 1)))
        return dict(Counter(12 * day.year + day.month for day in days))

    return [
        (index, month, days)
        for index, (period, start) in enumerate(zip(season.periods, season.starts(year), strict=True))
        for month, days in months(period, start).items()
    ]


def _by_length(season: Season) -> list[tuple[int, int, float]]:
    """With no dates, a month closes once it holds 28 days, and a long period makes several."""
    entries, month, filled = [], 0, 0.0
    for index, period in enumerate(season.periods):
        count = max(round(period.days / 30.44), 1)
        if filled >= 28 or (filled and period.days >= 28):
            month, filled = month + 1, 0
        entries += [(index, month + part, period.days / count) for part in range(count)]
        month, filled = month + count - 1, filled + period.days
    return entries

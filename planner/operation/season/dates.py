"""Some days of a period, as a shift would name them."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from itertools import groupby
from math import ceil

from planner.station.station import Station
from planner.text.messages import Text, _, label


class PeriodDates:
    """By the day of the month; with the month, where a period has two; by number, where the season has no dates."""

    def __init__(self, station: Station) -> None:
        self._season = station.needs_season()
        self._starts = self._season.starts(station.year)
        self.header = _("Dates") if self._season.dated else _("Days of the period")

    def words(self, period: int, numbers: Sequence[int], others: bool = False) -> str:
        """`numbers` count from 1. `others`: all the period's other days are named above."""
        days, start = ceil(self._season.periods[period].days - 1e-6), self._starts[period]
        if len(numbers) >= days:
            return _("every day")
        if others:
            return _("other days")

        if not self._season.dated:
            return _in_ranges(numbers, str)
        if (start + timedelta(days - 1)).replace(day=1) > start:
            return self.with_months(period, numbers)
        return _in_ranges(numbers, lambda number: str(start.day + number - 1))

    def alone(self, period: int, numbers: Sequence[int]) -> Text:
        """Where nothing else names the period."""
        if self._season.dated:
            return self.with_months(period, numbers)
        return label(
            "{period}, day {numbers}", period=self._season.names[period], numbers=_in_ranges(numbers, str)
        )

    def with_months(self, period: int, numbers: Sequence[int]) -> str:
        return _in_ranges(numbers, lambda number: f"{self._starts[period] + timedelta(number - 1):%d.%m}")


def _in_ranges(numbers: Sequence[int], name: Callable[[int], str]) -> str:
    """
    >>> _in_ranges([1, 2, 3, 5], str)
    '1–3, 5'
    """
    rows = (
        [number for _place, number in row]
        for _gap, row in groupby(enumerate(numbers), lambda at: at[1] - at[0])
    )
    return ", ".join(name(row[0]) + (f"–{name(row[-1])}" if len(row) > 1 else "") for row in rows)

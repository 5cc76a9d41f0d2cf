"""A station's tariff, read into its supply over a season or over steps. Nothing else reads the tariff."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date, timedelta

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.season import Period, Season
from planner.station.station import Station
from planner.station.tariff import MINUTES_A_DAY, Tariff
from planner.supply.costing import BillingMonths, MeanSupply, SeasonSupply, StepSupply
from planner.text.messages import Message, msg


def has_price(station: Station) -> bool:
    return station.tariff.price is not None


def priced(station: Station) -> Station:
    """Where the tariff has no price, a token one: the cheapest plan is then that of least energy."""
    return station if has_price(station) else station.changed(tariff=Tariff(price=1))


def season_supply(station: Station) -> SeasonSupply:
    season, tariff = station.needs_season(), station.tariff
    factors, class_of_minute, minutes = np.unique(tariff.factors, return_inverse=True, return_counts=True)
    return SeasonSupply(
        meters=_meters(station),
        months=_season_months(season, station.year),
        demand_rate=tariff.demand_charge,
        days=season.column("days"),
        hours=np.tile(minutes / 60, (len(season.periods), 1)),
        class_of_minute=class_of_minute,
        base_price=station.needs_price(),
        factors=factors[:, None],
        start_cost=station.schedule.start_cost,
    )


def season_supply_notes(station: Station) -> Iterator[Message]:
    if station.tariff.demand_charge and not station.needs_season().dated:
        yield msg(
            "plan.undated", "The periods have no dates, so the demand charge counts a month to about 30 days."
        )


def step_supply(
    station: Station, start: Ints, seconds: int, step_means: Callable[[Array], Array]
) -> StepSupply:
    """`start` is in seconds from 1970. `step_means` averages a column of the station's series over each step."""
    hours, month = seconds / 3600, start.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    return StepSupply(
        meters=_meters(station),
        months=BillingMonths(np.arange(len(start)), month - month[0], np.full(len(start), hours / 24)),
        demand_rate=station.tariff.demand_charge,
        hours=hours,
        prices=mean_prices(station, start, seconds, step_means),
        start_cost=station.schedule.start_cost,
    )


def mean_prices(station: Station, start: Ints, seconds: Ints | int, means: Callable[[Array], Array]) -> Array:
    """Of a kWh, for each span of time (row) and meter. `means` averages a column of the series over each span."""
    series = station.schedule.series
    if series is None or series.price is None:
        return station.needs_price() * _mean_factor(station.tariff, start, seconds / 60).round(12)[:, None]
    return means(np.array(series.price))[:, None]


def price_changes(station: Station, row_starts: Ints, end: int) -> Ints:
    """The times, in seconds from 1970, at which the price may change, on the days that these rows cover."""
    series = station.schedule.series
    if series is not None and series.price is not None:
        return row_starts[np.flatnonzero(np.diff(series.price)) + 1]
    factors = station.tariff.factors
    days = np.arange(row_starts[0] // SECONDS_A_DAY, end // SECONDS_A_DAY + 1)
    return np.ravel(SECONDS_A_DAY * days[:, None] + 60 * np.flatnonzero(factors != np.roll(factors, 1)))


def step_supply_notes(station: Station) -> Iterator[Message]:
    series = station.schedule.series
    if series is not None and series.price is not None and station.tariff.zones:
        yield msg("schedule.own_price", "The series gives the prices, so the tariff's zones are not used.")


def steady_supply(station: Station) -> MeanSupply:
    """To a load that never changes."""
    return _mean_supply(station.tariff, station.tariff.factors.mean())


def logged_supply(station: Station, start: Ints, hours: Array, power_kw: Array) -> MeanSupply:
    """To a load that held each power for some hours from a start, in seconds from 1970."""
    factors = _mean_factor(station.tariff, start, 60 * hours)
    return _mean_supply(station.tariff, np.average(factors, weights=hours * power_kw + 1e-300))


def _mean_supply(tariff: Tariff, factor: float) -> MeanSupply:
    return MeanSupply(np.nan if tariff.price is None else tariff.price * float(factor))


def _meters(station: Station) -> Flags:
    """Every pump type is on the grid."""
    return np.ones((1, len(station.pumps)), dtype=bool)


def _mean_factor(tariff: Tariff, start: Ints, minutes: Array | float) -> Array:
    """The mean price factor over each span."""
    running = np.concatenate([[0], np.cumsum(tariff.factors)])

    def integral(minute: Array) -> Array:
        days, rest = np.divmod(minute, MINUTES_A_DAY)
        return np.asarray(days * running[-1] + np.interp(rest, np.arange(MINUTES_A_DAY + 1), running))

    first = start % SECONDS_A_DAY / 60
    return (integral(first + minutes) - integral(first)) / minutes


def _season_months(season: Season, year: int | None) -> BillingMonths:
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

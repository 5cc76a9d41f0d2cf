"""A station's tariff, read into its supply over a season or over steps. Nothing else reads the tariff."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints, span_means
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.season import Period, Season
from planner.station.series import PRICES_KEY, SERIES_KEY, Prices, Timed
from planner.station.station import Station
from planner.station.tariff import MINUTES_A_DAY, Tariff
from planner.station.timeline import (
    clock_notes,
    day_after_day,
    row_edges,
    span_text,
)
from planner.supply.costing import BillingMonths, MeanSupply, SeasonSupply, StepSupply
from planner.tables.clock import Clock
from planner.tables.money import money_named
from planner.text.messages import InputError, Key, Message, msg

_LONE_PRICE = 8
"""Ours. A market's spike has hours beside it that are nearly as dear."""
_FAR = 8
"""A table's prices are doubted where they are this many times above or below the tariff's. The bound is our own."""


def has_price(station: Station) -> bool:
    return station.tariff.price is not None


def varies_by_hour(station: Station) -> bool:
    return bool(station.tariff.zones)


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
    if station.tariff.prices:
        yield msg(
            "plan.hourly_prices",
            "The season plan goes by the tariff's price and zones. Its prices by the hour serve the hourly schedule.",
        )


@dataclass(frozen=True)
class StepPrices:
    """The price of a kWh over steady time: a table's, or else the tariff's by the station's clock."""

    station: Station
    clock: Clock
    rows: tuple[Ints, Array] | None
    """The table's edges and prices."""

    def mean(self, start: Ints, seconds: Ints | int) -> Array:
        """For each span of time (row) and meter."""
        if self.rows:
            return span_means(*self.rows, start, seconds)[:, None]
        clock, tariff, lengths = self.clock, self.station.tariff, np.broadcast_to(seconds, start.shape)
        factors = mean_factor(tariff, clock.local(start), lengths / 60)
        for span in np.flatnonzero(clock.offset_at(start) != clock.offset_at(start + lengths - 1)):
            minutes = clock.local(start[span] + np.arange(0, lengths[span], 60)) // 60
            factors[span] = tariff.factors[minutes % MINUTES_A_DAY].mean()
        return self.station.needs_price() * factors.round(12)[:, None]

    def changes(self, first: int, end: int) -> Ints:
        """The times at which the price may change, on the days from one time to another."""
        if self.rows:
            return self.rows[0][np.flatnonzero(np.diff(self.rows[1])) + 1]
        factors, (first, end) = self.station.tariff.factors, self.clock.local([first, end])
        days = np.arange(first // SECONDS_A_DAY, end // SECONDS_A_DAY + 1)
        local = np.ravel(SECONDS_A_DAY * days[:, None] + 60 * np.flatnonzero(factors != np.roll(factors, 1)))
        return np.concatenate(
            [self.clock.steady(local), self.clock.steady(local, again=True), self.clock.changes]
        )


def _price_tables(station: Station) -> Iterator[tuple[Timed, Key]]:
    if (series := station.schedule.series) and series.price:
        yield series, SERIES_KEY
    if station.tariff.prices:
        yield station.tariff.prices, PRICES_KEY


def price_tables(station: Station) -> Iterator[Prices]:
    """The series' prices and then the tariff's own table, where the station has them."""
    for table, _key in _price_tables(station):
        yield (
            table
            if isinstance(table, Prices)
            else Prices.checked({name: getattr(table, name) for name in Prices.model_fields})
        )


def _price_table(station: Station) -> tuple[Timed | None, Key]:
    return next(_price_tables(station), (None, PRICES_KEY))


def step_prices(station: Station, clock: Clock, first: int, end: int) -> StepPrices:
    """For a schedule between these two times."""
    table, key = _price_table(station)
    if table is None:
        return StepPrices(station, clock, None)
    edges, rows = row_edges(station, table, clock, key)
    if key == PRICES_KEY and not table.dated:
        edges, rows = day_after_day(edges, rows, clock, first, end)
    prices = np.array(table.price)[rows] / _tariffs_money(station, table, key)
    if edges[0] > first or edges[-1] < end:
        fault = msg(
            "schedule.prices",
            "the prices run {own}, but the schedule {span}. Give prices for all of it.",
            own=span_text(clock, edges),
            span=span_text(clock, np.array([first, end])),
        )
        raise InputError(fault.under(*key), *clock_notes(station))
    return StepPrices(station, clock, (edges, prices))


def _tariffs_money(station: Station, table: Timed, key: Key) -> float:
    """The size of the tariff's currency in that of the table, as "thousand UZS" in "UZS"."""
    ours, theirs = money_named(station.tariff.currency), money_named(table.currency)
    if ours and theirs and ours.codes.isdisjoint(theirs.codes):
        fault = msg(
            "schedule.currency",
            'its prices are in {theirs}, but the tariff\'s currency is "{ours}". No rate of exchange is known here: '
            "give both in one currency.",
            theirs=table.currency,
            ours=station.tariff.currency,
        )
        raise InputError(fault.under(*key))
    return float(ours.size) if ours and theirs else 1.0


def step_supply(prices: StepPrices, start: Ints, seconds: int) -> StepSupply:
    station, hours = prices.station, seconds / 3600
    month = prices.clock.local(start).astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    return StepSupply(
        meters=_meters(station),
        months=BillingMonths(np.arange(len(start)), month - month[0], np.full(len(start), hours / 24)),
        demand_rate=station.tariff.demand_charge,
        hours=hours,
        prices=prices.mean(start, seconds),
        start_cost=station.schedule.start_cost,
    )


def step_supply_notes(station: Station) -> Iterator[Message]:
    (table, key), tariff = _price_table(station), station.tariff
    if table is None:
        return
    if tariff.zones:
        yield msg("schedule.own_price", "A table gives the prices, so the tariff's zones are not used.")
    if tariff.prices and key == SERIES_KEY:
        yield msg(
            "schedule.own_price", "The series has prices of its own, so those under [tariff] are not used."
        )
    usual = float(np.median(np.abs(table.price or ()))) / _tariffs_money(station, table, key)
    told = any(slip.keys[0][:-1] == key for slip in station.unit_slips)
    if usual and tariff.price not in (None, 0, 1) and not told and not 1 / _FAR < usual / tariff.price < _FAR:
        warning = msg(
            "schedule.far_price",
            "the usual price here, {usual:.4g} for a kWh, is far from the tariff's {price:.6g}. "
            "Check its unit and its currency.",
            usual=usual,
            price=tariff.price,
        )
        yield warning.under(*key)
    highest = np.sort(np.abs(table.price or ()))[-2:]
    if len(highest) == 2 and highest[1] > _LONE_PRICE * highest[0] > 0:
        warning = msg(
            "schedule.far_price",
            "one price, {price:.6g}, is over {times} times any other. Check it for a slip.",
            price=float(highest[1]),
            times=_LONE_PRICE,
        )
        yield warning.under(*key)


def steady_supply(station: Station) -> MeanSupply:
    """To a load that never changes."""
    return mean_supply(station.tariff, station.tariff.factors.mean())


def mean_supply(tariff: Tariff, factor: float) -> MeanSupply:
    return MeanSupply(np.nan if tariff.price is None else tariff.price * float(factor))


def _meters(station: Station) -> Flags:
    """Every pump type is on the grid."""
    return np.ones((1, len(station.pumps)), dtype=bool)


def mean_factor(tariff: Tariff, start: Ints, minutes: Array | float) -> Array:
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

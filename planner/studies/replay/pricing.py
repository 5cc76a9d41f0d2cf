"""The prices that held over a log."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.station.series import PRICES_KEY, Prices
from planner.station.station import Station
from planner.station.timeline import row_edges, span_text
from planner.studies.audit.log import Log
from planner.studies.replay.log_times import LogTimes
from planner.supply.prices import (
    StepPrices,
    has_price,
    price_tables,
    step_prices,
    step_supply_notes,
    varies_by_hour,
)
from planner.text.messages import InputError, Message, msg, urgent

_MOST_ZONES = 4
_OF_THE_LOG = msg("replay.prices", "The prices are the log's.")
_BY_THE_HOUR = msg("replay.prices", "The prices are the station's, by the hour.")
_OF_THE_TARIFF = msg("replay.prices", "The prices are the tariff's, with any zones.")


@dataclass(frozen=True)
class Pricing:
    prices: StepPrices | None
    """Its station has these prices under its tariff, and no series."""
    basis: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    of_periods: Array | None = None
    """For a log of totals that has prices of its own."""


def pricing_of(station: Station, log: Log, timeline: LogTimes, currency: str) -> Pricing:
    """The log's own prices, in the `currency` that its header names; else the series', or else the tariff's."""
    first, end, clock = int(timeline.start[0]), int(timeline.end.max()), timeline.clock
    own, doubts = _own_prices(log, currency)
    warnings: list[Message] = []

    def priced_by(table: Prices | None) -> Station:
        named = station.tariff.currency or (table.currency if table else "")
        tariff = station.tariff.changed(prices=table, currency=named)
        return station.changed(tariff=tariff, schedule=station.schedule.changed(series=None))

    for table, source in _price_tables(station, own, timeline, currency):
        edges = row_edges(station, table, clock, PRICES_KEY)[0]
        if table.dated and (edges[0] > first or edges[-1] < end):
            warnings.append(_not_covered(span_text(clock, edges), span_text(clock, np.array([first, end]))))
            if edges[0] < end and edges[-1] > first:
                return Pricing(None, (), (*doubts, *warnings, _NO_COST))
            continue
        try:
            prices = step_prices(priced_by(table), clock, first, end)
        except InputError as error:
            place = "price" if source == _OF_THE_LOG else None
            raise InputError(
                *(replace(each, key=()).at(place) if place else each for each in error.messages)
            ) from None
        notes = [replace(each, key=()) for each in step_supply_notes(prices.station)]
        held = _held_prices(log, _long_unpriced(log)) if source == _OF_THE_LOG else ()
        return Pricing(prices, (source,), (*doubts, *warnings, *held, *notes))
    if not has_price(station):
        return Pricing(None, (), (*doubts, *warnings, _NO_COST))
    warnings += [urgent("replay.tariff", "The cost is at the tariff's own price instead.")] * bool(warnings)
    return Pricing(step_prices(priced_by(None), clock, first, end), (_OF_THE_TARIFF,), (*doubts, *warnings))


def pricing_of_periods(station: Station, log: Log, currency: str) -> Pricing:
    """For totals: the log's own prices, or else the tariff's mean."""
    own, doubts = _own_prices(log, currency)
    if own is not None:
        return Pricing(None, (_OF_THE_LOG,), _held_prices(log, log.table["price"].isna().to_numpy()), own)
    if not has_price(station):
        return Pricing(None, (), (*doubts, _NO_COST))
    source = msg("replay.prices", "The totals have no hours, so the price is the tariff's mean over a day.")
    zones = urgent(
        "replay.mean_price",
        "The totals do not say in which hours the units ran, so the cost is at the tariff's mean price over a day. "
        "The bill may differ. For the true cost, add each period's price to the log.",
    )
    return Pricing(None, (source,), doubts + (zones,) * varies_by_hour(station))


_NO_COST = msg(
    "replay.no_cost", "No cost is given. For one, add a column of prices to the log, or give the tariff."
)


def _not_covered(own: str, span: str) -> Message:
    return urgent(
        "replay.prices_apart", "The station's prices run {own}, but the log {span}.", own=own, span=span
    )


def _price_tables(
    station: Station, own: Array | None, timeline: LogTimes, currency: str
) -> Iterator[tuple[Prices, Message]]:
    if own is not None:
        price = own[timeline.seconds > 0]
        start, changes = timeline.start[timeline.seconds > 0], np.diff(price, prepend=np.nan) != 0
        # A last row says how long the one before it lasts.
        times = timeline.table_times(np.append(start[changes], timeline.end.max()))
        fields = times | {"price": [*price[changes].tolist(), float(price[-1])], "currency": currency}
        yield Prices.checked(fields), _OF_THE_LOG
    yield from ((table, _BY_THE_HOUR) for table in price_tables(station))


def _own_prices(log: Log, currency: str) -> tuple[Array | None, tuple[Message, ...]]:
    """The log's price for each row, with the blanks filled; and why a column of them is passed over."""
    if "price" not in log.table or (given := log.table["price"]).isna().all():
        return None, ()
    price = given.ffill().bfill().to_numpy(dtype=float)
    if currency or not np.isin(price, range(1, _MOST_ZONES + 1)).all():
        return price, ()
    warning = urgent(
        "replay.zone_numbers",
        "The log's prices are all whole numbers up to {most}, like the numbers of tariff zones, and are not used. "
        "If they are prices, name their currency in the column's header.",
        most=_MOST_ZONES,
    )
    return None, (warning,)


def _long_unpriced(log: Log) -> Flags:
    """The rows that come an hour or more after the last price."""
    hour: pd.Series[float] = log.table["hour"]
    return ~(hour - hour.where(log.table["price"].notna()).ffill() < 1).to_numpy()


def _held_prices(log: Log, held: Flags) -> tuple[Message, ...]:
    warning = msg(
        "replay.held_price",
        "The log has no price for {hours:,.3g} h. The last price before them is taken to hold.",
        hours=float(np.nansum(log.hours[held])),
    )
    return (warning,) * bool(np.nansum(log.hours[held]))

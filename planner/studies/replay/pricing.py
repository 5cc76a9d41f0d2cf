"""The prices that held over a log."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.formulas.arrays import Ints
from planner.station.series import PRICES_KEY, Prices
from planner.station.station import Station
from planner.station.timeline import row_edges, span_text, station_clock, zone_clock
from planner.studies.audit.log import Log
from planner.supply.logged import price_tables
from planner.supply.prices import StepPrices, has_price, step_prices, step_supply_notes
from planner.tables.clock import Clock
from planner.tables.times import OFFSET
from planner.text.messages import InputError, Message, msg, urgent

_HOUR = 3600
_OF_THE_LOG = msg("replay.prices", "The prices are the log's.")
_BY_THE_HOUR = msg("replay.prices", "The prices are the station's, by the hour.")
_OF_THE_TARIFF = msg("replay.prices", "The prices are the tariff's, with any zones.")


@dataclass(frozen=True)
class Timeline:
    """A log's rows in steady time. One whose time is repeated has no length."""

    clock: Clock
    start: Ints
    seconds: Ints

    @property
    def end(self) -> Ints:
        return self.start + self.seconds

    def table_times(self, start: Ints) -> dict[str, object]:
        """The keys of a station's table whose rows begin at these steady times."""
        offsets = self.clock.offset_at(start)
        return {
            "time": (start + offsets).astype("datetime64[s]").tolist(),
            "utc_offset_h": (offsets / _HOUR).tolist() if self.clock.offsets.any() else None,
        }


def timeline_of(station: Station, log: Log) -> Timeline:
    steady = log.table["steady"].ffill().to_numpy().round().astype(np.int64)
    clock = zone_clock(station, steady[0], steady[-1])
    if OFFSET in log.table:
        offsets = (_HOUR * log.table[OFFSET].fillna(0).to_numpy()).round().astype(np.int64)
        clock = clock or Clock.of_rows(steady, offsets)
    else:
        clock = clock or station_clock(station)
        steady = clock.steady(steady)
    seconds = (_HOUR * np.nan_to_num(log.hours)).round().astype(np.int64)
    # Without offsets, the row before the clock goes forward seems an hour longer than it was.
    return Timeline(clock, steady, np.minimum(seconds, np.diff(steady, append=steady[-1] + seconds[-1])))


@dataclass(frozen=True)
class Pricing:
    prices: StepPrices | None
    """Its station has these prices under its tariff, and no series."""
    basis: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()


def pricing_of(station: Station, log: Log, timeline: Timeline, currency: str) -> Pricing:
    """The log's own prices, in the `currency` that its header names; else the series', or else the tariff's."""
    first, end, clock = int(timeline.start[0]), int(timeline.end.max()), timeline.clock
    warnings: list[Message] = []

    def priced_by(table: Prices | None) -> Station:
        named = station.tariff.currency or (table.currency if table else "")
        tariff = station.tariff.changed(prices=table, currency=named)
        return station.changed(tariff=tariff, schedule=station.schedule.changed(series=None))

    for table, source in _price_tables(station, log, timeline, currency):
        edges = row_edges(station, table, clock, PRICES_KEY)[0]
        if table.dated and (edges[0] > first or edges[-1] < end):
            warnings.append(_not_covered(span_text(clock, edges), span_text(clock, np.array([first, end]))))
            if edges[0] < end and edges[-1] > first:
                return Pricing(None, (), (*warnings, _NO_COST))
            continue
        try:
            prices = step_prices(priced_by(table), clock, first, end)
        except InputError as error:
            place = "price" if source == _OF_THE_LOG else None
            raise InputError(
                *(replace(each, key=()).at(place) if place else each for each in error.messages)
            ) from None
        notes = [replace(each, key=()) for each in step_supply_notes(prices.station)]
        held = _held_prices(log) if source == _OF_THE_LOG else ()
        return Pricing(prices, (source,), (*warnings, *held, *notes))
    if not has_price(station):
        return Pricing(None, (), (*warnings, _NO_COST))
    warnings += [urgent("replay.tariff", "The cost is at the tariff's own price instead.")] * bool(warnings)
    return Pricing(step_prices(priced_by(None), clock, first, end), (_OF_THE_TARIFF,), tuple(warnings))


_NO_COST = msg(
    "replay.no_cost", "No cost is given. For one, add a column of prices to the log, or give the tariff."
)


def _not_covered(own: str, span: str) -> Message:
    return urgent(
        "replay.prices_apart", "The station's prices run {own}, but the log {span}.", own=own, span=span
    )


def _price_tables(
    station: Station, log: Log, timeline: Timeline, currency: str
) -> Iterator[tuple[Prices, Message]]:
    if "price" in log.table and (given := log.table["price"]).notna().any():
        price = given.ffill().bfill().to_numpy()[timeline.seconds > 0]
        start, changes = timeline.start[timeline.seconds > 0], np.diff(price, prepend=np.nan) != 0
        # A last row says how long the one before it lasts.
        times = timeline.table_times(np.append(start[changes], timeline.end.max()))
        fields = times | {"price": [*price[changes].tolist(), float(price[-1])], "currency": currency}
        yield Prices.checked(fields), _OF_THE_LOG
    yield from ((table, _BY_THE_HOUR) for table in price_tables(station))


def _held_prices(log: Log) -> tuple[Message, ...]:
    hour: pd.Series[float] = log.table["hour"]
    held = ~(hour - hour.where(log.table["price"].notna()).ffill() < 1)
    warning = msg(
        "replay.held_price",
        "The log has no price for {hours:,.3g} h. The last price before them is taken to hold.",
        hours=float(np.nansum(log.hours[held])),
    )
    return (warning,) * bool(np.nansum(log.hours[held]))

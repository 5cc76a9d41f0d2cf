"""The prices for a log, whose rows may be of any length, and its bill."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.station.series import Prices
from planner.station.station import Station
from planner.supply.costing import StepBill
from planner.supply.prices import StepPrices, step_supply

_HOUR = 3600


def price_tables(station: Station) -> Iterator[Prices]:
    """The series' prices and then the tariff's own table, where the station has them."""
    if (series := station.schedule.series) and series.price:
        yield Prices.checked({name: getattr(series, name) for name in Prices.model_fields})
    if station.tariff.prices:
        yield station.tariff.prices


def logged_bill(
    prices: StepPrices, start: Ints, seconds: Ints, power: Array, peak: Array, starts: int = 0
) -> StepBill:
    """From each row's mean power and its greatest. A row that has none costs nothing."""
    # A row's energy is billed as the power of a step of one hour, at the row's mean price.
    supply = replace(step_supply(prices, start, _HOUR), prices=prices.mean(start, np.maximum(seconds, 1)))
    return supply.bill(np.nan_to_num(power * seconds / _HOUR)[None], np.nan_to_num(peak)[None], starts)

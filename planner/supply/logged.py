"""The prices for a log, whose rows may be of any length, and its bill."""

from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.station.station import Station
from planner.supply.costing import MeanSupply, StepBill
from planner.supply.prices import StepPrices, mean_factor, mean_supply, steady_supply, step_supply

_HOUR = 3600


def logged_bill(
    prices: StepPrices, start: Ints, seconds: Ints, power: Array, peak: Array, starts: int = 0
) -> StepBill:
    """From each row's mean power and its greatest. A row that has none costs nothing."""
    # A row's energy is billed as the power of a step of one hour, at the row's mean price.
    supply = replace(step_supply(prices, start, _HOUR), prices=prices.mean(start, np.maximum(seconds, 1)))
    return supply.bill(np.nan_to_num(power * seconds / _HOUR)[None], np.nan_to_num(peak)[None], starts)


def logged_supply(station: Station, start: Ints, hours: Array, power_kw: Array) -> MeanSupply:
    """To a load that held each power for some hours from a start, in seconds from 1970."""
    factors = mean_factor(station.tariff, start, 60 * hours)
    return mean_supply(station.tariff, np.average(factors, weights=hours * power_kw + 1e-300))


def period_costs(station: Station, prices: Array | None, energy_kwh: Array) -> Array:
    """Each period's energy at its own price, or with no `prices` at the tariff's mean over a day."""
    return steady_supply(station).energy_cost(energy_kwh) if prices is None else energy_kwh * prices


def billed_supply(energy_cost: float, energy_kwh: float) -> MeanSupply:
    """At the mean price of a bill. NaN where it has no energy."""
    return MeanSupply(energy_cost / energy_kwh if energy_kwh > 0 else np.nan)

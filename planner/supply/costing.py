"""What power costs over spans of time: a season's periods, or a schedule's steps.

Power comes in by pump type, and is at once summed by meter: the types that pay one price share a meter. Every
array of power here has a row for each meter, in kW.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints, Real

GRID = 0
"""The first meter. The demand charge and the power caps are on it alone."""
_LEAST_FACTOR = 1e-5
"""Free hours get a token price, so that energy still decides between plans of equal cost."""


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

    def shares(self, power_kw: Array) -> Array:
        """Each entry's share of its month's charge: by days, among the spans in which something runs."""
        weight = self.days * (power_kw[self.span] > 0)
        return np.asarray(weight / np.maximum(np.bincount(self.month, weight), 1e-300)[self.month])


@dataclass(frozen=True)
class Weightings:
    """Prices by time and meter, as a level for each time × a weight for each meter.

    Times of one weighting rank all modes alike, so an optimizer ranks them once for each weighting. With one meter
    there is one weighting, and the level is the price.
    """

    level: Array
    number: Ints
    """Each time's weighting."""
    weights: Array
    """A row for each weighting. The first, `GRID`, counts the grid's power alone."""

    @classmethod
    def of(cls, price: Array) -> Self:
        """
        >>> found = Weightings.of(np.array([[1.0, 4.0], [2.0, 8.0], [8.0, 4.0]]))
        >>> found.level.tolist(), found.number.tolist(), found.weights.tolist()
        ([4.0, 8.0, 8.0], [1, 1, 2], [[1.0, 0.0], [0.25, 1.0], [1.0, 0.5]])
        """
        level = price[np.arange(len(price)), np.abs(price).argmax(axis=1)]
        weights = np.divide(price, level[:, None], out=np.ones(price.shape), where=level[:, None] != 0)
        known = {tuple(np.eye(price.shape[1])[GRID].tolist()): GRID}
        number = [known.setdefault(tuple(row), len(known)) for row in weights.tolist()]
        return cls(level, np.array(number), np.array(list(known)))


@dataclass(frozen=True)
class Supply:
    meters: Flags
    """Whether each pump type (column) is on each meter (row)."""
    months: BillingMonths
    demand_rate: float
    """For a kW of a month's peak."""

    def metered(self, power_by_type: Array) -> Array:
        """From a row for each mode and a column for each pump type, to a row for each meter."""
        return np.array([power_by_type.T[types].sum(axis=0) for types in self.meters])


@dataclass(frozen=True)
class SeasonBill:
    """A figure for each period, but for the months' peaks."""

    energy_kwh: Array
    peak_kw: Array
    energy_cost: Array
    demand_charge: Array
    monthly_peak_kw: Array

    @property
    def cost(self) -> Array:
        return self.energy_cost + self.demand_charge

    def saving_against(self, other: "SeasonBill", spilled: Array) -> dict[str, Array]:
        """What this bill saves, by cause. `spilled` is the share of the other's energy that lifts needless water.

        A kWh that is saved is worth the other's mean price, without the demand charge.
        """
        price, wasted = other.energy_cost / np.maximum(other.energy_kwh, 1e-300), other.energy_kwh * spilled
        return {
            "water_not_lifted": price * wasted,
            "better_duty": price * (other.energy_kwh - wasted - self.energy_kwh),
            "cheaper_hours": price * self.energy_kwh - self.energy_cost,
            "lower_peak": other.demand_charge - self.demand_charge,
        }


@dataclass(frozen=True)
class SeasonSupply(Supply):
    """A price class is all the hours that have the same prices. The classes are in rising order of the grid's."""

    days: Array
    hours: Array
    """A day, for each period (row) in each class."""
    class_of_minute: Ints
    """For laying a day out on the clock."""
    base_price: float
    factors: Array
    """The price of a kWh over the base price, for each class (row) and meter."""
    start_cost: float = 0
    """The wear of a start. It steers the plan, and is on no bill."""

    @property
    def grid_factors(self) -> Array:
        return self.factors[:, GRID]

    @cached_property
    def weightings(self) -> Weightings:
        return Weightings.of(self.factors)

    def weighted(self, power: Array) -> Array:
        """A row for each weighting: an hour in a class costs the base price × its level × its weighting's row."""
        return self.weightings.weights @ power

    def hour_worth(self, weighted: Array) -> Array:
        """What an hour of each mode (row) costs in each class, as kWh at the base price."""
        weightings = self.weightings
        return np.asarray(weighted[weightings.number].T * np.maximum(weightings.level, _LEAST_FACTOR))

    @property
    def start_worth(self) -> float:
        """What a start costs, as kWh at the base price."""
        return self.start_cost / max(self.base_price, _LEAST_FACTOR)

    def with_wear(self, bill: SeasonBill, starts: int) -> float:
        return float(bill.cost.sum()) + self.start_cost * starts

    def relative_cost(self, weighted: Array) -> Array:
        """`hour_worth`, scaled to about 1 for a linear solver."""
        return self.hour_worth(weighted / weighted.max())

    def flat(self) -> Self:
        """As one sees it who takes no notice of the tariff's hours."""
        return replace(
            self,
            hours=self.hours.sum(axis=1, keepdims=True),
            class_of_minute=0 * self.class_of_minute,
            factors=np.average(self.factors, axis=0, weights=self.hours[0])[None],
        )

    def in_parts(self, period: Ints, days: Array) -> Self:
        """For parts of periods, each of so many days. A part touches all its period's months."""
        months = self.months
        part, entry = np.nonzero(period[:, None] == months.span)
        share = (days / self.days[period])[part]
        months = BillingMonths(part, months.month[entry], months.days[entry] * share)
        return replace(self, months=months, days=days, hours=self.hours[period])

    def peak_worth(self, period: int, saved_kwh: float) -> float:
        """The kW of a month's peak that are paid for by saving this much, at the base price, each day of a period."""
        return float(saved_kwh * self.days[period] * self.base_price / self.demand_rate)

    def bill(self, period: Ints, hours: Array, power: Array) -> SeasonBill:
        """For modes that each run in one period, for some hours a day (a row) in each class."""

        def total(daily: Array) -> Array:
            return np.bincount(period, daily, len(self.days)) * self.days

        months, peak = self.months, np.zeros(len(self.days))
        np.maximum.at(peak, period, power[GRID])
        monthly = months.peaks(peak)
        charges = self.demand_rate * monthly[months.month] * months.shares(peak)
        return SeasonBill(
            energy_kwh=total(power.sum(axis=0) * hours.sum(axis=1)),
            peak_kw=peak,
            energy_cost=total((power.T * (hours @ (self.base_price * self.factors))).sum(axis=1)),
            demand_charge=np.bincount(months.span, charges, len(peak)).astype(float),
            monthly_peak_kw=monthly,
        )

    def repeated(self, count: int) -> Self:
        """For this many seasons, one after another, each with months of its own."""
        months, turn = self.months, np.arange(count)[:, None]
        months = BillingMonths(
            (months.span + turn * len(self.days)).ravel(),
            (months.month + turn * (months.month.max() + 1)).ravel(),
            np.tile(months.days, count),
        )
        return replace(
            self, months=months, days=np.tile(self.days, count), hours=np.tile(self.hours, (count, 1))
        )


@dataclass(frozen=True)
class StepBill:
    energy_kwh: float
    peak_kw: float
    energy_cost: float
    start_cost: float
    demand_charge: float
    step_energy_kwh: Array
    step_energy_cost: Array

    @property
    def cost(self) -> float:
        return self.energy_cost + self.start_cost + self.demand_charge


@dataclass(frozen=True)
class StepSupply(Supply):
    """Steps of one length. Each lies in the month in which it starts."""

    hours: float
    prices: Array
    """Of a kWh, for each step (row) and meter. They may be negative."""
    start_cost: float

    @cached_property
    def weightings(self) -> Weightings:
        return Weightings.of(self.prices)

    @cached_property
    def _rates(self) -> list[list[float]]:
        """Of a kW through a step. The search asks at every step, and lists answer sooner than an array."""
        return list((self.prices * self.hours).tolist())

    def energy_cost(self, step: int, power: Iterable[Array]) -> Array:
        """Of running through a step. A meter's row may have any shape."""
        cost: Array = reduce(np.add, map(np.multiply, self._rates[step], power))
        return cost

    def least_energy_cost(self, step: int, least: Array, most: Array) -> Array:
        """No power between these two costs less. The schedule's lower bound rests on that."""
        cheapest = [(least if rate >= 0 else most)[meter] for meter, rate in enumerate(self._rates[step])]
        return self.energy_cost(step, cheapest)

    def least_step_costs(self, steps: Ints, power: Array, error: Array, saved: Array) -> Array:
        """Of powers by meter (row), each in its step and within `error`, less what may be `saved` in an hour."""
        prices = self.prices.T[:, steps]
        return np.asarray((prices * power - np.abs(prices) * error - saved).sum(axis=0) * self.hours)

    @property
    def least_bill(self) -> float:
        """Whatever the units do."""
        return -np.inf if (self.prices < 0).any() else 0.0

    @property
    def cost_of_a_kw(self) -> float:
        """The most that an error of a kW, on every meter in every step, can move a bill."""
        months = int(self.months.month[-1]) + 1
        return float(np.abs(self.prices).sum() * self.hours + self.demand_rate * months)

    def as_drawn(self, parts: "StepSupply", first: Ints, power: Array) -> Self:
        """With each step's price weighted by the power drawn in its parts, of which `first` is the first.

        `power` is each part's share of its step's mean.
        """
        drawn, paid = (np.add.reduceat(each, first, axis=0) for each in (power.T, power.T * parts.prices))
        uneven = (drawn > 0) & (np.diff(first, append=power.shape[1]) > 1)[:, None]
        return replace(self, prices=np.divide(paid, drawn, out=self.prices.copy(), where=uneven))

    def bill(self, power: Array, peak: Array, starts: int) -> StepBill:
        """From each step's mean power and its greatest."""
        drawn, paid = power.sum(axis=0), (power * self.prices.T).sum(axis=0)
        return StepBill(
            energy_kwh=float(drawn.sum() * self.hours),
            peak_kw=float(peak[GRID].max()),
            energy_cost=float(paid.sum() * self.hours),
            start_cost=starts * self.start_cost,
            demand_charge=float(self.months.peaks(peak[GRID]).sum() * self.demand_rate),
            step_energy_kwh=drawn * self.hours,
            step_energy_cost=paid * self.hours,
        )


@dataclass(frozen=True)
class MeanSupply:
    """For energy whose hours are not planned: a logged load, or an estimate."""

    price: float
    """Of a kWh. NaN where the tariff has no price, and so then is every cost."""

    def energy_cost(self, energy_kwh: Real) -> Real:
        return energy_kwh * self.price

"""What a year takes of a set of pumps, new or present: its energy, its starts, and how well that is known."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.formulas.discounting import annuity_factor
from planner.formulas.pump_laws import water_power
from planner.operation.season.dispatch import Operation
from planner.operation.season.plan import plan_season
from planner.operation.season.start_cases import StartCases
from planner.operation.season.trial import seasons_a_year
from planner.station.economics import Economics
from planner.station.station import Station
from planner.studies.cavitation.starts import off_curve_warnings
from planner.supply.prices import has_price, priced
from planner.text.messages import Message

MAKERS_CURVE_SHARE, ESTIMATED_CURVE_SHARE, ASSUMED_EFFICIENCY_SHARE = 0.02, 0.05, 0.10
"""The share to which a year's energy is taken as known. They are round figures of ours, from no norm."""


@dataclass(frozen=True)
class Starting:
    """Of the plan that a shift would follow."""

    a_year: float
    a_day: float
    """In the period that has most."""
    cost: float
    """For a year."""
    large_motor_daily: bool
    lone_off_curve: bool
    lone_overload: bool
    """These two are of a unit that runs alone, as at a start or after a trip."""

    @property
    def sound(self) -> bool:
        return not (self.large_motor_daily or self.lone_off_curve or self.lone_overload)


@dataclass(frozen=True, kw_only=True)
class Performance:
    station: Station
    """With these pumps."""
    capital: float | None
    energy_kwh: float
    energy_cost: float | None
    shortfall_m3: float
    """These three are for a year."""
    efficiency: float
    """The pumps', over the season."""
    mismatch: float
    """Σ|flow − demand|·t / Σdemand·t: 0 where the station follows the demand exactly."""
    preferred_share: float
    """Of the water, that pumped within the preferred range."""
    starts: Starting | None = None
    warnings: tuple[Message, ...] = ()
    """These two come with `with_starts`."""

    @property
    def yearly_cost(self) -> float | None:
        """Of the energy and the starts. None with no tariff."""
        return (
            None if self.energy_cost is None else self.energy_cost + (self.starts.cost if self.starts else 0)
        )

    @property
    def life_cycle_cost(self) -> float | None:
        return whole_life_cost(self.station.economics, self.capital, self.yearly_cost)

    @property
    def curve_uncertainty(self) -> float:
        """A share of its energy."""
        return (
            ESTIMATED_CURVE_SHARE
            if any(pump.estimated for pump in self.station.pumps)
            else MAKERS_CURVE_SHARE
        )

    def with_starts(self) -> Self:
        """Planned day by day, with the least run and rest: slower, and no cheaper than the ideal dispatch."""
        station, share = self.station, seasons_a_year(self.station.needs_season())
        plan = plan_season(priced(station.without_limits()))
        mixes = StartCases.within(station, [plan._operation])
        units = [mixes.unit(station, index) for index in range(len(station.pumps))]
        starts = Starting(
            a_year=share * plan.total.starts,
            a_day=float((plan.periods["starts"] / plan.periods["days"]).max()),
            cost=share * plan.total.starts * station.schedule.start_cost,
            large_motor_daily=any(each.code == "plan.starts" for each in plan.warnings),
            lone_off_curve=any(off_curve.any() for _state, off_curve in units),
            lone_overload=any(
                (state.shaft_kw > (pump.motor_kw or np.inf)).any()
                for pump, (state, _off_curve) in zip(station.pumps, units, strict=True)
            ),
        )
        real = performance(station, plan._operation, self.capital)
        warnings = (*off_curve_warnings(station, mixes), *plan.warnings)
        return replace(replace(self, **vars(real)), starts=starts, warnings=warnings)


def present_worth(economics: Economics) -> float:
    """Of 1 paid at the end of each year of the service life."""
    return annuity_factor(economics.value("discount_rate"), economics.value("life_years"))


def whole_life_cost(economics: Economics, capital: float | None, yearly_cost: float | None) -> float | None:
    """None where a price is lacking."""
    if capital is None or yearly_cost is None:
        return None
    return capital + present_worth(economics) * (yearly_cost + economics.maintenance_share * capital)


def performance(station: Station, operation: Operation, capital: float | None) -> Performance:
    conditions, accounts, duty = operation.conditions, operation.accounts, operation.duty
    hours = operation.hours.sum(axis=1) * conditions.days[operation.period]
    water = hours[:, None] * operation.modes.units * np.nan_to_num(duty.unit_flow)
    useful, (least, most) = (
        water_power(water, duty.head),
        np.array([each.preferred_range for each in station.pumps]).T,
    )
    share, pumped = seasons_a_year(station.needs_season()), float(water.sum()) or np.nan
    return Performance(
        station=station,
        capital=capital,
        energy_kwh=share * float(accounts.energy_kwh.sum()),
        energy_cost=share * float(accounts.cost.sum()) if has_price(station) else None,
        shortfall_m3=share * float(accounts.shortfall_m3.sum()),
        efficiency=float(np.nansum(useful)) / (float(np.nansum(useful / duty.efficiency)) or np.nan),
        mismatch=float(hours @ np.abs(duty.flow - conditions.demand[operation.period])) / pumped,
        preferred_share=float(water[(duty.best_ratio >= least) & (duty.best_ratio <= most)].sum()) / pumped,
    )

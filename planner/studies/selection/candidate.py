"""One choice of pumps, planned over the whole season and priced over its life."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.discounting import annuity_factor
from planner.formulas.pump_laws import water_power
from planner.hydraulics.curves import unit_curve
from planner.operation.season.trial import planned, seasons_a_year
from planner.station.economics import Economics
from planner.station.pumps import Pump
from planner.station.scenarios import PUMP_KEYS
from planner.station.station import Station
from planner.studies.selection.brief import LOSSES_ASSUMED, Brief
from planner.studies.selection.catalogue import CatalogueEntry
from planner.studies.selection.screening import Trial, falls_short, too_many
from planner.supply.prices import has_price
from planner.text.messages import Message, label, msg

MIN_EFFICIENCY_RATIO = 0.8
"""A pump whose mean efficiency is a smaller share of its best is the wrong pump, though it delivers."""


@dataclass(frozen=True)
class Candidate:
    entry: CatalogueEntry
    pump: Pump
    """As it would stand in the station file."""
    energy_kwh: float
    energy_cost: float | None
    """These two are for a year."""
    capital: float | None
    life_cycle_cost: float | None
    """None where a price is lacking."""
    efficiency: float
    """The pump's, over the season."""
    mismatch: float
    """Σ|flow − demand|·t / Σdemand·t: 0 where the station follows the demand exactly."""
    preferred_share: float
    """Of the water, that pumped within the preferred range."""

    @property
    def control(self) -> Message:
        if self.pump.speed_range:
            return label("speed drives")
        if self.pump.trim < 1:
            return label("trimmed to {share:.0f} %", share=100 * self.pump.trim)
        return label("adjustable blades") if len(self.pump.blade_angles) > 1 else label("fixed speed")

    @property
    def title(self) -> Message:
        values = (("units", self.pump.count), ("pump", self.pump.name), ("control", self.control))
        return Message("", "{units} × {pump} ({control})", values)


def present_worth(economics: Economics) -> float:
    """Of 1 paid at the end of each year of the service life."""
    return annuity_factor(economics.value("discount_rate"), economics.value("life_years"))


def capital_of(brief: Brief, trial: Trial, shaft_kw: float) -> float | None:
    """Of all the units, standby included. A drive is sized for the motor, or else for `shaft_kw`."""
    per_kw = brief.station.economics.drive_price_per_kw if trial.pump.speed_range else 0
    if trial.entry.price is None or per_kw is None:
        return None
    return (trial.pump.count + brief.standby) * (
        trial.entry.price + per_kw * (trial.pump.motor_kw or shaft_kw)
    )


def life_cycle_cost(economics: Economics, capital: float | None, energy_cost: float | None) -> float | None:
    if capital is None or energy_cost is None:
        return None
    return capital + present_worth(economics) * (energy_cost + economics.maintenance_share * capital)


def judged(brief: Brief, trial: Trial) -> Candidate | Message:
    """The candidate, or why it is rejected. It must deliver all the water with its working units alone."""
    station, season = brief.equipped(trial.pump), brief.station.needs_season()
    operation, units = planned(station), trial.pump.count
    accounts, duty, demand = operation.accounts, operation.duty, season.column("flow_m3s")
    if accounts.shortfall_m3.any():
        missed = accounts.shortfall_m3 / np.maximum(accounts.demand_m3, 1e-300)
        worst = int(missed.argmax())
        return falls_short(units, (1 - missed[worst]) * demand[worst], demand[worst], season.names[worst])
    if operation.modes.units.max() < units:
        return too_many(units)
    hours = operation.hours.sum(axis=1) * season.column("days")[operation.period]
    water, ratio = hours * duty.flow, duty.best_ratio[:, 0]
    useful = water_power(water, duty.head[:, 0])
    efficiency = float(np.nansum(useful) / np.nansum(useful / duty.efficiency[:, 0]))
    best = float(np.nanmax(unit_curve(trial.entry.pump).trace().efficiency))
    if efficiency < MIN_EFFICIENCY_RATIO * best:
        return msg(
            "select.off_best",
            "Far from its best point: its mean efficiency would be {mean:.0f} %, against its best of {best:.0f} %.",
            mean=100 * efficiency,
            best=100 * best,
        )
    share, (least, most) = seasons_a_year(season), trial.pump.preferred_range
    cost = share * float(accounts.cost.sum()) if has_price(station) else None
    capital = capital_of(brief, trial, float(np.nanmax(duty.shaft_kw)))
    return Candidate(
        trial.entry,
        trial.pump.changed(standby=brief.standby),
        energy_kwh=share * float(accounts.energy_kwh.sum()),
        energy_cost=cost,
        capital=capital,
        life_cycle_cost=life_cycle_cost(station.economics, capital, cost),
        efficiency=efficiency,
        mismatch=float(hours @ np.abs(duty.flow - demand[operation.period]) / water.sum()),
        preferred_share=float(water[(ratio >= least) & (ratio <= most)].sum() / water.sum()),
    )


def adopted(station: Station, brief: Brief, candidate: Candidate) -> Station:
    """The station with this candidate as its pumps. The old units' records go, and its notes say what is assumed."""
    name = candidate.pump.name
    scenarios = [
        each.changed(**{key: name for key in PUMP_KEYS if getattr(each, key)}) for each in station.scenarios
    ]
    assumed = (*candidate.entry.doubts, *([LOSSES_ASSUMED] if brief.losses_from == LOSSES_ASSUMED else []))
    doubts = " ".join(text for text in map(str, assumed) if text not in station.notes)
    notes = f"{station.notes[: 4999 - len(doubts)]} {doubts}".strip() if doubts else station.notes
    return station.changed(
        pumps=[candidate.pump],
        outages=(),
        scenarios=scenarios,
        schedule=station.schedule.changed(units=()),
        notes=notes,
    )

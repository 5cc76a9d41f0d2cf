"""The note's sections on the season plan: hours, energy, cost and savings."""

from collections.abc import Iterable, Iterator

import numpy as np

from planner.documents.grid import Grid, fitting_format
from planner.documents.note.blocks import Block, Section, Subheading
from planner.documents.note.working import Term, total, worked
from planner.documents.steps import Step
from planner.hydraulics.modes import describe_mode
from planner.operation.season.conditions import Conditions, season_conditions
from planner.operation.season.operation import Operation, operate
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.practices import PRACTICES
from planner.station.station import Station
from planner.studies.plan.charts import delivery_chart
from planner.studies.plan.document import modes_grid, periods_grid, savings_grid
from planner.studies.plan.duty_working import peak_period
from planner.supply.costing import price_classes
from planner.text.messages import Message, _, label

HOURS, ENERGY, VOLUME = label("h"), label("kWh"), label("m³")
_MOST_TERMS = 36
"""A longer sum is left to its table."""


def plan_sections(station: Station, plan: SeasonPlan) -> list[Section]:
    blocks: list[Block] = []
    if not plan.modes.empty:
        blocks += [*_worked_periods(station, plan), Subheading(label("All periods")), modes_grid(plan)]
    blocks += [periods_grid(plan, station.tariff.currency), *_season(station, plan)]
    return [
        Section(label("Season plan"), [*blocks, delivery_chart(station, plan)]),
        Section(label("Savings"), [] if plan.modes.empty else list(_savings(station, plan))),
    ]


def _worked_periods(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    """The busiest period, and, if it does not split its day between two modes, the busiest that does."""
    conditions = season_conditions(station)
    # The plan's tables do not hold the hours in each tariff zone.
    operation = operate(station, conditions)
    yield label(
        "Every day of a period delivers that day's volume. A mode is a set of running units. "
        "The day is split between modes whose flows lie near the demand Q."
    )
    periods = [peak_period(plan)]
    split = np.flatnonzero(np.bincount(operation.period) == 2)
    if len(split) and periods[0] not in split:
        periods.append(int(split[conditions.demand[split].argmax()]))
    for period in periods:
        yield Subheading(plan.periods["period"].iloc[period])
        yield from _hours(station, conditions, operation, period)
        yield from _accounts(station, conditions, operation, period)


def _hours(station: Station, conditions: Conditions, operation: Operation, period: int) -> Iterator[Block]:
    rows = np.flatnonzero(operation.period == period)[::-1]
    flow, hours, factors = (
        operation.duty.flow[rows],
        operation.hours[rows],
        price_classes(station.tariff).factor,
    )
    zones = zip(factors, hours.T, strict=True) if len(factors) > 1 else ()
    yield Grid.of(
        (_("Mode"), (str(index + 1) for index in range(len(rows))), ""),
        (_("Units"), (describe_mode(*operation.modes.by_name(station, row)) for row in rows.tolist()), ""),
        (_("Flow, m³/s"), flow, "#.5g"),
        (_("Power, kW"), operation.duty.power_kw[rows], ",.2f"),
        (_("Hours a day"), hours.sum(axis=1), ".3f"),
        *((_("Hours at k = {factor:.6g}", factor=factor), column, ".3f") for factor, column in zones),
    )
    first, second = hours[0].sum(), hours[-1].sum()
    if len(rows) == 2 and not operation.accounts.shortfall_m3[period]:
        term = 24 * (Term.of(conditions.demand[period]) - flow[1]) / (Term.of(flow[0]) - flow[1])
        yield worked(
            label("Hours a day in mode 1"), "t₁ = 24·(Q − Q₂) / (Q₁ − Q₂)", term, first, HOURS, ".3f"
        )
        yield worked(
            label("Hours a day in mode 2"), "t₂ = 24 − t₁", 24 - Term.of(first), second, HOURS, ".3f"
        )
    elif len(rows) > 2:
        yield label(
            "Of all the splits that deliver the day's volume, this one costs least over the tariff's zones."
        )


def _accounts(station: Station, conditions: Conditions, operation: Operation, period: int) -> Iterator[Block]:
    rows = np.flatnonzero((operation.period == period) & (operation.duty.flow > 0))[::-1]
    flows, powers, hours = operation.duty.flow[rows], operation.duty.power_kw[rows], operation.hours[rows]
    days, accounts, currency = Term.of(conditions.days[period]), operation.accounts, station.tariff.currency
    daily = hours.sum(axis=1)

    term = 3600 * days * total(Term.of(flow) * time for flow, time in zip(flows, daily, strict=True))
    title = label("Water delivered in the period's T days")
    yield _amount(title, "W = 3600·T·ΣQi·ti", term, accounts.delivered_m3[period], VOLUME)
    energy = accounts.energy_kwh[period]
    term = days * total(Term.of(power) * time for power, time in zip(powers, daily, strict=True))
    yield _amount(label("Energy"), "E = T·ΣPi·ti", term, energy, ENERGY)

    price, factors = station.needs_price(), price_classes(station.tariff).factor
    if factors.tolist() == [1]:
        title, formula, term = label("Cost of the energy, at the price c"), "C = c·E", price * Term.of(energy)
    else:
        title, formula = (
            label("Cost of the energy, at the price c and each zone's factor k"),
            "C = c·T·ΣPi·Σk·t",
        )
        term = (
            price
            * days
            * total(
                power * total(Term.of(k) * time for k, time in zip(factors, row, strict=True) if time)
                for power, row in zip(powers, hours, strict=True)
            )
        )
    yield _amount(title, formula, term, accounts.energy_cost[period], currency)


def _season(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    totals, currency = plan.total, station.tariff.currency
    if 1 < len(plan.periods) <= _MOST_TERMS:
        energies = _sum(plan.periods["energy_kwh"])
        yield _amount(label("Energy of the season"), "ΣE", energies, totals.energy_kwh, ENERGY)
    if totals.demand_charge:
        peaks = season_conditions(station).months.peaks(plan.periods["peak_kw"].to_numpy())
        term = station.tariff.demand_charge * (
            total(peaks) if len(peaks) <= _MOST_TERMS else Term.of(peaks.sum())
        )
        title = label("Demand charge, at the rate r on each month's peak power")
        yield _amount(title, "D = r·ΣPmax", term, totals.demand_charge, currency)
        term = _sum([totals.cost - totals.demand_charge, totals.demand_charge])
        yield _amount(label("Cost of the season"), "ΣC + D", term, totals.cost, currency)
        yield label("In the table, each period's cost includes its share of the demand charge.")
    elif 1 < len(plan.periods) <= _MOST_TERMS:
        yield _amount(label("Cost of the season"), "ΣC", _sum(plan.periods["cost"]), totals.cost, currency)
    if totals.delivered_m3:
        term = 1000 * Term.of(totals.energy_kwh) / totals.delivered_m3
        specific = 1000 * totals.energy_kwh / totals.delivered_m3
        yield worked(label("Energy for 1,000 m³"), "e = 1000·ΣE / ΣW", term, specific, ENERGY)


def _savings(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    yield label(
        "The plan is compared with two common practices. Whole units: enough units run all the time, and the "
        "surplus is spilled. Throttled: the same units run, valved down to the demand."
    )
    for name, practice in PRACTICES.items():
        saved = plan.savings[name]
        term = _sum([saved.cost]) - _sum([plan.total.cost])
        title = label("The practice's cost Cp, less the plan's").at(practice)
        spec = fitting_format([plan.total.cost])
        yield worked(title, "ΔC = Cp − C", term, saved.saving, station.tariff.currency, spec)
    yield savings_grid(plan, station.tariff.currency)


def _amount(title: Message, formula: str, term: Term, result: float, unit: Message | str) -> Step:
    """A result that is printed as in the plan's tables."""
    return worked(title, formula, term, result, unit, fitting_format([result]))


def _sum(amounts: Iterable[float]) -> Term:
    """Of amounts as the plan's tables print them."""
    return total(Term.of(amount, decimals=0 if abs(amount) >= 1000 else 2) for amount in amounts)

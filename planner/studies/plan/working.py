"""The plan's hours, energy, cost and savings, worked."""

from collections.abc import Iterable, Iterator

import numpy as np

from planner.documents import Block, Column, Section, Step, Sum, Table, worked
from planner.documents.amounts import fitting_format
from planner.documents.working import ENERGY, HOURS, VOLUME, Symbols
from planner.hydraulics.modes import describe_mode
from planner.operation.season.dispatch import Operation
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.studies.plan.duty_working import peak_period
from planner.text.messages import Message, Text, _, label

_MOST_TERMS = 36
"""A longer sum is left to its table."""


def periods_working(station: Station, plan: SeasonPlan) -> list[Block]:
    """The busiest period; if it does not split its day between two modes, the busiest that does; and the sums."""
    if plan.modes.empty:
        return []
    operation, demand = plan._operation, plan._operation.conditions.demand
    periods = [peak_period(plan)]
    split = np.flatnonzero(np.bincount(operation.period) == 2)
    if len(split) and periods[0] not in split:
        periods.append(int(split[demand[split].argmax()]))
    names, days = plan.periods["period"].tolist(), plan.periods["days"].tolist()
    return [
        label(
            "A mode is a set of running units. The time is split between modes whose flows lie near the demand Q. "
            "The hours a day are the mean over the period."
        ),
        *(
            Section(
                names[period],
                [
                    *_hours(station, operation, period, demand[period]),
                    *_accounts(station, operation, period, days[period]),
                ],
            )
            for period in periods
        ),
        Section(label("All periods"), list(_season(station, plan))),
    ]


def _hours(station: Station, operation: Operation, period: int, demand: float) -> Iterator[Block]:
    rows = np.flatnonzero(operation.period == period)[::-1]
    flow, hours, factors = (
        operation.duty.flow[rows],
        operation.hours[rows],
        operation.conditions.supply.grid_factors,
    )
    zones = zip(factors, hours.T, strict=True) if len(factors) > 1 else ()
    yield Table(
        Column(_("Mode"), (str(index + 1) for index in range(len(rows)))),
        Column(_("Units"), (describe_mode(*operation.modes.by_name(station, row)) for row in rows.tolist())),
        Column(_("Flow, m³/s"), flow, "#.5g"),
        Column(_("Power, kW"), operation.duty.power_kw[rows], ",.2f"),
        Column(_("Hours a day"), hours.sum(axis=1), ".3f"),
        *(Column(_("Hours at k = {factor:.6g}", factor=factor), column, ".3f") for factor, column in zones),
    )
    if len(rows) == 2 and not operation.accounts.shortfall_m3[period]:
        needed = 24 * (demand - flow[1]) / (flow[0] - flow[1])
        symbols = {"Q": demand, "Q₁": flow[0], "Q₂": flow[1]}
        title = label("Hours a day in mode 1 that give just the demand")
        yield worked(title, "t₁ = 24·(Q − Q₂) / (Q₁ − Q₂)", symbols, needed, HOURS, ".3f")
        yield label("The least run and rest, and times on five minutes, make that the hours in the table.")
    elif len(rows) > 2:
        yield label("These hours deliver the water at about the least cost, within the least run and rest.")


def _accounts(station: Station, operation: Operation, period: int, days: float) -> Iterator[Step]:
    rows = np.flatnonzero((operation.period == period) & (operation.duty.flow > 0))[::-1]
    accounts, currency, factors = (
        operation.accounts,
        station.tariff.currency,
        operation.conditions.supply.grid_factors,
    )
    modes: list[Symbols] = [
        {
            "Qi": operation.duty.flow[row],
            "Pi": operation.duty.power_kw[row],
            "ti": operation.hours[row].sum(),
            "Σk·t": Sum(
                "k·t", [{"k": k, "t": t} for k, t in zip(factors, operation.hours[row], strict=True) if t]
            ),
        }
        for row in rows
    ]
    symbols: Symbols = {
        "T": days,
        "c": operation.conditions.supply.base_price,
        "E": accounts.energy_kwh[period],
        **{f"Σ{term}": Sum(term, modes) for term in ("Qi·ti", "Pi·ti", "Pi·Σk·t")},
    }
    title = label("Water delivered in the period's T days")
    yield _amount(title, "W = 3600·T·ΣQi·ti", symbols, accounts.delivered_m3[period], VOLUME)
    yield _amount(label("Energy"), "E = T·ΣPi·ti", symbols, accounts.energy_kwh[period], ENERGY)
    if factors.tolist() == [1]:
        title, formula = label("Cost of the energy, at the price c"), "C = c·E"
    else:
        title = label("Cost of the energy, at the price c and each zone's factor k")
        formula = "C = c·T·ΣPi·Σk·t"
    yield _amount(title, formula, symbols, accounts.energy_cost[period], currency)


def _season(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    total, currency, periods = plan.total, station.tariff.currency, plan.periods
    listed = 1 < len(periods) <= _MOST_TERMS
    if listed:
        energies = {"ΣEi": Sum.of(periods["energy_kwh"])}
        yield _amount(label("Energy of the season"), "E = ΣEi", energies, total.energy_kwh, ENERGY)
    if total.demand_charge:
        peaks = plan._operation.accounts.monthly_peak_kw
        symbols: Symbols = {
            "r": plan._operation.conditions.supply.demand_rate,
            "ΣPmax": _sum(peaks),
            "ΣCi": total.cost - total.demand_charge,
            "D": total.demand_charge,
        }
        title = label("Demand charge, at the rate r on each month's peak power")
        yield _amount(title, "D = r·ΣPmax", symbols, total.demand_charge, currency)
        yield _amount(label("Cost of the season"), "C = ΣCi + D", symbols, total.cost, currency)
        yield label("In the table, each period's cost includes its share of the demand charge.")
    elif listed:
        yield _amount(
            label("Cost of the season"), "C = ΣCi", {"ΣCi": Sum.of(periods["cost"])}, total.cost, currency
        )
    if total.delivered_m3:
        symbols, specific = (
            {"E": total.energy_kwh, "W": total.delivered_m3},
            1000 * total.energy_kwh / total.delivered_m3,
        )
        yield worked(label("Energy for 1,000 m³"), "e = 1000·E / W", symbols, specific, ENERGY)


def _amount(title: Message, formula: str, symbols: Symbols, result: float, unit: Text) -> Step:
    """A result that is printed as in the plan's tables."""
    return worked(title, formula, symbols, result, unit, fitting_format([result]))


def _sum(amounts: Iterable[float]) -> Sum | float:
    terms = list(amounts)
    return Sum.of(terms) if len(terms) <= _MOST_TERMS else sum(terms)

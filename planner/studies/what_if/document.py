"""A what-if beside the base case, and the saved scenarios side by side."""

from dataclasses import replace
from functools import partial
from typing import Any

from planner.documents import Alternatives, Chart, Column, Detail, Document, Plot, Section, Table
from planner.documents.amounts import fitting_format, money, with_currency
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.studies.plan.charts import duty_chart
from planner.studies.plan.document import modes_table, running_warnings, total_figures
from planner.studies.what_if.charts import comparison_chart
from planner.studies.what_if.comparison import NO_PAYBACK, Comparison, payback
from planner.text.messages import Rank, _, label


def what_if_document(station: Station, base: SeasonPlan, plan: SeasonPlan) -> Document:
    """`station` is the changed one, and `plan` is its plan."""
    currency, total = station.tariff.currency, plan.total
    if total.shortfall_m3:
        answer = _("The station falls {volume:,.0f} m³ short.", volume=total.shortfall_m3)
    else:
        answer = _("The station meets the demand, for {cost}.", cost=money(total.cost, currency))
    duties = [
        Section(label("Pump {pump}", pump=name), [Chart(partial(duty_chart, station, plan, name, base))])
        for name in station.pump_names
    ]
    return Document(
        _("What if"),
        answer,
        total_figures(plan, currency, base),
        [Alternatives(_("Pump"), duties), Detail(_("Which units run"), [modes_table(station, plan)])],
        running_warnings(plan),
        subtitle=station.name,
    )


def payback_sentence(base: SeasonPlan, plan: SeasonPlan, investment: float) -> str:
    seasons = payback(base.total, plan.total, investment)
    return _("It pays back in {seasons:,.1f} seasons.", seasons=seasons) if seasons >= 0 else str(NO_PAYBACK)


def comparison_json(station: Station, comparison: Comparison) -> dict[str, Any]:
    return {"currency": station.tariff.currency, "cases": comparison.cases, "warnings": comparison.warnings}


def comparison_document(station: Station, comparison: Comparison) -> Document:
    cases, currency = comparison.cases, station.tariff.currency
    cost, change = with_currency(_("Cost"), currency), cases["cost_change"].where(cases.index > 0)
    invested = [
        Column.of_amounts(with_currency(_("Investment"), currency), cases["investment"]),
        Column(_("Payback, seasons"), cases["payback_seasons"], ",.1f"),
    ]
    table = Table(
        Column(_("Scenario"), cases["name"]),
        Column.of_amounts(_("Delivered, m³"), cases["delivered_m3"]),
        Column.of_amounts(_("Shortfall, m³"), cases["shortfall_m3"]),
        Column.of_amounts(_("Energy, kWh"), cases["energy_kwh"]),
        Column.of_amounts(cost, cases["cost"]),
        Column(with_currency(_("Change in cost"), currency), change, "+z" + fitting_format(cases["cost"])),
        *(invested if cases["investment"].notna().any() else []),
        download="scenarios.csv",
    )
    # What would happen under a scenario is nothing to act on.
    warnings = [replace(each, rank=max(each.rank, Rank.CHECK)) for each in comparison.warnings]
    editable = [Plot(table, "column", _("Scenario"), [cost])]
    chart = Chart(partial(comparison_chart, comparison, currency), editable=editable)
    return Document(_("Scenarios"), blocks=[table, chart], warnings=warnings, subtitle=station.name)

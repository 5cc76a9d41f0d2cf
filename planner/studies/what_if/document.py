"""A what-if beside the base case, and the saved scenarios side by side."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from planner.documents import (
    Alternatives,
    Bullets,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Section,
    Table,
)
from planner.documents.amounts import fitting_format, money, short, with_currency
from planner.hydraulics.explain import places
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.planning import Totals
from planner.station.file import outline
from planner.station.scenarios import Scenario
from planner.station.station import Station
from planner.studies.plan.charts import duty_chart
from planner.studies.plan.document import modes_table, running_warnings
from planner.studies.what_if.charts import comparison_chart, periods_chart
from planner.studies.what_if.comparison import NO_PAYBACK, Comparison, payback, unit_cost, water_lost
from planner.text.messages import Rank, _, label


def what_if_document(station: Station, scenario: Scenario, base: SeasonPlan, plan: SeasonPlan) -> Document:
    """`station` is the one that the scenario makes, and `plan` is its plan."""
    currency, before, total = station.tariff.currency, base.total, plan.total
    if total.shortfall_m3:
        periods = places(plan.periods["period"][plan.periods["shortfall_m3"] > 0].tolist())
        answer = _(
            "The station falls {volume} m³ short, in {periods}.",
            volume=short(total.shortfall_m3),
            periods=periods,
        )
    else:
        answer = _("The station meets the demand, for {cost}.", cost=money(total.cost, currency))
    amounts = [("shortfall_m3", _("Shortfall"), _("m³"))] if total.shortfall_m3 or before.shortfall_m3 else []
    charts = [
        Chart(partial(periods_chart, base, plan, *amount), narrow=True)
        for amount in (*amounts, ("cost", _("Cost"), currency))
    ]
    duties = [
        Section(label("Pump {pump}", pump=name), [Chart(partial(duty_chart, station, plan, name, base))])
        for name in station.pump_names
    ]
    estimated = any(pump.estimated for pump in station.pumps)
    return Document(
        _("What if"),
        f"{answer} {why_cheaper(scenario, before, total, currency)}".strip(),
        [
            Figure(_("Shortfall, m³"), total.shortfall_m3, base=before.shortfall_m3),
            Figure(with_currency(_("Cost"), currency), total.cost, base=before.cost),
            Figure(
                with_currency(_("Cost of a m³"), currency),
                unit_cost(total),
                base=unit_cost(before) if before.delivered_m3 else None,
            ),
            Figure(_("Energy, kWh"), total.energy_kwh, base=before.energy_kwh),
        ],
        [
            *charts,
            _periods_table(base, plan, currency),
            Section(_("Pumps and duty points"), [Alternatives(_("Pump"), duties)]),
            Detail(_("Which units run"), [modes_table(station, plan)]),
        ],
        running_warnings(plan),
        basis=_("These figures rest on an estimated pump curve.") if estimated else "",
        subtitle=station.name,
    )


def why_cheaper(scenario: Scenario, base: Totals, changed: Totals, currency: str) -> str:
    """Where a lower bill would mislead: water is lacking, or all that changed is the loss of a unit. Else empty."""
    if (saving := base.cost - changed.cost) <= 1e-6 * abs(base.cost):
        return ""
    if not changed.delivered_m3:
        return _("The bill is lower only because no water is delivered.")
    if (lost := water_lost(base, changed)) and changed.shortfall_m3 > base.shortfall_m3:
        return _(
            "The bill is {saving} lower, but {lost} m³ less water is delivered. "
            "A m³ costs {now}, against {before} in the base case.",
            saving=money(saving, currency),
            lost=short(lost),
            now=f"{short(unit_cost(changed))} {currency}".strip(),
            before=f"{short(unit_cost(base))} {currency}".strip(),
        )
    if scenario.unit_out and outline(scenario).keys() <= {"name", "unit_out", "investment"}:
        if changed.ideal_cost >= base.ideal_cost * (1 - 1e-6):
            return _(
                "The bill is {saving} lower only by the rounding of the times.",
                saving=money(saving, currency),
            )
        return _(
            "The same water costs {saving} less with the unit out: a standby unit steps in, or the flow strays "
            "further from the demand. Try a wider flow band with all the units.",
            saving=money(saving, currency),
        )
    return ""


def _periods_table(base: SeasonPlan, plan: SeasonPlan, currency: str) -> Table:
    def amounts(title: str, name: str) -> Column:
        return Column.of_amounts(title, plan.periods[name], getattr(plan.total, name))

    change, in_all = plan.periods["cost"] - base.periods["cost"], plan.total.cost - base.total.cost
    return Table(
        Column(_("Period"), plan.periods["period"], total=_("Total")),
        amounts(_("Shortfall, m³"), "shortfall_m3"),
        amounts(with_currency(_("Cost"), currency), "cost"),
        Column(with_currency(_("Change in cost"), currency), change, _signed(base.periods["cost"]), in_all),
        amounts(_("Delivered, m³"), "delivered_m3"),
        download="what-if.csv",
    )


def _signed(costs: Iterable[float]) -> str:
    return "+z" + fitting_format(costs)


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
        Column(with_currency(_("Change in cost"), currency), change, _signed(cases["cost"])),
        Column.of_amounts(with_currency(_("Cost of a m³"), currency), map(unit_cost, comparison.totals)),
        *(invested if cases["investment"].notna().any() else []),
        download="scenarios.csv",
    )
    # What would happen under a scenario is nothing to act on.
    warnings = [replace(each, rank=max(each.rank, Rank.CHECK)) for each in comparison.warnings]
    editable = [Plot(table, "column", _("Scenario"), [cost])]
    chart = Chart(partial(comparison_chart, comparison, currency), editable=editable)
    base, *others = comparison.totals
    remarks = [
        f"{scenario.name}: {why}"
        for scenario, total in zip(station.scenarios, others, strict=True)
        if (why := why_cheaper(scenario, base, total, currency))
    ]
    return Document(
        _("Scenarios"), blocks=[table, Bullets(remarks), chart], warnings=warnings, subtitle=station.name
    )

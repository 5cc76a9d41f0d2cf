"""A cascade under a change, beside the base case; and its saved scenarios side by side."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from planner.documents import Column, Document, Figure, Section, Table
from planner.documents.amounts import short, with_currency
from planner.hydraulics.explain import places
from planner.operation.budget import Budget
from planner.operation.cascade.plan import CascadePlan, plan_cascade
from planner.operation.cascade.scenario import cascade_under
from planner.station.cascade import Cascade
from planner.studies.cascade.document import cascade_document, cascade_sentence, total_json
from planner.studies.what_if.comparison import BASE
from planner.text.messages import Message, Rank, _, faults_at, msg

Cases = list[tuple[str, CascadePlan]]
"""By name, with the base case first."""
_ROUNDING = 0.01
"""A bill may differ by this share for no cause but other days' orders."""


def compare_cascade(cascade: Cascade, base: CascadePlan, budget: Budget | None = None) -> Cases:
    cases = [(str(BASE), base)]
    for scenario in cascade.scenarios:
        with faults_at(scenario.name):
            cases.append((scenario.name, plan_cascade(cascade_under(cascade, scenario), budget)))
    return cases


def _warnings(cases: Cases) -> Iterator[Message]:
    if len(cases) == 1:
        yield msg("scenario.none", "The cascade has no scenarios yet, so this is the base case alone.")
    yield from (each.at(name) for name, plan in cases for each in plan.warnings if each.rank is Rank.ACT)
    yield from (each for each in cases[0][1].warnings if each.rank is not Rank.ACT)


def cases_json(cascade: Cascade, cases: Cases) -> dict[str, Any]:
    base = cases[0][1].total.cost
    return {
        "name": cascade.name,
        "cases": [
            {"name": name}
            | total_json(plan)
            | {"cost_change": plan.total.cost - base, "bottlenecks": plan.bottlenecks}
            for name, plan in cases
        ],
        "warnings": list(_warnings(cases)),
    }


def cases_document(cascade: Cascade, cases: Cases) -> Document:
    totals = [plan.total for _name, plan in cases]
    table = Table(
        Column(_("Scenario"), [name for name, _plan in cases]),
        Column.of_amounts(_("Delivered, m³"), [each.delivered_m3 for each in totals]),
        Column.of_amounts(_("Shortfall, m³"), [each.shortfall_m3 for each in totals]),
        Column(_("Bottleneck"), [_bottleneck(plan) for _name, plan in cases]),
        Column.of_amounts(_("Energy, kWh"), [each.energy_kwh for each in totals]),
        *(
            Column.of_amounts(with_currency(_("Cost"), currency), [each.costs[currency] for each in totals])
            for currency in totals[0].costs
        ),
        download="scenarios.csv",
    )
    return Document(
        _("Scenarios"),
        blocks=[table],
        warnings=list(_warnings(cases)),
        subtitle=cascade.name,
        notes=cascade.notes,
    )


def _bottleneck(plan: CascadePlan) -> str:
    short_of = [each.lift or _("The power cap") for each in plan.bottlenecks if each.shortfall_m3]
    return (
        places(list(dict.fromkeys(short_of))) or max(plan.bottlenecks, key=lambda each: each.load).lift or "—"
    )


def what_if_document(changed: Cascade, base: CascadePlan, plan: CascadePlan) -> Document:
    before, total, answer = base.total, plan.total, cascade_sentence(plan)
    saved = 1 - total.energy_kwh / (before.energy_kwh or np.nan)
    if total.shortfall_m3 > before.shortfall_m3 and (lost := before.delivered_m3 - total.delivered_m3) > 0:
        answer += " " + _("That is {volume} m³ less water than in the base case.", volume=short(lost))
    elif total.pumped_m3 != before.pumped_m3 and abs(saved) < _ROUNDING and _flows(plan) == _flows(base):
        answer += " " + _("The flows are those of the base case, and only the orders differ.")
    pairs = list(zip(base.lifts, plan.lifts, strict=True))
    lifts = Table(
        Column(_("Lift"), changed.names),
        Column.of_amounts(_("Offtake, m³"), [now.periods["offtake_m3"].sum() for _was, now in pairs]),
        Column.of_amounts(
            _("Change, m³"),
            [(now.periods["offtake_m3"] - was.periods["offtake_m3"]).sum() for was, now in pairs],
            signed=True,
        ),
        Column(_("kWh per 1,000 m³"), [now.kwh_per_1000_m3 for _was, now in pairs], ",.1f"),
        Column(_("In the base case"), [was.kwh_per_1000_m3 for was, _now in pairs], ",.1f"),
    )
    whole = cascade_document(changed, plan)
    return replace(
        whole,
        title=_("What if"),
        answer=answer,
        figures=[
            Figure(_("Shortfall, m³"), total.shortfall_m3, base=before.shortfall_m3),
            Figure(_("Energy, kWh"), total.energy_kwh, base=before.energy_kwh),
            *(
                Figure(with_currency(_("Cost"), name), cost, base=before.costs[name])
                for name, cost in total.costs.items()
            ),
        ],
        blocks=[whole.blocks[0], Section(_("Against the base case"), [lifts]), *whole.blocks[1:]],
    )


def _flows(plan: CascadePlan) -> list[list[float]]:
    return [lift.periods["flow_m3s"].round(9).tolist() for lift in plan.lifts]

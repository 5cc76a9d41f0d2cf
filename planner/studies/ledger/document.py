"""The ledger as a document and as JSON; and next year's needs for the supply contract."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from planner.documents import (
    Alternatives,
    Block,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Remark,
    Section,
    Table,
)
from planner.documents.amounts import short
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.studies.ledger import findings
from planner.studies.ledger.account import Ledger
from planner.studies.ledger.charts import cumulated_chart, norm_chart, periods_chart
from planner.studies.ledger.outlook import condition_taken, rest_caveats
from planner.studies.plan.document import plan_document, plan_json
from planner.text.messages import Message, Rank, _, label, msg

ILLUSTRATIVE = msg(
    "ledger.illustrative", "These entries and limits are illustrative. Nothing here was measured."
)
NOTHING_COUNTED = msg("ledger.empty", "No entry gives any water or energy yet.")
SPLIT = {
    "by_water_kwh": label("Due to water, kWh"),
    "by_levels_kwh": label("Due to levels, kWh"),
    "by_station_kwh": label("Due to the station, kWh"),
    "unsplit_kwh": label("Not split, kWh"),
}
_INNER = ["lifting_kwh"]


def ledger_warnings(ledger: Ledger) -> list[Message]:
    return [
        *findings.limit_findings(ledger),
        *findings.drift_findings(ledger),
        *findings.grounds(ledger),
        *ledger.questions,
        *findings.assumptions(ledger),
    ]


def ledger_json(
    ledger: Ledger,
    contract: pd.DataFrame,
    caveats: Sequence[Message] = (),
    noticed: Sequence[Message] = (),
    rest: tuple[Station, SeasonPlan] | None = None,
) -> dict[str, Any]:
    periods, condition = ledger.periods.drop(columns=_INNER), ledger.condition
    drift = condition and condition.drift
    ahead = findings.drift_ahead_kwh(ledger)
    names = {"energy": ("energy_kwh", "low_kwh", "high_kwh"), "water": ("volume_m3", "low_m3", "high_m3")}
    return {
        "name": ledger.given.name,
        "currency": ledger.given.tariff.currency,
        "last_day": ledger.last_day,
        "periods": periods[periods["days"] > 0],
        "total": {name: value for name, value in ledger.total.items() if name not in _INNER},
        "season": periods[
            ["period", "from", "to", "whole_planned_m3", "whole_planned_kwh", "limit_m3", "limit_kwh"]
        ],
        "entries": ledger.entries.drop(columns=_INNER),
        "condition": condition and condition.factor,
        "drift": drift
        and asdict(drift)
        | {"cost": ledger.cost_of(drift.energy_kwh), "ahead_kwh": ahead, "ahead_cost": ledger.cost_of(ahead)},
        "forecast": {
            name: days.sum()
            for quantity, own in names.items()
            for name, days in zip(own, getattr(ledger, quantity), strict=True)
        },
        "limits": ledger.limits,
        "contract": contract,
        "questions": [each for each in ledger.questions if each.rank is not Rank.ASSUMED],
        "warnings": [*caveats, *ledger_warnings(ledger), *noticed],
        **({"rest": plan_json(*rest)} if rest else {}),
    }


def ledger_document(
    ledger: Ledger, caveats: Sequence[Message] = (), noticed: Sequence[Message] = ()
) -> Document:
    """`noticed` are the table reader's warnings."""
    total, warnings = ledger.total, [*ledger_warnings(ledger), *noticed]
    beside = (
        "ledger.drift",
        "ledger.questioned",
        "ledger.from_hours",
        "ledger.year",
        "ledger.gap",
        "ledger.unfinished",
    )
    sections = [
        Section(title, _of_quantity(ledger, quantity))
        for title, quantity in ((label("Energy"), "energy"), (label("Water"), "water"))
    ]
    return Document(
        _("Ledger"),
        findings.answer(ledger),
        [
            Figure(_("Actual, kWh per 1,000 m³"), total["actual_kwh_per_1000_m3"], ",.1f"),
            Figure(_("Norm, kWh per 1,000 m³"), total["norm_kwh_per_1000_m3"], ",.1f"),
            *(
                Figure(
                    _("Left of the water limit, m³")
                    if each.quantity == "water"
                    else _("Left of the energy limit, kWh"),
                    max(each.limit - each.used, 0),
                )
                for each in ledger.limits
                if each.period is None
            ),
        ],
        [
            Alternatives(_("Water or energy"), sections),
            Section(_("The norm, and the difference from the plan"), _of_the_norm(ledger)),
            Section(_("Forecast"), _of_the_forecast(ledger)),
            Detail(_("Entry by entry"), [_entries_table(ledger)]),
        ],
        warnings,
        [*caveats, *(each for each in warnings if each.code in beside)],
        subtitle=ledger.given.name,
        notes=ledger.given.notes,
    )


def marked(names: Iterable[object], estimated: Iterable[bool]) -> list[str]:
    """A mark for water that is not metered."""
    return [f"{name} ≈" if each else str(name) for name, each in zip(names, estimated, strict=True)]


def _of_quantity(ledger: Ledger, quantity: str) -> list[Block]:
    periods, total = ledger.periods, ledger.total
    unit, symbol = ("m3", _("m³")) if quantity == "water" else ("kwh", _("kWh"))
    actual, planned, whole = (periods[f"{name}_{unit}"] for name in ("actual", "planned", "whole_planned"))
    partly = not np.allclose(planned.fillna(whole), whole)

    def column(
        title: str, values: Iterable[float], in_all: float | None = None, signed: bool = False
    ) -> Column:
        return Column.of_amounts(f"{title}, {symbol}", values, in_all, signed)

    table = Table.of_known(
        Column(
            _("Period"),
            marked(periods["period"], periods["water_from_hours"] & (quantity == "water")),
            total=_("Total"),
        ),
        column(_("Limit"), periods[f"limit_{unit}"], ledger.season_limit(quantity)),
        column(_("Plan"), whole, whole.sum()),
        *[column(_("Plan of the days entered"), planned, total[f"planned_{unit}"])] * partly,
        column(_("Actual"), actual, total[f"actual_{unit}"]),
        column(
            _("Difference"),
            (actual - planned).round(4),
            total[f"actual_{unit}"] - total[f"planned_{unit}"],
            True,
        ),
        column(_("Cumulated limit"), periods[f"cumulated_limit_{unit}"]),
        column(_("Cumulated plan"), periods[f"cumulated_planned_{unit}"]),
        column(_("Cumulated actual"), periods[f"cumulated_actual_{unit}"]),
        download=f"ledger-{quantity}.csv",
    )
    return [
        Chart(
            partial(cumulated_chart, ledger, quantity),
            _("From the season's start. The band is the forecast's range."),
            narrow=True,
        ),
        Chart(partial(periods_chart, ledger, quantity), _("By period."), narrow=True),
        table,
    ]


def _split_columns(rows: pd.DataFrame, total: Mapping[str, float]) -> list[Column]:
    return [
        Column(
            _("Norm, kWh per 1,000 m³"), rows["norm_kwh_per_1000_m3"], ",.1f", total["norm_kwh_per_1000_m3"]
        ),
        Column(
            _("Actual, kWh per 1,000 m³"),
            rows["actual_kwh_per_1000_m3"],
            ",.1f",
            total["actual_kwh_per_1000_m3"],
        ),
        *(
            Column(title, rows[name], "+z,.0f", total[name])
            for name, title in SPLIT.items()
            if name != "unsplit_kwh" or rows[name].any()
        ),
    ]


def _of_the_norm(ledger: Ledger) -> list[Block]:
    if not ledger.book.compared.any():
        return [_("The norm needs the energy, and the water or the running hours, for the same days.")]
    rows, total = ledger.periods[ledger.periods["days"] > 0], ledger.total
    table = Table(
        Column(_("Period"), marked(rows["period"], rows["water_from_hours"]), total=_("Total")),
        Column(_("Norm, kWh"), rows["norm_kwh"], ",.0f", total["norm_kwh"]),
        *_split_columns(rows, total),
        download="ledger-norm.csv",
    )
    return [
        split_sentence(total),
        Chart(partial(norm_chart, ledger)) if ledger.condition else "",
        table,
        Remark(
            _(
                "The norm is the energy that the plan needs for the water really pumped, at the levels really seen."
            )
        ),
        Remark(
            _("Not split: entries that do not give the water and the energy for the same days.")
            * bool(total["unsplit_kwh"])
        ),
    ]


def split_sentence(sums: Mapping[str, float]) -> str:
    water, levels, station = (round(sums[name], 1) + 0.0 for name in list(SPLIT)[:3])
    return _(
        "The energy differs from the plan by {difference} kWh: {water} for the water, {levels} for the levels, and "
        "{station} for the station itself.",
        difference=short(water + levels + station, signed=True),
        water=short(water, signed=True),
        levels=short(levels, signed=True),
        station=short(station, signed=True),
    )


def _of_the_forecast(ledger: Ledger) -> list[Block]:
    sums = np.array([[days.sum() for days in each] for each in (ledger.water, ledger.energy)])
    planned = ledger.plan.total
    forecast = Table.of_known(
        Column(_("Season"), [_("Water, m³"), _("Energy, kWh")]),
        Column.of_amounts(_("Limit"), map(ledger.season_limit, ("water", "energy"))),
        Column.of_amounts(_("Plan"), [planned.delivered_m3, planned.energy_kwh]),
        *(
            Column.of_amounts(title, values)
            for title, values in zip((_("Forecast"), _("Low end"), _("High end")), sums.T, strict=True)
        ),
    )
    limits = [each for each in ledger.limits if each.period is None or each.earliest]

    def days(name: str) -> list[str]:
        return [
            findings.day_words(ledger, day) if (day := getattr(each, name)) else _("not reached")
            for each in limits
        ]

    reached = Table(
        Column(_("Limit"), [findings.LIMIT_TITLES[each.quantity] for each in limits]),
        Column(_("Period"), [each.period or _("Season") for each in limits]),
        Column(_("Reached on"), days("date")),
        Column(_("At the earliest"), days("earliest")),
        Column(_("At the latest"), days("latest")),
    )
    method = _(
        "The forecast lifts the rest of the plan's water with the station as the latest entries show it. The range "
        "also holds the case that water, levels and wear go on departing from the plan as they have. It is our own "
        "rule, and no promise."
    )
    return [forecast, reached, Remark(method)]


def _entries_table(ledger: Ledger) -> Table:
    rows, total = ledger.entries, ledger.total
    names = marked(rows["period"], rows["water_from_hours"])
    return Table.of_known(
        Column(_("Period"), names, total=_("Total")),
        Column.of_amounts(_("Water, m³"), rows["actual_m3"], total["actual_m3"]),
        Column.of_amounts(_("Energy, kWh"), rows["actual_kwh"], total["actual_kwh"]),
        *_split_columns(rows, total),
        Column(_("Note"), [_("questioned") if each else None for each in rows["questioned"]]),
        download="ledger-entries.csv",
    )


def rest_document(ledger: Ledger, rest: Station, plan: SeasonPlan) -> Document:
    document = plan_document(rest, plan)
    doubts = (
        each
        for each in findings.grounds(ledger)
        if each.code in ("ledger.questioned", "ledger.gap", "ledger.unfinished")
    )
    return replace(
        document,
        title=_("The rest of the season"),
        tab="",
        caveats=[*rest_caveats(ledger), *doubts, *document.caveats],
    )


def contract_document(ledger: Ledger, months: pd.DataFrame, plan: SeasonPlan) -> Document:
    energy, peak = months["energy_kwh"].sum(), months["peak_kw"].max()
    dated = ledger.axis.season.season.dated
    table = Table(
        Column(
            _("Month") if dated else _("Period"),
            [".".join(each.split("-")[::-1]) if dated else each for each in months["month"]],
            total=_("Total"),
        ),
        Column.of_amounts(_("Energy, kWh"), months["energy_kwh"], energy),
        Column.of_amounts(_("Peak power, kW"), months["peak_kw"], peak),
        download="contract.csv",
    )
    return Document(
        _("Next year's supply contract"),
        _(
            "Next year's season needs {energy} kWh, with a peak of {peak} kW.",
            energy=short(energy),
            peak=short(peak),
        ),
        blocks=[
            table,
            Remark(condition_taken(ledger)),
            Remark(
                _(
                    "It is this season's full demand at its planned levels, with no limits and every unit in service. "
                    "No margin is added, nor lighting and other needs of the station on days when it stands."
                )
            ),
        ],
        warnings=[each.at(label("Next year")) for each in plan.warnings if each.rank is Rank.ACT],
        subtitle=ledger.given.name,
        tab=_("Contract"),
    )

"""The economic diameter, laid out."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from planner.documents import (
    Alternatives,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Remark,
    Section,
    Table,
)
from planner.documents.amounts import fitting_format, money, with_currency
from planner.operation.budget import Budget
from planner.station.station import Station
from planner.studies.diameter.charts import diameter_chart
from planner.studies.diameter.sizing import (
    EconomicDiameter,
    economic_diameter,
    lacks_for_diameter,
    sizable_lines,
)
from planner.studies.diameter.working import diameter_working
from planner.text.messages import Message, _


def diameter_json(found: EconomicDiameter, caveats: Sequence[Message] = ()) -> dict[str, Any]:
    return {
        "pump": found.line.pump,
        "length_m": found.line.laid_m,
        "currency": found.line.station.tariff.currency,
        "diameter_m": found.diameter_m,
        "short_formula_m": found.short_formula_m,
        "diameters": found.diameters,
        "warnings": (*caveats, *found.warnings),
    }


def diameter_document(found: EconomicDiameter, caveats: Sequence[Message] = ()) -> Document:
    title, table = _("Economic diameter"), _diameters_table(found)
    method = _(
        "The season is planned anew for each diameter, with {length:,.0f} m of pipe bought in all. "
        "A diameter at which the station falls short cannot win.",
        length=found.line.laid_m,
    )
    return Document(
        f"{title}: {found.line.title}",
        _sentence(found),
        _figures(found),
        [
            _charts(found, table),
            Section(_("The diameters tried"), [Remark(method), table]),
            Detail(_("The working"), list(diameter_working(found))),
        ],
        found.warnings,
        caveats,
        subtitle=found.line.station.name,
        tab=f"Ø {found.line.pump or found.line.title}",
    )


def diameter_chapters(station: Station, budget: Budget | None = None) -> list[Document]:
    """One for each line that can be sized."""
    lines = [] if any(lacks_for_diameter(station)) else sizable_lines(station)
    return [diameter_document(economic_diameter(station, line.pump, budget)) for line in lines]


def _sentence(found: EconomicDiameter) -> str:
    if found.diameter_m is None:
        verdict = _("The station falls short at every diameter, so none is economic.")
    else:
        verdict = _(
            "{size:,.0f} mm costs least, {cost} a year.",
            size=1000 * found.diameter_m,
            cost=money(found.best["yearly_cost"], found.line.station.tariff.currency),
        )
    formula = _("The course's short formula gives {size:,.0f} mm.", size=1000 * found.short_formula_m)
    return f"{found.line.title}: {verdict} {formula}"


def _figures(found: EconomicDiameter) -> list[Figure]:
    if found.diameter_m is None:
        return []
    best, currency = found.best, found.line.station.tariff.currency
    return [
        Figure(_("Diameter, mm"), 1000 * found.diameter_m, ",.0f"),
        Figure(_("Velocity, m/s"), best["velocity_ms"], ".2f"),
        Figure(with_currency(_("Yearly cost"), currency), best["yearly_cost"]),
        Figure(with_currency(_("Capital"), currency), best["capital"]),
    ]


def _charts(found: EconomicDiameter, table: Table) -> Alternatives:
    currency = found.line.station.tariff.currency
    costs = [
        with_currency(title, currency) for title in (_("Yearly cost"), _("Energy bill"), _("Capital, a year"))
    ]
    # Excel's line would run on through the diameters that cost less only because they fall short.
    editable = (
        [] if found.diameters["shortfall_m3"].any() else [Plot(table, "scatter", _("Diameter, mm"), costs)]
    )
    total = Chart(partial(diameter_chart, found))
    parts = Chart(partial(diameter_chart, found, with_parts=True), editable=editable)
    return Alternatives(
        _("Yearly cost"), [Section(_("Total"), [total]), Section(_("Capital and energy"), [parts])]
    )


def _diameters_table(found: EconomicDiameter) -> Table:
    table, currency = found.diameters, found.line.station.tariff.currency
    spec = fitting_format(table["yearly_cost"])

    def remark(diameter: float, shortfall: float, standby: bool, throttled: bool) -> str | None:
        marks = (
            (_("least cost"), diameter == found.diameter_m),
            (_("the pumps need throttling or trimming"), throttled),
            (_("{volume:,.0f} m³ short", volume=shortfall), shortfall),
            (_("a standby unit runs"), standby and not shortfall),
        )
        return ", ".join(text for text, holds in marks if holds) or None

    return Table.of_known(
        Column(_("Diameter, mm"), 1000 * table["diameter_m"], ",.0f"),
        Column(_("Velocity, m/s"), table["velocity_ms"], ".2f"),
        Column.of_amounts(_("Energy, kWh"), table["energy_kwh"]),
        Column(with_currency(_("Capital, a year"), currency), table["capital_cost"], spec),
        Column(with_currency(_("Energy bill"), currency), table["energy_cost"], spec),
        Column(with_currency(_("Yearly cost"), currency), table["yearly_cost"], spec),
        Column(
            _("Remark"),
            map(remark, table["diameter_m"], table["shortfall_m3"], table["standby"], table["throttled"]),
        ),
        download="diameters.csv",
    )

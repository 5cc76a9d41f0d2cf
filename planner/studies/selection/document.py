"""A pump selection, laid out."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any

from planner.documents import Block, Chart, Column, Detail, Document, Figure, Remark, Section, Table
from planner.documents.amounts import fitting_format, money, with_currency
from planner.documents.blocks import Headline
from planner.operation.season.plan import plan_season
from planner.station.station import Station
from planner.studies.plan.charts import duty_chart
from planner.studies.plan.season_charts import delivery_chart
from planner.studies.selection.brief import Brief, duty_to_order
from planner.studies.selection.candidate import Candidate
from planner.studies.selection.catalogue import CatalogueEntry
from planner.studies.selection.ranking import Selection
from planner.studies.selection.working import cost_working, order_working
from planner.supply.prices import priced
from planner.text.messages import _

_FIRST_RANKED, _FIRST_REJECTED = 20, 40
"""Rows. A longer table is given whole only as a detail."""


def selection_json(selection: Selection) -> dict[str, Any]:
    return {
        "ranked_by": "life_cycle_cost" if selection.by_cost else "energy_kwh",
        "currency": selection.brief.station.tariff.currency,
        "losses_m": selection.brief.losses_m,
        "volume_m3": selection.brief.heads.volume_m3,
        "candidates": [_candidate_json(candidate) for candidate in selection.candidates],
        "rejected": selection.rejected,
        "duty_to_order": selection.order,
        "warnings": selection.warnings_with(),
    }


def _candidate_json(candidate: Candidate) -> dict[str, Any]:
    return {
        "pump": candidate.pump.name,
        "units": candidate.pump.count,
        "standby": candidate.pump.standby,
        "trim": candidate.pump.trim,
        "speed_range": candidate.pump.speed_range,
        "branch_k": candidate.pump.branch_k,
        "estimated": candidate.pump.estimated,
        "efficiency_assumed": candidate.entry.efficiency_assumed,
        "mid_range": candidate.entry.mid_range,
        "life_cycle_cost": candidate.life_cycle_cost,
        "capital": candidate.capital,
        "energy_cost": candidate.energy_cost,
        "energy_kwh": candidate.energy_kwh,
        "efficiency": candidate.efficiency,
        "mismatch": candidate.mismatch,
        "preferred_share": candidate.preferred_share,
    }


def selection_document(station: Station, selection: Selection, place: int = 0) -> Document:
    """The ranking, with the charts, the working and the warnings of the candidate at this `place` in it."""
    brief, ranking = selection.brief, selection.candidates
    if ranking:
        blocks = list(_ranking(selection, place))
    else:
        blocks = [
            _order_table(selection),
            Detail(_("The working"), order_working(brief, selection.order.units)),
        ]
    rejected = _first_rows(_rejected_table(selection), _FIRST_REJECTED, _("All that were rejected"))
    return Document(
        _("Pump selection"),
        _sentence(selection),
        _figures(brief, ranking[0]) if ranking else [],
        [*blocks, Section(_("Why the others were rejected") if ranking else _("Rejected"), rejected)],
        selection.warnings_with(ranking[place] if ranking else None),
        subtitle=station.name,
    )


def has_long_tables(selection: Selection) -> bool:
    """Whether some rows stand only in a detail."""
    return len(selection.candidates) > _FIRST_RANKED or len(_rejected_table(selection)) > _FIRST_REJECTED


def _first_rows(table: Table, rows: int, whole: str) -> list[Block]:
    return [table] if len(table) <= rows else [table.first(rows), Detail(whole, [table])]


def _ranking(selection: Selection, place: int) -> Iterator[Block]:
    brief, chosen = selection.brief, selection.candidates[place]
    leaders, *whole = _first_rows(_ranking_table(selection), _FIRST_RANKED, _("The whole ranking"))
    yield from (leaders, Remark(_basis(selection)))
    working = [*order_working(brief, chosen.pump.count), *cost_working(brief, chosen)]
    # The best one's figures head the document.
    figures = Headline(_figures(brief, chosen) if place else [])
    yield Section(chosen.title, [figures, *_charts(brief, chosen), Detail(_("The working"), working)])
    yield from whole
    yield Detail(_("The duty to ask a maker for"), [_order_sentence(selection), _order_table(selection)])


def _figures(brief: Brief, candidate: Candidate) -> list[Figure]:
    cost, currency = candidate.life_cycle_cost, brief.station.tariff.currency
    return [
        *([] if cost is None else [Figure(with_currency(_("Life-cycle cost"), currency), cost)]),
        Figure(_("Energy, kWh"), candidate.energy_kwh),
        Figure(_("Efficiency, %"), 100 * candidate.efficiency, ".1f"),
        Figure(_("Mismatch, %"), 100 * candidate.mismatch, ".1f"),
    ]


def _charts(brief: Brief, candidate: Candidate) -> list[Chart]:
    """The season is planned only if they are drawn."""
    station = priced(brief.equipped(candidate.pump))
    plan = cache(lambda: plan_season(station))
    return [
        Chart(lambda: delivery_chart(plan()), _("Steps against the demand")),
        Chart(lambda: duty_chart(station, plan(), candidate.pump.name), _("Duty points")),
    ]


def _sentence(selection: Selection) -> str:
    if not selection.candidates:
        return " ".join((_("No pump fits."), _order_sentence(selection)))
    best = selection.candidates[0]
    if best.life_cycle_cost is None:
        return _(
            "{choice} takes the least energy: {energy:,.0f} kWh a year.",
            choice=best.title,
            energy=best.energy_kwh,
        )
    cost = money(best.life_cycle_cost, selection.brief.station.tariff.currency)
    return _("{choice} has the least life-cycle cost: {cost}.", choice=best.title, cost=cost)


def _order_sentence(selection: Selection) -> str:
    order = selection.order
    return _(
        "Ask a maker for {units} working unit(s) of {flow:.4g} m³/s ({hourly:,.0f} m³/h) at {head:.2f} m, "
        "able to run down to {least:.2f} m.",
        units=order.units,
        flow=order.flow_m3s,
        hourly=3600 * order.flow_m3s,
        head=order.head_m,
        least=order.least_head_m,
    )


def _basis(selection: Selection) -> str:
    """How to read the ranking."""
    basis = (
        _(
            "Ranked by life-cycle cost, with {standby} standby unit(s) bought.",
            standby=selection.brief.standby,
        )
        if selection.by_cost
        else _("Ranked by energy, as prices are lacking.")
    )
    reading = _(
        "Each choice is planned over the whole season, and delivers all the water. The mismatch is the mean gap "
        "between the station's flow and the demand: the smaller, the closer its steps follow the demand."
    )
    return f"{basis} {reading}"


def _data(entry: CatalogueEntry) -> str | None:
    marks = (
        (_("estimated curve"), entry.pump.estimated),
        (_("assumed efficiency"), entry.efficiency_assumed),
        (_("mid-range point"), entry.mid_range),
    )
    return ", ".join(text for text, holds in marks if holds) or None


def _ranking_table(selection: Selection) -> Table:
    rows, currency = selection.candidates, selection.brief.station.tariff.currency
    spec = fitting_format(row.life_cycle_cost or 0 for row in rows)
    return Table.of_known(
        Column("№", range(1, len(rows) + 1), "d"),
        Column(_("Choice"), (str(row.title) for row in rows)),
        Column(with_currency(_("Life-cycle cost"), currency), (row.life_cycle_cost for row in rows), spec),
        Column(with_currency(_("Capital"), currency), (row.capital for row in rows), spec),
        Column.of_amounts(_("Energy, kWh"), (row.energy_kwh for row in rows)),
        Column(_("Efficiency, %"), (100 * row.efficiency for row in rows), ".1f"),
        Column(_("Mismatch, %"), (100 * row.mismatch for row in rows), ".1f"),
        Column(_("In preferred range, %"), (100 * row.preferred_share for row in rows), ".0f"),
        Column(_("Data"), (_data(row.entry) for row in rows)),
        download="ranking.csv",
    )


def _rejected_table(selection: Selection) -> Table:
    """Counts that follow one another and fail alike share a row, which gives the reason of the greatest."""
    runs = groupby(
        enumerate(selection.rejected),
        lambda pair: (pair[1].pump, pair[1].reason.code, pair[1].units - pair[0]),
    )
    rows = [[rejection for _place, rejection in run] for _key, run in runs]
    return Table(
        Column(_("Pump"), (run[0].pump for run in rows)),
        Column(
            _("Units"), (str(run[0].units) + (f"–{run[-1].units}" if len(run) > 1 else "") for run in rows)
        ),
        Column(_("Why not"), (str(run[-1].reason) for run in rows)),
    )


def _order_table(selection: Selection) -> Table:
    """The duty of one unit, for each count."""
    rows = [duty_to_order(selection.brief, units) for units in range(1, selection.brief.most_units + 1)]
    return Table(
        Column(_("Units"), (row.units for row in rows), "d"),
        Column(_("Flow of one unit, m³/s"), (row.flow_m3s for row in rows), "#.4g"),
        Column(_("Flow of one unit, m³/h"), (3600 * row.flow_m3s for row in rows), ",.0f"),
        Column(_("Greatest head, m"), (row.head_m for row in rows), ".2f"),
        Column(_("Mean head, m"), (row.mean_head_m for row in rows), ".2f"),
        Column(_("Least head, m"), (row.least_head_m for row in rows), ".2f"),
    )

"""A pump selection, laid out."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any

from planner.documents import Block, Chart, Column, Detail, Document, Figure, Remark, Section, Table
from planner.documents.amounts import fitting_format, with_currency
from planner.documents.blocks import Headline
from planner.documents.flows import flow_column
from planner.hydraulics.modes import describe_mode
from planner.operation.season.plan import plan_season
from planner.station.display import Display, ShownFlow, flow_unit
from planner.station.station import Station
from planner.studies.plan.charts import duty_chart
from planner.studies.plan.season_charts import delivery_chart
from planner.studies.selection.brief import Brief, duty_to_order
from planner.studies.selection.candidate import Candidate
from planner.studies.selection.catalogue import CatalogueEntry
from planner.studies.selection.performance import Performance
from planner.studies.selection.ranking import LEADERS, Rejection, Selection
from planner.studies.selection.verdict import objections, verdict
from planner.studies.selection.working import cost_working, order_working
from planner.supply.prices import priced
from planner.text.messages import Message, _

_FIRST_REJECTED = 40
"""Rows. A longer table is given whole only as a detail."""


def selection_json(selection: Selection) -> dict[str, Any]:
    return {
        "ranked_by": "life_cycle_cost" if selection.by_cost else "energy_kwh",
        "currency": selection.brief.station.tariff.currency,
        "losses_m": selection.brief.losses_m,
        "volume_m3": selection.brief.heads.volume_m3,
        "candidates": [_candidate_json(selection, candidate) for candidate in selection.candidates],
        "present": _present_json(selection.present) if selection.present else None,
        "building_cost_per_unit": selection.brief.station.economics.building_cost_per_unit or 0,
        "rejected": selection.rejected,
        "duty_to_order": selection.order,
        "warnings": selection.warnings_with(),
    }


def _present_json(present: Performance) -> dict[str, Any]:
    return {"units": _units(present), "shortfall_m3": present.shortfall_m3} | _performance_json(present)


def _units(present: Performance) -> dict[str, int]:
    return {pump.name: pump.count for pump in present.station.pumps if pump.count}


def _candidate_json(selection: Selection, candidate: Candidate) -> dict[str, Any]:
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
        "building_cost": candidate.building_cost,
        "uncertainty": candidate.uncertainty,
        "lower_axis": candidate.axis_need,
        "near_tie": selection.near_tie(candidate),
    } | _performance_json(candidate)


def _performance_json(found: Performance) -> dict[str, Any]:
    starts = found.starts
    return {
        "life_cycle_cost": found.life_cycle_cost,
        "capital": found.capital,
        "energy_cost": found.energy_cost,
        "energy_kwh": found.energy_kwh,
        "efficiency": found.efficiency,
        "mismatch": found.mismatch,
        "preferred_share": found.preferred_share,
        "starts": starts and starts.a_year,
        "starts_per_day": starts and starts.a_day,
        "yearly_start_cost": starts and starts.cost,
        "large_motor_daily": starts and starts.large_motor_daily,
        "lone_off_curve": starts and starts.lone_off_curve,
        "lone_overload": starts and starts.lone_overload,
    }


def selection_document(station: Station, selection: Selection, place: int = 0) -> Document:
    """The ranking, with the charts, the working and the warnings of the candidate at this `place` in it."""
    brief, ranking = selection.brief, selection.candidates
    if ranking:
        blocks = list(_ranking(selection, place, station.display))
    else:
        blocks = [
            _order_table(selection, station.display),
            Detail(_("The working"), order_working(brief, selection.order.units)),
        ]
    rejected = _first_rows(
        _rejected_table(selection, station.display), _FIRST_REJECTED, _("All that were rejected")
    )
    return Document(
        _("Pump selection"),
        _sentence(selection, station.display),
        _figures(brief, ranking[0]) if ranking else [],
        [*blocks, Section(_("Why the others were rejected") if ranking else _("Rejected"), rejected)],
        selection.warnings_with(ranking[place] if ranking else None),
        subtitle=station.name,
    )


def has_long_tables(selection: Selection) -> bool:
    """Whether some rows stand only in a detail."""
    return len(selection.candidates) > LEADERS or len(_rejected_runs(selection)) > _FIRST_REJECTED


def _first_rows(table: Table, rows: int, whole: str) -> list[Block]:
    return [table] if len(table) <= rows else [table.first(rows), Detail(whole, [table])]


def _ranking(selection: Selection, place: int, display: Display) -> Iterator[Block]:
    brief, chosen = selection.brief, selection.candidates[place]
    rows = LEADERS + bool(selection.present)
    tables = _ranking_tables(selection)
    yield from (table.first(rows) if len(table) > rows else table for table in tables)
    yield Remark(_basis(selection))
    working = [*order_working(brief, chosen.pump.count), *cost_working(brief, chosen)]
    # The best one's figures head the document.
    figures = Headline(_figures(brief, chosen) if place else [])
    yield Section(
        chosen.title, [figures, *_charts(brief, chosen, display), Detail(_("The working"), working)]
    )
    yield Detail(_("The whole ranking"), tables if len(tables[0]) > rows else [])
    yield Detail(
        _("The duty to ask a maker for"),
        [_order_sentence(selection, display), _order_table(selection, display)],
    )


def _figures(brief: Brief, candidate: Candidate) -> list[Figure]:
    cost, currency = candidate.life_cycle_cost, brief.station.tariff.currency
    return [
        *([] if cost is None else [Figure(with_currency(_("Life-cycle cost"), currency), cost)]),
        Figure(_("Energy, kWh"), candidate.energy_kwh),
        Figure(_("Efficiency, %"), 100 * candidate.efficiency, ".1f"),
        Figure(_("Mismatch, %"), 100 * candidate.mismatch, ".1f"),
        *([Figure(_("Starts a year"), candidate.starts.a_year, ",.0f")] if candidate.starts else []),
    ]


def _charts(brief: Brief, candidate: Candidate, display: Display) -> list[Chart]:
    """The season is planned only if they are drawn."""
    station = priced(brief.equipped(candidate.pump.changed(axis_level_m=None))).changed(display=display)
    plan = cache(lambda: plan_season(station.without_limits()))
    return [
        Chart(lambda: delivery_chart(plan(), display.of_station), _("Steps against the demand")),
        Chart(lambda: duty_chart(station, plan(), candidate.pump.name), _("Duty points")),
    ]


def _sentence(selection: Selection, display: Display) -> str:
    return (
        verdict(selection)
        if selection.candidates
        else " ".join((_("No pump fits."), _order_sentence(selection, display)))
    )


def _order_units(display: Display) -> tuple[ShownFlow, ShownFlow]:
    """The user's unit, and beside it that of makers' catalogues, or else that of the working."""
    return display.of_pump, ShownFlow(flow_unit("m3/s" if display.pump_flow == "m3/h" else "m3/h"))


def _order_sentence(selection: Selection, display: Display) -> str:
    order = selection.order
    flow, same_flow = (shown.words(order.flow_m3s) for shown in _order_units(display))
    return _(
        "Ask a maker for {units} working unit(s) of {flow} ({same_flow}) at {head:.2f} m, "
        "able to run down to {least:.2f} m.",
        units=order.units,
        flow=flow,
        same_flow=same_flow,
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
    present = _(
        "The present pumps are taken as their curves and wear are given, with no capital and no maintenance, and as "
        "if they lasted as long as new ones."
    )
    return " ".join([basis, reading, *([present] if selection.present else [])])


def _data(entry: CatalogueEntry) -> str | None:
    marks = (
        (_("estimated curve"), entry.pump.estimated),
        (_("assumed efficiency"), entry.efficiency_assumed),
        (_("mid-range point"), entry.mid_range),
    )
    return ", ".join(text for text, holds in marks if holds) or None


def _remark(selection: Selection, row: Performance) -> str | None:
    marks = [_("near-tie")] if isinstance(row, Candidate) and selection.near_tie(row) else []
    marks += [_("{volume:,.0f} m³ short", volume=row.shortfall_m3)] if row.shortfall_m3 else []
    return ", ".join([*marks, *objections(row)]) or None


def _ranking_tables(selection: Selection) -> tuple[Table, Table]:
    """What each choice costs, and how it runs. The present pumps stand first, with no number."""
    ranked, currency = selection.candidates, selection.brief.station.tariff.currency
    present = [selection.present] if selection.present else []
    rows: list[Performance] = [*present, *ranked]
    titles = [_("At present: {units}", units=describe_mode(_units(each), {}, {})) for each in present]
    data = [
        _("estimated curve") if any(pump.estimated for pump in each.station.pumps) else None
        for each in present
    ]
    # A cost of less water, or one beside choices that have none, would only mislead.
    costs = [row.life_cycle_cost if selection.by_cost and not row.shortfall_m3 else None for row in rows]
    blank, spec = [None] * len(present), fitting_format(cost or 0 for cost in costs)
    names = (
        Column("№", [*blank, *range(1, len(ranked) + 1)], ".0f"),
        Column(_("Choice"), [*titles, *(str(row.title) for row in ranked)]),
    )
    ranking = Table.of_known(
        *names,
        Column(with_currency(_("Life-cycle cost"), currency), costs, spec),
        Column(with_currency(_("Capital"), currency), [*blank, *(row.capital for row in ranked)], spec),
        Column.of_amounts(_("Energy, kWh"), (row.energy_kwh for row in rows)),
        Column(_("Starts a year"), (row.starts and row.starts.a_year for row in rows), ",.0f"),
        Column(_("Remark"), (_remark(selection, row) for row in rows)),
        download="ranking.csv",
    )
    return ranking, Table.of_known(
        *names,
        Column(_("Efficiency, %"), (100 * row.efficiency for row in rows), ".1f"),
        Column(_("Mismatch, %"), (100 * row.mismatch for row in rows), ".1f"),
        Column(_("In preferred range, %"), (100 * row.preferred_share for row in rows), ".0f"),
        Column(_("Most starts a day"), (row.starts and row.starts.a_day for row in rows), ".1f"),
        Column(_("Data"), [*data, *(_data(row.entry) for row in ranked)]),
        download="running.csv",
    )


def _rejected_runs(selection: Selection) -> list[list[Rejection]]:
    """Counts that follow one another and fail alike share a row, which gives the reason of the greatest."""
    runs = groupby(
        enumerate(selection.rejected),
        lambda pair: (pair[1].pump, pair[1].reason.code, pair[1].units - pair[0]),
    )
    return [[rejection for _place, rejection in run] for _key, run in runs]


def _reason(reason: Message, shown: ShownFlow) -> str:
    if reason.code != "select.short":
        return str(reason)
    values = dict(reason.values)
    flows = {name: shown.words(values[name]) for name in ("flow", "demand")}
    return _("Too small: {units} unit(s) give {flow} of the {demand} needed in {period}.", **values | flows)


def _rejected_table(selection: Selection, display: Display) -> Table:
    rows = _rejected_runs(selection)
    return Table(
        Column(_("Pump"), (run[0].pump for run in rows)),
        Column(
            _("Units"), (str(run[0].units) + (f"–{run[-1].units}" if len(run) > 1 else "") for run in rows)
        ),
        Column(_("Why not"), (_reason(run[-1].reason, display.of_station) for run in rows)),
    )


def _order_table(selection: Selection, display: Display) -> Table:
    """The duty of one unit, for each count."""
    rows = [duty_to_order(selection.brief, units) for units in range(1, selection.brief.most_units + 1)]
    flows = [row.flow_m3s for row in rows]
    return Table(
        Column(_("Units"), (row.units for row in rows), "d"),
        *(flow_column(shown, _("Flow of one unit, m³/s"), flows) for shown in _order_units(display)),
        Column(_("Greatest head, m"), (row.head_m for row in rows), ".2f"),
        Column(_("Mean head, m"), (row.mean_head_m for row in rows), ".2f"),
        Column(_("Least head, m"), (row.least_head_m for row in rows), ".2f"),
    )

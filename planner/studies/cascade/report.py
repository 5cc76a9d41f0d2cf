"""A cascade's report, and its stations' wall sheets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.documents import Column, Detail, Document, Section, Table
from planner.documents.flows import flow_column
from planner.operation.cascade.plan import CascadePlan
from planner.station.cascade import Cascade
from planner.studies.cascade.document import cascade_document, lift_blocks
from planner.studies.cascade.profile import shown_flow
from planner.studies.cascade.what_if import Cases, cases_document
from planner.studies.report.inputs import inputs_document
from planner.studies.wall_sheet.season import season_wall_sheet
from planner.text.messages import InputError, Message, _, unknown_name


def cascade_report(cascade: Cascade, cases: Cases, further: Sequence[Document] = ()) -> Document:
    plan = cases[0][1]
    lifts = [
        Document(
            lift.name,
            blocks=[
                *lift_blocks(cascade, plan, at),
                Detail(_("Inputs"), inputs_document(lift.station).blocks),
            ],
            notes=lift.station.notes,
        )
        for at, lift in enumerate(plan.lifts)
    ]
    report = Document(
        _("Calculation note"),
        blocks=[cascade_document(cascade, plan, orders=False), _inputs(cascade)],
        subtitle=cascade.name,
    )
    scenarios = [cases_document(cascade, cases)] if len(cases) > 1 else []
    for chapter in (*scenarios, *further):
        report = report.with_chapter(chapter)
    return replace(report, blocks=[*report.blocks, *lifts])


def _inputs(cascade: Cascade) -> Document:
    lifts, stored = cascade.lifts, [lift.storage for lift in cascade.lifts]

    def volumes(header: str, key: str) -> Column:
        return Column(header, [getattr(each, key) if each else np.nan for each in stored], ",.0f")

    table = Table.of_known(
        Column(_("Lift"), cascade.names),
        Column(_("Draws from"), [lift.draws_from or _("The source") for lift in lifts]),
        Column(_("Efficiency, %"), [100 * lift.reach.efficiency for lift in lifts], ".1f"),
        Column(_("Delay, h"), [lift.reach.delay_h for lift in lifts], "g"),
        volumes(_("Least volume, m³"), "min_m3"),
        volumes(_("Greatest volume, m³"), "max_m3"),
        volumes(_("Volume at the start, m³"), "initial_m3"),
        Column(_("Greatest fall, m/h"), [lift.reach.max_fall_m_per_h for lift in lifts], "g"),
        Column(_("Priority"), [lift.priority for lift in lifts], "g"),
    )
    drawn = zip(cascade.names, cascade.offtakes_m3s, strict=True)
    offtakes = Table(
        Column(_("Period"), cascade.season.names),
        Column(_("Days"), cascade.season.column("days"), "g"),
        *(flow_column(shown_flow(cascade), f"{name}, m³/s", flows) for name, flows in drawn if flows.any()),
    )
    cap = (
        _("All the lifts together may draw no more than {cap:,.0f} kW.", cap=cascade.max_power_kw)
        if cascade.max_power_kw
        else ""
    )
    return Document(_("Inputs"), blocks=[table, cap, Section(_("Offtakes"), [offtakes])])


def lift_index(cascade: Cascade, name: str) -> int:
    if name not in cascade.names:
        raise InputError(unknown_name(name, cascade.names))
    return cascade.names.index(name)


def lift_wall_sheet(cascade: Cascade, plan: CascadePlan, at: int, only: Sequence[str] = ()) -> Document:
    """It warns of the lift's own reach too, and of the one that it draws from."""
    lift, given = plan.lifts[at], cascade.lifts[at]
    named = lift.station.changed(
        name=" · ".join(dict.fromkeys(filter(None, (cascade.name, lift.name))))[:200]
    )
    reaches = [
        each
        for each in plan.warnings
        if each.code.startswith("cascade.") and _lift_of(each) in (lift.name, given.draws_from or lift.name)
    ]
    return season_wall_sheet(named, replace(lift.plan, warnings=(*lift.plan.warnings, *reaches)), only)


def _lift_of(warning: Message) -> object:
    place = warning.place
    return dict(place.values)["places"][0] if isinstance(place, Message) else place

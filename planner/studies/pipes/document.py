"""A station's pipes, laid out."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from planner.documents import Chart, Column, Detail, Document, Figure, Section, Table
from planner.documents.flows import flow_column
from planner.hydraulics.pipes import local_loss
from planner.operation.budget import Budget
from planner.station.display import Display, ShownFlow
from planner.station.station import Station
from planner.studies.pipes.charts import grade_chart
from planner.studies.pipes.losses import PipeReport, Stretch, has_pipes, pipe_report
from planner.studies.pipes.working import pipes_working
from planner.text.messages import Message, _


def pipes_json(report: PipeReport, caveats: Sequence[Message] = ()) -> dict[str, Any]:
    return {
        "period": report.period,
        "flow_m3s": report.flow_m3s,
        "lift_m": report.lift_m,
        "loss_m": report.loss_m,
        "pump": report.pump,
        "branch_loss_m": report.branch_loss_m,
        "branch_k": report.branch_k,
        "main_loss_m": report.main_loss_m,
        "main_k": report.main_k,
        "pipes": [_stretch_json(stretch) for stretch in report.stretches],
        "losses": report.losses,
        "grade_line": report.grade_line,
        "pressures": report.pressures,
        "warnings": (*caveats, *report.warnings),
    }


def _stretch_json(stretch: Stretch) -> dict[str, Any]:
    return {
        "line": stretch.line,
        "pump": stretch.pump,
        "number": stretch.number,
        "length_m": stretch.bore.length_m,
        "diameter_m": stretch.bore.diameter_m,
        "parallel": stretch.bore.parallel,
        "law": stretch.bore.law,
        "flow_m3s": stretch.flow_m3s,
        "velocity_ms": stretch.velocity_ms,
        "reynolds": stretch.reynolds,
        "friction_factor": stretch.friction_factor,
        "friction_loss_m": stretch.friction_loss_m,
        "local_loss_m": stretch.local_loss_m,
        "loss_m": stretch.loss_m,
    }


def pipes_document(station: Station, report: PipeReport, caveats: Sequence[Message] = ()) -> Document:
    return Document(
        _("Pipes"),
        _sentence(report, station.display.of_station),
        list(_figures(station, report)),
        [
            *([Chart(partial(grade_chart, station, report))] if len(report.grade_line) else []),
            _stretches_table(report, station.display.of_station),
            Detail(_("The working"), pipes_working(station, report)),
            Section(
                _("Losses and equivalent K at each of the plan's flows"),
                [_losses_table(report, station.display)],
            ),
            Section(_("Pressure along the profile"), [_pressures_table(report)]),
        ],
        report.warnings,
        caveats,
        subtitle=station.name,
    )


def pipes_chapters(station: Station, _budget: Budget | None = None) -> list[Document]:
    return [pipes_document(station, pipe_report(station))] if has_pipes(station) else []


def _sentence(report: PipeReport, shown: ShownFlow) -> str:
    sentence = _(
        "At {flow} the pipes lose {loss:.2f} m.", flow=shown.words(report.flow_m3s), loss=report.loss_m
    )
    if report.pump is not None and not math.isnan(report.lift_m):
        needs = _(
            "Over a lift of {lift:.2f} m, pump {pump} must give {head:.2f} m.",
            lift=report.lift_m,
            pump=report.pump,
            head=report.lift_m + report.loss_m,
        )
        sentence = f"{sentence} {needs}"
    return f"{report.period}: {sentence}" if report.period else sentence


def _figures(station: Station, report: PipeReport) -> Iterator[Figure]:
    yield Figure(_("Losses, m"), report.loss_m, ".2f")
    if report.stretches:
        yield Figure(_("Greatest velocity, m/s"), max(row.velocity_ms for row in report.stretches), ".2f")
    if report.branch_k:
        title = _("Own pipes' K, s²/m⁵")
        yield Figure(f"{report.pump}: {title}" if len(station.pumps) > 1 else title, report.branch_k)
    if report.main_k:
        yield Figure(_("The main's K, s²/m⁵"), report.main_k)


def _stretches_table(report: PipeReport, shown: ShownFlow) -> Table:
    rows = report.stretches
    return Table(
        Column(_("Pipe"), (str(row.title) for row in rows)),
        Column(_("Length, m"), (row.bore.length_m for row in rows), ",g"),
        Column(_("Diameter, mm"), (1000 * row.bore.diameter_m for row in rows), ",g"),
        flow_column(shown, _("Flow in one pipe, m³/s"), (row.flow_m3s for row in rows)),
        Column(_("Velocity, m/s"), (row.velocity_ms for row in rows), ".2f"),
        Column("Re", (row.reynolds for row in rows), ",.0f"),
        Column("λ", (row.friction_factor for row in rows), ".5f"),
        Column("Σξ", (local_loss(row.bore) for row in rows), ".2f"),
        Column(_("Friction loss, m"), (row.friction_loss_m for row in rows), ".3f"),
        Column(_("Local losses, m"), (row.local_loss_m for row in rows), ".3f"),
    )


def _losses_table(report: PipeReport, display: Display) -> Table:
    rows = report.losses
    own = [
        Column(_("Pump"), rows["pump"]),
        flow_column(display.of_pump, _("Flow of one unit, m³/s"), rows["unit_flow_m3s"]),
        Column(_("Loss in its own pipes, m"), rows["branch_loss_m"], ".3f"),
        Column(_("Their K, s²/m⁵"), rows["branch_k"], "#.4g"),
    ]
    main = [
        Column(_("Loss in the main, m"), rows["main_loss_m"], ".3f"),
        Column(_("The main's K, s²/m⁵"), rows["main_k"], "#.4g"),
    ]
    return Table.of_known(
        Column(_("Period"), (period or None for period in rows["period"])),
        flow_column(display.of_station, _("Flow, m³/s"), rows["flow_m3s"]),
        *(own if rows["branch_loss_m"].any() else []),
        *(main if rows["main_loss_m"].any() else []),
        download="losses.csv",
    )


def _pressures_table(report: PipeReport) -> Table:
    rows = report.pressures
    return Table(
        Column(_("Distance from the pumps, m"), rows["distance_m"], ",.1f"),
        Column(_("Pressure head, m"), rows["pressure_head_m"], ".2f"),
        download="pressures.csv",
    )

"""Pipes, the economic diameter, cavitation and motors as sentences and tables for people."""

import math

from planner.documents.grid import Grid, known_columns
from planner.hydraulics.pipes import local_loss
from planner.studies.pipes.losses import PipeReport
from planner.text.messages import _


def pipes_sentence(report: PipeReport) -> str:
    sentence = _("At {flow:.4g} m³/s the pipes lose {loss:.2f} m.", flow=report.flow_m3s, loss=report.loss_m)
    if report.pump is not None and not math.isnan(report.lift_m):
        needs = _(
            "Over a lift of {lift:.2f} m, pump {pump} must give {head:.2f} m.",
            lift=report.lift_m,
            pump=report.pump,
            head=report.lift_m + report.loss_m,
        )
        sentence = f"{sentence} {needs}"
    return f"{report.period}: {sentence}" if report.period else sentence


def stretches_grid(report: PipeReport) -> Grid:
    rows = report.stretches
    return Grid.of(
        (_("Pipe"), (str(row.title) for row in rows), ""),
        (_("Length, m"), (row.bore.length_m for row in rows), ",g"),
        (_("Diameter, mm"), (1000 * row.bore.diameter_m for row in rows), ",g"),
        (_("Flow in one pipe, m³/s"), (row.flow_m3s for row in rows), "#.4g"),
        (_("Velocity, m/s"), (row.velocity_ms for row in rows), ".2f"),
        ("Re", (row.reynolds for row in rows), ",.0f"),
        ("λ", (row.friction_factor for row in rows), ".5f"),
        ("Σξ", (local_loss(row.bore) for row in rows), ".2f"),
        (_("Friction loss, m"), (row.friction_loss_m for row in rows), ".3f"),
        (_("Local losses, m"), (row.local_loss_m for row in rows), ".3f"),
    )


def losses_grid(report: PipeReport) -> Grid:
    """The loss and the equivalent K at each of the plan's flows."""
    rows = report.losses
    own = [
        (_("Pump"), rows["pump"], ""),
        (_("Flow of one unit, m³/s"), rows["unit_flow_m3s"], "#.4g"),
        (_("Loss in its own pipes, m"), rows["branch_loss_m"], ".3f"),
        (_("Their K, s²/m⁵"), rows["branch_k"], "#.4g"),
    ]
    main = [
        (_("Loss in the main, m"), rows["main_loss_m"], ".3f"),
        (_("The main's K, s²/m⁵"), rows["main_k"], "#.4g"),
    ]
    return known_columns(
        (_("Period"), rows["period"], ""),
        (_("Flow, m³/s"), rows["flow_m3s"], "#.4g"),
        *(own if rows["branch_loss_m"].any() else []),
        *(main if rows["main_loss_m"].any() else []),
    )


def pressures_grid(report: PipeReport) -> Grid:
    rows = report.pressures
    return Grid.of(
        (_("Distance from the pumps, m"), rows["distance_m"], ",.1f"),
        (_("Pressure head, m"), rows["pressure_head_m"], ".2f"),
    )

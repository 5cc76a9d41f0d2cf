"""Pipes, the economic diameter, cavitation and motors as sentences and tables for people."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from planner.design.diameter import EconomicDiameter
from planner.design.npsh import CavitationCheck
from planner.design.pipe_report import PipeReport
from planner.files.grid import Grid, fitting_format, rounded_down
from planner.files.plan_grids import money, with_currency
from planner.hydraulics.pipes import local_loss
from planner.messages import _


def known_columns(*columns: tuple[str, Iterable[Any], str]) -> Grid:
    """A grid without the columns that are blank throughout."""
    listed = [(header, list(values), spec) for header, values, spec in columns]
    return Grid.of(
        *(column for column in listed if any(not pd.isna(cell) and cell != "" for cell in column[1]))
    )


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


def diameter_sentence(found: EconomicDiameter) -> str:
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


def diameters_grid(found: EconomicDiameter) -> Grid:
    table, currency = found.diameters, found.line.station.tariff.currency
    spec = fitting_format(table["yearly_cost"])

    def remark(diameter: float, shortfall: float, standby: bool) -> str:
        if shortfall:
            return _("{volume:,.0f} m³ short", volume=shortfall)
        marks = ((_("least cost"), diameter == found.diameter_m), (_("a standby unit runs"), standby))
        return ", ".join(text for text, holds in marks if holds)

    return known_columns(
        (_("Diameter, mm"), 1000 * table["diameter_m"], ",.0f"),
        (_("Velocity, m/s"), table["velocity_ms"], ".2f"),
        (_("Energy, kWh"), table["energy_kwh"], fitting_format(table["energy_kwh"])),
        (with_currency(_("Capital, a year"), currency), table["capital_cost"], spec),
        (with_currency(_("Energy bill"), currency), table["energy_cost"], spec),
        (with_currency(_("Yearly cost"), currency), table["yearly_cost"], spec),
        (_("Remark"), map(remark, table["diameter_m"], table["shortfall_m3"], table["standby"]), ""),
    )


def cavitation_sentences(check: CavitationCheck) -> Iterator[str]:
    for setting in check.settings:
        values = {
            "pump": setting.pump,
            "period": setting.period,
            "lift": rounded_down(setting.suction_lift_m, 2),
        }
        if math.isnan(setting.highest_axis_m):
            yield _(
                "The axis of pump {pump} may stand no higher than {lift:+.2f} m from the lower level ({period}).",
                **values,
            )
        else:
            yield _(
                "The axis of pump {pump} may stand no higher than {axis:.2f} m, which is {lift:+.2f} m from the "
                "lower level ({period}).",
                axis=rounded_down(setting.highest_axis_m, 2),
                **values,
            )
        if setting.axis_level_m is not None and setting.axis_level_m > setting.highest_axis_m:
            yield _("At {axis:.2f} m it stands too high.", axis=setting.axis_level_m)
    for motor in check.motors:
        if not math.isnan(motor.needed_kw):
            yield _(
                "Pump {pump} needs a motor of {needed:,.1f} kW; the next usual size is {rating:,.6g} kW.",
                pump=motor.pump,
                needed=motor.needed_kw,
                rating=motor.rating_kw,
            )


def npsh_grid(check: CavitationCheck) -> Grid:
    rows = check.periods
    return known_columns(
        (_("Period"), rows["period"], ""),
        *([(_("Pump"), rows["pump"], "")] if len(check.motors) > 1 else []),
        (_("Flow of one unit, m³/s"), rows["flow_m3s"], "#.4g"),
        (_("Lower level, m"), rows["lower_level_m"], ".2f"),
        (_("Suction losses, m"), rows["suction_loss_m"], ".2f"),
        (_("NPSH available, m"), rows["npsh_available_m"], ".2f"),
        (_("NPSH required, m"), rows["npsh_required_m"], ".2f"),
        (_("Beyond the margin, m"), rows["spare_m"], "+.2f"),
        (
            _("Allowed suction lift, m"),
            rounded_down(rows["suction_lift_m"].where(rows["highest_axis_m"].isna()), 2),
            "+.2f",
        ),
        (_("Highest axis, m"), rounded_down(rows["highest_axis_m"], 2), ".2f"),
    )


def has_npsh(check: CavitationCheck, pump: str | None = None) -> bool:
    """Whether either the available or the required NPSH is known, of this pump type or of any."""
    rows = check.periods if pump is None else check.periods[check.periods["pump"] == pump]
    return bool(rows[["npsh_available_m", "npsh_required_m"]].notna().any(axis=None))


def motors_grid(check: CavitationCheck) -> Grid:
    rows = check.motors
    return known_columns(
        (_("Pump"), (row.pump for row in rows), ""),
        (_("Shaft power in the plan, kW"), (row.planned_shaft_kw for row in rows), ",.1f"),
        (_("At any duty, kW"), (row.shaft_kw for row in rows), ",.1f"),
        (_("With the reserve, kW"), (row.needed_kw for row in rows), ",.1f"),
        (_("Usual size, kW"), (row.rating_kw for row in rows), ",g"),
        (_("Installed, kW"), (row.installed_kw for row in rows), ",g"),
    )

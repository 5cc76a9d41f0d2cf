"""Cavitation and motors, laid out."""

import math
from collections.abc import Iterator

from planner.documents.amounts import rounded_down
from planner.documents.grid import Grid, known_columns
from planner.studies.cavitation.npsh import CavitationCheck
from planner.text.messages import _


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

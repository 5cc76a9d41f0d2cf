"""Cavitation and motors, laid out."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from planner.documents import Alternatives, Chart, Column, Detail, Document, Figure, Plot, Section, Table
from planner.documents.amounts import rounded_down
from planner.documents.working import POWER
from planner.operation.budget import Budget
from planner.station.station import Station
from planner.studies.cavitation.charts import npsh_chart
from planner.studies.cavitation.npsh import CavitationCheck, check_cavitation
from planner.studies.cavitation.working import cavitation_working
from planner.text.messages import Message, _, label


def cavitation_json(check: CavitationCheck, caveats: Sequence[Message] = ()) -> dict[str, Any]:
    return {
        "axes": check.settings,
        "periods": check.periods.drop(columns="period_index"),
        "motors": check.motors,
        "water_lost_m3": check.water_lost_m3,
        "warnings": (*caveats, *check.warnings),
    }


def cavitation_document(
    station: Station, check: CavitationCheck, caveats: Sequence[Message] = ()
) -> Document:
    known = check.periods.dropna(subset=["npsh_available_m", "npsh_required_m"], how="all")["pump"].tolist()
    table = _npsh_table(check) if known else Table()
    charts = [
        Section(label("Pump {pump}", pump=name), [_chart(station, check, name, table)])
        for name in station.pump_names
        if name in known
    ]
    return Document(
        _("Cavitation and motors"),
        "\n".join(_sentences(check)),
        _figures(check),
        [
            Alternatives(_("Pump"), charts),
            Section(_("NPSH in each period"), [table]),
            Section(_("Motors"), [_motors_table(check)]),
            Detail(_("The working"), list(cavitation_working(station, check))),
        ],
        check.warnings,
        caveats,
        subtitle=station.name,
    )


def cavitation_chapters(station: Station, _budget: Budget | None = None) -> list[Document]:
    """Motors need no NPSH, so every station with a plan has it."""
    return [cavitation_document(station, check_cavitation(station))]


def _sentences(check: CavitationCheck) -> Iterator[str]:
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


def _figures(check: CavitationCheck) -> list[Figure]:
    """Several pump types have no one axis or motor."""
    if len(check.motors) > 1:
        return []
    return [
        *(
            Figure(_("Highest axis, m"), rounded_down(each.highest_axis_m, 2), ".2f")
            for each in check.settings
        ),
        Figure(_("Motor rating needed"), check.motors[0].needed_kw, ",.1f", POWER),
    ]


def _chart(station: Station, check: CavitationCheck, pump: str, table: Table) -> Chart:
    """With several pump types their rows alternate in the table, and Excel cannot draw one type's."""
    heads = [header for header in (_("NPSH available, m"), _("NPSH required, m")) if header in table.headers]
    editable = [Plot(table, "line", _("Period"), heads, _("NPSH, m"))] if len(check.motors) == 1 else []
    return Chart(partial(npsh_chart, station, check, pump), editable=editable)


def _npsh_table(check: CavitationCheck) -> Table:
    rows = check.periods
    return Table.of_known(
        Column(_("Period"), rows["period"]),
        *([Column(_("Pump"), rows["pump"])] if len(check.motors) > 1 else []),
        Column(_("Flow of one unit, m³/s"), rows["flow_m3s"], "#.4g"),
        Column(_("Lower level, m"), rows["lower_level_m"], ".2f"),
        Column(_("Suction losses, m"), rows["suction_loss_m"], ".2f"),
        Column(_("NPSH available, m"), rows["npsh_available_m"], ".2f"),
        Column(_("NPSH required, m"), rows["npsh_required_m"], ".2f"),
        Column(_("Beyond the margin, m"), rows["spare_m"], "+.2f"),
        Column(
            _("Allowed suction lift, m"),
            rounded_down(rows["suction_lift_m"].where(rows["highest_axis_m"].isna()), 2),
            "+.2f",
        ),
        Column(_("Highest axis, m"), rounded_down(rows["highest_axis_m"], 2), ".2f"),
    )


def _motors_table(check: CavitationCheck) -> Table:
    rows = check.motors
    return Table.of_known(
        Column(_("Pump"), (row.pump for row in rows)),
        Column(_("Shaft power in the plan, kW"), (row.planned_shaft_kw for row in rows), ",.1f"),
        Column(_("At any duty, kW"), (row.shaft_kw for row in rows), ",.1f"),
        Column(_("With the reserve, kW"), (row.needed_kw for row in rows), ",.1f"),
        Column(_("Usual size, kW"), (row.rating_kw for row in rows), ",g"),
        Column(_("Installed, kW"), (row.installed_kw for row in rows), ",g"),
    )

"""Cavitation and motors, laid out."""

import math
from collections.abc import Iterator, Sequence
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
from planner.documents.amounts import rounded_down
from planner.documents.flows import flow_column
from planner.documents.working import POWER
from planner.hydraulics.modes import describe_mode
from planner.operation.budget import Budget
from planner.station.display import ShownFlow
from planner.station.station import Station
from planner.studies.cavitation.charts import npsh_chart
from planner.studies.cavitation.npsh import AxisLimit, CavitationCheck, check_cavitation
from planner.studies.cavitation.working import cavitation_working
from planner.text.messages import Message, _, label


def cavitation_json(check: CavitationCheck, caveats: Sequence[Message] = ()) -> dict[str, Any]:
    return {
        "axes": check.settings,
        "periods": check.periods.drop(columns=["period_index", "speed", "blade_angle_deg"]),
        "motors": check.motors,
        "water_lost_m3": check.water_lost_m3,
        "warnings": (*caveats, *check.warnings),
    }


def cavitation_document(
    station: Station, check: CavitationCheck, caveats: Sequence[Message] = ()
) -> Document:
    known = check.periods.dropna(subset=["npsh_available_m", "npsh_required_m"], how="all")["pump"].tolist()
    table = _npsh_table(check, station.display.of_pump) if known else Table()
    charts = [
        Section(label("Pump {pump}", pump=name), [_chart(station, check, name, table)])
        for name in station.pump_names
        if name in known
    ]
    method = _(
        "Each row is the period's worst case: a mode that the plan would run with no limit of NPSH or motor; fewer "
        "of its units, as at a start or after a trip; or a lone unit with its drive or blades turned fully up."
    )
    return Document(
        _("Cavitation and motors"),
        "\n".join(_sentences(check)),
        _figures(check),
        [
            Alternatives(_("Pump"), charts),
            Section(_("NPSH in each period"), [Remark(method), table, _axis_table(check)] if known else []),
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


def _axis_sentences(limit: AxisLimit) -> Iterator[str]:
    """The advice, what governs it, and what the planned modes alone would allow."""
    levels = not math.isnan(limit.highest_axis_m)

    def height(axis: float, lift: float) -> str:
        if levels:
            return _("{axis:.2f} m", axis=rounded_down(axis, 2))
        return _("{lift:+.2f} m from the lower level", lift=rounded_down(lift, 2))

    advised = height(limit.advised_axis_m, limit.advised_lift_m)
    if levels:
        lift = rounded_down(limit.advised_lift_m, 2)
        advised = _("{axis}, which is {lift:+.2f} m from the lowest water", axis=advised, lift=lift)
    yield _("The axis of pump {pump} may stand no higher than {height}.", pump=limit.pump, height=advised)
    if limit.advised_for == "submergence":
        yield _("Its impeller must be submerged to start.")
    elif limit.advised_for == "stand-in":
        yield _("There it can also stand in for another unit, in periods whose plan does without it.")
    units = describe_mode(limit.units, {}, {})
    where = {"period": limit.period, "units": units}
    case = {
        "planned": label("{period}, with {units} running as planned", **where),
        "avoided": label("{period}, with {units} running at a duty that the plan has to avoid", **where),
        "start": label("{period}, with {units} running as at a start or after a trip", **where),
        "full-setting": label("{period}, with {units} running alone and turned fully up", **where),
    }[limit.case]
    if limit.advised_for == "npsh":
        yield _("The worst case is {case}.", case=case)
    else:
        by_npsh = height(limit.highest_axis_m, limit.suction_lift_m)
        yield _("The NPSH of the plan's mixes would allow {height} ({case}).", height=by_npsh, case=case)
    if limit.case in ("start", "full-setting") and not math.isnan(limit.planned_lift_m):
        yield _(
            "The planned modes alone would allow {height}.",
            height=height(limit.planned_axis_m, limit.planned_lift_m),
        )
    if limit.off_curve:
        yield _("The limit holds only while the unit is kept on its curve.")
    if limit.axis_level_m is not None and limit.axis_level_m > limit.advised_axis_m + 1e-9:
        yield _("At {axis:.2f} m it stands too high.", axis=limit.axis_level_m)


def _sentences(check: CavitationCheck) -> Iterator[str]:
    for limit in check.settings:
        yield " ".join(_axis_sentences(limit))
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
            Figure(_("Advised axis, m"), rounded_down(each.advised_axis_m, 2), ".2f")
            for each in check.settings
        ),
        Figure(_("Motor rating needed"), check.motors[0].needed_kw, ",.1f", POWER),
    ]


def _chart(station: Station, check: CavitationCheck, pump: str, table: Table) -> Chart:
    """With several pump types their rows alternate in the table, and Excel cannot draw one type's."""
    heads = [header for header in (_("NPSH available, m"), _("NPSH required, m")) if header in table.headers]
    editable = [Plot(table, "line", _("Period"), heads, _("NPSH, m"))] if len(check.motors) == 1 else []
    return Chart(partial(npsh_chart, station, check, pump), editable=editable)


def _places(check: CavitationCheck) -> list[Column]:
    pump = [Column(_("Pump"), check.periods["pump"])] if len(check.motors) > 1 else []
    return [Column(_("Period"), check.periods["period"]), *pump]


def _npsh_table(check: CavitationCheck, shown: ShownFlow) -> Table:
    rows = check.periods
    return Table.of_known(
        *_places(check),
        flow_column(shown, _("Flow of one unit, m³/s"), rows["flow_m3s"]),
        Column(_("Lower level, m"), rows["lower_level_m"], ".2f"),
        Column(_("Suction losses, m"), rows["suction_loss_m"], ".2f"),
        Column(_("NPSH available, m"), rows["npsh_available_m"], ".2f"),
        Column(_("NPSH required, m"), rows["npsh_required_m"], ".2f"),
        Column(_("Beyond the margin, m"), rounded_down(rows["spare_m"], 2), "+.2f"),
    )


def _axis_table(check: CavitationCheck) -> Table:
    rows = check.periods
    of_plan = rows["planned_highest_axis_m"].fillna(rows["planned_suction_lift_m"])
    return Table.of_known(
        *_places(check),
        Column(_("Running units"), (describe_mode(units, {}, {}) for units in rows["units"])),
        Column(
            _("Allowed suction lift, m"),
            rounded_down(rows["suction_lift_m"].where(rows["highest_axis_m"].isna()), 2),
            "+.2f",
        ),
        Column(_("Highest axis, m"), rounded_down(rows["highest_axis_m"], 2), ".2f"),
        *(
            []
            if rows["case"].isin(["planned", "avoided"]).all()
            else [Column(_("Planned modes alone, m"), rounded_down(of_plan, 2), ".2f")]
        ),
        Column(_("Remark"), map(_remark, rows["case"], rows["off_curve"])),
    )


def _remark(case: str, off_curve: bool) -> str | None:
    marks = (
        (_("the plan avoids it"), case == "avoided"),
        (_("turned fully up"), case == "full-setting"),
        (_("at the end of its curve"), off_curve),
    )
    return ", ".join(text for text, holds in marks if holds) or None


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

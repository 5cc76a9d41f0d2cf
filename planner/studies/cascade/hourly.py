"""A cascade's hourly schedule, laid out."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from planner.documents import (
    Alternatives,
    Attachment,
    Block,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Remark,
    Section,
    Table,
)
from planner.documents.amounts import with_currency
from planner.documents.flows import flow_column
from planner.operation.cascade.hourly import CascadeSchedule
from planner.operation.hourly import Schedule
from planner.station.cascade import Cascade, Lift
from planner.studies.cascade.hourly_charts import cascade_chart
from planner.studies.cascade.profile import shown_flow
from planner.studies.cascade.report import lift_index
from planner.studies.schedule import tables
from planner.studies.schedule.charts import days_around, schedule_days
from planner.studies.schedule.document import WEEK, day_sheet_blocks, schedule_json, schedule_sentence
from planner.text.messages import _

_FIGURES = ("cost", "lower_bound", "gap", "energy_kwh", "peak_kw")
_OF_THE_WHOLE = (
    "notes",
    "currency",
    "stepping",
    "lower_bound",
    "gap",
    "level_control",
    "step_minutes",
    "dated",
)


def hourly_json(cascade: Cascade, found: CascadeSchedule) -> dict[str, Any]:
    first, lifts = found.lifts[cascade.names[0]], []
    for lift in cascade.lifts:
        own = schedule_json(lift.station, found.lifts[lift.name])
        at_start, at_end = found.under_way_m3[lift.name]
        lifts.append(
            {name: value for name, value in own.items() if name not in _OF_THE_WHOLE}
            | {"name": lift.name, "draws_from": lift.draws_from}
            | {"under_way_at_start_m3": at_start, "under_way_at_end_m3": at_end}
        )
    return {
        "name": cascade.name,
        "notes": cascade.notes,
        "currency": _currency(cascade),
        **{name: getattr(found, name) for name in _FIGURES},
        "step_minutes": first.step_minutes,
        "dated": first.dated,
        "lifts": lifts,
        "warnings": found.warnings,
    }


def hourly_document(cascade: Cascade, found: CascadeSchedule, day: date | None = None) -> Document:
    """`day` is the one whose sheets are wanted. The chart of a long schedule shows the week from it."""
    currency, first = _currency(cascade), found.lifts[cascade.names[0]]
    days = schedule_days(first)
    shown = days_around(first, day or days[0], WEEK)
    caption = (
        _("The chart shows {shown} of the {days} days.", shown=WEEK, days=len(days))
        if len(days) > WEEK
        else ""
    )
    sheets = [
        Section(lift.name, list(_sheet(lift, found.lifts[lift.name], days, day))) for lift in cascade.lifts
    ]
    return Document(
        _("Hourly schedule of the cascade"),
        schedule_sentence(replace(first, **{name: getattr(found, name) for name in _FIGURES}), currency),
        [
            Figure(with_currency(_("Cost"), currency), found.cost),
            Figure(_("Energy, kWh"), found.energy_kwh),
            Figure(_("Peak, kW"), found.peak_kw),
        ],
        [
            Chart(partial(cascade_chart, cascade, found, shown), caption),
            _lifts_table(found, currency),
            Alternatives(_("Day sheet"), sheets),
            Detail(_("The reaches"), [_reaches_table(found)]),
            Attachment(_("Steps"), partial(_steps_table, cascade, found), "steps.csv", _("Every step (CSV)")),
        ],
        found.warnings,
        subtitle=cascade.name,
        notes=cascade.notes,
        tab=_("Schedule"),
    )


def day_sheet_document(
    cascade: Cascade, found: CascadeSchedule, name: str, day: date | None = None
) -> Document:
    """What one station's operator needs, and nothing of the others. With no `day`, the orders of every day.

    One day's sheet has its steps too, with the levels that the operator should see.
    """
    lift, own = cascade.lifts[lift_index(cascade, name)], found.lifts[name]
    days = schedule_days(own)
    blocks = list(_sheet(lift, own, days if day else days[:1], day))
    if day or len(days) == 1:
        station = lift.station.changed(storage=lift.storage) if lift.storage else lift.station
        of_the_day = replace(own, steps=own.steps[own.steps["time"].dt.date == (day or days[0])])
        steps = tables.steps_to_read(station, of_the_day)
        blocks.append(Detail(_("Steps"), [Table(*steps.columns[1:])]))
    return Document(
        _("Day sheet"),
        _(
            "The units of {lift} keep to this sheet, so that the reaches on both its sides stay within their limits.",
            lift=name,
        ),
        blocks=blocks,
        warnings=own.warnings,
        subtitle=" · ".join(filter(None, (cascade.name, name))),
        notes=cascade.notes,
        tab=name,
    )


def _currency(cascade: Cascade) -> str:
    return cascade.lifts[0].station.tariff.currency


def _sheet(lift: Lift, own: Schedule, days: list[date], day: date | None) -> Iterator[Block]:
    if own.events.empty:
        yield Remark(_("No unit of {lift} runs.", lift=lift.name))
        return
    yield from day_sheet_blocks(own, days, day)
    whole = (
        _("Running hours in all {days} days", days=count) if (count := len(schedule_days(own))) > 1 else ""
    )
    yield Detail(whole or _("Running hours"), [tables.rota_table(own)])


def _lifts_table(found: CascadeSchedule, currency: str) -> Table:
    lifts = list(found.lifts.values())
    pumped = [each.steps["flow_m3s"].sum() * each.step_minutes * 60 for each in lifts]
    starts = [int(each.units["starts"].sum()) for each in lifts]
    return Table(
        Column(_("Lift"), found.lifts, total=_("Total")),
        Column.of_amounts(_("Pumped, m³"), pumped),
        Column.of_amounts(_("Energy, kWh"), [each.energy_kwh for each in lifts], found.energy_kwh),
        Column.of_amounts(with_currency(_("Cost"), currency), [each.cost for each in lifts], found.cost),
        Column.of_amounts(_("Peak, kW"), [each.peak_kw for each in lifts], found.peak_kw),
        Column(_("Starts"), starts, ",d", total=sum(starts)),
        download="lifts.csv",
    )


def _reaches_table(found: CascadeSchedule) -> Table:
    lifts = list(found.lifts.values())
    volumes = [np.append(each.initial_m3, each._intervals["volume_m3"]) for each in lifts]
    at_start, at_end = np.array(list(found.under_way_m3.values())).T
    under_way = [
        Column.of_amounts(_("Under way at the start, m³"), at_start),
        Column.of_amounts(_("Under way at the end, m³"), at_end),
    ]
    return Table(
        Column(_("Reach of"), found.lifts),
        Column.of_amounts(_("Stored at the start, m³"), [each[0] for each in volumes]),
        Column.of_amounts(_("Least stored, m³"), [each.min() for each in volumes]),
        Column.of_amounts(_("Most stored, m³"), [each.max() for each in volumes]),
        Column.of_amounts(_("Stored at the end, m³"), [each[-1] for each in volumes]),
        *(under_way if at_end.any() or at_start.any() else []),
    )


def _steps_table(cascade: Cascade, found: CascadeSchedule) -> Table:
    """A row for each lift and step."""
    lifts, shown = list(found.lifts.values()), shown_flow(cascade)

    def of_all(name: str) -> Any:
        return np.concatenate([each.steps[name] for each in lifts])

    first = lifts[0]
    return Table.of_known(
        Column(_("Lift"), [name for name in found.lifts for _step in range(len(first.steps))]),
        Column(_("Day"), tables.day_names(first, first.steps["time"]) * len(lifts)),
        Column(_("Time"), tables.clock_times(first, first.steps) * len(lifts)),
        Column(_("Units"), np.concatenate([each.rota.sum(axis=1) for each in lifts]), "d"),
        flow_column(shown, _("Flow, m³/s"), of_all("flow_m3s")),
        Column(_("Geometric head, m"), of_all("lift_m"), ".2f"),
        Column(_("Power, kW"), of_all("power_kw"), ",.1f"),
        Column.of_amounts(with_currency(_("Price of a kWh"), _currency(cascade)), of_all("price")),
        flow_column(shown, _("Arriving, m³/s"), of_all("arriving_m3s")),
        flow_column(shown, _("Drawn from the reach, m³/s"), of_all("demand_m3s")),
        Column.of_amounts(_("Stored at the end, m³"), of_all("volume_m3")),
        Column(_("Level at the end, m"), of_all("level_m"), ".2f"),
    )

"""The hourly schedule, laid out."""

import math
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from planner.documents import Attachment, Block, Chart, Detail, Document, Figure, Plot, Remark, Section
from planner.documents.amounts import money, short, with_currency
from planner.formulas.rounding import significant
from planner.operation.hourly import LevelControl, Schedule
from planner.station.station import Station
from planner.studies.schedule import tables
from planner.studies.schedule.charts import days_around, schedule_chart, schedule_days
from planner.studies.schedule.rules import rules_section
from planner.studies.schedule.working import schedule_working
from planner.text.messages import _, number

WEEK = 7
"""Up to so many days, all their sheets are printed."""
_MONTH = 31


def schedule_json(station: Station, found: Schedule) -> dict[str, Any]:
    """The rota goes into the steps, as the names of the running units."""
    names = found.rota.columns.to_numpy()
    figures = (
        *(
            "cost",
            "lower_bound",
            "gap",
            "energy_kwh",
            "peak_kw",
            "energy_cost",
            "start_cost",
            "demand_charge",
        ),
        *("step_minutes", "dated", "min_m3", "max_m3", "initial_m3", "final_m3", "sump"),
        *("peak_flow_m3s", "flow_change_m3s", "emptied"),
    )
    return {
        "name": station.name,
        "notes": station.notes,
        "currency": station.tariff.currency,
        "stepping": station.schedule.stepping,
        **{name: getattr(found, name) for name in figures},
        "steps": found.steps.assign(running=[names[row].tolist() for row in found.rota.to_numpy()]),
        "events": found.events,
        "units": found.units,
        "level_control": found.level_control,
        "warnings": found.warnings,
    }


def schedule_document(station: Station, found: Schedule, day: date | None = None, zoom: int = 0) -> Document:
    """`day` is the one whose sheet is wanted, and `zoom` how many days from it on the chart shows, if not all."""
    currency, days = station.tariff.currency, schedule_days(found)
    steps = Attachment(
        _("Steps"),
        partial(tables.steps_to_calculate_with, station, found),
        "steps.csv",
        _("Every step (CSV)"),
    )
    span = days_around(found, day or days[0], zoom) if zoom else None
    blocks: list[Block] = [
        Chart(partial(schedule_chart, station, found, span), editable=_plots(station, found, steps)),
    ]
    if day is None and len(days) > _MONTH:
        week = Chart(partial(schedule_chart, station, found, days_around(found, days[0], WEEK)))
        blocks.append(Detail(_("The first week"), [week]))
    blocks += [
        Section(_("Day sheet"), list(day_sheet_blocks(found, days, day))),
        *rules_section(station, found),
        Section(_("Running hours"), [tables.rota_table(found)]),
        Section(_("Water, energy and cost"), [*_accounts(station, found, len(days)), steps]),
        Detail(_("The working"), schedule_working(station, found)),
    ]
    saving = found.level_control.saving if found.level_control else math.nan
    return Document(
        _("Hourly schedule"),
        schedule_sentence(found, currency),
        [
            Figure(with_currency(_("Cost"), currency), found.cost),
            Figure(_("Energy, kWh"), found.energy_kwh),
            Figure(_("Peak, kW"), found.peak_kw),
            Figure(with_currency(_("Saving"), currency), saving),
        ],
        blocks,
        found.warnings,
        basis=_saving_sentence(found, currency),
        subtitle=station.name,
        notes=station.notes,
        tab=_("Schedule"),
    )


def _plots(station: Station, found: Schedule, steps: Attachment) -> list[Plot]:
    currency, volume = station.tariff.currency, tables.stored_at_the_end(station, found.steps)[0]
    stored = _("Level at the end, m") if found.steps["level_m"].notna().any() else volume
    time = _("Time") if found.dated else _("Hours from the start")
    headers = (stored, _("Power, kW"), with_currency(_("Price of a kWh"), currency))
    return [Plot(steps, "scatter", time, [header]) for header in headers]


def day_sheet_blocks(found: Schedule, days: list[date], day: date | None) -> Iterator[Block]:
    day = day or (days[0] if len(days) > WEEK else None)
    if day and len(days) > 1:
        yield Remark(
            _("This is the sheet of day {number} of {days}.", number=days.index(day) + 1, days=len(days))
        )
    if (found.events["staggered_time"] != found.events["time"]).any():
        yield Remark(
            _(
                "Units due to start together are started a few minutes apart, the largest first. A unit that starts "
                "late also stops late, where the limits allow. The volumes and the cost are those of whole steps."
            )
        )
    yield tables.day_sheet(found, day if len(days) > 1 else None)
    if day and len(days) > 1:
        yield Attachment(
            _("Day sheet"), partial(tables.day_sheet, found), "day-sheets.csv", _("All day sheets (CSV)")
        )


def _accounts(station: Station, found: Schedule, days: int) -> Iterator[Block]:
    currency = station.tariff.currency
    if days == 1:
        yield tables.steps_to_read(station, found)
    else:
        yield tables.days_table(found, currency, by_month=days > _MONTH)
    if found.start_cost or found.demand_charge:
        yield tables.cost_table(found, currency)
    if days > _MONTH:
        yield Attachment(
            _("Day by day"), partial(tables.days_table, found, currency), "days.csv", _("Every day (CSV)")
        )


def schedule_sentence(found: Schedule, currency: str) -> str:
    """The answer, and how near the best it is."""
    values = {"energy": short(found.energy_kwh), "cost": money(found.cost, currency)}
    if found.sump:
        answer = _("The schedule pumps the inflow away with {energy} kWh, for {cost}.", **values)
    else:
        answer = _("The schedule meets the demand with {energy} kWh, for {cost}.", **values)
    if found.gap < 1e-6:
        return f"{answer} {_('No schedule within these limits costs less.')}"
    if money(found.lower_bound, currency, down=True) == money(found.cost, currency):
        return f"{answer} {_('It is proved to be within {gap} % of the best.', gap=_rounded_up(100 * found.gap))}"
    proof = _(
        "No schedule within these limits costs less than {bound}, so it is within {gap} % of the best.",
        bound=money(found.lower_bound, currency, down=True),
        gap=_rounded_up(100 * found.gap),
    )
    return f"{answer} {proof}"


def _rounded_up(value: float) -> str:
    """To two digits, and never claiming more than was proved.

    >>> _rounded_up(0.7512), _rounded_up(0.00012), _rounded_up(123)
    ('0.76', '0.00012', '130')
    """
    places = 1 - math.floor(math.log10(value))
    return number(significant(value, 2, "up"), f".{max(places, 0)}f")


def _saving_sentence(found: Schedule, currency: str) -> str:
    """Empty where level control cannot be compared."""
    if (control := found.level_control) is None:
        return ""
    name = (
        _("Level control (start when high, stop when low)")
        if found.sump
        else _("Level control (start when low, stop when high)")
    )
    values = {
        "control": name,
        "cost": money(control.cost, currency),
        "difference": money(abs(control.saving), currency),
    }
    if abs(control.saving) <= 5e-4 * abs(control.cost):
        return _("{control} would cost about the same: {cost}.", **values)
    if control.saving < 0:
        return _(
            "{control} would cost {cost}, which is {difference} less. "
            "It switches at any moment, and keeps no limit on runs or starts.",
            **values,
        )
    return _(
        "{control} would cost {cost}: the schedule saves {saving}. It has "
        "{own:,} starts, and level control {usual:,}.",
        own=int(found.units["starts"].sum()),
        usual=control.starts,
        control=name,
        cost=values["cost"],
        saving=values["difference"] + _share(found, control),
    )


def _share(found: Schedule, control: LevelControl) -> str:
    return f" ({number(100 * control.saving / control.cost, '.1f')} %)" if found.cost > 0 else ""

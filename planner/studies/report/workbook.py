"""The workbook's sheets."""

import io
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from planner.documents.grid import Grid, fitting_format, with_currency
from planner.documents.sheet import Sheet
from planner.hydraulics.heads import Heads, station_estimate
from planner.operation.hourly import Schedule
from planner.operation.season.plan import SeasonPlan
from planner.station.season import Season
from planner.station.station import Station
from planner.station.tables.writing import season_frame
from planner.studies.heads.document import heads_grid
from planner.studies.plan import document as plan_grids
from planner.studies.report.findings import Findings
from planner.studies.report.inputs import AS_GIVEN, InputPart, input_parts
from planner.studies.schedule import document as schedule_grids
from planner.studies.what_if.document import comparison_grid
from planner.text.messages import _

_SERIES = ("schedule", "series")


def station_workbook(found: Findings) -> bytes:
    """In the language in force."""
    content, station = io.BytesIO(), found.station
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        parts = input_parts(station)
        _result(Sheet(book, _("Result")), found)
        _inputs(Sheet(book, _("Inputs")), [part for part in parts if part.key not in (("season",), _SERIES)])
        if station.season:
            _season(Sheet(book, _("Season")), station.season)
        for part in parts:
            if part.key == _SERIES and isinstance(part.content, Grid):
                Sheet(book, _("Series")).table(part.content)
        if found.heads:
            _heads(Sheet(book, _("Heads")), station, found.heads)
        if found.plan:
            _plan(Sheet(book, _("Plan")), found.plan, station.tariff.currency)
        if found.comparison:
            sheet, grid = (
                Sheet(book, _("Scenarios")),
                comparison_grid(found.comparison, station.tariff.currency),
            )
            sheet.chart(
                "column",
                sheet.table(grid),
                _("Scenario"),
                [with_currency(_("Cost"), station.tariff.currency)],
            )
        if found.schedule:
            _schedule(book, station, found.schedule)
        Sheet(book, _("Warnings")).paragraphs(found.warnings or [_("There are no warnings.")])
    return content.getvalue()


def _result(sheet: Sheet, found: Findings) -> None:
    station = found.station
    sheet.heading(station.name or _("Station"), size=14)
    sheet.paragraphs(found.sentences)
    if found.schedule:
        sheet.paragraphs([schedule_grids.saving_sentence(found.schedule, station.tariff.currency)])
    if found.caveats:
        sheet.paragraphs(found.caveats)
    sheet.paragraphs(station.notes.splitlines())


def _inputs(sheet: Sheet, parts: list[InputPart]) -> None:
    for part in parts:
        sheet.heading(part.title)
        if isinstance(part.content, Grid):
            sheet.table(part.content)
        else:
            sheet.values(part.content)


def _season(sheet: Sheet, season: Season) -> None:
    """Nothing else stands on this sheet, so that it reads back as the season table."""
    frame = season_frame(season)
    sheet.table(Grid(frame, dict.fromkeys(frame.columns[1:], AS_GIVEN)))


def _heads(sheet: Sheet, station: Station, heads: Heads) -> None:
    table = sheet.table(heads_grid(heads, station_estimate(station, heads)), summed=True)
    sheet.values(
        [
            (_("Weighted mean head, m"), heads.weighted_mean_m),
            (_("Least geometric head, m"), heads.min_m),
            (_("Greatest geometric head, m"), heads.max_m),
        ],
        ".4f",
    )
    sheet.values([(_("Volume, m³"), heads.volume_m3)], ",.0f")
    sheet.chart("line", table, _("Period"), [_("Geometric head, m")])
    sheet.chart("column", table, _("Period"), [_("Flow, m³/s")])


def _plan(sheet: Sheet, plan: SeasonPlan, currency: str) -> None:
    sheet.heading(_("Water, energy and cost"))
    table = sheet.table(plan_grids.periods_grid(plan, currency), summed=True)
    sheet.chart("column", table, _("Period"), [_("Demand, m³"), _("Delivered, m³")], _("Volume, m³"))
    sheet.chart("column", table, _("Period"), [_("Energy, kWh")])
    for title, grid in (
        (_("Which units run"), plan_grids.modes_grid(plan)),
        (_("Duty points"), plan_grids.duties_grid(plan)),
        (_("What the plan saves"), plan_grids.savings_grid(plan, currency)),
    ):
        sheet.heading(title)
        sheet.table(grid)


def _schedule(book: xlsxwriter.Workbook, station: Station, schedule: Schedule) -> None:
    overview, grid = Sheet(book, _("Schedule")), _steps_grid(station, schedule)
    steps = Sheet(book, _("Steps")).table(grid)
    overview.heading(_("Running hours"))
    overview.table(schedule_grids.rota_grid(schedule))
    time = grid.frame.columns[0]
    axis = _time_axis(grid.frame[time], schedule.step_minutes)
    stored = _("Level at the end, m")
    for header in (
        stored if stored in steps.headers else _("Stored at the end, m³"),
        _("Power, kW"),
        _price(station),
    ):
        overview.chart("scatter", steps, time, [header], **axis)
    overview.heading(_("Day by day"))
    overview.table(schedule_grids.days_grid(schedule, station.tariff.currency))
    Sheet(book, _("Day sheet")).table(schedule_grids.day_sheet_grid(schedule))


def _price(station: Station) -> str:
    return with_currency(_("Price of a kWh"), station.tariff.currency)


def _time_axis(times: "pd.Series[Any]", step_minutes: float) -> dict[str, Any]:
    if pd.api.types.is_numeric_dtype(times):
        return {"min": 0, "max": len(times) * step_minutes / 60}
    first, last = times.iloc[0], times.iloc[-1] + pd.Timedelta(minutes=step_minutes)
    days = (last - first) / pd.Timedelta(days=1)
    ticks = (
        {"num_format": "dd.mm", "major_unit": np.ceil(days / 12)}
        if days > 2
        else {"num_format": "hh:mm", "major_unit": 1 / 6}
    )
    return {"min": first.to_pydatetime(), "max": last.to_pydatetime()} | ticks


def _steps_grid(station: Station, schedule: Schedule) -> Grid:
    """With a column of numbers for each pump's units and settings, to calculate with."""
    steps, hours = schedule.steps, schedule.step_minutes / 60
    columns: list[tuple[str, Any, str]] = [
        (_("Time"), steps["time"], "")
        if schedule.dated
        else (_("Hours from the start"), hours * np.arange(len(steps)), "g")
    ]
    if not schedule.dated:
        columns.append((_("Time"), steps["time"].dt.strftime("%H:%M"), ""))
    for name in station.pump_names:
        columns += [
            (_("Units of {pump}", pump=name), [units.get(name, 0) for units in steps["units"]], "d"),
            (_("Speed of {pump}", pump=name), [each.get(name, np.nan) for each in steps["speed"]], ".3f"),
            (
                _("Blades of {pump}, °", pump=name),
                [each.get(name, np.nan) for each in steps["blade_angle_deg"]],
                ".1f",
            ),
        ]
    cost = steps["power_kw"] * hours * steps["price"]
    columns += [
        (_("Flow, m³/s"), steps["flow_m3s"], "#.4g"),
        (_("Demand, m³/s"), steps["demand_m3s"], "#.4g"),
        (_("Geometric head, m"), steps["lift_m"], ".2f"),
        (_("Stored at the end, m³"), steps["volume_m3"], fitting_format(steps["volume_m3"])),
        (_("Level at the end, m"), steps["level_m"], ".2f"),
        (_("Power, kW"), steps["power_kw"], ",.1f"),
        (_("Energy, kWh"), steps["power_kw"] * hours, ",.1f"),
        (_price(station), steps["price"], fitting_format(steps["price"])),
        (with_currency(_("Cost of energy"), station.tariff.currency), cost, fitting_format(cost)),
    ]
    return Grid.of(*(column for column in columns if pd.notna(column[1]).any()))

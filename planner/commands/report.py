"""pumpplan report and pumpplan export"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.cascade import (
    FirstDay,
    Hourly,
    ScheduledDays,
    names_a_cascade,
    open_cascade,
    scheduled,
)
from planner.commands.cascade_report import write_cascade_report, write_lifts_sheets
from planner.commands.options import AsJson, Language, StationFile, only_with, open_station
from planner.commands.output import DOCUMENT_ENDINGS, check_output, rendered
from planner.commands.schedule import Gap, TimeLimit, open_scheduled, search
from planner.commands.terminal import tell
from planner.commands.written import write_and_tell
from planner.text.messages import InputError, _, msg

if TYPE_CHECKING:
    from planner.operation.hourly import Schedule
    from planner.station.station import Station

Target = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
WallSheet = Annotated[
    bool, typer.Option("--wall-sheet", help="Write the one-page order for the machine hall instead.")
]
Periods = Annotated[
    list[str] | None,
    typer.Option("--period", metavar="NAME", help="The wall sheet of this period alone. It may be repeated."),
]
Week = Annotated[
    int | None,
    typer.Option(
        "--week",
        metavar="N",
        min=1,
        help="The wall sheet of this week of the hourly schedule, counted from 1.",
    ),
]


LiftName = Annotated[
    str | None,
    typer.Option(
        "--lift", metavar="NAME", help="The wall sheet of this lift of a cascade. Left out: a file for each."
    ),
]


def report(
    out: Target,
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    as_json: AsJson = False,
    lang: Language = "en",
    wall_sheet: WallSheet = False,
    period: Periods = None,
    week: Week = None,
    lift: LiftName = None,
    hourly: Hourly = False,
    first_day: FirstDay = None,
    days: ScheduledDays = None,
) -> None:
    """Write the calculation note (FILE.html) or the Excel workbook (FILE.xlsx)."""
    from planner.studies.report.document import listed_chapters, report_document
    from planner.studies.report.findings import gather

    if names_a_cascade(file):
        only_with(_("a station's file"), {"--week": week})
        if not hourly:
            only_with("--hourly", {"--from": first_day, "--days": days})
        cascade = open_cascade(file)
        check_output(out, *DOCUMENT_ENDINGS)
        scheduler = partial(scheduled, cascade, first_day, days, gap, time_limit) if hourly else None
        if wall_sheet or period or lift:
            write_lifts_sheets(out, cascade, lift, period or [], scheduler, as_json)
        else:
            write_cascade_report(out, cascade, scheduler, as_json)
        return
    only_with(
        _("a cascade's file"),
        {"--lift": lift, "--hourly": hourly or None, "--from": first_day, "--days": days},
    )
    if wall_sheet or period or week:
        _write_wall_sheet(
            out, file, period or [], week, partial(search, gap=gap, time_limit=time_limit), as_json
        )
        return
    station = open_station(file)
    check_output(out, *DOCUMENT_ENDINGS)
    found = gather(station, lambda: search(station, gap, time_limit))
    chapters = listed_chapters(found)
    write_and_tell(
        out, rendered(report_document(found, chapters), out), found.warnings_with(chapters), as_json
    )


def export(
    out: Target,
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    as_json: AsJson = False,
    lang: Language = "en",
    first_day: FirstDay = None,
    days: ScheduledDays = None,
) -> None:
    """Write the station and its hourly schedule for EPANET (FILE.inp)."""
    from planner.exchange.epanet import cascade_epanet_text, epanet_text, refuse_delays
    from planner.exchange.epanet.refusals import refuse_sump

    if names_a_cascade(file):
        refuse_delays(cascade := open_cascade(file))
        check_output(out, ".inp")
        schedule = scheduled(cascade, first_day, days, gap, time_limit)
        write_and_tell(out, cascade_epanet_text(cascade, schedule), schedule.warnings, as_json)
        return
    only_with(_("a cascade's file"), {"--from": first_day, "--days": days})
    station, added = open_scheduled(file)
    refuse_sump(station)
    check_output(out, ".inp")
    for notice in added:
        tell(notice)
    found = search(station, gap, time_limit)
    write_and_tell(out, epanet_text(station, found), found.warnings, as_json)


def _write_wall_sheet(
    out: Path,
    file: Path | None,
    periods: Sequence[str],
    week: int | None,
    scheduler: Callable[["Station"], "Schedule"],
    as_json: bool,
) -> None:
    """Of the season plan, unless a week is asked for or the station has only an hourly series."""
    from planner.operation.season.plan import plan_season
    from planner.studies.schedule.charts import schedule_days
    from planner.studies.schedule.document import WEEK
    from planner.studies.wall_sheet.form import crowding
    from planner.studies.wall_sheet.season import season_wall_sheet
    from planner.studies.wall_sheet.week import week_wall_sheet

    if periods and week:
        raise InputError(msg("wall_sheet.both", "Give --period or --week, not both."))
    station, added = open_scheduled(file) if week else (open_station(file), [])
    check_output(out, *DOCUMENT_ENDINGS)
    if week or not (periods or station.season or station.schedule.series is None):
        schedule = scheduler(station)
        firsts = schedule_days(schedule)[::WEEK]
        if (week or 1) > len(firsts):
            fault = msg("wall_sheet.week", "the schedule has only {weeks} week(s).", weeks=len(firsts))
            raise InputError(fault.at("--week"))
        sheet, warnings = week_wall_sheet(station, schedule, firsts[(week or 1) - 1]), schedule.warnings
    else:
        plan = plan_season(station)
        sheet, warnings = season_wall_sheet(station, plan, periods), plan.warnings
    write_and_tell(out, rendered(sheet, out), [*added, *warnings, *crowding(sheet)], as_json)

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
    only_with,
    open_cascade,
    planned,
    scheduled,
)
from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import DOCUMENT_ENDINGS, check_output, rendered, write_outputs
from planner.commands.schedule import Gap, TimeLimit, open_scheduled, search
from planner.commands.terminal import print_json, say, tell, warn
from planner.text.messages import InputError, Message, _, faults_at, msg, refuse

if TYPE_CHECKING:
    from planner.operation.cascade.hourly import CascadeSchedule
    from planner.operation.hourly import Schedule
    from planner.station.cascade import Cascade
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
            _write_lifts_sheets(out, cascade, lift, period or [], scheduler, as_json)
        else:
            _write_cascade_report(out, cascade, scheduler, as_json)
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
    _write(out, rendered(report_document(found, chapters), out), found.warnings_with(chapters), as_json)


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
        _write(out, cascade_epanet_text(cascade, schedule), schedule.warnings, as_json)
        return
    only_with(_("a cascade's file"), {"--from": first_day, "--days": days})
    station, added = open_scheduled(file)
    refuse_sump(station)
    check_output(out, ".inp")
    for notice in added:
        tell(notice)
    found = search(station, gap, time_limit)
    _write(out, epanet_text(station, found), found.warnings, as_json)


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
    _write(out, rendered(sheet, out), [*added, *warnings, *crowding(sheet)], as_json)


def _write_cascade_report(
    out: Path, cascade: "Cascade", scheduler: Callable[[], "CascadeSchedule"] | None, as_json: bool
) -> None:
    from planner.studies.cascade.hourly import hourly_document
    from planner.studies.cascade.report import cascade_report
    from planner.studies.cascade.what_if import compare_cascade

    further = [hourly_document(cascade, scheduler())] if scheduler else []
    document = cascade_report(cascade, compare_cascade(cascade, planned(cascade)), further)
    _write(out, rendered(document, out), document.all_warnings(), as_json)


def _write_lifts_sheets(
    out: Path,
    cascade: "Cascade",
    lift: str | None,
    periods: Sequence[str],
    scheduler: Callable[[], "CascadeSchedule"] | None,
    as_json: bool,
) -> None:
    """With no `lift`, each has a file of its own, with its number and its name after that of `out`."""
    from planner.disk import file_stem
    from planner.studies.cascade.hourly import day_sheet_document
    from planner.studies.cascade.report import lift_index, lift_wall_sheet
    from planner.studies.wall_sheet.form import crowding

    with faults_at("--lift"):
        paths = {lift_index(cascade, lift): out} if lift else {}
    paths = paths or {
        at: out.with_stem(f"{out.stem} {at + 1} {file_stem(name)}".strip())
        for at, name in enumerate(cascade.names)
    }
    for path in paths.values():
        check_output(path, *DOCUMENT_ENDINGS)
    if scheduler:
        refuse([msg("wall_sheet.both", "Give --period or --hourly, not both.")] * bool(periods))
        schedule = scheduler()
        sheets = {at: day_sheet_document(cascade, schedule, cascade.names[at]) for at in paths}
        warnings = list(schedule.warnings)
    else:
        plan = planned(cascade)
        sheets, warnings = (
            {at: lift_wall_sheet(cascade, plan, at, periods) for at in paths},
            list(plan.warnings),
        )
    warnings += [each.at(cascade.names[at]) for at, sheet in sheets.items() for each in crowding(sheet)]
    write_outputs({path: rendered(sheets[at], path) for at, path in paths.items()})
    if as_json:
        print_json(
            {
                "file": str(out) if lift else None,
                "files": list(map(str, paths.values())),
                "warnings": warnings,
            }
        )
    else:
        say("\n".join(_("Wrote {file}.", file=path) for path in paths.values()))
    warn(warnings)


def _write(out: Path, content: bytes | str, warnings: Sequence[Message], as_json: bool) -> None:
    write_outputs({out: content})
    if as_json:
        print_json({"file": str(out), "warnings": warnings})
    else:
        say(_("Wrote {file}.", file=out))
    warn(warnings)

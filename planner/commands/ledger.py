"""pumpplan ledger"""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.options import (
    AsJson,
    ColumnFlags,
    Language,
    NewStation,
    Out,
    Overwrite,
    SheetFlag,
    UnitFlags,
    ValueFlags,
    open_station,
    source_from_flags,
)
from planner.commands.output import check_output, deliver
from planner.commands.terminal import tell
from planner.text.messages import InputError, Message, _, faults_at, msg

if TYPE_CHECKING:
    from planner.documents import Document
    from planner.saved.ledger import Rows


def ledger(
    station: Annotated[
        Path | None, typer.Argument(metavar="[STATION]", help="A station file. With no files: a sample.")
    ] = None,
    actuals: Annotated[
        Path | None,
        typer.Argument(
            metavar="[ACTUALS]", help="Totals, meter readings or hours. Left out: the app's ledger."
        ),
    ] = None,
    rest: Annotated[
        bool,
        typer.Option("--rest", help="Also plan the rest of the season, as the entries show the station."),
    ] = False,
    report: Annotated[
        str | None,
        typer.Option(metavar="PERIOD", help='Give the one-page report instead: "July II", July, or last.'),
    ] = None,
    write_station: NewStation = None,
    overwrite: Overwrite = False,
    out: Out = None,
    sheet: SheetFlag = None,
    column: ColumnFlags = None,
    unit: UnitFlags = None,
    value: ValueFlags = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Follow the season: plan against actual, the norm, and a forecast against the limits."""
    from planner.operation.season.plan import plan_season
    from planner.station.file import station_text
    from planner.studies.ledger import document, outlook
    from planner.studies.ledger.account import follow_season, station_to_follow
    from planner.studies.ledger.days import in_year_of_entry
    from planner.studies.ledger.report import period_report, report_span
    from planner.studies.ledger.sample import sample_ledger
    from planner.studies.ledger.table import read_rows

    check_output(write_station, ".toml", overwrite=overwrite)
    caveats, noticed = [document.ILLUSTRATIVE] * (station is None), list[Message]()
    if station is None:
        tell(_("No station file was given, so this is the canal example."))
        described, rows = sample_ledger()
    elif actuals is None:
        described, rows = open_station(station), _kept_rows(station)
    else:
        described = open_station(station)
        entering = in_year_of_entry(described, described, date.today())
        rows, reading = read_rows(entering, source_from_flags(actuals, sheet, column, unit, value))
        noticed += reading.warnings
    found = follow_season(described, rows, plan_season(station_to_follow(described, rows)))
    if not found.elapsed:
        raise InputError(document.NOTHING_COUNTED, *found.questions)
    next_year = outlook.next_year(found)
    next_plan = plan_season(next_year)
    contract = outlook.contract_months(next_year, next_plan)
    left = outlook.rest_of_season(found) if rest or write_station else None
    rest_plan = plan_season(left) if rest and left else None
    fields = document.ledger_json(
        found, contract, caveats, noticed, (left, rest_plan) if left and rest_plan else None
    )
    with faults_at("--report"):
        dates = None if report is None else report_span(found, report)

    def laid_out() -> "Document":
        if dates:
            return period_report(found, dates, caveats)
        whole = document.ledger_document(found, caveats, noticed)
        if left and rest_plan:
            whole = whole.with_chapter(document.rest_document(found, left, rest_plan))
        return whole.with_chapter(document.contract_document(found, contract, next_plan))

    deliver(
        laid_out, fields, as_json, out, {write_station: station_text(left)} if write_station and left else {}
    )


def _kept_rows(station: Path) -> "Rows":
    """Of a station file in the app's folder, or of one that was saved from the app."""
    from planner.disk import read_bytes
    from planner.saved.folder import StationFolder
    from planner.saved.ledger import LedgerCopy, carried_rows

    folder, rows = StationFolder(station.absolute().parent), carried_rows(read_bytes(station))
    if own := next((each.id for each in folder.stations() if each.file == station.name), None):
        copy = LedgerCopy(folder, own)
        if copy.out_of_reach:
            raise InputError(*copy.out_of_reach)
        if copy.damaged:
            tell(copy.damage)
        rows = copy.rows
    if not rows:
        fault = msg(
            "ledger.files",
            "The app keeps no ledger for this station. Name a table: pumpplan ledger STATION ACTUALS.",
        )
        raise InputError(fault)
    return rows

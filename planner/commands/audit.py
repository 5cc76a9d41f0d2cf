"""pumpplan audit"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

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
    numbers,
    open_station,
    pairs,
    source_from_flags,
)
from planner.commands.output import check_output, deliver
from planner.commands.terminal import tell
from planner.text.messages import InputError, _, msg

if TYPE_CHECKING:
    from planner.station.station import Station


def audit(
    station: Annotated[
        Path | None, typer.Argument(metavar="[STATION]", help="A station file. With no files: a sample.")
    ] = None,
    log: Annotated[
        Path | None, typer.Argument(metavar="[LOG]", help="An operating log, or meter totals.")
    ] = None,
    pump: Annotated[
        list[str] | None,
        typer.Option(metavar="UNIT=PUMP", help="The pump type of a unit of the log: 1.1=Small."),
    ] = None,
    upper_level: Annotated[
        float | None, typer.Option(metavar="M", help="The delivery level, in place of the log's.")
    ] = None,
    lower_level: Annotated[
        float | None, typer.Option(metavar="M", help="The suction level, in place of the log's.")
    ] = None,
    frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="At which the curves hold. Left out: 50.")
    ] = None,
    rpm: Annotated[
        list[str] | None, typer.Option(metavar="[PUMP=]N", help="At which a curve holds, for a log in rpm.")
    ] = None,
    days_a_year: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Days like the log's. Left out: by the season.")
    ] = None,
    gaps: Annotated[
        Literal["idle", "unknown"] | None,
        typer.Option(help="What the station did while the log has no rows. Left out: by the log's pattern."),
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
    """Audit a station from its log: each unit's loss, its cost, and the pipe's resistance."""
    import tomli_w

    from planner.station.examples import example_station
    from planner.station.file import outline, station_text
    from planner.studies.audit import audit_log
    from planner.studies.audit.document import audit_document, audit_json
    from planner.studies.audit.log import sample_log
    from planner.studies.audit.saved_rules import audited_station, rules_of, saved_settings
    from planner.studies.measured import SAMPLE_STATION, Measured
    from planner.tables import read_log

    if station and not log:
        raise InputError(
            msg("audit.files", "Give the station file and then the log: pumpplan audit STATION LOG.")
        )
    described = open_station(station) if station else example_station(SAMPLE_STATION)
    source = (
        described.log.directing(source_from_flags(log, sheet, column, unit, value)) if log else sample_log()
    )
    check_output(write_station, ".toml", overwrite=overwrite)
    measured = Measured(*read_log(source), is_sample=log is None, source=source)
    saved = saved_settings(described, measured)
    flags = {"upper_level_m": upper_level, "lower_level_m": lower_level, "frequency_hz": frequency}
    flags |= {"days_a_year": days_a_year}
    given: dict[str, Any] = {name: each for name, each in flags.items() if each is not None}
    settings = replace(
        saved,
        pumps={**saved.pumps, **pairs(pump, "--pump")},
        rpm={**saved.rpm, **_curve_speeds(rpm or [], described)},
        gaps=gaps or saved.gaps,
        **given,
    )
    found = audit_log(described, measured.frame, settings)
    rules = rules_of(described, measured, settings)
    files = {write_station: station_text(audited_station(found, rules))} if write_station else {}
    deliver(
        lambda: audit_document(described, measured, found), audit_json(measured, found), as_json, out, files
    )
    if rules != described.log and not (write_station or as_json):
        tell(
            _(
                "To read the next log with no flags, put this at the end of the station file, "
                "in place of any [log] block:"
            )
        )
        tell(tomli_w.dumps({"log": outline(rules)}))


def _curve_speeds(given: list[str], station: "Station") -> dict[str, float]:
    """A speed with no pump's name is that of every pump."""
    texts = {name: text for text in given if "=" not in text for name in station.pump_names}
    return numbers(texts | pairs([text for text in given if "=" in text], "--rpm"), "--rpm")

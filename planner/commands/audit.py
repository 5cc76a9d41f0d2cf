"""pumpplan audit"""

from planner.commands.log_options import (
    DaysAYear,
    Frequency,
    GapsFlag,
    LogFile,
    LoggedStation,
    LowerLevel,
    PumpFlags,
    RpmFlags,
    UpperLevel,
    flagged,
    read_measured,
)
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
from planner.text.messages import InputError, _, msg


def audit(
    station: LoggedStation = None,
    log: LogFile = None,
    pump: PumpFlags = None,
    upper_level: UpperLevel = None,
    lower_level: LowerLevel = None,
    frequency: Frequency = None,
    rpm: RpmFlags = None,
    days_a_year: DaysAYear = None,
    gaps: GapsFlag = None,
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
    from planner.studies.audit.saved_rules import audited_station, rules_of, saved_settings
    from planner.studies.measured import SAMPLE_STATION

    if station and not log:
        raise InputError(
            msg("audit.files", "Give the station file and then the log: pumpplan audit STATION LOG.")
        )
    described = open_station(station) if station else example_station(SAMPLE_STATION)
    source = source_from_flags(log, sheet, column, unit, value) if log else None
    check_output(write_station, ".toml", overwrite=overwrite)
    measured = read_measured(described, source)
    levels = {"upper_level_m": upper_level, "lower_level_m": lower_level}
    flags = {"frequency_hz": frequency, "days_a_year": days_a_year, "gaps": gaps}
    settings = flagged(saved_settings(described, measured), described, pump, rpm, **levels, **flags)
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

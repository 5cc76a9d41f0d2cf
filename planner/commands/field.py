"""pumpplan pump-test and pumpplan audit"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import (
    AsJson,
    Columns,
    Language,
    Sheet,
    Units,
    open_station,
    pairs,
    table_source,
)
from planner.commands.terminal import print_grid, print_json, say, tell, warn
from planner.text.messages import InputError, _, msg

if TYPE_CHECKING:
    from planner.station.pumps import Pump
    from planner.station.station import Station
    from planner.studies.audit import Audit
    from planner.studies.pump_test.readings import Rig
    from planner.studies.pump_test.result import PumpTest
    from planner.tables import Reading

Note = Annotated[Path | None, typer.Option("--out", metavar="FILE.html", help="Write the calculation note.")]
NewStation = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="Write the updated station, as one file.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Let --write-… replace files that exist.")]


def _number(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation, show_default=False)


def pump_test(
    readings: Annotated[
        Path | None,
        typer.Argument(metavar="[READINGS]", help="Flow, gauge pressures and power. Left out: a sample."),
    ] = None,
    station: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The station with the catalogue's curve.")
    ] = None,
    pump: Annotated[str | None, typer.Option(metavar="NAME", help="Which of its pumps was tested.")] = None,
    series: Annotated[int | None, _number("N", "N like pumps were tested in series.")] = None,
    parallel: Annotated[int | None, _number("N", "N like pumps were tested in parallel.")] = None,
    gauge_height: Annotated[
        float | None, _number("M", "The discharge gauge above the suction gauge.")
    ] = None,
    suction_mm: Annotated[float | None, _number("MM", "The pipe's bore at the suction gauge.")] = None,
    discharge_mm: Annotated[float | None, _number("MM", "The pipe's bore at the discharge gauge.")] = None,
    motor_efficiency: Annotated[
        float | None, _number("SHARE", "With any drive's. Left out: the station's.")
    ] = None,
    rpm: Annotated[float | None, _number("N", "Bring the readings to this speed.")] = None,
    degree: Annotated[
        int | None, _number("1-4", "Of the polynomials. Left out: as the readings ask.")
    ] = None,
    write_curve: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write one pump's curve.")
    ] = None,
    write_station: NewStation = None,
    overwrite: Overwrite = False,
    out: Note = None,
    sheet: Sheet = None,
    column: Columns = None,
    unit: Units = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Turn gauge readings into a pump's curve, beside the catalogue's."""
    from planner.station.examples import example_station
    from planner.station.file import station_text
    from planner.station.tables.writing import table_text
    from planner.studies import field_tables
    from planner.studies.pump_test import result as testing
    from planner.studies.pump_test.curve import station_curve, with_tested_curve
    from planner.tables import read_table
    from planner.tables.kinds import READINGS

    given = {"gauge_height_m": gauge_height, "suction_mm": suction_mm, "discharge_mm": discharge_mm}
    given |= {"motor_efficiency": motor_efficiency, "rpm": rpm, "degree": degree}
    rig = _rig(given, series, parallel, {} if readings else field_tables.SAMPLE_RIG)
    _check_targets({".html": out, ".csv": write_curve, ".toml": write_station}, readings, overwrite)
    described = open_station(station) if station else None
    if readings is None and station is None:
        described, pump = example_station(field_tables.SAMPLE_STATION), pump or field_tables.SAMPLE_PUMP
    if described is None and (pump or write_station):
        raise InputError(msg("test.station", "--pump and --write-station need --station."))
    source = table_source(readings, sheet, column, unit) if readings else field_tables.sample_readings()
    frame, reading = read_table(source, READINGS)
    test = testing.pump_test(frame, rig, _tested_pump(described, pump), reading.place)
    remarks = [*reading.warnings, *([] if readings else [field_tables.SAMPLE_NOTICE])]
    files = {}
    if write_curve:
        files[write_curve] = table_text(station_curve(test))
    if write_station and described:
        updated, changes = with_tested_curve(described, test)
        files[write_station], remarks = station_text(updated), [*remarks, *changes]
    if out:
        from planner.studies.field_note import field_note, pump_test_sections

        files[out] = field_note(described, pump_test_sections(test, remarks))
    _write(files)
    if as_json:
        print_json(_test_answer(test) | {"warnings": [*remarks, *test.warnings]})
    else:
        _print_test(test, reading, decimal_comma=lang != "en")
    warn([*remarks, *test.warnings])


def _rig(given: dict[str, Any], series: int | None, parallel: int | None, usual: dict[str, Any]) -> "Rig":
    from dataclasses import replace

    from planner.studies.pump_test.readings import Rig

    if series is not None and parallel is not None:
        raise InputError(msg("test.both", "Give --series or --parallel, and not both."))
    arrangement, count = ("series", series) if series is not None else ("parallel", parallel)
    if count not in (None, 1):
        given = given | {"arrangement": arrangement, "pumps": count}
    try:
        return Rig.checked(usual | {key: value for key, value in given.items() if value is not None})
    except InputError as error:
        flags = {"pumps": arrangement, "gauge_height_m": "gauge-height"}
        faults = (
            replace(
                fault, key=tuple("--" + flags.get(str(key), str(key)).replace("_", "-") for key in fault.key)
            )
            for fault in error.messages
        )
        raise InputError(*faults) from None


def _tested_pump(station: "Station | None", name: str | None) -> "Pump | None":
    if station is None:
        return None
    if name is None and len(station.needs_pumps()) > 1:
        fault = msg("test.pump", "say which pump was tested: {names}.", names=tuple(station.pump_names))
        raise InputError(fault.at("--pump"))
    return station.pumps[0 if name is None else station.pump_index(name)]


def _test_answer(test: "PumpTest") -> dict[str, Any]:
    curves = {
        name: {
            "least_flow_m3s": curve.least,
            "greatest_flow_m3s": curve.greatest,
            "head_coefficients": curve.head.coefficients,
            "shaft_coefficients": curve.shaft.coefficients if curve.shaft else None,
            "formulas": curve.formulas,
        }
        for name, curve in (("tested", test.tested), ("one_pump", test.one_pump))
    }
    return {**test.figures, **curves, "points": test.points}


def _print_test(test: "PumpTest", reading: "Reading", decimal_comma: bool) -> None:
    from planner.studies.pump_test import document as grids

    for line in reading.lines():
        tell(line)
    say(grids.summary(test))
    print_grid(grids.points_grid(test))
    for name, curve in grids.curves(test):
        say(grids.validity(name, curve))
        for equation in grids.equations(curve):
            say(f"  {equation}")
        say(_("For a spreadsheet, with Q in cell A2:"))
        for symbol, formula in grids.formulas(curve, decimal_comma).items():
            say(f"  {symbol}: {formula}")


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
    upper_level: Annotated[float | None, _number("M", "The delivery level, in place of the log's.")] = None,
    lower_level: Annotated[float | None, _number("M", "The suction level, in place of the log's.")] = None,
    frequency: Annotated[float, typer.Option(metavar="HZ", help="At which the curves hold.")] = 50,
    rpm: Annotated[
        list[str] | None, typer.Option(metavar="[PUMP=]N", help="At which a curve holds, for a log in rpm.")
    ] = None,
    days_a_year: Annotated[
        float | None, _number("DAYS", "Days like the log's. Left out: by the season.")
    ] = None,
    write_station: NewStation = None,
    overwrite: Overwrite = False,
    out: Note = None,
    sheet: Sheet = None,
    column: Columns = None,
    unit: Units = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Audit a station from its log: each unit's loss, its cost, and the pipe's resistance."""
    from planner.station.examples import example_station
    from planner.station.file import station_text
    from planner.studies import field_tables
    from planner.studies.audit import AuditSettings, audit_log
    from planner.tables import read_log

    if station and not log:
        raise InputError(
            msg("audit.files", "Give the station file and then the log: pumpplan audit STATION LOG.")
        )
    _check_targets({".html": out, ".toml": write_station}, log, overwrite)
    described = open_station(station) if station else example_station(field_tables.SAMPLE_STATION)
    frame, reading = read_log(table_source(log, sheet, column, unit) if log else field_tables.sample_log())
    speeds = _curve_speeds(rpm or [], described)
    settings = AuditSettings(pairs(pump, "--pump"), upper_level, lower_level, frequency, speeds, days_a_year)
    found = audit_log(described, frame, settings)
    remarks = [*reading.warnings, *([] if log else [field_tables.SAMPLE_NOTICE])]
    files = {write_station: station_text(found.station)} if write_station else {}
    if out:
        from planner.studies.field_note import audit_sections, field_note

        files[out] = field_note(described, audit_sections(described, found, remarks))
    _write(files)
    if as_json:
        print_json(_audit_answer(found) | {"warnings": [*remarks, *found.warnings]})
    else:
        _print_audit(found, reading)
    warn([*remarks, *found.warnings])


def _curve_speeds(given: list[str], station: "Station") -> dict[str, float]:
    texts = {name: text for text in given if "=" not in text for name in station.pump_names}
    texts |= pairs([text for text in given if "=" in text], "--rpm")
    try:
        return {name: float(text.replace(",", ".")) for name, text in texts.items()}
    except ValueError:
        fault = msg("key.number", "must be a number, not {given}.", given=repr(" ".join(given)))
        raise InputError(fault.at("--rpm")) from None


def _audit_answer(found: "Audit") -> dict[str, Any]:
    from planner.studies.audit.document import basis_lines

    return {
        "currency": found.station.tariff.currency,
        "total": found.total,
        "units": found.units.astype({"rank": "Int64"}) if len(found.units) else [],
        "resistance": found.pipe,
        "rows": found.rows,
        "basis": basis_lines(found),
    }


def _print_audit(found: "Audit", reading: "Reading") -> None:
    from planner.studies.audit import document as grids

    for line in reading.lines():
        tell(line)
    for sentence in (grids.summary, grids.station_sentence, grids.pipe_sentence):
        say(sentence(found))
    print_grid(grids.losses_grid(found))
    say(_("Metered, over the rows used"))
    print_grid(grids.metered_grid(found))
    print_grid(grids.rows_grid(found))
    for text in grids.basis_lines(found):
        say(text)


def _check_targets(targets: dict[str, Path | None], measured: Path | None, overwrite: bool) -> None:
    """Before any work. A station's tables have names of any kind, so only a note is replaced unasked."""
    for ending, path in targets.items():
        if path is None:
            continue
        if path.suffix.lower() != ending:
            raise InputError(
                msg("field.ending", "the name must end in {ending}.", ending=ending).at(str(path))
            )
        if measured and path.exists() and measured.exists() and path.samefile(measured):
            raise InputError(
                msg("field.input", "this holds the measurements. Choose another name.").at(str(path))
            )
        if ending != ".html" and path.exists() and not overwrite:
            fault = msg("field.exists", "already exists. Choose another name, or add --overwrite.")
            raise InputError(fault.at(str(path)))


def _write(files: dict[Path, str]) -> None:
    from planner.disk import write_atomically

    for path, content in files.items():
        write_atomically(path, content)
        tell(_("Wrote {file}.", file=path))

"""pumpplan pump-test"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
from planner.text.messages import InputError, Message, msg

if TYPE_CHECKING:
    from planner.station.pumps import Pump
    from planner.station.station import Station
    from planner.studies.pump_test.readings import PumpRig


def pump_test(
    readings: Annotated[
        Path | None,
        typer.Argument(metavar="[READINGS]", help="Flow, gauge pressures and power. Left out: a sample."),
    ] = None,
    station: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The station with the catalogue's curve.")
    ] = None,
    pump: Annotated[str | None, typer.Option(metavar="NAME", help="Which of its pumps was tested.")] = None,
    series: Annotated[
        int | None, typer.Option(metavar="N", help="N like pumps were tested in series.")
    ] = None,
    parallel: Annotated[
        int | None, typer.Option(metavar="N", help="N like pumps were tested in parallel.")
    ] = None,
    gauge_height: Annotated[
        float | None, typer.Option(metavar="M", help="The discharge gauge above the suction gauge.")
    ] = None,
    suction_mm: Annotated[
        float | None, typer.Option(metavar="MM", help="The pipe's bore at the suction gauge.")
    ] = None,
    discharge_mm: Annotated[
        float | None, typer.Option(metavar="MM", help="The pipe's bore at the discharge gauge.")
    ] = None,
    motor_efficiency: Annotated[
        float | None, typer.Option(metavar="SHARE", help="With any drive's. Left out: the station's.")
    ] = None,
    rpm: Annotated[float | None, typer.Option(metavar="N", help="Bring the readings to this speed.")] = None,
    degree: Annotated[
        int | None, typer.Option(metavar="1-4", help="Of the polynomials. Left out: as the readings ask.")
    ] = None,
    write_curve: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write one pump's curve.")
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
    """Turn gauge readings into a pump's curve, beside the catalogue's."""
    from planner.station.examples import example_station
    from planner.station.file import station_text
    from planner.station.tables.writing import table_file
    from planner.studies.measured import SAMPLE_STATION, Measured
    from planner.studies.pump_test import result
    from planner.studies.pump_test.document import pump_test_document, pump_test_json
    from planner.studies.pump_test.readings import SAMPLE_PUMP, SAMPLE_RIG, read_readings, sample_readings
    from planner.studies.pump_test.updating import station_curve, with_tested_curve

    given = {"gauge_height_m": gauge_height, "suction_mm": suction_mm, "discharge_mm": discharge_mm}
    given |= {"motor_efficiency": motor_efficiency, "rpm": rpm, "degree": degree}
    rig = _rig(given, series, parallel, {} if readings else SAMPLE_RIG)
    described = open_station(station) if station else None
    if readings is None and station is None:
        described, pump = example_station(SAMPLE_STATION), pump or SAMPLE_PUMP
    if described is None and (pump or write_station):
        raise InputError(msg("test.station", "--pump and --write-station need --station."))
    source = source_from_flags(readings, sheet, column, unit, value) if readings else sample_readings()
    check_output(write_curve, ".csv", overwrite=overwrite)
    check_output(write_station, ".toml", overwrite=overwrite)
    measured = Measured(*read_readings(source), is_sample=readings is None)
    test = result.pump_test(measured.frame, rig, _tested_pump(described, pump), measured.reading.place)
    files, changes = dict[Path, bytes | str](), list[Message]()
    if write_curve:
        files[write_curve] = table_file(station_curve(test))
    if write_station and described:
        updated, changes = with_tested_curve(described, test)
        files[write_station] = station_text(updated)
    deliver(
        lambda: pump_test_document(described, measured, test, lang != "en", changes),
        pump_test_json(measured, test, changes),
        as_json,
        out,
        files,
    )


def _rig(given: dict[str, Any], series: int | None, parallel: int | None, usual: dict[str, Any]) -> "PumpRig":
    from planner.studies.pump_test.readings import PumpRig

    if series is not None and parallel is not None:
        raise InputError(msg("test.both", "Give --series or --parallel, and not both."))
    arrangement, count = ("series", series) if series is not None else ("parallel", parallel)
    if count not in (None, 1):
        given = given | {"arrangement": arrangement, "pumps": count}
    try:
        return PumpRig.checked(usual | {key: value for key, value in given.items() if value is not None})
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

"""pumpplan report and pumpplan export"""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.schedule import Gap, TimeLimit, progress_bar
from planner.commands.terminal import print_json, say, tell, warn
from planner.text.messages import InputError, Message, _, msg

if TYPE_CHECKING:
    from planner.operation.hourly import Schedule
    from planner.station.station import Station

Out = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]


def report(
    out: Out,
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Write the calculation note (FILE.html) or the Excel workbook (FILE.xlsx)."""
    ending = _ending(out, (".html", ".htm", ".xlsx"))

    from planner.studies.report.document import station_note
    from planner.studies.report.findings import gather
    from planner.studies.report.workbook import station_workbook

    station = open_station(file)
    _keep_inputs(file, out)
    found = gather(station, lambda: _schedule(station, gap, time_limit))
    content = station_workbook(found) if ending == ".xlsx" else station_note(station, findings=found)
    _write(out, content, found.warnings, as_json)


def export(
    out: Out,
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Write the station and its hourly schedule for EPANET (FILE.inp)."""
    _ending(out, (".inp",))

    from planner.exchange.epanet import epanet_text
    from planner.studies.schedule.example import canal_with_buffer

    if file is None:
        station, notice = canal_with_buffer()
        tell(notice)
    else:
        station = open_station(file)
    _keep_inputs(file, out)
    found = _schedule(station, gap, time_limit)
    _write(out, epanet_text(station, found), found.warnings, as_json)


def _schedule(station: "Station", gap: float | None, time_limit: float) -> "Schedule":
    from planner.operation.hourly import schedule

    with progress_bar() as progress:
        return schedule(station, gap=gap, time_limit=time_limit, progress=progress)


def _ending(out: Path, known: tuple[str, ...]) -> str:
    """Checked before the work, which may take a minute."""
    if (ending := out.suffix.lower()) not in known:
        fault = msg("report.ending", "the file's name must end in one of: {endings}.", endings=known)
        raise InputError(fault.at(str(out)))
    if not os.path.isdir(out.parent):  # noqa: PTH112  Path.is_dir raises on a name that is too long.
        raise InputError(msg("report.folder", "its folder does not exist.").at(str(out)))
    return ending


def _keep_inputs(file: Path | None, out: Path) -> None:
    from planner.disk import read_bytes
    from planner.station.toml_input import parse_toml

    if file is None:
        return
    names = _texts(parse_toml(read_bytes(file), str(file)))
    for path in (file, *(file.parent / name.replace("\\", "/") for name in names)):
        try:
            taken = path.samefile(out)
        except (OSError, ValueError):  # Most texts name no file.
            continue
        if taken:
            fault = msg("report.input", "the station is read from this file. Choose another name.")
            raise InputError(fault.at(str(out)))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _write(out: Path, content: bytes | str, warnings: Sequence[Message], as_json: bool) -> None:
    from planner.disk import write_atomically

    write_atomically(out, content)
    if as_json:
        print_json({"file": str(out), "warnings": warnings})
    else:
        say(_("Wrote {file}.", file=out))
    warn(warnings)

"""The stations of a folder, each with its ledger: the one that the app keeps, or a table beside its file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from planner.disk import read_bytes
from planner.saved.files import APP_FILES
from planner.saved.folder import StationFolder
from planner.saved.ledger import LedgerCopy, carried_rows
from planner.station.file import parse_station
from planner.station.station import Station
from planner.studies.district.ledgers import FiledStation, district_of
from planner.studies.district.records import District
from planner.studies.ledger.table import read_rows
from planner.tables import TableSource
from planner.tables.source import TABLE_ENDINGS
from planner.text.messages import InputError, msg
from planner.text.readings import noting_readings

_LEDGER_WORD = r"(?:actuals?|ledger|факт|учет|учёт|журнал|fakt|hisob|jurnal|amalda)"
_ENDING = re.compile(rf"(?:[ ._-]+(?:{_LEDGER_WORD}|20\d\d))*")
_ALONE = re.compile(rf"{_LEDGER_WORD}(?:[ ._-]+20\d\d)?")

_Progress = Callable[[float], object]


def folder_district(root: Path, progress: _Progress = lambda share: None) -> District:
    """The app's folder, or a plain one. Each station of a plain one may also have a folder of its own inside it."""
    if (root / APP_FILES).is_dir():
        found = kept_district(StationFolder(root), progress)
    else:
        with noting_readings():
            found = district_of(_plain(root, progress))
    if not (found.stations or found.doubtful):
        raise InputError(msg("district.empty", "this folder holds no station file.").at(str(root)))
    return found


def kept_district(folder: StationFolder, progress: _Progress = lambda share: None) -> District:
    with noting_readings():
        return district_of(_kept(folder, progress))


def _kept(folder: StationFolder, progress: _Progress) -> Iterator[FiledStation]:
    listed, root = sorted(folder.stations(), key=lambda each: each.name), folder.files.root
    # No path in a classroom visitor's files is ever opened.
    beside = _files_in(root) if folder.is_owners else []
    for done, each in enumerate(listed):
        progress(done / len(listed))
        filed = FiledStation(each.name, file := each.file or "", id=each.id)
        try:
            content = folder.files.read(Path(file)) or b""
            station = parse_station(content, file, root if folder.is_owners else {})
            ledger = LedgerCopy(folder, each.id)
            if ledger.out_of_reach:
                raise InputError(*ledger.out_of_reach)
            filed = replace(
                filed, station=station, rows=ledger.rows, remarks=(ledger.damage,) if ledger.damaged else ()
            )
            yield filed if ledger.rows else _with_table(filed, station, content, beside)
        except InputError as error:
            yield replace(filed, fault=error.messages[0])


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError:
        return []


def _plain(root: Path, progress: _Progress) -> Iterator[FiledStation]:
    folders = [_files_in(root), *(_files_in(path) for path in _files_in(root) if path.is_dir())]
    files = [(path, beside) for beside in folders for path in beside if path.suffix.lower() == ".toml"]
    for done, (path, beside) in enumerate(files):
        progress(done / len(files))
        name = path.parent.name if path.parent != root and path.stem == "station" else path.stem
        filed = FiledStation(name, path.relative_to(root).as_posix())
        try:
            station = parse_station(content := read_bytes(path), filed.file, path.parent)
            filed = replace(filed, name=station.name or name, station=station, rows=carried_rows(content))
            yield _with_table(filed, station, content, beside)
        except InputError as error:
            yield replace(filed, fault=error.messages[0])


def _with_table(filed: FiledStation, station: Station, content: bytes, beside: list[Path]) -> FiledStation:
    """NAME.csv or NAME-actuals.csv; or actuals.csv, beside a folder's only station. Of several, the last by name."""
    stem, text = Path(filed.file).stem.casefold(), content.decode(errors="replace")
    alone = len(beside) < 100 and sum(path.name.lower().endswith(".toml") for path in beside) == 1
    tables = [
        path
        for path in beside
        if (alone or path.name.casefold().startswith(stem)) and path.suffix.lower()[1:] in TABLE_ENDINGS
        if _is_named_for(path.stem.casefold(), stem) or (alone and _ALONE.fullmatch(path.stem.casefold()))
        # The station's season or curve may be named for it too.
        if not re.search(rf"""["'/\\]{re.escape(path.name)}["']""", text)
    ]
    if not tables:
        return filed
    rows, reading = read_rows(station, TableSource.from_path(tables[-1]))
    remarks = reading.warnings
    if others := tuple(path.name for path in tables[:-1]):
        unread = msg(
            "district.tables",
            "{file} is read as its ledger, and not {others}.",
            file=tables[-1].name,
            others=others,
        )
        remarks = (unread, *remarks)
    return replace(filed, rows=rows, remarks=remarks)


def _is_named_for(table: str, station: str) -> bool:
    return table.startswith(station) and bool(_ENDING.fullmatch(table.removeprefix(station)))

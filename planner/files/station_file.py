"""Station files: TOML, with each table as a file name or as CSV text."""

import re
import tomllib
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from planner.files import tables
from planner.messages import InputError, Key, Message, key_text, label, msg
from planner.station.model import Model, Remarks, Table, model_under
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.station import FORMAT, Station
from planner.station.storage import Series

_FILE_KEY = re.compile(
    r'(\b(?:season|curve|series|levels|file)[ \t]*=[ \t]*)"([^"\n]{1,500}\.[A-Za-z]{3,4})"'
)


class _TableEntry(Model):
    """A table with directions for reading it."""

    file: str | None = None
    text: str | None = None
    sheet: str | None = None
    columns: dict[str, str] | None = None
    units: dict[str, str] | None = None


def load_station(path: str | PathLike[str]) -> Station:
    """Read a station file and its tables. An InputError lists every fault found."""
    file = Path(path)
    return parse_station(tables.read_bytes(file), str(file), file.parent)


def parse_station(content: bytes, name: str, beside: Path | Mapping[str, bytes]) -> Station:
    """`beside` is the folder that holds the tables, or the files uploaded with it: then no path is opened."""
    data = _toml(content, name)
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        fault = msg(
            "station.newer",
            "this file has format {version}, from a newer pumpplan. Update it.",
            version=version,
        )
        raise InputError(fault.at(name))
    reader = _TableReader(name, beside, data.get("year"))
    data = reader.filled(Station, data, ())
    try:
        station = Station.checked(data)
    except InputError as error:
        # A table that could not be read is reported once, and not again as missing.
        faults = [fault.at(name) for fault in error.messages if not reader.explains(fault)]
        raise InputError(*reader.faults, *faults) from None
    if station.season and (doubts := tables.scale_warnings(station)):
        remarks = Remarks(station.season.remarks.messages + doubts)
        return station.changed(season=station.season.changed(remarks=remarks))
    return station


def station_text(station: Station) -> str:
    """One self-contained station file."""
    import tomli_w

    return tomli_w.dumps({"format": FORMAT} | outline(station, tables.table_text), multiline_strings=True)


def outline(value: Any, table_as: Callable[[Any], Any] = lambda table: table) -> Any:
    """A model as plain dicts and lists under the file's keys, without its defaults."""
    if isinstance(value, Table):
        return table_as(value)
    if isinstance(value, Model):
        given = (
            (info.alias or name, getattr(value, name), info.get_default(call_default_factory=True))
            for name, info in type(value).model_fields.items()
        )
        return {
            key: outline(item, table_as)
            for key, item, default in given
            if item is not None and item != default
        }
    if isinstance(value, Mapping):
        return {key: outline(item, table_as) for key, item in value.items()}
    return [outline(item, table_as) for item in value] if isinstance(value, tuple) else value


def _toml(content: bytes, name: str) -> dict[str, Any]:
    try:
        text = tables.decode_text(content)
    except InputError as error:
        raise InputError(*(fault.at(name) for fault in error.messages)) from None
    # To TOML, the \t of "data\tables.csv" is a tab. No file name holds one, so it is a Windows path.
    text = _FILE_KEY.sub(_forward_slashes, re.sub(r"\r\n?", "\n", text))
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_fault(text, error).at(name)) from None
    if not data:
        raise InputError(msg("station.empty", "the station file is empty.").at(name))
    return data


def _forward_slashes(found: re.Match[str]) -> str:
    path = re.sub(r"\\u[0-9a-fA-F]{4}|\\\\|\\", lambda part: part[0] if len(part[0]) > 2 else "/", found[2])
    return f'{found[1]}"{path}"'


def _syntax_fault(text: str, error: Exception) -> Message:
    lines = text.split("\n")
    found = re.search(r"at line (\d+)", str(error))
    number = int(found[1]) if found else len(lines)
    line = lines[number - 1].strip()
    if re.search("[“”„«»‘’]", line):
        hint = label('Use straight quotes: ".')
    elif re.search(r"=\s*-?\d+,\d", line):
        hint = label("Write decimals with a point: 0.95.")
    elif "\\" in line:
        hint = label("Write / in place of a backslash, or put the text in single quotes.")
    elif re.search("overwrite|twice", str(error)):
        hint = label("This key or block is given twice.")
    else:
        hint = label('A station file is TOML: key = 1.5, key = "text", [block].')
    fault = msg("station.syntax", "cannot read «{line}». {hint}", line=line[:80], hint=hint)
    return fault.at(label("line {number}", number=number))


class _TableReader:
    """Puts the table itself in the place of each table key, and gathers the faults."""

    def __init__(self, name: str, beside: Path | Mapping[str, bytes], year: object) -> None:
        self.name, self.beside = name, beside
        self.year = year if isinstance(year, int) and 1900 <= year <= 2200 else None
        self.faults: list[Message] = []
        self.failed: list[Key] = []

    def explains(self, fault: Message) -> bool:
        return fault.key in self.failed

    def filled(self, model: type[Model], data: Any, key: Key) -> Any:
        if issubclass(model, Table):
            try:
                return self.table(model, self.source(data, key))
            except InputError as error:
                self.faults += error.messages
                self.failed.append(key)
                return False
        if isinstance(data, list):
            return [self.filled(model, item, (*key, index)) for index, item in enumerate(data)]
        if not isinstance(data, dict):
            return data
        return {
            name: self.filled(inner, value, (*key, name)) if (inner := model_under(model, name)) else value
            for name, value in data.items()
        }

    def table(self, model: type[Table], source: tables.TableSource) -> Table:
        if model is Season:
            return tables.read_season(source, self.year)[0]
        if model is Curve:
            return tables.read_curve(source)[0]
        return tables.read_series(source)[0] if model is Series else tables.read_levels(source)[0]

    def source(self, given: Any, key: Key) -> tables.TableSource:
        try:
            if isinstance(given, str):
                given = {"text" if "\n" in given else "file": given}
            entry = _TableEntry.checked(given) if isinstance(given, dict) else _TableEntry()
            if (entry.file is None) == (entry.text is None):
                raise InputError(
                    msg("station.table", "must be a file name in quotes, or CSV text in triple quotes.")
                )
            directions = (entry.sheet, entry.columns or {}, entry.units or {})
            if entry.text is not None:
                return tables.TableSource(f"{self.name}, {key_text(key)}", entry.text, *directions)
            file = (entry.file or "").replace("\\", "/")
            if isinstance(self.beside, Path):
                return tables.TableSource.from_path(self.beside / file, *directions)
            if (file := file.rpartition("/")[2]) not in self.beside:
                raise InputError(
                    msg("station.outside", 'upload "{file}" together with the station file.', file=file)
                )
            return tables.TableSource(file, self.beside[file], *directions)
        except InputError as error:
            raise InputError(*(fault.under(*key).at(self.name) for fault in error.messages)) from None

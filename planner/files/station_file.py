"""Station files: TOML, with each table as a file name or as CSV text."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from planner.files import tables
from planner.files.toml_input import Beside, parse_toml, table_source
from planner.messages import InputError, Key, Message, msg
from planner.station.model import Model, Remarks, Table, model_under
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.station import FORMAT, Station
from planner.station.storage import Series

TableReader = Callable[[tables.TableSource], tuple[Table, tables.Reading]]


def load_station(path: str | PathLike[str]) -> Station:
    """Read a station file and its tables. An InputError lists every fault found."""
    file = Path(path)
    return parse_station(tables.read_bytes(file), str(file), file.parent)


def parse_station(content: bytes, name: str, beside: Beside) -> Station:
    data = parse_toml(content, name)
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        fault = msg(
            "station.newer", "format {version} is from a newer pumpplan. Update pumpplan.", version=version
        )
        raise InputError(fault.at(name))
    unread: dict[Key, tuple[Message, ...]] = {}

    def filled(model: type[Model], given: Any, key: Key) -> Any:
        """With the table itself in the place of each table key."""
        if issubclass(model, Table):
            try:
                return reader_for(model, data.get("year"))[0](table_source(given, key, name, beside))[0]
            except InputError as error:
                unread[key] = error.messages
                return False
        if isinstance(given, list) and isinstance(key[-1], str):
            return [filled(model, item, (*key, index)) for index, item in enumerate(given)]
        if not isinstance(given, dict):
            return given
        return {
            part: filled(inner, value, (*key, part)) if (inner := model_under(model, part)) else value
            for part, value in given.items()
        }

    try:
        station = Station.checked(filled(Station, data, ()))
    except InputError as error:
        faults = (unread.get(fault.key, [fault.at(name)]) for fault in error.messages)
        raise InputError(*dict.fromkeys(fault for each in faults for fault in each)) from None
    if station.season and (doubts := tables.scale_warnings(station)):
        remarks = Remarks(station.season.remarks.messages + doubts)
        return station.changed(season=station.season.changed(remarks=remarks))
    return station


def reader_for(model: type[Table], year: object = None) -> tuple[TableReader, tables.TableSpec]:
    if model is Season:
        known = year if isinstance(year, int) and 1900 <= year <= 2200 else None
        return lambda source: tables.read_season(source, known), tables.SEASON
    if model is Curve:
        return tables.read_curve, tables.CURVE
    return (tables.read_series, tables.SERIES) if model is Series else (tables.read_levels, tables.LEVELS)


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

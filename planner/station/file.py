"""Station files: TOML, with each table as a file name or as CSV text."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from planner.disk import read_bytes
from planner.station.model import GivenTable, Model, model_under
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.series import Prices, Series
from planner.station.station import FORMAT, Station
from planner.station.tables.curve import read_curve
from planner.station.tables.levels import read_levels
from planner.station.tables.season import read_season
from planner.station.tables.series import read_prices, read_series
from planner.station.tables.writing import table_text
from planner.station.toml_input import Beside, parse_toml, table_source
from planner.tables import CURVE, LEVELS, PRICES, SEASON, SERIES, Reading, TableSource, TableSpec
from planner.text.messages import InputError, Key, Message, msg

StationTableReader = Callable[[TableSource], tuple[GivenTable, Reading]]


def load_station(path: str | PathLike[str]) -> Station:
    """Read a station file and its tables. An InputError lists every fault found."""
    file = Path(path)
    return parse_station(read_bytes(file), str(file), file.parent)


def parse_station(content: bytes, name: str, beside: Beside) -> Station:
    data = parse_toml(content, name)
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        fault = msg(
            "station.newer", "format {version} is from a newer pumpplan. Update pumpplan.", version=version
        )
        raise InputError(fault.at(name))
    if "lifts" in data:
        fault = msg("station.cascade", "this is a cascade's file, and one station's is needed here.")
        raise InputError(fault.at(name))
    unread: dict[Key, tuple[Message, ...]] = {}

    def filled(model: type[Model], given: Any, key: Key) -> Any:
        """With the table itself in the place of each table key."""
        if issubclass(model, GivenTable):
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
        return Station.checked(filled(Station, data, ()))
    except InputError as error:
        faults = (unread.get(fault.key, [fault.at(name)]) for fault in error.messages)
        raise InputError(*dict.fromkeys(fault for each in faults for fault in each)) from None


def reader_for(model: type[GivenTable], year: object = None) -> tuple[StationTableReader, TableSpec]:
    if model is Season:
        known = year if isinstance(year, int) and 1900 <= year <= 2200 else None
        return lambda source: read_season(source, known), SEASON
    if model is Curve:
        return read_curve, CURVE
    if model is Prices:
        return read_prices, PRICES
    return (read_series, SERIES) if model is Series else (read_levels, LEVELS)


def station_text(station: Station) -> str:
    """One self-contained station file."""
    import tomli_w

    return tomli_w.dumps({"format": FORMAT} | outline(station, table_text), multiline_strings=True)


def outline(value: Any, table_as: Callable[[Any], Any] = lambda table: table) -> Any:
    """A model as plain dicts and lists under the file's keys, without its defaults."""
    if isinstance(value, GivenTable):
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

"""Tables as we write them, so that they read back."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from typing import TYPE_CHECKING, Any

from planner.files.tables.headings import clean_unit
from planner.files.tables.kinds import CURVE, LEVELS, LOG, SEASON, SERIES
from planner.files.tables.season import CALENDAR_COLUMNS, read_season
from planner.files.tables.source import TableSource
from planner.files.tables.spec import ColumnSpec, TableSpec
from planner.files.tables.stamps import FIRST_DAY
from planner.files.tables.units import NO_UNIT
from planner.language import current_language
from planner.messages import InputError
from planner.station.pumps import Curve, CurvePoint
from planner.station.season import Season
from planner.station.storage import Levels, Series

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Sequence[Any]]
_HEIGHTS = ("upper_level_m", "lower_level_m", "geometric_head_m")
_TEMPLATES = {
    SEASON: ("period", "days", "flow_m3s", "upper_level_m", "lower_level_m"),
    LOG: (
        "time",
        "lower_level_m",
        "upper_level_m",
        *(f"{name}:{unit}" for unit in (1, 2) for name in ("flow_m3s", "power_kw", "frequency_hz")),
    ),
}


def table_text(table: Season | Curve | Series | Levels) -> str:
    """Clean CSV that reads back as an equal table."""
    columns: Columns
    if isinstance(table, Season):
        columns = _season_columns(table)
    elif isinstance(table, Curve):
        columns = _filled(
            {name: [getattr(point, name) for point in table.points] for name in CurvePoint.model_fields}
        )
    else:
        spec = SERIES if isinstance(table, Series) else LEVELS
        columns = {
            column.name: values for column in spec.columns if (values := getattr(table, column.name, None))
        }
    if isinstance(table, Series):
        columns["time"] = [_stamp(moment, table.dated) for moment in table.time]
    return _text(columns)


def _text(columns: Columns) -> str:
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def _season_columns(season: Season) -> Columns:
    """The calendar has columns of its own only where the periods' names do not give it back."""
    plain = _period_columns(season, calendar=False)
    with suppress(InputError):
        found, reading = read_season(TableSource("", _text(plain)))
        if found == season and not any(warning.code == "table.kept" for warning in reading.warnings):
            return plain
    return _period_columns(season, calendar=True)


def _filled(columns: Columns) -> Columns:
    return {name: values for name, values in columns.items() if any(value is not None for value in values)}


def _period_columns(season: Season, calendar: bool) -> Columns:
    fields = {"period": "name"} | {name: name for name in ("days", "flow_m3s", *_HEIGHTS)}
    fields |= CALENDAR_COLUMNS if calendar else {}
    columns: Columns = {
        name: [getattr(period, field) for period in season.periods] for name, field in fields.items()
    }
    columns["days"] = [int(days) if days.is_integer() else days for days in map(float, columns["days"])]
    kept = set(_filled(columns)) | ({"start_month"} if calendar else set())
    if "geometric_head_m" not in kept:
        kept |= {"upper_level_m", "lower_level_m"}
    if set(columns.get("start_day", ())) == {1}:
        kept.remove("start_day")
    return {name: values for name, values in columns.items() if name in kept}


def _stamp(moment: datetime, dated: bool) -> str:
    text = moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
    if dated:
        return text
    hours = (moment - datetime.combine(FIRST_DAY, time())).days * 24 + moment.hour
    return f"{hours:02d}{text[13:]}"


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    plain = re.fullmatch(r"\w(?:[\w :.-]*\w)?", value)
    return value if plain else '"{}"'.format(value.replace('"', '""'))


def header_of(column: ColumnSpec) -> str:
    """The column's title and unit, in the language in force."""
    unit = clean_unit(column)
    if unit is NO_UNIT or column.name == "days":
        return str(column.title)
    return f"{column.title}, {unit}"


def template(kind: TableSpec | str) -> str:
    """A blank table to fill in. Its separator is the one that Excel expects where the language is spoken."""
    spec = (
        kind
        if isinstance(kind, TableSpec)
        else {s.name: s for s in (SEASON, CURVE, SERIES, LEVELS, LOG)}[kind]
    )
    headers = []
    for name in _TEMPLATES.get(spec) or [column.name for column in spec.columns if not column.advanced]:
        column, tag = spec.column(name), name.partition(":")[2]
        if column.kind == "fraction":
            column = replace(column, unit="%")
        headers.append(f"{header_of(column)} ({tag})" if tag else header_of(column))
    return ("," if current_language() == "en" else ";").join(map(_cell, headers)) + "\n"


def season_frame(season: Season) -> "pd.DataFrame":
    """The season under headers in the language in force. Written to a sheet, it reads back."""
    import pandas as pd

    columns = _season_columns(season)
    return pd.DataFrame({header_of(SEASON.column(name)): values for name, values in columns.items()})

"""Tables as we write them, so that they read back."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time
from typing import Any

from planner.station.pumps import Curve, CurvePoint
from planner.station.season import RATIONING, Season
from planner.station.series import Timed
from planner.station.storage import Levels
from planner.station.tables.season import CALENDAR_COLUMNS, read_season
from planner.tables.blank import csv_cell, header_of
from planner.tables.excel_csv import excel_csv, to_digits
from planner.tables.kinds import LEVELS, LIFT, LOWER, SEASON, SERIES, UPPER
from planner.tables.source import TableSource
from planner.tables.stamps import FIRST_DAY
from planner.text.language import has_decimal_comma
from planner.text.messages import InputError
from planner.text.readings import noting_readings

NamedColumns = dict[str, Sequence[Any]]


def table_text(table: Season | Curve | Timed | Levels) -> str:
    """Clean CSV that reads back as an equal table."""
    return columns_text(_columns(table))


def table_file(table: Season | Curve | Timed | Levels) -> bytes:
    """For Excel, in the language in force. In English it is for scripts too, so it has no byte order mark."""
    columns: NamedColumns = {
        name: [to_digits(cell) if isinstance(cell, float) else cell for cell in cells]
        for name, cells in _columns(table).items()
    }
    return excel_csv(_rows(columns)) if has_decimal_comma() else columns_text(columns).encode()


def _columns(table: Season | Curve | Timed | Levels) -> NamedColumns:
    columns: NamedColumns
    if isinstance(table, Season):
        columns = _season_columns(table)
    elif isinstance(table, Curve):
        columns = _filled(
            {name: [getattr(point, name) for point in table.points] for name in CurvePoint.model_fields}
        )
    else:
        spec = SERIES if isinstance(table, Timed) else LEVELS
        columns = {
            column.name: values for column in spec.columns if (values := getattr(table, column.name, None))
        }
    if isinstance(table, Timed):
        columns["time"] = [_stamp(moment, table.dated) for moment in table.time]
        columns |= {"currency": [table.currency] * len(table.time)} if table.currency else {}
    return columns


def _rows(columns: NamedColumns) -> list[Sequence[Any]]:
    return [list(columns), *zip(*columns.values(), strict=True)]


def columns_text(columns: NamedColumns) -> str:
    return "".join(",".join(map(csv_cell, row)) + "\n" for row in _rows(columns))


def _season_columns(season: Season) -> NamedColumns:
    """The calendar has columns of its own only where the periods' names do not give it back."""
    plain = _period_columns(season, calendar=False)
    with suppress(InputError), noting_readings():
        found, reading = read_season(TableSource("", columns_text(plain)))
        if found == season and not any(warning.code == "table.kept" for warning in reading.warnings):
            return plain
    return _period_columns(season, calendar=True)


def _filled(columns: NamedColumns) -> NamedColumns:
    return {name: values for name, values in columns.items() if any(value is not None for value in values)}


def _period_columns(season: Season, calendar: bool) -> NamedColumns:
    fields = {"period": "name"} | {
        name: name for name in ("days", "flow_m3s", UPPER, LOWER, LIFT, *RATIONING)
    }
    fields |= CALENDAR_COLUMNS if calendar else {}
    columns: NamedColumns = {
        name: [getattr(period, field) for period in season.periods] for name, field in fields.items()
    }
    columns["days"] = [int(days) if days.is_integer() else days for days in map(float, columns["days"])]
    kept = set(_filled(columns)) | ({"start_month"} if calendar else set())
    if LIFT not in kept:
        kept |= {UPPER, LOWER}
    if set(columns.get("start_day", ())) == {1}:
        kept.remove("start_day")
    return {name: values for name, values in columns.items() if name in kept}


def _stamp(moment: datetime, dated: bool) -> str:
    text = moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
    if dated:
        return text
    hours = (moment - datetime.combine(FIRST_DAY, time())).days * 24 + moment.hour
    return f"{hours:02d}{text[13:]}"


def titled_columns(season: Season) -> NamedColumns:
    """The season under headers in the language in force. Written to a sheet, it reads back."""
    return {header_of(SEASON.column(name)): values for name, values in _season_columns(season).items()}

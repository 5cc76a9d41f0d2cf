"""A blank table to fill in, under headers that read back."""

import re
from dataclasses import replace

from planner.tables.excel_csv import separator
from planner.tables.headings import clean_unit
from planner.tables.kinds import KINDS, LOG, SEASON
from planner.tables.spec import ColumnSpec, TableSpec
from planner.tables.units import NO_UNIT

_TEMPLATES = {
    SEASON: ("period", "days", "flow_m3s", "upper_level_m", "lower_level_m"),
    LOG: (
        "time",
        "lower_level_m",
        "upper_level_m",
        *(f"{name}:{unit}" for unit in (1, 2) for name in ("flow_m3s", "power_kw", "frequency_hz")),
    ),
}


def csv_cell(value: object) -> str:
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
    spec = kind if isinstance(kind, TableSpec) else KINDS[kind]
    headers = []
    for name in _TEMPLATES.get(spec) or [column.name for column in spec.columns if not column.advanced]:
        column, tag = spec.column(name), name.partition(":")[2]
        if column.kind == "fraction":
            column = replace(column, unit="%")
        headers.append(f"{header_of(column)} ({tag})" if tag else header_of(column))
    return separator().join(map(csv_cell, headers)) + "\n"

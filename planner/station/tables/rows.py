"""A list of blocks as a table: a row for each block, and a column for each of its keys."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from planner.limits import MAX_ROWS
from planner.station.keys import KeySpec, unit_code
from planner.tables import ColumnSpec, Reading, TableSource, TableSpec, read_table
from planner.tables.spec import ColumnKind
from planner.text.messages import Message, msg

Blocks = list[dict[str, Any]]

_KINDS: dict[str, tuple[ColumnKind, str]] = {
    "m": ("length", "m"),
    "mm": ("length", "mm"),
    "m2": ("area", "m2"),
    "ms": ("velocity", "m/s"),
    "m3s": ("flow", "m3/s"),
    "ls": ("flow", "L/s"),
    "t_h": ("mass_flow", "t/h"),
    "l": ("volume", "L"),
    "s": ("duration", "s"),
    "c": ("temperature", "C"),
    "kw": ("power", "kW"),
    "pa": ("pressure", "Pa"),
}
"""What the table reader calls the unit that ends a key."""


@dataclass(frozen=True)
class Headers:
    """In a field's annotation: further headers of its column, beside its key and its title."""

    words: tuple[str, ...] = ()
    pressure: bool = False
    """Whether a head may also be given as a pressure."""


def table_spec(table: KeySpec) -> TableSpec:
    columns = tuple(map(column_spec, table.keys.values()))
    return TableSpec(table.name, table.title, columns, most_rows=table.max_length or MAX_ROWS)


def column_spec(column: KeySpec) -> ColumnSpec:
    kind, unit = _KINDS.get(unit_code(column.name), ("number", ""))
    headers = next(iter(column.annotated(Headers)), Headers())
    return ColumnSpec(
        column.name,
        column.title,
        "text" if column.kind is str else "head" if headers.pressure else kind,
        unit,
        required=column.required,
        blanks=not column.required,
        words=headers.words,
    )


def read_rows(source: TableSource, table: KeySpec) -> tuple[Blocks, Reading]:
    frame, reading = read_table(source, table_spec(table))
    # A change of units leaves a last digit: 207.00000000000003 mm.
    rounded = frame.map(lambda cell: float(f"{cell:.14g}") if isinstance(cell, float) else cell)
    others = (warning for warning in reading.warnings if warning.code != "table.unused")
    return filled_cells(rounded), replace(reading, warnings=(*others, *_unused(reading)))


def _unused(reading: Reading) -> Iterator[Message]:
    """Most columns are optional, so a misspelt one would change the answer unnoticed."""
    for column in reading.columns:
        if column.field is None and column.header not in ("", "№", "#"):
            warning = msg(
                "calc.column",
                'the column "{header}" was not used. If it should be, head it as in the example file.',
                header=column.header[:60],
            )
            yield warning.at(reading.origin)


def filled_cells(frame: pd.DataFrame) -> Blocks:
    """Each row without its blanks."""
    return [
        {str(key): cell for key, cell in row.items() if not pd.isna(cell) and cell != ""}
        for row in frame.to_dict("records")
    ]

"""A station's table as rows of cells that may be edited one by one, and back."""

import csv
import io
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from planner.station.file import reader_for
from planner.station.model import GivenTable, Remarks
from planner.station.pumps import Curve
from planner.station.tables.rows import Blocks
from planner.station.tables.writing import columns_text, table_text
from planner.station.typed import TYPED, Measure, is_unread, typed_fault
from planner.tables import ColumnSpec, TableSource
from planner.tables.grid import letter
from planner.tables.reading import COLUMN, ROW, called, row_place
from planner.text.messages import InputError, Message, label, refuse

T = TypeVar("T", bound=GivenTable)

# Writing a season reads it back as a check, and a form asks for its text at every change.
cached_table_text = lru_cache(maxsize=32)(table_text)


def table_rows(kind: type[GivenTable], table: Any) -> Blocks:
    """Numbers and texts under their clean headers, without the blanks. The table may be one kept as typed."""
    if table is None or is_unread(table):
        return [dict(row) for row in table[TYPED]] if table else []
    texts = {column.name for column in reader_for(kind)[1].columns if column.kind in ("text", "time")}
    return [
        {name: cell if name in texts else float(cell) for name, cell in row.items() if cell}
        for row in csv.DictReader(io.StringIO(cached_table_text(table), newline=""))
    ]


def rows_table(kind: type[GivenTable], rows: Blocks, name: str, year: object) -> GivenTable:
    """An InputError places each fault in the table `name`, as its grid shows it. So are the remarks placed."""
    read, spec = reader_for(kind, year)
    refuse(
        typed_fault(cell[TYPED])
        .at(column_title(kind, spec.column(column)))
        .at(_row_place(number, row))
        .at(name)
        for number, row in enumerate(rows, 1)
        for column, cell in row.items()
        if is_unread(cell)
    )
    used = [column for column in spec.columns if any(column.name in row for row in rows)]
    titles = {letter(index): column_title(kind, column) for index, column in enumerate(used)}
    text = columns_text({each.name: [row.get(each.name) for row in rows] for each in used})
    try:
        table: GivenTable = read(TableSource(name, text))[0]
    except InputError as error:
        raise InputError(*_as_in_grid(error.messages, titles)) from None
    return table.model_copy(update={"remarks": Remarks(_as_in_grid(table.remarks.messages, titles))})


def column_title(kind: type[GivenTable], column: ColumnSpec) -> Message:
    """In a grid, without its unit."""
    return label("Pump's flow") if (kind, column.name) == (Curve, "flow_m3s") else column.title


def _row_place(number: int, row: Mapping[str, Any]) -> Message:
    return called(row_place(number, across=False), row.get("period") or row.get("time") or "")


def _as_in_grid(part: Any, titles: Mapping[str, Message]) -> Any:
    """The reader counts the header as a row, and knows a column by a letter, which a grid does not show."""
    if isinstance(part, tuple):
        return tuple(_as_in_grid(each, titles) for each in part)
    if not isinstance(part, Message):
        return part
    named: Any = dict(part.values).get("name")
    if part.template == COLUMN.template:
        return titles.get(named, part)
    if part.template == ROW.template:
        return replace(part, values=(("name", max(named - 1, 1)),))
    return replace(part, values=_as_in_grid(part.values, titles), place=_as_in_grid(part.place, titles))


def with_remarks_of(corrected: T, before: GivenTable, settled: Collection[str]) -> T:
    """A correction answers only the remark that a unit was assumed, and only for its `settled` columns."""
    kept = (
        each
        for each in before.remarks.messages
        if not (each.code == "table.unit_assumed" and dict(each.values).get("field") in settled)
    )
    return corrected.model_copy(update={"remarks": Remarks(tuple(kept))})


def with_assumed_units(edited: GivenTable, before: object) -> GivenTable:
    """A change to a cell confirms no unit that was only assumed for the table."""
    earlier = before.remarks.messages if isinstance(before, GivenTable) else ()
    assumed = [each for each in earlier if each.code == "table.unit_assumed"]
    return edited.model_copy(update={"remarks": Remarks((*assumed, *edited.remarks.messages))})


def edited_rows(rows: Blocks, edits: Mapping[str, Any], measures: Mapping[str, Measure | None]) -> Blocks:
    """The rows after a grid's edits. A cell whose text is as it was shown keeps its value to the last digit.

    >>> edits = {"edited_rows": {0: {"a": "0.333333", "b": "0,28"}}, "added_rows": [{}], "deleted_rows": [1]}
    >>> edited_rows([{"a": 1 / 3}, {"a": 2}], edits, {"a": Measure(), "b": Measure()})
    [{'a': 0.3333333333333333, 'b': 0.28}]
    """

    def edited(row: Mapping[str, Any], cells: Mapping[str, Any]) -> dict[str, Any]:
        changed = dict(row)
        for name, measure in measures.items():
            if name in cells and (text := str(cells[name] or "")) != (measure or Measure()).text(
                row.get(name)
            ):
                changed[name] = measure.read(text) if measure else text.strip() or None
        return {name: cell for name, cell in changed.items() if cell is not None}

    kept = (
        edited(row, edits["edited_rows"].get(index, {}))
        for index, row in enumerate(rows)
        if index not in edits["deleted_rows"]
    )
    return [row for row in (*kept, *(edited({}, cells) for cells in edits["added_rows"])) if row]


def with_blocks_spread(edits: Mapping[str, Any], count: int, columns: Sequence[str]) -> dict[str, Any]:
    """A spreadsheet's block that was pasted into an open cell goes into the cells beside and below it.

    >>> edits = {"edited_rows": {0: {"b": "1\\n2"}}, "added_rows": [], "deleted_rows": []}
    >>> with_blocks_spread(edits, 1, ["a", "b"])
    {'edited_rows': {0: {'b': '1'}}, 'added_rows': [{'b': '2'}], 'deleted_rows': []}
    """
    rows = {
        index: dict(cells)
        for index, cells in (*edits["edited_rows"].items(), *enumerate(edits["added_rows"], count))
    }
    for index, name, text in [(index, *cell) for index, cells in rows.items() for cell in cells.items()]:
        if isinstance(text, str) and name in columns and re.search(r"\S[\t\r\n]+\S", text):
            for row, line in enumerate(text.strip("\r\n").splitlines(), index):
                rows.setdefault(row, {}).update(
                    zip(columns[columns.index(name) :], line.split("\t"), strict=False)
                )
    return dict(edits) | {
        "edited_rows": {index: cells for index, cells in rows.items() if index < count},
        "added_rows": [rows[index] for index in sorted(rows) if index >= count],
    }

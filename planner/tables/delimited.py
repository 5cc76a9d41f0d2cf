"""Text to cells: CSV, TSV, and what is pasted from a spreadsheet or a document."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from planner.limits import MAX_ROWS
from planner.tables.grid import MAX_CELLS, MAX_COLUMNS, Grid, Row, too_many_cells, too_many_rows
from planner.tables.numerals import numeral
from planner.text.messages import InputError, msg

SPARE_ROWS = 200
"""For titles, totals and notes, beyond a kind's own limit."""
_GAP = "  "
"""Stands for any run of spaces between aligned columns."""
_WEIGHTS = {"\t": 16, ";": 16, "|": 16, ",": 4, _GAP: 1.5, " ": 1}
_EXCEL_COLUMNS = 16_384
_SAMPLE = 100_000
_DECLARED = re.compile(r'\s*"?sep=(.)"?[^\w\r\n]*(?:\r\n?|\n)', re.IGNORECASE)
_RULE = " \t\r\n\N{NO-BREAK SPACE}\x1a-=+:`"


def split_text(text: str, most_rows: int) -> Grid:
    lines = max(text.count("\n"), text.count("\r")) + (not text.endswith(("\n", "\r")))
    if lines > MAX_ROWS + 1:
        raise InputError(too_many_rows(MAX_ROWS))
    text = text.lstrip("\N{BYTE ORDER MARK}")
    if declared := _DECLARED.match(text[:100]):
        # Excel hides this line, so the rows are counted without it.
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] not in '"\r' else _separator(text[:_SAMPLE])
    if text.count(separator) > MAX_CELLS:
        raise InputError(too_many_cells())
    try:
        return _split(text, separator, most_rows, strict=True)
    except csv.Error:
        pass
    try:
        return _split(text, separator, most_rows, strict=False)
    except csv.Error:
        raise InputError(
            msg("table.not_table", "this is not a table. Give a CSV file or a workbook.")
        ) from None


def _split(text: str, separator: str, most_rows: int, strict: bool) -> Grid:
    rows: list[Row] = []
    indices: list[int] = []
    index, row = -1, list[str]()
    try:
        for index, row in enumerate(_records(text, separator, strict)):
            if row and (row[0].strip(_RULE) or "".join(row).strip(_RULE)):
                # The garbage collector soon stops looking into a tuple of strings, but keeps at a list.
                rows.append(tuple(row))
                indices.append(index)
                if len(rows) > most_rows + SPARE_ROWS:
                    raise InputError(too_many_rows(most_rows))
                if len(row) > MAX_COLUMNS and len(rows) > SPARE_ROWS and any(row[MAX_COLUMNS:]):
                    raise InputError(too_many_cells())
    except csv.Error as error:
        if "end of data" in str(error):
            raise _open_quote(index + 2) from None
        raise
    if not strict and row and row[-1].count("\n") > 1:
        raise _open_quote(index + 1)
    return Grid(rows, indices, separator=separator)


def _open_quote(row: int) -> InputError:
    return InputError(msg("table.quote", "a quotation mark in row {row} is never closed.", row=row))


def _records(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    # Decoded line by line, since a StringIO would take four bytes for each letter.
    encoded = io.BytesIO(text.encode("utf-8", "replace"))
    lines = map(partial(_bounded, separator), io.TextIOWrapper(encoded, encoding="utf-8", newline=""))
    if separator == _GAP:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _bounded(separator: str, line: str) -> str:
    if len(line) > _EXCEL_COLUMNS and line.count(separator) > _EXCEL_COLUMNS:
        raise InputError(too_many_cells())
    return line


def _separator(sample: str) -> str:
    """The one that sets the most numbers free. Commas and spaces also stand within numbers, so they count less."""
    yields = {separator: _yield(sample, separator) for separator in _WEIGHTS}
    best = max(yields, key=lambda separator: yields[separator] * _WEIGHTS[separator])
    return best if yields[best] else max("\t;|,", key=sample.count)


def _yield(sample: str, separator: str) -> int:
    """How many numbers the separator parts from other cells."""
    count = 0
    with suppress(csv.Error, InputError):
        for row in islice(_records(sample, separator), 100):
            cells = [cell for cell in row if cell.strip()][:30]
            count += sum(_is_figure(cell) for cell in cells) if len(cells) > 1 else 0
    return count


def _is_figure(cell: str) -> bool:
    found = numeral(cell)
    return found is not None and not re.search(r"[,;|\t]|\s\d", found.suffix) and not cell.endswith(",")

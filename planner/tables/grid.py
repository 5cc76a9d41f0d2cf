"""A sheet's cells, before anything is known of what they mean."""

import re
import unicodedata
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from string import ascii_uppercase

from planner.text.messages import Digits, Message, msg

Cell = str | float
"""A workbook's numbers are floats. Everything else is text, and dates are ISO text."""
Row = Sequence[Cell]
Merge = tuple[tuple[int, int], tuple[int, int]]

MAX_CELLS = 20_000_000
MAX_COLUMNS = 2_000
UNCALCULATED = "=?"
"""Stands for a formula that has no stored result."""
_NO_VALUE = ("#N/A", "#Н/Д", "#NV")
_ERROR = re.compile(r"#[A-ZА-ЯЁ_/0]{2,14}[!?]|#{3,}|(?:Err|Ошибка):\d{3}|=[\w$(?].*|" + "|".join(_NO_VALUE))


def letter(index: int) -> str:
    """
    >>> letter(0), letter(27)
    ('A', 'AB')
    """
    return (letter(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


def column_index(name: str) -> int:
    """
    >>> column_index("AB")
    27
    """
    return (column_index(name[:-1]) + 1) * 26 + ord(name[-1]) - ord("A") if name else -1


def is_error(cell: Cell) -> bool:
    """Whether a spreadsheet failed to work the cell out.

    >>> [is_error(cell) for cell in ("#REF!", "#ДЕЛ/0!", "=B2*2", "#1", "# note")]
    [True, True, True, False, False]
    """
    return (
        isinstance(cell, str)
        and cell.startswith(("#", "=", "E", "О"))
        and bool(_ERROR.fullmatch(cell.strip()))
    )


def has_no_value(cell: Cell) -> bool:
    """The one error that a spreadsheet also writes on purpose."""
    return cell in _NO_VALUE


def carried(texts: Sequence[str]) -> list[str]:
    """A merged cell's text, for each row that it spans."""
    last = ""
    return [last := text or last for text in texts]


def text_of(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFC", cell).split()) if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """For a message: text as it was written, and a number in the language in which it is read."""
    return text_of(cell)[:40] if isinstance(cell, str) else Digits(text_of(cell))


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> dict[int, Cell]:
    return {column: cell for column, cell in enumerate(row) if not isinstance(cell, str) or cell.strip()}


def too_many_rows(most: int) -> Message:
    return msg("table.rows", "the table has more rows than the limit of {most:,}.", most=most)


def too_many_cells() -> Message:
    return msg(
        "table.cells",
        "the table is beyond the limits of {columns:,} columns and {cells:,} cells.",
        columns=MAX_COLUMNS,
        cells=MAX_CELLS,
    )


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    """Without the blank ones. They may differ in length."""
    indices: list[int]
    """Where each of them stands in the sheet, from 0."""
    sheet: str | None = None
    separator: str = ""
    merges: Sequence[Merge] = ()
    across: bool = False
    """Whether it is turned, so that its rows are the sheet's columns."""
    hidden_rows: Set[int] = frozenset()
    hidden_columns: Set[int] = frozenset()
    """Where they stand in the sheet, from 0."""
    warnings: tuple[Message, ...] = ()
    """Of how the cells were got from the file."""

    def turned(self) -> "Grid":
        columns: dict[int, list[Cell]] = {}
        for index, row in zip(self.indices, self.rows, strict=True):
            for column, cell in filled(row).items():
                cells = columns.setdefault(column, [])
                cells += [""] * (index - len(cells)) + [cell]
        indices = sorted(columns)
        merges = [((left, top), (right, bottom)) for (top, left), (bottom, right) in self.merges]
        turned = replace(
            self, rows=[columns[i] for i in indices], indices=indices, merges=merges, across=True
        )
        return replace(turned, hidden_rows=self.hidden_columns, hidden_columns=self.hidden_rows)

    def with_cells(self, cells: Mapping[tuple[int, int], Cell]) -> "Grid":
        """By their rows and columns in the sheet."""
        if not cells:
            return self
        rows = dict(zip(self.indices, self.rows, strict=True))
        for (index, column), cell in cells.items():
            if column < MAX_COLUMNS:
                row = rows.get(index, ())
                rows[index] = (*row[:column], *[""] * (column - len(row)), cell, *row[column + 1 :])
        return replace(self, rows=[rows[index] for index in sorted(rows)], indices=sorted(rows))

    def row_name(self, row: int) -> str:
        return letter(self.indices[row]) if self.across else str(self.indices[row] + 1)

    def column_name(self, column: int) -> str:
        return str(column + 1) if self.across else letter(column)

    def address(self, row: int, column: int) -> str:
        """Such as "E8"."""
        names = self.row_name(row), self.column_name(column)
        return "".join(names if self.across else reversed(names))

    def corrected(self, corrections: Mapping[str, Cell]) -> "Grid":
        if not corrections:
            return self
        rows, places = list(self.rows), {str(index + 1): row for row, index in enumerate(self.indices)}
        for address, value in corrections.items():
            number = address.lstrip(ascii_uppercase)
            if (row := places.get(number)) is not None:
                rows[row] = [
                    value if letter(i) + number == address else old for i, old in enumerate(rows[row])
                ]
        return replace(self, rows=rows)

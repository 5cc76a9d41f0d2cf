"""A sheet's cells, before anything is known of what they mean."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from planner.text.messages import Digits, Message, msg

Cell = str | float
"""A workbook's numbers are floats. Everything else is text, and dates are ISO text."""
Row = Sequence[Cell]
Merge = tuple[tuple[int, int], tuple[int, int]]

MAX_CELLS = 20_000_000
MAX_COLUMNS = 2_000


def letter(index: int) -> str:
    """
    >>> letter(0), letter(27)
    ('A', 'AB')
    """
    return (letter(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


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

    def turned(self) -> "Grid":
        columns: dict[int, list[Cell]] = {}
        for index, row in zip(self.indices, self.rows, strict=True):
            for column, cell in filled(row).items():
                cells = columns.setdefault(column, [])
                cells += [""] * (index - len(cells)) + [cell]
        indices = sorted(columns)
        merges = [((left, top), (right, bottom)) for (top, left), (bottom, right) in self.merges]
        return replace(self, rows=[columns[i] for i in indices], indices=indices, merges=merges, across=True)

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

"""The size of type at which a document of tables and paragraphs fills one A4 page, and no more.

A note runs no script, so the browser cannot be asked: the lines are counted here, on the safe side.
"""

from math import ceil

from planner.documents.blocks import Block, Document, Remark, Warnings
from planner.documents.table import Table

READABLE_SIZE = 8
"""Points. A document that cannot fit is printed in this size, on more pages."""
UNBROKEN_LETTERS = 20
"""A cell whose lines are all this short is broken nowhere else, so that a range of dates stays whole."""
_WIDTH, _HEIGHT = 538, 770
"""Points, within margins of 10 mm."""
_SIZES = (12, 11, 10, 9, 8.5, 8, 7.5, 7, 6.5, 6, 5.5, 5)
_LETTER, _LINE, _PADDING = 0.54, 1.2, 0.35
"""In ems: a letter's mean width, a line's height, and what a row adds above and below."""
_TITLE_LINES = 7
"""With the subtitle, and the room to sign."""


def type_size(document: Document) -> float | None:
    """Points. None if even the smallest is too large."""
    blocks = document.flow()
    for size in _SIZES:
        letters = _WIDTH / size / _LETTER
        if any(_least_width(block) > letters for block in blocks if isinstance(block, Table)):
            continue
        if (_TITLE_LINES + sum(_lines(block, letters) for block in blocks)) * _LINE * size <= _HEIGHT:
            return size
    return None


def is_unbroken(cell: str) -> bool:
    return max(map(len, cell.split("\n"))) <= UNBROKEN_LETTERS


def _least_width(table: Table) -> float:
    """In letters. Neither the first column nor a figure is broken, and what does not fit is cut off."""

    def letters(cell: str, place: int) -> int:
        is_whole = not place or is_unbroken(cell)
        return max(map(len, cell.split("\n") if is_whole else cell.split()), default=0)

    columns = zip(table.headers, *table.texts(), strict=True)
    return sum(
        2 + max(letters(cell, place) for cell in ("", *header.split(), *cells))
        for place, (header, *cells) in enumerate(columns)
    )


def _lines(block: Block, letters: float) -> float:
    match block:
        case Table():
            return _table_lines(block, letters)
        case Warnings():
            return 1 + sum(ceil(1.15 * len(str(each)) / letters) for each in block.messages)
        case Remark():
            return ceil(len(str(block.text)) / letters) + 0.4
    return ceil(len(str(block)) / letters) + 0.4


def _table_lines(table: Table, letters: float) -> float:
    """As a browser lays a table out: each column gets its longest word, and a share of the rest by its longest cell."""
    rows = [[cell.split("\n") for cell in row] for row in (table.headers, *table.texts())]
    columns = [[line for cell in column for line in cell] for column in zip(*rows, strict=True)]
    least = [max(len(word) for line in column for word in line.split(" ")) for column in columns]
    for cells in table.texts():
        whole = (max(map(len, cell.split("\n"))) * is_unbroken(cell) for cell in cells)
        least = list(map(max, least, whole))
    wanted = [max(map(len, column)) - word for column, word in zip(columns, least, strict=True)]
    share = min(max(letters - sum(least) - 2 * len(columns), 0) / max(sum(wanted), 1), 1)
    widths = [max(word + share * more, 1) for word, more in zip(least, wanted, strict=True)]

    def height(row: list[list[str]]) -> int:
        return max(
            sum(ceil(len(line) / width) for line in cell) for cell, width in zip(row, widths, strict=True)
        )

    return sum(_PADDING / _LINE + height(row) for row in rows)

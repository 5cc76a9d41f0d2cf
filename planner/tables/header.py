"""Finding a table's header: under any titles, over any number of rows, down or across."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from planner.tables.dates import read_span
from planner.tables.grid import (
    MAX_COLUMNS,
    Cell,
    Grid,
    Row,
    cell_at,
    filled,
    is_error,
    text_of,
    too_many_cells,
)
from planner.tables.headings import Fit, best_match, is_unit
from planner.tables.numerals import is_blank, rough
from planner.tables.spec import TableSpec
from planner.tables.stamps import is_stamp, is_whole_stamp
from planner.tables.vocabulary import tokens
from planner.text.messages import InputError, Message

_SEARCHED_ROWS = 100
_SEARCHED_ACROSS = 8
_SEARCHED_COLUMNS = 60
_TURNED_ROWS = 200
"""A sheet with more rows than this does not run across."""
_MOST_ROWS = 5


@dataclass(frozen=True)
class Header:
    grid: Grid
    rows: range
    """Empty where the figures have no header."""
    parts: list[tuple[str, ...]]
    """Each column's cells from the top down, with those of the groups that span it."""
    numbering: int | None = None
    """The row that only numbers the columns."""
    guessed: bool = False
    """Whether the table has no header, and `parts` are our own names for its columns."""
    pivoted: bool = False
    """Whether the file has a row for each tag, and the grid a column for each."""

    @property
    def body_start(self) -> int:
        return self.rows.stop if self.numbering is None else self.numbering + 1

    def text(self, column: int) -> str:
        return " / ".join(self.parts[column])

    def words(self, column: int) -> tuple[str, ...]:
        """The tokens of a column's header."""
        return tokens(self.text(column)[:200])

    def sample(self, column: int) -> list[Cell]:
        """The column's first filled cells."""
        rows = self.grid.rows
        start = self.body_start
        cells = (cell_at(rows[row], column) for row in range(start, min(len(rows), start + 60)))
        return [cell for cell in cells if not is_blank(cell)]

    def is_empty(self, column: int) -> bool:
        rows = self.grid.rows
        return all(is_blank(cell_at(rows[row], column)) for row in range(self.body_start, len(rows)))


def pivoted_header(
    grid: Grid, rows: list[Row], indices: list[int], warnings: Sequence[Message] = ()
) -> Header:
    """Of a table that is made from a grid's cells in another shape. Its first row has the headers."""
    made = Grid(
        rows,
        indices,
        grid.sheet,
        grid.separator.replace(",", "\t"),
        hidden_rows=grid.hidden_rows,
        warnings=(*grid.warnings, *warnings),
    )
    return Header(made, range(1), [(str(head),) for head in rows[0]], pivoted=True)


def find_header(grid: Grid, spec: TableSpec, named: Collection[str], may_run_across: bool = True) -> Header:
    """`named` are header texts that the user has given, in lower case."""
    header = _header(grid, spec, named, _SEARCHED_ROWS)
    timed_rows = spec.in_time_order and all(
        any(is_stamp(text_of(cell)) for cell in row[:3]) for row in grid.rows[-3:]
    )
    if (
        may_run_across
        and not timed_rows
        and 1 < len(grid.rows) <= _TURNED_ROWS
        and grid.indices[-1] < MAX_COLUMNS
    ):
        across = _header(grid.turned(), spec, named, _SEARCHED_ACROSS)
        header = max(
            header, across, key=lambda one: _score(one.parts, spec, named) + _runs_by_month(one.grid)
        )
    if len(header.parts) > MAX_COLUMNS:
        raise InputError(too_many_cells())
    return header


def _header(grid: Grid, spec: TableSpec, named: Collection[str], depth: int) -> Header:
    anchor = _anchor(grid, spec, named, depth)
    if anchor is None:
        anchor = _last_row_of_words(grid)
    first, last = _extent(grid, anchor, spec) if anchor is not None else (0, -1)
    rows = range(first, last + 1)
    width = max(max(filled(row), default=0) + 1 for row in grid.rows[first : last + 20])
    width = min(width, MAX_COLUMNS + 1)
    numbering = last + 1 if rows and _numbers_the_columns(grid, last + 1) else None
    return Header(grid, rows, _parts([grid.rows[row] for row in rows], width), numbering)


def _figures(row: Row) -> int:
    return sum(rough(cell) is not None for cell in row[:MAX_COLUMNS])


def _score(headers: list[tuple[str, ...]], spec: TableSpec, named: Collection[str]) -> int:
    """How surely these headers name the table's columns. Among months, "V" is May and no volume."""
    headers = [parts for parts in headers if parts][:_SEARCHED_COLUMNS]
    if len(undated := [parts for parts in headers if not read_span(parts[-1])]) < len(headers) - 1:
        headers = undated
    matches = [match for parts in headers if (match := best_match(parts, spec))]
    fits = {match.column.name: match.fit for match in sorted(matches, key=lambda match: match.fit)}
    return sum(fits.values()) + Fit.CHOSEN * sum(parts[-1].casefold() in named for parts in headers)


def _anchor(grid: Grid, spec: TableSpec, named: Collection[str], depth: int) -> int | None:
    """The row that names the most columns."""
    best, anchor = 0, None
    for index, row in enumerate(grid.rows[:depth]):
        cells = list(filled(row[:MAX_COLUMNS]).values())[:_SEARCHED_COLUMNS]
        words: list[tuple[str, ...]] = [(text_of(cell),) for cell in cells if rough(cell) is None]
        # A historian's row whose value is a word looks like a header, but for its time.
        is_reading = any(is_whole_stamp(text) for (text,) in words[:3])
        score = _score(words, spec, named) if 2 * len(words) > len(cells) and not is_reading else 0
        if score > best and (len(words) > 1 or score >= Fit.FULL):
            best, anchor = score, index
    return anchor


def _runs_by_month(grid: Grid) -> bool:
    """Whether one of the first columns lists months. It decides where the headers are unknown."""
    for column in range(4):
        spans = (read_span(text_of(cell_at(row, column))) for row in grid.rows[:12])
        if sum(span is not None and not span.doubtful for span in spans) >= 3:
            return True
    return False


def _last_row_of_words(grid: Grid) -> int | None:
    rows = grid.rows[:_SEARCHED_ROWS]
    body = next((index for index, row in enumerate(rows) if 2 * _figures(row) >= len(filled(row)) > 1), 1)
    return next((index for index in reversed(range(body)) if len(filled(rows[index])) > 1), None)


def _extent(grid: Grid, anchor: int, spec: TableSpec) -> tuple[int, int]:
    first = last = anchor
    while last - first + 1 < _MOST_ROWS and last + 1 < len(grid.rows) and _goes_on(grid, last + 1, spec):
        last += 1
    while first and last - first + 1 < _MOST_ROWS and _is_group_row(grid, first - 1):
        first -= 1
    return first, last


def _goes_on(grid: Grid, row: int, spec: TableSpec) -> bool:
    """Whether a row under a header row is one too: of units, of symbols, or of a group's members."""
    above, cells = filled(grid.rows[row - 1]), filled(grid.rows[row])
    texts = [text_of(cell) for cell in cells.values()]
    if any(map(is_error, texts)) or (min(cells) == min(above) and is_stamp(texts[0])):
        return False
    figures = [
        text for text in texts if rough(text) is not None and not (text[:5] == "1000 " and is_unit(text))
    ]
    if min(cells) > min(above) and set(cells) - set(above):
        # Under a group stand its members, which may be the units' numbers.
        numbered = all(len(text) <= 3 for text in figures) and len(figures) > 1 and figures[0] in ("1", "1.1")
        if not figures or numbered:
            return True
    if figures or len(cells) < 2 <= min(len(above), 2 * (min(cells) == min(above))):
        return False
    return any(is_unit(text) or best_match((text,), spec) for text in texts[min(cells) == min(above) :])


def _is_group_row(grid: Grid, row: int) -> bool:
    cells, below = filled(grid.rows[row]), filled(grid.rows[row + 1])
    first = text_of(cells[min(cells)])
    is_title = len(cells) == 1 and min(cells) <= min(below) and min(below) <= min(filled(grid.rows[-1]))
    is_remark = first.startswith("#") or first.endswith(":")
    adjoins = grid.indices[row] + 1 == grid.indices[row + 1]
    return adjoins and not (is_title or is_remark or _figures(grid.rows[row]))


def _numbers_the_columns(grid: Grid, row: int) -> bool:
    if row + 1 >= len(grid.rows):
        return False
    cells = filled(grid.rows[row])
    # A printed table may say how a column follows from others: "6=4-5".
    counts = [text_of(cell).partition("=")[0].strip("() ") for cell in cells.values()]
    counts = counts[1:] if counts[0] in ("A", "А") else counts
    if len(counts) < 3 or counts != [str(count) for count in range(1, len(counts) + 1)]:
        return False
    # Under a script's headers, a short row that counts up may be the first of several numbered rows.
    scripted = any("_" in text_of(cell) for cell in grid.rows[row - 1])
    return len(counts) >= 4 + scripted or text_of(cell_at(grid.rows[row + 1], min(cells))) != "2"


def _parts(rows: list[Row], width: int) -> list[tuple[str, ...]]:
    """A group's cell is merged, so it spans the blank cells to its right that have members under them."""
    texts = [
        ["" if is_blank(cell) else text_of(cell) for cell in (cell_at(row, i) for i in range(width))]
        for row in rows
    ]
    parts: list[list[str]] = [[] for _column in range(width)]
    for level, row in enumerate(texts):
        group = ""
        for column, text in enumerate(row):
            has_members = any(lower[column] for lower in texts[level + 1 :])
            if text or not has_members or any(upper[column] for upper in texts[:level]):
                group = text if has_members else ""
            if (part := text or group) and part not in parts[column]:
                parts[column].append(part)
    return [tuple(column) for column in parts]

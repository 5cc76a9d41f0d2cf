"""Which rows under the header are data, and which are totals, headings and notes."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate
from statistics import fmean, median

from planner.tables.column_map import LITERAL, ColumnMap
from planner.tables.dates import read_span, read_ten_days, read_year
from planner.tables.grid import Row, cell_at, filled, is_error, text_of
from planner.tables.headings import best_match
from planner.tables.numerals import is_blank, rough
from planner.tables.stamps import is_stamp
from planner.tables.vocabulary import known, tokens
from planner.text.messages import Message, label

TITLE = label("a title")
NUMBERING = label("the columns' numbers")
TOTAL = label("a total")
STATISTIC = label("a mean or an extreme")
NOTE = label("a note")
HEADING = label("a heading")
HEADER_AGAIN = label("the header again")
OTHER_TABLE = label("part of another table")

_LONG, _EDGE = 500, 50
_NAMING = ("time", "period", "month", "ten_days", "start", "date")


@dataclass
class Body:
    rows: list[int] = field(default_factory=list)
    left_out: dict[int, Message] = field(default_factory=dict)
    unsure: list[int] = field(default_factory=list)
    """Rows left out that might have been meant as data."""
    kept_totals: list[int] = field(default_factory=list)
    """Rows called a total, which do not add up to one."""


RowSort = Callable[[ColumnMap], Body]
"""`sort_rows`, or a kind's own."""


def naming_columns(columns: ColumnMap) -> list[int]:
    """The columns that name the rows, the chief one first."""
    ranked = {
        index: _NAMING.index(m.column.like) for index, m in columns.found.items() if m.column.like in _NAMING
    }
    worded = [index for index, match in columns.found.items() if match.column.kind in ("text", "time")]
    return sorted(ranked, key=ranked.__getitem__) or sorted(worded)[:1]


def _look_like_data(cells: Row, columns: list[int]) -> bool:
    for column in columns:
        cell = cell_at(cells, column)
        if isinstance(cell, str) and not cell.lstrip(" -−")[:1].isdigit() and not is_stamp(cell):
            return False
    return True


def _is_dated(text: str) -> bool:
    return is_stamp(text) or read_span(text) is not None


class _Sorter:
    def __init__(self, columns: ColumnMap) -> None:
        self.header, self.grid = columns.header, columns.header.grid
        self.spec = columns.spec
        self.naming = naming_columns(columns)
        self.numeric = [i for i, match in columns.found.items() if match.column.kind not in ("text", "time")]
        self.compulsory = {i for i in self.numeric if not columns.found[i].column.blanks}
        self.days = next((i for i in self.numeric if columns.found[i].name == "days"), -1)
        self.body = Body()
        self.all = range(self.header.body_start, len(self.grid.rows))
        sample = [row for row in self.all[:60] if self.figures(row)]
        self.usual = median(len(self.figures(row)) for row in sample) if sample else 0
        self.dated = 2 * sum(self.is_dated(row) for row in sample) > len(sample)
        self.first = sample[0] if sample else self.all.start
        self.last = next((row for row in reversed(self.all) if self.is_whole(row)), self.all.start - 1)
        self.apart = False
        """Whether a blank row or a total lies between here and the last whole row."""

    def figures(self, row: int) -> dict[int, float]:
        cells = self.grid.rows[row]
        return {i: figure for i in self.numeric if (figure := rough(cell_at(cells, i))) is not None}

    def name(self, row: int) -> str:
        cells = (cell_at(self.grid.rows[row], index) for index in self.naming)
        return next((text_of(cell) for cell in cells if not is_blank(cell)), "")

    def is_dated(self, row: int) -> bool:
        texts = (text_of(cell_at(self.grid.rows[row], index)) for index in self.naming)
        return any(_is_dated(text) or read_ten_days(text) for text in texts if text)

    def is_whole(self, row: int) -> bool:
        return len(self.figures(row)) >= max(self.usual, 1) and not self.called(row)

    def called(self, row: int) -> Message | None:
        """What a row's first words say that it is."""
        cells = self.grid.rows[row]
        first = "" if self.is_dated(row) else next((cell for cell in cells[:50] if not is_blank(cell)), "")
        texts = [text_of(cell)[:100] for cell in (first, *(cell_at(cells, index) for index in self.naming))]
        words = [tokens(text) for text in texts if text and not text[0].isdigit() and not _is_dated(text)]
        for name, reason in (("sum", TOTAL), ("statistic", STATISTIC)):
            if any(known(name).found(some) for some in words):
                return reason
        return None

    def sort(self) -> Body:
        rows, indices, body = self.grid.rows, self.grid.indices, self.body
        checked = self.naming[:1] if self.spec.gaps and self.naming else [*self.naming[:1], *self.numeric[:1]]
        # Long tables are series and logs, whose plain inner rows must pass at little cost.
        hurried = self.all[_EDGE:-_EDGE] if len(self.all) > _LONG else range(0)
        for row in self.all:
            cells = rows[row]
            self.apart = self.apart or (row > self.first and indices[row] > indices[row - 1] + 1)
            if row in hurried and _look_like_data(cells, checked):
                body.rows.append(row)
                self.apart = False
            elif (reason := self.reason(row)) is None:
                body.rows.append(row)
                self.apart = self.apart and not self.is_whole(row)
            elif reason is OTHER_TABLE:
                rest = range(row, self.all.stop)
                body.left_out |= dict.fromkeys(rest, OTHER_TABLE)
                body.unsure += [row] if any(map(self.figures, rest)) else []
                break
            else:
                body.left_out[row] = reason
                self.apart = self.apart or reason in (TOTAL, STATISTIC)
        return body

    def reason(self, row: int) -> Message | None:
        """Why a row is no data."""
        if not self.numeric:
            return None
        figures = self.figures(row)
        if text_of(cell_at(self.grid.rows[row], 0)).startswith("# ") and len(figures) < self.usual:
            return NOTE
        if called := self.called(row):
            return self.summary(row, called, figures)
        if any(is_error(cell_at(self.grid.rows[row], index)) for index in (*self.naming, *self.numeric)):
            return None
        if not figures:
            return self.wordy(row)
        if row >= self.last and self.naming and not self.name(row):
            sums = sum(self.adds_up({column: figure}, 0.001) for column, figure in figures.items())
            if sums > (len(figures) >= self.usual):
                return TOTAL
        if self.dated and self.covers_rows_above(row, figures):
            self.body.unsure.append(row)
            return TOTAL
        stray = row > self.last and 2 * len(figures) <= self.usual
        if stray and (self.name(row) and not self.is_dated(row) if self.dated else self.apart):
            self.body.unsure.append(row)
            return NOTE
        return None

    def covers_rows_above(self, row: int, figures: dict[int, float]) -> bool:
        """A total under a name that we do not know, such as "Season" or "April–June", has the sum of the days."""
        span = read_span(self.name(row))
        if self.days not in figures or (
            self.is_dated(row) and not (span and span.end and span.start.day is None)
        ):
            return False
        sums = list(accumulate(reversed(self.above(self.days))))
        if figures[self.days] not in sums[1:]:
            return False
        first = read_span(self.name(self.body.rows[-1 - sums.index(figures[self.days])]))
        return span is None or (first is not None and first.start.month == span.start.month)

    def summary(self, row: int, called: Message, figures: dict[int, float]) -> Message | None:
        """Where rows bear free names, "Total" or "max" may be one of them. The figures decide."""
        if self.dated or not self.name(row) or not figures or not self.compulsory <= set(figures):
            return called
        if called is STATISTIC:
            if not (self.apart or self.sums_up(figures)):
                return None
            self.body.unsure.append(row)
            return called
        if self.adds_up(figures, 0.05) or self.apart:
            return called
        self.body.kept_totals.append(row)
        return None

    def above(self, column: int) -> list[float]:
        return [rough(cell_at(self.grid.rows[row], column)) or 0 for row in self.body.rows[-_LONG:]]

    def adds_up(self, figures: dict[int, float], within: float) -> bool:
        sums = ((figure, sum(self.above(column))) for column, figure in figures.items())
        return len(self.body.rows) > 1 and any(a and math.isclose(a, b, rel_tol=within) for a, b in sums)

    def sums_up(self, figures: dict[int, float]) -> bool:
        return len(self.body.rows) > 2 and any(
            all(math.isclose(figure, measure(self.above(i)), rel_tol=0.01) for i, figure in figures.items())
            for measure in (fmean, min, max)
        )

    def wordy(self, row: int) -> Message | None:
        """A row without figures is a note, unless it is a period whose figures were forgotten."""
        cells, name = self.grid.rows[row], self.name(row)
        if any(filled(cells) == filled(self.grid.rows[above]) for above in self.header.rows):
            return HEADER_AGAIN
        if self.spec.own_flows and len(filled(cells)) == 1:
            return NOTE
        if self.heads_rows(row):
            return HEADING
        words = sum(not is_blank(cell_at(cells, index)) for index in self.numeric)
        inside = self.first < row < self.last
        if self.is_dated(row) and not (self.apart and row > self.last):
            return None
        headers = sum(
            bool(best_match((text_of(cell_at(cells, index)),), self.spec)) for index in self.numeric
        )
        if ((self.apart and words > 1) or headers > 1) and self.body.rows:
            return OTHER_TABLE
        if (inside and not self.dated and (name or words)) or (
            not self.apart and self.is_numbered_alike(row)
        ):
            return None
        beside = not self.apart and row > self.first and len(name.split()) <= 2 and ":" not in name
        if name and (inside or self.is_dated(row) or (beside and not self.dated)):
            self.body.unsure.append(row)
        return NOTE

    def heads_rows(self, row: int) -> bool:
        """A year, or a month above its ten-day periods."""
        name, following = self.name(row), self.name(row + 1) if row + 1 in self.all else ""
        span = read_span(name)
        month = span is not None and span.start.day is None and not span.doubtful
        return bool(following and (read_year(name) or (month and read_ten_days(following))))

    def is_numbered_alike(self, row: int) -> bool:
        """As "P3" is to "P2"."""
        stems = [re.sub(r"\d+", "0", self.name(other)) for other in (row, self.first)]
        return "0" in stems[0] and stems[0] == stems[1]


def sort_rows(columns: ColumnMap) -> Body:
    header = columns.header
    if LITERAL in columns.names or not columns.found:
        body = Body(list(range(header.body_start, len(header.grid.rows))))
    else:
        body = _Sorter(columns).sort()
    above = dict.fromkeys(range(header.rows.start), TITLE)
    body.left_out = (
        above | ({} if header.numbering is None else {header.numbering: NUMBERING}) | body.left_out
    )
    return body

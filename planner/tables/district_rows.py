"""Which rows of a district's table are stations, and which are its headings, subtotals and notes."""

import math
from dataclasses import dataclass, field
from functools import cache
from statistics import fmean

from planner.tables.body import HEADER_AGAIN, HEADING, NOTE, NUMBERING, STATISTIC, TITLE, TOTAL, Body
from planner.tables.column_map import ColumnMap
from planner.tables.district import AMOUNTS, LIFTS, cell_text, phrases
from planner.tables.grid import cell_at, filled, has_no_value, is_error, text_of
from planner.tables.numerals import rough
from planner.tables.vocabulary import known, tokens
from planner.text.messages import Message, label

UNREADABLE = label("a row that cannot be read")
_SAMPLED = 200
_AREAS = (
    "district, region, province, район, района, району, р н, области, область, управлени*, tuman, tumani, "
    "viloyat*, boshqarma*, туман, тумани, вилоят*, бошқарма*"
)
_OVER = "по, bo'yicha, бўйича"


@dataclass
class DistrictRows:
    """Sorts the rows for `read_draft`, and keeps what the rows that are left out say of the others.

    All rows are the grid's. A doubtful row is kept, so that it is set apart with its cause and never just dropped.
    """

    names: dict[int, str] = field(default_factory=dict)
    """Of each row's station. A month's row may leave it to a row above."""
    districts: dict[int, str] = field(default_factory=dict)
    unreadable: dict[int, int | None] = field(default_factory=dict)
    """The column in which a spreadsheet shows an error. None for a row with more cells than there are headers."""

    def __call__(self, columns: ColumnMap) -> Body:
        header = columns.header
        body = _DistrictSorter(columns, self).sort()
        body.left_out |= dict.fromkeys(range(header.rows.start), TITLE)
        body.left_out |= {} if header.numbering is None else {header.numbering: NUMBERING}
        return body


class _DistrictSorter:
    def __init__(self, columns: ColumnMap, told: DistrictRows) -> None:
        self.header, self.rows, self.told = columns.header, columns.header.grid.rows, told
        self.place = {match.name: index for index, match in columns.found.items()}
        self.by_period = not self.place.keys().isdisjoint(("month", "year", "ten_days"))
        self.all = range(self.header.body_start, len(self.rows))
        self.last = next((row for row in reversed(self.all) if self.has_amounts(row)), -1)
        self.width = max((len(self.rows[row]) for row in self.header.rows), default=math.inf)
        self.body = Body()
        self.block: list[int] = []
        """The rows since the last heading or total."""
        self.name = self.district = ""
        self.words = cache(self._words)
        names = [self.text(row, "name") for row in self.all[:_SAMPLED] if self.has_amounts(row)]
        self.names_once = 4 * names.count("") >= len(names)
        """Whether a station's name stands only in the first of its rows, as in a merged cell."""
        named = [self.text(row, "name") for row in self.all[:_SAMPLED] if self.has_lift(row)]
        self.named_for_areas = 2 * sum(
            bool(phrases(_AREAS).found(tokens(name[:100]))) for name in named
        ) > len(named)

    def text(self, row: int, name: str) -> str:
        return cell_text(cell_at(self.rows[row], self.place[name])) if name in self.place else ""

    def figure(self, row: int, name: str) -> float | None:
        return rough(cell_at(self.rows[row], self.place[name])) if name in self.place else None

    def has_amounts(self, row: int) -> bool:
        return any(self.figure(row, name) is not None for name in AMOUNTS)

    def has_lift(self, row: int) -> bool:
        return any(self.figure(row, name) is not None for name in LIFTS)

    def has_figures(self, row: int) -> bool:
        return self.has_amounts(row) or self.has_lift(row)

    def _words(self, text: str) -> set[str]:
        """What a row's title says that it may be."""
        words = tokens(text[:100])
        lists = {"sum": known("sum"), "statistic": known("statistic")}
        lists |= {"area": phrases(_AREAS), "over": phrases(_OVER)}
        said = {name for name, phrases in lists.items() if phrases.found(words)}
        return said - {"area"} if self.named_for_areas and "over" not in said else said

    def sort(self) -> Body:
        for row in self.all:
            if reason := self.reason(row):
                self.body.left_out[row] = reason
                self.block = [] if reason in (TOTAL, HEADING) else self.block
                continue
            self.district = self.text(row, "district") or self.district
            own = self.text(row, "name")
            goes_on = (self.by_period and self.names_once) or not (own or self.has_figures(row))
            self.name = own or (self.name if goes_on else "")
            self.told.names[row], self.told.districts[row] = self.name, self.district
            self.block.append(row)
            if self.is_unreadable(row):
                self.body.left_out[row] = UNREADABLE
            else:
                self.body.rows.append(row)
        return self.body

    def is_unreadable(self, row: int) -> bool:
        cells = self.rows[row]
        for name, index in self.place.items():
            cell = cell_at(cells, index)
            if is_error(cell) and not has_no_value(cell) and not (name == "name" and str(cell)[0] == "="):
                self.told.unreadable[row] = index
                return True
        parted_loosely = self.header.grid.separator in (",", " ") and len(cells) > self.width
        if parted_loosely and any(rough(cell) is not None for cell in cells[int(self.width) :]):
            self.told.unreadable[row] = None
        return row in self.told.unreadable

    def reason(self, row: int) -> Message | None:
        """Why a row is no station's."""
        cells = self.rows[row]
        if not (title := self.text(row, "name")):
            first = next(filter(None, map(cell_text, cells)), "")
            title = first if rough(first) is None else ""
        periods = (self.text(row, name) for name in ("month", "ten_days", "district"))
        if any("sum" in self.words(text) for text in (title, *periods) if text):
            if self.looks_like_a_station(row, title):
                self.body.unsure.append(row)
            return TOTAL
        if not self.has_figures(row):
            return self.wordy(row, title)
        said, unnamed = self.words(title), not self.text(row, "name")
        if self.text(row, "month") or self.text(row, "ten_days"):
            unnamed = False
        elif self.by_period and self.adds_up(row, self.rows_of(title or self.name)):
            return TOTAL
        if "statistic" in said and ("area" in said or self.is_statistic(row)):
            return STATISTIC
        if (
            "area" in said
            and ("over" in said or not self.has_lift(row))
            and title != self.text(row, "district")
        ):
            # A district's sums may stand in its heading.
            if "over" not in said and not self.adds_up(row, self.block):
                self.district = title
            return TOTAL
        might_be = unnamed or "area" in said or (not self.has_lift(row) and not self.by_period)
        return (
            TOTAL
            if might_be and (self.adds_up(row, self.block) or self.adds_up(row, self.body.rows))
            else None
        )

    def looks_like_a_station(self, row: int, title: str) -> bool:
        """Of a row that is called a total: it has a lift, and less water than the row above it."""
        own, above = self.figure(row, "volume_m3") or 0, self.column(self.block[-1:], "volume_m3")
        return (
            "sum" in self.words(title)
            and self.has_lift(row)
            and 0 < own <= sum(above)
            and len(self.block) > 1
        )

    def rows_of(self, name: str) -> list[int]:
        return [row for row in self.block[-400:] if self.told.names[row] == name and self.text(row, "month")]

    def adds_up(self, row: int, above: list[int]) -> bool:
        """Whether it has the sums of these rows."""
        if len(above) < 2 or not self.has_amounts(row):
            return False
        figures = {name: own for name in AMOUNTS if (own := self.figure(row, name)) is not None}
        # Most rows are told from a sum by the last few above them.
        if any(sum(self.column(above[-20:], name)) > 1.01 * own for name, own in figures.items()):
            return False
        return all(
            math.isclose(own, sum(self.column(above, name)), rel_tol=0.005) for name, own in figures.items()
        )

    def column(self, rows: list[int], name: str) -> list[float]:
        return [self.figure(row, name) or 0 for row in rows]

    def is_statistic(self, row: int) -> bool:
        """A station may be called "Средняя" or "Maksim". The figures decide."""
        figures = {name: own for name in AMOUNTS if (own := self.figure(row, name)) is not None}
        measures = (fmean, min, max) if row >= self.last - 2 else (fmean,)
        return not figures or any(
            all(
                math.isclose(own, measure(self.column(rows, name)), rel_tol=0.005)
                for name, own in figures.items()
            )
            for rows in (self.block, self.body.rows)
            if len(rows) > 1
            for measure in measures
        )

    def wordy(self, row: int, title: str) -> Message | None:
        """A row without figures is a heading or a note, unless it is a station whose figures are lacking."""
        cells = filled(self.rows[row])
        if any(cells == filled(self.rows[above]) for above in self.header.rows):
            return HEADER_AGAIN
        if "area" in self.words(title) and len(cells) <= 2 and row < self.last:
            self.district = title
            return HEADING
        if any(self.text(row, name) for name in ("marking", "month", "ten_days")) and len(cells) > 1:
            return None if row <= self.last + 20 and (row < self.last or self.follows_on(row)) else NOTE
        if row > self.last:
            is_name = self.text(row, "name") and len(title.split()) <= 4 and ":" not in title
            return None if is_name and self.follows_on(row) and not self.is_signed(cells) else NOTE
        if self.by_period and title and not self.text(row + 1, "name"):
            self.name = title
            return HEADING
        if len(cells) == 1 and not self.text(row, "name"):
            if not self.text(row, "marking"):
                self.district = self.district if title.endswith(":") else title
                return HEADING
        elif title.endswith(":"):
            return HEADING
        return None

    def follows_on(self, row: int) -> bool:
        """Whether it stands straight under a station's row."""
        indices = self.header.grid.indices
        return self.block[-1:] == [row - 1] and indices[row] == indices[row - 1] + 1

    @staticmethod
    def is_signed(cells: dict[int, str | float]) -> bool:
        return any("__" in text_of(cell) for cell in cells.values())

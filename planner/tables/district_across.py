"""A district's sheet as offices keep it, turned into a row for each station and month.

Its months run across the columns. What a figure is stands in the header, over or under its month, or else in a
column of its own, with a row for the water and a row for the energy. Rows of plans may stand between the actual ones.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain, count
from typing import NamedTuple

from planner.tables.dates import ROMAN, read_span, read_ten_days, read_year
from planner.tables.district import AMOUNTS, DISTRICT, LIFTS, PLANNED, cell_text, phrases
from planner.tables.grid import Cell, Grid, Row, cell_at, filled, text_of
from planner.tables.header import Header, find_header
from planner.tables.headings import best_match, is_unit
from planner.tables.mapping import map_columns
from planner.tables.numerals import is_blank, rough
from planner.tables.vocabulary import known, tokens
from planner.tables.wishes import Wishes
from planner.text.messages import InputError, Message, first_few, msg

MeteredQuantity = tuple[str, ...]
"""What a figure is, as the parts of a header."""

_ACTUAL = "actual*, fact, факт*, fakt*, amalda*, амалда*, haqiqatda, ҳақиқатда"
_YEAR = "year*, annual, season, год*, сезон*, yil*, йил*, mavsum*, мавсум*"
_PART_OF_A_YEAR = "quarter*, half, кв, квартал*, полугод*, chorak*, чорак*, yarim, ярим"
_BY_MONTH = re.compile(
    r"(?i)\W*(?:в том числе|в т\. ?ч\.|shu jumladan|шу жумладан|по месяцам|by month|oylar bo.?yicha|ойлар бўйича)\W*"
)
_MOST_QUANTITIES = 30


def by_station_and_month(grid: Grid, header: Header, wishes: Wishes) -> Header:
    """Any other table keeps its header."""
    if header.grid.across:
        turned = map_columns(header, DISTRICT, replace(wishes, columns=dict(wishes.columns)))
        upright = _untitled(find_header(grid, DISTRICT, (), may_run_across=False))
        if (turned.missing or turned.faults) and _dated_columns(upright):
            header = upright
    header = _without_plans(_untitled(header))
    dated = _dated_columns(header)
    return _MonthsAcross(header, dated, wishes).turned() if dated else header


def _says(words: str, text: str) -> bool:
    return bool(phrases(words).found(tokens(text[:200])))


def _text(row: Row, column: int) -> str:
    return cell_text(cell_at(row, column))


@lru_cache(maxsize=1024)
def _field(parts: MeteredQuantity) -> str | None:
    match = best_match(parts, DISTRICT)
    return match.name if match else None


def _without_plans(header: Header) -> Header:
    """A row of actual figures takes the station's name and lift from the row of its plan."""
    grid, start = header.grid, header.body_start
    column = next((at for at in range(min(len(header.parts), 30)) if _tells_plans(header, at)), None)
    if column is None:
        return header
    rows, indices = grid.rows[:start], grid.indices[:start]
    plan: Row = ()
    for index, row in zip(grid.indices[start:], grid.rows[start:], strict=True):
        text = _text(row, column)
        if text and not _is_actual(text) and all(row != grid.rows[at] for at in header.rows):
            plan = row if _says(PLANNED, text) else plan
            continue
        taken = [cell_at(row if _text(row, at) or not text else plan, at) for at in range(column)]
        rows.append((*taken, *row[column:]))
        indices.append(index)
        plan = ()
    told = msg(
        "table.plans",
        "column {column} tells plans from actual figures. Only the rows of actual figures are read.",
        column=grid.column_name(column),
    )
    return replace(header, grid=replace(grid, rows=rows, indices=indices, warnings=(*grid.warnings, told)))


def _is_actual(text: str) -> bool:
    """The energy may have only one row, beside the water's two."""
    return _says(_ACTUAL, text) or (_field((text,)) in AMOUNTS and not _says(PLANNED, text))


def _tells_plans(header: Header, column: int) -> bool:
    texts = [text_of(cell) for cell in header.sample(column) if isinstance(cell, str)]
    return bool(texts) and all(
        4 * sum(_says(words, text) for text in texts) >= len(texts) for words in (PLANNED, _ACTUAL)
    )


class _Dated(NamedTuple):
    month: str
    ten_days: str
    quantity: MeteredQuantity


def _month_in(part: str) -> tuple[str, str] | None:
    """The month that a header's cell names, and the rest of it.

    >>> _month_in("Вода за апрель 2025 г., тыс. м³"), _month_in("апрель–сентябрь")
    (('апрель 2025', 'Вода , тыс. м³'), None)
    """
    if span := read_span(part):
        is_sure = not span.doubtful or part in ROMAN
        return (part, "") if is_sure and (span.end or span.start).month == span.start.month else None
    words = re.finditer(
        r"(?:\b(?:за|в|in|for) )?([^\W\d_]{3,}(?: \d{4})?)(?: г\.| oyida| ойида)?", part[:200]
    )
    found = [word for word in words if (span := read_span(word[1])) and not span.doubtful]
    if len(found) != 1:
        return None
    return found[0][1], (part[: found[0].start()] + part[found[0].end() :]).strip(" ,:_-")


def _dated(parts: MeteredQuantity) -> _Dated | None:
    months = [(at, found) for at, part in enumerate(parts) if (found := _month_in(part))]
    if not months:
        return None
    # Under a month's name, a Roman number is one of its ten days.
    at, (month, rest) = min(months, key=lambda each: (each[1][0] in ROMAN, bool(each[1][1])))
    others = [*parts[:at], rest, *parts[at + 1 :]]
    year = next((part for part in others if read_year(part)), "")
    third = next((part for part in others[at + 1 :] if read_ten_days(part) and not part.isdigit()), "")
    if year and (span := read_span(month)) and not span.start.year:
        month = f"{month} {read_year(year)}"
    return _Dated(month, third, _plain(tuple(part for part in others if part not in (year, third))))


def _plain(parts: MeteredQuantity) -> MeteredQuantity:
    return tuple(filter(None, (_BY_MONTH.sub(" ", part).strip() for part in parts)))


def _untitled(header: Header) -> Header:
    """A title that stands straight over the headers has been taken for a part of them all."""
    tops = {parts[0] for parts in header.parts if parts}
    if len(header.rows) < 2 or len(tops) != 1 or len(filled(header.grid.rows[header.rows.start])) != 1:
        return header
    return _untitled(replace(header, rows=header.rows[1:], parts=[parts[1:] for parts in header.parts]))


def _dated_columns(header: Header) -> dict[int, _Dated]:
    dated = {at: found for at, parts in enumerate(header.parts) if (found := _dated(parts))}
    # These may as well number quarters or units.
    months = {each.month for each in dated.values()}
    return dated if len(months) > 1 and not months <= set(ROMAN[:4]) else {}


@dataclass
class _Station:
    """Its rows of the sheet, as one."""

    index: int
    cells: list[Cell]
    """Those that belong to no month."""
    figures: dict[MeteredQuantity, tuple[int, Row]] = field(default_factory=dict)
    """The sheet's row for each label, with its index. The label is empty where the header says what figures are."""
    further: list[tuple[int, list[Cell]]] = field(default_factory=list)
    """Rows that name another pump."""


class _MonthsAcross:
    """Every other column stays where it is, so that its letter holds."""

    def __init__(self, header: Header, dated: dict[int, _Dated], wishes: Wishes) -> None:
        self.header, self.grid, self.parts = header, header.grid, header.parts
        by_ten_days = {(each.month, *each.quantity) for each in dated.values() if each.ten_days}
        self.dated = {
            at: each
            for at, each in dated.items()
            if each.ten_days or not any(set(key) <= {each.month, *each.quantity} for key in by_ten_days)
        }
        others = [at for at in range(len(self.parts)) if at not in dated]
        self.name = next((at for at in others if _field(self.parts[at]) == "name"), None)
        self.labels = [at for at in others if at < min(dated) and self.holds_labels(at)]
        sums = {at: found for at in others if (found := self.summed_in(at)) is not None}
        self.totals = {
            quantity: at
            for at, quantity in sums.items()
            if not min(dated) < at < max(dated) and self.is_total(at)
        }
        self.unread = [at for at in sums if not self.is_sum(at) and header.sample(at)]
        """The columns that stand like months, and name none. One may be misspelt."""
        self.free = sorted({*dated, *sums})
        self.lift_is_chosen = not wishes.columns.keys().isdisjoint(LIFTS)
        self.is_numbered = 0 in others and not _field(self.parts[0]) and header.sample(0)[:1] in ([1], ["1"])
        self.unequal: list[str] = []
        """The rows whose months do not add up to their total."""

    def holds_labels(self, column: int) -> bool:
        texts = [text_of(cell) for cell in self.header.sample(column) if rough(cell) is None]
        fields = [_field((text,)) for text in texts] if 2 * len(set(texts)) <= len(texts) + 4 else []
        if all(8 * fields.count(name) >= len(texts) > 0 for name in AMOUNTS):
            return True
        return column != self.name and len(set(texts)) > 1 and 2 * sum(map(is_unit, texts)) > len(texts)

    def is_sum(self, column: int) -> bool:
        text = " ".join(self.parts[column])
        return bool(known("sum").found(tokens(text[:200]))) or _says(f"{_YEAR}, {_PART_OF_A_YEAR}", text)

    def is_total(self, column: int) -> bool:
        return self.is_sum(column) and not _says(_PART_OF_A_YEAR, " ".join(self.parts[column]))

    def summed_in(self, column: int) -> MeteredQuantity | None:
        """The quantity whose months the column adds up, as a year's or a quarter's does."""
        parts = _plain(self.parts[column])
        quantities = dict.fromkeys(each.quantity for each in self.dated.values())
        if within := [each for each in quantities if each and set(each) <= set(parts)]:
            return max(within, key=len)
        if (own := _field(parts)) in AMOUNTS:
            return next((each for each in quantities if _field(each) == own), None)
        return (
            next(iter(quantities)) if self.labels and self.is_sum(column) and own in (None, "year") else None
        )

    def has_figures(self, row: Row) -> bool:
        return any(rough(cell_at(row, at)) is not None for at in self.free)

    def stations(self) -> Iterator[_Station]:
        """Headings and notes come too, with no figures."""
        start, last = self.header.body_start, None
        headers = [filled(self.grid.rows[at]) for at in self.header.rows]
        for index, row in zip(self.grid.indices[start:], self.grid.rows[start:], strict=True):
            cells = [*row, *[""] * (len(self.parts) - len(row))]
            if filled(row) in headers:
                continue
            label = tuple(filter(None, (_text(row, at) for at in self.labels)))
            counts = self.has_figures(row) or (bool(label) and _field(label) in AMOUNTS)
            for at in (*self.free, *(self.labels if counts else ())):
                cells[at] = ""
            own = _Station(index, cells, {label: (index, row)} if counts else {})
            if last and counts and self.labels and self.goes_on(last, own):
                self.join(last, own)
                continue
            if last:
                yield last
            last = own
        if last:
            yield last

    def goes_on(self, last: _Station, own: _Station) -> bool:
        if not (last.figures or self.name in self.labels) or own.figures.keys() & last.figures.keys():
            return False
        return self.name is None or _text(own.cells, self.name) in ("", _text(last.cells, self.name))

    def join(self, last: _Station, own: _Station) -> None:
        last.figures |= own.figures
        given = filled(own.cells)
        if any(_text(last.cells, at) not in ("", text_of(cell)) for at, cell in given.items()):
            last.further.append((own.index, own.cells))
        else:
            last.cells += [""] * (len(own.cells) - len(last.cells))
            last.cells = [given.get(at, cell) for at, cell in enumerate(last.cells)]

    def turned(self) -> Header:
        stations, start = list(self.stations()), self.header.body_start
        labels = dict.fromkeys(label for each in stations for label in each.figures)
        firsts: dict[MeteredQuantity, int] = {}
        for label in list(labels)[:_MOST_QUANTITIES]:
            for at, each in self.dated.items():
                firsts.setdefault((*label, *each.quantity), at)
        if len(firsts) < 2:
            raise InputError(self.lacking())
        thirds = [("ten_days",)] * any(each.ten_days for each in self.dated.values())
        self.places = {quantity: at for at, quantity in {at: q for q, at in reversed(firsts.items())}.items()}
        spare = (at for at in chain(self.free, count(len(self.parts))) if at not in self.places.values())
        for quantity in (*firsts, ("month",), *thirds):
            if quantity not in self.places:
                self.places[quantity] = next(spare)
        parts = [() if at in self.free else each for at, each in enumerate(self.parts)]
        parts += [()] * (max(self.places.values()) + 1 - len(parts))
        for quantity, at in self.places.items():
            parts[at] = quantity
        for at in set(self.labels) - {self.name}:
            parts[at] = ()
        self.width = len(parts)
        self.lifts = [at for at, each in enumerate(parts) if _field(each) in LIFTS]
        made = [(at, row) for each in stations for at, row in (*self.rows_of(each), *each.further)]
        rows = [(*row, *[""] * (self.width - len(row))) for row in self.grid.rows[:start]]
        grid = replace(
            self.grid,
            rows=[*rows, *(row for _index, row in made)],
            indices=[*self.grid.indices[:start], *(index for index, _row in made)],
            merges=(),
            warnings=(*self.grid.warnings, *self.warnings()),
        )
        return replace(self.header, grid=grid, parts=parts, pivoted=True)

    def rows_of(self, station: _Station) -> Iterator[tuple[int, list[Cell]]]:
        base = [*station.cells, *[""] * (self.width - len(station.cells))]
        periods: dict[tuple[str, str], list[Cell]] = {}
        sums, totals = dict[int, float](), dict[int, Cell]()
        for label, (index, row) in station.figures.items():
            for at, each in self.dated.items():
                place, cell = self.places.get((*label, *each.quantity)), cell_at(row, at)
                if place is None or cell == "":
                    continue
                periods.setdefault((each.month, each.ten_days), base.copy())[place] = cell
                if (figure := rough(cell)) is not None:
                    sums[place] = sums.get(place, 0) + figure
            for quantity, at in self.totals.items():
                place, total = self.places.get((*label, *quantity)), rough(cell_at(row, at))
                if place is not None and total is not None:
                    totals[place] = cell_at(row, at)
                    is_equal = math.isclose(sums.get(place, total), total, rel_tol=0.01)
                    if not is_equal and _field((*label, *quantity)) in AMOUNTS:
                        self.unequal.append(str(index + 1))
        if not sums or self.is_no_station(base, list(periods.values())):
            # One row of the year's sums, by which a total is told.
            whole = sums or totals
            yield station.index, [whole.get(at, cell) for at, cell in enumerate(base)]
            return
        for number, ((month, third), cells) in enumerate(periods.items()):
            if number and self.is_numbered:
                cells[0] = ""
            cells[self.places["month",]] = month
            if third:
                cells[self.places["ten_days",]] = third
            yield station.index, cells

    def is_no_station(self, base: list[Cell], periods: list[list[Cell]]) -> bool:
        """A total, or a row with no lift. Its figures count nowhere."""
        title = "" if self.name is None else _text(base, self.name)
        if known("sum").found(tokens(title[:100])):
            return True
        lacks_lift = all(is_blank(row[at]) for row in periods for at in self.lifts)
        return lacks_lift and bool(self.lifts) and not self.lift_is_chosen

    def warnings(self) -> Iterator[Message]:
        if self.unread:
            named = [f'{self.grid.column_name(at)} "{self.header.text(at)[:60]}"' for at in self.unread]
            yield msg(
                "table.unused",
                "these columns hold numbers that were not used: {columns}.",
                columns=first_few(named),
            )
        if self.unequal:
            yield msg(
                "table.sums",
                "the months do not add up to the total beside them in these rows: {rows}. The months are used.",
                rows=first_few(list(dict.fromkeys(self.unequal))),
            )

    @staticmethod
    def lacking() -> Message:
        return msg(
            "table.across",
            "the months run across the columns, but the water cannot be told from the energy. Put both on one sheet: "
            "two columns under each month, or two rows for each station. Name each, with its unit.",
        )

"""A table while it is being read: its cells, and the faults and warnings gathered about them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import tzinfo
from operator import itemgetter
from typing import Any

from planner.formulas.arrays import Array
from planner.limits import LARGEST
from planner.tables.body import NOTE, RowSort, naming_columns, sort_rows
from planner.tables.grid import Cell, cell_at, filled, quoted, text_of
from planner.tables.headings import Match, clean_unit
from planner.tables.locate import Reshape, locate
from planner.tables.numerals import numeral
from planner.tables.reading import (
    ColumnReading,
    Correction,
    LeftOut,
    Question,
    Reading,
    TableError,
    called,
    column_place,
    row_place,
)
from planner.tables.source import TableSource
from planner.tables.spec import TableSpec
from planner.tables.units import unit_written
from planner.tables.unused import unused_warnings
from planner.text.messages import Message, label, msg
from planner.text.readings import note_reading

MOST_FAULTS = 100
MOST_WARNINGS = 30
"""Of one code."""
_MOST_LEFT_OUT = 1000


def blank(title: Message) -> Message:
    return msg("table.blank", '"{title}" is blank.', title=title)


class Draft:
    def __init__(
        self, source: TableSource, spec: TableSpec, reshape: Reshape | None = None, sort: RowSort = sort_rows
    ) -> None:
        self.source, self.spec = source, spec
        self.columns, sheets = locate(source, spec, reshape)
        self.wishes, self.explained = self.columns.wishes, self.columns.explained
        self.grid = self.columns.header.grid
        self.body = sort(self.columns)
        self.rows = self.body.rows
        """The grid's row for each row of the result."""
        self.index = {match.name: index for index, match in sorted(self.columns.found.items())}
        self.values: dict[str, Any] = {}
        """By clean name: an array of numbers in the clean unit, an array of times, or a list of texts."""
        self.units = {match.name: match.unit for match in self.columns.found.values() if match.unit}
        self.assumed: set[str] = set()
        self.dated = True
        self.zone: tzinfo | None = None
        self.faults: list[Message] = []
        self.warnings: list[Message] = []
        self.notes: list[Message] = []
        self.corrections: list[Correction] = []
        self.questions: list[Question] = []
        self.telling: set[int] = set()
        """The columns that tell the rows of several things apart."""
        self._counts: Counter[str] = Counter()
        self._fault_rows: list[int] = []
        self._naming = naming_columns(self.columns)
        self._begun = Reading(source.name, self.grid.sheet, sheets, self.grid.across)

    def __contains__(self, name: str) -> bool:
        return name in self.index

    def match(self, name: str) -> Match:
        return self.columns.found[self.index[name]]

    def title(self, name: str) -> Message:
        match = self.match(name)
        if self.spec.own_flows and match.tag:
            return label('Flow for "{title}"', title=self.spec.column(match.tag).title)
        return (
            label("{title}, unit {tag}", title=match.column.title, tag=match.tag)
            if match.tag
            else match.column.title
        )

    def cell(self, name: str, row: int) -> Cell:
        return cell_at(self.grid.rows[self.rows[row]], self.index[name])

    def cells(self, name: str) -> list[Cell]:
        column, rows = self.index[name], self.grid.rows
        try:
            return list(map(itemgetter(column), map(rows.__getitem__, self.rows)))
        except IndexError:
            return [cell_at(rows[row], column) for row in self.rows]

    def flow_column(self, quantity: str) -> str:
        """The name of the column with the flows at which a curve's quantity is given."""
        own = self.columns.own_flows.get(quantity)
        return "flow_m3s" if own not in self.columns.found else self.columns.found[own].name

    def flows_of(self, quantity: str) -> Array:
        flows: Array = self.values[self.flow_column(quantity)]
        return flows

    def given_number(self, name: str) -> float | None:
        """What the user gives for all rows, in the clean unit unless it names another."""
        if not (text := self.wishes.values.get(name)):
            return None
        column, found = self.spec.column(name), numeral(text)
        unit = found and (unit_written(found.suffix, [column.kind]) if found.suffix else clean_unit(column))
        if not (found and unit and 0 < found.value < LARGEST) or found.mark:
            fault = msg(
                "table.given",
                'write a number above zero, with no mark between thousands, and not "{text}".',
                text=text[:40],
            )
            self.fault(fault.at(column.title))
            self.check()
            return None
        self.notes.append(
            label('"{title}" is {value} in every row, as you gave it.', title=column.title, value=text)
        )
        return float(found.value * unit.size / clean_unit(column).size)

    def address(self, name: str, row: int) -> str:
        return self.grid.address(self.rows[row], self.index[name])

    def drop(self, name: str) -> None:
        """Leave a column unused after all."""
        self.values.pop(name, None)
        self.assumed.discard(name)
        self.index.pop(name, None)

    def subset(self, rows: Iterable[int]) -> "Draft":
        """Some of the rows, with columns of their own. What is said of them is said of the whole."""
        part = copy(self)
        part.values, part.index = dict(self.values), dict(self.index)
        part.keep(rows, reason=None)
        return part

    def note_telling(self, column: int) -> None:
        self.telling.add(column)
        self.explained.add(column)

    def rename(self, name: str, match: Match) -> None:
        self.columns.found[self.index[name]] = match
        for by_name in (self.index, self.values, self.units):
            by_name[match.name] = by_name.pop(name)  # type: ignore[assignment]
        self.assumed = {match.name if each == name else each for each in self.assumed}

    def keep(self, rows: Iterable[int], reason: Message | None = NOTE) -> None:
        """Keep these rows of the result, in this order. The others are listed as left out, if there is a reason."""
        order = list(rows)
        kept = [self.rows[row] for row in order]
        if reason:
            self.body.left_out |= dict.fromkeys(set(self.rows) - set(kept), reason)
        self.rows = kept
        for name, values in self.values.items():
            self.values[name] = [values[row] for row in order] if isinstance(values, list) else values[order]

    def place(self, grid_row: int | None, name: str | None = None) -> Message:
        """Such as: season.csv, row 8 (July), column E."""
        places: list[Message | str] = [self._begun.origin]
        if grid_row is not None:
            where = row_place(self.grid.indices[grid_row] + 1, self.grid.across)
            texts = (text_of(cell_at(self.grid.rows[grid_row], index)) for index in self._naming[:2])
            places.append(called(where, " ".join(text for text in texts if text)[:40]))
        name = "date" if name == "time" and name not in self.index else name
        if name in self.index and self.columns.header.pivoted:
            places.append(f'"{self.columns.header.text(self.index[name])[:60]}"')
        elif name in self.index:
            places.append(column_place(self.index[name] + 1, self.grid.across))
        return Message("", "{places}", (("places", tuple(places)),))

    def fault(
        self, fault: Message, row: int | None = None, name: str | None = None, mend: Mapping[str, Cell] = {}
    ) -> None:
        """`mend` holds the values, by column, that would put the row right."""
        self._counts[""] += 1
        if len(self.faults) >= MOST_FAULTS:
            return
        self._fault_rows.append(-1 if row is None else row)
        self.faults.append(fault.at(self.place(None if row is None else self.rows[row], name)))
        if mend and row is not None:
            changes = tuple(
                label(
                    "{cell}: {new} in place of {old}",
                    cell=self.address(column, row),
                    new=quoted(new),
                    old=quoted(self.cell(column, row)) or "…",
                )
                for column, new in mend.items()
            )
            cells = {self.address(column, row): new for column, new in mend.items()}
            self.corrections.append(Correction(Message("", "{changes}", (("changes", changes),)), cells))

    def warn(self, warning: Message, row: int | None = None, name: str | None = None) -> None:
        self.warn_at(warning, None if row is None else self.rows[row], name)

    def warn_at(self, warning: Message, grid_row: int | None, name: str | None = None) -> None:
        self._counts[warning.code] += 1
        if self._counts[warning.code] <= MOST_WARNINGS:
            self.warnings.append(warning.at(self.place(grid_row, name)))

    def row_text(self, grid_row: int) -> str:
        return "; ".join(text_of(cell) for cell in filled(self.grid.rows[grid_row][:50]).values())[:80]

    def check(self) -> None:
        """Raise all the faults found so far."""
        if self.faults:
            more = self._counts[""] - len(self.faults)
            rest = [msg("table.more", "Further faults: {count:,}.", count=more)] if more else []
            by_row = sorted(zip(self._fault_rows, self.faults, strict=True), key=lambda pair: pair[0])
            faults = [fault for _row, fault in by_row]
            raise TableError(*faults, *rest, reading=self.reading(), corrections=self.corrections)

    def reading(self) -> Reading:
        begun, indices = self._begun, self.grid.indices
        left_out = tuple(
            LeftOut(row_place(indices[row] + 1, begun.across), self.row_text(row), self.body.left_out[row])
            for row in sorted(self.body.left_out)[:_MOST_LEFT_OUT]
        )
        accepted = (
            label("{cell} is read as {value}, as you accepted.", cell=cell, value=quoted(value))
            for cell, value in self.source.corrections.items()
        )
        reading = Reading(
            begun.name,
            begun.sheet,
            begun.sheets,
            begun.across,
            tuple(self._column_readings()),
            tuple(indices[row] + 1 for row in self.rows),
            left_out,
            (*self.notes, *accepted),
            (*self._assumptions(), *self.warnings, *self._unused(), *self._further_warnings()),
            tuple(self.questions),
        )
        source = self.source
        table = (begun.name, begun.sheet, self.spec.name, source.entry, repr((source.columns, source.values)))
        note_reading(table, reading.lines, reading.warnings)
        return reading

    def _unused(self) -> Iterable[Message]:
        warnings = unused_warnings(self.columns, {*self.index.values(), *self.explained}, set(self.index))
        return (warning.at(self._begun.origin) for warning in warnings)

    def _column_readings(self) -> Iterable[ColumnReading]:
        header, names = self.columns.header, {index: name for name, index in self.index.items()}
        for index, parts in enumerate(header.parts):
            begun = (
                index + 1,
                self.grid.column_name(index),
                "" if header.guessed else header.text(index)[:120],
            )
            if name := names.get(index):
                yield ColumnReading(
                    *begun, name, self.title(name), self.units.get(name), name in self.assumed
                )
            elif index in self.telling:
                yield ColumnReading(*begun, title=label("tells the rows apart"))
            elif header.sample(index) or (parts and not self.grid.across):
                yield ColumnReading(*begun)

    def _assumptions(self) -> Iterable[Message]:
        names = {name.partition(":")[0]: name for name in reversed(self.index) if name in self.assumed}
        for field, name in reversed(names.items()):
            warning = msg(
                "table.unit_assumed",
                'the header gives no unit for "{title}", so {unit} is assumed.',
                title=self.match(name).column.title,
                unit=self.units[name],
                field=field,
            )
            if field == "price":
                warning = msg(
                    warning.code,
                    '{warning} Another may be given, such as "{coins}" for pence or cents, or as in: {how}',
                    warning=warning,
                    coins=unit_written("hundredths per kWh", ["price"]),
                    how=self.wishes.direction(
                        "units", "price", "per kWh" if self.units[name].size < 0.005 else "per MWh"
                    ),
                    field=field,
                )
            yield warning.at(self.place(None, name))

    def _further_warnings(self) -> Iterable[Message]:
        more = sum(max(0, count - MOST_WARNINGS) for code, count in self._counts.items() if code)
        if more:
            yield msg("table.more", "further warnings like these: {count:,}.", count=more).at(
                self._begun.origin
            )

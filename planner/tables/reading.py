"""How a table was read, for the user to check and to correct."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from planner.tables.grid import Cell, letter
from planner.tables.unit import Unit
from planner.text.messages import InputError, Message, Text, label, msg

_LISTED = 12
ROW, COLUMN = label("row {name}"), label("column {name}")


@dataclass(frozen=True)
class ColumnReading:
    number: int
    """From 1. Where the table runs across, this is a row."""
    place: str
    header: str
    field: str | None = None
    """The clean name. None for a column that was not used."""
    title: Message | None = None
    unit: Unit | None = None
    assumed: bool = False

    @property
    def meaning(self) -> Message:
        if self.title is None:
            return label("not used")
        if self.unit is None or (self.field, self.unit.symbols[0]) == ("days", "day"):
            return self.title
        unit = label("{unit} (assumed)", unit=self.unit) if self.assumed else self.unit
        return Message("", "{words}", (("words", (self.title, unit)),))


@dataclass(frozen=True)
class LeftOut:
    place: Message
    text: str
    reason: Message


@dataclass(frozen=True)
class Correction:
    """A change that would mend a fault. Accept it by adding its cells to `TableSource.corrections`."""

    wording: Message
    cells: Mapping[str, Cell]


@dataclass(frozen=True)
class Question:
    """What the table leaves to the user. Answer it in `TableSource.values`."""

    key: str
    title: Text
    options: tuple[str, ...] = ()
    """None, where a number is asked for."""
    answer: str = ""


def row_place(number: int, across: bool) -> Message:
    name = letter(number - 1) if across else number
    return replace(COLUMN if across else ROW, values=(("name", name),))


def called(place: Message, name: str) -> Message:
    """Such as: row 8 (July)."""
    return Message("", "{row} ({name})", (("row", place), ("name", name))) if name else place


def column_place(number: int, across: bool) -> Message:
    return row_place(number, not across)


@dataclass(frozen=True)
class Reading:
    name: str
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    across: bool = False
    columns: tuple[ColumnReading, ...] = ()
    rows: tuple[int, ...] = field(default=(), repr=False)
    """The file's row, from 1, of each row of the result; its column, where the table runs across."""
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    questions: tuple[Question, ...] = ()

    @property
    def origin(self) -> Message | str:
        if len(self.sheets) < 2:
            return self.name
        return label('{name}, sheet "{sheet}"', name=self.name, sheet=self.sheet)

    def place(self, index: int) -> Message:
        """Where a row of the result stands in the file, for `Message.at`."""
        return Message("", "{places}", (("places", (self.origin, row_place(self.rows[index], self.across))),))

    def remarks(self) -> list[Message]:
        """The rows left out, and what else was decided in reading."""
        lines = [
            label('left out as {reason}: "{text}"', reason=row.reason, text=row.text).at(row.place)
            for row in self.left_out[:_LISTED]
        ]
        if len(self.left_out) > _LISTED:
            lines.append(label("More rows left out: {count:,}.", count=len(self.left_out) - _LISTED))
        return [*lines, *self.notes]

    @property
    def summary(self) -> Message:
        return label("rows read: {count:,}.", count=len(self.rows)).at(self.origin)

    def lines(self) -> list[Message]:
        """The whole account, for the terminal. The warnings are not in it."""
        lines = [self.summary]
        if self.columns and all(column.header == column.field for column in self.columns):
            # A table under clean headers has left little to decide.
            fields = tuple(column.header for column in self.columns)
            return [
                Message("", "{rows} ({fields})", (("rows", lines[0]), ("fields", fields))),
                *self.remarks(),
            ]
        for column in self.columns:
            values = (("header", column.header), ("meaning", column.meaning))
            line = Message("", '"{header}" = {meaning}' if column.header else "{meaning}", values)
            lines.append(line.at(column_place(column.number, self.across)))
        return [*lines, *self.remarks()]


class TableError(InputError):
    """A table's faults, with as much as could be read. Its messages end with the table's warnings."""

    def __init__(
        self, *faults: Message, reading: Reading | None = None, corrections: Sequence[Correction] = ()
    ) -> None:
        warnings = reading.warnings if reading else ()
        super().__init__(*faults, *(msg(w.code, "Warning: {warning}", warning=w) for w in warnings))
        self.faults = faults
        self.reading = reading
        self.corrections = tuple(corrections)

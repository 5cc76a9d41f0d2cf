"""A calculator's input file: TOML, with each table as a file name or as CSV text."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planner import tables
from planner.station.model import Model
from planner.station.toml_input import Beside, parse_toml, table_source
from planner.studies.calculators.calculator import Calculator, Result
from planner.studies.calculators.inputs import MAX_ROWS, Question, questions
from planner.studies.calculators.units import unit_code, with_unit
from planner.tables import Reading, TableSource, TableSpec, read_table
from planner.tables.spec import Kind
from planner.text.messages import InputError, Message, _, msg

Rows = list[dict[str, Any]]

_KINDS: dict[str, tuple[Kind, str]] = {
    "m": ("length", "m"),
    "mm": ("length", "mm"),
    "m2": ("area", "m2"),
    "ms": ("velocity", "m/s"),
    "m3s": ("flow", "m3/s"),
    "ls": ("flow", "L/s"),
    "t_h": ("mass_flow", "t/h"),
    "l": ("volume", "L"),
    "s": ("duration", "s"),
    "c": ("temperature", "C"),
    "kw": ("power", "kW"),
    "pa": ("pressure", "Pa"),
}
"""What the table reader calls the unit that ends a key."""


@dataclass(frozen=True)
class InputFile:
    name: str
    data: dict[str, Any]
    """The file's keys, with each table as a list of rows."""
    readings: dict[str, Reading]

    @property
    def warnings(self) -> tuple[Message, ...]:
        return tuple(warning for reading in self.readings.values() for warning in reading.warnings)

    def checked(self, calculator: Calculator[Any]) -> Model:
        """A fault in a table is placed at its row."""
        try:
            inputs: Model = calculator.inputs.checked(self.data)
        except InputError as error:
            raise InputError(*map(self._placed, error.messages)) from None
        return inputs

    def result(self, calculator: Calculator[Any]) -> Result:
        inputs = self.checked(calculator)
        try:
            result = calculator.run(inputs)
        except InputError as error:
            raise InputError(*map(self._placed, error.messages)) from None
        return replace(result, warnings=self.warnings + result.warnings)

    def _placed(self, fault: Message) -> Message:
        match fault.key:
            case (str(table), int(row), *column) if table in self.readings:
                return replace(fault, key=tuple(column)).at(self.readings[table].place(row))
        return fault.at(self.name)


def parse_input(calculator: Calculator[Any], content: bytes, name: str, beside: Beside) -> InputFile:
    return _with_tables(calculator, parse_toml(content, name), name, beside)


def example_input(calculator: Calculator[Any]) -> InputFile:
    return _with_tables(calculator, dict(calculator.example), calculator.name, {})


def is_example(calculator: Calculator[Any], inputs: Model) -> bool:
    return inputs == example_input(calculator).checked(calculator)


def _with_tables(calculator: Calculator[Any], data: dict[str, Any], name: str, beside: Beside) -> InputFile:
    readings, faults = {}, list[Message]()
    for question in questions(calculator.inputs):
        if question.row and (key := question.key) in data:
            try:
                data[key], readings[key] = read_rows(table_source(data[key], (key,), name, beside), question)
            except InputError as error:
                faults += error.messages
    if faults:
        raise InputError(*faults)
    return InputFile(name, data, readings)


def table_spec(table: Question) -> TableSpec:
    return TableSpec(table.key, table.title, tuple(map(_column, table.columns)), most_rows=MAX_ROWS)


def _column(column: Question) -> tables.ColumnSpec:
    kind, unit = _KINDS.get(unit_code(column.key), ("number", ""))
    return tables.ColumnSpec(
        column.key,
        column.title,
        "text" if column.holds == "text" else "head" if column.headers.pressure else kind,
        unit,
        required=column.required,
        blanks=not column.required,
        words=column.headers.words,
    )


def read_rows(source: TableSource, table: Question) -> tuple[Rows, Reading]:
    frame, reading = read_table(source, table_spec(table))
    return filled_cells(frame.to_dict("records")), replace(
        reading, warnings=(*reading.warnings, *_unused(reading))
    )


def _unused(reading: Reading) -> Iterator[Message]:
    """Most columns are optional, so a misspelt one would change the answer unnoticed."""
    for column in reading.columns:
        if column.field is None and column.header not in ("", "№", "#"):
            warning = msg(
                "calc.column",
                'the column "{header}" was not used. If it should be, head it as in the example file.',
                header=column.header[:60],
            )
            yield warning.at(reading.origin)


def filled_cells(rows: Sequence[Mapping[Any, Any]]) -> Rows:
    """Without blanks, and without the last digit that a change of units leaves: 207.00000000000003 mm."""
    return [
        {
            key: float(f"{cell:.14g}") if isinstance(cell, float) else cell
            for key, cell in row.items()
            if cell == cell and cell not in ("", None)
        }
        for row in rows
    ]


def input_text(calculator: Calculator[Any], data: Mapping[str, Any], illustrative: bool = False) -> str:
    """One self-contained input file. A key that is left out stands behind a # sign, with its default."""
    lines = [f"# {calculator.title}. {calculator.purpose}", f"# pumpplan calc {calculator.name} FILE"]
    if illustrative:
        lines.append("# " + _("The numbers are illustrative. Put in your own."))
    lines.append("")
    for question in questions(calculator.inputs):
        given = data.get(question.key)
        lines += _table_lines(question, given or []) if question.row else [_key_line(question, given)]
    return "\n".join(lines) + "\n"


def _key_line(question: Question, given: Any) -> str:
    import tomli_w

    value = question.default if given is None else given
    if isinstance(value, list | tuple):
        entry = f"{question.key} = [{', '.join(map(_cell, value))}]"
    else:
        entry = f"{question.key} =" if value is None else tomli_w.dumps({question.key: value}).strip()
    choices = f": {' | '.join(map(str, question.choices))}" if question.choices else ""
    return f"{'# ' * (given is None) + entry:<36} # {with_unit(question.title, question.key)}{choices}"


def _table_lines(table: Question, given: str | Rows) -> Iterator[str]:
    import tomli_w

    yield f"\n# {table.title}. " + _("CSV text, or the name of a CSV or Excel file. Its columns:")
    for column in table.columns:
        title = with_unit(column.title, column.key)
        meaning = title if column.required else _("{title} (optional)", title=title)
        yield f"#   {column.key:<20} {meaning}"
    text = given if isinstance(given, str) else rows_text(table, given)
    yield tomli_w.dumps({table.key: text}, multiline_strings=True).strip()


def rows_text(table: Question, rows: Rows) -> str:
    keys = [
        column.key for column in table.columns if column.required or any(column.key in row for row in rows)
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [keys, *([_cell(row.get(key, "")) for key in keys] for row in rows)]
    )
    return text.getvalue()


def _cell(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)

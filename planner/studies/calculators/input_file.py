"""A calculator's input file: TOML, with each table as a file name or as CSV text."""

import csv
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from planner.station.keys import KeySpec
from planner.station.model import Model
from planner.station.tables.rows import Blocks, read_rows
from planner.station.toml_input import Beside, parse_toml, table_source
from planner.studies.calculators.calculator import Calculator, Solution
from planner.tables import Reading
from planner.text.messages import InputError, Message, _


@dataclass(frozen=True)
class CalculatorInput:
    calculator: Calculator[Any]
    name: str
    data: dict[str, Any]
    """The file's keys, with each table as a list of rows."""
    readings: dict[str, Reading]

    @property
    def warnings(self) -> tuple[Message, ...]:
        return tuple(warning for reading in self.readings.values() for warning in reading.warnings)

    def checked(self) -> Model:
        try:
            inputs: Model = self.calculator.inputs.checked(self.data)
        except InputError as error:
            raise InputError(*map(self._placed, error.messages)) from None
        return inputs

    def solved(self) -> tuple[Model, Solution]:
        inputs = self.checked()
        try:
            solution = self.calculator.run(inputs)
        except InputError as error:
            raise InputError(*map(self._placed, error.messages)) from None
        return inputs, replace(solution, warnings=self.warnings + solution.warnings)

    def _placed(self, fault: Message) -> Message:
        """A fault in a table is placed at its row."""
        match fault.key:
            case (str(table), int(row), *column) if table in self.readings:
                return replace(fault, key=tuple(column)).at(self.readings[table].place(row))
        return fault.at(self.name)


def parse_input(calculator: Calculator[Any], content: bytes, name: str, beside: Beside) -> CalculatorInput:
    return _with_tables(calculator, parse_toml(content, name), name, beside)


def example_input(calculator: Calculator[Any]) -> CalculatorInput:
    return _with_tables(calculator, dict(calculator.example), calculator.name, {})


@cache
def checked_example(calculator: Calculator[Any]) -> Model:
    return example_input(calculator).checked()


def is_example(calculator: Calculator[Any], inputs: Model) -> bool:
    """The example's tables take long to read, so its single values are compared first."""
    given, example = inputs.model_dump(), calculator.example
    alike = all(given[spec.name] == example.get(spec.name, spec.default) for spec in calculator.value_keys)
    return alike and inputs == checked_example(calculator)


def _with_tables(
    calculator: Calculator[Any], data: dict[str, Any], name: str, beside: Beside
) -> CalculatorInput:
    readings, faults = {}, list[Message]()
    for table in calculator.table_keys:
        if (key := table.name) in data:
            try:
                data[key], readings[key] = read_rows(table_source(data[key], (key,), name, beside), table)
            except InputError as error:
                faults += error.messages
    if faults:
        raise InputError(*faults)
    return CalculatorInput(calculator, name, data, readings)


def input_text(calculator: Calculator[Any], data: Mapping[str, Any], illustrative: bool = False) -> str:
    """One self-contained input file. A key that is left out stands behind a # sign, with its default."""
    lines = [f"# {calculator.title}. {calculator.purpose}", f"# pumpplan calc {calculator.name} FILE"]
    if illustrative:
        lines.append("# " + _("The numbers are illustrative. Put in your own."))
    lines += ["", *(_key_line(spec, data.get(spec.name)) for spec in calculator.value_keys)]
    for table in calculator.table_keys:
        lines += _table_lines(table, data.get(table.name, []))
    return "\n".join(lines) + "\n"


def _key_line(spec: KeySpec, given: Any) -> str:
    import tomli_w

    value = spec.default if given is None else given
    if isinstance(value, list | tuple):
        entry = f"{spec.name} = [{', '.join(map(_cell, value))}]"
    else:
        entry = f"{spec.name} =" if value is None else tomli_w.dumps({spec.name: value}).strip()
    choices = f": {' | '.join(map(str, spec.choices))}" if spec.choices else ""
    return f"{'# ' * (given is None) + entry:<36} # {spec.heading}{choices}"


def _table_lines(table: KeySpec, given: str | Blocks) -> Iterator[str]:
    import tomli_w

    yield f"\n# {table.title}. " + _("CSV text, or the name of a CSV or Excel file. Its columns:")
    for name, column in table.keys.items():
        meaning = column.heading if column.required else _("{title} (optional)", title=column.heading)
        yield f"#   {name:<20} {meaning}"
    text = given if isinstance(given, str) else _rows_text(table, given)
    yield tomli_w.dumps({table.name: text}, multiline_strings=True).strip()


def _rows_text(table: KeySpec, rows: Blocks) -> str:
    keys = [key for key, column in table.keys.items() if column.required or any(key in row for row in rows)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [keys, *([_cell(row.get(key, "")) for key in keys] for row in rows)]
    )
    return text.getvalue()


def _cell(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)

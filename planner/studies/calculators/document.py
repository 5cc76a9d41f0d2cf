"""A calculator's solution, and the list of calculators, as documents and as JSON."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from planner.documents import Block, Chart, Column, Detail, Document, Figure, Plot, Section, Step, Table
from planner.station.keys import KeySpec, unit_of, with_unit
from planner.station.model import Model
from planner.studies.calculators import CALCULATORS
from planner.studies.calculators.calculator import Calculator, Quantities, QuantityTable, Solution
from planner.studies.calculators.input_file import is_example
from planner.text.messages import _, assumed, number

_AS_GIVEN = ".10g"


def calculator_document(calculator: Calculator[Any], inputs: Model, solution: Solution) -> Document:
    found = solution.quantities
    tables = {key: _table(table, f"{calculator.name}-{key}.csv") for key, table in solution.tables.items()}
    results = _quantities_table(found)
    given = Detail(_("Given"), list(_given(calculator, inputs)))
    blocks: list[Block] = [results, given]
    if calculator.chart:
        chart = Chart(
            partial(calculator.chart, solution), editable=list(_plots(calculator, solution, tables))
        )
        blocks = [chart, given, Section(_("Results"), [results])]
    blocks += [Section(solution.tables[key].title, [table]) for key, table in tables.items()]
    illustrative = assumed("calc.illustrative", "The numbers are illustrative. Put in your own.")
    return Document(
        calculator.title,
        solution.answer,
        [
            Figure(found[key].title, found[key].value, found[key].spec, unit_of(key))
            for key in calculator.headline
            if key in found
        ],
        [*blocks, Section(_("Step by step"), solution.steps)],
        solution.warnings,
        caveats=[illustrative] if is_example(calculator, inputs) else [],
        basis=calculator.purpose,
    )


def _quantities_table(found: Quantities) -> Table:
    """Each is rounded as its step prints it, since a column has one format for all its cells."""
    values = [
        float(format(each.value, each.spec.replace(",", ""))) if each.spec else each.value
        for each in found.values()
    ]
    return Table(
        Column(_("Quantity"), [with_unit(each.title, key) for key, each in found.items()]),
        Column(_("Value"), values, f"z,{_AS_GIVEN}"),
    )


def _table(table: QuantityTable, download: str) -> Table:
    rows = table.records()
    columns = (
        Column(
            with_unit(each.title, key),
            [row[key] for row in rows],
            _column_format(each.spec, table.column(key)),
        )
        for key, each in table.columns.items()
    )
    return Table(*columns, download=download)


def _column_format(spec: str, values: list[Any]) -> str:
    """The same decimals all the way down, with four digits in the largest number and three in the smallest."""
    if spec not in (".5g", ",.0f"):
        return spec
    powers = [math.floor(math.log10(abs(value))) for value in values if value] or [3]
    return f",.{min(max(0, 3 - max(powers), 2 - min(powers)), 9)}f"


def _plots(calculator: Calculator[Any], solution: Solution, tables: dict[str, Table]) -> Iterator[Plot]:
    for key, table in tables.items():
        headers = dict(zip(solution.tables[key].columns, table.headers, strict=True))
        if calculator.charted and set(calculator.charted) <= set(headers):
            x, *lines = (headers[name] for name in calculator.charted)
            yield Plot(table, "scatter", x, lines, str(unit_of(calculator.charted[-1])))


def _given(calculator: Calculator[Any], inputs: Model) -> Iterator[Block]:
    given = inputs.model_dump()
    values = [spec for spec in calculator.value_keys if given[spec.name] is not None]
    yield Table(
        Column(_("Quantity"), [spec.heading for spec in values]),
        Column(_("Value"), [_given_value(spec, given[spec.name]) for spec in values], _AS_GIVEN),
    )
    for table in calculator.table_keys:
        rows = given[table.name]
        columns = (
            Column(column.heading, [row[name] for row in rows], "" if column.kind is str else _AS_GIVEN)
            for name, column in table.keys.items()
            if any(row[name] != column.default for row in rows)
        )
        yield Section(table.title, [Table(*columns)])


def _given_value(spec: KeySpec, value: Any) -> Any:
    if spec.item:
        return "; ".join(number(each, _AS_GIVEN) for each in value)
    return spec.choices.get(value, value)


def calculator_json(calculator: Calculator[Any], solution: Solution) -> dict[str, Any]:
    return {
        "name": calculator.name,
        "answer": solution.answer,
        **solution.values,
        "steps": [_step_json(step) for step in solution.steps],
        "warnings": solution.warnings,
    }


def _step_json(step: Step) -> dict[str, Any]:
    return {
        "title": step.title,
        "formula": step.formula,
        "numbers": step.numbers,
        # The released field gives a large result, such as a Reynolds number, to five digits.
        "result": float(f"{step.result:.5g}") if abs(step.result) >= 1e5 else step.result,
        "unit": step.unit,
    }


def listing_document() -> Document:
    described = [f"{each.title}. {each.purpose}" for each in CALCULATORS.values()]
    table = Table(Column(_("Name"), CALCULATORS), Column(_("Calculator"), described))
    return Document(_("Course calculators"), blocks=[table])


def listing_json() -> dict[str, Any]:
    described = [
        {"name": each.name, "title": each.title, "purpose": each.purpose} for each in CALCULATORS.values()
    ]
    return {"names": list(CALCULATORS), "calculators": described, "warnings": []}

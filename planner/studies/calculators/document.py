"""A calculator's result as tables and lines of working, and as a calculation note."""

import math
from typing import Any

from planner.documents.grid import Grid
from planner.documents.working import Step
from planner.station.model import Model
from planner.studies.calculators.calculator import Calculator, Figure, Listing, Result
from planner.studies.calculators.input_file import is_example
from planner.studies.calculators.inputs import Question, questions
from planner.studies.calculators.units import unit_of, with_unit
from planner.text.messages import _, number


def figure_text(key: str, figure: Figure) -> str:
    value = number(figure.value, figure.spec) if isinstance(figure.value, int | float) else figure.value
    return f"{value} {unit_of(key)}".strip()


def figures_grid(result: Result) -> Grid:
    return Grid.of(
        (_("Quantity"), [str(figure.title) for figure in result.figures.values()], ""),
        (_("Value"), [figure_text(key, figure) for key, figure in result.figures.items()], ""),
    )


def listing_grid(listing: Listing) -> Grid:
    columns = []
    for key, figure in listing.columns.items():
        cells = [row[key].value if key in row else None for row in listing.rows]
        worded = cells if figure.spec else [str(cell or "") for cell in cells]
        columns.append(
            (with_unit(figure.title, key), worded, _column_format(figure.spec, listing.column(key)))
        )
    return Grid.of(*columns)


def _column_format(spec: str, values: list[Any]) -> str:
    """The same decimals all the way down, with four digits in the largest number and three in the smallest."""
    if spec not in (".5g", ",.0f"):
        return spec
    powers = [math.floor(math.log10(abs(value))) for value in values if value] or [3]
    return f",.{min(max(0, 3 - max(powers), 2 - min(powers)), 9)}f"


def step_text(step: Step) -> str:
    result = step.outcome()
    return " = ".join(part for part in (step.formula, step.numbers, result) if part)


def calculator_note(calculator: Calculator[Any], inputs: Model, result: Result) -> str:
    from planner.documents.note import Block, Section, Subheading, Warnings, render_note
    from planner.studies.calculators.charts import chart_for

    given, asked = inputs.model_dump(), questions(calculator.inputs)
    keys = [question for question in asked if not question.row and given[question.key] is not None]
    stated: list[Block] = (
        [_("The numbers are illustrative. Put in your own.")] if is_example(calculator, inputs) else []
    )
    stated.append(
        Grid.of(
            (_("Quantity"), [str(question.title) for question in keys], ""),
            (_("Value"), [_given_text(question, given[question.key]) for question in keys], ""),
        )
    )
    for table in (question for question in asked if question.row):
        stated += [Subheading(table.title), _given_grid(table, given[table.key])]
    found: list[Block] = [result.answer, Warnings(result.warnings), figures_grid(result)]
    if chart := chart_for(calculator, result):
        found.append(chart)
    for listing in result.listings.values():
        found += [Subheading(listing.title), listing_grid(listing)]
    sections = [
        Section(_("Given"), stated),
        Section(_("Results"), found),
        Section(_("Step by step"), result.steps),
    ]
    return render_note(calculator.title, sections, calculator.purpose)


def _given_text(question: Question, value: Any) -> str:
    if question.choices:
        value = question.worded(value)
    parts = value if isinstance(value, tuple) else (value,)
    text = "; ".join(part if isinstance(part, str) else f"{part:.10g}" for part in parts)
    return f"{text} {unit_of(question.key)}".strip()


def _given_grid(table: Question, rows: tuple[dict[str, Any], ...]) -> Grid:
    columns = []
    for column in table.columns:
        cells = [row[column.key] for row in rows]
        if any(cell != column.default for cell in cells):
            columns.append(
                (with_unit(column.title, column.key), cells, "" if column.holds == "text" else ".10g")
            )
    return Grid.of(*columns)

"""pumpplan calc"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import AsJson, Language, Out
from planner.commands.output import check_output, deliver
from planner.commands.terminal import print_json, say, tell
from planner.text.messages import InputError, NoAnswerError, _, msg

if TYPE_CHECKING:
    from planner.studies.calculators.calculator import Calculator


def calc(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A calculator. Left out: list them.")
    ] = None,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Its input file. Left out: the worked example.")
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Print an input file, to edit into your own.")
    ] = False,
    out: Out = None,
    duty: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="branched-network: write its flow and head as a season table."),
    ] = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Run a course calculator, with each step shown."""
    from planner.studies.calculators import calculator_named

    if name is None:
        if example or out or duty:
            raise InputError(msg("calc.unnamed", "Name a calculator. «pumpplan calc» lists them."))
        _list(as_json)
    elif not example:
        _run(calculator_named(name), file, out, duty, as_json)
    elif file or out or duty:
        raise InputError(msg("calc.example", "--example only prints. To save its file, add: > FILE.toml"))
    else:
        _print_example(calculator_named(name), as_json)


def _list(as_json: bool) -> None:
    from planner.studies.calculators.document import listing_document, listing_json

    deliver(listing_document, listing_json(), as_json)


def _print_example(calculator: "Calculator[Any]", as_json: bool) -> None:
    from planner.studies.calculators.input_file import input_text

    text = input_text(calculator, calculator.example, illustrative=True)
    if as_json:
        print_json({"name": calculator.name, "example": text, "warnings": []})
    else:
        say(text.rstrip())


def _run(
    calculator: "Calculator[Any]", file: Path | None, out: Path | None, duty: Path | None, as_json: bool
) -> None:
    from planner.disk import read_bytes
    from planner.station.tables.writing import table_file
    from planner.studies.calculators.document import calculator_document, calculator_json
    from planner.studies.calculators.input_file import example_input, parse_input

    check_output(duty, ".csv")
    if file is None:
        tell(_("No input file was given, so this is the illustrative example."))
        given = example_input(calculator)
    else:
        given = parse_input(calculator, read_bytes(file), str(file), file.parent)
    inputs, solution = given.solved()
    files = {}
    if duty:
        if solution.duty is None:
            fault = msg("calc.no_duty", "this result asks no flow and head of a pump.")
            raise NoAnswerError(fault.at("--duty"))
        files[duty] = table_file(solution.duty)
    fields = calculator_json(calculator, solution)
    deliver(lambda: calculator_document(calculator, inputs, solution), fields, as_json, out, files)

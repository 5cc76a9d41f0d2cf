"""pumpplan calc"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import AsJson, Language
from planner.commands.terminal import print_grid, print_json, say, tell, warn
from planner.text.messages import InputError, NoAnswerError, _, msg

if TYPE_CHECKING:
    from planner.studies.calculators.calculator import Calculator, Result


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
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write the calculation note.")] = None,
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
    from planner.studies.calculators import calculators

    found = calculators().values()
    if as_json:
        described = [{"name": each.name, "title": each.title, "purpose": each.purpose} for each in found]
        print_json({"names": list(calculators()), "calculators": described, "warnings": []})
    else:
        for each in found:
            say(f"{each.name:<19}{each.title}. {each.purpose}")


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
    from planner.disk import read_bytes, write_atomically
    from planner.studies.calculators.document import calculator_note
    from planner.studies.calculators.input_file import example_input, parse_input

    for flag, path, ending in (("--out", out, ".html"), ("--duty", duty, ".csv")):
        if path and path.suffix.lower() != ending:
            raise InputError(
                msg("calc.ending", "the file's name must end in {ending}.", ending=ending).at(flag)
            )
    if file is None:
        tell(_("No input file was given, so this is the illustrative example."))
        given = example_input(calculator)
    else:
        given = parse_input(calculator, read_bytes(file), str(file), file.parent)
    result = given.result(calculator)
    if duty:
        write_atomically(duty, _duty_table(result))
    if out:
        write_atomically(out, calculator_note(calculator, given.checked(calculator), result))
    if as_json:
        steps = [{key: value for key, value in vars(step).items() if key != "spec"} for step in result.steps]
        answer = {"name": calculator.name, "answer": result.answer} | result.values
        print_json(answer | {"steps": steps, "warnings": result.warnings})
    else:
        _print_result(result)
    for path in filter(None, (duty, out)):
        tell(_("Wrote {file}.", file=path))
    warn(result.warnings)


def _duty_table(result: "Result") -> str:
    from planner.station.tables.writing import table_text

    if result.duty is None:
        raise NoAnswerError(msg("calc.no_duty", "this result asks no flow and head of a pump.").at("--duty"))
    return table_text(result.duty)


def _print_result(result: "Result") -> None:
    from planner.studies.calculators.document import figures_grid, listing_grid, step_text

    say(result.answer)
    print_grid(figures_grid(result))
    for listing in result.listings.values():
        say(listing.title)
        print_grid(listing_grid(listing))
    say(_("Step by step"))
    for step in result.steps:
        say(f"  {step.title}:  {step_text(step)}")

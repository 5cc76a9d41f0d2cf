"""Arguments and flags that several commands take."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.output import DOCUMENT_ENDINGS, check_output
from planner.commands.terminal import tell
from planner.text.acceptance import set_accepted
from planner.text.language import LANGUAGES
from planner.text.messages import InputError, Message, _, msg, refuse

if TYPE_CHECKING:
    from planner.station.station import Station
    from planner.tables import TableSource


def _known_language(language: str) -> str:
    """`TranslatedGroup` has put it in force already."""
    if language not in LANGUAGES:
        raise typer.BadParameter(f"choose from {', '.join(LANGUAGES)}")
    return language


def _document_path(path: Path | None) -> Path | None:
    check_output(path, *DOCUMENT_ENDINGS)
    return path


StationFile = Annotated[
    Path | None, typer.Argument(metavar="[STATION]", help="A station file. Left out: the canal example.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]
Language = Annotated[
    str,
    typer.Option(
        "--lang", metavar="en|uz|ru", callback=_known_language, is_eager=True, help="The output's language."
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="FILE",
        callback=_document_path,
        help="Also write the calculation note (FILE.html) or a workbook (FILE.xlsx).",
    ),
]
SheetFlag = Annotated[str | None, typer.Option("--sheet", help="The workbook's sheet that holds the table.")]
ColumnFlags = Annotated[
    list[str] | None, typer.Option("--column", metavar="FIELD=COLUMN", help="Which column is what: flow=C.")
]
UnitFlags = Annotated[
    list[str] | None, typer.Option("--unit", metavar="FIELD=UNIT", help="A column's unit: flow=L/s.")
]
ValueFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--value",
        metavar="FIELD=VALUE",
        help="Read only the rows with this value, or give a figure that the table lacks: area_ha=1200.",
    ),
]
NewStation = Annotated[
    Path | None,
    typer.Option("--write-station", metavar="FILE.toml", help="Write the updated station, as one file."),
]
Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Let --write-… replace a file that exists, but never one that this run reads."
    ),
]


def open_station(path: Path | None) -> "Station":
    from planner.station.examples import translated_example
    from planner.station.file import load_station

    if path is None:
        tell(_("No station file was given, so this is the canal example."))
        return translated_example()
    station = load_station(path)
    set_accepted(station.accepted)
    return station


def open_illustrated(
    path: Path | None, fill: Callable[["Station"], tuple["Station", list[Message]]]
) -> tuple["Station", list[Message]]:
    """The canal example has no pipes, prices or NPSH, so `fill` gives it some. A user's station never gets any."""
    station = open_station(path)
    return (station, []) if path else fill(station)


def source_from_flags(
    path: Path,
    sheet: str | None,
    columns: list[str] | None,
    units: list[str] | None,
    values: list[str] | None,
    flags: str = "--",
) -> "TableSource":
    """`flags` is how the names of these flags begin."""
    from planner.tables import TableSource

    given = (
        pairs(each, flags + name) for name, each in (("column", columns), ("unit", units), ("value", values))
    )
    return replace(TableSource.from_path(path, sheet, *given), flags=flags)


def pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    """
    >>> pairs(["P=2", "R = 1"], "--units")
    {'P': '2', 'R': '1'}
    """
    found = {}
    for pair in given or []:
        name, sign, value = (part.strip() for part in pair.rpartition("="))
        if not sign or not name:
            raise InputError(msg("flag.pair", 'write NAME=VALUE, not "{given}".', given=pair).at(flag))
        if name in found:
            raise InputError(msg("flag.twice", '"{name}" is given twice.', name=name).at(flag))
        found[name] = value
    return found


def numbers(texts: dict[str, str], flag: str) -> dict[str, float]:
    """
    >>> numbers({"P": "0,8"}, "--speed")
    {'P': 0.8}
    """
    found = {}
    for name, text in texts.items():
        try:
            found[name] = float(text.replace(",", "."))
        except ValueError:
            fault = msg("key.number", "must be a number, not {given}.", given=repr(text))
            raise InputError(fault.at(flag)) from None
    return found


def only_with(needed: str, flags: dict[str, object]) -> None:
    fault = msg("flag.alone", "this goes only with {other}.", other=needed)
    refuse(fault.at(flag) for flag, value in flags.items() if value is not None)

"""pumpplan pipes, diameter, cavitation, select and marking"""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import (
    AsJson,
    Columns,
    Language,
    Sheet,
    StationFile,
    Units,
    open_station,
    table_source,
)
from planner.commands.terminal import print_grid, print_json, say, tell, warn
from planner.text.messages import InputError, Message, _, msg

if TYPE_CHECKING:
    from planner.documents.grid import Grid
    from planner.documents.note import Section
    from planner.station.station import Station
    from planner.studies.illustrative import Filled
    from planner.studies.selection.catalogue import Catalogue
    from planner.studies.selection.ranking import Selection

_ROWS_PRINTED = 20


def _html(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(msg("design.out", "the note's name must end in .html.").at(str(path)))
    return path


Note = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE.html", callback=_html, help="Also write a calculation note."),
]


@dataclass(frozen=True)
class _Answer:
    fields: dict[str, Any]
    shown: Iterable["str | Grid"]
    warnings: Sequence[Message]

    def give(self, as_json: bool) -> None:
        if as_json:
            print_json(self.fields | {"warnings": self.warnings})
        else:
            for item in self.shown:
                if isinstance(item, str):
                    say(item)
                elif len(item.frame):
                    print_grid(item)
        warn(self.warnings)


def _open(file: Path | None, illustrated: Callable[["Station"], "Filled"]) -> "Filled":
    """The canal example has no pipes, prices or NPSH, so it gets illustrative ones. A user's station never does."""
    station = open_station(file)
    return (station, ()) if file else illustrated(station)


def _write_note(out: Path, name: str, section: "Section") -> None:
    from planner.disk import write_atomically
    from planner.documents.note import render_note

    write_atomically(out, render_note(_("Calculation note"), [section], name))
    tell(_("Wrote {file}.", file=out))


def pipes(
    file: StationFile = None,
    period: Annotated[
        str | None, typer.Option(help="The period to show. Left out: that of greatest demand.")
    ] = None,
    flow: Annotated[
        float | None,
        typer.Option(metavar="M3/S", help="A flow of the station to try, in place of the plan's."),
    ] = None,
    out: Note = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Work out the pipes' losses, velocities, equivalent K and grade line."""
    from planner.studies.design_json import pipes_json
    from planner.studies.illustrative import with_pipes
    from planner.studies.pipes import document as grids
    from planner.studies.pipes.losses import pipe_report

    station, caveats = _open(file, with_pipes)
    report = pipe_report(station, period, flow)
    if out:
        from planner.studies.design_note import pipes_section

        _write_note(out, station.name, pipes_section(station, report, caveats))
    tables = (grids.stretches_grid(report), grids.losses_grid(report), grids.pressures_grid(report))
    _Answer(pipes_json(report), [grids.pipes_sentence(report), *tables], caveats + report.warnings).give(
        as_json
    )


def diameter(
    file: StationFile = None,
    pump: Annotated[
        str | None, typer.Option(help="Size this pump's discharge line. Left out: the main, if it has pipes.")
    ] = None,
    out: Note = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the pipe diameter of least yearly cost, planning the season for each."""
    from planner.studies.design_json import diameter_json
    from planner.studies.diameter.document import diameter_sentence, diameters_grid
    from planner.studies.diameter.sizing import economic_diameter
    from planner.studies.illustrative import with_pipe_price

    station, caveats = _open(file, with_pipe_price)
    found = economic_diameter(station, pump)
    if out:
        from planner.studies.design_note import diameter_section

        _write_note(out, station.name, diameter_section(found, caveats))
    shown = (diameter_sentence(found), diameters_grid(found))
    _Answer(diameter_json(found), shown, caveats + found.warnings).give(as_json)


def cavitation(
    file: StationFile = None, out: Note = None, as_json: AsJson = False, lang: Language = "en"
) -> None:
    """Check NPSH in each period, and find the highest pump axis and the motor rating."""
    from planner.studies.cavitation.document import cavitation_sentences, has_npsh, motors_grid, npsh_grid
    from planner.studies.cavitation.npsh import check_cavitation
    from planner.studies.design_json import cavitation_json
    from planner.studies.illustrative import with_npsh

    station, caveats = _open(file, with_npsh)
    check = check_cavitation(station)
    if out:
        from planner.studies.design_note import cavitation_section

        _write_note(out, station.name, cavitation_section(station, check, caveats))
    tables = (*([npsh_grid(check)] if has_npsh(check) else []), motors_grid(check))
    shown: list[str | Grid] = [*cavitation_sentences(check), *tables]
    _Answer(cavitation_json(check), shown, caveats + check.warnings).give(as_json)


def marking(
    text: Annotated[list[str], typer.Argument(metavar="MARKING", help="Such as D1600-90 or OP2-110.")],
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Explain a pump's marking, in Cyrillic or Latin letters."""
    from planner.studies.design_json import marking_json
    from planner.studies.selection.catalogue_table import shipped_catalogue
    from planner.studies.selection.marking import read_marking
    from planner.studies.selection.marking_text import marking_grid, marking_sentence

    found = read_marking(" ".join(text), shipped_catalogue())
    _Answer(marking_json(found), (marking_sentence(found), marking_grid(found)), found.warnings).give(as_json)


def select(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="The season table; or a station file, for its tariff and main too."
        ),
    ],
    catalogue: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your table of pumps, in place of the shipped one.")
    ] = None,
    with_shipped: Annotated[bool, typer.Option("--with-shipped", help="Try the shipped pumps too.")] = False,
    losses: Annotated[
        float | None,
        typer.Option(metavar="M", help="In each unit's own pipes, at its share of the greatest flow."),
    ] = None,
    main_k: Annotated[float | None, typer.Option(metavar="K", help="Of the shared main, s²/m⁵.")] = None,
    most_units: Annotated[int, typer.Option("--max-units", min=1, max=20, help="Working units to try.")] = 8,
    standby: Annotated[int, typer.Option(min=0, max=10, help="Further units to buy.")] = 1,
    price: Annotated[float | None, typer.Option(help="Of a kWh, in the catalogue's currency.")] = None,
    life_years: Annotated[int | None, typer.Option(help="The years that the life-cycle cost counts.")] = None,
    discount_rate: Annotated[float | None, typer.Option(help="A year, as 0.08.")] = None,
    drive_price: Annotated[float | None, typer.Option(help="Of a speed drive, per kW.")] = None,
    sheet: Sheet = None,
    column: Columns = None,
    unit: Units = None,
    out: Note = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Rank a catalogue's pumps and unit counts for a season, by life-cycle cost or by energy."""
    from planner.operation.budget import Budget
    from planner.station.file import load_station
    from planner.station.station import Station
    from planner.station.tables.season import read_season
    from planner.studies.design_json import selection_json
    from planner.studies.selection.brief import Brief
    from planner.studies.selection.ranking import select_pumps

    if table.suffix.lower() == ".toml":
        station = load_station(table)
    else:
        station = Station(season=read_season(table_source(table, sheet, column, unit))[0])
    flags = {
        "--main-k": ("pipeline", "main_k", main_k),
        "--price": ("tariff", "price", price),
        "--life-years": ("economics", "life_years", life_years),
        "--discount-rate": ("economics", "discount_rate", discount_rate),
        "--drive-price": ("economics", "drive_price_per_kw", drive_price),
    }
    for flag, (block, key, value) in flags.items():
        station = station if value is None else _with_flag(station, flag, block, key, value)
    brief = Brief.of(station, losses, most_units, standby)
    found = select_pumps(brief, _catalogue(catalogue, with_shipped), Budget(progress=_show_progress))
    _show_progress(None)
    if out:
        from planner.studies.design_note import selection_section

        _write_note(out, station.name, selection_section(found))
    _Answer(selection_json(found), _ranking(found), found.warnings_with()).give(as_json)


def _with_flag(station: "Station", flag: str, block: str, key: str, value: float) -> "Station":
    try:
        return station.changed(**{block: getattr(station, block).changed(**{key: value})})
    except InputError as error:
        raise InputError(*(Message(f.code, f.template, f.values, flag) for f in error.messages)) from None


def _catalogue(path: Path | None, with_shipped: bool) -> "Catalogue":
    from planner.studies.selection.catalogue_table import read_catalogue, shipped_catalogue
    from planner.tables import TableSource

    if path is None:
        return shipped_catalogue()
    own = read_catalogue(TableSource.from_path(path))[0]
    return shipped_catalogue().extended(own) if with_shipped else own


def _show_progress(share: float | None) -> None:
    """On one line of a terminal, which None clears."""
    if sys.stderr.isatty():
        text = "" if share is None else f"{_('Planning…')} {100 * share:.0f} %"
        print(f"\r{text:<40}\r", end="", file=sys.stderr, flush=True)


def _ranking(found: "Selection") -> Iterable["str | Grid"]:
    from planner.studies.selection import document as grids

    yield grids.selection_sentence(found)
    if found.candidates:
        yield from (grids.ranking_grid(found, _ROWS_PRINTED), grids.ranking_basis(found))
    else:
        yield grids.order_grid(found)
    rejected = grids.rejected_grid(found, 2 * _ROWS_PRINTED)
    yield rejected
    if len(found.candidates) > _ROWS_PRINTED or len(grids.rejected_grid(found).frame) > len(rejected.frame):
        yield _("Only the first rows are printed. --json gives them all.")

"""pumpplan select"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.options import (
    AsJson,
    ColumnFlags,
    Language,
    Out,
    SheetFlag,
    UnitFlags,
    ValueFlags,
    open_station,
    source_from_flags,
)
from planner.commands.output import deliver
from planner.commands.terminal import progress_bar, say
from planner.text.messages import InputError, Message, _, msg

if TYPE_CHECKING:
    from planner.station.station import Station
    from planner.studies.selection.catalogue import Catalogue
    from planner.tables import TableSource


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
    building_cost_per_unit: Annotated[
        float | None, typer.Option(help="Of the building and valves, for each unit.")
    ] = None,
    start_cost: Annotated[
        float | None, typer.Option(help="The wear of one start of one unit, as money.")
    ] = None,
    sheet: SheetFlag = None,
    column: ColumnFlags = None,
    unit: UnitFlags = None,
    value: ValueFlags = None,
    catalogue_sheet: Annotated[
        str | None, typer.Option(metavar="SHEET", help="As --sheet, for the catalogue.")
    ] = None,
    catalogue_column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=COLUMN", help="As --column, for the catalogue.")
    ] = None,
    catalogue_unit: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=UNIT", help="As --unit, for the catalogue.")
    ] = None,
    catalogue_value: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=VALUE", help="As --value, for the catalogue.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", min=0.001, help="Then rank the pumps that have been tried.")
    ] = 300,
    out: Out = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Rank a catalogue's pumps and unit counts for a season, by life-cycle cost or by energy."""
    from planner.operation.budget import Budget
    from planner.station.station import Station
    from planner.station.tables.season import read_season
    from planner.studies.selection.brief import Brief
    from planner.studies.selection.document import has_long_tables, selection_document, selection_json
    from planner.studies.selection.ranking import select_pumps

    if table.suffix.lower() == ".toml":
        station = open_station(table)
    else:
        station = Station(season=read_season(source_from_flags(table, sheet, column, unit, value))[0])
    flags = {
        "--main-k": ("pipeline", "main_k", main_k),
        "--price": ("tariff", "price", price),
        "--life-years": ("economics", "life_years", life_years),
        "--discount-rate": ("economics", "discount_rate", discount_rate),
        "--drive-price": ("economics", "drive_price_per_kw", drive_price),
        "--building-cost-per-unit": ("economics", "building_cost_per_unit", building_cost_per_unit),
        "--start-cost": ("schedule", "start_cost", start_cost),
    }
    for flag, (block, key, given) in flags.items():
        station = station if given is None else _with_flag(station, flag, block, key, given)
    brief = Brief.of(station, losses, most_units, standby)
    directions = (catalogue_sheet, catalogue_column, catalogue_unit, catalogue_value)
    pumps = _catalogue(
        source_from_flags(catalogue, *directions, "--catalogue-") if catalogue else None, with_shipped
    )
    if any(directions) and not catalogue:
        raise InputError(
            msg("flag.unused", "These flags direct the reading of your own table: add --catalogue FILE.")
        )
    with progress_bar(_("Planning…")) as show:
        found = select_pumps(brief, pumps, Budget(time_limit, show))
    deliver(lambda: selection_document(station, found), selection_json(found), as_json, out)
    if not as_json and has_long_tables(found):
        say(_("Only the first rows are printed. --json gives them all."))


def _with_flag(station: "Station", flag: str, block: str, key: str, value: float) -> "Station":
    try:
        return station.changed(**{block: getattr(station, block).changed(**{key: value})})
    except InputError as error:
        raise InputError(*(Message(f.code, f.template, f.values, flag) for f in error.messages)) from None


def _catalogue(source: "TableSource | None", with_shipped: bool) -> "Catalogue":
    from planner.studies.selection.catalogue import read_catalogue, shipped_catalogue

    if source is None:
        return shipped_catalogue()
    own = read_catalogue(source)[0]
    return shipped_catalogue().extended(own) if with_shipped else own

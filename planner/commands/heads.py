"""pumpplan heads"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from planner.commands.options import (
    AsJson,
    ColumnFlags,
    Language,
    SheetFlag,
    UnitFlags,
    ValueFlags,
    open_station,
    source_from_flags,
)
from planner.commands.output import deliver
from planner.text.messages import Message, msg
from planner.text.readings import take_readings

_TABLE_ONLY = msg("flag.unused", "is not used. A station file says for itself how its season is read.")


def heads(
    table: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="The season table (CSV, xlsx, xls, ods), or a station file."),
    ],
    count: Annotated[
        int | None, typer.Option(min=1, max=200, help="Working units, for the first estimate of losses.")
    ] = None,
    length: Annotated[
        float | None, typer.Option(metavar="M", help="The pipe's length, for that estimate.")
    ] = None,
    local_loss: Annotated[
        float | None, typer.Option(metavar="M", help="Its local losses. Left out: 1.5.")
    ] = None,
    friction: Annotated[
        float | None, typer.Option(metavar="M/KM", help="Its friction loss. Left out: by the station's flow.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1900, max=2200, help="The year in which the season starts.")
    ] = None,
    sheet: SheetFlag = None,
    column: ColumnFlags = None,
    unit: UnitFlags = None,
    value: ValueFlags = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the weighted mean geometric head of a season table."""
    from planner.hydraulics.heads import season_heads, station_heads
    from planner.station.tables.season import read_season
    from planner.studies.heads.document import heads_document, heads_json
    from planner.studies.heads.estimate import estimate_losses

    if table.suffix.lower() == ".toml":
        station = open_station(table)
        found, lines = station_heads(station), list[Message]()
        table_flags = {"--year": year, "--sheet": sheet, "--column": column, "--unit": unit, "--value": value}
        unused = [_TABLE_ONLY.at(flag) for flag, given in table_flags.items() if given]
    else:
        season = read_season(source_from_flags(table, sheet, column, unit, value), year)[0]
        station, found, lines, unused = None, season_heads(season), take_readings(), []
    found, pipe, estimate = estimate_losses(found, station, count, length, local_loss, friction)
    found = replace(found, warnings=(*unused, *found.warnings))
    deliver(lambda: heads_document(found, pipe, estimate, lines), heads_json(found, estimate, lines), as_json)

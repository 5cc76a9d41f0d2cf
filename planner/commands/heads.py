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
    open_station,
    source_from_flags,
)
from planner.commands.output import deliver
from planner.text.messages import InputError, Message, msg

_NO_ESTIMATE = msg("flag.estimate", "The first estimate of losses needs both --count and --length.")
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
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the weighted mean geometric head of a season table."""
    from planner.hydraulics.heads import first_estimate, season_heads, station_heads
    from planner.station.station import LossEstimate
    from planner.station.tables.season import read_season
    from planner.studies.heads.document import heads_document, heads_json

    flags = {"length_m": length, "local_m": local_loss, "friction_m_per_km": friction}
    keys, units = {key: value for key, value in flags.items() if value is not None}, count
    unused: dict[str, object] = {}
    if table.suffix.lower() == ".toml":
        station = open_station(table)
        found, lines = station_heads(station), list[Message]()
        unused = {"--year": year, "--sheet": sheet, "--column": column, "--unit": unit}
        # The two flags together describe another pipe. Otherwise each flag changes the station's own.
        if count is None or length is None:
            keys = (station.loss_estimate.model_dump() if station.loss_estimate else {}) | keys
            units = count or station.working_units
    else:
        season, reading = read_season(source_from_flags(table, sheet, column, unit), year)
        found, lines = season_heads(season), reading.lines()
    pipe, estimate = None, None
    if units and "length_m" in keys:
        pipe = LossEstimate.checked(keys)
        estimate = first_estimate(found, units, pipe)
    elif (count, length, friction) != (None, None, None):
        raise InputError(_NO_ESTIMATE)
    notices = [_TABLE_ONLY.at(flag) for flag, given in unused.items() if given]
    if local_loss is not None and estimate is None:
        notices.append(msg("flag.unused", "is not used. {cause}", cause=_NO_ESTIMATE).at("--local-loss"))
    found = replace(found, warnings=(*notices, *found.warnings))
    deliver(lambda: heads_document(found, pipe, estimate, lines), heads_json(found, estimate, lines), as_json)

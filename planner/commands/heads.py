"""pumpplan heads"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.options import AsJson, Columns, Language, Sheet, Units, open_station, table_source
from planner.commands.terminal import print_grid, print_json, say, warn
from planner.text.messages import InputError, Message, _, msg

if TYPE_CHECKING:
    from planner.hydraulics.heads import FirstEstimate, Heads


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
    local_loss: Annotated[float, typer.Option(metavar="M", help="Its local losses.")] = 1.5,
    friction: Annotated[
        float | None, typer.Option(metavar="M/KM", help="Its friction loss. Left out: by the station's flow.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1900, max=2200, help="The year in which the season starts.")
    ] = None,
    sheet: Sheet = None,
    column: Columns = None,
    unit: Units = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the weighted mean geometric head of a season table."""
    from planner.hydraulics.heads import first_estimate, season_heads, station_estimate, station_heads
    from planner.station.station import LossEstimate
    from planner.station.tables.season import read_season
    from planner.studies.heads.document import heads_grid

    if table.suffix.lower() == ".toml":
        station = open_station(table)
        found, lines = station_heads(station), list[Message]()
        estimate = station_estimate(station, found)
    else:
        season, reading = read_season(table_source(table, sheet, column, unit), year)
        found, lines, estimate = season_heads(season), reading.lines(), None
    if count is not None and length is not None:
        pipe = LossEstimate.checked(
            {"length_m": length, "local_m": local_loss, "friction_m_per_km": friction}
        )
        estimate = first_estimate(found, count, pipe)
    elif (count, length, friction) != (None, None, None):
        raise InputError(
            msg("flag.estimate", "The first estimate of losses needs both --count and --length.")
        )
    if as_json:
        print_json(vars(found) | {"first_estimate": estimate, "reading": lines})
    else:
        _summarise(found, estimate)
        print_grid(heads_grid(found, estimate))
        for line in lines:
            say(line)
    warn(found.warnings)


def _summarise(found: "Heads", estimate: "FirstEstimate | None") -> None:
    say(
        _(
            "Weighted mean geometric head: {mean:.4f} m (least {least:.2f} m, greatest {most:.2f} m). "
            "Volume: {volume:,.0f} m³.",
            mean=found.weighted_mean_m,
            least=found.min_m,
            most=found.max_m,
            volume=found.volume_m3,
        )
    )
    if estimate:
        say(
            _(
                "One unit: {flow:.4g} m³/s. Losses: {losses:.2f} m. Total head: {least:.2f} to {most:.2f} m.",
                flow=estimate.unit_flow_m3s,
                losses=estimate.losses_m,
                least=estimate.total_min_m,
                most=estimate.total_max_m,
            )
        )
        say(_("System curves of one unit, at the least, mean and greatest lift:"))
        for lift in (found.min_m, found.weighted_mean_m, found.max_m):
            say(f"  H = {lift:.3f} + {estimate.k:.5g}·q²")

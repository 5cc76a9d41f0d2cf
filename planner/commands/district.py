"""pumpplan district"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import (
    AsJson,
    ColumnFlags,
    Language,
    Out,
    Overwrite,
    SheetFlag,
    UnitFlags,
    ValueFlags,
    source_from_flags,
)
from planner.commands.output import check_output, deliver
from planner.commands.terminal import progress_bar, say, tell
from planner.text.messages import InputError, Message, _, msg, unknown_name

if TYPE_CHECKING:
    from planner.studies.district.ranking import DistrictRanking, RankedStation
    from planner.studies.district.terms import DistrictTerms


def district(
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="[TABLE]",
            help="A table of stations, or a folder of stations with their ledgers. Left out: an illustrative district.",
        ),
    ] = None,
    attainable: Annotated[
        float | None,
        typer.Option(help="The efficiency of pump and motor that counts as no waste. Left out: 0.75."),
    ] = None,
    local_loss: Annotated[
        float | None,
        typer.Option(metavar="M", help="Allowed where a station's losses are not given. Left out: 1.5."),
    ] = None,
    price: Annotated[float | None, typer.Option(help="Of a kWh.")] = None,
    currency: Annotated[str | None, typer.Option(help="Of all the prices.")] = None,
    trim_price: Annotated[float | None, typer.Option(help="Of trimming one unit's impeller.")] = None,
    drive_price: Annotated[float | None, typer.Option(help="Of a speed drive, per kW.")] = None,
    pump_price: Annotated[float | None, typer.Option(help="Of a new pump with its motor, per kW.")] = None,
    budget: Annotated[
        float | None, typer.Option(help="Choose the measures that save most for this money.")
    ] = None,
    longest_payback: Annotated[
        float | None,
        typer.Option(metavar="YEARS", help="Of a measure that the budget may go to. Left out: 20."),
    ] = None,
    plan: Annotated[bool, typer.Option("--plan", help="Also plan a season for each station.")] = False,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="The station to write: its name, or #N for its rank.")
    ] = None,
    write_station: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Write the station that --station names, as a station file."),
    ] = None,
    overwrite: Overwrite = False,
    sheet: SheetFlag = None,
    column: ColumnFlags = None,
    unit: UnitFlags = None,
    value: ValueFlags = None,
    out: Out = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Rank a district's stations by the energy that they waste, and choose measures for a budget."""
    from planner.station.file import station_text
    from planner.studies.district.as_station import as_station
    from planner.studies.district.document import MOST_ROWS, district_document
    from planner.studies.district.json_fields import district_json
    from planner.studies.district.ranking import rank_district
    from planner.studies.district.reading import example_district, read_district
    from planner.studies.district.seasons import plan_seasons

    check_output(write_station, ".toml", overwrite=overwrite)
    if (station is None) != (write_station is None):
        raise InputError(msg("flag.together", "Give --station and --write-station together."))
    terms = _terms(
        attainable=attainable,
        local_loss_m=local_loss,
        price=price,
        currency=currency,
        trim_price=trim_price,
        drive_price=drive_price,
        pump_price=pump_price,
        budget=budget,
        longest_payback=longest_payback,
    )
    if table is None:
        tell(_("No table was given, so this is an illustrative district."))
        given = example_district()
    elif os.path.isdir(table):  # noqa: PTH112
        if sheet or column or unit or value:
            raise InputError(
                msg("flag.unused", "The flags that direct the reading of a table do not serve a folder.")
            )
        from planner.district_folder import folder_district

        with progress_bar(_("Reading…")) as show:
            given = folder_district(table, show)
    else:
        given = read_district(source_from_flags(table, sheet, column, unit, value))[0]
    ranking, files = rank_district(given, terms), {}
    if station and write_station:
        files[write_station] = station_text(as_station(_named(ranking, station), terms, given.illustrative))
    with progress_bar(_("Planning…")) as show:
        seasons = plan_seasons(ranking, show) if plan else ()
    deliver(lambda: district_document(ranking, seasons), district_json(ranking, seasons), as_json, out, files)
    if not as_json and max(len(ranking.stations), len(given.doubtful)) > MOST_ROWS:
        say(_("Only the first rows are printed. --json gives them all."))


def _terms(**given: Any) -> "DistrictTerms":
    from planner.studies.district.terms import DistrictTerms

    try:
        return DistrictTerms.checked({key: value for key, value in given.items() if value is not None})
    except InputError as error:
        flags = ("--" + str(fault.key[0]).removesuffix("_m").replace("_", "-") for fault in error.messages)
        faults = (
            Message(f.code, f.template, f.values, flag) for f, flag in zip(error.messages, flags, strict=True)
        )
        raise InputError(*faults) from None


def _named(ranking: "DistrictRanking", name: str) -> "RankedStation":
    ranks = {f"#{rank}": each for rank, each in enumerate(ranking.stations, 1)}
    wanted = name.strip().casefold()
    found = [rank for rank, each in ranks.items() if each.metered.name.casefold() == wanted]
    found = found or [wanted] * (wanted in ranks)
    if len(found) == 1:
        return ranks[found[0]]
    if found:
        fault = msg(
            "district.namesakes",
            "several stations have this name. Give the rank of one, in quotes: {ranks}.",
            ranks=tuple(f'"{rank}" ({ranks[rank].metered.district})' for rank in found),
        )
    elif apart := [row for row in ranking.district.doubtful if row.name.casefold() == wanted]:
        fault = apart[0].cause.at(apart[0].place)
    else:
        fault = unknown_name(name, [each.metered.name for each in ranking.stations])
    raise InputError(fault.at("--station"))

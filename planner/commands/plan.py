"""pumpplan plan, and the example to try it on."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.terminal import print_grid, print_json, say, warn
from planner.text.messages import _

if TYPE_CHECKING:
    from planner.operation.season.plan import SeasonPlan


def plan(file: StationFile = None, as_json: AsJson = False, lang: Language = "en") -> None:
    """Plan the season at least cost: which units run in each period, and for how long."""
    from planner.operation.season.plan import plan_season
    from planner.studies.plan import document as plan_grids

    station = open_station(file)
    found, currency = plan_season(station), station.tariff.currency
    if as_json:
        print_json({"name": station.name, "notes": station.notes, "currency": currency} | _answer(found))
    else:
        if station.name:
            say(station.name)
        say(plan_grids.plan_sentence(found, currency))
        say(_("Weighted mean geometric head: {mean:.4f} m.", mean=found.heads.weighted_mean_m))
        print_grid(plan_grids.modes_grid(found))
        print_grid(plan_grids.periods_grid(found, currency))
        print_grid(plan_grids.savings_grid(found, currency))
        if station.notes:
            say(station.notes)
    warn(found.warnings)


def _answer(found: "SeasonPlan") -> dict[str, Any]:
    periods: list[dict[Any, Any]] = [row | {"modes": []} for row in found.periods.to_dict("records")]
    for mode in found.modes.drop(columns="period").to_dict("records"):
        periods[mode.pop("period_index")]["modes"].append(mode)
    return {
        "heads": found.heads,
        "periods": periods,
        "total": found.total,
        "savings": found.savings,
        "warnings": found.warnings,
    }


def example(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write it.")],
    name: Annotated[str, typer.Option(metavar="canal|blades|mixed|pool", help="Which example.")] = "canal",
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Write an example station, to edit into your own."""
    from planner.station.examples import write_example

    written = write_example(name, folder)
    if as_json:
        print_json({"station": str(written), "warnings": []})
    else:
        say(_("Wrote {file} and its tables.", file=written))

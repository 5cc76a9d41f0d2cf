"""pumpplan compare and pumpplan risks"""

from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.terminal import print_grid, print_json, say, warn
from planner.text.messages import msg


def compare(file: StationFile = None, as_json: AsJson = False, lang: Language = "en") -> None:
    """Plan the station's scenarios, and set them beside the base case."""
    from planner.studies.what_if import comparison as scenarios
    from planner.studies.what_if.document import comparison_grid

    station = open_station(file)
    found = scenarios.compare(station)
    none = msg("scenario.none", "The station has no [[scenarios]] yet, so this is the base case alone.")
    warnings = found.warnings if station.scenarios else (none, *found.warnings)
    if as_json:
        print_json({"currency": station.tariff.currency, "cases": found.cases, "warnings": warnings})
    else:
        print_grid(comparison_grid(found, station.tariff.currency))
    warn(warnings)


def risks(
    file: StationFile = None,
    source_spread: Annotated[
        float, typer.Option(metavar="M", help="The source level's standard deviation.")
    ] = 0.5,
    delivery_spread: Annotated[float, typer.Option(metavar="M", help="The delivery level's.")] = 0,
    demand_spread: Annotated[float, typer.Option(metavar="SHARE", help="The demand's: 0.1 is 10 %.")] = 0.1,
    samples: Annotated[int, typer.Option(help="Seasons to draw.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed draws the same seasons.")] = 1,
    time_limit: Annotated[float, typer.Option(metavar="S", min=0, help="For the drawn seasons.")] = 60,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the margins before a shortfall, and the chances and costs of a dry year."""
    from planner.hydraulics.explain import assumptions
    from planner.operation.budget import Budget
    from planner.studies.risks import document as grids
    from planner.studies.risks.dry_year import Spread, dry_year
    from planner.studies.risks.margins import margins

    levels = {"lower_level_m": source_spread, "upper_level_m": delivery_spread}
    spread = Spread.checked(levels | {"demand": demand_spread, "samples": samples, "seed": seed})
    station = open_station(file)
    found, currency = margins(station), station.tariff.currency
    run = dry_year(station, spread, Budget(time_limit))
    warnings = (*found.warnings, *run.warnings, *station.remarks, *assumptions(station))
    if as_json:
        summary = {name: value for name, value in vars(run).items() if name not in ("costs", "warnings")}
        print_json(
            {
                "margins": found.periods,
                "unit_loss": found.unit_loss,
                "dry_year": summary,
                "warnings": warnings,
            }
        )
    else:
        say(grids.margins_sentence(found))
        print_grid(grids.margins_grid(found))
        print_grid(grids.unit_loss_grid(found, currency))
        say(grids.dry_year_sentence(run, currency))
        print_grid(grids.dry_year_grid(run))
    warn(warnings)

"""pumpplan risks"""

from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import deliver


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
    """Find the margins before a shortfall, and the chances and costs of wet and dry years."""
    from planner.operation.budget import Budget
    from planner.studies.risks.document import dry_year_document, margins_document, risks_json
    from planner.studies.risks.dry_year import Spread, dry_year
    from planner.studies.risks.margins import margins

    levels = {"lower_level_m": source_spread, "upper_level_m": delivery_spread}
    spread = Spread.checked(levels | {"demand": demand_spread, "samples": samples, "seed": seed})
    station = open_station(file)
    found, run = margins(station), dry_year(station, spread, Budget(time_limit))
    deliver(
        lambda: margins_document(station, found).with_chapter(dry_year_document(station, run)),
        risks_json(station, found, run),
        as_json,
    )

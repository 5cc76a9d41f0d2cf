"""pumpplan duty"""

import math
from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, StationFile, numbers, open_station, pairs
from planner.commands.output import deliver


def duty(
    lift: Annotated[float, typer.Option(metavar="M", help="The geometric head.")],
    file: StationFile = None,
    units: Annotated[
        list[str] | None,
        typer.Option(metavar="PUMP=N", help="Running units. Left out: all the working ones."),
    ] = None,
    speed: Annotated[list[str] | None, typer.Option(metavar="PUMP=S", help="Relative speed: P=0.8.")] = None,
    blade: Annotated[list[str] | None, typer.Option(metavar="PUMP=DEG", help="Blade angle: P=-2.")] = None,
    lower_level: Annotated[
        float | None, typer.Option(metavar="M", help="The lower level, to check the NPSH.")
    ] = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the duty point of some units at one lift."""
    from planner.hydraulics.duty_point import duty_point
    from planner.studies.duty.document import duty_document

    station = open_station(file)
    running, speeds, blades = (
        numbers(pairs(given, flag), flag)
        for given, flag in ((units, "--units"), (speed, "--speed"), (blade, "--blade"))
    )
    running = running or {pump.name: pump.count for pump in station.pumps}
    point = duty_point(
        station, lift, running, speeds, blades, math.nan if lower_level is None else lower_level
    )
    deliver(lambda: duty_document(station, point), vars(point), as_json)

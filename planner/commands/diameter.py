"""pumpplan diameter"""

from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, Out, StationFile, open_illustrated
from planner.commands.output import deliver


def diameter(
    file: StationFile = None,
    pump: Annotated[
        str | None, typer.Option(help="Size this pump's discharge line. Left out: the main, if it has pipes.")
    ] = None,
    out: Out = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the pipe diameter of least yearly cost, planning the season for each."""
    from planner.studies.diameter.document import diameter_document, diameter_json
    from planner.studies.diameter.illustrative import with_pipe_price
    from planner.studies.diameter.sizing import economic_diameter

    station, caveats = open_illustrated(file, with_pipe_price)
    found = economic_diameter(station, pump)
    deliver(lambda: diameter_document(found, caveats), diameter_json(found, caveats), as_json, out)

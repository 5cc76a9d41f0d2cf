"""pumpplan pipes"""

from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, Out, StationFile, open_illustrated
from planner.commands.output import deliver


def pipes(
    file: StationFile = None,
    period: Annotated[
        str | None, typer.Option(help="The period to show. Left out: that of greatest demand.")
    ] = None,
    flow: Annotated[
        float | None,
        typer.Option(metavar="M3/S", help="A flow of the station to try, in place of the plan's."),
    ] = None,
    out: Out = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Work out the pipes' losses, velocities, equivalent K and grade line."""
    from planner.studies.pipes.document import pipes_document, pipes_json
    from planner.studies.pipes.illustrative import with_pipes
    from planner.studies.pipes.losses import pipe_report

    station, caveats = open_illustrated(file, with_pipes)
    report = pipe_report(station, period, flow)
    deliver(lambda: pipes_document(station, report, caveats), pipes_json(report, caveats), as_json, out)

"""pumpplan example"""

from pathlib import Path
from typing import Annotated

import typer

from planner.commands.options import AsJson, Language
from planner.commands.terminal import print_json, say
from planner.text.messages import _


def example(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write it.")],
    name: Annotated[
        str, typer.Option(metavar="canal|blades|mixed|pool|sump|cascade", help="Which example.")
    ] = "canal",
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Write an example station, to edit into your own."""
    from planner.station.examples import write_example

    written = write_example(name, folder)
    if as_json:
        print_json({written.stem: str(written), "warnings": []})
    else:
        say(_("Wrote {file} and its tables.", file=written))

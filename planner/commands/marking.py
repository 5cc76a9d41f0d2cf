"""pumpplan marking"""

from typing import Annotated

import typer

from planner.commands.options import AsJson, Language
from planner.commands.output import deliver


def marking(
    text: Annotated[list[str], typer.Argument(metavar="MARKING", help="Such as D1600-90 or OP2-110.")],
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Explain a pump's marking, in Cyrillic or Latin letters."""
    from planner.studies.marking.document import marking_document, marking_json
    from planner.studies.marking.families import read_marking
    from planner.studies.selection.catalogue import shipped_catalogue

    found = read_marking(" ".join(text), shipped_catalogue().markings())
    deliver(lambda: marking_document(found), marking_json(found), as_json)

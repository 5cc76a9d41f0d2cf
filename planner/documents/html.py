"""A document as one self-contained HTML page for A4: the calculation note."""

from functools import cache
from itertools import count, groupby

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from planner.documents.blocks import Chart, Document, Section, Warnings, inside
from planner.documents.drawing import inline_svg
from planner.documents.one_page import READABLE_SIZE, is_unbroken, type_size
from planner.station.hints import titled
from planner.text.language import current_language
from planner.text.messages import _

_FEWEST_FOR_CONTENTS = 4


def html_note(document: Document) -> str:
    """In the language in force. It loads nothing, and runs no script."""
    charts = count(1)

    def svg(chart: Chart) -> str:
        return inline_svg(chart.draw(), f"chart{next(charts)}")

    parts = [block for block in document.flow() if isinstance(block, Section | Document)]
    chapters = [part for part in parts if isinstance(part, Document)]
    return _template().render(
        document=document,
        language=current_language(),
        parts=parts,
        has_contents=len(chapters) >= _FEWEST_FOR_CONTENTS,
        svg=svg,
        is_unbroken=is_unbroken,
        type_size=(type_size(document) or READABLE_SIZE) if document.one_page else None,
    )


def _by_rank(warnings: Warnings) -> list[tuple[str, list[str]]]:
    ranks = groupby(warnings.standing(), lambda warning: warning.rank)
    lists = [(rank.name.lower(), [str(titled(each)) for each in found]) for rank, found in ranks]
    # Paper has no fold, and whoever is handed the note has accepted nothing: they stay, in small print.
    accepted = [_("Accepted: {warning}", warning=titled(each)) for each in warnings.accepted()]
    return [*lists, ("remark", accepted)] if accepted else lists


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("planner.documents", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        _=_, inside=inside, by_rank=_by_rank, kind_of=lambda block: type(block).__name__
    )
    return environment.get_template("note.html")

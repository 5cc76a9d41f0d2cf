"""Setting a note's sections as one self-contained HTML page."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from planner.documents.grid import Grid
from planner.documents.note.blocks import Block, Bullets, Section, Subheading, Text, Warnings
from planner.documents.note.drawing import inline_svg
from planner.documents.working import Step
from planner.station.hints import titled
from planner.text.language import current_language
from planner.text.messages import Message, _

_FEWEST_FOR_CONTENTS = 4


def render_note(title: Text, sections: Sequence[Section], subtitle: Text = "") -> str:
    """The note in the language in force. It loads nothing, and runs no script."""
    charts = count(1)
    filled = [
        {"title": str(section.title), "blocks": [_filled(block, charts) for block in section.blocks]}
        for section in sections
        if section.blocks
    ]
    return _template().render(
        language=current_language(),
        title=str(title),
        subtitle=str(subtitle),
        contents=_("Contents") if len(filled) >= _FEWEST_FOR_CONTENTS else "",
        sections=filled,
    )


@cache
def _template() -> Template:
    return Environment(
        loader=PackageLoader("planner.documents.note", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("note.html")


def _filled(block: Block, charts: Iterator[int]) -> dict[str, Any]:
    """What the template needs to set one block."""
    match block:
        case Message() | str():
            return {"kind": "paragraph", "text": str(block)}
        case Subheading():
            return {"kind": "subheading", "text": str(block.text)}
        case Bullets():
            worded = (str(titled(item) if isinstance(item, Message) else item) for item in block.items)
            lines = list(dict.fromkeys(worded))
            return {"kind": "list", "lines": lines, "framed": isinstance(block, Warnings)}
        case Step():
            return {
                "kind": "step",
                "title": str(block.title),
                "formula": block.formula,
                "numbers": block.numbers,
                "result": block.outcome("\N{NO-BREAK SPACE}"),
            }
        case Grid():
            rows = block.texts()
            return {
                "kind": "table",
                "headers": [str(header) for header in block.frame.columns],
                "numeric": [header in block.formats for header in block.frame.columns],
                "rows": rows,
                "summed": bool(rows) and rows[-1][0] in ("Σ", _("Total")),
            }
    return {"kind": "chart", "svg": inline_svg(block, f"chart{next(charts)}")}

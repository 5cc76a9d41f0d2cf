"""A document as an Excel workbook: a sheet for each chapter, and one for each attachment."""

import io
import re
from collections.abc import Iterable
from functools import partial

import xlsxwriter

from planner.documents.blocks import (
    Alternatives,
    Answer,
    Attachment,
    Block,
    Bullets,
    Chart,
    Document,
    Headline,
    Remark,
    Section,
    Verbatim,
    Warnings,
    inside,
)
from planner.documents.table import Table
from planner.documents.working import Step
from planner.documents.worksheet import PlacedTable, Worksheet
from planner.station.hints import titled
from planner.text.messages import Message, Rank, Text, _

_LONGEST_TAB = 31
_LOOK_OF_RANK: dict[Rank, dict[str, object]] = {
    Rank.ACT: {"bold": True, "font_color": "#B3261E"},
    Rank.CHECK: {},
    Rank.ASSUMED: {"italic": True},
}


def workbook(document: Document) -> bytes:
    """In the language in force."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _Filling(book).fill(document)
    return content.getvalue()


class _Filling:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._sheets: list[Worksheet] = []
        self._placed: dict[Table | Attachment, PlacedTable] = {}

    def fill(self, document: Document) -> None:
        blocks = document.flow()
        # A document that opens with a chapter has nothing of its own for the first sheet.
        first = blocks.pop(0) if blocks and isinstance(blocks[0], Document) else None
        opening = first if isinstance(first, Document) else document
        sheet = self._new_sheet(opening.tab or opening.title)
        if document.one_page:
            sheet.fit_to_one_page()
            sheet.heading(document.title, size=16)
        sheet.heading(document.subtitle or document.title, size=14)
        self._draw(sheet, [*(inside(first) if first else ()), *blocks])
        for sheet in self._sheets:
            sheet.finish()

    def _draw(self, sheet: Worksheet, blocks: Iterable[Block], size: int = 13) -> None:
        for block in blocks:
            match block:
                case Document():
                    own = self._new_sheet(block.tab or block.title)
                    if own.name != str(block.title):
                        own.heading(block.title, size=14)
                    self._draw(own, inside(block))
                case Section():
                    sheet.heading(block.title, size)
                    self._draw(sheet, inside(block), max(size - 1, 11))
                case Alternatives():
                    self._draw(sheet, inside(block), size)
                case Table():
                    self._placed[block] = sheet.table(block)
                case Attachment():
                    self._placed[block] = self._new_sheet(block.tab).only_table(block.table())
                case Chart():
                    self._chart(sheet, block)
                case _:
                    _words(sheet, block)

    def _chart(self, sheet: Worksheet, chart: Chart) -> None:
        for plot in chart.editable:
            sheet.plot(plot, partial(self._placed.__getitem__, plot.source))
        if not chart.editable:
            sheet.picture(chart.draw())
            if chart.caption:
                sheet.paragraph(chart.caption)

    def _new_sheet(self, title: Text) -> Worksheet:
        """Under a name that Excel takes: short, free, and without the signs that it keeps for itself."""
        wanted = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", _in_a_tab, str(title)).split())
        name, taken = wanted[:_LONGEST_TAB].strip(), {sheet.name.lower() for sheet in self._sheets}
        if not name or name.lower() in taken:
            name = f"{name[: _LONGEST_TAB - 6]} ({len(self._sheets) + 1})".strip()
        self._sheets.append(Worksheet(self._book, name))
        return self._sheets[-1]


def _in_a_tab(sign: re.Match[str]) -> str:
    """Uzbek words hold apostrophes, and Excel refuses one only at either end."""
    return "'" if sign[0] == "'" and 0 < sign.start() < min(len(sign.string), _LONGEST_TAB) - 1 else " "


def _words(sheet: Worksheet, block: Block) -> None:
    match block:
        case str() | Message():
            sheet.paragraph(block)
        case Answer():
            sheet.paragraph(block.text, bold=True)
        case Remark():
            sheet.paragraph(block.text, font_color="#555555")
        case Headline():
            sheet.figures(block.figures, _("Base case"))
        case Bullets():
            for item in block.items:
                sheet.paragraph(item)
        case Warnings():
            for warning in block.standing():
                sheet.paragraph(titled(warning), **_LOOK_OF_RANK[warning.rank])
            for warning in block.accepted():
                sheet.paragraph(_("Accepted: {warning}", warning=titled(warning)), font_color="#555555")
        case Verbatim():
            sheet.paragraph(f"{block.name}: {block.text}" if block.name else block.text)
        case Step():
            sheet.paragraph(f"{block.title}\n    {block.line}")

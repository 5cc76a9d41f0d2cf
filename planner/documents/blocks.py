"""What a document is made of. All text in it is plain text: each renderer escapes it for its medium."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import TYPE_CHECKING, Literal, TypeAlias

from planner.documents.amounts import short
from planner.documents.table import Table
from planner.documents.working import Step
from planner.text.acceptance import is_accepted, urgency
from planner.text.messages import Message, Rank, Text, number

if TYPE_CHECKING:
    from planner.documents.chart_style import Drawing


@dataclass(frozen=True)
class Answer:
    """The result in a sentence or two."""

    text: Text


@dataclass(frozen=True)
class Figure:
    """A headline figure."""

    title: Text
    value: float
    spec: str = ""
    """How it is printed. Left out: rounded to what a reader takes in at a glance."""
    unit: Text = ""
    """Where the title does not end in it."""
    base: float | None = None
    """The same figure in the base case, to set it beside."""

    def text(self, value: float) -> str:
        return f"{number(value, self.spec) if self.spec else short(value)} {self.unit}".strip()

    @property
    def change(self) -> str:
        """From the base case. Empty where there is none.

        >>> Figure("Cost", 1500, base=2000).change
        '-500 (-25.0%)'
        """
        if self.base is None or abs(self.value - self.base) <= 1e-7 * abs(self.base):
            return ""
        share = f" ({number(self.value / self.base - 1, '+.1%')})" if self.base else ""
        return short(self.value - self.base, signed=True) + share


@dataclass(frozen=True)
class Headline:
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Remark:
    """Small print."""

    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Verbatim:
    """A line to be copied as it stands, such as a spreadsheet's formula."""

    text: str
    name: str = ""
    """Printed before it."""


@dataclass(frozen=True)
class Warnings:
    messages: Sequence[Message]
    prominent: bool = False
    """Whether they must be read with the answer. Then none is folded away, whatever its rank."""

    def ranked(self) -> list[Message]:
        """Each once, the most pressing first."""
        return sorted({str(each): each for each in self.messages}.values(), key=urgency)

    def accepted(self) -> list[Message]:
        return [] if self.prominent else [each for each in self.ranked() if is_accepted(each)]

    def standing(self) -> list[Message]:
        """Those that the reader has not accepted, ranked."""
        accepted = self.accepted()
        return [each for each in self.ranked() if each not in accepted]


@dataclass(frozen=True, eq=False)
class Attachment:
    """A table to calculate with, and too long to read: a workbook's sheet, or a page's download."""

    tab: Text
    """The sheet's name."""
    table: Callable[[], Table]
    download: str = ""
    """The CSV file's name."""
    offer: Text = ""
    """What its button says."""


@dataclass(frozen=True, eq=False)
class Plot:
    """Columns of one of the document's tables, by their headers, as a chart that Excel can edit."""

    source: Table | Attachment
    kind: Literal["column", "line", "scatter"]
    x: str
    series: Sequence[str]
    y_title: str = ""
    """Left out: the first series' header."""


@dataclass(frozen=True, eq=False)
class Chart:
    draw: Callable[[], "Drawing"]
    """Called only by a renderer that shows it, so that a command need not load Altair."""
    caption: Text = ""
    narrow: bool = False
    """On a page, two such in a row stand side by side."""
    editable: Sequence[Plot] = ()
    """What a workbook draws in place of its picture."""


@dataclass(frozen=True, eq=False)
class Section:
    title: Text
    blocks: Sequence["Block"]


@dataclass(frozen=True, eq=False)
class Detail(Section):
    """For the reader who wants more, such as the working. A page folds it, and the terminal leaves it out."""


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Like sections, such as one for each pump type. A page shows the chosen one, and the others show all."""

    title: Text
    """What is chosen."""
    sections: Sequence[Section]
    usual: int | None = None
    """Where they are too many to print, such as one for each period: the one that a page starts on, and the only
    one that the others show."""


@dataclass(frozen=True, eq=False)
class Document:
    """As a block of another document, it is a chapter, and has a workbook's sheet to itself."""

    title: Text
    answer: Text = ""
    figures: Sequence[Figure] = ()
    blocks: Sequence["Block"] = ()
    warnings: Sequence[Message] = ()
    caveats: Sequence[Message] = ()
    """Warnings that stand beside the answer whatever their rank, such as that its inputs are illustrative."""
    basis: Text = ""
    """What the figures rest on, in small print under them."""
    subtitle: Text = ""
    """The station's name."""
    notes: Text = ""
    """Where the station's figures come from."""
    tab: Text = ""
    """A shorter title, for its sheet."""
    one_page: bool = False
    """It is printed as large as one A4 page allows."""

    def head(self) -> list["Block"]:
        """The answer, and what must be read with it."""
        figures = [figure for figure in self.figures if not math.isnan(figure.value)]
        pressing = [*self.caveats, *(each for each in self.warnings if each.rank is Rank.ACT)]
        return filled(
            [Answer(self.answer), Headline(figures), Remark(self.basis), Warnings(pressing, prominent=True)]
        )

    def lead(self) -> list["Block"]:
        """The blocks before the first heading: as a rule, the main chart."""
        return filled(self.blocks[: self._first_heading])

    def rest(self) -> list["Block"]:
        others = [each for each in self.warnings if each.rank is not Rank.ACT and each not in self.caveats]
        return filled([Warnings(others), *self.blocks[self._first_heading :], Remark(self.notes)])

    def flow(self) -> list["Block"]:
        """Everything, in the order in which it is read."""
        return [*self.head(), *self.lead(), *self.rest()]

    def without(self, told: Container[str]) -> "Document":
        """As a chapter of a document that gives the station's notes, and has `told` these warnings."""
        return replace(self, warnings=[each for each in self.warnings if str(each) not in told], notes="")

    def with_chapter(self, chapter: "Document") -> "Document":
        return replace(self, blocks=[*self.blocks, chapter.without(set(map(str, self.all_warnings())))])

    def all_warnings(self) -> list[Message]:
        """With those of its sections and chapters, ranked."""
        lists = (block for block in every_block(self.flow()) if isinstance(block, Warnings))
        return Warnings([each for block in lists for each in block.messages]).ranked()

    @property
    def _first_heading(self) -> int:
        return len(list(takewhile(lambda block: not isinstance(block, Section | Document), self.blocks)))


Block: TypeAlias = (
    Text
    | Answer
    | Headline
    | Remark
    | Bullets
    | Verbatim
    | Warnings
    | Step
    | Table
    | Attachment
    | Chart
    | Section
    | Alternatives
    | Document
)
"""Text is a paragraph."""


def inside(block: Block) -> list[Block]:
    """The blocks that a block holds, but for the empty ones."""
    match block:
        case Document():
            return block.flow()
        case Section():
            return filled(block.blocks)
        case Alternatives():
            return filled(block.sections if block.usual is None else [block.sections[block.usual]])
    return []


def every_block(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        yield from every_block(inside(block))


def filled(blocks: Iterable[Block]) -> list[Block]:
    """A study may list a block that turns out empty, and no renderer draws it."""
    return [block for block in blocks if _holds_something(block)]


def _holds_something(block: Block) -> bool:
    match block:
        case str(held) | Answer(held) | Remark(held) | Headline(held) | Bullets(held) | Warnings(held):
            return bool(held)
        case Table():
            return bool(len(block))
        case Section() | Alternatives() | Document():
            return bool(inside(block))
    return True

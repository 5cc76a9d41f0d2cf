"""What a note is made of. All text in it is plain text, and is escaped when the page is set."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.documents.chart_style import Drawing
from planner.documents.grid import Grid
from planner.documents.working import Step
from planner.text.messages import Message

Text = Message | str


@dataclass(frozen=True)
class Subheading:
    text: Text


@dataclass(frozen=True)
class Bullets:
    """A list. An empty one prints nothing."""

    items: Sequence[Text]


@dataclass(frozen=True)
class Warnings(Bullets):
    """A list in a frame that catches the eye."""


Block = Text | Step | Grid | Drawing | Subheading | Bullets
"""Text is a paragraph."""


@dataclass(frozen=True, eq=False)
class Section:
    title: Text
    blocks: Sequence[Block]

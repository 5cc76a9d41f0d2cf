"""What a note is made of. All text in it is plain text, and is escaped when the page is set."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.charts.style import Chart
from planner.files.grid import Grid
from planner.messages import Message
from planner.steps import Step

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


Block = Text | Step | Grid | Chart | Subheading | Bullets
"""Text is a paragraph."""


@dataclass(frozen=True, eq=False)
class Section:
    title: Text
    blocks: Sequence[Block]

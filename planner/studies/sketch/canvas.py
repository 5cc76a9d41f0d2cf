"""Lines, water, circles and words, drawn as a chart so that every medium takes them."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from planner.documents.chart_style import GREY, SKY, alt

INK = "currentColor"
"""That of the page's text, light or dark."""
LINE_HEIGHT, RADIUS = 15, 9
_WIDTH = "min(width, 680)"


class Spot(NamedTuple):
    across: float
    """A share of the width, so that the drawing fits a phone while its words keep their size."""
    y: float
    """Pixels from the top."""
    dx: float = 0
    """Pixels further to the right."""


@dataclass
class Canvas:
    waters: list[dict[str, Any]] = field(default_factory=list)
    strokes: list[dict[str, Any]] = field(default_factory=list)
    circles: list[dict[str, Any]] = field(default_factory=list)
    words: list[dict[str, Any]] = field(default_factory=list)

    def water(self, corner: Spot, opposite: Spot) -> None:
        self.waters.append(_between(corner, opposite))

    def line(self, *spots: Spot, colour: str = GREY, width: float = 1, dashed: bool = False) -> None:
        look = {"colour": colour, "weight": width, "dashed": dashed}
        self.strokes += [_between(*ends) | look for ends in pairwise(spots)]

    def circle(self, at: Spot, colour: str, filled: bool = False, dashed: bool = False) -> None:
        self.circles.append(at._asdict() | {"colour": colour, "filled": filled, "dashed": dashed})

    def text(
        self,
        at: Spot,
        text: str,
        colour: str = INK,
        bold: bool = False,
        align: Literal["left", "center", "right"] = "left",
        room: float = 1,
    ) -> None:
        """One line, centred on `at.y`. It is cut where it would pass `room`, a share of the width."""
        self.words.append(
            at._asdict() | {"text": text, "colour": colour, "bold": bold, "align": align, "room": room}
        )

    def chart(self, height: float) -> alt.LayerChart:
        at = {"x": f"datum.across * {_WIDTH} + datum.dx", "y": "datum.y"}
        span = at | {"x2": f"datum.across2 * {_WIDTH} + datum.dx2", "y2": "datum.y2"}
        pen = {"stroke": "datum.colour", "strokeDash": "datum.dashed ? [3, 3] : [1, 0]"}
        letters = {
            "text": "datum.text",
            "fill": "datum.colour",
            "align": "datum.align",
            "fontWeight": "datum.bold ? 'bold' : 'normal'",
            "limit": f"datum.room * {_WIDTH}",
        }
        layers = [
            _layer(self.waters, span, type="rect", fill=SKY, opacity=0.35),
            _layer(self.strokes, span | pen | {"strokeWidth": "datum.weight"}, type="rule"),
            _layer(
                self.circles,
                at | pen | {"fill": "datum.filled ? datum.colour : 'transparent'"},
                type="point",
                size=(2 * RADIUS) ** 2,
                strokeWidth=2,
                opacity=1,
            ),
            _layer(self.words, at | letters, type="text", baseline="middle", fontSize=12),
        ]
        drawn = alt.LayerChart(layer=layers, height=round(height), usermeta={"exact_height": True})
        return drawn.configure_view(stroke=None)  # type: ignore[no-any-return]


def _between(start: Spot, end: Spot) -> dict[str, Any]:
    return start._asdict() | {f"{name}2": value for name, value in end._asdict().items()}


def _layer(rows: list[dict[str, Any]], from_rows: dict[str, str], **fixed: Any) -> alt.Chart:
    """A user's text is only ever data: no expression is made of it."""
    exprs: dict[str, Any] = {name: alt.ExprRef(expr=expr) for name, expr in from_rows.items()}
    # Vega-Lite leaves out a rule that has no position among its encodings.
    position = {name: alt.value(exprs.pop(name)) for name in ("x", "y", "x2", "y2") if name in exprs}
    mark = alt.MarkDef(**fixed, **exprs)
    return alt.Chart(alt.InlineData(values=rows), mark=mark, encoding=alt.FacetedEncoding(**position))

"""All that the user has clicked and typed on a picture. It is saved, so its keys are a format.

A place on the picture is in pixels from its top left corner, as it is kept and however it is turned on the screen.
"""

from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict

from planner.text.messages import label

TracingStep = Literal[
    "picture",
    "corners",
    "flow.scale",
    "head.scale",
    "head.line",
    "efficiency.scale",
    "efficiency.line",
    "efficiency.contours",
    "power.scale",
    "power.line",
    "npsh.scale",
    "npsh.line",
    "npsh.contours",
    "check",
]
STEPS: tuple[TracingStep, ...] = get_args(TracingStep)
TypedNumber = float | str | None
"""Text is what could not be read as a number."""

TITLES = {
    "flow": label("Pump's flow"),
    "head": label("Head"),
    "efficiency": label("Efficiency"),
    "power": label("Shaft power"),
    "npsh": label("NPSH"),
}
CURVE_KEYS = {"head": "head_m", "efficiency": "efficiency", "power": "power_kw", "npsh": "npsh_m"}


def quantity_of(step: str) -> str:
    return step.partition(".")[0]


def part_of(step: str) -> str:
    """scale, line or contours. Blank for a step that has no quantity."""
    return step.partition(".")[2]


class _Saved(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False, defer_build=True)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


class SheetMark(_Saved):
    """A corner of the grid, a tick of a scale, a point of a line, or a contour's crossing with a head line."""

    id: str
    step: TracingStep
    x: float
    y: float
    blade: int = 0
    value: TypedNumber = None
    """Of a tick or a contour, as printed."""
    snapped: bool = False
    unsure: bool = False
    """A corner that found no grid lines to snap to, or a point that found a second line about as near."""
    cells: int = 0
    """Of a tick: how many the grid has along its scale. 0 where they could not be counted."""


class Tracing(_Saved):
    picture: str = ""
    """The name of its file."""
    turns: int = 0
    """Clockwise quarter turns that set the picture upright."""
    marks: tuple[SheetMark, ...] = ()
    units: dict[str, str] = {"head": "m", "power": "kW", "npsh": "m"}
    """By quantity. The flow's is never assumed."""
    angles: dict[int, TypedNumber] = {0: None}
    """By the number that a mark has as its `blade`. Fixed blades have none."""
    contours: tuple[str, ...] = ()
    """The quantities that the sheet gives as contours. Their scales and lines are kept, and not used."""
    step: TracingStep = "picture"
    blade: int = 0
    """The one that is being traced."""
    snaps: bool = True

    def marks_of(self, step: str, blade: int | None = None) -> list[SheetMark]:
        return [mark for mark in self.marks if mark.step == step and blade in (None, mark.blade)]

    def points_of(self, quantity: str, blade: int | None = None) -> list[SheetMark]:
        return self.marks_of(f"{quantity}.{'contours' if quantity in self.contours else 'line'}", blade)

    def uses(self, step: str) -> bool:
        return (part_of(step) == "contours") == (quantity_of(step) in self.contours)

    @property
    def traced_blades(self) -> list[int]:
        return [blade for blade in self.angles if any(self.points_of(each, blade) for each in CURVE_KEYS)]

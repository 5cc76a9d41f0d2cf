"""What the board draws over the picture."""

from contextlib import suppress
from typing import Any

import numpy as np

from planner.documents.chart_style import BLUE, GREEN, ORANGE, PINK, RED, SKY
from planner.station.typed import Measure
from planner.studies.tracing.frame import frame_of, pixels_of
from planner.studies.tracing.lines import drawn_lines, read_sheet
from planner.studies.tracing.marks import SheetMark, Tracing, TypedNumber, part_of, quantity_of
from planner.text.messages import InputError

_COLOURS = {"corners": SKY, "flow": BLUE, "head": RED, "efficiency": GREEN, "power": PINK, "npsh": ORANGE}


def typed_text(value: TypedNumber) -> str:
    return Measure().text(value)


def overlay(tracing: Tracing) -> dict[str, Any]:
    shown = [mark for mark in tracing.marks if tracing.uses(mark.step)]
    return {
        "marks": [_mark(tracing, mark) for mark in shown],
        "lines": [*_frame(tracing), *_curves(tracing)],
        "colour": _COLOURS.get(quantity_of(tracing.step)),
        "asks": _asks(tracing.step),
        "focus": _focus(tracing),
    }


def _focus(tracing: Tracing) -> Any:
    """Once its corners stand, the grid fills the board."""
    with suppress(InputError):
        if tracing.step not in ("picture", "corners"):
            return frame_of(tracing).on_picture([(0, 0), (1, 0), (1, 1), (0, 1)]).tolist()
    return None


def _asks(step: str) -> bool:
    """Whether its marks have a value to type."""
    return part_of(step) in ("scale", "contours")


def _mark(tracing: Tracing, mark: SheetMark) -> dict[str, Any]:
    text = typed_text(mark.value)
    caption = (text if isinstance(mark.value, float) else f"{text} ?".strip()) if _asks(mark.step) else ""
    if mark.step == "corners" and tracing.step == "corners":
        caption = str(tracing.marks_of("corners").index(mark) + 1)
    if mark.unsure:
        caption += "!"
    return {
        "id": mark.id,
        "x": mark.x,
        "y": mark.y,
        "colour": _COLOURS[quantity_of(mark.step)],
        "live": mark.step == tracing.step and (part_of(mark.step) != "line" or mark.blade == tracing.blade),
        "snapped": mark.snapped,
        "text": text,
        "caption": caption,
    }


def _line(pixels: Any, quantity: str, faint: bool = False) -> dict[str, Any]:
    return {"points": np.round(pixels, 1).tolist(), "colour": _COLOURS[quantity], "faint": faint}


def _frame(tracing: Tracing) -> list[dict[str, Any]]:
    """With a level or an upright line through each tick in hand, which must run along the printed grid."""
    corners = pixels_of(tracing.marks_of("corners"))
    lines = [_line([*corners, *corners[: len(corners) // 4]], "corners", tracing.step != "corners")]
    if part_of(tracing.step) == "scale":
        with suppress(InputError):
            frame = frame_of(tracing)
            for across, up in frame.on_grid(pixels_of(tracing.marks_of(tracing.step))):
                ends = [(across, 0), (across, 1)] if tracing.step == "flow.scale" else [(0, up), (1, up)]
                lines.append(_line(frame.on_picture(ends), quantity_of(tracing.step), faint=True))
    return lines


def _curves(tracing: Tracing) -> list[dict[str, Any]]:
    try:
        return [_line(line, quantity) for (_, quantity), line in drawn_lines(read_sheet(tracing)).items()]
    except InputError:
        return []

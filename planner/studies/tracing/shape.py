"""Points, contours and blade angles that are out of keeping with their neighbours. The bounds are ours."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from planner.formulas.arrays import Array
from planner.studies.tracing.contours import out_of_order
from planner.studies.tracing.lines import TracedSheet, printed_flow
from planner.text.messages import Message, msg

_STANDS_OFF = 0.006
"""Of the grid's side."""
_ROUGHER = 5
"""Than the rest of its line."""
_LEAST_POINTS = 5
_UNEVEN_ANGLES = 3


def shape_doubts(sheet: TracedSheet) -> Iterator[Message]:
    for blade, quantity in sheet.lines:
        check = _contour_doubts if quantity in sheet.tracing.contours else _point_doubts
        yield from (each.at(sheet.blade_title(blade, quantity)) for each in check(sheet, blade, quantity))
    yield from _angle_doubts(sheet)


def _contour_doubts(sheet: TracedSheet, blade: int, quantity: str) -> Iterator[Message]:
    across, values = sheet.lines[blade, quantity]
    # The NPSH has a bottom where the efficiency has a top.
    if (index := out_of_order(values if quantity == "efficiency" else -values)) is not None:
        yield msg(
            "tracing.contour",
            "the contour {value:.3g} at {flow} is out of order with those beside it. Compare their numbers with "
            "the sheet.",
            value=float(values[index]) * (100 if quantity == "efficiency" else 1),
            flow=printed_flow(sheet, across[index]),
        )


def _point_doubts(sheet: TracedSheet, blade: int, quantity: str) -> Iterator[Message]:
    if (index := _standing_off(line := sheet.lines[blade, quantity])) is not None:
        yield msg(
            "tracing.stray",
            "the point at {flow} stands off from its neighbours. Zoom in, and see that it is on the same printed "
            "line. If the line does bend there, add a point on each side.",
            flow=printed_flow(sheet, line[0, index]),
        )


def _standing_off(line: Array) -> int | None:
    """The point without which the line is smoothest, if it is then much smoother."""
    count = line.shape[1]
    if count < _LEAST_POINTS:
        return None
    run = 5 if count > 7 else 4
    without = [_roughness(np.delete(line, index, axis=1), run) for index in range(count)]
    index = int(np.argmin([each @ each for each in without]))
    whole, rest = _roughness(line, run), without[index]
    gain = max(float(whole @ whole - rest @ rest), 0) ** 0.5
    return index if gain > max(_STANDS_OFF, _ROUGHER * np.median(rest)) else None


def _roughness(line: Array, run: int) -> Array:
    """How far each run of five points lies from a cubic, or of four from a parabola, measured across the line."""
    across, up = sliding_window_view(line, run, axis=1)
    weights = 1 / (across[:, :, None] - across[:, None] + np.eye(run)).prod(axis=2)
    slopes = np.median(np.diff(up) / np.diff(across), axis=1)
    return np.asarray(
        np.abs((weights * up).sum(axis=1)) / np.linalg.norm(weights, axis=1) / np.hypot(1, slopes)
    )


def _angle_doubts(sheet: TracedSheet) -> Iterator[Message]:
    lines = {
        angle: line
        for blade, angle in sheet.tracing.angles.items()
        if isinstance(angle, float) and (line := sheet.line(blade, "head")).size > 2
    }
    rates = {
        (less, more): _lead(lines[less], lines[more]) / (more - less)
        for less, more in pairwise(sorted(lines))
    }
    for (less, more), rate in rates.items():
        if rate <= 0:
            yield msg(
                "tracing.angle_order",
                "The head line at {more:g}° lies below that at {less:g}°, though a greater blade angle gives more "
                "water. Compare the angles and their signs with the sheet.",
                less=less,
                more=more,
            )
    if rates and 0 < _UNEVEN_ANGLES * min(rates.values()) < max(rates.values()):
        yield msg(
            "tracing.angle_steps",
            "The head lines are not spaced as their blade angles {angles:g} are. Compare the angles with the sheet.",
            angles=tuple(sorted(lines)),
        )


def _lead(line: Array, other: Array) -> float:
    """How far the other lies above the line and to its right, measured across them."""
    first, last = max(line[0, 0], other[0, 0]), min(line[0, -1], other[0, -1])
    if first >= last:
        return float(other[0].mean() - line[0].mean())
    across = np.linspace(first, last, 15)
    own, others = np.interp(across, *line), np.interp(across, *other)
    return float(np.median((others - own) / np.hypot(1, np.gradient((own + others) / 2, across))))

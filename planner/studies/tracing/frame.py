"""The sheet as it lay flat. Four corners of its grid undo skew and perspective.

A place on the grid is (across, up), each from 0 at the bottom left corner to 1 at the top right.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from planner.formulas.arrays import Array
from planner.studies.tracing.marks import SheetMark, Tracing
from planner.text.messages import InputError, msg

_SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
_RIGHT = ((1, 0), (0, -1), (-1, 0), (0, 1))
"""The screen's right on the picture, by its turns."""
_LEAST_ANGLE = np.radians(30)
_LEAST_SIDE = 100
"""Pixels. On a shorter side, one pixel is more than 1 %."""
_MOST_TAPER = 2


@dataclass(frozen=True)
class GridFrame:
    matrix: Array
    """The homography from the grid to the picture."""
    size: Array
    """The mean width and height, in pixels."""

    def on_picture(self, places: ArrayLike) -> Array:
        return _projected(self.matrix, places)

    def on_grid(self, pixels: ArrayLike) -> Array:
        return _projected(np.linalg.inv(self.matrix).astype(float), pixels)


def pixels_of(marks: Iterable[SheetMark]) -> Array:
    return np.array([(mark.x, mark.y) for mark in marks], dtype=float).reshape(-1, 2)


def _projected(matrix: Array, points: ArrayLike) -> Array:
    lifted = np.asarray(points, dtype=float) @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(lifted[..., :2] / lifted[..., 2:])


def frame_of(tracing: Tracing) -> GridFrame:
    """The corners may start anywhere, and go round either way."""
    corners = pixels_of(tracing.marks_of("corners"))
    if len(corners) != 4:
        raise InputError(msg("tracing.unfinished", "Mark the four corners of the grid."))
    if not _go_anticlockwise(corners):
        corners = corners[::-1]
    sides = np.roll(corners, -1, axis=0) - corners
    lengths = np.hypot(*sides.T)
    bottom = int(np.argmax(sides @ _RIGHT[tracing.turns % 4] / lengths))
    corners, lengths = np.roll(corners, -bottom, axis=0), np.roll(lengths, -bottom)
    rows = [
        row
        for (u, v), (x, y) in zip(_SQUARE, corners, strict=True)
        for row in ([u, v, 1, 0, 0, 0, -u * x, -v * x], [0, 0, 0, u, v, 1, -u * y, -v * y])
    ]
    matrix = np.append(np.linalg.solve(rows, corners.ravel()), 1).reshape(3, 3)
    return GridFrame(matrix, (lengths[:2] + lengths[2:]) / 2)


def _go_anticlockwise(corners: Array) -> bool:
    """On the screen. An InputError where they are no view of a rectangle."""
    sides = np.roll(corners, -1, axis=0) - corners
    following, lengths = np.roll(sides, -1, axis=0), np.hypot(*sides.T)
    bends = sides[:, 0] * following[:, 1] - sides[:, 1] * following[:, 0]
    clockwise = int((bends > 0).sum())
    if lengths.min() < _LEAST_SIDE:
        fault = msg(
            "tracing.small",
            "Two corners are too close together. Mark the whole grid, or take the photo from nearer.",
        )
    elif clockwise == 2 and _sines(bends, lengths).min() > 0.1:
        fault = msg(
            "tracing.crossed",
            "The sides of the frame cross. Drag the corners so that 1, 2, 3 and 4 go round the grid.",
        )
    elif _sines(bends, lengths).min() < np.sin(_LEAST_ANGLE):
        fault = msg(
            "tracing.in_line", "Three corners lie nearly in a line. Drag each to a corner of the grid."
        )
    elif clockwise % 4 or (np.roll(lengths, 2) / lengths).max() > _MOST_TAPER:
        fault = msg(
            "tracing.shape",
            "These are not the corners of a rectangle. Drag each to a corner of the grid, or take the photo "
            "from straight above.",
        )
    else:
        return clockwise == 0
    raise InputError(fault)


def _sines(bends: Array, lengths: Array) -> Array:
    return np.abs(bends) / (lengths * np.roll(lengths, -1))

"""From a click to the printed line beside it.

The picture is read along the grid's own directions, and as ink: how much darker it is than the paper close by,
which a shadow or a yellowed page does not change.
"""

import io
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from planner.formulas.arrays import Array
from planner.studies.tracing.frame import GridFrame

GreyLevels = NDArray[np.uint8]

# Lengths are in thousandths of the grid's longer side.
_WIDEST_LINE = 11
_MOST_REACH = 20
_STROKE = 24
"""Half the length over which a curve counts as straight."""
_GRID_RUN = 150
"""Half the length over which only a grid line stays level or upright."""
_FAINTEST = 0.05
_ONE_SIDED = 0.8
_DOUBT = 2
"""So many blank samples are added to each stroke, so that one that is mostly hidden counts for little."""
_DIRECTIONS = np.radians(np.arange(-88, 90, 4))
_BEND = np.radians(25)
"""How far a line is expected to turn from the direction of its neighbouring point."""
_MISS = 0.4
"""How far a hand may miss its line, as a share of the reach."""
_ALONGSIDE = 3
"""Lines that differ by no more of the directions than this run side by side."""


class Snap(NamedTuple):
    pixel: Array
    unsure: bool = False
    """Another line runs beside this one, and may as well have been meant."""


def grey_levels(picture: bytes) -> GreyLevels:
    return np.asarray(Image.open(io.BytesIO(picture)).convert("L"))


@dataclass(frozen=True)
class Snapper:
    """Each method gives None where it finds no line within `reach`, in pixels."""

    grey: GreyLevels
    frame: GridFrame
    reach: float

    def to_grid_line(self, click: Array, side: int) -> Array | None:
        """To a tick or a grid line, moving across (side 0) or up (side 1). It may end at the click."""
        reach, length = self._reach, self._pixels(_STROKE)
        margin = reach + self._pixels(_WIDEST_LINE)
        ink = self._ink(click, length, margin) if side else self._ink(click, margin, length).T
        halves = np.maximum(np.median(ink[:, :length], axis=1), np.median(ink[:, length + 1 :], axis=1))
        profile = ndimage.gaussian_filter1d(halves, self._blur)[margin - reach - 1 : margin + reach + 2]
        found = _best_peak(profile[None], np.ones(1))
        return None if found is None else self._moved(click, np.eye(2)[side] * found[1])

    def cells(self, side: int) -> int:
        """How many the grid has across (side 0) or up (side 1). 0 unless its lines are plain and evenly spaced."""
        places = np.stack(np.meshgrid(np.linspace(0, 1, 1000), np.linspace(0.02, 0.98, 41)), axis=-1)
        pixels = self.frame.on_picture(places[..., ::-1] if side else places) - 0.5
        grey = ndimage.map_coordinates(self.grey, pixels.T[::-1], output=float, order=1, mode="nearest").T
        grey = ndimage.gaussian_filter1d(grey, 1.5)
        ink = np.median(
            1 - grey / np.maximum(ndimage.grey_closing(grey, (1, 2 * _WIDEST_LINE + 1)), 1), axis=0
        )
        is_line = (ink == ndimage.maximum_filter1d(ink, _WIDEST_LINE)) & (
            ink > max(0.4 * ink.max(), _FAINTEST)
        )
        inner = np.flatnonzero(is_line[_WIDEST_LINE:-_WIDEST_LINE]) + _WIDEST_LINE
        widths = np.diff([0, *inner, len(ink) - 1])
        return len(widths) if len(widths) > 3 and np.ptp(widths) < 0.2 * widths.mean() else 0

    def to_corner(self, click: Array) -> Array | None:
        across = self.to_grid_line(click, 0)
        return None if across is None else self.to_grid_line(across, 1)

    def to_curve(self, click: Array, neighbour: Array | None = None) -> Snap | None:
        """Of lines that cross, the one that leads to `neighbour` is preferred. The grid is passed over."""
        reach, length = self._reach, self._pixels(_STROKE)
        half = reach + length + 2
        ink, clear = self._ink_off_the_grid(click, half)
        along = np.stack([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)], axis=1)
        normal = along[:, ::-1] * (-1, 1)
        offsets, steps = np.arange(-reach - 1, reach + 2), np.linspace(-length, length, 25)
        spots = normal[:, None, None] * offsets[:, None, None] + along[:, None, None] * steps[:, None] + half
        inked, seen = (
            ndimage.map_coordinates(ndimage.gaussian_filter(each, self._blur), spots.T[::-1], order=1)
            for each in (ink * clear, clear)
        )
        # A line that ends at the click is inked to one side only.
        whole, *halves = (
            (inked[part].sum(axis=0) / (seen[part].sum(axis=0) + _DOUBT)).T
            for part in (slice(None), slice(13), slice(12, None))
        )
        darkness = (1 - _ONE_SIDED) * whole + _ONE_SIDED * np.maximum(*halves)
        liking = np.ones(len(_DIRECTIONS))
        if neighbour is not None:
            across, up = (self.frame.on_grid(neighbour) - self.frame.on_grid(click)) * self.frame.size
            bend = (_DIRECTIONS - np.arctan2(up, across) + np.pi / 2) % np.pi - np.pi / 2
            liking = 0.3 + 0.7 * np.exp(-0.5 * (bend / _BEND) ** 2)
        found = _best_peak(darkness, liking)
        if found is not None:
            unsure = _has_a_rival(whole, *found, miss=_MISS * self.reach)
            return Snap(self._moved(click, normal[found[0]] * found[1]), unsure)
        return None if (hidden := self._under_a_grid_line(click)) is None else Snap(hidden)

    def _under_a_grid_line(self, click: Array) -> Array | None:
        """A level curve may run along one, as the head does near no flow. The line is then heavier than elsewhere."""
        if (on_line := self.to_grid_line(click, 1)) is None:
            return None
        half, run, length = self._pixels(_WIDEST_LINE), self._pixels(4 * _GRID_RUN), self._pixels(_STROKE)
        ink = ndimage.gaussian_filter1d(self._ink(on_line, run, half), self._blur, axis=0)
        across = self.frame.on_grid(on_line)[0] + np.arange(-run, run + 1) / self.frame.size[0]
        is_inside = np.abs(across - 0.5) <= 0.5
        is_here = is_inside & (np.abs(np.arange(-run, run + 1)) <= length)
        if not is_here.any():
            return None
        elsewhere = np.quantile(ink[:, is_inside], 0.35, axis=1)
        more = np.median(ink[:, is_here], axis=1) - elsewhere
        return on_line if more[half] > max(0.15 * elsewhere[half], 0.75 * more.max()) else None

    def _ink_off_the_grid(self, click: Array, half: int) -> tuple[Array, Array]:
        """With how clear of the grid each pixel is, from 0 to 1. A grid line hides whatever runs under it."""
        run = max(self._pixels(_GRID_RUN), half)
        wide, tall = self._ink(click, run, half), self._ink(click, half, run)
        # Only the part of each run that lies on the grid tells where its lines are.
        steps = np.arange(-run, run + 1)[:, None] / self.frame.size
        inside = (np.abs(self.frame.on_grid(click) + steps - 0.5) <= 0.5) | (
            np.abs(steps * self.frame.size) <= half
        )
        rows = np.quantile(wide[:, inside[:, 0]], 0.35, axis=1)
        columns = np.quantile(tall[inside[:, 1]], 0.35, axis=0)
        grid = np.maximum(rows[:, None], columns)
        ink = np.maximum(wide[:, run - half : run + half + 1] - 1.15 * grid, 0)
        # The numbers of the scales stand just outside the frame.
        left_or_right = (
            np.abs(self.frame.on_grid(click)[0] + steps[run - half : run + half + 1, 0] - 0.5) > 0.5
        )
        if left_or_right.mean() < 0.65:
            ink[:, left_or_right] = 0
        return ink, np.clip(1 - grid / max(0.6 * ink.max(), _FAINTEST), 0.05, 1)

    def _ink(self, click: Array, across: int, up: int) -> Array:
        """So many pixels to each side of the click. The first row is the lowest."""
        steps = np.stack(np.meshgrid(np.arange(-across, across + 1), np.arange(-up, up + 1)), axis=-1)
        pixels = self._moved(click, steps.astype(float)) - 0.5
        grey = ndimage.map_coordinates(
            self.grey, [pixels[..., 1], pixels[..., 0]], output=float, order=1, mode="nearest"
        )
        paper = ndimage.grey_closing(
            ndimage.gaussian_filter(grey, 1), (self._pixels(_WIDEST_LINE) * 2 + 1,) * 2
        )
        return np.asarray(1 - grey / np.maximum(paper, 1))

    def _moved(self, click: Array, steps: Array) -> Array:
        return self.frame.on_picture(self.frame.on_grid(click) + steps / self.frame.size)

    def _pixels(self, thousandths: float) -> int:
        return max(round(thousandths * float(self.frame.size.max()) / 1000), 5)

    @property
    def _reach(self) -> int:
        return int(np.clip(self.reach, 3, self._pixels(_MOST_REACH)))

    @property
    def _blur(self) -> float:
        return max(float(self.frame.size.max()) / 1000, 0.7)


def _has_a_rival(darkness: Array, row: int, offset: float, miss: float) -> bool:
    """Whether a line runs alongside the one that `_best_peak` found, and at most `miss` further from the click."""
    profile = darkness[max(row - _ALONGSIDE, 0) : row + _ALONGSIDE + 1].max(axis=0)
    offsets = np.arange(len(profile)) - len(profile) // 2
    own = int(np.abs(offsets - offset).argmin())
    for other in np.flatnonzero(np.abs(offsets) <= abs(offset) + miss).tolist():
        between = profile[min(own, other) : max(own, other) + 1].min()
        if (
            profile[other] > max(0.6 * profile[own], _FAINTEST)
            and between < 0.85 * profile[[own, other]].min()
        ):
            return True
    return False


def _best_peak(darkness: Array, liking: Array) -> tuple[int, float] | None:
    """A row for each direction, with the click in the middle column. The row and the offset of a dark, near line."""
    reach = darkness.shape[1] // 2
    offsets = np.arange(-reach, reach + 1)
    height = darkness - np.quantile(darkness, 0.2)
    peaks = (darkness == ndimage.maximum_filter(darkness, (5, 3))) & (np.abs(offsets) < reach)
    peaks &= height > max(_FAINTEST, 0.35 * height.max())
    if not peaks.any():
        return None
    merit = np.sqrt(height.clip(0)) * liking[:, None] * np.exp(-0.5 * (offsets / (0.6 * reach)) ** 2)
    row, column = np.unravel_index(np.argmax(merit * peaks), darkness.shape)
    before, top, after = darkness[row, column - 1 : column + 2]
    return int(row), float(offsets[column] + (after - before) / max(2 * (2 * top - before - after), 1e-9))

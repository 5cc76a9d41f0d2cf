"""The station from the side: both water levels, the lift between them, the pumps' axes and the storage or sump."""

import math
from collections.abc import Callable, Iterator

from planner.documents.chart_style import BLUE, GREY, PALETTE
from planner.station.station import Station
from planner.studies.sketch.canvas import INK, LINE_HEIGHT, RADIUS, Canvas, Spot
from planner.studies.sketch.situation import WaterLevels
from planner.studies.sketch.wording import metres, storage_lines
from planner.text.messages import _

_RISE, _DEPTH = 110, 24
"""Pixels from the lowest level to the highest, and of the water under a level."""
_DEEPEST_DRY_PIT = 8
"""Metres. A pump that is deeper under the source's level, with no suction line, is drawn in the water."""
_LIFT, _INTAKE, _SOURCE_END, _PUMP, _POOL = 0.04, 0.18, 0.26, 0.38, 0.78


def draw_side_view(canvas: Canvas, station: Station, levels: WaterLevels) -> float:
    """At the top of the canvas. Gives the height that it took."""
    # Against a lift alone, an axis or a profile has no place.
    placed = not math.isnan(levels.lower + levels.upper)
    lower, upper = (levels.lower, levels.upper) if placed else (0, 1 if levels.lift else 0)
    axes = {
        pump.axis_level_m: PALETTE[index % len(PALETTE)]
        for index, pump in enumerate(station.pumps)
        if placed and pump.axis_level_m is not None
    }
    profile = [(each.distance_m, each.elevation_m) for each in station.pipeline.profile if placed]
    heights = [lower, upper, *axes, *(elevation for _distance, elevation in profile)]
    stored = list(storage_lines(station))
    over_the_pool = [*([] if station.sump else stored), *_titled(_("Upper level"), levels.upper)]
    under_the_source = [*_titled(_("Lower level"), levels.lower), *(stored if station.sump else [])]
    y = _scale(heights, LINE_HEIGHT * max(len(over_the_pool), 2) + 8)

    pump_y = max(map(y, axes)) if axes else y(lower) - 2 * RADIUS
    submerged = (
        bool(axes) and max(axes) < lower - _DEEPEST_DRY_PIT and not any(p.suction for p in station.pumps)
    )
    floor = max(y(lower), pump_y - 12) + _DEPTH
    _basin(canvas, Spot(0, y(lower)), Spot(_SOURCE_END, floor), walled=station.sump is not None)
    _basin(canvas, Spot(_POOL, y(upper)), Spot(1, y(upper) + _DEPTH, -1), walled=station.storage is not None)
    _label(canvas, Spot(0, floor + 12), under_the_source)
    top = y(upper) + 4 - LINE_HEIGHT * len(over_the_pool)
    for row, (text, is_figure) in enumerate(over_the_pool):
        canvas.text(
            Spot(1, top + row * LINE_HEIGHT, -2), text, INK if is_figure else GREY, is_figure, "right"
        )
    _lift(canvas, levels.lift, y(lower), y(upper))
    if station.pumps:
        route = [
            Spot(_PUMP + 0.05 + (_POOL - _PUMP - 0.08) * distance / (profile[-1][0] or 1), y(elevation))
            for distance, elevation in profile
        ]
        inlet = _inlet(y(lower), pump_y, submerged)
        _pipe(canvas, inlet, route, y(upper) + _DEPTH / 2)
        for level_y, colour in [(y(axis), colour) for axis, colour in axes.items()] or [(pump_y, GREY)]:
            canvas.circle(Spot(_INTAKE if submerged else _PUMP, level_y), colour, filled=True)
    if axes:
        at = Spot(_SOURCE_END, pump_y - LINE_HEIGHT / 2, 8) if submerged else Spot(_PUMP, pump_y + 18, 16)
        _label(canvas, at, [(_("Pump axis"), False), (metres(*axes), True)])
    return max(floor + max(len(under_the_source), 2) * LINE_HEIGHT, y(min(heights)) + _DEPTH) + 12


def _scale(heights: list[float], top: float) -> Callable[[float], float]:
    highest, span = max(heights), max(heights) - min(heights)
    return lambda level: top + _RISE * ((highest - level) / span if span else 0.3)


def _titled(title: str, level: float) -> Iterator[tuple[str, bool]]:
    yield title, False
    if not math.isnan(level):
        yield metres(level), True


def _label(canvas: Canvas, at: Spot, lines: list[tuple[str, bool]]) -> None:
    for row, (text, is_figure) in enumerate(lines):
        canvas.text(at._replace(y=at.y + row * LINE_HEIGHT), text, INK if is_figure else GREY, is_figure)


def _basin(canvas: Canvas, surface: Spot, floor: Spot, walled: bool) -> None:
    canvas.water(surface, floor)
    canvas.line(surface, floor._replace(y=surface.y), colour=BLUE, width=1.5)
    if walled:
        rim = surface.y - 4
        corners = (surface._replace(y=rim), surface._replace(y=floor.y), floor, floor._replace(y=rim))
        canvas.line(*corners, width=2)


def _lift(canvas: Canvas, lift: float, lower_y: float, upper_y: float) -> None:
    """A dimension line, with a draughtsman's ticks."""
    canvas.line(Spot(_LIFT, upper_y, -8), Spot(_POOL, upper_y), dashed=True)
    canvas.line(Spot(_LIFT, lower_y), Spot(_LIFT, upper_y), colour=INK)
    for end in (lower_y, upper_y):
        canvas.line(Spot(_LIFT, end + 4, -4), Spot(_LIFT, end - 4, 4), colour=INK, width=1.5)
    figure = _("not given") if math.isnan(lift) else metres(lift)
    at = Spot(0, min(lower_y, upper_y) + 2 - 2 * LINE_HEIGHT)
    _label(canvas, at, [(_("Geometric head"), False), (figure, True)])


def _inlet(lower_y: float, pump_y: float, submerged: bool) -> list[Spot]:
    """The pipe from the source as far as the bank."""
    bank_y = lower_y - 2 * RADIUS if submerged else pump_y
    return [Spot(_INTAKE, max(lower_y + 14, pump_y)), Spot(_INTAKE, bank_y), Spot(_PUMP, bank_y)]


def _pipe(canvas: Canvas, inlet: list[Spot], route: list[Spot], outlet_y: float) -> None:
    route = route or [Spot(_PUMP + 0.07, inlet[-1].y), Spot(_POOL - 0.05, outlet_y)]
    canvas.line(*inlet, *route, Spot(_POOL + 0.03, outlet_y), width=3)

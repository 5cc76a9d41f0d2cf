"""The station from above: each unit on its own pipe, under its type's name, and the main that they share."""

from itertools import groupby

from planner.documents.chart_style import GREY, PALETTE, RED
from planner.station.station import Station
from planner.studies.sketch.canvas import INK, LINE_HEIGHT, RADIUS, Canvas, Spot
from planner.studies.sketch.situation import UnitService
from planner.studies.sketch.wording import main_lines, name_lines, pump_lines, state_lines

_MOST_DRAWN_SINGLY = 16
_SOURCE_END, _TEXT, _PUMP, _MANIFOLD, _POOL = 0.04, 0.065, 0.11, 0.82, 0.96


def draw_top_view(canvas: Canvas, station: Station, units: list[UnitService], top: float) -> float:
    """From `top` down. Gives where it ends."""
    main, y, rows = main_lines(station.pipeline), top, list[float]()
    end = _MANIFOLD if main else _POOL
    for index, pump in enumerate(station.pumps):
        colour, y = PALETTE[index % len(PALETTE)], y + 8
        for lines, is_name in ((name_lines(pump.name), True), (pump_lines(pump), False)):
            for line in lines:
                canvas.text(Spot(_TEXT, y + 6), line, INK if is_name else GREY, is_name, room=end - _TEXT)
                y += LINE_HEIGHT
        for alike in _rows([unit for unit in units if unit.pump == index], len(units) > _MOST_DRAWN_SINGLY):
            rows.append(y := _unit(canvas, alike, colour, y, end))
            y += RADIUS
    bottom = y + 6
    canvas.water(Spot(0, top), Spot(_SOURCE_END, bottom))
    canvas.water(Spot(_POOL, top), Spot(1, bottom, -1))
    if main:
        canvas.line(Spot(_MANIFOLD, rows[0]), Spot(_MANIFOLD, rows[-1] + 3), width=4)
        canvas.line(Spot(_MANIFOLD, rows[-1]), Spot(_POOL, rows[-1]), width=6)
    for row, line in enumerate(main):
        at = Spot(_POOL, y + 6 + row * LINE_HEIGHT, -5)
        canvas.text(at, line, GREY if row else INK, not row, "right", room=0.88)
    return bottom + len(main) * LINE_HEIGHT


def _rows(units: list[UnitService], joined: bool) -> list[list[UnitService]]:
    """In a large station, neighbours that do the same share a row."""
    return (
        [list(alike) for _state, alike in groupby(units, state_lines)]
        if joined
        else [[each] for each in units]
    )


def _unit(canvas: Canvas, alike: list[UnitService], colour: str, top: float, end: float) -> float:
    """Its words stand over its pipe. Gives the pipe's y."""
    unit, lines = alike[0], state_lines(alike[0])
    if len(alike) > 1:
        lines[0] = f"{unit.number}–{alike[-1].number}: {lines[0]}"
    y, runs = top + LINE_HEIGHT * len(lines) + 2, bool(unit.hours_a_day)
    for row, line in enumerate(lines):
        at = Spot(_PUMP, top + 8 + row * LINE_HEIGHT, RADIUS + 7)
        canvas.text(at, line, RED if unit.is_out else INK if runs else GREY, room=end - _PUMP - 0.05)
    for start, stop in (
        (Spot(_SOURCE_END, y), Spot(_PUMP, y, -RADIUS)),
        (Spot(_PUMP, y, RADIUS), Spot(end, y)),
    ):
        canvas.line(
            start,
            stop,
            colour=colour if runs else GREY,
            width=3 if runs else 1,
            dashed=unit.standby and not runs,
        )
    canvas.circle(Spot(_PUMP, y), GREY if unit.is_out else colour, runs, unit.standby)
    if unit.is_out:
        for slope in (-RADIUS, RADIUS):
            canvas.line(
                Spot(_PUMP, y - slope, -RADIUS), Spot(_PUMP, y + slope, RADIUS), colour=RED, width=1.5
            )
    if len(alike) == 1:
        canvas.text(Spot(_PUMP, y + 1), str(unit.number), "white" if runs else INK, True, "center")
    return y

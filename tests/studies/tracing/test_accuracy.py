"""From a bad photo and an unsteady hand to the line that the plan uses."""

import numpy as np
import pytest

from planner.station.tables.curve import read_curve
from planner.station.tables.writing import table_text
from planner.studies.tracing.editing import TracingAct, apply_act
from planner.studies.tracing.frame import frame_of, pixels_of
from planner.studies.tracing.lines import drawn_lines, read_sheet
from planner.studies.tracing.review import review
from planner.studies.tracing.snapping import Snapper
from planner.tables import TableSource
from tests.studies.tracing.sheets import (
    CENTRIFUGAL,
    PASSPORTS,
    at_cells,
    clicks,
    errors,
    grey_of,
    photo,
    traced,
)


@pytest.mark.parametrize(("name", "seed"), [("centrifugal", 0), ("centrifugal", 1), ("axial", 0)])
def test_the_curve_is_within_one_percent_of_each_scale(name, seed):
    found = review(traced(photo(name, seed), seed))
    assert max(errors(PASSPORTS[name], found.curve).values()) < 1
    # The power crosses the NPSH at a narrow angle.
    assert {each.code for each in found.doubts} <= {"tracing.crowded"}
    assert read_curve(TableSource("", table_text(found.curve)))[0] == found.curve


def test_without_snapping_a_click_stays_where_it_is():
    tracing = traced(photo("centrifugal", 0), snaps=False)
    clicked = [pixel for _, _, pixel, _ in clicks(photo("centrifugal", 0))]
    assert pixels_of(tracing.marks) == pytest.approx(np.array(clicked), abs=0.01)
    assert max(errors(CENTRIFUGAL, review(tracing).curve).values()) > 1


def test_the_drawn_power_is_the_plans_and_not_the_clicked_one():
    shot = photo("centrifugal", 0)
    tracing = traced(shot, snaps=False, miss=0)
    raised = [mark.but(y=mark.y - 8) if mark.step == "power.line" else mark for mark in tracing.marks]
    line = drawn_lines(read_sheet(tracing.but(marks=tuple(raised))))[0, "power"]
    # 9.81 · (1500/3600) · 30.28 / 0.86 = 143.9 kW
    x, y = shot.seen(CENTRIFUGAL.on_page("power", 1500, 143.9))
    assert np.interp(x, *line.T) == pytest.approx(y, abs=1)


@pytest.mark.parametrize(
    ("quantity", "flow", "value"),
    [("head", 0, 40), ("head", 1200, 33.78), ("efficiency", 1500, 86), ("power", 1100, 130.5)],
    ids=["under a grid line", "by a crossing", "level", "beside a grid line"],
)
def test_a_click_snaps_to_its_own_line(quantity, flow, value):
    shot = photo("centrifugal", 0)
    tracing, true = traced(shot, snaps=False, miss=0), shot.seen(CENTRIFUGAL.on_page(quantity, flow, value))
    snapper = Snapper(grey_of(shot.file), frame_of(tracing), reach=15)
    curve = CENTRIFUGAL.lines[None, quantity][0]
    flows = np.linspace(flow - 50, flow + 150, 400)
    line = shot.seen(CENTRIFUGAL.on_page(quantity, flows, curve(flows)))
    for miss in (-6, 6):
        snapped = snapper.to_curve(true + np.array([0, miss]), neighbour=line[-1])
        assert np.hypot(*(line - snapped.pixel).T).min() < 1


def test_a_click_between_two_lines_is_marked_until_it_is_put_right_under_zoom():
    """The head line is printed once more, 8 pixels lower."""
    shot = photo("centrifugal", 0)
    grey = np.minimum(grey_of(shot.file), np.roll(grey_of(shot.file), 8, axis=0))
    tracing = traced(shot, snaps=False, miss=0).but(snaps=True)
    mark = tracing.marks_of("head.line")[9]
    between = apply_act(tracing, TracingAct(do="move", id=mark.id, x=mark.x, y=mark.y + 3, reach=15), grey)
    assert "“!”, at 1,560 m³/h. Go back" in str(review(between).doubts[0])
    zoomed = apply_act(between, TracingAct(do="move", id=mark.id, x=mark.x, y=mark.y + 1, reach=5), grey)
    assert review(zoomed).doubts == []
    assert zoomed.marks_of("head.line")[9].y == pytest.approx(mark.y, abs=1)


def test_a_corner_that_did_not_snap_is_told_of_until_it_is_dragged_home():
    shot = photo("centrifugal", 0)
    tracing, grey = traced(shot, snaps=False, miss=0).but(snaps=True), grey_of(shot.file)
    corner = tracing.marks[3]
    off = apply_act(tracing, TracingAct(do="move", id=corner.id, x=corner.x, y=corner.y - 22, reach=9), grey)
    assert str(review(off).doubts[0]).startswith("Corner 4 did not snap")
    home = apply_act(off, TracingAct(do="move", id=corner.id, x=corner.x, y=corner.y - 3, reach=9), grey)
    assert review(home).doubts == []


def test_the_cells_of_the_grid_are_counted():
    shot = photo("centrifugal", 0)
    frame, grey = frame_of(traced(shot, snaps=False, miss=0)), grey_of(shot.file)
    assert [Snapper(grey, frame, 15).cells(side) for side in (0, 1)] == [20, 17]
    assert Snapper(np.full_like(grey, 200), frame, 15).cells(0) == 0


def test_a_click_on_a_bare_grid_line_is_left_alone():
    shot = photo("centrifugal", 0)
    snapper = Snapper(grey_of(shot.file), frame_of(traced(shot, snaps=False, miss=0)), reach=15)
    assert snapper.to_curve(shot.seen(at_cells(15.5, 16.1))) is None

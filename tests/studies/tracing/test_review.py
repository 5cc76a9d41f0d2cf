"""What is refused and what is doubted, on a sheet that is clicked exactly."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from planner.studies.tracing.editing import TracingAct, apply_act, route
from planner.studies.tracing.known import KnownDuty
from planner.studies.tracing.marks import SheetMark, Tracing
from planner.studies.tracing.review import review
from planner.text.language import speaking
from planner.text.messages import InputError
from tests.studies.tracing.sheets import AXIAL, CENTRIFUGAL, at_cells, errors, photo, traced

PAPER = np.full((1360, 1600), 255, np.uint8)
RATED = KnownDuty.of_nameplate(1500 / 3600, 30)


@cache
def exact(name="centrifugal"):
    return traced(photo(name, 0), snaps=False, miss=0)


def did(tracing, do, **act):
    return apply_act(tracing, TracingAct(do=do, **act), PAPER)


def retyped(tracing, quantity, index, text):
    return did(tracing, "type", id=tracing.marks_of(f"{quantity}.scale")[index].id, text=text)


def in_unit(tracing, quantity, unit):
    return did(tracing, "unit", step=f"{quantity}.scale", text=unit)


def told(tracing, rated=None):
    found = review(tracing, rated)
    return " ".join(map(str, found.faults + found.doubts))


@pytest.mark.parametrize(
    ("quantity", "unit", "cause"),
    [
        ("flow", "L/s", "“Pump's flow” is m³/h, not L/s"),
        ("flow", "m3/s", "“Pump's flow” is m³/h, not m³/s"),
        ("head", "ft", "“Head” is m, not ft"),
        ("power", "PS", "“Shaft power” is kW, not PS"),
    ],
)
def test_a_wrong_unit_is_named_and_bars_the_curve(quantity, unit, cause):
    wrong = in_unit(exact(), quantity, unit)
    assert f"the unit of {cause}." in told(wrong, RATED)
    assert review(wrong).curve is None


@pytest.mark.parametrize(
    ("quantity", "index", "typed", "cause"),
    [
        ("flow", 1, "200", "200 of “Pump's flow” is 2000"),
        ("head", 1, "54", "54 of “Head” is 45"),
        ("head", 0, "2", "2 of “Head” is 20"),
        ("power", 1, "300", "300 of “Shaft power” is 200"),
        ("power", 0, "5", "5 of “Shaft power” is 50"),
        ("efficiency", 1, "80", "80 of “Efficiency” is 90"),
    ],
)
def test_a_mistyped_tick_is_named(quantity, index, typed, cause):
    words = told(retyped(exact(), quantity, index, typed), RATED)
    assert re.search("the tick ([^.]*)\\.", words)[1] == cause
    assert "only if the sheet says so" in words


def test_without_a_power_line_the_nameplate_finds_the_unit():
    wrong = in_unit(exact("axial"), "flow", "L/s")
    assert "Most likely the unit of “Pump's flow” is m³/s, not L/s." in told(
        wrong, KnownDuty.of_nameplate(4, 10)
    )
    assert "needs both" in str(review(wrong).findings[0])


@pytest.mark.parametrize(
    ("known", "words"),
    [
        (lambda: RATED, "The nameplate has 417 L/s and 30 m"),
        (lambda: KnownDuty.of_curve(review(exact()).curve), "present curve is best at 4"),
        (lambda: KnownDuty.of_demand(1.2, 3, has_other_pumps=True), "400 L/s for each working unit"),
    ],
)
def test_litres_for_cubic_metres_are_found_though_the_flat_head_passes_the_known_point(known, words):
    wrong = in_unit(did(exact(), "clear", step="power.line"), "flow", "L/s")
    assert words in (doubt := told(wrong, known()))
    assert "Most likely the unit of “Pump's flow” is m³/h, not L/s." in doubt
    assert told(in_unit(wrong, "flow", "m3/h"), known()) == ""


def moved(tracing, mark, flow, value, name="centrifugal"):
    shot = photo(name, 0)
    x, y = shot.seen(shot.passport.on_page(mark.step.removesuffix(".line"), flow, value))
    return did(tracing, "move", id=mark.id, x=x, y=y)


def of_a_smaller_impeller(quantity, exponent):
    tracing, (line, first, last) = exact(), CENTRIFUGAL.lines[None, quantity]
    for mark, flow in zip(tracing.marks_of(f"{quantity}.line"), np.linspace(first, last, 12), strict=True):
        tracing = moved(tracing, mark, 0.92 * flow, 0.92**exponent * line(flow))
    return tracing


@pytest.mark.parametrize(("quantity", "exponent"), [("head", 2), ("power", 3)])
def test_a_line_of_another_impeller_is_not_blamed_on_a_tick(quantity, exponent):
    words = told(mixed := of_a_smaller_impeller(quantity, exponent), RATED)
    assert "different impellers" in words
    assert "Most likely" not in words
    assert "the tick" in words
    counted = [mark.but(cells=20 if mark.step == "flow.scale" else 17) for mark in mixed.marks]
    assert "the tick" not in told(mixed.but(marks=tuple(counted)), RATED)


@pytest.mark.parametrize(("index", "flow"), [(0, "0"), (1, "173"), (8, "1,380"), (11, "1,900")])
def test_a_point_on_another_line_is_named_without_a_power_line(index, flow):
    tracing, at = did(exact(), "clear", step="power.line"), 1900 / 11 * index
    head = CENTRIFUGAL.lines[None, "head"][0](at)
    wrong = moved(tracing, tracing.marks_of("head.line")[index], at, head - 3)
    assert told(wrong).startswith(f"Head: the point at {flow} m³/h stands off")
    assert review(wrong).curve


def test_a_saddle_is_doubted_no_more_once_it_has_points_enough():
    def with_saddle(points):
        tracing = did(did(exact(), "clear", step="power.line"), "clear", step="head.line")
        for flow in np.linspace(0, 1900, points):
            head = 40 - flow / 150 - 4 * np.exp(-(((flow - 690) / 150) ** 2))
            x, y = photo("centrifugal", 0).seen(CENTRIFUGAL.on_page("head", flow, head))
            tracing = did(tracing, "add", step="head.line", id=f"at {flow}", x=x, y=y)
        return told(tracing)

    assert "the point at 691 m³/h stands off" in with_saddle(12)
    assert with_saddle(23) == ""


@pytest.mark.parametrize(("index", "typed"), [(1, "48"), (1, "8,4"), (0, "87"), (3, "48"), (4, "7,8")])
def test_a_mistyped_contour_is_named(index, typed):
    wrong = did(
        exact("axial"), "type", id=exact("axial").marks_of("efficiency.contours", 1)[index].id, text=typed
    )
    assert f"Efficiency at 0°: the contour {typed.replace(',', '.')} at" in told(wrong)


@pytest.mark.parametrize(("typed", "words"), [("4", "at 4° lies below that at 3°"), ("-40", "not spaced as")])
def test_a_mistyped_blade_angle_is_doubted(typed, words):
    assert words in told(did(exact("axial"), "angle", blade=0, text=typed))


def test_the_efficiency_peaks_inside_the_innermost_contour_and_below_the_next():
    tracing = exact("axial")
    tops = [mark for mark in tracing.marks if mark.value == 86.5]
    for mark in tops[:2]:
        tracing = did(tracing, "remove", id=mark.id)
    # 84 at ±0.5 and 78 at ±0.9 make a parabola that rises 6 · 0.25 / 0.56 = 2.68 more, which would cross 86.5.
    assert "86.4% at -4°, 86.4% at 0°." in " ".join(map(str, review(tracing).findings))
    points = review(did(tracing, "remove", id=tops[2].id)).curve.by_angle()[0]
    peak = max(points, key=lambda point: point.efficiency or 0)
    assert (peak.flow_m3s, peak.efficiency) == pytest.approx((4, 0.8668), abs=0.001)


def test_the_npsh_is_shown_at_the_best_point_and_doubted_where_no_pump_has_it():
    # 3 + 4.5 · ((1500 − 600) / 1300)² = 5.16 m
    shown = re.search(r"NPSH: (\S+) m at the best", " ".join(map(str, review(exact()).findings)))
    assert float(shown[1]) == pytest.approx(5.16, abs=0.25)
    assert "mostly from 0.5 to 20 m" in told(retyped(exact(), "npsh", 1, "80"))
    assert "now has 5 m" in told(in_unit(exact(), "npsh", "ft"), replace(RATED, npsh_m=5))


def test_the_planned_flows_are_told_once_in_the_sheets_unit():
    assert str(review(exact()).findings[-1]).endswith("traced: 300 m³/h – 1,900 m³/h.")
    assert "traced: 2.5 m³/s – 4.3 m³/s at -4°, 3.1 m³/s" in str(review(exact("axial")).findings[-1])


def test_another_pumps_sheet_is_not_blamed_on_a_tick():
    assert told(exact(), KnownDuty.of_nameplate(3.4, 13)).endswith(
        "13 m. Check that the sheet is for this pump, at its speed and with its impeller."
    )


def test_a_power_line_that_is_itself_wrong_can_be_cleared():
    marks = [
        each.but(y=each.y + 60 * (-1) ** int(each.id)) if each.step == "power.line" else each
        for each in exact().marks
    ]
    wrong = exact().but(marks=tuple(marks))
    assert "clear it" in told(wrong)
    assert told(cleared := did(wrong, "clear", step="power.line")) == ""
    assert errors(CENTRIFUGAL, review(cleared).curve)["power"] < 1


def test_the_power_alone_gives_the_efficiency():
    curve = review(did(exact(), "clear", step="efficiency.line")).curve
    assert errors(CENTRIFUGAL, curve)["efficiency"] < 0.2


@pytest.mark.parametrize(
    ("corners", "code"),
    [
        ([(100, 900), (900, 900), (100, 100), (900, 100)], "tracing.crossed"),
        ([(100, 900), (500, 890), (900, 900), (500, 100)], "tracing.in_line"),
        ([(100, 900), (900, 900), (900, 860), (100, 860)], "tracing.small"),
        ([(100, 900), (900, 900), (650, 100), (350, 100)], "tracing.shape"),
        ([(100, 900), (900, 900), (900, 100)], "tracing.unfinished"),
    ],
)
def test_corners_that_frame_no_grid_are_refused(corners, code):
    marks = [SheetMark(id=str(place), step="corners", x=place[0], y=place[1]) for place in corners]
    assert [fault.code for fault in review(Tracing(marks=tuple(marks))).faults] == [code]


def test_corners_may_start_anywhere_and_go_either_way():
    first, second, third, fourth, *rest = exact().marks
    assert review(exact().but(marks=(third, second, first, fourth, *rest))).curve == review(exact()).curve


def test_a_picture_on_its_side_is_refused_until_it_is_turned():
    lying = exact().but(marks=tuple(each.but(x=each.y, y=1600 - each.x) for each in exact().marks))
    assert "turn it" in told(lying)
    assert review(did(lying, "turn")).curve == review(exact()).curve


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("20", "same value"),
        ("10", "wrong way"),
        ("", "has no value"),
        ("4o", "not a number"),
        ("1,500", "may be"),
    ],
)
def test_ticks_that_make_no_scale_are_refused(typed, cause):
    assert cause in told(wrong := retyped(exact(), "head", 1, typed))
    assert review(wrong).curve is None


def test_a_third_tick_checks_the_two():
    x, y = photo("centrifugal", 0).seen(at_cells(0, 11))
    third = did(exact(), "add", step="head.scale", id="third", x=x, y=y)
    assert "not evenly spaced" in told(did(third, "type", id="third", text="32"))
    assert told(did(third, "type", id="third", text="30")) == ""


@pytest.mark.parametrize("language", ["en", "ru", "uz"])
def test_an_efficiency_scale_may_be_in_fractions_with_either_mark(language):
    with speaking(language):
        fractions = retyped(retyped(exact(), "efficiency", 0, "0,2"), "efficiency", 1, "0.9")
    assert errors(CENTRIFUGAL, review(fractions).curve)["efficiency"] < 0.2


def test_a_vacuum_height_is_not_taken_for_the_npsh_in_silence():
    assert "Hвак" in told(retyped(retyped(exact(), "npsh", 0, "8"), "npsh", 1, "2"))


def test_a_gap_in_a_line_is_pointed_out():
    tracing = exact()
    for mark in tracing.marks_of("npsh.line")[1:7]:
        tracing = did(tracing, "remove", id=mark.id)
    assert "NPSH: no point stands between 700 m³/h and 1,460 m³/h" in told(tracing)


def test_a_contours_crossing_takes_the_angle_of_its_head_line():
    points = [each for each in review(exact("axial")).curve.points if each.efficiency]
    found = [(each.blade_angle_deg, each.flow_m3s, 100 * each.efficiency) for each in points]
    assert np.array(found) == pytest.approx(np.array(AXIAL.crossings), abs=0.002)
    with pytest.raises(InputError, match="Click on a head line"):
        did(exact("axial"), "add", step="efficiency.contours", id="off", x=300, y=1000)


@pytest.mark.parametrize("typed", ["", "-4°"])
def test_each_head_line_needs_an_angle_of_its_own(typed):
    wrong = did(exact("axial"), "angle", blade=1, text=typed)
    assert "angle of its own" in told(wrong)
    assert list(review(did(wrong, "remove_blade", blade=1)).curve.by_angle()) == [-4, 3]


def test_a_look_at_the_contours_leaves_a_traced_line_in_use():
    looked = did(did(exact(), "contours", step="npsh.contours"), "go", step="check")
    assert review(looked).curve == review(exact()).curve


def test_a_quantity_without_a_scale_is_skipped_whole():
    assert route(exact("axial"))[4:] == [
        "head.line",
        "efficiency.contours",
        "power.scale",
        "npsh.scale",
        "check",
    ]

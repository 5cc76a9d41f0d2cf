"""What the plan tells the shift of a dry impeller, and of a lone unit's NPSH."""

import re

import pytest
from scipy.optimize import brentq

from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.season.plan import plan_season
from planner.operation.season.start_cases import StartCases
from planner.station.file import station_text
from planner.text.messages import Rank
from tests.commands import pumpplan
from tests.stations import curve, season, station
from tests.studies.high_lift import allowed_lift, high_lift


def warnings(built):
    return {each.code: each for each in plan_season(built).warnings}


def figure(warning, before):
    return float(re.search(before + r" ([-+]?\d+\.\d+)", str(warning))[1])


def test_the_shift_is_told_the_flow_that_keeps_a_lone_unit_from_cavitating():
    # Two units allow an axis of 390.91 m, and a lone one 389.0 m.
    found = warnings(high_lift(4.6, 456, 390, axis_level_m=390.5))["npsh.start"]
    safe = brentq(lambda flow: allowed_lift(flow) - 0.5, 1, 2.25)
    assert (found.rank, figure(found, "lacks up to")) == (Rank.ACT, pytest.approx(1.51, abs=0.011))
    assert safe - 0.015 < figure(found, "part-closed discharge valve, and hold each unit under") <= safe
    assert "npsh.start" not in warnings(high_lift(4.6, 456, 390, axis_level_m=388.99))


def test_the_speed_limit_for_an_existing_axis_is_safe_and_no_lower_than_it_need_be():
    built = high_lift(1.5, 456, 390, speed_range=[0.7, 1], axis_level_m=391)
    limit = figure(warnings(built)["npsh.full_setting"], "a speed of") / 100
    duties = [
        solve_duty(built, Modes.named(built, {"P": 1}, {"P": s}), 66, 390) for s in (limit, limit + 0.004)
    ]
    assert [bool(duty.usable[0]) for duty in duties] == [True, False]
    assert "npsh.full_setting" not in warnings(
        high_lift(1.5, 456, 390, speed_range=[0.7, 1], axis_level_m=388.99)
    )


def test_adjustable_blades_get_a_limit_of_their_angle_and_no_valve():
    points = [
        point | {"blade_angle_deg": angle}
        for angle, scale, npsh in ((-4, 1, 6), (4, 1.4, 14))
        for point in curve([scale * q for q in (0.6, 1, 1.4)], [13, 10, 6], npsh_m=[npsh] * 3)["points"]
    ]
    pump = {"name": "P", "curve": {"points": points}, "axis_level_m": -1}
    found = warnings(station(pump, season=season((30, 1.05, 10))))["npsh.full_setting"]
    # 10.09 m of air over the vapour, and 1 m of water, less the margin, allow 10.59 m: at −4 + 4.59 degrees.
    assert (figure(found, "a blade angle of"), "valve" in str(found)) == (pytest.approx(0.5), False)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"axis_level_m": 1}, {"axis.dry": Rank.ACT}),
        ({"axis_level_m": -1, "submergence_m": 2}, {"axis.shallow": Rank.ACT}),
        ({"axis_level_m": -0.2}, {"axis.shallow": Rank.CHECK}),
        ({"axis_level_m": -0.5}, {}),
    ],
)
def test_an_impeller_that_lacks_its_submergence_is_said(keys, told):
    rated = {"flow_m3s": 1, "head_m": 10, "efficiency": 0.8, "kind": "axial"}
    found = warnings(station({"name": "P", "rated": rated} | keys, season=season((30, 0.5, 10))))
    assert {code: each.rank for code, each in found.items() if code.startswith("axis")} == told


def test_a_station_with_no_axis_solves_no_further_duty(monkeypatch):
    monkeypatch.setattr(StartCases, "solved", None)
    assert "npsh.start" not in warnings(high_lift(4.6, 456, 390))


def test_the_wall_sheet_has_the_warning_and_a_report_lists_it_once(tmp_path):
    (tmp_path / "s.toml").write_text(station_text(high_lift(4.6, 456, 390, axis_level_m=390.5)), "utf-8")
    pumpplan("report", tmp_path / "s.toml", "--wall-sheet", "--out", tmp_path / "wall.html")
    assert "part-closed discharge valve" in (tmp_path / "wall.html").read_text("utf-8")
    listed = pumpplan("report", tmp_path / "s.toml", "--out", tmp_path / "note.html").err
    assert (listed.count("lacks up to"), listed.count("must be primed")) == (1, 1)


@pytest.mark.parametrize("axis", [391.1, 391.2])
def test_a_lone_unit_is_never_ordered_above_its_printed_safe_speed(axis):
    # The demand is more than one unit may give, so it runs alone at its very limit for part of the day.
    found = plan_season(high_lift(2.2, 456, 390, speed_range=[0.7, 1], axis_level_m=axis))
    told = next(each for each in found.warnings if each.code == "npsh.full_setting")
    ordered = max(mode.speed["P"] for mode in found.modes.itertuples() if mode.units == {"P": 1})
    assert (round(100 * ordered, 1), "is safe" in str(told)) == (figure(told, "a speed of"), True)

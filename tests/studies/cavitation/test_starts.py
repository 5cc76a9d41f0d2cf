"""The mixes that a plan passes through."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

from planner.hydraulics.modes import Modes
from planner.operation.season.start_cases import StartCases
from planner.station.file import station_text
from planner.studies.cavitation.document import cavitation_document
from planner.studies.cavitation.npsh import check_cavitation
from planner.text.messages import Rank
from tests.commands import pumpplan
from tests.stations import curve, parabola_pump
from tests.studies.cavitation.test_cavitation import PRESSURE_HEAD, codes, needing_npsh, river
from tests.studies.high_lift import allowed_lift, high_lift, unit_flow


def warning(check, code):
    (found,) = (each for each in check.warnings if each.code == code)
    return found


def test_a_lone_unit_sets_the_axis_and_the_planned_modes_figure_stands_beside_it(tmp_path):
    (tmp_path / "s.toml").write_text(station_text(high_lift(4.6, 456, 390)), "utf-8")
    (axis,) = pumpplan("cavitation", tmp_path / "s.toml", "--json").json["axes"]
    alone, two = (390 + allowed_lift(unit_flow(units, 66)) for units in (1, 2))
    assert (alone, two) == pytest.approx((389.0, 390.91), abs=0.01)
    assert (axis["highest_axis_m"], axis["planned_axis_m"]) == pytest.approx((alone, two), abs=0.003)
    assert (axis["units"], axis["planned"], axis["off_curve"]) == ({"P": 1}, False, False)
    printed = pumpplan("cavitation", tmp_path / "s.toml").out
    assert "no higher than 388.99 m" in printed
    assert "July, with 1 × P running as at a start or after a trip" in printed
    assert "The planned modes alone would allow 390.91 m" in printed


def test_a_station_built_for_its_planned_modes_alone_is_warned_and_given_a_safe_flow():
    check = check_cavitation(high_lift(4.6, 456, 390, axis_level_m=390.91))
    found = warning(check, "npsh.start")
    safe = brentq(lambda flow: allowed_lift(flow) - 0.91, 1, 2.25)
    assert (found.rank, "npsh.lacking" in codes(check)) == (Rank.ACT, False)
    assert "lacks up to 1.92 m" in str(found)
    assert "hold each unit under 1.98 m³/s" in str(found)
    assert safe - 0.015 < 1.98 <= safe
    assert "npsh.start" not in codes(check_cavitation(high_lift(4.6, 456, 390, axis_level_m=388.99)))


def test_a_lone_unit_off_its_curve_is_said_and_judged_at_the_curves_end():
    # At 2.25 m³/s the pump gives 67.5 m, and the system asks only 62 + 0.7 × 2.25² = 65.5 m.
    built = high_lift(4.6, 452, 390)
    check = check_cavitation(built)
    assert check.settings[0].highest_axis_m == pytest.approx(390 + allowed_lift(2.25), abs=0.003)
    assert (check.settings[0].off_curve, warning(check, "start.off_curve").place) == (True, "July")
    assert check.motors[0].shaft_kw == pytest.approx(9.81 * 2.25 * 67.5 / 0.81)
    assert "only while the unit is kept on its curve" in cavitation_document(built, check).answer


def test_a_unit_is_judged_without_the_unlike_one_beside_it():
    pumps = [needing_npsh(5, branch_k=2, suction_k=2), parabola_pump("R")]
    built = river(pumps[0], 100, flow=1.3, pipeline={"main_k": 3}).changed(pumps=pumps)
    (limit,) = check_cavitation(built).settings
    # Alone, 40 − 10q² = 28 + 5q².
    assert (limit.units, limit.flow_m3s) == ({"P": 1}, pytest.approx(math.sqrt(0.8)))
    assert limit.suction_lift_m == pytest.approx(PRESSURE_HEAD - 2 * 0.8 - 5.5, abs=1e-3)


def test_a_unit_left_after_a_trip_keeps_its_planned_speed_and_valve():
    built = river(parabola_pump(count=2, speed_range=[0.7, 1]), 100, pipeline={"main_k": 4})
    two = Modes(np.array([[2]]), np.array([[0.9]]), np.zeros((1, 1)), np.array([[3.0]]))
    mixes = StartCases.within(built, [SimpleNamespace(period=np.array([0]), modes=two)])
    # 40 × 0.81 − 10q² = 28 + 3q² + 4(nq)².
    assert mixes.duty.unit_flow[:, 0] ** 2 == pytest.approx([4.4 / 17, 4.4 / 29])
    assert mixes.planned.tolist() == [False, True]


def test_a_period_in_which_nothing_can_run_is_not_skipped():
    rated = {"flow_m3s": 1, "head_m": 28, "efficiency": 0.8, "kind": "axial", "npsh_m": 5}
    check = check_cavitation(river({"name": "P", "rated": rated}, 100, 122))
    assert check.periods["off_curve"].tolist() == [False, True]
    assert "valve" not in str(warning(check, "start.off_curve"))


def test_a_flow_beyond_the_last_given_npsh_is_said():
    points = curve([0.5, 0.8, 1, 1.5], [37.5, 33.6, 30, 17.5])
    for point, npsh in zip(points["points"], (2, 3), strict=False):
        point["npsh_m"] = npsh
    # The duties are about 1.09 and 0.7 m³/s.
    check = check_cavitation(river({"name": "P", "curve": points}, 100, 93, flow=0.5))
    assert warning(check, "npsh.beyond").place == "M1"


def test_the_advised_axis_lets_a_type_stand_in_where_the_plan_does_without_it():
    def checked(axis):
        small = needing_npsh(5, name="Small", flow=0.3, axis_level_m=axis)
        built = river(small, 100, 97, flow=0.3, plan={"flow_band": 0})
        first, second = built.season.periods
        periods = [first.changed(flow_m3s=0.3 * math.sqrt(1.2)), second.changed(flow_m3s=math.sqrt(0.9))]
        return check_cavitation(
            built.changed(pumps=[small, parabola_pump("Large")], season={"periods": periods})
        )

    (limit,) = checked(None).settings
    assert (limit.period, limit.advised_for) == ("M1", "stand-in")
    allowed = [level + PRESSURE_HEAD - 5.5 for level in (100, 97)]
    assert [limit.highest_axis_m, limit.advised_axis_m] == pytest.approx(allowed, abs=1e-3)
    assert warning(checked(102), "npsh.unplanned").place == "M2"


def test_a_lone_unit_that_the_plan_valves_onto_its_curve_is_said_too():
    check = check_cavitation(high_lift(1.2, 451.9, 389.8))
    (limit,) = check.settings
    assert (limit.planned, limit.off_curve, "start.off_curve" in codes(check)) == (True, True, True)
    assert limit.highest_axis_m == pytest.approx(389.8 + allowed_lift(2.25), abs=0.003)


@pytest.mark.parametrize("flow", [1.5, 4.6])
def test_a_drive_does_not_raise_the_axis_above_what_a_lone_unit_needs_at_full_speed(flow):
    built = high_lift(flow, 456, 390, speed_range=[0.7, 1])
    check = check_cavitation(built)
    (limit,) = check.settings
    assert limit.advised_axis_m == pytest.approx(390 + allowed_lift(unit_flow(1, 66)), abs=0.003)
    assert (limit.case, limit.planned) == ("full-setting", False)
    assert "alone and turned fully up" in cavitation_document(built, check).answer


def test_a_duty_that_the_plan_valves_down_is_not_called_planned():
    def checked(axis):
        built = high_lift(1.5, 456, 390, axis_level_m=axis)
        check = check_cavitation(built)
        return check, cavitation_document(built, check).answer

    # A lone unit with its valve open needs an axis of 389.0 m.
    (low, low_answer), (high, high_answer) = checked(388), checked(390)
    assert [(each.settings[0].case, each.settings[0].planned) for each in (low, high)] == [
        ("planned", True),
        ("avoided", False),
    ]
    assert ("as planned" in low_answer, "as planned" in high_answer) == (True, False)
    assert high.settings[0].highest_axis_m == pytest.approx(low.settings[0].highest_axis_m)
    assert high.motors[0].planned_shaft_kw < low.motors[0].planned_shaft_kw == high.motors[0].shaft_kw

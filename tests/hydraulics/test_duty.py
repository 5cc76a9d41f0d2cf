"""The duty solver against hand solutions and a scan. The default pump is H = 40 − 10q², η = 0.8·q·(2 − q)."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.duty_point import duty_point
from planner.hydraulics.modes import Modes
from planner.text.messages import InputError, NoAnswerError
from tests.stations import curve, parabola_pump, station

SADDLE = curve([0, 1, 2, 3, 4], [20, 12, 14, 11, 4])


def point(plant, lift, units=None, speed=None, blade=None):
    return duty_point(plant, lift, units or {"P": 1}, speed or {}, blade or {})


def codes(result):
    return {warning.code for warning in result.warnings}


def refusal(*arguments, **keys):
    with pytest.raises(NoAnswerError) as error:
        point(*arguments, **keys)
    return error.value.messages[0].code


def tabled(points, **keys):
    return {"name": "P", "curve": points, "motor_efficiency": 1} | keys


def test_like_units_lose_head_in_their_own_pipes_and_in_the_main():
    found = point(
        station(parabola_pump(count=3, branch_k=1, motor_efficiency=0.9), pipeline={"main_k": 0.5}),
        20,
        {"P": 2},
    )
    q = math.sqrt(20 / (10 + 1 + 0.5 * 4))
    assert found.flow_m3s == pytest.approx(2 * q)
    assert found.power_kw == pytest.approx(2 * 9.81 * q * (40 - 10 * q * q) / (0.8 * q * (2 - q)) / 0.9)


def test_second_unit_on_a_shared_main_adds_less_than_the_first():
    plant = station(pipeline={"main_k": 2})
    assert [point(plant, 10, {"P": n}).flow_m3s for n in (1, 2)] == pytest.approx(
        [2.5**0.5, 2 * (30 / 18) ** 0.5]
    )


def test_unlike_units_share_one_head():
    plant = station(parabola_pump(), parabola_pump("R", 0.5, 27), pipeline={"main_k": 1.5})
    # The second pump is H = 36 − 36q².
    head = brentq(lambda h: 20 + 1.5 * (math.sqrt((40 - h) / 10) + math.sqrt((36 - h) / 36)) ** 2 - h, 20, 36)
    assert point(plant, 20, {"P": 1, "R": 1}).flow_m3s == pytest.approx(math.sqrt((head - 20) / 1.5))


def test_a_slowed_pump_finds_a_new_crossing_and_loses_efficiency():
    found = point(station(parabola_pump(speed_range=[0.7, 1], drive_efficiency=0.97)), 20, speed={"P": 0.8})
    q = math.sqrt((0.64 * 40 - 20) / 10)
    efficiency = 1 - (1 - 0.8 * (q / 0.8) * (2 - q / 0.8)) * 0.8**-0.1
    assert (found.flow_m3s, found.power_kw) == pytest.approx((q, 9.81 * q * 20 / efficiency / 0.97))


@pytest.mark.parametrize(
    ("keys", "lift", "flow"),
    [
        ({"trim": 0.9}, 22.4, 1),
        ({"in_series": 2}, 60, 1),
        ({"head_wear": 0.1}, 27, 1),
        ({"in_series": 3}, 45, 2.5**0.5),
    ],
)
def test_trim_series_and_wear_scale_the_curve(keys, lift, flow):
    assert point(station(parabola_pump(**keys)), lift).flow_m3s == pytest.approx(flow)


def test_unlike_pumps_in_series_add_heads_and_powers():
    found = point(station(parabola_pump(booster={"curve": curve([0.5, 1.5], [12, 8], 0.5)})), 40)
    assert (found.flow_m3s, found.power_kw) == pytest.approx((1, 9.81 * (30 / 0.8 + 10 / 0.5)))


@pytest.mark.parametrize("scale", [1, 0.001])
def test_a_curve_passes_through_its_points_even_the_ends(scale):
    flows, heads, efficiencies = np.array([1, 2, 3.5, 4]) * scale, [30, 28, 19, 12], [0.5, 0.7, 0.82, 0.7]
    plant = station(tabled(curve(flows, heads, efficiencies)))
    for flow, head, efficiency in zip(flows, heads, efficiencies, strict=True):
        found = point(plant, head)
        assert (found.flow_m3s, found.power_kw) == pytest.approx((flow, 9.81 * flow * head / efficiency))


def test_shaft_power_may_stand_for_efficiency():
    found = point(
        station(tabled(curve([0, 2], [40, 20], None, power_kw=[200, 600]), motor_efficiency=0.8)), 30
    )
    assert (found.flow_m3s, found.power_kw) == pytest.approx((1, 400 / 0.8))


def test_blade_angles_are_blended():
    blades = curve([1, 3, 2, 4], [12, 6, 14, 8], [0.7, 0.7, 0.9, 0.9], blade_angle_deg=[-2, -2, 2, 2])
    plant = station(tabled(blades))
    assert point(plant, 9, blade={"P": -2}).flow_m3s == pytest.approx(2)
    halfway = point(plant, 10)
    assert (halfway.flow_m3s, halfway.power_kw) == pytest.approx((2.5, 9.81 * 25 / 0.8))
    with pytest.raises(InputError, match="cover blade angles from -2° to 2°"):
        point(plant, 9, blade={"P": 3})


def test_a_saddle_takes_the_highest_flow_and_warns():
    found = point(station(tabled(SADDLE)), 13)
    assert 2 < found.flow_m3s < 3
    assert "duty.saddle" in codes(found)
    assert "duty.saddle" not in codes(point(station(tabled(SADDLE)), 11))


def test_a_head_in_the_saddle_of_one_unit_among_others_is_no_duty():
    plant = station(tabled(SADDLE), parabola_pump("R", 0.1, 30), pipeline={"main_k": 4})
    assert refusal(plant, 5, {"P": 1, "R": 1}) == "duty.unstable"


def test_each_missing_duty_has_its_own_explanation():
    short = station(tabled(curve([1, 2], [20, 10])))
    assert refusal(station(), 41) == "duty.no_crossing"
    assert refusal(station(), 40) == "duty.no_crossing"
    assert refusal(short, 21) == "duty.before_start"
    assert refusal(short, 9) == "duty.past_end"
    weak = station(parabola_pump(count=2), parabola_pump("R", 0.3, 18), pipeline={"main_k": 3})
    assert point(weak, 20, {"R": 1}).flow_m3s > 0
    assert refusal(weak, 20, {"P": 2, "R": 1}) == "duty.shut_out"


def test_a_slowed_pump_near_shut_off_has_no_duty_rather_than_a_vast_power():
    # At 70 % speed and 0.021 m³/s, the law leaves an efficiency of 0.013 of the curve's 0.047.
    plant = station(parabola_pump(speed_range=[0.7, 1]))
    assert refusal(plant, 19.6 - 10 * 0.021**2, speed={"P": 0.7}) == "duty.efficiency"


def test_overload_and_a_poor_duty_are_warned_of():
    assert "duty.overload" in codes(point(station(parabola_pump(motor_kw=367)), 30))  # It needs 367.9 kW.
    assert codes(point(station(parabola_pump(motor_kw=368)), 30)) == {"assumed.curve", "assumed.no_loss"}
    assert "duty.preferred" in codes(point(station(), 36))


@given(
    heads=st.lists(st.integers(5, 40), min_size=2, max_size=7),
    lift=st.floats(0, 45),
    k=st.floats(0, 3),
    speed=st.floats(0.6, 1.1),
    units=st.integers(1, 3),
)
def test_the_duty_is_the_last_crossing_that_a_fine_scan_finds(heads, lift, k, speed, units):
    heads = [*heads, min(heads) - 1]
    flows = np.arange(len(heads)) + 0.5
    plant = station(tabled(curve(flows, heads), count=3, branch_k=k), pipeline={"main_k": k / 4})
    q = np.linspace(flows[0], flows[-1], 40_001)
    spare = speed**2 * PchipInterpolator(flows, heads)(q) - lift - (k + k / 4 * units**2) * (speed * q) ** 2
    found = solve_duty(plant, Modes.named(plant, {"P": units}, {"P": speed}), lift).flow[0]
    peaks = spare[np.r_[True, spare[1:] >= spare[:-1]] & np.r_[spare[:-1] >= spare[1:], True]]
    if np.abs(np.r_[peaks, spare[-1]]).min() < 0.01:
        return  # The curves only touch, and either answer is right.
    expected = np.nan if spare[-1] > 0 or spare.max() < 0 else units * speed * q[spare > 0][-1]
    assert found == pytest.approx(expected, abs=1e-3, nan_ok=True)


def test_many_modes_at_once_equal_each_alone():
    plant = station(parabola_pump(count=2), tabled(SADDLE, name="R", count=2), pipeline={"main_k": 0.05})
    random = np.random.default_rng(1)
    modes = Modes(random.integers(0, 3, (60, 2)), random.uniform(0.8, 1, (60, 2)), np.zeros((60, 2)))
    lifts = random.uniform(2, 18, 60)
    alone = [solve_duty(plant, modes[[row]], lifts[row]).flow[0] for row in range(60)]
    assert solve_duty(plant, modes, lifts).flow == pytest.approx(alone, nan_ok=True)
    assert 20 < np.isfinite(alone).sum() < 60


def test_the_curve_drawn_is_the_curve_solved():
    plant = station(tabled(curve([1, 2, 3, 4], [30, 28, 19, 12]), trim=0.95))
    drawn = unit_curve(plant.pumps[0]).trace(speed=0.9)
    assert solve_duty(plant, Modes.named(plant, {"P": 1}, {"P": 0.9}), drawn.head).flow == pytest.approx(
        drawn.flow, rel=1e-4
    )

"""Pumps with too much head. The default pump's shaft takes 367.875·(2 + q)/3 kW."""

import pytest

from planner.hydraulics.pump_kind import is_axial
from planner.station.pumps import Pump
from tests.operation.season.test_plan import UNIT_KW, plan, said
from tests.stations import curve, parabola_pump

SHORT_CURVE = curve([0, 1, 2], [40, 35, 25], [0.01, 0.7, 0.8], npsh_m=[2, 4, 8])


def units(found):
    return [sum(each.values()) for each in found.modes["units"]]


def test_a_unit_is_valved_just_to_its_motors_rating():
    found = plan((30, 1.8, 10), pumps=[parabola_pump(count=2, motor_kw=UNIT_KW * 3.2 / 3)])
    assert found.total.shortfall_m3 == 0
    assert found.duties["flow_m3s"].tolist() == pytest.approx([1.2, 1.2], rel=1e-4)
    assert found.duties["valve_loss_m"].tolist() == pytest.approx([40 - 14.4 - 10] * 2, rel=1e-3)
    assert found.day_plans[0][0]["runs"][0]["valved_flow_m3s"] == pytest.approx({"P": 1.2}, rel=1e-4)
    assert "would overload its motor" in said(found, "plan.valved")


def test_the_trim_that_a_warning_names_makes_the_valve_needless():
    pump = parabola_pump(count=2, motor_kw=UNIT_KW * 3.2 / 3)
    trim = int(said(plan((30, 1.8, 10), pumps=[pump]), "plan.valved").split("trimmed to ")[1][:2]) / 100
    assert not said(plan((30, 1.8, 10), pumps=[pump | {"trim": trim}]), "plan.valved")
    assert said(plan((30, 1.8, 10), pumps=[pump | {"trim": trim + 0.01}]), "plan.valved")


def test_one_unit_is_valved_before_more_are_started_to_choke_it():
    # Alone it would pass its curve's end, as 20 + 2² < 25. Two would not.
    pump = {"name": "P", "curve": SHORT_CURVE, "count": 3}
    found = plan((30, 1, 20), pumps=[pump], pipeline={"main_k": 1})
    assert (units(found), found.modes["flow_m3s"][0]) == ([1], pytest.approx(2, rel=1e-4))
    assert "run off the end of its curve" in said(found, "plan.valved")


def test_cavitation_is_named_and_no_standby_unit_is_started():
    pump = {"name": "P", "curve": SHORT_CURVE, "count": 2, "standby": 1, "axis_level_m": 5}
    found = plan((30, 0.5, 26), pumps=[pump], pipeline={"main_k": 1})
    (duty,) = found.duties.itertuples()
    assert (duty.units, duty.npsh_available_m - duty.npsh_required_m) == pytest.approx((1, 0.5), abs=1e-3)
    assert "cavitation" in said(found, "plan.valved")
    assert not said(found, "plan.standby")


def test_a_drive_is_turned_down_in_place_of_a_valve():
    found = plan((30, 1, 10), pumps=[parabola_pump(motor_kw=UNIT_KW, speed_range=[0.6, 1])])
    assert found.total.shortfall_m3 == 0
    assert not found.duties["valve_loss_m"].any()


def axial(**keys):
    return {"name": "P", "rated": {"flow_m3s": 1, "head_m": 10, "efficiency": 0.8, "kind": "axial"}} | keys


def test_an_axial_pump_is_never_valved_and_the_cure_is_named():
    # Its curve, H = 18 − 8q², ends at 1.35 m³/s and 3.42 m.
    found = plan((30, 1, 2), pumps=[axial()])
    assert found.total.delivered_m3 == 0
    assert "must not be valved" in said(found, "plan.shortfall")
    assert "A speed of 76 %" in said(found, "plan.shortfall")  # √(2 / 3.42) = 0.765


def test_axial_units_that_run_only_to_choke_each_other_are_explained():
    found = plan((30, 1, 2), pumps=[axial(count=1, standby=1)], pipeline={"main_k": 0.5})
    assert units(found) == [2]
    assert "With one fewer, a unit would run off the end" in said(found, "plan.choked")
    assert "fewer units cannot" in said(found, "plan.standby")


@pytest.mark.parametrize(("powers", "expected"), [([150, 140, 125], True), ([100, 120, 125], False)])
def test_a_curve_whose_power_rises_as_it_is_throttled_is_axial(powers, expected):
    points = curve([0.5, 0.8, 1], [14, 12, 10], None, power_kw=powers)
    assert is_axial(Pump.checked({"name": "P", "curve": points})) == expected

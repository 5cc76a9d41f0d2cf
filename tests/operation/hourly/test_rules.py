"""Cases that can be worked by hand: units of 1 m³/s, and volumes in hours of that flow."""

from datetime import timedelta

import pytest

from benchmarks import schedule_cases
from planner import schedule
from planner.station.examples import example_station
from tests.operation.hourly.cases import START, UNIT_KW, pool, series
from tests.operation.hourly.oracle import verify
from tests.stations import parabola_pump, station

STOPPED = {"units": [{"pump": "P", "running": False}]}


def solved(case, **options):
    found = schedule(case, **options)
    verify(case, found)
    return found


def counts(found):
    return [units.get("P", 0) for units in found.steps["units"]]


def said(found, code):
    return " ".join(str(warning) for warning in found.warnings if warning.code == code)


def test_pumping_moves_to_the_cheap_hours():
    found = solved(pool([1, 1, 1, 1], [1, 5, 2, 5]))
    assert counts(found) == [2, 0, 2, 0]
    assert found.cost == pytest.approx(6 * UNIT_KW)
    assert found.lower_bound == pytest.approx(found.cost)


def test_a_negative_price_fills_the_storage():
    found = solved(pool([0, 0, 0], [-2, -1, 1]))
    assert counts(found) == [2, 1, 0]
    assert found.cost == pytest.approx(-5 * UNIT_KW)


def test_a_demand_charge_flattens_the_power():
    found = solved(pool([1, 1, 1, 1], [1, 5, 2, 5], tariff={"demand_charge": 8}))
    assert counts(found) == [1, 1, 1, 1]
    assert (found.energy_cost, found.demand_charge) == pytest.approx((13 * UNIT_KW, 8 * UNIT_KW))


def test_units_of_the_first_step_already_run_unless_the_user_says_otherwise():
    rules = {"start_cost": 10, "min_run_h": 2}
    free = solved(pool([0.25] * 4, [1, 2, 3, 4], rules=rules))
    told = solved(pool([0.25] * 4, [1, 2, 3, 4], rules=rules | STOPPED))
    assert (counts(free), free.start_cost) == ([1, 0, 0, 0], 0)
    assert (counts(told), told.start_cost) == ([1, 1, 0, 0], 10)


def test_the_end_of_the_horizon_may_cut_a_run_short():
    assert counts(solved(pool([0.25] * 4, [9, 9, 9, 1], rules={"min_run_h": 3}))) == [0, 0, 0, 1]


def test_the_lower_of_the_two_power_caps_holds():
    caps = {"power_caps": [{"from": "00:30", "to": "01:00", "max_kw": 0}]}
    found = solved(pool([0.5] * 4, [1, 2, 3, 4], rules=caps, plan={"max_power_kw": 400}))
    assert counts(found) == [0, 1, 1, 0]


def test_a_standby_unit_is_not_used_to_save_money():
    found = solved(pool([0.5] * 4, [1, 9, 9, 8], pumps=[parabola_pump(count=1, standby=1)]))
    assert counts(found) == [1, 0, 0, 1]
    assert found.cost == pytest.approx(9 * UNIT_KW)
    assert not said(found, "schedule.standby")


def test_a_standby_unit_runs_only_while_the_working_one_falls_short():
    found = solved(pool([0, 2, 2, 1], [1, 5, 6, 2], pumps=[parabola_pump(count=1, standby=1)]))
    assert found.rota["P-2"].tolist() == [False, True, False, False]
    assert "run for 1 h, first at 2027-06-01 01:00" in said(found, "schedule.standby")


def test_a_standby_unit_stands_in_for_one_that_is_out():
    outage = {"pump": "P", "from": START + timedelta(hours=1), "to": START + timedelta(hours=3)}
    found = solved(pool([1] * 4, pumps=[parabola_pump(count=1, standby=1)], outages=[outage]))
    assert found.rota.to_dict("list") == {
        "P-1": [True, False, False, True],
        "P-2": [False, True, True, False],
    }
    assert "taken to be P-1" in said(found, "schedule.outage")


def test_a_standby_unit_is_free_where_only_it_can_keep_the_run_limits():
    rules = {"max_starts_per_day": 1} | STOPPED
    case = pool([1, 0, 1], hours=(0, 0.5, 0), rules=rules, pumps=[parabola_pump(count=1, standby=1)])
    found = solved(case)
    assert found.units["starts"].tolist() == [1, 1]
    assert "like any other" in said(found, "schedule.standby")


def test_the_rota_evens_out_the_hours_from_those_so_far():
    hours = [{"pump": "P", "unit": 1, "hours": 6}]
    found = solved(pool([0.5] * 24, [1, 9] * 12, count=3, hours=(0, 0.5, 0), rules={"units": hours}))
    assert found.units["hours"].tolist() == [0, 6, 6]


def test_the_rota_takes_turns_where_the_limit_on_starts_demands_it():
    rules = {"units": [{"pump": "P", "unit": 1, "hours": 1000, "running": False}], "max_starts_per_day": 2}
    assert solved(pool([1, 0] * 4, hours=(0, 0.5, 0), rules=rules)).units["starts"].tolist() == [2, 2]


def test_a_unit_that_never_needs_to_stop_hands_over_unless_starts_cost_money():
    steady = {"demand": [1] * 240, "hours": (0, 0.5, 0)}
    hours = solved(pool(**steady)).units["hours"]
    assert abs(hours[0] - hours[1]) <= 72
    assert solved(pool(**steady, rules={"start_cost": 1})).units["hours"].tolist() == [240, 0]


def test_a_short_outage_does_not_keep_a_unit_from_its_share():
    outage = {"pump": "P", "unit": 2, "from": START, "to": START + timedelta(hours=1)}
    assert solved(pool([1, 0] * 6, hours=(0, 0.5, 0), outages=[outage])).units["hours"].tolist() == [3, 3]


def test_the_events_tell_each_switch():
    events = solved(pool([2, 1, 0, 1], hours=(0, 0.5, 0))).events
    assert list(zip(events["time"].dt.hour, events["action"], events["unit"], strict=True)) == [
        (0, "run", "P-1"),
        (0, "run", "P-2"),
        (1, "stop", "P-1"),
        (2, "stop", "P-2"),
        (3, "start", "P-1"),
    ]


def test_a_drive_is_set_from_a_stated_set_of_speeds():
    found = solved(pool([0.7, 0.7, 1, 1], hours=(0, 0.2, 0), pumps=[parabola_pump(speed_range=(0.7, 1))]))
    assert found.steps["speed"][0]["P"] < 0.96 < found.steps["speed"][3]["P"]
    assert "set" in found.events["action"].tolist()
    assert "14 speed(s) between 87 and 100 %" in said(found, "schedule.speeds")


def test_blades_are_set_from_a_stated_set_of_angles():
    blades = example_station("blades")
    rules = {"series": series([5] * 6, None, lower_level_m=0, upper_level_m=11), "canal_buffer_m3": 4000}
    found = solved(blades.changed(schedule=rules | {"settings": 4}), gap=0.01)
    assert {angle for step in found.steps["blade_angle_deg"] for angle in step.values()} <= {-6, -3, 0, 3}
    assert "4 blade angles" in said(found, "schedule.blades")


def test_level_control_starts_at_the_low_mark_and_ends_at_the_same_volume():
    # It rests for four hours, down to the mark at 1, and must then pump for all the four dear ones.
    found = solved(pool([0.5] * 8, [1] * 4 + [3] * 4, count=1, hours=(0, 10, 3)))
    assert (found.cost, found.level_control.cost) == pytest.approx((4 * UNIT_KW, 12 * UNIT_KW))
    assert found.level_control.saving == pytest.approx(8 * UNIT_KW)
    assert found.level_control.energy_kwh == pytest.approx(found.energy_kwh)


def test_a_limit_crossed_within_a_step_is_warned_of():
    rules = {"series": series([2, 0], minutes=30), "step_minutes": 60, "stepping": "step-start"}
    found = solved(pool([], count=1, hours=(0, 1, 0), rules=rules))
    assert "passes min_m3 by up to 1,800.0 m³" in said(found, "schedule.fine")
    assert not said(solved(pool([1, 1])), "schedule.fine")


def test_the_head_that_rises_within_a_step_is_seen_by_the_fine_replay():
    # The step counts on 1 m³/s for an hour, and then drains it all; but the flow falls as the level rises.
    storage = {"max_m3": 4000, "initial_m3": 0, "bottom_m": 30, "area_m2": 1000}
    rules = {"series": series([0, 1], [1, 99], lower_level_m=0), "stepping": "step-start"}
    found = solved(station(parabola_pump(), storage=storage, schedule=rules))
    # dV/dt = √(1 − V/10000) gives V = t − t²/40000, which is 324 m³ short after an hour.
    assert "passes min_m3 by up to 31" in said(found, "schedule.fine")


def test_the_same_station_gives_the_same_schedule_again():
    first, second = (schedule(schedule_cases.canal_days(3), gap=0.005) for _ in range(2))
    assert first.steps.equals(second.steps)
    assert first.lower_bound == second.lower_bound


def test_what_the_result_rests_on_is_among_its_warnings():
    assert "estimated from its rated point" in said(solved(pool([1, 1])), "assumed.curve")

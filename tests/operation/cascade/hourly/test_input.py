"""The steps that are scheduled, the stations' own keys, and why there is no schedule."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import highspy
import numpy as np
import pytest

from planner.operation.budget import Budget
from planner.operation.cascade.hourly import schedule_cascade
from planner.operation.cascade.hourly.building import build_network
from planner.operation.cascade.hourly.coordination import coordinate
from planner.operation.cascade.hourly.diagnosis import diagnose
from planner.text.messages import InputError, NoAnswerError
from tests.operation.cascade.hourly.cases import START, cascade_of, station_keys
from tests.operation.cascade.hourly.checker import Case, Lift


def two_lifts(hours=(24, 24), lower=None, upper=None, **keys):
    lifts = [Lift(**lower or {}), Lift(0, **{"offtake": (1.0, 0.5)} | (upper or {}))]
    return cascade_of(Case(lifts, hours, **keys))


def reasons(cascade):
    with pytest.raises(NoAnswerError) as raised:
        schedule_cascade(cascade)
    return str(raised.value)


def test_a_chosen_day_has_its_periods_offtake_and_water_under_way():
    found = schedule_cascade(two_lifts(upper={"delay_h": 1}), date(2027, 6, 2), 1, gap=0.5)
    steps = found.lifts["B"].steps
    assert steps["time"].iloc[[0, -1]].tolist() == [datetime(2027, 6, 2), datetime(2027, 6, 2, 23)]
    assert steps["offtake_m3s"].tolist() == pytest.approx([0.5] * 24)
    assert found.under_way_m3["B"][0] == pytest.approx(1800)


@pytest.mark.parametrize(
    ("first", "days", "words"),
    [(date(2027, 7, 1), 1, "lies outside"), (date(2027, 6, 2), 2, "end within"), (None, 0, "above 0")],
)
def test_days_outside_the_season_are_refused(first, days, words):
    with pytest.raises(InputError, match=words):
        schedule_cascade(two_lifts(), first, days)


def test_all_the_lifts_take_the_shortest_step():
    found = schedule_cascade(two_lifts((6,), keys={1: {"schedule": {"step_minutes": 30}}}), gap=0.5)
    assert [len(each.steps) for each in found.lifts.values()] == [12, 12]


def test_a_schedule_is_found_after_the_solver_has_run_on_other_threads():
    """HiGHS keeps its threads for the whole process, and refuses a later solve that asks for another number."""
    highspy.Highs.resetGlobalScheduler(True)
    earlier = highspy.Highs()
    earlier.setOptionValue("threads", 2)
    earlier.run()
    assert schedule_cascade(two_lifts((6,)), gap=0.5).cost > 0


def test_a_last_lifts_daily_series_is_its_offtake_on_every_day():
    times = [datetime(2027, 1, 1) + timedelta(hours=hour) for hour in (0, 6, 20)]
    series = {"time": times, "demand_m3s": [0.4, 1.2, 1.2], "dated": False}
    cascade = two_lifts(keys={1: {"schedule": {"series": series, "step_minutes": 60}}})
    cascade = cascade.changed(lifts=[cascade.lifts[0], cascade.lifts[1].model_copy(update={"offtake": None})])
    steps = schedule_cascade(cascade, gap=0.5).lifts["B"].steps
    assert steps["time"][0] == START
    assert steps["offtake_m3s"].tolist() == pytest.approx(([0.4] * 6 + [1.2] * 18) * 2)


def test_a_reach_with_no_volume_is_refused_by_name():
    cascade = two_lifts()
    with pytest.raises(InputError, match=r"reach of: B\."):
        schedule_cascade(cascade.changed(lifts=[cascade.lifts[0], cascade.lifts[1].changed(reach={})]))


def test_standby_units_run_only_at_the_lift_that_needs_them():
    keys = {
        at: {"pumps": [station_keys(Lift(units=units), (6,))["pumps"][0] | {"standby": 1}]}
        for at, units in ((0, 1), (1, 2))
    }
    found = schedule_cascade(two_lifts((6,), upper={"offtake": (1.5,)}, keys=keys), gap=0.5)
    assert [each.units["hours"].iloc[-1] > 0 for each in found.lifts.values()] == [True, False]


def test_a_stations_least_units_and_cap_on_flow_are_kept():
    keys = {0: {"schedule": {"min_units": 1}}, 1: {"schedule": {"max_flow_m3s": 1.5}}}
    found = schedule_cascade(two_lifts((6,), keys=keys), gap=0.5)
    assert found.lifts["A"].rota.sum(axis=1).min() == found.lifts["B"].rota.sum(axis=1).max() == 1


def test_a_lower_lift_that_is_too_weak_is_named_with_the_time_and_the_lack():
    """1.5 m³/s leave, and A gives 1. The two reaches hold 10,000 m³, which last 5.6 h; a day lacks 43,200 m³."""
    text = reasons(two_lifts((24,), {"units": 1}, {"offtake": (1.5,)}))
    assert text.startswith("No schedule exists")
    assert '"A" is short of capacity' in text
    assert "by 2027-06-01 06:00, and lacks up to 43,200 m³" in text
    assert '"B"' not in text


def test_a_common_cap_that_is_too_low_is_named():
    text = reasons(two_lifts((24,), max_kw=400))
    assert text.startswith("No schedule exists")
    assert "cap of 400 kW" in text


def test_water_under_way_that_overfills_a_reach_is_told():
    """The offtake stops after a day, and the steady flow of the first 30 hours is still arriving."""
    text = reasons(two_lifts(upper={"offtake": (1.0, 0.0), "delay_h": 30}))
    assert 'the reach of "B" overflows by 2027-06-02 02:00' in text


def test_a_reach_too_small_for_a_least_run_is_told_with_the_mend():
    text = reasons(
        two_lifts((12,), upper={"offtake": (0.5,), "max_m3": 4000, "initial_m3": 2000, "min_run_h": 4})
    )
    assert text.startswith("No schedule exists")
    assert 'There is a schedule if "B" keeps no least run' in text


def test_a_search_that_ran_out_of_time_does_not_call_the_units_too_coarse():
    outcome = coordinate(
        build_network(two_lifts((6,)), None, None, Budget()), np.inf, Budget(), lambda _gap: None
    )
    stuck = replace(outcome, best=None, stuck=1)
    assert [each.code for each in diagnose(stuck, Budget())] == ["cascade.coarse"]
    assert [each.code for each in diagnose(replace(stuck, timed_out=True), Budget())] == ["cascade.stuck"]

"""What the day sheets' staggered times keep, and the stations' own rules in a cascade."""

from dataclasses import replace
from datetime import timedelta

import pytest

from planner.operation.budget import Budget
from planner.operation.cascade.hourly import schedule_cascade
from planner.operation.cascade.hourly.building import build_network
from planner.text.messages import InputError
from tests.operation.cascade.hourly.cases import START, cascade_of, station_keys
from tests.operation.cascade.hourly.checker import Case, Lift


def two_replace_two(**rules):
    """Units of 1 m³/s for an offtake of 2 m³/s. Units 1 and 2 serve the first two hours, 3 and 4 the last two."""
    outages = [
        {
            "pump": "P",
            "unit": unit,
            "from": START + timedelta(hours=at),
            "to": START + timedelta(hours=at + 2),
        }
        for unit, at in ((1, 2), (2, 2), (3, 0), (4, 0))
    ]
    keys = {0: {"outages": outages, "schedule": rules}}
    return schedule_cascade(
        cascade_of(Case([Lift(units=4, offtake=(2,), max_m3=2000, initial_m3=1000)], (4,), keys=keys))
    )


def test_units_start_together_where_a_stagger_would_leave_too_few_running():
    found = two_replace_two(min_units=2)
    events = found.lifts["A"].events
    assert set(
        events["staggered_time"][events["time"] > START + timedelta(hours=1)].dt.strftime("%H:%M")
    ) == {"02:00"}
    assert "schedule.together" in [each.code for each in found.warnings]


def test_a_reach_that_the_stagger_leaves_short_at_the_end_is_told():
    own = two_replace_two().lifts["A"]
    starts = own.events["staggered_time"][own.events["action"] == "start"]
    late_s = 60 * starts.dt.minute.sum()
    assert late_s >= 180
    assert any(f"ends {late_s} m³ short" in str(each) for each in own.warnings)


def test_more_least_units_than_a_lift_has_are_refused():
    case = Case([Lift(offtake=(1,))], (4,), keys={0: {"schedule": {"min_units": 3}}})
    with pytest.raises(InputError, match="only 2 unit"):
        schedule_cascade(cascade_of(case))


def test_a_flow_rule_gets_the_finer_table():
    def error(**rules):
        lift = Lift(units=4, offtake=(1,), main_k=0.03, area_m2=20_000)
        pumps = [station_keys(each, (4,))["pumps"][0] for each in (lift, replace(lift, size=0.7))]
        keys = {"schedule": rules, "pumps": [pumps[0], pumps[1] | {"name": "Q"}]}
        case = Case([lift], (4,), keys={0: keys})
        return build_network(cascade_of(case), None, None, Budget(60)).lifts[0].problem.table.error

    assert error(max_flow_m3s=1.9) <= 3e-6 < error()

import itertools
from types import SimpleNamespace

import pytest

from benchmarks import schedule_cases
from planner import NoAnswerError, schedule
from planner.operation import budget
from tests.operation.hourly.cases import START, pool, series
from tests.operation.hourly.oracle import verify
from tests.stations import curve, parabola_pump


def refusal(station, **options):
    with pytest.raises(NoAnswerError) as caught:
        schedule(station, **options)
    return {message.code: str(message) for message in caught.value.messages}


def test_too_little_pumping_says_when_and_by_how_much_and_what_mends_it():
    said = refusal(pool([2, 2, 2, 0, 0, 0], count=1))
    assert "No schedule exists" in said["schedule.none"]
    assert "below min_m3 by 2027-06-01 02:00, and lacks up to 7,200.0 m³" in said["infeasible.dry"]
    assert "initial_m3 = 10800" in said["mend.storage"]
    assert "one more unit of pump P" in said["mend.unit"]


def test_a_storage_that_cannot_be_refilled_is_told_from_one_that_runs_dry():
    said = refusal(pool([1.25, 1.25], count=1))
    assert "ends 1,800.0 m³ below initial_m3" in said["infeasible.end"]
    assert "mend.storage" not in said


def test_a_step_too_long_for_the_storage_is_named_with_the_step_that_does():
    said = refusal(pool([0.5] * 4, hours=(0, 0.3, 0)))
    assert "passes max_m3 by 720.0 m³" in said["infeasible.coarse"]
    assert "step_minutes = 30" in said["mend.step"]


def test_a_run_limit_that_is_in_the_way_is_named():
    assert (
        "min_rest_h"
        in refusal(pool([1, 0, 1], count=1, hours=(0, 0.5, 0), rules={"min_rest_h": 2}))["mend.rule"]
    )


def test_a_power_cap_and_an_outage_are_named_as_causes():
    assert {"short.cap", "mend.cap"} <= set(refusal(pool([2, 2], plan={"max_power_kw": 400})))
    out = pool([2, 2], outages=[{"pump": "P", "unit": 1, "from": START}])
    assert {"short.outage", "mend.outage"} <= set(refusal(out))


def test_cavitation_is_avoided_and_is_named_where_it_leaves_no_schedule():
    pump = {"name": "P", "curve": curve([0.5, 1, 1.5], [35, 30, 20], npsh_m=[5, 5, 5]), "axis_level_m": 4}

    def at(lower):
        levels = {"lower_level_m": lower, "upper_level_m": [level + 30 for level in lower]}
        return pool([], pumps=[pump], rules={"series": series([0.5, 0.5], [1, 9], **levels)})

    assert schedule(at([-3, 2])).steps["units"].tolist() == [{}, {"P": 1}]
    assert {"duty.cavitation", "mend.cavitation"} <= set(refusal(at([-3, -3])))


def test_a_lift_beyond_the_pump_is_named():
    assert "duty.no_crossing" in refusal(pool([1, 1], pumps=[parabola_pump(head=10)]))


def test_a_storage_that_starts_full_is_told_that_it_must_end_full():
    assert "Give a lower initial_m3" in refusal(pool([0.3] * 3, hours=(0, 4, 4)))["schedule.full"]


@pytest.fixture
def ticking(monkeypatch):
    """A clock that moves by a millisecond each time it is read."""
    readings = itertools.count()
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: next(readings) / 1000))
    return readings


def test_no_time_is_not_called_no_schedule(ticking):
    said = refusal(schedule_cases.canal_days(7), time_limit=0.1)
    assert list(said) == ["schedule.not_found"]
    assert next(ticking) <= 110


def test_the_time_limit_gives_the_best_so_far_with_its_true_gap(ticking):
    station, reports = schedule_cases.canal_days(7), []
    found = schedule(station, gap=0, time_limit=0.8, progress=lambda *report: reports.append(report))
    verify(station, found)
    assert found.gap == pytest.approx(1 - found.lower_bound / found.cost)
    assert "The time ran out" in str(found.warnings[0])
    assert next(ticking) <= 800
    shares, gaps = zip(*reports, strict=True)
    assert list(shares) == sorted(shares)
    assert gaps[0] is None
    assert gaps[-1] >= found.gap > 0

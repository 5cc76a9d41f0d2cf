"""What a shift would object to in a schedule that keeps every limit."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from planner import schedule
from planner.operation.budget import OutOfTime
from planner.operation.hourly import steadying
from planner.operation.hourly.replay import replay
from tests.operation.hourly.cases import pool, series
from tests.stations import parabola_pump


def driven(days):
    pump = parabola_pump(head=40, speed_range=(0.7, 1), drive_efficiency=0.97)
    demand = [0.83 + 0.05 * (hour % 24 > 11) for hour in range(24 * days)]
    made = pool([], pumps=[pump], hours=(0, 2, 1), rules={"series": series(demand, lower_level_m=0)})
    return made.changed(storage=made.storage.changed(bottom_m=28, area_m2=20_000))


def resets(found):
    return (found.events["action"] == "set").sum()


def test_a_schedule_that_there_was_no_time_to_steady_says_so():
    with mock.patch.object(steadying, "steadiest", side_effect=OutOfTime):
        found = schedule(driven(1), gap=0.01)
    (told,) = (str(each) for each in found.warnings if each.code == "schedule.unsteady")
    assert f"change {resets(found)} time(s)" in told


def test_a_duty_that_the_solver_refuses_is_avoided_and_the_rest_is_still_steadied():
    refused = []

    def refusing_once(problem, choices):
        found = replay(problem, choices)
        if refused:
            return found
        refused.append(choices[5])
        cavitates = found.duty.cavitates | (np.arange(len(found.duty.flow)) == 5)[:, None]
        return replace(found, breach_m3=np.inf, duty=replace(found.duty, cavitates=cavitates))

    with mock.patch.object(steadying, "_MOST_PASSES", 0):
        fussy = schedule(driven(2), gap=0.01)
    with mock.patch.multiple(steadying, replay=refusing_once, _MOST_PASSES=1):
        steady = schedule(driven(2), gap=0.01)
    assert resets(steady) < resets(fussy)


def test_a_drive_is_not_reset_hourly_for_next_to_nothing():
    made = driven(5)
    with mock.patch(
        "planner.operation.hourly.scheduling.steadied", lambda _problem, search, *_: (search, [])
    ):
        fussy = schedule(made, gap=0.01)
    steady = schedule(made, gap=0.01)
    assert resets(steady) < resets(fussy) / 2
    assert (steady.cost <= 1.001 * fussy.cost, steady.lower_bound) == (True, pytest.approx(fussy.lower_bound))
    assert steady.steps["volume_m3"].between(-1e-3, 7200.001).all()


@pytest.mark.parametrize(("flow", "warned"), [(1, False), (4, True)])
def test_daily_starts_of_a_motor_over_a_megawatt_are_told(flow, warned):
    made = pool(([flow] * 12 + [0] * 12) * 4, pumps=[parabola_pump(flow=flow)], hours=(0, 0.4, 0.2))
    told = [str(each) for each in schedule(made).warnings if each.code == "schedule.starts"]
    assert ["started 3 times in 4 day(s)" in each for each in told] == [True] * warned

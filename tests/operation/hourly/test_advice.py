"""What a shift would object to in a schedule that keeps every limit."""

from unittest import mock

import pytest

from planner import schedule
from tests.operation.hourly.cases import pool, series
from tests.stations import parabola_pump


def test_a_drive_is_not_reset_hourly_for_next_to_nothing():
    pump = parabola_pump(head=40, speed_range=(0.7, 1), drive_efficiency=0.97)
    demand = [0.83 + 0.05 * (hour % 24 > 11) for hour in range(24 * 5)]
    made = pool([], pumps=[pump], hours=(0, 2, 1), rules={"series": series(demand, lower_level_m=0)})
    made = made.changed(storage=made.storage.changed(bottom_m=28, area_m2=20_000))
    with mock.patch("planner.operation.hourly.scheduling.steadied", lambda _problem, search, *_: search):
        fussy = schedule(made, gap=0.01)
    steady = schedule(made, gap=0.01)
    before, after = ((each.events["action"] == "set").sum() for each in (fussy, steady))
    assert after < before / 2
    assert (steady.cost <= 1.001 * fussy.cost, steady.lower_bound) == (True, pytest.approx(fussy.lower_bound))
    assert steady.steps["volume_m3"].between(-1e-3, 7200.001).all()


@pytest.mark.parametrize(("flow", "warned"), [(1, False), (4, True)])
def test_daily_starts_of_a_motor_over_a_megawatt_are_told(flow, warned):
    made = pool(([flow] * 12 + [0] * 12) * 4, pumps=[parabola_pump(flow=flow)], hours=(0, 0.4, 0.2))
    told = [str(each) for each in schedule(made).warnings if each.code == "schedule.starts"]
    assert ["started 3 times in 4 day(s)" in each for each in told] == [True] * warned

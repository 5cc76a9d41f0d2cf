"""The course's check values, worked by hand from the canal table."""

import pytest

from planner.formulas.pipe_flow import usual_friction
from planner.hydraulics.heads import first_estimate, season_heads
from planner.station.examples import example_station
from planner.station.season import Season
from planner.station.station import LossEstimate
from planner.text.messages import InputError
from tests.stations import season


def test_canal_heads_are_the_check_values():
    heads = season_heads(example_station().season)
    assert heads.weighted_mean_m == pytest.approx(12998.408 / 1177.0)
    assert (heads.min_m, heads.max_m) == (10.2, 11.4)
    assert heads.volume_m3 == pytest.approx(101_692_800)
    assert heads.periods["days"].sum() == 214


def test_first_estimate_gives_the_check_values():
    estimate = first_estimate(season_heads(example_station().season), 3, LossEstimate(length_m=60))
    assert estimate.unit_flow_m3s == pytest.approx(3.4)
    assert estimate.losses_m == pytest.approx(1.68)
    assert (estimate.total_min_m, estimate.total_max_m) == pytest.approx((11.88, 13.08))
    assert estimate.k == pytest.approx(0.14533, abs=5e-6)
    assert estimate.total_mean_m - estimate.losses_m + estimate.k * 3.0**2 == pytest.approx(12.352, abs=5e-4)


def test_friction_falls_as_the_station_grows():
    assert [usual_friction(flow) for flow in (2.9, 3, 10, 10.1)] == [4, 3.5, 3.5, 3]


def test_an_idle_period_counts_in_no_head():
    periods = [
        *season((10, 2, 5), (20, 0, 50), (5, 4, 8))["periods"],
        {"name": "x", "days": 3, "flow_m3s": 0},
    ]
    heads = season_heads(Season.checked({"periods": periods}))
    assert (heads.weighted_mean_m, heads.min_m, heads.max_m) == (6.5, 5, 8)


def test_a_season_with_no_flow_is_refused():
    with pytest.raises(InputError, match="No period has a flow"):
        season_heads(Season.checked(season((30, 0, 5))))


def test_a_season_may_cross_the_new_year():
    winter = Season.checked(season((30, 1, 5), (31, 1, 5), (31, 1, 5), first_month=11))
    assert [str(day) for day in winter.starts(2030)] == ["2030-11-01", "2030-12-01", "2031-01-01"]

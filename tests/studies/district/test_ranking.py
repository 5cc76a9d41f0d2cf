import math
from itertools import product

import numpy as np
import pytest
from pytest import approx

from planner.operation.season.plan import season_totals
from planner.studies.district.as_station import as_station
from planner.studies.district.fit import PumpFit
from planner.studies.district.ranking import rank_district
from planner.studies.district.reading import example_district
from planner.studies.district.spending import best_choices
from planner.studies.district.terms import DistrictTerms
from tests.studies.district.districts import MONTHLY, YEARLY, codes, ranked

TOO_STRONG = f"{YEARLY}A;60;10000000;3600000;Д1600-90;3;3"


def remedies(station):
    return {each.kind: each for each in station.remedies}


def test_specific_energy_efficiency_and_waste_by_hand():
    (station,) = ranked(f"{YEARLY}A;50;1000000;209600").stations
    assert (station.kwh_per_1000_m3, station.lift_efficiency) == approx((209.6, 0.65), rel=1e-4)
    assert station.waste_kwh == approx(209600 - 2725 * 51.5 / 0.75)
    assert ranked(f"{YEARLY}A;50;1000000;209600", attainable=0.6).stations[0].waste_kwh == 0


def test_the_ranking_goes_by_the_waste_and_not_by_the_efficiency():
    result = ranked(f"{YEARLY}Small;50;100000;40000\nLarge;50;10000000;2200000")
    assert [each.metered.name for each in result.stations] == ["Large", "Small"]


def test_the_losses_of_a_low_lift_and_of_a_long_pipe_are_no_waste():
    # All three lift at 50 %. Low: 3/4.5·0.75 = 0.5. Long: 1.5 + 4·3.375 = 15 m, and 30/45·0.75 = 0.5.
    header = "name;geometric_head_m;volume_m3;energy_kwh;length_m\n"
    result = ranked(f"{header}Low;3;1000000;16350;0\nLong;30;1000000;163500;3375\nShort;30;1000000;163500;0")
    wastes = {each.metered.name: each.waste_kwh for each in result.stations}
    assert wastes == approx({"Short": 163500 - 2725 * 31.5 / 0.75, "Low": 0, "Long": 0}, abs=1e-6)


@pytest.mark.parametrize(
    ("lift", "verdict"), [(60, PumpFit.TOO_MUCH_HEAD), (85, PumpFit.SUITS), (110, PumpFit.TOO_LITTLE_HEAD)]
)
def test_the_duty_is_where_the_one_point_curve_meets_the_system(lift, verdict):
    (station,) = ranked(f"{YEARLY}A;{lift};5000000;2500000;Д1600-90;3;3").stations
    # 120 − 30·x² = lift + 3·x²
    assert list(station.fit.flow_shares.values()) == approx([math.sqrt((120 - lift) / 33)])
    assert station.verdict is verdict
    assert ("trim" in remedies(station)) == (verdict is PumpFit.TOO_MUCH_HEAD)


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ("A;130;1000000;700000;Д1600-90;3", PumpFit.CANNOT_LIFT),
        ("A;60;90000000;30000000;Д1600-90;1", PumpFit.TOO_SMALL),
    ],
)
def test_pumps_that_could_not_have_lifted_the_water_are_doubted_and_priced_for_nothing(row, verdict):
    result = ranked(YEARLY + row, pump_price=1, trim_price=1)
    assert result.stations[0].verdict is verdict
    assert [(each.kind, each.cost) for each in result.stations[0].remedies] == [("new_pumps", None)]
    assert "district.other_pumps" in codes(result)


def test_a_trim_keeps_the_rated_flow_and_its_range_runs_from_open_to_throttled_valves():
    trim = remedies(ranked(TOO_STRONG).stations[0])["trim"]
    # 120·s² − 30 ≥ 63 gives s ≥ 0.8803.
    assert trim.settings == (0.89,)

    def head_over_efficiency(setting, loss):
        flow = math.sqrt((120 * setting**2 - 60) / (30 + loss))
        efficiency = 1 - (1 - 0.8 * (1 - (flow / setting - 1) ** 2)) * setting**-0.1
        return (60 + loss * flow**2) / efficiency

    least = min(1 - head_over_efficiency(0.89, loss) / head_over_efficiency(1, loss) for loss in (2.7, 3.3))
    most = 1 - head_over_efficiency(0.89, 2.7) / (90 / 0.8)
    assert (trim.low_kwh, trim.high_kwh) == approx((3.6e6 * least, 3.6e6 * most), rel=1e-6)


def test_the_season_plan_of_the_trimmed_station_saves_a_share_within_the_range():
    result = ranked(TOO_STRONG)
    station, trim = as_station(result.stations[0], result.terms), remedies(result.stations[0])["trim"]
    trimmed = station.changed(pumps=[station.pumps[0].changed(trim=trim.settings[0])])
    before, after = season_totals(station), season_totals(trimmed)
    assert after.shortfall_m3 == 0
    assert trim.low_kwh <= 3.6e6 * (1 - after.energy_kwh / before.energy_kwh) <= trim.high_kwh


def test_a_month_of_high_lift_bars_the_trim_and_leaves_the_drive():
    rows = "A;May;55;2000000;700000;Д1600-90;3;3\nA;July;88;1000000;400000;Д1600-90;3;3"
    assert set(remedies(ranked(MONTHLY + rows).stations[0])) == {"drive", "new_pumps"}


def test_a_trim_leaves_enough_for_the_busiest_month():
    # 1.2 of the rated flow for all of July: 120·s² − 30·1.44 ≥ 60 + 3·1.44 gives s ≥ 0.9466.
    rows = f"A;July;60;{1.2 * 1600 * 744:.0f};500000;Д1600-90;1;3"
    assert remedies(ranked(MONTHLY + rows).stations[0])["trim"].settings == (0.95,)


def test_an_axial_pump_is_never_trimmed():
    assert set(remedies(ranked(f"{YEARLY}A;4;20000000;900000;О5-55;3;0.5").stations[0])) == {
        "drive",
        "new_pumps",
    }


def test_no_measure_saves_more_than_the_waste():
    nearly_sound = ranked(TOO_STRONG.replace("3600000", "2500000")).stations
    for station in (*nearly_sound, *rank_district(example_district(), DistrictTerms()).stations):
        assert all(0 <= each.low_kwh <= each.high_kwh <= station.waste_kwh for each in station.remedies)
    assert "trim" in remedies(nearly_sound[0])


def test_costs_and_paybacks_by_hand():
    found = remedies(ranked(TOO_STRONG, price=2, trim_price=1000, drive_price=10, pump_price=100).stations[0])
    # The catalogue's motor has 500 kW. A new one: 9.81·(1600/3600)·63/0.8, and a tenth in reserve.
    assert [found[kind].cost for kind in found] == approx([3000, 15000, 3 * 100 * round(343.35 * 1.1)])
    assert found["trim"].payback(500) == 3


def test_two_years_figures_save_a_years_worth():
    row = "A;{year};60;10000000;3600000"
    header = "name;year;geometric_head_m;volume_m3;energy_kwh\n"
    one, two = (
        ranked(header + "\n".join(row.format(year=y) for y in years)) for years in ([2024], [2024, 2025])
    )
    assert two.stations[0].waste_kwh == approx(2 * one.stations[0].waste_kwh)
    assert two.stations[0].remedies[0].high_kwh == approx(one.stations[0].waste_kwh)


def test_the_budget_takes_one_measure_of_a_station_and_none_that_repays_too_slowly():
    prices = {"price": 1, "trim_price": 1000, "drive_price": 10, "pump_price": 1e4, "budget": 1e12}
    # New pumps cost 11.3 million, and save 1.2 million a year.
    assert [each.kind for _station, each in ranked(TOO_STRONG, **prices).bought] == ["new_pumps"]
    assert [each.kind for _station, each in ranked(TOO_STRONG, **prices, longest_payback=5).bought] == [
        "trim"
    ]
    assert ranked(TOO_STRONG, **prices | {"budget": 2999}).bought == ()


def test_a_search_that_runs_out_of_time_keeps_the_budget_and_says_what_it_may_lack(monkeypatch):
    monkeypatch.setattr("planner.studies.district.spending._SOLVER_LIMIT_S", 1e-9)
    # Gains that follow the costs this closely make the hardest knapsacks.
    options = [[(cost, cost + 100)] for cost in np.random.default_rng(0).uniform(500, 5000, 60).tolist()]
    chosen, may_lack = best_choices(options, 30_000)
    assert 25_000 < sum(options[station][0][0] for station in chosen) <= 30_000
    assert 0 < may_lack < 0.15


@pytest.mark.parametrize("seed", range(30))
def test_the_best_set_is_that_of_a_brute_force(seed):
    random, scale = np.random.default_rng(seed), 1e9 if seed % 2 else 1
    options = [
        [
            (scale * float(random.integers(1, 40)), float(random.integers(1, 40)))
            for _ in range(random.integers(4))
        ]
        for _ in range(7)
    ]
    budget = scale * float(random.integers(0, 120))
    sums = (
        tuple(map(sum, zip(*each, strict=True))) for each in product(*([(0, 0), *own] for own in options))
    )
    taken = [options[station][index] for station, index in best_choices(options, budget).chosen.items()]
    assert sum(cost for cost, _gain in taken) <= budget
    assert sum(gain for _cost, gain in taken) == max(gain for cost, gain in sums if cost <= budget)

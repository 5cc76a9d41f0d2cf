"""The default pump is H = 40 − 10q², so n units lift n·√((40 − H)/10) m³/s."""

import numpy as np
import pytest
from scipy.stats import norm

from planner import InputError, NoAnswerError, plan_season
from planner.operation.budget import Budget
from planner.operation.season.scenario import apply_scenario
from planner.station.scenarios import Scenario
from planner.studies.risks.dry_year import Spread, dry_year
from planner.studies.risks.margins import margins
from planner.studies.risks.sensitivity import sensitivity
from planner.studies.what_if.comparison import compare
from tests.stations import parabola_pump, season, station

PLANT = station(season=season((30, 1.5, 30), (30, 2.4, 30)))
COST = 9.81 * 30 / 0.8 * 3.9 * 720


def test_a_scenario_equals_the_station_edited_by_hand():
    plant = station(parabola_pump(count=2, branch_k=1), season=season((30, 2, 20)), pipeline={"main_k": 0.2})
    scenario = Scenario(
        name="all",
        demand_factor=1.1,
        lower_level_change_m=-1,
        upper_level_change_m=0.5,
        price_factor=2,
        wear=0.1,
        fouling=0.5,
        extra_unit="P",
        speed_drive="P",
    )
    pump = parabola_pump(
        count=3, branch_k=1.5, speed_range=[0.7, 1], rated={"flow_m3s": 1, "head_m": 27, "efficiency": 0.72}
    )
    by_hand = station(pump, season=season((30, 2.2, 21.5)), pipeline={"main_k": 0.3}, tariff={"price": 2})
    assert vars(plan_season(apply_scenario(plant, scenario)).total) == pytest.approx(
        vars(plan_season(by_hand).total)
    )


def test_levels_move_a_table_that_gives_only_heads():
    plant = station(season={"periods": [{"name": "a", "days": 1, "flow_m3s": 1, "geometric_head_m": 10}]})
    assert apply_scenario(plant, Scenario(name="s", lower_level_change_m=-2)).season.periods[0].lift_m == 12
    with pytest.raises(InputError, match="s, a: the upper level lies below"):
        apply_scenario(plant, Scenario(name="s", lower_level_change_m=11))


def test_payback_is_shown_only_for_the_same_water_at_less_cost():
    scenarios = [
        {"name": "cheaper", "price_factor": 0.9, "investment": 0.25 * COST},
        {"name": "less water", "unit_out": "P", "investment": 1},
    ]
    found = compare(PLANT.changed(scenarios=scenarios))
    assert found.cases["payback_seasons"].tolist() == pytest.approx(
        [np.nan, 2.5, np.nan], rel=1e-3, nan_ok=True
    )
    assert found.cases["shortfall_m3"].tolist() == pytest.approx([0, 0, 0.4 * 30 * 86400])
    assert any("less water: No payback" in str(warning) for warning in found.warnings)


def test_margins_name_the_period_that_falls_short_first():
    found = margins(PLANT)
    assert found.periods["demand_rise"].tolist() == pytest.approx([1, 0.25])
    assert found.periods["source_fall_m"].tolist() == pytest.approx([7.5 - 0.0005, 3.6 - 0.0005], abs=0.00051)
    assert found.unit_loss["lost_m3"].tolist() == pytest.approx([0.4 * 30 * 86400])


def test_a_saving_from_losing_a_unit_is_explained():
    # Alone, the large unit can do half a day's work by night. With the small one, the flow must hold steady.
    tariff = {"price": 1, "zones": [{"from": "20:00", "to": "08:00", "factor": 0.5}]}
    found = margins(
        station(parabola_pump(), parabola_pump("R", 0.5), season=season((30, 0.5, 30)), tariff=tariff)
    )
    assert found.unit_loss["cost_change"].tolist() == pytest.approx([0, 30 * 9.81 * 30 / 0.8 * (6 - 9)])
    assert "margins.cheaper" in [warning.code for warning in found.warnings]


def test_a_period_that_falls_short_has_no_margin():
    periods = margins(station(season=season((30, 4, 30), (30, 0, 30)))).periods
    assert periods[["demand_rise", "source_fall_m"]].to_numpy().tolist() == [pytest.approx([-0.25, 0])]


def test_the_tornado_is_sorted_and_marks_lost_water():
    table = sensitivity(station(season=season((30, 2.9, 30))))
    price = table[table["input"].map(str) == "Price"]["cost_change"]
    assert price.tolist() == pytest.approx([-0.1 * COST * 2.9 / 3.9, 0.1 * COST * 2.9 / 3.9])
    assert str(table["input"].iloc[-1]) == "Pipe losses"
    assert set(table[table["shortfall_m3"] > 0]["change"]) == {"+10 %", "+5 %"}


def test_the_dry_year_follows_the_normal_law():
    run = dry_year(PLANT, Spread(lower_level_m=3.6, demand=0, samples=1000))
    assert run.periods["shortfall_chance"].tolist() == pytest.approx(
        [norm.cdf(-7.5 / 3.6), norm.cdf(-1)], abs=0.03
    )
    run = dry_year(PLANT, Spread(lower_level_m=0, demand=0.05, samples=1000))
    expected = COST * (1 + 0.05 * norm.ppf([0.1, 0.5, 0.9]))
    assert [run.cost_p10, run.cost_p50, run.cost_p90] == pytest.approx(expected, rel=0.01)


def test_each_drawn_season_pays_its_own_demand_charge():
    plant = PLANT.changed(tariff={"price": 1, "demand_charge": 50})
    run = dry_year(plant, Spread(lower_level_m=0, demand=0, samples=7))
    assert run.costs == pytest.approx(COST + 50 * (2 + 3) * 9.81 * 30 / 0.8)


def test_the_seed_fixes_the_draws():
    costs = [dry_year(PLANT, Spread(samples=20, seed=seed)).costs.tolist() for seed in (5, 5, 6)]
    assert costs[0] == costs[1] != costs[2]


def test_a_spent_time_limit_is_said():
    run = dry_year(PLANT, Spread(), Budget(-1))
    assert (run.samples, run.warnings[0].code) == (1, "dry.cut")
    with pytest.raises(NoAnswerError, match="time limit"):
        margins(PLANT, Budget(-1))

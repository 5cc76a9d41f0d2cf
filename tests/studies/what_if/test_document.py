"""The default pump is H = 40 − 10q² at an efficiency of 0.8, so at 30 m each of three gives 1 m³/s for 368 kW."""

import pytest

from planner import plan_season
from planner.documents import Table
from planner.documents.terminal import terminal_text
from planner.operation.season.scenario import apply_scenario
from planner.station.scenarios import Scenario
from planner.studies.what_if.comparison import compare
from planner.studies.what_if.document import comparison_document, what_if_document
from tests.stations import parabola_pump, season, station

PLANT = station(season=season((30, 1.5, 30), (30, 2.5, 30)))
LESS_WATER = "132,000 lower, but 1.30 million m³ less water is delivered. A m³ costs 0.102, against 0.102"


def what_if(made, **changes):
    scenario = Scenario(name="s", **changes)
    changed = apply_scenario(made, scenario)
    return what_if_document(changed, scenario, plan_season(made), plan_season(changed))


def test_the_shortfall_and_the_cost_of_each_period_come_before_any_heading():
    *charts, table = what_if(PLANT, unit_out="P").lead()
    assert isinstance(table, Table)
    _periods, short, cost, change, _delivered = (column.values for column in table.columns)
    month = 9.81 * 30 / 0.8 * 720
    assert short == pytest.approx([0, 0.5 * 30 * 86400])
    assert cost == pytest.approx([1.5 * month, 2 * month], rel=1e-3)
    assert change == pytest.approx([0, -0.5 * month], abs=1e-3 * month)
    titles = [chart.draw().to_dict(validate=True)["encoding"]["y"]["title"] for chart in charts]
    assert titles == ["Shortfall, m³", "Cost"]


def test_a_lower_bill_from_a_lost_unit_is_put_down_to_the_water():
    answer = what_if(PLANT, unit_out="P").answer
    assert answer.startswith("The station falls 1.30 million m³ short, in M2.")
    assert LESS_WATER in answer
    saved = PLANT.changed(scenarios=[{"name": "Repair", "unit_out": "P"}])
    assert f"Repair: The bill is {LESS_WATER}" in terminal_text(comparison_document(saved, compare(saved)))


def test_a_better_standby_unit_explains_the_same_water_for_less():
    worn = parabola_pump("Old", efficiency_wear=0.2)
    made = station(worn, parabola_pump("New", count=0, standby=1), season=season((30, 1, 30)))
    # 9.81·30·720·(1/0.64 − 1/0.8)
    assert "The same water costs 66,200 less" in what_if(made, unit_out="Old").answer


@pytest.mark.parametrize("changes", [{"price_factor": 0.5}, {"demand_factor": 0.5}])
def test_a_saving_that_was_asked_for_needs_no_excuse(changes):
    assert what_if(PLANT, **changes).answer.count(". ") == 0


def test_no_water_has_no_cost_of_a_cubic_metre():
    text = terminal_text(what_if(station(parabola_pump(), season=season((30, 1, 30))), unit_out="P"))
    assert "only because no water is delivered" in text
    assert "Cost of a m³" not in text

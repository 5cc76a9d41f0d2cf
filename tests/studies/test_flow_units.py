"""A plan gives its flows in the unit that the station is typed in."""

from planner import plan_season
from planner.studies.plan.charts import duty_chart
from planner.studies.plan.document import modes_table
from tests.stations import parabola_pump, season, station

MADE = station(parabola_pump(), season=season((30, 1.5, 30)), display={"demand": "m3/h", "pump_flow": "L/s"})


def test_the_table_and_the_shortfall_are_in_the_demands_unit():
    plan = plan_season(MADE)
    table = modes_table(MADE, plan)
    assert dict(zip(table.headers, table.texts()[0], strict=True))["Flow, m³/h"] == "3,600.0"
    assert "gives 3,600 of 5,400 m³/h" in str(plan.warnings[0])
    assert round(plan.modes["flow_m3s"][0], 6) == 1


def test_the_duty_chart_is_in_the_pumps_unit():
    chart = duty_chart(MADE, plan_season(MADE), "P")
    assert chart.layer[-1].data["flow"].round(3).tolist() == [1000]
    assert chart.layer[-1].to_dict()["encoding"]["x"]["title"].endswith("L/s")

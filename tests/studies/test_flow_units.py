"""A result gives its flows in the unit that the station is typed in."""

import numpy as np
import pandas as pd
import pytest

from planner import plan_season
from planner.documents import Chart, Table
from planner.documents.blocks import every_block
from planner.studies.cavitation.document import cavitation_document
from planner.studies.cavitation.npsh import check_cavitation
from planner.studies.heads.document import station_heads_document
from planner.studies.measured import Measured
from planner.studies.pipes.document import pipes_document
from planner.studies.pipes.losses import pipe_report
from planner.studies.plan.charts import duty_chart
from planner.studies.plan.document import modes_table
from planner.studies.pump_test.document import pump_test_document
from planner.studies.pump_test.readings import PumpRig
from planner.studies.pump_test.result import pump_test
from planner.studies.risks.document import margins_document
from planner.studies.risks.margins import margins
from planner.studies.selection.brief import Brief
from planner.studies.selection.catalogue import read_catalogue
from planner.studies.selection.document import selection_document
from planner.studies.selection.ranking import select_pumps
from planner.tables import Reading, TableSource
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


def column(document, header):
    tables = (block for block in every_block(document.flow()) if isinstance(block, Table))
    table = next(each for each in tables if header in each.headers)
    return [row[table.headers.index(header)] for row in table.rows()]


def test_the_design_steps_and_the_margins_are_in_the_users_units():
    """H = 40 − 10q² meets a lift of 30 m at 1 m³/s."""
    made = MADE.changed(season=season((30, 1, 30)))
    assert column(margins_document(made, margins(made)), "Capacity, m³/h") == pytest.approx([3600])
    assert column(station_heads_document(made, plan_season(made).heads), "Flow, m³/h")[0] == 3600
    made = made.changed(pumps=[parabola_pump(axis_level_m=0)])
    check = cavitation_document(made, check_cavitation(made))
    assert column(check, "Flow of one unit, L/s") == pytest.approx([1000])
    made = made.changed(pipeline={"main": [{"length_m": 100, "diameter_m": 1, "material": "steel"}]})
    pipes = pipes_document(made, pipe_report(made, flow=0.5))
    assert "At 1,800 m³/h the pipes lose" in pipes.answer
    assert column(pipes, "Flow in one pipe, m³/h") == [1800]


def test_a_selection_is_in_the_users_units():
    small = read_catalogue(TableSource("", "name,flow_m3s,head_m\nSmall,0.1,32\n"))[0]
    document = selection_document(MADE, select_pumps(Brief.of(MADE, 1, 2, 0), small))
    assert "2 working unit(s) of 750 L/s (2,700 m³/h)" in document.answer
    assert "of the 5,400 m³/h needed" in column(document, "Why not")[-1]


def test_a_pump_test_is_in_the_pumps_unit_and_its_equations_in_si():
    flow = np.linspace(0.2, 1.6, 8)
    frame = pd.DataFrame({"flow_m3s": flow, "head_m": 36 - 9 * flow**2, "shaft_kw": 300.0})
    document = pump_test_document(MADE, Measured(frame, Reading("")), pump_test(frame, PumpRig()), False)
    # At a constant power, q·(36 − 9q²) is greatest at q = √(4/3).
    best = document.figures[1]
    assert (str(best.title), best.value) == ("At a flow of, L/s", pytest.approx(1154.7, abs=5))
    assert column(document, "Flow, L/s")[0] == pytest.approx(200)
    blocks = list(every_block(document.flow()))
    points = next(each for each in blocks if isinstance(each, Chart)).draw().layer[-1]
    assert points.data["flow"].max() == pytest.approx(1600)
    assert any("for Q from 0.2 to 1.6 m³/s" in each for each in blocks if isinstance(each, str))

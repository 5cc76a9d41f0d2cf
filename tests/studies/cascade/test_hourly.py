from datetime import date

import pytest

from planner.documents import Chart, Table
from planner.documents.blocks import every_block
from planner.operation.cascade.hourly import schedule_cascade
from planner.studies.cascade.hourly import day_sheet_document, hourly_document, hourly_json
from tests.operation.cascade.hourly.cases import cascade_of
from tests.operation.cascade.hourly.checker import Case, Lift


@pytest.fixture(scope="module")
def scheduled():
    """Each lift pumps one unit-hour of 250 kWh: A in the second hour at 1, and B in the third at 2."""
    lifts = [Lift(units=1, prices=(5, 1, 5, 5)), Lift(0, 1, prices=(5, 5, 2, 5), offtake=(0.25,))]
    cascade = cascade_of(Case(lifts, (4,)))
    return cascade, schedule_cascade(cascade)


def test_the_json_has_the_cost_the_bound_and_each_lifts_steps(scheduled):
    answer = hourly_json(*scheduled)
    assert (answer["cost"], answer["lower_bound"]) == pytest.approx((750, 750))
    assert [lift["name"] for lift in answer["lifts"]] == ["A", "B"]
    assert answer["lifts"][0]["steps"]["volume_m3"].tolist() == pytest.approx([5000, 8600, 5000, 5000])


def test_a_stations_day_sheet_has_its_own_orders_alone(scheduled):
    sheet = next(each for each in day_sheet_document(*scheduled, "B").blocks if isinstance(each, Table))
    assert [list(column.values) for column in sheet.columns[1:]] == [
        ["02:00", "03:00"],
        ["start unit P-1", "stop unit P-1"],
    ]


def test_the_document_answers_with_the_whole_cost_and_draws_its_chart(scheduled):
    document = hourly_document(*scheduled)
    assert "500 kWh, for 750" in document.answer
    (chart,) = (each for each in every_block(document.blocks) if isinstance(each, Chart))
    assert len(chart.draw().to_dict()["vconcat"]) == 3


def test_a_long_schedules_sheet_has_every_day_and_a_chosen_day_has_its_steps():
    """Four unit-hours a day, and a reach that holds less than two days' water."""
    cascade = cascade_of(Case([Lift(units=1, offtake=(1 / 6,))], (8 * 24,)))
    found = schedule_cascade(cascade, gap=0.5)

    def tables(day):
        blocks = every_block(day_sheet_document(cascade, found, "A", day).blocks)
        return [each for each in blocks if isinstance(each, Table)]

    assert len(set(tables(None)[0].columns[0].values)) == 8
    steps = tables(date(2027, 6, 3))[-1]
    assert list(steps.columns[-1].values) == found.lifts["A"].steps["volume_m3"].tolist()[48:72]

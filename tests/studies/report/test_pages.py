from datetime import date
from unittest import mock

import altair as alt
import pytest

from planner.documents import Document
from planner.operation.hourly import schedule
from planner.studies.schedule.charts import days_around, schedule_chart, schedule_panels
from planner.ui import scheduling
from tests.pages import field, open_page, words
from tests.stations import season, station
from tests.storages import ZONES, scheduled, with_storage


def canal(days=3, **keys):
    return station(season=season((days, 1.3, 25)), tariff=ZONES, **keys)


def buffered(days=3):
    return canal(days, schedule={"canal_buffer_m3": 30_000})


def downloads(page):
    return [button.proto.label for button in page.get("download_button")]


def drawn(panel):
    """Altair moves the data up to the panel where all its layers share it."""
    return panel.layer[0].data if panel.data is alt.Undefined else panel.data


def go_to(page, view):
    page.session_state["view"] = view
    assert not page.run().exception
    return page


@pytest.fixture
def searches():
    with mock.patch.object(scheduling, "schedule", wraps=schedule) as spy:
        yield spy


def test_a_station_without_storage_is_asked_for_a_buffer_and_then_scheduled():
    page = open_page("schedule", canal())
    assert "no storage" in words(page.info)
    assert not page.metric
    field(page, "schedule.canal_buffer_m3").set_value("30 000").run()
    assert not page.info
    assert "The schedule meets the demand" in words(page.markdown)
    assert "Level control" in words(page.caption)


def test_the_pool_example_opens_from_the_page():
    page = open_page("schedule", canal())
    page.button[0].click().run()
    assert "EPANET file" in downloads(page)


def test_a_changed_station_never_shows_the_old_schedule():
    page = open_page("schedule", buffered())
    assert page.metric
    field(page, "schedule.canal_buffer_m3").set_value("200").run()
    assert "No schedule exists" in words(page.error)
    assert not page.metric
    assert not downloads(page)
    assert "EPANET file" not in downloads(go_to(page, "reports"))
    assert "There is no hourly schedule" in words(page.error)


def test_zooming_and_the_reports_reuse_the_schedule_but_a_new_gap_does_not(searches):
    page = open_page("schedule", buffered())
    page.text_input("schedule:gap").set_value("2.0").run()
    assert [call.kwargs["gap"] for call in searches.call_args_list] == [None, 0.02]
    page.date_input[0].set_value(date(2027, 1, 3)).run()
    assert set(page.dataframe[0].value["Day"]) == {"2027-01-03"}
    assert "EPANET file" in downloads(go_to(page, "reports"))
    go_to(page, "schedule")
    assert searches.call_count == 2


def test_a_day_outside_the_schedule_cannot_be_picked():
    calendar = open_page("schedule", buffered()).date_input[0]
    assert (calendar.min, calendar.max) == (date(2027, 1, 1), date(2027, 1, 3))


def test_reports_offer_what_the_station_allows():
    assert downloads(open_page("reports", canal())) == [
        "Calculation note (HTML)",
        "Workbook (Excel)",
        "Wall sheet (to print)",
        "Wall sheet (Excel)",
        "Season plan (CSV)",
    ]
    assert downloads(open_page("reports", with_storage()))[2:] == ["EPANET file"]


def test_the_note_takes_other_pages_work_only_for_this_station():
    page = open_page("reports", canal())
    for name, held_for in (("Mine", canal()), ("Anyones", None), ("Stale", canal(days=4))):
        page.session_state[f"chapter:{name}"] = (held_for, lambda name=name: Document(name, "Text."))
    assert "other pages: Anyones, Mine." in words(page.run().caption)


def test_a_day_is_drawn_step_by_step_from_its_first_volume():
    made, found = scheduled("area")
    schedule_chart(made, found).to_dict()
    units, storage, price, power = (drawn(panel) for panel in schedule_panels(made, found))
    assert units["value"].tolist()[:24] == found.rota.sum(axis=1).tolist()
    assert storage["value"].tolist() == pytest.approx([121.2, *found.steps["level_m"]])
    assert price["value"][[0, 6, 17]].tolist() == [50, 100, 200]
    assert power["hour"].tolist() == list(range(25))


def test_a_long_schedule_is_drawn_by_days_until_it_is_zoomed():
    made = buffered(days=70)
    found = schedule(made, gap=0.1)
    schedule_chart(made, found).to_dict()
    power = drawn(schedule_panels(made, found)[3])
    assert len(power) == 70 + 1
    assert 24 * power["value"][:-1].sum() == pytest.approx(found.energy_kwh)
    week = days_around(found, date(2027, 3, 10), 7)
    assert week == (date(2027, 3, 5), date(2027, 3, 11))
    assert drawn(schedule_panels(made, found, week)[3])["hour"].tolist() == list(range(63 * 24, 70 * 24 + 1))

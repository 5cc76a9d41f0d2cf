import pytest

from planner.documents.note import render_note
from planner.station.examples import DATA, example_station
from planner.station.station import Station
from planner.tables import TableSource
from tests.pages import open_page, words

TOTALS = "period,volume_m3,energy_kwh\nJune,6000000,880000\nJuly,7000000,990000\n"


def with_table(view, content, station):
    page = open_page(view, station)
    page.session_state[f"{view}:table:source"] = TableSource("mine.csv", content)
    page.run()
    assert not page.exception
    return page


def station_of(page):
    return Station.checked(page.session_state["draft"])


@pytest.mark.parametrize(
    ("view", "answer"), [("audit", "Overhaul unit Large 2"), ("pump_test", "head -7.0%")]
)
def test_one_click_shows_the_sample_and_leaves_the_station_alone(view, answer):
    page = open_page(view)
    assert f"note:{view}" not in page.session_state
    page.button(f"{view}:switch").click().run()
    assert answer in words(page.markdown)
    assert "illustrative" in words(page.caption)
    assert station_of(page) == example_station()
    holds_for, sections = page.session_state[f"note:{view}"]
    assert holds_for == example_station("mixed")
    for block in sections()[0].blocks:
        if hasattr(block, "to_dict"):
            block.to_dict()  # Checks the chart against Vega-Lite's schema.
    assert "illustrative" in render_note("Note", sections())
    page.button(f"{view}:switch").click().run()
    assert f"note:{view}" not in page.session_state


def test_one_click_makes_the_test_the_stations_curve_and_another_undoes_it():
    before = example_station("mixed")
    page = with_table("pump_test", (DATA / "field" / "pump-test.csv").read_bytes(), before)
    page.button("pump_test:adopt").click().run()
    assert len(station_of(page).pumps[0].curve.points) == 41
    page.button("pump_test:undo").click().run()
    assert station_of(page) == before


def test_meter_totals_give_the_station_its_wear():
    page = with_table("audit", TOTALS, example_station("mixed"))
    assert "The station loses" in words(page.markdown)
    page.button("audit:adopt").click().run()
    assert station_of(page).pumps[0].efficiency_wear > 0.1


def test_a_setting_that_gives_no_answer_takes_the_figures_and_the_note_away():
    page = with_table("audit", TOTALS, example_station("mixed"))
    page.number_input("audit:False:upper").set_value(30.0).run()
    assert "datum" in words(page.error)
    assert not page.metric
    assert "note:audit" not in page.session_state

from planner.station.examples import example_station
from tests.pages import field, words
from tests.studies.measurements import station_of, try_the_sample, with_table

TOTALS = "period,volume_m3,energy_kwh\nJune,6000000,880000\nJuly,7000000,990000\n"


def test_one_click_shows_the_sample_and_leaves_the_station_alone():
    try_the_sample("audit", "Overhaul unit Large 2")


def test_meter_totals_give_the_station_its_wear():
    page = with_table("audit", TOTALS, example_station("mixed"))
    assert "The station loses" in words(page.markdown)
    page.button("audit:adopt").click().run()
    assert station_of(page).pumps[0].efficiency_wear > 0.1


def test_a_setting_that_gives_no_answer_takes_the_figures_and_the_note_away():
    page = with_table("audit", TOTALS, example_station("mixed"))
    field(page, "audit:upper").set_value("30.0").run()
    assert "datum" in words(page.error)
    assert not page.metric
    assert "chapter:audit" not in page.session_state


def test_the_report_takes_the_audit_as_a_chapter():
    page = with_table("audit", TOTALS, example_station("mixed"))
    page.session_state["view"] = "reports"
    assert "on other pages: Audit." in words(page.run().caption)

from planner.station.examples import DATA, example_station
from tests.pages import field, words
from tests.studies.measurements import station_of, try_the_sample, with_table

READINGS = (DATA / "field" / "pump-test.csv").read_bytes()


def test_one_click_shows_the_sample_and_leaves_the_station_alone():
    try_the_sample("pump_test", "head -7.0%")


def test_one_click_makes_the_test_the_stations_curve_and_another_undoes_it():
    before = example_station("mixed")
    page = with_table("pump_test", READINGS, before)
    page.button("pump_test:adopt").click().run()
    assert len(station_of(page).pumps[0].curve.points) == 41
    page.button("pump_test:undo").click().run()
    assert station_of(page) == before


def test_the_switch_gives_the_spreadsheets_formulas_decimal_commas():
    page = with_table("pump_test", READINGS, example_station("mixed"))
    assert page.code[-1].value.startswith("=9.81*A2")
    page.toggle("pump_test:comma").set_value(True).run()
    assert page.code[-1].value.startswith("=9,81*A2")


def test_a_fault_of_the_set_up_takes_the_place_of_the_answer():
    page = with_table("pump_test", READINGS, example_station("mixed"))
    field(page, "suction_mm").set_value("2").run()
    assert "Bore at the suction gauge: must be at least 5" in words(page.error)
    field(page, "suction_mm").set_value("900").run()
    assert "at both gauges" in words(page.error)
    assert not page.code
    field(page, "discharge_mm").set_value("700").run()
    assert page.code


def test_a_wrong_count_of_pumps_goes_with_its_field():
    page = with_table("pump_test", READINGS, example_station("mixed"))
    page.selectbox[-1].set_value("series").run()
    field(page, "pumps").set_value("1").run()
    assert not page.code
    page.selectbox[-1].set_value("single").run()
    assert page.code

import pytest

from planner.studies.calculators import CALCULATORS
from tests.pages import choice, field, open_page, words
from tests.studies.calculators.running import run


def choose(page, name):
    choice(page, "calc:name").set_value(name).run()
    assert not page.exception, page.exception
    return page


@pytest.fixture
def page():
    return open_page("calculators")


def test_each_calculator_opens_on_its_illustrative_example(page):
    for name in CALCULATORS:
        choose(page, name)
        assert str(run(name).answer) in words(page.markdown)
        assert "illustrative" in words(page.warning)


def test_an_edit_changes_the_answer_and_survives_a_visit_to_another_calculator(page):
    field(choose(page, "small-hydro"), "flow_m3s").set_value("10").run()
    choose(choose(page, "jet-pump"), "small-hydro")
    assert "345.31 kW" in words(page.markdown)
    assert "illustrative" not in words(page.warning)
    page.button(key="calc:reset").click().run()
    assert "172.66 kW" in words(page.markdown)


def test_a_fault_takes_the_answer_s_place_and_speaks_of_the_form_s_fields(page):
    field(choose(page, "jet-pump"), "mixed_c").set_value("60").run()
    assert "Mixed water t₃: 60 must be above «Return t₂» = 70" in words(page.error)
    assert not page.metric


def test_a_fault_also_stands_at_its_field(page):
    sizes = next(box for box in choose(page, "jet-pump").text_input if box.key.endswith(":throats_mm"))
    sizes.set_value("15; 2O").run()
    assert '"2O" is not a number' in words(page.columns[1].error)


def test_a_pasted_table_replaces_the_example_s_and_its_faults_name_row_and_column(page):
    choose(page, "friction-test").text_area[0].set_value("Q, L/s\thl, cm\n0,2\t12\n-1\t40\n").run()
    assert page.session_state["calc:friction-test"]["readings"][0] == {
        "flow_ls": 0.2,
        "friction_loss_m": 0.12,
    }
    assert "Readings › 2 › Flow: must be above 0" in words(page.error)


def test_an_opened_file_fills_the_form_and_a_faulty_one_changes_nothing(page):
    def upload(flow):
        text = (
            f"flow_m3s = {flow}\nupper_level_m = 10\nlower_level_m = 0\nefficiency = 0.9\nunit_flow_m3s = 1"
        )
        page.file_uploader[0].set_value([("plant.toml", text.encode(), "text/plain")]).run()

    choose(page, "small-hydro")
    upload(-1)
    assert ("plant.toml, flow_m3s" in words(page.error), field(page, "flow_m3s").value) == (True, "5")
    upload(1)
    assert "88.29 kW" in words(page.markdown)
    assert (len(page.error), field(page, "flow_m3s").value) == (0, "1")


def test_the_network_s_duty_makes_a_station_with_the_same_tariff(page):
    choose(page, "branched-network").button(key="calc:duty").click().run()
    draft = page.session_state["draft"]
    assert draft["season"] == run("branched-network").duty
    assert "pumps" not in draft
    assert draft["tariff"]["price"] == 1000
    assert "now has this duty" in words(page.success)

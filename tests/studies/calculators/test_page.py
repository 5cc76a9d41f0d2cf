import pytest

from planner.studies.calculators import calculators
from tests.pages import open_page, words
from tests.studies.calculators.running import run


def choose(page, name):
    page.selectbox(key="calc:name").set_value(name).run()
    assert not page.exception, page.exception
    return page


def field(page, key):
    return next(widget for widget in page.number_input if widget.key.endswith(f":{key}"))


@pytest.fixture
def page():
    return open_page("calculators")


def test_each_calculator_opens_on_its_illustrative_example(page):
    for name in calculators():
        choose(page, name)
        assert str(run(name).answer) in words(page.markdown)
        assert "illustrative" in words(page.caption)


def test_an_edit_changes_the_answer_and_survives_a_visit_to_another_calculator(page):
    field(choose(page, "small-hydro"), "flow_m3s").set_value(10).run()
    choose(choose(page, "jet-pump"), "small-hydro")
    assert "345.31 kW" in words(page.markdown)
    assert "illustrative" not in words(page.caption)
    page.button(key="calc:reset").click().run()
    assert "172.66 kW" in words(page.markdown)


def test_a_fault_takes_the_answer_s_place_and_speaks_of_the_form_s_fields(page):
    field(choose(page, "jet-pump"), "mixed_c").set_value(60).run()
    assert "Mixed water t₃: 60 must be above «Return t₂» = 70" in words(page.error)
    assert not page.metric


def test_the_network_s_duty_replaces_the_station_but_not_its_tariff(page):
    choose(page, "branched-network").button(key="calc:duty").click().run()
    draft = page.session_state["draft"]
    assert draft["season"] == run("branched-network").duty
    assert "pumps" not in draft
    assert draft["tariff"]["price"] == 1000
    assert "now has this duty" in words(page.success)

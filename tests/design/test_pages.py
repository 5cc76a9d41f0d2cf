import pytest

from planner.station.examples import example_station
from tests.design.builders import piped_station
from tests.pages import open_page, words


def field(page, key):
    return next(each for each in page.number_input if each.key.endswith(f":{key}"))


@pytest.mark.parametrize(
    ("view", "answer"),
    [("pipes", "the pipes lose"), ("diameter", "costs least"), ("cavitation", "no higher than")],
)
def test_a_newcomer_is_told_what_is_lacking_and_may_try_illustrative_inputs(view, answer):
    page = open_page(view)
    assert (len(page.info), answer in words(page.markdown)) == (1, False)
    draft = repr(page.session_state["draft"])
    page.toggle("design:illustrative").set_value(True).run()
    assert answer in words(page.markdown)
    assert "Illustrative" in words(page.warning)
    assert repr(page.session_state["draft"]) == draft


def test_a_faulty_input_takes_the_answer_away_and_can_be_mended():
    page = open_page("pipes", piped_station())
    field(page, "pipeline.main[1].diameter_m").set_value(800).run()
    assert ("the pipes lose" in words(page.markdown), bool(page.error)) == (False, True)
    field(page, "pipeline.main[1].diameter_m").set_value(0.9).run()
    assert "the pipes lose" in words(page.markdown)


def test_a_typed_price_gives_a_diameter_that_one_click_takes():
    page = open_page("diameter", piped_station())
    field(page, "economics.pipe_price_per_m").set_value(20).run()
    size = page.metric[0].value.replace("\\", "").replace(",", "")
    page.button("diameter:use").click().run()
    assert page.session_state["draft"]["pipeline"]["main"][0]["diameter_m"] == int(size) / 1000 != 0.8


def test_one_click_makes_the_candidate_the_stations_pumps():
    page = open_page("selection")
    assert "3 × ОП2-110" in words(page.markdown)
    page.button("selection:adopt").click().run()
    assert not page.exception
    assert [(pump["name"], pump["count"]) for pump in page.session_state["draft"]["pumps"]] == [
        ("ОП2-110", 3)
    ]


def test_the_selections_note_is_left_for_the_reports_only_while_it_holds():
    page = open_page("selection")
    held_for, sections = page.session_state["note:selection"]
    assert (held_for, [str(section.title) for section in sections()]) == (
        example_station(),
        ["Pump selection"],
    )
    page.radio("selection:source").set_value("own").run()
    assert "note:selection" not in page.session_state


def test_with_too_few_units_the_page_gives_the_duty_to_ask_for():
    page = open_page("selection")
    page.number_input("selection:units").set_value(2).run()
    assert "Ask a maker for 2" in words(page.markdown)


def test_a_typed_marking_is_explained():
    page = open_page("selection")
    page.text_input("selection:marking").set_value("d1600-90").run()
    assert "Д1600-90: double-suction centrifugal pump." in words(page.markdown)

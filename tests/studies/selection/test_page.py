from planner.station.examples import example_station
from tests.pages import choice, open_page, words
from tests.stations import season, station


def test_one_click_makes_the_candidate_the_stations_pumps():
    page = open_page("selection")
    assert "3 × ОП2-110" in words(page.markdown)
    page.button("selection:adopt").click().run()
    assert not page.exception
    assert [(pump["name"], pump["count"]) for pump in page.session_state["draft"]["pumps"]] == [
        ("ОП2-110", 3)
    ]


def test_the_selections_chapter_is_left_for_the_report_only_while_it_holds():
    page = open_page("selection")
    held_for, document = page.session_state["chapter:selection"]
    assert (held_for, document().title) == (example_station(), "Pump selection")
    choice(page, "selection:source").set_value("own").run()
    assert "chapter:selection" not in page.session_state


def test_the_candidate_looked_at_is_shown_and_adopted_even_after_a_visit_to_another_page():
    page = open_page("selection", station(season=season((100, 0.9, 20))))
    second = page.selectbox[0].options[1].removeprefix("2. ")
    page.selectbox[0].set_value(1).run()
    assert second in words(page.subheader)
    for view in ("pipes", "selection"):
        page.session_state["view"] = view
        page.run()
    assert (page.selectbox[0].value, second in words(page.subheader)) == (1, True)
    page.button("selection:adopt").click().run()
    (pump,) = page.session_state["draft"]["pumps"]
    assert second.startswith(f"{pump['count']} × {pump['name']} (")


def test_with_too_few_units_the_page_gives_the_duty_to_ask_for():
    page = open_page("selection")
    page.text_input("selection:units").set_value("2").run()
    assert "Ask a maker for 2" in words(page.markdown)


def test_a_typed_marking_is_explained():
    page = open_page("selection")
    page.text_input("selection:marking").set_value("d1600-90").run()
    assert "Д1600-90: double-suction centrifugal pump." in words(page.markdown)

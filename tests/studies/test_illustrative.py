"""The studies that the canal example lacks the inputs for."""

import pytest

from planner.station.examples import DATA
from tests.commands import pumpplan
from tests.notes import Note, miscalculated
from tests.pages import open_page, words


@pytest.mark.parametrize("command", ["pipes", "diameter", "cavitation"])
def test_on_the_canal_example_the_illustrative_inputs_are_labelled_in_the_note_too(command, tmp_path):
    answer = pumpplan(command, "--json", "--out", tmp_path / "note.html").json
    note = (tmp_path / "note.html").read_text("utf-8")
    assert answer["warnings"][0].startswith("Illustrative")
    assert "Illustrative" in note
    assert "<svg" in note
    assert Note(note).steps
    assert miscalculated(Note(note).steps) == []


@pytest.mark.parametrize(
    ("command", "key"), [("pipes", "pipeline.main"), ("diameter", "economics.pipe_price_per_m")]
)
def test_a_users_station_gets_no_illustrative_input_but_the_key_to_add(command, key):
    outcome = pumpplan(command, DATA / "canal" / "station.toml")
    assert (outcome.status, outcome.out) == (2, "")
    assert key in outcome.err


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

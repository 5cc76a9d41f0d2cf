"""Warnings by rank, and accepted. H = 40 − 10q², so at a lift of 23.1 m a unit runs at 130 % of its best flow."""

from pathlib import Path

import pytest

from planner import load_station, plan_season
from planner.documents import Document, Warnings
from planner.documents.html import html_note
from planner.station.file import parse_station, station_text
from planner.station.station import Station
from planner.text.acceptance import accepting, gist, is_accepted
from planner.text.language import speaking
from planner.text.messages import assumed, label, msg, urgent
from planner.ui.downloads import download_name
from tests.commands import pumpplan
from tests.pages import open_page, words
from tests.stations import parabola_pump, season, station

SAVED = Path(__file__).parents[1] / "samples" / "stations" / "accepted-warning.toml"
OFF_BEST = "best-efficiency flow"


def off_best(lift=23.1):
    return station(parabola_pump(), season=season((31, 1.3, lift)))


def press(page, title):
    return next(button for button in page.button if button.label == title).click().run()


def test_an_accepted_warning_is_folded_saved_and_can_be_taken_back():
    page = open_page("plan", off_best())
    assert OFF_BEST in words(page.warning)
    planned = page.session_state["result:plan"][1]
    press(page, "Accept")
    assert OFF_BEST not in words(page.warning)
    assert page.session_state["result:plan"][1] is planned
    saved = station_text(Station.checked(page.session_state["draft"]))
    assert not open_page("plan", parse_station(saved.encode(), "station.toml", {}), "ru").warning
    assert OFF_BEST in words(press(page, "Show again").warning)
    assert "accepted" not in page.session_state["draft"]


@pytest.mark.parametrize(("lift", "quiet"), [(23.1, True), (23.0, True), (22.0, False)])
def test_it_comes_back_when_its_figures_change_materially(lift, quiet):
    def warning(lift):
        return next(each for each in plan_season(off_best(lift)).warnings if each.code == "duty.preferred")

    with accepting([gist(warning(23.1))]), speaking("uz"):
        assert is_accepted(warning(lift)) is quiet


def test_it_is_accepted_only_for_its_own_pump_periods_and_level():
    def warning(pump="P10", level=388.94, place="May"):
        return msg("level", "Pump {pump} stands at {level:.2f} m.", pump=pump, level=level).at(place)

    with accepting([gist(warning())]):
        assert is_accepted(warning().at(label("Pipes")))
        others = (warning(pump="P11"), warning(level=380.94), warning(place="May, June"))
        assert not any(map(is_accepted, others))


@pytest.mark.parametrize("warning", [urgent("duty.cavitation", "Text."), msg("plan.shortfall", "Text.")])
def test_no_file_can_silence_a_shortfall_or_what_must_be_acted_on(warning):
    with accepting([gist(warning)]):
        assert Warnings([warning]).standing() == [warning]


def test_a_remark_on_a_table_stays_accepted_under_another_file_name():
    content = SAVED.read_bytes().replace(b"May,31", b"May,30")
    (first,), (second,) = (parse_station(content, name, {}).remarks for name in ("a.toml", "b.toml"))
    with accepting([gist(first)]):
        assert is_accepted(second)


def test_a_shortfall_is_first_of_all():
    ranked = [urgent("plan.shortfall", "a"), urgent("duty.overload", "b"), msg("", "c"), assumed("", "d")]
    assert Warnings(ranked[::-1]).ranked() == ranked


def test_many_short_periods_leave_room_for_the_rest():
    page = open_page("plan", station(parabola_pump(), season=season(*[(30, 2, 30)] * 8)))
    assert [box.value.count("shortfall") for box in page.error] == [3, 5]
    assert "Accept" not in [button.label for button in page.button]


def test_a_calculators_warning_is_not_kept_with_the_station():
    page = open_page("calculators", off_best())
    assert "llustrative" in words(page.warning)
    assert "Accept" not in [button.label for button in page.button]


def test_a_saved_acceptance_quiets_the_terminal_but_not_the_json():
    answer = pumpplan("plan", SAVED, "--json")
    assert OFF_BEST not in answer.err
    assert "Accepted warnings: 1" in answer.err
    assert any(OFF_BEST in each for each in answer.json["warnings"])


def test_a_note_keeps_an_accepted_warning_in_small_print():
    saved = load_station(SAVED)
    with accepting(saved.accepted):
        note = html_note(Document("Title", warnings=plan_season(saved).warnings))
    assert '<ul class="check">' not in note
    assert '<ul class="remark">\n<li>Accepted: May: Pump P runs as high as 130 %' in note


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("..\\..\\Qo'rg'on\ttepa: №2.", "Qo'rg'on tepa №2 - plan.csv"),
        ("nul.1", "nul_1 - plan.csv"),
        ("a\N{RIGHT-TO-LEFT OVERRIDE}b", "a b - plan.csv"),
        ("Ў" * 200, "Ў" * 60 + " - plan.csv"),
    ],
)
def test_a_download_has_a_name_that_windows_takes(name, expected):
    assert download_name(name, "plan.csv") == expected

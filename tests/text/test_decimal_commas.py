"""Russian and Uzbek are read with decimal commas, and typed with points."""

import re

import numpy as np
import pytest

from planner.documents import Column, worked
from planner.documents.chart_style import alt
from planner.documents.drawing import inline_svg
from planner.hydraulics.modes import describe_mode
from planner.station.examples import DATA
from planner.studies.calculators import CALCULATORS
from planner.text.language import speaking
from planner.text.messages import Digits, label, msg
from scripts.translations import command_line_help, translations
from tests.commands import pumpplan
from tests.notes import Note

both = pytest.mark.parametrize("language", ["uz", "ru"])
DAY = r"(?:[0-2]\d|3[01])\.(?:0\d|1[0-2])"
NOT_READ_AS_NUMBERS = re.compile(
    r"<style>.*?</style>"
    rf"|\b{DAY}(?:\.\d{{4}}|(?= \d\d:\d\d)|(?:\s+{DAY})+)"  # A date, or an axis of them.
    r"|EPANET 2\.2"
    r"|(?:\b(?:key|[a-z]+_\w+) = |--[a-z-]+[ =](?:\w+=)?)-?[\d.]+",  # What is typed.
    re.DOTALL,
)


def pointed(text):
    return re.findall(r".{0,30}\d\.\d.{0,10}", NOT_READ_AS_NUMBERS.sub("", text))


def station(name):
    return DATA / name / "station.toml"


def in_russian(text):
    with speaking("ru"):
        return str(text).replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("template", "value", "expected"),
    [
        ("{x:,.2f}", 1234.5, "1 234,50"),
        ("{x:.1%}", np.float32(0.5), "50,0%"),
        ("{x}", 0.25, "0,25"),
        ("{x:g}", (1.5, 2, 3.25), "1,5; 2; 3,25"),
        ("{x}", (1, 2), "1, 2"),
        ("{x}", "unit 1.1", "unit 1.1"),
        ("{x}", Digits("380.94"), "380,94"),
        ("q = {x:g}", 0.5, "q = 0,5"),
        ("max_m3 = {x:g}", 0.5, "max_m3 = 0.5"),
        ("--gap {x:g}", 0.01, "--gap 0.01"),
        ("--speed P={x}", 0.8, "--speed P=0.8"),
    ],
)
def test_a_message_has_commas_but_for_names_and_what_is_typed(template, value, expected):
    assert in_russian(msg("", template, x=value)) == expected


def test_working_is_read_with_commas_and_keeps_its_points_for_programs():
    with speaking("uz"):
        step = worked(label("Head"), "H = 1.5·max(a, b)", {"a": 0.5, "b": 2.5}, 3.75)
        assert step.line == "H = 1,5·max(a; b) = 1,5 · max(0,5; 2,5) = 3,75"
    assert (step.formula, step.numbers) == ("H = 1.5·max(a, b)", "1.5·max(0.5, 2.5)")


def test_a_pumps_name_keeps_its_point_beside_figures_with_commas():
    with speaking("ru"):
        assert describe_mode({"1.1": 2}, {"1.1": 0.831}, {"1.1": -2}) == "2 × 1.1 (83,1 %; -2,0°)"
        assert [Column("", []).text(cell) for cell in ("1.1", 1.1)] == ["1.1", "1,1"]


@both
def test_no_translation_has_a_decimal_point_in_a_number_that_is_read(language):
    about_flags = set(command_line_help())
    found = [
        f"{path.name}: {place}"
        for text, translated, path in translations(language)
        if text not in about_flags
        for place in pointed(re.sub(r"\{[^}]*\}", "", translated))
    ]
    assert found == [], "Write a comma. What is typed keeps its point after its key or flag: max_m3 = 0.5."


@pytest.mark.parametrize(
    ("language", "command"),
    [
        ("ru", ["report", station("blades")]),
        *(("uz", [name]) for name in ("pipes", "pump-test")),
        *(("ru", [name]) for name in ("cavitation", "audit")),
        *((("ru", "uz")[place % 2], ["calc", name]) for place, name in enumerate(CALCULATORS)),
    ],
    ids=lambda value: value if isinstance(value, str) else "-".join(str(word)[-20:] for word in value),
)
def test_a_note_and_its_charts_have_no_decimal_point(tmp_path, language, command):
    done = pumpplan(*command, "--out", tmp_path / "note.html", "--lang", language)
    assert done.status == 0, done.err
    note = Note(NOT_READ_AS_NUMBERS.sub("", (tmp_path / "note.html").read_text("utf-8")))
    assert re.search(r"\d,\d", note.text)
    assert pointed(f"{note.text}\n{done.out}\n{done.err}".replace(str(tmp_path), "")) == []


@pytest.mark.parametrize(
    "command",
    [
        ["heads", station("canal")],
        ["duty", "--lift", 10.5],
        ["plan", station("mixed")],
        ["diameter"],
        ["risks", "--samples", 10],
        ["schedule", station("pool"), "--gap", 0.2],
        ["select", station("canal"), "--max-units", 2],
        ["marking", "D1600-90"],
    ],
    ids=lambda command: command[0],
)
def test_the_terminal_has_no_decimal_point(command):
    done = pumpplan(*command, "--lang", "uz")
    assert re.search(r"\d,\d", done.out), done.err
    assert pointed(done.out + done.err) == []


def test_a_charts_months_and_weekdays_are_in_the_language_in_force():
    sunday = alt.Chart({"values": [{"day": "2027-07-04"}]}).mark_point()
    chart = sunday.encode(x=alt.X("day:T", scale=alt.Scale(type="utc"), axis=alt.Axis(format="%A, %B")))
    with speaking("ru"):
        assert "воскресенье, июль" in inline_svg(chart, "chart")


def test_json_has_the_same_figures_in_every_language():
    english, russian = (
        pumpplan("calc", "small-hydro", "--json", "--lang", each).json for each in ("en", "ru")
    )
    for key in ("formula", "numbers", "result"):
        assert [step[key] for step in russian["steps"]] == [step[key] for step in english["steps"]]

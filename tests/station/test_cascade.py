"""A cascade's file, and what it refuses."""

import pytest

from planner.station.cascade_file import cascade_text, load_cascade, parse_cascade, read_offtake
from planner.station.examples import example_cascade
from planner.station.file import station_text
from planner.tables import TableSource
from planner.text.messages import InputError
from tests.cascades import cascade, lift


@pytest.mark.parametrize(
    ("lifts", "words"),
    [
        (lambda: [lift("A", [1], "B"), lift("B", [1], "A"), lift("C", [1], "B")], "loop: A → B → A"),
        (lambda: [lift("A", [1], "A")], "loop: A → A"),
        (lambda: [lift("First", [1]), lift("B", [1], "Frist")], '"Frist" is not known. Did you mean "First"'),
        (
            lambda: [lift("A", [1, 1]), lift("B", [1], "A")],
            'season of "B" does not match that of "A": it lacks M2',
        ),
        (lambda: [lift("A", [1]), lift("B", [1], "A", days=5)], '"M1" has 5 days in place of 4'),
        (
            lambda: [lift("A", [1], own={"year": 2026}), lift("B", [1], "A", own={"year": 2027})],
            '"B" is in 2027',
        ),
        (lambda: [lift("A", [1]), lift("A", [1])], '"A" is taken'),
        (lambda: [lift("A", [1], reach={"initial_m3": 5})], "max_m3: is needed"),
        (lambda: [lift("A", [1])] * 51, "51 lifts are more than the limit of 50"),
    ],
)
def test_a_fault_is_refused_by_name(lifts, words):
    with pytest.raises(InputError, match=words):
        cascade(*lifts())


def test_named_files_and_inline_stations_give_the_same_cascade(tmp_path):
    made = cascade(lift("A", [1], offtake=False), lift("B", [2], "A", offtake=False))
    (tmp_path / "lifts").mkdir()
    for own in made.lifts:
        (tmp_path / "lifts" / f"{own.name}.toml").write_text(station_text(own.station), "utf-8")
    text = '[[lifts]]\nname="A"\nstation="lifts\\A.toml"\n[[lifts]]\nname="B"\nstation="lifts/B.toml"\ndraws_from="A"'
    (tmp_path / "all.toml").write_text(text, "utf-8")
    assert load_cascade(tmp_path / "all.toml") == made == parse_cascade(cascade_text(made).encode(), "", {})
    assert made.offtakes_m3s.tolist() == [[0], [2]]


def test_an_upload_opens_no_path():
    with pytest.raises(InputError, match=r'upload "a\.toml" together'):
        parse_cascade(b'[[lifts]]\nname="A"\nstation="../a.toml"', "all.toml", {})


@pytest.mark.parametrize("text", ["Месяц;Водоотбор, л/с\nИюль;1500\n", "Oy,Suv olish m3/s\nIyul,1.5\n"])
def test_an_offtake_is_read_in_its_own_words_and_units(text):
    (period,) = read_offtake(TableSource("", text))[0].periods
    assert (period.month, period.days, period.flow_m3s) == (7, 31, 1.5)


def test_the_example_has_karshis_published_totals():
    stations = [own.station for own in example_cascade().lifts]
    assert sum(own.season.periods[0].lift_m for own in stations) == pytest.approx(132.2)
    assert sum(own.pumps[0].installed for own in stations) == 36
    assert sum(own.pumps[0].installed * own.pumps[0].motor_kw for own in stations) == 450_000

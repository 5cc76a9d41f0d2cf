import contextlib
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import InputError, load_station, plan_season
from planner.disk import write_atomically
from planner.station.examples import DATA, EXAMPLES, example_station
from planner.station.file import parse_station, station_text

SEASON = (DATA / "canal" / "season.csv").read_bytes()
CANAL = (DATA / "canal" / "station.toml").read_text("utf-8")


def parsed(text):
    return parse_station(text.encode(), "station.toml", {"season.csv": SEASON})


def faults(text):
    with pytest.raises(InputError) as error:
        parsed(text)
    return str(error.value)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_saved_station_is_one_file_that_opens_equal(name):
    station = example_station(name)
    reopened = parse_station(station_text(station).encode(), "saved.toml", {})
    assert reopened == station
    assert plan_season(reopened).total == plan_season(station).total


@given(
    st.text(min_size=1, max_size=40)
    | st.sampled_from(["a\\table.csv", 'x\nseason = "a\\b.csv"', '"""', "a\rb"])
)
def test_any_text_survives_saving(text):
    canal, text = example_station(), re.sub("\r+\n", "\n", text)  # TOML has one kind of line end.
    station = canal.changed(name=text, notes=text, pumps=[canal.pumps[0].changed(name=text)])
    assert parse_station(station_text(station).encode(), "saved.toml", {}) == station


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("path", [r'"tables\new.csv"', r'"tables\\new.csv"', r"'tables\new.csv'"])
def test_a_file_as_notepad_saves_it_opens(tmp_path, encoding, path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "new.csv").write_bytes(SEASON)
    (tmp_path / "s.toml").write_bytes(f'name = "Насосная станция"\r\nseason = {path}\r\n'.encode(encoding))
    station = load_station(tmp_path / "s.toml")
    assert (station.name, station.season) == ("Насосная станция", example_station().season)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "branch_k =",
            "brench_k =",
            'station.toml, pumps[1].brench_k: "brench_k" is not known. Did you mean "branch_k"?',
        ),
        ("[tariff]", "[tarif]", 'Did you mean "tariff"?'),
        ("count = 3", "count = -3", "pumps[1].count: must be at least 0, not -3"),
        ("count = 3", "count = true", "must be a number, not true"),
        ("count = 3", "count = 3000", "must be at most 200"),
        ("price = 1000", "price = nan", "tariff.price: must be"),
        ("price = 1000", "price = 1 000", "decimal point and no spaces"),
        ("motor_efficiency = 0.95", "motor_efficiency = 0,95", "line 17: cannot read"),
        ("motor_efficiency = 0.95", "motor_efficiency = 1.5", "must be at most 1"),
        ('name = "P"', "name = “P”", "straight quotes"),
        ('"axial"', '"axle"', "must be one of"),
        ("[[pumps]]", "[pumps]", "pumps: must be a list"),
        ("format = 1", "format = 2", "from a newer pumpplan"),
        ('"season.csv"', "3", "season: must be a file name"),
        ("rated =", "# rated =", "give the points of a curve, or a rated point"),
        (
            "# zones = [",
            'zones = [{from="22:00", to="07:00", factor=1}, {from="06:00", to="09:00", factor=2}] #',
            "06:00–09:00 overlaps the zone 22:00–07:00",
        ),
        (
            "# zones = [",
            'zones = [{from="25:00", to="07:00", factor=1}] #',
            "zones[1].from: must be a time of day",
        ),
        ("[tariff]", '[[outages]]\npump = "P"\nperiods = ["Jully"]\n[tariff]', 'Did you mean "July"?'),
    ],
)
def test_a_fault_names_its_key_and_its_cause(old, new, words):
    assert old in CANAL
    assert words in faults(CANAL.replace(old, new))


def test_faults_in_tables_and_in_keys_come_together():
    text = CANAL.replace('"season.csv"', '"""\nperiod,days,flow_m3s,geometric_head_m\nMay,31,-1,5\n"""')
    found = faults(text.replace("count = 3", "count = 1.5"))
    assert "May" in found
    assert "pumps[1].count: must be a whole number" in found


def test_an_uploaded_file_opens_no_path(tmp_path):
    (tmp_path / "there.csv").write_bytes(SEASON)
    text = CANAL.replace("season.csv", (tmp_path / "there.csv").as_posix())
    assert parse_station(text.encode(), "s.toml", Path()).season
    assert 'upload "there.csv" together' in faults(text)


def test_a_command_asks_only_for_what_it_needs():
    with pytest.raises(InputError, match="season: this needs a season table"):
        plan_season(parsed(CANAL.replace('season = "season.csv"', "")))
    with pytest.raises(InputError, match="price of a kWh"):
        plan_season(parsed(CANAL.replace("price = 1000", "")))


VALUES = [
    "0",
    "-1",
    "1e308",
    "1e-300",
    "inf",
    '""',
    '"x"',
    "[]",
    "[[1]]",
    "{}",
    "[{}]",
    "true",
    "2027-01-01",
    "07:00:00",
]


@settings(max_examples=200)
@given(
    st.sampled_from(
        [line for line in CANAL.splitlines() if " = " in line and line[0] != "#" and "notes" not in line]
    ),
    st.sampled_from(VALUES),
)
def test_any_value_gives_a_plan_or_our_own_error(line, value):
    with contextlib.suppress(InputError):
        total = plan_season(parsed(CANAL.replace(line, f"{line.split(' = ')[0]} = {value}"))).total
        assert total.delivered_m3 + total.shortfall_m3 == pytest.approx(101_692_800, rel=0.005)


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path / "folder", "text")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]

import json
import subprocess
import sys

import pytest

from planner.station.examples import DATA, EXAMPLES
from tests.commands import pumpplan

WATER_AND_MONEY = {"demand_m3", "delivered_m3", "shortfall_m3", "energy_kwh", "cost"}


@pytest.fixture
def canal(tmp_path):
    assert pumpplan("example", tmp_path / "новая папка").status == 0
    return tmp_path / "новая папка" / "station.toml"


def test_heads_gives_the_check_values():
    answer = pumpplan("heads", DATA / "canal" / "season.csv", "--count", 3, "--length", 60, "--json").json
    assert (answer["weighted_mean_m"], answer["min_m"], answer["max_m"]) == pytest.approx(
        (11.0437, 10.2, 11.4), abs=5e-5
    )
    assert (answer["volume_m3"], len(answer["periods"]), answer["warnings"]) == (
        pytest.approx(101_692_800),
        7,
        [],
    )
    assert answer["first_estimate"]["total_max_m"] == pytest.approx(13.08)


def test_heads_takes_a_station_file_too(canal):
    assert pumpplan("heads", canal, "--json").json["first_estimate"]["k"] == pytest.approx(0.14533, abs=5e-6)


def test_flags_say_which_column_is_what(tmp_path):
    (tmp_path / "t.csv").write_text("period,days,x,geometric_head_m\nMay,31,500,8\n")
    assert pumpplan("heads", tmp_path / "t.csv").status == 2
    answer = pumpplan("heads", tmp_path / "t.csv", "--column", "flow=C", "--unit", "flow=L/s", "--json").json
    assert answer["volume_m3"] == pytest.approx(0.5 * 31 * 86400)


def test_duty_at_the_rated_point(canal):
    answer = pumpplan("duty", canal, "--lift", 13.08 - 0.145 * 3.4**2, "--units", "P=2", "--json").json
    assert (answer["flow_m3s"], answer["power_kw"]) == pytest.approx((6.8, 9.81 * 6.8 * 13.08 / 0.85 / 0.95))
    assert "estimated" in answer["warnings"][0]


def test_plan_holds_the_promised_fields(canal):
    outcome = pumpplan("plan", canal, "--json")
    answer = outcome.json
    assert answer["total"].keys() >= WATER_AND_MONEY <= answer["periods"][0].keys()
    assert answer["heads"]["weighted_mean_m"] == pytest.approx(11.0437, abs=5e-5)
    assert [mode["units"] for mode in answer["periods"][2]["modes"]] == [{"P": 2}, {"P": 3}]
    assert sum(mode["hours"] for mode in answer["periods"][2]["modes"]) == pytest.approx(744)
    assert all(warning in outcome.err for warning in answer["warnings"])


def test_with_no_station_the_canal_example_runs_and_says_so():
    outcome = pumpplan("plan")
    assert "delivers all 102 million m³" in outcome.out
    assert "canal example" in outcome.err


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_plans_in_full_and_says_what_is_illustrative(tmp_path, name):
    pumpplan("example", tmp_path, "--name", name)
    answer = pumpplan("plan", tmp_path / "station.toml", "--json").json
    assert answer["total"]["shortfall_m3"] == 0
    assert "illustrative" in answer["notes"].lower()


def test_the_example_never_replaces_an_edited_file(canal):
    canal.write_text("mine")
    outcome = pumpplan("example", canal.parent)
    assert (outcome.status, canal.read_text()) == (2, "mine")


def test_a_shortfall_is_an_answer(canal):
    canal.write_text(canal.read_text("utf-8").replace("count = 3", "count = 1"), "utf-8")
    outcome = pumpplan("plan", canal, "--json")
    assert outcome.json["total"]["shortfall_m3"] > 0
    assert "July: A shortfall" in outcome.err


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--lift 30", 1, "do not cross"),
        ("--lift 0.5", 1, "off the end of its curve"),
        ("--lift nan", 2, "must be a number"),
        ("--lift 11 --units Q=1", 2, '"Q" is not known'),
        ("--lift 11 --units P=9", 2, "up to 4"),
        ("--lift 11 --units P=1.5", 2, "whole number"),
        ("--lift 11 --units P", 2, "NAME=VALUE"),
        ("--lift 11 --units P=1 --speed P=80", 2, "from 0.1 to 2"),
        ("--lift 11 --lang de", 2, "choose from"),
    ],
)
def test_refusals_have_a_status_and_a_cause(flags, status, words):
    outcome = pumpplan("duty", *flags.split())
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err


def test_compare_and_risks(canal):
    with canal.open("a") as file:
        file.write('\n[[scenarios]]\nname = "[red]dear"\nprice_factor = 2\n')
    base, dear = pumpplan("compare", canal, "--json").json["cases"]
    assert dear["cost_change"] == pytest.approx(base["cost"])
    assert "[red]dear" in pumpplan("compare", canal).out
    july = pumpplan("risks", canal, "--samples", 5, "--json").json["margins"][4]
    # Four units give 2.55 m³/s each: three quarters of the rated flow.
    assert july["source_fall_m"] == pytest.approx(
        13.08 * (1.8 - 0.8 * 0.75**2) - 0.145 * 2.55**2 - 11.4, abs=0.001
    )


def test_help_loads_no_heavy_library_and_plan_no_calculator():
    script = "import atexit, json, sys; atexit.register(lambda: print(json.dumps(list(sys.modules))))\n"
    script += "from planner.cli import main; main()"

    def loaded(word):
        done = subprocess.run(
            [sys.executable, "-c", script, word], capture_output=True, check=True, cwd=DATA.parent
        )
        return set(json.loads(done.stdout.splitlines()[-1]))

    assert not loaded("--help") & {"numpy", "pandas", "scipy", "pydantic", "streamlit"}
    assert not loaded("plan") & {"streamlit", "altair", "planner.studies.calculators"}

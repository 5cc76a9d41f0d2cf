import openpyxl
import pytest

from planner.station.examples import DATA
from tests.commands import pumpplan

SEASON = DATA / "canal" / "season.csv"


def test_select_needs_only_the_table_and_states_its_losses(tmp_path):
    answer = pumpplan("select", SEASON, "--json", "--out", tmp_path / "note.html").json
    best = answer["candidates"][0]
    assert (answer["ranked_by"], best["pump"], best["units"], best["estimated"]) == (
        "energy_kwh",
        "ОП2-110",
        3,
        True,
    )
    assert "1.5 m" in answer["warnings"][0]
    assert "Too small" in (tmp_path / "note.html").read_text("utf-8")


def test_select_with_a_catalogue_and_prices(tmp_path):
    (tmp_path / "pumps.csv").write_text(
        "name,kind,flow_m3s,head_m,efficiency,price\nA,axial,3.4,13.08,0.85,1e9\n"
    )
    flags = ["--losses", 1.68, "--price", 1000, "--life-years", 5, "--discount-rate", 0, "--max-units", 3]
    answer = pumpplan("select", SEASON, "--catalogue", tmp_path / "pumps.csv", *flags, "--json").json
    planned = pumpplan("plan", "--json").json["total"]["cost"]
    assert answer["candidates"][0]["life_cycle_cost"] == pytest.approx(4e9 + 5 * planned, rel=1e-3)


def test_select_gives_the_duty_where_nothing_fits():
    outcome = pumpplan("select", DATA / "canal" / "station.toml", "--max-units", 2)
    assert outcome.status == 0
    assert "Ask a maker for 2 working unit(s) of 5.1 m³/s (18,360 m³/h) at 13.08 m" in outcome.out


def test_a_long_ranking_is_cut_in_the_terminal_and_whole_in_the_workbook(tmp_path):
    rows = (f"Pump{number},axial,3.4,13.08,{0.85 - number / 1000}" for number in range(1, 23))
    (tmp_path / "pumps.csv").write_text("\n".join(["name,kind,flow_m3s,head_m,efficiency", *rows]))
    flags = ["--catalogue", tmp_path / "pumps.csv", "--max-units", 3, "--out", tmp_path / "a.xlsx"]
    printed = pumpplan("select", SEASON, *flags).out
    assert ("3 × Pump20 " in printed, "3 × Pump21 " in printed) == (True, False)
    assert "Only the first rows are printed" in printed
    cells = [row[:2] for row in openpyxl.load_workbook(tmp_path / "a.xlsx").active.values]
    assert (22, "3 × Pump22 (fixed speed)") in cells


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["select", SEASON, "--discount-rate", 8], "--discount-rate: must be at most 1"),
        (["select", SEASON, "--losses", "nan"], "losses must be"),
        (["select", SEASON, "--catalogue", "none.csv"], "no such file"),
    ],
)
def test_bad_input_is_refused_in_words(arguments, cause):
    outcome = pumpplan(*arguments)
    assert outcome.status == 2
    assert cause in outcome.err

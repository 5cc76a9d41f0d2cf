import pytest

from planner.station.examples import DATA, example_station
from planner.station.file import station_text
from planner.studies.design_note import design_sections
from planner.studies.illustrative import with_npsh, with_pipe_price
from tests.commands import pumpplan
from tests.design.builders import manning_k, piped_station

SEASON = DATA / "canal" / "season.csv"


@pytest.mark.parametrize("command", ["pipes", "diameter", "cavitation"])
def test_on_the_canal_example_the_illustrative_inputs_are_labelled_in_the_note_too(command, tmp_path):
    answer = pumpplan(command, "--json", "--out", tmp_path / "note.html").json
    note = (tmp_path / "note.html").read_text("utf-8")
    assert answer["warnings"][0].startswith("Illustrative")
    assert "Illustrative" in note
    assert "<svg" in note


@pytest.mark.parametrize(
    ("command", "key"), [("pipes", "pipeline.main"), ("diameter", "economics.pipe_price_per_m")]
)
def test_a_users_station_gets_no_illustrative_input_but_the_key_to_add(command, key):
    outcome = pumpplan(command, DATA / "canal" / "station.toml")
    assert (outcome.status, outcome.out) == (2, "")
    assert key in outcome.err


def test_motors_need_no_npsh():
    outcome = pumpplan("cavitation", DATA / "canal" / "station.toml")
    assert "630 kW" in outcome.out
    assert "pumps[1].rated.npsh_m" in outcome.err


def test_pipes_at_a_given_flow(tmp_path):
    (tmp_path / "s.toml").write_text(station_text(piped_station()), "utf-8")
    answer = pumpplan("pipes", tmp_path / "s.toml", "--flow", 2, "--json").json
    assert answer["pipes"][0]["loss_m"] == pytest.approx(4 * manning_k(1000, 0.8))
    assert any("3.98 m/s" in warning for warning in answer["warnings"])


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


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["select", SEASON, "--discount-rate", 8], "--discount-rate: must be at most 1"),
        (["select", SEASON, "--losses", "nan"], "losses must be"),
        (["select", SEASON, "--catalogue", "none.csv"], "no such file"),
        (["pipes", "--period", "Juli"], 'Did you mean "July"'),
        (["pipes", "--flow", 0], "above 0"),
        (["pipes", "--out", "note.xlsx"], ".html"),
        (["diameter", "--pump", "Q"], "not known"),
        (["marking", "XYZ"], "not a marking"),
    ],
)
def test_bad_input_is_refused_in_words(arguments, words):
    outcome = pumpplan(*arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_marking_may_be_typed_with_spaces():
    assert pumpplan("marking", "D", "1600-90", "--json").json["motor_kw"] == 500


def test_the_note_has_the_sections_that_the_inputs_allow_with_valid_charts():
    canal = example_station()
    station = canal.changed(
        pumps=[*canal.pumps, canal.pumps[0].changed(name="R", count=1, standby=0, trim=0.98)]
    )
    assert design_sections(station.changed(season=None)) == []
    assert [str(section.title) for section in design_sections(station)] == ["Cavitation and motors"]
    sections = design_sections(with_pipe_price(with_npsh(station)[0])[0])
    charts = [block.to_dict() for section in sections for block in section.blocks if hasattr(block, "layer")]
    assert [str(section.title) for section in sections] == [
        "Pipes",
        "Economic diameter: Discharge of P",
        "Economic diameter: Discharge of R",
        "Cavitation and motors",
    ]
    assert len(charts) == 7

import shutil

import openpyxl
import pytest

from benchmarks import audit as proof
from planner import load_station
from planner.station.examples import DATA
from tests.commands import pumpplan
from tests.notes import Note, miscalculated
from tests.studies.audit import plant

LOG = DATA / "field" / "log.csv"


@pytest.fixture
def file(tmp_path):
    return shutil.copytree(DATA / "mixed", tmp_path / "mixed") / "station.toml"


def test_the_sample_is_what_the_plant_generates():
    assert LOG.read_text("utf-8") == plant.sample_log().to_csv(
        index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n"
    )


def test_audit_needs_no_flags_and_writes_the_station_and_the_note(file):
    new, note = file.with_name("new.toml"), file.with_name("note.html")
    answer = pumpplan("audit", file, LOG, "--json", "--write-station", new, "--out", note).json
    first = answer["units"][0]
    assert (first["unit"], first["rank"], first["matched_by"]) == ("Large 2", 1, "name")
    assert first["efficiency_wear"] == pytest.approx(0.11, abs=0.005)
    assert answer["rows"]["gap"] == 8
    assert load_station(new).pipeline.main_k == pytest.approx(0.8, abs=0.02)
    assert "Overhaul unit Large 2 first" in note.read_text("utf-8")
    assert pumpplan("plan", new).status == 0


def test_with_no_files_a_sample_is_used_and_called_illustrative():
    outcome = pumpplan("audit")
    assert outcome.status == 0
    assert "illustrative" in outcome.err


def test_how_the_log_was_read_goes_to_standard_error():
    assert (
        "log.csv: rows read: 672. (time, lower_level_m, upper_level_m, flow_m3s:Large 1,"
        in pumpplan("audit").err
    )


def test_the_notes_working_comes_out_on_a_calculator(tmp_path):
    pumpplan("audit", "--out", tmp_path / "note.html")
    steps = Note((tmp_path / "note.html").read_text("utf-8")).steps
    assert [step["formula"][0] for step in steps if "numbers" in step] == ["e", "η", "C"]
    assert miscalculated(steps) == []


def test_monthly_totals_are_read_by_month_name(file):
    totals = file.with_name("totals.csv")
    totals.write_text(
        "Месяц;Объём, м³;Электроэнергия, кВт·ч\nИюнь;6000000;780000\nИюль;7000000;940000\n", "utf-8"
    )
    assert pumpplan("audit", file, totals, "--json").json["total"]["kwh_per_1000_m3"] == pytest.approx(
        1720 / 13
    )


def test_a_log_of_the_whole_station_has_its_totals_as_the_only_row(file):
    totals, book = file.with_name("totals.csv"), file.with_name("audit.xlsx")
    totals.write_text("period,volume_m3,energy_kwh\nJune,6000000,780000\nJuly,7000000,940000\n", "utf-8")
    assert pumpplan("audit", file, totals, "--out", book).status == 0
    rows = [row[:3] for row in openpyxl.load_workbook(book).active.values if row[0] == "Σ"]
    assert len(rows) == 2
    assert rows[1][1:] == pytest.approx((13_000_000, 1_720_000))


def test_an_existing_file_is_replaced_only_when_asked(file):
    new = file.with_name("new.toml")
    new.write_text("mine", "utf-8")
    assert pumpplan("audit", file, LOG, "--write-station", new).status == 2
    assert new.read_text("utf-8") == "mine"
    assert pumpplan("audit", file, LOG, "--write-station", new, "--overwrite").status == 0
    assert len(load_station(new).pumps) == 4


@pytest.mark.parametrize("flags", [(), ("--overwrite",)])
def test_the_audited_station_is_never_replaced(file, flags):
    before, outcome = file.read_bytes(), pumpplan("audit", file, LOG, "--write-station", file, *flags)
    assert (outcome.status, file.read_bytes()) == (2, before)
    assert "this command reads that file" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((LOG,), "STATION LOG"),
        (("--frequency", 0), "frequency"),
        (("--upper-level", "nan"), "water level"),
        (("--rpm", "fast"), "--rpm"),
        (("--pump", "Large 9=Large"), "Large 9"),
        (("--out", "note.pdf"), ".html"),
    ],
)
def test_bad_flags_are_refused_by_name(arguments, words):
    outcome = pumpplan("audit", *arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_on_the_real_log_the_fitted_station_predicts_far_better_than_the_datasheet(reference):
    folder = reference / "wastewater-station"
    station, (log, day) = proof.datasheet_station(folder), proof.read_days(folder)
    audit, saved = proof.fitted(station, log[day < 5])
    units = audit.units.set_index("unit")
    assert sorted(units.index[units["pump"] == "Small"]) == ["1.1", "2.1"]
    energy, volume, _ = proof.errors(saved, units["block"], log[day >= 5])
    assert abs(energy) < 3
    assert abs(volume) < abs(proof.errors(station, units["pump"], log[day >= 5])[1]) / 4

import shutil

import pytest

from benchmarks import audit as proof
from planner import load_station
from planner.station.examples import DATA
from planner.station.tables.curve import read_curve
from planner.studies import field_tables
from planner.tables import TableSource
from planner.tables.blank import template
from planner.text.language import speaking
from tests.commands import pumpplan
from tests.studies.audit import plant

LOG, READINGS = DATA / "field" / "log.csv", DATA / "field" / "pump-test.csv"
RIG = ("--gauge-height", 0.6, "--suction-mm", 900, "--discharge-mm", 700)


@pytest.fixture
def file(tmp_path):
    return shutil.copytree(DATA / "mixed", tmp_path / "mixed") / "station.toml"


def test_the_samples_are_what_the_plant_generates():
    assert LOG.read_text("utf-8") == plant.sample_log().to_csv(
        index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n"
    )
    assert READINGS.read_text("utf-8") == plant.sample_readings().to_csv(index=False, lineterminator="\n")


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


@pytest.mark.parametrize("command", ["audit", "pump-test"])
def test_with_no_files_a_sample_is_used_and_called_illustrative(command):
    outcome = pumpplan(command)
    assert outcome.status == 0
    assert "illustrative" in outcome.err


def test_monthly_totals_are_read_by_month_name(file):
    totals = file.with_name("totals.csv")
    totals.write_text(
        "Месяц;Объём, м³;Электроэнергия, кВт·ч\nИюнь;6000000;780000\nИюль;7000000;940000\n", "utf-8"
    )
    assert pumpplan("audit", file, totals, "--json").json["total"]["kwh_per_1000_m3"] == pytest.approx(
        1720 / 13
    )


def test_pump_test_writes_the_curve_the_station_and_the_note(file):
    curve, new, note = (file.with_name(name) for name in ("tested.csv", "new.toml", "note.html"))
    files = ("--write-curve", curve, "--write-station", new, "--out", note)
    answer = pumpplan(
        "pump-test", READINGS, "--station", file, "--pump", "Large", *RIG, *files, "--json"
    ).json
    assert (answer["head_change"], answer["efficiency_change"]) == pytest.approx((-0.07, -0.11), abs=0.006)
    assert load_station(new).pumps[0].curve == read_curve(TableSource.from_path(curve))[0]
    assert answer["tested"]["formulas"]["head_m"] in note.read_text("utf-8")


def test_a_laboratory_sheet_in_russian_is_understood(tmp_path):
    sheet = tmp_path / "опыт.csv"
    rows = "№;Подача, л/с;Манометр, кгс/см²;Вакуумметр, кгс/см²;Мощность, Вт\n"
    rows += "1;0;2,0;0;400\n2;1;1,7;0,1;500\n3;2;1,0;0,2;600\n"
    sheet.write_bytes(rows.replace("²", "2").encode("cp1251"))
    point = pumpplan("pump-test", sheet, "--motor-efficiency", 0.8, "--json").json["points"][1]
    assert (point["flow_m3s"], point["head_m"], point["shaft_kw"]) == pytest.approx(
        (0.001, 1.8 * 98.0665 / 9.81, 0.4)
    )


@pytest.mark.parametrize("language", ["en", "ru", "uz"])
def test_the_blank_template_reads_back_with_only_some_columns_filled(tmp_path, language):
    with speaking(language):
        header = template(field_tables.READINGS)
    rows = "0,196.2,0,,,10,,\n0.02,147.15,-9.81,,,11,,\n0.04,98.1,-19.62,,,12,,\n"
    sheet = tmp_path / "filled.csv"
    sheet.write_text(header + (rows if language == "en" else rows.replace(",", ";")), "utf-8")
    points = pumpplan("pump-test", sheet, "--json").json["points"]
    assert [(point["head_m"], point["shaft_kw"]) for point in points][1] == pytest.approx((16, 11 * 0.95))


def test_an_existing_file_is_replaced_only_when_asked_and_the_measurements_never(file):
    before = file.read_bytes()
    assert pumpplan("audit", file, LOG, "--write-station", file).status == 2
    assert file.read_bytes() == before
    assert pumpplan("audit", file, LOG, "--write-station", file, "--overwrite").status == 0
    assert len(load_station(file).pumps) == 4
    own = shutil.copy(READINGS, file.parent)
    assert pumpplan("pump-test", own, "--write-curve", own, "--overwrite").status == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("audit", LOG), "STATION LOG"),
        (("audit", "--frequency", 0), "frequency"),
        (("audit", "--upper-level", "nan"), "water level"),
        (("audit", "--rpm", "fast"), "--rpm"),
        (("audit", "--pump", "Large 9=Large"), "Large 9"),
        (("audit", "--out", "note.pdf"), ".html"),
        (("pump-test", "--series", 2, "--parallel", 2), "not both"),
        (("pump-test", "--series", 0), "--series"),
        (("pump-test", READINGS, "--suction-mm", 0.2, "--discharge-mm", 125), "--suction-mm"),
        (("pump-test", READINGS, "--station", DATA / "mixed" / "station.toml"), "Large, Small"),
    ],
)
def test_bad_flags_are_refused_by_name(arguments, words):
    outcome = pumpplan(*arguments)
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

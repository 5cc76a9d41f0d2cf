import shutil

import pytest

from planner import load_station
from planner.station.examples import DATA
from planner.station.tables.curve import read_curve
from planner.tables import TableSource, kinds
from planner.tables.blank import template
from planner.text.language import speaking
from tests.commands import pumpplan
from tests.notes import Note, miscalculated
from tests.studies.audit import plant

READINGS = DATA / "field" / "pump-test.csv"
RIG = ("--gauge-height", 0.6, "--suction-mm", 900, "--discharge-mm", 700)


@pytest.fixture
def file(tmp_path):
    return shutil.copytree(DATA / "mixed", tmp_path / "mixed") / "station.toml"


def test_the_sample_is_what_the_plant_generates():
    assert READINGS.read_text("utf-8") == plant.sample_readings().to_csv(index=False, lineterminator="\n")


def test_with_no_files_a_sample_is_used_and_called_illustrative():
    outcome = pumpplan("pump-test")
    assert outcome.status == 0
    assert "illustrative" in outcome.err


def test_pump_test_writes_the_curve_the_station_and_the_note(file):
    curve, new, note = (file.with_name(name) for name in ("tested.csv", "new.toml", "note.html"))
    files = ("--write-curve", curve, "--write-station", new, "--out", note)
    answer = pumpplan(
        "pump-test", READINGS, "--station", file, "--pump", "Large", *RIG, *files, "--json"
    ).json
    assert (answer["head_change"], answer["efficiency_change"]) == pytest.approx((-0.07, -0.11), abs=0.006)
    assert load_station(new).pumps[0].curve == read_curve(TableSource.from_path(curve))[0]
    assert answer["tested"]["formulas"]["head_m"] in note.read_text("utf-8")


def test_how_the_readings_were_read_goes_to_standard_error():
    assert "pump-test.csv: rows read: 12." in pumpplan("pump-test").err


@pytest.mark.parametrize("bores", [(), ("--suction-mm", 200, "--discharge-mm", 125)])
@pytest.mark.parametrize(("header", "suction"), [(",suction_kpa", ",-20"), ("", "")])
def test_the_notes_working_comes_out_on_a_calculator(tmp_path, bores, header, suction):
    sheet, note = tmp_path / "readings.csv", tmp_path / "note.html"
    rows = (row + suction for row in ("0.04,300,30,1440", "0.08,250,32,1430", "0.1,200,33,1425"))
    sheet.write_text("\n".join([f"flow_m3s,discharge_kpa,power_kw,rpm{header}", *rows]), "utf-8")
    pumpplan("pump-test", sheet, *bores, "--gauge-height", 0.4, "--rpm", 1450, "--out", note)
    steps = Note(note.read_text("utf-8")).steps
    assert [step["formula"][0] for step in steps if "numbers" in step] == ["H", "P", "η", "s"]
    assert miscalculated(steps) == []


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
        header = template(kinds.READINGS)
    rows = "0,196.2,0,,,10,,\n0.02,147.15,-9.81,,,11,,\n0.04,98.1,-19.62,,,12,,\n"
    sheet = tmp_path / "filled.csv"
    sheet.write_text(header + (rows if language == "en" else rows.replace(",", ";")), "utf-8")
    points = pumpplan("pump-test", sheet, "--json").json["points"]
    assert [(point["head_m"], point["shaft_kw"]) for point in points][1] == pytest.approx((16, 11 * 0.95))


def test_the_measurements_are_never_replaced(tmp_path):
    own = shutil.copy(READINGS, tmp_path)
    assert pumpplan("pump-test", own, "--write-curve", own, "--overwrite").status == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--series", 2, "--parallel", 2), "not both"),
        (("--series", 0), "--series"),
        ((READINGS, "--suction-mm", 0.2, "--discharge-mm", 125), "--suction-mm"),
        ((READINGS, "--station", DATA / "mixed" / "station.toml"), "Large, Small"),
    ],
)
def test_bad_flags_are_refused_by_name(arguments, words):
    outcome = pumpplan("pump-test", *arguments)
    assert outcome.status == 2
    assert words in outcome.err

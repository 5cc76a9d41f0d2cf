import openpyxl
import pytest

from planner.station.examples import write_example
from planner.station.file import station_text
from tests.commands import pumpplan
from tests.exchange.epanet_run import run_epanet
from tests.storages import day, with_storage


def saved(station, folder):
    (path := folder / "station.toml").write_text(station_text(station), encoding="utf-8")
    return path


def test_the_ending_chooses_the_format_and_lang_the_language(tmp_path):
    file = saved(with_storage(), tmp_path)
    answer = pumpplan("report", file, "--out", tmp_path / "a.HTML", "--lang", "ru", "--json").json
    assert answer["file"] == str(tmp_path / "a.HTML")
    assert "Расчётная записка" in (tmp_path / "a.HTML").read_text(encoding="utf-8")
    assert pumpplan("report", file, "--out", tmp_path / "a.xlsx").status == 0
    assert "Steps" in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


def test_with_no_station_the_canal_example_is_reported_and_reads_back(tmp_path):
    done = pumpplan("report", "--out", tmp_path / "canal.xlsx")
    assert "canal example" in done.err
    assert "estimated" in done.err
    heads = pumpplan("heads", tmp_path / "canal.xlsx", "--json").json
    assert heads["weighted_mean_m"] == pytest.approx(11.0437, abs=5e-5)


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("report", "a.pdf", ".xlsx"),
        ("report", "a", ".html"),
        ("export", "a.xlsx", ".inp"),
        ("report", "nowhere/a.html", "folder"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused(command, name, cause, tmp_path):
    done = pumpplan(command, "--out", tmp_path / name)
    assert (done.status, cause in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_bad_gap_is_refused_and_not_reported_as_a_missing_schedule(tmp_path):
    done = pumpplan("report", saved(with_storage(), tmp_path), "--out", tmp_path / "a.xlsx", "--gap", "5")
    assert done.status == 2
    assert not (tmp_path / "a.xlsx").exists()


def test_the_workbook_that_holds_the_season_is_never_replaced(tmp_path):
    file, book = write_example("canal", tmp_path), tmp_path / "season.xlsx"
    assert pumpplan("report", file, "--out", book).status == 0
    file.write_text(file.read_text("utf-8").replace('"season.csv"', '{ file = "season.xlsx" }'), "utf-8")
    (tmp_path / "inner").mkdir()
    before = book.read_bytes()
    done = pumpplan("report", file, "--out", tmp_path / "inner" / ".." / "season.xlsx")
    assert (done.status, book.read_bytes()) == (2, before)
    assert "Choose another name" in done.err


def test_export_writes_the_schedule_that_the_schedule_command_gives(tmp_path):
    file = write_example("pool", tmp_path)
    assert pumpplan("export", file, "--out", tmp_path / "pool.inp").status == 0
    energy = pumpplan("schedule", file, "--json").json["energy_kwh"]
    assert run_epanet(tmp_path / "pool.inp").energy_kwh == pytest.approx(energy, rel=0.005)


def test_export_needs_a_storage(tmp_path):
    done = pumpplan("export", write_example("canal", tmp_path), "--out", tmp_path / "a.inp")
    assert done.status == 2
    assert "canal_buffer_m3" in done.err


def test_with_no_feasible_schedule_there_is_a_report_but_no_export(tmp_path):
    file = saved(with_storage(schedule=day(demand=9)), tmp_path)
    assert pumpplan("export", file, "--out", tmp_path / "a.inp").status == 1
    assert not (tmp_path / "a.inp").exists()
    warnings = pumpplan("report", file, "--out", tmp_path / "a.xlsx", "--json").json["warnings"]
    assert "No schedule exists" in warnings[0]

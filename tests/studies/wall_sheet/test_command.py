import openpyxl
import pytest

from planner.station.file import station_text
from tests.commands import pumpplan
from tests.notes import Note
from tests.operation.hourly.cases import pool
from tests.stations import parabola_pump, season, station

SEASONAL = station(parabola_pump("=P", count=2), season=season((30, 1, 30), (30, 2, 30)))
HOURLY = pool([1] * 24 * 9, count=1, season=None)


@pytest.fixture
def report(tmp_path):
    def run(made, name, *flags):
        (tmp_path / "station.toml").write_text(station_text(made), "utf-8")
        return pumpplan("report", tmp_path / "station.toml", "--out", tmp_path / name, *flags)

    return run


def first_cells(file):
    return [row[0] for row in Note(file.read_text("utf-8")).rows[1:] if row[0][0] in "M2T" and len(row) > 2]


@pytest.mark.parametrize(
    ("made", "flags", "rows"),
    [
        (SEASONAL, ["--wall-sheet"], ["M1", "M2"]),
        (SEASONAL, ["--period", "M2"], ["M2"]),
        (HOURLY, ["--wall-sheet"], [f"2027-06-0{day}" for day in range(1, 8)]),
        (HOURLY, ["--wall-sheet", "--week", "2"], ["2027-06-08", "2027-06-09"]),
    ],
)
def test_the_flags_choose_the_sheet(report, tmp_path, made, flags, rows):
    assert report(made, "wall.html", *flags).status == 0
    assert first_cells(tmp_path / "wall.html") == [*rows, "Total"]


@pytest.mark.parametrize(
    ("made", "flags", "said"),
    [
        (HOURLY, ["--week", "3"], "--week: the schedule has only 2 week(s)"),
        (SEASONAL, ["--week", "1", "--period", "M1"], "not both"),
        (SEASONAL, ["--period", "June"], '"June" is not known'),
    ],
)
def test_a_sheet_that_does_not_exist_is_refused_and_nothing_is_written(report, tmp_path, made, flags, said):
    outcome = report(made, "wall.html", *flags)
    assert (outcome.status, (tmp_path / "wall.html").exists()) == (2, False)
    assert said in outcome.err


def test_the_workbook_is_one_sheet_that_prints_on_one_page_and_holds_no_formula(report, tmp_path):
    assert report(SEASONAL, "wall.xlsx", "--wall-sheet", "--lang", "ru").status == 0
    (sheet,) = openpyxl.load_workbook(tmp_path / "wall.xlsx").worksheets
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.page_setup.fitToHeight in (None, 1)
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=P")} == {"s"}
    assert any(cell.value == pytest.approx(90 * 86_400) for cell in cells)

import io
import zipfile
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from planner.documents.workbook import workbook
from planner.station.examples import example_station
from planner.station.tables.season import read_season
from planner.station.tables.series import read_series
from planner.studies.report.document import report_document
from planner.studies.report.findings import gather
from planner.tables import TableSource
from planner.text.language import LANGUAGES, speaking
from planner.text.messages import _
from tests.stations import parabola_pump, season, station
from tests.storages import ZONES, day, scheduled, with_storage


def station_workbook(found):
    return workbook(report_document(found))


def opened(found):
    return openpyxl.load_workbook(io.BytesIO(station_workbook(found)))


def column(sheet, header):
    """The cells under the first such header, down to a blank one."""
    top = next(cell for row in sheet.iter_rows() for cell in row if cell.value == header and cell.font.bold)
    cells = [row[0].value for row in sheet.iter_rows(top.row + 1, None, top.column, top.column)]
    return cells[: [*cells, None].index(None)]


def with_schedule(case):
    made, found = scheduled(case)
    return gather(made, lambda: found)


def test_results_are_numbers_under_headers_with_units():
    """One unit lifts 1 m³/s by 30 m at 80 %: 367.875 kW."""
    book = opened(
        gather(station(season=season((10, 1, 30), (5, 2, 30)), tariff={"price": 2, "currency": "UZS"}))
    )
    assert book.sheetnames == ["Result", "Inputs", "Season", "Heads", "Plan", "Warnings"]
    assert column(book["Heads"], "Q·H·t") == [300, 300, 600]
    assert column(book["Plan"], "Delivered, m³") == pytest.approx([864_000, 864_000, 1_728_000])
    assert column(book["Plan"], "Cost, UZS") == pytest.approx([176_580, 176_580, 353_160])
    assert ("Rated head, m", 30) in [row[1:3] for row in book["Inputs"].values]


def test_charts_are_excels_own_and_leave_out_the_totals():
    book = opened(gather(example_station()))
    energy = book["Plan"]._charts[1].series[0]
    cells = book["Plan"][energy.val.numRef.f.partition("!")[2]]
    assert [cell.value for (cell,) in cells] == column(book["Plan"], "Energy, kWh")[:-1]
    assert len(book["Heads"]._charts) == 3


def test_schedule_has_a_row_of_numbers_for_each_step():
    found = with_schedule("speeds")
    book = opened(found)
    steps = book["Steps"]
    assert column(steps, "Time")[:2] == [datetime(2027, 6, 1, 0), datetime(2027, 6, 1, 1)]
    assert column(steps, "Units of P") == found.schedule.rota.sum(axis=1).tolist()
    assert sum(column(steps, "Energy, kWh")) == pytest.approx(found.schedule.energy_kwh)
    assert sum(column(steps, "Cost of energy, UZS")) == pytest.approx(found.schedule.cost)
    assert len(book["Schedule"]._charts) == 3


def test_a_schedule_without_dates_shows_none():
    rules = day(start=datetime(2027, 1, 1))
    rules["series"]["dated"] = False
    book = opened(gather(with_storage(schedule=rules)))
    assert column(book["Steps"], "Hours from the start") == list(range(24))
    assert not any(isinstance(cell, datetime) for sheet in book for row in sheet.values for cell in row)


def test_a_station_with_no_feasible_schedule_gets_a_workbook_that_says_so():
    book = opened(gather(with_storage(schedule=day(demand=9))))
    assert "Steps" not in book.sheetnames
    assert "There is no hourly schedule." in book["Warnings"]["A2"].value


@pytest.mark.parametrize("language", LANGUAGES)
def test_our_reader_finds_the_season_unaided_and_reads_the_series(language):
    pool = example_station("pool")
    with speaking(language):
        source = TableSource("book.xlsx", station_workbook(gather(pool, lambda: scheduled("area")[1])))
        sheet = _("Series")
    read = read_season(source)[0]
    assert read == pool.season
    assert not read.remarks.messages
    assert read_series(replace(source, sheet=sheet))[0] == pool.schedule.series


@pytest.mark.parametrize(
    "text", ["=1+1", "{=A1}", "+7", "http://a.b/c", "0042", "<r><t>&</r>", "<r>", "x!A1"]
)
def test_a_users_text_is_never_a_formula_a_link_or_markup(text):
    periods = [season((30, 1, 22))["periods"][0] | {"name": text}]
    made = with_storage(
        parabola_pump(text, count=3),
        name=text,
        notes=text,
        season={"periods": periods},
        tariff=ZONES | {"currency": text},
        scenarios=[{"name": text}],
    )
    content = station_workbook(gather(made))
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book["Result"]["A1"].value == book["Season"]["A2"].value == book["Scenarios"]["A3"].value == text
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        charts = "".join(parts.read(name).decode() for name in parts.namelist() if "charts/chart" in name)
    assert {formula.partition("!")[0] for formula in charts.split("<c:f>")[1:]} <= set(book.sheetnames)

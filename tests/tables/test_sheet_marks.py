"""A spreadsheet's errors, its uncalculated formulas, and its hidden rows."""

import io

import pytest

from planner.station.tables.season import read_season
from planner.tables import read_log
from tests.tables.sheets import SAMPLES, codes, refusal, season, text

ROWS = [["period", "flow_m3s", "geometric_head_m"], ["May", 1, 10], ["June", 2, 11], ["July", 3, 12]]


def by_openpyxl(change):
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


def by_xlsxwriter(result):
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B3", "=B2*2", None, result)
    return file.getvalue()


def by_xlwt(error):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Season", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    sheet.row(2).set_cell_error(1, "#REF!") if error else setattr(sheet.row(2), "hidden", True)
    book.save(file := io.BytesIO())
    return file.getvalue()


def by_odfpy(error):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book, table = OpenDocumentSpreadsheet(), Table(name="Season")
    for number, cells in enumerate(ROWS):
        table.addElement(row := TableRow(**({"visibility": "collapse"} if number == 2 and not error else {})))
        for cell in cells:
            if error and cell == 2:
                row.addElement(TableCell(formula="of:=[.B2]*2"))
            else:
                row.addElement(own := TableCell(valuetype="string"))
                own.addElement(P(text=str(cell)))
    book.spreadsheet.addElement(table)
    book.write(file := io.BytesIO())
    return file.getvalue()


def whole_row(book):
    for cell in book.active[3]:
        cell.value = "#REF!"


@pytest.mark.parametrize(
    ("make", "code", "cells"),
    [
        (lambda: by_openpyxl(whole_row), "table.error", "A3, B3, C3"),
        (lambda: by_openpyxl(lambda book: book.active.cell(3, 2, "=B2*2")), "table.formula", "B3"),
        (lambda: by_xlsxwriter(0), "table.formula", "B3"),
        (lambda: by_xlsxwriter("#DIV/0!"), "table.error", "B3"),
        (lambda: by_xlwt(error=True), "table.error", "B3"),
        (lambda: by_odfpy(error=True), "table.formula", "B3"),
        (
            lambda: "period;flow_m3s;geometric_head_m\nMay;1;10\n#ССЫЛКА!;#ССЫЛКА!;#ССЫЛКА!\n",
            "table.error",
            "A3, B3, C3",
        ),
    ],
)
def test_an_error_is_no_blank(make, code, cells):
    (fault,) = refusal(read_season, make()).faults
    assert (fault.code, f" {cells}." in fault.text) == (code, True)


def test_a_formula_with_its_result_is_a_number():
    assert season(by_xlsxwriter(2)).periods[1].flow_m3s == 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: by_openpyxl(lambda book: setattr(book.active.row_dimensions[3], "hidden", True)),
        lambda: by_xlwt(error=False),
        lambda: by_odfpy(error=False),
    ],
)
def test_a_hidden_row_is_read_with_a_warning(make):
    (warning,) = (found := season(make())).remarks.messages
    assert (len(found.periods), "like the others: 3." in warning.text) == (3, True)


def test_a_stray_cell_on_another_sheet_spoils_only_that_sheet():
    def stray(book):
        notes = book.create_sheet("Notes", 0)
        notes["A1"], notes["XFD900000"] = "x", "y"

    found = season(by_openpyxl(stray))
    assert (len(found.periods), codes(found.remarks.messages)) == (3, ["table.unread"])


def test_a_password_is_not_called_damage():
    assert codes(refusal(read_season, (SAMPLES.parent / "files" / "password.xlsx").read_bytes()).faults) == [
        "table.password"
    ]


def test_in_a_log_no_value_is_a_gap_that_is_told_and_a_broken_formula_is_an_error():
    log = "time,power_kw\n2027-06-01 00:00,50\n2027-06-01 01:00,{}\n2027-06-01 02:00,51\n"
    assert codes(read_log(text(log.format("#N/A")))[1].warnings) == ["table.gaps"]
    assert codes(refusal(read_log, log.format("#REF!")).faults) == ["table.error"]

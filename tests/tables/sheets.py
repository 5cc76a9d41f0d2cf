"""Tables for the tests, in each format."""

import io
from datetime import date
from pathlib import Path

import pytest

from planner.station.tables.season import read_season
from planner.tables import TableError, TableSource

SAMPLES = Path(__file__).parent.parent / "samples" / "tables"
CLEAN = "period,days,flow_m3s,upper_level_m,lower_level_m\n"


def text(content, **choices):
    return TableSource("t.csv", content, **choices)


def season(content, year=None, **choices):
    return read_season(text(content, **choices), year)[0]


def refusal(read, content, **choices):
    with pytest.raises(TableError) as caught:
        read(text(content, **choices))
    return caught.value


def codes(messages):
    return [message.code for message in messages]


def xlsx(sheets, merges=(), hidden=()):
    import xlsxwriter

    file = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd.mm.yyyy hh:mm", "strings_to_formulas": False}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.hide() if name in hidden else sheet.activate()
    return file.getvalue()


def xls(sheets):
    import xlwt

    book, file = xlwt.Workbook(), io.BytesIO()
    dated = xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, *([dated] if isinstance(cell, date) else []))
    book.save(file)
    return file.getvalue()


def ods(sheets):
    import pandas as pd

    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="odf") as book:
        for name, rows in sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                book, sheet_name=name, header=False, index=False
            )
    return file.getvalue()

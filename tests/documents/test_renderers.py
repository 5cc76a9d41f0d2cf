"""One document with every kind of block, drawn by each renderer."""

import csv
import io
import math
from typing import get_args

import openpyxl
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from planner.documents import (
    Alternatives,
    Attachment,
    Block,
    Bullets,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Remark,
    Section,
    Table,
    Verbatim,
    Warnings,
    worked,
)
from planner.documents.blocks import every_block
from planner.documents.chart_style import alt
from planner.documents.html import html_note
from planner.documents.terminal import terminal_text
from planner.documents.workbook import workbook
from planner.text.messages import assumed, label, msg, urgent
from tests.notes import HOSTILE, Note
from tests.pages import words

RANKED = [urgent("", "w-act"), msg("", "w-check"), assumed("", "w-assumed")]
ON_EVERY_MEDIUM = (
    "answer figure paragraph message remark bullet verbatim step "
    "header cell total section first chapter notes"
)


def sample(text=""):
    """Each text is its own name, after `text`."""
    table = Table(
        Column(f"{text}header", [f"{text}cell", "other"], total=f"{text}total"),
        Column("Water", [1500.25, math.nan], ",.1f", 1500.25),
    )

    def draw():
        return alt.Chart(pd.DataFrame({"name": [f"{text}drawn"]})).mark_text().encode(text="name:N")

    step = worked(label("{text}step", text=text), "H = a + b", {"a": 1, "b": 2.5}, 3.5, "m")
    blocks = [
        f"{text}paragraph",
        label("{text}message", text=text),
        Chart(draw, f"{text}caption"),
        Chart(draw, editable=[Plot(table, "column", f"{text}header", ["Water"])]),
        Section(f"{text}section", [Remark(f"{text}remark"), Bullets([f"{text}bullet"]), step, table]),
        Detail(f"{text}detail", [f"{text}folded"]),
        Alternatives("Pump", [Section("A", [f"{text}first"]), Section("B", [f"{text}second"])]),
        Attachment("Long", lambda: Table(Column("Hour", range(3), "d")), "long.csv", "Every hour"),
        Document(f"{text}chapter", blocks=[Verbatim(f"{text}verbatim"), Warnings(RANKED[1:2])]),
        Section("unfilled", [Remark(""), Warnings([]), Table(Column("None", []))]),
    ]
    figures = [Figure(f"{text}figure", 1500, base=2000), Figure("unknown", math.nan)]
    return Document("Title", f"{text}answer", figures, blocks, RANKED[::-1], notes=f"{text}notes")


def _script(document):
    from planner.ui.document import show_document

    show_document(document)


def on_a_page(document):
    page = AppTest.from_function(_script, args=(document,), default_timeout=60).run()
    assert not page.exception
    return page


def page_text(document):
    page = on_a_page(document)
    parts = (page.markdown, page.caption, page.subheader, page.code, page.error, page.warning)
    titles = [element.label for element in (*page.metric, *page.expander)]
    tables = [table.value.to_csv() for table in page.dataframe]
    return " ".join([*map(words, parts), *titles, *tables])


def opened(document):
    return openpyxl.load_workbook(io.BytesIO(workbook(document)))


def workbook_text(document):
    book = opened(document)
    return " ".join(
        [*book.sheetnames, *(str(cell) for sheet in book for row in sheet.values for cell in row)]
    )


def note_text(document):
    return Note(html_note(document)).text


def test_the_sample_holds_every_kind_of_block():
    assert {type(block) for block in every_block([sample()])} >= set(get_args(Block))


@pytest.mark.parametrize(
    ("drawn", "further", "absent"),
    [
        (terminal_text, "second", "folded caption"),
        (page_text, "detail folded caption w-act w-check w-assumed", "second"),
        (note_text, "detail folded caption second drawn w-act w-check w-assumed", ""),
        (workbook_text, "detail folded caption second Long w-act w-check w-assumed", ""),
    ],
)
def test_each_renderer_draws_every_block_that_its_medium_has(drawn, further, absent):
    text = drawn(sample())
    assert [word for word in f"{ON_EVERY_MEDIUM} {further} 1 + 2.5".split() if word not in text] == []
    assert [word for word in f"{absent} unfilled unknown".split() if word in text] == []


@pytest.mark.parametrize("drawn", [note_text, workbook_text])
def test_a_warning_to_act_on_stands_under_the_answer_and_assumptions_last(drawn):
    text = drawn(sample())
    places = [
        text.index(word) for word in ("answer", "w-act", "paragraph", "w-check", "w-assumed", "section")
    ]
    assert places == sorted(places)


def test_a_page_shows_only_what_must_be_acted_on_in_red():
    assert words(on_a_page(sample()).error) == "w-act"


def test_the_terminal_gets_each_warning_once_by_rank():
    assert sample().all_warnings() == RANKED


def test_of_alternatives_too_many_to_print_a_page_offers_all_and_paper_has_the_usual_one():
    months = [Section("July", [f"text{number}"]) for number in range(3)]
    document = Document("Title", blocks=[Alternatives("Period", months, usual=1)])
    for drawn in (terminal_text, page_text, note_text, workbook_text):
        assert [f"text{number}" in drawn(document) for number in range(3)] == [False, True, False]
    assert words(on_a_page(document).selectbox[0].set_value(2).run().markdown) == "text2"


def test_millions_are_rounded_on_a_page_and_whole_in_the_files():
    table = Table(Column.of_amounts("Cost", [4_385_595_393, math.nan]), Column("Hours", [12_405, 3], ",.0f"))
    document = Document("Title", figures=[Figure("Cost", 4_385_595_393)], blocks=[table])
    page = on_a_page(document)
    assert page.metric[0].value == "4.39 billion"
    assert page.dataframe[0].value.to_numpy().tolist() == [["4,386,000,000", "12,405"], ["", "3"]]
    assert workbook_text(document).count("4385595393") == 2
    assert "4,385,595,393" in note_text(document)


def test_a_page_shows_the_chosen_alternative():
    page = on_a_page(sample())
    shown = words(page.button_group[0].set_value(1).run().markdown)
    assert ("first" in shown, "second" in shown) == (False, True)


def test_a_workbook_holds_numbers_and_plots_them_without_the_total():
    sheet = opened(sample())["Title"]
    assert ("figure", 1500, "Base case", 2000) in [row[:4] for row in sheet.values]
    plotted = sheet._charts[0].series[0].val.numRef.f.partition("!")[2]
    assert [cell.value for (cell,) in sheet[plotted]] == [1500.25, None]
    assert len(sheet._images) == 1


def test_chapters_of_any_title_get_sheets_that_excel_takes():
    titles = ["Pipe: [a/b]?", "x" * 40, "X" * 41, "'Quoted'", "Sarf o'zgarishi", "", "x" * 30 + "'s"]
    book = opened(Document("Book", "Answer", blocks=[Document(title, "Answer") for title in titles]))
    assert len(book.sheetnames) == 1 + len(titles)
    assert "Sarf o'zgarishi" in book.sheetnames
    assert book.worksheets[2]["A1"].value == titles[1]


def test_a_column_whose_header_repeats_is_kept_by_every_renderer():
    table = Table(Column("P", [111], "d"), Column("P", [222], "d"))
    for drawn in (terminal_text, page_text, note_text, workbook_text):
        assert {"111", "222"} <= set(drawn(Document("Title", blocks=[table])).replace(",", " ").split())
    assert table.csv().decode("utf-8-sig").split() == ["P,P", "111,222"]


def test_a_users_text_stays_text_in_a_note():
    note = Note(html_note(sample(HOSTILE)))
    assert not note.tags & {"script", "img"}
    assert [word for word in ON_EVERY_MEDIUM.split() if HOSTILE + word not in note.text] == []


def test_a_users_text_is_no_formula_in_a_workbook_or_a_csv_file():
    cells = [cell for sheet in opened(sample("=1+")) for row in sheet.iter_rows() for cell in row]
    assert "=1+paragraph" in [cell.value for cell in cells]
    assert not [cell for cell in cells if cell.data_type == "f"]
    text = Table(Column("=A1", ["@x", "July"]), Column("Q", [-2.5, None], "g")).csv().decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text))) == [["'=A1", "Q"], ["'@x", "-2.5"], ["July", ""]]


def test_a_users_text_cannot_steer_the_terminal():
    assert "\x1b" not in terminal_text(sample("\x1b[2J"))


def test_a_printed_workbook_breaks_its_pages_between_charts():
    table = Table(Column("X", [1, 2], "d"))
    charts = [Chart(None, editable=[Plot(table, "line", "X", ["X"])]) for _copy in range(9)]
    sheet = opened(Document("Title", blocks=[table, *charts]))["Title"]
    breaks = {each.id for each in sheet.row_breaks.brk}
    assert breaks and breaks < {chart.anchor._from.row for chart in sheet._charts}

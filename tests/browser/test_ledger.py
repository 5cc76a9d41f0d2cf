import re

from playwright.sync_api import expect

from tests.browser.driving import download, enter, labelled, press, reload, shows, type_in_cell

SHEET = "Месяц\tОбъём, тыс. м3\tЭлектроэнергия, тыс. кВт·ч\nмарт\t4300\t180\nапрель\t7300\t31\n"


def test_a_pasted_slip_is_questioned_corrected_and_kept(visit, tmp_path):
    page = visit("ledger")
    press(page, "Keep a ledger for a copy of this example")
    page.get_by_text("Paste or upload a table").click()
    enter(page.get_by_role("textbox", name="Paste the cells"), SHEET)
    press(page, "Add to the ledger")
    shows(page, "which no station has")

    type_in_cell(page, 2, 1, "310000")
    shows(page, "Energy: 490,000 kWh")
    expect(page.get_by_text("which no station has")).to_have_count(0)

    enter(labelled(page, "Energy, kWh"), "810000")
    reload(page)
    expect(labelled(page, "Period")).to_have_value(re.compile(r"01\.05\.\d+–31\.05"))
    press(page, "Add the entry")
    shows(page, "Energy: 1.30 million kWh")
    page.get_by_text("Plan the rest of the season").click()
    shows(page, "This plan starts on 01.06.")
    assert "810,000" in download(page, "Report (to print)", tmp_path).read_text("utf-8")

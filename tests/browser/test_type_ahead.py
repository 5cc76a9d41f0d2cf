import re

from tests.browser.driving import choose_cell, until


def test_rows_typed_past_the_last_are_added(mine, new_tab):
    page = mine.open(new_tab())
    choose_cell(page, 2, 6)
    page.keyboard.type("0.4\n0.3\n0.2\n")
    # With no days or levels, the new rows are kept as typed.
    flows = ["0.4", "0.3", "0.2"]
    until(
        page,
        lambda: re.findall(r"flow_m3s = (.+)", mine.file.read_text("utf-8").split("[[pumps")[0])[6:],
        flows,
    )

"""A cascade is built from stations, kept, planned and taken away."""

from playwright.sync_api import expect

from planner.station.cascade_file import cascade_text, load_cascade
from tests.browser.driving import arrives_at, download, enter, field, press, reload, settled, shows
from tests.cascades import cascade, lift


def test_a_cascade_is_opened_extended_kept_and_planned(visit, tmp_path):
    made = cascade(lift("Low", [1], offtake=False), name="Mine")
    (tmp_path / "mine.toml").write_text(cascade_text(made), "utf-8")
    page = visit("cascade_edit")
    page.get_by_text("Open a cascade file").click()
    page.locator("input[type=file]").set_input_files(tmp_path / "mine.toml")
    expect(field(page, "lifts[1].name")).to_have_value("Low")
    page.get_by_role("combobox", name="Add a lift").click()
    page.get_by_role("option", name="Low", exact=True).click()
    expect(field(page, "lifts[2].name")).to_have_value("Low (2)")
    settled(page)
    page.get_by_text("Its offtake", exact=True).last.click()
    press(page, "Start from the station's periods")
    enter(field(page, "lifts[1].name"), "River")
    reload(page)
    kept = load_cascade(download(page, "Save the cascade file", tmp_path))
    assert [(own.name, own.draws_from) for own in kept.lifts] == [("River", None), ("Low (2)", "River")]
    assert kept.lifts[1].offtake.periods[0].flow_m3s == 1

    page.get_by_role("link", name="Cascade: what if").click()
    arrives_at(page, "Cascade: what if")
    enter(page.get_by_role("textbox", name="Change in demand, %"), "300")
    # Three units give 3 of the 4 m³/s, for four days.
    shows(page, "The cascade falls 346,000 m³ short.")
    press(page, "Save as a scenario")
    settled(page)
    page.get_by_role("link", name="Cascade reports").click()
    arrives_at(page, "Cascade reports")
    assert "Scenario 1" in download(page, "Calculation note (HTML)", tmp_path).read_text("utf-8")

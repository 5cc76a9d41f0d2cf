"""From a pasted table to one of its stations' plan."""

from playwright.sync_api import expect

from tests.browser.driving import arrives_at, enter, field, press, reload, settled, shows

TABLE = (
    "Станция\tВысота подъёма, м\tОбъём, тыс. м³\tЭлектроэнергия, тыс. кВт·ч\tМарка насоса\tАгрегатов\n"
    "Малая\t50\t900\t209,6\t\t\nБольшая\t60\t10000\t3600\tД1600-90\t3\nОшибка\t50\t1000\t100\t\t\nИтого\t\t11900\t3909,6\n"
)


def test_a_district_is_ranked_outlasts_a_reload_and_a_sorted_row_opens_as_a_station(visit):
    page = visit("district")
    shows(page, "all its stations are made up")
    page.get_by_text("Your district's stations").click()
    enter(page.get_by_role("textbox", name="Paste the cells"), TABLE)
    page.get_by_text("Attainable level, prices and budget").click()
    enter(field(page, "price"), "1000")
    reload(page)
    shows(page, "The most is wasted at Большая")
    shows(page, "Cost of the waste")
    shows(page, "needs an efficiency of 136 %")
    settled(page)

    grid = page.get_by_test_id("stDataFrame").first
    grid.scroll_into_view_if_needed()
    # As text, "1,384,833" would sort before "41,195".
    grid.click(position={"x": 200, "y": 18})
    expect(grid.locator("[data-testid=glide-cell-2-0]")).to_have_text("Малая")
    grid.click(position={"x": 16, "y": 52})
    press(page, "Open Малая as a station")
    arrives_at(page, "Season plan")
    shows(page, "Assumed: an even flow over 6 months")

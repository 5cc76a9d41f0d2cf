from tests.pages import field, open_page
from tests.pipes import piped_station


def test_a_typed_price_gives_a_diameter_that_one_click_takes():
    page = open_page("diameter", piped_station())
    field(page, "economics.pipe_price_per_m").set_value("20").run()
    size = page.metric[0].value.replace("\\", "").replace(",", "")
    page.button("diameter:use").click().run()
    assert page.session_state["draft"]["pipeline"]["main"][0]["diameter_m"] == int(size) / 1000 != 0.8

from tests.browser.driving import go, press, shows


def test_the_sample_log_is_replayed_on_the_audits_page(visit):
    page = visit()
    go(page, "Audit")
    press(page, "Try it with a sample")
    page.get_by_text("Replay: metered and modelled").click()
    shows(page, "The meters show 136,000 kWh")
    page.get_by_text("Wear of the units").click()
    shows(page, "Overhaul unit Large 2 first")

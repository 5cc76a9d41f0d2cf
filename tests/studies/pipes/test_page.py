from tests.pages import field, open_page, words
from tests.pipes import piped_station


def test_a_faulty_input_takes_the_answer_away_and_can_be_mended():
    page = open_page("pipes", piped_station())
    field(page, "pipeline.main[1].diameter_m").set_value("80000").run()
    assert ("the pipes lose" in words(page.markdown), bool(page.error)) == (False, True)
    field(page, "pipeline.main[1].diameter_m").set_value("900").run()
    assert "the pipes lose" in words(page.markdown)

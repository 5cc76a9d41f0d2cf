from tests.pages import number_field, open_page, words
from tests.pipes import piped_station


def test_a_faulty_input_takes_the_answer_away_and_can_be_mended():
    page = open_page("pipes", piped_station())
    number_field(page, "pipeline.main[1].diameter_m").set_value(800).run()
    assert ("the pipes lose" in words(page.markdown), bool(page.error)) == (False, True)
    number_field(page, "pipeline.main[1].diameter_m").set_value(0.9).run()
    assert "the pipes lose" in words(page.markdown)

"""What is switched off comes back, to its own pump."""

from planner import load_station
from planner.ui.aside import PartsAside
from tests.pages import TWO_PUMP_TYPES, field, open_app
from tests.ui.test_slips import press


def test_a_part_follows_its_pump_through_a_removal_an_undo_and_a_new_name():
    first, second = {"name": "A", "count": 1}, {"name": "B", "count": 2}
    both, aside = (
        {"pumps": [first, second]},
        PartsAside({("pumps", 0, "curve"): "a", ("pumps", 1, "curve"): "b"}),
    )
    aside.follow(both, {"pumps": [second]})
    assert aside.parts == {("pumps", 0, "curve"): "b"}
    aside.follow({"pumps": [second]}, both)
    aside.follow(both, {"pumps": [second | {"name": "C"}, first]})
    assert aside.parts[("pumps", 1, "curve")] == "a"
    assert aside.parts.get(("pumps", 0, "curve")) != "a"


def test_a_curve_and_a_storage_come_back_after_the_pump_above_is_removed_and_after_a_reload():
    station, page = load_station(TWO_PUMP_TYPES), open_app("station")
    page.file_uploader[0].set_value([("mine.toml", TWO_PUMP_TYPES.read_bytes(), "text/plain")]).run()
    field(page, "pumps[2].source", "radio").set_value("rated")
    field(page, "storage", "toggle").set_value(False).run()
    field(page, "pumps[1].remove", "button").click().run()
    press(page, "Undo")
    field(page, "pumps[1].remove", "button").click().run()
    assert any("bring them back" in each.value for each in page.info)
    page = open_app("station")
    field(page, "pumps[1].source", "radio").set_value("curve")
    field(page, "storage", "toggle").set_value(True).run()
    draft = page.session_state["draft"]
    assert (draft["pumps"][0]["curve"], draft["storage"]["max_m3"]) == (station.pumps[1].curve, 45000)

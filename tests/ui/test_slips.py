"""The buttons under a refusal of a figure that is out of scale."""

import pytest

from tests.pages import field, open_app, words
from tests.ui.test_table_input import control

TABLE = "period,days,flow_m3s,geometric_head_m\nJune,30,{},19\nJuly,31,{},19\n"


def press(page, title):
    next(button for button in page.button if button.label == title).click().run()
    assert not page.exception, page.exception


def flows(page):
    return [period.flow_m3s for period in page.session_state["draft"]["season"].periods]


def wizard(demand=(1, 1.5), flow="0.55", price="1000"):
    page = open_app("quick_start")
    page.text_area[0].set_value(TABLE.format(*demand)).run()
    field(page, "rated.flow_unit", "selectbox").set_value("m3/s").run()
    usual = {"rated.head_m": "22", "rated.efficiency": "85", "count": "3", "losses_m": "1.5"}
    for key, text in (usual | {"rated.flow": flow, "tariff.price": price}).items():
        field(page, key).set_value(text)
    page.radio[0].set_value(False).run()
    return page


@pytest.mark.parametrize("view", ["station", "plan"])
def test_a_button_mends_the_column_in_one_step_that_undo_takes_back(view):
    page = wizard(demand=(3600, 5400))
    page.session_state["view"] = view
    press(page.run(), "They are m³/h")
    assert (flows(page), words(page.error)) == ([1, 1.5], "")
    press(page, "Undo")
    assert flows(page) == [3600, 5400]
    press(page, "The figures are true as they stand")
    assert page.session_state["draft"]["plan"] == {"allow_unusual": True}
    assert "allow_unusual" not in words(page.error)


def test_the_wizard_keeps_a_mended_table_through_later_changes_and_takes_it_back():
    page = wizard(demand=(3600, 5400))
    press(page, "They are m³/h")
    field(page, "losses_m").set_value("2").run()
    assert (flows(page), words(page.error)) == ([1, 1.5], "")
    press(page, "Undo the correction")
    assert flows(page) == [3600, 5400]


def test_a_table_that_is_pasted_anew_is_not_mended():
    page = wizard(demand=(3600, 5400))
    press(page, "They are m³/h")
    page.text_area[0].set_value(TABLE.format(0.9, 1.4)).run()
    assert flows(page) == [0.9, 1.4]


def test_the_wizard_mends_its_own_nameplate_so_that_k_follows():
    page = wizard(flow="1800")
    press(page, "It is 0.5 m³/s")
    field(page, "losses_m").set_value("2").run()
    (pump,) = page.session_state["draft"]["pumps"]
    assert (pump["rated"]["flow_m3s"], pump["branch_k"]) == (0.5, 2 / 0.5**2)
    assert field(page, "rated.flow").value == "1800"


def test_the_wizard_mends_a_price_or_lets_it_stand():
    page = wizard(price="900000")
    press(page, "It is 900 UZS per kWh")
    assert (field(page, "tariff.price").value, words(page.error)) == ("900", "")
    press(page, "Undo the correction")
    press(page, "The figures are true as they stand")
    assert not page.error
    assert "per MWh?" in words(page.warning)
    (switch,) = (each for each in (*page.checkbox, *page.toggle) if each.label == "Allow unusual figures")
    switch.set_value(False).run()
    assert "per MWh?" in words(page.error)


def test_a_pump_in_one_unit_and_a_table_in_another_are_asked_about_apart():
    page = wizard(demand=(520, 860), flow="1100")
    [button for button in page.button if button.label == "They are L/s"][-1].click().run()
    press(page, "It is 0.3056 m³/s")
    assert flows(page) == pytest.approx([0.52, 0.86])
    assert page.session_state["draft"]["pumps"][0]["rated"]["flow_m3s"] == pytest.approx(1100 / 3600)


UNITLESS = (
    "Month\tFlow\tUpper level\tLower level\nMay\t{}\t119\t100\nJune\t{}\t119\t100\nJuly\t{}\t119\t100\n"
)


def unitless_wizard(**figures):
    page = wizard(**figures)
    page.text_area[0].set_value(UNITLESS.format(520, 860, 1400)).run()
    return page


def assumed_units(page):
    remarks = page.session_state["draft"]["season"].remarks.messages
    return {dict(each.values)["field"] for each in remarks if each.code == "table.unit_assumed"}


@pytest.mark.parametrize("view", ["quick_start", "cavitation"])
def test_a_correction_sets_the_unit_shown_and_answers_only_its_own_columns_warning(view):
    page = unitless_wizard()
    assert assumed_units(page) == {"flow_m3s", "upper_level_m", "lower_level_m"}
    page.session_state["view"] = view
    press(page.run(), "They are L/s")
    assert (flows(page), page.session_state["draft"]["display"]["demand"]) == ([0.52, 0.86, 1.4], "L/s")
    assert assumed_units(page) == {"upper_level_m", "lower_level_m"}
    assert '"Flow"' not in words(page.warning)


def test_a_correction_outlasts_an_edited_cell_and_a_new_row():
    page = unitless_wizard()
    press(page, "They are L/s")
    page.text_area[0].set_value(UNITLESS.format(520, 900, 1400) + "August\t700\t119\t100\n").run()
    assert (flows(page), words(page.error)) == ([0.52, 0.9, 1.4, 0.7], "")


def test_a_correction_of_one_cell_is_not_made_to_another():
    page = wizard()
    page.text_area[0].set_value(UNITLESS.format(0.5, 860, 1.4)).run()
    press(page, "It is 0.86 m³/s")
    page.text_area[0].set_value(UNITLESS.format(0.6, 860, 1.4)).run()
    assert flows(page) == [0.6, 0.86, 1.4]


def test_after_a_reload_each_correction_is_undone_in_turn():
    page = wizard(demand=(3600, 5400), price="900000")
    press(page, "They are m³/h")
    press(page, "It is 900 UZS per kWh")
    page = open_app("quick_start")
    press(page, "Undo the correction")
    assert (field(page, "tariff.price").value, flows(page)) == ("900000", [1, 1.5])
    press(page, "Undo the correction")
    assert flows(page) == [3600, 5400]


def test_every_page_that_refuses_a_slip_offers_its_correction():
    page = wizard(demand=(3600, 5400))
    page.session_state["design:illustrative"] = True
    for view in ("selection", "pipes", "diameter", "cavitation", "what_if", "risks", "reports"):
        page.session_state["view"] = view
        assert "They are m³/h" in [button.label for button in page.run().button], view


def test_the_wizard_shows_a_name_given_in_the_editor():
    page = wizard()
    field(page, "name").set_value("Qarshi 8").run()
    page.session_state["view"] = "station"
    field(page.run(), "name").set_value("Qarshi 9").run()
    page.session_state["view"] = "quick_start"
    assert field(page.run(), "name").value == "Qarshi 9"
    field(page, "name").set_value("Qarshi 8").run()
    assert page.session_state["draft"]["name"] == "Qarshi 8"


def test_a_unit_chosen_by_hand_overrules_a_correction_for_good():
    page = unitless_wizard()
    assert "allow_unusual" not in words(page.error)
    assert "in a file" not in words(page.error)
    press(page, "They are L/s")
    assert control(page, "flow_m3s:unit").value == "L/s"
    assert words(page.warning).count('no unit for "Upper level"') == 1
    control(page, "flow_m3s:unit").set_value("m³/h").run()
    page.text_area[0].set_value(UNITLESS.format(520, 860, 1800)).run()
    assert flows(page)[2] == 0.5
    control(page, "flow_m3s:unit").set_value("m³/s").run()
    assert flows(page) == [520, 860, 1800]


def test_the_editor_turns_to_the_corrected_unit_from_any_other():
    page = wizard()
    page.session_state["view"] = "station"
    field(page.run(), "display.demand", "selectbox").set_value("m3/h").run()
    page.text_area[0].set_value(UNITLESS.format(520, 860, 1400)).run()
    press(page, "They are L/s")
    assert (flows(page), page.session_state["draft"]["display"]["demand"]) == ([0.52, 0.86, 1.4], "L/s")


@pytest.mark.parametrize("power", [("\tPower", "\t150", "\t170", "\t190"), ("",) * 4])
def test_a_pump_test_asks_for_the_unit_of_flows_that_are_out_of_scale(power):
    readings = "Flow\tHead{}\n900\t37{}\n1440\t32{}\n1800\t26{}\n".format(*power)
    page = open_app("pump_test")
    page.text_area[0].set_value(readings).run()
    assert "1,800 m³/s is out of scale" in words(page.error)
    press(page, "They are m³/h")
    page.text_area[0].set_value(readings.replace("37", "38")).run()
    assert control(page, "flow_m3s:unit").value == "m³/h"
    assert "out of scale" not in words(page.error)
    assert words(page.warning).count('no unit for "Head"') == 1

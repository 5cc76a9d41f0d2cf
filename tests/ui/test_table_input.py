from streamlit.testing.v1 import AppTest

from tests.pages import words
from tests.tables.sheets import SAMPLES, xlsx

PRINTED = (SAMPLES / "as-printed.csv").read_text(encoding="utf-8")


def script():
    import streamlit as st

    from planner.station.tables.season import read_season
    from planner.tables import SEASON
    from planner.ui.table_input import table_input

    if not st.session_state.get("away"):
        st.session_state["read"] = table_input("t", read_season, SEASON)


def opened(pasted=None):
    page = AppTest.from_function(script, default_timeout=60).run()
    return page.text_area[0].set_value(pasted).run() if pasted else page


def upload(page, name, content):
    return page.file_uploader[0].set_value((name, content, "application/octet-stream")).run()


def control(page, name):
    return next(box for box in page.selectbox if box.key.rpartition(":")[0].endswith(f":controls:{name}"))


def test_one_click_accepts_a_correction_and_another_undoes_it():
    page = opened(PRINTED)
    assert page.session_state["read"] is None
    assert "380.94 in place of 388.94" in words(page.error)
    assert "2089.56" in words(page.warning)
    page.button("t:accept:0").click().run()
    assert (page.session_state["read"].periods[4].lower_level_m, len(page.error)) == (380.94, 0)
    assert page.button("t:undo").click().run().session_state["read"] is None


def test_columns_and_units_can_be_chosen_after_reading_failed():
    page = opened("Monat\tMenge\tHub\nMay\t1600\t10,5\nJune\t2800\t11\n")
    assert "no column was found" in words(page.error)
    control(page, "flow_m3s").set_value("#2").run()
    control(page, "geometric_head_m").set_value("#3").run()
    assert "m³/s is assumed" in words(page.warning)
    control(page, "flow_m3s:unit").set_value("L/s").run()
    control(page, "geometric_head_m:unit").set_value("m").run()
    assert [(p.flow_m3s, p.lift_m) for p in page.session_state["read"].periods] == [(1.6, 10.5), (2.8, 11)]
    assert not page.warning


def test_the_table_given_last_counts_and_outlives_a_change_of_page():
    head = ["Month", "Flow, m3/s", "Lift, m"]
    page = upload(
        opened(PRINTED), "plan.xlsx", xlsx({"a": [head, ["May", 1, 9]], "b": [head, ["June", 2, 9]]})
    )
    assert (page.session_state["read"].names, page.text_area[0].value) == (["May"], "")
    control(page, "sheet").set_value("b").run()
    for away in (True, False):
        page.session_state["away"] = away
        page.run()
    assert page.session_state["read"].names == ["June"]
    page.text_area[0].set_value("Month;Q, m3/s;Hg, m\nJuly;1;9").run()
    assert page.session_state["read"].names == ["July"]
    assert page.button("t:clear").click().run().session_state["read"] is None


def test_a_users_text_stays_text():
    page = opened("period,days,flow_m3s,geometric_head_m\n![x](y),1,**b**,9\n")
    assert "\\[x\\]" in page.error[0].value
    assert "**b**" not in page.error[0].value


LIMITS = "Month\tFlow, l/s\tLimit\tLift, m\nMay\t120\t360\t15\nJune\t265\t720\t16\n"


def flows_after(page, text):
    return [
        period.flow_m3s for period in page.text_area[0].set_value(text).run().session_state["read"].periods
    ]


def test_choices_outlast_an_edit_an_empty_box_and_a_moved_column_and_a_lapse_is_told():
    page = opened(LIMITS)
    control(page, "flow_m3s").set_value("#3").run()
    control(page, "flow_m3s:unit").set_value("m³/h").run()
    assert flows_after(page, LIMITS.replace("16", "17")) == [0.1, 0.2]
    page.text_area[0].set_value("").run()
    assert flows_after(page, "Month\tLimit\tLift, m\tFlow, l/s\nMay\t1080\t15\t120\n") == [0.3]
    assert "no longer hold" not in words(page.warning)
    assert flows_after(page, LIMITS.replace("Limit", "Note")) == [0.12, 0.265]
    assert "no longer hold: Flow." in words(page.warning)


def test_an_accepted_cell_outlasts_an_edit_but_hides_nothing_typed_in_it():
    page = opened(PRINTED)
    page.button("t:accept:0").click().run()
    page.text_area[0].set_value(PRINTED + "\n").run()
    assert page.session_state["read"].periods[4].lower_level_m == 380.94
    page.text_area[0].set_value(PRINTED.replace("388.94", "380.95").replace("388,94", "380,95")).run()
    assert page.session_state["read"].periods[4].lower_level_m == 380.95


def test_an_uploader_that_reports_no_file_on_its_way_to_the_next_clears_nothing():
    page = upload(opened(), "a.csv", b"Month;Q, m3/s;Hg, m\nMay;1;9")
    assert page.file_uploader[0].set_value(None).run().session_state["read"].names == ["May"]
    assert upload(page, "a.csv", b"Month;Q, m3/s;Hg, m\nJune;1;9").session_state["read"].names == ["June"]

import pytest

from planner import load_station, plan_season
from planner.saved.draft_file import draft_content, parse_draft
from planner.station.examples import EXAMPLES, example_station
from planner.station.file import outline, parse_station
from planner.station.keys import KeySpec, key_spec
from planner.station.station import Station
from planner.studies.heads.charts import heads_chart, levels_chart
from planner.studies.plan import charts as plan_charts
from planner.studies.plan import season_charts
from planner.studies.risks import charts as scenarios
from planner.studies.risks.dry_year import Spread, dry_year
from planner.studies.risks.sensitivity import sensitivity
from planner.studies.what_if.charts import comparison_chart
from planner.studies.what_if.comparison import compare
from planner.text.messages import label
from planner.ui.form import Form
from planner.ui.menu import PAGES
from tests import stations
from tests.cascades import two_lifts
from tests.pages import TWO_PUMP_TYPES, field, open_page, words


def go(page, view):
    page.session_state["view"] = view
    page.run()
    assert not page.exception
    return page


def tiles(page):
    return {tile.label.replace("\\", ""): tile.value.replace("\\", "") for tile in page.metric[::-1]}


def test_the_app_opens_on_the_canal_already_planned():
    page = open_page("plan")
    assert tiles(page)["Weighted mean head, m"] == "11.04"
    assert tiles(page)["Delivered, m³"] == "102 million"
    assert "estimated pump curve" in words(page.caption)
    assert len(page.get("vega_lite_chart")) == 8


@pytest.mark.parametrize("view", PAGES)
def test_every_page_copes_with_a_station_that_has_nothing(view, monkeypatch):
    # Two lifts are planned much sooner than the six of the example, which the browser's tests open.
    monkeypatch.setattr("planner.ui.cascade_choice.example_cascade", two_lifts)
    page = open_page(view, Station(), "ru")
    assert page.header
    assert page.error or page.info or page.selectbox or page.text_area or page.button or page.text_input


def test_an_edit_reaches_the_plan_and_survives_other_pages():
    page = open_page("station")
    field(page, "tariff.price").set_value("500").run()
    assert tiles(go(page, "plan"))["Cost, UZS"] == "2.19 billion"
    assert field(go(page, "station"), "tariff.price").value == "500"


def test_an_invalid_edit_shows_at_its_field_hides_the_figures_and_loses_nothing():
    page = open_page("station")
    field(page, "tariff.price").set_value("500").run()
    field(page, "pumps[1].branch_k").set_value("-1").run()
    assert "Must be at least 0" in words(page.tabs[2].error)
    go(page, "plan")
    assert not page.metric
    assert "Pumps › 1 › Own pipe's K" in words(page.error)
    field(go(page, "station"), "pumps[1].branch_k").set_value("0.145").run()
    assert tiles(go(page, "plan"))["Cost, UZS"] == "2.19 billion"


def test_the_preset_turns_the_three_zones_on():
    page = open_page("station")
    field(page, "tariff.preset", "button").click().run()
    assert [zone["from"] for zone in page.session_state["draft"]["tariff"]["zones"]] == [
        "06:00",
        "17:00",
        "22:00",
    ]


def test_trying_the_other_curve_source_loses_nothing():
    page = open_page("station")
    field(page, "pumps[1].source", "radio").set_value("curve").run()
    assert "Give the points of a curve" in words(page.error)
    field(page, "pumps[1].source", "radio").set_value("rated").run()
    assert Station.checked(page.session_state["draft"]) == example_station()


def test_outages_follow_a_renamed_pump():
    page = open_page("station", example_station().changed(outages=[{"pump": "P"}]))
    field(page, "pumps[1].name").set_value("Big").run()
    assert not page.error
    assert page.session_state["draft"]["outages"] == [{"pump": "Big"}]


def test_a_name_taken_for_a_moment_steals_no_outage():
    page = open_page("station", example_station("mixed").changed(outages=[{"pump": "Large"}]))
    for name in ("Large", "Third"):
        field(page, "pumps[2].name").set_value(name).run()
    assert page.session_state["draft"]["outages"] == [{"pump": "Large"}]


@pytest.mark.parametrize("name", EXAMPLES)
def test_opening_the_editor_changes_nothing(name):
    page = open_page("station", example_station(name)).run()
    assert page.session_state["draft"] == outline(example_station(name))


def station_keys():
    specs = [spec for name, spec in key_spec(Station).keys.items() if name != "format"]
    for spec in specs:
        specs += spec.keys.values()
    return specs


def test_every_key_of_a_station_file_has_a_title_and_help():
    specs = station_keys()
    assert len(specs) > 100
    assert all(spec.heading and spec.help for spec in specs)


def with_every_block(block):
    """A draft with each block switched on, and an entry in each list."""
    inner = {name: spec for name, spec in block.keys.items() if spec.keys}
    return {
        name: [with_every_block(spec)] if spec.item else with_every_block(spec)
        for name, spec in inner.items()
    }


def test_every_key_of_a_station_file_can_be_reached_in_the_editor(monkeypatch):
    drawn, edit = set(), Form.edit

    def noting(form, key):
        spec = form.draft.spec(key)
        in_grid = spec.item and spec.keys and form.fits_a_grid(key)
        drawn.update(each.path for each in (spec.keys.values() if in_grid else [spec]))
        edit(form, key)

    monkeypatch.setattr(Form, "edit", noting)
    draft = with_every_block(key_spec(Station))
    # A curve's points are offered only in the place of a rated point.
    draft["pumps"].append({"booster": {}})
    page = open_page("station")
    page.session_state["draft"] = draft
    page.session_state["draft:editing"].renumber()
    go(page, "station")
    assert {spec.path for spec in station_keys() if not spec.keys} - drawn == {
        ("accepted", "text"),
        ("accepted", "figures"),
        *(spec.path for spec in station_keys() if spec.path[0] == "log" and not spec.keys),
    }


def test_a_draft_with_every_block_and_an_unfinished_season_is_drawn_and_reads_back():
    draft = with_every_block(key_spec(Station)) | {"season": {"typed": [{"period": "May"}]}}
    assert parse_draft(Station, draft_content(Station, draft), "", {}) == draft
    page = open_page("station")
    page.session_state["draft"] = draft
    page.session_state["draft:editing"].renumber()
    assert field(go(page, "station"), "outages[1].periods", "multiselect").options == ["May"]


def test_a_key_that_no_tab_lists_goes_to_the_last_tab(monkeypatch):
    new = KeySpec(("canal_m",), float, annotations=(label("Canal"),))
    monkeypatch.setitem(key_spec(Station).keys, new.name, new)
    assert open_page("station").tabs[-1].text_input[-1].label == "Canal, m"


def test_a_change_of_unit_converts_what_is_shown_and_leaves_the_figures():
    station = load_station(TWO_PUMP_TYPES)
    page = open_page("station", station)
    field(page, "display.pump_flow", "selectbox").set_value("m3/s").run()
    flow = field(page, "pumps[1].rated.flow_m3s")
    assert (flow.label, flow.value) == ("Rated flow, m³/s", "0.555556")
    field(page, "tariff.zones[3].from").set_value("23:00").run()
    pumps, tariff = (
        getattr(Station.checked(page.session_state["draft"]), name) for name in ("pumps", "tariff")
    )
    assert (pumps, tariff.zones[2].start, tariff.zones[2].factor) == (station.pumps, "23:00", 1 / 1.5)


def test_a_unit_that_was_inferred_stays_when_the_flow_is_changed():
    station = load_station(TWO_PUMP_TYPES)
    page = open_page("station", station.changed(pumps=station.pumps[:1]))
    field(page, "pumps[1].rated.flow_m3s").set_value("1800").run()
    assert page.session_state["draft"]["pumps"][0]["rated"]["flow_m3s"] == 0.5
    assert field(page, "pumps[1].rated.flow_m3s").label == "Rated flow, m³/h"


def test_a_pipes_sizes_come_before_its_k():
    page = open_page("station")
    field(page, "pumps[1].discharge.add", "button").click().run()
    labels = [each.label for each in page.tabs[2].text_input]
    assert labels[:2] == ["Length, m", "Diameter, mm"]
    assert "Own pipe's K, s²/m⁵" in labels[2:]


def test_half_a_range_is_a_fault_and_the_other_half_mends_it():
    page = open_page("station")
    field(page, "pumps[1].speed_range[1]").set_value("70").run()
    assert "Is missing" in words(page.error)
    field(page, "pumps[1].speed_range[2]").set_value("100").run()
    assert page.session_state["draft"]["pumps"][0]["speed_range"] == [0.7, 1]


def test_a_pump_type_with_no_pipe_loss_beside_one_with_is_warned_of():
    warnings = plan_season(load_station(TWO_PUMP_TYPES)).warnings
    assert [dict(each.values)["pump"] for each in warnings if each.code == "pump.no_loss"] == ["Д800-28"]


def test_a_marking_fills_the_nameplate_in_and_it_survives_another_page():
    page = open_page("quick_start")
    page.text_input("start:marking").set_value("Д1600-90").run()
    page.button("start:marking:accept").click().run()
    go(go(page, "plan"), "quick_start")
    filled = [field(page, key).value for key in ("pump", "rated.flow", "rated.head_m", "rated.efficiency")]
    assert (filled, field(page, "rated.flow_unit", "selectbox").value) == (
        ["Д1600-90", "1600", "90", ""],
        "m3/h",
    )


def test_a_what_if_stands_beside_the_base_case_and_can_be_saved():
    page = open_page("what_if")
    field(page, "what_if:price", "slider").set_value(-50).run()
    assert page.metric[1].delta == "-2.19 billion (-50.0%)"
    field(page, "what_if:name", "text_input").set_value("Half")
    field(page, "investment").set_value("4 385 600 000").run()
    assert "2.0 seasons" in words(page.info)
    field(page, "what_if:save", "button").click().run()
    assert page.session_state["draft"]["scenarios"] == [
        {"name": "Half", "price_factor": 0.5, "investment": 2 * 2.1928e9}
    ]
    assert page.dataframe[-1].value["Scenario"].tolist() == ["Base case", "Half"]


def draw_button(page):
    return next(button for button in page.button if button.label == "Draw the seasons")


def test_the_drawn_seasons_go_when_their_inputs_change():
    page = open_page("risks")
    assert "5.31 m before July" in words(page.markdown)
    field(page, "samples").set_value("20")
    draw_button(page).click().run()
    assert "Of 20 seasons" in words(page.markdown)
    field(page, "seed").set_value("2").run()
    assert "Of 20 seasons" not in words(page.markdown)


def test_the_demands_spread_is_typed_in_percent():
    page = open_page("risks")
    demand = field(page, "demand")
    assert (demand.label, demand.value) == ("Demand, %", "10")
    demand.set_value("25").run()
    assert page.session_state["risks:spread"]["demand"] == 0.25


def test_a_spread_out_of_bounds_is_named_at_its_field_and_draws_no_seasons():
    page = open_page("risks")
    field(page, "lower_level_m").set_value("-1").run()
    assert "Must be at least 0" in words(page.error)
    assert draw_button(page).disabled


@pytest.mark.parametrize(
    "station",
    [example_station("blades"), stations.station(season=stations.season((30, 1, 50), (30, 0, 5)))],
    ids=["blades", "nothing runs"],
)
def test_the_charts_are_valid_vega_lite(station):
    plan, name, run = plan_season(station), station.pump_names[0], dry_year(station, Spread(samples=3))
    charts = [
        season_charts.running_chart(station, plan),
        season_charts.delivery_chart(plan),
        levels_chart(plan.heads),
        heads_chart(plan.heads),
    ]
    charts += [
        plan_charts.duty_chart(station, plan, name, plan),
        plan_charts.efficiency_chart(station, plan, name),
    ]
    charts += [
        comparison_chart(compare(station), ""),
        scenarios.tornado_chart(sensitivity(station), ""),
    ]
    charts += [scenarios.chance_chart(run), scenarios.cost_spread_chart(run, "UZS")]
    assert all(chart.to_dict(validate=True)["datasets"] for chart in charts)


def test_the_refusal_of_a_wrong_unit_goes_when_the_pump_is_corrected():
    text = 'season = "period,days,flow,geometric_head_m\\nMay,31,0.5,20\\n"\n[tariff]\nprice = 1\n[[pumps]]\n'
    text += 'name = "P"\ncount = 1\nrated = { flow_m3s = 500, head_m = 21, efficiency = 0.8 }'
    page = open_page("plan", parse_station(text.encode(), "station.toml", {}))
    assert (words(page.error).count("is out of scale"), list(page.metric)) == (1, [])
    field(go(page, "station"), "pumps[1].rated.flow_m3s").set_value("0.5").run()
    assert "is out of scale" not in words(go(page, "plan").error)
    assert page.metric


@pytest.mark.parametrize(
    ("typed", "said"), [("1,500", "may be 1.5 or 1500"), ("2,5", "whole number from 1 to 20")]
)
def test_a_pages_own_number_that_cannot_be_used_stays_as_typed_and_gives_no_result(typed, said):
    page = open_page("selection", Station())
    page.text_input("selection:units").set_value(typed).run()
    assert (page.text_input("selection:units").value, words(page.error).count(said)) == (typed, 2)

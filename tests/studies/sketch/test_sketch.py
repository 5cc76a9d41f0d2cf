"""The default pump is H = 40 − 10q², so at a lift of 30 m each unit gives 1 m³/s."""

from itertools import pairwise

import pytest

from planner import plan_season
from planner.documents import Document
from planner.documents.html import html_note
from planner.station.station import Station
from planner.studies.sketch.document import sketch_chart, sketch_section
from planner.studies.sketch.situation import unit_states
from tests.notes import HOSTILE, Note
from tests.pages import open_page
from tests.stations import parabola_pump, season, station

PIPE = {"length_m": 600, "diameter_m": 0.8, "roughness_mm": 0.1}


def drawn(made, period=0, planned=True):
    """The rows of the water, the lines, the circles and the words."""
    chart = sketch_chart(made, period, plan_season(made) if planned else None)
    spec = chart.to_dict(validate=True)
    return [layer["data"].get("values") or spec["datasets"][layer["data"]["name"]] for layer in spec["layer"]]


def labels(made, period=0, planned=True):
    return [row["text"] for row in drawn(made, period, planned)[-1]]


def hours(made, period=0):
    return [unit.hours_a_day for unit in unit_states(made, period, plan_season(made))]


def test_each_unit_has_its_hours_in_the_chosen_period():
    made = station(
        parabola_pump(count=3, standby=1), season=season((30, 1.5, 30), (30, 3.25, 30), (30, 0, 30))
    )
    assert sorted(hours(made, 0)) == pytest.approx([0, 0, 12, 24], abs=0.1)
    assert hours(made, 1) == pytest.approx([24, 24, 24, 6], abs=0.1)
    assert hours(made, 2) == [0, 0, 0, 0]
    assert {"runs 24 h a day", "runs 12 h a day", "stopped", "standby"} <= set(labels(made, 0))
    assert "standby, runs 6 h a day" in labels(made, 1)


def test_the_standby_unit_takes_the_hours_of_one_out_of_service():
    made = station(
        parabola_pump(count=2, standby=1),
        season=season((30, 1.5, 30), (30, 1.5, 30)),
        outages=[{"pump": "P", "unit": 1, "periods": ["M2"]}],
    )
    assert hours(made, 1) == pytest.approx([0, 24, 12], abs=0.1)
    assert ["out of service" in labels(made, period) for period in (0, 1)] == [False, True]


def test_an_outage_of_some_days_moves_only_those_days_to_the_standby_unit():
    outage = {"pump": "P", "unit": 1, "from": "2027-01-11", "to": "2027-01-16"}
    made = station(parabola_pump(standby=1), season=season((30, 1, 30)), year=2027, outages=[outage])
    # The standby unit is relieved at 08:00 on the sixth day.
    assert hours(made) == pytest.approx([(25 * 24 - 8) / 30, (5 * 24 + 8) / 30], abs=0.01)
    assert "out of service on 5 of 30 days" in labels(made)


def test_twelve_units_of_three_types_each_have_a_circle_and_no_label_lies_on_another():
    pumps = [parabola_pump(name, count=3, standby=1, discharge=[PIPE]) for name in "ABC"]
    made = station(*pumps, season=season((30, 4, 25)), pipeline={"main": [PIPE, PIPE | {"diameter_m": 1}]})
    _waters, _lines, circles, texts = drawn(made)
    units = circles[1:]
    assert (len(units), len({each["colour"] for each in units})) == (12, 3)
    assert [each["dashed"] for each in units] == [False, False, False, True] * 3
    assert {"Main", "1,200 m, Ø800–1000 mm", "Discharge: 600 m, Ø800 mm"} <= {row["text"] for row in texts}
    heights = sorted(row["y"] for row in texts if row["align"] == "left")
    assert min(below - above for above, below in pairwise(heights)) >= 13


def test_a_borehole_pump_hangs_in_the_water_at_its_own_depth():
    well = {"name": "May", "days": 31, "flow_m3s": 0.01, "lower_level_m": 310, "upper_level_m": 410}
    made = station(parabola_pump(flow=0.02, head=100, axis_level_m=290), season={"periods": [well]})
    (source, pool, *_), _lines, (pump, _unit), texts = drawn(made)
    assert (pump["y"] - source["y"]) / (source["y"] - pool["y"]) == pytest.approx(20 / 100)
    assert source["across"] < pump["across"] < source["across2"]
    assert pump["y"] < source["y2"]
    assert {"310.00 m", "410.00 m", "100.00 m", "290.00 m"} <= {row["text"] for row in texts}
    assert "Main" not in labels(made)


def test_a_lift_alone_is_drawn_with_no_level_made_up():
    made = station(season={"periods": [{"name": "May", "days": 31, "flow_m3s": 1, "geometric_head_m": 28}]})
    assert [text for text in labels(made) if text.endswith(" m")] == ["28.00 m"]


def test_a_station_with_no_season_is_drawn_from_its_storage_and_an_empty_one_at_all():
    storage = {"min_m3": 1000, "max_m3": 5000, "initial_m3": 2000, "bottom_m": 120, "area_m2": 1000}
    made = station(storage=storage, outages=[{"pump": "P", "unit": 2}])
    expected = {"1,000–5,000 m³", "121.00–125.00 m", "122.00 m", "working unit", "out of service"}
    assert expected <= set(labels(made, None, planned=False))
    assert "not given" in note(Station()).text


def test_a_large_stations_like_units_share_a_row():
    made = station(parabola_pump(count=40, standby=2), season=season((30, 9.5, 30)))
    assert {"1–9: runs 24 h a day", "11–40: stopped", "41–42: standby"} <= set(labels(made))


def note(made):
    return Note(html_note(Document("Title", blocks=[sketch_section(made)])))


def test_long_names_stay_apart_and_stay_text():
    long = "Насос центробежный двустороннего входа, " * 4
    pumps = [parabola_pump(name) for name in (f"{long}левый", f"{long}правый", HOSTILE)]
    printed = note(station(*pumps, season=season((30, 1, 30), (30, 2, 20))))
    assert not printed.tags & {"script", "img"}
    assert all(word in printed.text for word in ("левый", "правый", HOSTILE.split()[0][:20]))
    assert ("20.00 m" in printed.text, "30.00 m" in printed.text) == (True, False)


def test_the_plans_page_starts_on_the_busiest_period():
    page = open_page("plan", station(season=season((30, 1, 30), (30, 2, 30), (30, 1, 30))))
    chooser = next(box for box in page.selectbox if box.label == "Period")
    assert (chooser.options, chooser.value) == (["M1", "M2", "M3"], 1)

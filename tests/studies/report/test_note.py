import re
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.documents import Document, Step
from planner.documents.blocks import every_block
from planner.documents.html import html_note
from planner.operation.season.plan import plan_season
from planner.station.examples import example_station
from planner.station.station import Station
from planner.studies.heads.document import station_heads_document
from planner.studies.plan.document import plan_document
from planner.studies.report.document import listed_chapters, report_document
from planner.studies.report.findings import gather
from planner.studies.report.inputs import inputs_document
from planner.studies.schedule.document import schedule_document
from planner.text.language import speaking
from planner.text.messages import InputError, Rank, urgent
from tests.notes import HOSTILE, Note, miscalculated
from tests.stations import curve, parabola_pump, season, station
from tests.storages import TANK, ZONES, day, scheduled, with_storage

ROWS = season((31, 0.7, 21.3), (30, 2.45, 24.85), (31, 0, 20), (10.5, 1.9, 22))
PIPE = {"length_m": 300, "diameter_m": 1.1, "law": "shevelev"}
STATIONS = {
    "blades": lambda: example_station("blades"),
    "mixed": lambda: example_station("mixed"),
    "zones and a demand charge": lambda: station(season=ROWS, tariff=ZONES | {"demand_charge": 777.7}),
    "a drive": lambda: station(parabola_pump(count=3, speed_range=[0.6, 1], branch_k=1), season=ROWS),
    "a drive on a given curve": lambda: station(
        {"name": "P", "count": 3, "curve": curve([0, 1, 2], [40, 30, 5]), "speed_range": [0.6, 1]},
        season=ROWS,
    ),
    "trimmed, worn, in series": lambda: station(
        parabola_pump(
            head=20, count=3, trim=0.9, in_series=2, head_wear=0.04, efficiency_wear=-0.03, branch_k=2
        ),
        season=ROWS,
        pipeline={"main_k": 0.3, "fouling": 0.25},
    ),
    "a booster and real pipes": lambda: station(
        parabola_pump(head=20, count=3, booster={"rated": parabola_pump(head=9)["rated"]}, discharge=[PIPE]),
        season=ROWS,
        pipeline={"main": [PIPE]},
    ),
    "a shortfall": lambda: station(parabola_pump(), season=ROWS),
    "a garden pump, below the sea": lambda: station(
        parabola_pump(flow=0.0011, count=2, branch_k=1.5e6),
        season={
            "periods": [
                {"name": "A", "days": 7, "flow_m3s": 0.0013, "upper_level_m": -3.5, "lower_level_m": -27.25}
            ]
        },
        tariff={"price": 0.173},
        loss_estimate={"length_m": 75},
    ),
}


def station_note(made, extra=()):
    found = gather(made)
    return html_note(report_document(found, [*listed_chapters(found), *extra]))


def printed_steps(*documents):
    steps = [block for block in every_block(documents) if isinstance(block, Step)]
    return Note(html_note(Document("", blocks=steps))).steps


def season_steps(made):
    plan = plan_season(made)
    return printed_steps(station_heads_document(made, plan.heads), plan_document(made, plan))


@cache
def canal_note():
    return Note(station_note(example_station()))


@pytest.mark.parametrize(
    ("formula", "numbers", "result"),
    [
        ("H0 = ΣQ·Hg·t / ΣQ·t", "12998.408 / 1177", "11.0437 m"),
        ("W = 86400·ΣQ·t", "86400 · 1177", "101,692,800 m³"),
        ("q = Qmax / n", "10.2 / 3", "3.4 m³/s"),
        ("Σh = hl + f·L", "1.5 + 3 · 0.06", "1.68 m"),
        ("Hmin = Hg,min + Σh", "10.2 + 1.68", "11.88 m"),
        ("Hmax = Hg,max + Σh", "11.4 + 1.68", "13.08 m"),
        ("K = Σh / q²", "1.68 / 3.4²", "0.14533 s²/m⁵"),
    ],
)
def test_canal_note_works_the_course_example(formula, numbers, result):
    step = canal_note().step(formula)
    assert (step["numbers"], " ".join(step["result"].split())) == (numbers, result)


def test_canal_note_has_the_head_tables_sums_and_the_system_curves():
    assert ["Σ", "214", "1,177", "12,998.408"] in canal_note().rows
    assert ["3", "11.508", "12.352", "12.708"] in canal_note().rows


def test_note_says_where_its_figures_come_from():
    assert example_station().notes in canal_note().text
    assert "estimated from its rated point" in canal_note().text


def test_note_is_one_file_whose_charts_keep_their_own_ids():
    note = canal_note()
    assert "svg" in note.tags
    assert not note.tags & {"script", "link", "img", "image", "iframe"}
    assert all(value.startswith("#") for name, value in note.attributes if name.endswith(("href", "src")))
    ids = [value for name, value in note.attributes if name == "id"]
    clips = {value[5:-1] for name, value in note.attributes if name == "clip-path"}
    assert len(ids) == len(set(ids))
    assert clips and clips <= set(ids)


@pytest.mark.parametrize("name", STATIONS)
def test_a_calculator_gives_each_printed_result_from_the_printed_numbers(name):
    steps = season_steps(STATIONS[name]())
    assert {"N = 9.81·q·H / η", "E = T·ΣPi·ti"} <= {step["formula"] for step in steps}
    assert not miscalculated(steps)


@settings(max_examples=8)
@given(
    st.floats(0.05, 4),
    st.floats(5, 33),
    st.floats(0, 3),
    st.floats(0.01, 5000),
    st.sampled_from(["en", "ru"]),
)
def test_steps_add_up_for_any_flow_lift_and_price(flow, lift, k, price, language):
    made = station(
        parabola_pump(count=3, branch_k=k),
        season=season((31, flow, lift), (30, flow / 3, lift - 1)),
        tariff=ZONES | {"price": price},
        loss_estimate={"length_m": 100 * k},
    )
    with speaking(language):
        assert not miscalculated(season_steps(made))


def test_the_calculator_notices_a_wrong_last_digit():
    assert miscalculated([{"numbers": "1,000 · 2² / 3", "result": "1,333.4 m"}])


def test_hours_are_split_as_by_hand():
    """At a lift of 30 m one unit gives 1 m³/s, so 1.25 m³/s takes two units for a quarter of the day."""
    steps = season_steps(station(season=season((30, 1.25, 30))))
    split = next(step for step in steps if step["formula"].startswith("t₁"))
    assert (split["numbers"], split["result"].split()[0]) == ("24 · (1.25 − 1) / (2 − 1)", "6.000")


@pytest.mark.parametrize("case", ["area", "canal buffer", "negative prices", "20 minutes from 07:40"])
def test_the_schedules_steps_add_up(case):
    steps = printed_steps(schedule_document(*scheduled(case)))
    assert len(steps) >= 4
    assert not miscalculated(steps)


def test_inputs_list_what_was_given_at_any_depth():
    made = with_storage(
        parabola_pump(count=2, trim=0.93, speed_range=[0.7, 1]),
        season=ROWS,
        pipeline={"main": [PIPE | {"fittings": ["bend-90"], "beside": [PIPE | {"diameter_m": 0.65}]}]},
        outages=[{"pump": "P", "from": "2027-01-05 06:00"}, {"pump": "P", "periods": ["M2", "M4"]}],
        scenarios=[{"name": "Dry", "demand_factor": 1.17}],
        schedule=day() | {"units": [{"pump": "P", "hours": 1234, "running": True}]},
    )
    shown = {cell for row in Note(html_note(inputs_document(made))).rows for cell in row}
    expected = "0.93|0.7 – 1|90° bend|0.65|Shevelev|2027-01-05 06:00|M2, M4|1.17|1,234|yes|5,000|24.85|17:00"
    assert set(expected.split("|")) <= shown


def test_a_users_names_stay_text_in_the_stations_note():
    made = with_storage(
        parabola_pump(f"{HOSTILE}\n\\", count=3),
        name=HOSTILE,
        notes=HOSTILE,
        season={"periods": [ROWS["periods"][0] | {"name": HOSTILE}]},
        tariff=ZONES | {"currency": "<script>{x}'\"\\"},
        scenarios=[{"name": HOSTILE, "demand_factor": 1.1}],
    )
    note = Note(station_note(made, [Document("Mine", "An added section.")]))
    assert not note.tags & {"script", "img"}
    for part in ("Scenarios", "Hourly schedule", "An added section.", f"One unit of pump {HOSTILE}"):
        assert part in note.text


@pytest.mark.parametrize(
    ("language", "term"),
    [("uz", "O'rtacha vaznli geometrik napor"), ("ru", "Средневзвешенный геометрический напор")],
)
def test_note_speaks_the_language_in_force(language, term):
    with speaking(language):
        note = Note(station_note(Station.checked({"season": ROWS})))
    assert ("lang", language) in note.attributes
    assert term in note.text
    assert not re.search("Weighted|Inputs|Period", note.text)


def test_a_season_alone_gets_its_heads_and_is_told_what_a_plan_needs():
    note = Note(station_note(Station.checked({"season": season((15, 2, 9), (10, 1, 13))})))
    assert note.step("H0 = ΣQ·Hg·t / ΣQ·t")["result"].startswith("10.0000")
    assert re.search(r"There is no season plan\..*\[\[pumps\]\]", note.text)


def test_a_station_whose_pumps_cannot_lift_still_gets_a_note():
    assert "falls 2.59 million m³ short" in Note(station_note(station(season=season((30, 1, 55))))).text


def test_a_station_with_no_feasible_schedule_gets_a_note_that_says_so():
    note = Note(station_note(with_storage(schedule=day(demand=9), storage=TANK)))
    assert note.text.count("There is no hourly schedule. No schedule exists") == 2


def test_a_station_with_nothing_to_report_is_refused():
    with pytest.raises(InputError, match="season table"):
        gather(station())


def test_the_result_warns_of_the_real_station_and_not_of_its_scenarios():
    pump = parabola_pump(count=3, motor_kw=500)
    made = station(pump, season=ROWS, scenarios=[{"name": "Flood", "demand_factor": 3}])
    design = Document("Design", warnings=[urgent("", "It cavitates.")])
    chapters = {
        str(each.title): each.all_warnings() for each in report_document(gather(made), [design]).blocks
    }
    assert [str(each) for each in chapters["Result"] if each.rank is Rank.ACT] == ["Design: It cavitates."]
    assert "Design: It cavitates." in map(str, chapters["Warnings and assumptions"])
    assert {each.rank for each in chapters["Scenarios"] if each.code == "plan.shortfall"} == {Rank.CHECK}

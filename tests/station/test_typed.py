import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.station.draft_check import check_draft
from planner.station.keys import key_spec
from planner.station.measures import station_measure
from planner.station.season import Season
from planner.station.station import Station
from planner.station.tables.cells import rows_table, table_rows, with_assumed_units
from planner.station.tables.season import read_season
from planner.station.typed import Measure, is_unread, number_text
from planner.tables import TableSource
from planner.text.language import LANGUAGES, speaking
from planner.text.messages import InputError

FLOW, EFFICIENCY = (("pumps", 0, "rated", name) for name in ("flow_m3s", "efficiency"))
DIAMETER = ("pipeline", "main", 0, "diameter_m")


def measure(key, **display):
    return station_measure({"display": display}, key, key_spec(Station, key))


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("21,5", 21.5),
        ("13.08", 13.08),
        ("0,280", 0.28),
        (" 1 234,5 ", 1234.5),
        ("1,234.5", 1234.5),
        ("−2", -2),
        ("1e3", 1000),
        ("1,000,000", 1e6),
    ],
)
def test_a_number_reads_the_same_in_every_language(language, text, value):
    with speaking(language):
        assert Measure().read(text) == value


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    "text", ["1,500", "1.000", "2O", "1,2,3", "900 млн", "5 %", "nan", "1e999", "10³", "12 34", "1/2"]
)
def test_what_is_doubtful_or_no_number_is_kept_as_typed(language, text):
    with speaking(language):
        assert Measure().read(text) == {"typed": text}


def test_three_decimals_are_sure_only_after_the_languages_own_mark():
    assert (Measure().read("7.128"), is_unread(Measure().read("7,128"))) == (7.128, True)
    with speaking("ru"):
        assert (Measure().read("7,128"), is_unread(Measure().read("7.128"))) == (7.128, True)


@given(st.decimals(-(10**7), 10**7, places=3), st.sampled_from(list(LANGUAGES)))
def test_what_a_field_shows_reads_back(number, language):
    with speaking(language):
        assert Measure().read(number_text(float(number))) == float(number)


@pytest.mark.parametrize(
    ("key", "display", "text", "stored"),
    [
        (FLOW, {"pump_flow": "m3/h"}, "2000", 2000 / 3600),
        (FLOW, {"pump_flow": "m3/h"}, "250 л/с", 0.25),
        (FLOW, {"pump_flow": "L/s"}, "280", 0.28),
        (DIAMETER, {}, "820", 0.82),
        (DIAMETER, {}, "1,2 m", 1.2),
        (DIAMETER, {"diameter": "m"}, "0,82", 0.82),
        (EFFICIENCY, {}, "85", 0.85),
        (EFFICIENCY, {}, "0,85", 0.85),
        (EFFICIENCY, {}, "85 %", 0.85),
        (EFFICIENCY, {}, "8500", {"typed": "8500"}),
        (("pumps", 0, "head_wear"), {}, "0,5", 0.005),
        (FLOW, {}, "2 m", {"typed": "2 m"}),
    ],
)
def test_a_number_is_typed_in_the_users_unit_and_stored_in_the_files(key, display, text, stored):
    assert measure(key, **display).read(text) == stored


def test_an_efficiency_that_a_file_gives_in_percent_is_shown_so():
    assert [measure(EFFICIENCY).text(value) for value in (0.86, 86)] == ["86", "86"]


def test_a_bound_is_named_in_the_users_unit():
    data = {"pipeline": {"main": [{"length_m": 1, "diameter_m": 80.0, "material": "steel"}]}}
    (fault,) = check_draft(Station, data, station_measure).faults
    assert fault.text == "must be at most 20000, not 80000 mm."


@pytest.mark.parametrize(
    ("text", "height"), [("312,500", 312.5), ("312.500", 312.5), ("1,500", {"typed": "1,500"})]
)
def test_a_level_with_three_decimals_is_doubted_only_where_it_could_be_a_whole_number(text, height):
    assert Measure(height=True).read(text) == height


def test_a_units_warning_outlasts_a_change_to_another_cell():
    table = read_season(TableSource("", 'Month,Flow,"Lift, m"\nMay,1.0,20\n'))[0]
    edited = rows_table(Season, [table_rows(Season, table)[0] | {"days": 30.0}], "", None)
    assert "so m³/s is assumed" in str(with_assumed_units(edited, table).remarks.messages[0])


@pytest.mark.parametrize(
    ("cells", "place"),
    [
        ({"flow_m3s": -1.0}, "Season, row 2 (June), Flow: "),
        ({"flow_m3s": {"typed": "x"}}, "Season, row 2 (June), Flow: "),
        ({"days": None}, "Season, row 2 (June), Days: "),
    ],
)
def test_a_grids_fault_names_the_row_and_the_column_as_the_grid_shows_them(cells, place):
    row = {"period": "May", "days": 31.0, "flow_m3s": 1.0, "geometric_head_m": 20.0}
    with pytest.raises(InputError) as refusal:
        rows_table(Season, [row, row | {"period": "June"} | cells], "Season", None)
    assert str(refusal.value).startswith(place)

import pytest

from planner.station.station import Station
from planner.station.tables.curve import read_curve
from planner.station.tables.season import read_season
from planner.tables import ColumnSpec, TableSpec, read_table
from planner.tables.blank import template
from planner.text.language import LANGUAGES, speaking
from planner.text.messages import label
from tests.tables.sheets import codes, refusal, season, text, xlsx


def flows(*cells, lift="10", header="Flow, L/s", separator="\t", **choices):
    rows = [
        ("period", "days", header, "geometric_head_m"),
        *((f"P{i}", "10", cell, lift) for i, cell in enumerate(cells)),
    ]
    return "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "lift", "litres"),
    [
        (["1 600,5", "2\u202f800", "7\xa0100"], "10", [1600.5, 2800, 7100]),
        (["1'600.5", "1,234,567", "1.6e3", "１２"], "10", [1600.5, 1234567, 1600, 12]),
        (["1.600,5", "2.800"], "10", [1600.5, 2800]),
        (["1,600", "2,800"], "10.5", [1600, 2800]),
        (["1,600", "2,800"], "10,5", [1.6, 2.8]),
        (["1.600", "2.800"], "10,5", [1600, 2800]),
        (["1.600", "2.800"], "10", [1.6, 2.8]),
        (["1,600", "0,950"], "10", [1.6, 0.95]),
        (["1,600", "950"], "10", [1600, 950]),
        (["1,625", "2.8", "3.1"], "10.5", [1.625, 2.8, 3.1]),
    ],
)
def test_the_tables_own_cells_tell_the_decimal_mark(cells, lift, litres):
    assert season(flows(*cells, lift=lift)).column("flow_m3s") * 1000 == pytest.approx(litres)


@pytest.mark.parametrize(
    ("cell", "separator"), [("1,600", "\t"), ("1,600", ","), ("1,600", ";"), ("1.600", ";")]
)
def test_a_mark_that_nothing_explains_is_refused(cell, separator):
    (fault,) = refusal(read_season, flows(cell, separator=separator)).faults
    assert "may be 1.6 or 1600" in str(fault)


def test_a_workbook_may_mix_numbers_and_text():
    rows = [["period", "days", "Flow, L/s", "Lift, m"], ["a", 1, 950, "10.5"], ["b", "1", "1,600", 10.25]]
    assert season(xlsx({"S": rows})).column("flow_m3s").tolist() == [0.95, 1.6]


@pytest.mark.parametrize(
    "cell", ["1,2,3", "1 2", "12.5.2027", "1-2", "10³", "1e999", "5 kW", "5 apples", "TRUE", "<5"]
)
def test_what_only_looks_like_a_number_is_refused(cell):
    assert codes(refusal(read_season, flows("1", cell)).faults) == ["table.number"]


@pytest.mark.parametrize(
    ("header", "m3s"),
    [
        ("Flow (m³/s)", 1),
        ("flow_lps", 0.001),
        ("Q, л/сек", 0.001),
        ("Flow in m^3/h", 1 / 3600),
        ("Suv sarfi, m3/soat", 1 / 3600),
        ("Flow, m3/min", 1 / 60),
        ("Flow, cubic metres per day", 1 / 86400),
        ("Подача, тыс. м3/сут", 1000 / 86400),
        ("Flow, gpm", 3.785411784e-3 / 60),
        ("Discharge, cfs", 0.3048**3),
        ("Volume, m3", 1 / 864_000),
        ("Сув ҳажми, минг м³", 1000 / 864_000),
        ("Volume, 10⁶ m³", 1e6 / 864_000),
        ("Volume ('000 m3)", 1000 / 864_000),
        ("Объём, м3 x 1000", 1000 / 864_000),
        ("Flow, 10^3 m3/day", 1000 / 86400),
        ("Flow, million m3", 1e6 / 864_000),
    ],
)
def test_a_flow_takes_its_headers_unit(header, m3s):
    found = season(flows("5000", header=header))
    assert found.periods[0].flow_m3s == pytest.approx(5000 * m3s)
    assert found.remarks.messages == ()


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("ft", 0.3048), ("bar", 100 / 9.81), ("кПа", 1 / 9.81), ("м вод. ст.", 1), ("кгс/см2", 9.80665 / 0.981)],
)
def test_a_head_takes_its_headers_unit(unit, metres):
    assert season(f"period;days;flow_m3s;Head, {unit}\na;1;1;1\n").periods[0].lift_m == pytest.approx(metres)


@pytest.mark.parametrize(
    "header",
    [
        "Flow, kg/s",
        "Flow, m3/year",
        "Flow, m3 per year",
        "Flow, m3 / ha",
        "Volume, 10⁴ m³",
        "Расход, м3/га",
        "Flow, L/s/ha",
        "Flow, kW",
        "Flow rate of canal 2, t/h",
    ],
)
def test_a_strange_unit_is_refused_and_not_guessed(header):
    assert refusal(read_season, flows("1", header=header)).faults[0].code in (
        "table.unit",
        "table.column",
        "table.area",
    )


def test_a_flow_headed_m3_is_doubted_where_it_is_tiny_for_a_volume():
    assert codes(season(flows("1.6", header="Расход, м3")).remarks.messages) == ["table.volume"]


def test_an_assumed_unit_is_told_and_can_be_overruled():
    content = flows("864", header="Flow")
    assert list(map(str, season(content).remarks.messages)) == [
        't.csv, column C: the header gives no unit for "Flow", so m³/s is assumed.'
    ]
    for unit, m3s in (("L/s", 0.864), ("тыс. м3", 1)):
        found = season(content, units={"flow": unit})
        assert (found.periods[0].flow_m3s, found.remarks.messages) == (m3s, ())
    assert "L/s" in str(refusal(read_season, content, units={"flow": "buckets"}))


@pytest.mark.parametrize(
    ("demand", "header", "curve", "expected"),
    [
        ("1600", "Flow", "flow_m3s,head_m,efficiency\n1,14,0.8\n2,9,0.8\n", 1),
        ("1.6", "flow_m3s", "Q,head_m,efficiency\n1000,14,0.8\n2000,9,0.8\n", 1),
        ("1.6", "flow_m3s", "flow_m3s,H,efficiency\n1,1400,0.8\n2,900,0.8\n", 1),
        ("1600", "flow_m3s", "flow_m3s,head_m,efficiency\n1,14,0.8\n2,9,0.8\n", 1),
        ("5", "Flow", "Q,H,efficiency\n1,14,0.8\n2,9,0.8\n", 0),
    ],
)
def test_a_hundredfold_gap_is_told_whether_the_unit_was_assumed_or_written(demand, header, curve, expected):
    pump = {"name": "P", "count": 3, "curve": read_curve(text(curve))[0]}
    station = Station.checked({"season": season(flows(demand, header=header)), "pumps": [pump]})
    assert [code for code in codes(station.remarks) if code == "scale.slip"] == ["scale.slip"] * expected


PIPES = TableSpec(
    "pipes",
    label("Pipes"),
    (
        ColumnSpec("name", label("Pump"), "text"),
        ColumnSpec(
            "diameter_mm", label("Diameter"), "length", "mm", sign="positive", words=("d", "диаметр*")
        ),
        ColumnSpec("pressure_kpa", label("Pressure"), "pressure", "kPa"),
        ColumnSpec("temperature_c", label("Temperature"), "temperature", required=False, blanks=True),
        ColumnSpec("cost", label("Cost"), "money", required=False),
    ),
)


def test_a_declared_table_comes_in_its_own_units():
    content = (
        "Cost, thousand UZS;Pressure, bar;Диаметр трубы, м;name;Temperature, °F\n"
        "2,5;−0,2;0,8;Max 200;68\n3;1;1,2;Total head;\n"
    )
    frame, reading = read_table(text(content), PIPES)
    assert frame.fillna(-1).to_dict("list") == {
        "name": ["Max 200", "Total head"],
        "diameter_mm": [800, 1200],
        "pressure_kpa": [-20, 100],
        "temperature_c": [20, -1],
        "cost": [2500, 3000],
    }
    assert str(reading.place(1)) == "t.csv, row 3"


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_declared_tables_template_reads_back_in_any_language(language):
    with speaking(language):
        blank = template(PIPES)
    frame, reading = read_table(text(blank + ("," if language == "en" else ";").join("a1234")), PIPES)
    assert (frame.iloc[0].tolist(), reading.warnings) == (["a", 1, 2, 3, 4], ())

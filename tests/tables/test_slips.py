from dataclasses import replace

import pytest

from planner.station.tables.season import read_season
from planner.tables import TableError, TableSource
from tests.tables.sheets import CLEAN, SAMPLES, codes, refusal, season, text, xlsx

CANAL = (SAMPLES / "clean.csv").read_text()
PRINTED = (SAMPLES / "as-printed.csv").read_text(encoding="utf-8")
MENDED = PRINTED.replace("388.94", "380.94")


def test_the_printed_table_names_its_wrong_level_and_its_three_wrong_products():
    with pytest.raises(TableError) as caught:
        read_season(TableSource.from_path(SAMPLES / "as-printed.csv"))
    (fault,) = caught.value.faults
    assert str(fault).startswith("as-printed.csv, row 8 (Iyul), column E")
    assert "380.94 in place of 388.94" in str(fault)
    assert [dict(w.values)["right"] for w in caught.value.reading.warnings] == ["49.6", "258", "2089.56"]
    assert "2089.56" in str(caught.value)


def test_accepting_the_correction_gives_the_clean_season_and_says_so():
    (correction,) = refusal(read_season, PRINTED).corrections
    found, reading = read_season(text(PRINTED, corrections=correction.cells))
    assert [replace_name(p) for p in found.periods] == [replace_name(p) for p in season(CANAL).periods]
    assert codes(reading.warnings) == ["table.derived"] * 3
    assert "E8 is read as 380.94, as you accepted." in map(str, reading.lines())


def replace_name(period):
    return period.changed(name="x")


@pytest.mark.parametrize(
    ("right", "slip", "cell"),
    [
        ("391.67", "319.67", "D7"),
        ("11.25", "12.15", "F7"),
        ("379.40", "3794", "E4"),
        ("390.50", "399.50", "D10"),
        ("379.82", "379.32", "E6"),
    ],
)
def test_the_cell_that_slipped_is_the_one_blamed(right, slip, cell):
    (correction,) = refusal(read_season, MENDED.replace(right, slip)).corrections
    assert correction.cells == {cell: float(right)}


def test_a_correction_finds_its_cell_in_a_workbook_that_runs_across():
    rows = [
        [],
        [None, "Month", "May", "June", "July"],
        [None, "Q, m3/s", 1, 1, 1],
        [None, "ВБ, м", 20, 20.1, 20.2],
        [None, "НБ, м", 10, 18.1, 10.1],
        [None, "Hг, м", 10, 10, 10.1],
    ]
    source = text(xlsx({"S": rows}))
    (correction,) = refusal(read_season, source.content).corrections
    assert correction.cells == {"D5": 10.1}
    assert read_season(replace(source, corrections=correction.cells))[0].periods[1].lift_m == 10


def test_a_head_rounded_more_coarsely_than_the_levels_agrees():
    assert (
        season("period,days,flow_m3s,upper_level_m,lower_level_m,geometric_head_m\na,1,1,20.46,10,10.5\n")
        .periods[0]
        .lift_m
        == 10.46
    )


def test_wrong_totals_are_warned_of_with_the_right_value():
    warnings = season(MENDED.replace("Σ,214,,,,,,", "Σ,213,,,,,12998.41,1367.98")).remarks.messages
    totals = [dict(w.values)["right"] for w in warnings if "row 11" in str(w)]
    assert totals == ["214", "1177"]


def test_a_volume_beside_the_flow_is_checked():
    content = "Month;Q, m3/s;W, mln m3;Hg, m\nApril;1;2,59;10\nMay;2;5,63;10\n"
    (warning,) = season(content).remarks.messages
    assert "written as 5,63, but comes to 5.3568" in str(warning)


@pytest.mark.parametrize(
    ("right", "slip"), [("380.94", "388.94"), ("389.60", "398.60"), ("379.66", "376.66")]
)
def test_a_level_out_of_line_is_warned_of_and_left_as_written(right, slip):
    found = season(CANAL.replace(right, slip))
    (warning,) = found.remarks.messages
    assert (warning.code, float(dict(warning.values)["text"])) == ("table.outlier", float(slip))
    assert float(slip) in [*found.column("upper_level_m"), *found.column("lower_level_m")]


def test_all_faults_come_at_once_each_with_its_row():
    rows = (
        "April,30,,20,10\nMay,31,-1,20,10\nJune,30,inf,20,nan\nJuly,31,1,10,20\nAugust,0,1,20,\n"
        ",30,1,20,10\nOctober,,,,\n"
    )
    faults = refusal(read_season, CLEAN + rows).faults
    found = {
        (str(fault).split(",")[1].strip().split(":")[0], fault.code.removeprefix("table."))
        for fault in faults
    }
    assert found == {
        ("row 2 (April)", "blank"),
        ("row 3 (May)", "sign"),
        ("row 4 (June)", "number"),
        ("row 5 (July)", "reversed"),
        ("row 6 (August)", "sign"),
        ("row 6 (August)", "blank"),
        ("row 7", "blank"),
        ("row 8 (October)", "blank"),
    }


@pytest.mark.parametrize(
    "rows", ["P1,,,,\nP2,1,1,20,10\n", "P1,1,1,20,10\nP2,,,,\n", "wet,1,1,20,10\ndry,,,,\nhot,1,1,20,10\n"]
)
def test_a_named_row_without_figures_is_a_fault_and_no_note(rows):
    assert set(codes(refusal(read_season, CLEAN + rows).faults)) == {"table.blank"}


def test_a_stray_minus_on_a_level_is_a_fault_but_levels_below_the_sea_are_not():
    assert refusal(read_season, CANAL.replace("380.42", "-380.42")).corrections[0].cells == {"E5": 380.42}
    assert season(CLEAN + "May,31,1,−12.5,−27\n").periods[0].lift_m == 14.5


def test_an_idle_period_needs_no_levels():
    assert season(CLEAN + "April,30,0,,-\nMay,31,1,20,10\n").periods[0].upper_level_m is None


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "table.empty"),
        (b"\xef\xbb\xbf \r\n,,\r\n", "table.empty"),
        (CLEAN, "table.no_rows"),
        ("period,days,flow_m3s,upper_level_m\nMay,31,1,20\n", "table.column"),
        ("days,flow_m3s,geometric_head_m\n31,1,20\n", "table.column"),
        (CLEAN + "May,31,1,6,20,10\n", "table.wide"),
        (CLEAN + 'April,30,1,20,10\n"May,31,1,20,10\nJune,30,1,20,10\n', "table.quote"),
        (CLEAN + "May,4000,1,20,10\n", "key.range"),
        (b"%PDF-1.7\n", "table.not_table"),
        (b"<html><table>", "table.markup"),
        (b"PK\x03\x04 cut short", "table.damaged"),
    ],
)
def test_a_broken_table_is_refused_for_its_cause(content, code):
    assert refusal(read_season, content).faults[0].code == code

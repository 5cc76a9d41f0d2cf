"""One small season, kept in many ways."""

import pytest

from planner.station.tables.season import read_season
from planner.tables import TableSource
from tests.tables.sheets import CLEAN, SAMPLES, codes, ods, refusal, season, text, xls, xlsx

EXPECTED = [(4, 30, 1.6, 10.2), (5, 31, 2.8, 10.5), (6, 30, 7.1, 10.75)]
BODY = "April,30,1.6,389.6,379.4\nMay,31,2.8,390.1,379.6\nJune,30,7.1,390.55,379.8\n"
RUSSIAN = "апрель;30;1,6;389,6;379,4\nмай;31;2,8;390,1;379,6\nиюнь;30;7,1;390,55;379,8\n"
ROWS = [
    CLEAN.strip().split(","),
    *([name, *map(float, rest)] for name, *rest in (line.split(",") for line in BODY.splitlines())),
]


def figures(found):
    return [(p.month, p.days, round(p.flow_m3s, 9), round(p.lift_m, 9)) for p in found.periods]


@pytest.mark.parametrize("name", ["clean.csv", "russian-excel.csv", "months-across.xlsx"])
def test_samples_give_the_published_mean_head_and_volume(name):
    found, reading = read_season(TableSource.from_path(SAMPLES / name))
    flow_days = found.column("flow_m3s") * found.column("days")
    assert (flow_days * found.column("lift_m")).sum() / flow_days.sum() == pytest.approx(11.0437, abs=5e-5)
    assert flow_days.sum() * 86400 == pytest.approx(101_692_800)
    assert reading.warnings == ()


SHAPES = {
    "sep line": "sep=|\n" + (CLEAN + BODY).replace(",", "|"),
    "old Mac line ends": (CLEAN + BODY).replace("\n", "\r"),
    "indented": "\n" + "".join(f"\t{line}\n" for line in (CLEAN + BODY).splitlines()) + "  ",
    "aligned with spaces": (CLEAN + BODY).replace(",", "   "),
    "tabs and thousands": "Oy\tQ, m3/d\tHg, mm\n4\t138,240.0\t10,200\n5\t241,920.0\t10,500\n6\t613,440.0\t10,750",
    "single spaces": (CLEAN + BODY).replace(",", " "),
    "Markdown": "```\n|"
    + CLEAN.replace(",", " | ")
    + "|---|--:|---|---|---|\n"
    + "".join(f"|{line.replace(',', '|')}|\n" for line in BODY.splitlines())
    + "```",
    "whole lines quoted": "".join(f'"{line}"\n' for line in (CLEAN + BODY).splitlines()),
    "titles and notes": "Flow and head of station 3\nYear:,2027\n\n"
    + CLEAN
    + BODY
    + "\nNote: levels are means\nEngineer,,,A. K.\n",
    "total and mean": CLEAN + BODY + "Total,91,11.5,1170.25,1138.8\nAverage,30.3,3.8,390.1,379.6\n",
    "total without a name": CLEAN + BODY + ",91,,,\n",
    "total on top": CLEAN + "Total,91,,,\n" + BODY,
    "header again": CLEAN + BODY.replace("June", "\n" + CLEAN + "June"),
    "units row": "Month,Days,Flow,Upper level,Lower level\n,-,m3/s,m,m\n" + BODY,
    "symbols, units and numbers": (
        "Месяц;Продолжительность;Расход;Отметки уровней;\n;t;Q;ВБ;НБ\n;сут;м³/с;м;м\n1;2;3;4;5\n"
    )
    + RUSSIAN,
    "unit in the group": "Месяц;Дни;Расход, м3/с;Отметка уровня воды, м;\n;;;верхнего бьефа;нижнего бьефа\n"
    + RUSSIAN,
    "group over clean names": "Details,Values,,,\n" + CLEAN + BODY,
    "group only over the levels": ",,,Water level (m),\nMonth,Days,Q (m³/s),Upper,Lower\n" + BODY,
    "Uzbek Latin": "OYLAR;Kunlar soni;Suv sarfi, m³/sek;Yuqori b‘yef sathi, m;Pastki bʼyef sathi, m\n"
    + RUSSIAN,
    "Uzbek Cyrillic": "Ойлар;Кунлар сони;Сув сарфи, м3/сек;Юқори бьеф сатҳи, м;Қуйи бьеф сатҳи, м\n"
    + RUSSIAN,
    "Uzbek saved as cp1251": ("Ойлар;Кунлар;Сув сарфи, м³/с;Юқори сатҳ, м;Қуйи сатҳ, м\n" + RUSSIAN).encode(
        "cp1251", "replace"
    ),
    "DOS code page": ("Месяц;Число дней в месяце;Подача, куб.м/с;УВ ВБ, м;УВ НБ, м\n" + RUSSIAN).encode(
        "cp866"
    ),
    "cp1252": ("Month,Days,Flow [m³/s],Upper level [m],Lower level [m]\n" + BODY).encode("cp1252"),
    "UTF-16 without a mark": (CLEAN + BODY).encode("utf-16-le"),
    "camel case": "Period,Days,FlowM3s,UpperLevel (m),lowerLevelM\n" + BODY,
    "head for the levels": "Месяц;Q, л/с;Hг, м\nIV;1 600;10,2\nV;2 800;10,5\nVI;7 100;10,75\n",
    "Cyrillic Нг": "№;Месяц;Нг, м;Q, м3/ч;Примечание\n1;4;10,2;5760;сев\n2;5;10,5;10080;\n3;6;10,75;25560;\n",
    "extra columns": (
        'Month,"Rainy days",Evaporation mm/day,"Head loss, m","Total head, m",Lift m,Flow m3/s,"t, °C"\n'
        "Apr,3,4,1.5,11.7,10.2,1.6,12\nMay,2,6,1.5,12,10.5,2.8,18\nJun,0,9,1.5,12.25,10.75,7.1,24\n"
    ),
    "two units of one flow": "month;Q, m3/s;Q, l/s;H, m\nApr;1.6;1600;10.2\nMay;2.8;2800;10.5\nJun;7.1;7100;10.75\n",
    "volumes": "Oy;Suv hajmi, ming m3;Geometrik napor, m\naprel;4147,2;10,2\nmay;7499,52;10,5\niyun;18403,2;10,75\n",
    "flow as millions a month": (
        "Месяц;Водоподача, млн.м3/мес;Напор, м\nапр.;4,1472;10,2\nмай;7,49952;10,5\nиюн.;18,4032;10,75\n"
    ),
    "thousands in the units row": (
        "Month,Volume,Lift\n,1000 m3,m\nApr,4147.2,10.2\nMay,7499.52,10.5\nJun,18403.2,10.75\n"
    ),
    "hours for days": (
        'period,"Duration, h",flow_m3s,geometric_head_m\nApril,720,1.6,10.2\nMay,744,2.8,10.5\n'
        "June,720,7.1,10.75\n"
    ),
    "units in the cells": (
        "Month,Days,Flow,Lift\nApril,30 days,1600 L/s,10.2 m\nMay,31,2.8 m3/s,1050 cm\n"
        "June,30,7100 l/s,10.75m\n"
    ),
    "across": (
        "Supply plan\n\n,Apr,May,Jun,Total\nDays,30,31,30,91\nFlow (m3/s),1.6,2.8,7.1,\n"
        "Lift (m),10.2,10.5,10.75,\n\nA note\n"
    ),
    "across with units": (
        "№;Показатели;Ед. изм.;Месяцы;;\n;;;IV;V;VI\n1;Расход;л/с;1600;2800;7100\n"
        "2;Отметка ВБ;м;389,6;390,1;390,55\n3;Отметка НБ;м;379,4;379,6;379,8\n"
    ),
    "across with a group": "Месяцы;;IV;V;VI\nQ, м3/с;;1,6;2,8;7,1\nОтметки, м;ВБ;20,2;20,5;20,75\n;НБ;10;10;10",
    "across by number": "Ko'rsatkich\t4\t5\t6\nQ, m3/s\t1,6\t2,8\t7,1\nHg, m\t10,2\t10,5\t10,75\n",
    "blank columns": "".join(
        ",," + line.replace(",", ",,", 1) + ",\n" for line in (CLEAN + BODY).splitlines()
    ),
    "empty optional column": CLEAN.replace("\n", ",geometric_head_m\n") + BODY.replace("\n", ",\n"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_season_without_a_warning(shape):
    found, reading = read_season(text(SHAPES[shape]))
    assert figures(found) == EXPECTED
    assert codes(reading.warnings) == ["table.unused"] * (shape == "extra columns")


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_the_sheet_with_the_table_is_found(write):
    found, reading = read_season(text(write({"Cover": [["Report", 2027.0]], "Data": ROWS})))
    assert figures(found) == EXPECTED
    assert (reading.sheet, reading.sheets) == ("Data", ("Cover", "Data"))


def test_a_second_fitting_sheet_is_named_and_can_be_chosen():
    book = xlsx({"old": ROWS[:3], "2026": ROWS[:2], "2027": ROWS}, hidden=["old"])
    first, reading = read_season(text(book))
    assert len(first.periods) == 1
    assert "2027" in str(reading.warnings[0])
    assert figures(season(book, sheet="2027")) == EXPECTED
    assert 'Did you mean "2027"' in str(refusal(read_season, book, sheet="20277"))


def test_a_merged_level_holds_for_each_of_its_rows_but_a_merged_volume_does_not():
    rows = [
        ["Month", "Decade", "Flow, m3/s", "Lift, m"],
        ["July", "I", 1, 10],
        [None, "II", 2],
        [None, "III", 3],
    ]
    assert season(xlsx({"S": rows}, merges=["A2:A4", "D2:D4"])).column("lift_m").tolist() == [10, 10, 10]
    rows = [["Month", "Decade", "Lift, m", "Volume, m3"], *rows[1:]]
    assert (
        codes(refusal(read_season, xlsx({"S": rows}, merges=["A2:A4", "D2:D4"])).faults)
        == ["table.blank"] * 2
    )


@pytest.mark.parametrize(
    "below",
    [
        "\nPump,Count,Rated flow,Head,Power\nOP5,3,3.4,13,630\n",
        "Month,Days,Flow L/s,Upper,Lower\nJuly,31,900,20,10\n",
    ],
)
def test_a_table_below_is_left_out_with_a_warning(below):
    found, reading = read_season(text(CLEAN + BODY + below))
    assert figures(found) == EXPECTED
    assert codes(reading.warnings) == ["table.left_out"]


def test_the_reading_tells_columns_units_and_rows_left_out():
    lines = list(map(str, read_season(TableSource.from_path(SAMPLES / "russian-excel.csv"))[1].lines()))
    assert 'column C: "Расход, л/с" = Flow, L/s' in lines
    assert 'row 11: left out as a total: "Итого; 214"' in lines


GERMAN = "Zeitraum;Tage;Menge;Oben;Unten\n" + RUSSIAN


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (GERMAN, {"days": "tage", "flow": "C", "upper_level_m": "4", "lower": "Unten"}),
        (BODY, {"period": "A", "days": "B", "flow": "C", "upper": "D", "lower": "E"}),
        ("x,Apr,May,Jun\nMenge,1.6,2.8,7.1\nHub,10.2,10.5,10.75\n", {"flow": "2", "head": "Hub"}),
        (CLEAN + BODY.replace(",30,", ",7,"), {"days": ""}),
    ],
)
def test_the_user_can_choose_the_columns(content, columns):
    assert figures(season(content, columns=columns)) == EXPECTED


def test_unknown_headers_are_listed_and_the_columns_can_still_be_shown():
    error = refusal(read_season, GERMAN)
    assert "Flow → B" in str(error)
    assert 'C "Menge"' in str(error)
    assert [column.header for column in error.reading.columns][1:3] == ["Tage", "Menge"]


def test_a_misspelt_field_offers_the_nearest():
    assert 'Did you mean "flow"' in str(refusal(read_season, CLEAN + BODY, columns={"flwo": "C"}))


def test_two_flows_need_a_choice():
    content = "Month;Flow, m3/s;;Lift, m\n;plan;actual;\nApr;1,6;1,5;10\n"
    assert codes(refusal(read_season, content).faults) == ["table.rivals"]
    assert season(content, columns={"flow": "actual"}).periods[0].flow_m3s == 1.5

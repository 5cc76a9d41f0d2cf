from datetime import date

import pytest

from planner.station.tables.season import read_season
from tests.tables.sheets import codes, refusal, season, text, xlsx


def named(*names, header="period"):
    return f"{header};flow_m3s;geometric_head_m\n" + "".join(f"{name};1;10\n" for name in names)


def calendar_of(found):
    return [(p.month, p.day, p.days) for p in found.periods]


THIRDS = [(7, 21, 11), (8, 1, 10), (8, 11, 10)]
MONTHS = [(12, 1, 31), (1, 1, 31), (2, 1, 28)]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["DEC", "jan.", "February"], MONTHS),
        (["дек", "Январь", "февр."], MONTHS),
        (["dekabr oyi", "Yanvar", "fevral"], MONTHS),
        (["ХII", "I", "II"], MONTHS),
        (["12", "01", "2"], MONTHS),
        (["Dec-26", "Jan-27", "Feb-27"], MONTHS),
        (["2026-12", "01.2027", "февраль 2027 г."], MONTHS),
        (["01.12.2026", "01.01.2027", "01.02.2027"], MONTHS),
        (["31.12.2026", "31.01.2027", "28.02.2027"], MONTHS),
        (["46357", "46388", "46419"], MONTHS),
        (["July III", "August I", "August II"], THIRDS),
        (["July III", "August I", "II"], THIRDS),
        (["Jul-21", "Aug-01", "Aug-11"], THIRDS),
        (["VII-3", "VIII-1", "VIII/II"], THIRDS),
        (["July 3", "August 1", "August 2"], THIRDS),
        (["III декада июля", "1-я дек. августа", "вторая декада августа"], THIRDS),
        (["iyul 3-dekada", "avgust 1-o‘n kunlik", "Август 2-ўн кунлик"], THIRDS),
        (["21.07-31.07", "01.08–10.08", "11.VIII — 20.VIII"], THIRDS),
        (["21–31 July", "August 1-10", "с 11 по 20 августа"], THIRDS),
        (["21-iyuldan 31-iyulgacha", "1-10.08", "11 Aug to 20 Aug"], THIRDS),
        (["2027-07-21 - 2027-07-31", "01.08.2027-10.08.2027", "11.08.27 - 20.08.27"], THIRDS),
        (["2027-07-21", "2027-08-01", "2027-08-11"], THIRDS),
        (["7/21/2027", "8/1/2027", "8/11/2027"], THIRDS),
        (["21.07-01.08", "01.08-11.08", "11.08-21.08"], THIRDS),
        (["April–May", "VI-VIII", "15.12-15.01"], [(4, 1, 61), (6, 1, 92), (12, 15, 32)]),
    ],
)
def test_days_follow_from_the_names(names, expected):
    found = season(named(*names))
    assert calendar_of(found) == expected


@pytest.mark.parametrize(
    "content",
    [
        "Месяц;Декада;Q, м3/с;Hг, м\nИюль;III;1;10\nАвгуст;I;1;10\n;II;1;10\n",
        "Месяц;Период;Q, м3/с;Hг, м\nИюль;21-31;1;10\nАвгуст;1-10;1;10\nАвгуст;11-20;1;10\n",
        "Период;;Q, м3/с;Hг, м\nИюль;3;1;10\nАвгуст;1;1;10\n;2;1;10\n",
        "Период;Q, м3/с;Hг, м\nИюль;;\n3 декада;1;10\nАвгуст;;\n1 дек;1;10\n2 декада;1;10\nИтого за август;2;\n",
        ";Июль;Август;\n;III;I;II\nQ, м3/с;1;1;1\nHг, м;10;10;10\n",
    ],
)
def test_ten_day_rows_take_the_month_beside_or_above_them(content):
    found = season(content)
    assert found.names == ["Июль III", "Август I", "Август II"]
    assert calendar_of(found) == THIRDS
    assert found.remarks.messages == ()


def test_first_and_last_days_may_be_numbers_beside_a_month():
    found = season("Месяц;Период;;Q, м3/с;Hг, м\n;с;по;;\nмай;1;15;1;10\nмай;16;31;1;10")
    assert calendar_of(found) == [(5, 1, 15), (5, 16, 16)]


def test_a_third_whose_month_is_unsure_is_not_taken_for_a_month():
    content = named(";I", "май;II", ";III", ";I", "июнь;II", header="Месяц;Декада")
    assert codes(refusal(read_season, content).faults) == ["table.no_days"] * 2


@pytest.mark.parametrize("name", ["Вегетация", "2027", "May–June"])
def test_a_total_under_an_unknown_name_is_known_by_its_days(name):
    found = season(named("May;31", "June;30", f"{name};61", header="period;days"))
    assert (found.names, codes(found.remarks.messages)) == (["May", "June"], ["table.left_out"])


def test_first_and_last_days_may_be_columns_of_excel_dates():
    rows = [
        ["From", "To", "Flow, m3/s", "Lift, m"],
        [date(2027, 12, 20), date(2028, 1, 9), 1, 10],
        [date(2028, 2, 1), date(2028, 2, 29), 1, 10],
    ]
    periods = season(xlsx({"S": rows})).periods
    assert [(p.year, p.month, p.day, p.days) for p in periods] == [(2027, 12, 20, 21), (2028, 2, 1, 29)]


def test_february_after_the_new_year_takes_that_years_days():
    assert season(named("December", "February"), year=2027).periods[1].days == 29
    assert season(named("2027;December", ";February", header="Year;Month")).periods[1].days == 29
    assert season(named("February"), year=2027).periods[0].days == 28


@pytest.mark.parametrize(
    "names",
    [
        ["P1", "P2", "P3"],
        ["1", "2", "3"],
        ["a", "v", "x"],
        ["I", "II", "III"],
        ["min", "mean", "max"],
        ["dry spell", "peak", "1.5"],
    ],
)
def test_free_names_with_days_are_only_names(names):
    found = season(named(*(f"{name};30" for name in names), header="period;days"))
    assert [(p.name, p.month, p.days) for p in found.periods] == [(name, None, 30) for name in names]
    assert found.remarks.messages == ()


def test_numbers_are_months_where_the_days_say_so():
    assert calendar_of(season(named("4;30", "5;31", header="period;days"))) == [(4, 1, 30), (5, 1, 31)]


def test_a_total_under_free_names_is_known_by_its_sum():
    rows = ("a;10", "b;20")
    assert season(named(*rows, "Total;30", header="period;days")).names == ["a", "b"]
    kept = season(named(*rows, "Total;5", header="period;days"))
    assert kept.names == ["a", "b", "Total"]
    assert codes(kept.remarks.messages) == ["table.kept"]


def test_dates_that_read_both_ways_are_refused_until_the_order_is_given():
    content = named("01/02/2027", "01/03/2027", "01/04/2027")
    assert codes(refusal(read_season, content).faults) == ["table.date_order"]
    assert calendar_of(season(content, units={"period": "dmy"})) == [(2, 1, 28), (3, 1, 31), (4, 1, 30)]
    assert calendar_of(season(content, units={"period": "mdy"})) == [(1, 2, 1), (1, 3, 1), (1, 4, 1)]


def test_a_days_column_settles_the_order():
    found = season(named("02/01/2027;28", "03/01/2027;31", header="period;days"))
    assert [p.month for p in found.periods] == [2, 3]


def test_a_misspelt_month_without_days_offers_the_right_one():
    error = refusal(read_season, named("June", "Jully"))
    assert error.corrections[0].cells == {"A3": "July"}


@pytest.mark.parametrize(
    ("names", "code"),
    [
        (["05.04.2027", "09.04.2027"], "table.no_end"),
        (["20.04-10.04"], "table.backwards"),
        (["21.04-31.04"], "table.no_days"),
    ],
)
def test_periods_of_no_known_length_are_refused(names, code):
    assert codes(refusal(read_season, named(*names)).faults) == [code]


def test_repeats_and_days_that_do_not_fit_are_warned_of():
    _season, reading = read_season(text(named("Feb;29", "April;31", "апрель;30", header="period;days")))
    assert list(map(str, reading.warnings)) == [
        "t.csv, row 3 (April), column B: 31 days are given, but by the calendar it has 30.",
        "t.csv, row 4 (апрель): this period is also in row 3. Both are counted.",
    ]

import pytest

from planner.tables import TableError
from tests.studies.district.districts import codes, figures, read

# A lifts 1,000 and 3,000 thousand m³ by 50 m, and B 500 thousand m³ by 20 m in May alone.
EXPECTED = [("A", 50, 4e6, 840e3), ("B", 20, 5e5, 45e3)]
UNDER_MONTHS = """Сведения за 2025 год
№;Станция;Высота подъёма, м;апрель;;май;;II квартал;;Всего;
;;;вода, тыс. м³;энергия, тыс. кВт·ч;вода, тыс. м³;энергия, тыс. кВт·ч;вода, тыс. м³;энергия, тыс. кВт·ч;вода, тыс. м³;энергия, тыс. кВт·ч
1;A;50;1 000;210,0;3 000;630;4000;840;4000;840
2;B;20;-;-;500;45;500;45;500;45
;Итого;;1000;210;3500;675;4500;885;4500;885
"""  # noqa: E501
OVER_MONTHS = """Nomi;Ko'tarish balandligi, m;Chiqarilgan suv, ming m3;;;Elektr energiya, ming kVt soat;;
;;IV;V;jami;IV;V;jami
A;50;1000;3000;4000;210;630;840
B;20;;500;500;;45;45
;;1000;3500;4500;210;675;885
"""
IN_ONE_CELL = """Станция;Высота подъёма, м;Объём за апрель, тыс. м³;Энергия за апрель, тыс. кВт·ч;Объём за май, тыс. м³;Энергия за май, тыс. кВт·ч
A;50;1000;210;3000;630
B;20;0;0;500;45
"""  # noqa: E501
IN_ROWS = """Станция;Высота подъёма, м;Показатель;Ед. изм.;2025-04-01;2025-05-01;Всего
A;50;Подано воды;тыс. м³;1000;3000;4000
;;Электроэнергия;тыс. кВт·ч;210;630;840
;;Отработано;час;700;720;1420
B;20;Подано воды;тыс. м³;;500;500
;;Электроэнергия;тыс. кВт·ч;;45;45
"""
UNDER_THE_NAME = """Наименование;Высота подъёма, м;апрель;май
A;50
Объём, тыс. м³;;1000;3000
Электроэнергия, тыс. кВт·ч;;210;630
B;20
Объём, тыс. м³;;;500
Электроэнергия, тыс. кВт·ч;;;45
"""
PLAN_ROWS = """Станция;Высота подъёма, м;Показатель;;апрель;май;июнь
A;50;Объём, тыс. м³;план;1100;3300;2000
;;;факт;1000;3000;
;;Электроэнергия, тыс. кВт·ч;лимит;250;700;450
;;;факт;210;630;
B;20;Объём, тыс. м³;план;100;600;300
;;;факт;;500;
;;Электроэнергия, тыс. кВт·ч;лимит;10;50;30
;;;факт;;45;
"""
PLAN_COLUMNS = """Станция;Высота подъёма, м;апрель;;;;май;;;
;;Объём, тыс. м³;;Энергия, тыс. кВт·ч;;Объём, тыс. м³;;Энергия, тыс. кВт·ч;
;;план;факт;лимит;факт;план;факт;лимит;факт
A;50;1100;1000;250;210;3300;3000;700;630
B;20;100;;10;;600;500;50;45
"""
TEN_DAYS = """Станция;Высота подъёма, м;Показатель;апрель;;;;май;;;
;;;I;II;III;итого;I;II;III;итого
A;50;Объём, тыс. м³;200;300;500;1000;1000;1000;1000;3000
;;Энергия, тыс. кВт·ч;42;63;105;210;210;210;210;630
B;20;Объём, тыс. м³;;;;;;;500;500
;;Энергия, тыс. кВт·ч;;;;;;;45;45
"""
ONE_PLAN = """Станция;Высота подъёма, м;Показатель;апрель;май
A;50;Объём план, тыс. м³;1100;3300
;;Объём факт, тыс. м³;1000;3000
;;Электроэнергия, тыс. кВт·ч;210;630
B;20;Объём план, тыс. м³;100;600
;;Объём факт, тыс. м³;;500
;;Электроэнергия, тыс. кВт·ч;;45
"""
FORMS = "ONE_PLAN UNDER_MONTHS OVER_MONTHS IN_ONE_CELL IN_ROWS UNDER_THE_NAME PLAN_ROWS PLAN_COLUMNS TEN_DAYS"


@pytest.mark.parametrize("form", FORMS.split())
def test_months_across_the_columns_give_each_stations_months_and_no_total(form):
    district = read(globals()[form])
    assert figures(district) == EXPECTED
    assert [(each.month, each.volume_m3) for each in district.stations[0].periods] == [(4, 1e6), (5, 3e6)]
    assert not district.doubtful
    assert "table.sums" not in codes(district)


def test_a_slip_sets_only_its_month_apart_and_is_placed_in_the_sheet():
    district = read(UNDER_MONTHS.replace("210,0", "нет"))
    assert figures(district)[0] == ("A", 50, 3e6, 630e3)
    (row,) = district.doubtful
    assert (row.name, row.period, str(row.place)) == ("A", "апрель", 't.csv, row 4, "энергия, тыс. кВт·ч"')
    assert any("do not add up" in str(each) and "rows: 4" in str(each) for each in district.warnings)


def test_a_station_with_only_the_years_totals_is_ranked_on_them():
    district = read(UNDER_MONTHS.replace("-;-;500;45;500;45;", ";;;;;;"))
    assert figures(district) == EXPECTED


def test_a_sheet_with_only_the_water_says_what_it_lacks():
    with pytest.raises(TableError, match="Put both on one sheet"):
        read("Станция;Высота подъёма, м;апрель;май\nA;50;1000;3000\nB;20;0;500\n")


def test_of_a_years_plan_and_fact_rows_the_fact_is_ranked():
    district = read(
        "Станция;Высота подъёма, м;;Объём, тыс. м³;Энергия, тыс. кВт·ч\n"
        "A;50;план;4400;950\n;;факт;4000;840\n;;%;91;88\nB;20;план;700;60\n;;факт;500;45\n;;%;71;75\n"
    )
    assert figures(district) == EXPECTED
    assert not district.doubtful


def test_a_misspelt_month_is_not_dropped_in_silence():
    district = read(UNDER_MONTHS.replace("II квартал", "шюнь"))
    assert any('H "шюнь' in str(each) for each in district.warnings)


def test_a_title_straight_over_the_headers_is_no_part_of_them():
    district = read(
        "Выполнение плана за 2025 год\nСтанция;Месяц;Высота подъёма, м;Объём, тыс. м³;Энергия, тыс. кВт·ч\n"
        "A;май;50;4000;840\nB;май;20;500;45\n;Итого;;4500;885\n"
    )
    assert (figures(district), district.warnings) == (EXPECTED, ())

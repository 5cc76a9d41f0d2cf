from pathlib import Path

import pytest

from planner.tables import TableError
from tests.studies.district.districts import MONTHLY, YEARLY, codes, figures, ranked, read

OFFICE = (Path(__file__).parents[2] / "samples" / "tables" / "district-ru.csv").read_text("utf-8")
SOUND = "A;50;1000000;209600\n"


def test_an_offices_table_gives_the_actual_figures_of_its_stations_and_none_of_its_totals():
    district = read(OFFICE)
    assert figures(district) == [
        ("НС-1", 58, 14.2e6, 4310e3),
        ("Средняя", 30, 8.5e6, 1250.5e3),
        ("Максим Горький", 46, 10e6, 2400e3),
        ("НС-1", 12.5, 21.5e6, 1690e3),
        ("Янги хаёт", 27, 1.3e6, 214e3),
    ]
    assert [each.district for each in district.stations] == ["Верхний район"] * 3 + ["Нижний район"] * 2
    assert [(each.name, each.count) for each in district.stations[2].pumps] == [
        ("Д3200-75", 2),
        ("Д1250-63", 1),
    ]


def test_each_row_at_fault_is_set_apart_with_its_place_and_cause():
    assert [(row.name, str(row.place), row.cause.code) for row in read(OFFICE).doubtful] == [
        ("Пулати", "t.csv, row 14, column E", "table.number"),
        ("Бустон", "t.csv, row 16, column H", "table.sign"),
        ("Гулистон", "t.csv, row 17, column J", "district.error"),
        ("Консервация", "t.csv, row 18, column H", "table.blank"),
        ("ЯНГИ хаёт", "t.csv, row 19", "district.repeat"),
        ("Резерв", "t.csv, row 20", "district.idle"),
    ]


def test_a_slip_in_a_column_that_the_ranking_can_do_without_is_only_remarked():
    assert any("row 15, column D" in str(warning) for warning in ranked(OFFICE).warnings)


@pytest.mark.parametrize(
    "header",
    [
        "Насос станцияси номи;Сув кўтариш баландлиги, м;Чиқарилган сув, млн.м3;Электр энергия сарфи, минг кВт.соат",
        "Nasos stansiyasi;Geometrik napor, m;Suv hajmi, mln m³;Sarflangan elektr energiyasi, ming kVt·soat",
        "Насосная станция;Напор, м;Водоподача, млн м3;Потребление электроэнергии, тыс. кВтч",
        "Station;Lift, m;Water pumped, million m3;Electricity, MWh",
    ],
)
def test_headers_in_each_language_and_script(header):
    assert figures(read(f"{header}\nA;50;1,5;320\nB;20;2;200\nJami;;3,5;520")) == [
        ("A", 50, 1.5e6, 320e3),
        ("B", 20, 2e6, 200e3),
    ]


def test_months_under_merged_names_are_summed_with_the_lift_weighted_by_volume():
    district = read(
        "Tuman\tNasos stansiyasi nomi\tOy\tKo'tarish balandligi, m\tSuv hajmi, ming m3\tEnergiya, ming kVt·soat\n"
        "Yuqori\tDo'stlik\taprel\t50\t1000\t220\n\t\tmay\t60\t3000\t800\n\t\tdekabr\t\t-\t3\n\t\tJami\t\t4000\t1023\n"
        "\tNavro'z\taprel\t20\t500\t50\n\t\tmay\t\t700\t72\n\t\t\t\t1200\t122\n"
        "\tYuqori tumani bo'yicha\t\t\t5200\t1145\n"
        "Quyi\tDo'stlik\taprel\t10\t900\t50\n"
    )
    # (50·1000 + 60·3000)/4000. December's 3,000 kWh are the station's own needs.
    assert figures(district) == [
        ("Do'stlik", 57.5, 4e6, 1023e3),
        ("Navro'z", 20, 1.2e6, 122e3),
        ("Do'stlik", 10, 9e5, 5e4),
    ]
    assert district.doubtful == ()


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("B;50;1000000;151000", "district.too_good"),  # 136,250 kWh go into the water: 90.2 %.
        ("B;50;1000;209600", "district.too_poor"),
        ("B;0;1000000;209600", "district.lift"),
        ("B;50;0;209600", "district.dry"),
        ("B;50;1000000;0", "district.free"),
        ("B;50;1e400;209600", "table.number"),
        ("B;;1000000;209600", "table.blank"),
        (";40;700000;150000", "district.unnamed"),
        ("a;40;700000;150000", "district.repeat"),
    ],
)
def test_one_bad_row_stops_nothing(row, code):
    district = read(f"{YEARLY}{SOUND}{row}\nC;50;1000000;152000")
    assert [each.name for each in district.stations] == ["A", "C"]
    assert [(each.cause.code, str(each.place)[:12]) for each in district.doubtful] == [(code, "t.csv, row 3")]


def test_a_number_split_at_its_comma_is_not_read_into_the_next_column():
    district = read("name,geometric_head_m,volume_m3,energy_kwh\nA,50,1000000,209600\nB,50,5,1000000,209600")
    assert [row.cause.code for row in district.doubtful] == ["district.wide"]


def test_a_bad_month_leaves_the_others_ranked_and_says_so():
    result = ranked(f"{MONTHLY}A;April;50;1000000;209600\nA;May;50;1000000;209\nA;апрель;50;1000000;209600")
    assert figures(result.district) == [("A", 50, 1e6, 209600)]
    assert [(row.period, row.cause.code) for row in result.district.doubtful] == [
        ("May", "district.too_good"),
        ("апрель", "district.repeat"),
    ]
    assert "district.partial" in codes(result)


def test_a_forgotten_name_does_not_join_the_station_above():
    rows = [f"{name};{month};50;1000000;209600" for name in "AB" for month in ("April", "May", "June")]
    district = read(MONTHLY + "\n".join([*rows, ";July;20;1000000;90000"]))
    assert [each.volume_m3 for each in district.stations] == [3e6, 3e6]


def test_stations_named_for_their_districts_are_no_subtotals():
    district = read(
        f"{YEARLY}District 1;50;1000000;209600\nDistrict 2;;1000000;209600\nDistrict 3;9;1000000;50000"
    )
    assert (len(district.stations), [row.name for row in district.doubtful]) == (2, ["District 2"])


def test_a_last_row_is_a_mean_only_by_its_figures_and_a_doubtful_total_is_warned_of():
    rows = f"{YEARLY}A;20;1000;100\nB;30;3000;500\n"
    assert len(read(f"{rows}Средняя;25;2000;300").stations) == 2
    assert len(read(f"{rows}Средняя;25;2000;250").stations) == 3
    assert "table.left_out" in codes(read(f"{rows}Sum Canal;25;2000;250"))


def test_levels_stand_in_for_the_lift_and_a_total_head_gives_the_losses():
    (station,) = read(
        "Станция;ВБ, м;НБ, м;Полный напор, м;Объём, м3;Энергия, кВт·ч\nA;-2;-22;26;1000000;99000"
    ).stations
    assert (station.lift_m, station.losses_m) == (20, 6)


def test_a_table_without_a_needed_column_is_refused():
    with pytest.raises(TableError, match="Energy"):
        read("name;geometric_head_m;volume_m3\nA;50;1000")

from datetime import date, timedelta

import pytest
from pytest import approx

from planner.studies.ledger.actuals import read_actuals
from planner.studies.ledger.rows import next_period, rows_csv, taken_in
from planner.studies.ledger.table import read_rows
from planner.tables import TableError, TableSource
from planner.text.language import LANGUAGES, speaking
from tests.stations import season
from tests.studies.ledger.cases import DAY_KWH, codes, entry, followed, spring

SPRING = spring()


def rows_of(text, station=SPRING):
    return read_rows(station, TableSource("table", text))[0]


def energy(rows):
    """By the last day of each entry, with the questions."""
    actuals = read_actuals(SPRING, rows)
    found = actuals.by_entry()
    amounts = {f"{day:%d.%m}": round(kwh) for day, kwh in zip(found["to"], found["energy_kwh"], strict=True)}
    return amounts, [each.code for each in actuals.questions if each.code != "ledger.first_reading"]


def readings(*values, **last):
    rows = [{"period": f"0{day}.04", "energy_reading": value} for day, value in enumerate(values, 1)]
    return [rows[0] | {"multiplier": 100}, *rows[1:-1], rows[-1] | last]


@pytest.mark.parametrize(
    ("rows", "gains", "asked"),
    [
        (readings(500, 590, 670), {"02.04": 9000, "03.04": 8000}, []),
        (readings(9950, 40, 120), {"02.04": 9000, "03.04": 8000}, ["table.roll_over"]),
        (readings(9900, 9990, 9980), {"02.04": 9000}, ["ledger.backwards"]),
        (readings(500, 590, 67), {"02.04": 9000}, ["ledger.backwards"]),
        (readings(500, 59, 670), {"03.04": 17000}, ["ledger.backwards"]),
        (readings(500, 5900, 670), {"03.04": 17000}, ["ledger.backwards"]),
        (readings(500, 590, 30, 110), {"02.04": 9000, "04.04": 8000}, ["ledger.backwards"]),
        (readings(500, 590, 30, energy_kwh=7000), {"02.04": 9000, "03.04": 7000}, []),
        (
            readings(500, 590, 42, energy_start=2, multiplier=200),
            {"02.04": 9000, "03.04": 8000},
            ["ledger.replaced"],
        ),
    ],
    ids=[
        "plain",
        "rolled over",
        "a little lower",
        "last falls",
        "too low",
        "too high",
        "new meter",
        "its total",
        "its start",
    ],
)
def test_a_meters_readings(rows, gains, asked):
    assert energy(rows) == (gains, asked)


@pytest.mark.parametrize(
    ("text", "gains"),
    [
        (
            "Месяц;Декада;Показания на начало;Показания на конец;Коэффициент\n"
            "Апрель;I;100;250;600\n;II;250;390,5;600\n",
            {"10.04": 90_000, "20.04": 84_300},
        ),
        (
            "date,meter reading\n2027-04-01,1000\n2027-05-01,261000\n2027-06-01,531000\n",
            {"30.04": 260e3, "31.05": 270e3},
        ),
        ("date,energy_kwh\n2027-04-10,88000\n2027-04-20,87000\n", {"10.04": 88_000, "20.04": 87_000}),
        ("date,energy_kwh\n2027-04-07,8800\n2027-04-02,8700\n2027-04-03,\n", {"02.04": 8700, "07.04": 8800}),
        ("date,energy_kwh\n2027-04-02 08:00,4000\n2027-04-02 20:00,4500\n", {"02.04": 8500}),
        ("Ой;Кун;Ҳисоблагич кўрсаткичи\nАпрель;2;1000\n;3;9000\n;4;18000\n", {"03.04": 8000, "04.04": 9000}),
        (
            "Sana;Agregat;Elektr energiya, kVt·soat\n02.04;1;5000\n02.04;2;3000\n03.04;2;10\n",
            {"02.04": 8000, "03.04": 10},
        ),
        (
            "Oy;Elektr energiya, ming kVt·soat;\n;reja;amalda\nAprel;265;270\nMay;274;260\n",
            {"30.04": 270e3, "31.05": 260e3},
        ),
        (
            "period,energy_kwh\nApril,265000\nMay,540000\nJune,800000\n",
            {"30.04": 265e3, "31.05": 275e3, "30.06": 260e3},
        ),
    ],
    ids=[
        "start and end",
        "first days",
        "last days",
        "gaps",
        "shifts",
        "a month's sheet",
        "by unit",
        "plan beside",
        "cumulated",
    ],
)
def test_an_operators_sheet(text, gains):
    assert energy(rows_of(text)) == (gains, [])


def test_totals_beside_the_readings_tell_an_unwritten_multiplier():
    rows = rows_of("date,meter reading,energy_kwh\n02.04,10,\n03.04,20,6000\n04.04,35,9000\n05.04,40,\n")
    assert energy(rows) == ({"03.04": 6000, "04.04": 9000, "05.04": 3000}, ["ledger.multiplier"])


def test_totals_that_rise_with_the_season_are_no_readings():
    days = [(date(2027, 4, 2) + timedelta(day), 8000 + 50 * day) for day in range(15)]
    text = "date,energy_kwh\n" + "".join(f"{day},{kwh}\n" for day, kwh in days)
    assert [row["energy_kwh"] for row in rows_of(text)] == [kwh for _day, kwh in days]


def test_a_month_leaves_to_its_other_days_what_the_shorter_entries_do_not_take():
    rows = [{"period": "April", "energy_kwh": 260_000}, {"period": "April I", "energy_kwh": 100_000}]
    assert energy(rows) == ({"10.04": 100_000, "30.04": 160_000}, [])
    assert energy([*rows, {"period": "25.04-05.05", "energy_kwh": 5}])[1] == ["ledger.overlap"]
    assert energy([*rows[1:], {"period": "01.04-10.04", "energy_kwh": 7}]) == ({"10.04": 7}, ["ledger.twice"])


def test_the_last_period_may_have_only_begun():
    ledger = followed("period,days,energy_kwh\nApril,25,260000\nMay,12,100000\n")
    assert ledger.total["planned_kwh"] == approx(42 * DAY_KWH)


def test_an_opening_reading_and_last_years_multiplier_serve_the_first_entry():
    rows = [
        {"period": "June 2026", "energy_reading": 5, "multiplier": 100},
        {"period": "15.03.2027", "energy_reading": 1000},
        {"period": "April I", "energy_reading": 1900, "volume_m3": 864_000},
    ]
    ledger = followed(rows)
    assert (ledger.total["days"], ledger.total["by_station_kwh"]) == (10, approx(90_000 - 10 * DAY_KWH))


def test_a_row_at_fault_is_questioned_and_stops_no_other():
    rows = [
        entry("April I", 10, upper_level_m=300),
        entry("Apirl II", 10),
        {"energy_kwh": 5},
        {"period": "21.04", "energy_kwh": {"typed": "8 8OO"}, "hours:P-1": 42},
        {"period": "22.04", "energy_kwh": -5, "hours:Z": 4},
    ]
    ledger = followed(rows)
    assert (ledger.total["actual_kwh"], ledger.total["norm_kwh"]) == approx((10 * DAY_KWH, 10 * DAY_KWH))
    asked = ["ledger.period"] * 2 + ["typed.number"] * 2 + ["ledger.level", "ledger.hours", "ledger.unit"]
    assert codes(ledger) == asked


def test_a_season_with_no_dates_takes_its_own_periods_only():
    undated = season((20, 1, 30), (25, 1, 30))
    undated = spring(season={"periods": [each | {"month": None} for each in undated["periods"]]})
    assert followed("period,energy_kwh\nM2,5e5\n", undated).total["planned_kwh"] == approx(25 * DAY_KWH)
    with pytest.raises(TableError, match=r"row 2.*Write one of: M1, M2"):
        rows_of("period,energy_kwh\nJuly,5e5\n", undated)


@pytest.mark.parametrize(
    ("last", "following"),
    [("30.04", "01.05.2027"), ("May II", "21.05.2027–31.05.2027"), ("May", "01.06.2027–30.06.2027")],
)
def test_the_next_entry_is_offered_in_the_step_of_the_last(last, following):
    assert next_period(SPRING, [{"period": last}, {"period": "April I"}]) == following


def test_a_sheet_that_is_pasted_again_fills_in_and_corrects():
    kept = [{"period": "May", "energy_kwh": 1.0, "note": "rack"}, {"period": "June", "energy_kwh": 2.0}]
    rows, corrected = taken_in(SPRING, kept, rows_of("period,energy_kwh\nApril,7\nMay,3\n"))
    assert [(row["energy_kwh"], row.get("note")) for row in rows] == [(7, None), (3, "rack"), (2, None)]
    assert corrected == ["01.05.2027–31.05.2027"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_downloaded_entries_read_back(language):
    cells = ["volume_m3", "energy_kwh", "upper_level_m", "lower_level_m", "energy_start", "energy_reading"]
    cells += [
        "multiplier",
        "volume_start",
        "volume_reading",
        "volume_multiplier",
        "hours:P-1",
        "hours_reading:P-2",
    ]
    rows = [
        {"period": period, "note": "=1+1"}
        | {name: 1000.125 / number + place for place, name in enumerate(cells)}
        for number, period in enumerate(["10.04.2027", "20.04.2027"], 1)
    ]
    with speaking(language):
        assert rows_of(rows_csv(rows)) == rows

"""Sheets as operators keep them, and what a slip in one may do to the answer."""

from datetime import date

import pytest
from pytest import approx

from planner import plan_season
from planner.documents.one_page import type_size
from planner.station.keys import key_spec
from planner.station.measures import station_measure
from planner.station.station import Station
from planner.studies.ledger import outlook, table
from planner.studies.ledger.document import ledger_warnings
from planner.studies.ledger.report import period_report, report_span
from planner.tables import TableSource
from planner.text.language import speaking
from tests.stations import season
from tests.studies.ledger.cases import DAY_KWH, DAY_M3, entry, followed, spring


def rows_of(text):
    return table.read_rows(spring(), TableSource("table", text))[0]


def told(ledger, code):
    return [str(each) for each in ledger_warnings(ledger) if each.code == code]


@pytest.mark.parametrize(
    ("dates", "days"),
    [("01.04 10.04 20.04 30.04", (10, 10, 10)), ("01.04 11.04 22.04 01.05", (10, 11, 9))],
    ids=["on the last days", "on the first days, once late"],
)
def test_a_total_beside_a_reading_covers_the_days_since_the_visit_before(dates, days):
    lines = [
        f"{day}.2027,{500 + DAY_KWH * sum(days[:visit])},{DAY_M3 * days[visit - 1] if visit else ''}"
        for visit, day in enumerate(dates.split())
    ]
    ledger = followed("\n".join(["date,energy_reading,volume_m3", *lines]))
    assert ledger.entries["days"].tolist() == list(days)
    assert ledger.total["actual_m3"] == approx(ledger.total["planned_m3"]) == 30 * DAY_M3
    assert ledger.total["actual_kwh"] == approx(ledger.total["planned_kwh"])


def test_without_readings_a_missing_visit_is_a_gap():
    rows = rows_of("date,volume_m3\n10.04.2027,9\n21.04.2027,8\n30.04.2027,7\n20.05.2027,6\n")
    assert [row["period"][:5] for row in rows] == ["01.04", "11.04", "22.04", "11.05"]


@pytest.mark.parametrize(
    ("today", "count"), [(date(2027, 5, 12), 1), (date(2027, 6, 1), 2), (date(2027, 1, 1), 3)]
)
def test_zeros_are_not_read_for_periods_that_are_not_yet_over(monkeypatch, today, count):
    monkeypatch.setattr(table, "date", type("Calendar", (date,), {"today": lambda: today}))
    assert len(rows_of("period,energy_kwh\nApril,260000\nMay,0\nJune,0\n")) == count


@pytest.mark.parametrize(
    ("share", "words"), [(0, ["From 01.05.2027"]), (0.6, ["60% of the plan"]), (0.9, [])]
)
def test_a_last_month_that_may_not_be_over_is_asked_about(share, words):
    found = told(followed([entry("April", 30), entry("May", 31, share, share)]), "ledger.unfinished")
    assert all(each in text for each, text in zip(words, found, strict=True))


@pytest.mark.parametrize("slip", [{"energy": 0.1}, {"energy": 10}, {"water": 10}, {"water": 0.1}])
def test_a_slip_of_a_digit_stays_in_the_sums_and_the_range_but_not_in_the_forecast(slip):
    ledger = followed([entry("April", 30, **slip), entry("May", 31)])
    assert (ledger.water.likely.sum(), ledger.energy.likely.sum()) == approx((91 * DAY_M3, 91 * DAY_KWH))
    days = 30 * slip.get("energy", 1) + 31
    assert ledger.total["actual_kwh"] == approx(days * DAY_KWH)
    assert ledger.energy.low.sum() < (days + 30) * DAY_KWH < ledger.energy.high.sum()


@pytest.mark.parametrize("energy", [0.1, 1.1])
def test_a_limit_that_only_an_estimate_passes_is_not_told_as_a_fact(energy):
    rows = [entry("April", 30, 1.1, energy), entry("May", 31, 1.1, 1.1)]
    (passed,) = told(followed(rows, spring(limits={"energy_kwh": 65 * DAY_KWH})), "ledger.limit_passed")
    assert ("probably" in passed) == (energy < 1)


def test_the_rest_says_that_the_latest_levels_are_not_the_tables():
    # At 20 m, 1,000 m³ take 82.234 kWh, which is 19.5 % less.
    ledger = followed([entry("April", 30), entry("01.05-10.05", 10, energy=0.805, geometric_head_m=20)])
    assert "-19.5%" in str(outlook.rest_caveats(ledger)[-1])
    assert ledger.energy.low[40:].sum() < 0.805 * 51 * DAY_KWH


@pytest.mark.parametrize("levels", [{}, {"geometric_head_m": 30}])
def test_a_drift_with_no_levels_may_be_the_lift(levels):
    (drift,) = told(followed([entry("April", 30), entry("May", 31, energy=1.1, **levels)]), "ledger.drift")
    assert ("lift has grown" in drift) == (not levels)


def test_periods_that_exceeded_their_limits_are_told_at_once_and_leave_the_rest_less():
    months = season(*((days, 1, 30) for days in (30, 31, 30, 31, 31)), first_month=4)
    for period in months["periods"]:
        period["water_limit_m3"] = period["days"] * DAY_M3
    ledger = followed([entry("01.04-31.07", 122, 1.1, 1.1)], spring(season=months))
    (passed,) = told(ledger, "ledger.limit_passed")
    assert "1.05 million m³ in all" in passed
    assert plan_season(outlook.rest_of_season(ledger)).total.delivered_m3 == approx(18.8 * DAY_M3, rel=0.005)


@pytest.mark.parametrize(
    ("headers", "column"),
    [
        ("Водоподача факт, м3;Водоподача лимит, м3", "volume_m3"),
        ("Кўтарилган сув, м3;Электр энергия, кВт.соат", "volume_m3"),
        ("Коэф. трансформации;Показание на конец", "multiplier"),
    ],
)
def test_an_operators_own_headers_are_read(headers, column):
    assert rows_of(f"period;{headers}\nApril;1200;77\n")[0][column] == 1200


def test_a_title_is_no_header_where_the_month_is_written_once():
    sheet = "Учёт электроэнергии за 2027 г.\nМесяц;Декада;Объём, м3\nапрель;I;800\n;II;900\n"
    assert [row["volume_m3"] for row in rows_of(sheet)] == [800, 900]


def test_the_report_is_in_a_type_that_leaves_room_for_its_last_column():
    ledger = followed([entry("April", 30)], spring(limits={"water_m3": 4e9}))
    with speaking("uz"):
        # Its cells are 78 letters across, and the gaps 12. A line of 12 points holds 83.
        assert type_size(period_report(ledger, report_span(ledger, "April"))) < 12


@pytest.mark.parametrize(("key", "text"), [("water_m3", "4 млн м³"), ("energy_kwh", "4 000 тыс. кВт·ч")])
def test_a_limit_may_be_typed_in_thousands_or_millions(key, text):
    assert station_measure({}, ("limits", key), key_spec(Station, ("limits", key))).read(text) == 4e6

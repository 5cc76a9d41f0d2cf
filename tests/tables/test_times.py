"""Times as markets write them. Each form is made from the same known hours, and must give them back."""

import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from planner.station.tables.series import read_prices, read_series
from planner.station.tables.writing import table_text
from tests.tables.sheets import codes, refusal, text

HOUR = timedelta(hours=1)
BERLIN, CHICAGO = ZoneInfo("Europe/Berlin"), ZoneInfo("America/Chicago")


def hours(day, zone, days=2, step=HOUR):
    """Each step's start and end, by the zone's clock, over whole days."""
    first = datetime.fromisoformat(day).replace(tzinfo=zone)
    start, end = first.astimezone(UTC), (first + timedelta(days)).astimezone(UTC)
    edges = [(start + count * step).astimezone(zone) for count in range((end - start) // step + 1)]
    return list(pairwise(edges))


def number_in_day(start, step=HOUR):
    return (start.astimezone(UTC) - start.replace(hour=0, minute=0, fold=0).astimezone(UTC)) // step + 1


LOCAL = {
    "Time": lambda a, b: f"{a:%Y-%m-%d %H:%M}",
    "MTU": lambda a, b: f"{a:%d.%m.%Y %H:%M} - {b:%d.%m.%Y %H:%M}",
    "Interval": lambda a, b: f"{a:%d.%m.%Y %H:%M}-{b:%H:%M}",
    "Date;Hours": lambda a, b: f"{a:%d.%m.%Y};{a:%H} - {b:%H}",
    "Date;Period": lambda a, b: f"{a:%Y-%m-%d};{a:%H:%M}-{b:%H:%M}",
    "Start date;End date": lambda a, b: f"{a:%b %d, %Y %I:%M %p};{b:%b %d, %Y %I:%M %p}",
    "Delivery Date;Hour Ending": lambda a, b: f"{a:%m/%d/%Y};{a.hour + 1:02d}:00",
    "Date;HE": lambda a, b: f"{a:%Y-%m-%d};{a.hour + 1}",
    "Date;Hora": lambda a, b: f"{a:%Y%m%d};{number_in_day(a)}",
    "SETTLEMENTDATE": lambda a, b: f"{a.replace(tzinfo=None) + HOUR:%Y/%m/%d %H:%M:%S}",
    "timestamp": lambda a, b: f"{a:%Y%m%d%H}",
    "time": lambda a, b: f"{a:%Y%m%d:%H%M}",
    "Дата и время": lambda a, b: f"{a:%Y%m%d%H%M%S}",
}
ZONED = {
    "time": lambda a, b: a.isoformat(),
    "valid_from;valid_to": lambda a, b: ";".join(
        f"{each.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" for each in (a, b)
    ),
    "valid_to": lambda a, b: f"{b.astimezone(UTC):%Y-%m-%dT%H:%MZ}",
    "interval": lambda a, b: "/".join(f"{each.astimezone(UTC):%Y-%m-%dT%H:%MZ}" for each in (a, b)),
    "HourUTC": lambda a, b: f"{a.astimezone(UTC):%Y-%m-%d %H:%M}",
    "Время (МСК)": lambda a, b: f"{a.astimezone(UTC) + 3 * HOUR:%d.%m.%Y %H:%M}",
    "Time (UTC+5)": lambda a, b: f"{a.astimezone(UTC) + 5 * HOUR:%d.%m.%Y %H:%M}",
    "unix": lambda a, b: f"{a.timestamp():.0f}",
    "start_timestamp": lambda a, b: f"{1000 * a.timestamp():.0f}",
    "Time ": lambda a, b: f"{a:%d/%m/%Y %H:%M:%S (%Z)} - {b:%d/%m/%Y %H:%M:%S (%Z)}",
    "datetime": lambda a, b: f"{a:%Y-%m-%d %H:%M:%S%z}",
}


def read(header, write, steps, seed, newest_first=False):
    prices = [random.Random(seed + row).randrange(-20, 300) for row in range(len(steps))]
    rows = [f"{write(*step)};{price}" for step, price in zip(steps, prices, strict=True)]
    content = "\n".join([f"{header};Price [EUR/MWh]", *(rows[::-1] if newest_first else rows)])
    found = read_prices(text(content))[0]
    assert found.price == pytest.approx([price / 1000 for price in prices])
    assert read_prices(text(table_text(found)))[0] == found
    return found


@pytest.mark.parametrize("header", LOCAL)
@pytest.mark.parametrize(
    ("day", "zone"),
    [("2027-06-14", BERLIN), ("2027-03-27", BERLIN), ("2027-10-30", BERLIN), ("2027-03-13", CHICAGO)],
)
def test_a_form_by_the_local_clock_gives_each_hour_once(header, day, zone):
    steps = hours(day, zone)
    found = read(header, LOCAL[header], steps, len(header), newest_first=len(header) % 3 == 0)
    assert found.time == tuple(start.replace(tzinfo=None) for start, _end in steps)
    passed = found.local_seconds - found.offset_seconds
    assert (passed - passed[0]).tolist() == [3600 * row for row in range(len(steps))]


@pytest.mark.parametrize("header", ZONED)
@pytest.mark.parametrize(
    ("day", "zone"), [("2027-10-30", BERLIN), ("2027-03-27", BERLIN), ("2027-11-06", CHICAGO)]
)
def test_a_form_with_a_zone_gives_the_very_moments(header, day, zone):
    steps = hours(day, zone, days=8)
    found = read(header, ZONED[header], steps, len(header), newest_first=len(header) % 2 == 0)
    assert (found.local_seconds - found.offset_seconds).tolist() == [
        start.timestamp() for start, _end in steps
    ]


@pytest.mark.parametrize("day", ["2027-10-30", "2027-03-27"])
@pytest.mark.parametrize("minutes", [15, 30])
def test_quarters_and_half_hours_through_a_change_of_the_clock(day, minutes):
    steps = hours(day, BERLIN, step=(step := timedelta(minutes=minutes)))
    found = read("MTU (CET/CEST)", LOCAL["MTU"], steps, 1)
    assert (found.local_seconds - found.offset_seconds).tolist() == [
        start.timestamp() for start, _end in steps
    ]
    numbered = read(
        "Settlement Date;Settlement Period", lambda a, b: f"{a:%Y-%m-%d};{number_in_day(a, step)}", steps, 2
    )
    assert numbered.time == found.time


@pytest.mark.parametrize("header", ["time", "MTU (CET/CEST)"])
def test_the_hour_that_the_clock_skips_may_stand_without_a_price(header):
    rows = "".join(f"2027-03-28 {hour:02d}:00,{'N/A' if hour == 2 else hour}\n" for hour in range(24))
    assert read_prices(text(f"{header},price\n{rows}"))[0].price == (0, 1, *range(3, 24))


def test_a_blank_price_in_any_other_hour_is_a_fault_but_not_those_still_to_come():
    rows = [f"2027-03-21 {hour:02d}:00,{'' if hour == 2 else hour}\n" for hour in range(24)]
    assert codes(refusal(read_prices, "time,price\n" + "".join(rows)).faults) == ["table.blank"]
    found, reading = read_prices(
        text("time,price\n" + "".join(rows[3:]) + "2027-03-22 00:00,-\n2027-03-22 01:00,n/e\n")
    )
    assert (len(found.price), codes(reading.warnings)) == (21, ["table.empty_ends"])


def test_a_time_that_is_repeated_on_an_ordinary_night_is_a_fault():
    rows = "".join(f"2027-10-24 {hour:02d}:00,5\n" for hour in (0, 1, 2, 2, 3, 4))
    assert codes(refusal(read_prices, f"time,price\n{rows}").faults) == ["table.time_order"]


def test_a_markets_zones_are_told_apart_and_one_is_chosen():
    header = '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)"\n'
    zones = (("CAPITL", 61757, 30), ("N.Y.C.", 61761, 50))
    rows = "".join(
        f"06/14/2027 {hour:02d}:00,{name},{code},{base + hour},1.5\n"
        for hour in range(24)
        for name, code, base in zones
    )
    (question,) = refusal(read_prices, header + rows).reading.questions
    assert (question.key, question.options) == ("Name", ("CAPITL", "N.Y.C."))
    found, reading = read_prices(text(header + rows, values={"Name": "N.Y.C."}))
    assert found.price[:2] == pytest.approx((0.05, 0.051))
    assert "Marginal Cost Losses" in str(reading.warnings[0])


def test_prices_with_no_header_or_under_any_name():
    for header in ("", "When;NO1\n"):
        found, reading = read_prices(text(header + "2027-06-14 00:00;0,4\n2027-06-14 01:00;0,5\n"))
        assert (found.price, "table.guess" in codes(reading.warnings)) == ((0.4, 0.5), True)


def test_a_series_with_an_unknown_column_does_not_fall_back_on_the_seasons_demand():
    table = "time,Water needed,price\n00:00,5,1\n12:00,7,2\n"
    assert codes(refusal(read_series, table).faults) == ["table.column"]
    assert read_series(text(table, columns={"demand": ""}))[0].demand_m3s is None


@pytest.mark.parametrize(("cell", "code"), [("#DIV/0!", "table.error"), ("about 40", "table.number")])
def test_a_first_row_at_fault_is_taken_neither_for_a_header_nor_for_an_empty_one(cell, code):
    rows = "".join(f"2027-06-14 0{hour}:00,{price},EUR\n" for hour, price in enumerate((cell, 41, 42)))
    assert codes(refusal(read_prices, f"time,Price (EUR/MWh),Currency\n{rows}").faults) == [code]

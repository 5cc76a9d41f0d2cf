"""Tables of prices whose headers say little, or mislead. Each is made from known hours."""

from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from planner.station.tables.series import read_prices, read_series
from planner.station.tables.writing import table_text
from tests.tables.sheets import codes, refusal, text

HOURS = [datetime(2027, 7, 14) + timedelta(hours=hour) for hour in range(48)]
PRICES = [100 + hour for hour in range(48)]


def table(header, row):
    return "\n".join([header, *map(row, HOURS, PRICES)])


def by_hour(found):
    """The price in force at each whole hour of a day that repeats."""
    starts = {
        time.hour + time.minute / 60: price for time, price in zip(found.time, found.price, strict=True)
    }
    return [starts[max((at for at in starts if at <= hour), default=max(starts))] for hour in range(24)]


@pytest.mark.parametrize("name", ["", "Сутки", "Datum", "Trade Date"])
def test_a_column_of_dates_is_known_by_sight(name):
    found = read_prices(
        text(table(f"{name};Time;Price (UZS/kWh)", lambda at, price: f"{at:%d.%m.%Y;%H:%M};{price}"))
    )[0]
    assert (list(found.time), list(found.price), found.dated) == (HOURS, PRICES, True)


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        (
            "start_timestamp;end_timestamp",
            lambda at: ";".join(
                str(int((each - datetime(1970, 1, 1)).total_seconds()) * 1000)
                for each in (at, at + timedelta(hours=1))
            ),
        ),
        ("Time (GMT)", lambda at: f"{at:%Y-%m-%dT%H:%M:%S}-00:00"),
    ],
)
def test_neither_unix_ends_nor_offsets_make_rows_of_odd_lengths(header, stamps):
    found, reading = read_prices(
        text(table(f"{header};Price (EUR/kWh)", lambda at, price: f"{stamps(at)};{price}"))
    )
    assert (list(found.time), list(found.price)) == (HOURS, PRICES)
    assert "table.gap" not in codes(reading.warnings)


THREE_RATES = [667] * 6 + [1500] * 3 + [1000] * 8 + [1500] * 5 + [667] * 2


@pytest.mark.parametrize(
    "content",
    [
        "До;Цена, сум/кВт·ч\n06:00;667\n09:00;1500\n17:00;1000\n22:00;1500\n24:00;667",
        "Часы;Цена, сум/кВт·ч\n06:00-09:00;1500\n17:00-22:00;1500\n09:00-17:00;1000\n22:00-06:00;667",
        "С;До;Цена, сум/кВт·ч\n22:00;06:00;667\n06:00;09:00;1500\n09:00;17:00;1000\n17:00;22:00;1500",
    ],
)
def test_zones_of_uneven_length(content):
    assert by_hour(read_prices(text(content))[0]) == THREE_RATES


def test_hours_that_no_row_covers_get_no_price():
    content = "Часы;Цена, сум/кВт·ч\n06:00-09:00;1500\n17:00-22:00;1500\n22:00-06:00;667"
    assert "lasts 3 h, but the next begins after 11 h" in str(refusal(read_prices, content))


@pytest.mark.parametrize(
    ("header", "offset"), [("Время (МСК+2)", 5), ("Время московское", 3), ("Time (est.)", None)]
)
def test_a_zone_in_the_header(header, offset):
    found = read_prices(text(table(f"{header};Price (UZS/kWh)", lambda at, price: f"{at};{price}")))[0]
    assert (found.utc_offset_h or [None])[0] == offset


def test_an_unknown_zone_is_named():
    reading = read_prices(text(table("Time (IST);Price (UZS/kWh)", lambda at, price: f"{at};{price}")))[1]
    assert codes(reading.warnings) == ["table.zone"]


@pytest.mark.parametrize("header", ["Потребление, кВт·ч", "Load (kW)", "Цена, сум/кВт в месяц"])
def test_energy_and_power_are_no_price(header):
    assert refusal(read_prices, table(f"Время;{header}", lambda at, price: f"{at};{price}")).faults


def test_an_error_in_the_first_row_does_not_pass_for_a_header():
    content = table("Время;Цена, сум/кВт·ч", lambda at, price: f"{at};{'#Н/Д' if price == 100 else price}")
    assert "row 2" in str(refusal(read_prices, content))


def test_a_row_for_each_day_and_a_column_for_each_hour():
    rows = [";".join(map(str, (f"{HOURS[at]:%d.%m.%Y}", *PRICES[at : at + 24]))) for at in (0, 24)]
    found = read_prices(text("\n".join(["сум/кВт·ч", ";".join(map(str, ("Дата", *range(1, 25)))), *rows])))[0]
    assert (list(found.time), list(found.price)) == (HOURS, PRICES)


def test_a_rare_currency_is_kept_on_saving():
    found = read_prices(text(table("Time;Price (HUF/MWh)", lambda at, price: f"{at};{price}")))[0]
    assert read_prices(text(table_text(found)))[0].currency == "HUF"


def test_a_day_from_one_oclock_does_not_move_on_saving():
    found = read_series(
        text("time,demand_m3s\n" + "".join(f"{hour % 24:02d}:00,{hour}\n" for hour in range(1, 25)))
    )[0]
    assert found.time[0].hour == 1
    assert read_series(text(table_text(found)))[0] == found


@pytest.mark.parametrize("words", ["hundredths per kWh", "сотых за кВт·ч", "yuzdan kVt·soat uchun"])
def test_coins_that_we_do_not_know_can_be_given_as_the_warning_says(words):
    content = table("Time;Price", lambda at, price: f"{at};{price}")
    assert read_prices(text(content, units={"price": words}))[0].price[0] == pytest.approx(1)


@pytest.mark.parametrize("spans", ["0-5 6-11 12-17 18-23", "00:00-00:29 00:30-00:59 01:00-01:29 01:30-01:59"])
def test_an_end_may_be_the_last_hour_or_minute_of_its_row(spans):
    found = read_series(text("time,demand_m3s\n" + "".join(f"{span},1\n" for span in spans.split())))[0]
    assert len(found.time) == 4


@pytest.mark.parametrize("hours", [36, 240])
def test_rows_of_more_than_a_day_keep_their_length(hours):
    edges = [HOURS[0] + timedelta(hours=hours * row) for row in range(4)]
    rows = "".join(f"{start},{end},{3600 * hours}\n" for start, end in pairwise(edges))
    assert read_series(text(f"From,To,Demand m3\n{rows}"))[0].demand_m3s == (1, 1, 1)


@pytest.mark.parametrize(("unit", "price"), [("P1", 0.1), ("m3/s", 0.1), ("EUR/MWh", 0.0001)])
def test_a_column_headed_unit_is_the_prices_only_where_its_cells_say_so(unit, price):
    found = read_series(text(f"time,demand_m3s,Unit,price\n00:00,1,{unit},0.1\n01:00,2,{unit},0.1"))[0]
    assert found.price == pytest.approx((price, price))


def test_days_by_hours_keep_their_zone_and_a_mistyped_date_is_refused():
    content = "EUR/MWh\n" + "".join(
        ",".join(map(str, (first, *range(1, 25)))) + "\n"
        for first in ("Date (UTC+2)", "2027-06-01", "2027-06-02")
    )
    assert read_prices(text(content))[0].utc_offset_h[0] == 2
    assert "2027-06-O2" in str(refusal(read_prices, content.replace("06-02", "06-O2")))


def test_a_zone_in_a_title_is_pointed_out_and_the_advice_works():
    content = "Day-ahead prices, times in UTC+2\n" + table(
        "Time;Price (EUR/kWh)", lambda at, price: f"{at};{price}"
    )
    found, reading = read_prices(text(content, flags="--"))
    assert (found.utc_offset_h, codes(reading.warnings)) == (None, ["table.zone"])
    assert "--unit time=UTC+2" in str(reading.warnings[0])
    found, reading = read_prices(text(content, units={"time": "UTC+2"}))
    assert (found.utc_offset_h[0], codes(reading.warnings)) == (2, [])

"""Prices in a table of their own, and the station's clock.

The pump gives 0.1 m³/s at the lift of 30 m for 9.81·0.1·30/0.8 kW, and the demand is half of that.
"""

from datetime import datetime, timedelta

import pytest

from planner import schedule
from planner.station.file import parse_station, station_text
from planner.studies.schedule.tables import clock_times
from planner.text.messages import InputError

KW = 9.81 * 0.1 * 30 / 0.8


def station(tariff="", prices="", rules="", season="June,30,0.05,30", year=""):
    content = f'''format = 1
{year}
season = """
period,days,flow_m3s,geometric_head_m
{season}
"""
[[pumps]]
name = "P"
rated = {{ flow_m3s = 0.1, head_m = 30, efficiency = 0.8 }}
motor_efficiency = 1
[storage]
max_m3 = 10000
initial_m3 = 5000
[schedule]
{rules}
[tariff]
{tariff if "currency" in tariff else tariff + chr(10) + 'currency = "EUR"'}
price = {6 if '"ct"' in tariff else 0.06}
{'prices = "prices.csv"' if prices else ""}
'''
    found = parse_station(content.encode(), "s.toml", {"prices.csv": prices.encode()})
    assert parse_station(station_text(found).encode(), "saved.toml", {}) == found
    return found


def table(first, count=24, stamp="%Y-%m-%d %H:%M", cheap=range(12), header="Price [EUR/MWh]"):
    times = (datetime.fromisoformat(first) + timedelta(hours=hour) for hour in range(count))
    return f"time,{header}\n" + "".join(
        f"{time:{stamp}},{40 if time.hour in cheap else 90}\n" for time in times
    )


def codes(found):
    return {warning.code for warning in found.warnings}


def test_the_demand_is_the_seasons_on_the_days_that_have_prices():
    found = schedule(station(prices=table("2027-06-30", 72), season="June,30,0.05,30\nJuly,1,0,30"))
    assert (len(found.steps), found.cost) == (48, pytest.approx(12 * KW * 0.04))
    assert found.steps["demand_m3s"].tolist() == [0.05] * 24 + [0] * 24


def test_prices_by_the_time_of_day_repeat_through_the_season():
    found = schedule(station(prices=table("2027-01-01", stamp="%H:%M"), season="June,3,0.05,30"))
    assert found.cost == pytest.approx(3 * 12 * KW * 0.04)


def test_utc_prices_meet_a_ban_by_the_stations_clock():
    prices, ban = (
        table("2027-06-14", stamp="%Y-%m-%dT%H:%MZ"),
        'power_caps = [{ from = "12:00", to = "16:00", max_kw = 0 }]',
    )
    found = schedule(station('timezone = "Asia/Tashkent"', prices, ban))
    # The ban is from 07:00 to 11:00 UTC, which leaves eight cheap hours.
    assert (found.cost, found.steps["time"][0].hour) == (pytest.approx(KW * (8 * 0.04 + 4 * 0.09)), 5)
    assert "clock.utc" not in codes(found)
    assert "clock.utc" in codes(schedule(station("", prices, ban)))


@pytest.mark.parametrize(("day", "hours", "dear"), [("2027-10-31", 25, 4), ("2027-03-28", 23, 2)])
def test_a_day_of_23_or_25_hours_under_the_tariffs_zones(day, hours, dear):
    tariff = 'timezone = "Europe/Berlin"\nzones = [{ from = "01:00", to = "04:00", factor = 2 }]'
    found = schedule(station(tariff, season=f"{day} - {day},1,0.05,30"))
    assert (len(found.steps), found.steps["demand_m3s"].sum() * 3600) == (hours, pytest.approx(180 * hours))
    assert (found.steps["price"] == 0.12).sum() == dear
    assert found.steps["time"].dt.day.nunique() == 1
    assert clock_times(found, found.steps)[2:4] == (
        ["02:00", "02:00 (the second time)"] if hours == 25 else ["03:00", "04:00"]
    )


def test_a_series_by_the_local_clock_and_prices_in_utc_meet_over_a_change():
    rows = "".join(f"2027-10-31 {hour:02d}:00,0.05\n" for hour in range(24))
    prices = table("2027-10-30 20:00", 30, "%Y-%m-%dT%H:%MZ", cheap=[1])
    found = schedule(
        station('timezone = "Europe/Berlin"', prices, f'series = """\ntime,demand_m3s\n{rows}"""')
    )
    # 01:00 UTC is the second 02:00.
    assert found.steps.index[found.steps["price"] == 0.04].tolist() == [3]


def test_a_tariff_in_cents_has_its_costs_in_cents():
    assert schedule(station('currency = "ct"', table("2027-06-14"))).cost == pytest.approx(12 * KW * 4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tariff": 'currency = "UZS"'}, "its prices are in EUR"),
        ({"year": "year = 2026"}, "lie outside the season"),
        (
            {"rules": 'series = """\ntime,demand_m3s\n2027-06-14 12:00,0.05\n2027-06-15 00:00,0.05\n"""'},
            "Give prices for all of it",
        ),
        ({"tariff": 'timezone = "Tashkent"'}, 'Write it as "Asia/Tashkent"'),
    ],
)
def test_prices_that_do_not_suit_the_station_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        schedule(station(prices=table("2027-06-14"), **changes))


def test_prices_far_from_the_tariffs_are_doubted():
    assert "schedule.far_price" in codes(
        schedule(station(prices=table("2027-06-14", header="Price (ct/MWh)")))
    )


def test_a_day_of_demand_without_a_date_is_laid_on_the_days_that_have_prices():
    day = "".join(f"{hour:02d}:00,0.05\n" for hour in range(24))
    found = schedule(
        station(prices=table("2027-06-14", 48), rules=f'series = """\ntime,demand_m3s\n{day}"""')
    )
    assert (len(found.steps), found.cost) == (48, pytest.approx(2 * 12 * KW * 0.04))


def test_one_price_far_above_all_others_is_pointed_out():
    prices = table("2027-06-14")
    assert "schedule.far_price" not in codes(schedule(station(prices=prices)))
    assert "schedule.far_price" in codes(schedule(station(prices=prices.replace("17:00,90", "17:00,900"))))

"""Logs as historians and meters write them."""

import random
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from planner.tables import read_log
from tests.tables.sheets import codes, refusal, text

START = datetime(2027, 6, 1)
TAGS = ("Lower level (m)", "Flow 1 (m3/h)", "Power 1 (kW)", "Flow 2 (m3/h)", "Power 2 (kW)")


def readings(seed, rows=30):
    chance = random.Random(seed)
    return [
        (START + timedelta(minutes=15 * row), [round(chance.uniform(50, 99), 2) for _tag in TAGS])
        for row in range(rows)
    ]


def wide(seed):
    return read_log(
        text(
            "\n".join(
                [
                    ";".join(("time", *TAGS)),
                    *(";".join(map(str, (time, *cells))) for time, cells in readings(seed)),
                ]
            )
        )
    )[0]


LONG = {
    "Tagname;TimeStamp;Value;DataQuality": lambda tag, time, value: f"{tag};{time};{value};Good",
    "timestamp;tag;value;quality": lambda tag, time, value: f"{time:%Y-%m-%dT%H:%M:%S};{tag};{value};192",
    "Дата;Время;Параметр;Значение": lambda tag, time, value: f"{time:%d.%m.%Y;%H:%M};{tag};{value}".replace(
        f";{value}", f";{value}".replace(".", ",")
    ),
    "time;signal;value;unit": lambda tag, time, value: (
        f"{time};{tag.partition(' (')[0]};{value};{tag.partition(' (')[2][:-1]}"
    ),
}


@pytest.mark.parametrize("header", LONG)
@pytest.mark.parametrize("seed", range(2))
def test_a_long_log_reads_as_the_wide_one(header, seed):
    rows = [
        LONG[header](tag, time, value)
        for time, cells in readings(seed)
        for tag, value in zip(TAGS, cells, strict=True)
    ]
    random.Random(seed).shuffle(rows)
    found, reading = read_log(text("\n".join([header, *rows])))
    pd.testing.assert_frame_equal(found, wide(seed), check_like=True)
    assert reading.warnings == ()


def test_a_long_logs_pump_column_its_bad_values_and_its_slow_tags():
    rows = ["time,pump,parameter,value,quality"]
    for row in range(12):
        time = START + timedelta(minutes=10 * row)
        for pump in (1, 2):
            rows.append(f"{time},P{pump},power_kw,{60 + pump},{'Bad' if (row, pump) == (3, 2) else 'Good'}")
        rows += [f"{time + timedelta(seconds=4)},,Lower level (m),{100 + row},Good"] * (row % 6 == 0)
    found, reading = read_log(text("\n".join(rows)))
    assert found["lower_level_m"].tolist() == [100] * 6 + [106] * 6
    assert (found["power_kw:P1"].mean(), np.flatnonzero(found["power_kw:P2"].isna()).tolist()) == (61, [3])
    assert {"table.quality", "table.held"} <= set(codes(reading.warnings))


def test_a_long_logs_own_tags_and_columns_can_be_chosen():
    rows = [
        f"{START + timedelta(hours=row)},{tag},{value}"
        for row in range(3)
        for tag, value in (("FT101.PV", 360), ("JT101.PV", 55))
    ]
    columns = {"tag": "B", "value": "C", "flow:1": "FT101.PV", "power:1": "JT101.PV"}
    found = read_log(text("\n".join(["when,what,how much", *rows]), columns=columns, units={"flow": "m3/h"}))[
        0
    ]
    assert found.iloc[0, 1:].to_dict() == {"flow_m3s:1": 0.1, "power_kw:1": 55}


def monthly(header, energies, **choices):
    months = ("April", "May", "June", "July", "August", "September")
    rows = "".join(
        f"{month};{1000 * (row % 2 + 1)};{energy}\n"
        for row, (month, energy) in enumerate(zip(months, energies, strict=False))
    )
    found, reading = read_log(text(f"Month;Volume (m3);{header}\n{rows}", **choices))
    assert found["volume_m3"].tolist()[:2] == [1000, 2000]
    return found["energy_kwh"].fillna(-1).tolist(), [
        code for code in codes(reading.warnings) if code != "table.guess"
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Energy meter reading (kWh)",
        "Показания счётчика, кВт·ч",
        "Cumulative energy, kWh",
        "Hisoblagich ko‘rsatkichi, kVt·soat",
    ],
)
def test_running_readings_are_not_added_up(header):
    assert monthly(header, (4100, 9500, 16300)) == ([4100, 5400, 6800], ["table.first_reading"])
    assert monthly(header, (504100, 509500, 516300))[0] == [-1, 5400, 6800]


def test_a_meter_may_roll_over_be_replaced_and_have_a_multiplier():
    header = "Meter reading (kWh)"
    gains, warned = monthly(header, (98000, 98700, 99500, 400, 1000, 1800))
    assert (gains, "table.roll_over" in warned) == ([-1, 700, 800, 900, 600, 800], True)
    gains, warned = monthly(header, (41000, 41700, 42500, 400, 1000, 1800))
    assert (gains, "table.replaced" in warned) == ([-1, 700, 800, -1, 600, 800], True)
    assert monthly(header, (41000, 41700, 42500), values={"multiplier": "40"})[0] == [-1, 28000, 32000]
    assert monthly("Meter reading (kWh × 40)", (41000, 41700, 42500))[0] == [-1, 28000, 32000]
    assert monthly(f"{header};Коэффициент трансформации", ("41000;40", "41700;", "42500;60"))[0] == [
        -1,
        28000,
        48000,
    ]


def test_totals_that_happen_to_rise_stay_totals_until_the_user_says():
    totals = (100, 200, 300, 400, 500)
    assert monthly("Energy (kWh)", totals) == (list(totals), ["table.running"])
    assert monthly("Energy (kWh)", totals, values={"meters": "running"})[0] == [100] * 5
    assert monthly("Energy meter (kWh)", (300, 500, 800, 700, 400, 200)) == (
        [300, 500, 800, 700, 400, 200],
        [],
    )


@pytest.mark.parametrize("seed", range(4))
def test_readings_at_uneven_times_give_what_was_used_between_them(seed):
    chance = random.Random(seed)
    hours = np.array([chance.choice((12, 24, 24, 72)) for _row in range(40)])
    used = {unit: hours * np.array([chance.randrange(40, 60) for _hour in hours]) for unit in "AB"}
    times = [START + timedelta(hours=int(each)) for each in np.append(0, hours.cumsum())]
    rows = [
        f"{time};{unit};{(chance_start + total) % 100_000};{7 * total}"
        for unit, chance_start in (("A", 70_000), ("B", 12))
        for time, total in zip(times, np.append(0, used[unit].cumsum()), strict=True)
    ]
    found = read_log(text("\n".join(["Time;Pump;Energy (kWh);Volume (m3)", *rows])))[0]
    assert (24 * found["days"]).tolist() == pytest.approx(hours)
    for unit in "AB":
        assert found[f"energy_kwh:{unit}"].tolist() == used[unit].tolist()
        assert found[f"volume_m3:{unit}"].tolist() == (7 * used[unit]).tolist()


def test_a_water_meter_beside_a_wattmeter_gives_a_flow():
    rows = "".join(
        f"{START + timedelta(minutes=30 * row)},{5000 + 180 * row},{50 + row % 2}\n" for row in range(4)
    )
    assert (
        read_log(text(f"time,Flow totaliser (m3),Power (kW)\n{rows}"))[0]["flow_m3s"][:3].tolist()
        == [0.1] * 3
    )


def timed(header, cells):
    found, reading = read_log(
        text(f"time,{header}\n" + "".join(f"{START + timedelta(hours=row)},{cells}\n" for row in range(3)))
    )
    return sorted(found.columns.drop("time")), codes(reading.warnings)


def test_f1_and_f2_make_no_units_of_their_own():
    names, warned = timed("F1,F2,Power (kW)", "480,510,120")
    assert (names, warned.count("table.unused")) == (["power_kw"], 2)
    assert timed("F1,F2,Flow (m3/h),Power (kW)", "48,50,900,120")[0] == ["flow_m3s", "power_kw"]
    assert timed("flow_m3s:P1,power_kw:P1,F1", "0.1,60,48")[0] == [
        "flow_m3s:P1",
        "frequency_hz:P1",
        "power_kw:P1",
    ]


def test_two_stations_in_one_log_are_not_mixed():
    rows = "".join(
        f"{START + timedelta(hours=row)},{name},{power}\n"
        for row in range(4)
        for name, power in (("East", 50), ("West", 70))
    )
    assert codes(refusal(read_log, table := f"time,Site,power_kw\n{rows}").faults) == ["table.several"]
    assert read_log(text(table, values={"Site": "West"}))[0]["power_kw"].tolist() == [70] * 4


def test_a_long_log_with_no_rows_is_refused():
    assert codes(refusal(read_log, "Tag,Time,Value\n").faults) == ["table.no_rows"]


def meter_book(readings, header="Meter reading (kWh)", **choices):
    rows = [f"{START + timedelta(hours=hour)};{reading};{10 * hour}" for hour, reading in enumerate(readings)]
    return read_log(text("\n".join([f"Time;{header};Water meter reading (m3)", *rows]), **choices))[0]


def test_a_meter_that_is_not_read_on_some_rows_loses_nothing():
    assert meter_book([100, 110, "", "", 170, 180])["energy_kwh"].tolist() == [10, 20, 20, 20, 10]


def test_rare_pumping_beside_a_standing_load_is_no_leap():
    gains = [300 if hour % 24 in (5, 6) else 2 for hour in range(240)]
    assert meter_book(np.cumsum([1000, *gains]))["energy_kwh"].tolist() == gains


@pytest.mark.parametrize("ratio", ["3000/5", "x600", "600"])
def test_a_transformers_ratio_is_a_multiplier(ratio):
    rows = [f"{START + timedelta(days=day)};{100 + 2 * day};{ratio};{50 * day}" for day in range(5)]
    header = "Дата;Показания счётчика, кВт·ч;Коэффициент трансформации;Показания водомера, м3"
    assert read_log(text("\n".join([header, *rows])))[0]["energy_kwh"].tolist() == [1200] * 4


def test_totals_that_happen_to_rise_beside_a_meter_stay_totals():
    content = "Month;Meter reading, kWh;Volume pumped in the month, m3\n" + (
        "April;101000;5000\nMay;102000;9000\nJune;103500;14000\nJuly;105200;16000"
    )
    assert read_log(text(content))[0]["volume_m3"].tolist()[1:] == [9000, 14000, 16000]


def long_log(rows):
    return read_log(
        text("\n".join(["Tag;Time;Value", *(f"{tag};{time};{value}" for tag, time, value in rows)]))
    )[0]


def test_tags_polled_one_after_another_make_one_row():
    found = long_log(
        (tag, time + timedelta(seconds=50 * place), value)
        for time, cells in readings(0)
        for place, (tag, value) in enumerate(zip(TAGS, cells, strict=True))
    )
    pd.testing.assert_frame_equal(found.drop(columns="time"), wide(0).drop(columns="time"), check_like=True)


def test_a_steady_tag_that_falls_silent_does_not_hold_its_value():
    found = long_log(
        (tag, time, value)
        for row, (time, cells) in enumerate(readings(0))
        for tag, value in zip(TAGS, cells, strict=True)
        if "2" not in tag or not 10 <= row < 20
    )
    assert np.flatnonzero(found["power_kw:2"].isna()).tolist() == list(range(11, 20))


def test_a_word_for_the_first_value_is_a_gap_and_no_header():
    rows = [
        (tag, time, value) for time, cells in readings(0, 4) for tag, value in zip(TAGS, cells, strict=True)
    ]
    rows[1] = (*rows[1][:2], "No Data")
    assert long_log(rows[1:])["flow_m3s:1"].isna().tolist() == [True, False, False, False]


def test_two_leaps_do_not_hide_each_other():
    gains = [90300 if hour in (2, 9) else 300 for hour in range(24)]
    assert np.flatnonzero(meter_book(np.cumsum([1000, *gains]))["energy_kwh"].isna()).tolist() == [2, 9]


def test_consumption_comes_before_the_difference_of_readings():
    content = "Month,Volume m3,Difference kWh,Consumption kWh\nMay,900,300,12000\nJune,800,250,10000"
    assert read_log(text(content))[0]["energy_kwh"].tolist() == [12000, 10000]

"""Curves, series, storage levels and logs."""

from datetime import datetime, time

import numpy as np
import pytest

from planner.station.tables.curve import read_curve
from planner.station.tables.levels import read_levels
from planner.station.tables.series import read_series
from planner.tables import TableSource, read_log
from tests.tables.sheets import codes, refusal, text, xlsx


@pytest.mark.parametrize(
    "content",
    [
        "flow_m3s,head_m,efficiency\n0,20,0\n0.1,18,0.7\n0.2,12,0.8\n",
        "flow_m3s,head_m,efficiency\n0,20,0\n0.1,18,70\n0.2,12,80\n",
        "Подача Q, м3/ч;Напор Н, м;КПД, %\n0;20;-\n360;18;70\n720;12;80\n",
        "Q, l/s;0;100;200\nH, m;20;18;12\nFIK;0%;70%;80%\n",
        "N;Q, л/с;H, м;η\n1;0;20;0\n2;100;18;0,7\n3;200;12;0,8\n",
    ],
)
def test_a_curve_reads_the_same_in_every_form(content):
    curve, reading = read_curve(text(content))
    assert [(p.flow_m3s, p.head_m, p.efficiency, p.power_kw) for p in curve.points] == [
        (0, 20, 0, None),
        (0.1, 18, 0.7, None),
        (0.2, 12, 0.8, None),
    ]
    assert reading.warnings == ()


def test_fractions_under_a_percent_header_are_excels_percent_format():
    curve, reading = read_curve(text("Q, l/s;H, m;КПД, %\n100;18;0,7\n200;12;0,8\n"))
    assert (curve.points[0].efficiency, codes(reading.warnings)) == (0.7, ["table.unit_assumed"])


@pytest.mark.parametrize(("cells", "right"), [(("0.7", "80", "0.75"), 0.8), (("70", "0.8", "75"), 80)])
def test_a_percentage_among_fractions_or_the_reverse_is_refused(cells, right):
    content = "flow_m3s,head_m,efficiency\n1,20,{}\n2,18,{}\n3,12,{}\n".format(*cells)
    assert refusal(read_curve, content).corrections[0].cells == {"C3": right}


@pytest.mark.parametrize(
    ("header", "kw", "warnings"),
    [
        ("Shaft power, hp", 74.5699872, []),
        ("Мощность на валу, л.с.", 73.549875, []),
        ("P2, MW", 1e5, []),
        ("N, кВт", 100, ["table.shaft"]),
    ],
)
def test_a_curves_power_is_the_shafts(header, kw, warnings):
    curve, reading = read_curve(text(f"flow_m3s;head_m;{header}\n0.1;{kw / 2};100\n0.2;{kw / 3};100\n"))
    assert (curve.points[0].power_kw, codes(reading.warnings)) == (pytest.approx(kw), warnings)


@pytest.mark.parametrize(
    "header", ["P1, kW", "Electric power, kW", "Мощность двигателя, кВт", "Overall efficiency, %"]
)
def test_figures_that_include_the_motor_are_not_taken_for_the_pumps(header):
    content = f"flow_m3s;head_m;{header}\n0.1;18;60\n0.2;12;70\n"
    assert codes(refusal(read_curve, content).faults) == ["table.electric"]


def test_a_power_that_contradicts_the_efficiency_is_warned_of():
    # 9.81 × 1 × 10 / 0.8 = 122.6 kW
    _curve, reading = read_curve(text("flow_m3s,head_m,efficiency,power_kw\n1,10,0.8,122.6\n2,5,0.8,150\n"))
    assert [str(w).split(":")[0] for w in reading.warnings] == ["t.csv, row 3, column D"]


def test_a_datasheet_of_two_pumps_reads_one_at_a_time(reference):
    lines = (reference / "wastewater-station" / "curves.csv").read_text().splitlines()
    assert codes(refusal(read_curve, "\n".join(lines)).faults) == ["table.several"]
    curve, reading = read_curve(text("\n".join(lines[:6])))
    flow, head, shaft, _input, percent, _overall, npsh = map(float, lines[1].split(",")[1:])
    assert list(curve.points[0].model_dump(exclude_none=True).values()) == pytest.approx(
        [flow / 1000, head, percent / 100, shaft, npsh]
    )
    assert codes(reading.warnings) == ["table.unused"]


def timed(*times, header="time"):
    return f"{header};demand_m3s\n" + "".join(f"{moment};1\n" for moment in times)


NIGHT = (datetime(2027, 1, 1, 23), datetime(2027, 1, 2, 0), datetime(2027, 1, 2, 1))


@pytest.mark.parametrize(
    ("content", "dated"),
    [
        (timed("2027-01-01T23:00:00+05:00", "2027-01-02", "2027-01-02 01:00"), True),
        (timed("01.01.2027 23:00", "01.01.2027 24:00", "2.1.27 1:00"), True),
        (timed("01/01/2027 23:00", "02/01/2027 00:00", "02/01/2027 01:00"), True),
        (timed("1/1/2027 11:00 PM", "1/2/2027 12:00 AM", "1/2/2027 1:00 AM"), True),
        (timed("1 января 2027 23:00", "2-Jan-27 00:00", "Jan 2, 2027 01:00"), True),
        (timed("46388,958333", "46389", "46389,041667"), True),
        (timed("01.01.2027;23:00", "02.01.2027;00:00", ";01:00", header="Дата;Время"), True),
        (timed("01.01.2027;23", "02.01.2027;0", ";1", header="Sana;Soat"), True),
        (xlsx({"S": [["Time", "Demand, m3/s"], *([moment, 1] for moment in NIGHT)]}), True),
        (xlsx({"S": [["Time", "Demand, m3/s"], *([time(hour), 1] for hour in (23, 0, 1))]}), False),
        (timed("23:00", "0:00", "01:00:00"), False),
        (timed("23:00-24:00", "00:00–01:00", "01:00 - 02:00", header=""), False),
        (timed("23-24", "0-1", "1-2", header="Часы суток"), False),
        (timed(23, 24, 25, header="hour"), False),
        (timed(23, 0, 1, header="Hours"), False),
        (timed("2300", "0000", "0100"), False),
        (timed(1380, 1440, 1500, header="Time, min"), False),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_times_run_on_past_midnight_in_every_form(content, dated):
    series, reading = read_series(text(content))
    assert (series.time, series.dated, reading.warnings) == (NIGHT, dated, ())


def test_hours_1_to_24_are_the_hours_of_one_day_and_the_user_is_told():
    series, reading = read_series(text(timed(*range(1, 25))))
    assert [moment.hour for moment in series.time] == list(range(24))
    assert codes(reading.warnings) == ["table.hour_one"]


def test_one_days_stamps_that_read_both_ways_need_their_order():
    content = timed("01/02/2024 00:00", "01/02/2024 01:00")
    assert codes(refusal(read_series, content).faults) == ["table.date_order"]
    assert read_series(text(content, units={"time": "mdy"}))[0].time[0] == datetime(2024, 1, 2)


@pytest.mark.parametrize(
    ("times", "code"),
    [
        (("01:00", "02:00", "02:00"), "table.time_order"),
        (("04:00", "05:00", "03:00", "07:00"), "table.time_order"),
        (("01:00", "noon", "03:00"), "table.time"),
        (("01:00", "02:75"), "table.time"),
    ],
)
def test_a_slip_in_the_times_is_refused(times, code):
    assert codes(refusal(read_series, timed(*times)).faults) == [code]


def test_a_missing_hour_is_warned_of():
    assert codes(read_series(text(timed(0, 1, 2, 3, 5, 6)))[1].warnings) == ["table.gap"]


def test_a_series_takes_prices_per_mwh_below_zero_and_volumes_per_step():
    series, reading = read_series(text("Time;Demand, m3;Price, EUR/MWh\n00:00;900;−5,5\n00:30;1800;40\n"))
    assert (series.demand_m3s, series.price, reading.warnings) == ((0.5, 1), (-0.0055, 0.04), ())


def test_the_tank_benchmarks_profile_reads_with_its_columns_named(reference):
    path = reference / "tank-benchmark" / "Profile_5d_30m_smooth.csv"
    series, _reading = read_series(
        TableSource.from_path(path, None, {"demand": "Peak1", "price": "elix"}, {"price": "EUR/MWh"})
    )
    assert (len(series.time), series.time[-1]) == (240, datetime(2013, 1, 5, 23, 30))


def test_storage_levels_come_rising_and_must_rise_together():
    levels, _reading = read_levels(text("Отметка, м;Объём, тыс. м3\n35;1,5\n33;0\n"))
    assert (levels.level_m, levels.volume_m3) == ((33, 35), (0, 1500))
    assert codes(refusal(read_levels, "level_m,volume_m3\n33,10\n34,5\n").faults) == ["table.storage"]


@pytest.mark.parametrize(
    "header",
    [
        "time;flow_m3s:1;power_kw:1;flow_m3s:2;power_kw:2",
        "Время;Агрегат №1;;Агрегат №2;\n;Q, м3/с;P, кВт;Q, м3/с;P, кВт",
        "Vaqt;1-agregat sarfi, m3/s;1-agregat quvvati, kVt;2-agregat sarfi, m3/s;2-agregat quvvati, kVt",
        "Timestamp;Q1 (m3/s);P1 (kW);Q2 (m3/s);P2 (kW)",
        "Time;Pump 1, m3/s;Pump 1 active power, kW;Pump 2, m3/s;Pump 2 active power, kW",
    ],
)
def test_a_logs_columns_belong_to_their_units(header):
    frame, reading = read_log(
        text(f"{header}\n2024-11-15 00:15;1;100;Bad;\n2024-11-15 00:00;1,5;110;2;200\n")
    )
    expected = {
        "flow_m3s:1": [1.5, 1],
        "flow_m3s:2": [2, -1],
        "power_kw:1": [110, 100],
        "power_kw:2": [200, -1],
    }
    assert frame.drop(columns="time").fillna(-1).to_dict("list") == expected
    assert codes(reading.warnings) == ["table.gaps"]


def test_units_may_be_numbered_under_a_group_or_listed_row_by_row():
    grouped = "Time;Flow, m3/s;;Speed, %;\n;1;2;1;2\n2024-11-15 00:00;1;2;90;95\n"
    listed = "Time;Pump;Flow, m3/s;Speed, %\n2024-11-15 00:00;1;1;90\n2024-11-15 00:00;2;2;95\n"
    for content in (grouped, listed):
        row = read_log(text(content))[0].iloc[0].to_dict()
        assert row == {
            "time": datetime(2024, 11, 15),
            "flow_m3s:1": 1,
            "flow_m3s:2": 2,
            "speed:1": 0.9,
            "speed:2": 0.95,
        }


def test_a_units_name_may_be_a_letter_or_a_long_number():
    frame, _reading = read_log(text("time,flow_m3s_A,flow_m3s_B,Q_m3s_103\n00:00,1,2,3\n"))
    assert frame.drop(columns="time").iloc[0].to_dict() == {
        "flow_m3s:A": 1,
        "flow_m3s:B": 2,
        "flow_m3s:103": 3,
    }


@pytest.mark.parametrize("speed", ["1450", "49.5"])
def test_a_speed_without_a_unit_must_look_relative(speed):
    assert codes(refusal(read_log, f"time,power_kw:A,speed:A\n00:00,5,{speed}\n").faults) == ["table.speed"]


def test_a_log_keeps_rows_of_gaps_and_tells_of_rows_without_a_time():
    frame, reading = read_log(
        text("time,power_kw\n2024-01-01 00:00,5\n2024-01-01 01:00,\n???,7\n2024-01-01 03:00,8\n")
    )
    assert np.array_equal(frame["power_kw"], [5, np.nan, 8], equal_nan=True)
    assert (codes(reading.warnings), reading.rows) == (["table.no_time"], (2, 3, 5))


def test_a_long_log_keeps_every_row_and_leaves_out_each_days_total():
    days = [
        [f"2024-01-{day:02d} {hour:02d}:00;-1,5;{hour}" for hour in range(24)] + ["Итого;;276", ""]
        for day in range(1, 31)
    ]
    frame, reading = read_log(
        text("\n".join(["time;lower_level_m;power_kw", ";m;kW", *(row for day in days for row in day)]))
    )
    assert (len(frame), frame["power_kw"].sum(), len(reading.left_out), reading.warnings) == (
        720,
        30 * 276,
        30,
        (),
    )


def test_monthly_meter_totals_come_by_period():
    content = (
        "Месяц;Расход электроэнергии, тыс. кВт·ч;Объём, млн м3;Наработка НА-1, ч\nапрель;150;4,1;700\n"
        "май;;7,5;744\nИтого;150;11,6;1444\n"
    )
    frame, reading = read_log(text(content))
    assert frame.fillna(-1).round(3).to_dict("list") == {
        "period": ["апрель", "май"],
        "days": [30, 31],
        "energy_kwh": [150_000, -1],
        "volume_m3": [4.1e6, 7.5e6],
        "hours:1": [700, 744],
    }
    assert reading.warnings == ()


def test_the_real_log_reads_as_it_is(reference):
    import pandas as pd

    path = reference / "wastewater-station" / "log.csv"
    frame, reading = read_log(TableSource.from_path(path))
    raw = pd.read_csv(path, parse_dates=["time"])
    assert (frame["time"] == raw["time"]).all()
    assert np.allclose(frame["flow_m3s:2.3"] * 3600, raw["Q_m3h_2.3"])
    assert np.allclose(
        frame[["lower_level_m", "power_kw:1.1", "frequency_hz:1.4"]],
        raw[["suction_level_m", "P_kW_1.1", "f_Hz_1.4"]],
    )
    assert ("volume_m3" in frame, codes(reading.warnings)) == (False, ["table.unused"])

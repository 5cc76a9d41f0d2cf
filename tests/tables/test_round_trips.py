"""Random tables read back the same, and random bytes never crash the reader."""

import calendar
import csv
import io
import random
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.station.pumps import Curve
from planner.station.season import Period, Season
from planner.station.series import Series
from planner.station.storage import Levels
from planner.station.tables.curve import read_curve
from planner.station.tables.levels import read_levels
from planner.station.tables.season import read_season
from planner.station.tables.series import read_series
from planner.station.tables.writing import table_text, titled_columns
from planner.tables import CURVE, LEVELS, LOG, SEASON, SERIES, read_log
from planner.tables.blank import template
from planner.text.language import LANGUAGES, speaking
from planner.text.messages import InputError
from tests.tables.sheets import SAMPLES, codes, ods, season, text, xls, xlsx

READERS = (read_season, read_curve, read_series, read_levels, read_log)
MONTHS = [
    "January February March April May June July August September October November December",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "yanvar fevral mart aprel may iyun iyul avgust sentabr oktyabr noyabr dekabr",
    "Янв Фев Мар Апр Май Июн Июл Авг Сен Окт Ноя Дек",
    "I II III IV V VI VII VIII IX X XI XII",
    "1 2 3 4 5 6 7 8 9 10 11 12",
]
HEADERS = {
    "period": ["Month", "Месяц", "Oylar", "Ойлар"],
    "days": ["Days", "Число суток", "Kunlar soni", "Кунлар сони"],
    "flow": ["Flow", "Расход", "Suv sarfi", "Сув сарфи", "Q"],
    "upper": ["Upper level", "Отметка ВБ", "Yuqori b’yef sathi", "ЮБСС", "YBSS"],
    "lower": ["Lower level", "Отметка НБ", "Pastki b`yef sathi", "ПБСС", "PBSS"],
    "lift": ["Geometric head", "Hг", "Geometrik napor", "Геометрик напор"],
}
FLOW_UNITS = {"m3/s": 1, "м3/с": 1, "L/s": 1000, "л/с": 1000, "m3/soat": 3600, "м3/сут": 86400}


def random_rows(pick, months):
    """A header and a body in a random mix of words, units, order and shape; and the periods that they hold."""
    periods = [
        (m, calendar.monthrange(2027, m)[1], pick.randint(1, 999) / 10, pick.randint(500, 540) / 100)
        for m in months
    ]
    names, unit = pick.choice(MONTHS).split(), pick.choice(list(FLOW_UNITS))
    columns = {
        "period": ("", [names[p[0] - 1] for p in periods]),
        "days": ("", [p[1] for p in periods]),
        "flow": (unit, [round(p[2] * FLOW_UNITS[unit], 2) for p in periods]),
        "upper": ("m", [round(1200.25 + p[3], 2) for p in periods]),
        "lower": ("м", [1200.25 for _period in periods]),
        "lift": ("m", [p[3] for p in periods]),
    }
    dropped = pick.choice([(), ("lift",), ("upper", "lower")]) + pick.choice([(), ("days",)])
    keys = pick.sample([key for key in columns if key not in dropped], len(columns) - len(dropped))
    case = pick.choice([str, str.upper, str.lower])
    titles, units = [case(pick.choice(HEADERS[key])) for key in keys], [columns[key][0] for key in keys]
    form = pick.choice(["{}, {}", "{} ({})", "{} [{}]", None])
    head = (
        [[form.format(t, u) if u else t for t, u in zip(titles, units, strict=True)]]
        if form
        else [titles, units]
    )
    body = [list(row) for row in zip(*(columns[key][1] for key in keys), strict=True)]
    if pick.random() < 0.4:
        total = {"period": pick.choice(["Total", "Итого:", "Jami", "Σ"]), "days": sum(p[1] for p in periods)}
        body.append([total.get(key, "") for key in keys])
    if pick.random() < 0.3:
        head, body = (
            [[*head[0], "Remarks"], *([*row, ""] for row in head[1:])],
            [[*row, "ok"] for row in body],
        )
    rows = head + body
    if pick.random() < 0.3:
        rows = [list(row) for row in zip(*rows, strict=True)]
    elif pick.random() < 0.3:
        rows.insert(len(head), list(range(1, len(rows[0]) + 1)))
    above = pick.choice([[], [["Table 1"]], [["Водоподача и напоры станции на 2027 год"], []]])
    below = pick.choice([[], [[], ["Note: from the station's journal"]]])
    margin = [""] * pick.randint(0, 2)
    return [margin + row for row in above + rows + below], periods


def as_text(pick, rows):
    decimal, thousands = pick.choice(
        [(".", ""), (",", ""), (".", ","), (",", "\xa0"), (",", "."), (".", "'")]
    )

    def written(cell):
        if not isinstance(cell, int | float):
            return cell
        return f"{cell:,}".translate({ord(","): thousands, ord("."): decimal})

    separator, file = pick.choice(",;\t|"), io.StringIO()
    file.write(pick.choice(["", "", f"sep={separator}\r\n"]))
    writer = csv.writer(file, delimiter=separator, lineterminator=pick.choice(["\n", "\r\n"]))
    writer.writerows([map(written, row) for row in rows])
    for encoding in pick.sample(["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp1252"], 5):
        with suppress(UnicodeEncodeError):
            return file.getvalue() if pick.random() < 0.2 else file.getvalue().encode(encoding)
    raise AssertionError


def check_random_table(seed, write):
    pick = random.Random(seed)
    first = pick.randrange(12)
    rows, periods = random_rows(pick, [(first + step) % 12 + 1 for step in range(pick.randint(1, 12))])
    found = season(write(pick, rows), year=2026)
    assert [(p.month, p.days, round(p.flow_m3s, 6), round(p.lift_m, 6)) for p in found.periods] == periods, (
        seed
    )
    assert found.remarks.messages == (), seed


def test_a_random_season_in_any_mix_of_forms_reads_back():
    for seed in range(400):
        check_random_table(seed, as_text)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_random_season_reads_back_from_a_workbook(write):
    for seed in range(10):
        check_random_table(seed, lambda _pick, rows: write({"Sheet": rows}))


AWKWARD = [
    "Total",
    "Σ",
    "=1+1",
    'a,"b";c',
    " x ",
    "July",
    "May",
    "7",
    "-",
    "# 1",
    "a\r\nb",
    "period",
    "m",
    "2027",
    "sep=;",
    "flow_m3s",
]
positive = st.floats(1e-9, 1e6)
periods = st.builds(
    lambda heights, **fields: Period(**heights, **fields),
    heights=st.one_of(
        st.fixed_dictionaries({"geometric_head_m": positive, "flow_m3s": positive}),
        st.fixed_dictionaries(
            {"upper_level_m": positive, "lower_level_m": st.floats(-100, 0), "flow_m3s": positive}
        ),
        st.fixed_dictionaries({"flow_m3s": st.just(0)}, optional={"upper_level_m": positive}),
    ),
    name=st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=20),
    days=st.floats(0.01, 3660) | st.integers(1, 31),
    month=st.none() | st.integers(1, 12),
    day=st.just(1) | st.integers(1, 31),
    year=st.none() | st.integers(1900, 2200),
)


@settings(max_examples=100)
@given(st.lists(periods, min_size=1, max_size=5))
def test_a_saved_season_reads_back_equal(some):
    saved = Season(periods=some)
    found = season(table_text(saved))
    assert found == saved
    assert "table.unit_assumed" not in codes(found.remarks.messages)


def test_months_are_saved_in_the_five_plain_columns():
    lines = table_text(season((SAMPLES / "russian-excel.csv").read_bytes())).splitlines()
    assert lines[:2] == ["period,days,flow_m3s,upper_level_m,lower_level_m", "Март,31,1.6,389.6,379.4"]


@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=6), st.booleans(), st.booleans(), st.data())
def test_a_saved_series_reads_back_equal(steps, dated, priced, data):
    times = [datetime(2027, 1, 1) + timedelta(seconds=sum(steps[: row + 1])) for row in range(len(steps))]
    column = st.lists(positive, min_size=len(times), max_size=len(times))
    prices = [-price for price in data.draw(column)] if priced else None
    saved = Series(time=times, demand_m3s=data.draw(column), price=prices, dated=dated)
    assert read_series(text(table_text(saved)))[0] == saved


@given(st.lists(positive, min_size=2, max_size=6, unique=True).map(sorted), st.floats(0.001, 1))
def test_a_saved_curve_and_saved_levels_read_back_equal(rising, efficiency):
    pairs = list(zip(rising, reversed(rising), strict=True))
    curve = Curve(
        points=[
            {
                "flow_m3s": q,
                "head_m": h,
                "efficiency": efficiency,
                "npsh_m": h if q > 1 else None,
                "blade_angle_deg": -2,
            }
            for q, h in pairs
        ]
    )
    assert read_curve(text(table_text(curve)))[0] == curve
    levels = Levels(level_m=rising, volume_m3=rising)
    assert read_levels(text(table_text(levels)))[0] == levels


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_season_sheet_of_a_report_reads_back(language):
    odd = Season(
        periods=[Period(name="Total", days=12, flow_m3s=1, geometric_head_m=5, month=4, day=6, year=2028)]
    )
    for saved in (season((SAMPLES / "russian-excel.csv").read_bytes()), odd):
        with speaking(language):
            frame = pd.DataFrame(titled_columns(saved))
        found = season(xlsx({"S": [list(frame), *frame.to_numpy().tolist()]}))
        assert (found, found.remarks.messages) == (saved, ())


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("spec", "read", "rows", "used"),
    [
        (SEASON, read_season, "May,31,1,20,10", 5),
        (CURVE, read_curve, "1,10,80,122.6,3,0\n2,5,80,122.6,4,0", 6),
        (SERIES, read_series, "00:00,1,900,10,20", 5),
        (LEVELS, read_levels, "33,0\n40,490", 2),
        (LOG, read_log, "2027-05-01 00:00,10,20,1,120,50,1,120,50", 9),
    ],
)
def test_a_filled_template_reads_back(language, spec, read, rows, used):
    with speaking(language):
        blank = template(spec)
    _table, reading = read(text(blank + (rows if language == "en" else rows.replace(",", ";"))))
    assert (sum(column.field is not None for column in reading.columns), reading.warnings) == (used, ())


def survives(content, readers=READERS):
    for read in readers:
        try:
            _table, reading = read(text(content))
            assert all(map(str, [*reading.lines(), *reading.warnings]))
        except InputError as error:
            assert str(error)


@given(st.binary(max_size=300) | st.text(max_size=300))
def test_arbitrary_bytes_give_a_result_or_our_own_error(content):
    survives(content)


SOUND = [
    (read_season, (SAMPLES / "as-printed.csv").read_text(encoding="utf-8")),
    (
        read_season,
        "Year,Month,Decade,From,To,Volume m3,Lift\n2027,July,I,01.07,10.07,5,10\n,,II,11.07,20.07,6,11\n",
    ),
    (read_season, "period,days,flow_m3s,geometric_head_m,start_month,start_day\na,1,2,3,4,5\nb,1,2,3,,\n"),
    (
        read_curve,
        "pump,Q l/s,H,efficiency,power kW,angle\nA,0,20,0,30,2\nA,100,18,70,31,2\nA,200,12,80,32,2\n",
    ),
    (
        read_series,
        (
            "Date,Time,Demand m3,price,lower_level_m,upper_level_m\n01/02/2027,23:00,1,2,3,4\n"
            "02/02/2027,0,1,2,3,4\n,1,1,2,3,4\n"
        ),
    ),
    (read_levels, "level_m,volume_m3\n1,2\n3,4\n5,6\n"),
    (
        read_log,
        "time,Pump,Q m3/h,speed\n2027-01-01 00:00,1,2,0.9\n2027-01-01 00:00,2,2,0.9\n2027-01-01 01:00,1,2,0.9\n",
    ),
    (read_log, "Month,days,energy_kwh:1,volume_m3\nMay,31,1,2\nJune,30,1,2\n"),
]
ODD_CELLS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "1e15",
    "nan",
    "²",
    "٣",
    "1.600",
    '"1,600"',
    "Total",
    "mean",
    "31.12.2200",
    "9999-12-31 23:59",
    "9999999:00",
    "XII",
    "2027",
    "5 m",
    "1 l/s",
    "-",
    '"',
    "\n",
    "\n\n",
    "\0",
    "{x}",
    "Q",
    "Date",
    "Period",
    "Time",
    "From",
    "Pump",
    "m3",
    "1–10",
    "46388",
]


def mangled(pick, content):
    rows = [line.split(",") for line in content.splitlines()]
    for _change in range(pick.randint(1, 5)):
        row, column, cell = pick.randrange(len(rows)), pick.randrange(len(rows[0])), pick.choice(ODD_CELLS)
        how = pick.random()
        for cells in rows[row:] if how < 0.2 else rows[row : row + 1]:
            cells[column : column + 1] = [cell]
        if how > 0.9 and len(rows) > 1:
            del rows[row]
    return "\n".join(map(",".join, rows))


@pytest.mark.filterwarnings("error")
def test_mangled_tables_give_a_result_or_our_own_error():
    for seed in range(1000):
        read, content = SOUND[seed % len(SOUND)]
        survives(mangled(random.Random(seed), content), [read])


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_damaged_workbooks_give_a_result_or_our_own_error(write):
    sound = write({"S": [["period", "days", "flow_m3s", "Lift, m"], ["May", 31, 1.5, 10]]})
    for seed in range(12):
        pick, damaged = random.Random(seed), bytearray(sound)
        for _byte in range(20):
            damaged[pick.randrange(8, len(damaged))] = pick.randrange(256)
        survives(bytes(damaged), [read_season])

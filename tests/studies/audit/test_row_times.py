"""A year's energy is the log's mean power over all its time, however the logger spaced its rows."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from planner import load_station
from planner.studies.audit import AuditSettings, audit_log
from planner.tables import TableSource, read_log

SAMPLE = Path(__file__).parents[2] / "samples" / "files" / "log-uneven-steps"
STATION = load_station(SAMPLE / "station.toml")
ALONE_KW = 66.0


def yearly(minutes, running, **settings):
    """Of a log with rows at these minutes, in which one unit gives about what its curve says."""
    chance = np.random.default_rng(0)
    on = running(np.array(minutes)) * (1 + 0.002 * chance.standard_normal((2, len(minutes))))
    frame = pd.DataFrame(
        {
            "time": pd.Timestamp("2027-06-01") + pd.to_timedelta(minutes, "min"),
            "geometric_head_m": 30 + 0.01 * chance.standard_normal(len(minutes)),
            "flow_m3s:P1": 0.162 * on[0],
            "power_kw:P1": ALONE_KW * on[1],
        }
    )
    found = audit_log(STATION, frame, AuditSettings(**settings))
    return found.total["yearly_kwh"] / ALONE_KW / 8760, {warning.code for warning in found.warnings}


def by_day(minutes):
    return (minutes % 1440 >= 480) & (minutes % 1440 < 1080)


def test_the_sample_with_two_paces():
    found = audit_log(STATION, read_log(TableSource.from_path(SAMPLE / "log.csv"))[0])
    # By hand: each row's power for the time until the next, over 48 hours, times 8,760.
    assert found.total["yearly_kwh"] == pytest.approx(599_373, rel=0.02)


@pytest.mark.parametrize("days", [2, 5])
def test_rows_that_are_missing_while_idle(days):
    minutes = [minute for minute in range(0, 1440 * days, 10) if by_day(np.array(minute))]
    share, warned = yearly(minutes, by_day)
    assert (share, "audit.idle_gaps" in warned) == (pytest.approx(10 / 24, rel=0.01), True)
    assert yearly(minutes, by_day, gaps="unknown")[0] == pytest.approx(1, rel=0.01)


def test_one_row_at_each_stop():
    minutes = [minute for minute in range(0, 1440 * 4, 10) if 480 <= minute % 1440 <= 1080]
    assert yearly(minutes, by_day)[0] == pytest.approx(10 / 24, rel=0.03)


def test_a_slow_pace_while_idle():
    minutes = [minute for minute in range(0, 1440 * 3, 5) if by_day(np.array(minute)) or minute % 60 == 0]
    assert yearly(minutes, by_day)[0] == pytest.approx(10 / 24, rel=0.02)


def test_rows_at_random_moments():
    chance = random.Random(1)
    minutes = sorted({chance.randrange(1440 * 8) for _row in range(1500)})
    assert yearly(minutes, by_day)[0] == pytest.approx(10 / 24, rel=0.04)


def test_a_logger_that_was_down_for_days_does_not_make_them_idle():
    minutes = [minute for minute in range(0, 1440 * 7, 10) if minute // 1440 not in (2, 3, 4)]
    share, warned = yearly(minutes, by_day)
    assert (share, "audit.unknown_gaps" in warned) == (pytest.approx(10 / 24, rel=0.03), True)


def test_short_gaps_are_idle_when_the_user_says_so():
    minutes = [minute for minute in range(0, 14400, 60) if minute % 480 < 360]
    assert yearly(minutes, np.ones_like, gaps="idle")[0] == pytest.approx(0.75, abs=0.01)


def test_an_outage_of_the_logger_is_told_from_the_nights():
    minutes = [
        minute for minute in range(0, 20 * 1440, 30) if by_day(minute) and minute // 1440 not in range(8, 13)
    ]
    assert yearly(minutes, np.ones_like)[0] == pytest.approx(10 / 24, rel=0.05)


def test_a_saved_column_that_the_next_log_lacks_is_named_and_not_replaced():
    content = "time,FT101,JT101\n2027-06-01 00:00,0.16,66\n2027-06-01 01:00,0.16,66\n"
    chosen = {"flow:1": "FT101", "power:1": "JT101", "flow:2": "FT201"}
    source = TableSource(
        "log.csv", content, columns=chosen, saved=frozenset(("columns", key) for key in chosen)
    )
    log, reading = read_log(source)
    assert sorted(log) == ["flow_m3s:1", "power_kw:1", "time"]
    assert any('"FT201", which this table lacks' in str(warning) for warning in reading.warnings)

"""Columns of a season table that are like its limits, and may be none."""

from planner.station.tables.season import read_season
from planner.tables import TableSource


def read(column, *cells):
    rows = (f"{month},2,10,{cell}" for month, cell in zip(("May", "June"), cells, strict=True))
    return read_season(TableSource("", "\n".join([f"period,flow_m3s,geometric_head_m,{column}", *rows])))


def test_energy_under_the_key_of_a_limit_is_questioned():
    assert [each.code for each in read("energy_kwh", 4e5, 5e5)[1].warnings] == ["table.energy_limit"]
    assert not read("energy_limit_kwh", 4e5, 5e5)[1].warnings


def test_priorities_in_words_or_for_some_periods_refuse_no_table():
    assert [each.priority for each in read("Priority", "high", "low")[0].periods] == [None, None]
    assert [each.priority for each in read("Priority", "", 2)[0].periods] == [None, 2]

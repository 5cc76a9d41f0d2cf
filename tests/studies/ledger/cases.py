"""A station whose ledger can be worked by hand.

A unit has H = 40 − 10q² and η = 0.8·q·(2 − q), and no pipe losses. At 30 m it gives 1 m³/s with 367.875 kW, so
1,000 m³ take 102.1875 kWh however many units run. The plan lifts 1 m³/s from April to June: 8,829 kWh a day.
"""

from planner import plan_season
from planner.studies.ledger.account import follow_season, station_to_follow
from planner.studies.ledger.table import read_rows
from planner.tables import TableSource
from tests.stations import season, station

DAY_M3, DAY_KWH = 86_400, 8829


def spring(*pumps, **keys):
    months = season((30, 1, 30), (31, 1, 30), (30, 1, 30), first_month=4)
    return station(*pumps, **{"season": months, "year": 2027, "tariff": {"price": 2}} | keys)


def followed(rows, described=None):
    """`rows` may be a table's text."""
    described = described or spring()
    if isinstance(rows, str):
        rows = read_rows(described, TableSource("table", rows))[0]
    return follow_season(described, rows, plan_season(station_to_follow(described, rows)))


def entry(period, days, water=1.0, energy=1.0, **cells):
    """As shares of the plan."""
    return {
        "period": period,
        "volume_m3": DAY_M3 * days * water,
        "energy_kwh": DAY_KWH * days * energy,
    } | cells


def codes(ledger):
    return [each.code for each in ledger.questions]

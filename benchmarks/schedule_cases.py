"""The stations that the schedule's targets are stated for."""

import csv
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from planner.station.examples import example_station
from planner.station.file import parse_station
from planner.station.station import Station
from planner.station.tariff import uzbek_zones

TANK_COSTS = {
    24: (155.089, 159.072, 172.385, 181.680, 147.824),
    48: (150.940, 155.675, 168.453, 175.965, 145.584),
}
"""EUR, days 1 to 5: the "Simple FSD" instances of Bonvin, Demassey and Lodi, recomputed. 12 steps have no schedule."""

_TANK = '''
[[pumps]]
name = "P"
count = 3
motor_efficiency = 1
curve = """
flow_m3s,head_m,power_kw
{curve}
"""

[pipeline]
main_k = 90.706556

[storage]
max_m3 = 490
initial_m3 = 42
bottom_m = 33
area_m2 = 70

[schedule]
stepping = "step-start"
min_run_h = 1
max_starts_per_day = 6
series = """
time,demand_m3s,price,lower_level_m
{series}
"""
'''


def tank_file(reference: Path, day: int, steps: int) -> str:
    """One published instance as a station file. A step takes its first half-hour's row."""
    with (reference / "tank-benchmark" / "Profile_5d_30m_smooth.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter=";"))[48 * (day - 1) : 48 * day : 48 // steps]
    curve = (
        f"{q / 1000},{53.65905467 - 0.00133595346 * q**2},{53.94494336 + 0.19568467 * q}"
        for q in range(0, 123, 2)
    )
    series = (
        f"{row['START_TIME'][-5:]},{0.158 * float(row['Peak1'])},{float(row['elix']) / 1000},0"
        for row in rows
    )
    return _TANK.format(curve="\n".join(curve), series="\n".join(series))


def tank(reference: Path, day: int, steps: int) -> Station:
    return parse_station(tank_file(reference, day, steps).encode(), "tank.toml", {})


def canal(repeats: int = 1, **rules: Any) -> Station:
    """The canal example with four working units, 150,000 m³, three zones and a least run of 2 h."""
    station = example_station()
    periods = [period.changed(month=None) for period in station.needs_season().periods] * repeats
    return station.changed(
        season={"periods": periods} if repeats > 1 else station.season,
        pumps=[station.pumps[0].changed(count=4, standby=0)],
        tariff=station.tariff.changed(zones=uzbek_zones()),
        schedule={"canal_buffer_m3": 150_000, "min_run_h": 2} | rules,
    )


def daily_demand(days: int, mean: float, seed: int = 1) -> dict[str, Any]:
    """Hourly rows that swing by 35 % over the day, with some noise."""
    hour = np.arange(24 * days)
    swing = (
        1 + 0.35 * np.sin((hour - 8) * np.pi / 12) + 0.05 * np.random.default_rng(seed).normal(size=len(hour))
    )
    return {
        "time": [datetime(2027, 6, 1) + timedelta(hours=each) for each in hour.tolist()],
        "demand_m3s": (mean * swing).round(3).tolist(),
    }


def canal_days(days: int) -> Station:
    """The same station at June's levels, under a demand that swings about 7 m³/s."""
    levels = {"lower_level_m": [380.42] * 24 * days, "upper_level_m": [391.67] * 24 * days}
    return canal(series=daily_demand(days, 7) | levels)


def ten_units(days: int = 7, seed: int = 1, **rules: Any) -> Station:
    """Ten units of three types on one main, three with drives, filling a pool whose level sets the head."""

    def pump(
        name: str, count: int, flow: float, head: float, efficiency: float, **keys: Any
    ) -> dict[str, Any]:
        rated = {"flow_m3s": flow, "head_m": head, "efficiency": efficiency}
        return {"name": name, "count": count, "rated": rated, "branch_k": 1.5 / flow**2} | keys

    limits = {"min_run_h": 3, "min_rest_h": 2, "max_starts_per_day": 2}
    return Station.checked(
        {
            "pumps": [
                pump("A", 4, 1.2, 36, 0.87),
                pump("B", 3, 0.7, 35, 0.84),
                pump("C", 3, 0.5, 38, 0.82, speed_range=(0.7, 1)),
            ],
            "pipeline": {"main_k": 0.08},
            "tariff": {"price": 1000, "zones": uzbek_zones()},
            "storage": {
                "min_m3": 5000,
                "max_m3": 60_000,
                "initial_m3": 25_000,
                "bottom_m": 28,
                "area_m2": 15_000,
            },
            "schedule": {"series": daily_demand(days, 4.5, seed) | {"lower_level_m": [0] * 24 * days}}
            | limits
            | rules,
        }
    )

"""Small stations with storage, each with one feature that a report or an export must carry."""

from datetime import datetime, timedelta
from functools import cache

import numpy as np

from planner.operation.hourly import schedule
from tests.stations import curve, parabola_pump, station

ZONES = {
    "currency": "UZS",
    "price": 100,
    "zones": [{"from": "22:00", "to": "06:00", "factor": 0.5}, {"from": "17:00", "to": "22:00", "factor": 2}],
}
TANK = {"min_m3": 500, "max_m3": 20_000, "initial_m3": 6000, "bottom_m": 120, "area_m2": 5000}
BASIN = {
    "min_m3": 1000,
    "max_m3": 20_000,
    "initial_m3": 6000,
    "levels": {"level_m": [119, 121, 122, 125], "volume_m3": [1000, 4000, 9000, 20_000]},
}
PUMP = parabola_pump(count=3, branch_k=2, motor_efficiency=0.92)
WAVE = np.sin(np.arange(24) / 24 * 2 * np.pi)


def day(demand=1.3, minutes=60, start=datetime(2027, 6, 1), **columns):
    """24 steps of a demand that swings about its mean, by default above a lower level of 100 m."""
    columns = {"demand_m3s": demand * (1 + 0.3 * WAVE), "lower_level_m": 100} | columns
    series = {name: np.broadcast_to(values, 24).tolist() for name, values in columns.items()}
    return {"series": series | {"time": [start + timedelta(minutes=minutes * step) for step in range(24)]}}


def with_storage(*pumps, **keys):
    return station(*(pumps or [PUMP]), **{"tariff": ZONES, "storage": TANK, "schedule": day()} | keys)


def _blades():
    flows, heads, efficiencies = np.array([0.5, 0.8, 1.1, 1.4]), [34, 30, 24, 15], [0.66, 0.8, 0.84, 0.7]
    sheets = [
        curve(flows * size, heads, efficiencies, blade_angle_deg=[angle] * 4)
        for angle, size in ((-4, 0.7), (0, 1), (4, 1.25))
    ]
    return {"points": [point for sheet in sheets for point in sheet["points"]]}


def _curved(flows, heads, **keys):
    efficiency = np.linspace(0.5, 0.85, len(flows))
    return {"name": "P", "count": 3, "curve": curve(flows, heads, efficiency), "motor_efficiency": 0.9} | keys


_HUMP = ([0, 0.3, 0.6, 0.9, 1.3], [27, 29, 30, 28, 17])
_SADDLE = ([0.1, 0.4, 0.6, 0.8, 1.0, 1.4], [36, 24, 21, 22.5, 21, 12])
_SMALL = parabola_pump("R", flow=0.4, head=32, count=2, branch_k=9, motor_efficiency=0.9)

CASES = {
    "area": lambda: with_storage(pipeline={"main_k": 0.5}),
    "level-volume": lambda: with_storage(storage=BASIN),
    "empty at the start": lambda: with_storage(storage=TANK | {"min_m3": 0, "initial_m3": 0}),
    "nearly full at the start": lambda: with_storage(storage=TANK | {"initial_m3": 19_500}),
    "no losses": lambda: with_storage(parabola_pump(count=2, standby=1)),
    "changing lower level": lambda: with_storage(schedule=day(lower_level_m=100 + 2 * WAVE)),
    "levels about zero": lambda: with_storage(
        storage=TANK | {"bottom_m": 20}, schedule=day(lower_level_m=2 * WAVE)
    ),
    "fixed upper level": lambda: with_storage(
        storage={"min_m3": 2000, "max_m3": 20_000, "initial_m3": 6000}, schedule=day(upper_level_m=123)
    ),
    "canal buffer": lambda: with_storage(
        storage=None,
        pipeline={"main_k": 0.5},
        schedule=day(upper_level_m=123 + WAVE, lower_level_m=100 - WAVE) | {"canal_buffer_m3": 18_000},
    ),
    "20 minutes from 07:40": lambda: with_storage(
        storage=None,
        schedule=day(minutes=20, start=datetime(2027, 6, 1, 7, 40), upper_level_m=123 + WAVE)
        | {"canal_buffer_m3": 3000},
    ),
    "input that changes inside a step": lambda: with_storage(
        storage=BASIN,
        schedule=day(minutes=40, lower_level_m=100 + WAVE, price=50 + 40 * np.cos(np.arange(24)))
        | {"step_minutes": 120},
    ),
    "levels that change inside a step": lambda: with_storage(
        storage=None,
        schedule=day(minutes=30, upper_level_m=123 + WAVE) | {"canal_buffer_m3": 9000, "step_minutes": 90},
    ),
    "step-start": lambda: with_storage(storage=BASIN, schedule=day() | {"stepping": "step-start"}),
    "negative prices": lambda: with_storage(schedule=day(price=20 + 50 * WAVE)),
    "unlike units": lambda: with_storage(PUMP | {"count": 1}, _SMALL, pipeline={"main_k": 1}),
    "speeds": lambda: with_storage(PUMP | {"speed_range": [0.7, 1], "motor_efficiency": 0.8}),
    "blade angles": lambda: with_storage({"name": "P", "count": 2, "curve": _blades(), "branch_k": 2}),
    "trimmed, worn, in series": lambda: with_storage(
        parabola_pump(head=18, count=3, trim=0.9, in_series=2, head_wear=0.05, efficiency_wear=0.1),
        pipeline={"main_k": 0.4, "fouling": 0.3},
    ),
    "real pipes": lambda: with_storage(
        PUMP | {"discharge": [{"length_m": 40, "diameter_m": 0.7, "law": "shevelev", "local_loss": 2}]},
        pipeline={
            "main": [
                {"length_m": 900, "diameter_m": 1.2, "law": "hazen-williams", "c": 120},
                {"length_m": 400, "diameter_m": 0.9, "material": "steel", "parallel": 2},
            ]
        },
    ),
    "hump, falling side": lambda: with_storage(_curved(*_HUMP, branch_k=2)),
    "hump, rising side": lambda: with_storage(_curved(*_HUMP, branch_k=25), schedule=day(0.7)),
    "hump, rising side on a main": lambda: with_storage(
        _curved(*_HUMP), pipeline={"main_k": 30}, schedule=day(0.45)
    ),
    "hump beside another type": lambda: with_storage(
        _curved(*_HUMP, branch_k=25, count=1), _SMALL, pipeline={"main_k": 0.5}, schedule=day(0.9)
    ),
    "both sides of a saddle": lambda: with_storage(
        _curved(*_SADDLE, branch_k=1), schedule=day(1.0, lower_level_m=100 + 4 * WAVE)
    ),
}


@cache
def scheduled(case):
    made = CASES[case]()
    return made, schedule(made, gap=0.05)

"""Small stations to schedule. Their series have a row for each step."""

import random
from datetime import datetime, timedelta

from tests.stations import curve, parabola_pump, station

START = datetime(2027, 6, 1)


def series(demand, price=1.0, start=START, minutes=60, **levels):
    columns = {"price": price} | (levels or {"lower_level_m": 0, "upper_level_m": 30})
    return {
        "time": [start + timedelta(minutes=minutes * row) for row in range(len(demand))],
        "demand_m3s": demand,
    } | {
        name: given if isinstance(given, list) else [given] * len(demand)
        for name, given in columns.items()
        if given is not None
    }


def pool(demand, price=1.0, count=2, hours=(0, 4, 1), rules=None, **keys):
    """Units of 1 m³/s and 367.875 kW at the 30 m lift. `hours` is the storage in hours of one unit's flow."""
    storage = {key: 3600 * each for key, each in zip(("min_m3", "max_m3", "initial_m3"), hours, strict=True)}
    rules = {"series": series(demand, price)} | (rules or {})
    return station(**{"pumps": [parabola_pump(count=count)], "storage": storage, "schedule": rules} | keys)


UNIT_KW = 9.81 * 30 / 0.8


def shallow_pool(days=14, **rules):
    """The file of six units that fill a pool 2 m deep at a flat price. An error of one sign adds up in it."""
    demand = [0.3 if hour % 24 < 6 else 0.45 for hour in range(24 * days)]
    return {
        "pumps": [parabola_pump(flow=0.5, head=12, count=6)],
        "pipeline": {"main_k": 0},
        "tariff": {"price": 0.1},
        "storage": {"min_m3": 0, "max_m3": 20_000, "initial_m3": 10_000, "bottom_m": 10, "area_m2": 10_000},
        "schedule": {"series": series(demand, None, lower_level_m=0)} | rules,
    }


def random_station(seed, steps=None, stepping="step-start"):
    """Every limit turns up in some seeds, over a midnight that also ends a month."""
    draw = random.Random(seed)

    def sometimes(share=0.35):
        return draw.random() < share

    steps, minutes = steps or draw.randint(3, 6), draw.choice([30, 60, 120])
    start = datetime(2027, 7, 1) - timedelta(minutes=minutes * draw.randint(0, steps))
    pumps = [parabola_pump("A", count=draw.randint(1, 3), branch_k=draw.choice([0, 1]))]
    if pumps[0]["count"] < 3 and sometimes(0.5):
        pumps.append(parabola_pump("B", flow=0.6, head=draw.choice([25, 32])))
    if sometimes(0.25):
        pumps[-1]["speed_range"] = (0.95, 1)
    if sometimes(0.15):
        del pumps[0]["rated"]
        pumps[0] |= {"curve": curve([0.6, 0.9, 1.2], [36, 32, 26], [0.7, 0.8, 0.7], npsh_m=[3, 4, 7])}
        pumps[0] |= {"axis_level_m": 4.2, "motor_kw": draw.choice([None, 400])}
    room = 60 * minutes * draw.uniform(1, 6)
    storage = {"min_m3": 0.1 * room, "max_m3": room, "initial_m3": room * draw.choice([0.1, 0.3, 0.5, 0.8])}
    levels = {"lower_level_m": [draw.choice([0, 0.5, 1.3]) for _ in range(steps)] if sometimes() else 0}
    if sometimes(0.4):
        storage |= {"bottom_m": 26, "area_m2": room / draw.uniform(2, 9)}
    elif sometimes(0.3):
        storage["levels"] = {"level_m": [25, 29, 31], "volume_m3": [0, 0.4 * room, room]}
    else:
        levels["upper_level_m"] = 30
    units = [(pump["name"], number + 1) for pump in pumps for number in range(pump.get("count", 1))]
    demand = [round(draw.uniform(0, 0.85 * len(units)), 2) for _ in range(steps)]
    price = [round(draw.uniform(-1 if seed % 3 == 0 else 0.2, 2), 2) for _ in range(steps)]
    rules = {
        "series": series(demand, price, start, minutes, **levels),
        "settings": 2,
        "stepping": stepping,
        "min_run_h": draw.choice([0, 0, 2, 2.5, 3]) * minutes / 60,
        "min_rest_h": draw.choice([0, 0, 2, 3]) * minutes / 60,
        "max_starts_per_day": draw.choice([None, None, 1, 1, 2] if steps < 10 else [None, 1, 2, 4]),
        "start_cost": draw.choice([0, 0, 40, 300]),
        "power_caps": [{"from": "23:00", "to": "00:30", "max_kw": draw.choice([0, 450, 800])}]
        * sometimes(0.25),
        "units": [{"pump": name, "unit": n, "running": sometimes(0.5)} for name, n in units] * sometimes(0.5),
    }
    outages = []
    while sometimes(0.3):
        (name, number), first = draw.choice(units), draw.randrange(steps)
        times = [start + timedelta(minutes=minutes * step) for step in (first, first + draw.randint(1, 2))]
        outages.append({"pump": name, "unit": number, "from": times[0], "to": times[1]})
    return station(
        *pumps,
        pipeline={"main_k": draw.choice([0, 0.4])},
        storage=storage,
        schedule=rules,
        outages=outages,
        tariff={"demand_charge": draw.choice([0, 0, 0.3, 2])},
    )

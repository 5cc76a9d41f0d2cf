"""Random stations that have a schedule by construction: a legal switching, then a demand and limits to suit it."""

import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import groupby
from statistics import fmean

from tests.operation.hourly import minute_checker as checker
from tests.operation.hourly.minute_checker import MINUTE

STEP_MINUTES = (15, 20, 30, 45, 60, 90, 120)
ZONES = [{"from": "22:00", "to": "06:00", "factor": 0.667}, {"from": "17:00", "to": "22:00", "factor": 1.5}]


def feasible_station(seed, hours=None):
    """The station's dict, and what the switching that it was built around costs."""
    draw, step = random.Random(seed), STEP_MINUTES[seed % len(STEP_MINUTES)]
    steps = 60 * (hours or draw.choice([24, 24, 36, 48, 72])) // step
    rules = {
        "step_minutes": step,
        "min_run_h": draw.choice([0, 1, 2, 2, 3, 4, 6]),
        "min_rest_h": draw.choice([0, 1, 2, 2, 3, 4]),
        "start_cost": draw.choice([0, 0, 30]),
        "settings": draw.choice([2, 3, 6]),
    }
    spec = {
        "pumps": [_pump(draw, name) for name in "ABC"[: draw.choice([1, 1, 2, 2, 3])]],
        "pipeline": {"main_k": draw.choice([0, 0.03])},
        "tariff": {
            "price": 1,
            "zones": ZONES * draw.choice([0, 1, 1]),
            "demand_charge": draw.choice([0, 0, 0, 3]),
        },
        "schedule": rules,
    }
    names = [f"{pump['name']}-{n + 1}" for pump in spec["pumps"] for n in range(pump["count"])]
    runs = {name: _switching(draw, rules, step, steps) for name in names}
    runs[names[0]] = runs[names[0]] if any(map(any, runs.values())) else [True] * step * steps
    start = datetime(2027, 6, 10, draw.choice([0, 0, 7, 20]))
    minutes = _fit_the_water(draw, spec, runs, start)
    _fit_the_rules(draw, spec, runs, minutes)
    assert not [*checker.unit_faults(spec, runs), *checker.cap_faults(spec, minutes)]
    assert not checker.storage_faults(spec, minutes, 0)
    return spec, checker.bill(spec, runs, minutes)[1]


def _pump(draw, name):
    flow = draw.choice([0.3, 0.5, 1, 1.4])
    rated = {"flow_m3s": flow, "head_m": draw.uniform(31, 36), "efficiency": draw.uniform(0.72, 0.88)}
    pump = {"name": name, "count": draw.randint(1, 4), "rated": rated, "motor_efficiency": 0.94}
    drive = {"speed_range": (0.96, 1), "drive_efficiency": 0.97} if draw.random() < 0.25 else {}
    return pump | drive | {"branch_k": draw.choice([0, 1.5]) / flow**2}


def _switching(draw, rules, step, steps):
    """Whether one unit runs in each minute."""
    on, minutes, slowness = draw.random() < 0.5, [], draw.choice([1, 3, 6, 12])
    while len(minutes) < step * steps:
        hours = rules["min_run_h" if on else "min_rest_h"] + draw.expovariate(1 / slowness)
        minutes += [on] * (step * int(60 * hours // step + 1))
        on = not on
    return minutes[: step * steps]


def _fit_the_water(draw, spec, runs, start):
    """A demand that follows the pumping loosely, and a storage that holds the difference with a little to spare."""
    step, count = spec["schedule"]["step_minutes"], len(next(iter(runs.values())))
    row = draw.choice([step, step, *(each for each in (15, 30, 60, 180) if not count % each)])
    rows, speeds = range(0, count, row), [{}] * count
    series = {"time": [start + minute * MINUTE for minute in rows], "demand_m3s": [0] * len(rows)}
    series["lower_level_m"] = (
        [round(draw.uniform(0, 0.6), 1) for _ in rows] if draw.random() < 0.4 else [0] * len(rows)
    )
    series["upper_level_m"] = [30] * len(rows)
    if draw.random() < 0.3:
        series["price"] = [round(draw.uniform(-0.2, 2), 2) for _ in rows]
    spec["schedule"]["series"], spec["storage"] = series, {"initial_m3": 0}
    flow, reach = checker.replayed(spec, runs, speeds).flow, 60 * draw.choice([1, 3, 8, 24])
    demand = [fmean(flow[max(at - reach, 0) : at + row + reach]) * draw.uniform(0.8, 1.2) for at in rows]
    series["demand_m3s"] = [each * fmean(flow) / fmean(demand) for each in demand]
    swing = checker.replayed(spec, runs, speeds).volume
    room = max(swing) - min(swing)
    storage = spec["storage"] = {"initial_m3": 3 * room}
    middle, area = 3 * room + (max(swing) + min(swing)) / 2, room / draw.uniform(0.5, 3)
    if (kind := draw.choice(["fixed", "area", "table"])) == "area":
        storage |= {"bottom_m": 30 - middle / area, "area_m2": area}
    elif kind == "table":
        volumes = [0, middle - 0.2 * room, middle + 0.3 * room, 7 * room]
        levels = [
            30 + (each - middle) / area * bend for each, bend in zip(volumes, (1.5, 1, 1, 0.7), strict=True)
        ]
        storage["levels"] = {"level_m": levels, "volume_m3": volumes}
    if kind != "fixed":
        del series["upper_level_m"]
    spare = room * draw.choice([0.02, 0.05, 0.15, 0.4])
    while (lack := 3 * room + spare / 4 - (minutes := checker.replayed(spec, runs, speeds)).volume[-1]) > 0:
        share = max(1 - 1.5 * (lack + spare / 4) / (60 * row * sum(series["demand_m3s"])), 0.8)
        series["demand_m3s"] = [each * share for each in series["demand_m3s"]]
    storage |= {"min_m3": min(minutes.volume) - spare, "max_m3": max(minutes.volume) + spare}
    return minutes


def _fit_the_rules(draw, spec, runs, minutes):
    """A limit on starts, a cap and outages that the switching only just keeps."""
    rules, step = spec["schedule"], spec["schedule"]["step_minutes"]
    units = [{"pump": name[0], "unit": int(name[2:])} for name in runs]
    if draw.random() < 0.4:
        rules["units"] = [unit | {"running": on[0]} for unit, on in zip(units, runs.values(), strict=True)]
    if draw.random() < 0.5:
        starts = Counter(
            (name, minutes.time[i].date())
            for name, on in runs.items()
            for i in checker.starts_of(spec, name, on)[0]
        )
        rules["max_starts_per_day"] = max(starts.values(), default=1)
    if draw.random() < 0.4:
        hour = draw.randrange(20)
        cap = {"from": f"{hour:02d}:00", "to": f"{hour + draw.randint(1, 4):02d}:00"}
        touched = {i // step for i, time in enumerate(minutes.time) if checker.within(cap, time)}
        most = max((kw for i, kw in enumerate(minutes.most_kw) if i // step in touched), default=0)
        rules["power_caps"] = [cap | {"max_kw": 1.01 * most}]
    spec["outages"] = []
    for unit, on in draw.sample(
        list(zip(units, runs.values(), strict=True)), min(draw.choice([0, 0, 1, 2]), len(units))
    ):
        if rests := [
            list(own) for runs_then, own in groupby(range(len(on)), on.__getitem__) if not runs_then
        ]:
            rest = draw.choice(rests)
            times = {"from": minutes.time[rest[0]], "to": minutes.time[rest[-1]] + timedelta(minutes=1)}
            spec["outages"].append(unit | times)

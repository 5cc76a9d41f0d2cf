"""Seeded stations, as the dicts that the checker reads."""

from datetime import datetime, timedelta

import numpy as np

ZONES = (
    [],
    [],
    [("06:00", "09:00", 1.5), ("17:00", "22:00", 1.5), ("22:00", "06:00", 2 / 3)],
    [("23:00", "07:00", 0.5), ("07:00", "10:00", 1.3), ("17:00", "21:00", 1.3)],
    [("18:07", "19:00", 3), ("01:00", "02:30", 0.2)],
)
CALENDARS = (
    [(6, 1, 30), (7, 1, 31), (8, 1, 31)],
    [(7, 1, 10), (7, 11, 10), (7, 21, 11)],
)


def random_station(seed, ordinary=True):
    """An ordinary one has the usual least times, and tariff zones of several hours."""
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    pumps = []
    for index in range(one_of(1, 1, 2, 3)):
        flow, head = random.uniform(0.3, 2) * one_of(1, 1, 4), random.uniform(28, 34)
        pump = {
            "name": f"P{index}",
            "count": one_of(1, 2, 3),
            "standby": one_of(0, 1),
            "motor_efficiency": 0.95,
        }
        pump |= {"rated": {"flow_m3s": flow, "head_m": head, "efficiency": 0.8}, "branch_k": 2 / flow**2}
        pump |= one_of({}, {}, {}, {"speed_range": (0.75, 1), "drive_efficiency": 0.97})
        pumps.append(pump | one_of({}, {}, {}, {"motor_kw": 9.81 * flow * head / 0.8 * 1.03}))
    capacity = sum(pump["count"] * pump["rated"]["flow_m3s"] for pump in pumps)
    periods = [
        {"name": f"{month}.{day}", "month": month, "day": day, "days": days}
        | {"flow_m3s": capacity * random.uniform(0.1 if ordinary else 0.005, 1.05)}
        | {"geometric_head_m": random.uniform(20, 26)}
        for month, day, days in one_of(*CALENDARS)
    ]
    zones = [
        {"from": first, "to": last, "factor": k} for first, last, k in one_of(*ZONES[: 4 if ordinary else 5])
    ]
    station = {
        "year": 2027,
        "season": {"periods": periods},
        "pumps": pumps,
        "pipeline": {"main_k": one_of(0, 3) / capacity**2},
        "tariff": {"price": 2, "zones": zones, "demand_charge": one_of(0, 0, 100)},
        "plan": {"balance_days": one_of(1, 1, 3, 5)},
    }
    if not ordinary:
        run = one_of(0, 0.5, 1, 2, 3, 4, 6)
        station["plan"] |= {"min_run_h": run, "min_rest_h": one_of(run, run, run / 2)}
        station["plan"] |= {"flow_band": one_of(0, 0.05, 0.1, 0.3), "day_starts": one_of("06:30", "08:00")}
        station["schedule"] = {"start_cost": one_of(0, 0, 300)}
        starts = [
            datetime(2027, 7, 1) + timedelta(hours=6 * int(each))
            for each in random.integers(0, 110, one_of(0, 1, 2))
        ]
        station["outages"] = [
            {"pump": "P0", "from": start, "to": start + timedelta(hours=one_of(5, 48, 150))}
            for start in starts
        ]
    return station

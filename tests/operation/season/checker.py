"""A plan's JSON, replayed minute by minute. It imports nothing from the planner.

It knows pumps that are given by a rated point, as a station's dict gives them, and finds their duties itself.
"""

import math
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import numpy as np
from scipy.optimize import brentq


def minute(clock):
    return 60 * int(clock[:2]) + int(clock[3:])


def duty(station, run, lift):
    """Flow, electric power, and the largest unit's flow. H = Hr·(4s² − x²)/3 and η = ηr·u·(2 − u), u = x/s."""
    pumps = [pump for pump in station["pumps"] if run["units"].get(pump["name"])]

    def unit_flow(pump, level):
        rated, speed = pump["rated"], run["speed"].get(pump["name"], 1)
        steepness = rated["head_m"] / 3 / rated["flow_m3s"] ** 2 + pump.get("branch_k", 0)
        free = math.sqrt(max(4 / 3 * rated["head_m"] * speed**2 - level, 0) / steepness)
        return min(free, run["valved_flow_m3s"].get(pump["name"], math.inf))

    def total(level):
        return sum(run["units"][pump["name"]] * unit_flow(pump, level) for pump in pumps)

    main_k = station.get("pipeline", {}).get("main_k", 0)
    level = brentq(lambda level: lift + main_k * total(level) ** 2 - level, lift - 1, 1000, xtol=1e-12)
    power = 0
    for pump in pumps:
        rated, speed, flow = pump["rated"], run["speed"].get(pump["name"], 1), unit_flow(pump, level)
        x = flow / rated["flow_m3s"]
        efficiency = 1 - (1 - rated["efficiency"] * x / speed * (2 - x / speed)) * speed**-0.1
        shaft = 9.81 * flow * rated["head_m"] * (4 * speed**2 - x * x) / 3 / efficiency
        assert shaft <= pump.get("motor_kw", math.inf) * (1 + 1e-6), "a motor is overloaded"
        drive = pump["drive_efficiency"] if pump.get("speed_range") else 1
        power += run["units"][pump["name"]] * shaft / pump["motor_efficiency"] / drive
    return total(level), power, max(unit_flow(pump, level) for pump in pumps)


def prices(tariff):
    price = np.full(1440, float(tariff["price"]))
    for zone in tariff.get("zones", ()):
        first, last = minute(zone["from"]), minute(zone["to"])
        price[np.arange(first, last + 1440 * (last <= first)) % 1440] = tariff["price"] * zone["factor"]
    return price


def in_service(station, pump, day):
    start = datetime(day.year, day.month, day.day)
    out = sum(
        each["pump"] == pump["name"] and each["from"] < start + timedelta(days=1) and each["to"] > start
        for each in station.get("outages", ())
    )
    return max(pump["count"] + pump.get("standby", 0) - out, 0)


@dataclass
class Replay:
    cost: float = 0
    energy_kwh: float = 0
    starts: list = field(default_factory=list)
    faults: list = field(default_factory=list)


def replay(station, plan):
    """For a season of whole months or parts of them, that follow one another."""
    rules, found, price = station.get("plan", {}), Replay(), prices(station["tariff"])
    least_run, least_rest = (60 * rules.get(key, 2) for key in ("min_run_h", "min_rest_h"))
    counts, peaks, edges = [], {}, [0]
    for period, planned in zip(station["season"]["periods"], plan["periods"], strict=True):
        days, name = period["days"], period["name"]
        flow, power = np.zeros((2, days, 1440))
        units, largest = np.zeros((days, 1440, len(station["pumps"])), dtype=int), 0
        assert sorted(day for kind in planned["day_plans"] for day in kind["days"]) == list(
            range(1, days + 1)
        )
        for kind in planned["day_plans"]:
            rows, free_from = np.array(kind["days"]) - 1, 0
            for run in kind["runs"]:
                first, last = minute(run["from"]), minute(run["to"])
                assert free_from <= first < last <= 1440
                assert first % 5 == last % 5 == 0
                given, drawn, unit = duty(station, run, period["geometric_head_m"])
                assert math.isclose(given, run["flow_m3s"], rel_tol=1e-6)
                assert math.isclose(drawn, run["power_kw"], rel_tol=1e-6)
                flow[rows, first:last], power[rows, first:last], free_from = given, drawn, last
                units[rows, first:last] = [run["units"].get(pump["name"], 0) for pump in station["pumps"]]
                largest = max(largest, unit)

        first_day = date(station["year"], period["month"], period["day"])
        serving = np.array(
            [
                [in_service(station, pump, first_day + timedelta(day)) for pump in station["pumps"]]
                for day in range(days)
            ]
        )
        assert (units.max(axis=1) <= serving).all(), "a unit that is out runs"
        outage = (serving != serving[0]).any()

        demand, water = period["flow_m3s"] * 86400, flow.sum(axis=1) * 60
        assert math.isclose(water.sum(), planned["delivered_m3"], rel_tol=1e-6)
        surplus, slack = water.sum() - demand * days, 1e-6 * demand * days
        assert math.isclose(max(-surplus, 0), planned["shortfall_m3"], abs_tol=2 * slack)
        if surplus > max(least_run, 5 * days) * 60 * largest + slack:
            found.faults.append(f"{name}: too much water")
        window = min(rules.get("balance_days", 1), days)
        strayed = np.abs(np.convolve(water - demand, np.ones(window), "valid")).max()
        may_stray = max(rules.get("flow_band", 0.1) * demand * window, max(least_run, 5) * 60 * largest)
        if strayed > may_stray + slack and not (outage or planned["shortfall_m3"]):
            found.faults.append(f"{name}: the water strays")
        if len(planned["day_plans"]) > max(2, window) and not outage:
            found.faults.append(f"{name}: too many kinds of day")

        found.energy_kwh += power.sum() / 60
        found.cost += (power * price).sum() / 60
        peaks[period["month"]] = max(peaks.get(period["month"], 0), power.max())
        counts.append(units.reshape(days * 1440, -1))
        edges.append(edges[-1] + days * 1440)
    found.cost += station["tariff"].get("demand_charge", 0) * sum(peaks.values())

    counts = np.pad(np.concatenate(counts), ((1, 1), (0, 0)))
    started = np.diff(counts, axis=0).clip(0).sum(axis=1)
    found.starts = np.add.reduceat(started, edges[:-1]).tolist()
    for pump, running in zip(station["pumps"], counts.T, strict=True):
        for unit in range(1, running.max() + 1):
            lengths = np.diff(np.flatnonzero(np.diff(running >= unit)))
            if lengths[::2].min() < least_run or lengths[1::2].min(initial=10**9) < least_rest:
                found.faults.append(f"{pump['name']} {unit}: a run or a rest is too brief")
    return found

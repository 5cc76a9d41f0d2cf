"""A schedule replayed minute by minute, with curves, a root finder and a bill of its own.

It imports nothing of the planner. A station is the plain dict of its file: pumps by their rated points, a series
whose rows start on whole minutes, and a tariff of zones or the series' prices.
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import groupby
from math import sqrt

MINUTE = timedelta(minutes=1)


def unit_flow(pump, speed, head):
    """Where H = Hr·(4s² − x²)/3, less the unit's own pipe, meets the head in the header."""
    rated = pump["rated"]
    steepness = rated["head_m"] / 3 / rated["flow_m3s"] ** 2 + pump.get("branch_k", 0)
    return sqrt(max(4 / 3 * rated["head_m"] * speed**2 - head, 0) / steepness)


def unit_kw(pump, speed, flow):
    rated = pump["rated"]
    x = flow / speed / rated["flow_m3s"]
    efficiency = 1 - (1 - rated["efficiency"] * x * (2 - x)) * speed**-0.1
    head = speed**2 * rated["head_m"] * (4 - x * x) / 3
    return 9.81 * flow * head / efficiency / pump["motor_efficiency"] / pump.get("drive_efficiency", 1)


def duty(running, lift, main_k):
    """The station's flow and power. `running` has a pump, a count and a speed for each type. By false position."""

    def excess(head):
        return lift + main_k * sum(n * unit_flow(pump, speed, head) for pump, n, speed in running) ** 2 - head

    low, at_low = lift, excess(lift)
    head = lift + at_low
    while abs(at_head := excess(head)) > 1e-9:
        head = head - at_head * (head - low) / (at_head - at_low)
    flows = [(pump, n, speed, unit_flow(pump, speed, head)) for pump, n, speed in running]
    assert all(flow > 0 for *_, flow in flows), "a unit cannot reach the head"
    return sum(n * q for _, n, _, q in flows), sum(n * unit_kw(pump, s, q) for pump, n, s, q in flows)


def level(storage, volume):
    if "area_m2" in storage:
        return storage["bottom_m"] + volume / storage["area_m2"]
    volumes, levels = storage["levels"]["volume_m3"], storage["levels"]["level_m"]
    row = min(max(bisect_right(volumes, volume), 1), len(volumes) - 1)
    share = (volume - volumes[row - 1]) / (volumes[row] - volumes[row - 1])
    return levels[row - 1] + share * (levels[row] - levels[row - 1])


def within(hours, time):
    now = f"{time:%H:%M}"
    start, end = hours["from"], hours["to"]
    return start <= now < end if start < end else not end <= now < start


@dataclass
class Minutes:
    """An entry for each minute. The volumes have one more, for the end."""

    time: list = field(default_factory=list)
    volume: list = field(default_factory=list)
    flow: list = field(default_factory=list)
    mean_kw: list = field(default_factory=list)
    most_kw: list = field(default_factory=list)
    price: list = field(default_factory=list)


def replayed(spec, runs, speeds):
    """`runs` says for each unit, as "A-1", whether it runs in each minute. `speeds` has a dict for each minute."""
    series, storage, tariff = spec["schedule"]["series"], spec.get("sump") or spec["storage"], spec["tariff"]
    found, main_k = Minutes(volume=[storage["initial_m3"]]), spec["pipeline"]["main_k"]
    for minute, speed in enumerate(speeds):
        time = series["time"][0] + minute * MINUTE
        row = {name: column[bisect_right(series["time"], time) - 1] for name, column in series.items()}
        counts = Counter(name.rpartition("-")[0] for name, on in runs.items() if on[minute])
        running = [
            (p, counts[p["name"]], speed.get(p["name"], 1)) for p in spec["pumps"] if counts[p["name"]]
        ]

        def at(volume, row=row, running=running):
            if "sump" in spec:
                lower = row["lower_level_m"] if "lower_level_m" in row else level(storage, volume)
                return duty(running, row["upper_level_m"] - lower, main_k)
            upper = row["upper_level_m"] if "upper_level_m" in row else level(storage, volume)
            return duty(running, upper - row["lower_level_m"], main_k)

        volume = found.volume[-1]
        first = at(volume)
        sign, demand = (-1, row["inflow_m3s"]) if "sump" in spec else (1, row["demand_m3s"])
        flow, power = at(volume + 30 * sign * (first[0] - demand))
        found.volume.append(volume + 60 * sign * (flow - demand))
        factor = next((zone["factor"] for zone in tariff.get("zones", ()) if within(zone, time)), 1)
        found.time.append(time)
        found.flow.append(flow)
        found.mean_kw.append(power)
        found.most_kw.append(max(first[1], 2 * power - first[1]))
        found.price.append(row["price"] if "price" in row else tariff["price"] * factor)
    return found


def starts_of(spec, name, on):
    """The minutes in which a unit starts."""
    records = spec["schedule"].get("units", ())
    before = any(f"{each['pump']}-{each['unit']}" == name and each["running"] for each in records)
    return [i for i, was in enumerate([before if records else on[0], *on[:-1]]) if on[i] and not was], before


def unit_faults(spec, runs):
    """Each run or rest that is too short, each day with too many starts, and each run into an outage."""
    rules, first = spec["schedule"], spec["schedule"]["series"]["time"][0]
    for name, on in runs.items():
        starts, before = starts_of(spec, name, on)
        spells = [(state, len(list(minutes))) for state, minutes in groupby(on)]
        # The state that the horizon finds has lasted long enough, and its end may cut a spell short.
        for state, length in spells[not rules.get("units") or before == on[0] : -1]:
            if length < 60 * rules.get("min_run_h" if state else "min_rest_h", 0) - 1e-6:
                yield f"{name} {'runs' if state else 'rests'} for only {length} min"
        for day, count in Counter((first + i * MINUTE).date() for i in starts).items():
            if count > rules.get("max_starts_per_day", count):
                yield f"{name} starts {count} times on {day}"
        for outage in spec.get("outages", ()):
            out = range((outage["from"] - first) // MINUTE, (outage["to"] - first) // MINUTE)
            if name == f"{outage['pump']}-{outage['unit']}" and any(on[i] for i in out if i < len(on)):
                yield f"{name} runs while out of service"


def storage_faults(spec, minutes, share=1e-4):
    """Each limit that is passed by more than this share of the storage's range."""
    storage, volume = spec.get("sump") or spec["storage"], minutes.volume
    end = "final_m3" if "final_m3" in storage else "initial_m3"
    beyond = {
        "min_m3": storage["min_m3"] - min(volume),
        "max_m3": max(volume) - storage["max_m3"],
        end: (storage[end] - volume[-1]) * (-1 if "sump" in spec else 1),
    }
    return {key: by for key, by in beyond.items() if by > share * (storage["max_m3"] - storage["min_m3"])}


def rule_faults(spec, runs, minutes):
    """Each rule on the running units, the flow and the emptying that is broken. The days must be whole."""
    rules, flow = spec["schedule"], minutes.flow
    if min(map(sum, zip(*runs.values(), strict=True))) < rules.get("min_units", 0):
        yield "min_units"
    if max(flow) > rules.get("max_flow_m3s", max(flow)) + 1e-6:
        yield "max_flow_m3s"
    change = max(max(flow[at : at + 121]) - min(flow[at : at + 121]) for at in range(len(flow)))
    if change > rules.get("max_flow_change_m3s", change) + 1e-6:
        yield "max_flow_change_m3s"
    if rule := (spec.get("sump") or spec["storage"]).get("empty_daily"):
        flows = rules["series"].get("inflow_m3s") or rules["series"]["demand_m3s"]
        days = len(flow) // 1440
        for day in range(days):
            own = flows[day * len(flows) // days : (day + 1) * len(flows) // days]
            lowest = min(minutes.volume[1440 * day + 1 : 1440 * day + 1441])
            if sum(own) / len(own) < rule["below_inflow_m3s"] and lowest > rule["to_m3"] + 0.5:
                yield f"empty_daily on day {day + 1}"


def cap_faults(spec, minutes):
    for cap in spec["schedule"].get("power_caps", ()):
        for time, power in zip(minutes.time, minutes.most_kw, strict=True):
            if within(cap, time) and power > cap["max_kw"] * 1.0005:
                yield f"{power} kW at {time}"


def bill(spec, runs, minutes):
    """The energy, kWh, and the whole cost."""
    starts = sum(len(starts_of(spec, name, on)[0]) for name, on in runs.items())
    peaks = {}
    for time, power in zip(minutes.time, minutes.most_kw, strict=True):
        peaks[time.month] = max(peaks.get(time.month, 0), power)
    cost = sum(power * price for power, price in zip(minutes.mean_kw, minutes.price, strict=True)) / 60
    cost += starts * spec["schedule"].get("start_cost", 0)
    return sum(minutes.mean_kw) / 60, cost + sum(peaks.values()) * spec["tariff"].get("demand_charge", 0)


def by_the_minute(found):
    """A result's rota and speeds, as `replayed` takes them."""
    length = round(found.step_minutes)
    runs = {name: [on for on in found.rota[name].tolist() for _ in range(length)] for name in found.rota}
    return runs, [speed for speed in found.steps["speed"] for _ in range(length)]

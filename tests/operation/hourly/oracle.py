"""The rules of a schedule, written out plainly for each physical unit. Nothing here comes from the search."""

import itertools
import math
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes


class Rules:
    """For a station whose series has a row for each step, or, for `verify`, any with the result's own inputs."""

    def __init__(self, station, times, minutes):
        self.station, self.times, self.minutes = station, times, minutes
        self.units = [(pump.name, n + 1) for pump in station.pumps for n in range(pump.installed)]
        rules = station.schedule
        self.run, self.rest = (
            math.ceil(60 * h / minutes - 1e-9) for h in (rules.min_run_h, rules.min_rest_h)
        )
        self.moves = rules.stepping == "continuous" and bool(station.storage and station.storage.sets_level)
        self.error = 2e-6 if self.moves else 1e-7
        """Of `through_a_step`, whose table and even parts lose some digits."""
        self.told = any(record.running is not None for record in rules.units)
        self.running = {(record.pump, record.unit) for record in rules.units if record.running}

    def level(self, volume):
        storage = self.station.storage
        if storage and storage.levels:
            return np.interp(volume, storage.levels.volume_m3, storage.levels.level_m)
        return storage.bottom_m + volume / storage.area_m2 if storage and storage.area_m2 else None

    def cap(self, step):
        caps = [self.station.plan.max_power_kw or math.inf]
        for cap in self.station.schedule.power_caps:
            for minute in range(int(self.minutes)):
                now = f"{self.times[step] + timedelta(minutes=minute):%H:%M}"
                inside = cap.start <= now < cap.end if cap.start < cap.end else not cap.end <= now < cap.start
                caps += [cap.max_kw] * inside
        return min(caps)

    def is_out(self, step, unit):
        start, end = self.times[step], self.times[step] + timedelta(minutes=self.minutes)
        return any(
            (outage.pump, outage.unit) == unit
            and (outage.start or start) < end
            and (outage.end or end) > start
            for outage in self.station.outages
        )

    def first_state(self, unit):
        """Running, steps since it last switched, starts today."""
        return (unit in self.running if self.told else None, max(self.run, self.rest), 0)

    def switched(self, step, unit, state, on):
        """The unit's next state and whether it starts, or None where a limit forbids it."""
        was, age, starts = state
        if step and self.times[step].date() != self.times[step - 1].date():
            starts = 0
        if on and self.is_out(step, unit):
            return None
        if was is None or was == on:
            return (on, min(age + 1, max(self.run, self.rest)), starts), False
        most = self.station.schedule.max_starts_per_day
        if age < (self.run if was else self.rest) or (on and most is not None and starts >= most):
            return None
        return (on, 1, starts + (on and most is not None)), on


def through_a_step(rules, modes, volume, demand, lower, upper):
    """Mean flow and power, the greatest power, and whether the mode stays usable.

    Where the level moves, by the classical Runge–Kutta method on a dense table of each mode's duties.
    """
    station, level = rules.station, rules.level(volume)
    start = solve_duty(station, modes, (upper + 0 * volume if level is None else level) - lower, lower)
    if not rules.moves:
        return SimpleNamespace(
            flow=start.flow, power_kw=start.power_kw, peak_kw=start.power_kw, usable=start.usable
        )
    levels = rules.level(np.array([station.storage.min_m3, station.storage.max_m3]))
    lifts = np.linspace(levels[0] - np.max(lower), levels[1] - np.min(lower), 801)
    _, rows, kind = np.unique(
        np.hstack([modes.units, modes.speed, modes.blade]), axis=0, return_index=True, return_inverse=True
    )
    table = solve_duty(station, modes[rows.repeat(len(lifts))], np.tile(lifts, len(rows)))
    table = table.flow + 1j * table.power_kw

    def at(stored):
        place = np.interp(rules.level(stored) - lower, lifts, np.arange(len(lifts)))
        return np.interp(kind * len(lifts) + place, np.arange(len(table)), table)

    mean, peak, parts = 0, start.power_kw, 64
    for _ in range(parts):
        stages, seconds = [at(volume)], 60 * rules.minutes / parts
        for share in (0.5, 0.5, 1):
            stages.append(at(volume + share * seconds * (stages[-1].real - demand)))
        part = (stages[0] + 2 * stages[1] + 2 * stages[2] + stages[3]) / 6
        volume = volume + seconds * (part.real - demand)
        mean, peak = mean + part / parts, np.maximum(peak, stages[0].imag)
    end = solve_duty(station, modes, np.nan_to_num(rules.level(volume)) - lower, lower)
    peak = np.maximum(peak, end.power_kw)
    return SimpleNamespace(flow=mean.real, power_kw=mean.imag, peak_kw=peak, usable=start.usable & end.usable)


def verify(station, found):
    """Check every limit, and work out the flows, the volumes and the cost again."""
    steps, seconds = found.steps, 60 * found.step_minutes
    rules = Rules(station, [time.to_pydatetime() for time in steps["time"]], found.step_minutes)
    starts = 0
    for unit in rules.units:
        state = rules.first_state(unit)
        for step, on in enumerate(found.rota[f"{unit[0]}-{unit[1]}"].tolist()):
            after = rules.switched(step, unit, state, on)
            assert after, f"{unit} breaks a limit in step {step}"
            state, starts = after[0], starts + after[1]
    for pump in station.pumps:
        named = found.rota[[f"{pump.name}-{n + 1}" for n in range(pump.installed)]].sum(axis=1)
        assert named.tolist() == [units.get(pump.name, 0) for units in steps["units"]]

    volume = np.array([found.initial_m3, *steps["volume_m3"]])
    rows = zip(steps["units"], steps["speed"], steps["blade_angle_deg"], strict=True)
    modes = Modes.joined([Modes.named(station, *row) for row in rows])
    inputs = (steps[name].to_numpy() for name in ("demand_m3s", "lower_level_m", "upper_level_m"))
    duty = through_a_step(rules, modes, volume[:-1], *inputs)
    slack = 1e-8 * found.max_m3
    assert duty.usable.all()
    assert steps["flow_m3s"].to_numpy() == pytest.approx(duty.flow, rel=rules.error)
    assert steps["power_kw"].to_numpy() == pytest.approx(duty.power_kw, rel=rules.error)
    gains = (steps["flow_m3s"] - steps["demand_m3s"]).to_numpy() * seconds
    assert np.diff(volume) == pytest.approx(gains, abs=slack)
    assert found.min_m3 - slack <= volume.min() <= volume.max() <= found.max_m3 + slack
    assert volume[-1] >= volume[0] - slack
    assert all(power <= rules.cap(step) * (1 + 1e-7) for step, power in enumerate(duty.peak_kw))
    peaks = steps.assign(peak=duty.peak_kw)["peak"].groupby(steps["time"].dt.strftime("%Y-%m")).max().sum()
    cost = (duty.power_kw * steps["price"]).sum() * seconds / 3600
    cost += starts * station.schedule.start_cost + peaks * station.tariff.demand_charge
    assert found.cost == pytest.approx(cost, rel=rules.error, abs=1e-7)
    assert found.lower_bound <= found.cost


def optimum(station):
    """The least cost of all the ways to switch each unit in each step, with drives at either end of their range."""
    series, storage = station.schedule.series, station.storage
    rules = Rules(station, series.time, (series.time[1] - series.time[0]).seconds / 60)
    reached = {(storage.initial_m3, 0.0): {tuple(map(rules.first_state, rules.units)): 0.0}}
    for step, time in enumerate(series.time):
        options = _options(rules, step, sorted({volume for volume, _ in reached}))
        following, switches = {}, {}
        for (volume, peak), states in reached.items():
            peak = peak if time.month == series.time[step - 1].month else 0
            for counts, end, power, most in options[volume]:
                top = max(peak, most) if station.tariff.demand_charge else 0
                paid = (
                    power * series.price[step] * rules.minutes / 60
                    + (top - peak) * station.tariff.demand_charge
                )
                for state, cost in states.items():
                    if state not in switches:
                        switches[state] = _switches(rules, step, state)
                    for after, starts in switches[state].get(counts, ()):
                        best = following.setdefault((end, top), {})
                        total = cost + paid + starts * station.schedule.start_cost
                        best[after] = min(best.get(after, math.inf), total)
        if not (reached := following):
            return math.inf
    ends = [
        min(states.values()) for (volume, _), states in reached.items() if volume >= storage.initial_m3 - 1e-6
    ]
    return min(ends, default=math.inf)


def _switches(rules, step, state):
    found = {}
    for pattern in itertools.product([False, True], repeat=len(rules.units)):
        after = [rules.switched(step, *each) for each in zip(rules.units, state, pattern, strict=True)]
        if all(after):
            running = [name for (name, _), on in zip(rules.units, pattern, strict=True) if on]
            counts = tuple(map(running.count, rules.station.pump_names))
            found.setdefault(counts, []).append((tuple(a[0] for a in after), sum(a[1] for a in after)))
    return found


def _options(rules, step, volumes):
    """For each volume, the counts, last volume, mean and greatest power of every mode that keeps the limits."""
    station, found, cap = rules.station, {volume: [] for volume in volumes}, rules.cap(step)
    series, storage = station.schedule.series, station.storage
    each_pump = [
        [(0, 1), *itertools.product(range(1, pump.installed + 1), pump.speed_range or [1])]
        for pump in station.pumps
    ]
    counts, speeds = (
        np.array(list(itertools.product(*each_pump))).transpose(2, 0, 1).repeat(len(volumes), axis=1)
    )
    modes, firsts = (
        Modes(counts.astype(int), speeds.astype(float), 0.0 * speeds),
        np.resize(volumes, len(counts)),
    )
    demand, upper = series.demand_m3s[step], series.upper_level_m and series.upper_level_m[step]
    duty = through_a_step(rules, modes, firsts, demand, series.lower_level_m[step], upper)
    ends = firsts + (duty.flow - demand) * 60 * rules.minutes
    kept = (
        duty.usable
        & (duty.peak_kw <= cap)
        & (ends >= storage.min_m3 - 1e-6)
        & (ends <= storage.max_m3 + 1e-6)
    )
    for row in np.flatnonzero(kept):
        option = (
            tuple(modes.units[row].tolist()),
            round(ends[row], 8),
            duty.power_kw[row],
            duty.peak_kw[row],
        )
        found[firsts[row]].append(option)
    return found

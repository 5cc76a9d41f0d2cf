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
        self.moves = rules.stepping == "continuous" and bool(station.basin and station.basin.sets_level)
        self.sign = -1 if station.sump else 1
        """Whether pumping adds to the volume, or takes from it."""
        self.error = 2e-6 if self.moves else 1e-7
        """Of `through_a_step`, whose table and even parts lose some digits."""
        self.told = any(record.running is not None for record in rules.units)
        self.running = {(record.pump, record.unit) for record in rules.units if record.running}

    def level(self, volume):
        storage = self.station.basin
        if storage and storage.levels:
            return np.interp(volume, storage.levels.volume_m3, storage.levels.level_m)
        return storage.bottom_m + volume / storage.area_m2 if storage and storage.area_m2 else None

    def heads(self, volume, lower, upper):
        """The lift and the lower level."""
        if (level := self.level(volume)) is not None:
            lower, upper = (level, upper) if self.station.sump else (lower, level)
        return upper - lower + 0 * volume, lower

    def ends_well(self, volume, slack):
        basin = self.station.basin
        return (
            self.sign * (volume - (basin.initial_m3 if basin.final_m3 is None else basin.final_m3)) >= -slack
        )

    def must_empty(self, demands):
        """The days on which the emptying is due."""
        rule, days = self.station.basin and self.station.basin.empty_daily, {}
        for time, demand in zip(self.times, demands, strict=True):
            days.setdefault(time.date(), []).append(demand)
        return {
            day
            for day, flows in days.items()
            if rule and np.mean(flows) < (rule.below_inflow_m3s or math.inf)
        }

    def recent(self, flows):
        """Of each step's least and greatest flow so far: those that still count, or None where a limit is broken."""
        rules = self.station.schedule
        if flows[-1][1] > (rules.max_flow_m3s or math.inf) + 1e-7:
            return None
        if not rules.max_flow_change_m3s:
            return ()
        if np.ptp(flows) > rules.max_flow_change_m3s + 1e-7:
            return None
        return tuple(each for back, each in enumerate(flows[::-1]) if back * self.minutes < 120)[::-1]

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
    station = rules.station
    start = solve_duty(station, modes, *rules.heads(volume, lower, upper))
    if not rules.moves:
        return SimpleNamespace(
            flow=start.flow,
            power_kw=start.power_kw,
            peak_kw=start.power_kw,
            usable=start.usable,
            ends=[start.flow] * 2,
        )
    limits = [rules.heads(each, lower, upper)[0] for each in (station.basin.min_m3, station.basin.max_m3)]
    lifts = np.linspace(np.min(limits), np.max(limits), 801)
    _, rows, kind = np.unique(
        np.hstack([modes.units, modes.speed, modes.blade]), axis=0, return_index=True, return_inverse=True
    )
    table = solve_duty(station, modes[rows.repeat(len(lifts))], np.tile(lifts, len(rows)))
    table = table.flow + 1j * table.power_kw

    def at(stored):
        place = np.interp(rules.heads(stored, lower, upper)[0], lifts, np.arange(len(lifts)))
        return np.interp(kind * len(lifts) + place, np.arange(len(table)), table)

    mean, peak, parts = 0, start.power_kw, 64
    for _ in range(parts):
        stages, seconds = [at(volume)], rules.sign * 60 * rules.minutes / parts
        for share in (0.5, 0.5, 1):
            stages.append(at(volume + share * seconds * (stages[-1].real - demand)))
        part = (stages[0] + 2 * stages[1] + 2 * stages[2] + stages[3]) / 6
        volume = volume + seconds * (part.real - demand)
        mean, peak = mean + part / parts, np.maximum(peak, stages[0].imag)
    end = solve_duty(station, modes, *rules.heads(np.nan_to_num(volume), lower, upper))
    peak = np.maximum(peak, end.power_kw)
    return SimpleNamespace(
        flow=mean.real,
        power_kw=mean.imag,
        peak_kw=peak,
        usable=start.usable & end.usable,
        ends=[start.flow, end.flow],
    )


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
    gains = (steps["flow_m3s"] - steps["demand_m3s"]).to_numpy() * seconds * rules.sign
    assert np.diff(volume) == pytest.approx(gains, abs=slack)
    assert found.min_m3 - slack <= volume.min() <= volume.max() <= found.max_m3 + slack
    assert rules.ends_well(volume[-1], slack) if station.basin else volume[-1] >= volume[0] - slack
    assert found.rota.sum(axis=1).min() >= station.schedule.min_units
    recent = ()
    for flows in np.sort(duty.ends, axis=0).T.tolist():
        assert (recent := rules.recent((*recent, flows))) is not None
    for day in rules.must_empty(steps["demand_m3s"]):
        assert (
            steps["volume_m3"][steps["time"].dt.date == day].min() <= station.basin.empty_daily.to_m3 + slack
        )
    assert all(power <= rules.cap(step) * (1 + 1e-7) for step, power in enumerate(duty.peak_kw))
    peaks = steps.assign(peak=duty.peak_kw)["peak"].groupby(steps["time"].dt.strftime("%Y-%m")).max().sum()
    cost = (duty.power_kw * steps["price"]).sum() * seconds / 3600
    cost += starts * station.schedule.start_cost + peaks * station.tariff.demand_charge
    assert found.cost == pytest.approx(cost, rel=rules.error, abs=1e-7)
    assert found.lower_bound <= found.cost


def optimum(station):
    """The least cost of all the ways to switch each unit in each step, with drives at either end of their range."""
    series, storage = station.schedule.series, station.basin
    rules = Rules(station, series.time, (series.time[1] - series.time[0]).seconds / 60)
    due = rules.must_empty(series.inflow_m3s or series.demand_m3s)
    reached = {
        (storage.initial_m3, 0.0, (), frozenset(due)): {tuple(map(rules.first_state, rules.units)): 0.0}
    }
    for step, time in enumerate(series.time):
        options = _options(rules, step, sorted({volume for volume, *_ in reached}))
        following, switches = {}, {}
        for (volume, peak, flows, owed), states in reached.items():
            peak = peak if time.month == series.time[step - 1].month else 0
            for counts, end, power, most, extremes in options[volume]:
                if (recent := rules.recent((*flows, extremes))) is None:
                    continue
                still = owed - {time.date()} if owed and end <= storage.empty_daily.to_m3 + 1e-6 else owed
                top = max(peak, most) if station.tariff.demand_charge else 0
                paid = (
                    power * series.price[step] * rules.minutes / 60
                    + (top - peak) * station.tariff.demand_charge
                )
                for state, cost in states.items():
                    if state not in switches:
                        switches[state] = _switches(rules, step, state)
                    for after, starts in switches[state].get(counts, ()):
                        best = following.setdefault((end, top, recent, still), {})
                        total = cost + paid + starts * station.schedule.start_cost
                        best[after] = min(best.get(after, math.inf), total)
        if not (reached := following):
            return math.inf
    ends = [
        min(states.values())
        for (volume, *_, owed), states in reached.items()
        if rules.ends_well(volume, 1e-6) and not owed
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
    series, storage = station.schedule.series, station.basin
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
    columns = series.inflow_m3s or series.demand_m3s, series.lower_level_m, series.upper_level_m
    demand, lower, upper = (column and column[step] for column in columns)
    duty = through_a_step(rules, modes, firsts, demand, lower, upper)
    ends = firsts + (duty.flow - demand) * 60 * rules.minutes * rules.sign
    kept = (
        duty.usable
        & (modes.units.sum(axis=1) >= station.schedule.min_units)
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
            tuple(sorted(each[row] for each in duty.ends)),
        )
        found[firsts[row]].append(option)
    return found

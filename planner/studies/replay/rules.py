"""Where a log breaks the rules that a schedule of the same station keeps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.hourly.horizon import Horizon
from planner.operation.hourly.rules import emptying, flow_change
from planner.station.station import Station
from planner.station.storage import Storage
from planner.studies.replay.result import ReplayedRows
from planner.studies.replay.stretch import LogStretch
from planner.text.messages import Message, label

_SLACK = 0.005
"""Our own: a limit that is passed by less than this share of it is kept, as far as a meter can tell."""


@dataclass(frozen=True)
class BrokenRule:
    rule: str
    """Its key in the station file."""
    title: Message
    times: int
    first: np.datetime64
    """By the station's clock."""
    limit: float
    worst: float


@dataclass(frozen=True)
class LoggedRuns:
    """Each run of a unit within a stretch, by unit and then in turn."""

    unit: Ints
    start: Array
    end: Array
    started: Flags
    """False for one that was going on when the stretch began."""
    stopped: Flags


def runs_within(rows: ReplayedRows, stretch: LogStretch) -> LoggedRuns:
    """A stop within one row, such as for flushing, does not end a run."""
    share = stretch.of_rows(rows.runs.share)
    change = np.diff(np.pad(share > 0, ((1, 1), (0, 0))).astype(int), axis=0).T
    (unit, first), (_unit, after) = np.nonzero(change > 0), np.nonzero(change < 0)
    start = stretch.edges[first] + (1 - share[first, unit]) * stretch.seconds[first]
    end = stretch.edges[after] - (1 - share[after - 1, unit]) * stretch.seconds[after - 1] * (
        after - first > 1
    )
    return LoggedRuns(unit, start, end, first > 0, after < len(share))


def broken_rules(
    station: Station, basin: Storage, horizon: Horizon, rows: ReplayedRows, stretch: LogStretch, volume: Array
) -> list[BrokenRule]:
    """Flow and power are the metered ones, or else the modelled. `volume` is that held at the stretch's edges."""
    found = []
    checks = (
        *_of_the_storage(basin, horizon, stretch, volume),
        *_of_runs(station, horizon, runs_within(rows, stretch)),
        *_of_rows(station, horizon, rows, stretch),
    )
    for check in checks:
        slack = _SLACK * (np.abs(check.limit) if check.scale is None else check.scale)
        beyond = (check.value - check.limit) * (1 if check.is_most else -1)
        if (broken := beyond > slack).any():
            times = broken & ~np.append(False, broken[:-1]) if check.lasts else broken
            first = np.datetime64(int(horizon.clock.local(int(check.time[broken].min()))), "s")
            worst = int(np.where(broken, beyond, -np.inf).argmax())
            limit = float(np.broadcast_to(check.limit, broken.shape)[worst])
            found.append(
                BrokenRule(check.rule, check.title, int(times.sum()), first, limit, float(check.value[worst]))
            )
    return found


@dataclass(frozen=True)
class _Check:
    rule: str
    title: Message
    time: Array | Ints
    value: Array | Ints
    limit: Array | float
    is_most: bool
    lasts: bool = True
    """Whether breaches in a row count as one."""
    scale: float | None = None
    """Of the slack, where that is not the limit."""


def _of_the_storage(basin: Storage, horizon: Horizon, stretch: LogStretch, volume: Array) -> Iterator[_Check]:
    room, time = basin.max_m3 - basin.min_m3, stretch.edges[:-1]
    yield _Check("min_m3", label("Least volume, m³"), time, volume[:-1], basin.min_m3, False, scale=room)
    yield _Check("max_m3", label("Greatest volume, m³"), time, volume[:-1], basin.max_m3, True, scale=room)
    if basin.empty_daily and (due := emptying(basin, horizon)):
        days, firsts = np.unique(horizon.day[due.due], return_index=True)
        day = horizon.clock.local(stretch.edges) // SECONDS_A_DAY
        least = np.array([volume[day == each].min(initial=np.inf) for each in days])
        title, mark = label("Daily emptying, m³"), basin.empty_daily.to_m3
        yield _Check("empty_daily", title, horizon.start[due.due][firsts], least, mark, True, lasts=False)


def _of_runs(station: Station, horizon: Horizon, runs: LoggedRuns) -> Iterator[_Check]:
    rules, whole = station.schedule, runs.started & runs.stopped
    hours = (runs.end - runs.start)[whole] / 3600
    yield _Check(
        "min_run_h", label("Least run, h"), runs.start[whole], hours, rules.min_run_h, False, lasts=False
    )
    again = np.flatnonzero(np.diff(runs.unit) == 0)
    hours = (runs.start[again + 1] - runs.end[again]) / 3600
    yield _Check(
        "min_rest_h", label("Least rest, h"), runs.end[again], hours, rules.min_rest_h, False, lasts=False
    )
    if rules.max_starts_per_day is not None and runs.started.any():
        start = runs.start[runs.started]
        pairs = np.column_stack([runs.unit[runs.started], horizon.clock.local(start) // SECONDS_A_DAY])
        _pairs, first, count = np.unique(pairs, axis=0, return_index=True, return_counts=True)
        title = label("Most starts of a unit in a day")
        yield _Check(
            "max_starts_per_day", title, start[first], count, rules.max_starts_per_day, True, lasts=False
        )


def _of_rows(station: Station, horizon: Horizon, rows: ReplayedRows, stretch: LogStretch) -> Iterator[_Check]:
    rules, time, share = station.schedule, stretch.start, stretch.of_rows(rows.runs.share)
    flow, power = (
        stretch.of_rows(
            np.where(np.isnan(each.metered) | each.lacking.any(axis=1), each.modelled, each.metered)
        )
        for each in (rows.flow, rows.power)
    )
    cap = horizon.cap_kw[horizon.start.searchsorted(time, side="right") - 1]
    yield _Check("power_caps", label("Most power, kW"), time, power, np.minimum(cap, 1e300), True)
    yield _Check(
        "min_units", label("Least running units"), time, (share > 0).sum(axis=1), rules.min_units, False
    )
    if rules.max_flow_m3s:
        yield _Check("max_flow_m3s", label("Greatest flow, m³/s"), time, flow, rules.max_flow_m3s, True)
    if change := flow_change(rules, horizon):
        means = stretch.by_step(flow)
        windows = np.lib.stride_tricks.sliding_window_view(
            np.pad(means, (change.steps, 0), "edge"), change.steps + 1
        )
        swing, title = (
            np.abs(windows - means[:, None]).max(axis=1),
            label("Change of flow in two hours, m³/s"),
        )
        yield _Check("max_flow_change_m3s", title, stretch.steps, swing, change.m3s, True)
    speed = np.where(share > 0, 100 * rows.runs.speed[stretch.row], np.nan)
    least, most = 100 * np.array([pump.speed_range or (1, 1) for pump in rows.units.pumps]).T
    for title, limits, is_most in (
        (label("Least speed, %"), least, False),
        (label("Greatest speed, %"), most, True),
    ):
        unit = np.nan_to_num((speed - limits) * (1 if is_most else -1), nan=-np.inf).argmax(axis=1)
        yield _Check("speed_range", title, time, speed[np.arange(len(time)), unit], limits[unit], is_most)

"""From a cascade to its network: each lift's steps, slices and duty table, and each reach's offtake."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.cascade.balance import steady_flows
from planner.operation.cascade.hourly.horizons import lift_stations, season_of, shared_horizons
from planner.operation.cascade.hourly.network import CascadeModel, LiftModel, ReachModel
from planner.operation.hourly.duty_table import fitting_error, tabulate
from planner.operation.hourly.fleet import build_fleet
from planner.operation.hourly.horizon import Horizon, HorizonIntervals
from planner.operation.hourly.model import RULES_ERROR, HourlyModel, pose, storage_of
from planner.operation.hourly.problem import Intervals
from planner.operation.hourly.rules import has_sump_or_rules, refuse_impossible
from planner.operation.hourly.settings import schedule_modes
from planner.station.cascade import Cascade
from planner.station.scale.diagnosis import refuse_slips
from planner.station.station import Station
from planner.supply.prices import step_supply
from planner.text.messages import InputError, Message, faults_at, msg, refuse

_HOUR = 3600
_SLICE_RISE_M = 0.05
"""A slice is so short that no level moves by more in it, if there is room for so many."""
_MOST_SLICES = 21_000
_PARTS = (1, 2, 3, 4, 6, 12, 20, 30, 60)
"""Of a step. Each is a whole number of seconds."""
_LEAST_TABLE_ERROR = 1e-6


def build_network(
    cascade: Cascade, first_day: date | None, days: float | None, budget: Budget
) -> CascadeModel:
    """With no standby unit allowed to run."""
    stations = lift_stations(cascade)
    refuse(_unlike_money(cascade))
    horizons = shared_horizons(cascade.names, stations, first_day, days)
    reaches = _reaches(cascade, stations, horizons)
    means = [
        np.diff(np.interp(_edges(horizons[0]), *reach.offtake)) / horizons[0].seconds for reach in reaches
    ]
    steady, lifts = steady_flows(cascade, np.array(means)), []
    for index, (name, feeder) in enumerate(zip(cascade.names, cascade.feeders, strict=True)):
        sides = [reaches[index], *([] if feeder is None else [reaches[feeder]])]
        below = sides[1] if sides[1:] and sides[1].storage.sets_level else None
        moving = [reach for reach in sides if reach.storage.sets_level]
        with faults_at(name):
            horizon = _without_reach_levels(replace(horizons[index], demand=steady[index]), sides[0], below)
            corners = np.append(horizon.intervals.start - horizon.start[0], _edges(horizon)[-1]).astype(float)
            horizon = _sliced(horizon, moving, 2 * float(steady.max()))
            model, suction = _model(stations[index], horizon, sides[0], below, budget)
            problem = replace(pose(model, np.zeros(len(horizon), dtype=np.int64)), levels=None)
        lifts.append(LiftModel(name, feeder, reaches[index], problem, corners, bool(moving), suction))
    return CascadeModel(lifts, cascade.upwards, cascade.max_power_kw or math.inf)


def with_standby(network: CascadeModel, standby: dict[int, Ints | None]) -> CascadeModel:
    """With another rule for the standby units of these lifts."""
    lifts = list(network.lifts)
    for index, rule in standby.items():
        with faults_at(lifts[index].name):
            problem = replace(pose(lifts[index].problem.model, rule), levels=None)
        lifts[index] = replace(lifts[index], problem=problem)
    return replace(network, lifts=lifts)


def follows_series(cascade: Cascade, lift: int) -> bool:
    """Whether its offtake is the demand of its own station's series."""
    own = cascade.lifts[lift]
    series = own.station.schedule.series
    return bool(series and series.demand_m3s) and not own.offtake and not cascade.next_lifts(lift)


def _unlike_money(cascade: Cascade) -> Iterator[Message]:
    first = cascade.lifts[0]
    for lift in cascade.lifts:
        ours, theirs = first.station.tariff.currency, lift.station.tariff.currency
        if ours.strip().casefold() != theirs.strip().casefold():
            yield msg(
                "cascade.currency",
                'The tariff of "{lift}" is in "{theirs}", but that of "{other}" is in "{ours}". '
                "Give all in one currency.",
                lift=lift.name,
                theirs=theirs,
                other=first.name,
                ours=ours,
            )


def _edges(horizon: Horizon) -> Ints:
    return horizon.seconds * np.arange(len(horizon) + 1)


def _reaches(cascade: Cascade, stations: list[Station], horizons: list[Horizon]) -> list[ReachModel]:
    season, horizon = season_of(stations[0]), horizons[0]
    assert season.calendar
    edges = horizon.clock.steady(season.clock.local(season.rows.edges)) - horizon.start[0]
    by_period = np.pad(cascade.offtakes_m3s, ((0, 0), (0, 1)))[:, season.calendar[1]]
    first_flows = steady_flows(cascade, by_period)[:, edges.searchsorted(0, side="right") - 1]
    reaches = []
    for index, (lift, station) in enumerate(zip(cascade.lifts, stations, strict=True)):
        times, flows = edges, by_period[index]
        if follows_series(cascade, index):
            rows = horizons[index].rows
            times, flows = rows.edges - horizon.start[0], rows.demand
        times, fall = times.clip(0, _edges(horizon)[-1]).astype(float), lift.reach.max_fall_m_per_h
        times, rows_kept = np.unique(times), np.diff(times) > 0
        reaches.append(
            ReachModel(
                storage=storage_of(station),
                efficiency=lift.reach.efficiency,
                delay_s=round(lift.reach.delay_h * _HOUR, 3),
                first_flow=float(first_flows[index]),
                fall_m_per_s=fall / _HOUR if fall else None,
                offtake=(times, np.append(0, np.cumsum(flows[rows_kept] * np.diff(times)))),
            )
        )
    return reaches


def _without_reach_levels(horizon: Horizon, own: ReachModel, below: ReachModel | None) -> Horizon:
    """Its lifts then lack each level that a reach sets, and are NaN where the other level is not known."""
    spans = horizon.intervals
    if below and own.storage.sets_level:
        lift = np.zeros(len(spans.start))
    elif below:
        upper = spans.lift + spans.lower_level
        lift = np.where(np.isnan(upper), horizon.upper_level.repeat(np.diff(spans.first)), upper)
    else:
        lift = -spans.lower_level if own.storage.sets_level else spans.lift
    if (below or own.storage.sets_level) and (np.isnan(lift) & (spans.demand > 0)).any():
        fault = msg(
            "cascade.datum",
            "a reach sets the level on one side of this lift, so the level on its other side is needed too. "
            "Give both water levels in its season, in place of the geometric head.",
        )
        raise InputError(fault)
    means = np.add.reduceat(lift * spans.seconds, spans.first[:-1]) / horizon.seconds
    notes = tuple(note for note in horizon.notes if note.code != "schedule.lower")
    return replace(horizon, lift=means.round(9), intervals=replace(spans, lift=lift.round(9)), notes=notes)


def _sliced(horizon: Horizon, moving: list[ReachModel], flow: float) -> Horizon:
    """Cut where the water arrives in a reach that sets a level, and then so finely that the level moves little.

    Its demand is nil, so that a replay's volume counts the pumped water.
    """
    spans, seconds = horizon.intervals, horizon.seconds
    rise = max((float(reach.rises.max()) for reach in moving), default=0) * flow * seconds / 2
    fitting = [count for count in _PARTS if count == 1 or count * len(horizon) <= _MOST_SLICES]
    parts = next((count for count in fitting if count * _SLICE_RISE_M >= rise), fitting[-1])
    within = [*(np.arange(parts) * seconds // parts), *(round(reach.delay_s) % seconds for reach in moving)]
    start = np.union1d(spans.start, horizon.start[:, None] + np.array(within))
    row = spans.start.searchsorted(start, side="right") - 1
    slices = HorizonIntervals(
        start=start,
        seconds=np.diff(start, append=horizon.start[-1] + seconds),
        demand=np.zeros(len(start)),
        lower_level=spans.lower_level[row],
        lift=spans.lift[row],
        period=spans.period[row],
        first=np.append(start.searchsorted(horizon.start), len(start)),
    )
    return replace(horizon, intervals=slices)


def _model(
    station: Station, horizon: Horizon, own: ReachModel, below: ReachModel | None, budget: Budget
) -> tuple[HourlyModel, tuple[Array, Array] | None]:
    """With a table that spans every lift which the two reaches can make."""
    refuse_slips(station, hourly=True)
    refuse_impossible(station)
    spans, supply = horizon.intervals, step_supply(horizon.prices, horizon.start, horizon.seconds)
    lifts = np.concatenate([spans.lift, horizon.lift])
    lifts = lifts[~np.isnan(lifts)] if not np.isnan(lifts).all() else np.zeros(1)
    lower = below.bends[1][[0, -1]] if below else np.zeros(2)
    if moves := bool(below or own.storage.sets_level):
        lifts = np.array([lifts.min(), lifts.max()]) + own.bends[1][[0, -1]] - lower[::-1]
    mode_set = schedule_modes(station, float(lifts.min()))
    error = fitting_error(station, mode_set.modes, lifts, moves)
    error = min(error, RULES_ERROR) if has_sump_or_rules(station) else error
    levels = lower if below else np.concatenate([spans.lower_level, horizon.lower_level])
    table, suction = tabulate(
        station, supply, mode_set.modes, lifts, levels, error and max(error, _LEAST_TABLE_ERROR), budget
    )
    count = len(spans.start)
    of_slices, of_steps = (np.zeros(count), np.zeros(len(horizon))) if below else np.split(suction, [count])
    priced = replace(supply, prices=horizon.prices.mean(spans.start, spans.seconds))
    intervals = Intervals(
        spans.first, spans.seconds / horizon.seconds, spans.demand, spans.lift, of_slices, priced
    )
    fleet = build_fleet(station, horizon)
    model = HourlyModel(station, own.storage, horizon, supply, fleet, mode_set, table, of_steps, intervals)
    return model, (lower, suction) if below else None

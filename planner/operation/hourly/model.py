"""A station over its horizon, and the scheduling problem that it poses."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.limits import MAX_MIXES
from planner.operation.budget import Budget
from planner.operation.hourly.duty_table import COARSE_ERROR, fitting_error, tabulate
from planner.operation.hourly.fleet import Fleet, build_fleet
from planner.operation.hourly.horizon import Horizon, build_horizon
from planner.operation.hourly.problem import ROUNDING, SHORT_HORIZON, DutyTable, Intervals, Problem, numbered
from planner.operation.hourly.rules import (
    emptying,
    emptying_notes,
    end_limits,
    flow_change,
    flow_limits,
    flow_rule_notes,
    has_sump_or_rules,
    refuse_impossible,
)
from planner.operation.hourly.settings import ModeSet, schedule_modes, spread
from planner.station.scale.diagnosis import refuse_slips
from planner.station.station import Station
from planner.station.storage import Storage, Sump
from planner.supply.costing import StepSupply
from planner.supply.prices import step_supply, step_supply_notes
from planner.text.messages import InputError, Message, msg

RULES_ERROR = 3e-6


@dataclass(frozen=True)
class HourlyModel:
    """The station over the horizon, whatever its standby units may do."""

    station: Station
    storage: Storage
    horizon: Horizon
    supply: StepSupply
    fleet: Fleet
    mode_set: ModeSet
    table: DutyTable
    suction: Array
    intervals: Intervals

    @property
    def notes(self) -> tuple[Message, ...]:
        return (
            *self.mode_set.notes,
            *self.horizon.notes,
            *step_supply_notes(self.station),
            *self.fleet.notes,
            *emptying_notes(self.storage, self.horizon),
            *flow_rule_notes(self.station.schedule, self.horizon),
        )


@dataclass(frozen=True)
class StationProblem(Problem):
    """With what its arrays stand for, which the search never sees. Its volumes are as in `Storage.mirrored`."""

    model: HourlyModel
    groups: list[Ints]
    """The fleet's units in each."""
    standby: Ints | None
    """How many standby units may run at each step, and then only beside all their type's working units. None
    lets them run like any other."""

    @property
    def horizon(self) -> Horizon:
        return self.model.horizon

    def lower_at(self, given: Array, volume: Array | float) -> Array:
        """The lower level: the horizon's, or that of a sump which sets it."""
        return np.zeros(len(given)) - self.level(volume) if self.levels and self.model.station.sump else given


def storage_of(station: Station) -> Storage:
    """The station's storage or sump, or its canal buffer as one that starts half full."""
    buffer = station.schedule.canal_buffer_m3
    if station.sump and buffer:
        fault = msg("schedule.both", "give either this or a [sump] block, and not both.")
        raise InputError(fault.under("schedule", "canal_buffer_m3"))
    if station.storage and buffer:
        fault = msg("schedule.both", "give either this or a [storage] block, and not both.")
        raise InputError(fault.under("schedule", "canal_buffer_m3"))
    if station.basin:
        return station.basin
    if buffer:
        return Storage(max_m3=buffer, initial_m3=buffer / 2)
    fault = msg(
        "needs.storage",
        "a schedule needs room to store water. Give a [storage] block with max_m3 and initial_m3. If the station "
        "has no pool or tank, give canal_buffer_m3 under [schedule]: the volume within which the canal may run "
        "ahead of the demand or behind it.",
    )
    raise InputError(fault.under("storage"))


def build_model(station: Station, budget: Budget, rough: bool = False) -> HourlyModel:
    station.needs_pumps()
    refuse_slips(station, hourly=True)
    storage = storage_of(station)
    refuse_impossible(station)
    horizon = build_horizon(station, storage.sets_level)
    supply = step_supply(horizon.prices, horizon.start, horizon.seconds)
    fleet = build_fleet(station, horizon)
    spans = horizon.intervals
    lifts = np.concatenate([spans.lift, horizon.lift])
    lifts = lifts[~np.isnan(lifts)]
    lifts = lifts if len(lifts) else np.zeros(1)
    if storage.sets_level:
        levels = _added_lift(
            storage,
            storage.mirrored([float(storage.mirrored(storage.initial_m3)), storage.min_m3, storage.max_m3]),
        )
        lifts = levels + np.array([lifts[0], lifts.min(), lifts.max()])
    if station.sump and storage.sets_level and lifts.max() <= 0:
        fault = msg(
            "sump.datum",
            "its lowest level, {level:g} m, is not below the upper level. Count both from the same zero.",
            level=float(storage.level_at(storage.min_m3)),
        )
        raise InputError(fault.under("sump"))
    mode_set = schedule_modes(station, float(lifts.min()))
    error = fitting_error(station, mode_set.modes, lifts, storage.sets_level)
    if storage.sets_level and horizon.continuous and len(horizon) > SHORT_HORIZON:
        # Each step then handles every node, and the last digits of so long a schedule cannot be proved anyway.
        error = max(error, COARSE_ERROR / 100)
    if error and has_sump_or_rules(station):
        # The table's error adds up in the volume, and an emptying may leave only a few m³ to end within.
        error = min(error, RULES_ERROR)
    error = COARSE_ERROR if rough and not storage.empty_daily and error else error
    lower_levels = np.concatenate([spans.lower_level, horizon.lower_level])
    outfall = np.concatenate([spans.lift, horizon.lift]) if station.sump and storage.sets_level else None
    if outfall is not None:
        lower_levels = outfall - (lifts[1] + lifts[2]) / 2
    table, suction = tabulate(station, supply, mode_set.modes, lifts, lower_levels, error, budget, outfall)
    count, priced = len(spans.start), supply
    if count > len(horizon):
        priced = replace(supply, prices=horizon.prices.mean(spans.start, spans.seconds))
    share = spans.seconds / horizon.seconds
    intervals = Intervals(spans.first, share, spans.demand, spans.lift, suction[:count], priced)
    return HourlyModel(station, storage, horizon, supply, fleet, mode_set, table, suction[count:], intervals)


def _added_lift(storage: Storage, held: Array) -> Array:
    """What the level of this much water adds to the horizon's lift."""
    return -storage.level_at(held) if isinstance(storage, Sump) else storage.level_at(held)


def pose(model: HourlyModel, standby: Ints | None = None) -> StationProblem:
    """The problem under one rule for the standby units."""
    horizon, storage, fleet, rules = model.horizon, model.storage, model.fleet, model.station.schedule
    groups = fleet.groups(with_standby=standby is None or bool(standby.any()))
    run, rest = _whole_steps(horizon, rules.min_run_h), _whole_steps(horizon, rules.min_rest_h)
    max_starts, steps_a_day = rules.max_starts_per_day, np.unique(horizon.day, return_counts=True)[1].max()
    if max_starts is not None and max_starts >= math.ceil(steps_a_day / (run + rest)):
        max_starts = None
    counts, mode = _choices(model, groups)
    availability, available = _availability(model, groups, counts, standby)
    volumes = np.unique(
        [
            storage.min_m3,
            storage.max_m3,
            *storage.mirrored(storage.levels.volume_m3 if storage.levels else ()),
        ]
    )
    running = fleet.running
    return StationProblem(
        seconds=horizon.seconds,
        day=horizon.day - horizon.day[0],
        demand=horizon.demand,
        lift=horizon.lift,
        suction=model.suction,
        cap_kw=horizon.cap_kw,
        availability=availability,
        available=available,
        intervals=model.intervals,
        continuous=horizon.continuous,
        min_m3=storage.min_m3,
        max_m3=storage.max_m3,
        initial_m3=float(np.clip(storage.mirrored(storage.initial_m3), storage.min_m3, storage.max_m3)),
        levels=(volumes, _added_lift(storage, storage.mirrored(volumes))) if storage.sets_level else None,
        sizes=[len(group) for group in groups],
        running=None if running is None else np.array([running[group].sum() for group in groups], np.int64),
        min_run=run,
        min_rest=rest,
        max_starts=max_starts,
        counts=counts,
        mode=mode,
        table=model.table,
        supply=model.supply,
        model=model,
        groups=groups,
        standby=standby,
        volume_limits=end_limits(storage, horizon),
        flow_limits=flow_limits(rules, horizon),
        flow_change=flow_change(rules, horizon),
        emptying=emptying(storage, horizon),
        by_flow=has_sump_or_rules(model.station) and len(model.supply.meters) == 1,
    )


def _whole_steps(horizon: Horizon, hours: float) -> int:
    return min(max(math.ceil(hours / horizon.hours - 1e-9), 1), len(horizon))


def _of_type(model: HourlyModel, groups: list[Ints]) -> Ints:
    """1 where a group (row) is of a pump type (column)."""
    return np.eye(len(model.station.pumps), dtype=np.int64)[[model.fleet.pump[group[0]] for group in groups]]


def _choices(model: HourlyModel, groups: list[Ints]) -> tuple[Ints, Ints]:
    """Each choice's running units by group, and its mode."""
    shape, first = [len(group) + 1 for group in groups], model.mode_set.first
    if math.prod(shape) <= MAX_MIXES:
        counts = np.indices(shape, dtype=np.int64).reshape(len(shape), math.prod(shape)).T
        by_type = counts @ _of_type(model, groups)
        mix = np.ravel_multi_index(by_type.T, [pump.installed + 1 for pump in model.station.pumps])
        if np.diff(first)[mix].sum() <= 5 * MAX_MIXES:
            row, setting = spread(np.diff(first)[mix])
            mode = first[mix[row]] + setting
            kept = _within_the_flow(model)[mode]
            return counts[row[kept]], mode[kept]
    fault = msg(
        "limit.groups",
        "too many units have outages of their own. Schedule a shorter time, with fewer of them.",
    )
    raise InputError(fault.under("outages"))


def _within_the_flow(model: HourlyModel) -> Flags:
    """Whether each mode can keep the cap on the flow, at any lift."""
    table, most = model.table, model.station.schedule.max_flow_m3s
    if most is None:
        return np.ones(len(table.offsets), dtype=bool)
    ranges = table.ranges(np.arange(len(table.offsets)), np.array([table.least, table.most]))
    return np.asarray(ranges.least_flow[:, 0] <= most * (1 + ROUNDING))


def _availability(
    model: HourlyModel, groups: list[Ints], counts: Ints, standby: Ints | None
) -> tuple[Ints, Flags]:
    """A number for each step, and for each number the choices that the outages and the rules on units allow."""
    fleet, members, of_type = model.fleet, [group[0] for group in groups], _of_type(model, groups)
    serving = fleet.in_service[:, members] & ~np.isnan(model.horizon.lift)[:, None]
    most = np.zeros(len(serving), np.int64) if standby is None else standby
    # The station stands idle between the season's periods, whatever its least number of units.
    fewest = model.station.schedule.min_units * ~np.isnan(model.horizon.lift)
    (number, firsts), is_standby, available = numbered(most, *serving.T, fewest), fleet.standby[members], []
    for step in firsts:
        units = serving[step] * [len(group) for group in groups]
        possible = (counts <= units).all(axis=1) & (counts.sum(axis=1) >= fewest[step])
        if standby is not None and is_standby.any():
            spare, idle = (counts * is_standby) @ of_type, ((units - counts) * ~is_standby) @ of_type
            possible &= (spare.sum(axis=1) <= most[step]) & ~((spare > 0) & (idle > 0)).any(axis=1)
        available.append(possible)
    return number, np.array(available)

"""The scheduling problem as arrays: what may be chosen at each step, and what follows from it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.limits import MAX_MIXES
from planner.operation.hourly.clock import Clock
from planner.operation.hourly.duty_table import ROUGH, DutyTable, fitting_error
from planner.operation.hourly.fleet import Fleet, build_fleet
from planner.operation.hourly.horizon import Horizon, build_horizon
from planner.operation.hourly.settings import ModeSet, schedule_modes, spread
from planner.station.station import Station
from planner.station.storage import Storage
from planner.text.messages import InputError, Message, msg

ROUNDING = 1e-9
"""A limit counts as kept when it is passed by no more than this share."""


@dataclass(frozen=True)
class Plant:
    """The station over the horizon, whatever its standby units may do."""

    station: Station
    storage: Storage
    horizon: Horizon
    fleet: Fleet
    mode_set: ModeSet
    table: DutyTable

    @cached_property
    def suction(self) -> Array:
        return self.table.suction(self.horizon.lower_level)

    @cached_property
    def shape(self) -> tuple[Array, Array]:
        """Volumes, and their levels, between which the level is linear."""
        storage = self.storage
        volumes = np.unique(
            [storage.min_m3, storage.max_m3, *(storage.levels.volume_m3 if storage.levels else ())]
        )
        return volumes, storage.level_at(volumes)

    @property
    def notes(self) -> tuple[Message, ...]:
        return (*self.mode_set.notes, *self.horizon.notes, *self.fleet.notes)

    @property
    def tolerance_m3(self) -> float:
        """Not a share of the storage alone: a user may give a huge one to mean that it has no limit."""
        draws = self.horizon.demand * self.horizon.seconds
        scale = min(self.storage.max_m3, draws.sum()) + draws.max() + 1
        return float(ROUNDING * scale + 1e-14 * self.storage.initial_m3)

    def lift(self, step: int | Ints | slice, volume: Array | float) -> Array:
        level = np.interp(volume, *self.shape) if self.storage.sets_level else 0.0
        return np.asarray(self.horizon.lift[step] + level)

    def steps_of(self, hours: float) -> int:
        """The whole steps that a least run or rest takes."""
        return min(max(math.ceil(hours / self.horizon.hours - 1e-9), 1), len(self.horizon))


def storage_of(station: Station) -> Storage:
    """The station's storage, or its canal buffer as one that starts half full."""
    buffer = station.schedule.canal_buffer_m3
    if station.storage and buffer:
        fault = msg("schedule.both", "give either this or a [storage] block, and not both.")
        raise InputError(fault.under("schedule", "canal_buffer_m3"))
    if station.storage:
        return station.storage
    if buffer:
        return Storage(max_m3=buffer, initial_m3=buffer / 2)
    fault = msg(
        "needs.storage",
        "a schedule needs room to store water. Give a [storage] block with max_m3 and initial_m3. If the station "
        "has no pool or tank, give canal_buffer_m3 under [schedule]: the volume within which the canal may run "
        "ahead of the demand or behind it.",
    )
    raise InputError(fault.under("storage"))


def build_plant(station: Station, clock: Clock, rough: bool = False) -> Plant:
    station.needs_pumps()
    storage = storage_of(station)
    horizon = build_horizon(station, storage.sets_level)
    fleet = build_fleet(station, horizon)
    lifts = horizon.lift[~np.isnan(horizon.lift)]
    lifts = lifts if len(lifts) else np.zeros(1)
    if storage.sets_level:
        levels = storage.level_at([storage.initial_m3, storage.min_m3, storage.max_m3])
        lifts = levels + np.array([lifts[0], lifts.min(), lifts.max()])
    mode_set = schedule_modes(station, float(lifts.min()))
    error = fitting_error(station, mode_set.modes, lifts, storage.sets_level)
    table = DutyTable(
        station, mode_set.modes, lifts, ROUGH if rough and error else error, horizon.lower_level, clock
    )
    return Plant(station, storage, horizon, fleet, mode_set, table)


class Problem:
    """A choice is a mode, and how many of its units each pool gives.

    `standby` is how many standby units may run at each step, and then only beside all their type's working
    units. None lets them run like any other.
    """

    def __init__(self, plant: Plant, standby: Ints | None) -> None:
        self.plant, self.standby = plant, standby
        self.horizon, self.storage, fleet = plant.horizon, plant.storage, plant.fleet
        self.pools = fleet.pools(with_standby=standby is None or bool(standby.any()))
        self.sizes = [len(pool) for pool in self.pools]
        rules = plant.station.schedule
        self.run, self.rest = plant.steps_of(rules.min_run_h), plant.steps_of(rules.min_rest_h)
        self.start_cost, self.demand_charge = rules.start_cost, plant.station.tariff.demand_charge
        self.max_starts = rules.max_starts_per_day
        steps_a_day = int(np.unique(self.horizon.day, return_counts=True)[1].max())
        if self.max_starts is not None and self.max_starts >= math.ceil(steps_a_day / (self.run + self.rest)):
            self.max_starts = None
        self.month = (
            self.horizon.months.month if self.demand_charge else np.zeros(len(self.horizon), np.int64)
        )
        self.counts, self.mode = self._choices()
        self.modes, self.mode_row = np.unique(self.mode, return_inverse=True)
        self._situations()
        self._last_read: tuple[int, Array, Array] = (-1, np.zeros(0), np.zeros(0))

    def __len__(self) -> int:
        return len(self.horizon)

    def _choices(self) -> tuple[Ints, Ints]:
        station, first = self.plant.station, self.plant.mode_set.first
        shape = [size + 1 for size in self.sizes]
        if math.prod(shape) <= MAX_MIXES:
            counts = np.indices(shape, dtype=np.int64).reshape(len(shape), math.prod(shape)).T
            mix = np.ravel_multi_index(
                (counts @ self._of_pump).T, [pump.installed + 1 for pump in station.pumps]
            )
            if np.diff(first)[mix].sum() <= 5 * MAX_MIXES:
                row, setting = spread(np.diff(first)[mix])
                return counts[row], first[mix[row]] + setting
        fault = msg(
            "limit.pools",
            "too many units have outages of their own. Schedule a shorter time, with fewer of them.",
        )
        raise InputError(fault.under("outages"))

    @cached_property
    def _of_pump(self) -> Ints:
        """1 where a pool (row) is of a pump type (column)."""
        pumps = [self.plant.fleet.pump[pool[0]] for pool in self.pools]
        return np.eye(len(self.plant.station.pumps), dtype=np.int64)[pumps]

    @cached_property
    def is_standby(self) -> Flags:
        return np.array([self.plant.fleet.standby[pool[0]] for pool in self.pools], dtype=bool)

    @property
    def end_window_m3(self) -> float:
        return self.storage.max_m3 - self.storage.initial_m3

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The volumes that the horizon is long enough to reach, within the storage's limits."""
        table, horizon, storage = self.plant.table, self.horizon, self.storage
        flow = np.nanmax(table.ranges(self.modes, np.array([table.least, table.most])).most_flow)
        # A volume must also be made good by the end.
        drawn, gained = horizon.demand.sum(), np.maximum(flow - horizon.demand, 0).sum()
        return (
            max(storage.min_m3, storage.initial_m3 - float(min(drawn, gained)) * horizon.seconds),
            min(storage.max_m3, storage.initial_m3 + float(gained) * horizon.seconds),
        )

    def _situations(self) -> None:
        """Number the steps by what bears on their choices, so that the work for one serves its like."""
        horizon = self.horizon
        serving = (
            self.plant.fleet.in_service[:, [pool[0] for pool in self.pools]]
            & ~np.isnan(horizon.lift)[:, None]
        )
        standby = np.zeros(len(self), np.int64) if self.standby is None else self.standby
        self.staffing, firsts = numbered(standby, *serving.T)
        self._staffed = [self._can_staff(serving[step] * self.sizes, standby[step]) for step in firsts]
        self.situation, self.firsts = numbered(
            self.staffing, np.nan_to_num(horizon.lift), self.plant.suction, horizon.cap_kw
        )

    def _can_staff(self, units: Ints, standby: int) -> Flags:
        possible = (self.counts <= units).all(axis=1)
        if self.standby is not None and self.is_standby.any():
            spare = (self.counts * self.is_standby) @ self._of_pump
            idle = ((units - self.counts) * ~self.is_standby) @ self._of_pump
            possible &= (spare.sum(axis=1) <= standby) & ~((spare > 0) & (idle > 0)).any(axis=1)
        return np.asarray(possible)

    def staffed(self, step: int) -> Flags:
        """The choices whose units are in service."""
        return self._staffed[int(self.staffing[step])]

    def duties(self, step: int, volume: Array | float) -> tuple[Array, Array]:
        """Each choice's flow and power, along the last axis. The flow is NaN where the choice is barred."""
        if self.storage.sets_level:
            return self._read(step, volume)
        if self._last_read[0] != self.situation[step]:
            self._last_read = (self.situation[step], *self._read(step, 0))
        return self._last_read[1:]

    def _read(self, step: int, volume: Array | float) -> tuple[Array, Array]:
        plant = self.plant
        flow, power = plant.table.read(self.mode, plant.lift(step, volume)[..., None], plant.suction[step])
        cap = self.horizon.cap_kw[step] * (1 + ROUNDING) + plant.table.power_error[self.mode]
        return np.where(self.staffed(step) & (power <= cap), flow, np.nan), power


def numbered(*columns: Array | Ints | Flags) -> tuple[Ints, Ints]:
    """A number for each distinct row, and the first row that has each number.

    >>> [each.tolist() for each in numbered(np.array([5, 7, 5]), np.array([1.0, 1.0, 1.0]))]
    [[0, 1, 0], [0, 1]]
    """
    number, firsts = np.zeros(len(columns[0]), dtype=np.int64), np.zeros(1, dtype=np.int64)
    for column in columns:
        if (column != column[0]).any():
            values, code = np.unique(column, return_inverse=True)
            _, firsts, number = np.unique(number * len(values) + code, return_index=True, return_inverse=True)
    return number, firsts

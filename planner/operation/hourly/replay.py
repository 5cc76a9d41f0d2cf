"""A way of running, put through the duty solver and the tariff. Every cost of a schedule comes from here."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.duty import Duty, solve_duty
from planner.operation.hourly.flow_reader import FlowReader
from planner.operation.hourly.problem import ROUNDING, Plant, Problem, numbered

_MOST_PASSES = 8


@dataclass(frozen=True)
class Bill:
    energy_kwh: float
    peak_kw: float
    energy_cost: float
    start_cost: float
    demand_charge: float

    @property
    def cost(self) -> float:
        return self.energy_cost + self.start_cost + self.demand_charge


def bill(plant: Plant, power_kw: Array, peak_kw: Array, starts: int) -> Bill:
    """From each step's mean power and its greatest."""
    station, horizon = plant.station, plant.horizon
    return Bill(
        energy_kwh=float(power_kw.sum() * horizon.hours),
        peak_kw=float(peak_kw.max()),
        energy_cost=float((power_kw * horizon.price).sum() * horizon.hours),
        start_cost=starts * station.schedule.start_cost,
        demand_charge=float(horizon.months.peaks(peak_kw).sum() * station.tariff.demand_charge),
    )


def duties_at(plant: Plant, mode: Ints, volume: Array) -> Duty:
    """Each step's duty, from its mode and the volume at its start."""
    lift, lower = np.nan_to_num(plant.lift(slice(None), volume)), plant.horizon.lower_level
    kind, rows = numbered(mode, lift, np.nan_to_num(lower, nan=np.inf))
    return solve_duty(plant.station, plant.mode_set.modes[mode[rows]], lift[rows], lower[rows])[kind]


@dataclass(frozen=True)
class Replay:
    choices: Ints
    volume: Array
    """At each step's start, and at the end."""
    duty: Duty
    starts: Ints
    """A row for each step, and a column for each pool."""
    bill: Bill
    breach_m3: float
    """How far a storage limit is passed; infinite where a mode is not usable."""


def replay(problem: Problem, choices: Ints) -> Replay:
    plant, horizon, storage = problem.plant, problem.horizon, problem.storage
    mode = problem.mode[choices]
    volume, duty = _settled(plant, mode) if storage.sets_level else _summed(plant, mode)
    counts, running = problem.counts[choices], plant.fleet.running
    before = (
        counts[0] if running is None else np.array([running[pool].sum() for pool in problem.pools], np.int64)
    )
    starts = np.maximum(np.diff(counts, axis=0, prepend=before[None]), 0)
    breach = max(
        storage.min_m3 - volume.min(), volume.max() - storage.max_m3, storage.initial_m3 - volume[-1]
    )
    capped = duty.power_kw <= horizon.cap_kw * (1 + ROUNDING) + 2 * plant.table.power_error[mode]
    sound = (duty.usable & capped).all()
    paid = bill(plant, duty.power_kw, duty.power_kw, int(starts.sum()))
    return Replay(choices, volume, duty, starts, paid, float(breach) if sound else np.inf)


def _volumes(plant: Plant, flow: Array) -> Array:
    gains = (flow - plant.horizon.demand) * plant.horizon.seconds
    return np.cumsum(np.concatenate([[plant.storage.initial_m3], gains]))


def _summed(plant: Plant, mode: Ints) -> tuple[Array, Duty]:
    duty = duties_at(plant, mode, np.zeros(len(mode)))
    return _volumes(plant, duty.flow), duty


def _settled(plant: Plant, mode: Ints) -> tuple[Array, Duty]:
    """Each volume follows from the last, but one call of the solver a step would be slow.

    So the table steps through, the solver corrects all its flows at once, and so on until the two agree.
    """
    horizon, reader = plant.horizon, FlowReader(plant)
    correction = np.zeros(len(mode))
    for _ in range(_MOST_PASSES):
        volume, read = [plant.storage.initial_m3], []
        for each, lift, extra in zip(
            mode.tolist(), horizon.lift.tolist(), (correction - horizon.demand).tolist(), strict=True
        ):
            read.append(reader.flow(each, lift, volume[-1]))
            volume.append(volume[-1] + (read[-1] + extra) * horizon.seconds)
        duty = duties_at(plant, mode, np.array(volume[:-1]))
        correction, exact = duty.flow - read, _volumes(plant, duty.flow)
        if not np.abs(exact - volume).max() > plant.tolerance_m3 / 10:
            break
    return exact, duty

"""The schedule cut into equal slices of time, for EPANET's patterns; and the hydraulic step that follows it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.hourly import Schedule
from planner.station.station import Station

_MOST_SLICES = 100_000
_MOST_HYDRAULIC_STEPS = 500_000
_DRIFT = 5e-4
"""The share of the storage's range by which EPANET's volume may stray, for holding each flow through its step."""
_LEVEL_DRIFT_M = 0.01


@dataclass(frozen=True)
class Timeline:
    """An entry for each slice, as things stand in its middle."""

    seconds: int
    step: Ints
    """The schedule's."""
    demand: Array
    price: Array
    lower_level: Array
    lift: Array
    modes: Modes
    duty: Duty
    hydraulic_s: int
    volume_range: tuple[float, float]
    """The least and the most that EPANET's tank may come to hold."""


def timeline(station: Station, schedule: Schedule, slice_s: int | None = None) -> Timeline:
    """Where the level moves the flow, slices are short, so that the curves are drawn finely all along its way."""
    intervals, step_s = schedule._intervals, round(60 * schedule.step_minutes)
    second, total = intervals["second"].to_numpy(), step_s * len(schedule.steps)
    lifts = intervals[["first_lift_m", "last_lift_m"]].to_numpy().T
    moves = bool((np.abs(lifts[1] - lifts[0]) > 0).any())
    # A series too uneven for the slices to meet its rows gets as many as there is room for.
    steady = int(np.gcd.reduce([step_s, *second]))
    whole = steady if total // steady <= _MOST_SLICES else step_s
    seconds = slice_s or _divisor(whole, max(60 if moves or whole != steady else whole, total / _MOST_SLICES))
    middle = np.arange(seconds / 2, total, seconds)
    row = second.searchsorted(middle, side="right") - 1
    edges, step = np.append(second, total), intervals["step"].to_numpy()[row]
    lift = lifts[0, row] + (lifts[1] - lifts[0])[row] * (middle - second[row]) / np.diff(edges)[row]
    drawn = np.append(0, np.cumsum(intervals["demand_m3s"].to_numpy() * np.diff(edges)))
    demand = intervals["demand_m3s"].to_numpy()[row]
    if whole != steady:
        demand = np.diff(np.interp(np.arange(0, total + 1, seconds), edges, drawn)) / seconds
    modes = _modes(station, schedule.steps)
    hydraulic_s, drift = _hydraulic_step(station, schedule, modes, seconds) if moves else (seconds, 0.0)
    volume = intervals["volume_m3"].to_numpy()
    return Timeline(
        seconds=seconds,
        step=step,
        demand=demand,
        price=intervals["price"].to_numpy()[row],
        lower_level=intervals["lower_level_m"].to_numpy()[row],
        lift=lift,
        modes=modes[step],
        duty=_duties(
            station, modes[step], lift, (np.abs(lifts[1] - lifts[0]) * seconds / np.diff(edges))[row]
        ),
        hydraulic_s=hydraulic_s,
        volume_range=(min(volume.min(), schedule.initial_m3) - drift, volume.max() + drift),
    )


def _duties(station: Station, modes: Modes, lift: Array, movement: Array) -> Duty:
    """Where the lift may pass the top of a saddle in a slice, the duty beyond it: EPANET finds none on the top."""
    lift = np.nan_to_num(lift)
    duty = solve_duty(station, modes, lift)
    if not (near := duty.several.any(axis=1) & (movement > 0)).any():
        return duty
    higher = lift + near * (np.nan_to_num(movement) + _LEVEL_DRIFT_M)
    return solve_duty(station, modes, np.where(solve_duty(station, modes, higher).exists, higher, lift))


def _hydraulic_step(station: Station, schedule: Schedule, modes: Modes, slice_s: int) -> tuple[int, float]:
    """The longest that keeps the drift small, and the greatest drift, m³.

    EPANET holds a flow through its step, and so gains half that step × the fall of the flow. A fuller storage then
    takes less water, so each error dies away by the ratio of the last surplus over the demand to the first.
    """
    intervals = schedule._intervals
    own = modes[intervals["step"].to_numpy()]
    first, last = (
        solve_duty(station, own, np.nan_to_num(intervals[name].to_numpy())).flow
        - intervals["demand_m3s"].to_numpy()
        for name in ("first_lift_m", "last_lift_m")
    )
    kept = np.divide(last, first, out=np.ones(len(first)), where=first != 0).clip(0, 1)
    errors = [0.0]
    for fall, share in zip((first - last).tolist(), kept.tolist(), strict=True):
        errors.append(errors[-1] * share + fall / 2)
    a_second, total = float(np.abs(errors).max()), 60 * schedule.step_minutes * len(schedule.steps)
    wanted = _DRIFT * (schedule.max_m3 - schedule.min_m3) / (a_second or 1e-9)
    fine_enough = max(each for each in range(1, slice_s + 1) if not slice_s % each and each <= max(wanted, 1))
    seconds = max(fine_enough, _divisor(slice_s, total / _MOST_HYDRAULIC_STEPS))
    return seconds, a_second * seconds


def _divisor(whole: int, least: float) -> int:
    """The smallest divisor of `whole` that is at least `least`, or else `whole`.

    >>> _divisor(3600, 70), _divisor(900, 2000)
    (72, 900)
    """
    return next((each for each in range(max(int(np.ceil(least)), 1), whole) if not whole % each), whole)


def _modes(station: Station, steps: pd.DataFrame) -> Modes:
    modes = Modes.unregulated(station, np.zeros((len(steps), len(station.pumps)), dtype=np.int64))
    for table, column in ((modes.units, "units"), (modes.speed, "speed"), (modes.blade, "blade_angle_deg")):
        for index, name in enumerate(station.pump_names):
            table[:, index] = [given.get(name, table[0, index]) for given in steps[column]]
    return modes

"""The hourly schedule, as its readers get it."""

from dataclasses import dataclass

import pandas as pd

from planner.text.messages import Message


@dataclass(frozen=True)
class LevelControl:
    """The same demand met by starting units when the storage is low and stopping them when it is high."""

    cost: float
    energy_kwh: float
    peak_kw: float
    starts: int
    saving: float
    """Its cost less the schedule's. It ends at the schedule's last volume."""


@dataclass(frozen=True, eq=False)
class Schedule:
    cost: float
    """energy_cost + start_cost + demand_charge, from a replay through the duty solver and the tariff."""
    lower_bound: float
    """No schedule that keeps the same rules costs less."""
    gap: float
    """(cost − lower_bound) / |cost|: 0.01 is 1 %."""
    energy_kwh: float
    peak_kw: float
    energy_cost: float
    start_cost: float
    demand_charge: float
    step_minutes: float
    dated: bool
    """False where the input has no dates: `time` then counts from 1 January, and only its clock means anything."""
    min_m3: float
    max_m3: float
    initial_m3: float
    """The storage's limits and first volume. For a canal buffer: 0, the buffer, and half of it."""
    steps: pd.DataFrame
    """A row for each step.

    time: its start. units, speed, blade_angle_deg: dicts by pump name, for running pumps only, as {"P": 2}.
    flow_m3s, power_kw, demand_m3s, price (per kWh), lift_m, lower_level_m, upper_level_m: in force through the
    step; a level that is not known is NaN. volume_m3, level_m: the storage at the step's end; level_m is NaN
    where the storage does not set the level.
    """
    rota: pd.DataFrame
    """Whether each unit runs: the rows of `steps`, and a column for each unit, named as "P-2"."""
    events: pd.DataFrame
    """The day sheet, in order: time, action, unit, speed, blade_angle_deg (NaN where it cannot be set).

    The action is "start", "stop", "set" (a running unit's new setting) or, in the first step, "run"
    (the unit is already running).
    """
    units: pd.DataFrame
    """A row for each unit: unit, pump, number, standby, hours_before, hours, starts."""
    level_control: LevelControl | None
    """None, with a warning, where level control cannot meet the demand."""
    warnings: tuple[Message, ...]

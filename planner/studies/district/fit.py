"""Whether pumps suit their lift, and what share of their energy a trim or a drive would save.

Every figure comes from the typical curve of the pump's kind. With flows and heads as shares of the rated ones, all
pumps of a kind have the same curve, so one call of the duty solver serves a whole district.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cache
from typing import get_args

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import TYPICAL_SHAPES, shaft_power
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, Outcome, solve_duty
from planner.hydraulics.modes import Modes
from planner.station.pumps import (
    TYPICAL_DRIVE_EFFICIENCY,
    TYPICAL_MOTOR_EFFICIENCY,
    TYPICAL_SPEED_RANGE,
    Pump,
    PumpKind,
)
from planner.station.station import Station
from planner.studies.district.records import MeteredStation, PumpGroup
from planner.studies.selection.catalogue import ASSUMED_EFFICIENCY
from planner.studies.selection.screening import LEAST_TRIM
from planner.text.messages import label

ESTIMATED_LOSS_SPREAD, GIVEN_LOSS_SPREAD = 0.5, 0.1
"""By what share the real pipe losses may lie to either side. Both are our own."""
_MORE_THAN_POSSIBLE = 1.25
"""The water is doubted where it is this many times what the estimated curves give with no stop. It is our own."""
_LEAST_FLOW, _MOST_FLOW = Pump.model_fields["preferred_range"].default
_SETTINGS = np.arange(round(100 * TYPICAL_SPEED_RANGE[0]), 101) / 100


class PumpFit(Enum):
    """The graver comes later."""

    SUITS = label("they suit the lift")
    TOO_LITTLE_HEAD = label("too little head")
    TOO_MUCH_HEAD = label("too much head")
    TOO_SMALL = label("too small for this water")
    CANNOT_LIFT = label("cannot reach this lift")

    @property
    def contradicts_the_meters(self) -> bool:
        return self in (PumpFit.TOO_SMALL, PumpFit.CANNOT_LIFT)


@dataclass(frozen=True)
class Refit:
    """A trim or a drive for one group of pumps."""

    group: PumpGroup
    setting: float
    """The trim, or the lowest speed."""
    saved_kwh: Array
    """In each of the cases that the table cannot tell apart."""
    unsaved_kwh: float
    """The group's metered energy, times the share by which even sound pumps would then pass the attainable one."""


@dataclass
class FittedPumps:
    verdict: PumpFit = PumpFit.SUITS
    flow_shares: dict[PumpGroup, float] = field(default_factory=dict)
    """For each group, its mean flow over the rated one with its valve open."""
    refits: dict[str, list[Refit]] = field(default_factory=lambda: {"trim": [], "drive": []})


def loss_spread(station: MeteredStation) -> float:
    return ESTIMATED_LOSS_SPREAD if station.losses_m is None else GIVEN_LOSS_SPREAD


@cache
def _typical(kind: PumpKind) -> Station:
    rated = {"flow_m3s": 1, "head_m": 1, "efficiency": ASSUMED_EFFICIENCY, "kind": kind}
    return Station.checked({"pumps": [{"name": kind, "rated": rated}], "plan": {"allow_unusual": True}})


def _duty(kind: PumpKind, lift: Array, loss: Array, setting: Array | float = 1) -> Duty:
    """Flat, in the order of the arguments' common shape. The pipe losses stand in the valve's place."""
    lift, loss, speed = (
        each.reshape(-1, 1) for each in np.broadcast_arrays(lift, loss, np.asarray(setting, float))
    )
    modes = Modes(np.ones(lift.shape, dtype=np.int64), speed, np.zeros(lift.shape), loss)
    return solve_duty(_typical(kind), modes, lift[:, 0])


@dataclass(frozen=True)
class _GroupPeriods:
    """A row for each period of each group of one kind. Heads and flows are shares of the rated ones."""

    group: Array
    lift: Array
    loss: Array
    spread: Array
    need: Array
    """The least flow that pumps the period's water, with all units running and no stop."""
    volume: Array
    energy: Array
    """The group's part of what was metered."""

    def __getitem__(self, rows: Array) -> "_GroupPeriods":
        return _GroupPeriods(*(values[rows] for values in vars(self).values()))

    def sums(self, values: Array, groups: int) -> Array:
        """Over each group's rows."""
        sums = np.zeros((groups, *values.shape[1:]))
        np.add.at(sums, self.group.astype(int), values)
        return sums


def _rows(
    number: int, station: MeteredStation, group: PumpGroup, losses: float
) -> Iterator[tuple[float, ...]]:
    flow, head = sum(each.rated_flow for each in station.pumps), group.head_m or 1
    for period in station.periods:
        if period.volume_m3:
            need = (
                period.volume_m3 / ((period.days or 366) * SECONDS_A_DAY * flow) if station.is_counted else 0
            )
            energy = period.energy_kwh * group.rated_flow / flow
            yield (
                number,
                period.lift_m / head,
                losses / head,
                loss_spread(station),
                need,
                period.volume_m3,
                energy,
            )


def fitted_pumps(stations: Sequence[MeteredStation], losses: Sequence[float]) -> dict[int, FittedPumps]:
    """By the index of each station whose pumps are all known."""
    fits = {index: FittedPumps() for index, station in enumerate(stations) if station.has_rated_pumps}
    capacity = dict.fromkeys(fits, 0.0)
    needs: dict[int, float] = {}
    for kind in get_args(PumpKind):
        groups = [(index, group) for index in fits for group in stations[index].pumps if group.kind == kind]
        if not groups:
            continue
        listed = (_rows(n, stations[index], group, losses[index]) for n, (index, group) in enumerate(groups))
        rows = _GroupPeriods(*np.array([row for some in listed for row in some]).T)
        duty = _duty(kind, rows.lift, rows.loss)
        runs_out = duty.outcome[:, 0] == Outcome.PAST_END
        flow = np.where(runs_out, TYPICAL_SHAPES[kind].greatest, np.nan_to_num(duty.flow))
        means = rows.sums(flow * rows.volume, len(groups)) / rows.sums(rows.volume, len(groups))
        greatest = np.zeros((2, len(groups)))
        for row, values in enumerate((flow, rows.need)):
            np.maximum.at(greatest[row], rows.group.astype(int), values)
        for (index, group), mean, most, need in zip(groups, means.tolist(), *greatest.tolist(), strict=True):
            fits[index].flow_shares[group] = mean
            fits[index].verdict = max(fits[index].verdict, _verdict(mean, group), key=list(PumpFit).index)
            capacity[index] += (
                most * group.rated_flow / sum(each.rated_flow for each in stations[index].pumps)
            )
            needs[index] = need
        strong = (greatest[0] > _MOST_FLOW) & ~np.array([group.regulated for _index, group in groups])
        if (chosen := strong[rows.group.astype(int)]).any():
            pumps = [group for _index, group in groups]
            for name, number, refit in _refits(kind, rows[chosen], flow[chosen], pumps):
                fits[groups[number][0]].refits[name].append(refit)
    for index, fit in fits.items():
        if fit.verdict is not PumpFit.CANNOT_LIFT and needs[index] > _MORE_THAN_POSSIBLE * capacity[index]:
            fit.verdict = PumpFit.TOO_SMALL
    return fits


def _verdict(flow_share: float, group: PumpGroup) -> PumpFit:
    if not flow_share:
        return PumpFit.CANNOT_LIFT
    if flow_share < _LEAST_FLOW:
        return PumpFit.TOO_LITTLE_HEAD
    return PumpFit.TOO_MUCH_HEAD if flow_share > _MOST_FLOW and not group.regulated else PumpFit.SUITS


def _refits(
    kind: PumpKind, rows: _GroupPeriods, flow: Array, pumps: list[PumpGroup]
) -> Iterator[tuple[str, int, Refit]]:
    """One trim serves all periods, and a drive has a speed for each. A unit keeps its rated flow, or what is needed."""
    groups, group = len(pumps), rows.group.astype(int)
    kept = np.minimum(np.maximum(rows.need, 1), flow)
    tried = _duty(kind, rows.lift[:, None], rows.loss[:, None], _SETTINGS)
    enough = tried.flow.reshape(len(group), -1) >= kept[:, None] - 1e-9
    specific = np.where(enough, (tried.power_kw / tried.flow).reshape(enough.shape), np.inf)
    by_trim = np.where(
        LEAST_TRIM[kind] <= _SETTINGS, rows.sums(specific * rows.volume[:, None], groups), np.inf
    )
    trims = np.where(np.isfinite(by_trim).any(axis=1), _SETTINGS[by_trim.argmin(axis=1)], 1)
    speeds = np.where(enough.any(axis=1), _SETTINGS[specific.argmin(axis=1)], 1)
    losses = rows.loss[:, None] * (1 + rows.spread[:, None] * np.array([-1, 1]))

    def specific_energy(setting: Array | float) -> Array:
        duty = _duty(kind, rows.lift[:, None], losses, setting)
        return (duty.power_kw / duty.flow).reshape(losses.shape)

    ideal = shaft_power(1.0, 1.0, ASSUMED_EFFICIENCY * TYPICAL_MOTOR_EFFICIENCY) * (
        rows.lift[:, None] + losses
    )
    before = _as_run(kind, specific_energy(1), kept, flow)
    for name, setting, efficiency in (("trim", trims[group], 1), ("drive", speeds, TYPICAL_DRIVE_EFFICIENCY)):
        after = np.tile(specific_energy(setting[:, None]), 2) / efficiency
        # A period in which the setting stays as it is goes on as before, but for the drive's own loss.
        shares = np.where(setting[:, None] < 1, np.nan_to_num(1 - after / before), 1 - 1 / efficiency)
        saved, lowest = rows.sums(shares * rows.energy[:, None], groups), np.ones(groups)
        np.minimum.at(lowest, group, setting)
        excess = np.maximum(np.nan_to_num(after[:, :2] / ideal - 1).min(axis=1), 0)
        unsaved = rows.sums(excess * rows.energy, groups)
        barred = np.array([name == "trim" and each.trimmed for each in pumps])
        for number in np.flatnonzero((lowest < 1) & (saved.max(axis=1) > 0) & ~barred).tolist():
            yield (
                name,
                number,
                Refit(pumps[number], float(lowest[number]), saved[number], float(unsaved[number])),
            )


def _as_run(kind: PumpKind, with_open_valve: Array, kept: Array, flow: Array) -> Array:
    """The energy for a unit of water today: with the valve open, and valved to the flow that is kept.

    An axial pump is never valved. Any other must be, where it would run off its curve.
    """
    if kind == "axial":
        return np.tile(with_open_valve, 2)
    state = unit_curve(_typical(kind).pumps[0]).at(kept, np.ones(len(kept)), np.zeros(len(kept)))
    valved = np.where((flow > kept)[:, None], (state.power_kw / state.flow)[:, None], with_open_valve)
    return np.hstack([np.where(np.isnan(with_open_valve), valved, with_open_valve), valved])

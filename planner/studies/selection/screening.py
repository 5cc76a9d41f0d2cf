"""Which ways of using a catalogue's pump are worth planning: how many units, trimmed or with drives.

A season's plan costs as much as thousands of duty points, so each pump is first tried at a grid of settings.
The estimates made here only choose what to plan. No figure that is shown comes from them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.pump_laws import efficiency_at_speed
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, Outcome, solve_duty
from planner.hydraulics.explain import why_unusable
from planner.hydraulics.modes import Modes
from planner.operation.season.candidates import SAME
from planner.station.pumps import TYPICAL_DRIVE_EFFICIENCY, TYPICAL_SPEED_RANGE, Pump
from planner.station.station import Station
from planner.studies.selection.brief import Brief
from planner.studies.selection.catalogue import CatalogueEntry
from planner.text.messages import Message, msg

LEAST_TRIM = {"centrifugal": 0.8, "mixed-flow": 0.9, "axial": 1.0}
WORTHWHILE = 0.01
"""The share that a trim or a drive must save."""
_SPEEDS = np.array([*range(70, 80, 2), *range(80, 101)]) / 100


@dataclass(frozen=True)
class Trial:
    entry: CatalogueEntry
    pump: Pump
    energy_kwh: float
    """Estimated, for the season."""


@dataclass(frozen=True)
class Screened:
    """One pump type and unit count."""

    pump: str
    units: int
    trials: tuple[Trial, ...] = ()
    reason: Message | None = None
    """Why there is no trial."""


class Screen:
    def __init__(self, brief: Brief) -> None:
        self.brief = brief
        periods = brief.heads.periods.query("flow_m3s > 0").sort_values(["flow_m3s", "geometric_head_m"])
        self.names = periods["period"].tolist()
        self.demand, self.lift = periods["flow_m3s"].to_numpy(), periods["geometric_head_m"].to_numpy()
        self.hours = 24 * periods["days"].to_numpy()
        # With all n units running, K·q² is Σh·(Q/Qmax)² whatever n is. As a main, it serves every count at once.
        pipeline = brief.station.pipeline
        self.all_running = brief.station.changed(
            pipeline=pipeline.changed(main_k=pipeline.main_k + brief.branch_k(1))
        )

    def counts(self, entry: CatalogueEntry) -> Iterator[Screened]:
        """Once a count has a unit too many, so has every greater one."""
        surplus = None
        for units, short in enumerate(self._too_small(entry.pump), 1):
            reason = surplus or short
            screened = (
                Screened(entry.pump.name, units, reason=reason) if reason else self._tried(entry, units)
            )
            surplus = screened.reason if units > 1 and screened.reason == too_many(units) else None
            yield screened

    def _too_small(self, pump: Pump) -> Iterator[Message | None]:
        """For each count, how it falls short at its greatest flow."""
        station, shape = self.all_running.changed(pumps=[pump]), (self.brief.most_units, len(self.lift))
        units, period = np.indices(shape).reshape(2, -1)
        modes = Modes(
            units[:, None] + 1, np.ones((len(units), 1)), np.full((len(units), 1), pump.blade_angles[-1])
        )
        duty = solve_duty(station, modes, self.lift[period])
        # Where many units choke a main, fewer may still run. Where one cannot, none can.
        flows = np.where(duty.outcome[: shape[1], 0] == Outcome.TOO_HIGH, 0, duty.flow.reshape(shape))
        shares = np.nan_to_num(flows / self.demand, nan=np.inf)
        for count, (flow, share) in enumerate(zip(flows, shares, strict=True), 1):
            worst = int(np.lexsort((-self.lift, share))[0])
            if share[worst] == 0:
                yield msg(
                    "select.low_head",
                    "Too little head: it has no duty at a lift of {lift:.2f} m with its losses.",
                    lift=self.lift[worst],
                )
            elif share[worst] < 1 - SAME:
                yield falls_short(count, flow[worst], self.demand[worst], self.names[worst])
            else:
                yield None

    def _tried(self, entry: CatalogueEntry, units: int) -> Screened:
        pump = entry.pump.changed(count=units, branch_k=self.brief.branch_k(units))
        grid = _SettingDuties(self, self.brief.equipped(pump))
        trials = tuple(self._trials(entry, pump, grid))
        return Screened(pump.name, units, trials, None if trials else grid.reason())

    def _trials(self, entry: CatalogueEntry, pump: Pump, grid: "_SettingDuties") -> Iterator[Trial]:
        regulated = grid.regulated_energy()
        if len(pump.blade_angles) > 1:
            yield from [Trial(entry, pump, regulated)] if regulated < np.inf else []
            return
        trimmed = grid.trimmed_energy()
        fixed = np.where((grid.speeds >= LEAST_TRIM[entry.kind]) & ~grid.spare.all(axis=1), trimmed, np.inf)
        if fixed[-1] < np.inf:
            yield Trial(entry, pump, fixed[-1])
        # A trim that only makes work for a further unit must beat the full impeller with that unit idle.
        if fixed.min() < (trimmed[-1] if pump.count > 1 else fixed[-1]) * (1 - WORTHWHILE):
            yield Trial(entry, pump.changed(trim=grid.speeds[fixed.argmin()]), fixed.min())
        # Where starts have a price, a drive may pay by saving those, though it takes more energy.
        to_beat = np.inf if self.brief.station.schedule.start_cost else fixed.min()
        if (regulated := regulated / TYPICAL_DRIVE_EFFICIENCY) < to_beat:
            yield Trial(entry, pump.changed(speed_range=TYPICAL_SPEED_RANGE), regulated)


class _SettingDuties:
    """One count's duties, with axes for the setting, the running units and the period."""

    def __init__(self, screen: Screen, station: Station) -> None:
        self.screen, self.station, pump = screen, station, station.pumps[0]
        angles = pump.blade_angles
        self.speeds = _SPEEDS if len(angles) == 1 else np.ones(9)
        blades = np.linspace(angles[0], angles[-1], len(self.speeds))
        self.shape = (len(self.speeds), pump.count, len(screen.lift))
        setting, units, period = np.indices(self.shape).reshape(3, -1)
        self.modes = Modes(units[:, None] + 1, self.speeds[setting, None], blades[setting, None])
        self.duty: Duty = solve_duty(station, self.modes, screen.lift[period])
        allowed = self.duty.usable & (self.duty.power_kw <= (station.plan.max_power_kw or np.inf))
        self.share = np.where(allowed, self.duty.flow, np.nan).reshape(self.shape) / screen.demand
        enough = self.share >= 1 - SAME
        self.spare = np.asarray(enough[:, :-1].any(axis=1) if pump.count > 1 else self.share[:, 0] >= 2)
        """By setting and period: fewer units would do, or the only one would run less than half the time."""

    def _energy(self, power_kw: Array) -> Array:
        """By setting and period, running the two counts next to the demand. Infinite where it is not met."""
        stopped = np.zeros_like(self.share[:, :1])
        share = np.concatenate([stopped, self.share], axis=1)
        power = np.concatenate([stopped, power_kw.reshape(self.shape)], axis=1)
        enough = share >= 1 - SAME
        ends = (
            np.where(share < 1 - SAME, share, -1).argmax(axis=1),
            np.where(enough, share, np.inf).argmin(axis=1),
        )
        (low, high), (least, most) = (
            [np.take_along_axis(values, end[:, None], axis=1)[:, 0] for end in ends]
            for values in (share, power)
        )
        mean = least + (most - least) * (1 - low) / np.maximum(high - low, SAME)
        return np.where(enough.any(axis=1), mean * self.screen.hours, np.inf)

    def trimmed_energy(self) -> Array:
        """For each speed taken as a trim, which has the same curve but keeps its efficiency."""
        slowed, speed = self.duty.efficiency[:, 0], self.modes.speed[:, 0]
        power = self.duty.power_kw * slowed / efficiency_at_speed(slowed, 1 / speed)
        return np.asarray(self._energy(power).sum(axis=1))

    def regulated_energy(self) -> float:
        """With the best setting in each period."""
        energy = self._energy(self.duty.power_kw)
        best = (energy.argmin(axis=0), np.arange(self.shape[2]))
        return np.inf if self.spare[best].all() else float(energy[best].sum())

    def reason(self) -> Message:
        """Why no setting serves, told for the period that the fewest settings serve."""
        served, screen, units = (self.share >= 1 - SAME).any(axis=1), self.screen, self.shape[1]
        if served.any(axis=0).all():
            return too_many(units)
        period = int(np.flatnonzero(~served.any(axis=0))[-1])
        row = int(np.ravel_multi_index((self.shape[0] - 1, units - 1, period), self.shape))
        lift = float(screen.lift[period])
        if self.duty.outcome[row, 0] == Outcome.PAST_END:
            if (most := units * unit_curve(self.station.pumps[0]).greatest(1)[0]) < screen.demand[period]:
                return falls_short(units, most, screen.demand[period], screen.names[period])
            return msg(
                "select.high_head",
                "Too much head: at a lift of {lift:.2f} m it runs off the end of its curve, and no trim or setting "
                "meets the demand.",
                lift=lift,
            )
        if not self.duty.usable[row]:
            return why_unusable(self.station, self.modes, self.duty, row, lift)
        return msg(
            "select.cap",
            "It would pass the power cap of {cap:,.0f} kW.",
            cap=self.station.plan.max_power_kw or 0,
        )


def falls_short(units: int, flow: float, demand: float, period: str) -> Message:
    return msg(
        "select.short",
        "Too small: {units} unit(s) give {flow:.4g} of the {demand:.4g} m³/s needed in {period}.",
        units=units,
        flow=flow,
        demand=demand,
        period=period,
    )


def too_many(units: int) -> Message:
    if units == 1:
        return msg("select.large", "Too large: one unit gives over twice the greatest demand.")
    return msg("select.idle", "Too many: fewer units meet the demand, and the last would never run.")

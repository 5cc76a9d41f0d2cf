"""What the plan saves against two common ways of running a station."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.operation.mixes import power_by_type, unit_mixes
from planner.operation.season.candidates import SAME, in_service, permitted
from planner.operation.season.conditions import Conditions
from planner.operation.season.dispatch import Accounts, Operation, account
from planner.station.station import Station
from planner.text.messages import Message, label, msg

PRACTICES = {"whole_units": label("Whole units"), "throttled": label("Throttled")}


@dataclass(frozen=True)
class Saving:
    """A practice's figures, and the money that the plan saves against it. The four causes add up to `saving`."""

    energy_kwh: float
    cost: float
    spilled_m3: float
    saving: float
    water_not_lifted: float
    better_duty: float
    cheaper_hours: float
    lower_peak: float


def savings(station: Station, plan: Operation) -> tuple[dict[str, Saving], list[Message]]:
    conditions = plan.conditions
    modes = _enough_units(station, conditions, plan)
    duty = solve_duty(station, modes, conditions.lift, conditions.lower_level)
    power, periods = power_by_type(station, modes, duty), np.arange(len(conditions))
    found = {
        name: _against(account(conditions, periods, conditions.supply.hours, *run), plan.accounts)
        for name, run in (
            ("whole_units", (duty.flow, power)),
            ("throttled", _throttled(station, conditions, modes, duty)),
        )
    }
    notes = []
    if spilled := found["throttled"].spilled_m3:
        notes.append(
            msg(
                "practice.spill",
                "In the throttled practice that the plan is compared with, a unit is valved down only as far as "
                "its curve goes. The other {volume:,.0f} m³ are spilled.",
                volume=spilled,
            )
        )
    return found, notes


def _enough_units(station: Station, conditions: Conditions, plan: Operation) -> Modes:
    """In each period, the unregulated mix of least power that meets the demand; failing that, the plan's largest."""
    mixes = Modes.unregulated(station, unit_mixes(station))
    last = np.searchsorted(plan.period, np.arange(len(conditions)), side="right") - 1
    chosen, standby = (
        plan.modes[last],
        conditions.standby_in(np.arange(len(conditions)), plan.modes.units[last]),
    )
    for periods in np.array_split(np.arange(len(conditions)), 1 + len(conditions) * len(mixes) // 200_000):
        period, mix = in_service(conditions, periods, mixes.units)
        flow, power = permitted(station, conditions, period, mixes[mix])
        enough = flow >= conditions.demand[period] * (1 - SAME)
        rows = np.flatnonzero(enough & (conditions.standby_in(period, mixes.units[mix]) <= standby[period]))
        rows = rows[np.lexsort((power.sum(axis=0)[rows], period[rows]))]
        met, first = np.unique(period[rows], return_index=True)
        best: Ints = mix[rows[first]]
        chosen.units[met], chosen.speed[met], chosen.blade[met] = (
            mixes.units[best],
            mixes.speed[best],
            mixes.blade[best],
        )
    return chosen


def _throttled(station: Station, conditions: Conditions, modes: Modes, duty: Duty) -> tuple[Array, Array]:
    """Each unit's own valve takes the same share off its flow. The power is by pump type."""
    share = np.minimum(conditions.demand / np.maximum(duty.flow, 1e-300), 1)
    flow, power, possible = np.zeros(len(modes)), np.zeros(modes.units.shape), np.ones(len(modes), dtype=bool)
    needed = conditions.lift + main_resistance(station)(share * duty.flow)
    for index, pump in enumerate(station.pumps):
        rows, curve = np.flatnonzero(modes.units[:, index]), unit_curve(pump)
        speed, blade = modes.speed[rows, index], modes.blade[rows, index]
        wanted = share[rows] * duty.unit_flow[rows, index]
        unit = curve.at(np.maximum(wanted, curve.flow_range(speed, blade)[0]), speed, blade)
        flow[rows] += modes.units[rows, index] * unit.flow
        power[rows, index] = modes.units[rows, index] * unit.power_kw
        # In a saddle the pump may give less head than the system needs, and no valve mends that.
        possible[rows] &= unit.head >= needed[rows] + branch_resistance(station, pump)(unit.flow) - 1e-6
    possible &= ~np.isnan(power).any(axis=1)
    power = np.where(possible[:, None], power, power_by_type(station, modes, duty))
    return np.where(possible, flow, duty.flow), power


def _against(practice: Accounts, plan: Accounts) -> Saving:
    surplus = practice.delivered_m3 - plan.delivered_m3
    spilled = np.where(surplus > 10 * SAME * plan.demand_m3, surplus, 0)
    causes = plan.saving_against(practice, spilled / np.maximum(practice.delivered_m3, 1e-300))

    def money(amounts: Array) -> float:
        """Without the rounding noise that would show as a saving of -0."""
        return float(amounts.sum()) if abs(amounts.sum()) > SAME * practice.cost.sum() else 0.0

    return Saving(
        energy_kwh=float(practice.energy_kwh.sum()),
        cost=float(practice.cost.sum()),
        spilled_m3=float(spilled.sum()),
        saving=money(practice.cost - plan.cost),
        **{cause: money(amounts) for cause, amounts in causes.items()},
    )

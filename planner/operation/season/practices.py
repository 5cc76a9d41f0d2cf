"""What the plan saves against good practice, and what two common habits would waste."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.hydraulics.pump_kind import is_axial
from planner.operation.mixes import power_by_type, unit_mixes
from planner.operation.season.candidates import SAME, CandidateModes, in_service, permitted
from planner.operation.season.conditions import Conditions
from planner.operation.season.dispatch import Accounts, account
from planner.station.station import Station
from planner.supply.costing import GRID
from planner.text.messages import Message, msg

_NOTICED_WASTE = 0.1
"""Of the energy."""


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
    realistic: bool
    """Whether an operator could run this station so, and would have a reason to."""


def good_practice(near: CandidateModes) -> CandidateModes:
    """The speed or the blades set to the demand; or else the fewest units, with the last stopped for a time.

    Nobody attentive turns a unit down so far that it wastes much energy. It is then run well, for a time.
    """
    share, units, power = near.share, near.modes.units, near.weighted_kw[GRID]
    if share[0] >= 1 - SAME or share[-1] <= 1 + SAME:
        return near
    above, below = np.flatnonzero(share > 1), np.flatnonzero(share < 1)
    fewest = above[units[above].sum(axis=1) == units[above].sum(axis=1).min()]

    def on_and_off(high: int) -> Ints:
        within = below[(units[below] <= units[high]).all(axis=1)]
        stopped = within[(units[within] < units[high]).any(axis=1)] if high != fewest[0] else within
        return np.array([(stopped if len(stopped) else below)[-1], high])

    def mean_power(rows: Ints) -> float:
        return float(np.interp(1, share[rows], power[rows]))

    usual = exact if len(exact := np.flatnonzero(share == 1)) else on_and_off(fewest[0])
    well = min(map(on_and_off, fewest.tolist()), key=mean_power)
    return near[well if mean_power(usual) > (1 + _NOTICED_WASTE) * mean_power(well) else usual]


def savings(
    station: Station, conditions: Conditions, near: list[CandidateModes], plan: Accounts, good: Accounts
) -> tuple[dict[str, Saving], list[Message]]:
    parts, period = conditions.by_part(), conditions.period_of_part
    modes = _enough_units(station, parts, near)
    duty = parts.duty(station, np.arange(len(parts)), modes)
    hours = parts.supply.hours * (parts.days / conditions.days[period])[:, None]
    whole = account(conditions, period, hours, duty.flow, power_by_type(station, modes, duty))
    flow, power, harmless = _throttled(station, parts, modes, duty)
    throttled = account(conditions, period, hours, flow, power)

    # Nobody spills or throttles who can set a speed or blades; and nobody throttles to pay more than by spilling.
    wasteful = whole.cost.sum() > good.cost.sum() * (1 + 1e-6) and not any(
        pump.regulated for pump in station.pumps
    )
    pays = good.cost.sum() < throttled.cost.sum() < whole.cost.sum() * (1 - 1e-6)
    found = {
        "whole_units": _against(whole, plan, bool(wasteful)),
        "throttled": _against(throttled, plan, bool(wasteful and harmless and pays)),
        "good_practice": _against(good, plan, True, spills=False),
    }
    notes = []
    if (spilled := found["throttled"].spilled_m3) and found["throttled"].realistic:
        notes.append(
            msg(
                "practice.spill",
                "In the throttled practice that the plan is compared with, a unit is valved down only as far as "
                "its curve goes. The other {volume:,.0f} m³ are spilled.",
                volume=spilled,
            )
        )
    return found, notes


def _enough_units(station: Station, conditions: Conditions, near: list[CandidateModes]) -> Modes:
    """In each period, the unregulated mix of least power that meets the demand; failing that, the largest mode."""
    mixes = Modes.unregulated(station, unit_mixes(station))
    chosen = Modes.joined([each.modes[-1:] for each in near])
    standby = conditions.standby_in(np.arange(len(conditions)), chosen.units)
    for periods in np.array_split(np.arange(len(conditions)), 1 + len(conditions) * len(mixes) // 200_000):
        period, mix = in_service(conditions, periods, mixes.units)
        flow, power = permitted(station, conditions, period, mixes[mix])
        enough = flow >= conditions.demand[period] * (1 - SAME)
        rows = np.flatnonzero(enough & (conditions.standby_in(period, mixes.units[mix]) <= standby[period]))
        rows = rows[np.lexsort((power.sum(axis=0)[rows], period[rows]))]
        met, first = np.unique(period[rows], return_index=True)
        best: Ints = mix[rows[first]]
        # Open units that need more of them than a valved mode does only choke each other.
        choking = chosen.valve[met].any(axis=1) & (
            mixes.units[best].sum(axis=1) > chosen.units[met].sum(axis=1)
        )
        for name in ("units", "speed", "blade", "valve"):
            getattr(chosen, name)[met[~choking]] = getattr(mixes, name)[best[~choking]]
    return chosen


def _throttled(
    station: Station, conditions: Conditions, modes: Modes, duty: Duty
) -> tuple[Array, Array, bool]:
    """Each unit's own valve takes the same share off its flow.

    Gives the flow, the power by pump type, and whether no axial pump is valved and no motor overloaded.
    """
    share = np.minimum(conditions.demand / np.maximum(duty.flow, 1e-300), 1)
    flow, power, possible = np.zeros(len(modes)), np.zeros(modes.units.shape), np.ones(len(modes), dtype=bool)
    needed = conditions.lift + main_resistance(station)(share * duty.flow)
    harmless = True
    for index, pump in enumerate(station.pumps):
        rows, curve = np.flatnonzero(modes.units[:, index]), unit_curve(pump)
        speed, blade = modes.speed[rows, index], modes.blade[rows, index]
        wanted = share[rows] * duty.unit_flow[rows, index]
        unit = curve.at(np.maximum(wanted, curve.flow_range(speed, blade)[0]), speed, blade)
        flow[rows] += modes.units[rows, index] * unit.flow
        power[rows, index] = modes.units[rows, index] * unit.power_kw
        harmless &= not (unit.shaft_kw > (pump.motor_kw or np.inf)).any()
        harmless &= not ((share[rows] < 1).any() and is_axial(pump))
        # In a saddle the pump may give less head than the system needs, and no valve mends that.
        possible[rows] &= unit.head >= needed[rows] + branch_resistance(station, pump)(unit.flow) - 1e-6
    possible &= ~np.isnan(power).any(axis=1)
    power = np.where(possible[:, None], power, power_by_type(station, modes, duty))
    return np.where(possible, flow, duty.flow), power, harmless


def _against(practice: Accounts, plan: Accounts, realistic: bool, spills: bool = True) -> Saving:
    """A practice that does not spill differs from the plan by rounding, which may go either way."""
    surplus = practice.delivered_m3 - plan.delivered_m3
    spilled = np.where(spills & (surplus > 10 * SAME * plan.demand_m3), surplus, 0)
    needless = spilled if spills else surplus
    causes = plan.saving_against(practice, needless / np.maximum(practice.delivered_m3, 1e-300))

    def money(amounts: Array) -> float:
        """Without the rounding noise that would show as a saving of -0."""
        return float(amounts.sum()) if abs(amounts.sum()) > SAME * practice.cost.sum() else 0.0

    return Saving(
        energy_kwh=float(practice.energy_kwh.sum()),
        cost=float(practice.cost.sum()),
        spilled_m3=float(spilled.sum()),
        saving=money(practice.cost - plan.cost),
        **{cause: money(amounts) for cause, amounts in causes.items()},
        realistic=realistic,
    )

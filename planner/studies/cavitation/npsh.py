"""NPSH in each period, the highest allowed pump axis, and what the lack of margin costs.

The planner avoids a mode that would cavitate or overload its motor, so its own plan always looks sound.
The duties judged here are those of the plan that the station would follow without those limits, and of every mix
that it passes through at a start or a trip, and of a lone unit with its drive or blades turned fully up.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.formulas import water
from planner.formulas.arrays import Array, Ints
from planner.formulas.heads import allowed_suction_lift, npsh_available
from planner.hydraulics.cavitation import atmosphere_at
from planner.hydraulics.explain import assumptions
from planner.hydraulics.pipes import suction_resistance
from planner.hydraulics.priming import lowest_water, submergence
from planner.hydraulics.pump_kind import pump_kind
from planner.operation.season.dispatch import Operation
from planner.operation.season.plan_warnings import in_periods
from planner.operation.season.planning import plan_order
from planner.operation.season.start_cases import StartCases
from planner.station.pumps import Pump, PumpKind
from planner.station.station import Station
from planner.studies.cavitation.motors import Motor, size_motors
from planner.studies.cavitation.npsh_warnings import (
    beyond_given_npsh,
    filling_warnings,
    input_gaps,
    lacking_npsh,
    unplanned_periods,
)
from planner.studies.cavitation.starts import off_curve_warnings
from planner.supply.prices import priced
from planner.text.messages import Message, urgent

CASES = ("planned", "avoided", "start", "full-setting")
"""A mode that the plan runs; one that it would run but for the axis or the motor; fewer units than either; and a lone
unit turned fully up. Of equally bad cases, the first is named."""
_PLANNED_TOO = ("flow_m3s", "spare_m", "suction_lift_m", "highest_axis_m")


@dataclass(frozen=True)
class AxisLimit:
    """How high a pump type may stand. A figure that lacks an input is NaN."""

    pump: str
    period: str
    """The worst one."""
    highest_axis_m: float
    """That the NPSH allows, in every mix."""
    suction_lift_m: float
    """The same, above that period's lower level. Below zero, the pump must stand under the water."""
    axis_level_m: float | None
    units: dict[str, int]
    flow_m3s: float
    case: str
    planned: bool
    off_curve: bool
    """These five are the governing case: the running units, one unit's flow, one of `CASES`, whether the plan
    runs it, and whether the unit would run off its curve, so that the limit holds only while it is kept on it."""
    planned_axis_m: float
    planned_lift_m: float
    """These two are the limit of the planned modes alone."""
    kind: PumpKind
    submergence_m: float | None
    advised_axis_m: float
    advised_lift_m: float
    """The same, above the lowest water."""
    advised_for: str
    """What sets these two: "npsh", which is the highest axis; "submergence"; or "stand-in", which is a lone unit in
    a period whose plan does without its type."""


@dataclass(frozen=True, eq=False)
class CavitationCheck:
    periods: pd.DataFrame
    """Each pump type's worst duty in each period in which it runs: period_index, period, pump, units, case, planned,
    off_curve, speed, blade_angle_deg, flow_m3s, lower_level_m, atmosphere_m, suction_loss_m, npsh_available_m,
    npsh_required_m, spare_m (beyond the margin), suction_lift_m, highest_axis_m. Those of `_PLANNED_TOO` are also
    given for the worst planned mode, as planned_flow_m3s and so on."""
    settings: tuple[AxisLimit, ...]
    """For the types whose NPSH is known."""
    motors: tuple[Motor, ...]
    water_lost_m3: float
    """What the plan gives up to keep the NPSH margin."""
    warnings: tuple[Message, ...]


def check_cavitation(station: Station) -> CavitationCheck:
    station.needs_season().needs_flow()
    lifted = [
        ("axis_level_m", "motor_kw"),
        *([("axis_level_m",)] if any(p.motor_kw for p in station.pumps) else []),
    ]
    plannings = [plan_order(priced(_without(station, *keys))) for keys in lifted]
    plans = [each.order.operation for each in plannings]
    has_axis = any(pump.axis_level_m is not None for pump in station.pumps)
    actual = plan_order(priced(station)) if has_axis else plannings[-1]
    plan = actual.order.operation
    mixes, turned_up, alone = _with_lone_units(station, StartCases.within(station, plans))
    judged = StartCases.joined(station, [mixes, turned_up])
    cases = np.concatenate([_cases(mixes, plan), np.full(len(turned_up.period), CASES.index("full-setting"))])
    by_type = [_worst_duties(station, judged, cases, index) for index in range(len(station.pumps))]
    stand_ins = [
        _worst_duties(station, alone, _cases(alone, plan), index) for index in range(len(station.pumps))
    ]
    limits = [_axis_limit(station, *each) for each in zip(station.pumps, by_type, stand_ins, strict=True)]
    motors, doubts = size_motors(station, plan, mixes)
    warnings = list(off_curve_warnings(station, mixes))
    for index, (pump, rows, limit) in enumerate(zip(station.pumps, by_type, limits, strict=True)):
        if limit:
            warnings += lacking_npsh(station, plan, index, rows)
            warnings += beyond_given_npsh(station, pump, rows)
            warnings += unplanned_periods(pump, stand_ins[index])
        warnings += filling_warnings(station, index, limit.advised_lift_m if limit else np.nan)
    periods = pd.concat(by_type).sort_values("period_index", kind="stable", ignore_index=True)
    lost = np.zeros(0)
    if (periods["planned_spare_m"] < 0).any():
        ignored = plannings[-1].ideal.operation.accounts.shortfall_m3
        lost = np.maximum(actual.ideal.operation.accounts.shortfall_m3 - ignored, 0)
    warnings += [*_water_lost(station, lost), *doubts, *input_gaps(station)]
    return CavitationCheck(
        periods,
        tuple(filter(None, limits)),
        tuple(motors),
        float(lost.sum()),
        (*warnings, *station.economics.assumed("motor_reserve"), *station.remarks, *assumptions(station)),
    )


def _without(station: Station, *keys: str) -> Station:
    return station.changed(pumps=[pump.changed(**dict.fromkeys(keys)) for pump in station.needs_pumps()])


def _with_lone_units(station: Station, mixes: StartCases) -> tuple[StartCases, StartCases, StartCases]:
    """The mixes to judge, and two sets of lone units at their full setting: the regulated types where they run, and
    each type in the periods whose plan does without it.

    A type that is never planned, or a period in which nothing is, would go unjudged. There the lone unit counts.
    """
    season = station.needs_season()
    runs = np.zeros((len(season.periods), len(station.pumps)), dtype=bool)
    np.logical_or.at(runs, mixes.period, mixes.modes.units > 0)
    period, index = np.nonzero(~runs & (season.column("flow_m3s") > 0)[:, None])
    counts = ~runs[:, index].any(axis=0) | ~runs[period].any(axis=1)
    return (
        StartCases.joined(station, [mixes, StartCases.alone(station, period[counts], index[counts])]),
        StartCases.alone(station, *np.nonzero(runs & [pump.regulated for pump in station.pumps])),
        StartCases.alone(station, period[~counts], index[~counts]),
    )


def _cases(mixes: StartCases, plan: Operation) -> Ints:
    """Each mix's place in `CASES`."""
    cases = np.where(mixes.planned, CASES.index("avoided"), CASES.index("start"))
    for row in np.flatnonzero(mixes.planned):
        same = (plan.period == mixes.period[row]) & (plan.modes.units == mixes.modes.units[row]).all(axis=1)
        flows = np.isclose(plan.duty.unit_flow[same], mixes.duty.unit_flow[row], rtol=1e-3, equal_nan=True)
        if flows.all(axis=1).any():
            cases[row] = CASES.index("planned")
    return cases


def _worst_duties(station: Station, mixes: StartCases, cases: Ints, index: int) -> pd.DataFrame:
    """Of equally bad mixes, the first of `CASES` is named, and then that of fewest units."""
    season, pump = station.needs_season(), station.pumps[index]
    state, off_curve = mixes.unit(station, index)
    rows = np.flatnonzero(~np.isnan(state.flow))
    period, flow, required = mixes.period[rows], state.flow[rows], state.npsh[rows]
    lower = season.column("lower_level_m")[period]
    air, loss = atmosphere_at(station, lower), suction_resistance(station, pump)(flow)
    vapour = water.vapour_head(station.site.water_temperature_c)
    axis = np.nan if pump.axis_level_m is None else pump.axis_level_m
    available = npsh_available(air, vapour, lower, axis, loss)
    allowed = allowed_suction_lift(air, vapour, loss, required, station.site.npsh_margin_m)
    duties = pd.DataFrame(
        {
            "period_index": period,
            "period": np.array(season.names)[period],
            "pump": pump.name,
            "units": rows,
            "case": np.array(CASES)[cases[rows]],
            "planned": cases[rows] == CASES.index("planned"),
            "off_curve": off_curve[rows],
            "speed": mixes.modes.speed[rows, index],
            "blade_angle_deg": mixes.modes.blade[rows, index],
            "flow_m3s": flow,
            "lower_level_m": lower,
            "atmosphere_m": air,
            "suction_loss_m": loss,
            "npsh_available_m": available,
            "npsh_required_m": required,
            "spare_m": available - required - station.site.npsh_margin_m,
            "suction_lift_m": allowed,
            "highest_axis_m": lower + allowed,
        }
    )
    need, running = (loss + np.nan_to_num(required)).round(6), mixes.modes.units[rows].sum(axis=1)
    duties = duties.iloc[np.lexsort((running, cases[rows], -flow.round(6), -need, period))]
    worst, of_plan = (
        each.drop_duplicates("period_index") for each in (duties, duties[duties["case"].isin(CASES[:2])])
    )
    worst = worst.assign(units=np.array([mixes.modes.by_name(station, row)[0] for row in worst["units"]]))
    return worst.join(
        of_plan.set_index("period_index")[list(_PLANNED_TOO)].add_prefix("planned_"), on="period_index"
    )


def worst_period(periods: pd.DataFrame, pump: str) -> "pd.Series[Any] | None":
    """The row that sets a pump type's axis."""
    rows = periods[periods["pump"] == pump].dropna(subset="suction_lift_m")
    return rows.sort_values(["highest_axis_m", "suction_lift_m"]).iloc[0] if len(rows) else None


def _axis_limit(station: Station, pump: Pump, rows: pd.DataFrame, stand_in: pd.DataFrame) -> AxisLimit | None:
    if (row := worst_period(rows, pump.name)) is None:
        return None
    highest, lift = float(row["highest_axis_m"]), float(row["suction_lift_m"])
    of_plan = rows.sort_values(["planned_highest_axis_m", "planned_suction_lift_m"]).iloc[0]
    lowest, depth = lowest_water(station), submergence(pump)
    lifts = {"npsh": _over_lowest(row, lowest)}
    if (alone := worst_period(stand_in, pump.name)) is not None:
        lifts["stand-in"] = _over_lowest(alone, lowest)
    if depth is not None:
        lifts["submergence"] = -depth
    cause = min(lifts, key=lambda name: round(lifts[name], 6))
    return AxisLimit(
        pump.name,
        str(row["period"]),
        highest,
        lift,
        pump.axis_level_m,
        units=row["units"],
        flow_m3s=float(row["flow_m3s"]),
        case=str(row["case"]),
        planned=bool(row["planned"]),
        off_curve=bool(row["off_curve"]),
        planned_axis_m=float(of_plan["planned_highest_axis_m"]),
        planned_lift_m=float(of_plan["planned_suction_lift_m"]),
        kind=pump_kind(pump),
        submergence_m=depth,
        advised_axis_m=highest if cause == "npsh" else lowest + lifts[cause],
        advised_lift_m=lifts[cause],
        advised_for=cause,
    )


def _over_lowest(row: "pd.Series[Any]", lowest: float) -> float:
    """With no levels, over the period's own water."""
    return float(row["suction_lift_m"] if np.isnan(row["highest_axis_m"]) else row["highest_axis_m"] - lowest)


def _water_lost(station: Station, lost: Array) -> Iterator[Message]:
    if lost.any():
        warning = urgent(
            "npsh.water", "Avoiding cavitation costs {volume:,.0f} m³ of water in all.", volume=lost.sum()
        )
        yield warning.at(in_periods(station, np.flatnonzero(lost)))

"""How much the station has in hand: with its units as planned, and at its utmost, standby units included."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.explain import places
from planner.hydraulics.priming import least_water, submergence
from planner.operation.budget import Budget
from planner.operation.mixes import full_setting
from planner.operation.season.candidates import SAME, candidate_modes
from planner.operation.season.conditions import Conditions, season_conditions
from planner.operation.season.dispatch import Operation
from planner.operation.season.plan import season_totals
from planner.operation.season.planning import plan_order
from planner.operation.season.scenario import apply_scenario
from planner.operation.season.start_cases import StartCases
from planner.operation.season.suction_warnings import NO_LACK_M, suction_warnings
from planner.station.scenarios import Scenario
from planner.station.station import Station
from planner.studies.risks.low_water import covered_only
from planner.studies.risks.planned_modes import PlannedModes
from planner.text.messages import InputError, Message, msg

_PRECISION_M = 0.001
NO_FALL_M = 0.01
"""A margin under this is none."""


@dataclass(frozen=True, eq=False)
class Margins:
    periods: pd.DataFrame
    """Each period with a flow: period, demand_m3s, capacity_m3s, demand_rise (a share; negative where the period
    already falls short), source_fall_m (0 there). Those are the station's utmost. For the planned modes:
    planned_rise, planned_fall_m, and planned_limit, the key in `LIMITS` of what ends that fall.
    start_fall_m is the fall after which a lone unit lacks NPSH, where that comes sooner or at once; else NaN."""
    unit_loss: pd.DataFrame
    """With one unit of each type out all season: pump, lost_m3, cost_change."""
    warnings: tuple[Message, ...]


def capacity(station: Station, conditions: Conditions) -> Array:
    """The greatest flow, m³/s, in each period that has a demand."""
    # Asked for more than its curves reach, the planner gives the most that it can.
    reach = sum(pump.installed * unit_curve(pump).greatest(pump.top_speed)[0] for pump in station.pumps)
    asked: Array = np.where(conditions.demand > 0, 2 * reach, 0)
    choices = candidate_modes(station, replace(covered_only(station, conditions), demand=asked))
    return np.array([flow * each.share[-1] for flow, each in zip(asked, choices, strict=True)])


def margins(station: Station, budget: Budget | None = None) -> Margins:
    budget = budget or Budget()
    if not (season_conditions(station).demand > 0).any():
        raise InputError(msg("margins.dry", "No period has a flow, so there is no margin to find."))
    planning = plan_order(station, budget)
    plan, base, losses, cheaper = planning.order.operation, planning.total, [], False
    periods = _period_margins(station, plan, np.minimum(planning.ideal.aims, 1), budget)
    for name in budget.over(station.pump_names):
        without = season_totals(apply_scenario(station, Scenario(name=name, unit_out=name)))
        lost = max(without.shortfall_m3 - base.shortfall_m3, 0)
        losses.append((name, lost, without.cost - base.cost))
        cheaper |= not lost and without.ideal_cost < base.ideal_cost * (1 - 1e-6)
    unit_loss = pd.DataFrame(losses, columns=["pump", "lost_m3", "cost_change"])
    return Margins(periods, unit_loss, tuple(_warnings(station, plan, periods, cheaper)))


def _period_margins(station: Station, plan: Operation, aims: Array, budget: Budget) -> pd.DataFrame:
    """Where an outage parts a period, its margins are those of its worst days.

    The planned modes are held to the share of the demand that the plan `aims` at.
    """
    parts, modes = plan.conditions.by_part(), PlannedModes.of(station, plan)
    demand, as_planned = np.where(parts.demand > 0, parts.demand, np.nan), modes.capacity(parts)
    # Both searches sample the settings, so that of the planned modes may find a little more.
    most = np.maximum(capacity(station, parts), as_planned)

    def delivers(fallen: Conditions) -> Flags:
        return capacity(station, fallen) >= demand * (1 - SAME)

    aimed = replace(parts, demand=parts.demand * aims)
    planned_fall = _greatest_fall(station, aimed, lambda fallen: modes.limit(fallen) == "", budget)
    rows = pd.DataFrame(
        {
            "period": np.array(station.needs_season().names)[plan.conditions.period_of_part],
            "demand_m3s": demand,
            "capacity_m3s": most,
            "demand_rise": most / demand - 1,
            "source_fall_m": np.maximum(
                _greatest_fall(station, parts, delivers, budget), planned_fall * (aims == 1)
            ),
            "planned_rise": as_planned / (demand * aims) - 1,
            "planned_fall_m": planned_fall,
            "planned_limit": modes.limit(_fallen(aimed, planned_fall + 2 * _PRECISION_M)),
        },
        index=plan.conditions.period_of_part,
    )
    periods = rows.dropna(subset="demand_m3s").sort_values("planned_fall_m").groupby(level=0)
    found = periods.min().assign(planned_limit=periods["planned_limit"].first())
    start = pd.Series(_start_fall(station, plan, budget))[found.index]
    sooner = (start < found["planned_fall_m"] - 2 * _PRECISION_M) | (start < NO_FALL_M)
    return found.assign(start_fall_m=start.where(sooner)).reset_index(drop=True)


def _start_fall(station: Station, plan: Operation, budget: Budget) -> Array:
    """For each period, the fall after which a lone unit lacks NPSH. NaN where that is not known.

    It keeps its planned valve, and is turned fully up, as the other margins allow.
    """
    conditions = plan.conditions
    if all(pump.axis_level_m is None for pump in station.pumps):
        return np.full(len(conditions), np.nan)
    mixes = StartCases.within(station, [plan])
    lone = mixes.modes.units.sum(axis=1) == 1
    period = mixes.period[lone]
    modes = replace(full_setting(station, mixes.modes.units[lone]), valve=mixes.modes.valve[lone])

    def spare(fallen: Conditions) -> Array:
        cases = StartCases(
            period, modes, mixes.planned[lone], fallen.duty(station, period, modes), mixes.levels
        )
        fall = (conditions.lower_level - fallen.lower_level)[period]
        return np.asarray(
            np.fmin.reduce([cases.spare_npsh(station, i, fall) for i in range(len(station.pumps))])
        )

    def any_in_period(flags: Flags) -> Flags:
        return np.bincount(period, flags, len(conditions)) > 0

    known = ~np.isnan(spare(conditions))
    falls = _greatest_fall(
        station, conditions, lambda fallen: ~any_in_period(known & ~(spare(fallen) >= -NO_LACK_M)), budget
    )
    return np.where(any_in_period(known), falls, np.nan)


def _assumed_depths(station: Station, periods: pd.DataFrame) -> Iterator[Message]:
    """Where a fall ends at a submergence that is only assumed, with the axis still under the water."""
    season = station.needs_season()
    lower = season.column("lower_level_m")[season.column("flow_m3s") > 0]
    falls = periods[["planned_fall_m", "source_fall_m"]].to_numpy()
    for index, pump in enumerate(station.pumps):
        if pump.axis_level_m is None or pump.submergence_m is not None:
            continue
        cover = np.maximum(lower - least_water(pump), 0)
        ends = (np.abs(falls - cover[:, None]) <= 2 * _PRECISION_M).any(axis=1) & (lower > pump.axis_level_m)
        if ends.any():
            warning = msg(
                "margins.assumed_depth",
                "is left out, and the fall is limited only by the {depth:g} m that is assumed for it. With less, "
                "the source could fall further. Give the maker's figure.",
                depth=submergence(pump),
            )
            yield warning.under("pumps", index, "submergence_m").at(places(list(periods["period"][ends])))


def _warnings(station: Station, plan: Operation, periods: pd.DataFrame, cheaper: bool) -> Iterator[Message]:
    yield from (each for each in suction_warnings(station, plan) if each.code != "axis.priming")
    yield from _assumed_depths(station, periods)
    yield msg(
        "margins.limits",
        "The fall of the source counts the pumps' head, and cavitation only where the pump axis and the NPSH are "
        "given. The intake may draw air well before that.",
    )
    at_limit = periods["period"][
        (periods["planned_limit"] == "cavitation") & (periods["planned_fall_m"] < NO_FALL_M)
    ]
    valved = [
        station.needs_season().names[period] for period in plan.period[plan.modes.valve.any(axis=1)].tolist()
    ]
    if names := [name for name in at_limit if name in valved]:
        yield msg(
            "margins.valved",
            "Units are valved just enough to avoid cavitation. If the source falls at all, close their valves further.",
        ).at(places(names))
    if cheaper:
        yield msg(
            "margins.cheaper",
            "The same water can cost less with a unit out: the flow then strays further from the demand, "
            "or a standby unit steps in. Try a wider flow band with all the units.",
        )


def _fallen(conditions: Conditions, fall: Array) -> Conditions:
    return replace(conditions, lift=conditions.lift + fall, lower_level=conditions.lower_level - fall)


def _greatest_fall(
    station: Station, conditions: Conditions, holds: Callable[[Conditions], Flags], budget: Budget
) -> Array:
    """Of the source, for which something still holds. By bisection, and on the safe side."""
    highest = max(unit_curve(pump).greatest(pump.top_speed)[1] for pump in station.pumps)
    safe, step = np.zeros(len(conditions)), highest
    for _ in budget.over(range(int(np.ceil(np.log2(highest / _PRECISION_M))))):
        step /= 2
        safe = np.where(holds(_fallen(conditions, safe + step)), safe + step, safe)
    return np.where(holds(conditions), safe, 0)

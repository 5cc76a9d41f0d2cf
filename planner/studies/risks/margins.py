"""How much the station has in hand before it falls short. Standby units count."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.operation.budget import Budget
from planner.operation.season.candidates import SAME, candidate_modes
from planner.operation.season.conditions import Conditions, season_conditions
from planner.operation.season.plan import season_totals
from planner.operation.season.scenario import apply_scenario
from planner.station.scenarios import Scenario
from planner.station.station import Station
from planner.text.messages import InputError, Message, msg


@dataclass(frozen=True, eq=False)
class Margins:
    periods: pd.DataFrame
    """Each period with a flow: period, demand_m3s, capacity_m3s, demand_rise (a share; negative where the period
    already falls short), source_fall_m (0 there)."""
    unit_loss: pd.DataFrame
    """With one unit of each type out all season: pump, lost_m3, cost_change."""
    warnings: tuple[Message, ...]


def capacity(station: Station, conditions: Conditions) -> Array:
    """The greatest flow, m³/s, in each period that has a demand."""
    # Asked for more than its curves reach, the planner gives the most that it can.
    reach = sum(pump.installed * unit_curve(pump).greatest(pump.top_speed)[0] for pump in station.pumps)
    asked: Array = np.where(conditions.demand > 0, 2 * reach, 0)
    choices = candidate_modes(station, replace(conditions, demand=asked))
    return np.array([flow * each.share[-1] for flow, each in zip(asked, choices, strict=True)])


def margins(station: Station, budget: Budget | None = None) -> Margins:
    budget, conditions = budget or Budget(), season_conditions(station)
    if not (flowing := conditions.demand > 0).any():
        raise InputError(msg("margins.dry", "No period has a flow, so there is no margin to find."))
    most, demand = capacity(station, conditions)[flowing], conditions.demand[flowing]
    periods = pd.DataFrame(
        {
            "period": np.array(station.needs_season().names)[flowing],
            "demand_m3s": demand,
            "capacity_m3s": most,
            "demand_rise": most / demand - 1,
            "source_fall_m": np.where(
                most < demand * (1 - SAME), 0, _source_fall(station, conditions, budget)[flowing]
            ),
        }
    )
    base, losses = season_totals(station), []
    for name in budget.over(station.pump_names):
        without = season_totals(apply_scenario(station, Scenario(name=name, unit_out=name)))
        losses.append((name, max(without.shortfall_m3 - base.shortfall_m3, 0), without.cost - base.cost))
    limits = msg(
        "margins.limits",
        "The fall of the source counts the pumps' head, and cavitation only where the pump axis and the NPSH are "
        "given. The intake may draw air well before that.",
    )
    warnings = [limits]
    if any(lost == 0 and change < -1e-6 * base.cost for _name, lost, change in losses):
        warnings.append(
            msg(
                "margins.cheaper",
                "The same water can cost less with a unit out: the flow then strays further from the demand, "
                "or a standby unit steps in. Try a wider flow band with all the units.",
            )
        )
    return Margins(periods, pd.DataFrame(losses, columns=["pump", "lost_m3", "cost_change"]), tuple(warnings))


def _source_fall(station: Station, conditions: Conditions, budget: Budget) -> Array:
    """By bisection, to a millimetre and on the safe side."""
    highest = max(unit_curve(pump).greatest(pump.top_speed)[1] for pump in station.pumps)
    safe, step = np.zeros(len(conditions)), highest
    for _ in budget.over(range(int(np.ceil(np.log2(highest / 0.001))))):
        step /= 2
        fall = safe + step
        fallen = replace(conditions, lift=conditions.lift + fall, lower_level=conditions.lower_level - fall)
        safe = np.where(capacity(station, fallen) >= conditions.demand * (1 - SAME), fall, safe)
    return safe

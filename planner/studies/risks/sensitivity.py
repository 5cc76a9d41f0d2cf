"""What the cost is most sensitive to."""

import pandas as pd

from planner.operation.budget import Budget
from planner.operation.season.conditions import season_conditions
from planner.operation.season.dispatch import Accounts, operate
from planner.operation.season.scenario import apply_scenario
from planner.station.scenarios import Scenario
from planner.station.station import Station
from planner.studies.risks.low_water import covered_only
from planner.text.messages import label


def sensitivity(station: Station, budget: Budget | None = None) -> pd.DataFrame:
    """The cost with each input moved down and up, the widest swing first.

    Columns: input, change (as printed), raised, cost_change, and shortfall_m3, the water that the change loses.
    The costs are the ideal ones, since the rounding of times can outweigh a small change, and turn its sign.
    """
    season = station.needs_season()
    step = min([0.5, *(period.lift_m / 2 for period in season.periods if period.flow_m3s)])
    moves = [
        (label("Demand"), "demand_factor", {"−10 %": 0.9, "+10 %": 1.1}),
        (label("Price"), "price_factor", {"−10 %": 0.9, "+10 %": 1.1}),
        (label("Source level, m"), "lower_level_change_m", {f"−{step:.2g}": -step, f"+{step:.2g}": step}),
        (label("Delivery level, m"), "upper_level_change_m", {f"−{step:.2g}": -step, f"+{step:.2g}": step}),
        (label("Pipe losses"), "fouling", {"−20 %": -0.2, "+20 %": 0.2}),
        (label("Pump wear"), "wear", {"+5 %": 0.05}),
    ]
    trials = [(title, key, *change) for title, key, changes in moves for change in changes.items()]
    base, rows = _ideal(station), []
    for title, key, change, value in (budget or Budget()).over(trials):
        result = _ideal(apply_scenario(station, Scenario.checked({"name": change, key: value})))
        lost = max(result.shortfall_m3.sum() - base.shortfall_m3.sum(), 0)
        rows.append((title, change, change[0] == "+", result.cost.sum() - base.cost.sum(), lost))
    swing = {title: max(abs(row[3]) for row in rows if row[0] == title) for title, _key, _changes in moves}
    rows.sort(key=lambda row: -swing[row[0]])
    return pd.DataFrame(rows, columns=["input", "change", "raised", "cost_change", "shortfall_m3"])


def _ideal(station: Station) -> Accounts:
    return operate(station, covered_only(station, season_conditions(station))).accounts

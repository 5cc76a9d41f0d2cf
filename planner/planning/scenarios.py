"""What if: the station under a scenario, scenarios side by side, and what the cost is most sensitive to."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from planner.hydraulics.explain import assumptions
from planner.messages import InputError, Message, label, msg
from planner.planning.budget import Budget
from planner.planning.conditions import season_conditions
from planner.planning.operation import operate
from planner.planning.plan_warnings import plan_warnings
from planner.planning.season import Totals, totals
from planner.station.outages import Outage
from planner.station.pumps import TYPICAL_DRIVE_EFFICIENCY, Pump
from planner.station.scenarios import Scenario
from planner.station.season import Period
from planner.station.station import Station

DRIVE_RANGE = (0.7, 1.0)
BASE = label("Base case")


def under(station: Station, scenario: Scenario) -> Station:
    """The station with the scenario's changes made."""
    season = station.needs_season()
    outages = [Outage(pump=scenario.unit_out)] if scenario.unit_out else []
    try:
        return station.changed(
            season=season.changed(periods=[_period_under(period, scenario) for period in season.periods]),
            pumps=[_pump_under(pump, scenario) for pump in station.pumps],
            pipeline=station.pipeline.changed(
                fouling=(1 + station.pipeline.fouling) * (1 + scenario.fouling) - 1
            ),
            tariff=station.tariff.changed(price=station.needs_price() * scenario.price_factor),
            outages=[*station.outages, *outages],
        )
    except InputError as error:
        raise InputError(*(fault.at(scenario.name) for fault in error.messages)) from None


def _period_under(period: Period, scenario: Scenario) -> Period:
    upper, lower = scenario.upper_level_change_m, scenario.lower_level_change_m
    shifts = {"upper_level_m": upper, "lower_level_m": lower, "geometric_head_m": upper - lower}
    moved = {
        key: level + shift for key, shift in shifts.items() if (level := getattr(period, key)) is not None
    }
    try:
        return period.changed(flow_m3s=period.flow_m3s * scenario.demand_factor, **moved)
    except InputError as error:
        raise InputError(*(fault.at(period.name) for fault in error.messages)) from None


def _pump_under(pump: Pump, scenario: Scenario) -> Pump:
    if scenario.extra_unit == pump.name:
        pump = pump.changed(count=pump.count + 1)
    if scenario.speed_drive == pump.name and not pump.speed_range:
        pump = pump.changed(
            speed_range=DRIVE_RANGE, drive_efficiency=pump.drive_efficiency or TYPICAL_DRIVE_EFFICIENCY
        )
    if scenario.wear:
        worn = {
            key: 1 - (1 - getattr(pump, key)) * (1 - scenario.wear)
            for key in ("head_wear", "efficiency_wear")
        }
        pump = pump.changed(**worn)
    return pump


def season_totals(station: Station) -> Totals:
    return totals(operate(station, season_conditions(station)).accounts)


def payback(base: Totals, changed: Totals, investment: float | None) -> float:
    """Seasons until the saving repays the investment. NaN where nothing is saved, or less water is delivered."""
    saving = base.cost - changed.cost
    if (
        investment is None
        or saving <= 1e-7 * base.cost
        or changed.delivered_m3 < base.delivered_m3 * (1 - 1e-6)
    ):
        return np.nan
    return investment / saving


@dataclass(frozen=True, eq=False)
class Comparison:
    cases: pd.DataFrame
    """The base case, then each scenario: name, the fields of Totals, cost_change, investment, payback_seasons."""
    warnings: tuple[Message, ...]


def compare(station: Station, budget: Budget | None = None) -> Comparison:
    results, warnings = list[Totals](), list[Message]()
    for scenario in (budget or Budget()).over([None, *station.scenarios]):
        case = under(station, scenario) if scenario else station
        conditions = season_conditions(case)
        operation = operate(case, conditions)
        results.append(totals(operation.accounts))
        warnings += [
            each.at(scenario.name if scenario else BASE)
            for each in plan_warnings(case, conditions, operation)
        ]
    base, investments = results[0], [None, *(scenario.investment for scenario in station.scenarios)]
    cases = pd.DataFrame([asdict(result) for result in results]).assign(
        cost_change=[result.cost - base.cost for result in results],
        investment=np.array(investments, dtype=float),
        payback_seasons=[payback(base, *case) for case in zip(results, investments, strict=True)],
    )
    cases.insert(0, "name", [str(BASE), *(scenario.name for scenario in station.scenarios)])
    for name in cases["name"][cases["investment"].notna() & cases["payback_seasons"].isna()]:
        warnings.append(NO_PAYBACK.at(name))
    return Comparison(cases, (*warnings, *station.remarks, *assumptions(station)))


NO_PAYBACK = msg("scenario.payback", "No payback: it does not deliver the base case's water for less money.")


def sensitivity(station: Station, budget: Budget | None = None) -> pd.DataFrame:
    """The cost with each input moved down and up, the widest swing first.

    Columns: input, change (as printed), raised, cost_change, and shortfall_m3, the water that the change loses.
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
    base, rows = season_totals(station), []
    for title, key, change, value in (budget or Budget()).over(trials):
        result = season_totals(under(station, Scenario.checked({"name": change, key: value})))
        lost = max(result.shortfall_m3 - base.shortfall_m3, 0)
        rows.append((title, change, change[0] == "+", result.cost - base.cost, lost))
    swing = {title: max(abs(row[3]) for row in rows if row[0] == title) for title, _key, _changes in moves}
    rows.sort(key=lambda row: -swing[row[0]])
    return pd.DataFrame(rows, columns=["input", "change", "raised", "cost_change", "shortfall_m3"])

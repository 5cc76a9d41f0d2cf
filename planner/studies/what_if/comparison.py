"""The saved scenarios beside the base case, and what each pays back."""

from dataclasses import asdict, dataclass, fields

import numpy as np
import pandas as pd

from planner.hydraulics.explain import assumptions
from planner.operation.budget import Budget
from planner.operation.season.limit_warnings import limit_warnings
from planner.operation.season.plan_warnings import plan_warnings
from planner.operation.season.planning import Totals
from planner.operation.season.rationing import plan_within_limits
from planner.operation.season.scenario import apply_scenario
from planner.station.station import Station
from planner.text.messages import Message, label, msg

BASE = label("Base case")


def water_lost(base: Totals, changed: Totals) -> float:
    """Of the demand that the base case meets. What rounded times deliver over or under it does not count."""
    before, after = (each.demand_m3 - each.shortfall_m3 for each in (base, changed))
    return before - after if after < before * (1 - 1e-6) else 0


def payback(base: Totals, changed: Totals, investment: float | None) -> float:
    """Seasons until the saving repays the investment. NaN where nothing is saved, or less water is delivered."""
    saving = base.cost - changed.cost
    if investment is None or saving <= 1e-7 * base.cost or water_lost(base, changed):
        return np.nan
    return investment / saving


def unit_cost(total: Totals) -> float:
    """Of a m³ delivered. NaN where none is."""
    return total.cost / total.delivered_m3 if total.delivered_m3 else np.nan


@dataclass(frozen=True, eq=False)
class Comparison:
    cases: pd.DataFrame
    """The base case, then each scenario: name, the fields of Totals, cost_change, investment, payback_seasons."""
    warnings: tuple[Message, ...]

    @property
    def totals(self) -> list[Totals]:
        rows = self.cases[[each.name for each in fields(Totals)]]
        return [Totals(*row) for row in rows.itertuples(index=False)]


def compare(station: Station, budget: Budget | None = None) -> Comparison:
    results, warnings = list[Totals](), list[Message]()
    if not station.scenarios:
        warnings.append(
            msg("scenario.none", "The station has no [[scenarios]] yet, so this is the base case alone.")
        )
    for scenario in (budget or Budget()).over([None, *station.scenarios]):
        case = apply_scenario(station, scenario) if scenario else station
        planning = plan_within_limits(case)
        results.append(planning.total)
        own = (*limit_warnings(case, planning), *plan_warnings(planning.station, planning.order.operation))
        warnings += [each.at(scenario.name if scenario else BASE) for each in own]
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

"""Many seasons, with the levels and the demand drawn at random. Each is planned in full."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from planner.formulas.arrays import Array
from planner.hydraulics.priming import least_water, lowest_water, submergence, submergence_assumed
from planner.operation.budget import Budget
from planner.operation.season.conditions import Conditions, season_conditions
from planner.operation.season.dispatch import operate
from planner.station.keys import Typed
from planner.station.model import Count, Model, Number
from planner.station.station import Station
from planner.studies.risks.low_water import covered_only
from planner.text.messages import Message, label, msg


class Spread(Model):
    """Standard deviations of normal draws. One draw moves a whole season, as a dry year does."""

    lower_level_m: Annotated[Number, Field(ge=0, le=100), label("Source level")] = 0.5
    upper_level_m: Annotated[Number, Field(ge=0, le=100), label("Delivery level")] = 0
    demand: Annotated[Number, Field(ge=0, le=1), label("Demand, %"), Typed(in_percent=True)] = 0.1
    samples: Annotated[Count, Field(ge=1, le=100_000), label("Seasons to draw")] = 1000
    seed: Annotated[Count, label("Seed")] = 1


@dataclass(frozen=True, eq=False)
class DryYear:
    samples: int
    shortfall_chance: float
    """That some period of the season falls short."""
    cost_p10: float
    cost_p50: float
    cost_p90: float
    """Nine seasons in ten cost no more than this."""
    periods: pd.DataFrame
    """period, shortfall_chance, mean_shortfall_m3"""
    costs: Array
    warnings: tuple[Message, ...]


def dry_year(station: Station, spread: Spread, budget: Budget | None = None) -> DryYear:
    budget, season = budget or Budget(), season_conditions(station)
    deviations = [spread.lower_level_m, spread.upper_level_m, spread.demand]
    draws = np.random.default_rng(spread.seed).standard_normal((spread.samples, 3)) * deviations
    costs, shortfalls, done, batch = [], [], 0, 1
    while done < spread.samples and not (done and budget.spent):
        started = time.monotonic()
        accounts = operate(
            station, covered_only(station, _drawn(season, draws[done : done + batch]))
        ).accounts
        costs.append(accounts.cost.reshape(-1, len(season)).sum(axis=1))
        shortfalls.append(accounts.shortfall_m3.reshape(-1, len(season)))
        done += len(costs[-1])
        budget.report(done / spread.samples)
        # Seasons are planned together, in batches short enough for the progress bar and the time limit.
        batch *= 2 if time.monotonic() - started < 0.25 else 1
    cost, short = np.concatenate(costs), np.concatenate(shortfalls)
    warnings = list(_low_water(station, draws[:done, 0]))
    if done < spread.samples:
        warnings.append(
            msg(
                "dry.cut",
                "The time limit allowed {done:,} of the {wanted:,} seasons.",
                done=done,
                wanted=spread.samples,
            )
        )
    if short.any():
        warnings.append(
            msg("dry.short", "The cost of a season that falls short is only that of the water delivered.")
        )
    periods = pd.DataFrame(
        {
            "period": station.needs_season().names,
            "shortfall_chance": (short > 0).mean(axis=0),
            "mean_shortfall_m3": short.mean(axis=0),
        }
    )
    p10, p50, p90 = np.percentile(cost, [10, 50, 90]).tolist()
    return DryYear(done, float(short.any(axis=1).mean()), p10, p50, p90, periods, cost, tuple(warnings))


def _low_water(station: Station, rises: Array) -> Iterator[Message]:
    """`rises` are those of the source, one for each season."""
    for index, pump in enumerate(station.pumps):
        if (low := lowest_water(station) + rises < least_water(pump) - 1e-9).any():
            yield msg(
                "dry.uncovered",
                "In {share:.1f} % of the seasons, pump {pump} at times lacks its submergence of {depth:g} m, "
                "and is then counted as stopped.",
                share=100 * low.mean(),
                pump=pump.name,
                depth=submergence(pump),
            )
            yield from submergence_assumed(station, index)


def _drawn(season: Conditions, draws: Array) -> Conditions:
    """The drawn seasons, one after another."""
    lower, upper, demand = (column[:, None] for column in draws.T)
    return replace(
        season.repeated(len(draws)),
        demand=np.maximum(season.demand * (1 + demand), 0).ravel(),
        lift=np.maximum(season.lift + upper - lower, 0).ravel(),
        lower_level=(season.lower_level + lower).ravel(),
    )

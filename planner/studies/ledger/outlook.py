"""Ahead of the entries: the station to plan the rest of the season with, and next year's needs by month."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from planner.operation.season.plan import SeasonPlan
from planner.station.outages import Outage, names_period
from planner.station.pumps import LEAST_WEAR, MOST_WEAR
from planner.station.season import Period, Season, SeasonLimits
from planner.station.station import Station
from planner.studies.ledger.account import LIMITS, Ledger
from planner.studies.ledger.days import DAY, DayAxis, SeasonCalendar, years_later
from planner.studies.ledger.forecast import latest_levels
from planner.supply.prices import priced
from planner.text.messages import Message, NoAnswerError, msg

_NOTABLE_LEVELS = 0.01
"""Ours. Levels that change the energy by this share are pointed out."""


def as_found(ledger: Ledger) -> Station:
    """With pumps that take what the entries show. These do not tell which unit loses it, so all lose alike."""
    station, factor = ledger.station, round(ledger.condition.factor, 4) if ledger.condition else 1
    wear = (np.clip(1 - (1 - pump.efficiency_wear) / factor, LEAST_WEAR, MOST_WEAR) for pump in station.pumps)
    return station.changed(
        pumps=[
            pump.changed(efficiency_wear=round(float(each), 6))
            for pump, each in zip(station.pumps, wear, strict=True)
        ]
    )


def rest_of_season(ledger: Ledger) -> Station:
    """From the day after the last entry, with what is left of each limit."""
    if ledger.is_over:
        raise NoAnswerError(
            msg("ledger.over", "The entries reach the season's end, so nothing is left to plan.")
        )
    station, left = as_found(ledger), {}
    for each in ledger.limits:
        if each.period is None:
            left[LIMITS[each.quantity][0]] = each.limit - each.used
    if min(left.values(), default=1) <= 0:
        fault = msg(
            "ledger.spent",
            "A limit of the season is used up, so nothing can be pumped within it. Raise it to plan the rest.",
        )
        raise NoAnswerError(fault)
    periods = list(_periods_left(ledger))
    return station.changed(
        season=Season(periods=tuple(periods)),
        year=periods[0].year or station.year,
        limits=SeasonLimits(**left),
        outages=list(_outages_left(station, [period.name for period in periods])),
    )


def _periods_left(ledger: Ledger) -> Iterator[Period]:
    axis, season = ledger.axis, ledger.axis.season
    for period, dates in zip(season.season.periods, season.periods, strict=True):
        days = axis.of(dates)
        if (gone := max(ledger.elapsed - days.start, 0)) >= dates.days:
            continue
        first, changes = dates.first + gone * DAY, {"days": period.days - gone}
        if season.season.dated:
            changes |= {"year": first.year, "month": first.month, "day": first.day}
        for quantity, (_of_season, key) in LIMITS.items():
            if (limit := getattr(period, key)) is not None:
                changes[key] = max(limit - getattr(ledger, quantity).likely[days][:gone].sum(), 0)
        yield period.changed(**changes)


def _outages_left(station: Station, names: list[str]) -> Iterator[Outage]:
    for outage in station.outages:
        left = [given for given in outage.periods if any(names_period(given, name) for name in names)]
        if left or not outage.periods:
            yield outage.changed(periods=left)


def rest_caveats(ledger: Ledger) -> list[Message]:
    """What the plan of the rest starts from."""
    start = msg(
        "ledger.rest",
        "This plan starts on {date:%d.%m.%Y}, with what is left of any limits.",
        date=max(ledger.last_day + timedelta(1), ledger.axis.season.whole.first),
    )
    if abs((levels := latest_levels(ledger.entries)) - 1) < _NOTABLE_LEVELS:
        return [start, condition_taken(ledger)]
    other_levels = msg(
        "ledger.rest_levels",
        "This plan takes the season table's levels. At those of the latest entries the water took {share:+.1%} "
        "energy. If they will last, enter them in the season table for the periods that are left.",
        share=levels - 1,
    )
    return [start, condition_taken(ledger), other_levels]


def condition_taken(ledger: Ledger) -> Message:
    if not ledger.condition:
        return msg("ledger.condition", "No entry shows the pumps' condition, so they are taken as described.")
    return msg(
        "ledger.condition",
        "Every pump is taken to need {share:.1%} of its norm, as the latest entries show.",
        share=ledger.condition.factor,
    )


def next_year(ledger: Ledger) -> Station:
    """The season's full demand. This year's limits and outages do not hold for it."""
    return priced(years_later(as_found(ledger).without_limits(), 1).changed(outages=()))


def contract_months(station: Station, plan: SeasonPlan) -> pd.DataFrame:
    """month, energy_kwh, peak_kw. A season with no dates has its periods for months."""
    season = SeasonCalendar.of(station)
    if not season.season.dated:
        return plan.periods[["period", "energy_kwh", "peak_kw"]].rename(columns={"period": "month"})
    axis = DayAxis(season, season.whole)
    days = pd.DataFrame(
        {
            "month": [f"{axis.day(index):%Y-%m}" for index in range(len(axis))],
            "energy_kwh": axis.spread(plan.periods["energy_kwh"].to_numpy()),
            "peak_kw": np.append(plan.periods["peak_kw"], 0)[axis.period],
        }
    )
    return days.groupby("month", as_index=False).agg({"energy_kwh": "sum", "peak_kw": "max"})

"""How large motors could be started less often. Advice is given only after the season is planned with it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.formulas.rounding import significant
from planner.operation.season.conditions import season_conditions
from planner.operation.season.planning import Planning, Totals, order_for
from planner.operation.season.timetable import COST_TIE
from planner.station.station import Station
from planner.text.messages import Message, label, sentences

_BALANCE_DAYS = 5
_HOURS_A_START = 12
"""A start that is worth so many hours of a unit's energy outweighs what a day's cheap hours save."""
_FAR_FEWER = 0.7
_MOST_PARTS = 18
"""A season with more periods and outages is planned only once more."""


def fewer_starts(planning: Planning) -> Message:
    station, large = planning.station, planning.order.large
    for days, cost in _trials(planning):
        tried = _planned_with(planning, days, cost)
        starts = int(tried.order.starts[:, large].sum())
        if starts <= _FAR_FEWER * planning.order.starts[:, large].sum():
            return label(
                "With {keys}, the large motors start {starts:,} times, and the canal must hold up to "
                "{volume:,.0f} m³. {cost}",
                keys=_keys(station, days, cost),
                starts=starts,
                volume=significant(tried.canal_storage_m3.max(), 2, "up"),
                cost=sentences(_costs(planning.total, tried.total, station.tariff.currency)),
            )
    return label(
        "No way to far fewer was found: with {keys}, the large motors start {starts:,} times.",
        keys=_keys(station, days, cost),
        starts=starts,
    )


def _trials(planning: Planning) -> Iterator[tuple[int, float]]:
    """Of `balance_days` and `start_cost`: each alone, and then both."""
    station, operation = planning.station, planning.order.operation
    days, cost, supply = station.plan.balance_days, station.schedule.start_cost, operation.conditions.supply
    unit_kw = np.nanmax(operation.duty.shaft_kw[:, planning.order.large])
    more_days = max(_BALANCE_DAYS, min(2 * days, 31))
    dearer = max(cost, significant(_HOURS_A_START * unit_kw * supply.base_price, 1, "up"))
    if len(operation.conditions.parts) > _MOST_PARTS:
        yield more_days, dearer if len(supply.factors) > 1 else cost
        return
    trials = dict.fromkeys([(more_days, cost), (days, dearer), (more_days, dearer)])
    yield from [each for each in trials if each != (days, cost)] or trials


def _planned_with(planning: Planning, days: int, cost: float) -> Planning:
    """Neither key moves the ideal dispatch."""
    station, ideal = planning.station, planning.ideal
    plan, schedule = station.plan.changed(balance_days=days), station.schedule.changed(start_cost=cost)
    station = station.model_copy(update={"plan": plan, "schedule": schedule})
    operation = replace(ideal.operation, conditions=season_conditions(station))
    return order_for(station, replace(ideal, operation=operation))


def _keys(station: Station, days: int, cost: float) -> Message:
    """Those that change, as they are typed."""
    evened = label("the water evened out over {days} days (balance_days = {days})", days=days)
    if cost == station.schedule.start_cost:
        return evened
    priced = label(
        "a price on each start (start_cost = {cost})", cost=np.format_float_positional(cost, trim="-")
    )
    return (
        priced if days == station.plan.balance_days else label("{one} and {other}", one=evened, other=priced)
    )


def _costs(now: Totals, then: Totals, currency: str) -> Iterator[Message]:
    if (more := then.cost - now.cost) <= COST_TIE * now.cost:
        yield label("That adds next to nothing to the season's bill.")
    else:
        yield label(
            "That adds about {more:,.0f} {currency} to the season's bill, or {share:.1f} %.",
            more=significant(more, 2),
            currency=currency,
            share=100 * more / now.cost,
        )
    if (lost := then.shortfall_m3 - now.shortfall_m3) >= 1:
        yield label("The shortfall grows by {volume:,.0f} m³.", volume=significant(lost, 2, "up"))

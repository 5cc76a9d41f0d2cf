"""What an order asks of the motors and of the canal, and which rule would ease it."""

from collections import Counter
from collections.abc import Iterator
from math import ceil

import numpy as np

from planner.formulas.rounding import significant
from planner.operation.motors import OFTEN, started_often
from planner.operation.outages import unit_names
from planner.operation.season.dates import PeriodDates
from planner.operation.season.days import Day
from planner.operation.season.dispatch import accepted_share, operate
from planner.operation.season.fewer_starts import fewer_starts
from planner.operation.season.last_day import dry_spells
from planner.operation.season.order import SeasonOrder
from planner.operation.season.plan_warnings import in_periods
from planner.operation.season.planning import Planning
from planner.station.station import Station
from planner.text.messages import Message, label, msg, urgent

_FAR = 0.1001
"""A flow that lies this share from the demand strays far."""
_LITTLE = 0.01
"""Of a period's water."""
_MUCH = 0.002
"""Of the season's cost."""


def rule_warnings(station: Station, planning: Planning) -> Iterator[Message]:
    """Where the order breaks a least time or the limit on starts."""
    order = planning.order
    if order.broken:
        run, rest = station.least_hours
        yield urgent(
            "plan.least_times",
            "A least run of {run:g} h and a least rest of {rest:g} h cannot be kept here: the periods are too short "
            "for them. Join the periods, or shorten the least times.",
            run=run,
            rest=rest,
        ).at(in_periods(station, np.array(order.broken)))
    yield from _too_many_starts(station, planning)


def order_warnings(station: Station, planning: Planning) -> Iterator[Message]:
    order = planning.order
    yield from rule_warnings(station, planning)
    yield from _large_starts(station, planning)
    yield from _swaps(station, order)
    yield from _canal(station, planning)
    yield from _dry_spells(station, planning)
    yield from _surplus(station, order)
    yield from _worth_accepting(station, planning)


def _too_many_starts(station: Station, planning: Planning) -> Iterator[Message]:
    if not (most := station.schedule.max_starts_per_day):
        return
    season, dates, over = (
        station.needs_season(),
        PeriodDates(station),
        [own > most for own in planning.rota.starts],
    )
    cases = tuple(
        Message("", "{unit} ({dates})", (("unit", name), ("dates", dates.alone(period, numbers))))
        for period in range(len(season.periods))
        for name, days in zip(unit_names(station), over[period].T, strict=True)
        if (numbers := (np.flatnonzero(days) + 1).tolist())
    )
    if cases:
        yield urgent(
            "plan.most_starts",
            "On {days} day(s), a unit starts more often than max_starts_per_day allows: {cases}. No other working "
            "unit of its type was found free to take the start.",
            days=sum(int(own.any(axis=1).sum()) for own in over),
            cases=cases,
        ).at(in_periods(station, np.flatnonzero([own.any() for own in over])))


def _large_starts(station: Station, planning: Planning) -> Iterator[Message]:
    order = planning.order
    days = order.operation.conditions.days[:, None]
    often = order.large & started_often(station, order.starts, days)
    if not often.any():
        return
    remedy = fewer_starts(planning)
    for index in np.flatnonzero(often.any(axis=0)).tolist():
        yield msg(
            "plan.starts",
            "A motor of pump {pump}, of over 1 MW, is started daily or every other day: {starts:,} starts in the "
            "season. Check how many its maker allows. {remedy}",
            pump=station.pumps[index].name,
            starts=int(order.starts[:, index].sum()),
            remedy=remedy,
        ).at(in_periods(station, np.flatnonzero(often[:, index])))


def _start_cost_advice(station: Station) -> Message:
    if station.schedule.start_cost:
        return label("At the given start_cost these starts pay. A higher one gives fewer.")
    return label("Give the cost of a start (start_cost), and the plan will weigh it against the energy's.")


def _swaps(station: Station, order: SeasonOrder) -> Iterator[Message]:
    """Where some units stop as others start, on most days."""
    units = order.operation.modes.units

    def swaps(day: Day) -> bool:
        steps = np.diff(units[[row for _, row in day]], axis=0)
        return bool(((steps > 0).any(axis=1) & (steps < 0).any(axis=1)).any())

    shares = [
        sum(count for day, count in Counter(days).items() if swaps(day)) / len(days) for days in order.days
    ]
    if len(periods := np.flatnonzero(np.array(shares) >= OFTEN)):
        yield msg(
            "plan.swaps",
            "On most days, one unit stops as another starts. A wider flow_band spares that, if the canal allows it. "
            "{advice}",
            advice=_start_cost_advice(station),
        ).at(in_periods(station, periods))


def _canal(station: Station, planning: Planning) -> Iterator[Message]:
    operation, stored = planning.order.operation, planning.canal_storage_m3
    demand = operation.conditions.demand[operation.period]
    far = (np.abs(operation.duty.flow - demand) > _FAR * demand) & (stored[operation.period] > 0)
    if far.any():
        periods = np.union1d(operation.period[far], [worst := int(stored.argmax())])
        yield msg(
            "plan.canal",
            "The flow strays far from the demand. To even it out, the canal must store up to {volume:,.0f} m³ "
            "({period}). If it cannot, the offtakes must follow the pumps.",
            volume=significant(stored[worst], 2, "up"),
            period=station.needs_season().names[worst],
        ).at(in_periods(station, periods))


def _dry_spells(station: Station, planning: Planning) -> Iterator[Message]:
    hours = dry_spells(planning.order, planning.worked)
    if len(periods := np.flatnonzero(hours)):
        worst = int(periods[planning.canal_storage_m3[periods].argmax()])
        yield msg(
            "plan.last_day",
            "After a last fraction of a day, the station stands for up to {hours} h until the next period begins. "
            "To feed the offtakes through that, the canal must store up to {volume:,.0f} m³ ({period}). Periods of "
            "whole days have no such stop.",
            hours=ceil(hours.max()),
            volume=significant(planning.canal_storage_m3[worst], 2, "up"),
            period=station.needs_season().names[worst],
        ).at(in_periods(station, periods))


def _surplus(station: Station, order: SeasonOrder) -> Iterator[Message]:
    accounts = order.operation.accounts
    share = accounts.delivered_m3 / np.maximum(accounts.demand_m3, 1e-300) - 1
    if len(periods := np.flatnonzero(share > 5 * _LITTLE)):
        yield msg(
            "plan.surplus",
            "A unit's least run and rest give up to {share:,.0f} % more water than is needed.",
            share=ceil(100 * share.max()),
        ).at(in_periods(station, periods))


def _worth_accepting(station: Station, planning: Planning) -> Iterator[Message]:
    """Only a lower peak can save much more than the water that is given up is worth."""
    ideal = planning.ideal.operation
    if not ideal.accounts.demand_charge.any() or station.plan.accept_shortfall >= _LITTLE:
        return
    if (least := min(accepted_share(each, _LITTLE) for each in planning.ideal.near)) == 1:
        return
    share = ceil((1 - least) * 1000 + 1e-6) / 1000
    eased = station.model_copy(update={"plan": station.plan.changed(accept_shortfall=share)})
    now, then = ideal.accounts, operate(eased, ideal.conditions).accounts
    if (now.demand_charge - then.demand_charge).sum() > _MUCH * now.cost.sum():
        yield msg(
            "plan.accept",
            "Giving up at most {share:g} % of the water spares a unit, and saves about {saving:,.0f} {currency}, most "
            "of it in demand charges. To allow that, give accept_shortfall = {key:g}.",
            share=round(100 * share, 1),
            saving=significant((now.cost - then.cost).sum(), 3),
            currency=station.tariff.currency,
            key=share,
        ).at(in_periods(station, np.flatnonzero(then.shortfall_m3 > now.shortfall_m3)))

"""A period's last day, where it is a fraction of one: the shift stops once that share of its water is pumped."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array
from planner.operation.season.days import (
    SLOTS,
    SLOTS_AN_HOUR,
    Day,
    DayRules,
    Switching,
    day_of,
    slots_of,
    switchings,
    too_brief,
    too_often,
    unit_bits,
)
from planner.operation.season.order import SeasonOrder, swing
from planner.station.station import Station

_Entry = TypeVar("_Entry", np.float64, np.int64)

STOPPED = -1
"""In place of a mode's row, from the time at which a last day ends."""


def with_stopped(by_mode: NDArray[_Entry]) -> NDArray[_Entry]:
    """With a row of zeros for `STOPPED`."""
    return np.concatenate([by_mode, np.zeros_like(by_mode[:1])])


def days_as_worked(station: Station, order: SeasonOrder) -> list[list[Day]]:
    """The order's days, with each last fraction ended. It ends later where a least time or the limit on starts asks."""
    operation, rules, days = order.operation, DayRules.of(station), [list(own) for own in order.days]
    installed = [pump.installed for pump in station.pumps]
    bits = [*(unit_bits(row, installed) for row in operation.modes.units.tolist()), 0]

    def faults(period: int) -> tuple[int, int]:
        switched = _around(
            order, days, int(order.first_days[period]) + len(days[period]) - 1, rules.reach_days, bits
        )
        return len(list(too_brief(switched, rules))), len(list(too_often(switched, rules)))

    for period, own in enumerate(days):
        if (share := operation.conditions.days[period] - len(own) + 1) > 1 - 1e-6:
            continue
        whole, modes, allowed = own[-1], slots_of(own[-1]), faults(period)
        pumped = np.append(0, operation.duty.flow[modes].cumsum())
        enough = int(pumped.searchsorted(share * pumped[-1] * (1 - 1e-9)))
        for end in range(enough, int(pumped.argmax())):
            own[-1] = day_of(np.where(np.arange(SLOTS) < end, modes, STOPPED))
            if all(now <= most for now, most in zip(faults(period), allowed, strict=True)):
                break
        else:
            own[-1] = whole
    return days


def dry_spells(order: SeasonOrder, worked: list[list[Day]]) -> Array:
    """For each period, the hours from the end of its last fraction until the next period pumps on from midnight."""
    demand, hours = order.operation.conditions.demand, np.zeros(len(worked))
    for period, days in enumerate(worked):
        if days[-1][-1][1] == STOPPED and order.follows(period + 1) and demand[period + 1] > 0:
            hours[period] = (SLOTS - days[-1][-1][0]) / SLOTS_AN_HOUR
    return hours


def canal_storage(order: SeasonOrder, worked: list[list[Day]]) -> Array:
    """For each period, m³. The offtakes draw on through a dry spell."""
    operation, stored, dry = order.operation, order.stored_m3.copy(), dry_spells(order, worked)
    for part, drawn in zip(operation.conditions.parts, operation.part_flow.tolist(), strict=True):
        if dry[period := part.period] and part.numbers[-1] == len(worked[period]) - 1:
            days = [worked[period][number] for number in part.numbers.tolist()]
            stored[period] = max(stored[period], swing(days, with_stopped(operation.duty.flow), drawn))
    return stored


def _around(
    order: SeasonOrder, days: list[list[Day]], day: int, reach: int, bits: list[int]
) -> list[Switching]:
    """Within `reach` days of one that is counted through the season. The station stands between the periods."""

    def on(number: int) -> Day:
        period = int(order.first_days.searchsorted(number, side="right")) - 1
        inside = period >= 0 and number - order.first_days[period] < len(days[period])
        return days[period][number - order.first_days[period]] if inside else ((0, STOPPED),)

    return switchings(((number, on(number)) for number in range(day - reach - 1, day + reach + 1)), bits)

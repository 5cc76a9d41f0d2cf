"""The season plan as a wall sheet. Every switching is an order on it, and every order is a switching."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise
from textwrap import fill

import numpy as np

from planner.documents import Column, Document
from planner.documents.one_page import UNBROKEN_LETTERS
from planner.hydraulics.modes import describe_setting
from planner.operation.outages import unit_names
from planner.operation.season.dates import PeriodDates
from planner.operation.season.days import slot_time
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.rota import SeasonRota, UnitDay
from planner.station.outages import names_period
from planner.station.station import Station
from planner.studies.wall_sheet.form import all_day, in_lines, order_words, running_hours, wall_sheet
from planner.text.messages import Message, _, refuse, unknown_name

Setting = str | None
"""A running unit's setting, which is empty where it has none. None while it stands."""
WordedDay = tuple[tuple[int, Setting], ...]
"""The slots from which a unit is in each state."""
Days = tuple[int, ...]
"""Of a period, counted from 1."""


def season_wall_sheet(station: Station, plan: SeasonPlan, only: Sequence[str] = ()) -> Document:
    """`only` names the periods to show, if not all. The units' hours are evened out over the season either way."""
    rota, duty, dates = plan._rota, plan._operation.duty, PeriodDates(station)
    names = station.needs_season().names
    refuse(
        unknown_name(given, names) for given in only if not any(names_period(given, name) for name in names)
    )
    shown = [not only or any(names_period(given, name) for given in only) for name in names]
    season = _UnitDays(station, rota)
    rows: list[tuple[str, str, str, float | None, float | None]] = []
    for period, own in enumerate(plan.periods.to_dict("records")):
        if not shown[period]:
            continue
        found = _orders(season, period, opening=not (period and shown[period - 1]))
        lines = sorted(found, key=lambda line: (line[0][0], len(line[0]) > 1, -len(line[0])))
        for place, (days, order) in enumerate(lines or [((), _("The station stands."))]):
            when = fill(dates.words(period, days), UNBROKEN_LETTERS) if days else ""
            first = (
                own["period"] + ("" if season.dated else "\n" + _("{days:g} day(s)", days=own["days"])),
                when,
                order,
                3600 * rota.total(period, duty.flow),
                rota.total(period, duty.power_kw),
            )
            rows.append(("", when, order, None, None) if place else first)
    periods, day_sets, orders, water, energy = zip(*rows, strict=True)
    remarks = [
        _(
            "On each day, carry out the rows that have its date. Between orders a unit stays as it is, over midnight "
            "too. Start units one at a time, a few minutes apart."
        ),
        _fractions(plan, shown),
        "" if only else running_hours(station, rota.hours.sum(axis=0).tolist()),
        "" if only else starts_sentence(plan),
    ]
    places = [Column(_("Period"), periods, total=_("Total")), Column(dates.header, day_sets)]
    amounts = [(_("Water, m³"), water), (_("Energy, kWh"), energy)]
    return wall_sheet(
        station, station.year, places, orders, amounts, remarks, _about(plan.warnings, names, shown)
    )


def _fractions(plan: SeasonPlan, shown: list[bool]) -> str:
    periods = plan.periods[
        np.array(shown) & (np.abs(plan.periods["days"] - plan.periods["days"].round()) > 1e-6)
    ]
    if periods.empty:
        return ""
    return _(
        "{periods}: the last day is a fraction. Its order ends when that share of the water is pumped, or as soon "
        "after as the limits on runs, rests and starts allow.",
        periods=tuple(periods["period"]),
    )


def _about(warnings: Sequence[Message], names: Sequence[str], shown: list[bool]) -> list[Message]:
    """Without those that name only periods which are not shown."""
    others = {name for name, is_shown in zip(names, shown, strict=True) if not is_shown}
    others -= {name for name, is_shown in zip(names, shown, strict=True) if is_shown}
    return [
        each
        for each in warnings
        if not (isinstance(each.place, str) and set(each.place.split(", ")) <= others)
    ]


def starts_sentence(plan: SeasonPlan) -> str:
    rota = plan._rota
    starts = sum(int(own.sum()) for own in rota.starts) - rota.changeovers
    if not rota.changeovers:
        return _("Starts: {starts:,}.", starts=starts)
    return _(
        "Starts: {starts:,}, and {more:,} more where like units change places, for their hours or for a repair.",
        starts=starts,
        more=rota.changeovers,
    )


class _UnitDays:
    """What each named unit does on each day, with its settings in words."""

    def __init__(self, station: Station, rota: SeasonRota) -> None:
        self._station, self.order, self._rota = station, rota.order, rota
        self.names, self.dated = unit_names(station), station.needs_season().dated
        self._setting, self._day = cache(self._setting_of), cache(self._day_of)

    def of(self, period: int, unit: int) -> list[WordedDay]:
        return [self._day(day, int(self._rota.pump[unit])) for day in self._rota.unit_days(period, unit)]

    def out_on(self, period: int, unit: int) -> set[int]:
        parts = self.order.operation.conditions.parts
        return {
            day
            for part in parts
            if part.period == period and not part.serving[unit]
            for day in part.numbers.tolist()
        }

    def before(self, period: int, unit: int) -> Setting:
        return self.of(period - 1, unit)[-1][-1][1] if self.order.follows(period) else None

    def _day_of(self, day: UnitDay, index: int) -> WordedDay:
        states = ((slot, None if row is None else self._setting(row, index)) for slot, row in day)
        return tuple(next(alike) for _setting, alike in groupby(states, lambda state: state[1]))

    def _setting_of(self, row: int, index: int) -> str:
        operation, pump = self.order.operation, self._station.pumps[index]
        _units, speed, blade = operation.modes.by_name(self._station, row)
        valved = operation.modes.valve[row, index]
        flow = (
            self._station.display.of_pump.words(operation.duty.unit_flow[row, index], 3) if valved else None
        )
        words = describe_setting(speed.get(pump.name), blade.get(pump.name), flow)
        if not valved:
            return words
        # Few stations meter a unit's flow, so the valve is set by its power.
        return _(
            "{setting}; {power:,.0f} kW",
            setting=words,
            power=operation.duty.shaft_kw[row, index] / pump.wire_to_shaft,
        )


def _orders(season: _UnitDays, period: int, opening: bool) -> Iterator[tuple[Days, str]]:
    """What holds every day; the other units' days, each date in one row; then what is done on some midnights.

    `opening`: no row above says which units are running as the period begins.
    """
    daily, midnights = (
        dict[str, list[str]](),
        defaultdict[Days, dict[str, list[str]]](lambda: defaultdict(list)),
    )
    for unit, name in enumerate(season.names):
        days = season.of(period, unit)
        daily[name], apart = _unit_orders(
            days, season.before(period, unit), not season.order.follows(period + 1), opening
        )
        for day in season.out_on(period, unit):
            daily[name][day] = daily[name][day] or _("out of service")
        for words, dates in apart.items():
            midnights[tuple(dates)][words].append(name)

    count = len(daily[season.names[0]])
    steady = [name for name, days in daily.items() if len(set(days)) == 1]
    kinds = defaultdict[tuple[tuple[str, str], ...], list[int]](list)
    for day in range(count):
        kinds[tuple((name, days[day]) for name, days in daily.items() if name not in steady)].append(day + 1)
    rows = [(tuple(range(1, count + 1)), [(name, daily[name][0]) for name in steady])]
    rows += [(tuple(numbers), list(kind)) for kind, numbers in kinds.items()]
    for numbers, orders in rows:
        units = defaultdict[str, list[str]](list)
        for name, words in orders:
            units[words].append(name)
        units.pop("", None)
        for words, own in midnights.pop(numbers, {}).items():
            units[words] += own
        if units:
            yield numbers, in_lines(units)
    yield from ((numbers, in_lines(midnights[numbers])) for numbers in sorted(midnights))


def _unit_orders(
    days: list[WordedDay], before: Setting, ends: bool, opening: bool
) -> tuple[list[str], dict[str, list[int]]]:
    """A unit's words for each day, and the days of each midnight order that its like days do not all have.

    `ends`: the station stands after the last day.
    """
    lasts = [before, *(day[-1][1] for day in days)]
    at_midnight = [_change(last, day[0][1], 0) for last, day in zip(lasts, days, strict=False)]
    if opening and before is not None and before == days[0][0][1] and len(days[0]) > 1:
        at_midnight[0] = order_words("run", "00:00", before)
    # A unit that stops as a day ends has that in the day's own order, if it does so after each such day.
    stops = [last is not None and day[0][1] is None for last, day in zip(lasts[1:], days[1:], strict=False)]
    stops.append(ends and lasts[-1] is not None)
    words, apart = [""] * len(days), defaultdict[str, list[int]](list)
    alike = {kind: np.flatnonzero([day == kind for day in days]).tolist() for kind in dict.fromkeys(days)}
    closing = {kind for kind, own in alike.items() if len(kind) > 1 and all(stops[day] for day in own)}
    for day in range(1, len(days)):
        at_midnight[day] *= days[day - 1] not in closing
    for kind, own in alike.items():
        common = len(kind) > 1 and len({at_midnight[day] for day in own}) == 1
        events = [_change(last, now, slot) for (_slot, last), (slot, now) in pairwise(kind)]
        events = [at_midnight[own[0]] * common, *events, order_words("stop", "24:00") * (kind in closing)]
        steady = "" if kind[0][1] is None else all_day(kind[0][1])
        for day in own:
            words[day], at_midnight[day] = (
                ", ".join(filter(None, events)) or steady,
                at_midnight[day] * (not common),
            )
    for day, order in enumerate(at_midnight, 1):
        if order:
            apart[order].append(day)
    if stops[-1] and days[-1] not in closing:
        apart[order_words("stop", "24:00")].append(len(days))
    return words, apart


def _change(before: Setting, now: Setting, slot: int) -> str:
    if before == now:
        return ""
    return order_words(
        "stop" if now is None else "start" if before is None else "set", slot_time(slot), now or ""
    )

"""The season plan as a wall sheet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

from planner.documents import Column, Document
from planner.formulas.arrays import Ints
from planner.hydraulics.modes import describe_setting
from planner.operation.outages import installed_units, unit_names
from planner.operation.season.days import Day, slot_time, stretches
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.rota import season_rota
from planner.station.outages import names_period
from planner.station.station import Station
from planner.studies.plan.dates import PeriodDates
from planner.studies.wall_sheet.form import UnitRun, day_words, in_lines, running_hours, wall_sheet
from planner.text.messages import _, refuse, unknown_name

Runs = tuple[UnitRun, ...]


def season_wall_sheet(station: Station, plan: SeasonPlan, only: Sequence[str] = ()) -> Document:
    """`only` names the periods to show, if not all. The units' hours are evened out over the season either way."""
    rota, dates, names = (
        season_rota(station, plan._planning.order),
        PeriodDates(station),
        station.needs_season().names,
    )
    refuse(
        unknown_name(given, names) for given in only if not any(names_period(given, name) for name in names)
    )
    rows: list[tuple[str, str, str, float | None, float | None]] = []
    for period, own in enumerate(plan.periods.to_dict("records")):
        if only and not any(names_period(given, own["period"]) for given in only):
            continue
        lines = list(_orders(station, plan, period, rota.turns[period]))
        for place, (days, order) in enumerate(lines or [((), _("The station stands."))]):
            when = dates.words(period, days) if days else ""
            first = (own["period"], when, order, own["delivered_m3"], own["energy_kwh"])
            rows.append(("", when, order, None, None) if place else first)
    periods, day_sets, orders, water, energy = zip(*rows, strict=True)
    remarks = [
        _(
            "A period begins at 00:00. A unit whose first order is to stop runs from then, and one that is not named "
            "stands. Start units one at a time, a few minutes apart."
        ),
        ""
        if only
        else running_hours(dict(zip(unit_names(station), rota.hours.sum(axis=0).tolist(), strict=True))),
    ]
    places = [Column(_("Period"), periods, total=_("Total")), Column(dates.header, day_sets)]
    return wall_sheet(station, _("Order of pumping"), places, orders, (water, energy), remarks, plan.warnings)


def _orders(
    station: Station, plan: SeasonPlan, period: int, turns: Ints
) -> Iterator[tuple[tuple[int, ...], str]]:
    """Each set of days, with what the units do on them. The sets of most days come first."""
    days, operation = plan._planning.order.days[period], plan._operation

    @cache
    def runs_of(day: Day, index: int, turn: int) -> Runs:
        name = station.pumps[index].name

        def setting(stretch: tuple[int, int, int]) -> str | None:
            if operation.modes.units[row := stretch[2], index] < turn:
                return None
            _units, speed, blade = operation.modes.by_name(station, row)
            valved = (
                float(operation.duty.unit_flow[row, index]) if operation.modes.valve[row, index] else None
            )
            return describe_setting(speed.get(name), blade.get(name), valved)

        steady = ((words, list(own)) for words, own in groupby(stretches(day), setting))
        return tuple(
            UnitRun(slot_time(own[0][0]), slot_time(own[-1][1]), words)
            for words, own in steady
            if words is not None
        )

    found: dict[tuple[int, ...], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for unit, (name, index) in enumerate(
        zip(unit_names(station), installed_units(station)[0].tolist(), strict=True)
    ):
        own = [runs_of(day, index, int(turn)) for day, turn in zip(days, turns[:, unit], strict=True)]
        carries_on = all(_overnight(one, other) for one, other in pairwise(own))
        for runs in filter(None, dict.fromkeys(own)):
            numbers = tuple(number for number, each in enumerate(own, 1) if each == runs)
            found[numbers][day_words(runs, carries_on)].append(name)
    for numbers in sorted(found, key=lambda each: (-len(each), each)):
        yield numbers, in_lines(found[numbers])


def _overnight(one: Runs, other: Runs) -> bool:
    """Whether a unit runs on from one day into the next, at the same setting."""
    return bool(one and other) and (one[-1].end, other[0].start, one[-1].setting) == (
        "24:00",
        "00:00",
        other[0].setting,
    )

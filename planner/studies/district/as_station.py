"""A ranked row as a station that can be planned. Its notes say what was assumed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pipe_flow import resistance_k
from planner.formulas.rounding import significant
from planner.limits import MAX_UNITS
from planner.station.pumps import TYPICAL_MOTOR_EFFICIENCY
from planner.station.station import Station
from planner.studies.district.gathering import by_month
from planner.studies.district.ranking import RankedStation
from planner.studies.district.records import SEASON_DAYS, MeteredStation, PumpedPeriod, PumpGroup
from planner.studies.district.terms import DistrictTerms
from planner.text.language import current_language
from planner.text.messages import _

_USUAL_UNITS = 3
_SPARE_FLOW = 1.1
"""Pumps that stand in for unknown ones give this many times the greatest flow."""
_SUMMER, _YEAR = range(4, 10), range(1, 13)


def as_station(ranked: RankedStation, terms: DistrictTerms, illustrative: bool = False) -> Station:
    metered = ranked.metered
    if metered.described:
        return metered.described
    own = ranked.fit is not None and not ranked.fit.verdict.contradicts_the_meters
    capacity = _capacity(ranked) if own and metered.is_counted else math.inf
    periods = _months(metered, capacity)
    peak = max(map(_flow, periods))
    groups = _counted(ranked, peak) if own else [_stand_in(ranked, peak)]
    efficiency = round(terms.attainable / TYPICAL_MOTOR_EFFICIENCY, 3)
    notes = _notes(ranked, terms, own, len(periods), efficiency)
    station = Station.checked(
        {
            "name": ranked.title[:190],
            "notes": " ".join([_("Illustrative: this station is made up.")] * illustrative + list(notes)),
            "season": {"periods": list(map(_period, periods))},
            "pumps": [_pump(group, ranked.losses_m, efficiency) for group in groups],
            "tariff": {"price": terms.price or 1, "currency": terms.currency if terms.price else ""},
        }
    )
    # The ranking has believed these figures, so the plan only warns of them.
    return station.changed(plan={"allow_unusual": True}) if station.unit_slips else station


def _capacity(ranked: RankedStation) -> float:
    """m³/s, of all units together."""
    shares = ranked.fit.flow_shares if ranked.fit else {}
    return sum(group.rated_flow * min(shares[group], 1) for group in ranked.metered.pumps)


def _flow(period: PumpedPeriod) -> float:
    return period.volume_m3 / ((period.days or 1) * SECONDS_A_DAY)


def _months(metered: MeteredStation, capacity: float) -> list[PumpedPeriod]:
    """One year's. Water that has no months is spread over the summer, or the year if the pumps need that long."""
    if metered.is_dated:
        periods = sorted(metered.periods, key=lambda each: each.year or 0)
        if metered.years > 1:
            shares = (
                PumpedPeriod(each.lift_m, each.volume_m3 / metered.years, 0, each.month) for each in periods
            )
            periods = sorted(by_month(shares), key=lambda each: each.month or 0)
        return [each for each in periods if each.volume_m3]
    volume = metered.volume_m3 / metered.years
    months = _SUMMER if volume <= capacity * SEASON_DAYS * SECONDS_A_DAY else _YEAR
    days = [each.days or 0 for each in by_month(PumpedPeriod(0, 0, 0, month) for month in months)]
    return [
        PumpedPeriod(metered.lift_m, volume * own / sum(days), 0, month, days=own)
        for month, own in zip(months, days, strict=True)
    ]


def _period(period: PumpedPeriod) -> dict[str, Any]:
    from babel.dates import get_month_names

    name = get_month_names(context="stand-alone", locale=current_language())[period.month or 1].capitalize()
    return {
        "name": name,
        "days": period.days,
        "flow_m3s": significant(_flow(period), 6),
        "geometric_head_m": round(period.lift_m, 3),
        "month": period.month,
        "year": period.year,
    }


def _counted(ranked: RankedStation, peak: float) -> list[PumpGroup]:
    """Units that are not counted are as many as the water needs."""
    factor = math.ceil(peak / _capacity(ranked))
    return [replace(group, count=group.count or min(factor, MAX_UNITS)) for group in ranked.metered.pumps]


def _stand_in(ranked: RankedStation, peak: float) -> PumpGroup:
    metered = ranked.metered
    count = min(sum(group.count or 0 for group in metered.pumps), MAX_UNITS) or _USUAL_UNITS
    head = max(period.lift_m for period in metered.periods) + ranked.losses_m
    return PumpGroup("", count, significant(_SPARE_FLOW * peak / count, 3), significant(head, 3))


def _pump(group: PumpGroup, losses: float, efficiency: float) -> dict[str, Any]:
    flow = group.flow_m3s or 1
    return {
        "name": group.name or _("Pump"),
        "count": group.count,
        "rated": {"flow_m3s": flow, "head_m": group.head_m, "efficiency": efficiency, "kind": group.kind},
        "branch_k": significant(resistance_k(losses, flow), 4) if losses else 0,
    }


def _notes(
    ranked: RankedStation, terms: DistrictTerms, own: bool, months: int, efficiency: float
) -> Iterator[str]:
    metered = ranked.metered
    yield _(
        "From a district's table: {volume:,.0f} m³ and {energy:,.0f} kWh a year. The geometric head is {lift:.1f} m.",
        volume=metered.volume_m3 / metered.years,
        energy=metered.energy_kwh / metered.years,
        lift=metered.lift_m,
    )
    if metered.rows_apart:
        yield _("Its rows that were set apart are left out.")
    if not metered.is_dated:
        yield _("Assumed: an even flow over {months} months.", months=months)
    if not own:
        yield _("Assumed: pumps that suit this flow and lift, since the table names none that could be used.")
    elif not metered.is_counted:
        yield _("Assumed: as many units as the water needs.")
    yield _(
        "Assumed: all units work, and are sound, with a best efficiency of {percent:.0f} %. So the plan shows what "
        "they could do, and not what was metered.",
        percent=100 * efficiency,
    )
    yield _("Assumed: each unit's own pipes lose {losses:.1f} m at its rated flow.", losses=ranked.losses_m)
    if terms.price is None:
        yield _("Assumed: a price of 1 for a kWh, so that a cost is only the number of kWh.")

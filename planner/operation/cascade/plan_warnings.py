"""What the reader of a cascade's plan must be told: shortages, reaches that are too small, and what was assumed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.rounding import significant
from planner.hydraulics.explain import assumptions, places
from planner.operation.cascade.matching import Matching
from planner.operation.cascade.rationing import Rationing
from planner.operation.motors import started_often
from planner.operation.season.dispatch import operate
from planner.operation.season.order_warnings import rule_warnings
from planner.operation.season.plan_warnings import in_periods, plan_warnings
from planner.operation.season.planning import Planning
from planner.operation.season.suction_warnings import suction_warnings
from planner.station.cascade import Cascade
from planner.station.station import Station
from planner.text.messages import Message, assumed, label, msg, urgent

if TYPE_CHECKING:
    from planner.operation.cascade.plan import CascadePlan

_LEVELS_APART_M = 0.5
_BORROWED = 0.01
"""Of the season's water."""
_FORGOTTEN = 0.1
"""Of a station's own season: more than this is unlikely to be the canals' losses."""


def lift_warnings(given: Station, planning: Planning) -> Iterator[Message]:
    """Those of a station's plan that hold inside a cascade too."""
    station, order = planning.station, planning.order
    yield from plan_warnings(station, order.operation)
    yield from suction_warnings(station, order.operation)
    yield from rule_warnings(station, planning)
    often = order.large & started_often(station, order.starts, order.operation.conditions.days[:, None])
    for index in np.flatnonzero(often.any(axis=0)).tolist():
        yield msg(
            "cascade.starts",
            "A motor of pump {pump}, of over 1 MW, is started daily or every other day. Check how many starts its "
            "maker allows.",
            pump=station.pumps[index].name,
        )
    if given.plan.accept_shortfall:
        yield assumed(
            "cascade.accept",
            "In a cascade no water is given up to spare a unit, though the station allows it.",
        )
    yield from given.remarks
    yield from assumptions(station)


def cascade_warnings(
    cascade: Cascade, plan: "CascadePlan", rationing: Rationing, matching: Matching
) -> Iterator[Message]:
    yield from _shortages(cascade, plan, rationing)
    for lift, own in enumerate(cascade.lifts):
        yield from (each.at(own.name) for each in _reach(cascade, plan, rationing, matching, lift))
        yield from (each.at(own.name) for each in _levels(cascade, lift))
        yield from (each.at(own.name) for each in _forgotten_offtake(cascade, plan, lift))
    if cascade.max_power_kw and plan.total.peak_kw > cascade.max_power_kw * (1 + 1e-6):
        yield urgent(
            "cascade.power",
            "Together the lifts draw up to {peak:,.0f} kW, above the cap of {cap:,.0f} kW. Their least runs leave no "
            "other order that was found.",
            peak=plan.total.peak_kw,
            cap=cascade.max_power_kw,
        )
    if len(firsts := [lift.name for lift in cascade.lifts if not lift.draws_from]) > 1:
        yield msg(
            "cascade.sources",
            "{lifts} each draw from the source. If one draws from another's reach, say so, or its water is not "
            "counted there.",
            lifts=tuple(firsts),
        )
    if len(plan.total.costs) > 1:
        yield msg(
            "cascade.currencies",
            "The lifts pay in different currencies ({currencies}), so their costs are not added up.",
            currencies=tuple(name or "—" for name in plan.total.costs),
        )
    alike = defaultdict[Message, list[str]](list)
    for each in plan.lifts:
        for warning in each.plan.warnings:
            alike[warning].append(each.name)
    yield from (warning.at(places(names)) for warning, names in alike.items())
    for own in cascade.lifts:
        tables = (own.offtake, own.reach.levels)
        yield from (remark for table in tables if table for remark in table.remarks.messages)


def _shortages(cascade: Cascade, plan: "CascadePlan", rationing: Rationing) -> Iterator[Message]:
    causes = dict[int, list[Message]]()
    for period, found in enumerate(plan.bottlenecks):
        if not found.shortfall_m3:
            continue
        if found.lift is None:
            cause = label(
                "All the lifts together may draw no more than {cap:,.0f} kW.", cap=cascade.max_power_kw
            )
        elif found.cause == "limit":
            cause = label("{lift} is held to its limit of water or energy.", lift=found.lift)
        else:
            capacity = rationing.capacities[lift := cascade.names.index(found.lift)]
            station, shown = capacity.station, capacity.station.display.of_station
            if lift not in causes:
                causes[lift] = list(plan_warnings(station, operate(station, capacity.conditions)))
            own = (
                each for each in causes[lift] if each.code == "plan.shortfall" and each.place == found.period
            )
            cause = label(
                "{lift} can pump {most} of the {need} that it should. {cause}",
                lift=found.lift,
                most=shown.words(plan.lifts[lift].periods["capacity_m3s"].iloc[period]),
                need=shown.words(capacity.conditions.demand[period]),
                cause=next(
                    (dict(each.values)["cause"] for each in own),
                    label("That leaves no room to round the running times up."),
                ),
            )
        wanted = sum(each.periods["offtake_demand_m3"].iloc[period] for each in plan.lifts)
        yield urgent(
            "cascade.shortfall",
            "The offtakes lack {volume:,.0f} m³ ({share:.3g} %). {cause}",
            volume=found.shortfall_m3,
            share=100 * found.shortfall_m3 / wanted,
            cause=cause,
        ).at(found.period)


def _reach(
    cascade: Cascade, plan: "CascadePlan", rationing: Rationing, matching: Matching, lift: int
) -> Iterator[Message]:
    given, found = cascade.lifts[lift], plan.lifts[lift]
    reach, storage, use = found.reach, given.storage, matching.reach(lift)
    pumped = matching.orders[lift].slot_flows
    start = significant(reach.needed_at_start_m3, 3, "up")
    needs = {
        "start": start,
        "volume": significant(
            start + significant(reach.needed_m3 - reach.needed_at_start_m3, 3, "up"), 3, "up"
        ),
    }

    def where(figures: ArrayLike) -> str:
        return in_periods(given.station, np.flatnonzero(figures))

    if storage is None and reach.needed_m3 > 1e-6 * found.plan.total.delivered_m3:
        yield msg(
            "cascade.reach_volume",
            "Its reach has no stated volume. For these orders it must hold {volume:,.0f} m³, with {start:,.0f} m³ in "
            "it at the start. Give its volume, and the orders are matched to it.",
            **needs,
        )
    if storage and not given.reach.storage:
        yield assumed("cascade.storage", "Its station's storage is taken as the volume of its reach.")
    if storage and (reach.overflow_m3 or reach.dry_m3):
        advice = label(
            "No matching of the steps was found that avoids it. These orders need {volume:,.0f} m³ of room, with "
            "{start:,.0f} m³ of it filled at the start, and the reach has {room:,.0f} m³.",
            room=storage.max_m3 - storage.min_m3,
            **needs,
        )
        if reach.overflow_m3:
            yield urgent(
                "cascade.overflow",
                "Its reach overflows, by up to {volume:,.0f} m³. {advice}",
                volume=reach.overflow_m3,
                advice=advice,
            ).at(where(found.periods["overflow_m3"]))
        if reach.dry_m3:
            yield urgent(
                "cascade.dry_shortfall",
                "Its reach runs dry, by up to {volume:,.0f} m³. {advice}",
                volume=reach.dry_m3,
                advice=advice,
            ).at(where(found.periods["dry_m3"]))
    elif storage and -reach.gain_m3 > _BORROWED * found.plan.total.delivered_m3:
        yield msg(
            "cascade.borrowed",
            "Its reach ends the season with {volume:,.0f} m³ less than it began with.",
            volume=-reach.gain_m3,
        )
    if storage is None and (lack := rationing.lack_m3(matching, lift)).any():
        yield urgent(
            "cascade.lack_shortfall",
            "It pumps {volume:,.0f} m³ less than is drawn from its reach, which must have that in store.",
            volume=lack.sum(),
        ).at(where(lack))
    if (fast := use.breaches(pumped)[2]).any():
        yield urgent(
            "cascade.fall",
            "The level of its reach falls by up to {fall:.3g} m in an hour, and may fall by {most:g} m. No matching "
            "of the steps was found that avoids it.",
            fall=use.fall_m_per_h(pumped).max(),
            most=given.reach.max_fall_m_per_h,
        ).at(where(fast))
    if (excess := rationing.excess(matching, lift)).any():
        yield urgent(
            "cascade.limit",
            "Its order passes its limit of water or energy, by up to {share:.2g} %.",
            share=100 * excess.max() / (1 - excess.max() or 1),
        ).at(where(excess))


def _forgotten_offtake(cascade: Cascade, plan: "CascadePlan", lift: int) -> Iterator[Message]:
    given, asked = cascade.lifts[lift], plan.lifts[lift].plan.total.demand_m3
    season = given.station.needs_season()
    own = float(season.column("flow_m3s") @ season.column("days")) * SECONDS_A_DAY
    if given.offtake is None and asked < (1 - _FORGOTTEN) * own:
        yield msg(
            "cascade.offtake",
            "It has no offtake, so it is planned only for the {asked:,.0f} m³ that the lifts above it need. Its "
            "station's own season has {own:,.0f} m³. If fields draw from its reach, give their offtake.",
            asked=significant(asked, 3),
            own=significant(own, 3),
        )


def _levels(cascade: Cascade, lift: int) -> Iterator[Message]:
    """Water cannot run uphill to the next lift; and a reach's own levels should be those of the season's table."""
    given, season = cascade.lifts[lift], cascade.lifts[lift].station.needs_season()
    upper = season.column("upper_level_m")
    for other in (cascade.lifts[each] for each in cascade.next_lifts(lift)):
        rise = other.station.needs_season().column("lower_level_m") - upper
        if (uphill := np.flatnonzero(rise > _LEVELS_APART_M)).size:
            yield msg(
                "cascade.uphill",
                "{lift} draws from a level up to {rise:.1f} m above the one that this lift delivers to. Check the "
                "levels, and which lift draws from which.",
                lift=other.name,
                rise=np.nanmax(rise),
            ).at(in_periods(given.station, uphill))
    if (storage := given.storage) and storage.sets_level:
        low, high = storage.level_at([storage.min_m3, storage.max_m3]).tolist()
        if (apart := np.flatnonzero(np.maximum(low - upper, upper - high) > _LEVELS_APART_M)).size:
            yield msg(
                "cascade.levels",
                "Its upper level lies outside the levels of its reach, {low:.2f} to {high:.2f} m. The season is "
                "planned at the station's levels, and the hourly schedule at the reach's.",
                low=low,
                high=high,
            ).at(in_periods(given.station, apart))

"""What the reader of a season plan must be told."""

from collections.abc import Iterator

import numpy as np

from planner.hydraulics.duty import solve_duty
from planner.hydraulics.explain import duty_warnings, places, why_unusable
from planner.operation.mixes import full_setting, power_by_type
from planner.operation.outages import OutageCalendar
from planner.operation.season.dispatch import Operation
from planner.operation.shortfall import out_of_service, power_capped
from planner.station.station import Station
from planner.supply.costing import GRID
from planner.supply.prices import season_supply_notes
from planner.text.messages import Message, msg, urgent


def plan_warnings(station: Station, operation: Operation) -> Iterator[Message]:
    season = station.needs_season()
    names = [season.periods[period].name for period in operation.period.tolist()]
    yield from _shortfalls(station, operation)
    if len(rows := np.flatnonzero(operation.standby)):
        warning = msg("plan.standby", "A standby unit must run, because the working units fall short.")
        yield warning.at(places([names[row] for row in rows.tolist()]))
    yield from duty_warnings(station, operation.duty, names)
    yield from season_supply_notes(station)
    yield from _dated_outages(station)


def _dated_outages(station: Station) -> Iterator[Message]:
    if not (dated := [outage for outage in station.outages if outage.start or outage.end]):
        return
    calendar, names = OutageCalendar.by_period(station), station.needs_season().names
    for outage in dated:
        touched = [names[period] for period in calendar.spans_of(outage)]
        whole = msg(
            "plan.outage", "The outage of pump {pump} is taken to last the whole period.", pump=outage.pump
        )
        missed = msg(
            "plan.outage",
            "An outage of pump {pump} lies outside the season. Check its year.",
            pump=outage.pump,
        )
        yield whole.at(places(touched)) if touched else missed


def _shortfalls(station: Station, operation: Operation) -> Iterator[Message]:
    conditions, accounts, names = operation.conditions, operation.accounts, station.needs_season().names
    if not len(short := np.flatnonzero(accounts.shortfall_m3)):
        return
    everything = full_setting(station, conditions.available[short])
    duty = solve_duty(station, everything, conditions.lift[short], conditions.lower_level[short])
    power = conditions.supply.metered(power_by_type(station, everything, duty))
    installed = sum(pump.installed for pump in station.pumps)
    for row, period in enumerate(short.tolist()):
        lift, units = float(conditions.lift[period]), int(everything.units[row].sum())
        if not duty.usable[row]:
            cause = why_unusable(station, everything, duty, row, lift)
        elif power[GRID, row] > (cap := station.plan.max_power_kw or np.inf):
            cause = power_capped(cap)
        elif units < installed:
            cause = out_of_service(installed - units, installed)
        else:
            cause = msg("short.capacity", "All the units are running, at a lift of {lift:.2f} m.", lift=lift)
        share = accounts.shortfall_m3[period] / accounts.demand_m3[period]
        yield urgent(
            "plan.shortfall",
            "A shortfall of {volume:,.0f} m³ ({share:.3g} %): the station gives {flow:.4g} of {demand:.4g} m³/s. "
            "{cause}",
            volume=accounts.shortfall_m3[period],
            share=100 * share,
            flow=(1 - share) * conditions.demand[period],
            demand=conditions.demand[period],
            cause=cause,
        ).at(names[period])

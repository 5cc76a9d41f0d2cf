"""What the reader of a season's dispatch must be told: shortfalls, standby units, valves, and their true causes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from planner.formulas.arrays import Flags, Ints
from planner.formulas.rounding import significant
from planner.hydraulics.duty import Duty, Outcome
from planner.hydraulics.explain import duty_warnings, places, why_unusable
from planner.operation.mixes import full_setting, power_by_type
from planner.operation.outages import OutageCalendar
from planner.operation.season.candidates import SAME
from planner.operation.season.conditions import PeriodPart
from planner.operation.season.cures import Cures
from planner.operation.season.dates import PeriodDates
from planner.operation.season.dispatch import Operation
from planner.operation.season.run_outs import choked_modes
from planner.operation.shortfall import out_of_service, power_capped
from planner.station.station import Station
from planner.supply.costing import GRID
from planner.supply.prices import season_supply_notes
from planner.text.messages import Message, label, msg, sentences, urgent

_RUN_OUTS = (
    label("run off the end of its curve"),
    label("overload its motor"),
    label("risk cavitation (too little NPSH)"),
)


def in_periods(station: Station, periods: Ints) -> str:
    """Their names, as a warning's place."""
    names = station.needs_season().names
    return places([names[period] for period in periods.tolist()])


def plan_warnings(station: Station, operation: Operation) -> Iterator[Message]:
    season = station.needs_season()
    names = [season.periods[period].name for period in operation.period.tolist()]
    cures = Cures(station, operation)
    yield from _shortfalls(station, operation, cures)
    yield from _valved(station, operation, cures)
    choked, warnings = _choked(station, operation, cures)
    yield from warnings
    yield from _standby(station, operation, choked)
    yield from duty_warnings(station, operation.duty, names)
    yield from season_supply_notes(station)
    yield from _missed_outages(station)


def _run_outs(duty: Duty, index: int) -> Flags:
    """For each row, which of `_RUN_OUTS` the pump type would do."""
    past_end = duty.outcome[:, index] == Outcome.PAST_END
    return np.column_stack([past_end, duty.overloaded[:, index], duty.cavitates[:, index]])


def _by_cause(run_outs: Flags) -> Iterator[tuple[Message, Ints]]:
    """Each set of causes, with its rows."""
    for causes in np.unique(run_outs[run_outs.any(axis=1)], axis=0):
        words = (word for word, holds in zip(_RUN_OUTS, causes, strict=True) if holds)
        yield (
            reduce(lambda one, other: label("{one} and {other}", one=one, other=other), words),
            np.flatnonzero((run_outs == causes).all(axis=1)),
        )


def _valved(station: Station, operation: Operation, cures: Cures) -> Iterator[Message]:
    for index, pump in enumerate(station.pumps):
        if not len(valved := np.flatnonzero(operation.modes.valve[:, index])):
            continue
        period, modes, duty = operation.period[valved], operation.modes[valved], operation.duty[valved]
        own = np.arange(len(station.pumps)) == index
        opened = operation.conditions.duty(
            station, period, replace(modes, valve=np.where(own, 0, modes.valve))
        )
        # Past the curve's end nothing else is known, so the limit at which the valve stops is named too.
        spare = duty.npsh_available - duty.npsh_required - station.site.npsh_margin_m
        at_limit = [
            0 * period,
            duty.shaft_kw[:, index] > 0.999 * (pump.motor_kw or np.inf),
            spare[:, index] < 0.01,
        ]
        for causes, rows in _by_cause(_run_outs(opened, index) | np.column_stack(at_limit).astype(bool)):
            flow = duty.unit_flow[rows, index]
            yield urgent(
                "plan.valved",
                "Pump {pump} has too much head. With its valve open, a unit would {causes}. So it is valved down, "
                "to as little as {flow}, and the valve wastes up to {head:.1f} m. {cure}",
                pump=pump.name,
                causes=causes,
                flow=station.display.of_pump.words(flow.min(), 3),
                head=(modes.valve[rows, index] * flow**2).max(),
                cure=cures.advice(index, period[rows], modes[rows]),
            ).at(in_periods(station, period[rows]))


def _choked(station: Station, operation: Operation, cures: Cures) -> tuple[Ints, list[Message]]:
    """The periods in which one unit fewer would be nearer the demand, but cannot run; and why."""
    conditions, found, warnings = operation.conditions, [np.arange(0)], []
    for index, pump in enumerate(station.pumps):
        period, fewer = choked_modes(station, operation, index)
        if not len(period):
            continue
        for causes, rows in _by_cause(_run_outs(conditions.duty(station, period, fewer), index)):
            found.append(period[rows])
            warning = msg(
                "plan.choked",
                "More units of pump {pump} run at a time than the demand needs. With one fewer, a unit would "
                "{causes}. {cure}",
                pump=pump.name,
                causes=causes,
                cure=cures.advice(index, period[rows], fewer[rows]),
            )
            warnings.append(warning.at(in_periods(station, period[rows])))
    return np.concatenate(found), warnings


def _standby(station: Station, operation: Operation, choked: Ints) -> Iterator[Message]:
    period = operation.period[rows := np.flatnonzero(operation.standby)]
    covering = (operation.modes.units[rows] <= [pump.count for pump in station.pumps]).all(axis=1)
    choking = np.isin(period, choked) & ~covering
    for own, warning in (
        (covering, msg("plan.standby", "A standby unit runs in place of one that is out of service.")),
        (choking, msg("plan.standby", "A standby unit must run, because fewer units cannot.")),
        (
            ~covering & ~choking,
            msg("plan.standby", "A standby unit must run, because the working units fall short."),
        ),
    ):
        if own.any():
            yield warning.at(in_periods(station, period[own]))


def _missed_outages(station: Station) -> Iterator[Message]:
    for outage in station.outages:
        if (outage.start or outage.end) and not len(OutageCalendar.by_period(station).spans_of(outage)):
            yield msg(
                "plan.outage",
                "An outage of pump {pump} lies outside the season. Check its year.",
                pump=outage.pump,
            )


def _worst_days(operation: Operation) -> dict[int, tuple[PeriodPart, float]]:
    """For each period that an outage parts: the days on which the station gives least, and that share of the demand."""
    conditions, worst = operation.conditions, dict[int, tuple[PeriodPart, float]]()
    split = (np.bincount(conditions.period_of_part) > 1) & (conditions.demand > 0)
    for part, flow in zip(conditions.parts, operation.part_flow.tolist(), strict=True):
        share = flow / conditions.demand[part.period] if split[part.period] else 1
        if share < worst.get(part.period, (part, 1 - SAME))[1]:
            worst[part.period] = part, float(share)
    return worst


def _shortfalls(station: Station, operation: Operation, cures: Cures) -> Iterator[Message]:
    conditions, accounts, names = operation.conditions, operation.accounts, station.needs_season().names
    if not len(short := np.flatnonzero(accounts.shortfall_m3)):
        return
    everything = full_setting(station, conditions.available[short])
    duty = conditions.duty(station, short, everything)
    power = conditions.supply.metered(power_by_type(station, everything, duty))
    installed, worst = sum(pump.installed for pump in station.pumps), _worst_days(operation)
    shown = station.display.of_station
    for row, period in enumerate(short.tolist()):
        share = accounts.shortfall_m3[period] / accounts.demand_m3[period]
        values = {"volume": accounts.shortfall_m3[period], "share": 100 * share}
        # What an outage's days lack is not given up to spare a unit, however small a part of the period it is.
        part, given = worst.get(period, (None, 1 - share))
        if max(share, 1 - given) <= station.plan.accept_shortfall:
            accepted = msg(
                "plan.accepted", "A shortfall of {volume:,.0f} m³ ({share:.3g} %) is accepted.", **values
            )
            yield accepted.at(names[period])
            continue
        lift, units = float(conditions.lift[period]), int(everything.units[row].sum())
        causes = [out_of_service(installed - units, installed)] if units < installed else []
        if not duty.usable[row]:
            causes.append(why_unusable(station, everything, duty, row, lift))
            if duty.runs_out[row].any() and not operation.modes.valve[operation.period == period].any():
                index = int(duty.runs_out[row].argmax())
                causes.append(cures.advice(index, short[[row]], everything[[row]], of_shortfall=True))
        elif power[GRID, row] > (cap := station.plan.max_power_kw or np.inf):
            causes = [power_capped(cap)]
        elif not causes:
            causes = [
                msg("short.capacity", "All the units are running, at a lift of {lift:.2f} m.", lift=lift)
            ]
        values |= {
            "flow": significant(given * conditions.demand[period] * shown.factor, 4),
            "demand": shown.words(conditions.demand[period]),
            "cause": sentences(causes),
        }
        if part is None:
            warning = urgent(
                "plan.shortfall",
                "A shortfall of {volume:,.0f} m³ ({share:.3g} %): the station gives {flow:,.9g} of {demand}. "
                "{cause}",
                **values,
            )
        else:
            warning = urgent(
                "plan.shortfall",
                "A shortfall of {volume:,.0f} m³ ({share:.3g} %). On {dates} the station gives only {flow:,.9g} of "
                "{demand}. {cause}",
                dates=PeriodDates(station).with_months(period, (part.numbers + 1).tolist()),
                **values,
            )
        yield warning.at(names[period])

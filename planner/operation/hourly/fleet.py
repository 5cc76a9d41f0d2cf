"""The physical units, and when each is in service."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.horizon import Horizon, epoch_seconds
from planner.station.outages import Outage
from planner.station.station import Station
from planner.text.messages import Message, msg, refuse, unknown_name


@dataclass(frozen=True)
class Fleet:
    """An entry for each unit. A type's standby units follow its working ones."""

    names: list[str]
    pump: Ints
    number: Ints
    standby: Flags
    hours: Array
    running: Flags | None
    """Before the first step. None: whichever units the first step wants."""
    in_service: Flags
    """A row for each step."""
    notes: tuple[Message, ...]

    def pools(self, with_standby: bool) -> list[Ints]:
        """Units that can stand in for each other at every step."""
        alike: dict[tuple[int, bool, bytes], list[int]] = {}
        for unit in np.flatnonzero(self.in_service.any(axis=0) & (with_standby | ~self.standby)).tolist():
            kind = (int(self.pump[unit]), bool(self.standby[unit]), self.in_service[:, unit].tobytes())
            alike.setdefault(kind, []).append(unit)
        return [np.array(units) for units in alike.values()]


def build_fleet(station: Station, horizon: Horizon) -> Fleet:
    pumps = station.needs_pumps()
    refuse(_record_faults(station))
    units = [(index, number) for index, pump in enumerate(pumps) for number in range(1, pump.installed + 1)]
    pump, number = np.array(units).T
    names = [f"{pumps[index].name}-{count}" for index, count in units]
    standby = number > np.array([each.count for each in pumps])[pump]
    hours, running = np.zeros(len(units)), np.zeros(len(units), dtype=bool)
    for record in station.schedule.units:
        unit = units.index((station.pump_index(record.pump), record.unit))
        hours[unit], running[unit] = record.hours, bool(record.running)
    told = any(record.running is not None for record in station.schedule.units)

    in_service, notes = np.ones((len(horizon), len(units)), dtype=bool), []
    for outage in sorted(station.outages, key=lambda outage: outage.unit is None):
        steps, own = (
            _steps_out(station, outage, horizon),
            np.flatnonzero(pump == station.pump_index(outage.pump)),
        )
        if not len(steps):
            notes.append(
                msg(
                    "schedule.outage", "An outage of pump {pump} lies outside the schedule.", pump=outage.pump
                )
            )
        elif outage.unit is not None:
            in_service[steps, own[outage.unit - 1]] = False
        elif len(taken := _take_out(in_service, steps, own[np.lexsort((-own, standby[own]))], outage.units)):
            notes.append(
                msg(
                    "schedule.outage",
                    "An outage of pump {pump} names no unit, so it is taken to be {units}.",
                    pump=outage.pump,
                    units=tuple(names[unit] for unit in sorted(taken)),
                )
            )
    return Fleet(names, pump, number, standby, hours, running if told else None, in_service, tuple(notes))


def _record_faults(station: Station) -> Iterator[Message]:
    seen = set()
    for index, record in enumerate(station.schedule.units):
        key = ("schedule", "units", index)
        if record.pump not in station.pump_names:
            yield unknown_name(record.pump, station.pump_names).under(*key, "pump")
        elif record.unit > (units := station.pumps[station.pump_index(record.pump)].installed):
            fault = msg(
                "outage.units", "pump {pump} has only {units} unit(s).", pump=record.pump, units=units
            )
            yield fault.under(*key, "unit")
        elif (record.pump, record.unit) in seen:
            yield msg("schedule.twice", "this unit is listed twice.").under(*key, "unit")
        seen.add((record.pump, record.unit))


def _steps_out(station: Station, outage: Outage, horizon: Horizon) -> Ints:
    """Each step that the outage takes any part of."""
    if outage.periods:
        touched = [*outage.touches(station.needs_season(), station.year), False]
        return np.flatnonzero(np.array(touched)[horizon.period])
    first = epoch_seconds(outage.start) if outage.start else -np.inf
    last = epoch_seconds(outage.end) if outage.end else np.inf
    return np.flatnonzero((horizon.start + horizon.seconds > first) & (horizon.start < last))


def _take_out(in_service: Flags, steps: Ints, candidates: Ints, count: int) -> Ints:
    """At each of the steps, take out the first `count` candidates that are still in service."""
    serving = in_service[np.ix_(steps, candidates)]
    taken = serving & (serving.cumsum(axis=1) <= count)
    in_service[np.ix_(steps, candidates)] = serving & ~taken
    return candidates[taken.any(axis=0)]

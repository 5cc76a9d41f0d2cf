"""The physical units, and when each is in service."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.horizon import Horizon
from planner.operation.outages import OutageCalendar, installed_units, unit_names, unit_records
from planner.station.station import Station
from planner.text.messages import Message, msg, refuse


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

    def groups(self, with_standby: bool) -> list[Ints]:
        """Units that can stand in for each other at every step."""
        alike: dict[tuple[int, bool, bytes], list[int]] = {}
        for unit in np.flatnonzero(self.in_service.any(axis=0) & (with_standby | ~self.standby)).tolist():
            kind = (int(self.pump[unit]), bool(self.standby[unit]), self.in_service[:, unit].tobytes())
            alike.setdefault(kind, []).append(unit)
        return [np.array(units) for units in alike.values()]


def build_fleet(station: Station, horizon: Horizon) -> Fleet:
    refuse(_record_faults(station))
    hours, running = unit_records(station)
    pump, number, standby = installed_units(station)
    names = unit_names(station)
    told = any(record.running is not None for record in station.schedule.units)

    spans = horizon.intervals
    local = horizon.clock.local(spans.start)
    calendar = OutageCalendar(station, local, local + spans.seconds, spans.period)
    (serving, outages), notes = calendar.in_service(), []
    in_service = np.logical_and.reduceat(serving, spans.first[:-1], axis=0)
    for outage, taken in outages:
        if not len(calendar.spans_of(outage)):
            notes.append(
                msg(
                    "schedule.outage", "An outage of pump {pump} lies outside the schedule.", pump=outage.pump
                )
            )
        elif outage.unit is None and len(taken):
            notes.append(
                msg(
                    "schedule.outage",
                    "An outage of pump {pump} names no unit, so it is taken to be {units}.",
                    pump=outage.pump,
                    units=tuple(names[unit] for unit in taken),
                )
            )
    return Fleet(names, pump, number, standby, hours, running if told else None, in_service, tuple(notes))


def _record_faults(station: Station) -> Iterator[Message]:
    seen = set()
    for index, record in enumerate(station.schedule.units):
        key = ("schedule", "units", index)
        if fault := station.no_such_unit(record.pump, record.unit):
            yield fault.under(*key)
        elif (record.pump, record.unit) in seen:
            yield msg("schedule.twice", "this unit is listed twice.").under(*key, "unit")
        seen.add((record.pump, record.unit))

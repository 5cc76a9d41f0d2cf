"""How many like units ran, where a log has only the station's own meter."""

from collections import deque
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.station.station import Station
from planner.studies.audit.intervals import DutyConditions, extended_duties, unit_by_unit
from planner.studies.audit.log import Log, LoggedQuantity

_MOST_UNITS = 8
"""Our own: with more, one unit's share of the reading is no greater than a curve's error."""
_LIFTS = 9


def can_be_counted(station: Station, log: Log) -> bool:
    pumps = station.pumps
    return (
        not (log.units or log.totals or np.isnan(log.lift).all())
        and not np.isnan([log.power.station, log.flow.station]).all()
        and sum(pump.installed for pump in pumps) <= _MOST_UNITS
        and len({(pump.make, pump.trim) for pump in pumps}) == 1
        and not any(pump.speed_range or len(pump.blade_angles) > 1 for pump in pumps)
    )


def with_counted_units(station: Station, log: Log) -> tuple[Log, dict[str, str]]:
    """The log with a speed of 1 or 0 for each unit, and each unit's pump block."""
    types = [index for index, pump in enumerate(station.pumps) for _unit in range(pump.installed)]
    count = _counts(unit_by_unit(station, types), log)
    speed = np.where(count[:, None] < 0, np.nan, _in_turn(count, len(types)))
    names, blank = tuple(str(each + 1) for each in range(len(types))), np.full(speed.shape, np.nan)
    flow, power = (
        LoggedQuantity(blank.copy(), each.station, each.unlogged) for each in (log.flow, log.power)
    )
    in_rpm = np.zeros(len(types), dtype=bool)
    counted = replace(log, units=names, flow=flow, power=power, speed=speed, in_rpm=in_rpm, run_hours=blank)
    return counted, {name: station.pump_names[index] for name, index in zip(names, types, strict=True)}


def _counts(units: Station, log: Log) -> Ints:
    """The number whose duty lies nearest the power, or else the flow. It is −1 in a row with neither."""
    most, lifts = len(units.pumps), np.linspace(np.nanmin(log.lift), np.nanmax(log.lift), _LIFTS).clip(0)
    running = np.repeat(np.tri(most, dtype=bool), _LIFTS, axis=0)
    conditions = DutyConditions(np.tile(lifts, most), running, np.ones(running.shape), np.zeros(len(running)))
    flow, power, _exists = extended_duties(units, conditions)

    def nearest(reading: Array, cells: Array) -> Ints:
        sums = (cells * running).sum(axis=1).reshape(most, _LIFTS)
        apart = np.abs(
            reading - np.array([0 * log.lift, *(np.interp(log.lift, lifts, each) for each in sums)])
        )
        return np.where(np.isnan(apart[0]), -1, np.nan_to_num(apart).argmin(axis=0))

    by_power = nearest(log.power.station, power)
    return np.where(by_power < 0, nearest(log.flow.station, flow), by_power)


def _in_turn(count: Ints, units: int) -> Flags:
    """The unit that has rested longest starts, and the one that has run longest stops."""
    running, resting = deque[int](), deque(range(units))
    on = np.zeros((len(count), units), dtype=bool)
    for row, wanted in enumerate(count.tolist()):
        while len(running) < wanted:
            running.append(resting.popleft())
        while len(running) > wanted >= 0:
            resting.append(running.popleft())
        on[row, list(running)] = True
    return on

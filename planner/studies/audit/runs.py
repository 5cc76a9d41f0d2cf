"""When each unit of a log ran, and how fast.

That is read from the speeds or the running hours. Of a unit that has neither, the meters tell only whether it ran: for
all of a row, for a part of it, or not at all.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Flags
from planner.hydraulics.curves import unit_curve
from planner.station.station import Station
from planner.studies.audit.log import Log, is_on
from planner.studies.audit.screening import Screening, turning

# These limits are our own.
_FULL_LOAD = 0.9
"""At the end of a run, a reading under this share of its neighbour's is a mean over a part of the row."""
_LIFTS = 0.95
"""Of the speed at which the curve's greatest head just meets the lift. A curve may begin well short of shut-off."""
_AVERAGED = 0.2
"""A log holds means, and not spot readings, if this share of the runs' ends show a speed that no unit runs at."""
_FASTEST = 2


@dataclass(frozen=True)
class Runs:
    """Each array has a row for each row of the log, and a column for each unit."""

    share: Array
    """Of the row's time, in which the unit ran. NaN where the log does not say."""
    begins: Array
    """As a share of the row. What passes the row's end lies at its beginning."""
    speed: Array
    """While it ran. NaN where that, or its blade angle, is not known."""
    hours: Array
    """Since its last stop, however brief."""
    seen_to_start: Flags
    """False where the run began before the log, or in a gap. Its hours then count from there."""
    by_meters: Flags
    """The units that have neither speeds nor hours."""
    lower_level: Array
    """From which they drew, for each row. NaN where it is not logged."""

    @property
    def on(self) -> Flags:
        return np.asarray(self.share > 0)

    @property
    def known(self) -> Flags:
        """The rows that say all this of every unit."""
        return np.asarray(~(np.isnan(self.share) | (self.on & np.isnan(self.speed))).any(axis=1))


def logged_runs(station: Station, screening: Screening, speed: Array) -> Runs:
    """`station` has a pump block for each unit, and `speed` is relative, as logged."""
    log = screening.log
    with np.errstate(invalid="ignore", divide="ignore"):
        timed = log.run_hours / log.hours[:, None]
    timed[(timed < 0) | (timed > 1.01)] = np.nan
    driven = np.array([pump.speed_range is not None for pump in station.pumps], dtype=bool)
    tells = ~np.isnan(log.speed) & ~_shows_set_speed(screening)
    on = np.where(np.isnan(timed), np.where(tells, turning(log), screening.running), timed > 0)
    speed = np.where(np.isnan(speed) & ~driven, 1, np.where(speed > _FASTEST, np.nan, speed))
    before, after = _neighbours(log, on)
    if log.totals:
        share = np.where(on | screening.running, np.where(timed > 0, timed, np.nan), 0).clip(0, 1)
        begins = np.nan_to_num(share).cumsum(axis=1) - np.nan_to_num(share)
    else:
        ends = on & ~(before & after)
        meanwhile = _speed_meanwhile(station, log, np.where(on & tells, speed, np.nan), ends)
        by_speed = np.nan_to_num(speed / meanwhile, nan=1)
        by_load = np.where(ends & _at_part_load(log, ends), _FULL_LOAD / 2, 1)
        share = on * np.where(np.isnan(timed), np.where(tells, by_speed, by_load), timed.clip(0, 1))
        speed = np.fmax(speed, meanwhile)
        rest = 1 - share
        begins = np.select([before & after, before, after], [0.5 + rest / 2, 0, rest], rest / 2)
    share[screening.unknown] = np.nan
    speed[:, [len(pump.blade_angles) > 1 for pump in station.pumps]] = np.nan
    hours, seen = _hours_since_a_stop(log, share, stopped=~on | (before & after & (share < 1)))
    by_meters = on.any(axis=0) & ~tells.any(axis=0) & np.isnan(timed).all(axis=0)
    return Runs(share, begins % 1, speed, hours, seen, np.asarray(by_meters), log.levels[0])


def _shows_set_speed(screening: Screening) -> Flags:
    """The units whose drive goes on showing a speed while they stand."""
    log = screening.log
    stands = ~screening.running & ~(np.isnan(log.flow.units) & np.isnan(log.power.units))
    any_meter_works = screening.running.any()
    return np.asarray(any_meter_works & ((stands & turning(log)).sum(axis=0) > stands.sum(axis=0) / 2))


def _neighbours(log: Log, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows before and after. At a gap, a row is its own neighbour."""
    follows = log.follows[:, None]
    before = np.where(follows, np.roll(values, 1, axis=0), values)
    return before, np.where(np.roll(follows, -1, axis=0), np.roll(values, -1, axis=0), values)


def _of_whole_rows(log: Log, values: Array, whole: Flags) -> Array:
    """The greater of the neighbours that are whole rows, or else the unit's usual value in those."""
    values = np.where(whole, values, np.nan)
    usual = [np.median(known) if len(known := each[~np.isnan(each)]) else np.nan for each in values.T]
    beside = np.fmax(*_neighbours(log, values))
    return np.where(np.isnan(beside), usual, beside)


def _speed_meanwhile(station: Station, log: Log, speed: Array, ends: Flags) -> Array:
    """A row in which a unit starts or stops may log its speed times the share of the row in which it ran.

    `speed` is NaN where the unit stands or has none.
    """
    heads = np.array([unit_curve(pump).greatest(1)[1] for pump in station.pumps])
    lifts_nothing = speed < _LIFTS * np.sqrt(log.lift.clip(0)[:, None] / heads)
    slow = lifts_nothing | (speed < [0.9 * (pump.speed_range or (1, 1))[0] for pump in station.pumps])
    ends = ends & ~np.isnan(speed)
    beside = _of_whole_rows(log, speed, ~ends & ~lifts_nothing)
    beside = np.where(np.isnan(beside), [pump.top_speed for pump in station.pumps], beside)
    if (ends & slow & (speed < 0.9 * beside)).sum() > _AVERAGED * ends.sum():
        partly = ends | lifts_nothing
    else:
        partly = lifts_nothing & ~np.logical_or(*_neighbours(log, lifts_nothing))
    return np.where(partly, np.maximum(speed, beside), speed)


def _at_part_load(log: Log, ends: Flags) -> Flags:
    load = np.where(log.power.own, log.power.units, log.flow.units)
    return np.asarray(load < _FULL_LOAD * _of_whole_rows(log, load, ~ends & is_on(load)))


def _hours_since_a_stop(log: Log, share: Array, stopped: Flags) -> tuple[Array, Flags]:
    """At the middle of each row, and whether the log shows that stop."""
    ran = np.nan_to_num(share * log.hours[:, None])
    total, rows = ran.cumsum(axis=0), np.arange(len(ran))[:, None]
    stopped = (stopped & ~np.isnan(share)) | np.append(False, log.idle_after[:-1] > 0)[:, None]
    last = np.maximum.accumulate(np.where(stopped | ~log.follows[:, None], rows, 0), axis=0)
    hours = total - ran / 2 - np.take_along_axis(total - ran, last, axis=0)
    return hours, np.take_along_axis(stopped, last, axis=0)

"""Which rows of a log hold a steady, believable duty, and why the others do not."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.pump_laws import water_power
from planner.studies.audit.log import Log, LoggedQuantity, high_readings, is_on
from planner.text.messages import Message, msg

_LEAST_STUCK_ROWS = 6
_ENOUGH_STEADY_ROWS = 24
_MOST_SWITCHING = 0.6
"""Where more of the rows lie at the ends of runs, the log may be of spot readings, all of them steady."""


class Verdict(IntEnum):
    USED = 0
    STOPPED = 1
    GAP = 2
    STUCK = 3
    START_STOP = 4
    IMPLAUSIBLE = 5


@dataclass(frozen=True)
class Screening:
    log: Log
    """Without its dead sensors."""
    verdict: Ints
    running: Flags
    """For each row and unit."""
    switching: Flags
    brief: Flags
    """The units that run in short stints, and are judged on the first and last rows of those too."""
    warnings: tuple[Message, ...]

    @property
    def shown(self) -> Flags:
        """The units of which the log says whether they ran."""
        blank = _blank(self.log)
        read = ~blank.all(axis=0)
        return np.asarray(read | (_blank_means_stopped(self.log) & blank[:, read].any()))

    @property
    def informative(self) -> Flags:
        """The rows that tell who ran, which one working sensor of a unit does. Totals that are set aside do not."""
        log = self.log
        if log.totals:
            alone = ~self.running.any(axis=1) & (log.flow.unlogged > 0) & ~np.isnan(log.hours)
            return np.asarray(np.isin(self.verdict, (Verdict.USED, Verdict.STOPPED)) | alone)
        if not log.units:
            return ~np.isin(self.verdict, (Verdict.GAP, Verdict.STUCK))
        frozen = np.logical_and.reduce(
            [np.isnan(each.units) | _frozen_readings(each.units) for each in (log.flow, log.power)]
        )
        frozen &= ~(np.isnan(log.flow.units) & np.isnan(log.power.units))
        return np.asarray(~(_unknown_states(log) | frozen.any(axis=1) | np.isnan(log.flow.unlogged)))

    @property
    def unknown(self) -> Flags:
        """The rows that do not say of every unit whether it ran."""
        return _unknown_states(self.log)

    @property
    def used(self) -> Ints:
        return np.flatnonzero(self.verdict == Verdict.USED)

    def without(self, rows: Ints, reason: Verdict = Verdict.IMPLAUSIBLE) -> "Screening":
        verdict = self.verdict.copy()
        verdict[rows] = reason
        return replace(self, verdict=verdict)


def screen(log: Log) -> Screening:
    running = _running(log)
    log, warnings = _without_dead_sensors(log, running)
    # To these tests, a log of the whole station is one unit that starts and stops.
    state = running if log.units else (is_on(log.flow.station) | is_on(log.power.station))[:, None]
    switching, brief = _switching(log, state), np.zeros(state.shape[1], dtype=bool)
    if switching.any(axis=1).sum() > _MOST_SWITCHING * state.any(axis=1).sum():
        switching &= _load(log) < 0.85
        warnings += (
            msg(
                "audit.coarse",
                "A unit starts or stops next to most rows, so only those with a clearly low reading are set aside "
                "as starts and stops.",
            ),
        )
    elif (whole := _whole_rows_of_stints(log, state, switching)).any():
        switching, brief = switching & ~whole, np.asarray(whole.any(axis=0))
        warnings += (
            msg(
                "audit.stints",
                "Unit {units}: the runs are short, so their first and last rows are used too, if at full load.",
                units=tuple(np.array(log.units)[brief].tolist()),
            ),
        )
    pumping = np.asarray(state.any(axis=1))
    tests = {
        Verdict.GAP: _gaps(log, running, pumping),
        Verdict.STOPPED: ~pumping,
        Verdict.START_STOP: switching.any(axis=1),
        Verdict.STUCK: _stuck(log, running),
        Verdict.IMPLAUSIBLE: _impossible(log, running),
    }
    verdict = np.select(list(tests.values()), [int(reason) for reason in tests], int(Verdict.USED))
    warnings += _meters_disagree(log, verdict == Verdict.USED)
    return Screening(log, verdict, running, switching, brief, warnings)


def _whole_rows_of_stints(log: Log, running: Flags, switching: Flags) -> Flags:
    """Of a unit that has hardly any other rows, those at the ends of its runs that agree on a full load.

    Averages over a random part of a row seldom agree, so a third of them must.
    """
    brief = switching.sum(axis=0) > _MOST_SWITCHING * running.sum(axis=0)
    brief &= (running & ~switching).sum(axis=0) < _ENOUGH_STEADY_ROWS
    whole = switching & (_load(log) >= 0.93)
    return np.asarray(whole & brief & (whole.sum(axis=0) >= np.maximum(switching.sum(axis=0) / 3, 3)))


def _load(log: Log) -> Array:
    """Each reading as a share of its unit's high ones."""
    signal = (
        np.where(log.power.own, log.power.units, log.flow.units) if log.units else log.power.station[:, None]
    )
    return np.asarray(signal / np.maximum(high_readings(signal), 1e-9))


def _running(log: Log) -> Flags:
    flow, power = log.flow.units, log.power.units
    if log.totals:
        return np.asarray((flow > 0) | (power > 0) | (log.run_hours > 0))
    # A drive may show its set speed while the unit stands, so the speed has the last word.
    return is_on(flow) | is_on(power) | (np.isnan(flow) & np.isnan(power) & turning(log))


def turning(log: Log) -> Flags:
    return np.asarray(log.speed > np.where(log.in_rpm, 20, 0.02))


def _without_dead_sensors(log: Log, running: Flags) -> tuple[Log, tuple[Message, ...]]:
    """A sensor that shows nothing for most of its unit's running time is treated as absent."""
    dead = np.zeros(len(log.units), dtype=bool)

    def alive(values: Array, shows: Flags) -> Array:
        silent = (running & shows).sum(axis=0) < 0.2 * running.sum(axis=0)
        dead[silent & ~np.isnan(values).all(axis=0)] = True
        return np.where(silent, np.nan, values)

    flow, power = (
        replace(each, units=alive(each.units, each.units > 0 if log.totals else is_on(each.units)))
        for each in (log.flow, log.power)
    )
    log = replace(log, flow=flow, power=power, speed=alive(log.speed, turning(log)))
    frozen = [
        unit
        for index, unit in enumerate(log.units)
        if (on := running[:, index]).sum() >= 4 * _LEAST_STUCK_ROWS
        and sum(np.ptp(each.units[on, index]) == 0 for each in (flow, power)) == 1
    ]
    names = tuple(np.array(log.units)[dead].tolist())
    found = {
        msg(
            "audit.dead",
            "A sensor of {units} shows nothing while the unit runs, and is left out.",
            units=names,
        ): names,
        msg(
            "audit.frozen",
            "The flow or the power of {units} never changes. If it is not measured, the wear found is not real.",
            units=tuple(frozen),
        ): frozen,
    }
    return log, tuple(warning for warning, units in found.items() if units)


def _switching(log: Log, running: Flags) -> Flags:
    """The first and the last row of each run, which may hold averages over a part of their time."""
    changed = (running[1:] != running[:-1]) & log.follows[1:, None] & (not log.totals)
    signals = (log.flow.units, log.power.units, log.speed) if log.units else (log.power.station[:, None],)
    blank = np.logical_and.reduce([np.isnan(each) for each in signals]) & ~_blank_means_stopped(log)
    changed &= ~(blank[1:] | blank[:-1])
    none = np.zeros((1, running.shape[1]), dtype=bool)
    return np.asarray(running & (np.vstack([none, changed]) | np.vstack([changed, none])))


def _blank_means_stopped(log: Log) -> Flags:
    """Some logs leave a standing unit's cells empty. Those never show it at rest."""
    if not log.units:
        return np.zeros(1, dtype=bool)
    return np.full(len(log.units), not (~_blank(log) & ~_running(log)).any())


def _signals(log: Log) -> tuple[Array, ...]:
    return log.flow.units, log.power.units, log.speed, log.run_hours


def _blank(log: Log) -> Flags:
    """For each row and unit: it has no reading at all."""
    return np.asarray(np.isnan(_signals(log)).all(axis=0))


def _unknown_states(log: Log) -> Flags:
    """The rows that do not say of every unit whether it ran, or for how long."""
    blank = _blank(log)
    unknown = blank & ~blank.all(axis=0) & ~_blank_means_stopped(log)
    empty = np.isnan(log.lift) & blank.all(axis=1) & bool(log.units)
    return np.asarray(np.isnan(log.hours) | unknown.any(axis=1) | empty)


def _gaps(log: Log, running: Flags, pumping: Flags) -> Flags:
    blanks = [np.isnan(each) for each in _signals(log)]
    lacking = np.logical_or.reduce([blank & ~blank.all(axis=0) for blank in blanks])
    gap = _unknown_states(log) | (np.isnan(log.lift) & pumping) | (lacking & running).any(axis=1)
    gap |= np.where(pumping, np.isnan(log.flow.unlogged), log.flow.unlogged > 0)
    for readings in (log.flow, log.power):
        if readings.shared:
            gap |= np.isnan(readings.station) & (pumping | (not log.units))
    return np.asarray(gap)


def _stuck(log: Log, running: Flags) -> Flags:
    """A reading that stands still, or one at zero while the unit's other sensors show it running."""
    stuck = np.zeros(len(running), dtype=bool)
    if log.totals:
        return stuck
    for readings in (log.flow, log.power):
        stuck |= (running & ~is_on(readings.units) & readings.own).any(axis=1)
        stuck |= _frozen_readings(readings.units).any(axis=1)
        if readings.shared:
            shows = is_on(readings.station)
            stuck |= ~shows | frozen_rows(np.where(shows, readings.station, np.nan))
    stuck |= (running & ~turning(log) & ~np.isnan(log.speed)).any(axis=1)
    return np.asarray(np.logical_or.reduce([stuck, *map(frozen_rows, log.levels)]))


def _frozen_readings(values: Array) -> Flags:
    """For each row and unit."""
    columns = [frozen_rows(each) for each in np.where(is_on(values), values, np.nan).T]
    return np.array(columns, dtype=bool).reshape(values.shape[::-1]).T


def frozen_rows(values: Array) -> Flags:
    """Rows that repeat one value for far longer than this sensor usually does. A coarse gauge repeats often.

    >>> frozen_rows(np.array([*range(20), 5, 5, 5, 5, 5, 5, 5, 7.0])).sum().item()
    6
    >>> frozen_rows(np.repeat([1.0, 2, 3, 2], [9, 7, 12, 8])).sum().item()
    0
    """
    fresh = np.append(True, values[1:] != values[:-1])
    run = np.cumsum(fresh) - 1
    lengths = np.bincount(run)
    read = lengths[~np.isnan(values[fresh])]
    if len(read) < 10:
        return np.zeros(len(values), dtype=bool)
    usual = np.quantile(read, 0.9, method="lower")
    return np.asarray((lengths[run] >= _LEAST_STUCK_ROWS * usual) & ~fresh)


def _impossible(log: Log, running: Flags) -> Flags:
    """Readings that no pump can give: more work than power, more hours than there are, or a spike."""
    flow, power, lift = log.flow, log.power, log.lift
    wrong = ~(lift > 0) & (np.nanmedian(np.append(lift, 0)) > 0) | (lift < 0)
    wrong |= (running & (water_power(flow.units, lift[:, None]) > power.units)).any(axis=1)
    if all(each.shared or each.own.all() for each in (flow, power)):
        wrong |= (water_power(flow.total, lift) > power.total) | ~(flow.total > 0)
    if log.totals:
        odd = (log.run_hours > 1.01 * log.hours[:, None]) | (log.run_hours <= 0)
        return np.asarray(wrong | (running & (odd | (flow.units <= 0) | (power.units <= 0))).any(axis=1))
    for values in (flow.units, power.units, log.speed):
        for readings, on in zip(values.T, running.T, strict=True):
            if (read := on & ~np.isnan(readings)).any():
                wrong |= on & (readings > 3 * np.quantile(readings[read], 0.9))
    return np.asarray(wrong | ((log.speed > 2) & ~log.in_rpm & running).any(axis=1))


def _meters_disagree(log: Log, used: Flags) -> tuple[Message, ...]:
    def apart(readings: LoggedQuantity) -> float:
        both = used & (readings.station > 0)
        if readings.shared or not both.any():
            return 0
        return float(readings.total[both].sum() / readings.station[both].sum() - 1)

    worst = max(apart(log.flow), apart(log.power), key=abs)
    warning = msg(
        "audit.meters",
        "The units' meters add up to {share:+.0%} beside the station's meter. The units' are used.",
        share=worst,
    )
    return (warning,) if abs(worst) > 0.05 else ()

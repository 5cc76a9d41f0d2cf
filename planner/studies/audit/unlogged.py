"""Units that have no readings of their own: whether one ran, and how much it lifted and drew."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.hydraulics.curves import unit_curve
from planner.station.station import Station
from planner.studies.audit.log import Log, LoggedQuantity
from planner.studies.audit.screening import Screening, frozen_rows, screen
from planner.text.messages import Message, msg

UNLOGGED = "?"
"""Stands for such a unit among the names of the unassessed."""
_METER_ERROR = 0.05
"""Our own: by this share the station's meter may differ from the sum of the units'."""
_LEAST_LOAD = 0.3
"""Our own: the least share of the smallest pump's best-efficiency flow or power that counts as a running unit."""


def with_unlogged(station: Station, log: Log) -> Log:
    """The log, with what the station's meters show beyond its units', or else with the working units that it lacks."""
    if not log.units:
        return log
    screening = screen(log)
    quantities = (screening.log.flow, screening.log.power)
    flow, power = (
        _excess(screening, readings, size)
        for readings, size in zip(quantities, _smallest_pump(station), strict=True)
    )
    compared = ~np.isnan([flow, power])
    # One meter alone is believed only where the station has a unit to spare.
    spare = sum(pump.installed for pump in station.pumps) > screening.running.any(axis=0).sum()
    ran = (np.fmin(flow, power) > 0) & (compared.all(axis=0) | spare)
    if not _lasts(screening, ran):
        watched = compared.any(axis=0).mean() > 0.5
        lacking = sum(pump.count for pump in station.pumps) - int(screening.shown.sum())
        return replace(log, absent=0 if watched else max(lacking, 0))
    # Where only one meter shows the unit, it is taken to need the others' energy for its water.
    ratio = _flow_per_kw(*quantities)
    flow, power = np.where(compared[0], flow, power * ratio), np.where(compared[1], power, flow / ratio)
    return replace(
        log,
        flow=replace(log.flow, unlogged=flow * ran),
        power=replace(log.power, unlogged=power * ran),
        unlogged_estimated=bool(compared[0][ran].mean() < 0.95),
    )


def _flow_per_kw(flow: LoggedQuantity, power: LoggedQuantity) -> float:
    """Over the readings, a unit's or the station's, that have both."""
    flows, powers = (np.append(each.units, each.station) for each in (flow, power))
    both = (flows > 0) & (powers > 0)
    return float(flows[both].sum() / powers[both].sum()) if both.any() else np.nan


def _smallest_pump(station: Station) -> Array:
    """The least flow and the least power of any type at its best efficiency."""
    curves = [unit_curve(pump).trace() for pump in station.pumps]
    best = [np.argmax(np.nan_to_num(curve.efficiency)) for curve in curves]
    return np.asarray(
        np.min([(c.flow[at], c.power_kw[at]) for c, at in zip(curves, best, strict=True)], axis=0)
    )


def _excess(screening: Screening, readings: LoggedQuantity, size: float) -> Array:
    """What the station's meter shows beyond the units'. Zero within the meters' error; NaN where it cannot be told."""
    totals, own = screening.log.totals, np.nansum(readings.units, axis=1)
    blind = (screening.running & ~(readings.units > 0)).any(axis=1)
    stuck = frozen_rows(np.where(readings.station > 0, readings.station, np.nan))
    whole = np.where(blind | stuck | (readings.station < own / 2), np.nan, readings.station)
    steady = (own > 0) & ~np.isnan(whole) & ~screening.switching.any(axis=1)
    bias, error = 1.0, _METER_ERROR
    if steady.sum() > 2 and not totals:
        ratio = whole[steady] / own[steady]
        error = max(error, 4 * float(np.median(np.abs(np.diff(ratio)) / ratio[1:])))
        (low, high), (few, many) = (np.quantile(each, (0.05, 0.95)) for each in (ratio, own[steady]))
        # A meter's error grows with the load, and another unit's share does not.
        if high / low < 1 + error and (many > 1.4 * few or high < 1 + _METER_ERROR):
            bias = float(np.median(ratio))
    rest = whole / bias - own
    return np.asarray(
        rest * (rest > np.maximum(error * own, size * (_METER_ERROR if totals else _LEAST_LOAD)))
    )


def _lasts(screening: Screening, ran: Flags) -> bool:
    """A lone row may be a spike, and meters may catch a start at different moments."""
    steady = ran & ~screening.switching.any(axis=1)
    if screening.log.totals:
        return bool(steady.any())
    return bool((steady[1:] & steady[:-1]).any() or steady.sum() > max(2, 0.02 * len(steady)))


def unlogged_warnings(log: Log) -> Iterator[Message]:
    if log.unlogged_ran:
        yield msg(
            "audit.unlogged",
            "The station's meter shows more than the units' own, so a unit with no readings lifted about {share:.0%} "
            "of the water. It may be the worst. For an overhaul order, log its flow and power. If no other unit "
            "ran, check the meters.",
            share=np.nansum(log.hours * log.flow.unlogged) / np.nansum(log.hours * log.flow.total),
        )
    if log.absent:
        yield msg(
            "audit.absent",
            "Working units with no readings in the log: {count}. Each is taken to lift as much in a year as a logged "
            "one. If they ran, the others' wear is overstated. For an overhaul order, add their flow and power to "
            "the log, as zeros if they stood.",
            count=log.absent,
        )

"""What each unit loses against its curve, and how far the log leaves that open."""

import numpy as np
from scipy.special import stdtrit

from planner.formulas.arrays import Array, Flags
from planner.station.station import Station
from planner.studies.audit.fit import LEAST_NOISE, TiedWear, fit_efficiencies, fit_heads
from planner.studies.audit.intervals import (
    Meters,
    SteadyIntervals,
    duties,
    lost_head_as_k,
    wear_of,
    with_resistance,
    with_wear,
)
from planner.studies.audit.resistance import PipeFinding

_BATCHES = 8


def loss_cases(
    station: Station,
    intervals: SteadyIntervals,
    heads: TiedWear,
    powers: TiedWear,
    pipe: PipeFinding,
    well_seen: Flags,
) -> Array:
    """Each unit's loss, in a row for each way to share the lost head between the pumps and the pipes.

    The first is the fitted `station`. Then the units' own pipes take all that they can, and then the main the least.
    Only the `well_seen` units show how much their type's pipes can take.
    """
    others = [_with_own_pipes_blamed(station, intervals, well_seen)]
    if pipe.least < pipe.value:
        others.append(with_resistance(station, pipe.key, pipe.least))
    refitted = (
        fit_efficiencies(fit_heads(each, intervals, heads, pipe.key, free=False).station, intervals, powers)
        for each in others
    )
    return np.array([_losses(each, intervals) for each in (station, *refitted)])


def _with_own_pipes_blamed(station: Station, intervals: SteadyIntervals, own: Flags) -> Station:
    """Like units have like pipes. So these can take as much head as puts the best of the units on its curve."""
    k = lost_head_as_k(station, intervals)
    shown = own if own.any() else np.asarray(intervals.running.any(axis=0))
    pumps = []
    for pump in station.pumps:
        like = shown & [each.make == pump.make for each in station.pumps]
        more = max(float(k[like].min()), 0) if like.any() else 0
        pumps.append(pump.model_copy(update={"branch_k": pump.branch_k + more}))
    return station.model_copy(update={"pumps": tuple(pumps)})


def _losses(station: Station, intervals: SteadyIntervals) -> Array:
    """The share of each unit's energy that the same water would not need, were that unit alone back on its curve."""

    def intensity(flow: Array, shaft: Array) -> float:
        return float(intervals.hours[both] @ shaft[both] / (intervals.hours[both] @ flow[both]))

    worn, losses = duties(station, intervals), wear_of(station, "efficiency_wear")
    for unit in np.flatnonzero(intervals.running.any(axis=0)):
        overhauled = station
        for key in ("head_wear", "efficiency_wear"):
            overhauled = with_wear(
                overhauled, key, np.where(np.arange(len(losses)) == unit, 0, wear_of(station, key))
            )
        new = duties(overhauled, intervals)
        if (both := intervals.running[:, unit] & worn.exists & new.exists).any():
            after, before = (
                intensity(each.unit_flow[:, unit], each.shaft_kw[:, unit]) for each in (new, worn)
            )
            losses[unit] = 1 - after / before
    return losses


def loss_margins(intervals: SteadyIntervals, flow: Array, power: Array) -> Array:
    """By how much each unit's loss may be off through the scatter of its readings around these fitted values."""
    return np.hypot(_meter_margins(intervals.flow, flow), _meter_margins(intervals.power, power))


def _meter_margins(meters: Meters, cells: Array) -> Array:
    """95 % of each unit's mean reading, by batch means, as a log's errors last for hours."""
    errors, units = meters.errors(cells), cells.shape[1]
    margins = np.full(units + 1, np.nan)
    # A few readings show no scatter of their own, and may all share one error of the usual size.
    usual = 2 * max(float(np.sqrt(np.mean(errors**2))), LEAST_NOISE)
    for meter in np.unique(meters.meter):
        if len(own := errors[meters.meter == meter]) < _BATCHES:
            margins[meter] = usual
        else:
            means = [batch.mean() for batch in np.array_split(own, _BATCHES)]
            margins[meter] = stdtrit(_BATCHES - 1, 0.975) * np.std(means, ddof=1) / _BATCHES**0.5
    sharing = np.isnan(margins[:units]) & meters.covers
    # A shared meter's error may all lie with one of its units.
    return np.nan_to_num(np.where(sharing, margins[units] * sharing.sum(), margins[:units]))

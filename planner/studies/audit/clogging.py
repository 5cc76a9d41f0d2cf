"""Clogging: a resistance that builds up in a unit while it runs, and that a stop flushes out.

    k·(1 − exp(−t/6 h)) + low_k·x

x rises from 0 to 1 as the lower level falls through the log's low levels, where a unit draws in sediment, floating
matter or air.

Each run clogs in a way of its own, so a log's errors last for hours, and a plain fit learns little from how the flow
answers a step of speed or level. Here the errors are therefore taken as a first-order autoregression, and each row
is fitted against the one before (Prais–Winsten). That also shows how much of the lost head goes as the flow squared,
in the units' own pipes and in the main.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.curves import unit_curve
from planner.station.directions import CloggingRecord, FitRecord
from planner.station.pumps import LEAST_WEAR, MOST_WEAR
from planner.station.station import Station
from planner.studies.audit.fit import TiedWear, fit_efficiencies, fit_heads, least_squares
from planner.studies.audit.intervals import (
    Meters,
    SteadyIntervals,
    curve_values,
    linearise,
    modelled,
    wear_of,
    with_branch_k,
    with_resistance,
    with_wear,
)
from planner.studies.audit.runs import Runs

# These figures are our own.
BUILD_UP_H = 6.0
_LEAST_SCATTER = 0.03
"""A log whose flows lie nearer than this to a steady wear needs no more."""
_LASTING = 0.7
"""The least correlation of one row's error with the next. Below it, the errors are the meters' noise."""
_LEAST_PAIRS = 100
_LEAST_STARTS = 6
_LEAST_LOSS = 0.02
"""Of the head at the best efficiency."""
_LOW_LEVELS = (0.05, 0.5)
"""Quantiles of the lower level."""
_LEAST_RANGE_M = 0.2
_BETTER = 0.97
"""Clogging must leave no more than this share of the errors from row to row."""
_PRIORS = (0.15, 0.3, 0.03)
"""Standard deviations, as shares of the head: of the loss in the own pipes, by clogging, and in the main."""


@dataclass(frozen=True)
class Clogging:
    """A figure for each unit. Its `branch_k` and its wear hold for the mean clogging."""

    k: Array
    """s²/m⁵, after a long run."""
    power: Array
    """The share by which it then draws more at the same flow."""
    mean: Array
    """How far it is clogged on average, from 0 to 1."""
    low_k: Array
    low_mean: Array
    """The same two for a low level."""
    low_levels: tuple[float, float] | None
    """The lower level at which `low_k` acts in full, and that at which it begins to."""

    @property
    def mean_k(self) -> Array:
        return self.k * self.mean + self.low_k * self.low_mean

    def departures(self, runs: Runs, row: Ints) -> tuple[Array, Array]:
        """From the mean, in these rows: the added resistance, and the factor on the power."""
        beyond = built_up(runs, row) - self.mean
        lower = np.nan_to_num(_lowness(runs, row, self.low_levels) - self.low_mean)
        return self.k * beyond + self.low_k * lower, 1 + self.power * beyond

    def applied(self, intervals: SteadyIntervals, runs: Runs) -> SteadyIntervals:
        blockage, drag = self.departures(runs, intervals.row)
        return replace(intervals, blockage=blockage, drag=drag)


def recorded_clogging(record: FitRecord | None, station: Station) -> Clogging | None:
    """For each of the station's pump blocks."""
    if not (record and record.clogging):
        return None
    blocks = [record.clogging.get(name, CloggingRecord(k=0, mean=0)) for name in station.pump_names]
    figures = {
        name: np.array([getattr(each, name) for each in blocks]) for name in CloggingRecord.model_fields
    }
    return Clogging(**figures, low_levels=record.low_levels_m)


def built_up(runs: Runs, row: Ints) -> Array:
    """From 0 to 1. A run whose start the log does not show is taken to have lasted `BUILD_UP_H` by then."""
    return 1 - np.exp(-runs.hours[row] / BUILD_UP_H - ~runs.seen_to_start[row])


def _lowness(runs: Runs, row: Ints, levels: tuple[float, float] | None) -> Array:
    """A column, from 0 to 1. NaN where the level is not known."""
    return np.asarray(np.interp(runs.lower_level[row], levels, (1, 0)) if levels else 0.0 * row)[:, None]


def _low_levels(level: Array) -> tuple[float, float] | None:
    if np.isnan(level).any():
        return None
    least, most = np.quantile(level, _LOW_LEVELS).round(2).tolist()
    return (least, most) if most - least >= _LEAST_RANGE_M else None


@dataclass(frozen=True)
class _Pairs:
    """The readings that come straight after another of the same meter and run, and that other."""

    later: Ints
    earlier: Ints

    @classmethod
    def of(cls, meters: Meters) -> "_Pairs":
        order = np.lexsort((meters.row, meters.meter))
        joined = (np.diff(meters.meter[order]) == 0) & (np.diff(meters.row[order]) == 1)
        return cls(order[1:][joined], order[:-1][joined])

    def correlation(self, errors: Array) -> float:
        return min(float(np.corrcoef(errors[self.later], errors[self.earlier])[0, 1]), 0.99)

    def whitened(self, values: Array, correlation: float) -> Array:
        found = values * np.sqrt(1 - correlation**2)
        found[self.later] = values[self.later] - correlation * values[self.earlier]
        return np.asarray(found)


def fit_clogging(
    fitted: Station, intervals: SteadyIntervals, runs: Runs, heads: TiedWear, powers: TiedWear, given: Station
) -> tuple[Station, Clogging] | None:
    """None where the log does not show clogging. `given` is the station as it was before the fit."""
    meters, pairs = intervals.flow, _Pairs.of(intervals.flow)
    starts = (np.diff(runs.on.astype(int), axis=0) > 0).sum()
    if len(pairs.later) < _LEAST_PAIRS or starts < _LEAST_STARTS or intervals.without_flow.any():
        return None
    plain = meters.errors(modelled(fitted, intervals)[0])
    if _size(plain) < _LEAST_SCATTER or (correlation := pairs.correlation(plain)) < _LASTING:
        return None
    makes, grown = _makes(fitted, intervals), built_up(runs, intervals.row)
    # The `branch_k` of a station that was fitted before holds its mean clogging already.
    earlier = recorded_clogging(given.log.fit, given)
    held = earlier.mean_k / (1 + given.pipeline.fouling) if earlier else 0
    clear = with_branch_k(fitted, (wear_of(fitted, "branch_k") - held).clip(0))
    levels, ran = _low_levels(runs.lower_level[intervals.row]), makes.any(axis=1)
    low, whole = _lowness(runs, intervals.row, levels), _whole_head_as_k(fitted)
    shapes = whole[:, None] * np.dstack([ran + 0 * low, ran * low, grown[:, :, None] * makes])
    station, shares = _resistances(clear, intervals, shapes, heads, given.pipeline.main_k, pairs, correlation)
    own, low_k, k = whole * ran * shares[0], whole * ran * shares[1], whole * (makes @ shares[2:])
    if not (clogs := k > _LEAST_LOSS * whole).any():
        return None
    weights = intervals.hours[:, None] * intervals.running
    mean, low_mean = (
        makes @ ((weights * each).sum(axis=0) @ makes / (weights.sum(axis=0) @ makes))
        for each in (grown, low)
    )
    clogging = Clogging(k, 0 * k, mean, low_k, low_mean, levels)
    added = (own + clogging.mean_k) / (1 + fitted.pipeline.fouling)
    station = with_branch_k(station, wear_of(station, "branch_k") + added)
    clogged = clogging.applied(intervals, runs)
    station = fit_heads(station, clogged, heads, "main_k", free=False).station
    errors = meters.errors(modelled(station, clogged)[0])
    after, before = (_size(pairs.whitened(each, correlation)) for each in (errors, plain))
    if after > _BETTER * before or _size(errors) > 1.1 * _size(plain):
        return None
    station = fit_efficiencies(station, clogged, powers)
    return station, replace(clogging, power=clogs * _drag(station, clogged, grown - mean, makes, powers))


def _size(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _makes(station: Station, intervals: SteadyIntervals) -> Flags:
    """Whether each unit (row) is of each make that ran (column). Like pumps are taken to clog alike."""
    ran = [pump.make for pump, on in zip(station.pumps, intervals.running.T, strict=True) if on.any()]
    return np.array([[pump.make == make for make in dict.fromkeys(ran)] for pump in station.pumps])


def _whole_head_as_k(station: Station) -> Array:
    """The resistance that would take all of each unit's head at its best efficiency, when new."""
    curves = [unit_curve(pump.model_copy(update={"head_wear": 0.0})).trace() for pump in station.pumps]
    best = [np.argmax(np.nan_to_num(curve.efficiency)) for curve in curves]
    return np.array([each.head[at] / each.flow[at] ** 2 for each, at in zip(curves, best, strict=True)])


def _resistances(
    station: Station,
    intervals: SteadyIntervals,
    shapes: Array,
    heads: TiedWear,
    main_k: float,
    pairs: _Pairs,
    correlation: float,
) -> tuple[Station, Array]:
    """Gauss–Newton. The station with its head wear and `main_k`, and the share of each of the `shapes`.

    A shape, on the last axis, is a resistance for each interval and unit. The first is that of the own pipes.
    """
    meters, count = intervals.flow, shapes.shape[2] - 1
    flow = modelled(station, intervals)[0]
    main_share = np.mean(flow.sum(axis=1) ** 2) / np.mean(intervals.lift)
    spreads = np.array([_PRIORS[0], *[_PRIORS[1]] * count, _PRIORS[2] / main_share])
    prior = np.eye(count + 2, count + 2 + heads.matrix.shape[1]) / spreads[:, None]
    # The own pipes cannot take more head than the pumps seem to have lost.
    lost = max(float(np.median(wear_of(station, "head_wear"))), 0) + 1e-6
    wear_bounds = [(LEAST_WEAR, MOST_WEAR)] * heads.matrix.shape[1]
    bounds = np.array([(0, lost), *[(0, 1)] * count, (0, np.inf), *wear_bounds]).T
    shares = np.zeros(count + 1)
    for _step in range(5):
        clogged, wear = replace(intervals, blockage=shapes @ shares), wear_of(station, "head_wear")
        flow = modelled(station, clogged)[0]
        line = linearise(station, clogged, flow, "main_k")
        new_head = np.maximum(curve_values(station, clogged, flow, "head") / (1 - wear), 1e-9)
        by_share = line.by_wear @ (shapes * (flow**2 / new_head)[:, :, None])
        by_share, by_main, by_wear = (
            meters.read(each) / meters.usual[:, None] for each in (by_share, line.by_resistance, line.by_wear)
        )
        errors = meters.errors(flow)
        now = by_share @ shares + by_main[:, 0] * station.pipeline.main_k + by_wear @ (wear - heads.base)
        design = pairs.whitened(np.hstack([by_share, by_main, by_wear @ heads.matrix]), correlation)
        noise = _size(pairs.whitened(errors, correlation))
        target = [
            pairs.whitened(errors + now, correlation),
            np.zeros(count + 1),
            np.array([noise * main_k / spreads[-1]]),
        ]
        found = least_squares(np.vstack([design, noise * prior]), np.concatenate(target), bounds)
        shares = found[: count + 1]
        station = with_resistance(station, "main_k", float(found[count + 1]))
        station = with_wear(station, "head_wear", heads.base + heads.matrix @ found[count + 2 :])
    return station, shares


def _drag(
    station: Station, intervals: SteadyIntervals, beyond: Array, makes: Flags, powers: TiedWear
) -> Array:
    """For each unit, the share by which its power rises from clear to clogged. Each keeps a level of its own."""
    meters, power = intervals.power, modelled(station, intervals)[1]
    cells = np.dstack([(power * beyond)[:, :, None] * makes, power[:, :, None] * powers.matrix])
    found = np.linalg.lstsq(meters.read(cells) / meters.usual[:, None], meters.errors(power), rcond=None)[0]
    return np.asarray(makes @ found[: makes.shape[1]].clip(-0.5, 0.5))

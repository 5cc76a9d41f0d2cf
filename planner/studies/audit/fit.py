"""The wear and the pipe resistance with which the duty solver best reproduces a log.

`fit_heads` fits the head wear, and if asked the resistance, and then `fit_efficiencies` the efficiency
wear. `persistent_head_wear` keeps as much of a unit's wear as should be planned with.

The errors that are made small are those of the flow, given the speeds and levels. Regressing head on the logged
flow would be simpler, but the flow meter's noise would then pass for a system curve.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from planner.formulas.arrays import Array, Flags, Ints
from planner.station.pumps import LEAST_WEAR, MOST_WEAR
from planner.station.station import Station
from planner.studies.audit.intervals import (
    Meters,
    SteadyIntervals,
    curve_values,
    linearise,
    logged_flows,
    modelled,
    solved_flows,
    wear_of,
    with_resistance,
    with_wear,
)

_LEAST_ROWS = 8
"""With fewer steady rows, a unit's own wear is not planned with, unless the whole log is that short."""
LEAST_NOISE = 0.005
"""No flow meter is better than this, however smooth its log."""
_SMALL_MOVE = 0.01
"""Of the greatest flow: over so short a step the flows follow their linearisation."""
_UNIT_SPREAD = 0.1
"""Our own: the standard deviation of the head wear of a unit with no flow meter, around that of its type."""
_JACKKNIFE_BLOCKS = 10
LEAST_RESISTANCE = {"main_k": 0.0, "fouling": -0.9}
_MOST = {"main_k": 1e12, "fouling": 100.0}


@dataclass(frozen=True)
class TiedWear:
    """Each unit's wear as `base + matrix @ unknowns`."""

    matrix: Array
    base: Array
    own: Flags
    """The units whose wear the log tells apart from the others'."""


def tied_wear(
    station: Station, intervals: SteadyIntervals, meters: Meters, key: str, totals: bool, few_rows: bool
) -> TiedWear:
    """A unit that hardly ran takes the mean of its type, unless `few_rows` on a meter of its own will do.

    Units that a shared meter cannot part are fitted as one.
    """
    presence = meters.read(intervals.running[:, :, None] * np.eye(len(station.pumps)))
    rows = (presence > 0).sum(axis=0)
    shared = (presence[meters.meter == len(station.pumps)] > 0).any(axis=0)
    enough = max(min(_LEAST_ROWS, rows.max() // 4), 1)
    seen = rows >= np.where(totals | (few_rows & ~shared), 1, enough)
    sharing = seen & shared
    columns, own = list(np.eye(len(seen))[seen]), seen
    if sharing.sum() > 1 and (totals or not _separable(presence[:, sharing])):
        own = seen & ~sharing
        columns = [*np.eye(len(seen))[own], sharing.astype(float)]
    matrix = np.array(columns).reshape(-1, len(seen)).T
    names, base = np.array(station.pump_names), np.zeros(len(seen))
    for unit in np.flatnonzero(~seen):
        if (like := seen & (names == names[unit])).any():
            matrix[unit] = matrix[like].mean(axis=0)
        else:
            base[unit] = wear_of(station, key)[unit]
    return TiedWear(matrix, base, own)


def _separable(presence: Array) -> bool:
    """Whether the units ran in enough different combinations to be worth some rows of each alone."""
    return bool(np.linalg.eigvalsh(presence.T @ presence)[0] >= _LEAST_ROWS / 2)


@dataclass(frozen=True)
class HeadFit:
    station: Station
    misfit: float
    """The root mean square of the flow's relative errors."""
    standard_error: float
    """Of the resistance, in its own unit."""


def fit_heads(station: Station, intervals: SteadyIntervals, tied: TiedWear, key: str, free: bool) -> HeadFit:
    """Gauss–Newton on the head wear and, if it is `free`, on the pipeline's `key`.

    A unit with no flow meter has an unknown of its own, which shows through the main in the others' flows. Held to
    its type's wear, it would pass its error on to the resistance.
    """
    meters, logged = intervals.flow, logged_flows(station, intervals)
    scale = np.sqrt(meters.hours / meters.hours.mean()) / meters.usual
    blind = np.eye(len(station.pumps))[:, intervals.without_flow]
    matrix = np.hstack([blind, tied.matrix])
    near, count = logged, matrix.shape[1]
    prior = np.eye(blind.shape[1], count + free) / _UNIT_SPREAD
    for step in range(16):
        line = linearise(station, intervals, near, key)
        by_unit, by_pipe = (meters.read(each) * scale[:, None] for each in (line.by_wear, line.by_resistance))
        errors = (meters.reading - meters.read(line.flow)) * scale
        wear, resistance = wear_of(station, "head_wear"), getattr(station.pipeline, key)
        design = np.hstack([by_unit @ matrix, by_pipe][: 1 + free])
        target = errors + by_unit @ (wear - tied.base) + by_pipe[:, 0] * resistance * free
        bounds = np.array([(LEAST_WEAR, MOST_WEAR)] * count + [(LEAST_RESISTANCE[key], _MOST[key])] * free).T
        bounds[0, : len(prior)] = -MOST_WEAR
        noise = max(float(np.sqrt(np.mean(errors**2))), LEAST_NOISE)
        found = least_squares(
            np.vstack([design, noise * prior]), np.append(target, np.zeros(len(prior))), bounds
        )
        # Intervals at the edge of a curve may come and go with each step. Shorter steps settle that.
        damping = 1 if step < 6 else 0.5
        change = tied.base + matrix @ found[:count] - wear
        station = with_wear(station, "head_wear", wear + damping * change)
        if free:
            station = with_resistance(station, key, resistance + damping * (float(found[-1]) - resistance))
        if step and np.abs(change).max() < 1e-5:
            break
        moved = line.by_wear @ (damping * change)
        moved += line.by_resistance[:, :, 0] * (getattr(station.pipeline, key) - resistance)
        if step and np.abs(moved).max() < _SMALL_MOVE * near.max():
            # The next linearisation takes out what error this leaves, so the solver is spared.
            near = np.where((near == logged).all(axis=1)[:, None], logged, line.flow + moved)
        else:
            near = solved_flows(station, intervals, logged)
    standard_error = _standard_error(by_pipe[:, 0], by_unit @ matrix, errors)
    return HeadFit(station, float(np.sqrt(np.mean(errors**2))), standard_error)


def least_squares(design: Array, target: Array, bounds: Array) -> Array:
    size = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    found = lsq_linear(design / size, target, (bounds[0] * size, bounds[1] * size), method="bvls")
    return np.asarray(np.clip(found.x / size, bounds[0], bounds[1]))


def _standard_error(column: Array, others: Array, errors: Array) -> float:
    """Of one unknown beside the others. A log's errors last for hours, so it is at least the block jackknife's."""

    def estimate(rows: Ints) -> tuple[float, float]:
        apart = column[rows] - others[rows] @ np.linalg.lstsq(others[rows], column[rows], rcond=None)[0]
        size = float(apart @ apart)
        return (float(apart @ errors[rows]) / size if size > 1e-12 * (column @ column) else np.nan), size

    rows = np.arange(len(errors))
    if len(rows) < _JACKKNIFE_BLOCKS + others.shape[1]:
        return np.inf
    without = np.array(
        [estimate(np.delete(rows, block))[0] for block in np.array_split(rows, _JACKKNIFE_BLOCKS)]
    )
    if np.isnan(without).any():
        return np.inf
    plain = max(float(np.mean(errors**2)), LEAST_NOISE**2) / estimate(rows)[1]
    return float(np.sqrt(max(plain, (_JACKKNIFE_BLOCKS - 1) * without.var())))


def fit_efficiencies(station: Station, intervals: SteadyIntervals, tied: TiedWear) -> Station:
    """The efficiency wear with which each meter's energy, over the whole log, comes out as metered."""
    meters, flow = intervals.power, modelled(station, intervals)[0]
    shares = meters.read(intervals.running[:, :, None] * tied.matrix) * meters.hours[:, None]
    for _step in range(5):
        wear = wear_of(station, "efficiency_wear")
        power = np.nan_to_num(curve_values(station, intervals, flow, "power_kw"))
        by_unit = meters.read((power / (1 - wear))[:, :, None] * np.eye(len(wear)))
        target = meters.reading - meters.read(power) + by_unit @ (wear - tied.base)
        found = np.linalg.lstsq(shares.T @ by_unit @ tied.matrix, shares.T @ target, rcond=None)[0]
        # The power goes as 1/(1 − wear), so the straight line's step is taken in that variable.
        gain = np.maximum(1 + (tied.base + tied.matrix @ found - wear) / (1 - wear), 0.1)
        station = with_wear(station, "efficiency_wear", 1 - (1 - wear) / gain)
    return station


def persistent_head_wear(station: Station, intervals: SteadyIntervals, tied: TiedWear, day: Ints) -> Array:
    """The head wear to plan with: a unit differs from its type only as far as that persists from day to day.

    A unit that was clogged on two days of a short log is not a worn unit. This is the usual random-effects estimate:
    the weight of a unit's own figure is τ²/(τ² + σ²/days), τ² the variance between units and σ² that between a unit's
    days. A long or a steady log leaves every unit its own figure.

    `station` is the fitted one, and `day` is the day of each row of the log.
    """
    wear, daily = wear_of(station, "head_wear"), _daily_departures(station, intervals, day)
    days = daily.groupby("unit").size().reindex(range(len(wear))).fillna(1).to_numpy()
    apart = daily["wear"] - daily.groupby("unit")["wear"].transform("mean")
    if (freedom := len(daily) - daily["unit"].nunique()) < 2:
        return wear
    within = float((apart**2).sum()) / freedom / days
    names, hours = np.array(station.pump_names), intervals.hours @ intervals.running
    peers = [like for name in dict.fromkeys(names) if (like := tied.own & (names == name)).sum() > 1]
    if not peers:
        return wear
    between = np.average(
        [wear[like].var(ddof=1) - within[like].mean() for like in peers],
        weights=[like.sum() - 1 for like in peers],
    )
    weight = max(between, 0) / np.maximum(max(between, 0) + within, 1e-300)
    persistent = wear.copy()
    for like in peers:
        usual = np.average(wear[like], weights=hours[like])
        persistent[like] = usual + weight[like] * (wear[like] - usual)
    for unit in np.flatnonzero(~tied.own):
        if (like := tied.own & (names == names[unit])).sum() > 1:
            persistent[unit] = persistent[like].mean()
    return persistent


def _daily_departures(station: Station, intervals: SteadyIntervals, day: Ints) -> pd.DataFrame:
    """By how much each unit's head wear on each day differs from that of the whole log."""
    meters, flow = intervals.flow, modelled(station, intervals)[0]
    own = np.flatnonzero(meters.meter < len(station.pumps))
    slope = meters.read(linearise(station, intervals, flow, "main_k").by_wear)[own, meters.meter[own]]
    error = (meters.reading - meters.read(flow))[own]
    rows = pd.DataFrame(
        {"unit": meters.meter[own], "day": day[meters.row[own]], "error": error, "slope": slope}
    )
    sums = rows.assign(rows=1).groupby(["unit", "day"], as_index=False).sum()
    sums["wear"] = sums["error"] / sums["slope"]
    return sums[sums["rows"] >= _LEAST_ROWS]

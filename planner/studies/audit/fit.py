"""The wear and the pipe resistance with which the duty solver best reproduces a log.

The errors that are made small are those of the flow, given the speeds and levels. Regressing head on the logged
flow would be simpler, but the flow meter's noise would then pass for a system curve.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from planner.formulas.arrays import Array, Flags, Ints
from planner.station.station import Station
from planner.studies.audit.response import (
    curve_values,
    duties,
    logged_flows,
    loss_per_step,
    response,
    wear_of,
    with_wear,
)
from planner.studies.audit.spells import Meters, Spells

LEAST_ROWS = 8
"""A unit with fewer steady rows than this has no wear of its own, unless the whole log is that short."""
_LEAST_NOISE = 0.005
"""No flow meter is better than this, however smooth its log."""
_BLOCKS = 10
_LEAST = {"main_k": 0.0, "fouling": -0.9}
_MOST = {"main_k": 1e12, "fouling": 100.0}


@dataclass(frozen=True)
class Ties:
    """Each unit's wear as `base + matrix @ unknowns`."""

    matrix: Array
    base: Array
    own: Flags
    """The units whose wear the log tells apart from the others'."""


def ties(station: Station, spells: Spells, meters: Meters, key: str, totals: bool) -> Ties:
    """A unit that hardly ran takes the mean of its type. Units that a shared meter cannot part are fitted as one."""
    presence = meters.read(spells.running[:, :, None] * np.eye(len(station.pumps)))
    rows = (presence > 0).sum(axis=0)
    seen = rows >= (1 if totals else max(min(LEAST_ROWS, rows.max() // 4), 1))
    sharing = seen & (presence[meters.meter == len(station.pumps)] > 0).any(axis=0)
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
    return Ties(matrix, base, own)


def _separable(presence: Array) -> bool:
    """Whether the units ran in enough different combinations to be worth some rows of each alone."""
    return bool(np.linalg.eigvalsh(presence.T @ presence)[0] >= LEAST_ROWS / 2)


@dataclass(frozen=True)
class HeadFit:
    station: Station
    misfit: float
    """The root mean square of the flow's relative errors."""
    doubt: float
    """The standard error of the resistance, in its own unit."""


def fit_heads(station: Station, spells: Spells, tied: Ties, key: str, free: bool) -> HeadFit:
    """Gauss–Newton on the head wear and, if it is `free`, on the pipeline's `key`."""
    meters, logged = spells.flow, logged_flows(station, spells)
    scale = np.sqrt(meters.hours / meters.hours.mean()) / meters.usual
    near, count = logged, tied.matrix.shape[1]
    for step in range(16):
        line = response(station, spells, near, key)
        by_unit, by_pipe = (meters.read(each) * scale[:, None] for each in (line.by_wear, line.by_resistance))
        errors = (meters.reading - meters.read(line.flow)) * scale
        wear, resistance = wear_of(station, "head_wear"), getattr(station.pipeline, key)
        design = np.hstack([by_unit @ tied.matrix, by_pipe][: 1 + free])
        target = errors + by_unit @ (wear - tied.base) + by_pipe[:, 0] * resistance * free
        bounds = np.array([(-0.5, 0.9)] * count + [(_LEAST[key], _MOST[key])] * free).T
        found = _least_squares(design, target, bounds)
        # Spells at the edge of a curve may come and go with each step. Shorter steps settle that.
        pace = 1 if step < 6 else 0.5
        change = tied.base + tied.matrix @ found[:count] - wear
        station = with_wear(station, "head_wear", wear + pace * change)
        if free:
            station = with_resistance(station, key, resistance + pace * (float(found[-1]) - resistance))
        if step and np.abs(change).max() < 1e-5:
            break
        near = _solved_or(station, spells, logged)
    doubt = _standard_error(by_pipe[:, 0], by_unit @ tied.matrix, errors)
    return HeadFit(station, float(np.sqrt(np.mean(errors**2))), doubt)


def with_resistance(station: Station, key: str, value: float) -> Station:
    return station.model_copy(update={"pipeline": station.pipeline.model_copy(update={key: value})})


def _least_squares(design: Array, target: Array, bounds: Array) -> Array:
    size = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    found = lsq_linear(design / size, target, (bounds[0] * size, bounds[1] * size), method="bvls")
    return np.asarray(np.clip(found.x / size, bounds[0], bounds[1]))


def _solved_or(station: Station, spells: Spells, logged: Array) -> Array:
    duty = duties(station, spells)
    return np.where(duty.exists[:, None], np.nan_to_num(duty.unit_flow), logged)


def _standard_error(column: Array, others: Array, errors: Array) -> float:
    """Of one unknown beside the others. A log's errors last for hours, so long blocks are also left out in turn."""

    def estimate(rows: Ints) -> tuple[float, float]:
        apart = column[rows] - others[rows] @ np.linalg.lstsq(others[rows], column[rows], rcond=None)[0]
        size = float(apart @ apart)
        return (float(apart @ errors[rows]) / size if size > 1e-12 * (column @ column) else np.nan), size

    rows = np.arange(len(errors))
    if len(rows) < _BLOCKS + others.shape[1]:
        return np.inf
    without = np.array([estimate(np.delete(rows, block))[0] for block in np.array_split(rows, _BLOCKS)])
    if np.isnan(without).any():
        return np.inf
    plain = max(float(np.mean(errors**2)), _LEAST_NOISE**2) / estimate(rows)[1]
    return float(np.sqrt(max(plain, (_BLOCKS - 1) * without.var())))


def head_share(station: Station, spells: Spells, key: str) -> float:
    """The share of the pumps' head that one unit of `key` takes, at the log's flows."""
    flow = logged_flows(station, spells)
    head = curve_values(station, spells, flow, "head")
    return float((loss_per_step(station, key, flow) * flow).sum() / (head * flow).sum())


def modelled(station: Station, spells: Spells) -> tuple[Array, Array]:
    """Each unit's flow and electric power in each spell, from the speeds and levels."""
    near = _solved_or(station, spells, logged_flows(station, spells))
    flow = response(station, spells, near, "main_k").flow.clip(0)
    return flow, np.nan_to_num(curve_values(station, spells, flow, "power_kw"))


def fit_efficiencies(station: Station, spells: Spells, tied: Ties) -> Station:
    """The efficiency wear with which each meter's energy, over the whole log, comes out as metered."""
    meters, flow = spells.power, modelled(station, spells)[0]
    shares = meters.read(spells.running[:, :, None] * tied.matrix) * meters.hours[:, None]
    for _step in range(5):
        wear = wear_of(station, "efficiency_wear")
        power = np.nan_to_num(curve_values(station, spells, flow, "power_kw"))
        by_unit = meters.read((power / (1 - wear))[:, :, None] * np.eye(len(wear)))
        target = meters.reading - meters.read(power) + by_unit @ (wear - tied.base)
        found = np.linalg.lstsq(shares.T @ by_unit @ tied.matrix, shares.T @ target, rcond=None)[0]
        # The power goes as 1/(1 − wear), so the straight line's step is taken in that variable.
        gain = np.maximum(1 + (tied.base + tied.matrix @ found - wear) / (1 - wear), 0.1)
        station = with_wear(station, "efficiency_wear", 1 - (1 - wear) / gain)
    return station

"""The plain way to schedule like units at fixed levels: one binary for each mode and step, solved by HiGHS."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from planner.formulas.arrays import Array
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.hourly import Schedule
from planner.station.station import Station


@dataclass(frozen=True)
class Solved:
    cost: float
    """Infinite where no schedule was found."""
    lower_bound: float
    seconds: float
    """In the solver alone."""
    reached: bool


def plain_milp(station: Station, inputs: Schedule, gap: float, time_limit: float) -> Solved:
    """Takes only the lifts, demands, prices and storage limits from `inputs`."""
    return chain_milp([Link(station, inputs, inputs.steps["demand_m3s"].to_numpy())], gap, time_limit)


@dataclass(frozen=True)
class Link:
    """A station of a chain, which draws from the storage of the one before it."""

    station: Station
    inputs: Schedule
    offtake: Array
    efficiency: float = 1


def chain_milp(links: Sequence[Link], gap: float, time_limit: float) -> Solved:
    parts = [_station_part(link) for link in links]
    rows: list[list[Any]] = [[None] * len(parts) for _ in parts]
    for index, part in enumerate(parts):
        rows[index][index] = part.matrix
        if index:
            rows[index - 1][index] = part.draw
    cost, least, most, low, high, whole = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("cost", "least", "most", "low", "high", "whole")
    )
    start = time.perf_counter()
    result = milp(
        cost,
        constraints=LinearConstraint(sparse.bmat(rows, format="csc"), low, high),
        integrality=whole,
        bounds=Bounds(least, most),
        options={"mip_rel_gap": gap, "time_limit": time_limit},
    )
    seconds = time.perf_counter() - start
    found = np.inf if result.x is None else float(result.fun)
    return Solved(found, float(result.get("mip_dual_bound") or -np.inf), seconds, result.status == 0)


@dataclass(frozen=True)
class _Part:
    """The variables are the modes, then the volumes in m³/s × steps, then the starts."""

    cost: Array
    least: Array
    most: Array
    whole: Array
    matrix: Any
    low: Array
    high: Array
    draw: Any
    """Its terms in the rows of the station before it."""


def _station_part(link: Link) -> _Part:
    station, inputs, steps = link.station, link.inputs, link.inputs.steps
    count, hours, sizes = len(steps), inputs.step_minutes / 60, np.arange(station.pumps[0].count + 1)
    modes = Modes.unregulated(station, np.tile(sizes, count)[:, None])
    duty = solve_duty(station, modes, steps["lift_m"].to_numpy().repeat(len(sizes)))
    one, back = sparse.eye(count, format="csr"), sparse.eye(count, k=-1, format="csr")
    of_step = sparse.kron(one, np.ones((1, len(sizes))))
    running = sparse.kron(one, sizes[None])
    later = sparse.diags((np.arange(count) > 0).astype(float))
    recent = one
    for lag in range(1, round(station.schedule.min_run_h / hours)):
        recent = recent + sparse.eye(count, k=-lag, format="csr")

    scale, demand, flow = 3600 * hours, link.offtake.copy(), of_step @ sparse.diags(duty.flow)
    demand[0] -= inputs.initial_m3 / scale
    blocks: list[list[Any]] = [
        [of_step, None, None],
        [link.efficiency * flow, back - one, None],
        [later @ (back - one) @ running, None, one],
        [running, None, -recent],
    ]
    drawing: list[list[Any]] = [
        [0 * flow, 0 * one, 0 * one],
        [-flow, None, None],
        *[[0 * flow, None, None]] * 2,
    ]
    zeros, ones, prices = np.zeros(count), np.ones(count), steps["price"].to_numpy().repeat(len(sizes))
    least = np.append(np.full(count - 1, inputs.min_m3), inputs.initial_m3) / scale
    return _Part(
        cost=np.concatenate([duty.power_kw * hours * prices, zeros, zeros]),
        least=np.concatenate([np.zeros(len(modes)), least, zeros]),
        most=np.concatenate([np.ones(len(modes)), ones * inputs.max_m3 / scale, ones * sizes[-1]]),
        whole=np.concatenate([np.ones(len(modes)), zeros, zeros]),
        matrix=sparse.bmat(blocks),
        low=np.concatenate([ones, demand, zeros, zeros]),
        high=np.concatenate([ones, demand, np.inf * ones, np.inf * ones]),
        draw=sparse.bmat(drawing),
    )

"""The plain way to schedule like units at fixed levels: one binary for each mode and step, solved by HiGHS."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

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
    steps: pd.DataFrame = inputs.steps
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

    # The variables are the modes, then the volumes in m³/s × steps, then the starts.
    scale, demand = 3600 * hours, steps["demand_m3s"].to_numpy().copy()
    demand[0] -= inputs.initial_m3 / scale
    blocks: list[list[Any]] = [
        [of_step, None, None],
        [of_step @ sparse.diags(duty.flow), back - one, None],
        [later @ (back - one) @ running, None, one],
        [running, None, -recent],
    ]
    zeros, ones = np.zeros(count), np.ones(count)
    least = np.append(np.full(count - 1, inputs.min_m3), inputs.initial_m3) / scale
    start = time.perf_counter()
    result = milp(
        np.concatenate([duty.power_kw * hours * steps["price"].to_numpy().repeat(len(sizes)), zeros, zeros]),
        constraints=LinearConstraint(
            sparse.bmat(blocks, format="csc"),
            np.concatenate([ones, demand, zeros, zeros]),
            np.concatenate([ones, demand, np.inf * ones, np.inf * ones]),
        ),
        integrality=np.concatenate([np.ones(len(modes)), zeros, zeros]),
        bounds=Bounds(
            np.concatenate([np.zeros(len(modes)), least, zeros]),
            np.concatenate([np.ones(len(modes)), ones * inputs.max_m3 / scale, ones * sizes[-1]]),
        ),
        options={"mip_rel_gap": gap, "time_limit": time_limit},
    )
    seconds = time.perf_counter() - start
    cost = np.inf if result.x is None else float(result.fun)
    return Solved(cost, float(result.get("mip_dual_bound") or -np.inf), seconds, result.status == 0)

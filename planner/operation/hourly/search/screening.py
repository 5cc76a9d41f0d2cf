"""A first choice among very many pairs of a partial schedule and a choice, by an estimate of their step.

Units that differ only a little make many pairs that are nearly alike. So the best of each kind is kept, and only
those are followed exactly.
"""

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.balance import StepOutcome
from planner.operation.hourly.history import History
from planner.operation.hourly.problem import Problem
from planner.supply.costing import GRID

_CELLS = 512
_DOUBT = 0.004
"""Of the greatest flow: by so much an estimated flow may be out."""
_SCALES = (1, 4, 16, 64)
"""Kinds are told apart at each of these multiples of the finest grain."""


class StateScreen:
    def __init__(self, problem: Problem) -> None:
        self._problem, table = problem, problem.table
        lifts = np.linspace(table.least, table.most, _CELLS + 1)[:, None]
        self._flow, power = table.read(problem.mode, lifts, problem.intervals.suction.max())
        self._power = power[GRID]
        self._top = float(np.nanmax(self._flow))
        self._top = min(self._top, float(problem.flow_limits[1].max())) if problem.flow_limits else self._top
        self.doubt_m3s = _DOUBT * self._top
        self.history = History(problem, self.doubt_m3s * problem.seconds / 2)
        """With the limits eased for an estimate."""

    def _cell(self, step: int, volume: Array) -> Ints:
        table = self._problem.table
        place = (self._problem.lift_at(step, volume) - table.least) * (
            _CELLS / (table.most - table.least or 1)
        )
        return np.broadcast_to(np.fmin(np.fmax(place + 0.5, 0), _CELLS), volume.shape).astype(np.int64)

    def likely(self, step: int, volume: Array, least: Array, most: Array) -> Flags:
        """For each volume (row) and choice, whether it is in service and its first flow within these."""
        problem, flow = self._problem, self._flow[self._cell(step, volume)]
        within = (flow >= (least - self.doubt_m3s)[:, None]) & (flow <= (most + self.doubt_m3s)[:, None])
        return np.asarray(within & problem.available[problem.availability[step]])

    def run(self, step: int, choice: Ints, parent: Ints, volume: Array) -> StepOutcome:
        """As `WaterBalance.run`, roughly, from `volume[parent]`."""
        problem, choices, start = self._problem, len(self._problem.mode), volume[parent]
        place = self._cell(step, volume)[parent] * choices + choice
        first = last = self._flow.take(place)
        if problem.level_moves:
            end = start + (first - problem.demand[step]) * problem.seconds
            last = self._flow.take(self._cell(step, end) * choices + choice)
        flow, power = (first + last) / 2, self._power.take(place)
        end = np.where(power <= problem.cap_kw[step] * (1 + _DOUBT), start, np.nan)
        cost = problem.supply.energy_cost(step, power[None])
        if problem.water_price is not None:
            cost += problem.water_price[step] * problem.seconds * flow
        flows = np.minimum(first, last), np.maximum(first, last)
        return StepOutcome(end + (flow - problem.demand[step]) * problem.seconds, cost, power, flows=flows)

    def varied(self, rank: Array, volume: Array, flow: Array, tag: Ints, count: int) -> Ints:
        """Up to `count` rows: the best of each kind of volume, flow and `tag`, from fine kinds to coarse."""
        grain = self._top / 128
        across = (volume - volume.min(initial=np.inf)) / (grain * self._problem.seconds)
        across, up = across.astype(np.int64), (flow / grain).astype(np.int64).clip(0, 127)
        rows, found = rank.argsort(), np.zeros(0, dtype=np.int64)
        for done, scale in enumerate(_SCALES):
            kind = (across[rows] // scale * 128 + up[rows] // min(scale, 8)) * 64 + tag[rows]
            rows = rows[np.sort(np.unique(kind, return_index=True)[1])]
            fresh = rows[~np.isin(rows, found)]
            found = np.append(found, fresh[: (count - len(found)) // (len(_SCALES) - done)])
        return found

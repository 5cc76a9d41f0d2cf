"""What the modes can do in equal cells of lift, gathered by band of flow.

A mode's power is split as S·Q + rest, where S is the least power for a m³/s at the lift. The rest changes so little
with the lift and across a band that it can be taken at its least.
"""

from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.problem import ROUNDING, DutyTable, Problem
from planner.supply.costing import GRID

_CELLS = 384
_RUNS = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 384])
"""The cells that a step passes are rounded up to one of these numbers."""
_LIFT_ROUNDING_M = 1e-7


class LiftCells:
    """What each mode can do in each of some equal cells of lift."""

    def __init__(self, problem: Problem) -> None:
        self._problem, table = problem, problem.table
        self.count = _CELLS if table.most > table.least else 1
        self.runs = _RUNS[: _RUNS.searchsorted(self.count) + 1]
        lifts = np.linspace(table.least, table.most, self.count + 1)
        duties = self._duties = table.ranges(problem.modes, lifts)
        most = float(np.nanmax(duties.most_flow))
        self.top_m3s = min(most, float(problem.flow_limits[1].max())) if problem.flow_limits else most
        specific = duties.most_kw[GRID] / np.where(duties.most_flow > 0, duties.most_flow, np.nan)
        self.specific = np.maximum.accumulate(np.nan_to_num(np.fmin.reduce(specific)).clip(0))
        """S in each cell. It never falls."""
        usual = float(np.median(self.specific))
        rest = replace(
            table,
            power=table.power - usual * table.flow,
            power_error=table.power_error + usual * table.flow_error,
        ).ranges(problem.modes, lifts)
        steepness = replace(table, power=_steepness(table)[None], power_error=0 * table.power_error)
        self._steepness = np.nan_to_num(steepness.ranges(problem.modes, lifts).least_kw[0])
        apart = (usual - self.specific) * np.array([duties.least_flow, duties.most_flow])
        self._rest = {1: rest.least_kw[GRID] + apart.min(axis=0), -1: -rest.most_kw[GRID] - apart.max(axis=0)}

    def cell(self, lift: Array, side: int) -> Ints:
        """Of each lift. One on an edge goes to this side."""
        table = self._problem.table
        place = (lift + (side * _LIFT_ROUNDING_M - table.least)) * (
            self.count / (table.most - table.least or 1)
        )
        return np.asarray(np.fmin(np.fmax(place, 0), self.count - 1), dtype=np.int64)

    def usable(self, availability: int, cap_kw: float) -> Flags:
        problem, duties = self._problem, self._duties
        return np.asarray(
            np.isin(problem.modes, problem.mode[problem.available[availability]])[:, None]
            & (duties.least_kw[GRID] <= cap_kw * (1 + ROUNDING))
            & (duties.most_spare + problem.intervals.suction.max() >= 0)
            & (duties.least_flow <= self.top_m3s + problem.flow_rounding)
        )

    def by_band(self, usable: Flags, sign: int, band_m3s: float, bands: int) -> Array:
        """For each length of a run of cells, band of flow and first cell, over the modes that touch the band there.

        Three rows, each at its least: the rest × `sign`, a mode's lowest flow less its highest, and the fall of its
        flow for a metre of lift.
        """
        rows = np.where(
            usable,
            [self._rest[sign], self._duties.least_flow, -self._duties.most_flow, self._steepness],
            np.inf,
        )
        found = np.empty((3, len(self.runs), bands, self.count))
        for run, shift in enumerate(np.diff(self.runs, prepend=1).tolist()):
            if shift:
                rows[..., :-shift] = np.minimum(rows[..., :-shift], rows[..., shift:])
            mode, cell = np.nonzero(rows[0] < np.inf)
            rest, low, high, steepness = rows[:, mode, cell]
            first, last = (np.clip(each / band_m3s, 0, bands - 1).astype(np.int64) for each in (low, -high))
            for table, values in zip(found[:, run], (rest, high + low, steepness), strict=True):
                table[...] = _least_covering(first, last, cell, values, table.shape)
        return found


def _least_covering(first: Ints, last: Ints, column: Ints, values: Array, shape: tuple[int, ...]) -> Array:
    """For each row and column, the least of the values whose rows, from `first` to `last`, cover it.

    Each span is entered as two whose length is a power of 2, and those are halved again and again.

    >>> _least_covering(np.array([0, 2]), np.array([2, 3]), np.array([0, 0]), np.array([1.0, 5]), (5, 1)).ravel()
    array([ 1.,  1.,  1.,  5., inf])
    """
    power = np.log2(last - first + 1).astype(np.int64)
    spans = np.full((power.max(initial=0) + 1, *shape), np.inf)
    for start in (first, last + 1 - (1 << power)):
        np.minimum.at(spans.reshape(-1), (power * shape[0] + start) * shape[1] + column, values)
    for level in range(len(spans) - 1, 0, -1):
        half, shorter = 1 << level - 1, spans[level - 1]
        np.minimum(shorter, spans[level], out=shorter)
        np.minimum(shorter[half:], spans[level, :-half], out=shorter[half:])
    return np.asarray(spans[0])


def _steepness(table: DutyTable) -> Array:
    """At each node, the lesser of the flow's falls for a metre of lift to its two sides."""
    falls = np.where(np.diff(table.mode_of_node) == 0, -np.diff(table.flow) / np.diff(table.keys), np.nan)
    return np.asarray(
        np.nan_to_num(np.fmin(np.append(falls, np.nan), np.append(np.nan, falls))) + 0 * table.flow
    )

"""The least cost of a step for each band of its mean flow, whichever mode gives that flow.

Its work in a step does not grow with the number of modes, so it leaves room for fine buckets. A mode's power is
split as S·Q + rest, where S is the least power for a m³/s at the lift. S·Q follows the step's path, and the rest
changes so little with the lift and across a band that it is taken at its least.
"""

import math
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.problem import ROUNDING, Problem
from planner.operation.hourly.search.ranges import Buckets
from planner.supply.costing import GRID

_CELLS = 384
_RUNS = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 384])
"""The cells that a step passes are rounded up to one of these numbers."""
_LIFT_ROUNDING_M = 1e-7
_PART_S = 900
"""The lift is followed through a step in parts no longer than this."""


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

        Two rows: the least of the rest × `sign`, and the most by which a mode's flow changes along the run.
        """
        rows = np.where(usable, [self._rest[sign], self._duties.least_flow, -self._duties.most_flow], np.inf)
        found = np.zeros((2, len(self.runs), bands * self.count))
        found[0] = np.inf
        for least, drift, shift in zip(*found, np.diff(self.runs, prepend=1).tolist(), strict=True):
            if shift:
                rows[..., :-shift] = np.minimum(rows[..., :-shift], rows[..., shift:])
            mode, cell = np.nonzero(rows[0] < np.inf)
            rest, low, high = rows[:, mode, cell]
            band, last = (np.clip(each / band_m3s, 0, bands - 1).astype(np.int64) for each in (low, -high))
            place, left, change = band * self.count + cell, last - band, -high - low
            while len(place):
                np.minimum.at(least, place, rest)
                np.maximum.at(drift, place, change)
                more = left > 0
                place, left, rest, change = place[more] + self.count, left[more] - 1, rest[more], change[more]
        return found.reshape(2, -1)


class FlowBands:
    """`across` bands make up the greatest change of flow, or the greatest flow where that change is free.

    Costs are worked out for groups of buckets that have nearly one level.
    """

    def __init__(self, problem: Problem, cells: LiftCells, buckets: Buckets, across: int) -> None:
        self.problem, self.buckets, self._cells = problem, buckets, cells
        top, edges = cells.top_m3s + problem.flow_rounding, buckets.edges
        self._swing = min(problem.flow_change.m3s, top) if problem.flow_change else top
        self._swing += 2 * problem.flow_rounding
        self.width_m3s = max(self._swing, top / 16) / across * (1 + ROUNDING) or 1.0
        self.count = int(top / self.width_m3s) + 1
        self.window = min(math.ceil(self._swing / self.width_m3s) + 1, self.count)
        """Flows that differ by no more than the greatest change lie within so many bands."""
        self._flows = self.width_m3s * np.arange(self.count + 1)
        levels = problem.level(edges[:-1]) + np.zeros(len(buckets))
        alike = ((levels - levels[0]) * (_CELLS / (np.ptp(levels) or 1))).astype(np.int64)
        _, firsts, self._group = np.unique(alike, return_index=True, return_inverse=True)
        self._volumes = {-1: edges[firsts], 1: np.append(edges[firsts[1:]], edges[-1])}
        self._tables: dict[tuple[int, float, int], Array] = {}
        self._run = cells.runs.searchsorted(np.arange(1, cells.count + 1)) * self.count * cells.count

    def moves(self, step: int) -> tuple[Ints, Ints]:
        """For each band, the fewest and the most buckets by which a volume moves."""
        edges = self.buckets.edges
        gain = (self._flows - self.problem.demand[step]) * (self.problem.seconds / (edges[1] - edges[0]))
        gain = gain.clip(-len(edges), len(edges))
        return np.floor(gain[:-1]).astype(np.int64), np.ceil(gain[1:]).astype(np.int64)

    def cost(self, step: int, value: float, flow_price: float, top_kw: float) -> Array:
        """For each band (row) and bucket: the step's cost less the worth of the water gained, or infinity.

        `flow_price` is paid for each m³/s of the mean flow.
        """
        problem, specific, (interval, share) = self.problem, self._cells.specific, self._parts(step)
        rates = problem.intervals.supply.prices[interval, GRID] * problem.supply.hours
        passed = self._passed(interval, share, np.array(self._swing))
        first, last = passed[0].min(axis=0), passed[1].max(axis=0)
        swing = np.minimum(self._table(step, top_kw, 1)[1].take(self._place(first, last)), self._swing)
        if problem.level_moves and len(share) > 1:
            passed = self._passed(interval, share, swing)
            first, last = passed[0].min(axis=0), passed[1].max(axis=0)
        by_flow = np.tensordot(
            rates * share, specific.take(np.where(rates[:, None, None] < 0, *passed[::-1])), 1
        )
        extra = 0 if problem.water_price is None else problem.water_price[step]
        by_flow += flow_price + (extra - value) * problem.seconds
        cost = np.minimum(by_flow * self._flows[:-1, None], by_flow * self._flows[1:, None])
        # The flow may be the greater in the part of the step in which a m³ costs less.
        least, most = specific.take(first), specific.take(last)
        cost -= (np.abs(rates).max() * (most - least) + np.ptp(rates) * most) * swing / 4
        for sign in (1, -1) if rates.min() < 0 else (1,):
            # The token weight keeps 0·∞ away.
            weight = float(np.maximum(sign * rates, 0) @ share) or 1e-300
            cost += weight * self._table(step, top_kw, sign)[0].take(self._place(first, last))
        if limits := problem.flow_limits:
            low, high = limits[0][step] - problem.flow_rounding, limits[1][step] + problem.flow_rounding
            cost[(self._flows[1:] < low) | (self._flows[:-1] > high)] = np.inf
        return np.asarray(cost + value * problem.demand[step] * problem.seconds).take(self._group, axis=1)

    def _parts(self, step: int) -> tuple[Ints, Array]:
        """Each part's steady interval, and its share of the step."""
        problem, own = self.problem, np.array(self.problem.intervals.of(step))
        share = problem.intervals.share[own]
        parts = (
            np.ceil(share * problem.seconds / _PART_S * problem.level_moves - 1e-9)
            .clip(1, 8)
            .astype(np.int64)
        )
        return own.repeat(parts), (share / parts).repeat(parts)

    def _passed(self, interval: Ints, share: Array, swing: Array) -> list[Ints]:
        """The lowest and the highest cell of lift, for each part, band and group.

        A flow that changes by `swing` within the step strays only so far from the path of its mean.
        """
        problem, found = self.problem, []
        time, drawn = (
            np.append(0, np.cumsum(each))[:, None, None] * problem.level_moves
            for each in (share, share * problem.intervals.demand[interval])
        )
        for side, flows, pick in ((-1, self._flows[:-1], np.minimum), (1, self._flows[1:], np.maximum)):
            gain = flows[:, None] * time - drawn + side * swing * (time * (1 - time))
            volume = self._volumes[side] + pick(gain[:-1], gain[1:]) * problem.seconds
            lift = (
                problem.intervals.lift[interval, None, None] + problem.level(volume) + np.zeros(volume.shape)
            )
            found.append(self._cells.cell(lift, side))
        return found

    def _place(self, first: Ints, last: Ints) -> Ints:
        return np.asarray(
            self._run.take(last - first) + first + np.arange(self.count)[:, None] * self._cells.count
        )

    def _table(self, step: int, top_kw: float, sign: int) -> Array:
        key = int(self.problem.availability[step]), min(float(self.problem.cap_kw[step]), top_kw), sign
        if key not in self._tables:
            self._tables[key] = self._cells.by_band(
                self._cells.usable(*key[:2]), sign, self.width_m3s, self.count
            )
        return self._tables[key]

"""The least cost of a step for each band of its mean flow, whichever mode gives that flow.

Its work in a step does not grow with the number of modes, so it leaves room for fine buckets.
"""

import math

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.problem import ROUNDING, Problem
from planner.operation.hourly.search.lift_cells import LiftCells
from planner.operation.hourly.search.ranges import Buckets
from planner.supply.costing import GRID

_SLICES = 5
"""A band is priced in so many parts, since few modes may give a flow within it."""
_GROUPS = 256
_PART_S = 900
"""The lift is followed through a step in parts no longer than this."""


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
        alike = ((levels - levels[0]) * (min(cells.count, _GROUPS) / (np.ptp(levels) or 1))).astype(np.int64)
        _, firsts, self._group = np.unique(alike, return_index=True, return_inverse=True)
        self._volumes = {-1: edges[firsts], 1: np.append(edges[firsts[1:]], edges[-1])}
        self._tables: dict[tuple[int, float, int], tuple[Array, Array, Array]] = {}
        slopes = np.diff(problem.bends[1]) / np.diff(problem.bends[0]) if problem.levels else np.zeros(1)
        self._gentlest = np.minimum.accumulate(slopes[::-1])[::-1], np.minimum.accumulate(slopes)
        """The level's least rise for a m³, from each of its straight pieces upwards, and downwards."""
        self._run = cells.runs.searchsorted(np.arange(1, cells.count + 1)) * self.count * cells.count

    def moves(self, step: int) -> tuple[Ints, Ints]:
        """For each band, the fewest and the most buckets by which a volume moves."""
        edges = self.buckets.edges
        gain = (self._flows - self.problem.demand[step]) * (self.problem.seconds / (edges[1] - edges[0]))
        gain = gain.clip(-len(edges), len(edges))
        return np.floor(gain[:-1]).astype(np.int64), np.ceil(gain[1:]).astype(np.int64)

    def cost(self, step: int, value: float, on_flows: tuple[float, float], top_kw: float) -> Array:
        """For each band (row) and bucket: the step's cost less the worth of the water gained, or infinity.

        `on_flows` are paid for each m³/s of the step's greatest flow, and earned for each of its least.
        """
        problem, specific, (interval, share) = self.problem, self._cells.specific, self._parts(step)
        rates = problem.intervals.supply.prices[interval, GRID] * problem.supply.hours
        _rest, swings, steepness = self._table(step, top_kw, 1)
        volumes, passed = self._passed(interval, share, np.array(self._swing))
        swing = swings.take(self._place(passed[0].min(axis=0), passed[1].max(axis=0)))
        if problem.level_moves and len(share) > 1:
            volumes, passed = self._passed(interval, share, swing)
        first, last = passed[0].min(axis=0), passed[1].max(axis=0)
        place = self._place(first, last)
        above, below = self._beside_the_mean(step, volumes, swing, steepness.take(place))

        cells = np.where(rates[:, None, None] < 0, *passed[::-1]) if rates.min() < 0 else passed[0]
        by_flow = np.tensordot(rates * share, specific.take(cells), 1)
        extra = 0 if problem.water_price is None else problem.water_price[step]
        by_flow += on_flows[0] - on_flows[1] + (extra - value) * problem.seconds
        thin = self.width_m3s / _SLICES
        flows = self._flows[:-1, None] + thin * np.arange(_SLICES)[:, None, None]
        sliced = by_flow * flows
        for sign in (1, -1) if rates.min() < 0 else (1,):
            # The token weight keeps 0·∞ away.
            weight = float(np.maximum(sign * rates, 0) @ share) or 1e-300
            sliced += weight * self._table(step, top_kw, sign)[0].take(place, axis=1)
        if limits := problem.flow_limits:
            low, high = limits[0][step] - problem.flow_rounding, limits[1][step] + problem.flow_rounding
            sliced[(flows + thin < low) | (flows > high - above)] = np.inf
        cost = sliced.min(axis=0) + np.minimum(by_flow, 0) * thin + on_flows[0] * above + on_flows[1] * below
        # The flow may be the greater in the part of the step in which a m³ costs less.
        least, most = specific.take(first), specific.take(last)
        cost -= (np.abs(rates).max() * (most - least) + np.ptp(rates) * most) * swing / 4
        return np.asarray(cost + value * problem.demand[step] * problem.seconds).take(self._group, axis=1)

    def _beside_the_mean(
        self, step: int, volumes: list[Array], swing: Array, steepness: Array
    ) -> tuple[Array, Array]:
        """The least by which the greatest flow lies above the mean, and the least flow below it.

        The volume's mean lies some way from those at the step's ends, and the flow falls as the volume rises.
        """
        problem, intervals, own = self.problem, self.problem.intervals, self.problem.intervals.of(step)
        if not problem.level_moves or not problem.watches_flow or np.ptp(intervals.lift[own]):
            return 0 * swing, 0 * swing
        bends, share = problem.bends[0][1:-1], intervals.share[own]
        rise = np.maximum(
            self._gentlest[0].take(bends.searchsorted(volumes[0].min(axis=0))),
            self._gentlest[1].take(bends.searchsorted(volumes[1].max(axis=0), side="right")),
        )
        drawn = share * intervals.demand[own]
        early = float((np.cumsum(drawn) - drawn / 2) @ share)
        late, low, high = problem.demand[step] - early, self._flows[:-1, None] / 2, self._flows[1:, None] / 2
        above, below = (
            (steepness * rise * problem.seconds * (away - swing / 6) - 3 * problem.flow_slack).clip(0)
            for away in (np.maximum(low - early, late - high), np.maximum(early - high, low - late))
        )
        return above, below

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

    def _passed(self, interval: Ints, share: Array, swing: Array) -> tuple[list[Array], list[Ints]]:
        """The least and the greatest volume, and cell of lift, for each part, band and group.

        A flow that changes by `swing` within the step strays only so far from the path of its mean.
        """
        problem, volumes, found = self.problem, [], []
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
            volumes.append(volume)
            found.append(self._cells.cell(lift, side))
        return volumes, found

    def _place(self, first: Ints, last: Ints) -> Ints:
        return np.asarray(
            self._run.take(last - first) + first + np.arange(self.count)[:, None] * self._cells.count
        )

    def _table(self, step: int, top_kw: float, sign: int) -> tuple[Array, Array, Array]:
        """At each `_place`: the least rest, with a row for each slice of the band; the greatest change of a
        mode's flow; and its least fall for a metre of lift.
        """
        key = int(self.problem.availability[step]), min(float(self.problem.cap_kw[step]), top_kw), sign
        if key not in self._tables:
            cells = self._cells
            found = cells.by_band(
                cells.usable(*key[:2]), sign, self.width_m3s / _SLICES, self.count * _SLICES
            )
            rest, fall, steep = np.moveaxis(found.reshape(3, -1, _SLICES, cells.count), 2, 1).reshape(
                3, _SLICES, -1
            )
            steepness = np.nan_to_num(steep.min(axis=0), posinf=0).clip(0)
            self._tables[key] = rest.copy(), (-fall.min(axis=0)).clip(0, self._swing), steepness
        return self._tables[key]

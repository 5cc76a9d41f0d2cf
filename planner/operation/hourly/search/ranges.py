"""What each choice can do in a step, from any volume in a bucket. The bound rests on these ranges."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.hourly.balance import WaterBalance
from planner.operation.hourly.problem import NPSH_SCALE_M, ROUNDING, DutyTable, Problem, Ranges, numbered
from planner.supply.costing import GRID

_KEPT_FIGURES = 2.5e7
_FEWEST_DEMANDS = 9
_BUCKETS_A_DEMAND = 4
"""The paths of two neighbouring demands end no more than so many buckets apart."""


@dataclass(frozen=True)
class Buckets:
    """Equal spans of volume that cover the storage."""

    edges: Array
    tolerance_m3: float
    """By how much they pass the storage's limits."""

    def __len__(self) -> int:
        return len(self.edges) - 1

    def place(self, volume: Array) -> Array:
        return np.asarray((volume - self.edges[0]) * (len(self) / (self.edges[-1] - self.edges[0])))


@dataclass(frozen=True)
class StepRanges:
    """A row for each choice, and a column for each bucket, or one for all. Figures are finite even where barred."""

    usable: Flags
    least_gain: Array
    most_gain: Array
    least_peak_kw: Array
    least_kw: Array
    most_kw: Array
    """These two have two more axes in front: the steady interval and the meter. Their sum is the step's mean."""

    @property
    def figures(self) -> tuple[Array, ...]:
        return self.least_gain, self.most_gain, self.least_peak_kw, self.least_kw, self.most_kw


class BucketRanges:
    """For one set of buckets. Those that take an integration are kept for the next sweep, while there is room."""

    def __init__(self, problem: Problem, buckets: Buckets) -> None:
        self.problem, self.buckets, self._balance = problem, buckets, WaterBalance(problem)
        self._duties: tuple[int, Ranges] | None = None
        self._kept: dict[tuple[int, float], StepRanges] = {}
        self._figures = 0
        self._moving = _MovingLevel(problem, buckets) if problem.level_moves else None
        split, alike = problem.intervals.split, np.diff(problem.step_class) == 0
        for limit in problem.flow_limits or ():
            alike &= limit[1:] == limit[:-1]
        self.as_next: list[bool] = [
            *(alike & (np.diff(problem.demand) == 0) & ~split[1:] & ~split[:-1]),
            False,
        ]
        """Whether a step has the ranges of the one after it."""

    def at(self, step: int) -> StepRanges:
        problem, found = self.problem, self._at_any_flow(step)
        if problem.flow_limits is None:
            return found
        # A flow that keeps its limits at every moment keeps them on average too.
        least, most = (
            (limit[step] + sign * 3 * problem.flow_slack - problem.demand[step]) * problem.seconds
            for limit, sign in zip(problem.flow_limits, (-1, 1), strict=True)
        )
        return replace(found, usable=found.usable & (found.most_gain >= least) & (found.least_gain <= most))

    def _at_any_flow(self, step: int) -> StepRanges:
        problem = self.problem
        if self._moving is None:
            return self._split(step) if problem.intervals.split[step] else self._steady(step)
        key = (
            -1 - step if problem.intervals.split[step] else int(problem.step_class[step]),
            problem.demand[step],
        )
        if (found := self._kept.get(key)) is None:
            found = self._moving.ranges(step)
            self._figures += sum(each.size for each in found.figures)
            if self._figures <= _KEPT_FIGURES:
                self._kept[key] = found
        return found

    def _steady(self, step: int) -> StepRanges:
        """The flow holds through the step."""
        problem = self.problem
        if self._duties is None or self._duties[0] != problem.step_class[step]:
            self._duties = int(problem.step_class[step]), self._duty_ranges(step)
        duties = self._duties[1]
        usable = ~np.isnan(duties.most_flow)
        least_flow, most_flow, least_kw, most_kw = (
            np.where(usable, each, 0.0)
            for each in (duties.least_flow, duties.most_flow, duties.least_kw, duties.most_kw)
        )
        gains = ((flow - problem.demand[step]) * problem.seconds for flow in (least_flow, most_flow))
        return StepRanges(usable, next(gains), next(gains), least_kw[GRID], least_kw[None], most_kw[None])

    def _duty_ranges(self, step: int) -> Ranges:
        """A barred choice has a NaN flow."""
        problem = self.problem
        if not problem.levels:
            flow, power = (each[..., None] for each in problem.duties(step, 0))
            return problem.table.widened(problem.mode, Ranges(flow, flow, power, power, np.zeros((1, 1))))
        found = problem.table.ranges(problem.modes, problem.lift_at(step, self.buckets.edges))
        rows = problem.modes.searchsorted(problem.mode)
        usable = (found.least_kw[GRID] <= problem.cap_kw[step] * (1 + ROUNDING)) & (
            found.most_spare + problem.suction[step] >= 0
        )
        available = problem.available[problem.availability[step], :, None]
        most_flow = np.where(usable[rows] & available, found.most_flow[rows], np.nan)
        least_kw, most_kw = found.least_kw.take(rows, axis=1), found.most_kw.take(rows, axis=1)
        return Ranges(found.least_flow[rows], most_flow, least_kw, most_kw, np.zeros((1, 1)))

    def _split(self, step: int) -> StepRanges:
        """The flow holds through each steady interval."""
        problem, edges = self.problem, self.buckets.edges
        gains, power = self._balance.at_fixed_levels(step)
        share = problem.intervals.share[problem.intervals.of(step)]
        flow_error = problem.table.flow_error[problem.mode, None] * problem.seconds
        power_error, slack = (
            problem.table.power_error[:, problem.mode, None],
            flow_error + self.buckets.tolerance_m3,
        )
        usable = (edges[1:] + gains.min(axis=1, keepdims=True) >= problem.min_m3 - slack) & (
            edges[:-1] + gains.max(axis=1, keepdims=True) <= problem.max_m3 + slack
        )
        gain, power = np.nan_to_num(gains[:, -1:]), np.nan_to_num(power)
        peak = (power[GRID] / share).max(axis=1, keepdims=True) - power_error[GRID]
        least_kw, most_kw = (
            np.moveaxis(power + sign * power_error * share, -1, 0)[..., None] for sign in (-1, 1)
        )
        return StepRanges(usable, gain - flow_error, gain + flow_error, peak, least_kw, most_kw)


class _MovingLevel:
    """Two volumes under one mode never cross. So a bucket stays between the paths of its two edges.

    The flow falls as the level rises, so the gain lies between theirs too. The power may rise and fall. It is
    split into a rising and a falling part, and each is taken on the path where it is the less, or the more.
    """

    def __init__(self, problem: Problem, buckets: Buckets) -> None:
        self._problem, self._buckets, table = problem, buckets, problem.table
        self._balance = WaterBalance(problem, _rising_power(table))
        self._mode = np.repeat(problem.modes, len(buckets.edges))
        self._slack_m3 = table.flow_error[problem.modes, None] * problem.seconds
        self._slack_kw = table.power_error[:, problem.modes, None]
        self._limits: tuple[tuple[float, float], tuple[Array, Array]] | None = None
        self._starts: tuple[float, Ranges] | None = None
        self._heads = numbered(np.nan_to_num(problem.lift), problem.suction, problem.intervals.split)[0]
        self._by_demand: dict[int, tuple[Array, list[StepRanges]] | None] = {}
        self._figures = 0

    def ranges(self, step: int) -> StepRanges:
        problem, edges, own = self._problem, self._buckets.edges, self._problem.intervals.of(step)
        found = self._interpolated(step) or self._followed(own, problem.intervals.demand[own])
        least, most = self._allowed(own[-1])
        usable = (
            found.usable & (found.most_gain >= least - edges[1:]) & (found.least_gain <= most - edges[:-1])
        )
        usable &= found.least_peak_kw <= problem.cap_kw[step] * (1 + ROUNDING)
        rows = problem.modes.searchsorted(problem.mode)
        usable = usable[rows] & problem.available[problem.availability[step], :, None]
        return StepRanges(usable, *(each.take(rows, axis=-2) for each in found.figures))

    def _followed(self, own: range, demands: Array) -> StepRanges:
        """A row for each mode. Whether it is usable at the step's end is not asked."""
        problem, intervals, edges = self._problem, self._problem.intervals, self._buckets.edges
        start, volume = self._at_start(own[0]), np.broadcast_to(edges, (len(problem.modes), len(edges)))
        usable = ~np.isnan(start.most_flow) & (start.most_spare + intervals.suction[own[0]] >= 0)
        peak, powers = np.where(usable, start.least_kw[GRID], 0), []
        for interval, demand in zip(own, demands.tolist(), strict=True):
            filled = self._balance.through(interval, self._mode, volume.ravel(), demand)
            if interval != own[0]:
                for least, most in (self._allowed(interval - 1), self._allowed(interval)):
                    usable &= (volume[:, 1:] >= least) & (volume[:, :-1] <= most)
                peak = np.maximum(peak, self._power(filled.first)[0][GRID])
            peak, volume = (
                np.maximum(peak, self._power(filled.last)[0][GRID]),
                filled.volume.reshape(volume.shape),
            )
            powers.append([each * intervals.share[interval] for each in self._power(filled.mean)])
        gain, (least_kw, most_kw) = volume - edges, np.swapaxes(powers, 0, 1)
        gains = np.minimum(gain[:, 1:], gain[:, :-1]), np.maximum(gain[:, 1:], gain[:, :-1])
        return StepRanges(
            usable, gains[0] - self._slack_m3, gains[1] + self._slack_m3, peak, least_kw, most_kw
        )

    def _interpolated(self, step: int) -> StepRanges | None:
        """Where many steps differ only in their demand, the paths are followed for a few demands.

        A step's means bend gently with the demand, but its peak may not. So this is only for steps whose peak is free.
        """
        if self._problem.supply.demand_rate or self._problem.cap_kw[step] < np.inf:
            return None
        if (heads := int(self._heads[step])) not in self._by_demand:
            self._by_demand[heads] = self._tabulated(step)
        if (table := self._by_demand[heads]) is None:
            return None
        place = float(np.interp(self._problem.demand[step], table[0], np.arange(len(table[0]))))
        low, high = table[1][math.floor(place)], table[1][math.ceil(place)]
        pairs = zip(low.figures, high.figures, strict=True)
        return StepRanges(low.usable, *(one + (other - one) * (place % 1) for one, other in pairs))

    def _tabulated(self, step: int) -> tuple[Array, list[StepRanges]] | None:
        problem, edges = self._problem, self._buckets.edges
        demands = np.unique(problem.demand[self._heads == self._heads[step]])
        count = math.ceil(np.ptp(demands) * problem.seconds / (edges[1] - edges[0]) / _BUCKETS_A_DEMAND)
        count = max(count + 1, _FEWEST_DEMANDS)
        figures = 5 * count * len(self._mode)
        if (
            problem.intervals.split[step]
            or len(demands) < 2 * count
            or self._figures + figures > _KEPT_FIGURES
        ):
            return None
        self._figures += figures
        demands = demands[0] + np.ptp(demands) * np.arange(-1, count + 1) / (count - 1)
        found = [self._followed(problem.intervals.of(step), each) for each in demands[:, None]]
        columns = zip(*(each.figures for each in found), strict=True)
        widened = [
            _widened(np.array(column), sign) for column, sign in zip(columns, (-1, 1, -1, -1, 1), strict=True)
        ]
        return demands[1:-1], [StepRanges(found[0].usable, *row) for row in zip(*widened, strict=True)]

    def _at_start(self, interval: int) -> Ranges:
        problem, lift = self._problem, float(self._problem.intervals.lift[interval])
        if self._starts is None or self._starts[0] != lift:
            self._starts = (
                lift,
                problem.table.ranges(problem.modes, lift + np.asarray(problem.level(self._buckets.edges))),
            )
        return self._starts[1]

    def _power(self, rows: Array) -> tuple[Array, Array]:
        """The least and the most in each bucket, by meter, from the values at the edges."""
        meters, rows = len(self._slack_kw), rows.reshape(len(rows), len(self._problem.modes), -1)
        low, high = rows[:meters, :, :-1], rows[:meters, :, 1:]
        if len(rows) > meters:
            rise = np.diff(rows[meters:]) + self._slack_kw
            return high - rise, low + rise
        return np.minimum(low, high) - self._slack_kw, np.maximum(low, high) + self._slack_kw

    def _allowed(self, interval: int) -> tuple[Array, Array]:
        """For each mode, the least and the greatest volume within the storage's limits at which it is usable."""
        problem, table = self._problem, self._problem.table
        heads = float(problem.intervals.lift[interval]), float(problem.intervals.suction[interval])
        if self._limits is None or self._limits[0] != heads:
            assert problem.levels
            usable = table.spare_npsh + heads[1] + table.error * NPSH_SCALE_M >= 0
            # The table is linear between its nodes, so the range may reach nearly to the next one.
            usable = usable | np.roll(usable, 1) | np.roll(usable, -1)
            level = np.where(usable, table.keys - table.offsets[table.mode_of_node] - heads[0], np.nan)
            firsts = table.mode_of_node.searchsorted(np.arange(len(table.offsets)))
            least, most = (
                np.interp(pick.reduceat(level, firsts)[problem.modes, None], *problem.levels[::-1])
                for pick in (np.fmin, np.fmax)
            )
            slack = self._slack_m3 + self._buckets.tolerance_m3
            self._limits = (
                heads,
                (np.fmax(least, problem.min_m3) - slack, np.fmin(most, problem.max_m3) + slack),
            )
        return self._limits[1]


def _widened(values: Array, sign: int) -> Array:
    """The inner values along the first axis, moved by half the greatest second difference beside each.

    That covers a curve or a corner between two of them.

    >>> _widened(np.array([0.0, 0, 0, 0, 2, 4]), 1).tolist()
    [0.0, 1.0, 1.0, 3.0]
    """
    bends = np.abs(np.diff(values, 2, axis=0)) / 2
    bends[:-1] = np.maximum(bends[:-1], bends[1:])
    bends[1:] = np.maximum(bends[:-1], bends[1:])
    return np.asarray(values[1:-1] + sign * bends)


def _rising_power(table: DutyTable) -> Array | None:
    """The sum of each meter's rises up to each node. None where each mode's power moves one way only."""
    changes = np.diff(table.bridged[1:], prepend=0) * (np.diff(table.mode_of_node, prepend=-1) == 0)
    rises, falls = (
        np.array([np.bincount(table.mode_of_node, row) for row in np.maximum(each, 0)])
        for each in (changes, -changes)
    )
    both = (np.minimum(rises, falls) > table.power_error / 100).any()
    return np.cumsum(np.maximum(changes, 0), axis=1) if both else None

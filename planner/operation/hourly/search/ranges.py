"""What each choice can do in a step, from any volume in a bucket. The bound rests on these ranges."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.balance import WaterBalance, paired
from planner.operation.hourly.problem import NPSH_SCALE_M, ROUNDING, Problem, Ranges
from planner.supply.costing import GRID

_LEAST_ERROR = 1e-5
"""A finer integration is lost beside what the buckets give away."""
_KEPT_FIGURES = 2.5e7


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


class BucketRanges:
    """For one set of buckets. Those that take an integration are kept for the next sweep, while there is room."""

    def __init__(self, problem: Problem, buckets: Buckets) -> None:
        self.problem, self.buckets, self._balance = problem, buckets, WaterBalance(problem)
        self._duties: tuple[int, Ranges] | None = None
        self._kept: dict[tuple[int, float], StepRanges] = {}
        self._figures = 0
        self._moving = _MovingLevel(self._balance, buckets) if problem.level_moves else None
        split, alike = problem.intervals.split, np.diff(problem.step_class) == 0
        self.as_next: list[bool] = [*(alike & (np.diff(problem.demand) == 0) & ~split[1:] & ~split[:-1]), False]
        """Whether a step has the ranges of the one after it."""

    def at(self, step: int) -> StepRanges:
        problem = self.problem
        if self._moving is None:
            return self._split(step) if problem.intervals.split[step] else self._steady(step)
        key = (-1 - step if problem.intervals.split[step] else int(problem.step_class[step]), problem.demand[step])
        if (found := self._kept.get(key)) is None:
            found = self._moving.ranges(step)
            self._figures += 3 * found.least_gain.size + 2 * found.least_kw.size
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
        power_error, slack = problem.table.power_error[:, problem.mode, None], flow_error + self.buckets.tolerance_m3
        usable = (edges[1:] + gains.min(axis=1, keepdims=True) >= problem.min_m3 - slack) & (
            edges[:-1] + gains.max(axis=1, keepdims=True) <= problem.max_m3 + slack
        )
        gain, power = np.nan_to_num(gains[:, -1:]), np.nan_to_num(power)
        peak = (power[GRID] / share).max(axis=1, keepdims=True) - power_error[GRID]
        least_kw, most_kw = (np.moveaxis(power + sign * power_error * share, -1, 0)[..., None] for sign in (-1, 1))
        return StepRanges(usable, gain - flow_error, gain + flow_error, peak, least_kw, most_kw)


class _MovingLevel:
    """Two volumes under one mode never cross. So a bucket stays between the paths of its two edges.

    The flow falls as the level rises, so the gain lies between theirs too. The power may rise and fall. It is
    split into a rising and a falling part, and each is taken on the path where it is the less, or the more.
    """

    def __init__(self, balance: WaterBalance, buckets: Buckets) -> None:
        self._balance, self._buckets, problem = balance, buckets, balance.problem
        self._error = max(problem.integration_error, _LEAST_ERROR)
        rising = balance.rising_power()
        self._pairs = paired(np.vstack([balance.duties, rising]))
        self._mode = np.repeat(problem.modes, len(buckets.edges))
        scale = balance.scale[:, problem.modes, None]
        rows = np.vstack([balance.scale, balance.scale[1 : 1 + len(rising)]])
        self._tolerance = self._error * rows.take(self._mode, axis=1)
        self._slack_m3 = (self._error + problem.table.error) * scale[0] * problem.seconds
        self._slack_kw = (self._error + problem.table.error) * scale[1:]
        self._has_gaps = problem.table.cavitation or bool(np.isnan(problem.table.flow).any())

    def ranges(self, step: int) -> StepRanges:
        problem, intervals, edges = self._balance.problem, self._balance.problem.intervals, self._buckets.edges
        shape, slack = (len(problem.modes), len(edges)), self._slack_m3 + self._buckets.tolerance_m3
        volume, usable = np.broadcast_to(edges, shape), np.ones((shape[0], len(edges) - 1), dtype=bool)
        peak, least_kw, most_kw = np.zeros(usable.shape), [], []
        for interval in intervals.of(step):
            end, mean, first, last = (
                each.reshape(*each.shape[:-1], *shape)
                for each in self._balance.through(
                    interval, self._mode, volume.ravel(), self._pairs, self._tolerance, self._error
                )
            )
            usable &= (end[:, 1:] >= problem.min_m3 - slack) & (end[:, :-1] <= problem.max_m3 + slack)
            for moment, duties in ((volume, first), (end, last)):
                usable &= self._has_duty(interval, moment)
                peak = np.maximum(peak, self._power(duties)[0][GRID])
            least, most = self._power(mean)
            least_kw.append(least * intervals.share[interval])
            most_kw.append(most * intervals.share[interval])
            volume = end
        usable &= peak <= problem.cap_kw[step] * (1 + ROUNDING)
        gain, rows = volume - edges, problem.modes.searchsorted(problem.mode)
        return StepRanges(
            usable[rows] & problem.available[problem.availability[step], :, None],
            (np.minimum(gain[:, 1:], gain[:, :-1]) - self._slack_m3)[rows],
            (np.maximum(gain[:, 1:], gain[:, :-1]) + self._slack_m3)[rows],
            peak[rows],
            np.take(least_kw, rows, axis=2),
            np.take(most_kw, rows, axis=2),
        )

    def _power(self, duties: Array) -> tuple[Array, Array]:
        """The least and the most in each bucket, by meter, from the values at the edges."""
        meters = len(self._slack_kw)
        power, rising = duties[1 : 1 + meters], duties[1 + meters :]
        low, high = power[..., :-1], power[..., 1:]
        if len(rising):
            rise = np.diff(rising)
            return high - rise - self._slack_kw, low + rise + self._slack_kw
        return np.minimum(low, high) - self._slack_kw, np.maximum(low, high) + self._slack_kw

    def _has_duty(self, interval: int, volume: Array) -> Flags | bool:
        """Whether the mode is usable anywhere between each two of these volumes."""
        if not self._has_gaps:
            return True
        problem, table = self._balance.problem, self._balance.problem.table
        spare = table.spare_npsh + problem.intervals.suction[interval] + table.error * NPSH_SCALE_M
        usable_before: Ints = np.append(0, np.cumsum(spare >= 0))
        low, high = (
            self._balance.keys(interval, problem.modes[:, None], each)
            for each in (volume[:, :-1] - self._slack_m3, volume[:, 1:] + self._slack_m3)
        )
        # The nodes on either side count too: the table is linear between them.
        first, last = table.keys.searchsorted(low, side="right") - 1, table.keys.searchsorted(high) + 1
        return usable_before.take(last, mode="clip") > usable_before.take(first, mode="clip")

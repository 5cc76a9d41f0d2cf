"""The water balance through one step, read from the duty table: where a choice takes a volume, and at what cost."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.runge_kutta import BOGACKI_SHAMPINE, DORMAND_PRINCE, means_while_filling
from planner.operation.hourly.problem import COARSE_ERROR, NPSH_SCALE_M, ROUNDING, Problem
from planner.supply.costing import GRID


@dataclass(frozen=True)
class StepOutcome:
    """An entry for each pair of a choice and a first volume."""

    volume: Array
    """At the step's end. NaN where the choice is barred at any moment of the step."""
    cost: Array
    """Of the energy."""
    peak_kw: Array
    inside: tuple[Array, Array] | None = None
    """The least and the greatest volume at the ends of the step's steady intervals, where it has several."""


class WaterBalance:
    """Within a steady interval the volume moves one way only, so its ends are its extremes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, table = problem, problem.table
        if problem.level_moves:
            self._mode_of_node = np.searchsorted(table.offsets + table.least - 0.5, table.keys) - 1
            self.duties = self._bridged(np.vstack([table.flow, table.power]))
            """Flow and power at the table's nodes. A mode keeps its nearest duty where it has none, so that
            any volume can be followed; whether the mode is usable on the way is asked apart."""
            self._kw_and_spare = table.power[GRID] + 1j * table.spare_npsh
            self._turns = np.flatnonzero(_crests(table.power[GRID]) | _crests(-table.spare_npsh))
            self.scale = np.vstack([table.flow_error, table.power_error]) / table.error + 1e-300
            """Each mode's greatest flow and power."""
            self._pairs = paired(self.duties)

    def run(self, step: int, choice: Ints, volume: Array, error: float = 0) -> StepOutcome:
        """`error` allows a rougher integration than the problem's own."""
        problem = self.problem
        if problem.level_moves:
            return self._followed(step, choice, volume, max(error, problem.integration_error))
        if problem.intervals.split[step]:
            gains, power = self.at_fixed_levels(step)
            cost = sum(map(problem.intervals.supply.energy_cost, problem.intervals.of(step), power.T.swapaxes(1, 2)))
            peak = (power[GRID] / problem.intervals.share[problem.intervals.of(step)]).max(axis=1)
            inside = volume + gains.min(axis=1)[choice], volume + gains.max(axis=1)[choice]
            return StepOutcome(volume + gains[choice, -1], np.asarray(cost)[choice], peak[choice], inside)
        if problem.levels:
            flow, power = problem.read(step, choice, problem.lift_at(step, volume), problem.suction[step])
        else:
            flow, power = (each.take(choice, axis=-1) for each in problem.duties(step, 0))
        gain = (flow - problem.demand[step]) * problem.seconds
        return StepOutcome(volume + gain, problem.supply.energy_cost(step, power), power[GRID])

    def at_fixed_levels(self, step: int) -> tuple[Array, Array]:
        """For each choice (row) and steady interval: the water gained by its end, and its part of the mean power."""
        problem, intervals, own = self.problem, self.problem.intervals, self.problem.intervals.of(step)
        choices, share = np.arange(len(problem.mode))[:, None], intervals.share[own]
        flow, power = problem.read(step, choices, intervals.lift[own], intervals.suction[own])
        return np.cumsum((flow - intervals.demand[own]) * share * problem.seconds, axis=1), power * share

    def keys(self, interval: int, mode: Ints, volume: Array) -> Array:
        """The places in the table."""
        problem = self.problem
        return problem.table.key(mode, problem.intervals.lift[interval] + problem.level(volume))

    def through(
        self, interval: int, mode: Ints, volume: Array, pairs: list[Array], tolerance: Array, error: float
    ) -> tuple[Array, Array, Array, Array]:
        """The last volume; and the mean, first and last values of the `paired` rows, of which the first is the flow."""
        problem, nodes = self.problem, self.problem.table.keys

        def read(cases: Ints | slice, volume: Array) -> Array:
            keys, rows = self.keys(interval, mode[cases], volume), np.empty((2 * len(pairs), len(volume)))
            for index, pair in enumerate(pairs):
                values = np.interp(keys, nodes, pair)
                rows[2 * index], rows[2 * index + 1] = values.real, values.imag
            return rows[: len(tolerance)]

        demand, seconds = problem.intervals.demand[interval], problem.intervals.share[interval] * problem.seconds
        tableau = BOGACKI_SHAMPINE if error >= COARSE_ERROR else DORMAND_PRINCE
        mean, first, last = means_while_filling(read, volume, demand, seconds, tolerance, tableau)
        return volume + (mean[0] - demand) * seconds, mean, first, last

    def worst(self, one: Array, other: Array) -> tuple[Array, Array]:
        """The most power and the least spare NPSH between two keys. NaN where the mode lacks a duty on the way."""
        table, turns = self.problem.table, self._turns
        ends = [np.interp(keys, table.keys, self._kw_and_spare) for keys in (one, other)]
        power, spare = np.maximum(ends[0].real, ends[1].real), np.minimum(ends[0].imag, ends[1].imag)
        if len(turns):
            spans = table.keys[turns].searchsorted(np.sort([one, other], axis=0))
            for offset in range(int((spans[1] - spans[0]).max(initial=0))):
                cases = np.flatnonzero(spans[0] + offset < spans[1])
                passed = self._kw_and_spare[turns[spans[0, cases] + offset]]
                power[cases] = np.maximum(power[cases], passed.real)
                spare[cases] = np.minimum(spare[cases], passed.imag)
        return power, spare

    def rising_power(self) -> Array:
        """The sum of each meter's rises up to each node. No rows where each mode's power moves one way only."""
        changes = np.diff(self.duties[1:], prepend=0) * (np.diff(self._mode_of_node, prepend=-1) == 0)
        rises, falls = (
            np.array([np.bincount(self._mode_of_node, row) for row in np.maximum(each, 0)])
            for each in (changes, -changes)
        )
        both = (np.minimum(rises, falls) > self.problem.table.power_error / 10).any()
        return np.cumsum(np.maximum(changes, 0), axis=1)[: len(changes) * both]

    def _followed(self, step: int, choice: Ints, volume: Array, error: float) -> StepOutcome:
        problem, intervals = self.problem, self.problem.intervals
        flow = problem.read(step, choice, *self._first_heads(step, volume))[0]
        cases = np.flatnonzero(~np.isnan(flow))
        mode, now = problem.mode[choice[cases]], volume[cases]
        cost, peak, usable = np.zeros(len(cases)), np.zeros(len(cases)), np.ones(len(cases), dtype=bool)
        lowest, highest, tolerance = np.inf + peak, -np.inf + peak, error * self.scale.take(mode, axis=1)
        for interval in intervals.of(step):
            before = self.keys(interval, mode, now)
            now, mean, *_ = self.through(interval, mode, now, self._pairs, tolerance, error)
            power, spare = self.worst(before, self.keys(interval, mode, now))
            usable &= spare + intervals.suction[interval] >= -problem.table.error * NPSH_SCALE_M
            cost += intervals.supply.energy_cost(interval, mean[1:] * intervals.share[interval])
            peak, lowest, highest = np.maximum(peak, power), np.minimum(lowest, now), np.maximum(highest, now)
        usable &= peak <= problem.cap_kw[step] * (1 + ROUNDING) + problem.table.power_error[GRID, mode]
        found = np.full((5, len(choice)), np.nan)
        found[:, cases] = np.where(usable, now, np.nan), cost, peak, lowest, highest
        return StepOutcome(found[0], found[1], found[2], (found[3], found[4]) if intervals.split[step] else None)

    def _first_heads(self, step: int, volume: Array) -> tuple[Array, float]:
        """The lift and the suction at the step's first moment."""
        intervals = self.problem.intervals
        first = intervals.first[step]
        return intervals.lift[first] + self.problem.level(volume), float(intervals.suction[first])

    def _bridged(self, rows: Array) -> Array:
        known, nodes, mode = ~np.isnan(rows[0]), np.arange(rows.shape[1]), self._mode_of_node
        before = np.maximum.accumulate(np.where(known, nodes, 0))
        after = np.minimum.accumulate(np.where(known, nodes, nodes[-1])[::-1])[::-1]
        nearest = np.where(known[before] & (mode[before] == mode), before, after)
        return np.where(known[nearest] & (mode[nearest] == mode), rows.take(nearest, axis=1), 0.0)


def paired(rows: Array) -> list[Array]:
    """As one complex number, two rows are interpolated for the price of one."""
    return [rows[index] + 1j * rows[min(index + 1, len(rows) - 1)] for index in range(0, len(rows), 2)]


def _crests(values: Array) -> Flags:
    """The nodes that may stand above both ends of a span: local maxima, and the edges of a gap.

    >>> _crests(np.array([1, 3, 2, 2, np.nan, np.nan, np.nan, 1])).astype(int).tolist()
    [0, 1, 0, 0, 1, 0, 1, 0]
    """
    before, own, after = values[:-2], values[1:-1], values[2:]
    gap = np.isnan(own) & ~(np.isnan(before) & np.isnan(after))
    return np.pad(((own > before) & (own >= after)) | gap, 1)

"""The water balance through one step, read from the duty table: where a choice takes a volume, and at what cost."""

from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.filling import Filled, FillingCurves, TravelTimes
from planner.operation.hourly.problem import NPSH_SCALE_M, ROUNDING, Problem
from planner.supply.costing import GRID

_NODES_A_CASE = 20
"""With more nodes than this for each volume to be followed, only those near the volumes are summed."""


@dataclass(frozen=True)
class StepOutcome:
    """An entry for each pair of a choice and a first volume."""

    volume: Array
    """At the step's end. NaN where the choice is barred at any moment of the step."""
    cost: Array
    """Of the energy, and of the water where that has a price."""
    peak_kw: Array
    inside: tuple[Array, Array] | None = None
    """The least and the greatest volume at the ends of the step's steady intervals, where it has several."""
    flows: tuple[Array, Array] | None = None
    """The least and the greatest flow in the step, where the problem watches them."""


class WaterBalance:
    """Within a steady interval the volume moves one way only, so its ends are its extremes.

    `more_rows` has further figures for each node of the table, whose means `through` gives after the power's.
    """

    def __init__(self, problem: Problem, more_rows: Array | None = None) -> None:
        self.problem, self._more_rows = problem, more_rows
        self._curves: tuple[float, FillingCurves] | None = None
        self._times: TravelTimes | None = None

    def run(self, step: int, choice: Ints, volume: Array) -> StepOutcome:
        problem, outcome = self.problem, self._pumped(step, choice, volume)
        if problem.water_price is not None:
            pumped = np.nan_to_num(outcome.volume - volume) + problem.demand[step] * problem.seconds
            outcome = replace(outcome, cost=outcome.cost + problem.water_price[step] * pumped)
        if not problem.watches_flow:
            return outcome
        least, most = outcome.flows or self._steady_flows(step, choice, outcome.volume - volume)
        end = outcome.volume
        if limits := problem.flow_limits:
            slack = problem.flow_slack
            end = np.where(
                (least >= limits[0][step] - slack) & (most <= limits[1][step] + slack), end, np.nan
            )
        return replace(outcome, volume=end, flows=(least, most))

    def _steady_flows(self, step: int, choice: Ints, gain: Array) -> tuple[Array, Array]:
        """Where the flow holds through each steady interval."""
        problem, intervals, own = self.problem, self.problem.intervals, self.problem.intervals.of(step)
        if not intervals.split[step]:
            flow = gain / problem.seconds + problem.demand[step]
            return flow, flow
        flows = problem.table.read(problem.mode[:, None], intervals.lift[own], intervals.suction[own])[0]
        return flows.min(axis=1)[choice], flows.max(axis=1)[choice]

    def _pumped(self, step: int, choice: Ints, volume: Array) -> StepOutcome:
        problem = self.problem
        if problem.level_moves:
            return self._followed(step, choice, volume)
        if problem.intervals.split[step]:
            gains, power = self.at_fixed_levels(step)
            cost = sum(
                map(problem.intervals.supply.energy_cost, problem.intervals.of(step), power.T.swapaxes(1, 2))
            )
            peak = (power[GRID] / problem.intervals.share[problem.intervals.of(step)]).max(axis=1)
            inside = volume + gains.min(axis=1)[choice], volume + gains.max(axis=1)[choice]
            return StepOutcome(volume + gains[choice, -1], np.asarray(cost)[choice], peak[choice], inside)
        if problem.levels:
            flow, power = problem.read(step, choice, problem.lift_at(step, volume), problem.suction[step])
            own: Ints | slice = slice(None)
        else:
            (flow, power), own = problem.duties(step, 0), choice
        gain, cost = (flow - problem.demand[step]) * problem.seconds, problem.supply.energy_cost(step, power)
        return StepOutcome(volume + gain[own], cost[own], power[GRID][own])

    def at_fixed_levels(self, step: int) -> tuple[Array, Array]:
        """For each choice (row) and steady interval: the water gained by its end, and its part of the mean power."""
        problem, intervals, own = self.problem, self.problem.intervals, self.problem.intervals.of(step)
        choices, share = np.arange(len(problem.mode))[:, None], intervals.share[own]
        flow, power = problem.read(step, choices, intervals.lift[own], intervals.suction[own])
        return np.cumsum((flow - intervals.demand[own]) * share * problem.seconds, axis=1), power * share

    def through(self, interval: int, mode: Ints, volume: Array, demand: float) -> Filled:
        """While the level moves. Whether each mode is usable on the way is not asked."""
        problem, intervals = self.problem, self.problem.intervals
        lift = float(np.nan_to_num(intervals.lift[interval]))
        if self._curves is None or self._curves[0] != lift:
            self._curves, self._times = (lift, self._filling_curves(lift)), None
        curves, seconds = self._curves[1], intervals.share[interval] * problem.seconds
        if problem.by_flow and 0 < len(mode) * _NODES_A_CASE < len(curves.axis):
            flow = curves.flow[
                curves.axis.searchsorted(mode * curves.span_m3 + volume, side="right") - [[1], [0]]
            ]
            curves = curves.near(mode, volume, np.abs(flow - demand).max(axis=0) * seconds * 1.001 + 1e-6)
            with np.errstate(divide="ignore", invalid="ignore"):
                return curves.follow(curves.travel_times(demand), mode, volume, seconds)
        if self._times is None or self._times.demand != demand:
            self._times = curves.travel_times(demand)
        return curves.follow(self._times, mode, volume, seconds)

    def _followed(self, step: int, choice: Ints, volume: Array) -> StepOutcome:
        problem, intervals, table = self.problem, self.problem.intervals, self.problem.table
        mode, usable = problem.mode[choice], problem.available[problem.availability[step]][choice]
        cost, peak, volumes = np.zeros(len(mode)), np.zeros(len(mode)), [volume]
        flows: list[Array] = []
        for interval in intervals.of(step):
            filled = self.through(interval, mode, volumes[-1], intervals.demand[interval])
            lifts = intervals.lift[interval] + problem.level(np.array([volumes[-1], filled.volume]))
            power, spare = table.worst(mode, lifts)
            usable &= spare + intervals.suction[interval] >= -table.error * NPSH_SCALE_M
            cost += intervals.supply.energy_cost(interval, filled.mean * intervals.share[interval])
            peak = np.maximum(peak, power)
            volumes.append(filled.volume)
            if problem.watches_flow:
                flows += filled.flows(intervals.demand[interval])
        usable &= peak <= problem.cap_kw[step] * (1 + ROUNDING) + table.power_error[GRID][mode]
        inside = (np.min(volumes[1:], axis=0), np.max(volumes[1:], axis=0)) if intervals.split[step] else None
        extremes = (np.min(flows, axis=0), np.max(flows, axis=0)) if flows else None
        return StepOutcome(np.where(usable, volumes[-1], np.nan), cost, peak, inside, extremes)

    def _filling_curves(self, lift: float) -> FillingCurves:
        """The table's nodes and the bends of the storage's level, as volumes."""
        problem, table, (volumes, levels) = self.problem, self.problem.table, self.problem.bends
        rows = table.bridged if self._more_rows is None else np.vstack([table.bridged, self._more_rows])
        level = table.keys - table.offsets[table.mode_of_node] - lift
        nodes = np.flatnonzero((level > levels[0]) & (level < levels[-1]) & table.shapes_the_bridge)
        far = 3 * (table.bridged[0].max() + np.abs(problem.intervals.demand).max()) * problem.seconds + 1
        bends, modes = np.r_[volumes[0] - far, volumes, volumes[-1] + far], np.arange(len(table.offsets))
        keys = table.key(modes[:, None], lift + np.r_[levels[0], levels, levels[-1]]).ravel()
        rows = np.hstack([rows.take(nodes, axis=1), [np.interp(keys, table.keys, row) for row in rows]])
        volume = np.append(np.interp(level[nodes], levels, volumes), np.tile(bends, len(modes)))
        mode, span = np.append(table.mode_of_node[nodes], modes.repeat(len(bends))), np.ptp(bends) + far
        axis, order = np.unique(mode * span + volume, return_index=True)
        rows = rows.take(order, axis=1)
        return FillingCurves(float(span), axis, volume[order], rows[0], rows[1:], problem.seconds)

"""A few duties for each step, whose mixes include whatever a lift can really do in it."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints, with_neighbours
from planner.operation.budget import Budget
from planner.operation.cascade.hourly.network import CascadeModel, LiftModel
from planner.operation.hourly.problem import NPSH_SCALE_M, ROUNDING, SHORT_HORIZON, numbered
from planner.operation.hourly.settings import spread
from planner.supply.costing import GRID

_NODES = {True: 4, False: 2}
"""Duties along a mode's range of lifts, on a short horizon and on a long one."""


class NoMode(Exception):
    """Its arguments are a lift, and a step in which it may neither run nor stand still."""


@dataclass(frozen=True)
class Envelope:
    """An entry for each duty. A real step's mean flow is no more than some mix's, and its power no less."""

    step: Ints
    height: Array
    flow: Array
    power: Array
    """By meter."""
    cost: Array
    units: Array
    flow_excess: Array
    """For each step, the most by which a mix's flow may be above the real one."""
    flow_swing: Array
    """For each step, the most by which one mode's flow can vary within it."""

    def most_flow(self) -> Array:
        most = np.zeros(len(self.flow_swing))
        np.maximum.at(most, self.step, self.flow)
        return most


def envelope(network: CascadeModel, index: int, budget: Budget, halfway: bool = False) -> Envelope:
    """`halfway`: only the duties with the reaches at the middle of their levels."""
    lift = network.lifts[index]
    problem, intervals = lift.problem, lift.problem.intervals
    below = np.zeros(2) if lift.feeder is None else network.lifts[lift.feeder].reach.bends[1][[-1, 0]]
    least, most = lift.given_lifts + (lift.reach.bends[1][[0, -1]] - below)[:, None]
    if halfway and lift.moves:
        least = most = (least + most) / 2
    suction = np.maximum.reduceat(intervals.suction, intervals.first[:-1])
    suction += lift.suction[1].max() if lift.suction else 0
    cap, prices = np.minimum(problem.cap_kw, network.max_kw), problem.supply.prices.T
    earns = np.asarray((prices < 0).any(axis=0))
    kind, firsts = numbered(problem.availability, least, most, suction, cap, earns)
    kinds = []
    for step in firsts.tolist():
        budget.tick()
        kinds.append(_duties(lift, step, (least[step], most[step]), suction[step], cap[step], earns[step]))
        if not kinds[-1].size:
            raise NoMode(index, step)
    sizes = np.array([each.shape[1] for each in kinds])
    step, place = spread(sizes[kind])
    height, units, flow, flow_error, flow_swing, *rest = np.hstack(kinds)[
        :, (sizes.cumsum() - sizes)[kind][step] + place
    ]
    power, power_error, power_swing = np.split(np.array(rest), 3)
    # Where the price changes within a step, the power may be at its lowest while the price is high.
    unrest = intervals.step_means(np.abs(intervals.supply.prices.T - prices[:, intervals.step]))[:, step]
    starts = np.flatnonzero(place == 0)
    return Envelope(
        step=step,
        height=height,
        flow=flow + flow_error,
        power=np.maximum(power - power_error, 0),
        cost=problem.supply.least_step_costs(step, power, power_error, unrest * power_swing / 2),
        units=units,
        flow_excess=2 * np.maximum.reduceat(flow_error, starts),
        flow_swing=np.maximum.reduceat(flow_swing, starts),
    )


def _duties(
    lift: LiftModel, step: int, heights: tuple[float, float], suction: float, cap_kw: float, earns: bool
) -> Array:
    """Rows of height, units, flow, its error and its swing; and of power, its error and its swing, by meter."""
    problem = lift.problem
    choices = np.flatnonzero(problem.available[problem.availability[step]])
    modes, rows = np.unique(problem.mode[choices], return_index=True)
    units = problem.counts[choices[rows]].sum(axis=1)
    if heights[0] == heights[1]:
        table = problem.table
        flow, power = table.read(modes, heights[0], suction)
        errors, nil = table.power_error[:, modes], np.zeros(power.shape)
        found = np.vstack(
            [0 * flow + heights[0], units, flow, table.flow_error[modes], nil[0], power, errors, nil]
        )
        found = found[:, ~np.isnan(flow) & (power[GRID] <= cap_kw * (1 + ROUNDING) + errors[GRID])]
    else:
        pairs = zip(modes.tolist(), units.tolist(), strict=True)
        along = [_along(lift, mode, count, heights, suction, cap_kw) for mode, count in pairs]
        found = np.hstack(along) if along else np.zeros((0, 0))
    if earns or not found.size or len(problem.table.power) > 1:
        return found
    group = numbered(found[0], found[1] * bool(problem.supply.start_cost))[0]
    x, y = found[2] + found[3], found[5] - found[6]
    kept = [
        rows[_lower_hull(x[rows], y[rows])]
        for rows in (np.flatnonzero(group == each) for each in np.unique(group))
    ]
    pruned = found[:, np.concatenate(kept)]
    # The duties that stand in for the others answer for their swings too.
    pruned[[4, 7]] = found[[4, 7]].max(axis=1, keepdims=True)
    widest = found[3].max()
    pruned[2], pruned[3] = pruned[2] + pruned[3] - widest, widest
    return pruned


def _along(
    lift: LiftModel, mode: int, units: int, heights: tuple[float, float], suction: float, cap_kw: float
) -> Array:
    """A few duties of one mode, with how far the table strays from the straight lines between them."""
    table = lift.problem.table
    first, last = table.keys.searchsorted(table.key(np.array([mode]), np.array(heights)))
    inner = (table.keys[first:last] - table.offsets[mode]).clip(*heights)
    height = np.unique(np.concatenate([heights, inner]))
    keys = table.key(np.array([mode]), height)
    figures = np.array([np.interp(keys, table.keys, row) for row in (table.flow, *table.power)])
    errors = np.append(table.flow_error[mode], table.power_error[:, mode])
    spare = np.interp(keys, table.keys, table.spare_npsh) + suction + table.error * NPSH_SCALE_M
    allowed = (spare >= 0) & (figures[1 + GRID] <= cap_kw * (1 + ROUNDING) + errors[1 + GRID])
    # A limit may be met between two nodes of a table that is read between them.
    usable = (with_neighbours(allowed) if table.error else allowed) & ~np.isnan(figures[0])
    if not usable.any():
        return np.zeros((2 + 3 * len(figures), 0))
    height, figures = height[usable], figures[:, usable]
    count = _NODES[len(lift.problem) <= SHORT_HORIZON] if units else 2
    nodes = np.unique(np.linspace(height[0], height[-1], count))
    duties = np.array([np.interp(nodes, height, row) for row in figures])
    errors += np.abs(figures - [np.interp(height, nodes, row) for row in duties]).max(axis=1)
    swings, ones = np.ptp(figures, axis=1) + 2 * errors, np.ones(len(nodes))
    rows = [nodes, units * ones, duties[0], errors[0] * ones, swings[0] * ones, duties[1:]]
    return np.vstack([*rows, np.outer(errors[1:], ones), np.outer(swings[1:], ones)])


def _lower_hull(x: Array, y: Array) -> Ints:
    """The corners of the lower convex hull, from left to right (Andrew's monotone chain).

    >>> _lower_hull(np.array([0.0, 1, 2, 3, 1]), np.array([0.0, 1, 2, 5, 4])).tolist()
    [0, 2, 3]
    """
    hull: list[int] = []
    for point in np.lexsort((y, x)).tolist():
        if hull and x[point] == x[hull[-1]]:
            continue
        while len(hull) > 1:
            before, last = hull[-2:]
            if (y[last] - y[before]) * (x[point] - x[before]) < (y[point] - y[before]) * (
                x[last] - x[before]
            ) * (1 - 1e-13):
                break
            hull.pop()
        hull.append(point)
    return np.array(hull)

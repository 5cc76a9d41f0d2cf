"""The value of water and the price of a change of flow, from a linear programme around a known schedule.

In it, units may run for any share of a step, the cost is linear in the volume, and each day's emptying stays in
the step that the schedule has it in. The bound is true whatever comes out.
"""

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.budget import Budget
from planner.operation.hourly.problem import Problem
from planner.operation.hourly.search.multipliers import pumping_segments

_PRICED = 0.8
"""The bound's windows keep a part of the rule on the change of flow, so only this share of its price is taken."""
_AROUND = 0.03
"""The level's slope is taken over this share of the storage, to either side."""


def flow_multipliers(problem: Problem, volume: Array, budget: Budget) -> tuple[Array, Array] | None:
    """For a schedule with these volumes: `Multipliers.water` for one band, and `Multipliers.change`."""
    import highspy

    count, seconds, middle = len(problem), problem.seconds, (volume[:-1] + volume[1:]) / 2
    steps, window = np.arange(count), problem.flow_change.steps if problem.flow_change else 1
    forced, hulls = zip(*pumping_segments(problem, middle, problem.cap_kw, budget), strict=True)
    of_step = steps.repeat([len(hull) for hull in hulls])
    energy, amount = np.array([segment for hull in hulls for segment in hull]).reshape(-1, 2).T
    rate = energy * problem.supply.weightings.level[of_step]
    mean_rate = np.bincount(of_step, rate * amount, count) / np.maximum(
        np.bincount(of_step, amount, count), 1e-9
    )
    holding = _cost_of_holding(problem, middle, mean_rate * (np.diff(volume) + problem.demand * seconds))
    least, most = (each.copy() for each in problem.ends)
    if emptying := problem.emptying:
        emptied = problem.emptied_at(volume[1:])
        least[emptied], most[emptied] = (
            np.maximum(least, emptying.least)[emptied],
            np.minimum(most, emptying.most)[emptied],
        )

    # Columns: each step's flow, its last volume in seconds of flow, and the segments. Costs are of about 1.
    scale = float(np.abs(rate).mean()) if len(rate) and rate.any() else 1.0
    extra = np.zeros(count) if problem.water_price is None else problem.water_price
    lp = highspy.Highs()
    lp.setOptionValue("output_flag", False)
    lp.setOptionValue("time_limit", max(budget.left, 0.01))
    lower = np.concatenate([np.zeros(count), least / seconds, np.zeros(len(rate))])
    lp.addVars(len(lower), lower, np.concatenate([np.full(count, np.inf), most / seconds, amount / seconds]))
    costs = np.concatenate([extra, (holding + np.append(holding[1:], 0)) / 2, rate]) / scale
    lp.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def add_rows(low: Array, high: Array, *entries: tuple[Array, Array, float]) -> None:
        row, column, value = (
            np.concatenate(each) for each in zip(*(np.broadcast_arrays(*e) for e in entries), strict=True)
        )
        order = row.argsort(kind="stable")
        lp.addRows(
            len(low),
            low,
            high,
            len(row),
            row[order].searchsorted(np.arange(len(low))),
            column[order],
            value[order],
        )

    drawn = problem.demand - (steps == 0) * problem.initial_m3 / seconds
    add_rows(
        drawn, drawn, (steps, steps, 1.0), (steps, count + steps, -1.0), (steps[1:], count + steps[:-1], 1.0)
    )
    base = np.array(forced) / seconds
    add_rows(base, base, (steps, steps, 1.0), (of_step, 2 * count + np.arange(len(rate)), -1.0))
    later, back = np.nonzero(steps[:, None] > np.arange(window if problem.flow_change else 0))
    if problem.flow_change and len(later):
        limit, rows = np.full(len(later), problem.flow_change.m3s), np.arange(len(later))
        add_rows(-limit, limit, (rows, later, 1.0), (rows, later - back - 1, -1.0))
    lp.run()
    budget.tick()
    if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    duals, change = np.array(lp.getSolution().row_dual) * scale, np.zeros((2, count, window))
    change[:, later, back] = np.maximum(np.outer([-1, 1], duals[2 * count :]), 0) * seconds * _PRICED
    return np.append(duals[0], duals[:count]), change


def _cost_of_holding(problem: Problem, volume: Array, cost: Array) -> Array:
    """What a m³ more in store adds to each step's cost, which is taken to grow with the lift."""
    span = _AROUND * (problem.max_m3 - problem.min_m3)
    low, high = np.maximum(volume - span, problem.min_m3), np.minimum(volume + span, problem.max_m3)
    lift = np.fmax(problem.lift_at(slice(None), volume), 1)
    return np.asarray(cost / lift * (problem.level(high) - problem.level(low)) / (high - low))

"""The Lagrangian bound: each lift searched alone, at the relaxation's prices for water and for power.

With the reaches' balances and the common cap priced, the relaxation falls apart into one programme for each lift. The
hourly search bounds the same part with whole units and all their limits, and whichever is higher counts.
"""

from dataclasses import dataclass

import numpy as np

from planner.operation.budget import Budget
from planner.operation.cascade.hourly.corridor import Corridor, Neighbours
from planner.operation.cascade.hourly.lift_search import at_planned_levels, priced, search_within
from planner.operation.cascade.hourly.relaxation import Relaxation, RelaxedPlan


@dataclass(frozen=True)
class LagrangianBound:
    value: float
    impossible: int | None = None
    """A lift that has no schedule even with its neighbours at their most helpful."""


def lagrangian_bound(
    relaxation: Relaxation, root: RelaxedPlan, budget: Budget, rounds: int, lifts: list[int]
) -> LagrangianBound:
    """Only these lifts are searched, and of them only those whose flows no reach's level moves."""
    network, value = relaxation.network, root.solution.bound
    least = [0 * each for each in root.pumped]
    most = [network.steadily(index, flow) for index, flow in enumerate(relaxation.most_flows)]
    for index in reversed(network.upwards):
        lift = network.lifts[index]
        if not all(network.lifts[each].even for each in (index, *network.next_lifts[index])):
            continue
        corridor = Corridor.around(network, index, root.pumped)
        corridor.keep_reach(index, Neighbours(least, root.pumped, most), 0)
        if 0 < lift.reach.delay_s < network.end:
            begins = network.end - lift.reach.delay_s
            spare = network.under_way(index, root.pumped) - lift.reach.under_way_m3
            lowest = np.interp(begins, network.steps, np.append(0, corridor.at_step_ends()[0]))
            corridor.limit(network.end, lowest - spare, np.inf)
        low, high = (
            np.interp(lift.edges, network.steps, np.append(0, each)) for each in corridor.at_step_ends()
        )
        least[index] = np.maximum.accumulate(root.pumped[index] + low)
        most[index] = np.minimum.accumulate((root.pumped[index] + high)[::-1])[::-1]
        if index not in lifts:
            continue
        # A last lift's corridor is its whole reach, which then needs no price.
        reaches = [index] * bool(network.next_lifts[index]) + ([] if lift.feeder is None else [lift.feeder])
        water, power = relaxation.water_price(root, index, reaches), relaxation.power_price(root)
        problem = at_planned_levels(network, index, root.pumped, np.array(network.max_kw), 0)
        found = search_within(priced(problem, water, power), corridor, budget, 1e-7, rounds)
        if found.impossible:
            return LagrangianBound(np.inf, index)
        for_water = water @ corridor.planned_flow * problem.seconds
        value += max(
            found.lower_bound - relaxation.bill(root, index) - for_water - power @ root.power[index], 0
        )
    return LagrangianBound(float(value))

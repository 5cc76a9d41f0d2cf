"""The Lagrangian bound: each lift searched alone, at the relaxation's prices for water and for power.

With the reaches' balances and the common cap priced, the relaxation falls apart into one programme for each lift. The
hourly search bounds the same part with whole units and all their limits, and whichever is higher counts.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.operation.budget import Budget
from planner.operation.cascade.hourly.corridor import LeadCorridor
from planner.operation.cascade.hourly.lift_search import at_planned_levels, search_within, with_water_prices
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
    neighbours = replace(relaxation.extremes, planned=root.pumped)
    for index in relaxation.echelons:
        if index not in lifts:
            continue
        lift, corridor = network.lifts[index], LeadCorridor.around(network, index, root.pumped)
        corridor.keep_reach(index, neighbours, 0)
        root.keep_echelon(corridor, root.pumped)
        # A last lift's corridor is its whole reach, which then needs no price.
        reaches = [index] * bool(network.next_lifts[index]) + ([] if lift.feeder is None else [lift.feeder])
        water, power = relaxation.water_price(root, index, reaches), relaxation.power_price(root)
        problem = at_planned_levels(network, index, root.pumped, np.array(network.max_kw), 0)
        found = search_within(with_water_prices(problem, water, power), corridor, budget, 1e-7, rounds)
        if found.impossible:
            return LagrangianBound(np.inf, index)
        for_water = float(water @ corridor.planned_flow) * problem.seconds
        value += max(
            found.lower_bound - relaxation.bill(root, index) - for_water - float(power @ root.power[index]), 0
        )
    return LagrangianBound(float(value))

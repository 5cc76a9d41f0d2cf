"""The least and the most that each lift can have pumped by each step's edge, from all the reaches above it.

Summed over those reaches, these limits are already in the linear relaxation. Rounded to whole units they are not, and
each rounding is passed on to the lifts below (Chvátal–Gomory cuts on the echelon stocks).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.cascade.hourly.corridor import LeadCorridor, Neighbours
from planner.operation.cascade.hourly.network import CascadeModel, LiftModel


@dataclass(frozen=True)
class Echelon:
    least: Array
    most: Array
    rounded: bool
    """Whether whole units made any of them tighter."""


def echelons(
    network: CascadeModel, most_flows: list[Array], fixed: Mapping[int, Array]
) -> tuple[dict[int, Echelon], Neighbours]:
    """For the lifts that are not `fixed`, if their flows and the next lifts' hold through each step. And for all."""
    nothing = [0 * lift.edges for lift in network.lifts]
    least, most = list(nothing), [network.steadily(index, flow) for index, flow in enumerate(most_flows)]
    found, limits = {}, Neighbours(least, nothing, most)
    for index in reversed(network.upwards):
        lift, tolerance = network.lifts[index], 10 * network.tolerance_m3[index]
        if index in fixed:
            least[index] = most[index] = network.steadily(index, fixed[index])
            continue
        if not all(network.lifts[each].even for each in (index, *network.next_lifts[index])):
            continue
        corridor = LeadCorridor.around(network, index, nothing)
        corridor.keep_reach(index, limits, 0)
        low, high = (np.append(0, each) for each in corridor.at_step_ends())
        able = np.append(0, np.cumsum(most_flows[index]) * network.horizon.seconds)
        if lift.reach.delay_s:
            sent = np.interp(network.end - lift.reach.delay_s, network.steps, low)
            low[-1] = max(low[-1], sent + min(lift.reach.under_way_m3, lift.reach.first_flow * network.end))
        low, high = np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]
        whole = _in_whole_units(lift, low - tolerance, high + tolerance)
        rounded = bool((whole[0] > low + tolerance).any() or (whole[1] < high - tolerance).any())
        low = np.maximum.accumulate((whole[0] - able)[::-1])[::-1].clip(max=0) + able
        low = np.maximum(low, whole[0]) - tolerance
        high = np.minimum.accumulate(whole[1] - able) + able + tolerance
        found[index] = Echelon(low, high, rounded)
        least[index], most[index] = (np.interp(lift.edges, network.steps, each) for each in (low, high))
    return found, limits


def _in_whole_units(lift: LiftModel, least: Array, most: Array) -> tuple[Array, Array]:
    """N steps of one unit pump between N times the least that a unit gives, and N times the most."""
    small, large = lift.unit_m3
    if not 0 < small <= large:
        return least, most
    return np.maximum(least, np.ceil(least / large) * small), np.minimum(most, np.floor(most / small) * large)


def unit_steps_ahead(
    network: CascadeModel, index: int, found: dict[int, Echelon]
) -> tuple[Ints, Array, Array] | None:
    """Step edges, and the least and most by which a lift's count of unit-steps may then exceed the next lifts' counts.

    The lift's own is counted a delay earlier. Where every unit always pumps the same, the reach's volume is nearly a
    multiple of that whole number, so its limits can be rounded inwards. None where that is not so.
    """
    lift, drawing = network.lifts[index], network.next_lifts[index]
    reach, (delay, part) = lift.reach, divmod(lift.reach.delay_s, network.horizon.seconds)
    if (
        part
        or not drawing
        or not all(each in found and network.lifts[each].alike for each in (index, *drawing))
    ):
        return None
    edges = np.arange(int(delay) + 1, len(network.steps))
    arriving, storage = reach.efficiency * lift.unit_m3[1], reach.storage
    known = (
        storage.initial_m3 + reach.efficiency * reach.under_way_m3 - np.interp(network.steps, *reach.offtake)
    )
    least = np.append(np.full(len(known) - 1, storage.min_m3), storage.end_m3) - known
    most = storage.max_m3 - known
    for each in drawing:
        rest = (arriving / network.lifts[each].unit_m3[1] - 1) * np.array(
            [found[each].least, found[each].most]
        )
        least, most = least - rest.max(axis=0), most - rest.min(axis=0)
    return edges, np.ceil(least[edges] / arriving - 1e-6), np.floor(most[edges] / arriving + 1e-6)

"""One lift's part, posed for the hourly search: its corridor, its prices, and its duties at the planned levels."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.budget import Budget
from planner.operation.cascade.hourly.corridor import LeadCorridor
from planner.operation.cascade.hourly.network import CascadeModel, Pumped
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import ROUNDING, Evaluation, Intervals, Problem
from planner.operation.hourly.replay import Replay
from planner.operation.hourly.search import SearchResult, find_schedule
from planner.operation.hourly.steadying import steadiest
from planner.supply.costing import GRID

_SWAY = 4
"""A mode must stay usable while the levels are off the plan by so many margins."""


@dataclass(frozen=True)
class LiftChoices(Evaluation):
    """As the duty table has it. Its cost has the prices of water and of power in it."""

    choices: Ints
    flow: Array
    peak_kw: Array


def at_planned_levels(
    network: CascadeModel, index: int, pumped: Pumped, cap_kw: Array, margin: float
) -> Problem:
    """The lift's problem with one steady interval to a step, and without the modes that fail at any moment of it."""
    lift = network.lifts[index]
    problem, slices = lift.problem, lift.problem.intervals
    table, firsts, count = problem.table, slices.first[:-1], len(problem)
    height, suction = problem.lift, np.minimum.reduceat(slices.suction, firsts)
    cap_kw, availability, available = (
        np.minimum(problem.cap_kw, cap_kw),
        problem.availability,
        problem.available,
    )
    if not lift.even:
        lower, upper = network.levels(index, pumped, lift.edges)
        ends = np.nan_to_num(slices.lift) + np.array([(upper - lower)[:-1], (upper - lower)[1:]])
        height, sway = (
            slices.step_means(ends.mean(axis=0)),
            _SWAY * margin * lift.moves * _level_range(network, index),
        )
        if lift.suction:
            suction = np.interp(
                np.minimum.reduceat(np.minimum(lower[:-1], lower[1:]), firsts) - sway, *lift.suction
            )
        usable = available[availability]
        for pick, sign in ((np.minimum, -1), (np.maximum, 1)):
            extreme = pick.reduceat(pick(*ends), firsts) + sign * sway
            flow, power = table.read(problem.mode[None], extreme[:, None], suction[:, None])
            usable &= ~np.isnan(flow) & (
                power[GRID] + table.power_error[GRID, problem.mode] <= cap_kw[:, None] * (1 + ROUNDING)
            )
        usable[:, 0] = available[availability, 0]
        available, availability = np.unique(usable, axis=0, return_inverse=True)
        height = height if lift.moves else problem.lift
    steady = Intervals(np.arange(count + 1), np.ones(count), problem.demand, height, suction, problem.supply)
    return replace(
        problem,
        lift=height,
        suction=suction,
        cap_kw=cap_kw,
        availability=availability.ravel(),
        available=available,
        intervals=steady,
    )


def _level_range(network: CascadeModel, index: int) -> float:
    sides = (index, network.lifts[index].feeder)
    return float(sum(np.ptp(network.lifts[each].reach.bends[1]) for each in sides if each is not None))


def with_water_prices(problem: Problem, water_price: Array, power_price: Array) -> Problem:
    """For a m³, and for a kW through a step."""
    prices = problem.supply.prices.copy()
    prices[:, GRID] += power_price / problem.supply.hours
    supply = replace(problem.supply, prices=prices)
    return replace(
        problem, supply=supply, intervals=replace(problem.intervals, supply=supply), water_price=water_price
    )


def pinned(problem: Problem, choices: Ints, free: Flags) -> Problem:
    """With these choices alone, but in the steps that are free."""
    rows = np.where(free, problem.availability, len(problem.available) + choices)
    available = np.vstack([problem.available, np.eye(len(problem.mode), dtype=bool)])
    return replace(problem, availability=rows, available=available)


def without_table_error(problem: Problem) -> Problem:
    """With its table taken at its word, so that the search keeps the corridor strictly. The joint replay judges it."""
    table = problem.table
    if not table.error:
        return problem
    return replace(
        problem,
        table=replace(table, error=0, flow_error=0 * table.flow_error, power_error=0 * table.power_error),
    )


def raised(problem: Problem, metres: Array) -> Problem:
    """With so much more lift in each step."""
    lift = problem.lift + metres
    return replace(problem, lift=lift, intervals=replace(problem.intervals, lift=lift))


def charged_for_starts(problem: Problem, penalty: float) -> Problem:
    supply = replace(problem.supply, start_cost=problem.supply.start_cost + penalty)
    return replace(problem, supply=supply, intervals=replace(problem.intervals, supply=supply))


def _within(problem: Problem, corridor: LeadCorridor) -> Problem | None:
    """The storage holds the lift's lead over its plan, and the demand is the plan's flow. None if there is no room."""
    least, most = corridor.at_step_ends()
    tolerance = corridor.network.tolerance_m3[corridor.lift] / 4
    slack = 2 * float(problem.table.flow_error.max()) * corridor.network.end + tolerance
    if (least > most + slack).any() or (
        corridor.least_flow > corridor.most_flow + tolerance / problem.seconds
    ).any():
        return None
    first = max(-float(least.min()), 0) + 1
    limited = corridor.least_flow.any() or np.isfinite(corridor.most_flow).any()
    volumes = np.array([0, first + max(float(most.max()), 0) + 1])
    return replace(
        problem,
        levels=(volumes, corridor.rise * (volumes - first)) if corridor.rise else None,
        continuous=not corridor.rise,
        demand=corridor.planned_flow,
        intervals=replace(problem.intervals, demand=corridor.planned_flow),
        min_m3=0,
        max_m3=float(volumes[1]),
        initial_m3=first,
        volume_limits=(first + least - tolerance, first + most + tolerance),
        flow_limits=(corridor.least_flow, corridor.most_flow) if limited else None,
        admits=corridor.inside_steps(first, tolerance + slack * bool(problem.table.error)),
    )


def search_within(
    problem: Problem,
    corridor: LeadCorridor,
    budget: Budget,
    gap: float,
    rounds: int,
    until_first: bool = False,
) -> SearchResult[LiftChoices]:
    if (posed := _within(problem, corridor)) is None:
        return SearchResult(None, np.inf, False)
    found = find_schedule(posed, partial(evaluated, posed), budget, gap=gap, rounds=rounds, trial=until_first)
    if found.timed_out:
        budget.tick()
    return found


def steadier_within(
    problem: Problem, corridor: LeadCorridor, known: Replay, penalty: float, budget: Budget
) -> LiftChoices | None:
    """The units of `known`, which is the corridor's plan, with a penalty on each change of their speeds and blades."""
    if (posed := _within(problem, corridor)) is None:
        return None
    assert isinstance(posed, StationProblem)
    mix = np.unique(posed.counts, axis=0, return_inverse=True)[1].ravel()
    level = replace(known, volume=np.full(len(posed) + 1, posed.initial_m3))
    barred = np.zeros((len(posed), len(mix)), dtype=bool)
    found = evaluated(posed, steadiest(posed, level, mix, penalty, 0, barred, budget))
    return None if found.breach_m3 else found


def _lifts_met(problem: Problem, choices: Ints) -> Array:
    """In each step, where the lead moves the lift."""
    if not problem.levels:
        return problem.lift
    table, volume, lifts = problem.table, problem.initial_m3, problem.lift.copy()
    for step, mode in enumerate(problem.mode[choices]):
        lifts[step] += np.interp(volume, *problem.levels)
        flow = np.interp(table.key(mode, lifts[step]), table.keys, table.bridged[0])
        volume += (flow - problem.demand[step]) * problem.seconds
    return lifts


def evaluated(problem: Problem, choices: Ints) -> LiftChoices:
    """The beam keeps every limit by the same table, so only a barred mode is a breach here."""
    flow, power = problem.table.read(problem.mode[choices], _lifts_met(problem, choices), problem.suction)
    counts = problem.counts[choices]
    before = counts[0] if problem.running is None else problem.running
    starts = np.maximum(np.diff(counts, axis=0, prepend=before[None]), 0)
    for_water = 0 if problem.water_price is None else float(problem.water_price @ flow) * problem.seconds
    cap = problem.cap_kw * (1 + ROUNDING) + problem.table.power_error[GRID, problem.mode[choices]]
    usable: Flags = problem.available[problem.availability, choices] & (power[GRID] <= cap) & ~np.isnan(flow)
    return LiftChoices(
        cost=problem.supply.bill(power, power, int(starts.sum())).cost + for_water,
        volume=problem.initial_m3 + np.append(0, np.cumsum(flow - problem.demand) * problem.seconds),
        starts=starts,
        breach_m3=0 if usable.all() else np.inf,
        choices=choices,
        flow=flow,
        peak_kw=power[GRID],
    )


def with_water_under_way(
    problem: Problem,
    corridor: LeadCorridor,
    lead_m3: float,
    budget: Budget,
    gap: float,
    rounds: int,
    thorough: bool = False,
) -> LiftChoices | None:
    """The lead must grow by `lead_m3` over the last delay, so that enough water is under way at the end.

    The search knows no limit on a difference of two volumes. So it is held to some lead where the last delay begins,
    and to `lead_m3` more at the end. Or it is held to the mean flow that is needed, in every step of the last delay.
    Only a `thorough` search tries more than one such lead, since those that fail are slow.
    """
    network, lift = corridor.network, corridor.network.lifts[corridor.lift]
    begins = max(network.end - lift.reach.delay_s, 0)

    def found(within: LeadCorridor) -> LiftChoices | None:
        first = search_within(problem, within, budget, gap, rounds)
        if first.best or first.impossible:
            return first.best
        return search_within(problem, within, budget, gap, rounds + 1, until_first=True).best

    def between(most: float, end: float) -> LeadCorridor:
        within = corridor.copy()
        within.limit(begins, -np.inf, most)
        within.limit(network.end, end + lead_m3, np.inf)
        return within

    if not lift.reach.delay_s:
        return found(corridor)
    if not begins:
        return found(between(0, 0))
    if lift.reach.delay_s <= problem.seconds:
        within = corridor.copy()
        within.least_flow[-1] = max(
            within.least_flow[-1], within.planned_flow[-1] + lead_m3 / lift.reach.delay_s
        )
        return found(within)
    place, low, _high = corridor.points
    lowest = float(low[np.abs(place * problem.seconds - begins) < 1e-3].max(initial=-np.inf))
    lowest = max(lowest, float(np.interp(begins, network.steps[1:], corridor.at_step_ends()[0])))
    if (free := found(between(np.inf, lowest))) is None:
        return None
    at_first, at_last = np.interp([begins, network.end], network.steps, corridor.lead(free.flow))
    if at_last - at_first >= lead_m3 - network.tolerance_m3[corridor.lift] / 4:
        return free
    evenly, last = corridor.copy(), np.diff(network.steps.clip(begins))
    needed = (corridor.planned_flow @ last + lead_m3) / lift.reach.delay_s
    evenly.least_flow[last > 0] = np.maximum(evenly.least_flow[last > 0], needed)
    quick = (
        search_within(problem, each, budget, gap, rounds).best
        for each in (between(at_first, at_first), evenly)
    )
    if (best := min(filter(None, quick), key=lambda each: each.cost, default=None)) or not thorough:
        return best
    others = (between(lead, lead) for lead in (lowest + lift.grain_m3, lowest + lift.grain_m3 / 2, 0))
    return next(filter(None, map(found, others)), None)

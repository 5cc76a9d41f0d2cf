"""Why a cascade has no schedule: which lift, which reach, when and by how much."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.budget import Budget, OutOfTime
from planner.operation.cascade.hourly.coordination import Coordination, coordinate
from planner.operation.cascade.hourly.network import CascadeModel, LiftModel
from planner.operation.cascade.hourly.relaxation import Relaxation
from planner.text.messages import Message, msg


def diagnose(outcome: Coordination, budget: Budget) -> list[Message]:
    """As much as there is time for."""
    found: list[Message] = []
    with suppress(OutOfTime):
        found.extend(_findings(outcome, budget))
    return found


def _findings(outcome: Coordination, budget: Budget) -> Iterator[Message]:
    network, relaxation = outcome.network, outcome.relaxation
    if outcome.no_mode:
        index, step = outcome.no_mode.args
        yield msg(
            "cascade.min_units",
            'At {time}, "{lift}" cannot run its least number of units within its outages and its limits on power.',
            time=network.horizon.when(step),
            lift=network.lifts[index].name,
        )
    if relaxation is None:
        return
    if outcome.impossible and (short := list(_shortages(network, relaxation.most_flows))):
        yield from short
    elif outcome.impossible and outcome.stuck is None:
        yield from _broken_limit(network, budget)
    elif outcome.stuck is not None and outcome.timed_out:
        yield msg(
            "cascade.stuck",
            'Until then, the search most often failed at "{lift}".',
            lift=network.lifts[outcome.stuck].name,
        )
    elif outcome.stuck is not None:
        yield from _too_coarse(network, outcome.stuck, budget)


def _shortages(network: CascadeModel, most_flows: list[Array]) -> Iterator[Message]:
    """The least that each lift must have pumped by each step's end, against the most that it can.

    The lifts above it are taken to draw as late as they can, and so far as they can be served.
    """
    least = [np.zeros(len(lift.edges)) for lift in network.lifts]
    for index in reversed(network.upwards):
        lift, seconds = network.lifts[index], network.horizon.seconds
        reach, tolerance = lift.reach, 100 * network.tolerance_m3[index]
        storage, times = reach.storage, network.moments[index]
        most = list(least)
        most[index] = network.steadily(index, most_flows[index])
        flat_out = network.volume(index, most, times)
        volume = flat_out - np.maximum.accumulate(np.maximum(flat_out - storage.max_m3, 0)) * (
            not network.next_lifts[index]
        )
        lack = np.append(storage.min_m3 - volume[:-1], storage.end_m3 - volume[-1])
        if lack.max() > tolerance:
            yield from _short_of_capacity(
                network, lift, times, lack > tolerance, lack.max(), most_flows[index]
            )
        elif network.under_way(index, most) < reach.under_way_m3 - tolerance:
            yield msg(
                "cascade.under_way",
                'In the last {hours:g} h, "{lift}" cannot pump the {volume:,.0f} m³ that must be under way in its '
                "reach at the end, as at the start. Schedule a span that ends when it has more units in service.",
                hours=reach.delay_s / 3600,
                lift=lift.name,
                volume=reach.under_way_m3,
            )
        limit = np.append(np.full(len(times) - 1, storage.min_m3), storage.end_m3)
        need = (limit - network.volume(index, least, times)) / reach.efficiency
        by_step, able = np.zeros(len(network.steps)), np.append(0, np.cumsum(most_flows[index]) * seconds)
        np.maximum.at(
            by_step, np.ceil((times - reach.delay_s).clip(0) / seconds - 1e-9).astype(np.int64), need
        )
        by_step[-1] = by_step.max()
        early = np.maximum.accumulate((by_step - able)[::-1])[::-1].clip(max=0) + able
        least[index] = np.interp(lift.edges, network.steps, np.maximum.accumulate(early.clip(0)))


def _short_of_capacity(
    network: CascadeModel, lift: LiftModel, times: Array, dry: Flags, lack_m3: float, most_flow: Array
) -> Iterator[Message]:
    first = int(dry.argmax())
    step = int(np.ceil(times[first] / network.horizon.seconds - 1e-9))
    values = {"lift": lift.name, "time": network.horizon.when(step), "volume": lack_m3}
    if first < len(times) - 1:
        yield msg(
            "cascade.short_capacity",
            '"{lift}" is short of capacity. Even with all the pumping that is possible, its reach is below its '
            "least volume by {time}, and lacks up to {volume:,.0f} m³.",
            **values,
        )
    else:
        yield msg(
            "cascade.short_capacity",
            '"{lift}" is short of capacity. Even with all the pumping that is possible, its reach ends '
            "{volume:,.0f} m³ below the volume that it must end with, at {time}.",
            **values,
        )
    needed = lift.problem.demand[: max(step, 1)]
    worst = int((needed - most_flow[: len(needed)]).argmax())
    if needed[worst] > most_flow[worst]:
        yield msg(
            "cascade.short_flow",
            'From {time}, the offtakes and the losses ask {needed:,.4g} m³/s of "{lift}". The units in service give '
            "{most:,.4g} m³/s at most, within their limits on power.",
            time=network.horizon.when(worst),
            needed=needed[worst],
            lift=lift.name,
            most=most_flow[worst],
        )


def _broken_limit(network: CascadeModel, budget: Budget) -> Iterator[Message]:
    """Where even units that run for any share of a step cannot do it: the first limit that has to give."""
    if network.max_kw < np.inf and Relaxation(replace(network, max_kw=np.inf), budget).solve():
        yield msg(
            "cascade.cap",
            "The cap of {cap:,.0f} kW on all the lifts together leaves too little power to lift the water.",
            cap=network.max_kw,
        )
    for index, lift in enumerate(network.lifts):
        if lift.reach.fall_m_per_s:
            eased = replace(lift, reach=replace(lift.reach, fall_m_per_s=None))
            if Relaxation(_with_lift(network, index, eased), budget).solve():
                yield msg(
                    "cascade.fall",
                    'The level in the reach of "{lift}" would have to fall faster than {rate:g} m an hour.',
                    lift=lift.name,
                    rate=3600 * lift.reach.fall_m_per_s,
                )
    if first := Relaxation(network, budget, elastic=True).first_breach():
        index, step, volume = first
        values = {
            "lift": network.lifts[index].name,
            "time": network.horizon.when(step),
            "volume": abs(volume),
        }
        if volume > 0:
            yield msg(
                "cascade.short_water",
                'At best, the reach of "{lift}" runs short of water by {time}, and lacks {volume:,.0f} m³ in all.',
                **values,
            )
        else:
            yield msg(
                "cascade.overflow",
                'At best, the reach of "{lift}" overflows by {time}, with {volume:,.0f} m³ in all.',
                **values,
            )


def _too_coarse(network: CascadeModel, index: int, budget: Budget) -> Iterator[Message]:
    """Where the capacity is there, but not in whole units and whole steps. The mend was tried."""
    lift = network.lifts[index]
    yield msg(
        "cascade.coarse",
        'No shortage of capacity was found, but the units of "{lift}" could not be switched so as to '
        "keep the reaches within "
        "their limits between {first} and {last}. One unit pumps up to {grain:,.0f} m³ in a step. Its reach has "
        "{room:,.0f} m³ of room, and must end within {window:,.0f} m³.",
        lift=lift.name,
        first=network.horizon.when(0),
        last=network.horizon.when(len(network.horizon)),
        grain=lift.grain_m3,
        room=lift.reach.range_m3,
        window=lift.reach.storage.max_m3 - lift.reach.storage.end_m3,
    )
    problem = lift.problem
    if max(problem.min_run, problem.min_rest) > 1 or problem.max_starts is not None:
        eased = replace(lift, problem=replace(problem, min_run=1, min_rest=1, max_starts=None))
        if coordinate(_with_lift(network, index, eased), np.inf, budget, lambda _gap: None).best:
            yield msg(
                "cascade.run_limits",
                'There is a schedule if "{lift}" keeps no least run, least rest or limit on starts.',
                lift=lift.name,
            )


def _with_lift(network: CascadeModel, index: int, lift: LiftModel) -> CascadeModel:
    return replace(network, lifts=[lift if each == index else own for each, own in enumerate(network.lifts)])

"""A first schedule from sweeps through all the lifts, and better ones from sweeps through some of them.

Work is counted in steps searched, never in seconds, so that only the time limit can change a result.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.budget import Budget, OutOfTime
from planner.operation.cascade.hourly.bound import lagrangian_bound
from planner.operation.cascade.hourly.calming import Calming
from planner.operation.cascade.hourly.envelope import NoMode
from planner.operation.cascade.hourly.network import CascadeModel
from planner.operation.cascade.hourly.relaxation import Relaxation
from planner.operation.cascade.hourly.replay import JointReplay
from planner.operation.cascade.hourly.sweep import Sweeper, Tactics
from planner.operation.hourly.problem import SHORT_HORIZON, relative_gap
from planner.operation.hourly.search import FINE_GAP, USUAL_GAP
from planner.text.messages import Message

_MOST_SWEEPS = 4
_QUICK_WORK = 2000
"""With no gap asked for, the search goes on below the usual gap until it has done this much."""
_PATIENCE = 12
"""It ends once so many sweeps for each lift have gained nothing."""
_DAY_STEPS = 50
_MARKEDLY = 1.1
_CALMING_S_A_STEP = 0.04
"""Held back from the search for each lift, but no more than a fifth of the time limit."""
_MOST_LEVEL_ROWS = 300
"""With more steps whose lift a reach sets, the relaxation is too slow to solve."""


@dataclass
class Coordination:
    network: CascadeModel
    best: JointReplay | None = None
    lower_bound: float = -np.inf
    """Infinite once it is proved that no schedule exists."""
    timed_out: bool = False
    relaxation: Relaxation | None = None
    no_mode: NoMode | None = None
    stuck: int | None = None
    """The lift for which the search most often found nothing."""
    unsteady: tuple[tuple[str, Message], ...] = ()
    """The lifts whose settings were not steadied, and why."""

    @property
    def gap(self) -> float:
        return relative_gap(self.best.cost, self.lower_bound) if self.best else np.inf

    @property
    def impossible(self) -> bool:
        return self.best is None and self.lower_bound == np.inf


def coordinate(
    network: CascadeModel,
    gap: float | None,
    budget: Budget,
    on_gap: Callable[[float], None],
    time_share: float = 1,
) -> Coordination:
    """It gives up if it has no schedule after `time_share` of the time left.

    With an infinite `gap`, the first schedule is taken as it is.
    """
    outcome, sweeper = Coordination(network), None
    try:
        with budget.keeping(max(budget.left, 0) * (1 - time_share) if time_share < 1 else 0):
            if (sweeper := _relaxed(outcome, budget)) is None:
                return outcome
            _begin(outcome, sweeper)
        if outcome.best:
            calming_s = _CALMING_S_A_STEP * len(network.horizon) * len(network.lifts)
            with budget.keeping(min(calming_s, budget.seconds / 5)):
                _improve(outcome, sweeper, gap, on_gap)
    except OutOfTime:
        outcome.timed_out = True
    if outcome.best and sweeper and gap != np.inf:
        calming = Calming(sweeper, outcome.best, outcome.lower_bound, gap, _first_margin(network) / 2)
        calming.run()
        outcome.best, outcome.unsteady = calming.best, tuple(calming.warnings())
    if sweeper and sweeper.stuck and outcome.stuck is None:
        outcome.stuck = int(np.bincount(sweeper.stuck).argmax())
    return outcome


def _relaxed(outcome: Coordination, budget: Budget) -> Sweeper | None:
    """The first bound, and the plan that guides the sweeps. None where there is no plan."""
    network = outcome.network
    try:
        outcome.relaxation = relaxation = Relaxation(network, budget)
    except NoMode as fault:
        outcome.lower_bound, outcome.no_mode = np.inf, fault
        return None
    if sum(lift.moves for lift in network.lifts) * len(network.horizon) > _MOST_LEVEL_ROWS:
        with suppress(NoMode):
            halfway = Relaxation(network, budget, halfway=True)
            if plan := halfway.solve():
                outcome.lower_bound = relaxation.bound_from(halfway, plan)
                return Sweeper(halfway, plan, budget)
    if (root := relaxation.solve()) is None:
        outcome.lower_bound = np.inf if relaxation.infeasible else -np.inf
        return None
    outcome.lower_bound = root.solution.bound
    return Sweeper(relaxation, root, budget)


def _begin(outcome: Coordination, sweeper: Sweeper) -> None:
    for tries, tactics in enumerate(_first_tactics(sweeper)):
        if found := sweeper.run(tactics):
            outcome.best = found
            return
        if not tries:
            _raise_bound(outcome, sweeper, 2, sorted(set(sweeper.stuck)))
        if outcome.impossible:
            return
    _raise_bound(outcome, sweeper, 3, outcome.network.upwards)


def _first_tactics(sweeper: Sweeper) -> Iterator[Tactics]:
    """From the bottleneck or the last lifts. Then with more in reserve, and from the lift that failed outwards."""
    network = sweeper.network
    short, down = len(network.horizon) <= SHORT_HORIZON, network.upwards[::-1]
    usual = Tactics(
        down,
        1.5 if network.even else 0.7,
        reserve=0 if network.even or len(network.horizon) <= _DAY_STEPS else 0.7,
        margin=_first_margin(network),
        replans=short and network.even,
    )
    tightest = _bottleneck(sweeper.relaxation)
    outwards = replace(usual, order=_outwards(network, tightest, down))
    yield from (usual,) if tightest == down[0] else (outwards, usual)
    for reserve in (0.5, 1, 2) if not usual.reserve else (1.2, 2, 0):
        yield replace(usual, reserve=reserve, replans=network.even)
        if tightest != down[0]:
            yield replace(outwards, reserve=reserve, replans=network.even)
            yield replace(usual, reserve=reserve, replans=network.even, spared=tightest)
    for seed in range(60 if len(network.horizon) <= _DAY_STEPS else 12):
        first = sweeper.stuck[-1] if sweeper.stuck else down[0]
        order = _outwards(network, first, down) if seed % 4 < 3 else down
        tube, reserve = (1, 2, 0.6)[seed % 3], (1, 0, 0.5, 2, 0.2)[seed % 5]
        margin = usual.margin / (1 + seed % 2 * 9)
        yield Tactics(order, tube, reserve, margin, True, 1 + seed % 2, 0.1 * (seed > 0), seed)


def _bottleneck(relaxation: Relaxation) -> int:
    """The lift with the least capacity to spare in any step, or the last where none has markedly less than it."""
    network = relaxation.network
    pairs = zip(network.lifts, relaxation.most_flows, strict=True)
    loads = np.array(
        [(lift.problem.demand / np.maximum(most, 1e-9)).clip(max=1).mean() for lift, most in pairs]
    )
    return (
        int(loads.argmax()) if loads.max() > _MARKEDLY * loads[network.upwards[-1]] else network.upwards[-1]
    )


def _first_margin(network: CascadeModel) -> float:
    """The levels' effect on the flows adds up over the first days."""
    return (
        0 if network.even else float(np.interp(network.end / SECONDS_A_DAY, (1, 7, 30), (0.004, 0.02, 0.05)))
    )


def _outwards(network: CascadeModel, first: int, lifts: list[int]) -> list[int]:
    """This lift, those that it feeds from the lowest up, and then the others in their order."""
    above = [each for each in network.upwards if each in lifts and first in network.route_down(each)]
    return above + [each for each in lifts if each not in above]


def _improve(
    outcome: Coordination, sweeper: Sweeper, gap: float | None, on_gap: Callable[[float], None]
) -> None:
    network, idle = outcome.network, 0
    steps, lifts = len(network.horizon), network.upwards

    def near_enough() -> bool:
        on_gap(outcome.gap)
        if gap is not None:
            return outcome.gap <= max(gap, 1e-9)
        enough = _QUICK_WORK * (1 if steps <= _DAY_STEPS else 4)
        if outcome.gap > USUAL_GAP and steps > _DAY_STEPS:
            enough = max(2 * enough, _MOST_SWEEPS * steps * len(lifts) * network.even)
        return outcome.gap <= FINE_GAP or sweeper.work >= enough

    if near_enough():
        return
    _raise_bound(
        outcome,
        sweeper,
        4 if len(lifts) == 1 and steps <= SHORT_HORIZON else 2 if steps <= _DAY_STEPS else 1,
        lifts,
    )
    current = outcome.best
    for tactics in _later_tactics(sweeper.relaxation):
        if near_enough() or idle >= _PATIENCE * len(lifts):
            return
        assert outcome.best and current
        found, idle = sweeper.run(tactics, current), idle + 1
        if found and found.cost <= current.cost + 1e-12 * abs(current.cost):
            current = found
        if current.cost < outcome.best.cost - 1e-9 * abs(current.cost):
            outcome.best, idle = current, 0


def _later_tactics(relaxation: Relaxation) -> Iterator[Tactics]:
    """All the lifts in other ways, each lift alone, and then stretches of lifts, drawn with a fixed seed."""
    network = relaxation.network
    random, margin = np.random.default_rng(0), _first_margin(network)
    lifts, short = network.upwards, len(network.horizon) <= SHORT_HORIZON
    whole = Tactics(
        lifts[::-1], 1.5 if network.even else 0.7, margin=margin / 2, replans=short and network.even
    )
    if (tightest := _bottleneck(relaxation)) != lifts[-1]:
        yield replace(whole, order=_outwards(network, tightest, lifts[::-1]), tube=0.75)
        yield replace(whole, tube=0.75)
        yield from (replace(whole, reserve=reserve, spared=tightest) for reserve in (0.5, 0.8))
    if not network.even:
        yield from (replace(whole, reserve=reserve) for reserve in (0.4, 0.2))
    for index in reversed(lifts):
        yield Tactics([index], 3 if network.even else 0.8, margin=margin / 2, rounds=1 + short)
    if tightest != lifts[-1]:
        yield from (Tactics([index], 3, margin=margin / 2, rounds=1 + short) for index in lifts)
    for seed in count():
        last = int(random.choice(lifts))
        stretch = network.route_down(last)[: 8 if random.random() < 0.85 else random.integers(2, 7)]
        stretch = [
            each
            for each in lifts[::-1]
            if each in stretch or (network.lifts[each].feeder in stretch[1:] and seed % 2)
        ]
        order = stretch if random.random() < 0.8 else _outwards(network, int(random.choice(stretch)), stretch)
        yield Tactics(
            order,
            tube=float(random.choice([0.8, 1.2, 2, 4] if network.even else [0.6, 0.8, 1.2])),
            reserve=float(random.choice([0, 0, 0.3, 0.6])),
            margin=margin * float(random.choice([0.1, 0.5, 1])),
            replans=short and network.even,
            rounds=1 + (seed // 3 if len(lifts) == 1 else 0) % 5,
            jitter=float(random.choice([0, 0.01, 0.05])),
            seed=seed,
        )


def _raise_bound(outcome: Coordination, sweeper: Sweeper, rounds: int, lifts: list[int]) -> None:
    if sweeper.relaxation is not outcome.relaxation:
        return
    bound = lagrangian_bound(sweeper.relaxation, sweeper.root, sweeper.budget, rounds, lifts)
    outcome.lower_bound = max(outcome.lower_bound, bound.value)
    if bound.impossible is not None:
        outcome.stuck = bound.impossible

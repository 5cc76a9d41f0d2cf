"""Some lifts scheduled one after another, each within what those before it have left, and then replayed together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.cascade.hourly.corridor import LeadCorridor, Neighbours
from planner.operation.cascade.hourly.lift_search import (
    LiftChoices,
    at_planned_levels,
    charged_for_starts,
    evaluated,
    pinned,
    raised,
    steadier_within,
    with_water_prices,
    with_water_under_way,
    without_table_error,
)
from planner.operation.cascade.hourly.network import CascadeModel
from planner.operation.cascade.hourly.relaxation import Relaxation, RelaxedPlan
from planner.operation.cascade.hourly.replay import JointReplay, replay_together
from planner.operation.hourly.problem import SHORT_HORIZON

_MOST_REPAIRS = 8
_WIDEST_MARGIN = 0.2
_REPAIR_TUBE, _MENDING_TUBE = 0.8, 1.3
_MENDED_STEPS = 4
_WIDENINGS = (1, 1.7, 3, 8)
_SEARCH_GAP = 2e-4


@dataclass(frozen=True)
class Tactics:
    order: Sequence[int]
    """The lifts to schedule, in turn. The others keep the schedules that they have."""
    tube: float
    """How far a lift may stray from the plan, in what its largest unit pumps in a step."""
    reserve: float = 0
    """How far the plan keeps from the reaches' limits, in the same measure."""
    margin: float = 0
    """The share of a reach's range that is left for the levels' effect on the flows."""
    replans: bool = False
    """Whether the relaxation is solved again after each lift."""
    rounds: int = 1
    jitter: float = 0
    """The share by which the price of water is changed at random, to choose among plans of one cost."""
    seed: int = 0
    spared: int | None = None
    """A bottleneck. The next lifts must leave its reach within the limits at its planned flows."""
    start_penalty: float = 0
    """Added to the cost of a start in the search, but not in the bill."""
    reset_penalty: float = 0
    """With one, the units stay as they are, and only speeds and blades are chosen, at this price for a change."""


@dataclass
class Sweeper:
    relaxation: Relaxation
    root: RelaxedPlan
    budget: Budget
    work: float = 0
    """In steps searched, each weighted by its round's work."""
    stuck: list[int] = field(default_factory=list)
    """The lift at which each failed sweep ended."""

    @property
    def network(self) -> CascadeModel:
        return self.relaxation.network

    def run(self, tactics: Tactics, base: JointReplay | None = None) -> JointReplay | None:
        """A feasible schedule, or None. Without `base`, the order must hold every lift."""
        network = self.network
        fixed = (
            {}
            if base is None
            else {
                index: network.flows(index, base.pumped)
                for index in network.upwards
                if index not in tactics.order
            }
        )
        sweep = _Sweep(self, tactics, base, np.full(len(network.lifts), tactics.margin))
        if len(tactics.order) > 1 or base is None:
            if (plan := self.plan(fixed, tactics.reserve)) is None:
                return None
            sweep.follow(plan)
        found = sweep.run(fixed)
        for _ in range(_MOST_REPAIRS):
            if found is None or found.feasible:
                return found
            found = self._repaired(found, sweep)
        return found if found and found.feasible else None

    def plan(self, fixed: dict[int, Array], reserve: float) -> RelaxedPlan | None:
        """With as much of the reserve as there is room for."""
        if not fixed and not reserve:
            return self.root
        for share in (1, 0.5, 0.2, 0) if reserve else (0,):
            self.work += len(self.network.horizon) * len(self.network.lifts) / 12
            if plan := self.relaxation.solve(fixed, share * reserve):
                return plan
        return None

    def _repaired(self, found: JointReplay, last: "_Sweep") -> JointReplay | None:
        """At the replayed levels and with wider margins. A lift whose schedule still fits keeps it.

        The lifts of the breached reaches try alone first, since a change in their feeders moves their levels again.
        """
        network, margins = self.network, last.margins.copy()
        ranges = np.array([lift.reach.range_m3 for lift in network.lifts])
        beyond = np.where(
            np.isinf(found.breach_m3), margins + 0.002, np.minimum(found.breach_m3 / ranges, 0.03)
        )
        margins = np.minimum(margins + (beyond > 0) * (beyond / 2 + margins / 4 + 1e-5), _WIDEST_MARGIN)
        breached = np.flatnonzero(found.breach_m3).tolist()
        touched = {each for index in breached for each in network.route_down(index)}
        last.margins = margins
        for lifts in [breached, touched] if len(touched) > len(breached) else [touched]:
            order = [index for index in reversed(network.upwards) if index in lifts]
            sweep = _Sweep(self, Tactics(order, max(_REPAIR_TUBE, last.tactics.tube / 2)), found, margins)
            sweep.plan, sweep.keeps, sweep.hasty = last.plan or self.root, True, lifts is breached
            if repaired := sweep.run({}):
                return repaired
        return None


class _Sweep:
    def __init__(self, sweeper: Sweeper, tactics: Tactics, base: JointReplay | None, margins: Array) -> None:
        self.sweeper, self.network, self.tactics, self.base = sweeper, sweeper.network, tactics, base
        self.margins, self.keeps = margins, False
        self.hasty = False
        """Whether it gives up sooner than leave its first tube."""
        self.open = set(tactics.order)
        self.plan: RelaxedPlan | None = None
        self.pumped = list(base.pumped if base else sweeper.root.pumped)
        self.power = list(base.peaks if base else sweeper.root.power)
        self.guide = list(self.pumped)
        """Its volumes give the levels, and the middle of each tube."""
        self._random = np.random.default_rng(tactics.seed)

    @property
    def _proved(self) -> RelaxedPlan:
        """The plan whose limits hold for the lifts still to come."""
        return self.sweeper.root if self.keeps or self.plan is None else self.plan

    def follow(self, plan: RelaxedPlan) -> None:
        self.plan = plan
        for index in self.open:
            self.pumped[index], self.power[index] = plan.pumped[index], plan.power[index]
        self.guide = list(self.pumped)

    def run(self, fixed: dict[int, Array]) -> JointReplay | None:
        network, sweeper = self.network, self.sweeper
        choices: dict[int, Ints] = dict(enumerate(self.base.choices if self.base else []))
        for index in self.tactics.order:
            self.open.remove(index)
            if (found := self._scheduled(index)) is None:
                sweeper.stuck.append(index)
                return None
            choices[index], self.power[index] = found.choices, found.peak_kw
            if not (self.keeps and self.base and found.choices is self.base.choices[index]):
                self.pumped[index] = network.steadily(index, found.flow)
            fixed = fixed | {index: found.flow}
            if self.tactics.replans and len(self.open) > 1:
                share = len(self.open) / len(self.tactics.order)
                if (plan := sweeper.plan(fixed, self.tactics.reserve * share)) is None:
                    sweeper.stuck.append(index)
                    return None
                self.follow(plan)
        ordered = [choices[index] for index in range(len(choices))]
        if self.base and self.base.feasible and all(map(np.array_equal, ordered, self.base.choices)):
            return self.base
        sweeper.work += sum(lift.moves for lift in network.lifts) * len(network.horizon)
        return replay_together(network, ordered, self.pumped, sweeper.budget, self.base)

    def _scheduled(self, index: int) -> LiftChoices | None:
        network, lift, margin = self.network, self.network.lifts[index], float(self.margins[index])
        sides = [index, *([] if lift.feeder is None else [lift.feeder])]
        unsettled = [each for each in sides if self.open & {each, *network.next_lifts[each]}]
        corridor, neighbours = LeadCorridor.around(network, index, self.pumped), self._neighbours()
        for reach in sides:
            corridor.keep_reach(reach, neighbours, self.margins[reach])
        self._proved.keep_echelon(corridor, self.pumped)
        corridor.most_flow *= 1 - margin * lift.moves
        lead_m3 = lift.reach.under_way_m3 * (1 + margin / 2) - network.under_way(index, self.pumped)
        if self.keeps and (kept := self._mended(index, unsettled, lead_m3)):
            return kept
        prices, (metres, corridor.rise) = self._prices(index, unsettled), self._off_guide(index, unsettled)
        if self.tactics.reset_penalty:
            return self._steadied(index, corridor, lead_m3)
        # A feeder that is settled may have left too little for the water under way, whatever the tube.
        cramped = lift.reach.delay_s > network.horizon.seconds and lift.feeder not in {None, *self.open}
        for widening in _WIDENINGS[:1] if self.hasty else _WIDENINGS[:: 3 if cramped else 1]:
            problem = at_planned_levels(network, index, self.guide, self._cap_kw(index, widening), margin)
            within, width = corridor.copy(), self.tactics.tube * widening * lift.grain_m3
            middle = np.zeros(len(network.steps))
            if index not in unsettled and (network.even or self.keeps):
                times = np.minimum(network.steps + lift.reach.delay_s, network.end)
                storage, room = lift.reach.storage, margin * lift.reach.range_m3
                aim = network.volume(index, self.guide, times).clip(
                    storage.min_m3 + room, storage.max_m3 - room
                )
                middle = aim - network.volume(index, self.pumped, times)
            middle /= lift.reach.efficiency
            within.limit(network.steps, middle - width, middle + width)
            self.sweeper.work += len(problem) * 2 ** (self.tactics.rounds - 1) * (1 + len(problem.mode) / 50)
            gap = _SEARCH_GAP if len(problem) > SHORT_HORIZON else _SEARCH_GAP / 10
            problem = without_table_error(with_water_prices(raised(problem, metres), *prices))
            problem = charged_for_starts(problem, self.tactics.start_penalty)
            thorough = widening == _WIDENINGS[-1] and (self.tactics.rounds > 1 or not cramped)
            if found := with_water_under_way(
                problem, within, lead_m3, self.sweeper.budget, gap, self.tactics.rounds, thorough
            ):
                return found
        return None

    def _off_guide(self, index: int, unsettled: list[int]) -> tuple[Array, float]:
        """The metres that its reaches add to the guide's lift in each step, and those that a m³ of lead adds.

        A reach that other lifts have still to fill or draw from is taken to come back to the guide.
        """
        network, lift = self.network, self.network.lifts[index]
        middles = (network.steps[:-1] + network.steps[1:]) / 2
        metres, rise = np.zeros(len(middles)), 0.0
        for side, sign, share in ((index, 1, lift.reach.efficiency), (lift.feeder, -1, 1)):
            if (
                side is None
                or side in unsettled
                or not (reach := network.lifts[side].reach).storage.sets_level
            ):
                continue
            guided, settled = (network.volume(side, each, middles) for each in (self.guide, self.pumped))
            own = float(reach.rise(guided).mean())
            metres, rise = metres + sign * own * (settled - guided), rise + share * own
        return metres, rise

    def _steadied(self, index: int, corridor: LeadCorridor, lead_m3: float) -> LiftChoices | None:
        assert self.base
        network = self.network
        if delay_s := network.lifts[index].reach.delay_s:
            corridor.limit(network.end - delay_s, -np.inf, 0)
            corridor.limit(network.end, lead_m3, np.inf)
        problem = without_table_error(
            at_planned_levels(network, index, self.guide, self._cap_kw(index, 1), 0)
        )
        return steadier_within(
            problem, corridor, self.base.replays[index], self.tactics.reset_penalty, self.sweeper.budget
        )

    def _mended(self, index: int, unsettled: list[int], lead_m3: float) -> LiftChoices | None:
        """Its replayed schedule, changed only around the steps in which its own reach passes a limit."""
        assert self.base
        network, lift, old = self.network, self.network.lifts[index], self.base.choices[index]
        corridor, neighbours = LeadCorridor.around(network, index, self.pumped), self._neighbours()
        exact = corridor.copy()
        exact.keep_reach(index, neighbours, 0)
        problem = without_table_error(
            at_planned_levels(network, index, self.guide, self._cap_kw(index, 1), 0)
        )
        broken, plan = exact.broken_steps(), evaluated(problem, old)
        if (
            plan.breach_m3
            or np.isinf(self.base.breach_m3[index])
            or (lead_m3 > 0 and self.base.breach_m3[index])
        ):
            return None
        if not broken.any():
            return None if self.base.breach_m3[index] else replace(plan, flow=corridor.planned_flow)
        metres, corridor.rise = self._off_guide(index, unsettled)
        around = _MENDED_STEPS + 2 * max(problem.min_run, problem.min_rest)
        corridor.keep_reach(index, neighbours, self.margins[index] * maximum_filter1d(broken, 5))
        if lift.feeder is not None and lift.feeder not in unsettled:
            corridor.keep_reach(
                lift.feeder, neighbours, self.margins[lift.feeder] * maximum_filter1d(broken, 5)
            )
        corridor.limit(network.steps, -_MENDING_TUBE * lift.grain_m3, _MENDING_TUBE * lift.grain_m3)
        problem = pinned(
            with_water_prices(raised(problem, metres), *self._prices(index, unsettled)),
            old,
            maximum_filter1d(broken, 2 * around + 1),
        )
        self.sweeper.work += len(problem)
        return with_water_under_way(problem, corridor, min(lead_m3, 0), self.sweeper.budget, _SEARCH_GAP, 1)

    def _neighbours(self) -> Neighbours:
        least, most = list(self.pumped), list(self.pumped)
        extremes = self._proved.extremes
        for index in self.open - {self.tactics.spared}:
            least[index], most[index] = extremes.least[index], extremes.most[index]
        return Neighbours(least, self.pumped, most)

    def _prices(self, index: int, unsettled: list[int]) -> tuple[Array, Array]:
        """Of water in the reaches that others have still to fill or draw from, and of power under the cap."""
        relaxation, nil = self.sweeper.relaxation, np.zeros(len(self.network.horizon))
        if self.plan is None:
            return nil, nil
        water = relaxation.water_price(self.plan, index, unsettled)
        if self.tactics.jitter:
            water = water * (1 + self.tactics.jitter * self._random.uniform(-1, 1, len(nil)))
        return water, relaxation.power_price(self.plan) if self.open else nil

    def _cap_kw(self, index: int, widening: float) -> Array:
        """What the fixed lifts leave, less most of what is planned for those to come."""
        network = self.network
        if network.max_kw == np.inf:
            return np.full(len(network.horizon), np.inf)
        others = [each for each in network.upwards if each != index]
        left = network.max_kw - sum(self.power[each] for each in others if each not in self.open)
        planned = sum(self.power[each] for each in self.open)
        unit_kw = self.sweeper.relaxation.unit_kw[index] * widening
        sway = network.max_kw * float(self.margins.max()) / 2 * (not network.even)
        return np.asarray(
            np.maximum(left - sway - np.maximum(planned - unit_kw, 0), 0) + np.zeros(len(network.horizon))
        )

"""All the lifts' schedules put through the duty solver and their bills together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.cascade.hourly.network import CascadeModel, Pumped
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import ROUNDING
from planner.operation.hourly.replay import Replay, duties_at, replay
from planner.supply.costing import GRID

_MOST_ITERATIONS = 30
_MOST_PASSES = 4
_AGREED = 1e-7
"""The share of a unit's water in a step to which the flows and the levels must agree."""
_NUDGE_M = 1e-3
_SHORTEST_FALL_S = 60


@dataclass(frozen=True, eq=False)
class JointReplay:
    replays: list[Replay]
    pumped: list[Array]
    breach_m3: Array
    """For each lift, how far its reach passes a limit. Infinite where a mode is not usable, or a cap is passed."""

    @property
    def cost(self) -> float:
        return sum(each.cost for each in self.replays)

    @property
    def choices(self) -> list[Ints]:
        return [each.choices for each in self.replays]

    @property
    def peaks(self) -> list[Array]:
        return [each.peak[GRID] for each in self.replays]

    @property
    def feasible(self) -> bool:
        return not self.breach_m3.any()


def replay_together(
    network: CascadeModel,
    choices: Sequence[Ints],
    guess: Pumped,
    budget: Budget,
    known: JointReplay | None = None,
) -> JointReplay:
    """`guess` is near the pumped water. What `known` has already replayed at given levels is taken from it.

    Where reaches set levels, the tables give the flows that agree with them, the solver corrects those, and so on.
    """
    pumped, replays = list(guess), dict[int, Replay]()

    def solved(index: int) -> Array:
        budget.tick()
        if known and known.choices[index] is choices[index] and not network.lifts[index].moves:
            replays[index] = known.replays[index]
        else:
            replays[index] = replay(at_levels(network, index, pumped), choices[index])
        return np.asarray(replays[index].path - replays[index].path[0])

    moving = [index for index, lift in enumerate(network.lifts) if lift.moves]
    pumped = [pumped[index] if index in moving else solved(index) for index in range(len(pumped))]
    agreed, corrections = not moving, dict.fromkeys(moving, np.zeros(1))
    balance = _LevelBalance(network, moving, choices) if moving else None
    for _ in range(_MOST_PASSES if balance else 0):
        assert balance
        pumped = balance.settled(pumped, corrections, budget)
        found = {index: solved(index) for index in moving}
        misses = {index: np.nan_to_num(found[index] - pumped[index]) for index in moving}
        corrections = {index: corrections[index] + np.diff(misses[index]) for index in moving}
        agreed = all(
            np.abs(misses[index]).max() <= 100 * _AGREED * network.lifts[index].grain_m3 for index in moving
        )
        lacking = any(np.isnan(each[-1]) for each in found.values())
        if agreed or lacking:
            break
    for index in moving:
        replays[index] = _all_the_way(network, index, pumped, replays[index])
        if agreed and not np.isnan(found[index][-1]):
            pumped[index] = found[index]
    ordered = [replays[index] for index in range(len(pumped))]
    breach = np.array([_breach(network, index, pumped, each) for index, each in enumerate(ordered)])
    over = np.sum([each.peak[GRID] for each in ordered], axis=0) > network.max_kw * (1 + 10 * ROUNDING)
    if over.any() or not (agreed or np.isinf(breach).any()):
        breach[:] = np.inf
    return JointReplay(ordered, pumped, breach)


def at_levels(network: CascadeModel, index: int, pumped: Pumped) -> StationProblem:
    """The lift's problem, with each slice at the levels of its middle."""
    lift = network.lifts[index]
    if not lift.moves:
        return lift.problem
    problem, horizon = lift.problem, lift.problem.horizon
    lower, upper = network.levels(index, pumped, (lift.edges[:-1] + lift.edges[1:]) / 2)
    spans, means = horizon.intervals, problem.intervals.step_means
    spans = replace(
        spans, lift=spans.lift + upper - lower, lower_level=lower if lift.suction else spans.lower_level
    )
    horizon = replace(
        horizon,
        intervals=spans,
        lift=means(spans.lift),
        lower_level=means(spans.lower_level),
        upper_level=means(upper) if lift.reach.storage.sets_level else horizon.upper_level,
    )
    model, intervals = replace(problem.model, horizon=horizon), replace(problem.intervals, lift=spans.lift)
    return replace(problem, model=model, lift=horizon.lift, intervals=intervals)


def _all_the_way(network: CascadeModel, index: int, pumped: Pumped, found: Replay) -> Replay:
    """With the greatest power and the usability at the ends of the slices too, where the lift is at its extremes."""
    lift = network.lifts[index]
    problem, spans = lift.problem, lift.problem.horizon.intervals
    lower, upper = (np.array([each[:-1], each[1:]]) for each in network.levels(index, pumped, lift.edges))
    mode = np.tile(problem.mode[found.choices][problem.intervals.step], 2)
    levels = lower.ravel() if lift.suction else np.tile(spans.lower_level, 2)
    duty, power = duties_at(problem, mode, (spans.lift + upper - lower).ravel(), levels)
    peak = np.maximum(
        np.maximum.reduceat(np.maximum(*np.hsplit(power, 2)), spans.first[:-1], axis=1), found.peak
    )
    sound = duty.usable.all() and (peak[GRID] <= problem.cap_kw * (1 + ROUNDING)).all()
    cost = found.supply.bill(found.power, peak, int(found.starts.sum())).cost
    return replace(found, peak=peak, duty=duty, cost=cost, breach_m3=found.breach_m3 if sound else np.inf)


def _breach(network: CascadeModel, index: int, pumped: Pumped, found: Replay) -> float:
    """Nil within rounding."""
    reach, times = network.lifts[index].reach, network.moments[index]
    storage, volume = reach.storage, network.volume(index, pumped, times)
    beyond = [
        storage.min_m3 - volume.min(),
        volume.max() - storage.max_m3,
        storage.end_m3 - volume[-1],
        reach.under_way_m3 - network.under_way(index, pumped),
    ]
    if reach.fall_m_per_s:
        seconds, area = np.diff(times), 1 / reach.rise((volume[:-1] + volume[1:]) / 2)
        excess = -np.diff(volume) - reach.fall_m_per_s * seconds * area
        beyond.append((excess * network.horizon.seconds / np.maximum(seconds, _SHORTEST_FALL_S)).max())
    if not found.breach_m3 < np.inf or np.isnan(beyond).any():
        return np.inf
    return float(max(beyond)) if max(beyond) > network.tolerance_m3[index] else 0.0


class _LevelBalance:
    """The implicit midpoint rule over every slice of every lift that a reach moves, solved at once by Newton's method.

    Its unknowns are the pumped water at the slices' ends. Each depends only on earlier ones, so in the order of time
    the Jacobian is nearly triangular, and its factors stay sparse.
    """

    def __init__(self, network: CascadeModel, moving: list[int], choices: Sequence[Ints]) -> None:
        self.network, self.moving = network, moving
        lifts = {index: network.lifts[index] for index in moving}
        self._modes = {
            at: own.problem.mode[choices[at]][own.problem.intervals.step] for at, own in lifts.items()
        }
        self._middles = {at: (own.edges[:-1] + own.edges[1:]) / 2 for at, own in lifts.items()}
        ends = np.cumsum([len(middles) for middles in self._middles.values()]).tolist()
        self._first, self._size = dict(zip(moving, [0, *ends], strict=False)), ends[-1]
        self._order = np.argsort(np.concatenate([own.edges[1:] for own in lifts.values()]), kind="stable")
        self._sides = {
            at: [
                (reach, sign, self._volume_rows(reach, self._middles[at]))
                for reach, sign in ((at, 1), (own.feeder, -1))
                if reach is not None and network.lifts[reach].reach.storage.sets_level
            ]
            for at, own in lifts.items()
        }
        self._gains = {
            at: self._rows(at, own.edges[1:]) - self._rows(at, own.edges[:-1]) for at, own in lifts.items()
        }

    def settled(self, pumped: Pumped, corrections: dict[int, Array], budget: Budget) -> list[Array]:
        """`corrections` are m³ to add to the table's in each slice."""
        pumped, grain = list(pumped), min(self.network.lifts[index].grain_m3 for index in self.moving)
        factors, last = None, np.inf
        for _ in range(_MOST_ITERATIONS):
            budget.tick()
            parts = [self._linearised(index, pumped, corrections[index]) for index in self.moving]
            if factors is None:
                jacobian = sparse.vstack([rows for _, rows in parts], format="csr")[self._order][
                    :, self._order
                ]
                factors = splu(
                    jacobian.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.01, panel_size=1, relax=1
                )
            change = np.empty(self._size)
            change[self._order] = factors.solve(np.concatenate([miss for miss, _ in parts])[self._order])
            for index, first in self._first.items():
                pumped[index] = pumped[index] + np.append(
                    0, change[first : first + len(self._middles[index])]
                )
            size = float(np.abs(change).max())
            if not size > _AGREED * grain:
                break
            factors, last = None if size > last / 4 else factors, size
        return pumped

    def _linearised(self, index: int, pumped: Pumped, correction: Array) -> tuple[Array, sparse.csr_array]:
        """The m³ by which each slice falls short of the table's, and how that falls with each unknown."""
        network, lift, middles = self.network, self.network.lifts[index], self._middles[index]
        table, seconds = lift.problem.table, np.diff(lift.edges)
        lower, upper = network.levels(index, pumped, middles)
        height = np.nan_to_num(lift.problem.intervals.lift) + upper - lower
        flow, above, below = (
            np.interp(table.key(self._modes[index], height + nudge), table.keys, table.bridged[0])
            for nudge in (0, _NUDGE_M, -_NUDGE_M)
        )
        slope, rows = np.minimum(above - below, 0) / (2 * _NUDGE_M) * seconds, self._gains[index]
        for reach, sign, volume_rows in self._sides[index]:
            own, volume = network.lifts[reach].reach, network.volume(reach, pumped, middles)
            rise = own.rise(volume) * (volume > own.storage.min_m3) * (volume < own.storage.max_m3)
            rows = rows - sparse.diags_array(sign * slope * rise) @ volume_rows
        return flow * seconds + correction - np.diff(pumped[index]), rows

    def _volume_rows(self, reach: int, times: Array) -> sparse.csr_array:
        own = self.network.lifts[reach].reach
        rows = own.efficiency * self._rows(reach, times - own.delay_s)
        for each in self.network.next_lifts[reach]:
            rows = rows - self._rows(each, times)
        return rows

    def _rows(self, lift: int, times: Array) -> sparse.csr_array:
        """What a lift has pumped by these times, as weights on the unknowns."""
        edges = self.network.lifts[lift].edges
        place = np.interp(times, edges, np.arange(len(edges)))
        edge = np.minimum(place.astype(np.int64), len(edges) - 2)
        weights, edge = np.append(1 - (place - edge), place - edge), np.append(edge, edge + 1)
        row, kept = np.tile(np.arange(len(times)), 2), (edge > 0) & (weights != 0)
        cells = (row[kept], self._first[lift] + edge[kept] - 1)
        return sparse.csr_array((weights[kept], cells), shape=(len(times), self._size))

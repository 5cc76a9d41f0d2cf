"""The cascade as arrays. Times are seconds from the schedule's start.

A lift's *pumped water* is the m³ that it has pumped by each edge of its slices. The reaches' volumes follow from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.hourly.horizon import Horizon
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.problem import ROUNDING
from planner.station.storage import Storage

Pumped = Sequence[Array]


@dataclass(frozen=True, eq=False)
class ReachModel:
    storage: Storage
    efficiency: float
    delay_s: float
    first_flow: float
    """The steady flow, which is taken to have been pumped before the start."""
    fall_m_per_s: float | None
    offtake: tuple[Array, Array]
    """Times, and the m³ drawn by then."""

    @property
    def range_m3(self) -> float:
        return self.storage.max_m3 - self.storage.min_m3

    @property
    def under_way_m3(self) -> float:
        """At the start, as pumped. At least as much is under way at the end."""
        return self.first_flow * self.delay_s

    @cached_property
    def bends(self) -> tuple[Array, Array]:
        """The limits and the volumes between them at which the area changes; and their levels, or else 0."""
        storage = self.storage
        rows = (storage.min_m3, storage.max_m3, *(storage.levels.volume_m3 if storage.levels else ()))
        volumes = np.unique(np.clip(rows, storage.min_m3, storage.max_m3))
        return volumes, np.nan_to_num(storage.level_at(volumes))

    @cached_property
    def rises(self) -> Array:
        """m for a m³, between each two bends."""
        return np.diff(self.bends[1]) / np.diff(self.bends[0])

    def level(self, volume: Array) -> Array:
        """What the reach adds to the lift that fills it, and takes from the next. It stops at the limits."""
        return np.asarray(np.interp(volume, *self.bends))

    def rise(self, volume: Array) -> Array:
        return self.rises.take(self.bends[0].searchsorted(volume) - 1, mode="clip")


@dataclass(frozen=True, eq=False)
class LiftModel:
    name: str
    feeder: int | None
    reach: ReachModel
    problem: StationProblem
    """Its steady intervals are the *slices*, short where a reach moves the lift. Its lifts lack the reaches' levels."""
    corners: Array
    """The times at which its flow may jump: the steps' edges, and changes of a given level."""
    moves: bool
    """Whether a reach's level sets its lift."""
    suction: tuple[Array, Array] | None
    """Where its feeder's reach sets its lower level: levels, and the NPSH that they add to the table's."""

    @cached_property
    def edges(self) -> Array:
        """Of its slices."""
        return np.append(0.0, np.cumsum(self.problem.horizon.intervals.seconds))

    @cached_property
    def given_lifts(self) -> Array:
        """A row of each step's least, and a row of its greatest."""
        intervals = self.problem.intervals
        lift = np.nan_to_num(intervals.lift)
        return np.array([pick.reduceat(lift, intervals.first[:-1]) for pick in (np.minimum, np.maximum)])

    @cached_property
    def even(self) -> bool:
        """Whether a mode's flow holds through every step, whatever the other lifts do."""
        return not self.moves and not np.ptp(self.given_lifts, axis=0).any()

    @cached_property
    def _choice_flows(self) -> Array:
        """A row of each choice's least, and a row of its greatest. NaN where it has no duty."""
        table, modes = self.problem.table, self.problem.modes
        ranges = table.ranges(modes, np.array([table.least, table.most]))
        return np.array([ranges.least_flow, ranges.most_flow])[:, modes.searchsorted(self.problem.mode), 0]

    @cached_property
    def most_flow(self) -> float:
        return float(np.fmax.reduce(self._choice_flows[1], initial=0))

    @cached_property
    def grain_m3(self) -> float:
        """What its largest unit pumps in a step."""
        return max(self.unit_m3[1], 1e-6)

    @cached_property
    def unit_m3(self) -> tuple[float, float]:
        """The least and the most that a mode pumps in a step, for each of its units."""
        units = self.problem.counts.sum(axis=1)
        least, most = self._choice_flows[:, units > 0] / units[units > 0] * self.problem.seconds
        return float(np.fmin.reduce(least, initial=np.inf)), float(np.fmax.reduce(most, initial=0))

    @property
    def flow_cap(self) -> Array:
        """The station's own, in each step."""
        limits = self.problem.flow_limits
        return limits[1] * (1 + ROUNDING) if limits else np.full(len(self.problem), np.inf)

    @property
    def alike(self) -> bool:
        """Whether every unit always pumps the same."""
        return 0 < self.unit_m3[1] <= self.unit_m3[0] * (1 + ROUNDING) < np.inf


@dataclass(frozen=True, eq=False)
class CascadeModel:
    lifts: list[LiftModel]
    upwards: list[int]
    """Each after its feeder."""
    max_kw: float

    @property
    def horizon(self) -> Horizon:
        return self.lifts[0].problem.horizon

    @cached_property
    def steps(self) -> Array:
        """Their edges."""
        return np.arange(len(self.horizon) + 1.0) * self.horizon.seconds

    @property
    def end(self) -> float:
        return float(self.steps[-1])

    @cached_property
    def even(self) -> bool:
        return all(lift.even for lift in self.lifts)

    @cached_property
    def next_lifts(self) -> list[list[int]]:
        return [
            [each for each in self.upwards if self.lifts[each].feeder == at] for at in range(len(self.lifts))
        ]

    def route_down(self, lift: int) -> list[int]:
        """From this lift down to the source."""
        feeder = self.lifts[lift].feeder
        return [lift, *([] if feeder is None else self.route_down(feeder))]

    @cached_property
    def corners(self) -> list[Array]:
        """For each reach, the times at which a flow into it or out of it may jump."""
        return [self._times(reach, "corners") for reach in range(len(self.lifts))]

    @cached_property
    def moments(self) -> list[Array]:
        """For each reach, the times between which its volume is linear."""
        return [self._times(reach, "edges") for reach in range(len(self.lifts))]

    def _times(self, reach: int, kind: str) -> Array:
        own = self.lifts[reach]
        draws = [getattr(self.lifts[each], kind) for each in self.next_lifts[reach]]
        times = np.concatenate(
            [self.steps, getattr(own, kind) + own.reach.delay_s, own.reach.offtake[0], *draws]
        )
        return np.unique(times.clip(0, self.end).round(4))

    @cached_property
    def tolerance_m3(self) -> list[float]:
        """By so much a reach may pass a limit, for rounding."""
        passing = max(lift.most_flow for lift in self.lifts) * self.end
        grain = max(lift.most_flow for lift in self.lifts) * self.horizon.seconds
        return [10 * ROUNDING * (min(lift.reach.range_m3, passing) + grain + 1) for lift in self.lifts]

    def pumped_by(self, lift: int, pumped: Pumped, times: Array | float) -> Array:
        """What a lift has pumped by these times. Before the start it counts back at the steady flow."""
        own = self.lifts[lift]
        return np.asarray(
            np.interp(times, own.edges, pumped[lift]) + own.reach.first_flow * np.minimum(times, 0)
        )

    def arrived(self, reach: int, pumped: Pumped, times: Array) -> Array:
        own = self.lifts[reach].reach
        return own.efficiency * (self.pumped_by(reach, pumped, times - own.delay_s) + own.under_way_m3)

    def drawn(self, reach: int, pumped: Pumped, times: Array) -> Array:
        """By the offtake and the next lifts."""
        offtake = np.interp(times, *self.lifts[reach].reach.offtake)
        return np.asarray(
            offtake + sum(self.pumped_by(each, pumped, times) for each in self.next_lifts[reach])
        )

    def volume(self, reach: int, pumped: Pumped, times: Array) -> Array:
        initial = self.lifts[reach].reach.storage.initial_m3
        return initial + self.arrived(reach, pumped, times) - self.drawn(reach, pumped, times)

    def under_way(self, reach: int, pumped: Pumped) -> float:
        """At the end, as pumped."""
        return float(
            pumped[reach][-1] - self.pumped_by(reach, pumped, self.end - self.lifts[reach].reach.delay_s)
        )

    def levels(self, lift: int, pumped: Pumped, times: Array) -> tuple[Array, Array]:
        """What the reaches add to its lower level and to its upper one: 0 for a reach with no levels."""

        def of(reach: int | None) -> Array:
            if reach is None or not self.lifts[reach].reach.storage.sets_level:
                return np.zeros(len(times))
            return self.lifts[reach].reach.level(self.volume(reach, pumped, times))

        return of(self.lifts[lift].feeder), of(lift)

    def steadily(self, lift: int, flow: Array) -> Array:
        """The pumped water of a flow that holds through each step."""
        by_step = np.append(0, np.cumsum(flow) * self.horizon.seconds)
        return np.asarray(np.interp(self.lifts[lift].edges, self.steps, by_step))

    def flows(self, lift: int, pumped: Pumped) -> Array:
        """Each step's mean."""
        return np.diff(pumped[lift][self.lifts[lift].problem.intervals.first]) / self.horizon.seconds

    def step_of(self, times: Array) -> Ints:
        return np.minimum(times // self.horizon.seconds, len(self.horizon) - 1).astype(np.int64)

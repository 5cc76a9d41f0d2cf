"""What a lift's two reaches allow it to pump, as limits on its *lead*: the m³ that it is ahead of a plan."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.operation.cascade.hourly.network import CascadeModel, Pumped

RAMP_STEPS = 4
"""A margin is built up over so many steps, since a reach may start at a limit."""
_ON_AN_EDGE = 1e-7


@dataclass(frozen=True)
class Neighbours:
    """The least and the most that each lift pumps, and the plan. The three are one where its schedule is fixed."""

    least: Pumped
    planned: Pumped
    most: Pumped


@dataclass
class LeadCorridor:
    network: CascadeModel
    lift: int
    planned_flow: Array
    least_flow: Array
    most_flow: Array
    """In each step."""
    rise: float = 0
    """The metres by which a m³ of lead raises the lift, through the levels of its reaches."""
    _points: list[Array] = field(default_factory=list)

    @classmethod
    def around(cls, network: CascadeModel, lift: int, pumped: Pumped) -> "LeadCorridor":
        flow = network.flows(lift, pumped)
        return cls(network, lift, flow, np.zeros(len(flow)), network.lifts[lift].flow_cap)

    def copy(self) -> "LeadCorridor":
        flows = (self.planned_flow, self.least_flow.copy(), self.most_flow.copy())
        return LeadCorridor(self.network, self.lift, *flows, self.rise, list(self._points))

    def limit(self, times: Array | float, least: Array | float, most: Array | float) -> None:
        """Times before the first step's pumping can count are passed over."""
        points = np.array(np.broadcast_arrays(np.atleast_1d(times), least, most), dtype=float)
        self._points.append(points[:, points[0] > 0])

    def keep_reach(self, index: int, others: Neighbours, margin: Array | float) -> None:
        """Its own reach or its feeder's, whatever it asks of the neighbours that are not fixed.

        `margin` is a share of the reach's range, for all steps or for each.
        """
        network, own = self.network, index == self.lift
        reach, times = network.lifts[index].reach, network.corners[index]
        storage, margin = (
            reach.storage,
            np.broadcast_to(margin, len(self.planned_flow))[network.step_of(times)],
        )

        def volume(filling: Pumped, drawing: Pumped) -> Array:
            pumped = [(filling if each == index else drawing)[each] for each in range(len(filling))]
            pumped[self.lift] = others.planned[self.lift]
            return network.volume(index, pumped, times)

        fullest, emptiest = volume(others.most, others.least), volume(others.least, others.most)
        room = (
            margin * reach.range_m3 * np.clip((times - reach.delay_s) / network.steps[1] / RAMP_STEPS, 0, 1)
        )
        least, most = storage.min_m3 + room, storage.max_m3 - room
        least[-1] = storage.end_m3 + min(room[-1], (storage.max_m3 - storage.end_m3) / 4)
        most[-1] = max(most[-1], storage.max_m3 - (least[-1] - storage.end_m3))
        if own:
            self.limit(
                times - reach.delay_s, *(np.array([least - fullest, most - emptiest]) / reach.efficiency)
            )
        else:
            self.limit(times, emptiest - most, fullest - least)
        if reach.fall_m_per_s:
            planned = network.volume(index, others.planned, times)
            rise = np.max(
                [
                    reach.rise(planned[ends] + nudge * room.max())
                    for ends in (np.s_[1:], np.s_[:-1])
                    for nudge in (-4, 4)
                ],
                axis=0,
            )
            spare = np.diff(fullest) / np.diff(times) + reach.fall_m_per_s / rise * np.maximum(
                1 - 4 * margin[:-1], 0.5
            )
            middles = (times[:-1] + times[1:]) / 2 - own * reach.delay_s
            counts = (middles > 0) & (np.diff(times) > 0.5)
            step, spare = network.step_of(middles[counts]), spare[counts]
            if own:
                np.maximum.at(self.least_flow, step, self.planned_flow[step] - spare / reach.efficiency)
            else:
                np.minimum.at(self.most_flow, step, self.planned_flow[step] + spare)

    @property
    def points(self) -> Array:
        """Rows of times, counted in steps, and of the least and the greatest lead."""
        points = np.hstack([np.zeros((3, 0)), *self._points])
        points[0] /= self.network.horizon.seconds
        return points

    def at_step_ends(self) -> tuple[Array, Array]:
        """A limit inside a step is carried to both its ends, at whatever flow would ease it most."""
        (place, low, high), seconds = self.points, self.network.horizon.seconds
        least_gain, most_gain = (
            np.array([self.least_flow, np.minimum(self.most_flow, self.network.lifts[self.lift].most_flow)])
            - self.planned_flow
        ) * seconds
        least, most = (np.append(0, np.cumsum(gain)) for gain in (least_gain, most_gain))
        step = np.ceil(place - _ON_AN_EDGE).astype(np.int64).clip(1, len(least_gain)) - 1
        for edge, steps in ((step, step - place), (step + 1, step + 1 - place)):
            gains = np.sort([steps * least_gain[step], steps * most_gain[step]], axis=0)
            np.maximum.at(least, edge, low + gains[0])
            np.minimum.at(most, edge, high + gains[1])
        return least[1:], most[1:]

    def inside_steps(
        self, first_m3: float, tolerance_m3: float
    ) -> Callable[[int, Array, Array], Flags] | None:
        """The check of the other limits, for volumes that count the lead from `first_m3`."""
        points = self.points
        points = points[:, np.abs(points[0] - points[0].round()) > _ON_AN_EDGE]
        if not points.size:
            return None
        place, low, high = points[:, points[0].argsort()]
        firsts = place.searchsorted(np.arange(len(self.planned_flow) + 1)).tolist()
        rows = np.column_stack(
            [place % 1, low + first_m3 - tolerance_m3, high + first_m3 + tolerance_m3]
        ).tolist()

        def admits(step: int, before: Array, after: Array) -> Flags:
            kept, gain = np.ones(len(before), dtype=bool), after - before
            for share, least, most in rows[firsts[step] : firsts[step + 1]]:
                volume = before + share * gain
                kept &= (volume >= least) & (volume <= most)
            return kept

        return admits

    def broken_steps(self) -> Flags:
        """Those in which the plan itself leaves the corridor."""
        (place, low, high), tolerance = self.points, self.network.tolerance_m3[self.lift]
        broken = (self.planned_flow < self.least_flow) | (self.planned_flow > self.most_flow)
        times = place[(low > tolerance) | (high < -tolerance)] * self.network.horizon.seconds
        broken[self.network.step_of(times)] = True
        return broken

    def lead(self, flow: Array) -> Array:
        """At each step's edge."""
        return np.append(0, np.cumsum(flow - self.planned_flow) * self.network.horizon.seconds)

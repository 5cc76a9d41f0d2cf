"""What the lifts' orders do to a reach, and what a reach leaves a lift free to pump."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.cascade.timeline import SLOT_S, CascadeDays
from planner.operation.season.days import SLOTS, SLOTS_AN_HOUR
from planner.station.cascade import Lift

_TIE = 1e-7
"""Of a reach's volume. Less than this is rounding."""


def running_volume(slot_flows: Array) -> Array:
    """m³ so far, at the start of each slot and at the end of the last."""
    return np.append(0, slot_flows.cumsum() * SLOT_S)


@dataclass(frozen=True, eq=False)
class ReachUse:
    """A lift's reach, and what is drawn from it in each slot: by its offtake, and by the next lifts."""

    lift: Lift
    days: CascadeDays
    drawn_m3s: Array
    steady_m3s: Array
    """The lift's steady flow on each day. That of the first is under way at the start, and the last goes on."""

    @property
    def _delay(self) -> float:
        return self.lift.reach.delay_h * SLOTS_AN_HOUR

    @cached_property
    def _slots(self) -> Array:
        return np.arange(len(self.drawn_m3s) + 1.0)

    def _drawn_by(self, slots: Array) -> Array:
        beyond = (
            np.maximum(slots - self._slots[-1], 0) * SLOT_S * self.steady_m3s[-1] * self.lift.reach.efficiency
        )
        return np.asarray(np.interp(slots, self._slots, running_volume(self.drawn_m3s)) + beyond)

    def arrived_by(self, slots: Array, pumped_m3s: Array) -> Array:
        under_way = np.minimum(slots, self._delay) * SLOT_S * self.steady_m3s[0]
        pumped = np.interp(slots - self._delay, self._slots, running_volume(pumped_m3s))
        return np.asarray(self.lift.reach.efficiency * (under_way + pumped))

    def gain(self, pumped_m3s: Array, slots: Array | None = None) -> Array:
        """m³ more than at the start, if nothing spilled and nothing lacked. Left out: at each slot's edge."""
        slots = self._slots if slots is None else slots
        return self.arrived_by(slots, pumped_m3s) - self._drawn_by(slots)

    def extremes(self, pumped_m3s: Array) -> tuple[Array, Array]:
        """The least and the greatest gain in each period, with the pause that follows it."""
        edges, inside = self.gain(pumped_m3s), self.gain(pumped_m3s, self._slots[:-1] + self._delay % 1)
        gains, first = np.array([edges[:-1], inside, edges[1:]]), self.days.first * SLOTS
        return np.minimum.reduceat(gains.min(axis=0), first), np.maximum.reduceat(gains.max(axis=0), first)

    def breaches(self, pumped_m3s: Array) -> Array:
        """For each period, three rows: m³ above its greatest volume, m³ below its least, and m³ of too fast a fall."""
        if (storage := self.lift.storage) is None:
            return np.zeros((3, len(self.days.first)))
        least, most = (storage.initial_m3 + gain for gain in self.extremes(pumped_m3s))
        fall = self.fall_m_per_h(pumped_m3s) / (self.lift.reach.max_fall_m_per_h or np.inf)
        fast = np.nan_to_num((np.nan_to_num(fall) - 1) * self.most_outflow_m3s * 3600, neginf=0)
        found = np.array([most - storage.max_m3, storage.min_m3 - least, fast])
        return np.where(found > _TIE * storage.max_m3, found, 0)

    def fall_m_per_h(self, pumped_m3s: Array) -> Array:
        """The most that its level falls within an hour, in each period. NaN where it has no levels."""
        if (storage := self.lift.storage) is None or not storage.sets_level:
            return np.full(len(self.days.first), np.nan)
        level = storage.level_at(storage.initial_m3 + self.gain(pumped_m3s))
        before = np.append(np.full(SLOTS_AN_HOUR - 1, level[0]), level[:-SLOTS_AN_HOUR])
        return np.asarray(np.maximum.reduceat(before - level[1:], self.days.first * SLOTS).clip(min=0))

    @cached_property
    def most_outflow_m3s(self) -> float:
        """By how much more may leave than arrives, for its level to fall no faster than it may at its narrowest."""
        storage, limit = self.lift.storage, self.lift.reach.max_fall_m_per_h
        if storage is None or limit is None:
            return np.inf
        volumes = np.linspace(storage.min_m3, storage.max_m3, 200)
        return float((np.diff(volumes) / np.diff(storage.level_at(volumes))).min() * limit / 3600)

    @cached_property
    def balancing_m3(self) -> Array:
        """What the lift must have pumped by each slot, for the reach to be as at the start when that water arrives.

        Where the reach has no stated volume, each period balances by itself, and the lift does not run ahead.
        """
        delay = self._delay if self.lift.storage else 0
        return np.asarray(
            self._drawn_by(self._slots + delay) / self.lift.reach.efficiency
            - delay * SLOT_S * self.steady_m3s[0]
        )

    def filling_bounds(self) -> tuple[Array, Array]:
        """The least and the most that the lift may have pumped by each slot."""
        least, most = self._room(self.drawn_m3s)
        efficiency = self.lift.reach.efficiency
        return self.balancing_m3 + least / efficiency, self.balancing_m3 + most / efficiency

    def drawing_bounds(self, pumped_m3s: Array, own_m3s: Array) -> tuple[Array, Array]:
        """The same for a next lift, which now draws `own_m3s`."""
        least, most = self._room(pumped_m3s)
        balancing = self.gain(pumped_m3s) + running_volume(own_m3s)
        return balancing - most, balancing - least

    def _room(self, others_m3s: Array) -> tuple[float, float]:
        """The least and the greatest gain. A delay that ends inside a slot leaves the others' switchings unseen."""
        if (storage := self.lift.storage) is None:
            return -np.inf, np.inf
        unseen = self._delay % 1 * (1 - self._delay % 1) * SLOT_S * float(np.abs(np.diff(others_m3s)).max())
        least, most = storage.min_m3 - storage.initial_m3, storage.max_m3 - storage.initial_m3
        return min(least + unseen, 0), max(most - unseen, 0)

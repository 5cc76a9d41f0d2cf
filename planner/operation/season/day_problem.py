"""What the days of one period must do, and how well a timetable does it.

Water is counted in slots of the demand's flow, so a day needs `SLOTS`. Costs are in kWh at the base price.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.season.days import SLOTS, Day, DayRules, stretches, switchings, too_brief, too_often

WATER_TOLERANCE = 1e-5
"""Of a slot's water. Less than this is no shortfall and no excess."""
_A_SWITCHING = 1 / 4096
"""As a share of a start, so that switchings decide only between equal numbers of starts."""


@dataclass(frozen=True)
class Timetable:
    days: tuple[Day, ...]
    faults: int
    """Runs and rests that are too brief."""
    extra_starts: int
    """Beyond what a unit may have in a day."""
    surplus: float
    excess: float
    """By how much the water passes what it may stray from the demand."""
    cost: float
    """With that of its starts."""
    starts: int
    """As if its first day followed its last."""
    large_starts: int
    kinds: int
    too_varied: bool
    """It has more kinds of day than two, or than a cycle of `balance_days` may."""
    changes: int
    lateness: tuple[int, int]
    """How many switchings fall outside the day shift, and how long after its start they all come."""

    @property
    def breach(self) -> tuple[int, bool, int, float, bool]:
        """The rules that it breaks, the gravest first."""
        return (
            self.faults,
            self.surplus < -WATER_TOLERANCE,
            self.extra_starts,
            round(self.excess, 3),
            self.too_varied,
        )

    @property
    def keeps_the_rules(self) -> bool:
        return not any(self.breach)


@dataclass(frozen=True)
class DayProblem:
    """The arrays have a row for each mode, in rising order of flow."""

    rules: DayRules
    units: Ints
    blades: Array
    bits: Sequence[int]
    share: Array
    """The flow over the demand."""
    unit_share: Array
    """The same for the mode's largest unit."""
    cost: Array
    """Of each slot of a day."""
    start_cost: float
    large: int
    """A bit for each unit with a large motor."""
    weights: Array
    """Of each day: 1, or less for a fraction of a day."""
    need: float
    rounding_cost: float
    """The most that may be paid, in surplus water, for simpler days."""
    cuts: frozenset[int] = frozenset()
    """The midnights beyond which anything may lie."""

    @cached_property
    def length(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def window(self) -> int:
        return min(self.rules.balance_days, len(self.weights))

    @cached_property
    def effort(self) -> Array:
        """Of going from one mode to another: half a start for each unit that starts or stops."""
        moved = np.abs(self.units[:, None] - self.units).sum(axis=2)
        return np.asarray(moved / 2 + _A_SWITCHING * (1 - np.eye(len(moved))))

    @cached_property
    def resets(self) -> Flags:
        """Whether going from one mode to another turns the blades of a type that keeps running."""
        running = self.units > 0
        turned = np.abs(self.blades[:, None] - self.blades) > 1e-9
        return np.asarray((turned & running[:, None] & running).any(axis=2))

    def most_resets(self, days: Sequence[Day]) -> int:
        """Of the blades, on any of these days, if it followed itself."""
        rings = ([mode for _, mode in day] for day in set(days))
        return max(int(self.resets[modes, np.roll(modes, 1)].sum()) for modes in rings)

    @cached_property
    def price_edges(self) -> Ints:
        """The slots at which the price changes."""
        before = np.roll(self.cost, 1, axis=1)
        return np.flatnonzero((np.abs(self.cost - before) > 1e-9 * self.cost).any(axis=0))

    def may_stray(self, unit: Array | float) -> Array:
        """How far the water of `window` days may lie from the demand's, where units of this size are switched."""
        return (
            np.maximum(self.rules.flow_band * self.window * SLOTS, self.rules.min_run * unit)
            + WATER_TOLERANCE
        )

    def may_exceed(self, unit: Array | float) -> Array:
        """By how much the period's water may pass its need: a least run, or a slot a day."""
        return np.asarray(max(self.rules.min_run, self.length) * unit + WATER_TOLERANCE)

    def rounding_worth(self, surplus: float) -> float:
        """What this much surplus water may be taken to cost, at most."""
        return min(max(surplus, 0) * float(self.cost[-1].max() / self.share[-1]), self.rounding_cost)

    @cached_property
    def _running_cost(self) -> list[list[float]]:
        return list(np.pad(self.cost.cumsum(axis=1), ((0, 0), (1, 0))).tolist())

    @cached_property
    def _known(self) -> dict[tuple[Day, ...], Timetable]:
        return {}

    def judged(self, days: Sequence[Day]) -> Timetable:
        if (key := tuple(days)) not in self._known:
            self._known[key] = self._judged(key)
        return self._known[key]

    def _judged(self, days: tuple[Day, ...]) -> Timetable:
        kinds, cost, share = (
            {day: kind for kind, day in enumerate(set(days))},
            self._running_cost,
            self.share.tolist(),
        )
        daily = np.zeros((len(kinds), 2))
        for day, kind in kinds.items():
            spans = list(stretches(day))
            daily[kind] = (
                sum(share[mode] * (end - start) for start, end, mode in spans),
                sum(cost[mode][end] - cost[mode][start] for start, end, mode in spans),
            )
        water, energy = daily[[kinds[day] for day in days]].T
        surplus = float(water @ self.weights - self.need)
        strayed = np.convolve((water - SLOTS) * self.weights, np.ones(self.window), "valid")
        unit = max(self.unit_share[mode] for day in kinds for _, mode in day) or self.unit_share[1]
        excess = np.maximum(
            [np.abs(strayed).max() - self.may_stray(unit), surplus - self.may_exceed(unit)], 0
        ).sum()

        switched = switchings(enumerate(days), self.bits, self.cuts)
        started = [after & ~before for (_, before), (_, after) in pairwise([switched[-1], *switched])]
        starts = sum(bits.bit_count() for bits in started)
        times = [time for time, _ in switched[days[0][0][1] == days[-1][-1][1] :]]
        late = [(time - self.rules.day_starts) % SLOTS for time in times]
        faults = sum(
            1 for _ in too_brief([*switched, (len(days) * SLOTS, switched[-1][1])], self.rules, self.cuts)
        )
        return Timetable(
            days=days,
            faults=faults,
            extra_starts=sum(1 for _ in too_often([switched[-1], *switched], self.rules)),
            surplus=surplus,
            excess=float(excess),
            cost=float(energy @ self.weights) + self.start_cost * starts,
            starts=starts,
            large_starts=sum((bits & self.large).bit_count() for bits in started),
            kinds=len(kinds),
            too_varied=len(kinds) > max(2, self.window) and self.rules.fit_in_a_day,
            changes=len(times),
            lateness=(sum(slots > SLOTS // 2 for slots in late), sum(late)),
        )

"""The days of a cascade's season, in a row, with its pauses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.season.conditions import Conditions
from planner.operation.season.days import SLOTS
from planner.operation.season.order import first_days
from planner.station.cascade import Cascade
from planner.text.messages import InputError, msg

SLOT_S = SECONDS_A_DAY / SLOTS
PAUSE = -1
_LONGEST_PAUSE = 11
"""Days. By then all the water under way has arrived, and a longer pause changes nothing."""
_MOST_LIFT_DAYS = 40_000


@dataclass(frozen=True, eq=False)
class CascadeDays:
    lengths: Array
    """Of the periods."""
    first: Ints
    """Each period's first day."""
    counts: Ints

    @classmethod
    def of(cls, cascade: Cascade) -> Self:
        lengths = cascade.season.column("days")
        counts = np.maximum(np.ceil(lengths - 1e-6), 1).astype(np.int64)
        if (size := int(counts.sum()) * len(cascade.lifts)) > _MOST_LIFT_DAYS:
            raise InputError(
                msg(
                    "limit.lift_days",
                    "The lifts times the season's days make {count:,}, more than the limit of {most:,}. "
                    "Plan one year at a time.",
                    count=size,
                    most=_MOST_LIFT_DAYS,
                )
            )
        station = cascade.lifts[0].station.changed(year=cascade.year)
        steps = np.minimum(np.diff(first_days(station, counts)), counts[:-1] + _LONGEST_PAUSE)
        return cls(lengths, np.append(0, steps.cumsum()), counts)

    def __len__(self) -> int:
        return int(self.first[-1] + self.counts[-1])

    def within(self, period: int) -> range:
        return range(self.first[period], self.first[period] + self.counts[period])

    @cached_property
    def period(self) -> Ints:
        """Of each day, or `PAUSE`."""
        found = np.full(len(self), PAUSE)
        for period in range(len(self.first)):
            found[self.within(period)] = period
        return found

    @cached_property
    def weight(self) -> Array:
        """1 for a day, less for a period's last fraction of one, and 0 in a pause."""
        weight = (self.period != PAUSE).astype(float)
        weight[self.first + self.counts - 1] = self.lengths - self.counts + 1
        return np.asarray(weight)

    def daily(self, by_period: Array) -> Array:
        """Along the last axis. A pause has zeros."""
        return np.where(self.period == PAUSE, 0, by_period[..., self.period])

    def summed(self, by_day: Array) -> Array:
        return np.asarray(np.add.reduceat(by_day * (self.period != PAUSE), self.first, axis=-1))

    def volumes(self, daily_m3s: Array) -> Array:
        """In each period, of a flow that is steady through each day."""
        return self.summed(daily_m3s * self.weight) * SECONDS_A_DAY

    def mean_flows(self, volumes: Array) -> Array:
        return np.asarray(volumes / (self.lengths * SECONDS_A_DAY))

    def by_slot(self, daily_m3s: Array) -> Array:
        """One row of days as a row of slots. A fraction of a day is its beginning."""
        return np.asarray(
            (daily_m3s[:, None] * (self.weight[:, None] * SLOTS - np.arange(SLOTS)).clip(0, 1)).ravel()
        )

    def parts(self, conditions: Conditions) -> Ints:
        """Which of a station's parts of periods each day lies in, or `PAUSE`."""
        found = np.full(len(self), PAUSE)
        for index, part in enumerate(conditions.parts):
            found[self.first[part.period] + part.numbers] = index
        return found

"""The season's water and energy to its end, with a range, and the days on which its limits are reached."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.studies.ledger.condition import Condition, ratio_of
from planner.studies.ledger.days import DayAxis

_LEAST_MARGIN, _UNSEEN_SCATTER = 0.03, 0.05
"""Ours: the margin that even steady entries leave, and the scatter that is taken while they are fewer than three."""
_PACES = 0.5, 1.5
"""A departure from the plan is carried on to the season's end only within these."""


@dataclass(frozen=True)
class Course:
    """Water or energy on each day: as recorded where it is, and else as expected."""

    likely: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class LimitReached:
    quantity: str
    """"water" or "energy"."""
    period: str | None
    """None for the season's limit."""
    limit: float
    used: float
    """Up to the last entry, with the days that have none as expected."""
    forecast: float
    date: datetime.date | None
    earliest: datetime.date | None
    latest: datetime.date | None
    """By the forecast, its high end and its low end. None where that stays within the limit."""


def courses(days: pd.DataFrame, entries: pd.DataFrame, condition: Condition | None) -> tuple[Course, Course]:
    """Water, and energy: the plan's water is lifted at the planned levels, by the station as it now is.

    The range holds that, and the case that water, levels and wear go on as they have so far. It is widened by the
    scatter of the entries.
    """
    sound = entries[~entries["questioned"]]
    volume, energy, norm, planned_m3, planned_kwh = (
        days[name].to_numpy() for name in ("actual_m3", "actual_kwh", "norm_kwh", "planned_m3", "planned_kwh")
    )
    pace, margin = _pace(sound, "actual_m3", "planned_m3")
    if condition:
        factor, blocks = condition.factor, condition.blocks
        left = planned_kwh[np.flatnonzero(np.isfinite(energy))[-1] + 1 :]
        # The trend, carried on to the middle of the pumping that is left.
        ahead = float(np.average(np.arange(len(left)), weights=left)) if left.any() else 0
        worsened = factor * (1 + condition.rise * min(ahead / max(blocks["days"].sum() - 30, 30), 2))
        factors = [factor, ratio_of(blocks), float(blocks["ratio"].iloc[-1]), worsened]
        load, spread = (
            _pace(sound, "norm_kwh", "planned_kwh")[0],
            _pace(sound, "actual_kwh", "planned_kwh")[1],
        )
    else:
        factor, spread = _pace(sound, "actual_kwh", "planned_kwh")
        factors, load = [factor, 1], pace
    wear = np.array([factor, min(factors) * (1 - spread), max(factors) * (1 + spread)])[:, None]
    loads = np.array([1, min(load, 1), max(load, 1)])[:, None]
    energies = np.where(np.isnan(energy), wear * np.where(np.isnan(norm), loads * planned_kwh, norm), energy)
    paces = np.array([1, min(pace, 1) * (1 - margin), max(pace, 1) * (1 + margin)])[:, None]
    with np.errstate(all="ignore"):
        by_energy = np.where(planned_kwh > 0, planned_m3 * energy / planned_kwh, 0 * energy) / wear[[0, 2, 1]]
    unknown = np.where(np.isnan(by_energy) | (condition is None), paces * planned_m3, by_energy)
    return Course(*np.where(np.isnan(volume), unknown, volume)), Course(*energies)


def _pace(entries: pd.DataFrame, actual: str, planned: str) -> tuple[float, float]:
    """The actual over the planned so far, and the margin that its scatter between ten-day stretches asks for."""
    known = entries[entries[actual].notna() & (entries[planned] > 0)]
    sums = known.groupby((known["days"].cumsum() - known["days"]) // 10)[[actual, planned]].sum()
    pace, scatter = ratio_of(sums, actual, planned), _UNSEEN_SCATTER
    if len(sums) > 2:
        squares = (sums[actual] / sums[planned] - pace) ** 2
        scatter = np.sqrt(np.average(squares, weights=sums[planned]) * len(sums) / (len(sums) - 1))
    return float(np.clip(pace, *_PACES)), min(float(np.hypot(_LEAST_MARGIN, scatter)), _PACES[0])


def limit_reached(
    quantity: str, period: str | None, limit: float, course: Course, axis: DayAxis, days: slice, elapsed: int
) -> LimitReached:
    def day(amounts: Array) -> datetime.date | None:
        passed = np.flatnonzero(amounts[days].cumsum() > limit * (1 + 1e-9))
        return axis.day(days.start + passed[0]) if len(passed) else None

    used, forecast = (
        float(course.likely[days.start : stop].sum()) for stop in (min(elapsed, days.stop), days.stop)
    )
    return LimitReached(
        quantity, period, limit, used, forecast, day(course.likely), day(course.high), day(course.low)
    )

"""The season's water and energy to its end, with a range, and the days on which its limits are reached."""

import datetime
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.studies.ledger.condition import Condition, ratio_of
from planner.studies.ledger.days import DayAxis

_LEAST_MARGIN, _UNSEEN_SCATTER = 0.03, 0.05
"""Ours: the margin that even steady entries leave, and the scatter that is taken while they are fewer than three."""
_PACES = 0.5, 1.5
"""A departure from the plan is carried on to the season's end only within these."""
_GROSS = 1.5
"""Ours. In a questioned entry that is this many times off its norm, one figure is taken for a slip."""


class Course(NamedTuple):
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


def courses(
    days: pd.DataFrame, entries: pd.DataFrame, stretches: Sequence[slice], condition: Condition | None
) -> tuple[Course, Course]:
    """Water, and energy. A slip is estimated as a missing figure is, and the range also holds it as written."""
    sound = days.copy()
    for stretch, entry in zip(stretches, entries.to_dict("records"), strict=True):
        if entry["questioned"]:
            sound.loc[sound.index[stretch], _slip_in(entry)] = np.nan
    water, energy = (
        Course(own.likely, np.minimum(own.low, written.low), np.maximum(own.high, written.high))
        for own, written in zip(*(_courses(each, entries, condition) for each in (sound, days)), strict=True)
    )
    return water, energy


def _slip_in(entry: Mapping[Hashable, float]) -> list[str]:
    """The columns of the figure that is further from the plan. None where both may be true."""
    with np.errstate(all="ignore"):
        water, energy, of_norm = np.log(
            np.divide(
                [entry["actual_m3"], entry["actual_kwh"], entry["actual_kwh"]],
                [entry["planned_m3"], entry["planned_kwh"], entry["norm_kwh"]],
            )
        )
    # With no norm to go by, a small figure may be that of a station at rest.
    off = np.fmax(water, energy) if np.isnan(of_norm) else abs(of_norm)
    if not (off > np.log(_GROSS) and np.fmax(entry["planned_m3"], entry["planned_kwh"]) > 0):
        return []
    return ["actual_m3", "norm_kwh"] if np.isnan(energy) or abs(water) > abs(energy) else ["actual_kwh"]


def latest_levels(entries: pd.DataFrame) -> float:
    """The energy at the levels of the last ten days of pumping, over that at the plan's."""
    known = entries[(entries["norm_kwh"] > 0) & ~entries["questioned"]][::-1]
    latest = known[known["days"].cumsum() - known["days"] < 10]
    return ratio_of(
        latest.assign(planned=latest["norm_kwh"] - latest["by_levels_kwh"]), "norm_kwh", "planned"
    )


def _courses(days: pd.DataFrame, entries: pd.DataFrame, condition: Condition | None) -> tuple[Course, Course]:
    """The plan's water is lifted at the planned levels, by the station as it now is.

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
    levels = latest_levels(entries)
    loads = np.array([1, min(load, levels, 1), max(load, levels, 1)])[:, None]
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

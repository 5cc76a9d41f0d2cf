"""How long each row of a timed log stands for, and what the station did while there are no rows."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.text.messages import InputError, Message, msg

_BREAK = 1.75
"""A step this many times the logger's longest own step has rows missing from it."""
_PACE_SHARE = 0.05
"""A longer step is the logger's own where it comes again and again, for this share of the log's time."""
_LONG_GAP = 1.9
"""In steps. A shorter gap is a row that was lost."""
_OUTAGE = 3
"""A gap this many times longer than any other is an outage of the logger, even where the others are idle."""
_NOTICED = 0.05
"""The share of the time that may have no rows without a word."""


@dataclass(frozen=True)
class RowTimes:
    hours: Array
    """The length of each row; NaN where its time is missing or repeated."""
    follows: Flags
    """Whether the row comes straight after the one before."""
    missing: int = 0
    """Rows that the times skip."""
    idle_hours: float = 0
    """With no rows, and taken as standing."""
    warnings: tuple[Message, ...] = ()
    idle_after: Array | float = 0
    """The hours with no rows that follow each row, where they are taken as standing."""


def row_times(hour: Array, pumping: Flags, gaps: str | None) -> RowTimes:
    """`hour` is each row's time, in rising order. `gaps` is "idle" or "unknown" where the user says.

    >>> found = row_times(np.array([0, 1, 2, 3, 6, 9, 12, 13, 40, 41.0]), np.arange(10) % 2 == 0, "unknown")
    >>> found.hours.tolist()
    [1.0, 1.0, 1.0, 3.0, 3.0, 3.0, 1.0, 1.0, 1.0, 1.0]
    """
    steps = np.diff(hour)
    if not len(real := steps[steps > 0]):
        raise InputError(msg("audit.short", "A log needs rows for at least two different times."))
    usual, longest = float(np.median(real)), _longest_own_step(real)
    ahead, behind = np.append(steps, np.inf), np.append(np.inf, steps)
    broken = ahead > _BREAK * longest
    # The row before a gap lasts as long as the one before it, if the logger was slow just then.
    hours = np.where(broken, np.where(_alike(behind, longest), behind, usual), ahead)
    hours[(hours == 0) | np.isnan(hour)] = np.nan
    unlogged = np.where(broken[:-1], steps - hours[:-1], 0)
    idle, stood, warnings = _idle_hours(
        unlogged, unlogged >= _LONG_GAP * usual, pumping, float(np.nansum(hours)), gaps
    )
    missing = int(np.round(unlogged / usual).sum())
    return RowTimes(
        hours, behind <= _BREAK * longest, missing, stood, warnings, np.append(unlogged * idle, 0)
    )


def _alike(one: Array, other: Array | float) -> Flags:
    return np.asarray(np.abs(one - other) <= 0.2 * other)


def _longest_own_step(steps: Array) -> float:
    """A logger may have a slow pace beside its quick one, or write only when something changes."""
    same = _alike(steps[1:], steps[:-1])
    paced = np.append(same, False) | np.append(False, same)
    if paced.mean() < 0.6 and len(steps) >= 20:
        return float(np.quantile(steps, 0.95, method="lower"))
    own = (
        step
        for step in np.unique(steps[paced].round(4))[::-1][:200]
        if _is_a_pace(steps[paced], step, steps.sum())
    )
    return max(float(next(own, 0)), float(np.median(steps)))


def _is_a_pace(paced: Array, step: float, total: float) -> bool:
    alike = paced[_alike(paced, step)]
    return len(alike) >= 3 and alike.sum() >= _PACE_SHARE * total


def _idle_hours(
    unlogged: Array, long: Flags, pumping: Flags, logged: float, gaps: str | None
) -> tuple[Flags, float, tuple[Message, ...]]:
    """The idle gaps and their hours.

    A logger that writes only while a unit runs never shows a stop, or shows one just before each gap.
    """
    whole, count = logged + float(unlogged.sum()), int(long.sum())
    after_stops = count > 1 and (~pumping[:-1][long]).mean() >= 0.8
    one_night = unlogged.sum() < 24 and unlogged.sum() > 0.1 * whole
    never_stops = (~pumping).sum() <= 2 * count and (count > 1 or (count and one_night))
    idle = np.full(len(long), gaps == "idle") if gaps else long & bool(after_stops or never_stops)
    if not gaps and idle.sum() > 2:
        idle &= unlogged <= _OUTAGE * np.sort(unlogged[idle])[-2]
    stood, lost = float(unlogged[idle].sum()), float(unlogged[~idle].sum())
    warnings = (
        () if gaps else (*_gap_warning(stood / whole, idle=True), *_gap_warning(lost / whole, idle=False))
    )
    # Such a log begins with a start and ends with a stop, and the rest of those two days was idle too.
    return idle, stood + (min(-(whole - 1e-6) % 24, float(unlogged[idle].max())) if stood else 0), warnings


def _gap_warning(share: float, idle: bool) -> tuple[Message, ...]:
    if share < _NOTICED:
        return ()
    if idle:
        warning = msg(
            "audit.idle_gaps",
            "The log has no rows for {share:.0%} of its time. It seems to be written only while a unit runs, so the "
            "station is taken to have stood then. If the rows were only lost, say so "
            "(on the command line: --gaps unknown).",
            share=share,
        )
    else:
        warning = msg(
            "audit.unknown_gaps",
            "The log has no rows for {share:.0%} of its time. The station is taken to have run then as in the rest. If "
            "it stood, say so (on the command line: --gaps idle).",
            share=share,
        )
    return (warning,)

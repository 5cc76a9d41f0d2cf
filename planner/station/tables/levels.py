"""A storage's levels against its volumes."""

from heapq import heappop, heappush

import numpy as np

from planner.formulas.arrays import Array
from planner.limits import MAX_CURVE_POINTS
from planner.station.storage import Levels, rise_faults
from planner.station.tables.building import built
from planner.tables.choosing import choice_in, telling_column
from planner.tables.draft import Draft
from planner.tables.kinds import LEVELS
from planner.tables.reading import Reading
from planner.tables.source import TableSource
from planner.tables.table import read_draft
from planner.text.messages import label, msg

_NEAR_M = 0.001
"""How near to a long table's levels the rows that are kept must run."""
_MOST_KEPT = 200
_ROUNDED_M = 0.05
"""Rounding may give levels that are this close the same volume."""


def read_levels(source: TableSource) -> tuple[Levels, Reading]:
    draft = read_draft(source, LEVELS)
    draft.check()
    if (column := telling_column(draft, draft.values["level_m"].tolist())) is not None:
        draft.fault(choice_in(draft, column))
        draft.check()
    draft.keep(np.argsort(draft.values["level_m"], kind="stable").tolist())
    _drop_flat(draft)
    if len(draft.rows) < 2:
        draft.fault(msg("table.few_levels", "give the volume at two levels at least."))
    for row, fault in rise_faults(zip(draft.values["level_m"], draft.values["volume_m3"], strict=True)):
        draft.fault(fault, row)
    if len(draft.rows) > MAX_CURVE_POINTS and not draft.faults:
        _thin(draft)
    return built(Levels, {name: draft.values[name].tolist() for name in ("level_m", "volume_m3")}, draft)


def _drop_flat(draft: Draft) -> None:
    """Of the levels that hold the same volume, one stands: at the bottom, the highest."""
    level, volume = draft.values["level_m"], draft.values["volume_m3"]
    tops = np.flatnonzero(np.append(np.diff(volume) != 0, True))
    bottoms = np.append(0, tops[:-1] + 1)
    flat = (level[tops] - level[bottoms] <= _ROUNDED_M) | (volume[tops] <= volume[0] + 1e-3 * np.ptp(volume))
    # One repeated volume may be a slip, but many come of rounding. Each then belongs to the middle of its levels.
    flat |= (tops > bottoms).sum() > 3
    dropped = np.repeat(flat, tops + 1 - bottoms)
    dropped[np.append(tops[:1], (tops + bottoms)[1:] // 2)] = False
    if dropped.any() and len(tops) > 1:
        draft.keep(np.flatnonzero(~dropped).tolist(), label("holding the same volume as another level"))


def _thin(draft: Draft) -> None:
    count = len(draft.rows)
    kept, error = _outline(draft.values["volume_m3"], draft.values["level_m"])
    note = label(
        "{kept:,} of the {count:,} rows are kept. Straight lines between them give every level within {mm:.2g} mm.",
        kept=len(kept),
        count=count,
        mm=max(1000 * error, 1000 * _NEAR_M),
    )
    draft.notes.append(note)
    draft.keep(kept, reason=None)


def _outline(x: Array, y: Array) -> tuple[list[int], float]:
    """The points to keep, each time the one that lies farthest from the line so far, and the distance that is left.

    >>> _outline(np.arange(7.0), np.array([0, 1, 2, 3, 3.5, 4, 4.5]))
    ([0, 3, 6], 0.0)
    """

    def farthest(first: int, last: int) -> tuple[float, int, int, int]:
        span = slice(first, last + 1)
        off = np.abs(y[span] - np.interp(x[span], x[[first, last]], y[[first, last]]))
        return -float(off.max()), first + int(off.argmax()), first, last

    kept, stretches = [0, len(x) - 1], [farthest(0, len(x) - 1)]
    while -stretches[0][0] > _NEAR_M and len(kept) < _MOST_KEPT:
        _off, middle, first, last = heappop(stretches)
        kept.append(middle)
        heappush(stretches, farthest(first, middle))
        heappush(stretches, farthest(middle, last))
    return sorted(kept), abs(stretches[0][0])

"""The crossings of contours with one head line, from left to right. The bounds are ours."""

import numpy as np

from planner.formulas.arrays import Array

_MOST_RISE = 0.95
"""Of the way to the next contour up, which the line does not cross."""
_LEAP = 4


def estimated_peak(across: Array, values: Array, levels: Array) -> tuple[float, float] | None:
    """Midway between the two crossings of the innermost contour, on the parabolas through them and the next ones.

    `levels` are all the sheet's contours. Above the highest, the next is taken to be as far as the one below.

    >>> estimated_peak(np.array([-2.0, -1, 1, 2]), np.array([81.0, 84, 84, 81]), np.array([81, 84]))
    (0.0, 85.0)
    """
    left = int(values.argmax())
    top, outer = values[left], [index for index in (left - 1, left + 2) if 0 <= index < len(values)]
    if np.flatnonzero(values == top).tolist() != [left, left + 1] or not outer:
        return None
    first, last = across[left : left + 2]
    bend = np.mean((top - values[outer]) / ((across[outer] - first) * (across[outer] - last)))
    room = min(levels[levels > top] - top, default=top - levels[levels < top].max())
    return float(first + last) / 2, float(top + min(bend * ((last - first) / 2) ** 2, _MOST_RISE * room))


def out_of_order(values: Array) -> int | None:
    """The crossing that keeps the values from rising to one top and falling, or that leaps from its neighbours.

    >>> out_of_order(np.array([80.0, 82, 48, 86, 86, 84])), out_of_order(np.array([70.0, 80, 84, 84, 80]))
    (2, None)
    """
    if len(values) < 3:
        return None
    steps, indices = np.abs(np.diff(values)), range(len(values))
    beside = [slice(max(index - 1, 0), index + 1) for index in indices]
    if not _has_one_top(values):
        mending = [index for index in indices if _has_one_top(np.delete(values, index))]
        return max(mending or indices, key=lambda index: steps[beside[index]].mean())
    for index in indices:
        others = np.delete(steps, beside[index])
        if np.count_nonzero(others) > 1 and steps[beside[index]].min() > _LEAP * others.max():
            return index
    return None


def _has_one_top(values: Array) -> bool:
    signs = np.sign(np.diff(values))
    return bool((np.diff(signs) <= 0).all() and (signs == 0).sum() <= 1)

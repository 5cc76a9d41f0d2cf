"""Array types, and a root finder for many equations at once."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Real = TypeVar("Real", float, Array)


def find_roots(
    function: Callable[..., Array],
    ends: tuple[Array, Array],
    values: tuple[Array, Array],
    args: Sequence[NDArray[Any]] = (),
    tolerance: float = 1e-10,
) -> Array:
    """A root of `function(x, *args)` between each pair of ends, whose values differ in sign.

    Anderson–Björck false position, with bisection mixed in later so that a jump is found too.
    SciPy's elementwise finder spends more on its bookkeeping than a small plan takes in all.

    >>> square = np.array([2.0, 9.0])
    >>> find_roots(lambda x, s: x * x - s, (0 * square, square), (-square, square**2 - square), [square])
    array([1.41421356, 3.        ])
    """
    (far, near), (f_far, f_near) = ends, values
    roots = np.where(np.abs(f_far) < np.abs(f_near), far, near)
    rows = np.arange(len(roots))
    going = (f_far * f_near < 0) & (np.minimum(np.abs(f_far), np.abs(f_near)) > tolerance)
    for step in range(120):
        if not going.all():
            keep = np.flatnonzero(going)
            rows, far, near, f_far, f_near, *args = (
                each[keep] for each in (rows, far, near, f_far, f_near, *args)
            )
        if not len(rows):
            break
        halve = step > 8 and step % 2
        guess = (far + near) / 2 if halve else near - f_near * (near - far) / (f_near - f_far)
        value = function(guess, *args)
        ratio = value / f_near
        crossed = ratio < 0
        far = np.where(crossed, near, far)
        f_far = np.where(crossed, f_near, f_far * np.where(ratio < 1, 1 - ratio, 0.5))
        near, f_near = guess, value
        roots[rows] = guess
        going = (np.abs(value) > tolerance) & (np.abs(near - far) > 1e-13 * (1 + np.abs(near)))
    return roots


def filled_down(values: Array) -> Array:
    """Each NaN takes the last number before it, or else the first of all.

    >>> filled_down(np.array([np.nan, 2, np.nan, 3]))
    array([2., 2., 2., 3.])
    """
    known = np.isfinite(values)
    return np.asarray(values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))])


def span_means(edges: Ints, values: Array, start: Ints | Array, seconds: Ints | float) -> Array:
    """Of a figure that holds still between each two edges. A span inside one row takes its value to the last digit.

    >>> span_means(np.array([0, 10, 20]), np.array([1.0, 3.0]), np.array([0, 5]), 10)
    array([1., 2.])
    """
    running = np.concatenate([[0], np.cumsum(values * np.diff(edges))])
    ends = np.interp(start + seconds, edges, running) - np.interp(start, edges, running)
    row = np.searchsorted(edges, start, side="right") - 1
    return np.where(start + seconds <= edges[row + 1], values[row], ends / seconds)


def with_neighbours(flags: Flags) -> Flags:
    """
    >>> with_neighbours(np.array([False, False, True, False, False])).tolist()
    [False, True, True, True, False]
    """
    padded = np.pad(flags, 1)
    return np.asarray(padded[:-2] | flags | padded[2:])

"""Sharing a shortage."""

import numpy as np
from numpy.typing import ArrayLike

from planner.formulas.arrays import Array


def shares_kept(severity: float, priorities: ArrayLike) -> Array:
    """The share of its need that each claim keeps, as `severity` goes from 0 (no cut) to 1 (nothing is left).

    Each loses a share in proportion to its priority number, until it has nothing. Those of number 0 lose only then.

    >>> shares_kept(0.05, [1, 2, 0]).round(9).tolist()
    [0.9, 0.8, 1.0]
    >>> shares_kept(0.75, [1, 2, 0]).tolist()
    [0.0, 0.0, 0.5]
    """
    numbers = np.asarray(priorities, dtype=float)
    least = numbers[numbers > 0].min(initial=np.inf)
    lost = np.where(numbers > 0, 2 * severity * numbers / least, 2 * severity - 1)
    return np.asarray(1 - lost.clip(0, 1))

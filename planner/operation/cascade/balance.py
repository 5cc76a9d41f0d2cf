"""The steady balance of a cascade. Arrays have a row for each lift, and a column for each period or day."""

from collections.abc import Callable
from typing import cast

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.formulas.sharing import shares_kept
from planner.station.cascade import Cascade

_HALVINGS = 48


def steady_flows(cascade: Cascade, offtakes_m3s: Array | None = None) -> Array:
    """What each lift pumps, m³/s: Q = (offtake + ΣQ of the next lifts) / efficiency."""
    return pumped_for(cascade) @ (cascade.offtakes_m3s if offtakes_m3s is None else offtakes_m3s)


def pumped_for(cascade: Cascade) -> Array:
    """What each lift (row) pumps for a m³ that is drawn from each reach (column)."""
    pumped = np.zeros((len(cascade.lifts),) * 2)
    efficiency = np.array([lift.reach.efficiency for lift in cascade.lifts])
    for reach in range(len(pumped)):
        down = cascade.route(reach)[::-1]
        pumped[down, reach] = 1 / efficiency[down].cumprod()
    return pumped


def shared_offtakes(
    cascade: Cascade, wanted: Array, capacity: Array, powered: Callable[[Array], Flags] | None = None
) -> Array:
    """What each offtake gets. `powered` tells, from the lifts' flows, in which columns the supply carries them.

    Those whose water passes a lift that is short lose shares in proportion to their priority numbers. One that is
    already cut further by a lift above loses no more, and the others lose nothing.
    """
    pumped, given = pumped_for(cascade), wanted.copy()
    priorities = np.array([lift.priority for lift in cascade.lifts])

    def cut(served: Flags, fits: Callable[[Array], Flags]) -> Array:
        def at(severity: Array) -> Array:
            kept = shares_kept(cast(float, severity[:, None]), priorities).T
            return np.where(served[:, None], np.minimum(given, wanted * kept), given)

        mild: Array = np.zeros(given.shape[1])
        severe: Array = (~fits(given)).astype(float)
        for _ in range(_HALVINGS if severe.any() else 0):
            middle = np.asarray((mild + severe) / 2, dtype=float)
            enough = fits(at(middle))
            mild, severe = np.where(enough, mild, middle), np.where(enough, middle, severe)
        return at(severe)

    def passes(lift: int) -> Callable[[Array], Flags]:
        return lambda offtakes: np.asarray(pumped[lift] @ offtakes <= capacity[lift] * (1 + 1e-12))

    for lift in reversed(cascade.upwards):
        given = cut(pumped[lift] > 0, passes(lift))
    if powered:
        given = cut(np.ones(len(given), dtype=bool), lambda offtakes: powered(pumped @ offtakes))
    return np.where(given < 1e-9 * wanted, 0, given)

"""A sound pump behind a partly closed valve: it seems to have lost head, but its power is on its curve."""

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.station.station import Station
from planner.studies.audit.fit import TiedWear, fit_heads
from planner.studies.audit.intervals import SteadyIntervals, lost_head_as_k, wear_of, with_branch_k
from planner.studies.audit.ranking import SIGNIFICANT_LOSS

_ON_CURVE = 0.03
"""Our own: a power this near the curve's, at the same flow, is on it."""
_BETTER = 0.97
"""Valves explain a log better than wear if they leave no more than this share of its misfit."""


def may_be_throttled(fitted: Station, margins: Array | float = 0) -> Flags:
    """`margins` are those of the readings' scatter."""
    head_wear = wear_of(fitted, "head_wear")
    drawn = (1 - head_wear) / (1 - wear_of(fitted, "efficiency_wear"))
    return np.asarray((head_wear > SIGNIFICANT_LOSS) & (np.abs(drawn - 1) < _ON_CURVE + margins))


def with_valves(fitted: Station, intervals: SteadyIntervals, heads: TiedWear, key: str) -> Station | None:
    """With valves in place of the lost head of the units that may be throttled, if that fits the flows better.

    A valve's loss grows with the flow, and wear does not. Taken for wear, it would bias the pipeline's `key`.
    """
    if not (throttled := may_be_throttled(fitted) & heads.own).any():
        return None
    worn = valved = fit_heads(fitted, intervals, heads, key, free=True)
    least = wear_of(fitted, "branch_k")
    for _step in range(3):
        k = wear_of(valved.station, "branch_k") + throttled * lost_head_as_k(valved.station, intervals)
        valved = fit_heads(
            with_branch_k(valved.station, np.maximum(k, least)), intervals, heads, key, free=True
        )
    if valved.misfit > _BETTER * worn.misfit:
        return None
    return valved.station.model_copy(update={"pipeline": fitted.pipeline})

"""The steady balance of a cascade. Arrays have a row for each lift, and a column for each period."""

import numpy as np

from planner.formulas.arrays import Array
from planner.station.cascade import Cascade


def steady_flows(cascade: Cascade, offtakes_m3s: Array | None = None) -> Array:
    """What each lift pumps, m³/s: Q = (offtake + ΣQ of the next lifts) / efficiency."""
    flows = np.array(cascade.offtakes_m3s if offtakes_m3s is None else offtakes_m3s, dtype=float)
    feeders = cascade.feeders
    for lift in reversed(cascade.upwards):
        flows[lift] /= cascade.lifts[lift].reach.efficiency
        if (feeder := feeders[lift]) is not None:
            flows[feeder] += flows[lift]
    return flows

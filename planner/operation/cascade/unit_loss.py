"""What the offtakes lose when a unit is out for the whole season. A standby unit steps in where there is one."""

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.operation.cascade.rationing import Rationing


def unit_losses(rationing: Rationing) -> pd.DataFrame:
    given = rationing.days.volumes(rationing.offtakes()).sum(axis=0)

    def lost(lift: int, pump: str, units: int) -> Array:
        allowed = rationing.allowed.copy()
        allowed[lift] = np.minimum(
            allowed[lift], rationing.capacities[lift].with_units_out(pump, units).most_m3s
        )
        less = given - rationing.days.volumes(rationing.offtakes(allowed)).sum(axis=0)
        return np.where(less > 1e-7 * given, less, 0)

    rows = [
        {
            "lift": own.name,
            "pump": pump.name,
            "lost_m3": (one := lost(lift, pump.name, 1)).sum(),
            "periods_m3": one.tolist(),
            "two_lost_m3": lost(lift, pump.name, 2).sum() if pump.installed > 1 else np.nan,
        }
        for lift, own in enumerate(rationing.cascade.lifts)
        for pump in own.station.pumps
        if pump.installed
    ]
    return pd.DataFrame(rows, columns=["lift", "pump", "lost_m3", "periods_m3", "two_lost_m3"])

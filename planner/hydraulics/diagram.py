"""The lines of a duty diagram, from the curves that the solver uses.

Flow is that of one pump type's running units together, and head is the pump's. Each unit's own pipe
takes only its share of that flow, so every unit count has a system curve of its own.
"""

import numpy as np
import pandas as pd

from planner.hydraulics.curves import unit_curve
from planner.hydraulics.pipes import system_head
from planner.station.pumps import Pump
from planner.station.station import Station


def pump_lines(pump: Pump, settings: list[tuple[int, float, float]]) -> pd.DataFrame:
    """A line for each (units, speed, blade angle): line, units, flow, head, efficiency, shaft_kw, preferred."""
    lines = []
    for line, (units, speed, blade) in enumerate(settings):
        unit = unit_curve(pump).trace(speed, blade)
        preferred = (unit.best_ratio >= pump.preferred_range[0]) & (
            unit.best_ratio <= pump.preferred_range[1]
        )
        columns = {"flow": units * unit.flow, "head": unit.head, "efficiency": unit.efficiency}
        lines.append(
            pd.DataFrame(
                {"line": line, "units": units, **columns, "shaft_kw": unit.shaft_kw, "preferred": preferred}
            )
        )
    return pd.concat(lines, ignore_index=True)


def system_lines(
    station: Station, pump: Pump, counts: list[int], lifts: tuple[float, float, float]
) -> pd.DataFrame:
    """For each unit count, the system's head at the least, mean and greatest lift: units, flow, least, mean, most."""
    reach = unit_curve(pump).greatest(max(pump.top_speed, 1))[0]
    lines = []
    for units in counts:
        flow = np.linspace(0, units * reach, 41)
        least, mean, most = (system_head(station, pump, units, flow, lift) for lift in lifts)
        lines.append(pd.DataFrame({"units": units, "flow": flow, "least": least, "mean": mean, "most": most}))
    return pd.concat(lines, ignore_index=True)

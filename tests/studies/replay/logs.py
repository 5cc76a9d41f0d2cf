"""Logs whose figures can be worked by hand. One pump has H = 40 − 10q², so at a lift of 30 m it gives 1 m³/s."""

import numpy as np
import pandas as pd

from tests.stations import parabola_pump, station

UNIT_KW = 9.81 * 1 * 30 / 0.8
NIGHT = {"from": "00:00", "to": "12:00", "factor": 0.25}


def two_units(**keys):
    return station(parabola_pump(count=2), **keys)


def log(*running, minutes=60, **columns):
    """A text for each unit, with a 1 for each row in which it runs. The meters show 10 % less flow than the curve."""
    rows = len(running[0])
    frame = {"time": pd.date_range("2027-07-01", periods=rows, freq=f"{minutes}min")}
    frame |= {"lower_level_m": 100.0, "upper_level_m": 130.0}
    for number, text in enumerate(running, 1):
        on = np.array(list(text), dtype=float)
        frame |= {f"flow_m3s:{number}": 0.9 * on, f"power_kw:{number}": 400 * on}
    return pd.DataFrame(frame | columns)


def codes(found):
    return {each.code for each in found.warnings}

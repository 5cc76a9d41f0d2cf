"""Three large centrifugal units on one main, whose NPSH rises steeply towards the end of their curve."""

from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from tests.stations import curve, station

FLOWS, HEADS = [0, 1.0, 1.4, 1.75, 2.0, 2.25], [94, 90, 85.5, 80, 74.5, 67.5]
EFFICIENCIES, NPSH = [0, 0.74, 0.85, 0.88, 0.865, 0.81], [4, 4.5, 5.3, 6.5, 8, 10.5]
PRESSURE_HEAD = (96_727 - 2_339) / 9810
"""From the tables: the air at 390 m, and the vapour at 20 °C."""


def high_lift(flow, upper, lower, pipeline=None, **keys):
    points = curve(FLOWS, HEADS, EFFICIENCIES, npsh_m=NPSH)
    pump = {"name": "P", "count": 3, "curve": points, "branch_k": 0.2, "suction_k": 0.07} | keys
    july = {"name": "July", "days": 31, "flow_m3s": flow, "upper_level_m": upper, "lower_level_m": lower}
    return station(pump, season={"periods": [july]}, pipeline=pipeline or {"main_k": 0.5})


def unit_flow(units, lift):
    head = PchipInterpolator(FLOWS, HEADS)
    return brentq(lambda flow: head(flow) - (0.2 + 0.5 * units**2) * flow**2 - lift, 0, 2.25)


def allowed_lift(flow):
    return PRESSURE_HEAD - PchipInterpolator(FLOWS, NPSH)(flow) - 0.07 * flow**2 - 0.5

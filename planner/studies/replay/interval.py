"""The range of a predicted total, from the fit's errors on days left out."""

import numpy as np
from scipy.special import stdtrit

from planner.formulas.arrays import Array
from planner.station.directions import DailyErrors

CONFIDENCE = 0.95


def margin(errors: DailyErrors | None, amounts: Array) -> float:
    """As a share of the total of these days' amounts: t·s·√((1/m + 1/n)·(1 + r)/(1 − r)), and at most t·s.

    s, r and n are the error, correlation and number of the days left out, and t is Student's. m is the number of
    days predicted, or (Σa)²/Σa² where their amounts differ. 1/n is for the fit's own error, which all days share.

    >>> round(margin(DailyErrors(days=8, error=0.04), np.ones(8)), 4)
    0.0461
    """
    if errors is None or not (amounts := np.nan_to_num(amounts)).any():
        return np.nan
    days = amounts.sum() ** 2 / (amounts @ amounts)
    shrinking = (1 / days + 1 / errors.days) * (1 + errors.correlation) / (1 - errors.correlation)
    return float(stdtrit(errors.days, (1 + CONFIDENCE) / 2) * errors.error * np.sqrt(min(shrinking, 1)))

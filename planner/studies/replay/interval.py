"""The range of a predicted total, from the fit's errors on days left out."""

import numpy as np
from scipy.special import stdtrit

from planner.formulas.arrays import Array
from planner.station.directions import DailyErrors, FitRecord

CONFIDENCE = 0.95
# These two are our own.
_NEW_LIFT = 0.25
"""Of the distance by which a lift lies outside those fitted, this share is taken as an error in the head."""
OTHER_FORM = 0.02
"""Added where a fit to a log with times predicts meter totals, or the other way: totals hide who ran together."""


def doubtful_head(record: FitRecord, lift: Array, flow: Array) -> Array:
    """For each row, m. Days left out are like the other fitted days, and say nothing of a greater flow or a new lift.

    >>> record = FitRecord(lift_m=(28, 30), flow_m3s=1, main_k_error=0.5, check=())
    >>> doubtful_head(record, np.array([29.0, 29, 24]), np.array([1.0, 2, 1])).tolist()
    [0.0, 1.5, 1.0]
    """
    beyond = np.abs(lift - lift.clip(*record.lift_m))
    return np.asarray(record.main_k_error * (flow**2 - record.flow_m3s**2) + _NEW_LIFT * beyond)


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

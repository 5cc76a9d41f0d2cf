"""The worth today of money paid later."""

import numpy as np


def annuity_factor(rate: float, years: float) -> float:
    """a = (1 − (1 + r)^−N)/r: the present worth of 1 paid at the end of each of N whole years.

    It is summed year by year, so a rate of zero gives N. Interest tables give, for 10 % and 10 years:

    >>> round(annuity_factor(0.1, 10), 4), annuity_factor(0.0, 10)
    (6.1446, 10.0)
    """
    return float(((1.0 + rate) ** -np.arange(1, years + 1)).sum())

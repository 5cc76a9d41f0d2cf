"""How many digits an amount is printed with."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from planner.text.messages import _, number


def fitting_format(values: Iterable[float]) -> str:
    """Whole numbers for large amounts, and decimals for small ones.

    >>> fitting_format([1500.2, 3]), fitting_format([12.345])
    (',.0f', ',.2f')
    """
    largest = max((abs(value) for value in values if not math.isnan(value)), default=0)
    return ",.0f" if largest >= 1000 or largest == 0 else ",.2f" if largest >= 1 else ".4f"


def short(value: float, signed: bool = False) -> str:
    """A figure to take in at a glance.

    >>> short(101_692_800), short(12_345.6), short(-0.5, signed=True)
    ('101.69 million', '12,346', '-0.5')
    """
    sign = "+" if signed else ""
    if abs(value) >= 1e9:
        return _("{value} billion", value=number(value / 1e9, f"{sign},.3f"))
    if abs(value) >= 1e6:
        return _("{value} million", value=number(value / 1e6, f"{sign},.2f"))
    return number(value, f"{sign},.0f" if abs(value) >= 1000 else f"{sign}.4g")


def rounded_down(limit: Any, digits: int) -> Any:
    """For a margin or a limit, one or a column of them: rounded up, it would be passed.

    >>> float(rounded_down(5.319, 2))
    5.31
    """
    return np.floor(10**digits * limit + 1e-9) / 10**digits


def money(amount: float, currency: str) -> str:
    return f"{number(amount, fitting_format([amount]))} {currency}".strip()


def with_currency(title: str, currency: str) -> str:
    return f"{title}, {currency}" if currency else title

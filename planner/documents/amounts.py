"""How many digits an amount is printed with."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from planner.formulas.rounding import significant
from planner.text.messages import _, number

_KNOWN_DIGITS = 3
"""A pump's curve and a season's levels are good to a percent or so."""


def fitting_format(values: Iterable[float]) -> str:
    """Whole numbers for large amounts, and decimals for small ones.

    >>> fitting_format([1500.2, 3]), fitting_format([12.345])
    (',.0f', ',.2f')
    """
    largest = max((abs(value) for value in values if not math.isnan(value)), default=0)
    return ",.0f" if largest >= 1000 or largest == 0 else ",.2f" if largest >= 1 else ".4f"


def short(value: float, signed: bool = False) -> str:
    """A figure to take in at a glance.

    >>> short(4_385_595_393), short(999_600), short(12_345.6), short(-0.5, signed=True)
    ('4.39 billion', '1.00 million', '12,300', '-0.5')
    """
    sign, known = "+" if signed else "", significant(value, _KNOWN_DIGITS)
    if not 100 <= abs(known) < math.inf:
        return number(value, f"{sign}.{_KNOWN_DIGITS}g")
    if abs(known) < 1e6:
        return number(known, f"{sign},.0f")
    scaled = known / (1e9 if abs(known) >= 1e9 else 1e6)
    digits = number(scaled, f"{sign},.{max(_KNOWN_DIGITS - len(str(int(abs(scaled)))), 0)}f")
    return _("{value} billion", value=digits) if abs(known) >= 1e9 else _("{value} million", value=digits)


def rounded_down(limit: Any, digits: int) -> Any:
    """For a margin or a limit, one or a column of them: rounded up, it would be passed.

    >>> float(rounded_down(5.319, 2))
    5.31
    """
    return np.floor(10**digits * limit + 1e-9) / 10**digits


def money(amount: float, currency: str, down: bool = False) -> str:
    """For a sentence. A lower bound is rounded `down`, so that it stays one.

    >>> money(4_385_595_393, "UZS"), money(4_385_595_393, "UZS", down=True), money(12.3, "")
    ('4.39 billion UZS', '4.38 billion UZS', '12.30')
    """
    if abs(amount) >= 100:
        return (
            f"{short(significant(amount, _KNOWN_DIGITS, 'down' if down else 'nearest'))} {currency}".strip()
        )
    shown = rounded_down(amount, 2) if down else amount
    return f"{number(shown, fitting_format([amount]))} {currency}".strip()


def with_currency(title: str, currency: str) -> str:
    return f"{title}, {currency}" if currency else title

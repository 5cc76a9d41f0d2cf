"""Rounding to significant digits."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Literal

Way = Literal["nearest", "down", "up"]
_WAYS = {"nearest": ROUND_HALF_UP, "down": ROUND_FLOOR, "up": ROUND_CEILING}


def significant(value: float, digits: int, way: Way = "nearest") -> float:
    """A bound is rounded "down" or "up", so that it stays one.

    >>> significant(4_385_595_393, 3), significant(4_385_595_393, 3, "down"), significant(74_120, 2, "up")
    (4390000000.0, 4380000000.0, 75000.0)
    """
    if not value or not math.isfinite(value):
        return value
    exact = Decimal(f"{value:.12g}")
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - digits), _WAYS[way]))

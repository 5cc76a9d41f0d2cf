"""Steps whose printed numbers give the printed result on a calculator."""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce

from planner.documents.working import Step
from planner.text.messages import Message, number

DIGITS = 5
"""Significant digits of a number that is put in, unless the result needs more."""
_MOST_DIGITS = 15
_SUM, _PRODUCT, _POWER, _NUMBER = range(4)


@dataclass(frozen=True)
class Term:
    """Arithmetic that can be written out. Each plain number in it is rounded as it is printed.

    >>> (9.81 * Term.of(2 / 3) ** 2 / (Term.of(1) - -0.5)).written(3)[0]
    '9.81 · 0.667² / (1 − (−0.5))'
    """

    written: Callable[[int], tuple[str, float]]
    """From the significant digits, the text and what a calculator makes of it."""
    rank: int = _NUMBER

    @classmethod
    def of(cls, value: "Term | float", decimals: int = 0) -> "Term":
        """`decimals` are the fewest to keep, for a number that the note has printed with so many."""
        if isinstance(value, Term):
            return value

        def written(digits: int) -> tuple[str, float]:
            rounded = _rounded(value, digits, decimals)
            text = number(abs(rounded), ",f")  # type: ignore[arg-type]
            return f"(−{text})" if rounded < 0 else text, float(rounded)

        return cls(written)

    def _with(self, sign: str, rank: int, apply: Callable[[float, float], float], other: "Term") -> "Term":
        def written(digits: int) -> tuple[str, float]:
            (left, a), (right, b) = self.written(digits), other.written(digits)
            left = f"({left})" if self.rank < rank else left
            right = f"({right})" if other.rank < rank + (sign not in "+·") else right
            text = {"^2": f"{left}²"}.get(sign + right, f"{left}^{right}")
            try:
                value = apply(a, b)
            except ZeroDivisionError:  # Two near numbers were rounded to one: more digits will part them.
                value = math.nan
            return text if sign == "^" else f"{left} {sign} {right}", value

        return Term(written, rank)

    def __add__(self, other: "Term | float") -> "Term":
        return self._with("+", _SUM, operator.add, Term.of(other))

    def __sub__(self, other: "Term | float") -> "Term":
        return self._with("−", _SUM, operator.sub, Term.of(other))

    def __mul__(self, other: "Term | float") -> "Term":
        return self._with("·", _PRODUCT, operator.mul, Term.of(other))

    def __truediv__(self, other: "Term | float") -> "Term":
        return self._with("/", _PRODUCT, operator.truediv, Term.of(other))

    def __pow__(self, other: float) -> "Term":
        return self._with("^", _POWER, operator.pow, Term.of(other))

    def __rsub__(self, other: float) -> "Term":
        return Term.of(other) - self

    def __rmul__(self, other: float) -> "Term":
        return Term.of(other) * self


def total(terms: Iterable[Term | float]) -> Term:
    return reduce(operator.add, map(Term.of, terms))


def worked(
    title: Message, formula: str, term: Term, result: float, unit: Message | str = "", spec: str = ""
) -> Step:
    """`result` is the solver's own figure. The numbers put in get as many digits as it takes to reach it.

    >>> from planner.text.messages import label
    >>> worked(label("Head"), "H", Term.of(392.3456) - 380.9412, 11.4044, spec=".3f").numbers
    '392.3456 − 380.9412'
    """
    spec = spec or f",.{max(-int(_rounded(result, DIGITS).as_tuple().exponent), 0)}f"
    wanted = float(format(result, spec.replace(",", "")))
    for digits in range(DIGITS, _MOST_DIGITS + 1):
        numbers, value = term.written(digits)
        if float(format(value, spec.replace(",", ""))) == wanted:
            break
    else:  # The result lies halfway between two printed values.
        numbers = term.written(2 * DIGITS)[0]
    return Step(title, formula, numbers, float(result) if wanted else 0.0, unit, spec)


def _rounded(value: float, digits: int, decimals: int = 0) -> Decimal:
    """Without trailing zeros, and never coarser than `decimals`.

    >>> [f"{_rounded(value, 3):f}" for value in (0.0123456, 2.5, 101692.8, 100.0)]
    ['0.0123', '2.5', '101693', '100']
    """
    spec = f".{decimals}f" if abs(value) >= 10 ** (digits - decimals) else f".{digits}g"
    return Decimal(format(value, spec)).normalize()

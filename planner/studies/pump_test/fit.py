"""A polynomial through noisy readings. Its coefficients are rounded once, so what is printed is what is drawn."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial, polynomial

from planner.formulas.arrays import Array

_POWERS = ("", "·Q", "·Q²", "·Q³", "·Q⁴")
MOST_DEGREE = len(_POWERS) - 1
_ROUNDING = 1e-6
"""The most, as a share of the greatest value, by which rounding the coefficients may move the curve."""


@dataclass(frozen=True)
class Equation:
    coefficients: tuple[float, ...]
    """From the constant up, for a flow in m³/s."""

    def __call__(self, flow: Array) -> Array:
        return np.asarray(polynomial.polyval(flow, self.coefficients))

    def _joined(self, powers: tuple[str, ...], plus: str, minus: str) -> str:
        terms = [
            f"{minus if value < 0 else plus}{repr(abs(value)).upper()}{power}"
            for value, power in zip(self.coefficients, powers, strict=False)
        ]
        return "".join(terms).removeprefix(plus).strip()

    @property
    def text(self) -> str:
        """
        >>> Equation((40.0, 0.25, -1.5e-05)).text
        '40.0 + 0.25·Q − 1.5E-05·Q²'
        """
        return self._joined(_POWERS, " + ", " − ")

    @property
    def formula(self) -> str:
        """For a spreadsheet, with the flow in cell A2.

        >>> Equation((40.0, 0.25, -10.0)).formula
        '40.0+0.25*A2-10.0*A2^2'
        """
        return self._joined(("", "*A2", "*A2^2", "*A2^3", "*A2^4"), "+", "-")

    def scaled(self, flow: float, value: float, over: Array) -> "Equation":
        """The curve with its flows and its values multiplied, for use `over` these flows."""
        return _rounded(np.array(self.coefficients) * value / flow ** np.arange(len(self.coefficients)), over)


def fit_equation(flow: Array, values: Array, degree: int | None = None) -> Equation:
    """Least squares. With no degree: a parabola, or a higher curve where the readings clearly ask for it."""
    distinct = len(np.unique(flow))
    degree = min(degree or _needed_degree(flow, values, distinct), distinct - 1)
    return _rounded(Polynomial.fit(flow, values, degree).convert().coef.astype(float), flow)


def _needed_degree(flow: Array, values: Array, distinct: int) -> int:
    """An F test at 1 % against the curve chosen so far. A curve that follows the noise is worse than a plain one."""
    from scipy.special import fdtri

    def misfit(degree: int) -> float:
        return float(
            ((Polynomial.fit(flow, values, degree)(flow) - values) ** 2).sum() + 1e-10 * (values @ values)
        )

    chosen = 2
    for degree in range(3, min(MOST_DEGREE, distinct - 4) + 1):
        added, spare = degree - chosen, len(flow) - degree - 1
        if (misfit(chosen) / misfit(degree) - 1) * spare / added > fdtri(added, spare, 0.99):
            chosen = degree
    return chosen


def _rounded(coefficients: Array, flow: Array) -> Equation:
    """With the fewest digits that leave the curve where it is. Over a narrow range of flow that takes many."""
    exact = polynomial.polyval(flow, coefficients)
    slack = _ROUNDING * np.abs(exact).max()
    terms = np.abs(coefficients) * np.abs(flow).max() ** np.arange(len(coefficients))
    coefficients = np.where(terms < slack / 100, 0, coefficients)
    for digits in range(6, 16):
        equation = Equation(tuple(float(f"{value:.{digits}g}") for value in coefficients))
        if np.abs(equation(flow) - exact).max() <= slack:
            break
    return equation

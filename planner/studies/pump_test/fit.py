"""Polynomials through noisy readings. Their coefficients are rounded once, so what is printed is what is drawn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial, polynomial

from planner.formulas.arrays import Array
from planner.formulas.constants import GRAVITY
from planner.formulas.pump_laws import pump_efficiency
from planner.text.messages import InputError, msg

_POWERS = ("", "·Q", "·Q²", "·Q³", "·Q⁴")
MOST_DEGREE = len(_POWERS) - 1
_DRAWN_POINTS = 121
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


def _fit_equation(flow: Array, values: Array, degree: int | None = None) -> Equation:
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
        added, freedom = degree - chosen, len(flow) - degree - 1
        if (misfit(chosen) / misfit(degree) - 1) * freedom / added > fdtri(added, freedom, 0.99):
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


@dataclass(frozen=True)
class Characteristic:
    """Head and shaft power against flow, over the flows that were tested. The efficiency follows from them."""

    head: Equation
    shaft: Equation | None
    least: float
    greatest: float

    def at(self, flow: Array) -> pd.DataFrame:
        head = self.head(flow)
        shaft = self.shaft(flow) if self.shaft else np.full(len(flow), np.nan)
        shaft = np.where(shaft > 0, shaft, np.nan)
        columns = {
            "flow_m3s": flow,
            "head_m": head,
            "shaft_kw": shaft,
            "efficiency": pump_efficiency(flow, head, shaft),
        }
        return pd.DataFrame(columns)

    def trace(self, points: int = _DRAWN_POINTS) -> pd.DataFrame:
        return self.at(np.linspace(self.least, self.greatest, points))

    @property
    def formulas(self) -> dict[str, str]:
        """For a spreadsheet, with the flow in m³/s in cell A2."""
        found = {"head_m": f"={self.head.formula}"}
        if self.shaft:
            found["shaft_kw"] = f"={self.shaft.formula}"
            found["efficiency"] = f"={GRAVITY}*A2*({self.head.formula})/({self.shaft.formula})"
        return found

    def of_one_pump(self, in_series: int, in_parallel: int) -> "Characteristic":
        """In series the heads add, and in parallel the flows."""
        flows = np.linspace(self.least, self.greatest, 9) / in_parallel
        head = self.head.scaled(1 / in_parallel, 1 / in_series, flows)
        share = 1 / (in_series * in_parallel)
        shaft = self.shaft.scaled(1 / in_parallel, share, flows) if self.shaft else None
        return Characteristic(head, shaft, float(flows[0]), float(flows[-1]))


def fit_characteristic(points: pd.DataFrame, degree: int | None) -> Characteristic:
    """`points` has flow_m3s, head_m and shaft_kw."""
    flow, powered = points["flow_m3s"].to_numpy(), points.dropna()
    if np.ptp(flow) < 0.01 * flow.max():
        raise InputError(
            msg("test.narrow", "All readings are at nearly one flow. Throttle the pump between them.")
        )
    shaft = None
    if powered["flow_m3s"].nunique() >= 3:
        shaft = _fit_equation(powered["flow_m3s"].to_numpy(), powered["shaft_kw"].to_numpy(), degree)
    head = _fit_equation(flow, points["head_m"].to_numpy(), degree)
    return Characteristic(head, shaft, float(flow.min()), float(flow.max()))


def outlier(points: pd.DataFrame, tested: Characteristic) -> int | None:
    """The reading, if any, that a curve through the others misses by 3 % and by six times their scatter."""
    flow, head, terms = (
        points["flow_m3s"].to_numpy(),
        points["head_m"].to_numpy(),
        len(tested.head.coefficients),
    )
    if (freedom := len(flow) - terms - 1) < 2:
        return None
    leverage = (np.linalg.qr(np.vander((flow - flow.mean()) / np.ptp(flow), terms))[0] ** 2).sum(axis=1)
    residual, room = points["head_residual_m"].to_numpy(), np.maximum(1 - leverage, 1e-9)
    row = int(np.argmax(own := residual**2 / room))
    others = (residual @ residual - own[row]) / freedom
    return row if own[row] > 36 * others and abs(residual[row]) / room[row] > 0.03 * head.mean() else None

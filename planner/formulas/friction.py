"""Darcy's friction factor λ by each law, with the law's title, printed form and range.

A law is one function under `@_law`. The station file, the forms, the working and the calculators read `LAWS`.
The function names its arguments after the attributes of `FullPipe`, and those are what a pipe must give for it.
Its form uses the symbols of `FrictionLaw.form_at`, and writes every product with a dot.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from inspect import signature
from typing import TypeVar

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.constants import GRAVITY
from planner.formulas.pipe_flow import factor_from_slope
from planner.text.messages import Message, label

LAMINAR_LIMIT = 2320
TURBULENT_LIMIT = 4000


@dataclass(frozen=True)
class FullPipe:
    """The flow in one round pipe that runs full, in SI. The arrays have a value for each flow, above zero."""

    diameter: float
    flow: Array
    velocity: Array
    reynolds: Array
    roughness: float = 0
    c: float = math.nan
    n: float = math.nan
    a2: float = math.nan

    @property
    def relative(self) -> float:
        """The relative roughness, Δ/d."""
        return self.roughness / self.diameter


@dataclass(frozen=True)
class Regime:
    """Where a law holds, by Re and Δ/d. A pipe is smooth while Re·Δ/d is 10 or less."""

    title: Message
    covers: Callable[[float, float], bool]


LAMINAR = Regime(label("laminar flow, Re ≤ 2320"), lambda re, _relative: re <= LAMINAR_LIMIT)
TURBULENT = Regime(label("turbulent flow, Re ≥ 4000"), lambda re, _relative: re >= TURBULENT_LIMIT)
SMOOTH = Regime(
    label("smooth pipes, Re ≥ 4000"), lambda re, relative: re >= TURBULENT_LIMIT and re * relative <= 10
)
SMOOTH_AND_SLOW = Regime(
    label("smooth pipes, 4000 ≤ Re ≤ 10⁵"), lambda re, relative: SMOOTH.covers(re, relative) and re <= 1e5
)
ROUGH = Regime(
    label("rough flow, Re > 500·d/Δ"), lambda re, relative: re >= TURBULENT_LIMIT and re * relative > 500
)


@dataclass(frozen=True)
class FrictionLaw:
    title: Message
    form: str
    regime: Regime
    formula: Callable[..., Array | float]
    takes: tuple[str, ...]
    """The names of the formula's arguments."""
    slow_form: tuple[float, str] | None
    """A velocity, m/s, and the form that stands below it."""

    @property
    def coefficient(self) -> str | None:
        """The law's own coefficient, if it has one."""
        return next((name for name in self.takes if name in ("c", "n", "a2")), None)

    @property
    def needs_roughness(self) -> bool:
        return "relative" in self.takes

    @property
    def gives_way(self) -> bool:
        """Whether 64/Re replaces it in laminar flow. A law fitted to velocities and diameters stands throughout."""
        return self.regime is not LAMINAR and (self.needs_roughness or "reynolds" in self.takes)

    def factor(self, pipe: FullPipe) -> Array:
        """λ. Where the law gives way to 64/Re, a straight line joins the two from Re = 2320 to 4000."""
        if not self.gives_way:
            return self._own_factor(pipe)
        share = np.clip((pipe.reynolds - LAMINAR_LIMIT) / (TURBULENT_LIMIT - LAMINAR_LIMIT), 0, 1)
        laminar = poiseuille(np.minimum(pipe.reynolds, LAMINAR_LIMIT))
        return (1 - share) * laminar + share * self._turbulent_factor(pipe)

    def _own_factor(self, pipe: FullPipe) -> Array:
        return np.full(np.shape(pipe.reynolds), self.formula(*(getattr(pipe, name) for name in self.takes)))

    def _turbulent_factor(self, pipe: FullPipe) -> Array:
        return self._own_factor(replace(pipe, reynolds=np.maximum(pipe.reynolds, TURBULENT_LIMIT)))

    def interpolates(self, reynolds: float) -> bool:
        return self.gives_way and LAMINAR_LIMIT < reynolds < TURBULENT_LIMIT

    def form_at(self, pipe: FullPipe) -> tuple[str, dict[str, float]]:
        """What stands after "λ = " at one flow, and the values of its symbols, among others."""
        symbols = {
            "g": GRAVITY,
            "d": pipe.diameter,
            "q": float(pipe.flow),
            "v": float(pipe.velocity),
            "Re": float(pipe.reynolds),
            "Δ": pipe.roughness,
            "C": pipe.c,
            "n": pipe.n,
            "a₂": pipe.a2,
            "λ": float(self.factor(pipe)),
        }
        form = self.form
        if self.interpolates(symbols["Re"]):
            form = "64/2320 + (λ₄₀₀₀ − 64/2320)·(Re − 2320)/(4000 − 2320)"
            symbols["λ₄₀₀₀"] = float(self._turbulent_factor(pipe))
        elif self.gives_way and symbols["Re"] <= LAMINAR_LIMIT:
            form = LAWS["poiseuille"].form
        elif self.slow_form and symbols["v"] < self.slow_form[0]:
            form = self.slow_form[1]
        return form, {symbol: value for symbol, value in symbols.items() if not math.isnan(value)}

    def range_missed(self, reynolds: float, relative: float) -> Message | None:
        """The law's range, if this flow lies outside it."""
        # A law that asks for no roughness may be given none, and then rough flow cannot be told.
        unknown = self.regime is ROUGH and not relative and not self.needs_roughness
        regime = TURBULENT if unknown else self.regime
        return None if regime.covers(reynolds, relative) else regime.title


LAWS: dict[str, FrictionLaw] = {}
"""By the name in a station file, which is the function's with hyphens, in the order in which they are offered."""

_Formula = TypeVar("_Formula", bound=Callable[..., Array | float])


def _law(
    title: Message, form: str, regime: Regime, slow_form: tuple[float, str] | None = None
) -> Callable[[_Formula], _Formula]:
    def listed(formula: _Formula) -> _Formula:
        takes = tuple(signature(formula).parameters)
        LAWS[formula.__name__.replace("_", "-")] = FrictionLaw(title, form, regime, formula, takes, slow_form)
        return formula

    return listed


@_law(label("Colebrook"), "1/(2·lg(Δ/(3.7·d) + 2.51/(Re·√λ)))²", TURBULENT)
def colebrook(reynolds: Array, relative: float) -> Array:
    """Colebrook's law for any pipe, as the fluids library gives it. Solved by Newton's method, to take arrays.

    >>> print(f"{colebrook(1e5, 0.001):.6f}")
    0.022175
    """
    root = altshul(reynolds, relative) ** -0.5
    for _ in range(4):
        inside = relative / 3.7 + 2.51 * root / reynolds
        root = root - (root + 2 * np.log10(inside)) / (1 + 2 / np.log(10) * 2.51 / (reynolds * inside))
    return root**-2


@_law(label("Altshul"), "0.11·(Δ/d + 68/Re)^0.25", TURBULENT)
def altshul(reynolds: Array, relative: float) -> Array:
    """Altshul's law (1952) for any pipe. The fluids library has it as `Alshul_1952`.

    >>> print(f"{altshul(1e5, 0.001):.6f}")
    0.022270
    """
    return 0.11 * (relative + 68 / reynolds) ** 0.25


_SHEVELEV_FAST = 1.2


@_law(
    label("Shevelev"),
    "2·g·0.00107/d^0.3",
    TURBULENT,
    slow_form=(_SHEVELEV_FAST, "2·g·0.000912·(1 + 0.867/v)^0.3/d^0.3"),
)
def shevelev(velocity: Array, diameter: float) -> Array:
    """Shevelev's law for water in used steel and cast iron. His tables give the slope, λ·v²/(2·g·d):

    >>> for speed in (1.5, 0.8):
    ...     print(f"{shevelev(speed, 0.5) * speed**2 / (2 * 9.81 * 0.5):.7f}")
    0.0059280
    0.0017913
    """
    factor = np.where(velocity >= _SHEVELEV_FAST, 0.00107, 0.000912 * (1 + 0.867 / velocity) ** 0.3)
    return factor_from_slope(factor * velocity**2 / diameter**1.3, diameter, velocity)


@_law(label("Hazen–Williams"), "2·g·d/v²·10.667·(q/C)^1.852/d^4.871", TURBULENT)
def hazen_williams(flow: Array, velocity: Array, diameter: float, c: float) -> Array:
    """Hazen and Williams's law for cold water. The tests hold it to EPANET's.

    With C = 120, 0.3 m³/s (1.5279 m/s) loses 4.735 m in 1 km of 500 mm pipe:

    >>> print(f"{hazen_williams(0.3, 1.5279, 0.5, 120) * 1000 / 0.5 * 1.5279**2 / (2 * 9.81):.3f}")
    4.735
    """
    return factor_from_slope(10.667 * (flow / c) ** 1.852 / diameter**4.871, diameter, velocity)


@_law(label("Chézy–Manning"), "8·g·n²/(d/4)^(1/3)", ROUGH)
def manning(diameter: float, n: float) -> float:
    """λ = 8g/C², with Manning's C = R^(1/6)/n and R = d/4. The fluids library gives C = 26.153 at R = 5 m:

    >>> print(f"{(8 * 9.81 / manning(20, 0.05)) ** 0.5:.3f}")
    26.153
    """
    return float(8 * GRAVITY * n**2 / (diameter / 4) ** (1 / 3))


@_law(label("Shifrinson"), "0.11·(Δ/d)^0.25", ROUGH)
def shifrinson(relative: float) -> float:
    """Shifrinson's law, which is Altshul's at an infinite Re.

    >>> print(f"{shifrinson(0.001):.6f}")
    0.019561
    """
    return float(0.11 * relative**0.25)


@_law(label("Nikuradse"), "1/(2·lg(d/(2·Δ)) + 1.74)²", ROUGH)
def nikuradse(relative: float) -> float:
    """Nikuradse's law for pipes roughened with sand.

    >>> print(f"{nikuradse(0.001):.6f}")
    0.019627
    """
    return float((2 * np.log10(0.5 / relative) + 1.74) ** -2)


@_law(label("Blasius"), "0.3164/Re^0.25", SMOOTH_AND_SLOW)
def blasius(reynolds: Array) -> Array:
    """Blasius's law (1913), as the fluids library gives it.

    >>> print(f"{blasius(1e5):.6f}")
    0.017792
    """
    return 0.3164 / reynolds**0.25


@_law(label("Konakov"), "1/(1.81·lg(Re) − 1.5)²", SMOOTH)
def konakov(reynolds: Array) -> Array:
    """Konakov's law, which reaches a higher Re than Blasius's.

    >>> print(f"{konakov(1e5):.6f}")
    0.017543
    """
    return (1.81 * np.log10(reynolds) - 1.5) ** -2


@_law(label("Fedorov"), "1/(2·lg(Δ/(13.68·d/4) + a₂/Re))²", TURBULENT)
def fedorov(reynolds: Array, relative: float, a2: float) -> Array:
    """Fedorov's law for sewage, with the hydraulic radius d/4 of a full pipe. a₂ depends on the material.

    By hand, for Δ = 2 mm and d = 0.5 m: 1/√λ = −2·lg(0.002/1.71 + 100/500000) = 5.7268.

    >>> print(f"{fedorov(5e5, 0.002 / 0.5, 100) ** -0.5:.4f}")
    5.7268
    """
    root: Array = -2 * np.log10(relative / 3.42 + np.minimum(a2 / reynolds, 0.5))
    return root**-2


@_law(label("Poiseuille"), "64/Re", LAMINAR)
def poiseuille(reynolds: Array) -> Array:
    """Hagen and Poiseuille's law, which is exact.

    >>> poiseuille(1600)
    0.04
    """
    return 64 / reynolds

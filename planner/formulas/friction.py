"""Darcy's friction factor λ by each law, and the range in which the law holds.

`reynolds` is v·d/ν and `relative` the roughness Δ/d.
"""

from collections.abc import Callable

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.constants import GRAVITY
from planner.text.messages import Message, label

LAMINAR_LIMIT = 2320
TURBULENT_LIMIT = 4000


def poiseuille(reynolds: Array, relative: float = 0) -> Array:
    """λ = 64/Re"""
    return 64 / reynolds


def blasius(reynolds: Array, relative: float = 0) -> Array:
    """λ = 0.3164/Re^0.25"""
    return 0.3164 / reynolds**0.25


def konakov(reynolds: Array, relative: float = 0) -> Array:
    """λ = (1.81·lg Re − 1.5)^−2"""
    return (1.81 * np.log10(reynolds) - 1.5) ** -2


def altshul(reynolds: Array, relative: float) -> Array:
    """λ = 0.11·(Δ/d + 68/Re)^0.25"""
    return 0.11 * (relative + 68 / reynolds) ** 0.25


def shifrinson(reynolds: Array, relative: float) -> Array:
    """λ = 0.11·(Δ/d)^0.25"""
    return np.full(np.shape(reynolds), 0.11 * relative**0.25)


def nikuradse(reynolds: Array, relative: float) -> Array:
    """λ = (2·lg(r/Δ) + 1.74)^−2"""
    return np.full(np.shape(reynolds), (2 * np.log10(0.5 / relative) + 1.74) ** -2)


def colebrook(reynolds: Array, relative: float) -> Array:
    """1/√λ = −2·lg(Δ/(3.7·d) + 2.51/(Re·√λ)), by Newton's method: fluids takes no arrays."""
    root = altshul(reynolds, relative) ** -0.5
    for _ in range(4):
        inside = relative / 3.7 + 2.51 * root / reynolds
        root = root - (root + 2 * np.log10(inside)) / (1 + 2 / np.log(10) * 2.51 / (reynolds * inside))
    return root**-2


def fedorov(reynolds: Array, relative: float, a2: float) -> Array:
    """1/√λ = −2·lg(Δ/(13.68·R) + a₂/Re), with R = d/4 in a full pipe."""
    root: Array = -2 * np.log10(relative / 3.42 + np.minimum(a2 / reynolds, 0.5))
    return root**-2


def manning(radius: float, n: float) -> float:
    """λ = 8g/C², C = R^(1/6)/n, R the hydraulic radius."""
    return float(8 * GRAVITY * n**2 / radius ** (1 / 3))


def shevelev_slope(velocity: Array, diameter: float) -> Array:
    """Loss per metre in used steel and cast iron. `velocity` is above zero."""
    factor = np.where(velocity >= 1.2, 0.00107, 0.000912 * (1 + 0.867 / velocity) ** 0.3)
    slope: Array = factor * velocity**2 / diameter**1.3
    return slope


def hazen_williams_slope(flow: Array, diameter: float, c: float) -> Array:
    """Loss per metre: 10.667·Q^1.852/(C^1.852·d^4.871)."""
    slope: Array = 10.667 * (flow / c) ** 1.852 / diameter**4.871
    return slope


REYNOLDS_LAWS: dict[str, Callable[[Array, float], Array]] = {
    law.__name__: law for law in (poiseuille, blasius, konakov, altshul, shifrinson, nikuradse, colebrook)
}


def with_laminar(law: Callable[[Array], Array], reynolds: Array) -> Array:
    """A turbulent law, replaced by 64/Re in laminar flow. A straight line joins the two."""
    share = np.clip((reynolds - LAMINAR_LIMIT) / (TURBULENT_LIMIT - LAMINAR_LIMIT), 0, 1)
    laminar = poiseuille(np.minimum(reynolds, LAMINAR_LIMIT))
    return (1 - share) * laminar + share * law(np.maximum(reynolds, TURBULENT_LIMIT))


def range_missed(law: str, reynolds: float, relative: float) -> Message | None:
    """The law's range, if this flow lies outside it. A pipe is smooth while Re·Δ/d is 10 or less."""
    turbulent, smooth = reynolds >= TURBULENT_LIMIT, reynolds * relative <= 10
    if law == "poiseuille":
        return None if reynolds <= LAMINAR_LIMIT else label("laminar flow, Re ≤ 2320")
    if law == "blasius":
        return None if turbulent and smooth and reynolds <= 1e5 else label("smooth pipes, 4000 ≤ Re ≤ 10⁵")
    if law == "konakov":
        return None if turbulent and smooth else label("smooth pipes, Re ≥ 4000")
    if law in ("shifrinson", "nikuradse") or (law == "manning" and relative > 0):
        return None if turbulent and reynolds * relative > 500 else label("rough flow, Re > 500·d/Δ")
    return None if turbulent else label("turbulent flow, Re ≥ 4000")

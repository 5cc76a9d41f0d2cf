"""A pump's curves at one blade angle and full speed, as functions of flow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from planner.formulas.arrays import Array
from planner.formulas.constants import GRAVITY
from planner.station.pumps import CurvePoint, Impeller, Rated
from planner.text.messages import InputError, msg

Function = Callable[[Array], Array]

TYPICAL_SHAPES = {
    "centrifugal": (4 / 3, 1.0, 0.0, 2.0),
    "mixed-flow": (1.55, 1.4, 0.4, 1.5),
    "axial": (1.8, 2.0, 0.6, 1.35),
}
"""(a, b, least x, greatest x) in H/Hr = a − (a − 1)·x² and η/ηr = 1 − b·(x − 1)², with x = q/qr."""


@dataclass(frozen=True)
class Sheet:
    knots: Array
    """The flows between which the head is one cubic. The first and last are the curve's ends."""
    head: Function
    slope: Function
    efficiency: Function
    npsh: Function


def _level(value: float | None) -> Function:
    return lambda flow: np.full(np.shape(flow), np.nan if value is None else value)


def estimated(rated: Rated) -> Sheet:
    shutoff, fall, least, greatest = TYPICAL_SHAPES[rated.kind]
    share = np.linspace(least, greatest, 3)
    # A spline through three points is their parabola.
    head = CubicSpline(share * rated.flow_m3s, rated.head_m * (shutoff - (shutoff - 1) * share**2))
    return Sheet(
        share * rated.flow_m3s,
        head,
        head.derivative(),
        lambda flow: rated.efficiency * (1 - fall * (flow / rated.flow_m3s - 1) ** 2),
        _level(rated.npsh_m),
    )


def through_points(points: list[CurvePoint], by_efficiency: bool) -> Sheet:
    def column(name: str) -> Array:
        return np.array([getattr(point, name) for point in points], dtype=float)

    flows, npsh = column("flow_m3s"), column("npsh_m")
    head = PchipInterpolator(flows, column("head_m"))
    given = PchipInterpolator(flows, column("efficiency" if by_efficiency else "power_kw"))

    def efficiency(flow: Array) -> Array:
        return given(flow) if by_efficiency else np.minimum(GRAVITY * flow * head(flow) / given(flow), 1)

    known = ~np.isnan(npsh)
    needed = _level(float(npsh[known][0]) if known.any() else None)
    if known.sum() > 1:
        # Catalogues often give NPSH over a shorter range. Its nearest value stands beyond that.
        smooth = PchipInterpolator(flows[known], npsh[known])
        needed = lambda flow: smooth(np.clip(flow, smooth.x[0], smooth.x[-1]))  # noqa: E731
    return Sheet(flows, head, head.derivative(), efficiency, needed)


def sheets_of(source: Impeller) -> list[Sheet]:
    """One sheet for each blade angle, in rising order."""
    if source.curve is None:
        return [estimated(source.rated)] if source.rated else []
    return [
        through_points(points, source.curve.gives("efficiency"))
        for points in source.curve.by_angle().values()
    ]


def scaled(sheet: Sheet, flow: float, head: float, efficiency: float) -> Sheet:
    return Sheet(
        sheet.knots * flow,
        lambda q: head * sheet.head(q / flow),
        lambda q: head / flow * sheet.slope(q / flow),
        lambda q: np.minimum(efficiency * sheet.efficiency(q / flow), 1),
        lambda q: sheet.npsh(q / flow),
    )


def in_series(first: Sheet, second: Sheet) -> Sheet:
    """Heads add at one flow, and so do powers."""
    least, greatest = max(first.knots[0], second.knots[0]), min(first.knots[-1], second.knots[-1])
    if least >= greatest:
        raise InputError(msg("pump.series", "the pump and its booster have no flow in common."))

    def head(q: Array) -> Array:
        return first.head(q) + second.head(q)

    def efficiency(q: Array) -> Array:
        return head(q) / sum(
            sheet.head(q) / np.maximum(sheet.efficiency(q), 1e-12) for sheet in (first, second)
        )

    knots = np.unique(np.clip(np.concatenate([first.knots, second.knots]), least, greatest))
    return Sheet(knots, head, lambda q: first.slope(q) + second.slope(q), efficiency, first.npsh)

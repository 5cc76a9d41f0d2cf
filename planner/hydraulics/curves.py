"""One unit's curve at any speed and blade angle. The solver and the charts both read this.

A point on the curve is named by its position: 0 at the first flow and 1 at the last. Between two
blade angles, the points at the same position are blended.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from planner.formulas.arrays import Array, Ints
from planner.formulas.pump_laws import (
    TYPICAL_SHAPES,
    affinity_flow,
    affinity_head,
    efficiency_at_speed,
    pump_efficiency,
    shaft_power,
    typical_efficiency,
    typical_head,
)
from planner.station.pumps import CurvePoint, Impeller, Pump, Rated, common_flows, known_values
from planner.text.messages import InputError, faults_at, msg

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class FullSpeedCurve:
    """A pump's curves at one blade angle and full speed, as functions of flow."""

    knots: Array
    """The flows between which the head is one cubic. The first and last are the curve's ends."""
    head: Function
    slope: Function
    efficiency: Function
    npsh: Function


@dataclass(frozen=True)
class UnitState:
    """One unit at given flows."""

    flow: Array
    head: Array
    efficiency: Array
    shaft_kw: Array
    power_kw: Array
    """Electric."""
    npsh: Array
    """Required; NaN where the curve gives none."""
    best_ratio: Array
    """The flow over the best-efficiency flow at that setting."""


class UnitCurve:
    def __init__(self, pump: Pump) -> None:
        self._wire_to_shaft = pump.wire_to_shaft
        self.angles = np.array(pump.blade_angles)
        self._curves = _unit_curves(pump)
        self._first = np.array([curve.knots[0] for curve in self._curves])
        self._span = np.array([curve.knots[-1] for curve in self._curves]) - self._first
        self.nodes = _nodes(self._curves)
        """Positions between which the head is one cubic, and crosses a system curve at most once."""
        flows = self._first[:, None] + self._span[:, None] * self.nodes
        self._heads = np.array([curve.head(row) for curve, row in zip(self._curves, flows, strict=True)])
        slopes = np.array([curve.slope(row) for curve, row in zip(self._curves, flows, strict=True)])
        rise, width = np.diff(self._heads), np.diff(flows)
        left, right = slopes[:, :-1] * width, slopes[:, 1:] * width
        self._cubics = np.array(
            [left + right - 2 * rise, 3 * rise - 2 * left - right, left, self._heads[:, :-1]]
        )
        self._best = np.array([_best_flow(curve) for curve in self._curves])

    @property
    def design_angle(self) -> float:
        """0°, or the nearest angle that the curves cover."""
        return float(np.clip(0, self.angles[0], self.angles[-1]))

    def _blend(self, blade: Array, value: Callable[[Ints], Array]) -> Array:
        """`value` takes the curves' indices. With one curve it is asked once, and the result broadcasts."""
        if len(self.angles) == 1:
            return value(np.zeros(1, dtype=np.int64))
        place = np.interp(blade, self.angles, np.arange(len(self.angles)))
        below = np.minimum(place.astype(np.int64), len(self.angles) - 2)
        return value(below) * (1 - (place - below)) + value(below + 1) * (place - below)

    def flow_range(self, speed: Array, blade: Array) -> tuple[Array, Array]:
        """The curve's first flow, and its span."""
        first, span = self._blend(blade, self._first.take), self._blend(blade, self._span.take)
        return affinity_flow(first, speed), affinity_flow(span, speed)

    def greatest(self, speed: float) -> tuple[float, float]:
        """The greatest flow and the greatest head, at any blade angle."""
        flow, head = float((self._first + self._span).max()), float(self._heads.max())
        return affinity_flow(flow, speed), affinity_head(head, speed)

    def node_heads(self, speed: Array, blade: Array) -> Array:
        """The head at each node (rows) for each setting (columns)."""
        return affinity_head(self._blend(blade, lambda index: self._heads.T[:, index]), speed)

    def cubics(self, cell: Ints, speed: Array, blade: Array) -> Array:
        """The head's four coefficients from node `cell` to the next, in a variable that runs 0–1."""
        flat, cells = self._cubics.reshape(4, -1), len(self.nodes) - 1
        return affinity_head(self._blend(blade, lambda index: flat.take(index * cells + cell, axis=1)), speed)

    def at(self, flow: Array, speed: Array, blade: Array) -> UnitState:
        """The unit at these flows: NaN beyond the curve's ends."""
        first, span = self.flow_range(speed, blade)
        position = (flow - first) / span
        position = np.where(np.abs(position - 0.5) <= 0.5 + 1e-9, np.clip(position, 0, 1), np.nan)

        def read(name: str) -> Array:
            pairs = zip(self._curves, self._first, self._span, strict=True)
            values = np.array(
                [getattr(curve, name)(start + width * position) for curve, start, width in pairs]
            )
            if len(values) == 1:
                return np.asarray(values[0])
            return self._blend(blade, lambda index: values[index, np.arange(len(position))])

        head = affinity_head(read("head"), speed)
        at_full_speed = read("efficiency")
        efficiency = efficiency_at_speed(at_full_speed, speed)
        # Near the curve's ends the correction for speed takes the efficiency to nothing, and the power to infinity.
        efficiency = np.where(efficiency > np.maximum(at_full_speed / 2, 1e-6), efficiency, np.nan)
        shaft = shaft_power(flow, head, efficiency)
        best = affinity_flow(self._blend(blade, self._best.take), speed)
        npsh = affinity_head(read("npsh"), speed)
        return UnitState(flow, head, efficiency, shaft, shaft / self._wire_to_shaft, npsh, flow / best)

    def trace(self, speed: float = 1, blade: float | None = None, points: int = 61) -> UnitState:
        """The whole curve at one setting, for drawing."""
        position = np.union1d(np.linspace(0, 1, points), self.nodes)
        speeds = np.full(len(position), speed)
        blades = np.full(len(position), self.design_angle if blade is None else blade)
        first, span = self.flow_range(speeds, blades)
        return self.at(first + span * position, speeds, blades)


@lru_cache(maxsize=512)
def unit_curve(pump: Pump) -> UnitCurve:
    with faults_at(pump.name):
        return UnitCurve(pump)


def _unit_curves(pump: Pump) -> list[FullSpeedCurve]:
    """With the trim, the pumps in series and the wear."""
    flow, head = affinity_flow(1, pump.trim), affinity_head(pump.in_series, pump.trim)
    curves = [_scaled(curve, flow, head, 1) for curve in _given_curves(pump)]
    if pump.booster:
        curves = [_in_series(curve, _given_curves(pump.booster)[0]) for curve in curves]
    return [_scaled(curve, 1, 1 - pump.head_wear, 1 - pump.efficiency_wear) for curve in curves]


def _constant(value: float | None) -> Function:
    return lambda flow: np.full(np.shape(flow), np.nan if value is None else value)


def _estimated(rated: Rated) -> FullSpeedCurve:
    shape = TYPICAL_SHAPES[rated.kind]
    share = np.linspace(shape.least, shape.greatest, 3)
    # A spline through three points is their parabola.
    head = CubicSpline(share * rated.flow_m3s, rated.head_m * typical_head(rated.kind, share))
    return FullSpeedCurve(
        share * rated.flow_m3s,
        head,
        head.derivative(),
        lambda flow: rated.efficiency * typical_efficiency(rated.kind, flow / rated.flow_m3s),
        _constant(rated.npsh_m),
    )


def _through_points(points: list[CurvePoint], power_from: str) -> FullSpeedCurve:
    """Each quantity runs through its own points. The curve ends where the head or the power is no longer known."""
    head = PchipInterpolator(*known_values(points, "head_m"))
    given = PchipInterpolator(*known_values(points, power_from))

    def efficiency(flow: Array) -> Array:
        if power_from == "efficiency":
            return given(flow)
        return np.minimum(pump_efficiency(flow, head(flow), given(flow)), 1)

    flows, npsh = known_values(points, "npsh_m")
    needed = _constant(npsh[0] if npsh else None)
    if len(npsh) > 1:
        # Catalogues often give NPSH over a shorter range. Its nearest value stands beyond that.
        smooth = PchipInterpolator(flows, npsh)
        needed = lambda flow: smooth(np.clip(flow, smooth.x[0], smooth.x[-1]))  # noqa: E731
    knots = np.unique(np.clip(head.x, *common_flows(points, power_from)))
    return FullSpeedCurve(knots, head, head.derivative(), efficiency, needed)


def _given_curves(source: Impeller) -> list[FullSpeedCurve]:
    """One curve for each blade angle, in rising order."""
    if source.curve is None:
        return [_estimated(source.rated)] if source.rated else []
    return [_through_points(points, source.curve.power_from) for points in source.curve.by_angle().values()]


def _scaled(curve: FullSpeedCurve, flow: float, head: float, efficiency: float) -> FullSpeedCurve:
    return FullSpeedCurve(
        curve.knots * flow,
        lambda q: head * curve.head(q / flow),
        lambda q: head / flow * curve.slope(q / flow),
        lambda q: np.minimum(efficiency * curve.efficiency(q / flow), 1),
        lambda q: curve.npsh(q / flow),
    )


def _in_series(first: FullSpeedCurve, second: FullSpeedCurve) -> FullSpeedCurve:
    """Heads add at one flow, and so do powers."""
    least, greatest = max(first.knots[0], second.knots[0]), min(first.knots[-1], second.knots[-1])
    if least >= greatest:
        raise InputError(msg("pump.series", "the pump and its booster have no flow in common."))

    def head(q: Array) -> Array:
        return first.head(q) + second.head(q)

    def efficiency(q: Array) -> Array:
        return head(q) / sum(
            curve.head(q) / np.maximum(curve.efficiency(q), 1e-12) for curve in (first, second)
        )

    knots = np.unique(np.clip(np.concatenate([first.knots, second.knots]), least, greatest))
    return FullSpeedCurve(knots, head, lambda q: first.slope(q) + second.slope(q), efficiency, first.npsh)


def _nodes(curves: list[FullSpeedCurve]) -> Array:
    """Every curve's knots. Where a curve rises it may cross twice, so the nodes stand closer there."""
    nodes = [np.linspace(0, 1, 9)]
    for curve in curves:
        knots = (curve.knots - curve.knots[0]) / np.ptp(curve.knots)
        rising = np.flatnonzero(
            (np.diff(curve.head(curve.knots)) > 0) | (curve.slope(curve.knots[:-1]) > 1e-9)
        )
        nodes += [knots, *(np.arange(knots[i], knots[i + 1], 0.004) for i in rising)]
    return np.unique(np.concatenate(nodes).round(13))


def _best_flow(curve: FullSpeedCurve) -> float:
    """Of several equally good flows, the middle one."""
    flows = np.union1d(np.linspace(curve.knots[0], curve.knots[-1], 1141), curve.knots)
    efficiency = np.nan_to_num(curve.efficiency(flows))
    return float(np.median(flows[efficiency >= efficiency.max() - 1e-12]))

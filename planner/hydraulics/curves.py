"""One unit's curve at any speed and blade angle. The solver and the charts both read this.

A point on the curve is named by its position: 0 at the first flow and 1 at the last. Between two
blade angles, the points at the same position are blended.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.constants import GRAVITY
from planner.hydraulics.sheets import Sheet, in_series, scaled, sheets_of
from planner.station.pumps import Pump
from planner.text.messages import InputError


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
        self._sheets = _unit_sheets(pump)
        self._first = np.array([sheet.knots[0] for sheet in self._sheets])
        self._span = np.array([sheet.knots[-1] for sheet in self._sheets]) - self._first
        self.nodes = _nodes(self._sheets)
        """Positions between which the head is one cubic, and crosses a system curve at most once."""
        flows = self._first[:, None] + self._span[:, None] * self.nodes
        self._heads = np.array([sheet.head(row) for sheet, row in zip(self._sheets, flows, strict=True)])
        slopes = np.array([sheet.slope(row) for sheet, row in zip(self._sheets, flows, strict=True)])
        rise, width = np.diff(self._heads), np.diff(flows)
        left, right = slopes[:, :-1] * width, slopes[:, 1:] * width
        self._cubics = np.array(
            [left + right - 2 * rise, 3 * rise - 2 * left - right, left, self._heads[:, :-1]]
        )
        self._best = np.array([_best_flow(sheet) for sheet in self._sheets])

    @property
    def design_angle(self) -> float:
        """0°, or the nearest angle that the curves cover."""
        return float(np.clip(0, self.angles[0], self.angles[-1]))

    def _blend(self, blade: Array, value: Callable[[Ints], Array]) -> Array:
        """`value` takes sheet numbers. With one sheet it is asked once, and the result broadcasts."""
        if len(self.angles) == 1:
            return value(np.zeros(1, dtype=np.int64))
        place = np.interp(blade, self.angles, np.arange(len(self.angles)))
        below = np.minimum(place.astype(np.int64), len(self.angles) - 2)
        return value(below) * (1 - (place - below)) + value(below + 1) * (place - below)

    def flow_range(self, speed: Array, blade: Array) -> tuple[Array, Array]:
        """The curve's first flow, and its span."""
        return speed * self._blend(blade, self._first.take), speed * self._blend(blade, self._span.take)

    def greatest(self, speed: float) -> tuple[float, float]:
        """The greatest flow and the greatest head, at any blade angle."""
        return speed * float((self._first + self._span).max()), speed**2 * float(self._heads.max())

    def node_heads(self, speed: Array, blade: Array) -> Array:
        """The head at each node (rows) for each setting (columns)."""
        return speed**2 * self._blend(blade, lambda sheet: self._heads.T[:, sheet])

    def cubics(self, cell: Ints, speed: Array, blade: Array) -> Array:
        """The head's four coefficients from node `cell` to the next, in a variable that runs 0–1."""
        flat, cells = self._cubics.reshape(4, -1), len(self.nodes) - 1
        return speed**2 * self._blend(blade, lambda sheet: flat.take(sheet * cells + cell, axis=1))

    def at(self, flow: Array, speed: Array, blade: Array) -> UnitState:
        """The unit at these flows: NaN beyond the curve's ends."""
        first, span = self.flow_range(speed, blade)
        position = (flow - first) / span
        position = np.where(np.abs(position - 0.5) <= 0.5 + 1e-9, np.clip(position, 0, 1), np.nan)

        def read(name: str) -> Array:
            pairs = zip(self._sheets, self._first, self._span, strict=True)
            values = np.array(
                [getattr(sheet, name)(start + width * position) for sheet, start, width in pairs]
            )
            if len(values) == 1:
                return np.asarray(values[0])
            return self._blend(blade, lambda sheet: values[sheet, np.arange(len(position))])

        head = speed**2 * read("head")
        at_full_speed = read("efficiency")
        efficiency = 1 - (1 - at_full_speed) * speed**-0.1
        # Near the curve's ends the correction for speed takes the efficiency to nothing, and the power to infinity.
        efficiency = np.where(efficiency > np.maximum(at_full_speed / 2, 1e-6), efficiency, np.nan)
        shaft = GRAVITY * flow * head / efficiency
        best = speed * self._blend(blade, self._best.take)
        return UnitState(
            flow, head, efficiency, shaft, shaft / self._wire_to_shaft, speed**2 * read("npsh"), flow / best
        )

    def trace(self, speed: float = 1, blade: float | None = None, points: int = 61) -> UnitState:
        """The whole curve at one setting, for drawing."""
        position = np.union1d(np.linspace(0, 1, points), self.nodes)
        speeds = np.full(len(position), speed)
        blades = np.full(len(position), self.design_angle if blade is None else blade)
        first, span = self.flow_range(speeds, blades)
        return self.at(first + span * position, speeds, blades)


@lru_cache(maxsize=512)
def unit_curve(pump: Pump) -> UnitCurve:
    try:
        return UnitCurve(pump)
    except InputError as error:
        raise InputError(*(fault.at(pump.name) for fault in error.messages)) from None


def _unit_sheets(pump: Pump) -> list[Sheet]:
    sheets = [scaled(sheet, pump.trim, pump.trim**2 * pump.in_series, 1) for sheet in sheets_of(pump)]
    if pump.booster:
        sheets = [in_series(sheet, sheets_of(pump.booster)[0]) for sheet in sheets]
    return [scaled(sheet, 1, 1 - pump.head_wear, 1 - pump.efficiency_wear) for sheet in sheets]


def _nodes(sheets: list[Sheet]) -> Array:
    """Every sheet's knots. Where a curve rises it may cross twice, so the nodes stand closer there."""
    nodes = [np.linspace(0, 1, 9)]
    for sheet in sheets:
        knots = (sheet.knots - sheet.knots[0]) / np.ptp(sheet.knots)
        rising = np.flatnonzero(
            (np.diff(sheet.head(sheet.knots)) > 0) | (sheet.slope(sheet.knots[:-1]) > 1e-9)
        )
        nodes += [knots, *(np.arange(knots[i], knots[i + 1], 0.004) for i in rising)]
    return np.unique(np.concatenate(nodes).round(13))


def _best_flow(sheet: Sheet) -> float:
    """Of several equally good flows, the middle one."""
    flows = np.union1d(np.linspace(sheet.knots[0], sheet.knots[-1], 1141), sheet.knots)
    efficiency = np.nan_to_num(sheet.efficiency(flows))
    return float(np.median(flows[efficiency >= efficiency.max() - 1e-12]))

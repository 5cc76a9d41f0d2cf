"""A scale of the sheet, from its ticks. Each stands anywhere on the grid, and starts at any value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array
from planner.station.typed import typed_fault
from planner.studies.tracing.frame import GridFrame, pixels_of
from planner.studies.tracing.marks import TITLES, SheetMark, Tracing
from planner.tables.unit import Unit
from planner.tables.units import NO_UNIT, unit_written
from planner.text.messages import InputError, Message, faults_at, msg

UNITS = {
    "flow": ("m3/h", "L/s", "m3/s"),
    "head": ("m", "ft", "kPa", "bar"),
    "power": ("kW", "PS", "hp", "MW"),
    "npsh": ("m", "ft"),
}
_LEAST_APART = 0.05
"""Of the grid's side."""
_MOST_UNEVEN = 0.01
"""How far a tick may lie from an even scale, as a share of the scale's marked length."""
_CLICK_PIXELS = 2


def sheet_unit(name: str) -> Unit:
    return unit_written(name, ["flow", "head", "power", "fraction"]) or NO_UNIT


def printed_in(unit: str, flow_m3s: float) -> Message:
    """To three digits."""
    flow = float(f"{flow_m3s / float(sheet_unit(unit).size):.3g}")
    return Message("", "{flow:,.9g} {unit}", (("flow", flow), ("unit", sheet_unit(unit))))


@dataclass(frozen=True)
class SheetScale:
    places: tuple[float, ...]
    values: tuple[float, ...]
    """Of the ticks, as printed."""
    unit: str
    cells: int = 0
    """Of the grid along it, where they were counted."""

    @cached_property
    def size(self) -> float:
        """Of its unit, in the curve's own: m³/s, m, kW or a fraction."""
        return float(sheet_unit(self.unit).size)

    @cached_property
    def _line(self) -> Array:
        return np.polyfit(self.places, self.values, 1)

    def printed(self, places: Array) -> Array:
        return np.asarray(self._line[0] * places + self._line[1])

    def read(self, places: Array) -> Array:
        return self.printed(places) * self.size

    def place_of(self, values: Array) -> Array:
        """The reverse of `read`."""
        return np.asarray((values / self.size - self._line[1]) / self._line[0])

    @property
    def span(self) -> float:
        return max(self.values) - min(self.values)

    @property
    def fits_the_grid(self) -> bool:
        """Whether a cell of the grid is worth a round number."""
        if not self.cells:
            return False
        digits = 10 ** (np.log10(abs(self._line[0]) / self.cells) % 1)
        return bool(np.isclose(digits, (1, 2, 2.5, 4, 5, 10), rtol=0.015).any())

    @property
    def rises(self) -> bool:
        return bool(self._line[0] > 0)


def typed_values(marks: list[SheetMark]) -> list[float]:
    """An InputError while one is blank or unread."""
    for mark in marks:
        if isinstance(mark.value, str):
            raise InputError(typed_fault(mark.value))
    if any(mark.value is None for mark in marks):
        raise InputError(msg("tracing.unfinished", "a mark with a ? has no value. Click it, and type one."))
    return [float(mark.value or 0) for mark in marks]


def efficiency_unit(values: list[float]) -> str:
    """Sheets print 80 or 0.8."""
    return "%" if max(values) > 1 else ""


def scale_of(tracing: Tracing, frame: GridFrame, quantity: str) -> SheetScale:
    ticks, side = tracing.marks_of(f"{quantity}.scale"), int(quantity != "flow")
    with faults_at(TITLES[quantity]):
        values = typed_values(ticks)
        if len(ticks) < 2:
            raise InputError(msg("tracing.unfinished", "mark two ticks of the scale."))
        unit = efficiency_unit(values) if quantity == "efficiency" else tracing.units.get(quantity)
        places = frame.on_grid(pixels_of(ticks))[:, side]
        scale = SheetScale(
            tuple(places.tolist()), tuple(values), unit or "", max(tick.cells for tick in ticks)
        )
        _check(scale, quantity, frame.size[side])
        if unit is None:
            raise InputError(msg("tracing.unfinished", "choose the unit that is printed by the scale."))
        return scale


def _check(scale: SheetScale, quantity: str, pixels: float) -> None:
    places, values = np.array(scale.places), np.array(scale.values)
    if len(set(scale.values)) < len(values):
        fault = msg("tracing.equal", "two ticks have the same value. Click the wrong one, and type it again.")
    elif np.ptp(places) < _LEAST_APART:
        fault = msg(
            "tracing.close",
            "the ticks are too close along their scale. Take two that are far apart. If the picture lies on its "
            "side, turn it so that the flow runs to the right.",
        )
    # Some makers draw the NPSH downwards.
    elif not scale.rises and quantity != "npsh":
        fault = msg(
            "tracing.reversed",
            "the values run the wrong way: they must grow upwards or to the right. Check each tick's value. If the "
            "picture is upside down, turn it.",
        )
    elif np.abs(scale.printed(places) - values).max() > scale.span * max(
        _MOST_UNEVEN, _CLICK_PIXELS / (pixels * np.ptp(places))
    ):
        fault = msg(
            "tracing.uneven",
            "the ticks {values:g} are not evenly spaced. Check their values and the four corners. A logarithmic "
            "scale or a bent page cannot be traced.",
            values=tuple(sorted(scale.values)),
        )
    else:
        return
    raise InputError(fault)

"""The clicked points in the sheet's own figures, the curve that they make, and that curve back on the picture."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.station.pumps import Curve, Pump
from planner.station.tables.curve import read_curve
from planner.station.tables.writing import table_text
from planner.station.typed import typed_fault
from planner.studies.tracing.contours import estimated_peak
from planner.studies.tracing.frame import GridFrame, frame_of, pixels_of
from planner.studies.tracing.marks import CURVE_KEYS, TITLES, Tracing, TypedNumber
from planner.studies.tracing.scales import (
    SheetScale,
    efficiency_unit,
    printed_in,
    scale_of,
    sheet_unit,
    typed_values,
)
from planner.tables import TableSource
from planner.text.messages import InputError, Message, faults_at, label, msg

_AT_ZERO = 0.006
"""Of the grid's width. A point so far right of no flow, or three times as far left, was meant to be at it."""
_SAME_FLOW = 0.002
_AS_TYPED = SheetScale((0, 1), (0, 1), "")
"""For contours, whose values stand where a line has its places."""


@dataclass(frozen=True)
class TracedSheet:
    """As much as can be read so far."""

    tracing: Tracing
    frame: GridFrame
    scales: dict[str, SheetScale]
    lines: dict[tuple[int, str], Array]
    """By blade and quantity: the places across and up, from left to right."""
    faults: dict[str, Message]
    """Why a quantity that has points, or the head, is left out."""
    peaks: dict[int, tuple[float, float]] = field(default_factory=dict)
    """By blade: the place across and the efficiency that is estimated inside the innermost contour."""

    def line(self, blade: int, quantity: str) -> Array:
        """With its estimated peak. Empty where it is not traced."""
        line = self.lines.get((blade, quantity), np.empty((2, 0)))
        if quantity != "efficiency" or blade not in self.peaks:
            return line
        return np.insert(line, line[0].searchsorted(self.peaks[blade][0]), self.peaks[blade], axis=1)

    def blade_title(self, blade: int, quantity: str) -> Message:
        return at_angle(self.tracing.angles.get(blade), TITLES[quantity])


def at_angle(angle: TypedNumber, title: Message) -> Message:
    return label("{title} at {angle:g}°", title=title, angle=angle) if isinstance(angle, float) else title


def read_sheet(tracing: Tracing) -> TracedSheet:
    """An InputError where the corners or the flow scale are at fault, since nothing can then be read."""
    frame = frame_of(tracing)
    sheet = TracedSheet(tracing, frame, {"flow": scale_of(tracing, frame, "flow")}, {}, {})
    for quantity in CURVE_KEYS:
        try:
            is_typed = quantity in tracing.contours
            sheet.scales[quantity] = _AS_TYPED if is_typed else scale_of(tracing, frame, quantity)
            for blade in tracing.angles:
                if tracing.points_of(quantity, blade):
                    with faults_at(sheet.blade_title(blade, quantity)):
                        sheet.lines[blade, quantity] = _places(sheet, blade, quantity)
        except InputError as error:
            if quantity == "head" or tracing.points_of(quantity):
                sheet.faults[quantity] = error.messages[0]
    if "efficiency" in tracing.contours:
        sheet.peaks.update(_peaks(sheet))
    return sheet


def _peaks(sheet: TracedSheet) -> dict[int, tuple[float, float]]:
    lines = {blade: line for (blade, quantity), line in sheet.lines.items() if quantity == "efficiency"}
    levels = np.array([value for line in lines.values() for value in line[1]])
    peaks = {blade: estimated_peak(line[0], line[1], levels) for blade, line in lines.items()}
    return {blade: peak for blade, peak in peaks.items() if peak and peak[1] < 1}


def _places(sheet: TracedSheet, blade: int, quantity: str) -> Array:
    marks = sheet.tracing.points_of(quantity, blade)
    places = sheet.frame.on_grid(pixels_of(marks))
    if quantity in sheet.tracing.contours:
        unit = sheet.tracing.units.get(quantity)
        places[:, 1] = [
            value * float(sheet_unit(unit or efficiency_unit([value])).size) for value in typed_values(marks)
        ]
    zero = sheet.scales["flow"].place_of(np.zeros(1))
    places[(places[:, 0] > zero - 3 * _AT_ZERO) & (places[:, 0] < zero + _AT_ZERO), 0] = zero
    places = places[places[:, 0].argsort()]
    if (twins := np.diff(places[:, 0]) < _SAME_FLOW).any():
        fault = msg(
            "tracing.twins",
            "two points stand at the flow {flow}. Remove one. Another line needs a blade angle of its own.",
            flow=printed_flow(sheet, places[twins.argmax(), 0]),
        )
        raise InputError(fault)
    return places.T


def printed_flow(sheet: TracedSheet, place: float) -> Message:
    scale = sheet.scales["flow"]
    return printed_in(scale.unit, _rounded(scale, np.array([place]))[0] * scale.size)


def _rounded(scale: SheetScale, places: Array) -> Array:
    """In the sheet's unit, to a thousandth of the scale or finer. No click is closer than that."""
    digits = 3 - int(np.floor(np.log10(scale.span)))
    return scale.printed(places).round(digits + (scale is _AS_TYPED)) + 0.0


def _points(sheet: TracedSheet, blade: int, quantity: str) -> Iterator[dict[str, float]]:
    (across, up), scale, of_flow = sheet.line(blade, quantity), sheet.scales[quantity], sheet.scales["flow"]
    flows, values = _rounded(of_flow, across), _rounded(scale, up) * scale.size
    for place, flow, value in zip(across, flows.tolist(), values.tolist(), strict=True):
        at_origin = quantity == "efficiency" and flow == 0 and abs(value) < 0.03
        if not at_origin and (flow < 0 or value <= 0 or (quantity == "efficiency" and value > 1)):
            fault = msg(
                "tracing.outside",
                "the point at {flow} has a value that no pump has. Move it, or check the values of the ticks.",
                flow=printed_flow(sheet, place),
            )
            raise InputError(fault.at(sheet.blade_title(blade, quantity)))
        in_si = flow / float(1 / sheet_unit(of_flow.unit).size)
        yield {"flow_m3s": in_si, CURVE_KEYS[quantity]: 0 if at_origin else float(f"{value:.6g}")}


def blade_faults(tracing: Tracing) -> Iterator[Message]:
    angles = [tracing.angles[blade] for blade in tracing.traced_blades]
    yield from (typed_fault(angle).at(label("Blade angle")) for angle in angles if isinstance(angle, str))
    if len(angles) > 1 and (None in angles or len(set(angles)) < len(angles)):
        yield msg("tracing.angles", "Give each head line a blade angle of its own.")


def _lacking(sheet: TracedSheet) -> Iterator[Message]:
    def has(blade: int, quantity: str) -> bool:
        return len(sheet.tracing.points_of(quantity, blade)) > 1

    blades = sheet.tracing.traced_blades or [sheet.tracing.blade]
    few = msg("tracing.unfinished", "click at least two points of it.")
    by_power = sum(has(blade, "power") for blade in blades) > sum(
        has(blade, "efficiency") for blade in blades
    )
    for quantity in ("head", "power" if by_power else "efficiency"):
        yield from (
            few.at(sheet.blade_title(blade, quantity)) for blade in blades if not has(blade, quantity)
        )


def traced_curve(sheet: TracedSheet) -> Curve:
    """As the station's file will give it back, with the remarks of the reader of curves."""
    if faults := [*sheet.faults.values(), *blade_faults(sheet.tracing)] or list(_lacking(sheet)):
        raise InputError(*faults)
    points = [
        point | {"blade_angle_deg": sheet.tracing.angles[blade]}
        for blade, quantity in sheet.lines
        for point in _points(sheet, blade, quantity)
    ]
    points.sort(key=lambda point: (point["blade_angle_deg"] or 0, point["flow_m3s"]))
    try:
        return read_curve(TableSource("", table_text(Curve.checked({"points": points}))))[0]
    except InputError as error:
        raise InputError(
            *(replace(each, key=(), place=label("Traced curve")) for each in error.messages)
        ) from None


def drawn_lines(sheet: TracedSheet) -> dict[tuple[int, str], Array]:
    """The pump model's lines, in pixels, by blade and quantity. Those of a curve that is not yet whole, one by one."""
    try:
        curve = traced_curve(sheet)
    except InputError:
        return {key: line for key in sheet.lines if (line := line_alone(sheet, *key)) is not None}
    return {
        (blade, quantity): _on_picture(
            sheet, quantity, *_modelled(curve, quantity, sheet.tracing.angles[blade])
        )
        for blade in sheet.tracing.traced_blades
        for quantity in CURVE_KEYS
        if sheet.scales.get(quantity, _AS_TYPED) is not _AS_TYPED
    }


def line_alone(sheet: TracedSheet, blade: int, quantity: str) -> Array | None:
    """Through all its points. The model draws every quantity alike, so it is handed this one as an NPSH."""
    if quantity in sheet.tracing.contours or (blade, quantity) not in sheet.lines:
        return None
    with suppress(InputError):
        points = list(_points(sheet, blade, quantity))
        ends = [
            {"flow_m3s": points[index]["flow_m3s"], "head_m": head, "efficiency": 0.5}
            for index, head in ((0, 2), (-1, 1))
        ]
        given = [{"flow_m3s": each["flow_m3s"], "npsh_m": each[CURVE_KEYS[quantity]]} for each in points]
        return _on_picture(sheet, quantity, *_modelled(Curve.checked({"points": ends + given}), "npsh", None))
    return None


def _modelled(curve: Curve, quantity: str, angle: object) -> tuple[Array, Array]:
    blade = angle if isinstance(angle, float) else None
    unit = unit_curve(Pump(name="P", curve=curve)).trace(blade=blade, points=121)
    return unit.flow, getattr(unit, "shaft_kw" if quantity == "power" else quantity)


def _on_picture(sheet: TracedSheet, quantity: str, flows: Array, values: Array) -> Array:
    places = np.stack([sheet.scales["flow"].place_of(flows), sheet.scales[quantity].place_of(values)], axis=1)
    # Far off the grid, a perspective folds a line back onto the picture.
    return sheet.frame.on_picture(places[(np.abs(places - 0.5) < 1).all(axis=1)])

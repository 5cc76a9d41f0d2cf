"""Pump types: their curves, their motors and their own pipes."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from planner.formulas.pump_laws import water_power
from planner.limits import MAX_CURVE_POINTS, MAX_UNITS
from planner.station.model import Count, Efficiency, GivenTable, Model, Name, NonNegative, Number, Positive
from planner.station.pipes import Line
from planner.tables.kinds import CURVE_QUANTITIES
from planner.text.messages import InputError, Message, msg, refuse

TYPICAL_MOTOR_EFFICIENCY = 0.95
TYPICAL_DRIVE_EFFICIENCY = 0.97
TYPICAL_SPEED_RANGE = (0.7, 1.0)
"""Of a drive that a study adds to a pump."""
LEAST_WEAR, MOST_WEAR = -0.5, 0.9
_AS_FAR = 0.95
"""Lines that were traced to the same end still differ by about this much."""

PumpKind = Literal["centrifugal", "mixed-flow", "axial"]
Speed = Annotated[Number, Field(ge=0.1, le=2)]
Wear = Annotated[Number, Field(ge=LEAST_WEAR, le=MOST_WEAR)]


class CurvePoint(Model):
    """Each quantity may be known at flows of its own, so a point need not have them all."""

    flow_m3s: NonNegative
    head_m: NonNegative | None = None
    efficiency: Annotated[Number, Field(ge=0, le=1)] | None = None
    power_kw: Positive | None = None
    """At the shaft."""
    npsh_m: NonNegative | None = None
    blade_angle_deg: Number | None = None


def known_values(points: Iterable[CurvePoint], quantity: str) -> tuple[list[float], list[float]]:
    """The flows at which a quantity is known, and its values there."""
    known = [point for point in points if getattr(point, quantity) is not None]
    return [point.flow_m3s for point in known], [getattr(point, quantity) for point in known]


def common_flows(points: list[CurvePoint], quantity: str) -> tuple[float, float]:
    """The least and the greatest flow at which both the head and a quantity are known. Both 0 where there is none."""
    of_head, of_other = known_values(points, "head_m")[0], known_values(points, quantity)[0]
    least, greatest = (max(of_head[0], of_other[0]), min(of_head[-1], of_other[-1])) if of_other else (0, 0)
    return (least, greatest) if least < greatest else (0, 0)


class Curve(GivenTable):
    points: Annotated[tuple[CurvePoint, ...], Field(max_length=MAX_CURVE_POINTS)]

    def by_angle(self) -> dict[float, list[CurvePoint]]:
        """The points of each blade angle, both in rising order. Fixed blades count as 0°."""
        curves: dict[float, list[CurvePoint]] = {}
        for point in sorted(self.points, key=lambda p: (p.blade_angle_deg or 0, p.flow_m3s)):
            curves.setdefault(point.blade_angle_deg or 0.0, []).append(point)
        return curves

    def gives(self, column: str) -> bool:
        """Whether every point has it."""
        return all(getattr(point, column) is not None for point in self.points)

    @property
    def power_from(self) -> str:
        """The efficiency or the shaft power: the one that is known over more of the curve, the efficiency first."""
        if complete := [name for name in ("efficiency", "power_kw") if self.gives(name)]:
            return complete[0]

        def reach(name: str) -> float:
            ranges = (common_flows(points, name) for points in self.by_angle().values())
            return min(greatest - least for least, greatest in ranges)

        return "efficiency" if reach("efficiency") >= _AS_FAR * reach("power_kw") else "power_kw"

    @property
    def headed_points(self) -> list[CurvePoint]:
        """Those that the power comes from, each with a head. It is rough where it lay between two given ones."""
        points, quantity = [], self.power_from
        for of_angle in self.by_angle().values():
            flows, heads = known_values(of_angle, "head_m")
            for point in of_angle:
                if getattr(point, quantity) is not None and flows[0] <= point.flow_m3s <= flows[-1]:
                    head = float(np.interp(point.flow_m3s, flows, heads))
                    points.append(
                        point.model_copy(update={"head_m": head}) if point.head_m is None else point
                    )
        return points

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        curves = self.by_angle().values()
        if any(p.blade_angle_deg is not None for p in self.points) and not self.gives("blade_angle_deg"):
            raise InputError(msg("curve.angles", "give a blade angle for every point, or for none."))
        if not self.points or any(len(known_values(points, "head_m")[0]) < 2 for points in curves):
            raise InputError(msg("curve.few", "a curve needs at least two points, for each blade angle."))
        refuse(fault for points in curves for fault in _shape_faults(points))
        quantity = self.power_from
        if not all(common_flows(points, quantity)[1] for points in curves):
            fault = msg(
                "curve.no_power",
                "give an efficiency, or a shaft power, at two flows at least, within the flows that have a head.",
            )
            raise InputError(fault)
        points = self.points if self.gives("head_m") else (*self.points, *self.headed_points)
        refuse(dict.fromkeys(fault for point in points for fault in _power_faults(point)))
        return self


def _shape_faults(points: list[CurvePoint]) -> Iterator[Message]:
    heads = known_values(points, "head_m")[1]
    if heads[-1] >= max(heads[:-1]):
        yield msg("curve.rises", "the head is greatest at the greatest flow. A pump's head falls with flow.")
    flows = (known_values(points, quantity)[0] for quantity in CURVE_QUANTITIES)
    for flow in sorted({flow for each in flows for flow, following in pairwise(each) if flow == following}):
        yield msg("curve.repeat", "the flow {flow:g} m³/s stands twice.", flow=flow)


def _power_faults(point: CurvePoint) -> Iterator[Message]:
    flow, water_kw = point.flow_m3s, water_power(point.flow_m3s, point.head_m or 0)
    if point.efficiency == 0 and water_kw > 0:
        yield msg("curve.zero", "the efficiency at {flow:g} m³/s is zero.", flow=flow)
    if point.power_kw is not None and water_kw > point.power_kw:
        yield msg(
            "curve.power",
            "at {flow:g} m³/s the water gains {water:,.1f} kW, more than the shaft's {shaft:,.1f} kW. "
            "Check the units.",
            flow=flow,
            water=water_kw,
            shaft=point.power_kw,
        )


class Rated(Model):
    """A nameplate point, from which a typical curve is estimated."""

    flow_m3s: Annotated[Number, Field(ge=1e-6, le=1e4)]
    head_m: Annotated[Number, Field(ge=0.01, le=1e4)]
    efficiency: Efficiency
    kind: PumpKind = "centrifugal"
    npsh_m: NonNegative | None = None


class Impeller(Model):
    """Where a curve comes from."""

    curve: Curve | None = None
    rated: Rated | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.curve is None and self.rated is None:
            raise InputError(msg("pump.source", "give the points of a curve, or a rated point."))
        if self.curve is not None and self.rated is not None:
            raise InputError(msg("pump.source", "give either a curve or a rated point, and not both."))
        return self

    @property
    def blade_angles(self) -> list[float]:
        return list(self.curve.by_angle()) if self.curve else [0.0]


class Pump(Impeller):
    name: Name
    kind: PumpKind | None = None
    """Of a pump given by its curve."""
    count: Annotated[Count, Field(le=MAX_UNITS)] = 1
    standby: Annotated[Count, Field(le=MAX_UNITS)] = 0
    motor_efficiency: Efficiency | None = None
    motor_kw: Positive | None = None
    """The shaft power that a unit's motor may give; for pumps in series, their motors together."""
    branch_k: NonNegative = 0
    suction_k: NonNegative = 0
    """The part of `branch_k` that lies before the pump."""
    suction: Line = ()
    discharge: Line = ()
    speed_range: tuple[Speed, Speed] | None = None
    drive_efficiency: Efficiency | None = None
    trim: Annotated[Number, Field(ge=0.5, le=1)] = 1
    in_series: Annotated[Count, Field(ge=1, le=50)] = 1
    booster: Impeller | None = None
    """An unlike pump in series, in every unit of this type."""
    head_wear: Wear = 0
    efficiency_wear: Wear = 0
    preferred_range: tuple[NonNegative, Positive] = (0.7, 1.2)
    axis_level_m: Number | None = None
    submergence_m: Annotated[Number, Field(ge=0, le=1000)] | None = None

    @property
    def make(self) -> object:
        """Equal for like pumps, whatever the wear, the trim and the pipes of each."""
        return self.rated, self.curve and self.curve.points, self.booster, self.in_series

    @property
    def installed(self) -> int:
        return self.count + self.standby

    @property
    def top_speed(self) -> float:
        return self.speed_range[1] if self.speed_range else 1.0

    @property
    def regulated(self) -> bool:
        """Whether its speed or its blades can be set."""
        return self.speed_range is not None or len(self.blade_angles) > 1

    @property
    def estimated(self) -> bool:
        return self.rated is not None or (self.booster is not None and self.booster.rated is not None)

    @property
    def wire_to_shaft(self) -> float:
        """The efficiency of motor and drive together."""
        drive = (self.drive_efficiency or TYPICAL_DRIVE_EFFICIENCY) if self.speed_range else 1.0
        return (self.motor_efficiency or TYPICAL_MOTOR_EFFICIENCY) * drive

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        faults = [
            msg("pump.range", "the lower bound must come first.").under(key)
            for key in ("speed_range", "preferred_range")
            if (bounds := getattr(self, key)) and bounds[0] > bounds[1]
        ]
        if self.installed == 0:
            faults.append(msg("pump.none", "a pump type needs at least one unit.").under("count"))
        if self.suction_k > self.branch_k:
            faults.append(
                msg("pump.suction_k", "is a part of branch_k, and cannot exceed it.").under("suction_k")
            )
        if self.rated and self.kind not in (None, self.rated.kind):
            faults.append(
                msg("pump.kind", "differs from the rated point's kind. Give it there.").under("kind")
            )
        if self.booster and len(self.booster.blade_angles) > 1:
            faults.append(msg("pump.booster", "a booster's blades must be fixed.").under("booster"))
        refuse(faults)
        return self

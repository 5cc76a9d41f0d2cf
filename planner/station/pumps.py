"""Pump types: their curves, their motors and their own pipes."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.formulas.pump_laws import water_power
from planner.limits import MAX_CURVE_POINTS, MAX_UNITS
from planner.station.model import Count, Efficiency, GivenTable, Model, Name, NonNegative, Number, Positive
from planner.station.pipes import Line
from planner.text.messages import InputError, Message, msg, refuse

TYPICAL_MOTOR_EFFICIENCY = 0.95
TYPICAL_DRIVE_EFFICIENCY = 0.97
TYPICAL_SPEED_RANGE = (0.7, 1.0)
"""Of a drive that a study adds to a pump."""
LEAST_WEAR, MOST_WEAR = -0.5, 0.9

PumpKind = Literal["centrifugal", "mixed-flow", "axial"]
Speed = Annotated[Number, Field(ge=0.1, le=2)]
Wear = Annotated[Number, Field(ge=LEAST_WEAR, le=MOST_WEAR)]


class CurvePoint(Model):
    flow_m3s: NonNegative
    head_m: NonNegative
    efficiency: Annotated[Number, Field(ge=0, le=1)] | None = None
    power_kw: Positive | None = None
    """At the shaft. Where both are given, the efficiency is used."""
    npsh_m: NonNegative | None = None
    blade_angle_deg: Number | None = None


class Curve(GivenTable):
    points: Annotated[tuple[CurvePoint, ...], Field(max_length=MAX_CURVE_POINTS)]

    def by_angle(self) -> dict[float, list[CurvePoint]]:
        """The points of each blade angle, both in rising order. Fixed blades count as 0°."""
        curves: dict[float, list[CurvePoint]] = {}
        for point in sorted(self.points, key=lambda p: (p.blade_angle_deg or 0, p.flow_m3s)):
            curves.setdefault(point.blade_angle_deg or 0.0, []).append(point)
        return curves

    def gives(self, column: str) -> bool:
        return all(getattr(point, column) is not None for point in self.points)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if not self.points or any(len(points) < 2 for points in self.by_angle().values()):
            raise InputError(msg("curve.few", "a curve needs at least two points, for each blade angle."))
        if not (self.gives("efficiency") or self.gives("power_kw")):
            raise InputError(msg("curve.no_power", "give an efficiency, or a shaft power, for every point."))
        if any(p.blade_angle_deg is not None for p in self.points) and not self.gives("blade_angle_deg"):
            raise InputError(msg("curve.angles", "give a blade angle for every point, or for none."))
        refuse(fault for points in self.by_angle().values() for fault in self._point_faults(points))
        return self

    def _point_faults(self, points: list[CurvePoint]) -> Iterator[Message]:
        if points[-1].head_m >= max(point.head_m for point in points[:-1]):
            yield msg(
                "curve.rises", "the head is greatest at the greatest flow. A pump's head falls with flow."
            )
        for index, point in enumerate(points):
            flow, water_kw = point.flow_m3s, water_power(point.flow_m3s, point.head_m)
            if index and flow == points[index - 1].flow_m3s:
                yield msg("curve.repeat", "the flow {flow:g} m³/s stands twice.", flow=flow)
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

"""The laboratory test of a pipe: λ and ξ from measured losses, beside the friction laws."""

from statistics import fmean
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from planner.documents import Sum
from planner.documents.chart_style import GREY, PALETTE, Drawing, alt
from planner.formulas import friction
from planner.formulas.pipe_flow import circle_area, factor_from_slope, reynolds_number, velocity_head
from planner.station.model import Model, NonNegative, Number, Positive
from planner.station.tables.rows import Headers
from planner.studies.calculators import pipe_steps
from planner.studies.calculators.calculator import Calculator, Points, Solution
from planner.studies.calculators.diagram import Diagram
from planner.studies.calculators.inputs import ROWS, DiameterMm, Length, one_way
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, _, label, msg, refuse

Temperature = Annotated[Number, Field(ge=0, le=100)]

_ONE_FOR_EACH_ZONE = ("poiseuille", "blasius", "konakov", "shifrinson", "altshul")
COMPARED_LAWS = [
    friction.LAWS[name]
    for name in dict.fromkeys([*_ONE_FOR_EACH_ZONE, *friction.LAWS])
    if set(friction.LAWS[name].takes) <= {"reynolds", "relative"}
]
"""The laws of Re and Δ/d alone. A reading is compared with the first that holds for it."""
FAR_PERCENT = 25


class LossReading(Model):
    flow_ls: Annotated[Positive | None, label("Flow"), Headers(("q", "flow", "расход", "sarf"))] = None
    volume_l: Annotated[
        Positive | None, label("Volume collected"), Headers(("w", "v", "volume", "объ*", "hajm"))
    ] = None
    time_s: Annotated[
        Positive | None, label("Time of filling"), Headers(("τ", "t", "time", "время", "vaqt"))
    ] = None
    friction_loss_m: Annotated[
        Positive | None,
        label("Friction loss"),
        Headers(("hl", "hf", "uzunlik bo'yicha yo'qolish"), pressure=True),
    ] = None
    local_loss_m: Annotated[
        Positive | None, label("Local loss"), Headers(("hm", "hм", "mahalliy yo'qolish"), pressure=True)
    ] = None
    temperature_c: Annotated[
        Temperature | None,
        label("Water temperature"),
        Headers(("t", "temperature", "температура", "harorat")),
    ] = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        refuse(one_way(self, ("flow_ls",), ("volume_l", "time_s")))
        if self.friction_loss_m is None and self.local_loss_m is None:
            raise InputError(msg("friction.no_loss", "give friction_loss_m, local_loss_m or both."))
        return self


class PipeRig(Model):
    diameter_mm: Annotated[DiameterMm, label("Diameter")]
    length_m: Annotated[Length | None, label("Length between the piezometers")] = None
    roughness_mm: Annotated[NonNegative, label("Roughness")] = 0
    temperature_c: Annotated[Temperature, label("Water temperature")] = 20
    readings: Annotated[tuple[LossReading, ...], ROWS, label("Readings")]

    @model_validator(mode="after")
    def _suits_its_readings(self) -> Self:
        if self.length_m is None and any(reading.friction_loss_m for reading in self.readings):
            raise InputError(msg("key.missing", "is missing.").under("length_m"))
        if self.roughness_mm > self.diameter_mm / 4:
            raise InputError(
                msg("pipe.too_rough", "is above a quarter of the diameter.").under("roughness_mm")
            )
        return self


def calculate(rig: PipeRig) -> Solution:
    diameter = rig.diameter_mm / 1000
    work = Working({"d": diameter, "L": rig.length_m, "Δ": rig.roughness_mm / 1000})
    area = work.step("area_m2", label("Flow area"), "ω = π·d²/4", circle_area(diameter))
    for index, reading in enumerate(rig.readings):
        with work.row("readings", label("Readings"), index, label("Reading {number}", number=index + 1)):
            work.state("reading", label("Reading number"), index + 1, ".0f")
            _reduce(work, rig, reading, area)
    reynolds, factors, locals_ = (
        work.tables["readings"].column(key) for key in ("reynolds", "friction_factor", "local_coefficient")
    )
    found = []
    if factors:
        work.state("least_friction_factor", label("Least λ"), min(factors))
        work.state("greatest_friction_factor", label("Greatest λ"), max(factors))
        found.append(label("λ = {least:.4f}…{most:.4f}", least=min(factors), most=max(factors)))
    if locals_:
        work.let({"Σξ": Sum.of(locals_, bracketed=True), "n": len(locals_)})
        mean = work.step("mean_local_coefficient", label("Mean ξ"), "ξ = Σξ/n", fmean(locals_))
        found.append(label("mean ξ = {mean:.3f}", mean=mean))
    answer = label(
        "At Re = {least:,.0f}…{most:,.0f} the readings give {found}.",
        least=min(reynolds),
        most=max(reynolds),
        found=tuple(found),
    )
    return work.solution(answer, {"laws": _law_curves(reynolds, rig.roughness_mm / rig.diameter_mm)})


def _reduce(work: Working, rig: PipeRig, reading: LossReading, area: float) -> None:
    diameter = rig.diameter_mm / 1000
    flow = pipe_steps.measured_flow(work, reading.flow_ls, reading.volume_l, reading.time_s)
    speed = work.step("velocity_ms", label("Velocity"), "v = Q/ω", flow / area)
    temperature = rig.temperature_c if reading.temperature_c is None else reading.temperature_c
    viscosity = pipe_steps.viscosity_step(work, temperature)
    reynolds = reynolds_number(speed, diameter, viscosity)
    work.step("reynolds", label("Reynolds number"), "Re = v·d/ν", reynolds)
    work.let({"h": reading.friction_loss_m, "hm": reading.local_loss_m})
    if reading.friction_loss_m and rig.length_m:
        factor = factor_from_slope(reading.friction_loss_m / rig.length_m, diameter, speed)
        work.step("friction_factor", label("Measured λ"), "λ = h·d·2·g/(L·v²)", factor)
        _compare(work, factor, reynolds, rig.roughness_mm / rig.diameter_mm)
    if reading.local_loss_m:
        coefficient = reading.local_loss_m / velocity_head(speed)
        work.step("local_coefficient", label("Measured ξ"), "ξ = hm·2·g/v²", coefficient)


def _compare(work: Working, measured: float, reynolds: float, relative: float) -> None:
    law = next((law for law in COMPARED_LAWS if not law.range_missed(reynolds, relative)), None)
    if law is None:
        work.warn(
            msg(
                "friction.transition",
                "at Re = {reynolds:,.0f} the flow is neither laminar nor turbulent, and no law holds.",
                reynolds=reynolds,
            )
        )
        return
    expected = _law_factor(law, reynolds, relative)
    work.state("law", label("Friction law"), law.title)
    work.step("law_friction_factor", label("λ by the law"), f"λ₀ = {law.form}", expected)
    off = work.step(
        "deviation_percent", label("Deviation"), "δ = 100·(λ/λ₀ − 1)", 100 * (measured / expected - 1), ".1f"
    )
    if abs(off) > FAR_PERCENT:
        work.warn(
            msg(
                "friction.far",
                "λ is {off:+.0f} % off the law ({law}). Check the reading, its units and the roughness.",
                off=off,
                law=law.title,
            )
        )


def _law_factor(law: friction.FrictionLaw, reynolds: float, relative: float) -> float:
    known = {"reynolds": np.array(reynolds), "relative": relative}
    return float(law.formula(*(known[name] for name in law.takes)))


def _law_curves(measured: list[float], relative: float) -> Points:
    """Each law where it holds, some way to both sides of the readings."""
    span = np.geomspace(min(*measured, 1500) / 1.5, max(*measured, 5e4) * 2, 120)
    return [
        {"law": law.title, "reynolds": reynolds, "friction_factor": _law_factor(law, reynolds, relative)}
        for law in COMPARED_LAWS
        for reynolds in np.union1d(span, [friction.LAMINAR_LIMIT, friction.TURBULENT_LIMIT])
        if not law.range_missed(reynolds, relative)
    ]


def _chart(solution: Solution) -> Drawing:
    """Measured λ against Re, over the laws. A test of a fitting alone has ξ in its place."""
    readings, laws = pd.DataFrame(solution.values["readings"]), pd.DataFrame(solution.curves["laws"])
    key = "friction_factor" if "friction_factor" in readings else "local_coefficient"
    title = _("Friction factor λ") if key == "friction_factor" else _("Measured ξ")
    diagram = Diagram(_("Reynolds number"), title, alt.Scale(type="log", nice=False, padding=10))
    if key == "friction_factor":
        for index, (law, curve) in enumerate(laws.groupby(laws["law"].map(str), sort=False)):
            colour, used_before = PALETTE[index % len(PALETTE)], index >= len(PALETTE)
            diagram.line(str(law), colour, curve["reynolds"], curve[key], dashed=used_before)
    diagram.points(_("Readings"), GREY, readings["reynolds"], readings[key])
    return diagram.chart()


CALCULATOR = Calculator(
    "friction-test",
    label("Friction test"),
    label("λ and ξ from measured losses, over the friction laws."),
    PipeRig,
    calculate,
    headline=("least_friction_factor", "greatest_friction_factor", "mean_local_coefficient"),
    chart=_chart,
    example={
        "diameter_mm": 20,
        "length_m": 4,
        "roughness_mm": 0.02,
        "temperature_c": 18,
        "readings": """\
volume_l,time_s,friction_loss_m,local_loss_m
2,80,0.0028,
5,50,0.038,0.0062
10,50,0.124,0.024
20,50,0.43,0.095
40,50,1.55,0.37
60,38,5.6,1.45
""",
    },
)

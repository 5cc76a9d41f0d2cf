"""Heat lost by a supply and a return pipe in a buried duct, and the insulation that meets a norm."""

import math
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from scipy.optimize import brentq

from planner.documents.chart_style import BLUE, GREEN, GREY, RED, Drawing, alt
from planner.formulas.heat import duct_air, layer_resistance, soil_resistance, surface_resistance
from planner.formulas.pipe_flow import hydraulic_diameter
from planner.station.model import Model, NonNegative, Number, Positive
from planner.studies.calculators.calculator import Calculator, Points, Solution
from planner.studies.calculators.diagram import Diagram
from planner.studies.calculators.inputs import DiameterMm, Length, WaterTemperature, must_exceed
from planner.studies.calculators.working import Working
from planner.text.messages import _, label, msg, refuse

THICKEST_MM = 1000
Thickness = Annotated[NonNegative, Field(le=THICKEST_MM)]
Size = Annotated[Positive, Field(le=20)]
LOSS = ".2f"


class Duct(Model):
    supply_c: Annotated[WaterTemperature, label("Supply temperature")]
    return_c: Annotated[WaterTemperature, label("Return temperature")]
    ground_c: Annotated[Number, Field(ge=-50, le=50), label("Ground temperature")]
    pipe_diameter_mm: Annotated[DiameterMm, label("Pipes' outer diameter")]
    supply_insulation_mm: Annotated[Thickness, label("Insulation on the supply")]
    return_insulation_mm: Annotated[Thickness, label("Insulation on the return")]
    insulation_conductivity_w_mk: Annotated[Positive, label("Insulation's conductivity")]
    duct_width_m: Annotated[Size, label("Duct's inner width")]
    duct_height_m: Annotated[Size, label("Duct's inner height")]
    wall_mm: Annotated[Thickness, label("Wall's thickness")] = 0
    wall_conductivity_w_mk: Annotated[Positive, label("Wall's conductivity")] = 1.5
    depth_m: Annotated[Positive, Field(le=100), label("Depth of the duct's axis")]
    soil_conductivity_w_mk: Annotated[Positive, label("Soil's conductivity")]
    surface_w_m2k: Annotated[Positive, label("Film coefficient in the duct")] = 8
    length_m: Annotated[Length | None, label("Length")] = None
    norm_w_m: Annotated[Positive | None, label("Norm for both pipes together")] = None
    supply_norm_w_m: Annotated[Positive | None, label("Norm for the supply alone")] = None
    return_norm_w_m: Annotated[Positive | None, label("Norm for the return alone")] = None

    def holds(self, *insulation_mm: float) -> bool:
        """Whether the two pipes fit in the duct, each in its own corner at the least."""
        one, other = (self.pipe_diameter_mm / 1000 + each / 500 for each in insulation_mm)
        apart = (one + other) / 2
        across = math.hypot(self.duct_width_m - apart, self.duct_height_m - apart)
        return max(one, other) <= min(self.duct_width_m, self.duct_height_m) + 1e-9 and across + 1e-9 >= apart

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        faults = list(
            must_exceed(self, "return_c", "ground_c", label("The pipes are warmer than the ground."))
        )
        if self.supply_c < self.return_c:
            faults += must_exceed(self, "supply_c", "return_c", label("The temperatures are crossed."))
        if not self.holds(self.supply_insulation_mm, self.return_insulation_mm):
            faults.append(
                msg("duct.tight", "the two insulated pipes do not fit in a duct of this width and height.")
            )
        if self.depth_m <= (roof := self.duct_height_m / 2 + self.wall_mm / 1000):
            fault = msg(
                "duct.above", "must be above {roof:g} m, or the duct stands out of the ground.", roof=roof
            )
            faults.append(fault.under("depth_m"))
        if (self.supply_norm_w_m is None) != (self.return_norm_w_m is None) or (
            self.norm_w_m and self.supply_norm_w_m
        ):
            faults.append(
                msg("duct.norms", "give either norm_w_m, or both supply_norm_w_m and return_norm_w_m.")
            )
        refuse(faults)
        return self


def pipe_resistances(duct: Duct, insulation_mm: float) -> tuple[float, float]:
    """Of the insulation and of its surface, m·K/W. The steel and the water's film add next to nothing."""
    outer = duct.pipe_diameter_mm + 2 * insulation_mm
    layer = layer_resistance(duct.pipe_diameter_mm, outer, duct.insulation_conductivity_w_mk)
    return layer, surface_resistance(outer / 1000, duct.surface_w_m2k)


def calculate(duct: Duct) -> Solution:
    work = Working({"t₁": duct.supply_c, "t₂": duct.return_c, "t₀": duct.ground_c, "α": duct.surface_w_m2k})
    work.let({"d": duct.pipe_diameter_mm / 1000, "λ": duct.insulation_conductivity_w_mk, "L": duct.length_m})
    with work.at(label("Supply pipe")):
        supply = _pipe(work, duct, duct.supply_insulation_mm, "R₁")
    with work.at(label("Return pipe")):
        back = _pipe(work, duct, duct.return_insulation_mm, "R₂")
    work.state("supply_resistance_mk_w", label("Resistance of the supply pipe"), supply)
    work.state("return_resistance_mk_w", label("Resistance of the return pipe"), back)
    ground = _to_the_ground(work, duct)
    air = work.step(
        "air_c",
        label("Air in the duct"),
        "t = (t₁/R₁ + t₂/R₂ + t₀/R₀)/(1/R₁ + 1/R₂ + 1/R₀)",
        duct_air([duct.supply_c, duct.return_c, duct.ground_c], [supply, back, ground]),
        ".3f",
    )
    out = work.step(
        "supply_loss_w_m",
        label("Loss of the supply"),
        "q₁ = (t₁ − t)/R₁",
        (duct.supply_c - air) / supply,
        LOSS,
    )
    home = work.step(
        "return_loss_w_m", label("Loss of the return"), "q₂ = (t₂ − t)/R₂", (duct.return_c - air) / back, LOSS
    )
    total = work.step("loss_w_m", label("Loss of both pipes"), "q = q₁ + q₂", out + home, LOSS)
    if duct.length_m:
        work.step(
            "loss_kw", label("Loss over the whole length"), "Q = q·L/1000", total * duct.length_m / 1000
        )
    if home < 0:
        work.warn(
            msg(
                "duct.gain", "The air in the duct is warmer than the return pipe, which therefore gains heat."
            )
        )
    answer = label(
        "The pipes lose {total:.1f} W per metre, with the air in the duct at {air:.1f} °C.",
        total=total,
        air=air,
    )
    if needed := _for_the_norm(work, duct, ground):
        answer = label(
            "{losses} The norm takes {supply:.1f} mm of insulation on the supply and {back:.1f} mm on the return.",
            losses=answer,
            supply=needed[0],
            back=needed[1],
        )
    widest = max(100, 1.5 * max(duct.supply_insulation_mm, duct.return_insulation_mm, *needed))
    curves = {"thicknesses": [_losses(duct, ground, each) for each in widest * np.linspace(0, 1, 61) ** 2]}
    return work.solution(answer, curves | {"norm": _norm(duct)})


def _pipe(work: Working, duct: Duct, insulation_mm: float, symbol: str) -> float:
    layer, surface = pipe_resistances(duct, insulation_mm)
    work.let({"δ": insulation_mm / 1000})
    outer = (duct.pipe_diameter_mm + 2 * insulation_mm) / 1000
    work.step("_m", label("Diameter over the insulation"), "D = d + 2·δ", outer)
    work.step("_mk_w", label("Resistance of the insulation"), "Ri = ln(D/d)/(2·π·λ)", layer)
    work.step("_mk_w", label("Resistance of the surface"), "Ra = 1/(π·D·α)", surface)
    return work.step("_mk_w", label("Thermal resistance"), f"{symbol} = Ri + Ra", layer + surface)


def _to_the_ground(work: Working, duct: Duct) -> float:
    width, height, wall = duct.duct_width_m, duct.duct_height_m, duct.wall_mm / 1000
    work.let({"a": width, "b": height, "s": wall, "h": duct.depth_m})
    work.let({"λw": duct.wall_conductivity_w_mk, "λ₀": duct.soil_conductivity_w_mk})
    with work.at(label("Duct")):
        inner = hydraulic_diameter(width * height, 2 * (width + height))
        outer = hydraulic_diameter((width + 2 * wall) * (height + 2 * wall), 2 * (width + height + 4 * wall))
        work.step("_m", label("Equivalent inner diameter"), "d₁ = 4·a·b/(2·(a + b))", inner)
        work.step(
            "_m", label("Equivalent outer diameter"), "d₂ = 4·(a + 2·s)·(b + 2·s)/(2·(a + b + 4·s))", outer
        )
        surface = surface_resistance(inner, duct.surface_w_m2k)
        layer = layer_resistance(inner, outer, duct.wall_conductivity_w_mk)
        soil = soil_resistance(outer, duct.depth_m, duct.soil_conductivity_w_mk)
        work.step("_mk_w", label("Resistance of the surface"), "Ra = 1/(π·d₁·α)", surface)
        work.step("_mk_w", label("Resistance of the wall"), "Rw = ln(d₂/d₁)/(2·π·λw)", layer)
        work.step("_mk_w", label("Resistance of the soil"), "Rs = ln(4·h/d₂)/(2·π·λ₀)", soil)
    if duct.depth_m < 2 * outer:
        work.warn(
            msg(
                "duct.shallow",
                "The soil's formula holds for an axis at least 2 diameters deep, and this one is {ratio:.2f}. "
                "So shallow a duct also feels the air above the ground.",
                ratio=duct.depth_m / outer,
            )
        )
    title = label("Resistance from the duct's air to the ground")
    return work.step("ground_resistance_mk_w", title, "R₀ = Ra + Rw + Rs", surface + layer + soil)


def _losses(duct: Duct, ground: float, insulation_mm: float) -> dict[str, float]:
    """With the same insulation on both pipes."""
    pipe = sum(pipe_resistances(duct, insulation_mm))
    air = duct_air([duct.supply_c, duct.return_c, duct.ground_c], [pipe, pipe, ground])
    out, home = (duct.supply_c - air) / pipe, (duct.return_c - air) / pipe
    return {"insulation_mm": insulation_mm, "supply_w_m": out, "return_w_m": home, "both_w_m": out + home}


def _norm(duct: Duct) -> Points:
    both = duct.norm_w_m or (duct.supply_norm_w_m or 0) + (duct.return_norm_w_m or 0)
    return [{"both_w_m": both}] if both else []


def _for_the_norm(work: Working, duct: Duct, ground: float) -> tuple[float, ...]:
    """The insulation on the supply and on the return, mm. Empty without a norm, or if none meets it."""
    work.let({"qn": duct.norm_w_m, "qn₁": duct.supply_norm_w_m, "qn₂": duct.return_norm_w_m})
    if duct.norm_w_m:
        resistance = (duct.supply_c + duct.return_c - 2 * duct.ground_c) / duct.norm_w_m - 2 * ground
        formula = "Rn = (t₁ + t₂ − 2·t₀)/qn − 2·R₀"
        wanted = [work.step("_mk_w", label("Resistance that each pipe needs"), formula, resistance)] * 2
    elif duct.supply_norm_w_m and duct.return_norm_w_m:
        air = duct.ground_c + (duct.supply_norm_w_m + duct.return_norm_w_m) * ground
        work.step("_c", label("Air in the duct at the norm"), "tn = t₀ + (qn₁ + qn₂)·R₀", air, ".3f")
        wanted = [(duct.supply_c - air) / duct.supply_norm_w_m, (duct.return_c - air) / duct.return_norm_w_m]
        work.step("_mk_w", label("Resistance that the supply needs"), "Rn₁ = (t₁ − tn)/qn₁", wanted[0])
        work.step("_mk_w", label("Resistance that the return needs"), "Rn₂ = (t₂ − tn)/qn₂", wanted[1])
    else:
        return ()
    if max(wanted) > max(sum(pipe_resistances(duct, each)) for each in (0, THICKEST_MM)):
        work.warn(msg("duct.no_thickness", "Even 1 m of this insulation does not meet the norm."))
        return ()
    supply, back = (_thickness(duct, resistance) for resistance in wanted)
    work.step("supply_norm_insulation_mm", label("Supply insulation for the norm"), "δ₁", supply, ".1f")
    work.step("return_norm_insulation_mm", label("Return insulation for the norm"), "δ₂", back, ".1f")
    if not duct.holds(supply, back):
        work.warn(msg("duct.norm_tight", "The insulation that meets the norm does not fit in this duct."))
    return supply, back


def _thickness(duct: Duct, resistance: float) -> float:
    """The least insulation, mm, with this resistance. On a thin pipe the first millimetres lower it."""
    if sum(pipe_resistances(duct, 0)) >= resistance:
        return 0
    return float(brentq(lambda each: sum(pipe_resistances(duct, each)) - resistance, 0, THICKEST_MM))


def _chart(solution: Solution) -> Drawing:
    """Heat loss against the thickness of the insulation."""
    curves = pd.DataFrame(solution.curves["thicknesses"])
    thickness = curves["insulation_mm"]
    diagram = Diagram(_("Insulation on each pipe, mm"), _("Heat loss, W/m"), alt.Scale(zero=True))
    diagram.line(_("Loss of both pipes"), GREEN, thickness, curves["both_w_m"])
    diagram.line(_("Loss of the supply"), RED, thickness, curves["supply_w_m"])
    diagram.line(_("Loss of the return"), BLUE, thickness, curves["return_w_m"])
    for norm in solution.curves["norm"]:
        diagram.line(
            _("Norm for both pipes together"), GREY, thickness, 0 * thickness + norm["both_w_m"], dashed=True
        )
    return diagram.chart()


CALCULATOR = Calculator(
    "duct-heat-loss",
    label("Heat loss in a duct"),
    label("Each pipe's loss in a buried duct, and the insulation that meets a norm."),
    Duct,
    calculate,
    headline=("loss_w_m", "supply_loss_w_m", "return_loss_w_m", "air_c"),
    chart=_chart,
    example={
        "supply_c": 90,
        "return_c": 50,
        "ground_c": 5,
        "pipe_diameter_mm": 159,
        "supply_insulation_mm": 42,
        "return_insulation_mm": 30,
        "insulation_conductivity_w_mk": 0.05,
        "duct_width_m": 0.9,
        "duct_height_m": 0.45,
        "wall_mm": 80,
        "depth_m": 1.6,
        "soil_conductivity_w_mk": 1.6,
        "length_m": 250,
        "norm_w_m": 55,
    },
)

"""A sectional shell-and-tube water heater in counterflow."""

import math
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from planner.documents.chart_style import BLUE, RED, Drawing
from planner.formulas import heat, water
from planner.formulas.pipe_flow import USUAL_VELOCITY, circle_area, hydraulic_diameter, reynolds_number
from planner.hydraulics.pipes import velocity_warnings
from planner.station.model import Count, Model, Positive
from planner.studies.calculators import pipe_steps
from planner.studies.calculators.calculator import Calculator, Points, Solution
from planner.studies.calculators.diagram import Diagram
from planner.studies.calculators.inputs import DiameterMm, WaterTemperature, must_exceed
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, _, label, msg, refuse

TUBE_LOSS = {4: 0.75, 2: 0.4}
"""A section's loss, m, at 1 m/s in its tubes, by its length."""


class Heater(Model):
    load_kw: Annotated[Positive, label("Heat load")]
    heating_in_c: Annotated[WaterTemperature, label("Heating water in")]
    heating_out_c: Annotated[WaterTemperature, label("Heating water out")]
    heated_in_c: Annotated[WaterTemperature, label("Heated water in")]
    heated_out_c: Annotated[WaterTemperature, label("Heated water out")]
    in_tubes: Annotated[
        Literal["heated", "heating"],
        label("Water in the tubes"),
        {"heated": label("Heated water"), "heating": label("Heating water")},
    ] = "heated"
    shell_diameter_mm: Annotated[DiameterMm, label("Shell's inner diameter")]
    tubes: Annotated[Count, Field(ge=1, le=10_000), label("Tubes")]
    tube_inner_mm: Annotated[DiameterMm, label("Tube's inner diameter")]
    tube_outer_mm: Annotated[DiameterMm, label("Tube's outer diameter")]
    wall_conductivity_w_mk: Annotated[Positive, label("Wall's conductivity")] = 105
    fouling_factor: Annotated[Positive, Field(le=1), label("Fouling factor μ")] = 0.65
    section_length_m: Annotated[Literal[4, 2], label("Section's length")] = 4

    @model_validator(mode="after")
    def _can_work(self) -> Self:
        crossed = label("The temperatures cross: heat flows only from the warmer water to the cooler.")
        refuse(
            [
                *must_exceed(self, "heating_in_c", "heating_out_c", label("The heating water cools down.")),
                *must_exceed(self, "heated_out_c", "heated_in_c", label("The heated water warms up.")),
                *must_exceed(self, "heating_in_c", "heated_out_c", crossed),
                *must_exceed(self, "heating_out_c", "heated_in_c", crossed),
                *must_exceed(self, "tube_outer_mm", "tube_inner_mm", label("A tube has a wall.")),
            ]
        )
        # Round tubes, packed as closely as they can be, cover 90.7 % of a plane.
        if self.tubes * self.tube_outer_mm**2 > 0.907 * self.shell_diameter_mm**2:
            fault = msg(
                "heater.shell",
                "{tubes} tubes of {outer:g} mm do not fit in this shell.",
                tubes=self.tubes,
                outer=self.tube_outer_mm,
            )
            raise InputError(fault.under("shell_diameter_mm"))
        return self


def calculate(heater: Heater) -> Solution:
    shell, inner, outer = (
        heater.shell_diameter_mm / 1000,
        heater.tube_inner_mm / 1000,
        heater.tube_outer_mm / 1000,
    )
    tubes, load, fouling = heater.tubes, heater.load_kw, heater.fouling_factor
    work = Working(
        {"Q": load, "c": water.SPECIFIC_HEAT, "D": shell, "d₁": inner, "d₂": outer, "n": tubes, "μ": fouling}
    )
    work.let({"λ": heater.wall_conductivity_w_mk, "l": heater.section_length_m})
    transfer, speed = _transfer(work, heater, shell, inner, outer)
    difference = _mean_difference(work, heater)
    area = 1000 * load / (fouling * transfer * difference)
    work.step("area_m2", label("Heating surface"), "F = 1000·Q/(μ·K·Δt)", area)
    mean = work.step("_m", label("Tube's mean diameter"), "d = (d₁ + d₂)/2", (inner + outer) / 2)
    length = work.step(
        "length_m", label("Length of the tubes"), "L = F/(π·d·n)", area / (math.pi * mean * tubes)
    )
    sections = math.ceil(length / heater.section_length_m)
    work.step("sections", label("Whole sections"), "z = ⌈L/l⌉", sections, ",.0f")
    each = TUBE_LOSS[heater.section_length_m]
    work.let({"w": speed})
    loss = work.step(
        "tube_loss_m", label("Head loss in the tubes"), f"h = {each}·w²·z", each * speed**2 * sections
    )
    if not 0.6 <= fouling <= 0.7:
        work.warn(msg("heater.fouling", "The method takes μ = 0.6–0.7, not {given:g}.", given=fouling))
    answer = label(
        "The heater needs {area:.2f} m² of surface: {sections} section(s) of {length} m. "
        "Its tubes lose {loss:.2f} m of head.",
        area=area,
        sections=sections,
        length=heater.section_length_m,
        loss=loss,
    )
    return work.solution(answer, {"temperatures": _temperatures(heater, length)})


def _transfer(work: Working, heater: Heater, shell: float, inner: float, outer: float) -> tuple[float, float]:
    """K, W/(m²·K), and the velocity in the tubes."""
    bores = work.step(
        "_m2", label("Flow area of the tubes"), "f₁ = n·π·d₁²/4", heater.tubes * circle_area(inner)
    )
    between = circle_area(shell) - heater.tubes * circle_area(outer)
    work.step("_m2", label("Flow area of the shell"), "f₂ = π·(D² − n·d₂²)/4", between)
    equivalent = hydraulic_diameter(between, math.pi * (shell + heater.tubes * outer))
    work.step("_m", label("Equivalent diameter of the shell"), "de = (D² − n·d₂²)/(D + n·d₂)", equivalent)
    streams = {
        "heating": (label("Heating water"), heater.heating_in_c, heater.heating_out_c),
        "heated": (label("Heated water"), heater.heated_out_c, heater.heated_in_c),
    }
    found = {}
    for index, (stream, (title, warm, cool)) in enumerate(streams.items()):
        passage = (bores, inner) if stream == heater.in_tubes else (between, equivalent)
        with work.row("streams", label("Streams"), index, title):
            work.state("stream", label("Stream"), title)
            found[stream] = _stream(work, heater.load_kw, warm, cool, *passage)
    wall = work.step("_m", label("Wall's thickness"), "δ = (d₂ − d₁)/2", (outer - inner) / 2)
    heating, heated = found["heating"][0], found["heated"][0]
    work.let({"α₁": heating, "α₂": heated})
    transfer = heat.transfer_coefficient(heating, wall, heater.wall_conductivity_w_mk, heated)
    work.step("transfer_w_m2k", label("Heat transfer coefficient"), "K = 1/(1/α₁ + δ/λ + 1/α₂)", transfer)
    return transfer, found[heater.in_tubes][1]


def _stream(
    work: Working, load: float, warm: float, cool: float, area: float, diameter: float
) -> tuple[float, float]:
    """α, W/(m²·K), and the velocity."""
    work.let({"t′": warm, "t′′": cool, "f": area, "d": diameter})
    mean = work.step("mean_c", label("Mean temperature"), "t = (t′ + t′′)/2", (warm + cool) / 2)
    flow = work.step("flow_kg_s", label("Flow"), "G = Q/(c·(t′ − t′′))", heat.carrier_flow(load, warm - cool))
    speed = work.step(
        "velocity_ms", label("Velocity"), "w = G/(ρ·f)", flow / (pipe_steps.density_step(work, mean) * area)
    )
    film = work.step(
        "film_kcal_m2hk",
        label("Film coefficient"),
        "α′ = (1400 + 18·t − 0.035·t²)·w^0.8/d^0.2",
        heat.film_coefficient(mean, speed, diameter),
    )
    if (reynolds := reynolds_number(speed, diameter, water.viscosity(mean))) < heat.FILM_LEAST_REYNOLDS:
        work.warn(
            msg(
                "heater.slow",
                "the formula for α holds for Re ≥ 10⁴, and here Re = {reynolds:,.0f}. Take a smaller heater.",
                reynolds=reynolds,
            )
        )
    if speed > USUAL_VELOCITY[1]:
        work.warn(*velocity_warnings(speed))
    film = work.step("film_w_m2k", label("Film coefficient"), "α = 1.163·α′", heat.WATTS_PER_KCAL_H * film)
    return film, speed


def _mean_difference(work: Working, heater: Heater) -> float:
    work.let(
        {
            "T₁": heater.heating_in_c,
            "T₂": heater.heating_out_c,
            "t₁": heater.heated_in_c,
            "t₂": heater.heated_out_c,
        }
    )
    hot = work.step(
        "_k", label("Difference at the hot end"), "Δt₁ = T₁ − t₂", heater.heating_in_c - heater.heated_out_c
    )
    cold = work.step(
        "_k", label("Difference at the cold end"), "Δt₂ = T₂ − t₁", heater.heating_out_c - heater.heated_in_c
    )
    formula = "Δt = (Δt₁ + Δt₂)/2" if heat.equal_ends(hot, cold) else "Δt = (Δt₁ − Δt₂)/ln(Δt₁/Δt₂)"
    return work.step(
        "lmtd_k", label("Mean temperature difference"), formula, heat.log_mean_difference(hot, cold)
    )


def _temperatures(heater: Heater, length: float) -> Points:
    """From the hot end. With a constant K, the difference between the streams changes exponentially."""
    rate = math.log((heater.heating_out_c - heater.heated_in_c) / (heater.heating_in_c - heater.heated_out_c))
    points = []
    for along in np.linspace(0, 1, 41):
        passed = math.expm1(rate * along) / math.expm1(rate) if rate else along
        points.append(
            {
                "distance_m": along * length,
                "heating_c": heater.heating_in_c - passed * (heater.heating_in_c - heater.heating_out_c),
                "heated_c": heater.heated_out_c - passed * (heater.heated_out_c - heater.heated_in_c),
            }
        )
    return points


def _chart(solution: Solution) -> Drawing:
    """Both streams' temperatures along the heater."""
    curves = pd.DataFrame(solution.curves["temperatures"])
    diagram = Diagram(_("Distance from the hot end, m"), _("Temperature, °C"))
    diagram.line(_("Heating water"), RED, curves["distance_m"], curves["heating_c"])
    diagram.line(_("Heated water"), BLUE, curves["distance_m"], curves["heated_c"])
    return diagram.chart()


CALCULATOR = Calculator(
    "water-heater",
    label("Water heater"),
    label("Surface, sections and head loss of a counterflow shell-and-tube heater."),
    Heater,
    calculate,
    headline=("area_m2", "sections", "transfer_w_m2k", "lmtd_k"),
    chart=_chart,
    example={
        "load_kw": 242,
        "heating_in_c": 85,
        "heating_out_c": 50,
        "heated_in_c": 40,
        "heated_out_c": 60,
        "shell_diameter_mm": 106,
        "tubes": 19,
        "tube_inner_mm": 14,
        "tube_outer_mm": 16,
    },
)

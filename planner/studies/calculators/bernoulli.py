"""Bernoulli's equation along a pipe of changing section, from piezometer readings."""

from typing import Annotated, Self

import pandas as pd
from pydantic import Field, model_validator

from planner.documents.chart_style import BLUE, GREY, RED, Drawing
from planner.formulas import water
from planner.formulas.friction import LAMINAR_LIMIT
from planner.formulas.pipe_flow import circle_area, circle_diameter, reynolds_number, velocity_head
from planner.station.model import Model, Name, NonNegative, Number, Positive, repeated_names
from planner.station.tables.rows import Headers
from planner.studies.calculators.calculator import Calculator, Solution
from planner.studies.calculators.diagram import Diagram
from planner.studies.calculators.inputs import DIAMETER, MAX_INPUT_ROWS, DiameterMm, Level, one_way
from planner.studies.calculators.pipe_steps import measured_flow
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, _, label, msg, refuse

HEAD = ".4f"


class CrossSection(Model):
    section: Annotated[
        Name, label("Cross-section"), Headers(("name", "№", "no", "сечение", "створ", "kesim"))
    ]
    distance_m: Annotated[NonNegative | None, label("Distance"), Headers(("x", "l"))] = None
    diameter_mm: Annotated[DiameterMm | None, label("Diameter"), DIAMETER] = None
    area_m2: Annotated[Positive | None, label("Flow area"), Headers(("area", "ω", "площадь", "yuza"))] = None
    elevation_m: Annotated[Level, label("Height of the axis"), Headers(("z", "elevation", "отметка"))] = 0
    pressure_head_m: Annotated[
        Level | None,
        label("Pressure head"),
        Headers(("p", "p/ρg", "p/γ", "pressure", "давление", "bosim"), pressure=True),
    ] = None
    piezometric_head_m: Annotated[
        Level | None, label("Piezometric head"), Headers(("z + p/ρg", "z + p/γ"))
    ] = None

    @model_validator(mode="after")
    def _has_a_size_and_a_reading(self) -> Self:
        refuse(one_way(self, ("diameter_mm",), ("area_m2",)))
        refuse(one_way(self, ("pressure_head_m",), ("piezometric_head_m",)))
        return self


class Run(Model):
    flow_ls: Annotated[Positive | None, label("Flow")] = None
    volume_l: Annotated[Positive | None, label("Volume collected")] = None
    time_s: Annotated[Positive | None, label("Time of filling")] = None
    alpha: Annotated[Number, Field(ge=1, le=3), label("Coriolis coefficient α")] = 1
    temperature_c: Annotated[Number, Field(ge=0, le=100), label("Water temperature")] = 20
    sections: Annotated[
        tuple[CrossSection, ...],
        Field(min_length=2, max_length=MAX_INPUT_ROWS),
        label("Sections, in the direction of flow"),
    ]

    @model_validator(mode="after")
    def _runs_on(self) -> Self:
        names = [section.section for section in self.sections]
        refuse(
            [
                *one_way(self, ("flow_ls",), ("volume_l", "time_s")),
                *repeated_names(names, "sections", "section"),
            ]
        )
        distances = [section.distance_m for section in self.sections]
        for index, distance in enumerate(distances):
            if distance is None and any(each is not None for each in distances):
                raise InputError(msg("key.missing", "is missing.").under("sections", index, "distance_m"))
            if index and distance is not None and distance <= (distances[index - 1] or 0):
                fault = msg("profile.order", "must be greater than the distance before it.")
                raise InputError(fault.under("sections", index, "distance_m"))
        return self


def calculate(run: Run) -> Solution:
    work = Working({"α": run.alpha})
    flow = measured_flow(work, run.flow_ls, run.volume_l, run.time_s)
    heads: list[float] = []
    for index, section in enumerate(run.sections):
        with work.row(
            "sections", label("Cross-sections"), index, label("Section {name}", name=section.section)
        ):
            heads.append(_total_head(work, run, section, flow))
            if index:
                _loss(work, heads[-2], heads[-1])
    work.let({"E₁": heads[0], "E₂": heads[-1]})
    loss = work.step("total_loss_m", label("Total head loss"), "Σh = E₁ − E₂", heads[0] - heads[-1], HEAD)
    return work.solution(
        label(
            "At {flow:.4g} L/s, the flow loses {loss:.4f} m of head between sections {first} and {last}.",
            flow=1000 * flow,
            loss=loss,
            first=run.sections[0].section,
            last=run.sections[-1].section,
        )
    )


def _total_head(work: Working, run: Run, section: CrossSection, flow: float) -> float:
    work.state("section", label("Cross-section"), section.section)
    if section.distance_m is not None:
        work.state("distance_m", label("Distance"), section.distance_m, ".10g")
    work.state("elevation_m", label("Height of the axis"), section.elevation_m, ".10g")
    diameter = (section.diameter_mm or 0) / 1000
    work.let({"d": diameter, "z": section.elevation_m, "hp": section.pressure_head_m})
    if section.area_m2:
        area = work.step("area_m2", label("Flow area"), "ω", section.area_m2)
    else:
        area = work.step("area_m2", label("Flow area"), "ω = π·d²/4", circle_area(diameter))
    speed = work.step("velocity_ms", label("Velocity"), "v = Q/ω", flow / area)
    level, formula = section.piezometric_head_m, "H"
    if level is None:
        level, formula = section.elevation_m + (section.pressure_head_m or 0), "H = z + hp"
    work.step("piezometric_head_m", label("Piezometric head"), formula, level, HEAD)
    kinetic = run.alpha * velocity_head(speed)
    work.step("velocity_head_m", label("Velocity head"), "hv = α·v²/(2·g)", kinetic, HEAD)
    reynolds = reynolds_number(speed, circle_diameter(area), water.viscosity(run.temperature_c))
    if reynolds <= LAMINAR_LIMIT and run.alpha != 2:
        work.warn(
            msg(
                "bernoulli.laminar",
                "the flow is laminar (Re = {reynolds:,.0f}), where α is 2.",
                reynolds=reynolds,
            )
        )
    if (pressure := level - section.elevation_m) < water.boiling_head(run.temperature_c):
        fault = msg(
            "bernoulli.vacuum",
            "water would boil under a pressure head of {head:g} m. Check the reading and its unit.",
            head=pressure,
        )
        raise InputError(fault.at(label("Section {name}", name=section.section)))
    return work.step("total_head_m", label("Total specific energy"), "E = H + hv", level + kinetic, HEAD)


def _loss(work: Working, before: float, after: float) -> None:
    work.let({"E′": before})
    loss = work.step("loss_m", label("Loss from the section before"), "h = E′ − E", before - after, HEAD)
    if round(loss, 4) < 0:
        work.warn(
            msg(
                "bernoulli.gain",
                "the energy line rises by {gain:.4f} m, which takes a pump. Check the readings and the flow.",
                gain=-loss,
            )
        )


def _chart(solution: Solution) -> Drawing:
    """The energy line and the piezometric line."""
    sections = pd.DataFrame(solution.values["sections"])
    measured = "distance_m" in sections
    along = sections["distance_m"] if measured else pd.Series(range(1, len(sections) + 1), dtype=float)
    diagram = Diagram(_("Distance, m") if measured else _("Cross-section"), _("Head, m"))
    diagram.line(_("Energy line"), RED, along, sections["total_head_m"])
    diagram.line(_("Piezometric line"), BLUE, along, sections["piezometric_head_m"])
    diagram.line(_("Pipe axis"), GREY, along, sections["elevation_m"], dashed=True)
    diagram.names(along, sections["section"])
    return diagram.chart()


CALCULATOR = Calculator(
    "bernoulli",
    label("Bernoulli's equation"),
    label("Heads and losses along a pipe from piezometer readings, with both grade lines."),
    Run,
    calculate,
    headline=("flow_m3s", "total_loss_m"),
    chart=_chart,
    charted=("distance_m", "total_head_m", "piezometric_head_m", "elevation_m"),
    example={
        "volume_l": 30,
        "time_s": 50,
        "alpha": 1.1,
        "sections": """\
section,distance_m,diameter_mm,elevation_m,pressure_head_m
1,0,40,0.30,0.620
2,0.5,40,0.28,0.635
3,0.8,20,0.27,0.435
4,1.3,40,0.25,0.560
5,2.0,40,0.22,0.583
""",
    },
)

"""Uniform flow in a round pipe that runs part full, by Chézy's formula."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from scipy.optimize import brentq, minimize_scalar

from planner.documents.chart_style import BLUE, ORANGE, RED, Drawing, alt
from planner.formulas.open_channels import (
    MANNING_EXPONENT,
    chezy_coefficient,
    chezy_slope,
    chezy_velocity,
    circle_segment,
    pavlovsky_exponent,
)
from planner.station.model import Model, Number, Positive
from planner.studies.calculators.calculator import Calculator, Points, Solution
from planner.studies.calculators.diagram import Diagram
from planner.studies.calculators.inputs import one_way
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, _, label, msg, refuse, urgent


class Sewer(Model):
    diameter_m: Annotated[Number, Field(ge=0.01, le=20), label("Diameter")]
    n: Annotated[Number, Field(ge=0.005, le=0.1), label("Roughness coefficient n")]
    law: Annotated[
        Literal["manning", "pavlovsky"], label("Formula for Chézy's C"), {"pavlovsky": label("Pavlovsky")}
    ] = "manning"
    flow_ls: Annotated[Positive | None, label("Flow")] = None
    depth_m: Annotated[Positive | None, label("Depth")] = None
    slope: Annotated[Annotated[Positive, Field(le=1)] | None, label("Slope")] = None
    self_cleansing_ms: Annotated[Positive | None, label("Self-cleansing velocity")] = None

    @model_validator(mode="after")
    def _has_one_unknown(self) -> Self:
        refuse(one_way(self, ("depth_m", "slope"), ("flow_ls", "slope"), ("flow_ls", "depth_m")))
        if self.depth_m and self.depth_m > self.diameter_m:
            fault = msg(
                "sewer.depth",
                "a depth of {depth:g} m is above the diameter of {diameter:g} m.",
                depth=self.depth_m,
                diameter=self.diameter_m,
            )
            raise InputError(fault.under("depth_m"))
        return self


def exponent(sewer: Sewer, radius: float) -> float:
    """y in C = R^y/n."""
    return MANNING_EXPONENT if sewer.law == "manning" else pavlovsky_exponent(radius, sewer.n)


def uniform_flow(sewer: Sewer, depth: float, slope: float) -> tuple[float, float]:
    """The flow, L/s, and the velocity, m/s: v = C·√(R·i)."""
    _angle, area, radius = circle_segment(sewer.diameter_m, depth)
    speed = chezy_velocity(chezy_coefficient(radius, sewer.n, exponent(sewer, radius)), radius, slope)
    return 1000 * area * speed, speed


def peak_depth(sewer: Sewer) -> float:
    """The depth that carries most. Above it the wetted perimeter grows faster than the area."""
    found = minimize_scalar(
        lambda filling: -uniform_flow(sewer, filling * sewer.diameter_m, 1)[0],
        bounds=(0.5, 1),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return float(found.x) * sewer.diameter_m


def calculate(sewer: Sewer) -> Solution:
    work = Working({"d": sewer.diameter_m, "n": sewer.n, "Q": sewer.flow_ls, "i": sewer.slope})
    peak = peak_depth(sewer)
    if sewer.depth_m:
        depth = work.step("depth_m", label("Depth"), "h", sewer.depth_m)
    else:
        depth = _depth_for(work, sewer, sewer.flow_ls or 0, sewer.slope or 0, peak)
        work.step("depth_m", label("Depth, found by trial"), "h", depth)
    filling = work.step("filling", label("Filling"), "a = h/d", depth / sewer.diameter_m)
    area, radius, chezy = _section(work, sewer, depth)
    if sewer.slope:
        slope = work.step("slope", label("Slope"), "i", sewer.slope)
    else:
        slope = chezy_slope(chezy, radius, (sewer.flow_ls or 0) / (1000 * area))
        work.step("slope", label("Slope"), "i = (Q/(1000·ω·C))²/R", slope)
    flow, speed = uniform_flow(sewer, depth, slope)
    work.step("velocity_ms", label("Velocity"), "v = C·√(R·i)", speed)
    work.step("flow_ls", label("Flow"), "Q = 1000·ω·v", flow)
    work.state(
        "full_flow_ls", label("Flow of the full pipe"), uniform_flow(sewer, sewer.diameter_m, slope)[0]
    )
    work.state("capacity_ls", label("Greatest flow"), uniform_flow(sewer, peak, slope)[0])
    work.state("capacity_depth_m", label("Depth at the greatest flow"), peak)
    _judge(work, sewer, speed, slope)
    answer = label(
        "At a slope of {slope:.4g} the pipe carries {flow:.2f} L/s, {depth:.3f} m deep ({filling:.0%} full), "
        "at {speed:.2f} m/s.",
        slope=slope,
        flow=flow,
        depth=depth,
        filling=filling,
        speed=speed,
    )
    return work.solution(answer, {"depths": _against_depth(sewer, slope)})


def _depth_for(work: Working, sewer: Sewer, flow: float, slope: float, peak: float) -> float:
    def excess(depth: float) -> float:
        return uniform_flow(sewer, depth, slope)[0] - flow

    if excess(peak) < 0:
        fault = msg(
            "sewer.capacity",
            "{flow:g} L/s is above the pipe's capacity of {capacity:.5g} L/s at this slope. "
            "Take a wider pipe or a steeper slope.",
            flow=flow,
            capacity=uniform_flow(sewer, peak, slope)[0],
        )
        raise InputError(fault.under("flow_ls"))
    if excess(trickle := 1e-6 * sewer.diameter_m) > 0:
        raise FloatingPointError(flow)
    if excess(sewer.diameter_m) <= 0:
        work.warn(
            msg(
                "sewer.two_depths",
                "This flow is above that of the full pipe, so a depth of {other:.4f} m carries it too. "
                "The lower depth is given. The pipe may surcharge.",
                other=brentq(excess, peak, sewer.diameter_m),
            )
        )
    return float(brentq(excess, trickle, peak, xtol=1e-15))


def _section(work: Working, sewer: Sewer, depth: float) -> tuple[float, float, float]:
    angle, area, radius = circle_segment(sewer.diameter_m, depth)
    work.step("_rad", label("Angle of the wetted arc"), "θ = 2·arccos(1 − 2·h/d)", angle)
    work.step("area_m2", label("Flow area"), "ω = d²·(θ − sin(θ))/8", area)
    work.step("wetted_perimeter_m", label("Wetted perimeter"), "χ = θ·d/2", angle * sewer.diameter_m / 2)
    work.step("hydraulic_radius_m", label("Hydraulic radius"), "R = ω/χ", radius)
    power, formula = exponent(sewer, radius), "C = R^(1/6)/n"
    if sewer.law == "pavlovsky":
        work.step("_", label("Pavlovsky's exponent"), "y = 2.5·√n − 0.13 − 0.75·√R·(√n − 0.1)", power)
        formula = "C = R^y/n"
        if not (0.1 <= round(radius, 9) <= 3 and 0.011 <= sewer.n <= 0.04):
            work.warn(
                msg(
                    "sewer.pavlovsky",
                    "Pavlovsky's formula was fitted for R = 0.1–3 m and n = 0.011–0.04. "
                    "Here R = {radius:.3g} m and n = {n:g}.",
                    radius=radius,
                    n=sewer.n,
                )
            )
    chezy = chezy_coefficient(radius, sewer.n, power)
    return area, radius, work.step("chezy_sqrtm_s", label("Chézy's coefficient"), formula, chezy)


def _judge(work: Working, sewer: Sewer, speed: float, slope: float) -> None:
    if slope > 0.1:
        work.warn(
            msg(
                "sewer.steep",
                "A slope of {slope:.3g} is too steep for Chézy's formula. Give the slope in m per m: 4 ‰ is 0.004.",
                slope=slope,
            )
        )
    if least := sewer.self_cleansing_ms:
        work.let({"v₀": least})
        work.step(
            "velocity_margin_ms",
            label("Margin over the self-cleansing velocity"),
            "Δv = v − v₀",
            speed - least,
            ".4f",
        )
        if speed < least:
            work.warn(
                urgent(
                    "sewer.silting",
                    "{speed:.3f} m/s is below the self-cleansing velocity of {least:g} m/s, so the pipe will silt up.",
                    speed=speed,
                    least=least,
                )
            )


def _against_depth(sewer: Sewer, slope: float) -> Points:
    depths = sewer.diameter_m * (1 - np.cos(np.linspace(0.05, np.pi, 80))) / 2
    flows = (uniform_flow(sewer, depth, slope) for depth in depths)
    return [
        {"depth_m": depth, "flow_ls": flow, "velocity_ms": speed}
        for depth, (flow, speed) in zip(depths, flows, strict=True)
    ]


def _chart(solution: Solution) -> Drawing:
    """Flow and velocity against depth. Each as a share of the full pipe's, so that the two share an axis."""
    depths, found = pd.DataFrame(solution.curves["depths"]), solution.values
    full = depths.iloc[-1]
    diagram = Diagram(_("Share of the full pipe's value, %"), _("Depth, m"), alt.Scale(zero=True))
    flow = _("Flow (100 % = {full:.4g} L/s)", full=full["flow_ls"])
    speed = _("Velocity (100 % = {full:.3g} m/s)", full=full["velocity_ms"])
    diagram.line(flow, BLUE, 100 * depths["flow_ls"] / full["flow_ls"], depths["depth_m"])
    diagram.line(speed, ORANGE, 100 * depths["velocity_ms"] / full["velocity_ms"], depths["depth_m"])
    here = pd.Series([100 * found[key] / full[key] for key in ("flow_ls", "velocity_ms")])
    diagram.points(_("This pipe"), RED, here, pd.Series([found["depth_m"]] * 2))
    return diagram.chart()


CALCULATOR = Calculator(
    "part-full-pipe",
    label("Part-full pipe"),
    label("Give two of flow, depth and slope, and get the third."),
    Sewer,
    calculate,
    headline=("flow_ls", "depth_m", "slope", "velocity_ms"),
    chart=_chart,
    example={
        "diameter_m": 0.3,
        "n": 0.014,
        "law": "pavlovsky",
        "depth_m": 0.15,
        "slope": 0.004,
        "self_cleansing_ms": 0.8,
    },
)

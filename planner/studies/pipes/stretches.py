"""The loss in one pipe, worked step by step."""

import re
from dataclasses import dataclass

import numpy as np

from planner.documents.working import Step
from planner.formulas import water
from planner.formulas.constants import GRAVITY
from planner.formulas.friction import LAWS
from planner.formulas.pipe_flow import darcy_loss, reynolds_number, velocity_head
from planner.hydraulics.pipes import friction_factor, full_pipe, local_loss, velocity
from planner.station.pipes import Bore
from planner.station.station import Station
from planner.text.messages import Message, label


@dataclass(frozen=True)
class Stretch:
    line: str
    """One of suction, discharge and main."""
    pump: str | None
    number: str
    """Along its line. Pipes side by side are "2.1" and "2.2"."""
    bore: Bore
    flow_m3s: float
    """In one pipe."""
    velocity_ms: float
    reynolds: float
    friction_factor: float
    friction_loss_m: float
    local_loss_m: float

    @property
    def loss_m(self) -> float:
        return self.friction_loss_m + self.local_loss_m

    @property
    def title(self) -> Message:
        return {
            "suction": label("Suction of {pump}, pipe {number}", pump=self.pump, number=self.number),
            "discharge": label("Discharge of {pump}, pipe {number}", pump=self.pump, number=self.number),
            "main": label("Main, pipe {number}", number=self.number),
        }[self.line]


def stretch_at(
    station: Station, bore: Bore, flow: float, line: str, pump: str | None, number: str
) -> Stretch:
    """`flow` is that of the bore's like pipes together."""
    temperature = station.site.water_temperature_c
    speed = float(velocity(bore, np.array(flow)))
    factor = float(friction_factor(bore, np.array(flow), temperature))
    fouled = 1 + station.pipeline.fouling
    return Stretch(
        line,
        pump,
        number,
        bore,
        flow_m3s=flow / bore.parallel,
        velocity_ms=speed,
        reynolds=reynolds_number(speed, bore.diameter_m, water.viscosity(temperature)),
        friction_factor=factor,
        friction_loss_m=fouled * darcy_loss(factor, bore.length_m, bore.diameter_m, speed),
        local_loss_m=fouled * local_loss(bore) * velocity_head(speed),
    )


def stretch_steps(station: Station, stretch: Stretch) -> list[Step]:
    bore, speed, metres = stretch.bore, stretch.velocity_ms, label("m")
    viscosity, fouling = water.viscosity(station.site.water_temperature_c), station.pipeline.fouling
    fouled = ("(1 + f)·", f"{1 + fouling:g} × ") if fouling else ("", "")
    head = f"{speed:.5g}² / (2 × {GRAVITY})"
    return [
        Step(
            label("Velocity"),
            "v = 4q / (π·d²)",
            f"4 × {stretch.flow_m3s:.5g} / (π × {bore.diameter_m:g}²)",
            speed,
            label("m/s"),
        ),
        Step(
            label("Reynolds number"),
            "Re = v·d / ν",
            f"{speed:.5g} × {bore.diameter_m:g} / {viscosity:.4g}",
            stretch.reynolds,
            spec=",.0f",
        ),
        Step(
            label("Friction factor ({law})", law=bore.law), *_law(station, stretch), stretch.friction_factor
        ),
        Step(
            label("Friction loss"),
            f"hf = {fouled[0]}λ·(L/d)·v²/2g",
            f"{fouled[1]}{stretch.friction_factor:.5g} × ({bore.length_m:g} / {bore.diameter_m:g}) × {head}",
            stretch.friction_loss_m,
            metres,
            ".3f",
        ),
        Step(
            label("Local losses"),
            f"hm = {fouled[0]}Σξ·v²/2g",
            f"{fouled[1]}{local_loss(bore):.4g} × {head}",
            stretch.local_loss_m,
            metres,
            ".3f",
        ),
    ]


def _law(station: Station, stretch: Stretch) -> tuple[str, str]:
    """The form that the solver uses at this flow, in symbols and in numbers."""
    bore, temperature = stretch.bore, station.site.water_temperature_c
    pipe = full_pipe(bore, np.array(stretch.flow_m3s * bore.parallel), temperature)
    form, symbols = LAWS[bore.law].form_at(pipe)
    texts = {symbol: f"{value:.6g}" for symbol, value in symbols.items()} | {"·": " × "}
    return f"λ = {form}", re.sub("[A-Za-zΑ-ω][a-z₀-₉]*|·", lambda found: texts.get(found[0], found[0]), form)

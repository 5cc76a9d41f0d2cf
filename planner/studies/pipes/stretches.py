"""The loss in one pipe, worked step by step."""

from dataclasses import dataclass

import numpy as np

from planner.documents.working import Step
from planner.formulas import friction, water
from planner.formulas.constants import GRAVITY
from planner.hydraulics.pipes import friction_factor, local_loss, roughness, velocity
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
    factor = float(friction_factor(bore, np.array(max(flow, 1e-12)), temperature))
    head = (1 + station.pipeline.fouling) * speed**2 / (2 * GRAVITY)
    return Stretch(
        line,
        pump,
        number,
        bore,
        flow_m3s=flow / bore.parallel,
        velocity_ms=speed,
        reynolds=speed * bore.diameter_m / water.viscosity(temperature),
        friction_factor=factor,
        friction_loss_m=factor * bore.length_m / bore.diameter_m * head,
        local_loss_m=local_loss(bore) * head,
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
        Step(label("Friction factor ({law})", law=bore.law), *_law(stretch), stretch.friction_factor),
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


# Each law in symbols, and with places for its numbers.
_LAWS = {
    "poiseuille": ("64 / Re", "64 / {re}"),
    "blasius": ("0.3164 / Re^0.25", "0.3164 / {re}^0.25"),
    "konakov": ("(1.81·lg Re − 1.5)^−2", "(1.81 × lg({re}) − 1.5)^−2"),
    "altshul": ("0.11·(Δ/d + 68/Re)^0.25", "0.11 × ({rough} / {d} + 68 / {re})^0.25"),
    "shifrinson": ("0.11·(Δ/d)^0.25", "0.11 × ({rough} / {d})^0.25"),
    "nikuradse": ("(2·lg(d/2Δ) + 1.74)^−2", "(2 × lg({d} / (2 × {rough})) + 1.74)^−2"),
    "colebrook": (
        "(2·lg(Δ/(3.7·d) + 2.51/(Re·√λ)))^−2",
        "(2 × lg({rough} / (3.7 × {d}) + 2.51 / ({re} × {factor}^0.5)))^−2",
    ),
    "fedorov": ("(2·lg(Δ/(13.68·R) + a₂/Re))^−2", "(2 × lg({rough} / (13.68 × {radius}) + {a2} / {re}))^−2"),
    "manning": ("8g·n² / R^(1/3)", "8 × 9.81 × {n}² / {radius}^(1/3)"),
    "hazen-williams": (
        "10.667·q^1.852 / (C^1.852·d^4.871) · 2g·d/v²",
        "10.667 × {q}^1.852 / ({c}^1.852 × {d}^4.871) × 2 × 9.81 × {d} / {v}²",
    ),
    "shevelev": ("0.00107·2g / d^0.3", "0.00107 × 2 × 9.81 / {d}^0.3"),
    "slow shevelev": (
        "0.000912·(1 + 0.867/v)^0.3·2g / d^0.3",
        "0.000912 × (1 + 0.867 / {v})^0.3 × 2 × 9.81 / {d}^0.3",
    ),
    "transition": ("λ(2320) + (λ(4000) − λ(2320))·(Re − 2320)/1680", ""),
}


def _law(stretch: Stretch) -> tuple[str, str]:
    """The form that the solver uses at this flow."""
    bore = stretch.bore
    law: str = bore.law
    if law == "shevelev" and stretch.velocity_ms < 1.2:
        law = "slow shevelev"
    elif law not in ("poiseuille", "shevelev", "hazen-williams", "manning"):
        law = "transition" if stretch.reynolds < friction.TURBULENT_LIMIT else law
        law = "poiseuille" if stretch.reynolds <= friction.LAMINAR_LIMIT else law
    figures = {
        "rough": roughness(bore),
        "d": bore.diameter_m,
        "radius": bore.diameter_m / 4,
        "factor": stretch.friction_factor,
        "q": stretch.flow_m3s,
        "v": stretch.velocity_ms,
    } | {name: getattr(bore, name) or 0 for name in ("a2", "n", "c")}
    symbols, numbers = _LAWS[law]
    texts = {name: f"{value:.5g}" for name, value in figures.items()}
    return f"λ = {symbols}", numbers.format(
        re=f"{stretch.reynolds:.0f}" if stretch.reynolds > 1e4 else f"{stretch.reynolds:.5g}", **texts
    )

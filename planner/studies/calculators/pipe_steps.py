"""Steps that several calculators share: water's properties, a measured flow, and the friction factor."""

import numpy as np

from planner.formulas import friction, water
from planner.hydraulics import pipes
from planner.station.pipes import Bore
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, Message, label, msg

WATER_HEAT = 4.187
"""kJ/(kg·K)"""

FORMULAS = {
    "poiseuille": "64/Re",
    "blasius": "0.3164/Re^0.25",
    "konakov": "1/(1.81·lg(Re) − 1.5)²",
    "altshul": "0.11·(Δ/d + 68/Re)^0.25",
    "shifrinson": "0.11·(Δ/d)^0.25",
    "colebrook": "1/(2·lg(Δ/(3.7·d) + 2.51/(Re·√λ)))²",
    "manning": "8·g·n²/(d/4)^(1/3)",
    "hazen-williams": "2·g·d/v²·10.667·(q/1000/C)^1.852/d^4.871",
    "shevelev": "2·g·0.00107/d^0.3",
}


def measured_flow(
    work: Working, flow_ls: float | None, volume_l: float | None, time_s: float | None
) -> float:
    """m³/s, as given or from a volume and a time."""
    work.let({"q": flow_ls, "W": volume_l, "τ": time_s})
    if volume_l and time_s:
        return work.step("flow_m3s", label("Flow"), "Q = W/(1000·τ)", volume_l / time_s / 1000)
    return work.step("flow_m3s", label("Flow"), "Q = q/1000", (flow_ls or 0) / 1000)


def viscosity(work: Working, temperature: float) -> float:
    title = label("Viscosity of water at {temperature:g} °C", temperature=temperature)
    return work.step("_m2s", title, "ν", water.viscosity(temperature))


def density(work: Working, temperature: float) -> float:
    if temperature > 150:
        work.warn(
            msg(
                "calc.hot",
                "the formulas for water's density and viscosity hold up to 150 °C, not {temperature:g} °C.",
                temperature=temperature,
            )
        )
    title = label("Density of water at {temperature:g} °C", temperature=temperature)
    return work.step("_kg_m3", title, "ρ", water.density(temperature))


def checked_bore(place: Message, **keys: object) -> Bore:
    """The planner's own pipe, so that its laws and its checks apply."""
    try:
        return Bore.checked(keys)
    except InputError as error:
        raise InputError(*(fault.at(place) for fault in error.messages)) from None


def friction_factor(work: Working, bore: Bore, flow: float, temperature: float, key: str) -> float:
    """λ by the bore's law, at a flow, m³/s, above zero. The working holds v and ν already."""
    diameter, roughness = bore.diameter_m, pipes.roughness(bore)
    speed = float(pipes.velocity(bore, np.array(flow)))
    factor = float(pipes.friction_factor(bore, np.array(flow), temperature))
    work.let({"d": diameter, "Δ": roughness, "n": bore.n, "C": bore.c, "q": 1000 * flow, "λ": factor})
    reynolds = work.step(
        "_", label("Reynolds number"), "Re = v·d/ν", speed * diameter / water.viscosity(temperature)
    )
    title, formula = label("Friction factor"), f"λ = {FORMULAS[bore.law]}"
    if bore.law == "shevelev" and speed < 1.2:
        formula = "λ = 2·g·0.000912·(1 + 0.867/v)^0.3/d^0.3"
    elif bore.law in friction.REYNOLDS_LAWS and reynolds <= friction.LAMINAR_LIMIT:
        formula = f"λ = {FORMULAS['poiseuille']}"
    elif bore.law in friction.REYNOLDS_LAWS and reynolds < friction.TURBULENT_LIMIT:
        title, formula = label("Friction factor, interpolated between Re = 2320 and 4000"), "λ"
    if warning := pipes.law_warning(bore, reynolds):
        work.warn(warning)
    return work.step(key, title, formula, factor)

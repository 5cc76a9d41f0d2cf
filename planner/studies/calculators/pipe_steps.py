"""Steps that several calculators share: water's properties, a measured flow, and the friction factor."""

import numpy as np

from planner.formulas import water
from planner.formulas.friction import LAWS
from planner.hydraulics import pipes
from planner.station.pipes import Bore
from planner.studies.calculators.working import Working
from planner.text.messages import Message, faults_at, label, msg


def measured_flow(
    work: Working, flow_ls: float | None, volume_l: float | None, time_s: float | None
) -> float:
    """m³/s, as given or from a volume and a time."""
    work.let({"q": flow_ls, "W": volume_l, "τ": time_s})
    if volume_l and time_s:
        return work.step("flow_m3s", label("Flow"), "Q = W/(1000·τ)", volume_l / time_s / 1000)
    return work.step("flow_m3s", label("Flow"), "Q = q/1000", (flow_ls or 0) / 1000)


def viscosity_step(work: Working, temperature: float) -> float:
    title = label("Viscosity of water at {temperature:g} °C", temperature=temperature)
    return work.step("_m2s", title, "ν", water.viscosity(temperature))


def density_step(work: Working, temperature: float) -> float:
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
    with faults_at(place):
        return Bore.checked(keys)


def friction_factor_step(work: Working, bore: Bore, flow: float, temperature: float, key: str) -> float:
    """λ by the bore's law, at a flow, m³/s, above zero. The working holds v and ν already."""
    law, pipe = LAWS[bore.law], pipes.full_pipe(bore, np.array(flow), temperature)
    form, symbols = law.form_at(pipe)
    # The calculators' q is in L/s.
    work.let(symbols | {"q": 1000 * flow})
    reynolds = work.step("_", label("Reynolds number"), "Re = v·d/ν", symbols["Re"])
    title, formula = label("Friction factor"), f"λ = {form.replace('q', 'q/1000')}"
    if law.interpolates(reynolds):
        title, formula = label("Friction factor, interpolated between Re = 2320 and 4000"), "λ"
    if warning := pipes.law_warning(bore, reynolds):
        work.warn(warning)
    return work.step(key, title, formula, symbols["λ"])

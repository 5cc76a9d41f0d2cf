"""The loss in each pipe and the equivalent K, worked."""

from collections.abc import Iterator

import numpy as np

from planner.documents import Section, Step, worked
from planner.documents.working import METRES, RESISTANCE
from planner.formulas import water
from planner.formulas.friction import LAWS
from planner.hydraulics.pipes import full_pipe, local_loss
from planner.station.station import Station
from planner.studies.pipes.losses import PipeReport, Stretch
from planner.text.messages import label


def pipes_working(station: Station, report: PipeReport) -> list[Section]:
    return [
        *(Section(stretch.title, _losses(station, stretch)) for stretch in report.stretches),
        Section(label("Equivalent K"), list(_resistances(report))),
    ]


def _losses(station: Station, stretch: Stretch) -> list[Step]:
    bore, temperature, fouling = stretch.bore, station.site.water_temperature_c, station.pipeline.fouling
    law, fouled = LAWS[bore.law], "(1 + f)·" if fouling else ""
    form, symbols = law.form_at(full_pipe(bore, np.array(stretch.flow_m3s * bore.parallel), temperature))
    symbols |= {"ν": water.viscosity(temperature), "L": bore.length_m, "Σξ": local_loss(bore), "f": fouling}
    friction, local = f"hf = {fouled}λ·(L/d)·v²/(2·g)", f"hm = {fouled}Σξ·v²/(2·g)"
    return [
        worked(label("Velocity"), "v = 4·q/(π·d²)", symbols, stretch.velocity_ms, label("m/s")),
        worked(label("Reynolds number"), "Re = v·d/ν", symbols, stretch.reynolds, spec=",.0f"),
        worked(
            label("Friction factor ({law})", law=law.title), f"λ = {form}", symbols, stretch.friction_factor
        ),
        worked(label("Friction loss"), friction, symbols, stretch.friction_loss_m, METRES, ".3f"),
        worked(label("Local losses"), local, symbols, stretch.local_loss_m, METRES, ".3f"),
    ]


def _resistances(report: PipeReport) -> Iterator[Step]:
    if report.branch_k:
        title = label("Own pipes of {pump}", pump=report.pump)
        symbols = {"Σh": report.branch_loss_m, "q": report.unit_flow_m3s}
        yield worked(title, "K = Σh/q²", symbols, report.branch_k, RESISTANCE)
    if report.main_k:
        symbols = {"Σh": report.main_loss_m, "Q": report.flow_m3s}
        yield worked(label("Main"), "K = Σh/Q²", symbols, report.main_k, RESISTANCE)

"""A station's pipes: the loss in each, their equivalent K, and the grade line."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.formulas.friction import LAWS
from planner.formulas.pipe_flow import darcy_loss, resistance_k, velocity_head
from planner.hydraulics.explain import pipe_warnings
from planner.hydraulics.pipe_checks import LaidPipe, pipe_flows
from planner.hydraulics.pipes import branch_resistance, full_pipe, local_loss, main_resistance
from planner.station.station import Station
from planner.studies.pipes.flows import PipeFlows, given_flow, planned_flows
from planner.studies.pipes.grade_line import grade_lines, pressure_heads, profile_warnings
from planner.text.messages import InputError, Message, assumed, msg, unknown_name


@dataclass(frozen=True)
class Stretch(LaidPipe):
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


@dataclass(frozen=True, eq=False)
class PipeReport:
    period: str
    flow_m3s: float
    lift_m: float
    """These three are the case shown: the greatest flow of the chosen period, or of that of greatest demand."""
    pump: str | None
    """Of the types that run, the one whose own pipes lose most."""
    unit_flow_m3s: float
    branch_loss_m: float
    branch_k: float
    """These three are that type's."""
    main_loss_m: float
    main_k: float
    stretches: tuple[Stretch, ...]
    losses: pd.DataFrame
    """A row for each running type in each mode of the season: period, pump, flow_m3s, main_loss_m, main_k,
    unit_flow_m3s, branch_loss_m, branch_k."""
    grade_line: pd.DataFrame
    """distance_m, energy_m, piezometric_m. Empty with no levels."""
    pressures: pd.DataFrame
    """distance_m, pressure_head_m. Empty with no profile."""
    warnings: tuple[Message, ...]

    @property
    def loss_m(self) -> float:
        return self.branch_loss_m + self.main_loss_m


def has_pipes(station: Station) -> bool:
    return bool(station.pipeline.main) or any(pump.suction or pump.discharge for pump in station.pumps)


def pipe_report(station: Station, period: str | None = None, flow: float | None = None) -> PipeReport:
    """At the flows of the season's plan, or at one given flow of the station."""
    if not has_pipes(station):
        fault = msg(
            "pipes.none",
            "this needs real pipes, here or as a pump's suction or discharge. For example: {example}",
            example='main = [{ length_m = 1000, diameter_m = 0.5, material = "steel" }]',
        )
        raise InputError(fault.under("pipeline", "main"))
    flows = planned_flows(station) if flow is None else given_flow(station, flow, period)
    row = _row_shown(station, flows, period)
    losses = _losses(station, flows)
    worst = losses[losses["row"] == row].sort_values("branch_loss_m").iloc[-1]
    index = station.pump_index(worst["pump"]) if station.pumps else None
    lines, levels = grade_lines(station, flows, index), not np.isnan(flows.lift[row])
    distance, pressure = np.zeros(0), np.zeros((0, len(flows.flow)))
    if station.pipeline.profile and levels:
        distance, pressure = pressure_heads(station, lines)
    return PipeReport(
        period=flows.period[row],
        flow_m3s=float(flows.flow[row]),
        lift_m=float(flows.lift[row]),
        pump=None if index is None else station.pump_names[index],
        unit_flow_m3s=float(worst["unit_flow_m3s"]),
        **{name: float(worst[name]) for name in ("branch_loss_m", "branch_k", "main_loss_m", "main_k")},
        stretches=tuple(_stretches(station, flows, row)),
        losses=losses.drop(columns="row"),
        grade_line=lines.frame(row)[: None if levels else 0],
        pressures=pd.DataFrame({"distance_m": distance, "pressure_head_m": pressure[:, row]}),
        warnings=tuple(dict.fromkeys([*_warnings(station, flows), *flows.warnings])),
    )


def _row_shown(station: Station, flows: PipeFlows, period: str | None) -> int:
    if period is not None and period not in flows.period:
        if period in (known := station.needs_season().names):
            raise InputError(msg("pipes.idle", "nothing flows in this period.").at(period))
        raise InputError(unknown_name(period, list(dict.fromkeys(known))))
    if period is None and station.season:
        period = max(station.season.periods, key=lambda each: each.flow_m3s).name
    return int(np.argmax(flows.flow * [name == period for name in flows.period]))


def _losses(station: Station, flows: PipeFlows) -> pd.DataFrame:
    main = main_resistance(station)(flows.flow)
    shared: dict[str, Any] = {
        "row": np.arange(len(main)),
        "period": flows.period,
        "pump": "",
        "flow_m3s": flows.flow,
        "main_loss_m": main,
        "main_k": resistance_k(main, flows.flow),
        "unit_flow_m3s": np.nan,
        "branch_loss_m": 0.0,
        "branch_k": 0.0,
    }
    frames = []
    for pump, flow in zip(station.pumps, flows.unit_flow.T, strict=True):
        loss = branch_resistance(station, pump)(np.nan_to_num(flow))
        own = {
            "pump": pump.name,
            "unit_flow_m3s": flow,
            "branch_loss_m": loss,
            "branch_k": resistance_k(loss, flow),
        }
        frames.append(pd.DataFrame(shared | own)[flow > 0])
    rows: pd.DataFrame = pd.concat(frames or [pd.DataFrame(shared)])
    return rows.sort_values("row", kind="stable", ignore_index=True)


def _stretches(station: Station, flows: PipeFlows, row: int) -> Iterator[Stretch]:
    """A type that is stopped in the case shown has no figures in it."""
    for laid, flow in pipe_flows(station, flows.flow[[row]], flows.unit_flow[[row]]):
        if flow[0] > 0:
            yield _stretch(station, laid, float(flow[0]))


def _stretch(station: Station, laid: LaidPipe, flow: float) -> Stretch:
    """`flow` is that of the bore's like pipes together."""
    bore = laid.bore
    pipe = full_pipe(bore, np.array(flow), station.site.water_temperature_c)
    speed, factor = float(pipe.velocity), float(LAWS[bore.law].factor(pipe))
    fouled = 1 + station.pipeline.fouling
    return Stretch(
        **vars(laid),
        flow_m3s=float(pipe.flow),
        velocity_ms=speed,
        reynolds=float(pipe.reynolds),
        friction_factor=factor,
        friction_loss_m=fouled * darcy_loss(factor, bore.length_m, bore.diameter_m, speed),
        local_loss_m=fouled * local_loss(bore) * velocity_head(speed),
    )


def _warnings(station: Station, flows: PipeFlows) -> Iterator[Message]:
    yield from pipe_warnings(station, flows.flow, flows.unit_flow, flows.period)
    if np.isnan(flows.lift).all():
        return
    if np.isnan(flows.lower_level).any():
        yield assumed(
            "pipes.datum", "The table has no water levels, so heights are measured from the lower level."
        )
    if station.pipeline.profile:
        own_pipes = any(pump.discharge for pump in station.pumps)
        for index in range(len(station.pumps)) if own_pipes else [None]:
            yield from profile_warnings(station, flows, grade_lines(station, flows, index))

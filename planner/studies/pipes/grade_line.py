"""The energy line and the piezometric line along the pipes, and the pressure over their profile."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas import water
from planner.formulas.arrays import Array
from planner.formulas.pipe_flow import velocity_head
from planner.formulas.pipework import fitting_loss
from planner.hydraulics.cavitation import atmosphere_at
from planner.hydraulics.pipes import bore_loss, local_loss, split_flow, velocity
from planner.station.pipes import Pipe
from planner.station.station import Station
from planner.studies.pipes.flows import PipeFlows
from planner.text.messages import Message, msg, urgent


@dataclass(frozen=True, eq=False)
class _Leg:
    """A piece of the water's path, over which the head falls evenly. Its arrays have a value for each flow."""

    length: float
    loss: Array
    velocity_head: Array


@dataclass(frozen=True, eq=False)
class GradeLines:
    """Two points for each leg (rows), at each of the flows (columns). The pumps stand at distance 0."""

    distance: Array
    energy: Array
    piezometric: Array
    delivery: int
    """The first point after the pump."""

    def frame(self, column: int) -> pd.DataFrame:
        columns = {"energy_m": self.energy[:, column], "piezometric_m": self.piezometric[:, column]}
        return pd.DataFrame({"distance_m": self.distance} | columns).drop_duplicates(ignore_index=True)


def grade_lines(station: Station, flows: PipeFlows, index: int | None) -> GradeLines:
    """From the lower water level to the upper, through one unit of pump type `index`."""
    suction, delivery = list[_Leg](), list[_Leg]()
    if index is not None:
        pump, flow = station.pumps[index], flows.unit_flow[:, index]
        suction += _legs(station, pump.suction_k, pump.suction, flow)
        delivery += _legs(station, pump.branch_k - pump.suction_k, pump.discharge, flow)
    delivery += _legs(station, station.pipeline.main_k, station.pipeline.main, flows.flow)
    lower = np.nan_to_num(flows.lower_level)
    still = [_Leg(0, 0 * lower, 0 * lower)]
    before = _walk(still + suction, -sum(leg.length for leg in suction), lower)
    after = _walk(delivery + still, 0, lower + flows.lift + sum(leg.loss for leg in delivery))
    distance, energy, piezometric = (np.array(column) for column in zip(*before, *after, strict=True))
    return GradeLines(distance, energy, piezometric, 2 * (1 + len(suction)))


def _legs(station: Station, k: float, pipes: tuple[Pipe, ...], flow: Array) -> Iterator[_Leg]:
    """An exit ends its pipe. Other fittings are put at its start, which gives the least pressure along it."""
    factor, temperature = 1 + station.pipeline.fouling, station.site.water_temperature_c
    if k:
        yield _Leg(0, factor * k * flow**2, 0 * flow)
    for pipe in pipes:
        own = split_flow(pipe, np.nan_to_num(flow), temperature)[0] + 0 * flow
        head = velocity_head(velocity(pipe, own))
        local = factor * local_loss(pipe) * head
        at_exit = factor * pipe.fittings.count("exit") * fitting_loss("exit", pipe.diameter_m) * head
        yield _Leg(0, local - at_exit, np.full(len(flow), np.nan))
        yield _Leg(pipe.length_m, factor * bore_loss(pipe, own, temperature) - local, head)
        yield _Leg(0, at_exit, np.full(len(flow), np.nan))


def _walk(legs: list[_Leg], distance: float, energy: Array) -> Iterator[tuple[float, Array, Array]]:
    """Inside a fitting the piezometric head is not defined."""
    for leg in legs:
        yield distance, energy, energy - leg.velocity_head
        distance, energy = distance + leg.length, energy - leg.loss
        yield distance, energy, energy - leg.velocity_head


def pressure_heads(station: Station, lines: GradeLines) -> tuple[Array, Array]:
    """Distances, and the pressure head at each (rows) for each flow (columns).

    Both lines are straight between their corners, so the least and the greatest pressure are among these.
    """
    along, axis = np.array([(point.distance_m, point.elevation_m) for point in station.pipeline.profile]).T
    distances, heads = [np.zeros(0)], [np.zeros((0, lines.energy.shape[1]))]
    for point in range(lines.delivery, len(lines.distance), 2):
        start, end = lines.distance[point : point + 2]
        first, last = max(start, along[0]), min(end, along[-1])
        if start < end and first <= last:
            at = np.unique(np.clip(along, first, last))
            share = ((at - start) / (end - start))[:, None]
            grade = lines.piezometric[point] * (1 - share) + lines.piezometric[point + 1] * share
            distances.append(at)
            heads.append(grade - np.interp(at, along, axis)[:, None])
    return np.concatenate(distances), np.concatenate(heads)


def profile_warnings(station: Station, flows: PipeFlows, lines: GradeLines) -> Iterator[Message]:
    """The lowest pressure at any of the flows. A summit is often worst at the least flow, not the greatest."""
    profile, length = station.pipeline.profile, float(lines.distance[-1])
    if abs(profile[-1].distance_m - length) > 0.02 * length:
        yield msg(
            "profile.length",
            "The profile ends at {profile:,.0f} m and the pipes at {pipes:,.0f} m. Pressure is checked only where "
            "both are given.",
            profile=profile[-1].distance_m,
            pipes=length,
        )
    distance, pressure = pressure_heads(station, lines)
    if not (pressure < -0.005).any():
        return
    point, row = np.unravel_index(np.nanargmin(pressure), pressure.shape)
    values = {"distance": distance[point], "depth": -pressure[point, row]}
    values["flow"] = station.display.of_station.words(flows.flow[row], 3)
    air = atmosphere_at(station, np.nan_to_num(flows.lower_level))[row]
    if values["depth"] >= air - water.vapour_head(station.site.water_temperature_c):
        warning = urgent(
            "profile.breaks",
            "At {distance:,.0f} m the pipe lies {depth:.2f} m above the piezometric line, at {flow}. "
            "The water column would break there, so the planned flows do not hold. Lower the pipe, or take that "
            "summit as the upper level.",
            **values,
        )
    else:
        warning = msg(
            "profile.vacuum",
            "At {distance:,.0f} m the pipe lies {depth:.2f} m above the piezometric line, at {flow}. "
            "It is under vacuum there, and runs full only as a primed siphon.",
            **values,
        )
    yield warning.at(flows.period[row]) if flows.period[row] else warning

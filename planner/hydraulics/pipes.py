"""Head loss, m, in real pipes and through a resistance K."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from planner.formulas import water
from planner.formulas.arrays import Array
from planner.formulas.friction import LAWS, FullPipe
from planner.formulas.pipe_flow import (
    USUAL_VELOCITY,
    darcy_loss,
    mean_velocity,
    resistance_k,
    reynolds_number,
)
from planner.formulas.pipework import fitting_loss, material_roughness
from planner.station.pipes import Bore, Pipe
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.text.messages import Message, msg


def roughness(bore: Bore) -> float:
    """Δ, m."""
    if bore.roughness_mm is not None:
        return bore.roughness_mm / 1000
    return material_roughness(bore.material) if bore.material else 0.0


def local_loss(bore: Bore) -> float:
    """Σξ."""
    return bore.local_loss + sum(fitting_loss(name, bore.diameter_m) for name in bore.fittings)


def velocity(bore: Bore, flow: Array) -> Array:
    """m/s, where `flow` is that of the bore's like pipes together."""
    return mean_velocity(flow, bore.diameter_m, bore.parallel)


def full_pipe(bore: Bore, flow: Array, temperature: float) -> FullPipe:
    """One of the bore's like pipes, as the friction laws take it. They need some flow, so none is a trickle."""
    flow = np.maximum(flow, 1e-12)
    speed = velocity(bore, flow)
    reynolds = reynolds_number(speed, bore.diameter_m, water.viscosity(temperature))
    c, n, a2 = (given or math.nan for given in (bore.c, bore.n, bore.a2))
    return FullPipe(bore.diameter_m, flow / bore.parallel, speed, reynolds, roughness(bore), c, n, a2)


def friction_factor(bore: Bore, flow: Array, temperature: float) -> Array:
    return LAWS[bore.law].factor(full_pipe(bore, flow, temperature))


def bore_loss(bore: Bore, flow: Array, temperature: float) -> Array:
    factor = friction_factor(bore, flow, temperature)
    return darcy_loss(factor, bore.length_m, bore.diameter_m, velocity(bore, flow), local_loss(bore))


def split_flow(pipe: Pipe, flow: Array, temperature: float) -> list[Array]:
    """The flow in the pipe and in each one beside it, such that all lose the same head."""
    if not pipe.beside:
        return [flow]
    bores = (pipe, *pipe.beside)
    total = np.maximum(flow, 1e-9)
    parts = np.array([total / len(bores)] * len(bores))
    for _ in range(60):
        losses = np.array(
            [bore_loss(bore, part, temperature) for bore, part in zip(bores, parts, strict=True)]
        )
        conductance = parts / np.sqrt(np.maximum(losses, 1e-300))
        parts, before = total * conductance / conductance.sum(axis=0), parts
        if not (np.abs(parts - before) > 1e-13 * total).any():
            break
    return list(parts * (flow / total))


def line_loss(pipes: tuple[Pipe, ...], flow: Array, temperature: float) -> Array:
    """In stretches that follow one another."""
    losses = [bore_loss(pipe, split_flow(pipe, flow, temperature)[0], temperature) for pipe in pipes]
    return np.asarray(np.sum(losses, axis=0))


class _TabledK:
    """A line's loss over its flow squared, at flows 0.25 % apart, from 1 µm/s to 1 km/s.

    A plan asks for millions of losses, and Colebrook's law and the sharing between unlike pipes are both
    iterations. Read from this table, a turbulent loss is within a millionth of the law's own.
    """

    _STEP = 0.0025

    def __init__(self, pipes: tuple[Pipe, ...], temperature: float) -> None:
        areas = [
            sum(1 / float(velocity(bore, np.array(1))) for bore in (pipe, *pipe.beside)) for pipe in pipes
        ]
        self._least = 1e-6 * min(areas)
        flows = self._least * np.exp(np.arange(0, math.log(1e3 * max(areas) / self._least), self._STEP))
        self._k = resistance_k(line_loss(pipes, flows, temperature), flows)
        self._rise = np.diff(self._k, append=self._k[-1])

    def __call__(self, flow: Array) -> Array:
        place = np.minimum(np.log(np.fmax(flow / self._least, 1)) / self._STEP, len(self._k) - 1)
        below = place.astype(np.int64)
        return np.asarray(self._k.take(below) + self._rise.take(below) * (place - below))


_tabled_k = lru_cache(maxsize=128)(_TabledK)


@dataclass(frozen=True)
class Resistance:
    """Call it with flows, m³/s, for their losses, m."""

    k: float
    pipes: tuple[Pipe, ...] = ()
    temperature: float = 20
    factor: float = 1

    def __call__(self, flow: Array) -> Array:
        k = self.k + self._pipes_k(flow) if self.pipes else self.k
        return k * self.factor * flow * flow

    @cached_property
    def _pipes_k(self) -> _TabledK:
        return _tabled_k(self.pipes, self.temperature)

    def __bool__(self) -> bool:
        return bool(self.k or self.pipes)

    def equivalent_k(self, flow: float) -> float:
        """The K, s²/m⁵, that loses the same head at this flow."""
        if self.pipes and flow > 0:
            return resistance_k(float(self(np.array(flow))), flow)
        return self.k * self.factor


def law_warning(bore: Bore, reynolds: float) -> Message | None:
    """Where the bore's law is outside its range."""
    if holds := LAWS[bore.law].range_missed(reynolds, roughness(bore) / bore.diameter_m):
        return msg(
            "pipe.law",
            "the {law} law holds for {holds}. Here it is outside its range, at Re = {reynolds:,.0f}.",
            law=bore.law,
            holds=holds,
            reynolds=reynolds,
        )
    return None


def velocity_warnings(speed: float) -> Iterator[Message]:
    if not USUAL_VELOCITY[0] <= speed <= USUAL_VELOCITY[1]:
        yield msg(
            "pipe.velocity", "a velocity of {speed:.2f} m/s is outside the usual 0.5–3 m/s.", speed=speed
        )


def _resistance(station: Station, k: float, pipes: tuple[Pipe, ...]) -> Resistance:
    return Resistance(k, pipes, station.site.water_temperature_c, 1 + station.pipeline.fouling)


def main_resistance(station: Station) -> Resistance:
    """The pipe that all units share, at the station's flow."""
    return _resistance(station, station.pipeline.main_k, station.pipeline.main)


def branch_resistance(station: Station, pump: Pump) -> Resistance:
    """One unit's own suction and discharge pipes, at that unit's flow."""
    return _resistance(station, pump.branch_k, pump.suction + pump.discharge)


def suction_resistance(station: Station, pump: Pump) -> Resistance:
    return _resistance(station, pump.suction_k, pump.suction)


def system_head(station: Station, pump: Pump, units: int, flow: Array, lift: float) -> Array:
    """The system curve: the head that `units` like units need to give the station's `flow`."""
    return lift + branch_resistance(station, pump)(flow / units) + main_resistance(station)(flow)

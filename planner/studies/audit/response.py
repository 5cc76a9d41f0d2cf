"""What a station gives in each spell of a log, and how its flows respond to wear and resistance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.station.station import Station
from planner.studies.audit.spells import Spells

_NUDGE = 1e-5
_FLATTEST = 0.15
"""The least fall of a curve, as a share of H/q, that a step trusts. On a hump it would be endless."""


def unit_by_unit(station: Station, types: Sequence[int]) -> Station:
    """The station with a pump block for each unit, so that each has its own speed and wear. For solving only."""
    alone = {"count": 1, "standby": 0, "motor_kw": None, "axis_level_m": None}
    return station.model_copy(
        update={"pumps": tuple(station.pumps[i].model_copy(update=alone) for i in types)}
    )


def with_wear(station: Station, key: str, wear: Array) -> Station:
    pairs = zip(station.pumps, wear.clip(-0.5, 0.9).tolist(), strict=True)
    return station.model_copy(
        update={"pumps": tuple(pump.model_copy(update={key: each}) for pump, each in pairs)}
    )


def wear_of(station: Station, key: str) -> Array:
    return np.array([getattr(pump, key) for pump in station.pumps], dtype=float)


def _modes(station: Station, spells: Spells) -> Modes:
    units = spells.running.astype(np.int64)
    return Modes(units, spells.speed, Modes.unregulated(station, units).blade)


def duties(station: Station, spells: Spells) -> Duty:
    return solve_duty(station, _modes(station, spells), spells.lift)


def curve_values(station: Station, spells: Spells, flow: Array, name: str) -> Array:
    """Each running unit's head or power at these flows, or at its curve's nearest end. Zero for a standing unit."""
    flow, modes = _within_curves(station, spells, flow), _modes(station, spells)
    values = np.zeros(flow.shape)
    for unit, pump in enumerate(station.pumps):
        at = (np.flatnonzero(spells.running[:, unit]), unit)
        values[at] = getattr(unit_curve(pump).at(flow[at], modes.speed[at], modes.blade[at]), name)
    return values


def _ranges(station: Station, spells: Spells) -> tuple[Array, Array]:
    modes = _modes(station, spells)
    ranges = [
        unit_curve(p).flow_range(modes.speed[:, i], modes.blade[:, i]) for i, p in enumerate(station.pumps)
    ]
    first, span = np.array(ranges).transpose(1, 2, 0)
    return first * spells.running, span * spells.running


def _within_curves(station: Station, spells: Spells, flow: Array) -> Array:
    first, span = _ranges(station, spells)
    return np.clip(flow, first + 0.002 * span, first + 0.998 * span)


def logged_flows(station: Station, spells: Spells) -> Array:
    """The units' flows as metered. Units on one meter share its reading by their size."""
    first, span = _ranges(station, spells)
    return spells.flow.shared_out(first + span / 2)


def pipe_losses(station: Station, flow: Array) -> Array:
    """The head that each unit loses in its own pipe and in the main."""
    return _own_losses(station, flow) + main_resistance(station)(flow.sum(axis=1))[:, None]


def _own_losses(station: Station, flow: Array) -> Array:
    return np.column_stack([branch_resistance(station, p)(flow[:, i]) for i, p in enumerate(station.pumps)])


def loss_per_step(station: Station, key: str, flow: Array) -> Array:
    """The head that one more unit of `main_k`, or of `fouling`, would take from each unit."""
    factor = 1 + station.pipeline.fouling
    if key == "fouling":
        return pipe_losses(station, flow) / factor
    return np.broadcast_to(factor * flow.sum(axis=1, keepdims=True) ** 2, flow.shape)


@dataclass(frozen=True)
class Response:
    """The solver's flows, as a straight line in the unknowns. The last axis runs over the unknowns."""

    flow: Array
    by_wear: Array
    by_resistance: Array


def response(station: Station, spells: Spells, near: Array, key: str) -> Response:
    """Linearise H(q) − own(q) = lift + main(Σq) at the flows `near`.

    At the solver's own flows this changes nothing. A spell with no duty is given its logged flows, and then
    pulls the fit towards a station in which it has one.
    """
    flow = _within_curves(station, spells, near)
    safe, total, main = np.maximum(flow, 1e-12), flow.sum(axis=1), main_resistance(station)
    head, further = (curve_values(station, spells, flow * share, "head") for share in (1, 1 - _NUDGE))
    own = _own_losses(station, flow)
    fall = (further - head + own - _own_losses(station, flow * (1 - _NUDGE))) / (_NUDGE * safe)
    ease = spells.running / np.maximum(fall, np.maximum(_FLATTEST * head / safe, 1e-9))
    rise = (main(total) - main(total * (1 - _NUDGE))) / (_NUDGE * total)

    def flows_from(surplus: Array) -> Array:
        free = surplus * ease[:, :, None]
        gain = free.sum(axis=1) / (1 + rise * ease.sum(axis=1))[:, None]
        return np.asarray(free - (ease * rise[:, None])[:, :, None] * gain[:, None])

    surplus = head - own - (spells.lift + main(total))[:, None]
    new_head = head / (1 - wear_of(station, "head_wear"))
    return Response(
        flow + flows_from(surplus[:, :, None])[:, :, 0],
        flows_from(-new_head[:, :, None] * np.eye(len(station.pumps))),
        flows_from(-loss_per_step(station, key, flow)[:, :, None]),
    )

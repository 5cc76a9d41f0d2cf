"""The duty solver: any mix of units, settings and lifts, as arrays.

Each running unit satisfies H(q) − branch(q) − valve·q² = lift + main(Σq), at its crossing of highest flow.
"""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from planner.formulas.arrays import Array, Flags, Ints, find_roots
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import UnitCurve, unit_curve
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import Resistance, branch_resistance, main_resistance
from planner.station.station import Station

_HEAD_TOLERANCE = 1e-9
"""m. A system curve this near a curve's end still meets it."""
_BATCH_SIZE = 200_000
"""Nodes × rows handled at once, so that the work stays in the processor's cache."""


class Outcome(IntEnum):
    """Why a unit has no duty. Where units differ, the greatest explains the mode."""

    DUTY = 0
    NO_EFFICIENCY = 1
    UNSTABLE = 2
    PAST_END = 3
    TOO_HIGH = 4


@dataclass(frozen=True)
class Duty:
    """A row for each mode. Where a mode has no duty its figures are NaN, never a guess."""

    flow: Array
    power_kw: Array
    """These two are the station's; the power is electric. The rest have a column per pump type, and
    are for one unit: NaN where the type does not run."""
    outcome: Ints
    unit_flow: Array
    head: Array
    efficiency: Array
    shaft_kw: Array
    best_ratio: Array
    npsh_required: Array
    npsh_available: Array
    several: Flags
    """The curves cross more than once."""
    overloaded: Flags
    cavitates: Flags

    @property
    def exists(self) -> Flags:
        return ~np.isnan(self.flow)

    @property
    def usable(self) -> Flags:
        """The duty exists, within the motor's rating and with NPSH to spare."""
        return self.exists & ~(self.overloaded | self.cavitates).any(axis=1)

    @property
    def runs_out(self) -> Flags:
        """For each pump type: it gives more flow than its curve, its motor or its NPSH allows."""
        return np.asarray((self.outcome == Outcome.PAST_END) | self.overloaded | self.cavitates)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def solve_duty(
    station: Station,
    modes: Modes,
    lift: ArrayLike,
    lower_level: ArrayLike = np.nan,
    most_flow: ArrayLike = np.inf,
) -> Duty:
    """The duty of each mode at its lift. One mode, or one lift, serves every row.

    Cavitation is checked where the lower level, the pump's axis and its NPSH are all known. A unit that would give
    more than its `most_flow` (by row and pump type) is held to that, as a valve would hold it.
    """
    lifts, lowers, rows = np.broadcast_arrays(
        np.asarray(lift, dtype=float), np.asarray(lower_level, dtype=float), np.arange(len(modes))
    )
    modes = modes if len(modes) == len(rows) else modes[rows]
    types = [(unit_curve(pump), branch_resistance(station, pump)) for pump in station.pumps]
    size = max(_BATCH_SIZE // max(len(curve.nodes) for curve, _ in types), 1)
    main, most = main_resistance(station), np.broadcast_to(np.asarray(most_flow, float), modes.units.shape)
    batches = (slice(start, start + size) for start in range(0, max(len(rows), 1), size))
    parts = [_unit_flows(types, main, modes[batch], lifts[batch], most[batch]) for batch in batches]
    flow, outcome, several = (np.concatenate(part) for part in zip(*parts, strict=True))
    return _at_flows(station, modes, flow, outcome, several, lowers)


def _unit_flows(
    types: list[tuple[UnitCurve, Resistance]], main: Resistance, modes: Modes, lift: Array, most: Array
) -> tuple[Array, Ints, Flags]:
    """Like units carry the main's loss in their own equation. Unlike ones first agree on its head."""

    def flows_against(head: Array, chosen: Modes, sharing: Ints, most: Array) -> tuple[Array, Ints, Flags]:
        flow = np.zeros(chosen.units.shape)
        outcome, several = np.zeros_like(chosen.units), np.zeros(flow.shape, dtype=bool)
        for index, (curve, branch) in enumerate(types):
            if (running := chosen.units[:, index] > 0).any():
                rows = slice(None) if running.all() else np.flatnonzero(running)
                at = (rows, index)
                flow[at], outcome[at], several[at] = _crossing(
                    curve, branch, main, chosen[at], head[rows], sharing[at]
                )
        outcome[(flow > most) & (outcome == Outcome.PAST_END)] = Outcome.DUTY
        return np.minimum(flow, most), outcome, several

    def imbalance(head: Array, rows: Ints) -> Array:
        chosen = modes[rows]
        flow = flows_against(head, chosen, 0 * chosen.units, most[rows])[0]
        return lift[rows] + main((flow * chosen.units).sum(axis=1)) - head

    mixed = np.flatnonzero((modes.units > 0).sum(axis=1) > 1) if main and len(types) > 1 else np.arange(0)
    if not len(mixed):
        return flows_against(lift, modes, modes.units, most)
    head, sharing = lift.copy(), modes.units.copy()
    loss = imbalance(lift[mixed], mixed)
    ends = (lift[mixed], lift[mixed] + loss)
    head[mixed] = find_roots(imbalance, ends, (loss, imbalance(ends[1], mixed)), [mixed], tolerance=1e-9)
    sharing[mixed] = 0
    flow, outcome, several = flows_against(head, modes, sharing, most)
    # The search ends off balance only where a unit's flow jumps across its saddle.
    off = np.abs(lift[mixed] + main((flow * modes.units)[mixed].sum(axis=1)) - head[mixed]) > 1e-4
    jumped = mixed[off & ~outcome[mixed].any(axis=1)]
    outcome[jumped] = np.where(modes.units[jumped] > 0, Outcome.UNSTABLE, Outcome.DUTY)
    return flow, outcome, several


def _crossing(
    curve: UnitCurve,
    branch: Resistance,
    main: Resistance,
    setting: Modes,
    head: Array,
    sharing: Ints,
) -> tuple[Array, Ints, Flags]:
    """One unit's flow against `head`, its own pipe, and a main that carries `sharing` such units.

    With no crossing, the flow is that of the nearest approach, which keeps it continuous in `head`.
    """

    def loss(flow: Array, k: Array, sharing: Ints) -> Array:
        return k * flow * flow + branch(flow) + main(sharing * flow) if piped else k * flow * flow

    def surplus(t: Array, start: Array, width: Array, k: Array, sharing: Ints, *cubic: Array) -> Array:
        return ((cubic[0] * t + cubic[1]) * t + cubic[2]) * t + cubic[3] - loss(start + width * t, k, sharing)

    speed, blade, piped = setting.speed, setting.blade, bool(branch.pipes or main.pipes)
    k = setting.valve + (0 if piped else branch.k * branch.factor + main.k * main.factor * sharing**2)
    first, span = curve.flow_range(speed, blade)
    spare = curve.node_heads(speed, blade) - loss(first + span * curve.nodes[:, None], k, sharing) - head
    above = spare >= -_HEAD_TOLERANCE
    last = len(curve.nodes) - 1
    highest = (above * np.arange(1, last + 2, dtype=np.int16)[:, None]).max(axis=0).astype(np.int64) - 1
    cell, rows = np.clip(highest, 0, last - 1), np.arange(len(head))
    start, width = first + span * curve.nodes[cell], span * np.diff(curve.nodes)[cell]
    cubic = curve.cubics(cell, speed, blade)
    cubic[3] -= head
    ends, values = (np.zeros(len(head)), np.ones(len(head))), (spare[cell, rows], spare[cell + 1, rows])
    flow = start + width * find_roots(surplus, ends, values, [start, width, k, sharing, *cubic])

    past, missed = spare[last] > _HEAD_TOLERANCE, np.flatnonzero(highest < 0)
    flow = np.where(past, first + span, flow)
    flow[missed] = first[missed] + span[missed] * curve.nodes[spare[:, missed].argmax(axis=0)]
    outcome = np.where(
        (highest < 0) | (flow <= 0), Outcome.TOO_HIGH, np.where(past, Outcome.PAST_END, Outcome.DUTY)
    )
    return flow, outcome, np.asarray((above[1:] > above[:-1]).any(axis=0))


def _at_flows(
    station: Station, modes: Modes, flow: Array, outcome: Ints, several: Flags, lower: Array
) -> Duty:
    running = modes.units > 0
    flow = np.where(running & ~outcome.any(axis=1, keepdims=True), flow, np.nan)
    states = [
        unit_curve(pump).at(flow[:, i], modes.speed[:, i], modes.blade[:, i])
        for i, pump in enumerate(station.pumps)
    ]

    def column(name: str) -> Array:
        return np.column_stack([getattr(state, name) for state in states])

    power, shaft, required = column("power_kw"), column("shaft_kw"), column("npsh")
    outcome[~np.isnan(flow) & np.isnan(power)] = Outcome.NO_EFFICIENCY
    flow[outcome.any(axis=1)] = np.nan
    available = np.column_stack(
        [site_npsh(station, pump, flow[:, i], lower) for i, pump in enumerate(station.pumps)]
    )
    return Duty(
        flow=np.where(running, flow * modes.units, 0).sum(axis=1),
        power_kw=np.where(running, power * modes.units, 0).sum(axis=1),
        outcome=outcome,
        unit_flow=flow,
        head=column("head"),
        efficiency=column("efficiency"),
        shaft_kw=shaft,
        best_ratio=column("best_ratio"),
        npsh_required=required,
        npsh_available=available,
        several=several,
        overloaded=shaft > np.array([pump.motor_kw or np.inf for pump in station.pumps]),
        cavitates=available < required + station.site.npsh_margin_m,
    )

"""A log as intervals of steady running: what the meters showed in them, and what a station would give.

A row of a timed log is one interval. A period of meter totals is several, one for each set of running units.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.station.pumps import LEAST_WEAR, MOST_WEAR
from planner.station.station import Station
from planner.studies.audit.log import Log, LoggedQuantity
from planner.studies.audit.screening import Screening

_DIFFERENCE_STEP = 1e-5
_FLATTEST = 0.15
"""The least fall of a curve, as a share of H/q, that a step trusts. On a hump it would be endless."""


@dataclass(frozen=True)
class Meters:
    """Each reading of one quantity, as a mean over the time in which its units ran."""

    reading: Array
    hours: Array
    row: Ints
    meter: Ints
    """The unit whose meter it is; one past the last unit for the station's."""
    of_cell: Ints
    """For each interval and unit, the reading that it counts in, or -1."""
    weights: csr_array

    def read(self, cells: Array) -> Array:
        """What the meters would show, were these the units' values in each interval."""
        return np.asarray(self.weights @ cells.reshape(self.of_cell.size, *cells.shape[2:]))

    def errors(self, cells: Array) -> Array:
        """By how much each reading exceeds what these values would show, as a share of its meter's mean."""
        return (self.reading - self.read(cells)) / self.usual

    def shared_out(self, cells: Array) -> Array:
        """These values, scaled so that the meters show what they did."""
        scale = self.reading / np.maximum(self.read(cells), 1e-300)
        return np.asarray(cells * np.append(scale, 1)[self.of_cell])

    @property
    def usual(self) -> Array:
        """For each reading, its meter's mean."""
        return (np.bincount(self.meter, self.reading) / np.maximum(np.bincount(self.meter), 1))[self.meter]

    @property
    def covers(self) -> Flags:
        return np.asarray((self.of_cell >= 0).any(axis=0))


@dataclass(frozen=True)
class DutyConditions:
    """All that the duty of each interval depends on."""

    lift: Array
    running: Flags
    speed: Array
    unlogged_flow: Array
    """What units with no readings add to the main."""
    blockage: Array | float = field(default=0, kw_only=True)
    """s²/m⁵, beyond each unit's `branch_k`."""
    drag: Array | float = field(default=1, kw_only=True)
    """A factor on each unit's power."""


@dataclass(frozen=True)
class SteadyIntervals(DutyConditions):
    row: Ints
    hours: Array
    flow: Meters
    power: Meters

    @property
    def without_flow(self) -> Flags:
        """The units that ran, and whose flow no meter shows."""
        return np.asarray(self.running.any(axis=0) & ~self.flow.covers)


def steady_intervals(screening: Screening, speed: Array, rows: Ints) -> SteadyIntervals:
    log = screening.log
    row, hours, running = (
        _split_totals(log, rows) if log.totals else (rows, log.hours[rows], screening.running[rows])
    )
    flow, power = (_meters(log, readings, row, hours, running) for readings in (log.flow, log.power))
    speed = np.where(running, speed[row].clip(0.1, 2), 1)
    return SteadyIntervals(log.lift[row], running, speed, log.flow.unlogged[row], row, hours, flow, power)


def _split_totals(log: Log, rows: Ints) -> tuple[Ints, Array, Flags]:
    """Totals do not say which units ran together. They are taken to overlap as little as their hours allow."""
    share = np.nan_to_num(log.run_hours[rows] / log.hours[rows, None]).clip(0, 1)
    period, length, running = split_rows((share.cumsum(axis=1) - share) % 1, share)
    return rows[period], length * log.hours[rows[period]], running


def split_rows(start: Array, share: Array) -> tuple[Ints, Array, Flags]:
    """The parts of rows in which the same units run: each one's row, its share of that, and those units.

    Each unit runs for its `share` of a row from `start`. What passes the row's end lies at its beginning.

    >>> [each.tolist() for each in split_rows(np.array([[0, 0.5]]), np.array([[0.75, 0.5]]))]
    [[0, 0, 0], [0.5, 0.25, 0.25], [[True, False], [True, True], [False, True]]]
    """
    inner = np.where((share > 0) & (share < 1), [start, (start + share) % 1], 0)
    cuts = np.sort(np.column_stack([np.zeros(len(share)), *inner, np.ones(len(share))]), axis=1)
    middle, length = (cuts[:, 1:] + cuts[:, :-1]) / 2, np.diff(cuts)
    running = (middle[:, :, None] - start[:, None]) % 1 < share[:, None]
    row, part = np.nonzero((length > 1e-9) & running.any(axis=2))
    return row, length[row, part], running[row, part]


def _meters(log: Log, readings: LoggedQuantity, row: Ints, hours: Array, running: Flags) -> Meters:
    units, own = running.shape[1], readings.own
    rest = readings.station - np.nansum(readings.units, axis=1) if readings.shared else np.nan * log.hours
    shown = np.column_stack([readings.units, np.where(readings.unlogged > 0, np.nan, rest)]).ravel()
    place = row[:, None] * (units + 1) + np.where(own, np.arange(units), units)
    counted = running & (shown[place] > 0)
    places, index = np.unique(place[counted], return_inverse=True)
    of_cell = np.full(running.shape, -1)
    of_cell[counted] = index
    cell_hours = np.broadcast_to(hours[:, None], running.shape)[counted]
    rows, meter = np.divmod(places, units + 1)
    span = np.minimum(np.bincount(index, cell_hours, len(places)), log.hours[rows])
    weights = csr_array(
        (cell_hours / span[index], (index, np.flatnonzero(counted))), shape=(len(places), running.size)
    )
    return Meters(shown[places] * log.hours[rows] / span, span, rows, meter, of_cell, weights)


def unit_by_unit(station: Station, types: Sequence[int]) -> Station:
    """The station with a pump block for each unit, so that each has its own speed and wear. For solving only."""
    alone = {"count": 1, "standby": 0, "motor_kw": None, "axis_level_m": None}
    return station.model_copy(
        update={"pumps": tuple(station.pumps[i].model_copy(update=alone) for i in types)}
    )


def with_wear(station: Station, key: str, wear: Array) -> Station:
    return _with_each(station, key, wear.clip(LEAST_WEAR, MOST_WEAR))


def _with_each(station: Station, key: str, values: Array) -> Station:
    pairs = zip(station.pumps, values.tolist(), strict=True)
    return station.model_copy(
        update={"pumps": tuple(pump.model_copy(update={key: each}) for pump, each in pairs)}
    )


def with_branch_k(station: Station, k: Array) -> Station:
    return _with_each(station, "branch_k", k)


def with_resistance(station: Station, key: str, value: float) -> Station:
    return station.model_copy(update={"pipeline": station.pipeline.model_copy(update={key: value})})


def wear_of(station: Station, key: str) -> Array:
    return np.array([getattr(pump, key) for pump in station.pumps], dtype=float)


def _modes(station: Station, intervals: DutyConditions) -> Modes:
    units = intervals.running.astype(np.int64)
    return Modes(
        units, intervals.speed, Modes.unregulated(station, units).blade, intervals.blockage * units * 1.0
    )


def duties(station: Station, intervals: DutyConditions) -> Duty:
    lift = intervals.lift
    if isinstance(intervals, SteadyIntervals) and intervals.unlogged_flow.any():
        main, logged = main_resistance(station), logged_flows(station, intervals).sum(axis=1)
        lift = lift + main(logged + intervals.unlogged_flow) - main(logged)
    return solve_duty(station, _modes(station, intervals), lift)


def curve_values(station: Station, intervals: DutyConditions, flow: Array, name: str) -> Array:
    """Each running unit's head or power at these flows, or at its curve's nearest end. Zero for a standing unit."""
    flow, modes = _within_curves(station, intervals, flow), _modes(station, intervals)
    values = np.zeros(flow.shape)
    for unit, pump in enumerate(station.pumps):
        at = (np.flatnonzero(intervals.running[:, unit]), unit)
        values[at] = getattr(unit_curve(pump).at(flow[at], modes.speed[at], modes.blade[at]), name)
    return values * intervals.drag if name == "power_kw" else values


def _ranges(station: Station, intervals: DutyConditions) -> tuple[Array, Array]:
    modes = _modes(station, intervals)
    ranges = [
        unit_curve(p).flow_range(modes.speed[:, i], modes.blade[:, i]) for i, p in enumerate(station.pumps)
    ]
    first, span = np.array(ranges).transpose(1, 2, 0)
    return first * intervals.running, span * intervals.running


def _within_curves(station: Station, intervals: DutyConditions, flow: Array) -> Array:
    first, span = _ranges(station, intervals)
    return np.clip(flow, first + 0.002 * span, first + 0.998 * span)


def logged_flows(station: Station, intervals: SteadyIntervals) -> Array:
    """The units' flows as metered. Units on one meter share its reading by their size."""
    first, span = _ranges(station, intervals)
    return intervals.flow.shared_out(first + span / 2)


def lost_head_as_k(station: Station, intervals: SteadyIntervals) -> Array:
    """The `branch_k` that would take as much head from each unit as its head wear does."""
    flow, wear = logged_flows(station, intervals), wear_of(station, "head_wear")
    lost = intervals.hours @ curve_values(station, intervals, flow, "head") * wear / (1 - wear)
    return np.asarray(lost / np.maximum(intervals.hours @ flow**2, 1e-300) / (1 + station.pipeline.fouling))


def _main_flow(intervals: DutyConditions, flow: Array) -> Array:
    return np.asarray(flow.sum(axis=1) + intervals.unlogged_flow)


def pipe_losses(station: Station, intervals: DutyConditions, flow: Array) -> Array:
    """The head that each unit loses in its own pipe and in the main."""
    return (
        _own_losses(station, intervals, flow) + main_resistance(station)(_main_flow(intervals, flow))[:, None]
    )


def _own_losses(station: Station, intervals: DutyConditions, flow: Array) -> Array:
    in_pipes = [branch_resistance(station, pump)(flow[:, i]) for i, pump in enumerate(station.pumps)]
    return np.column_stack(in_pipes) + intervals.blockage * flow**2


def loss_per_step(station: Station, intervals: DutyConditions, key: str, flow: Array) -> Array:
    """The head that one more unit of `main_k`, or of `fouling`, would take from each unit."""
    factor = 1 + station.pipeline.fouling
    if key == "fouling":
        return pipe_losses(station, intervals, flow) / factor
    return np.broadcast_to(factor * _main_flow(intervals, flow)[:, None] ** 2, flow.shape)


@dataclass(frozen=True)
class Linearisation:
    """The solver's flows, as a straight line in the unknowns. The last axis runs over the unknowns."""

    flow: Array
    by_wear: Array
    by_resistance: Array


def linearise(station: Station, intervals: DutyConditions, near: Array, key: str) -> Linearisation:
    """Linearise H(q) − own(q) = lift + main(Σq) at the flows `near`.

    At the solver's own flows this changes nothing. An interval with no duty is given its logged flows, and then
    pulls the fit towards a station in which it has one.
    """
    flow = _within_curves(station, intervals, near)
    safe, total, main = np.maximum(flow, 1e-12), _main_flow(intervals, flow), main_resistance(station)
    head, further = (
        curve_values(station, intervals, flow * share, "head") for share in (1, 1 - _DIFFERENCE_STEP)
    )
    own = _own_losses(station, intervals, flow)
    fall = (further - head + own - _own_losses(station, intervals, flow * (1 - _DIFFERENCE_STEP))) / (
        _DIFFERENCE_STEP * safe
    )
    conductance = intervals.running / np.maximum(fall, np.maximum(_FLATTEST * head / safe, 1e-9))
    rise = (main(total) - main(total * (1 - _DIFFERENCE_STEP))) / (_DIFFERENCE_STEP * total)

    def flows_from(surplus: Array) -> Array:
        free = surplus * conductance[:, :, None]
        gain = free.sum(axis=1) / (1 + rise * conductance.sum(axis=1))[:, None]
        return np.asarray(free - (conductance * rise[:, None])[:, :, None] * gain[:, None])

    surplus = head - own - (intervals.lift + main(total))[:, None]
    new_head = head / (1 - wear_of(station, "head_wear"))
    return Linearisation(
        flow + flows_from(surplus[:, :, None])[:, :, 0],
        flows_from(-new_head[:, :, None] * np.eye(len(station.pumps))),
        flows_from(-loss_per_step(station, intervals, key, flow)[:, :, None]),
    )


def solved_flows(station: Station, intervals: SteadyIntervals, logged: Array) -> Array:
    """The solver's flows, and the `logged` ones in an interval that has no duty."""
    duty = duties(station, intervals)
    return np.where(duty.exists[:, None], np.nan_to_num(duty.unit_flow), logged)


def modelled(station: Station, intervals: SteadyIntervals) -> tuple[Array, Array]:
    """Each unit's flow and electric power in each interval, from the speeds and levels."""
    near = solved_flows(station, intervals, logged_flows(station, intervals))
    flow = linearise(station, intervals, near, "main_k").flow.clip(0)
    return flow, np.nan_to_num(curve_values(station, intervals, flow, "power_kw"))


def extended_duties(station: Station, intervals: DutyConditions) -> tuple[Array, Array, Flags]:
    """Each unit's flow and electric power with no help from any meter, and whether each interval has a duty.

    Where it has none, the curves go on in a straight line from their ends, and the power is that at the end.
    """
    duty = duties(station, intervals)
    first, span = _ranges(station, intervals)
    flow = solved = np.where(duty.exists[:, None], np.nan_to_num(duty.unit_flow), first + span / 2)
    for _step in range(0 if duty.exists.all() else 6):
        flow = np.where(
            duty.exists[:, None], solved, linearise(station, intervals, flow, "main_k").flow.clip(0)
        )
    return flow, np.nan_to_num(curve_values(station, intervals, flow, "power_kw")), duty.exists

"""Each mode's duty against the lift, solved once and then read many times."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.cavitation import atmosphere_at
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import main_resistance
from planner.operation.hourly.clock import Clock
from planner.station.pumps import Pump
from planner.station.station import Station

ROUGH = 1e-4
_EXACT_ROWS = 60_000
_ROWS_AT_ONCE = 10_000
_FIRST_CELLS = 20
_FINEST_M = 1e-6
"""The end of a mode's range of lifts is found to this."""
_NPSH_SCALE_M = 10.0
_AMPLE_NPSH_M = 1e6


@dataclass(frozen=True)
class Ranges:
    """What a mode (row) can do between two lifts (column), where it has a duty there; else NaN."""

    least_flow: Array
    most_flow: Array
    least_kw: Array
    most_kw: Array
    most_spare: Array


class DutyTable:
    """All modes lie on one axis, each shifted past the one before, so that one interpolation reads any of them.

    With no `error`, the table holds just these lifts. Otherwise it spans them, and each mode's nodes are refined
    until a straight line between them is within that share of the mode's greatest flow and power.
    """

    def __init__(
        self, station: Station, modes: Modes, lifts: Array, error: float, lower_level: Array, clock: Clock
    ) -> None:
        self._station, self._modes, self._clock, self.error = station, modes, clock, error
        flows, shafts, heads = np.array([_greatest(pump) for pump in station.pumps]).T
        known = lower_level[~np.isnan(lower_level)]
        self._lower = float(known[0]) if len(known) else np.nan
        self.least, self.most = float(lifts.min()), float(lifts.max())
        self.offsets = np.arange(len(modes)) * (self.most - self.least + 2) - self.least
        nodes = np.unique(lifts)
        if error:
            reached = np.clip(heads.max(), self.least, self.most)
            nodes = np.union1d(np.linspace(self.least, reached, _FIRST_CELLS + 1), [lifts[0], self.most])
        mode, lift = np.repeat(np.arange(len(modes)), len(nodes)), np.tile(nodes, len(modes))
        values = self._solved(mode, lift)
        tops = np.fmax.reduce(values[:2].reshape(2, len(modes), -1), axis=2)
        scale = np.where(tops > 0, tops, np.array([flows, shafts]) @ modes.units.T + 1e-9)
        self.flow_error, self.power_error = error * scale * modes.units.any(axis=1)
        if error:
            scale = np.vstack([scale, np.full(len(modes), _NPSH_SCALE_M)])
            mode, lift, values = self._refined(mode, lift, values, scale)
        self._keys, order = np.unique(self.offsets[mode] + lift, return_index=True)
        self._values = values[:, order]
        self._duties = self._values[0] + 1j * self._values[1]
        self.cavitation = bool((self._values[2] < _AMPLE_NPSH_M).any())

    def suction(self, lower_level: Array) -> Array:
        """The NPSH, m, that each lower level adds to the table's."""
        if not self.cavitation:
            return np.zeros(len(lower_level))
        levels = np.append(lower_level, self._lower)
        heads = levels + atmosphere_at(self._station, levels)
        return np.asarray(np.nan_to_num(heads[:-1] - heads[-1], nan=_AMPLE_NPSH_M))

    def read(self, mode: Ints, lift: Array | float, suction: Array | float) -> tuple[Array, Array]:
        """Flow and power. The flow is NaN where the mode has no usable duty; all stopped always has one."""
        keys = self.offsets[mode] + self._inside(lift)
        duty = np.interp(keys, self._keys, self._duties)
        flow = duty.real
        if self.cavitation:
            spare = np.interp(keys, self._keys, self._values[2]) + suction
            flow = np.where(spare >= -self.error * _NPSH_SCALE_M, flow, np.nan)
        return flow, duty.imag

    def ranges(self, modes: Ints, lifts: Array) -> Ranges:
        """Between each two of these rising lifts, widened by the table's error. `modes` must rise too."""
        keys = self.offsets[modes, None] + self._inside(lifts)
        first = np.searchsorted(self._keys, keys)
        has_nodes = np.diff(first) > 0

        def extremes(values: Array, *picks: np.ufunc) -> list[Array]:
            ends = np.interp(keys, self._keys, values)
            found = []
            for pick in picks:
                inner = pick.reduceat(np.append(values, np.nan), first.ravel()).reshape(keys.shape)[:, :-1]
                found.append(pick(pick(ends[:, :-1], ends[:, 1:]), np.where(has_nodes, inner, np.nan)))
            return found

        flow, power = (extremes(row, np.fmin, np.fmax) for row in self._values[:2])
        spare = extremes(self._values[2], np.fmax)[0] if self.cavitation else np.zeros((1, 1))
        spare = spare + self.error * _NPSH_SCALE_M
        return self.widened(modes, Ranges(flow[0], flow[1], power[0], power[1], spare))

    def widened(self, modes: Ints, read: Ranges) -> Ranges:
        """By the table's error."""
        flow_error, power_error = self.flow_error[modes, None], self.power_error[modes, None]
        return Ranges(
            read.least_flow - flow_error,
            read.most_flow + flow_error,
            read.least_kw - power_error,
            read.most_kw + power_error,
            read.most_spare,
        )

    def curve(self, mode: int) -> tuple[list[float], list[float]]:
        """One mode's lifts and flows, where it has a duty."""
        first, last = np.searchsorted(self._keys, self.offsets[mode] + [self.least - 0.5, self.most + 0.5])
        rows = first + np.flatnonzero(~np.isnan(self._values[0, first:last]))
        return (self._keys[rows] - self.offsets[mode]).tolist(), self._values[0, rows].tolist()

    def _inside(self, lift: Array | float) -> Array:
        """fmin and fmax turn an unknown lift into a known one, at which only all stopped is ever read."""
        return np.asarray(np.fmax(np.fmin(lift, self.most), self.least))

    def _solved(self, mode: Ints, lift: Array) -> Array:
        """Rows of flow, power and spare NPSH."""
        parts = []
        for first in range(0, len(mode), _ROWS_AT_ONCE):
            self._clock.tick()
            rows = slice(first, first + _ROWS_AT_ONCE)
            duty = solve_duty(self._station, self._modes[mode[rows]], lift[rows], self._lower)
            spare = duty.npsh_available - duty.npsh_required - self._station.site.npsh_margin_m
            values = np.array(
                [duty.flow, duty.power_kw, np.fmin.reduce(spare, axis=1, initial=_AMPLE_NPSH_M)]
            )
            overloaded = duty.overloaded.any(axis=1)
            parts.append(np.where(duty.exists & ~overloaded, values, np.nan))
        return np.concatenate(parts, axis=1)

    def _refined(self, mode: Ints, lift: Array, values: Array, scale: Array) -> tuple[Ints, Array, Array]:
        """Halve each cell, and halve the halves again where a straight line missed the middle."""
        found, left = [(mode, lift, values)], np.flatnonzero(np.diff(mode) == 0)
        mode, low, high = mode[left], lift[left], lift[left + 1]
        at_low, at_high = values[:, left], values[:, left + 1]
        while len(mode):
            middle = (low + high) / 2
            at_middle = self._solved(mode, middle)
            found.append((mode, middle, at_middle))
            miss = (np.abs((at_low + at_high) / 2 - at_middle) / scale[:, mode]).max(axis=0)
            mode, low, high = np.tile(mode, 2), np.append(low, middle), np.append(middle, high)
            at_low, at_high = np.hstack([at_low, at_middle]), np.hstack([at_middle, at_high])
            somewhere = ~(np.isnan(at_low[0]) & np.isnan(at_high[0]))
            open_ = ~(np.tile(miss, 2) <= self.error) & somewhere & (high - low > _FINEST_M)
            mode, low, high = mode[open_], low[open_], high[open_]
            at_low, at_high = at_low[:, open_], at_high[:, open_]
        modes, lifts, tables = zip(*found, strict=True)
        return np.concatenate(modes), np.concatenate(lifts), np.concatenate(tables, axis=1)


def _greatest(pump: Pump) -> list[float]:
    """One unit's greatest flow, shaft power and head, anywhere on its curves."""
    curve, speed = unit_curve(pump), max(pump.speed_range[1], 1) if pump.speed_range else 1
    traces = [curve.trace(1, angle) for angle in curve.angles]
    return [
        max(float(np.nanmax(getattr(trace, name))) for trace in traces) * speed**power
        for name, power in (("flow", 1), ("shaft_kw", 3), ("head", 2))
    ]


def fitting_error(station: Station, modes: Modes, lifts: Array, varies: bool) -> float:
    """No error where the lifts are few; else as little as can be had in a second or two."""
    count = len(np.unique(lifts))
    if not varies and (count <= 2 * _FIRST_CELLS or count * len(modes) <= _EXACT_ROWS):
        return 0.0
    slow = len(station.pumps) > 1 and bool(main_resistance(station))
    return float(
        np.clip((1e-8 if slow else 4e-10) * len(modes) ** 2, 1e-8, 1e-5 if len(modes) <= 200 else ROUGH)
    )

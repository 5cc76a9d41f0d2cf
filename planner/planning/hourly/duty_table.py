"""Each mode's duty against the lift, solved once and then read many times."""

from dataclasses import dataclass

import numpy as np

from planner.hydraulics.arrays import Array, Ints
from planner.hydraulics.cavitation import atmosphere_at
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.planning.hourly.clock import Clock
from planner.planning.hourly.settings import spread
from planner.station.station import Station

_EXACT_ROWS = 60_000
_ROWS_AT_ONCE = 10_000
_FIRST_CELLS = 32
_FINEST_M = 1e-7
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

    With `lifts` few and fixed, the table holds just those. Otherwise each mode's nodes are refined until a
    straight line between them is within `error`, as a share of its greatest flow and power.
    """

    def __init__(
        self, station: Station, modes: Modes, lifts: Array, varies: bool, lower_level: Array, clock: Clock
    ) -> None:
        self._station, self._modes, self._clock = station, modes, clock
        known = lower_level[~np.isnan(lower_level)]
        self._lower = float(known[0]) if len(known) else np.nan
        self.least, self.most = float(lifts.min()), float(lifts.max())
        self.offsets = np.arange(len(modes)) * (self.most - self.least + 2) - self.least
        nodes = np.unique(lifts)
        exact = not varies and (len(nodes) <= _FIRST_CELLS or len(nodes) * len(modes) <= _EXACT_ROWS)
        self.error = 0.0 if exact else float(np.clip(1e-10 * len(modes) ** 2, 1e-8, 2e-5))
        if not exact:
            nodes = np.union1d(np.linspace(self.least, self.most, _FIRST_CELLS + 1), lifts[:1])
        mode, lift = np.repeat(np.arange(len(modes)), len(nodes)), np.tile(nodes, len(modes))
        values = self._solved(mode, lift)
        tops = np.nan_to_num(np.fmax.reduce(values[:2].reshape(2, len(modes), -1), axis=2))
        self.flow_error, self.power_error = self.error * tops
        if not exact:
            scale = np.vstack([np.where(tops > 0, tops, tops.max(axis=1, keepdims=True) + 1e-9), 0 * tops[0]])
            scale[2] = _NPSH_SCALE_M
            self.flow_error, self.power_error = self.error * scale[:2] * modes.units.any(axis=1)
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
        return np.nan_to_num(heads[:-1] - heads[-1], nan=_AMPLE_NPSH_M)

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
        flow_error, power_error = self.flow_error[modes, None], self.power_error[modes, None]
        return Ranges(
            flow[0] - flow_error,
            flow[1] + flow_error,
            power[0] - power_error,
            power[1] + power_error,
            spare + self.error * _NPSH_SCALE_M,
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
            parts.append(np.where(duty.exists & ~duty.overloaded.any(axis=1), values, np.nan))
        return np.concatenate(parts, axis=1)

    def _refined(self, mode: Ints, lift: Array, values: Array, scale: Array) -> tuple[Ints, Array, Array]:
        """Test each cell at its middle, and cut those that fail into as many parts as should pass."""
        found, left = [(mode, lift, values)], np.flatnonzero(np.diff(mode) == 0)
        while len(left):
            mode, low, high = mode[left], lift[left], lift[left + 1]
            ends = np.array([values[:, left], values[:, left + 1]])
            middle = self._solved(mode, (low + high) / 2)
            found.append((mode, (low + high) / 2, middle))
            miss = (np.abs(ends.mean(axis=0) - middle) / scale[:, mode]).max(axis=0) / self.error
            nowhere = np.isnan(ends[:, 0]).all(axis=0) & np.isnan(middle[0])
            cut = np.flatnonzero(~(miss <= 1) & ~nowhere & (high - low > _FINEST_M))
            if not len(cut):
                break
            parts = np.fmin(np.ceil(1.2 * np.sqrt(miss[cut])), 12).astype(np.int64)
            cell, place = spread(parts + 1)
            share = place / parts[cell]
            mode, lift = mode[cut][cell], low[cut][cell] * (1 - share) + high[cut][cell] * share
            values = self._solved(mode, lift)
            found.append((mode, lift, values))
            left = np.flatnonzero(share < 1)
        modes, lifts, tables = zip(*found, strict=True)
        return np.concatenate(modes), np.concatenate(lifts), np.concatenate(tables, axis=1)

"""A log as spells of steady running, and the meters that add those spells up.

A row of a timed log is one spell. A period of meter totals is several, one for each set of running units.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner.formulas.arrays import Array, Flags, Ints
from planner.studies.audit.log import Log, Readings
from planner.studies.audit.screening import Screening


@dataclass(frozen=True)
class Meters:
    """Each reading of one quantity, as a mean over the time in which its units ran."""

    reading: Array
    hours: Array
    row: Ints
    meter: Ints
    """The unit whose meter it is; one past the last unit for the station's."""
    of_cell: Ints
    """For each spell and unit, the reading that it counts in, or -1."""
    weights: csr_array

    def read(self, cells: Array) -> Array:
        """What the meters would show, were these the units' values in each spell."""
        return np.asarray(self.weights @ cells.reshape(self.of_cell.size, *cells.shape[2:]))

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
class Spells:
    row: Ints
    hours: Array
    lift: Array
    running: Flags
    speed: Array
    flow: Meters
    power: Meters


def spells_of(screening: Screening, speed: Array, rows: Ints) -> Spells:
    log = screening.log
    row, hours, running = (
        _laid_out(log, rows) if log.totals else (rows, log.hours[rows], screening.running[rows])
    )
    flow, power = (_meters(log, readings, row, hours, running) for readings in (log.flow, log.power))
    return Spells(
        row, hours, log.lift[row], running, np.where(running, speed[row].clip(0.1, 2), 1), flow, power
    )


def _laid_out(log: Log, rows: Ints) -> tuple[Ints, Array, Flags]:
    """Totals do not say which units ran together. They are taken to overlap as little as their hours allow."""
    share = np.nan_to_num(log.run_hours[rows] / log.hours[rows, None]).clip(0, 1)
    start = (share.cumsum(axis=1) - share) % 1
    cuts = np.sort(np.column_stack([start, share.sum(axis=1) % 1, np.ones(len(rows))]), axis=1)
    middle, length = (cuts[:, 1:] + cuts[:, :-1]) / 2, np.diff(cuts)
    running = (middle[:, :, None] - start[:, None]) % 1 < share[:, None]
    period, part = np.nonzero((length > 1e-9) & running.any(axis=2))
    return rows[period], length[period, part] * log.hours[rows[period]], running[period, part]


def _meters(log: Log, readings: Readings, row: Ints, hours: Array, running: Flags) -> Meters:
    units, own = running.shape[1], readings.own
    rest = readings.station - np.nansum(readings.units, axis=1) if readings.shared else np.nan * log.hours
    shown = np.column_stack([readings.units, rest]).ravel()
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

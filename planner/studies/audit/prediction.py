"""What a station's model lifts and draws in each row of a log, from the units' runs and the lift alone."""

from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.station.station import Station
from planner.studies.audit.clogging import Clogging
from planner.studies.audit.intervals import DutyConditions, extended_duties, split_rows
from planner.studies.audit.runs import Runs

_BATCH_CELLS = 400_000
"""Rows × units² that are solved at once."""


@dataclass(frozen=True)
class Prediction:
    """Means over each row, with a column for each unit. NaN in a row that cannot be modelled."""

    flow: Array
    power: Array
    peak_kw: Array
    """The station's greatest power within each row."""
    off_curve: Flags
    """The rows that have no duty within the curves. These are then carried on in a straight line."""

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.peak_kw)


def predict(
    station: Station, runs: Runs, lift: Array, clogging: Clogging | None = None, rows: Flags | bool = True
) -> Prediction:
    """`station` has a pump block for each unit. A row is cut wherever a unit starts or stops within it."""
    known = rows & runs.known & ((lift >= 0) | ~runs.on.any(axis=1)) & bool(station.pumps)
    flow = np.where(known[:, None], np.zeros(runs.share.shape), np.nan)
    found = Prediction(flow, flow.copy(), np.where(known, 0, np.nan), np.zeros(len(lift), dtype=bool))
    pumping = np.flatnonzero(known & runs.on.any(axis=1))
    size = max(_BATCH_CELLS // max(len(station.pumps), 1) ** 2, 100)
    for first in range(0, len(pumping), size):
        _add(found, station, runs, lift, clogging, pumping[first : first + size])
    return found


def _add(
    found: Prediction, station: Station, runs: Runs, lift: Array, clogging: Clogging | None, rows: Ints
) -> None:
    index, share, running = split_rows(runs.begins[rows], runs.share[rows])
    if not len(row := rows[index]):
        return
    speed = np.where(running, runs.speed[row].clip(0.1, 2), 1)
    conditions = DutyConditions(lift[row], running, speed, np.zeros(len(row)))
    if clogging:
        blockage, drag = clogging.departures(runs, row)
        conditions = replace(conditions, blockage=blockage, drag=drag)
    flow, power, exists = extended_duties(station, conditions)
    np.add.at(found.flow, row, flow * share[:, None])
    np.add.at(found.power, row, power * share[:, None])
    np.maximum.at(found.peak_kw, row, power.sum(axis=1))
    found.off_curve[row[~exists]] = True

"""A log's meters beside a prediction, row by row, with like set against like."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.studies.audit.log import Log, LoggedQuantity, high_readings
from planner.studies.audit.runs import Runs

_SPIKE = 3
"""Our own: a reading this many times its meter's high ones, or a tenth of those below zero, is no reading."""


@dataclass(frozen=True)
class Metering:
    """The station's flow or power in each row."""

    metered: Array
    """All that the meters show. NaN where they show nothing."""
    modelled: Array
    """NaN where the row cannot be modelled."""
    both: tuple[Array, Array]
    """The metered and the modelled, of only the units that have both. Zero where none has."""
    lacking: Flags
    """For each row and unit: it ran, and no meter shows what it did."""


def metering(log: Log, readings: LoggedQuantity, runs: Runs, cells: Array, known: Flags) -> Metering:
    """`cells` is the model's figure for each row and unit, in the rows that are `known`.

    The units' own meters count. The station's stands in wherever one of those fails.
    """
    units, station = _believed(log, readings.units), _believed(log, readings.station[:, None])[:, 0]
    # A meter at zero while its unit runs has failed, unless the model too says that it lifts nothing.
    lacking = runs.on & (np.isnan(units) | ((units == 0) & (runs.share > 0.9) & (cells != 0)))
    unread = np.isnan(units).all(axis=1) & (runs.on.any(axis=1) | np.isnan(runs.share).all(axis=1))
    if np.isnan(units).all():
        unread |= (station > 0) | np.isnan(station).all()
    short = lacking.any(axis=1) | (np.isnan(units) & np.isnan(runs.share)).any(axis=1) | unread
    stands_in = short & ((station > 0) | ((station == 0) & ~runs.on.any(axis=1)))
    own, modelled = np.nansum(units, axis=1), np.where(known, cells.sum(axis=1), np.nan)
    metered = np.where(stands_in, station, np.where(unread, np.nan, own + np.nan_to_num(readings.unlogged)))
    both = (np.where(stands_in, station, own), np.where(stands_in, modelled, (cells * ~lacking).sum(axis=1)))
    compared = known & ~np.isnan(metered)
    return Metering(
        metered,
        modelled,
        (np.where(compared, both[0], 0), np.where(compared, both[1], 0)),
        lacking & ~stands_in[:, None],
    )


def _believed(log: Log, values: Array) -> Array:
    high = high_readings(values)
    spike = (values > _SPIKE * high) & (not log.totals)
    return np.where(spike | (values < -0.1 * high), np.nan, values.clip(0))

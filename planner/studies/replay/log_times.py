"""When each row of a log begins, and how long it lasts."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Ints
from planner.station.station import Station
from planner.station.timeline import station_clock, zone_clock
from planner.studies.audit.log import Log
from planner.tables.clock import Clock
from planner.tables.times import OFFSET

_HOUR = 3600


@dataclass(frozen=True)
class LogTimes:
    """A log's rows in steady time. One whose time is repeated has no length."""

    clock: Clock
    start: Ints
    seconds: Ints

    @property
    def end(self) -> Ints:
        return self.start + self.seconds

    def table_times(self, start: Ints) -> dict[str, object]:
        """The keys of a station's table whose rows begin at these steady times."""
        offsets = self.clock.offset_at(start)
        return {
            "time": (start + offsets).astype("datetime64[s]").tolist(),
            "utc_offset_h": (offsets / _HOUR).tolist() if self.clock.offsets.any() else None,
        }


def log_times(station: Station, log: Log) -> LogTimes:
    steady = log.table["steady"].ffill().to_numpy().round().astype(np.int64)
    clock = zone_clock(station, steady[0], steady[-1])
    if OFFSET in log.table:
        offsets = (_HOUR * log.table[OFFSET].fillna(0).to_numpy()).round().astype(np.int64)
        clock = clock or Clock.of_rows(steady, offsets)
    else:
        clock = clock or station_clock(station)
        steady = clock.steady(steady)
    seconds = (_HOUR * np.nan_to_num(log.hours)).round().astype(np.int64)
    # Without offsets, the row before the clock goes forward seems an hour longer than it was.
    return LogTimes(clock, steady, np.minimum(seconds, np.diff(steady, append=steady[-1] + seconds[-1])))


def minute_text(time: object) -> str:
    return str(time)[:16].replace("T", " ")

"""The longest part of a log that can be scheduled: modelled throughout, and a whole number of steps long."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints, span_means
from planner.studies.replay.caveats import NO_MODEL
from planner.studies.replay.log_times import LogTimes
from planner.studies.replay.result import ReplayedRows
from planner.text.messages import NoAnswerError, msg

_HOUR, _QUARTER = 3600, 900
_BRIDGED_S = _HOUR
"""Our own: across a gap as short as this, the units are taken to have run as just before it."""
_MOST_SHORT_STEPS = 200
"""With more, the search finds a cheaper schedule in its time by taking hours."""


@dataclass(frozen=True)
class LogStretch:
    """Spans of steady time, one after another. Each is a row of the log, or a time in which the station stood."""

    edges: Ints
    row: Ints
    """For a time with no rows, the row before it."""
    logged: Array
    """1 for a row, and 0 for a time in which the station stood."""
    step_s: int
    bridged_s: int

    @property
    def start(self) -> Ints:
        return self.edges[:-1]

    @property
    def seconds(self) -> Ints:
        return np.diff(self.edges)

    @property
    def steps(self) -> Ints:
        return np.arange(self.edges[0], self.edges[-1], self.step_s)

    def of_rows(self, values: Array) -> Array:
        """An amount for each span, from one for each row of the log."""
        return np.asarray((values[self.row].T * self.logged).T)

    def by_step(self, values: Array) -> Array:
        return span_means(self.edges, values, self.steps, self.step_s)


def longest_stretch(rows: ReplayedRows, timeline: LogTimes, step_minutes: int | None) -> LogStretch:
    """With no step given, it is the log's own, from a quarter of an hour to an hour. A long log takes an hour."""
    known = np.flatnonzero(~np.isnan(rows.power.modelled) & (timeline.seconds > 0))
    if not len(known):
        raise NoAnswerError(NO_MODEL)
    start, idle = timeline.start[known], (_HOUR * rows.log.idle_after[known]).round().astype(np.int64)
    end = timeline.end[known] + idle
    lost = np.append(start[1:] - end[:-1], 0)
    parts = np.split(np.arange(len(known)), np.flatnonzero(lost > _BRIDGED_S) + 1)
    part = max(parts, key=lambda each: end[each[-1]] - start[each[0]])
    first, last = int(start[part[0]]), int(end[part[-1]])
    own = next(
        (each for each in (_HOUR, 2 * _QUARTER) if np.median(timeline.seconds[known]) >= each), _QUARTER
    )
    step = 60 * step_minutes if step_minutes else own if (last - first) / own <= _MOST_SHORT_STEPS else _HOUR
    # Steps begin on the clock's round times, as prices change on those.
    first += int(-timeline.clock.local(first) % np.gcd(step, _HOUR))
    if (last := last - (last - first) % step) <= first:
        raise NoAnswerError(_TOO_SHORT)
    stands = np.where(idle[part] > 0, (end - idle)[part], np.append(start[part[1:]], last))
    edges = np.append(np.column_stack([start[part], stands]), last).clip(first, last)
    kept = np.flatnonzero(np.diff(edges) > 0)
    return LogStretch(
        np.append(edges[kept], last),
        known[part][kept // 2],
        (1 - kept % 2).astype(float),
        step,
        int(lost[part[:-1]].clip(0).sum()),
    )


_TOO_SHORT = msg(
    "replay.short", "No part of the log that can be modelled is as long as one step of a schedule."
)

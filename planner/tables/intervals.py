"""Rows that say when they end, in their own cell or in a column beside it."""

import re
from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Array, with_neighbours
from planner.formulas.constants import SECONDS_A_DAY
from planner.tables.draft import Draft
from planner.tables.grid import cell_at, text_of
from planner.tables.stamps import interval_end, is_stamp, says_end, stamp_clock
from planner.tables.times import OFFSET
from planner.text.messages import label, msg

_HOUR = 3600


def row_lengths(draft: Draft) -> Array | None:
    """In seconds of the table's own clock, up to a day. None where the table does not say, or its rows are longer."""
    place, header = draft.index.get("time", draft.index.get("date", 0)), draft.columns.header

    def texts(column: int) -> Iterator[str]:
        return (text_of(cell_at(draft.grid.rows[row], column)) for row in draft.rows)

    first = next(texts(place))
    ends = np.array(list(map(interval_end, texts(place)))) if np.isfinite(interval_end(first)) else None
    # In "09:00-10:00" a tail that hardly ever changes is an offset.
    if ends is None or (
        OFFSET in draft.values and len(set(ends)) <= 2 and re.search(r"\d-\d\d:\d\d$", first)
    ):
        spare = draft.columns.spare(draft.index.values())
        beside = next(
            (at for at in spare if says_end(header.text(at)) and draft.columns.mostly(at, is_stamp)), None
        )
        if beside is None or says_end(header.text(place)):
            return None
        ends = np.array(list(map(stamp_clock, texts(beside))))
    starts = draft.values["time"].astype("datetime64[s]").astype(np.int64)
    steps = np.diff(starts)
    if not np.isfinite(ends).all() or (len(steps) and max(np.median(steps), steps[-1]) > SECONDS_A_DAY):
        return None
    lengths = (ends - starts - 1) % SECONDS_A_DAY + 1
    # An end may be written as the last second, minute or numbered hour that belongs to the row.
    short = set(((steps - lengths[:-1]) % SECONDS_A_DAY).tolist())
    if short in ({1}, {60}) or (short == {_HOUR} and ":" not in first):
        return np.asarray(lengths + short.pop())
    return np.asarray(np.where(ends % _HOUR >= _HOUR - 60, np.ceil((lengths + 1) / 60) * 60, lengths))


def sort_hours_of_a_day(draft: Draft) -> None:
    """A tariff's zones may be listed by their names, and not by the clock."""
    if draft.dated or (lengths := row_lengths(draft)) is None or lengths.sum() > SECONDS_A_DAY:
        return
    times = draft.values["time"]
    of_day = times - times.astype("datetime64[D]")
    order = np.argsort((of_day - of_day[0]) % np.timedelta64(1, "D"), kind="stable")
    draft.values["time"] = times[0] + (of_day - of_day[0]) % np.timedelta64(1, "D")
    draft.keep(order.tolist())


def check_ends(draft: Draft, steps: Array, lengths: Array) -> None:
    """Each row must end where the next begins. `steps` are the seconds between them."""
    local = np.diff(draft.values["time"]) / np.timedelta64(1, "s")
    # An interval that touches a change of the clock is written in more ways than one.
    changes = with_neighbours(local != steps)
    for row in np.flatnonzero(((local - lengths[:-1]) % SECONDS_A_DAY != 0) & ~changes).tolist():
        remark = msg(
            "table.gap",
            "this row lasts {own:g} h, but the next begins after {step:g} h. Give a row for each stretch of time.",
            own=lengths[row] / _HOUR,
            step=steps[row] / _HOUR,
        )
        draft.warn(remark, row, "time") if draft.dated else draft.fault(remark, row, "time")


def end_the_last_row(draft: Draft, steps: Array, lengths: Array) -> None:
    """A table by time knows no end, and lets its last row last as long as the one before. So that one is halved."""
    last = lengths[-1]
    if last == (steps[-1] if len(steps) else _HOUR) or (
        draft.dated and abs(last - np.median(lengths)) == _HOUR == np.median(lengths)
    ):
        return
    draft.keep([*range(len(draft.rows)), len(draft.rows) - 1])
    draft.values["time"][-1] += np.timedelta64(round(last / 2), "s")
    draft.notes.append(label("The last row stands twice, once for each half of its time."))

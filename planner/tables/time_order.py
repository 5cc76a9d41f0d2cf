"""The rows of a series, put in the order of time: one row for each moment, through any change of the clock."""

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.tables.choosing import choice_in, telling_column
from planner.tables.clock import Clock, usual_clocks
from planner.tables.draft import Draft
from planner.tables.grid import Cell, text_of
from planner.tables.intervals import check_ends, row_lengths, sort_hours_of_a_day
from planner.tables.numerals import is_blank
from planner.tables.stamps import is_paced
from planner.tables.times import OFFSET, offsets_by, read_times, shown_again
from planner.text.messages import label, msg

SHIFT = "clock_shift_h"
_HOUR = 3600


def put_in_order(draft: Draft) -> None:
    """It comes before the numbers are read, as a row that is left out here may have none."""
    if "time" not in draft:
        read_times(draft, "date")
        draft.values["time"] = draft.values.pop("date")
    if draft.faults:
        return
    if (column := telling_column(draft, _local(draft).tolist())) is not None:
        draft.fault(choice_in(draft, column))
        draft.check()
    sort_hours_of_a_day(draft)
    _turn_forward(draft)
    if not draft.grid.merges:
        _drop_empty_ends(draft)
    if draft.zone and draft.dated:
        _drop_skipped(draft, Clock.of_zone(draft.zone, *_local(draft)[[0, -1]]))
    elif draft.dated and not {OFFSET, SHIFT} & {*draft.values, *draft.index}:
        _find_clock_change(draft)


def _local(draft: Draft) -> Ints:
    return np.asarray(draft.values["time"].astype("datetime64[s]").astype(np.int64))


def _lacking(draft: Draft, rows: range | list[int]) -> Flags:
    """For each of these rows and each column of figures: it has no number."""
    names = [name for name in draft.index if draft.match(name).column.kind not in ("text", "time")]
    cells = [[_is_absent(draft.cell(name, row)) for name in names] for row in rows]
    return np.array(cells, dtype=bool).reshape(len(rows), len(names))


def _is_absent(cell: Cell) -> bool:
    return is_blank(cell) or text_of(cell).casefold() in ("n/a", "n/e", "na", "nan", "null", "none", "н/д")


def _turn_forward(draft: Draft) -> None:
    """The newest row may come first, or the newest day."""
    local = _local(draft)
    steps, days = np.diff(local), np.diff(local // SECONDS_A_DAY)
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        draft.keep(reversed(range(len(local))))
    elif (days < 0).any() and (days <= 0).all() and (steps[days == 0] >= 0).all() and draft.dated:
        draft.keep(np.argsort(local // SECONDS_A_DAY, kind="stable").tolist())
    else:
        # A row or two out of place are slips. An export in UTC may be in no order at all.
        if OFFSET in draft.values and (steps < 0).sum() > max(len(steps) / 10, 2):
            draft.keep(np.argsort(local - _HOUR * draft.values[OFFSET], kind="stable").tolist())
        return
    draft.notes.append(label("The newest rows come first, so they are read from the end."))


def _drop_empty_ends(draft: Draft) -> None:
    """A market's export has rows for hours whose prices are not out yet."""
    rows = range(len(draft.rows))
    first, last = (
        next((row for row in way if not _lacking(draft, [row]).all()), None) for way in (rows, rows[::-1])
    )
    if first is not None and last is not None and (count := len(rows) - (last + 1 - first)):
        warning = msg(
            "table.empty_ends",
            "rows at the start or the end have a time and no figures, and were left out: {count:,}.",
            count=count,
        )
        draft.warn(warning)
        draft.keep(range(first, last + 1), label("having no figures"))


def _drop_skipped(draft: Draft, clock: Clock) -> None:
    skipped = np.flatnonzero(clock.skips(_local(draft))).tolist()
    if skipped and not _lacking(draft, skipped).any(axis=1).all():
        fault = msg(
            "table.skipped",
            "in the zone {zone} the clock skips this time. If the table's clock is never changed, say so: {how}",
            zone=str(draft.zone),
            how=draft.wishes.time_direction(
                "time", f"UTC{clock.offsets.min() / _HOUR:+g}".replace(".5", ":30")
            ),
        )
        draft.fault(fault, skipped[0], "time")
        draft.check()
    if skipped:
        draft.keep(sorted(set(range(len(draft.rows))) - set(skipped)), label("an hour that the clock skips"))
    if OFFSET in draft.values and len(clock.changes):
        _sort_repeated(draft, clock, draft.values[OFFSET] * _HOUR)


def _sort_repeated(draft: Draft, clock: Clock, offsets: Ints) -> None:
    """The two passes of a repeated hour may stand mixed."""
    local, order = _local(draft), np.arange(len(draft.rows))
    twice = np.flatnonzero(clock.repeats(local))
    order[twice] = twice[np.argsort((local - offsets)[twice], kind="stable")]
    draft.keep(order.tolist())


def _find_clock_change(draft: Draft) -> None:
    """A table that names no zone may still repeat or skip the very hour that summer time does."""
    local = _local(draft)
    steps = np.diff(local)
    if len(steps) < 2 or not 0 < (usual := np.median(steps)) <= _HOUR:
        return
    months = draft.values["time"].astype("datetime64[M]").astype(np.int64) % 12 + 1
    if not np.isin(months, (3, 4, 9, 10, 11)).any():
        return
    for clock in usual_clocks(local.min(), local.max()):
        if _fits(draft, clock, local, float(usual)):
            _drop_skipped(draft, clock)
            offsets = offsets_by(clock, _local(draft))
            draft.values[SHIFT] = (offsets - clock.offsets.min()) / _HOUR
            row = int(np.flatnonzero(np.diff(offsets))[0]) + 1
            warning = msg(
                "table.clock_change",
                "the clock is taken to change for summer time here, so that this day has {hours:g} hours.",
                hours=24 - (offsets[row] - offsets[row - 1]) / _HOUR,
            )
            draft.warn(warning, row, "time")
            _sort_repeated(draft, clock, offsets)
            return


def _fits(draft: Draft, clock: Clock, local: Ints, usual: float) -> bool:
    """Whether the rows run evenly over each change of this clock that they span, and span one."""
    skipped = clock.skips(local)
    if not _lacking(draft, np.flatnonzero(skipped).tolist()).any(axis=1).all():
        return False
    steady = np.sort(clock.steady(local, shown_again(local))[~skipped])
    after = steady.searchsorted(clock.changes)
    after = after[(after > 0) & (after < len(steady))]
    steps = steady[after] - steady[after - 1]
    # A pause of weeks between two seasons says nothing of the clock.
    return bool((steps == usual).any() and ((steps == usual) | (steps > SECONDS_A_DAY)).all())


def row_steps(draft: Draft) -> Array:
    """The seconds from each row to the next, once the numbers are read, as the offsets may be among them."""
    offsets = draft.values.get(OFFSET, draft.values.get(SHIFT, np.zeros(len(draft.rows))))
    return np.asarray(np.diff(draft.values["time"]) / np.timedelta64(1, "s") - np.diff(offsets) * _HOUR)


def check_steps(draft: Draft) -> None:
    steps = row_steps(draft)
    for row in np.flatnonzero(steps <= 0).tolist():
        draft.fault(
            msg("table.time_order", "this time is not later than the one before it."), row + 1, "time"
        )
    if not draft.faults and (lengths := row_lengths(draft)) is not None:
        check_ends(draft, steps, lengths)
        return
    if len(steps) < 3 or draft.faults or np.mean(paced := is_paced(steps)) <= 0.5:
        # Where the steps are of all lengths, none of them is a gap.
        return
    usual = float(np.median(steps))
    for row in np.flatnonzero((steps > 1.5 * usual) & ~paced).tolist():
        warning = msg(
            "table.gap",
            "this comes {gap:g} h after the row before it, where the usual step is {usual:g} h. Is a row missing?",
            gap=steps[row] / _HOUR,
            usual=usual / _HOUR,
        )
        draft.warn(warning, row + 1, "time")

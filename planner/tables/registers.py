"""Running meter readings, turned into what was used in each row."""

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints, filled_down, with_neighbours
from planner.tables.draft import Draft
from planner.tables.grid import quoted
from planner.tables.headings import Fit
from planner.tables.reading import Question
from planner.tables.table import as_written
from planner.tables.vocabulary import known, tokens
from planner.text.messages import label, msg, unknown_name

_MULTIPLIERS = {"energy_kwh": "multiplier", "volume_m3": "volume_multiplier", "hours": ""}
"""By the quantities that a meter counts up."""
_KINDS = ("running", "totals")
_DOUBTFUL_ROWS, _CERTAIN_ROWS = 5, 12
"""So many rows that never fall may be chance, in a season that builds up; and so many are not."""
_LEAP = 5
"""A meter that gains this many times as fast as it ever does otherwise has been replaced or misread."""


def running_meters(draft: Draft) -> list[str]:
    """The columns that hold running readings: as the user says, or their headers, or their figures."""
    names = [name for name in draft.index if name.partition(":")[0] in _MULTIPLIERS and name in draft.values]
    told = draft.wishes.values.get("meters", "")
    if told and told not in _KINDS:
        draft.fault(unknown_name(told, list(_KINDS)).at("meters"))
    rising = [name for name in names if _mostly_rises(draft.values[name])]
    headed = [
        name for name in names if known("running").found(tokens(draft.columns.header.text(draft.index[name])))
    ]
    if rising or headed or told:
        draft.questions.append(Question("meters", label("The meters' columns hold"), _KINDS, told))
    if told:
        return [] if told == "totals" else rising or names
    sure, rising = (
        [name for name in rising if name in headed],
        [name for name in rising if name not in headed],
    )
    count = max((int(np.isfinite(draft.values[name]).sum()) for name in rising), default=0)
    if count >= _CERTAIN_ROWS:
        warning = msg(
            "table.running",
            "these figures only rise, so they are taken as a meter's running readings. If each is its own row's "
            "total, say so: {how}",
            how=draft.wishes.direction("values", "meters", "totals"),
        )
        draft.warn(warning, None, rising[0])
        return [*sure, *rising]
    if count >= _DOUBTFUL_ROWS or (sure and rising) or (headed and len(draft.rows) < 3):
        warning = msg(
            "table.running",
            "each figure is taken as its own row's total. If these are a meter's running readings, say so: {how}",
            how=draft.wishes.direction("values", "meters", "running"),
        )
        draft.warn(warning, None, (rising or headed)[0])
    return sure


def _mostly_rises(values: Array) -> bool:
    """A replaced meter, a roll-over and a slip each make one fall."""
    steps = np.diff(values := values[np.isfinite(values)])
    falls = steps < 0
    # Totals fall too, but a meter seldom, and then to far less, or by a slip that the next reading puts right.
    sharp = values[1:][falls] < 0.5 * values[:-1][falls]
    few = falls.sum() <= len(steps) / 20 or (
        falls.sum() <= max(len(steps) / 8, 1) and sharp.all() and len(steps) > 2
    )
    return bool((steps > 0).sum() > max(3 * falls.sum() - 2, 1) and few)


def take_differences(draft: Draft, names: list[str], hours: Array, at_ends: bool) -> None:
    """`hours` are the rows' lengths. A reading is that at its row's start, or with `at_ends` at its end.

    A row in which a meter's gain is not known gets no length, so that it counts as a gap and not as a stop.
    """
    unknown = np.zeros(len(hours), dtype=bool)
    for name in names:
        readings = draft.values[name]
        gains = _gains(draft, name, readings, hours[1:] if at_ends else hours[:-1])
        draft.values[name] = (
            np.append(_first(draft, name, readings, gains), gains) if at_ends else np.append(gains, np.nan)
        )
        unknown |= np.isnan(draft.values[name]) & np.isfinite(gains).any()
    draft.values["days"] = np.where(unknown, np.nan, hours / 24)
    titles = tuple(map(draft.title, names))
    draft.notes.append(
        label(
            "Read as a meter's running readings, of which the differences are used: {titles}.", titles=titles
        )
    )


def _gains(draft: Draft, name: str, readings: Array, hours: Array) -> Array:
    """From each row to the next. What a meter gained over rows in which it was not read is shared by their lengths."""
    read = np.flatnonzero(np.isfinite(readings))
    if len(read) < 2:
        return np.full(len(hours), np.nan)
    spans = np.add.reduceat(hours[: read[-1]], read[:-1])
    whole = _gains_between(draft, name, read, spans)
    stretch = read.searchsorted(np.arange(len(hours)), side="right") - 1
    # Rows before the first reading and after the last find the NaN at the end.
    with np.errstate(all="ignore"):
        return np.asarray(np.append(whole, np.nan)[stretch] * (hours / np.append(spans, np.nan)[stretch]))


def _gains_between(draft: Draft, name: str, rows: Ints, hours: Array) -> Array:
    gains = np.diff(readings := draft.values[name][rows])
    beside_a_fall = with_neighbours(gains < 0)
    with np.errstate(all="ignore"):
        rates = np.where((gains > 0) & (hours > 0) & ~beside_a_fall, gains / hours, 0)
    fastest = np.argsort(-rates)[: np.count_nonzero(rates)]
    # Pumping may be rare beside a standing load, so a leap is only what hardly any other gain comes near.
    two_leaps = len(fastest) > _CERTAIN_ROWS and abs(fastest[0] - fastest[1]) > 1
    most = _LEAP * rates[fastest[1 + two_leaps]] * hours if len(fastest) > 1 else np.full(len(gains), np.inf)
    odd: Flags = ((gains < 0) | ((gains > most) & (len(fastest) > 2) & ~beside_a_fall)) & (hours > 0)
    scale = as_written(draft, name, 1)
    for row in np.flatnonzero(odd).tolist():
        before, after = (quoted(draft.cell(name, each)) for each in rows[row : row + 2].tolist())
        if turn := roll_over(readings[row] * scale, readings[row + 1] * scale, most[row] * scale / 2):
            gains[row] += turn / scale
            warning = msg(
                "table.roll_over",
                "the meter goes from {before} to {after}, and is taken to have rolled over at {turn:,.0f}.",
                before=before,
                after=after,
                turn=turn,
            )
        else:
            # A reading that is too low by a slip also makes the next gain too high, and the other way round.
            falls = gains[row] < 0
            next_recovers = falls and bool((readings[row + 2 : row + 3] >= readings[row]).any())
            previous_too_high = falls and row > 0 and readings[row + 1] >= readings[row - 1]
            gains[row - int(previous_too_high) : row + 1 + int(next_recovers)] = np.nan
            warning = msg(
                "table.replaced",
                "the meter goes from {before} to {after}. It was replaced or misread, so what was used between the "
                "two is not known, and counts as a gap.",
                before=before,
                after=after,
            )
        draft.warn(warning, int(rows[row + 1]), name)
    return np.where(hours > 0, gains, np.nan)


def roll_over(before: float, after: float, most: float) -> float:
    """The count at which a meter that showed `before` starts again from zero, if it can have got there.

    >>> roll_over(99_200, 310, 2000), roll_over(65_000, 400, 2000), roll_over(41_000, 310, 2000)
    (100000.0, 65536.0, 0)
    """
    if not 0 <= after < before:
        return 0
    turns = (10.0 ** len(str(int(before))), 2.0**16, 2.0**31, 2.0**32)
    return next(
        (turn for turn in turns if before > turn / 2 and 0 < turn - before <= turn - before + after <= most),
        0,
    )


def _first(draft: Draft, name: str, readings: Array, gains: Array) -> float:
    """What was used in the first period, for which no earlier reading stands."""
    if readings[0] <= 1.5 * np.nanmax(gains, initial=0):
        draft.warn(
            msg("table.first_reading", "the meter is taken to stand at zero when this first period begins."),
            0,
            name,
        )
        return float(readings[0])
    draft.warn(
        msg(
            "table.first_reading", "this first reading only starts the count, so its period counts as a gap."
        ),
        0,
        name,
    )
    return np.nan


def multiply(draft: Draft, running: list[str]) -> None:
    """Multipliers are for running readings and their differences, as totals are written with theirs taken in."""
    used = set()
    for name in list(draft.values):
        quantity, mark, unit = name.partition(":")
        if not (field := _MULTIPLIERS.get(quantity)):
            continue
        is_difference = name in draft and known("difference").found(
            tokens(draft.columns.header.text(draft.index[name]))
        )
        for key in dict.fromkeys((field + mark + unit, field)):
            factor: Array | float | None = draft.given_number(key)
            if (
                factor is None
                and key in draft
                and (name in running or is_difference or draft.match(key).fit == Fit.CHOSEN)
            ):
                factor = filled_down(draft.values[key])
                used.add(key)
            if factor is not None:
                draft.values[name] = draft.values[name] * factor
                break
        if name in running and quantity == "energy_kwh" and field + mark + unit not in draft:
            key, title = field + mark + unit, label("Multiplier of {title}", title=draft.title(name))
            draft.questions.append(Question(key, title, (), draft.wishes.values.get(key, "")))
    for name in [name for name in draft.index if name.partition(":")[0] in _MULTIPLIERS.values()]:
        draft.values.pop(name) if name in used else draft.drop(name)

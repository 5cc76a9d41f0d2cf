"""A column of times: its order of day and month, its zone, and whether a row's time is its start or its end."""

import re
from datetime import tzinfo

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints, filled_down
from planner.tables.clock import Clock, zone_named
from planner.tables.draft import Draft, blank
from planner.tables.grid import text_of
from planner.tables.headings import Fit
from planner.tables.stamps import as_times, read_stamps, says_end
from planner.tables.units import DATE_ORDERS
from planner.tables.vocabulary import tidy, tokens, vocabulary
from planner.text.messages import Message, label, msg

OFFSET = "utc_offset_h"
_ZONE_WORDS = re.compile(
    r"[A-Z][a-z]+/[A-Z][\w/-]+|(?<![^\W_])(?:[A-ZА-Я]{2,4}|(?i:utc|gmt|cet|мск))(?:\s*[-+−]\s*\d\d?(?::?\d\d)?)?(?![^\W_])"
)
_ZONE_HEADERS = [tokens(name) for name in ("time zone", "timezone", "tz", "часовой пояс", "vaqt mintaqasi")]
_LIKE_A_ZONE = re.compile(r"[(\[]([A-Z]{1,3}[TZ])[)\]]")


def date_order(draft: Draft) -> str:
    """The order of day and month, if the user or a header gives it."""
    units = [match.unit for match in draft.columns.found.values()]
    return draft.wishes.times.order or next(
        (order for order, unit in DATE_ORDERS.items() if unit in units), ""
    )


def either_order(draft: Draft, text: str, name: str) -> Message:
    return msg(
        "table.date_order",
        'in "{text}" the day may come first, or the month. Write dates as 2027-04-15 or 15.04.2027, or give their '
        "order: dmy, or mdy as in: {how}",
        text=text[:40],
        how=draft.wishes.time_direction(name, "mdy"),
    )


def not_a_time(text: str) -> Message:
    return msg("table.time", '"{text}" is not a time such as 2027-07-15 06:00 or 06:00.', text=text[:40])


def _table_zone(draft: Draft) -> tzinfo | None:
    """As the header of its times says, or a column that holds nothing else."""
    header = draft.columns.header
    text = tidy(" ".join(header.text(draft.index[name])[:200] for name in ("time", "date") if name in draft))
    words = [
        *_ZONE_WORDS.findall(text),
        *(zone for stem, zone in vocabulary()["zones"]["worded"].items() if stem in text.lower()),
    ]
    for column in draft.columns.spare():
        if header.words(column)[-2:] in _ZONE_HEADERS and len(set(header.sample(column))) == 1:
            words.append(text_of(header.sample(column)[0]))
            text += f" ({words[-1]})"
    if (zone := next(filter(None, map(zone_named, words)), None)) is None and (
        unknown := _LIKE_A_ZONE.search(text)
    ):
        warning = msg(
            "table.zone",
            '"{name}" is not a known time zone, so the times are taken as the station\'s. '
            "Otherwise give it, as in: {how}",
            name=unknown[1],
            how=draft.wishes.time_direction("time", "UTC+5"),
        )
        draft.warn(warning)
    elif zone is None:
        _warn_of_title_zone(draft)
    return zone


def _warn_of_title_zone(draft: Draft) -> None:
    """A title may as well tell when the file was made, so its zone is not taken."""
    titles = draft.grid.rows[: draft.columns.header.rows.start]
    text = " ".join(text_of(cell)[:200] for row in titles for cell in row[:20])
    if name := next(filter(zone_named, _ZONE_WORDS.findall(text)), None):
        warning = msg(
            "table.zone",
            'a title names the zone "{name}", which is not used. If the times are in it, say so: {how}',
            name=name,
            how=draft.wishes.time_direction("time", name.replace(" ", "")),
        )
        draft.warn(warning)


def read_times(draft: Draft, name: str) -> None:
    """The draft gets each row's start by the table's own clock, and its offset from UTC where the table tells it."""
    match, form = draft.match(name), draft.wishes.times
    texts = [cell.strip() if isinstance(cell, str) else text_of(cell) for cell in draft.cells(name)]
    dates = draft.values.pop("date", None) if name != "date" else None
    hour_s = float(match.unit.size) if match.unit and match.unit.kind == "duration" else 3600
    told = form.ending
    if told is None and says_end(draft.columns.header.text(draft.index[name])):
        told = True
    elif told is None and match.fit == Fit.CLEAN and dates is None and ":" in texts[0][:3]:
        # A saved series of times of day counts its hours on past midnight.
        told = False
    stamps = read_stamps(texts, dates, date_order(draft), hour_s, told)
    draft.values[name], draft.dated = as_times(stamps.seconds), stamps.dated
    if (row := stamps.either_order) is not None:
        draft.fault(either_order(draft, dates[row] if dates else texts[row], "time"), row, name)
    if stamps.ending and told:
        draft.notes.append(label("Each row's time is its end."))
    elif stamps.ending:
        warning = msg(
            "table.hour_one",
            "each row's time is taken as its end, so that the first of a day starts at 00:00. If it is the start, "
            "say so: {how}",
            how=draft.wishes.time_direction("time", "start"),
        )
        draft.warn(warning, None, name)
    for row in [] if draft.spec.gaps else np.flatnonzero(np.isnan(stamps.seconds)).tolist():
        if texts[row]:
            draft.fault(not_a_time(f"{dates[row]} {texts[row]}".strip() if dates else texts[row]), row, name)
        elif not match.column.blanks:
            draft.fault(blank(draft.title(name)), row, name)
    draft.zone = form.zone or _table_zone(draft)
    if OFFSET not in draft and draft.spec.has(OFFSET):
        _note_offsets(draft, stamps.seconds, stamps.offsets)


def _note_offsets(draft: Draft, local: Array, written: Array) -> None:
    read, known = np.isfinite(local), np.isfinite(written)
    if not read.any() or not (draft.zone or known.any()):
        return
    if draft.zone:
        seconds = np.where(read, local, local[read][0]).astype(np.int64)
        clock = Clock.of_zone(draft.zone, seconds.min(), seconds.max())
        others = offsets_by(clock, seconds).astype(float)
        draft.notes.append(label("The times are in the zone {zone}.", zone=str(draft.zone)))
    else:
        others = filled_down(written)
    draft.values[OFFSET] = np.where(known, written, others) / 3600


def shown_again(local: Ints) -> Flags:
    """The rows whose time an earlier row has too. In a table that runs backwards, a later row."""
    step = -1 if local[-1] < local[0] else 1
    again = np.ones(len(local), dtype=bool)
    again[np.unique(local[::step], return_index=True)[1]] = False
    return again[::step]


def offsets_by(clock: Clock, local: Ints) -> Ints:
    return clock.offset_at(clock.steady(local, shown_again(local)))

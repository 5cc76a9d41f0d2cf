"""What the season's sheet and the week's have in common."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from planner.documents import Block, Column, Document, Remark, Table
from planner.documents.one_page import READABLE_SIZE, type_size
from planner.station.station import Station
from planner.text.messages import Message, Rank, Text, _, msg, number

_TO_FILL_IN = "_" * 18
_SMALL_TYPE = 6
"""Points."""


@dataclass(frozen=True)
class UnitRun:
    """Within one day, at one setting."""

    start: str
    end: str
    setting: str


def order_words(action: str, time: str, setting: str = "") -> str:
    """`action` is "start", "stop" or "set"."""
    if action == "set":
        return _("at {time} set {setting}", time=time, setting=setting or _("valve open"))
    if action == "stop":
        return _("stop {time}", time=time)
    return _("start {time}", time=time) + _in_brackets(setting)


def all_day(setting: str) -> str:
    return _("all day") + _in_brackets(setting)


def _in_brackets(setting: str) -> str:
    return f" ({setting})" if setting else ""


def day_words(runs: Sequence[UnitRun], carries_on: bool) -> str:
    """One unit's day. `carries_on`: nothing is switched at midnight, so the day's ends need no words.

    >>> day_words([UnitRun("00:00", "08:00", ""), UnitRun("12:55", "24:00", "")], True)
    'stop 08:00, start 12:55'
    >>> day_words([UnitRun("00:00", "06:00", "90 %"), UnitRun("06:00", "09:00", "80 %")], False)
    'start 00:00 (90 %), at 06:00 set 80 %, stop 09:00'
    """
    first, last = runs[0], runs[-1]
    if len(runs) == 1 and (first.start, first.end) == ("00:00", "24:00"):
        return all_day(first.setting)
    overnight = carries_on and (first.start, last.end) == ("00:00", "24:00")
    events = []
    for before, run, after in zip([None, *runs], runs, [*runs[1:], None], strict=False):
        if (before and before.end == run.start) or (not before and overnight and run.setting != last.setting):
            events.append(order_words("set", run.start, run.setting))
        elif before or not overnight:
            events.append(order_words("start", run.start, run.setting))
        if (after and after.start != run.end) or (not after and not overnight):
            events.append(order_words("stop", run.end))
    return ", ".join(events)


def in_lines(orders: dict[str, list[str]]) -> str:
    """The units of each order. The briefest order comes first, and none is broken within a time or a setting."""
    lines = (f"{', '.join(orders[words])}: {words}" for words in sorted(orders, key=len))
    return "\n".join(re.sub(r" (?=\d\d:\d\d|%)", "\N{NO-BREAK SPACE}", line) for line in lines)


def wall_sheet(
    station: Station,
    title: Text,
    places: Sequence[Column],
    orders: Sequence[str],
    amounts: tuple[Sequence[float | None], Sequence[float | None]],
    remarks: Sequence[Text],
    warnings: Sequence[Message],
) -> Document:
    """`places` say when each row's orders hold. A row that goes on with the one above has no water and energy.

    Only the warnings to act on have room.
    """
    sums = [
        Column(header, values, ",.0f", sum(filter(None, values)))
        for header, values in zip((_("Water, m³"), _("Energy, kWh")), amounts, strict=True)
    ]
    estimated = any(pump.estimated for pump in station.pumps)
    foot: list[Block] = [
        *map(Remark, remarks),
        Remark(_("These figures rest on an estimated pump curve.") if estimated else ""),
        "    ".join(f"{who} {_TO_FILL_IN}" for who in (_("Issued by"), _("Received by"), _("Date"))),
    ]

    def laid_out(cells: Sequence[str]) -> Document:
        return Document(
            title,
            blocks=[Table(*places, Column(_("Units and times"), cells), *sums), *foot],
            warnings=[warning for warning in warnings if warning.rank is Rank.ACT],
            subtitle=station.name,
            tab=_("Wall sheet"),
            one_page=True,
        )

    if (type_size(roomy := laid_out(orders)) or 0) >= READABLE_SIZE:
        return roomy
    return laid_out([cell.replace("\n", "; ") for cell in orders])


def running_hours(hours: dict[str, float]) -> str:
    return _(
        "Running hours: {hours}.", hours="; ".join(f"{unit} — {number(each)}" for unit, each in hours.items())
    )


def crowding(sheet: Document) -> list[Message]:
    """A warning, if the sheet is hard to read or takes more than a page."""
    if (type_size(sheet) or 0) >= _SMALL_TYPE:
        return []
    return [
        msg(
            "wall_sheet.crowded",
            "This is too much to read on one page. Print fewer periods, or each day's own sheet.",
        )
    ]

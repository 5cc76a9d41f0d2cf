"""What the season's sheet and the week's have in common."""

import re
from collections.abc import Sequence

from planner.documents import Block, Column, Document, Remark, Table
from planner.documents.one_page import READABLE_SIZE, type_size
from planner.operation.outages import installed_units, unit_names
from planner.station.station import Station
from planner.text.messages import Message, Rank, Text, _, msg, number

_TO_FILL_IN = "_" * 18
_FOR_THE_SHIFT = ("axis.priming", "plan.last_day", "schedule.stagger", "schedule.unsteady")
_SMALL_TYPE = 6
"""Points."""


def order_words(action: str, time: str, setting: str = "") -> str:
    """`action` is "start", "stop", "set", or "run" for a unit that is running already."""
    if action == "run":
        return _("running at {time}", time=time) + _in_brackets(setting)
    if action == "set":
        setting = setting or _("valve open")
        # A figure needs a verb. What is done with a valve has its own words.
        if setting[0].isalpha():
            return _("at {time} {setting}", time=time, setting=setting)
        return _("at {time} set {setting}", time=time, setting=setting)
    if action == "stop":
        return _("stop {time}", time=time)
    return _("start {time}", time=time) + _in_brackets(setting)


def all_day(setting: str) -> str:
    return _("all day") + _in_brackets(setting)


def _in_brackets(setting: str) -> str:
    return f" ({setting})" if setting else ""


def in_lines(orders: dict[str, list[str]]) -> str:
    """The units of each order. They come by their first times, and none is broken within a time or a setting."""
    lines = (
        f"{', '.join(orders[words])}: {words}"
        for words in sorted(orders, key=lambda words: (re.findall(r"\d\d:\d\d", words)[:1], len(words)))
    )
    return "\n".join(re.sub(r" (?=\d\d:\d\d|%)", "\N{NO-BREAK SPACE}", line) for line in lines)


def wall_sheet(
    station: Station,
    year: int | None,
    places: Sequence[Column],
    orders: Sequence[str],
    amounts: Sequence[tuple[str, Sequence[float | None]]],
    remarks: Sequence[Text],
    warnings: Sequence[Message],
    beside: Sequence[Column] = (),
) -> Document:
    """`places` say when each row's orders hold. A row that goes on with the one above has no water and energy.

    Only the warnings to act on have room, and in small print those that concern the shift.
    """
    sums = [Column(header, values, ",.0f", sum(filter(None, values))) for header, values in amounts]
    estimated = any(pump.estimated for pump in station.pumps)
    foot: list[Block] = [
        *map(Remark, remarks),
        *(
            Remark(warning.text)
            for warning in warnings
            if warning.code in _FOR_THE_SHIFT and warning.rank is not Rank.ACT
        ),
        Remark(
            _("In brackets: the speed, in % of the rated one.")
            * any(pump.speed_range for pump in station.pumps)
        ),
        Remark(
            _("In brackets: the blade angle.") * any(len(pump.blade_angles) > 1 for pump in station.pumps)
        ),
        Remark(_("These figures rest on an estimated pump curve.") if estimated else ""),
        "    ".join(f"{who} {_TO_FILL_IN}" for who in (_("Issued by"), _("Received by"), _("Date"))),
    ]

    def laid_out(cells: Sequence[str]) -> Document:
        return Document(
            _("Order of pumping"),
            blocks=[Table(*places, Column(_("Units and times"), cells), *sums, *beside), *foot],
            warnings=[warning for warning in warnings if warning.rank is Rank.ACT],
            subtitle=", ".join(map(str, filter(None, (station.name, year)))),
            tab=_("Wall sheet"),
            one_page=True,
        )

    if (type_size(roomy := laid_out(orders)) or 0) >= READABLE_SIZE:
        return roomy
    return laid_out([cell.replace("\n", "; ") for cell in orders])


def unit_title(name: str, standby: bool) -> str:
    return _("{unit} (standby)", unit=name) if standby else name


def running_hours(station: Station, hours: Sequence[float]) -> str:
    names = map(unit_title, unit_names(station), installed_units(station)[2].tolist())
    listed = (f"{name} — {number(each)}" for name, each in zip(names, hours, strict=True))
    return _("Running hours: {hours}.", hours="; ".join(listed))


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

"""What a measure's figures rest on, that the table does not show."""

from collections.abc import Iterator

from planner.studies.district.fit import PumpFit
from planner.studies.district.measures import Remedy
from planner.studies.district.ranking import RankedStation
from planner.text.messages import Message, label

_NEARLY_AS_MUCH, _MUCH_CHEAPER = 0.5, 0.5
"""Shares of a measure's saving and of its cost, at which another is pointed out. Both are our own."""


def checks_before(station: RankedStation, remedy: Remedy) -> Iterator[Message]:
    if not station.metered.has_known_pipes:
        # A pump on a long main needs the head that looks spare, and takes the same energy as a throttled one.
        yield label("the pipe's length")
    if remedy.kind == "trim" and station.trim_may_cut_the_peak:
        yield label("the busiest month's water")
    if remedy.kind == "new_pumps" and station.verdict is PumpFit.SUITS:
        yield label("wear: a repair may do")
    rivals = [
        each
        for each in station.remedies
        if each.cost and each.cost <= _MUCH_CHEAPER * (remedy.cost or 0)
        if each.saving_kwh >= _NEARLY_AS_MUCH * remedy.saving_kwh
    ]
    if rivals:
        yield label("{measure} costs far less", measure=min(rivals, key=lambda each: each.cost or 0).title)

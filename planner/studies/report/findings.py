"""What a report tells of a station: every result that its inputs allow, and why the others are missing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from planner.documents import Document
from planner.hydraulics.heads import Heads, station_heads
from planner.operation.budget import Budget
from planner.operation.hourly import Schedule, schedule
from planner.operation.season.plan import SeasonPlan, plan_season
from planner.station.station import Station
from planner.studies.what_if.comparison import BASE, Comparison, compare
from planner.text.messages import InputError, Message, PumpplanError, Rank, label, urgent

T = TypeVar("T")
_NO_REPORT = ("schedule.gap", "schedule.time", "scale.slip")
"""A bad flag, or a figure in the wrong unit."""
_SCHEDULE = label("Hourly schedule")


@dataclass(frozen=True, eq=False)
class Findings:
    station: Station
    heads: Heads | None
    plan: SeasonPlan | None
    comparison: Comparison | None
    schedule: Schedule | None
    missing: tuple[Message, ...]
    """Why a part that the station asks for has no answer."""

    @property
    def own_warnings(self) -> list[Message]:
        """On the station as it is."""
        found = [*self.missing, *self.station.remarks, *(self.plan.warnings if self.plan else ())]
        told = set(map(str, found))
        for each in self.schedule.warnings if self.schedule else ():
            if str(each) not in told:
                found.append(each if each.rank is Rank.ASSUMED or not self.plan else each.at(_SCHEDULE))
        return found

    @property
    def scenario_warnings(self) -> list[Message]:
        told = {str(said) for each in self.own_warnings for said in (each, each.at(BASE))}
        return [
            each for each in (self.comparison.warnings if self.comparison else ()) if str(each) not in told
        ]

    def chapter_warnings(self, chapters: Sequence[Document]) -> list[Message]:
        """What further chapters add, each under its chapter's title."""
        told = set(map(str, self.own_warnings))
        return [
            each.at(chapter.title)
            for chapter in chapters
            for each in chapter.all_warnings()
            if str(each) not in told
        ]

    def warnings_with(self, chapters: Sequence[Document]) -> tuple[Message, ...]:
        """All three, each once, the assumptions last."""
        found = (*self.own_warnings, *self.scenario_warnings, *self.chapter_warnings(chapters))
        once = {str(each): each for each in found}.values()
        return tuple(sorted(once, key=lambda each: each.rank is Rank.ASSUMED))


def has_storage(station: Station) -> bool:
    return station.basin is not None or station.schedule.canal_buffer_m3 is not None


def gather(
    station: Station, scheduler: Callable[[], Schedule] | None = None, budget: Budget | None = None
) -> Findings:
    """`scheduler` is asked only where the station has storage. A station that allows no result at all is refused."""
    missing: list[Message] = []

    def tried(lost: Message, work: Callable[[], T]) -> T | None:
        try:
            return work()
        except PumpplanError as error:
            if isinstance(error, InputError) and (not station.season or error.messages[0].code in _NO_REPORT):
                raise
            missing.extend(
                urgent("report.missing", "{lost} {cause}", lost=lost, cause=each) for each in error.messages
            )
            return None

    stores, heads, plan, comparison = has_storage(station), None, None, None
    if not stores:
        heads = station_heads(station)
    elif station.season:
        heads = tried(label("There is no head table."), lambda: station_heads(station))
    if heads:
        plan = tried(label("There is no season plan."), lambda: plan_season(station))
    if plan and station.scenarios:
        comparison = tried(label("The scenarios are not compared."), lambda: compare(station, budget))
    hourly = (
        tried(label("There is no hourly schedule."), scheduler or (lambda: schedule(station)))
        if stores
        else None
    )
    return Findings(station, heads, plan, comparison, hourly, tuple(missing))

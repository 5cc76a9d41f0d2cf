"""The station's report: the studies' own documents, joined as chapters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pkgutil import resolve_name

from planner.contents import CONTENTS
from planner.documents import Block, Bullets, Document, Remark, Warnings
from planner.operation.budget import Budget
from planner.studies.heads.document import heads_sentence, station_heads_document
from planner.studies.plan.document import plan_document, plan_sentence
from planner.studies.report.findings import Findings
from planner.studies.report.inputs import inputs_document
from planner.studies.schedule.document import schedule_document, schedule_sentence
from planner.studies.what_if.document import comparison_document
from planner.text.messages import Message, PumpplanError, Rank, _


def report_document(found: Findings, further: Sequence[Document] = ()) -> Document:
    """`further` chapters follow the plan, the scenarios and the schedule: see `listed_chapters`."""
    station = found.station
    how_to_read = _(
        "Each step gives its formula, the numbers put in, and the result. Where rounding would change a result's "
        "last digit, the numbers put in have more digits than they were printed with before."
    )
    result = summary(found, further)
    told = set(map(str, found.own_warnings))
    water = _("Water weighs 1000 kg/m³, and g is 9.81 m/s².")
    chapters = [
        replace(result, blocks=[*result.blocks, Remark(how_to_read)]),
        inputs_document(station),
        *_chapters(found),
        *(chapter.without(told) for chapter in further),
        Document(
            _("Warnings and assumptions"),
            blocks=[Warnings(_warnings(found, further)), Bullets([water])],
            tab=_("Warnings"),
        ),
    ]
    return Document(_("Calculation note"), blocks=chapters, subtitle=station.name)


def summary(found: Findings, further: Sequence[Document]) -> Document:
    """The answers in a few lines, with the warnings that must be read beside them."""
    currency, lines = found.station.tariff.currency, list[Block]()
    if found.heads:
        lines.append(heads_sentence(found.heads))
    if found.plan:
        lines.append(_("Season plan. {answer}", answer=plan_sentence(found.plan, currency)))
    if found.schedule:
        lines.append(_("Hourly schedule. {answer}", answer=schedule_sentence(found.schedule, currency)))
    pressing = [
        each for each in _warnings(found, further) if each.rank is Rank.ACT or each.code == "assumed.curve"
    ]
    return Document(
        _("Result"), blocks=[*lines, Warnings(pressing, prominent=True)], notes=found.station.notes
    )


def _warnings(found: Findings, further: Sequence[Document]) -> list[Message]:
    """All but those on the scenarios."""
    return [*found.own_warnings, *found.chapter_warnings(further)]


def _chapters(found: Findings) -> Iterator[Document]:
    """Their warnings on the station are left to the first chapter and the last."""
    station = found.station
    if found.heads:
        yield replace(station_heads_document(station, found.heads), warnings=())
    if found.plan:
        yield replace(plan_document(station, found.plan), warnings=(), notes="")
    if found.comparison:
        yield comparison_document(station, replace(found.comparison, warnings=tuple(found.scenario_warnings)))
    if found.schedule:
        yield replace(schedule_document(station, found.schedule), warnings=(), notes="")


def listed_chapters(found: Findings, budget: Budget | None = None) -> list[Document]:
    """Those that `contents` names, for a station that has a plan. One that is refused says why."""
    chapters: list[Document] = []
    for entry in CONTENTS if found.plan else ():
        try:
            chapters += resolve_name(entry.chapters)(found.station, budget) if entry.chapters else []
        except PumpplanError as error:
            chapters.append(Document(entry.title, warnings=error.messages))
    return chapters

"""The station's calculation note."""

from collections.abc import Iterator, Sequence

import pandas as pd

from planner.documents.grid import Grid
from planner.documents.note.blocks import Block, Bullets, Section, Subheading, Warnings
from planner.documents.note.page import render_note
from planner.operation.budget import Budget
from planner.station.station import Station
from planner.studies.design_note import design_sections
from planner.studies.heads.document import heads_sections
from planner.studies.plan.duty_working import duty_section
from planner.studies.plan.working import plan_sections
from planner.studies.report.findings import Findings, gather, is_assumption
from planner.studies.report.inputs import AS_GIVEN, input_parts
from planner.studies.schedule.working import schedule_section
from planner.studies.what_if.charts import comparison_chart
from planner.studies.what_if.document import comparison_grid
from planner.text.messages import PumpplanError, _, label, number

_MOST_SERIES_ROWS = 48


def station_note(
    station: Station,
    extra: Sequence[Section] = (),
    findings: Findings | None = None,
    design: Sequence[Section] | None = None,
) -> str:
    """`findings` and `design` are the station's, where they have been worked out already."""
    found = findings or gather(station)
    sections = [
        Section(label("Result"), list(_result(found))),
        Section(label("Inputs"), list(_inputs(station))),
    ]
    if found.heads:
        sections += heads_sections(station, found.heads)
    if found.plan:
        sections += [duty_section(station, found.plan), *plan_sections(station, found.plan)]
        sections += design_checks(station) if design is None else design
    if found.comparison:
        currency = station.tariff.currency
        shown = (comparison_grid(found.comparison, currency), comparison_chart(found.comparison, currency))
        sections.append(Section(label("Scenarios"), shown))
    if found.schedule:
        sections.append(schedule_section(station, found.schedule))
    sections += [*extra, Section(label("Warnings and assumptions"), list(_warnings(found)))]
    return render_note(label("Calculation note"), sections, station.name)


def _result(found: Findings) -> Iterator[Block]:
    yield from found.sentences
    yield Warnings(found.caveats)
    yield label(
        "Each step gives its formula, the numbers put in, and the result. Where rounding would change a result's "
        "last digit, the numbers put in have more digits than they were printed with before."
    )


def _inputs(station: Station) -> Iterator[Block]:
    """The single values in one table, and then each table."""
    parts = input_parts(station)
    rows = [
        ("" if index else part.title, title, value if isinstance(value, str) else number(value, AS_GIVEN))
        for part in parts
        if not isinstance(part.content, Grid)
        for index, (title, value) in enumerate(part.content)
    ]
    yield station.notes
    yield Grid(pd.DataFrame(rows, columns=["", _("Input"), _("Value")]), {})
    for part in parts:
        if isinstance(table := part.content, Grid):
            yield Subheading(part.title)
            if part.key == ("schedule", "series") and len(table.frame) > _MOST_SERIES_ROWS:
                yield label(
                    "The first 24 of {rows:,} rows. The workbook has them all.", rows=len(table.frame)
                )
                table = Grid(table.frame.head(24), table.formats)
            yield table


def design_checks(station: Station, budget: Budget | None = None) -> list[Section]:
    try:
        return design_sections(station, budget)
    except PumpplanError as error:
        return [Section(label("Design"), [Warnings(error.messages)])]


def _warnings(found: Findings) -> Iterator[Block]:
    yield Warnings([each for each in found.warnings if not is_assumption(each)])
    water = label("Water weighs 1000 kg/m³, and g is 9.81 m/s².")
    yield Bullets([*filter(is_assumption, found.warnings), water])

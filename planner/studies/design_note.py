"""The design's sections of the calculation note."""

from collections.abc import Sequence

from planner.documents.note import Block, Section, Subheading, Warnings
from planner.operation.budget import Budget
from planner.operation.season.plan import plan_season
from planner.station.station import Station
from planner.studies.cavitation.charts import npsh_chart
from planner.studies.cavitation.document import cavitation_sentences, has_npsh, motors_grid, npsh_grid
from planner.studies.cavitation.motors import motor_steps
from planner.studies.cavitation.npsh import CavitationCheck, axis_steps, check_cavitation, worst_period
from planner.studies.diameter.charts import diameter_chart
from planner.studies.diameter.document import diameter_sentence, diameters_grid
from planner.studies.diameter.sizing import (
    EconomicDiameter,
    economic_diameter,
    lacks_for_diameter,
    sizable_lines,
)
from planner.studies.pipes import document as grids
from planner.studies.pipes.charts import grade_chart
from planner.studies.pipes.losses import PipeReport, has_pipes, pipe_report, resistance_steps
from planner.studies.pipes.stretches import stretch_steps
from planner.studies.plan.charts import delivery_chart
from planner.studies.selection import document as selection_grids
from planner.studies.selection.brief import order_steps
from planner.studies.selection.candidate import Candidate, cost_steps
from planner.studies.selection.ranking import Selection
from planner.supply.prices import priced
from planner.text.messages import Message, _, label

_MOST_ROWS = 40


def design_sections(station: Station, budget: Budget | None = None) -> list[Section]:
    """Those of pipes, diameter, and cavitation and motors that the station has the inputs for."""
    if station.season is None:
        return []
    sections = [pipes_section(station, pipe_report(station))] if has_pipes(station) else []
    if not any(lacks_for_diameter(station)):
        sections += [
            diameter_section(economic_diameter(station, line.pump, budget)) for line in sizable_lines(station)
        ]
    if station.pumps:
        sections.append(cavitation_section(station, check_cavitation(station)))
    return sections


def pipes_section(station: Station, report: PipeReport, caveats: Sequence[Message] = ()) -> Section:
    """`caveats` stand first: they say which inputs are illustrative."""
    blocks: list[Block] = [Warnings(caveats), grids.pipes_sentence(report)]
    blocks += [grade_chart(station, report)] if len(report.grade_line) else []
    blocks += [grids.stretches_grid(report)] if report.stretches else []
    for stretch in report.stretches:
        blocks += [Subheading(stretch.title), *stretch_steps(station, stretch)]
    blocks += [Subheading(label("Equivalent K")), *resistance_steps(report), grids.losses_grid(report)]
    if len(report.pressures):
        blocks += [Subheading(label("Pressure along the profile")), grids.pressures_grid(report)]
    return Section(label("Pipes"), [*blocks, Warnings(report.warnings)])


def diameter_section(found: EconomicDiameter, caveats: Sequence[Message] = ()) -> Section:
    blocks: list[Block] = [
        Warnings(caveats),
        diameter_sentence(found),
        diameter_method(found),
        *found.steps,
        diameter_chart(found),
        diameter_chart(found, with_parts=True),
        diameters_grid(found),
        Warnings(found.warnings),
    ]
    title = _("Economic diameter")
    return Section(f"{title}: {found.line.title}", blocks)


def diameter_method(found: EconomicDiameter) -> str:
    return _(
        "The season is planned anew for each diameter, with {length:,.0f} m of pipe bought in all. "
        "A diameter at which the station falls short cannot win.",
        length=found.line.laid_m,
    )


def cavitation_section(station: Station, check: CavitationCheck, caveats: Sequence[Message] = ()) -> Section:
    blocks: list[Block] = [Warnings(caveats), " ".join(cavitation_sentences(check))]
    for motor in check.motors:
        blocks += [Subheading(label("Pump {pump}", pump=motor.pump))]
        if (worst := worst_period(check.periods, motor.pump)) is not None:
            blocks += [
                _("The worst period is {period}.", period=worst["period"]),
                *axis_steps(station, worst),
            ]
        blocks += [npsh_chart(station, check, motor.pump)] if has_npsh(check, motor.pump) else []
        blocks += motor_steps(station, motor)
    blocks += [npsh_grid(check)] if has_npsh(check) else []
    return Section(label("Cavitation and motors"), [*blocks, motors_grid(check), Warnings(check.warnings)])


def selection_section(selection: Selection, chosen: Candidate | None = None) -> Section:
    """The ranking, and the working for one candidate: by default the best."""
    brief, warnings = selection.brief, selection.warnings_with(chosen)
    blocks: list[Block] = [selection_grids.selection_sentence(selection)]
    if selection.candidates:
        chosen = chosen or selection.candidates[0]
        station = priced(brief.equipped(chosen.pump))
        blocks += [
            selection_grids.ranking_basis(selection),
            selection_grids.ranking_grid(selection, _MOST_ROWS),
            Subheading(chosen.title),
            *order_steps(brief, chosen.pump.count),
            *cost_steps(brief, chosen),
            delivery_chart(station, plan_season(station)),
        ]
    else:
        blocks += [*order_steps(brief, selection.order.units), selection_grids.order_grid(selection)]
    if selection.rejected:
        blocks += [Subheading(label("Rejected")), selection_grids.rejected_grid(selection)]
    return Section(label("Pump selection"), [*blocks, Warnings(warnings)])

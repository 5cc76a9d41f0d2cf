"""What pumpplan report writes for a cascade."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from planner.commands.cascade import planned
from planner.commands.output import DOCUMENT_ENDINGS, check_output, rendered, write_outputs
from planner.commands.terminal import print_json, say, warn
from planner.commands.written import write_and_tell
from planner.text.messages import _, faults_at, msg, refuse

if TYPE_CHECKING:
    from planner.operation.cascade.hourly import CascadeSchedule
    from planner.station.cascade import Cascade


def write_cascade_report(
    out: Path, cascade: "Cascade", scheduler: Callable[[], "CascadeSchedule"] | None, as_json: bool
) -> None:
    from planner.studies.cascade.hourly import hourly_document
    from planner.studies.cascade.report import cascade_report
    from planner.studies.cascade.what_if import compare_cascade

    further = [hourly_document(cascade, scheduler())] if scheduler else []
    document = cascade_report(cascade, compare_cascade(cascade, planned(cascade)), further)
    write_and_tell(out, rendered(document, out), document.all_warnings(), as_json)


def write_lifts_sheets(
    out: Path,
    cascade: "Cascade",
    lift: str | None,
    periods: Sequence[str],
    scheduler: Callable[[], "CascadeSchedule"] | None,
    as_json: bool,
) -> None:
    """With no `lift`, each has a file of its own, with its number and its name after that of `out`."""
    from planner.disk import file_stem
    from planner.studies.cascade.hourly import day_sheet_document
    from planner.studies.cascade.report import lift_index, lift_wall_sheet
    from planner.studies.wall_sheet.form import crowding

    with faults_at("--lift"):
        paths = {lift_index(cascade, lift): out} if lift else {}
    paths = paths or {
        at: out.with_stem(f"{out.stem} {at + 1} {file_stem(name)}".strip())
        for at, name in enumerate(cascade.names)
    }
    for path in paths.values():
        check_output(path, *DOCUMENT_ENDINGS)
    if scheduler:
        refuse([msg("wall_sheet.both", "Give --period or --hourly, not both.")] * bool(periods))
        schedule = scheduler()
        sheets = {at: day_sheet_document(cascade, schedule, cascade.names[at]) for at in paths}
        warnings = list(schedule.warnings)
    else:
        plan = planned(cascade)
        sheets, warnings = (
            {at: lift_wall_sheet(cascade, plan, at, periods) for at in paths},
            list(plan.warnings),
        )
    warnings += [each.at(cascade.names[at]) for at, sheet in sheets.items() for each in crowding(sheet)]
    write_outputs({path: rendered(sheets[at], path) for at, path in paths.items()})
    if as_json:
        print_json(
            {
                "file": str(out) if lift else None,
                "files": list(map(str, paths.values())),
                "warnings": warnings,
            }
        )
    else:
        say("\n".join(_("Wrote {file}.", file=path) for path in paths.values()))
    warn(warnings)

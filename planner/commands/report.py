"""pumpplan report and pumpplan export"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import DOCUMENT_ENDINGS, check_output, rendered, write_outputs
from planner.commands.schedule import Gap, TimeLimit, open_scheduled, search
from planner.commands.terminal import print_json, say, tell, warn
from planner.text.messages import Message, _

Target = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]


def report(
    out: Target,
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Write the calculation note (FILE.html) or the Excel workbook (FILE.xlsx)."""
    from planner.studies.report.document import listed_chapters, report_document
    from planner.studies.report.findings import gather

    station = open_station(file)
    check_output(out, *DOCUMENT_ENDINGS)
    found = gather(station, lambda: search(station, gap, time_limit))
    chapters = listed_chapters(found)
    _write(out, rendered(report_document(found, chapters), out), found.warnings_with(chapters), as_json)


def export(
    out: Target,
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Write the station and its hourly schedule for EPANET (FILE.inp)."""
    from planner.exchange.epanet import epanet_text

    station, added = open_scheduled(file)
    check_output(out, ".inp")
    for notice in added:
        tell(notice)
    found = search(station, gap, time_limit)
    _write(out, epanet_text(station, found), found.warnings, as_json)


def _write(out: Path, content: bytes | str, warnings: Sequence[Message], as_json: bool) -> None:
    write_outputs({out: content})
    if as_json:
        print_json({"file": str(out), "warnings": warnings})
    else:
        say(_("Wrote {file}.", file=out))
    warn(warnings)

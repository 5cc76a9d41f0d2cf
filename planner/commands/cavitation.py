"""pumpplan cavitation"""

from planner.commands.options import AsJson, Language, Out, StationFile, open_illustrated
from planner.commands.output import deliver


def cavitation(
    file: StationFile = None, out: Out = None, as_json: AsJson = False, lang: Language = "en"
) -> None:
    """Check NPSH in each period, and find the highest pump axis and the motor rating."""
    from planner.studies.cavitation.document import cavitation_document, cavitation_json
    from planner.studies.cavitation.illustrative import with_npsh
    from planner.studies.cavitation.npsh import check_cavitation

    station, caveats = open_illustrated(file, with_npsh)
    check = check_cavitation(station)
    deliver(
        lambda: cavitation_document(station, check, caveats), cavitation_json(check, caveats), as_json, out
    )

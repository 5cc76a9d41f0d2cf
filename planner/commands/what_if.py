"""pumpplan compare"""

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import deliver


def compare(file: StationFile = None, as_json: AsJson = False, lang: Language = "en") -> None:
    """Plan the station's scenarios, and set them beside the base case."""
    from planner.studies.what_if import comparison
    from planner.studies.what_if.document import comparison_document, comparison_json

    station = open_station(file)
    found = comparison.compare(station)
    deliver(lambda: comparison_document(station, found), comparison_json(station, found), as_json)

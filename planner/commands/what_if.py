"""pumpplan compare"""

from planner.commands.cascade import names_a_cascade, open_cascade, planned
from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import deliver


def compare(file: StationFile = None, as_json: AsJson = False, lang: Language = "en") -> None:
    """Plan the station's scenarios, and set them beside the base case."""
    from planner.studies.what_if import comparison
    from planner.studies.what_if.document import comparison_document, comparison_json

    if names_a_cascade(file):
        from planner.studies.cascade.what_if import cases_document, cases_json, compare_cascade

        cascade = open_cascade(file)
        cases = compare_cascade(cascade, planned(cascade))
        deliver(lambda: cases_document(cascade, cases), cases_json(cascade, cases), as_json)
        return
    station = open_station(file)
    found = comparison.compare(station)
    deliver(lambda: comparison_document(station, found), comparison_json(station, found), as_json)

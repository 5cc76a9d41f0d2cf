"""pumpplan plan"""

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import deliver


def plan(file: StationFile = None, as_json: AsJson = False, lang: Language = "en") -> None:
    """Plan the season at least cost: which units run in each period, and for how long."""
    from planner.operation.season.plan import plan_season
    from planner.studies.plan.document import plan_document, plan_json

    station = open_station(file)
    found = plan_season(station)
    deliver(lambda: plan_document(station, found), plan_json(station, found), as_json)

"""pumpplan ledger"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from planner.saved.folder import StationFolder
    from planner.station.station import Station


def kept_actuals(folder: "StationFolder", station_id: str, station: "Station") -> "pd.DataFrame":
    """The ledger that the app keeps for a station, as `Actuals.by_entry` gives it. No season is planned for it."""
    from planner.saved.ledger import LedgerCopy
    from planner.studies.ledger.actuals import followed_station, read_actuals

    rows = LedgerCopy(folder, station_id).rows
    return read_actuals(followed_station(station, rows), rows).by_entry()

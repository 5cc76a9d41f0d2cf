"""Illustrative entries and limits for the canal example."""

from planner.station.examples import DATA, translated_example
from planner.station.station import Station
from planner.studies.ledger.rows import LedgerRow
from planner.studies.ledger.table import read_rows
from planner.tables import TableSource
from planner.text.readings import noting_readings


def sample_ledger() -> tuple[Station, list[LedgerRow]]:
    station = translated_example().changed(limits={"water_m3": 106e6, "energy_kwh": 4.5e6})
    with noting_readings():
        return station, read_rows(station, TableSource.from_path(DATA / "field" / "ledger.csv"))[0]

"""The pump test's table, and the illustrative samples that both field pages offer."""

from dataclasses import dataclass

import pandas as pd

from planner.station.examples import DATA
from planner.tables import Reading, TableSource, read_log, read_table
from planner.tables.kinds import READINGS
from planner.text.messages import msg

SAMPLE_STATION = "mixed"
SAMPLE_PUMP = "Large"
SAMPLE_RIG = {"gauge_height_m": 0.6, "suction_mm": 900, "discharge_mm": 700}
SAMPLE_NOTICE = msg(
    "field.sample",
    "These figures are illustrative: they were generated for the example station with unlike pumps, not measured.",
)


@dataclass(frozen=True, eq=False)
class Measured:
    """A table with how it was read. It equals only itself, which spares comparing a long log cell by cell."""

    frame: pd.DataFrame
    reading: Reading


def read_readings(source: TableSource) -> tuple[Measured, Reading]:
    frame, reading = read_table(source, READINGS)
    return Measured(frame, reading), reading


def read_operating_log(source: TableSource) -> tuple[Measured, Reading]:
    frame, reading = read_log(source)
    return Measured(frame, reading), reading


def sample_readings() -> TableSource:
    return TableSource.from_path(DATA / "field" / "pump-test.csv")


def sample_log() -> TableSource:
    return TableSource.from_path(DATA / "field" / "log.csv")

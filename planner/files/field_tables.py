"""The pump test's table, and the illustrative samples that both field pages offer."""

from dataclasses import dataclass

import pandas as pd

from planner.files.examples import DATA
from planner.files.tables import ColumnSpec, Reading, TableSource, TableSpec, read_log, read_table
from planner.files.tables.spec import Kind
from planner.messages import Message, label, msg
from planner.station.limits import MAX_CURVE_POINTS


def _gauge(name: str, title: Message, kind: Kind, unit: str, words: str) -> ColumnSpec:
    return ColumnSpec(name, title, kind, unit, required=False, blanks=True, words=tuple(words.split(", ")))


READINGS = TableSpec(
    "pump-test",
    label("Test readings"),
    (
        ColumnSpec("flow_m3s", label("Flow"), "flow", sign="non-negative", like="flow"),
        _gauge(
            "discharge_kpa",
            label("Discharge pressure"),
            "pressure",
            "kPa",
            "discharge pressure, p discharge, outlet pressure, delivery pressure, manometer, pd, p out, манометр*, "
            "давлени* нагнетан*, давлени* выход*, pм, рм, pман, рман, manometr*, chiqish* bosim*, haydash* bosim*",
        ),
        _gauge(
            "suction_kpa",
            label("Suction pressure"),
            "pressure",
            "kPa",
            "suction, inlet pressure, ps, p in, давлени* всасыван*, давлени* вход*, kirish* bosim*, so'rish* bosim*",
        ),
        _gauge(
            "vacuum_kpa",
            label("Vacuum"),
            "pressure",
            "kPa",
            "vacuum*, pv, вакуум*, pв, рв, pвак, рвак, vakuum*",
        ),
        ColumnSpec(
            "head_m", label("Head"), "head", required=False, sign="non-negative", blanks=True, like="head"
        ),
        ColumnSpec(
            "power_kw",
            label("Electric power"),
            "power",
            required=False,
            sign="positive",
            blanks=True,
            like="input_power",
            words=("power", "p", "мощност*", "quvvat*", "wattmeter", "ваттметр*", "vattmetr*"),
        ),
        ColumnSpec(
            "shaft_kw",
            label("Shaft power"),
            "power",
            required=False,
            sign="positive",
            blanks=True,
            words=("shaft", "shaft power", "brake power", "мощност* вал*", "val* quvvat*"),
        ),
        ColumnSpec(
            "rpm",
            label("Speed of rotation"),
            "rotation",
            required=False,
            sign="positive",
            blanks=True,
            like="rpm",
        ),
    ),
    one_of=(("discharge_kpa", "head_m"),),
    most_rows=MAX_CURVE_POINTS,
)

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

"""A translated title heads a column of a blank template, so rewording it must not strand a user's table."""

import csv
from pathlib import Path

import pytest

from planner.station.tables.rows import table_spec
from planner.studies.calculators import CALCULATORS
from planner.tables.blank import header_of
from planner.tables.headings import Fit, best_match
from planner.tables.kinds import KINDS
from planner.text.language import speaking

RELEASED = Path(__file__).parents[1] / "samples" / "template-headers.csv"
SPECS = KINDS | {
    f"{name}.{table.name}": table_spec(table)
    for name, each in CALCULATORS.items()
    for table in each.table_keys
}


def is_read_as(table, header, column):
    match = best_match((header,), SPECS[table])
    return match and match.column.name == column and match.fit >= Fit.FULL


def test_the_russian_and_uzbek_headers_of_released_templates_still_name_their_columns():
    rows = list(csv.DictReader(RELEASED.read_text("utf-8").splitlines()))
    assert len(rows) > 100
    assert [row for row in rows if not is_read_as(**row)] == []


@pytest.mark.parametrize("language", ["uz", "ru"])
def test_every_translated_header_names_its_column(language):
    with speaking(language):
        rows = [
            (name, header_of(column), column.name) for name, spec in SPECS.items() for column in spec.columns
        ]
    assert [row for row in rows if not is_read_as(*row)] == []

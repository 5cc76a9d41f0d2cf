"""A table of measurements, as the audit and the pump test take it: the user's own, or a sample."""

from dataclasses import dataclass

import pandas as pd

from planner.tables import Reading, TableSource
from planner.text.messages import Message, msg

SAMPLE_STATION = "mixed"
"""The example that the samples were generated for."""
_SAMPLE_NOTICE = msg(
    "field.sample",
    "These figures are illustrative: they were generated for the example station with unlike pumps, not measured.",
)


@dataclass(frozen=True, eq=False)
class Measured:
    """A table with how it was read. It equals only itself, which spares comparing a long log cell by cell."""

    frame: pd.DataFrame
    reading: Reading
    is_sample: bool = False
    source: TableSource | None = None
    """With all the directions by which it was read."""

    @property
    def caveats(self) -> tuple[Message, ...]:
        return (_SAMPLE_NOTICE,) if self.is_sample else ()

    @property
    def warnings(self) -> tuple[Message, ...]:
        return (*self.reading.warnings, *self.caveats)

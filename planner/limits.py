"""Bounds on a station's size, well above any real one. They keep a mistyped count from taking hours."""

from collections.abc import Iterator

from planner.text.messages import Message, msg

MAX_PUMP_TYPES = 20
MAX_UNITS = 200
MAX_MIXES = 20_000
"""Combinations of unit counts: the product of (units + 1) over the pump types."""
MAX_TRIALS = 3_000_000
"""Duty points that a season plan may sample: its periods, times its mixes and their settings."""
MAX_PERIODS = 5_000
MAX_CURVE_POINTS = 2_000
MAX_LEVEL_ROWS = 50_000
"""Of a surveyed storage. One with more than a curve's points is thinned."""
MAX_ROWS = 500_000
LARGEST = 1e15
"""No real quantity comes near this, and products of a few such numbers stay finite."""


def too_many_units(units: int) -> Iterator[Message]:
    if units > MAX_UNITS:
        yield msg(
            "limit.units", "{units} units are more than the limit of {most}.", units=units, most=MAX_UNITS
        )

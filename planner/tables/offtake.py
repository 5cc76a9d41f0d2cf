"""The table of what is drawn from a cascade's reach: a season without levels."""

from dataclasses import replace

from planner.tables.kinds import SEASON
from planner.text.messages import label

_COLUMNS = ("period", "days", "flow_m3s", "volume_m3", "area_ha", "month", "ten_days", "from", "to", "year")
_WORDS = (
    "offtake",
    "withdrawal",
    "водоотбор*",
    "отбор*",
    "водовыдел*",
    "suv olish",
    "сув олиш",
)

OFFTAKE = replace(
    SEASON,
    name="offtake",
    title=label("Offtake"),
    columns=tuple(
        replace(column, words=_WORDS) if column.name == "flow_m3s" else column
        for column in SEASON.columns
        if column.name in _COLUMNS
    ),
    one_of=SEASON.one_of[:2],
)

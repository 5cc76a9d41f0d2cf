"""The season table."""

from typing import Any

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.season import Season
from planner.station.tables.building import built, records
from planner.station.tables.slips import check_derived, check_levels
from planner.tables.draft import Draft
from planner.tables.headings import Fit
from planner.tables.kinds import LIFT, LOWER, SEASON, UPPER
from planner.tables.mapping import LITERAL
from planner.tables.numerals import is_blank
from planner.tables.periods import Slot, read_periods, warn_of_repeats
from planner.tables.reading import Reading
from planner.tables.source import TableSource
from planner.tables.table import blank, read_draft
from planner.text.messages import msg

CALENDAR_COLUMNS = {"start_month": "month", "start_day": "day", "start_year": "year"}
_LEAST_VOLUME_M3 = 500
"""Below this in every period, "m³" is more likely a slip for m³/s."""


def read_season(source: TableSource, year: int | None = None) -> tuple[Season, Reading]:
    """`year` gives February its days, where the table has neither days nor years."""
    draft = read_draft(source, SEASON)
    literal = all(name in draft for name in (LITERAL, "period", "days"))
    if literal:
        slots = [Slot(name) for name in draft.values["period"]]
        warn_of_repeats(draft, slots)
    else:
        slots = read_periods(draft, year)
    _report_blanks(draft, "days")
    flow = _flow(draft)
    check_derived(draft, flow, check_levels(draft, flow))
    draft.values["flow_m3s"] = flow
    periods = records(draft, ["days", "flow_m3s", UPPER, LOWER, LIFT, *(CALENDAR_COLUMNS if literal else ())])
    fields = [_period(period, slot, literal) for period, slot in zip(periods, slots, strict=True)]
    return built(Season, {"periods": fields}, draft)


def _report_blanks(draft: Draft, name: str) -> None:
    for row, cell in enumerate(draft.cells(name)) if name in draft else ():
        if is_blank(cell):
            draft.fault(blank(draft.title(name)), row, name)


def _flow(draft: Draft) -> Array:
    name = "flow_m3s" if "flow_m3s" in draft else "volume_m3"
    if name == "volume_m3":
        _report_blanks(draft, name)
    elif "volume_m3" in draft and (draft.match("volume_m3").fit < Fit.FULL or "volume_m3" in draft.assumed):
        draft.drop("volume_m3")
    values: Array = draft.values[name]
    if draft.units[name].kind != "volume":
        return values
    if draft.units[name].size == 1 and 0 < np.nanmax(values, initial=0) < _LEAST_VOLUME_M3:
        warning = msg(
            "table.volume", "these are taken as m³ for a whole period. If they are flows, write m³/s."
        )
        draft.warn(warning, None, name)
    days = draft.values["days"]
    with np.errstate(over="ignore"):
        return np.asarray(values / (np.where(days > 0, days, np.nan) * SECONDS_A_DAY))


def _period(numbers: dict[str, Any], slot: Slot, literal: bool) -> dict[str, Any]:
    period = {CALENDAR_COLUMNS.get(name, name): value for name, value in numbers.items()} | {
        "name": slot.name
    }
    if UPPER in period and LOWER in period and not literal:
        # It has been checked against the levels, and would go stale when one of them is edited.
        period.pop(LIFT, None)
    if slot.first:
        period |= {"month": slot.first.month, "day": slot.first.day}
        period |= {"year": slot.first.year} if slot.year_told else {}
    return period

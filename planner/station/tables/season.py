"""The season table."""

from typing import Any

import numpy as np

from planner.formulas.arrays import Array, filled_down
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.season import RATIONING, Season
from planner.station.tables.building import built, records
from planner.station.tables.slips import check_derived, check_levels, volume_span
from planner.tables.choosing import choice_in, telling_column
from planner.tables.column_map import LITERAL
from planner.tables.draft import Draft, blank
from planner.tables.headings import Fit
from planner.tables.kinds import LIFT, LOWER, SEASON, UPPER
from planner.tables.numerals import is_blank
from planner.tables.periods import Slot, read_periods, warn_of_repeats
from planner.tables.reading import Question, Reading
from planner.tables.source import TableSource
from planner.tables.table import read_draft
from planner.text.messages import label, msg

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
    report_blanks(draft, "days")
    _check_one_station(draft, slots)
    _warn_of_energy_as_limit(draft)
    for_the_whole_area(draft)
    flow = period_flows(draft)
    check_derived(draft, flow, check_levels(draft, flow))
    draft.values["flow_m3s"] = flow
    periods = records(
        draft, ["days", "flow_m3s", UPPER, LOWER, LIFT, *RATIONING, *(CALENDAR_COLUMNS if literal else ())]
    )
    fields = [_period(period, slot, literal) for period, slot in zip(periods, slots, strict=True)]
    return built(Season, {"periods": fields}, draft)


def report_blanks(draft: Draft, name: str) -> None:
    for row, cell in enumerate(draft.cells(name)) if name in draft else ():
        if is_blank(cell):
            draft.fault(blank(draft.title(name)), row, name)


def _check_one_station(draft: Draft, slots: list[Slot]) -> None:
    """Rows of several crops may be meant to count together, so this does not stop the run."""
    if (
        column := telling_column(
            draft, [(slot.name, slot.first if slot.year_told else None) for slot in slots]
        )
    ) is not None:
        draft.warn(choice_in(draft, column))


def _warn_of_energy_as_limit(draft: Draft) -> None:
    """Other tables have the energy that was used under this header."""
    name = "energy_limit_kwh"
    if name in draft and draft.columns.header.text(draft.index[name]) == SEASON.column(name).other_header:
        warning = msg(
            "table.energy_limit",
            "this is read as each period's limit. If it is the energy that was used, remove the column.",
        )
        draft.warn(warning, None, name)


def for_the_whole_area(draft: Draft) -> None:
    """A demand may be given for each hectare."""
    names = [name for name in ("flow_m3s", "volume_m3") if name in draft and draft.units[name].per_area]
    if not names:
        return
    given = draft.given_number("area_ha")
    if given:
        draft.drop("area_ha")
    if "area_ha" in draft:
        hectares = filled_down(draft.values.pop("area_ha"))
    else:
        draft.questions.append(
            Question("area_ha", label("Irrigated area, ha"), (), draft.wishes.values.get("area_ha", ""))
        )
        hectares = np.full(len(draft.rows), given or np.nan)
    if np.isnan(hectares).any():
        fault = msg(
            "table.area",
            "this is in {unit}, so the irrigated area is needed. Add a column area_ha, or give it, as in: {how}",
            unit=draft.units[names[0]],
            how=draft.wishes.direction("values", "area_ha", 1200),
        )
        draft.fault(fault, None, names[0])
        draft.check()
    for name in names:
        area = draft.units[name].per_area
        draft.values[name] = draft.values[name] * hectares * (1e4 / float(area.size) if area else 1)


def period_flows(draft: Draft) -> Array:
    name = "flow_m3s" if "flow_m3s" in draft else "volume_m3"
    if name == "volume_m3":
        report_blanks(draft, name)
    elif "volume_m3" in draft and (draft.match("volume_m3").fit < Fit.FULL or "volume_m3" in draft.assumed):
        draft.drop("volume_m3")
    values: Array = draft.values[name]
    if draft.units[name].kind != "volume":
        return values
    if own := volume_span(draft, name):
        if (draft.values["days"] * SECONDS_A_DAY != own.seconds).any():
            draft.warn(own.warning, None, name)
        return values / own.seconds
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

"""A pump's curve."""

import math
from typing import Any

import numpy as np

from planner.station.pumps import Curve
from planner.station.tables.building import built
from planner.station.tables.curve_choice import keep_one_curve
from planner.station.tables.curve_sense import check_sense, warn_of_bare_power
from planner.tables.bare_curves import with_curve_headers
from planner.tables.column_faults import missing_column
from planner.tables.draft import Draft, blank
from planner.tables.grid import quoted
from planner.tables.kinds import CURVE, CURVE_QUANTITIES
from planner.tables.numerals import is_blank
from planner.tables.reading import Question, Reading
from planner.tables.source import TableSource
from planner.tables.table import as_written, read_draft
from planner.text.messages import label, msg

_ANGLE = "blade_angle_deg"


def read_curve(source: TableSource) -> tuple[Curve, Reading]:
    draft = read_draft(source, CURVE, with_curve_headers)
    if draft.columns.header.guessed:
        warning = msg(
            "table.guess",
            "the table has no header, so its columns are taken as: {titles}. If they are not, head them.",
            titles=tuple(map(draft.title, draft.index)),
        )
        draft.warn(warning)
    keep_one_curve(draft)
    _take_one_efficiency(draft)
    _check_power_source(draft)
    if "efficiency" in draft:
        _check_efficiency(draft)
    _check_blanks(draft)
    draft.check()
    check_sense(draft)
    return built(Curve, {"points": _points(draft)}, draft)


def _take_one_efficiency(draft: Draft) -> None:
    if "efficiency" in draft and "efficiency" in draft.wishes.values:
        draft.drop("efficiency")
    if (given := draft.given_number("efficiency")) is not None:
        draft.values["efficiency"] = np.full(len(draft.rows), given / 100 if given > 1 else given)
        draft.warn(
            msg(
                "table.one_efficiency",
                "one efficiency is taken for every flow, so away from the best flow the power is too low.",
            )
        )
    if "efficiency" not in draft and "power_kw" not in draft:
        draft.questions.append(
            Question(
                "efficiency",
                label("One efficiency for all flows, %"),
                (),
                draft.wishes.values.get("efficiency", ""),
            )
        )


def _check_power_source(draft: Draft) -> None:
    """The motor's losses are added later, so figures that include them would count them twice."""
    electric = {"overall_efficiency": "efficiency", "input_power_kw": "power_kw"}
    electric = {name: own for name, own in electric.items() if name in draft}
    if "efficiency" not in draft.values and "power_kw" not in draft:
        if electric:
            name, own = next(iter(electric.items()))
            fault = msg(
                "table.electric",
                "this includes the motor's losses, but a curve needs the pump's own efficiency or its shaft power. "
                "To use it all the same, set motor_efficiency = 1 and choose it: {how}",
                how=draft.columns.choosing(own, draft.index[name]),
            )
            draft.fault(fault, None, name)
        else:
            fault = msg(
                "table.column",
                "{fault} — or give one efficiency for all flows, in %, as in: {how}",
                fault=missing_column(
                    draft.columns, ("efficiency", "power_kw"), draft.columns.spare_figures()
                ),
                how=draft.wishes.direction("values", "efficiency", 75),
            )
            draft.fault(fault)
    warn_of_bare_power(draft)
    for name in electric:
        draft.drop(name)


def _check_efficiency(draft: Draft) -> None:
    flow, efficiency = draft.flows_of("efficiency"), draft.values["efficiency"]
    in_percent = draft.units["efficiency"].size < 1
    slight = in_percent & (efficiency > 0) & (efficiency <= 0.01) & (flow > 0.1 * np.nanmax(flow, initial=0))
    for row in np.flatnonzero((efficiency > 1) | slight).tolist():
        written = as_written(draft, "efficiency", efficiency[row])
        right = round(written * 100 if slight[row] else written / 100, 8)
        fault = msg(
            "table.efficiency",
            "an efficiency of {text} does not suit a column in {unit}.",
            text=quoted(draft.cell("efficiency", row)),
            unit=draft.units["efficiency"],
        )
        plausible = slight[row] or (not in_percent and 10 <= written <= 100)
        draft.fault(fault, row, "efficiency", {"efficiency": right} if plausible else {})


def _check_blanks(draft: Draft) -> None:
    """A quantity may be blank, as it may be known at other flows. A flow with nothing beside it is a slip."""
    given = [name for name in CURVE_QUANTITIES if name in draft]
    for flow in dict.fromkeys(map(draft.flow_column, given)):
        own = [name for name in given if draft.flow_column(name) == flow]
        for row in range(len(draft.rows)):
            blanks = [is_blank(draft.cell(name, row)) for name in own]
            if is_blank(draft.cell(flow, row)) != all(blanks):
                name = own[0] if all(blanks) else flow
                draft.fault(blank(draft.title(name)), row, name)
    for row in range(len(draft.rows)) if _ANGLE in draft else ():
        if is_blank(draft.cell(_ANGLE, row)):
            draft.fault(blank(draft.title(_ANGLE)), row, _ANGLE)
    if "efficiency" in draft and draft.flow_column("efficiency") == "flow_m3s":
        # Catalogues print a dash here: a pump that gives no flow does no useful work.
        efficiency, shut_off = draft.values["efficiency"], draft.values["flow_m3s"] == 0
        if np.isfinite(efficiency[~shut_off]).all():
            efficiency[shut_off & np.isnan(efficiency)] = 0
    for name in given:
        if 0 < (count := int(np.isfinite(draft.values[name]).sum())) < len(draft.rows):
            draft.notes.append(
                label('"{title}" is given at {count} flows.', title=draft.title(name), count=count)
            )


def _points(draft: Draft) -> list[dict[str, Any]]:
    """In the table's order. A quantity with flows of its own has points of its own, after the others."""
    angles = draft.values[_ANGLE].tolist() if _ANGLE in draft else [None] * len(draft.rows)
    points: dict[tuple[str, int], dict[str, Any]] = {}
    for name in (name for name in CURVE_QUANTITIES if name in draft.values):
        cells = zip(draft.flows_of(name).tolist(), draft.values[name].tolist(), angles, strict=True)
        for row, (flow, value, angle) in enumerate(cells):
            if not (math.isnan(value) or math.isnan(flow)):
                point = points.setdefault((draft.flow_column(name), row), {"flow_m3s": flow, _ANGLE: angle})
                point[name] = value
    return [points[place] for place in sorted(points)]

"""A pump's curve."""

import numpy as np

from planner.formulas.pump_laws import pump_efficiency
from planner.station.pumps import Curve, CurvePoint
from planner.station.tables.building import built, records
from planner.tables.draft import Draft
from planner.tables.grid import quoted
from planner.tables.headings import Fit
from planner.tables.kinds import CURVE
from planner.tables.numerals import is_blank
from planner.tables.reading import Reading
from planner.tables.source import TableSource
from planner.tables.table import as_written, blank, read_draft
from planner.tables.vocabulary import Phrases, listed, tokens, vocabulary
from planner.text.messages import msg

_AGREE = 0.05
"""How far, as a share, an efficiency may lie from the one that the power gives."""


def read_curve(source: TableSource) -> tuple[Curve, Reading]:
    draft = read_draft(source, CURVE)
    _check_one_pump(draft)
    _check_power_source(draft)
    if "efficiency" in draft:
        _check_efficiency(draft)
    _check_blanks(draft)
    return built(Curve, {"points": records(draft, list(CurvePoint.model_fields))}, draft)


def _check_one_pump(draft: Draft) -> None:
    pumps = tuple(dict.fromkeys(name[:40] for name in draft.values.get("pump", ()) if name))
    if len(pumps) > 1:
        fault = msg(
            "table.pumps", "the table holds several pumps: {pumps}. Keep the rows of one.", pumps=pumps[:6]
        )
        draft.fault(fault, None, "pump")


def _check_power_source(draft: Draft) -> None:
    """The motor's losses are added later, so figures that include them would count them twice."""
    electric = [name for name in ("input_power_kw", "overall_efficiency") if name in draft]
    if "efficiency" not in draft and "power_kw" not in draft:
        if electric:
            fault = msg(
                "table.electric",
                "this includes the motor's losses, but a curve needs the pump's own efficiency or its shaft power. "
                "To use it all the same, choose it as that column and set motor_efficiency = 1.",
            )
            draft.fault(fault, None, electric[0])
        else:
            draft.fault(
                msg(
                    "table.column",
                    "no column was found for the efficiency or the shaft power. Head one efficiency or power_kw.",
                )
            )
    elif "efficiency" not in draft and draft.match("power_kw").fit < Fit.CLEAN:
        header = draft.columns.header.text(draft.index["power_kw"])
        if not Phrases(listed(vocabulary()["columns"]["shaft"]["names"])).found(tokens(header)):
            warning = msg(
                "table.shaft", "the power is taken as that at the pump's shaft, without the motor's losses."
            )
            draft.warn(warning, None, "power_kw")
    for name in electric:
        draft.drop(name)


def _check_efficiency(draft: Draft) -> None:
    flow, efficiency = draft.values["flow_m3s"], draft.values["efficiency"]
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
    if "power_kw" not in draft or draft.faults:
        return
    with np.errstate(over="ignore"):
        implied = pump_efficiency(flow, draft.values["head_m"], draft.values["power_kw"])
    for row in np.flatnonzero(np.abs(implied - efficiency) > _AGREE * efficiency + 0.005).tolist():
        warning = msg(
            "table.power",
            "the power gives an efficiency of {implied:.1%}, but {given:.1%} is written. The efficiency is used.",
            implied=implied[row],
            given=efficiency[row],
        )
        draft.warn(warning, row, "power_kw")


def _check_blanks(draft: Draft) -> None:
    for row in np.flatnonzero(np.isnan(draft.values.get("blade_angle_deg", []))).tolist():
        if is_blank(draft.cell("blade_angle_deg", row)):
            draft.fault(blank(draft.title("blade_angle_deg")), row, "blade_angle_deg")
    if "efficiency" in draft and np.isfinite(efficiency := draft.values["efficiency"]).any():
        # Catalogues print a dash here: a pump that gives no flow does no useful work.
        shut_off = (draft.values["flow_m3s"] == 0) & np.isfinite(draft.values["head_m"])
        efficiency[shut_off & np.isnan(efficiency) & ~(efficiency == 0).any()] = 0

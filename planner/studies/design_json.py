"""The design's results as the fields that `--json` promises."""

from typing import Any

from planner.studies.cavitation.npsh import CavitationCheck
from planner.studies.diameter.sizing import EconomicDiameter
from planner.studies.pipes.losses import PipeReport
from planner.studies.selection.candidate import Candidate
from planner.studies.selection.marking import Marking
from planner.studies.selection.ranking import Selection


def _fields(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def pipes_json(report: PipeReport) -> dict[str, Any]:
    pipes = [
        _fields(stretch, "line pump number")
        | _fields(stretch.bore, "length_m diameter_m parallel law")
        | _fields(
            stretch, "flow_m3s velocity_ms reynolds friction_factor friction_loss_m local_loss_m loss_m"
        )
        for stretch in report.stretches
    ]
    case = _fields(report, "period flow_m3s lift_m loss_m pump branch_loss_m branch_k main_loss_m main_k")
    return case | {"pipes": pipes} | _fields(report, "losses grade_line pressures")


def diameter_json(found: EconomicDiameter) -> dict[str, Any]:
    line = {
        "pump": found.line.pump,
        "length_m": found.line.laid_m,
        "currency": found.line.station.tariff.currency,
    }
    return line | _fields(found, "diameter_m short_formula_m diameters")


def cavitation_json(check: CavitationCheck) -> dict[str, Any]:
    periods = check.periods.drop(columns="period_index")
    return {"axes": check.settings, "periods": periods} | _fields(check, "motors water_lost_m3")


def _candidate(candidate: Candidate) -> dict[str, Any]:
    pump = candidate.pump
    return (
        {"pump": pump.name, "units": pump.count}
        | _fields(pump, "standby trim speed_range branch_k estimated")
        | _fields(candidate.entry, "efficiency_assumed mid_range")
        | _fields(
            candidate, "life_cycle_cost capital energy_cost energy_kwh efficiency mismatch preferred_share"
        )
    )


def selection_json(selection: Selection) -> dict[str, Any]:
    return {
        "ranked_by": "life_cycle_cost" if selection.by_cost else "energy_kwh",
        "currency": selection.brief.station.tariff.currency,
        "losses_m": selection.brief.losses_m,
        "volume_m3": selection.brief.heads.volume_m3,
        "candidates": [_candidate(candidate) for candidate in selection.candidates],
        "rejected": selection.rejected,
        "duty_to_order": selection.order,
    }


def marking_json(marking: Marking) -> dict[str, Any]:
    parts = [{"sign": sign, "meaning": meaning} for sign, meaning in marking.parts]
    return _fields(marking, "name family kind flow_m3s head_m motor_kw") | {"parts": parts}

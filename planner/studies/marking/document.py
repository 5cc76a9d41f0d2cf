"""A marking, laid out."""

from typing import Any

from planner.documents import Column, Document, Table
from planner.studies.marking.families import Marking
from planner.text.messages import _


def marking_json(marking: Marking) -> dict[str, Any]:
    return {
        "name": marking.name,
        "family": marking.family,
        "kind": marking.kind,
        "flow_m3s": marking.flow_m3s,
        "head_m": marking.head_m,
        "motor_kw": marking.motor_kw,
        "parts": [{"sign": sign, "meaning": meaning} for sign, meaning in marking.parts],
        "warnings": marking.warnings,
    }


def marking_document(marking: Marking) -> Document:
    signs, meanings = zip(*marking.parts, strict=True)
    parts = Table(Column(_("Sign"), signs), Column(_("Meaning"), meanings))
    return Document(_("Pump marking"), _sentence(marking), blocks=[parts], warnings=marking.warnings)


def _sentence(marking: Marking) -> str:
    facts = [f"{marking.name}: {marking.family}."]
    if marking.flow_m3s and marking.head_m:
        facts.append(
            _(
                "{flow:.4g} m³/s ({hourly:,.5g} m³/h) at {head:g} m.",
                flow=marking.flow_m3s,
                hourly=3600 * marking.flow_m3s,
                head=marking.head_m,
            )
        )
    if marking.motor_kw:
        facts.append(_("Motor: {power:g} kW.", power=marking.motor_kw))
    return " ".join(facts)

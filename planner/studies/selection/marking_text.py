"""A marking, explained for people."""

from planner.documents.grid import Grid
from planner.studies.selection.marking import Marking
from planner.text.messages import _


def marking_sentence(marking: Marking) -> str:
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


def marking_grid(marking: Marking) -> Grid:
    return Grid.of(
        (_("Sign"), (text for text, _meaning in marking.parts), ""),
        (_("Meaning"), (str(meaning) for _text, meaning in marking.parts), ""),
    )

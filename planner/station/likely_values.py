"""What a number beyond its key's range was probably meant to be."""

from pydantic_core import ErrorDetails

from planner.formulas.rounding import significant
from planner.limits import LARGEST
from planner.text.messages import Message, Text, label, sentences

_USUAL_SLIPS: dict[str, list[tuple[Text, float, Text]]] = {
    "diameter_m": [(label("mm"), 1e-3, label("m"))],
    "head_m": [(label("mm"), 1e-3, label("m"))],
    "altitude_m": [(label("cm"), 0.01, label("m"))],
    "flow_m3s": [(label("m³/h"), 1 / 3600, label("m³/s")), (label("m³/day"), 1 / 86400, label("m³/s"))],
}
"""For a number above its range: the unit that may be meant, its size, and the key's own unit."""


def likely_value(details: ErrorDetails, limit: float) -> Message | None:
    name = next((part for part in reversed(details["loc"]) if isinstance(part, str)), "")
    given = details["input"]
    if not isinstance(given, int | float) or not 0 < given < LARGEST:
        return None
    if name.endswith("efficiency"):
        shares = (given * 10.0**power for power in (2, -1, -2, -3, -4))
        likely = next((share for share in shares if 0.3 <= share <= 1), None)
        return label("Is it {likely}?", likely=amount(significant(likely, 6), "")) if likely else None
    slips = _USUAL_SLIPS.get(name, [("%", 0.01, "")] if limit <= 2 and given >= 2 else [])
    if name == "speed_range" and 10 <= given <= 60:
        slips = [(label("Hz"), 1 / 50, "")]
    offers = [
        offer(amount(given, meant), amount(significant(given * size, 4), own))
        for meant, size, own in slips
        if given * size <= limit <= given
    ]
    return sentences(offers) if offers else None


def offer(meant: Message, likely: Message) -> Message:
    return label("Is it {meant}? That is {likely}.", meant=meant, likely=likely)


def amount(value: float, unit: Text) -> Message:
    return Message(
        "", "{value:,.12g} {unit}" if unit else "{value:,.12g}", (("value", value), ("unit", unit))
    )

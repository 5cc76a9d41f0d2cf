"""The units that a figure may really be in, and what a number beyond its key's range was probably meant to be."""

from dataclasses import dataclass, replace

from pydantic_core import ErrorDetails

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import water_power
from planner.formulas.rounding import significant
from planner.limits import LARGEST
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.text.messages import Message, Text, label, sentences

_KPA = 1 / water_power(1.0, 1.0)


@dataclass(frozen=True)
class OtherUnit:
    name: Text
    """Empty for a decimal point out of place."""
    size: float
    rarity: float = 0
    """How much better than a common slip it must fit to be preferred, as a proportion's misfit."""
    offset: float = 0
    converted: bool = False
    """The other way: the figure was right, and was converted from this unit all the same."""
    overflows_into: Text | None = None
    """The key's own unit, where this one is the usual cause of a number above the key's range."""

    @property
    def names_a_column(self) -> bool:
        """Whether the table reader takes it in a header."""
        return bool(self.name) and not self.converted and self not in (_CENTS, _THOUSANDS)

    def reversed(self) -> "OtherUnit":
        return replace(
            self, size=1 / self.size, rarity=self.rarity + 1.2, converted=True, overflows_into=None
        )


def _both_ways(*units: OtherUnit) -> tuple[OtherUnit, ...]:
    return (*units, *(unit.reversed() for unit in units))


CM, MM = OtherUnit(label("cm"), 0.01), OtherUnit(label("mm"), 1e-3, 0.3)
_WHOLE_MM = replace(MM, overflows_into=label("m"))
PER_MINUTE = OtherUnit(label("m³/min"), 1 / 60, 1.5)
_PER_CENT = OtherUnit("%", 0.01, 0.1, overflows_into="")
_CENTS = OtherUnit(label("tiyin, kopecks or cents"), 0.01, 0.1)
_THOUSANDS = OtherUnit(label("thousand"), 1e3)
FEET = OtherUnit(label("ft"), 0.3048, 0.5)
_DECIMAL_POINT = (OtherUnit("", 0.1, 1), OtherUnit("", 10, 1), OtherUnit("", 100, 1))
_FLOWS = (
    *_both_ways(
        OtherUnit(label("m³/h"), 1 / 3600, overflows_into=label("m³/s")),
        OtherUnit(label("L/s"), 1e-3, 0.1),
        OtherUnit(label("m³/day"), 1 / SECONDS_A_DAY, 0.5, overflows_into=label("m³/s")),
    ),
    PER_MINUTE,
    OtherUnit(label("L/min"), 1 / 60_000, 1),
)
_KILOPASCALS = OtherUnit(label("kPa"), _KPA, 0.2)
_HEADS = (
    *_both_ways(CM, _WHOLE_MM),
    FEET,
    _KILOPASCALS,
    OtherUnit(label("bar"), 100 * _KPA, 0.2),
    OtherUnit(label("MPa"), 1000 * _KPA, 0.5),
)
_LEVELS = (CM, MM, FEET, *_DECIMAL_POINT)
_POWERS = (OtherUnit(label("W"), 1e-3), OtherUnit(label("MW"), 1e3))
_SHARES = (OtherUnit("", 10), OtherUnit("", 100))
_RESISTANCES = (OtherUnit(label("m/(m³/h)²"), 3600**2), OtherUnit(label("m/(L/s)²"), 1e6))
_STORED = (
    OtherUnit(label("thousand m³"), 1e3),
    OtherUnit(label("million m³"), 1e6),
    OtherUnit(label("L"), 1e-3, 1),
)
LIKELY_UNITS = {
    "flow_m3s": _FLOWS,
    "demand_m3s": _FLOWS,
    "inflow_m3s": _FLOWS,
    "head_m": _HEADS,
    LIFT: tuple(replace(unit, rarity=unit.rarity + 0.5 * (unit.size != 0.01)) for unit in _HEADS),
    **dict.fromkeys((UPPER, LOWER, "level_m", "bottom_m", "axis_level_m"), _LEVELS),
    **dict.fromkeys(("efficiency", "motor_efficiency", "drive_efficiency"), _SHARES),
    **dict.fromkeys(("power_kw", "motor_kw", "max_power_kw", "max_kw"), _POWERS),
    **dict.fromkeys(("branch_k", "main_k"), _RESISTANCES),
    **dict.fromkeys(("max_m3", "canal_buffer_m3"), _STORED),
    "area_m2": (OtherUnit(label("ha"), 1e4), OtherUnit(label("km²"), 1e6, 0.5)),
    "length_m": (OtherUnit(label("km"), 1e3), MM, replace(CM, rarity=1)),
    "diameter_m": (*_both_ways(_WHOLE_MM, CM), OtherUnit(label("inches"), 0.0254, 0.3)),
    "roughness_mm": (OtherUnit(label("m"), 1e3), OtherUnit(label("µm"), 1e-3)),
    "price": (OtherUnit(label("per MWh"), 1e-3), _CENTS, _THOUSANDS),
    "demand_charge": (OtherUnit(label("per MW"), 1e-3), _THOUSANDS),
    **dict.fromkeys(("factor", "fouling"), (_PER_CENT,)),
    "days": (OtherUnit(label("h"), 1 / 24),),
    "npsh_m": (_KILOPASCALS, FEET, CM, MM),
    "submergence_m": (CM, MM),
    "altitude_m": (replace(CM, overflows_into=label("m")),),
}
"""By the key's name."""


def likely_value(details: ErrorDetails, limit: float) -> Message | None:
    name = next((part for part in reversed(details["loc"]) if isinstance(part, str)), "")
    given = details["input"]
    if not isinstance(given, int | float) or not 0 < given < LARGEST:
        return None
    if name.endswith("efficiency"):
        shares = (given * 10.0**power for power in (2, -1, -2, -3, -4))
        likely = next((share for share in shares if 0.3 <= share <= 1), None)
        return label("Is it {likely}?", likely=amount(significant(likely, 6), "")) if likely else None
    units = LIKELY_UNITS.get(name, (_PER_CENT,) if limit <= 2 and given >= 2 else ())
    if name == "speed_range" and 10 <= given <= 60:
        units = (OtherUnit(label("Hz"), 1 / 50, overflows_into=""),)
    offers = [
        offer(amount(given, unit.name), amount(significant(given * unit.size, 4), unit.overflows_into))
        for unit in units
        if unit.overflows_into is not None and given * unit.size <= limit <= given
    ]
    return sentences(offers) if offers else None


def offer(meant: Message, likely: Message) -> Message:
    return label("Is it {meant}? That is {likely}.", meant=meant, likely=likely)


def amount(value: float, unit: Text) -> Message:
    return Message(
        "", "{value:,.12g} {unit}" if unit else "{value:,.12g}", (("value", value), ("unit", unit))
    )

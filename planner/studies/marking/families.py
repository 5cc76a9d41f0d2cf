"""Pump markings, such as Д1600-90 or OP2-110: what they say, in Cyrillic or Latin letters."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from planner.station.pumps import PumpKind
from planner.text.messages import InputError, Message, label, msg


@dataclass(frozen=True)
class Marking:
    name: str
    """As the maker writes it, in Cyrillic."""
    family: Message
    parts: tuple[tuple[str, Message], ...]
    """Each piece of the marking, with its meaning."""
    kind: PumpKind | None = "centrifugal"
    """None for a machine whose curve cannot be estimated."""
    flow_m3s: float | None = None
    head_m: float | None = None
    motor_kw: float | None = None
    warnings: tuple[Message, ...] = ()

    def pump_keys(self) -> dict[str, Any]:
        """What it gives of a [[pumps]] block. No marking gives an efficiency."""
        if self.kind is None:
            return {}
        rated = {"flow_m3s": self.flow_m3s, "head_m": self.head_m, "kind": self.kind}
        keys = {"name": self.name, "rated": {key: value for key, value in rated.items() if value}}
        return keys | ({"motor_kw": self.motor_kw} if self.motor_kw else {})


def read_marking(text: str, listed: Iterable[Marking] = ()) -> Marking:
    """Explain a marking. If it is among a catalogue's `listed` ones, it gets that pump's point and motor.

    >>> found = read_marking("d 1600-90")
    >>> found.name, round(found.flow_m3s * 3600), found.head_m
    ('Д1600-90', 1600, 90.0)
    """
    if (marking := recognised(text)) is None:
        raise InputError(
            msg(
                "marking.unknown",
                '"{given}" is not a marking that pumpplan knows. It reads these, also in Latin letters: {examples}.',
                given=text[:60],
                examples="; ".join(EXAMPLES),
            )
        )
    marking = _with_listed_point(marking, listed)
    if marking.kind and marking.flow_m3s is None:
        lacking = msg("marking.no_point", "This marking gives no flow or head. Read them off the nameplate.")
        return replace(marking, warnings=(*marking.warnings, lacking))
    return marking


def recognised(text: str) -> Marking | None:
    spelt = _latin(text[:200])
    for letters, numbers, explain in _FAMILIES:
        if found := re.fullmatch(f"{letters}-?{numbers}", spelt):
            return explain(*found.groups(""))
    return None


_SOUNDS = str.maketrans(
    dict(zip("АБВГДЕЭКНОПС", "ABVGDEEKNOPS", strict=True))
    | {"Ц": "TS", ",": "."}
    | dict.fromkeys("‐‑‒–—−/_", "-")
)


def _latin(text: str) -> str:
    """Capitals, with a hyphen between numbers and a point for decimals."""
    spelt = unicodedata.normalize("NFKC", text).upper().translate(_SOUNDS)
    return re.sub(r"\s", "", re.sub(r"(?<=[0-9])\s+(?=[0-9])", "-", spelt))


def _with_listed_point(marking: Marking, listed: Iterable[Marking]) -> Marking:
    for pump in listed:
        if _size(pump) == _size(marking):
            return replace(
                marking,
                flow_m3s=marking.flow_m3s or pump.flow_m3s,
                head_m=marking.head_m or pump.head_m,
                motor_kw=pump.motor_kw,
                warnings=marking.warnings + pump.warnings,
            )
    return marking


def _size(marking: Marking) -> str:
    """An axial pump's shaft may stand or lie without changing its duty."""
    return re.sub("^(ОП?)[ВГ]", r"\1", marking.name)


def _written(figure: str) -> str:
    return figure.replace(".", ",")


def _duty(flow: str, head: str) -> tuple[tuple[str, Message], ...]:
    return (_written(flow), label("flow, m³/h")), (_written(head), label("head, m"))


def _series(digit: str) -> tuple[tuple[str, Message], ...]:
    return ((digit, label("number of the series")),) if digit else ()


def _trimmed(marking: Marking, letter: str) -> Marking:
    """The figures of a marking are those of the full impeller, so a trimmed pump does not give them."""
    if not letter:
        return marking
    letter = {"A": "а", "B": "б"}[letter]
    part = (letter, label("trimmed impeller: less flow and head than the full one"))
    return replace(
        marking, name=marking.name + letter, parts=(*marking.parts, part), flow_m3s=None, head_m=None
    )


def _end_suction(series: str, inlet: str, outlet: str, impeller: str, trim: str) -> Marking:
    family = label("end-suction centrifugal pump")
    parts = (
        *_series(series),
        ("К", family),
        (inlet, label("inlet diameter, mm")),
        (outlet, label("outlet diameter, mm")),
        (impeller, label("impeller diameter, mm")),
    )
    return _trimmed(Marking(f"{series}К{inlet}-{outlet}-{impeller}", family, parts), trim)


def _by_duty(letters: str, family: Message) -> Callable[..., Marking]:
    def explain(series: str, flow: str, head: str, trim: str) -> Marking:
        name = _written(f"{series}{letters}{flow}-{head}")
        parts = (*_series(series), (letters, family), *_duty(flow, head))
        return _trimmed(Marking(name, family, parts, flow_m3s=float(flow) / 3600, head_m=float(head)), trim)

    return explain


def _horizontal(outlet: str, flow: str, head: str) -> Marking:
    family = label("horizontal centrifugal pump")
    parts = (
        (f"А{outlet}", label("outlet diameter, cm")),
        ("ГЦ", family),
        (_written(flow), label("flow, m³/s")),
        (_written(head), label("head, m")),
    )
    name = _written(f"А{outlet}ГЦ-{flow}/{head}")
    return Marking(name, family, parts, flow_m3s=float(flow), head_m=float(head))


def _borehole(series: str, casing: str, flow: str, head: str) -> Marking:
    family = label("submersible borehole pump")
    bore = label("the well's casing in units of 25 mm: {bore} mm", bore=25 * int(casing))
    parts = (*_series(series), ("ЭЦВ", family), (casing, bore), *_duty(flow, head))
    name = _written(f"{series}ЭЦВ{casing}-{flow}-{head}")
    return Marking(name, family, parts, flow_m3s=float(flow) / 3600, head_m=float(head))


def _axial(blades: str, shaft: str, model: str, impeller: str) -> Marking:
    family = label("axial pump")
    letters = [("О", family)]
    if blades:
        letters.append(("П", label("adjustable blades")))
    if shaft:
        letters.append(("Г", label("horizontal shaft")) if shaft == "G" else ("В", label("vertical shaft")))
    parts = (*letters, (model, label("model of the impeller")), (impeller, label("impeller diameter, cm")))
    fixed = msg(
        "marking.blades",
        "A curve estimated from one point has fixed blades. Give the maker's curves to set them.",
    )
    name = "".join(letter for letter, _meaning in letters) + f"{model}-{impeller}"
    return Marking(name, family, parts, "axial", warnings=(fixed,) if blades else ())


def _vortex(flow: str, head: str) -> Marking:
    family = label("vortex pump")
    parts = (("ВК", family), (_written(flow), label("flow, L/s")), (_written(head), label("head, m")))
    unlike = msg("marking.vortex", "No typical curve is known for a vortex pump. Give the maker's curve.")
    name = _written(f"ВК{flow}/{head}")
    return Marking(name, family, parts, None, float(flow) / 1000, float(head), warnings=(unlike,))


def _vacuum(air: str) -> Marking:
    family = label("water-ring vacuum pump")
    parts = (("ВВН", family), (_written(air), label("air flow, m³/min")))
    no_water = msg("marking.vacuum", "It draws air to prime other pumps, and lifts no water.")
    return Marking(_written(f"ВВН-{air}"), family, parts, None, warnings=(no_water,))


EXAMPLES = (
    "К200-125-330",
    "Д1600-90",
    "А40ГЦ-0,55/21",
    "ЦНС180-212",
    "ЭЦВ8-16-160",
    "ОП2-110",
    "ВК2/26",
    "ВВН-1,5",
)
_WHOLE = "([1-9][0-9]{0,5})"
_FIGURE = r"((?=[0.]*[1-9])[0-9]{1,6}(?:\.[0-9]{1,3})?)"
# Each Cyrillic letter is matched by its sound, and by the Latin letter that looks like it. Uzbek writes Ц as S.
_TS, _N, _S, _V = "(?:TS|TZ|C|S)", "[NH]", "[SC]", "[VB]"
_SERIES, _TRIM = "([1-9]?)", "-?([AB]?)"
_DUTY = f"{_FIGURE}-{_FIGURE}"
_FAMILIES: tuple[tuple[str, str, Callable[..., Marking]], ...] = (
    (f"{_SERIES}K", f"{_WHOLE}-{_WHOLE}-{_WHOLE}{_TRIM}", _end_suction),
    (f"{_SERIES}D", _DUTY + _TRIM, _by_duty("Д", label("double-suction centrifugal pump"))),
    (f"A-?{_WHOLE}-?G{_TS}", _DUTY, _horizontal),
    (f"{_SERIES}{_TS}{_N}{_S}", _DUTY + _TRIM, _by_duty("ЦНС", label("multistage centrifugal pump"))),
    (f"{_SERIES}{_TS}{_N}", _DUTY + _TRIM, _by_duty("ЦН", label("multistage centrifugal pump"))),
    (f"{_SERIES}E{_TS}{_V}", f"{_WHOLE}-{_DUTY}", _borehole),
    (f"O(P?)({_V}|G)?", f"{_WHOLE}-{_WHOLE}", _axial),
    (f"{_V}K", _DUTY, _vortex),
    (f"{_V}{_V}{_N}", _FIGURE, _vacuum),
)

"""The steps, and the words and buttons of the one in hand. A button carries the act that it sends."""

from collections.abc import Iterator, Sequence
from typing import Any

from planner.studies.tracing.editing import route
from planner.studies.tracing.frame import frame_of
from planner.studies.tracing.lines import blade_faults, read_sheet
from planner.studies.tracing.marks import STEPS, TITLES, Tracing, part_of, quantity_of
from planner.studies.tracing.review import TracingReview, corner_doubts
from planner.studies.tracing.scales import UNITS, scale_of, sheet_unit
from planner.text.messages import InputError, Message, _, label
from planner.ui.tracing.overlay import typed_text

BoardPart = dict[str, Any]

_TITLES = {"picture": label("Picture"), "corners": label("Corners"), **TITLES, "check": label("Result")}
_GUIDES = {
    "picture": label("Another picture starts without marks. “Take back” returns to this one."),
    "corners": label(
        "Click the four corners of the grid, going round it. If the chart has several panels, take the outer "
        "corners of them all. If the picture lies on its side, turn it first."
    ),
    "flow.scale": label(
        "Choose the unit. Click a numbered tick near the left end of the flow scale (Q), and type its number. Do "
        "the same near the right end. A third tick checks the two."
    ),
    "scale": label(
        "Click the lowest numbered tick of the scale {symbol}, and type its number. Do the same for the highest. "
        "A third tick checks the two."
    ),
    "line": label(
        "Click along the line {symbol} from end to end: 10 to 15 points, and closer where it bends. Drag a point "
        "to move it."
    ),
    "contours": label(
        "Click where a contour of {symbol} crosses a head line, and type the contour's number. Do so at each "
        "crossing, on every head line."
    ),
    "check": label("The coloured lines are those that the plan will use. They must follow the printed ones."),
}
_SYMBOLS = {"head": "H", "efficiency": "η", "power": "N (P)", "npsh": "Δh (NPSH)"}
_ASIDES = {
    "efficiency": label("If the sheet has only the shaft power, skip this."),
    "power": label("You may skip this, but it lets pumpplan check the scales."),
    "npsh": label(
        "You may skip this. A permissible vacuum height (Hвак) is another quantity: do not trace it."
    ),
}


_ONE_IMPELLER = label(
    "If the sheet has lines for several impellers or speeds, trace only your pump's, in every step. Zoom in where "
    "lines run close together."
)


def _button(title: object, do: str, on: bool = False, **act: object) -> BoardPart:
    return {"text": str(title), "act": {"do": do, **act}, "on": on}


def _note(kind: str, messages: Sequence[Message]) -> list[BoardPart]:
    return [{"note": str(each), "kind": kind} for each in messages]


def steps(tracing: Tracing) -> list[BoardPart]:
    """A quantity opens at its scale, or at its line once the scale stands."""
    buttons = []
    for number, (name, title) in enumerate(_TITLES.items(), 1):
        own = [step for step in route(tracing) if quantity_of(step) == name]
        step = next((each for each in own if not _is_done(tracing, each)), own[-1])
        text = f"{'✓' if _is_done(tracing, step) else number} {title}"
        buttons.append(_button(text, "go", quantity_of(tracing.step) == name, step=step))
    return buttons


def _is_done(tracing: Tracing, step: str) -> bool:
    return step == "picture" or (len(tracing.marks_of(step)) > 1 and not _faults(tracing, step))


def _faults(tracing: Tracing, step: str) -> list[Message]:
    """Of the step, or of one before it on which it rests."""
    quantity = quantity_of(step)
    try:
        frame = frame_of(tracing)
        if part_of(step) == "scale":
            scale_of(tracing, frame, quantity)
        elif part_of(step):
            faults = read_sheet(tracing).faults
            own = [faults[name] for name in dict.fromkeys(("head", quantity)) if name in faults]
            return [*own, *(blade_faults(tracing) if quantity == "head" else ())]
    except InputError as error:
        return list(error.messages)
    return []


def panel(tracing: Tracing) -> list[BoardPart]:
    """For any step but the last."""
    step, quantity, part = tracing.step, quantity_of(tracing.step), part_of(tracing.step)
    wording = _GUIDES.get(step) or _GUIDES[part]
    guide = Message("", wording.template, (("symbol", _SYMBOLS.get(quantity)),))
    parts: list[BoardPart] = [*_parts_of_a_quantity(tracing), {"guide": str(guide)}]
    if quantity in _ASIDES and not tracing.points_of(quantity):
        parts.append({"note": str(_ASIDES[quantity]), "kind": "finding"})
    if quantity in UNITS and part != "line":
        chosen = tracing.units.get(quantity)
        units = [_button(sheet_unit(name), "unit", name == chosen, text=name) for name in UNITS[quantity]]
        parts.append({"title": _("Unit of measure"), "buttons": units})
    if step == "corners":
        parts += _note("doubt", list(corner_doubts(tracing)))
    if part == "line":
        parts += _note("finding", [_ONE_IMPELLER])
        parts += _blades(tracing)
    faults = _faults(tracing, step) if step != "picture" else []
    # What is only unfinished is no fault, and before the first click the guide has said it.
    is_begun = tracing.marks_of(step) or part in ("line", "contours")
    for fault in faults:
        if fault.code != "tracing.unfinished":
            parts += _note("fault", [fault])
        elif is_begun:
            parts += _note("finding", [fault])
    return [*parts, {"buttons": list(_ways_on(tracing)), "ends": True}]


def _parts_of_a_quantity(tracing: Tracing) -> Iterator[BoardPart]:
    quantity = quantity_of(tracing.step)
    titles = {"scale": _("Scale"), "line": _("Line"), "contours": _("Contours")}
    own = [step for step in STEPS if quantity_of(step) == quantity]
    if len(own) > 1:
        do = "contours" if len(own) == len(titles) else "go"
        yield {
            "buttons": [_button(titles[part_of(each)], do, each == tracing.step, step=each) for each in own]
        }
    if len(own) == len(titles) and part_of(tracing.step) == "scale" and not tracing.marks_of(tracing.step):
        yield {
            "note": _("If it is drawn as contours across the head lines, press “Contours”."),
            "kind": "finding",
        }


def _blades(tracing: Tracing) -> Iterator[BoardPart]:
    several = len(tracing.angles) > 1
    if several:
        chips = [
            _button(f"{typed_text(angle) or '?'}°", "blade", blade == tracing.blade, blade=blade)
            for blade, angle in tracing.angles.items()
        ]
        yield {"title": _("Blade angle"), "buttons": chips}
    if tracing.step == "head.line":
        yield {
            "field": _("This line's blade angle, °"),
            "text": typed_text(tracing.angles[tracing.blade]),
            "blank": "" if several else _("fixed blades"),
            "act": {"do": "angle", "blade": tracing.blade},
        }
        removal = [_button(_("Remove this angle"), "remove_blade")] if several else []
        yield {"buttons": [_button(_("Add a blade angle"), "add_blade"), *removal]}


def _ways_on(tracing: Tracing) -> Iterator[BoardPart]:
    order, step = route(tracing), tracing.step
    place, is_blank = order.index(step), not tracing.marks_of(step)
    skips = is_blank and quantity_of(step) in _ASIDES
    yield _button(_("Skip") if skips else _("Next"), "go", True, step=order[place + 1])
    if not is_blank:
        yield _button(_("Clear"), "clear")


def result_panel(found: TracingReview) -> list[BoardPart]:
    parts = [
        {"guide": str(_GUIDES["check"])},
        *_note("fault", found.faults),
        *_note("doubt", found.doubts),
        *_note("finding", found.findings),
    ]
    if found.curve is None:
        return parts
    title = _("Use it all the same") if found.doubts else _("Use this curve")
    return [*parts, {"buttons": [_button(title, "accept", not found.doubts)], "ends": True}]


def tool_words(tracing: Tracing) -> dict[str, str]:
    quantity = quantity_of(tracing.step)
    unit = "%" if quantity == "efficiency" else str(sheet_unit(tracing.units.get(quantity, "")))
    return {
        "undo": _("Take back"),
        "redo": _("Redo"),
        "remove": _("Remove the point"),
        "snap": _("Snap to lines"),
        "turn": _("Turn"),
        "in": _("Zoom in"),
        "out": _("Zoom out"),
        "fit": _("Whole picture"),
        "value": ", ".join(filter(None, (str(TITLES.get(quantity, "")), unit))),
        "picture": _("Picture"),
        "waiting": _("Your last change is not saved yet: pumpplan does not answer. Keep this tab open."),
    }

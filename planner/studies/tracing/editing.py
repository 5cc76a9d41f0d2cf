"""What each click, drag and typed value does to a tracing."""

from collections.abc import Callable
from contextlib import suppress
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from planner.formulas.arrays import Array
from planner.station.typed import TYPED, Measure, is_unread
from planner.studies.tracing.frame import frame_of, pixels_of
from planner.studies.tracing.lines import line_alone, read_sheet
from planner.studies.tracing.marks import (
    STEPS,
    SheetMark,
    Tracing,
    TracingStep,
    TypedNumber,
    part_of,
    quantity_of,
)
from planner.studies.tracing.scales import UNITS
from planner.studies.tracing.snapping import GreyLevels, Snap, Snapper
from planner.text.messages import InputError, msg

MAX_MARKS = 1000
MAX_BLADES = 20


class TracingAct(BaseModel):
    """It names its own step and blade, since it may arrive after the user has gone on."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)

    do: Literal[
        "add", "move", "type", "remove", "clear", "go", "unit", "turn", "snap", "contours",
        "blade", "angle", "add_blade", "remove_blade", "undo", "redo", "accept",
    ]  # fmt: skip
    step: TracingStep = "corners"
    blade: int = 0
    id: str = Field("", max_length=40)
    x: float = 0
    y: float = 0
    reach: float = 0
    """How far a click may snap, in the picture's pixels. 0 leaves it where it is."""
    text: str = Field("", max_length=60)


def apply_act(tracing: Tracing, act: TracingAct, grey: GreyLevels) -> Tracing:
    """An InputError says why a click was not taken."""
    if act.do in ("add", "move"):
        return _placed(tracing, act, grey)
    return _CHANGES[act.do](tracing, act)


def route(tracing: Tracing) -> list[TracingStep]:
    """The steps in their order. A line comes only once its scale is begun."""

    def is_open(step: str) -> bool:
        begun = tracing.marks_of(f"{quantity_of(step)}.scale") or tracing.marks_of(step)
        return part_of(step) != "line" or bool(begun) or step == "head.line"

    return [step for step in STEPS if (tracing.uses(step) and is_open(step)) or step == tracing.step]


def _number(text: str, sign: str) -> TypedNumber:
    value = Measure().read(text.strip().removesuffix(sign))
    return str(value[TYPED]) if is_unread(value) else value


def _with(tracing: Tracing, mark: SheetMark) -> Tracing:
    marks = {each.id: each for each in (*tracing.marks, mark)}
    return tracing.but(marks=tuple(marks.values()))


def _without(tracing: Tracing, is_gone: Callable[[SheetMark], bool]) -> Tracing:
    return tracing.but(marks=tuple(mark for mark in tracing.marks if not is_gone(mark)))


def _typed(tracing: Tracing, act: TracingAct) -> Tracing:
    value = _number(act.text, "%")
    return tracing.but(
        marks=tuple(each.but(value=value) if each.id == act.id else each for each in tracing.marks)
    )


def _cleared(tracing: Tracing, act: TracingAct) -> Tracing:
    of_one_blade = part_of(act.step) == "line"
    return _without(
        tracing, lambda mark: mark.step == act.step and (mark.blade == act.blade or not of_one_blade)
    )


def _with_unit(tracing: Tracing, act: TracingAct) -> Tracing:
    quantity = quantity_of(act.step)
    return (
        tracing.but(units=tracing.units | {quantity: act.text})
        if act.text in UNITS.get(quantity, ())
        else tracing
    )


def _with_contours(tracing: Tracing, act: TracingAct) -> Tracing:
    """They are on where the act's step is theirs."""
    quantity = quantity_of(act.step)
    chosen = {*tracing.contours} - {quantity} | ({quantity} if part_of(act.step) == "contours" else set())
    return tracing.but(contours=tuple(sorted(chosen)), step=act.step)


def _at_step(tracing: Tracing, act: TracingAct) -> Tracing:
    """A look at “Contours” does not leave a traced line unused, nor the reverse."""
    left, contours = quantity_of(tracing.step), set(tracing.contours)
    other = f"{left}.{'line' if left in contours else 'contours'}"
    if left != quantity_of(act.step) and not tracing.points_of(left) and tracing.marks_of(other):
        contours ^= {left}
    return tracing.but(step=act.step, contours=tuple(sorted(contours)))


def _with_angle(tracing: Tracing, act: TracingAct) -> Tracing:
    known = act.blade in tracing.angles
    return tracing.but(angles=tracing.angles | {act.blade: _number(act.text, "°")}) if known else tracing


def _with_new_blade(tracing: Tracing, act: TracingAct) -> Tracing:
    if len(tracing.angles) >= MAX_BLADES:
        raise InputError(msg("tracing.blades", "A tracing may have {most} blade angles.", most=MAX_BLADES))
    blade = max(tracing.angles) + 1
    return tracing.but(angles=tracing.angles | {blade: None}, blade=blade)


def _without_blade(tracing: Tracing, act: TracingAct) -> Tracing:
    angles = {blade: angle for blade, angle in tracing.angles.items() if blade != act.blade} or {0: None}
    left = _without(
        tracing, lambda mark: mark.blade == act.blade and part_of(mark.step) in ("line", "contours")
    )
    return left.but(angles=angles, blade=max(angles))


_CHANGES: dict[str, Callable[[Tracing, TracingAct], Tracing]] = {
    "type": _typed,
    "remove": lambda tracing, act: _without(tracing, lambda mark: mark.id == act.id),
    "clear": _cleared,
    "go": _at_step,
    "unit": _with_unit,
    "turn": lambda tracing, act: tracing.but(turns=(tracing.turns + 1) % 4),
    "snap": lambda tracing, act: tracing.but(snaps=not tracing.snaps),
    "contours": _with_contours,
    "blade": lambda tracing, act: tracing.but(blade=act.blade) if act.blade in tracing.angles else tracing,
    "angle": _with_angle,
    "add_blade": _with_new_blade,
    "remove_blade": _without_blade,
}


def _placed(tracing: Tracing, act: TracingAct, grey: GreyLevels) -> Tracing:
    if not (0 <= act.x <= grey.shape[1] and 0 <= act.y <= grey.shape[0]):
        return tracing
    mark = next((each for each in tracing.marks if each.id == act.id), None)
    if mark is None:
        if act.do == "move" or act.blade not in tracing.angles:
            return tracing
        if act.step == "corners" and len(tracing.marks_of("corners")) == 4:
            raise InputError(msg("tracing.fifth", "All four corners are marked. Drag one to move it."))
        if len(tracing.marks) >= MAX_MARKS:
            raise InputError(msg("tracing.marks", "A tracing may have {most} marks.", most=MAX_MARKS))
        mark = SheetMark(id=act.id, step=act.step, x=0, y=0, blade=act.blade)
    mark = mark.but(x=round(act.x, 2), y=round(act.y, 2), snapped=False, unsure=False)
    reach = act.reach * tracing.snaps
    if part_of(mark.step) == "contours":
        return _with(tracing, _on_a_head_line(tracing, mark, reach))
    tracing = _with(tracing, mark)
    with suppress(InputError):
        for each in _to_snap(tracing, mark, act.do == "add") if reach else ():
            snapper = Snapper(grey, frame_of(tracing), reach)
            cells = snapper.cells(_side(each)) if part_of(each.step) == "scale" else 0
            tracing = _with(tracing, _at(each.but(cells=cells), _snapped(tracing, each, snapper)))
    return tracing


def _side(tick: SheetMark) -> int:
    return int(tick.step != "flow.scale")


def _to_snap(tracing: Tracing, mark: SheetMark, is_new: bool) -> list[SheetMark]:
    if mark.step == "corners":
        # Only the fourth tells which way the grid runs. The first round straightens the frame for the second.
        return 2 * (tracing.marks_of("corners") if is_new else [mark])
    fellows = tracing.marks_of(mark.step, mark.blade)
    # Likewise, only its second point tells which way a line runs.
    if is_new and part_of(mark.step) == "line" and len(fellows) == 2 and fellows[0].snapped:
        return [mark, fellows[0]]
    return [mark]


def _at(mark: SheetMark, snap: Snap | None) -> SheetMark:
    if snap is None:
        return mark.but(unsure=not mark.snapped) if mark.step == "corners" else mark
    x, y = (round(float(each), 2) for each in snap.pixel)
    # A point that is snapped again starts from the line that it took, which tells nothing of the one that was meant.
    unsure = snap.unsure or (mark.unsure and mark.snapped)
    return mark.but(x=x, y=y, snapped=True, unsure=unsure)


def _snapped(tracing: Tracing, mark: SheetMark, snapper: Snapper) -> Snap | None:
    click = pixels_of([mark])[0]
    if part_of(mark.step) != "line":
        pixel = (
            snapper.to_corner(click) if mark.step == "corners" else snapper.to_grid_line(click, _side(mark))
        )
        return None if pixel is None else Snap(pixel)
    others = pixels_of(each for each in tracing.marks_of(mark.step, mark.blade) if each.id != mark.id)
    return snapper.to_curve(click, others[np.hypot(*(others - click).T).argmin()] if len(others) else None)


def _on_a_head_line(tracing: Tracing, mark: SheetMark, reach: float) -> SheetMark:
    """It takes the blade angle of the nearest one."""
    sheet, click = read_sheet(tracing), pixels_of([mark])[0]
    lines = {blade: line_alone(sheet, blade, "head") for blade in tracing.angles}
    feet = {
        blade: _nearest_on(line, click) for blade, line in lines.items() if line is not None and len(line) > 1
    }
    gaps = {blade: float(np.hypot(*(foot - click))) for blade, foot in feet.items()}
    if not gaps or min(gaps.values()) > max(reach, 0.02 * sheet.frame.size.max()):
        raise InputError(msg("tracing.off_head", "Click on a head line that you have traced."))
    blade = min(gaps, key=gaps.__getitem__)
    return _at(mark.but(blade=blade), Snap(feet[blade]) if reach else None)


def _nearest_on(line: Array, click: Array) -> Array:
    starts, pieces = line[:-1], np.diff(line, axis=0)
    shares = ((click - starts) * pieces).sum(axis=1) / np.maximum((pieces**2).sum(axis=1), 1e-12)
    feet = starts + pieces * shares.clip(0, 1)[:, None]
    return np.asarray(feet[np.hypot(*(feet - click).T).argmin()])

"""All that the user must know before a traced curve becomes the pump's."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from planner.station.pumps import Curve, common_flows
from planner.station.tables.curve_sense import UNPLANNED_SHARE
from planner.studies.tracing.frame import pixels_of
from planner.studies.tracing.known import KnownDuty
from planner.studies.tracing.lines import TracedSheet, at_angle, printed_flow, read_sheet, traced_curve
from planner.studies.tracing.marks import TITLES, Tracing
from planner.studies.tracing.scales import printed_in
from planner.studies.tracing.shape import shape_doubts
from planner.studies.tracing.slips import AGREE, PowerBalance, likely_slips, may_mix_impellers, power_balance
from planner.studies.tracing.suction import npsh_doubts, npsh_findings
from planner.text.messages import InputError, Message, label, msg, sentences

_FAR_APART = 0.15
"""A misfit beyond this is no inaccuracy of the sheet."""
_STRAY = 0.07
_WIDEST_GAP = 0.25
"""Between two points of a line, as a share of its length."""
_CLOSE = 0.025
"""Of the two efficiencies. Those of two impellers may differ by little more."""
_MIXED = label(
    "The lines may be those of different impellers: see that the head, the efficiency and the power are all of one "
    "diameter."
)
_OTHER_PUMP = label("Check that the sheet is for this pump, at its speed and with its impeller.")


@dataclass
class TracingReview:
    curve: Curve | None = None
    """None while there are faults."""
    faults: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    findings: list[Message] = field(default_factory=list)


def review(tracing: Tracing, known: KnownDuty | None = None) -> TracingReview:
    """`known` finds slips where there is no power balance, and tells apart those that the balance cannot."""
    found, of_marks = TracingReview(), list(corner_doubts(tracing))
    try:
        sheet = read_sheet(tracing)
        of_marks += [*_unsure_points(sheet), *shape_doubts(sheet)]
        if balance := power_balance(sheet, known):
            _judge(sheet, balance, found)
        if found.faults:
            return TracingReview(faults=found.faults, doubts=[*of_marks, *found.doubts])
        found.curve = traced_curve(sheet)
    except InputError as error:
        return TracingReview(faults=[*error.messages, *found.doubts], doubts=of_marks)
    # The reader's remarks would repeat a doubt of our own, and it tells of the curve's reach in m³/s.
    remarks = [each for each in found.curve.remarks.messages if each.code != "table.reach"]
    found.doubts = [*of_marks, *found.doubts] or [
        replace(each, place=label("Traced curve")) for each in remarks
    ]
    found.doubts += _doubts(sheet)
    if balance:
        found.doubts += npsh_doubts(sheet, balance)
        found.findings += npsh_findings(sheet, balance)
    found.findings += [*_peaks(sheet), *_reach(sheet, found.curve)]
    return found


def corner_doubts(tracing: Tracing) -> Iterator[Message]:
    for number, corner in enumerate(tracing.marks_of("corners"), 1):
        if corner.unsure:
            yield msg(
                "tracing.corner",
                "Corner {number} did not snap to the grid, and every scale rests on it. In “Corners”, zoom in and "
                "drag it onto the grid's corner.",
                number=number,
            )


def _unsure_points(sheet: TracedSheet) -> Iterator[Message]:
    for blade, quantity in sheet.lines:
        if unsure := [mark for mark in sheet.tracing.points_of(quantity, blade) if mark.unsure]:
            yield msg(
                "tracing.crowded",
                "another line runs close beside the points marked “!”, at {flows}. Go back to this step, zoom "
                "in there, and drag each onto its own line.",
                flows=tuple(
                    printed_flow(sheet, place)
                    for place in sorted(sheet.frame.on_grid(pixels_of(unsure))[:, 0])
                ),
            ).at(sheet.blade_title(blade, quantity))


def _peaks(sheet: TracedSheet) -> Iterator[Message]:
    if sheet.peaks:
        yield label(
            "Inside the innermost contour the efficiency is estimated, and kept below the next contour: {peaks}.",
            peaks=tuple(
                at_angle(sheet.tracing.angles[blade], Message("", "{peak:.1%}", (("peak", peak),)))
                for blade, (_, peak) in sheet.peaks.items()
            ),
        )


def _reach(sheet: TracedSheet, curve: Curve) -> Iterator[Message]:
    """Most sheets draw the head further than the efficiency."""
    ranges, unit = [], sheet.scales["flow"].unit
    for points in curve.by_angle().values():
        first, last = common_flows(points, curve.power_from)
        if last - first < (1 - UNPLANNED_SHARE) * np.ptp(common_flows(points, "head_m")):
            ends = (("first", printed_in(unit, first)), ("last", printed_in(unit, last)))
            ranges.append(at_angle(points[0].blade_angle_deg, Message("", "{first} – {last}", ends)))
    if ranges:
        yield label(
            "The pump is planned only where the efficiency or the power is traced: {ranges}.",
            ranges=tuple(ranges),
        )


def _judge(sheet: TracedSheet, balance: PowerBalance, found: TracingReview) -> None:
    scales = sheet.scales
    gaps, best = np.abs(balance.gaps(scales)), float(balance.traced(scales).max())
    if (misfit := balance.misfit(scales)) > AGREE:
        told = _joined(_mismatch(sheet, balance, int(gaps.argmax())), *_causes(sheet, balance))
        (found.faults if misfit > _FAR_APART else found.doubts).append(told)
        return
    if gaps.max() > _STRAY:
        advice = label("Look there for a point that is on the wrong line.")
        found.doubts.append(_joined(_mismatch(sheet, balance, int(gaps.argmax())), advice))
    if not balance.is_possible(scales):
        told = msg("tracing.best", "The best efficiency comes out as {best:,.1%}.", best=best)
        (found.doubts if 0.15 < best < 1 else found.faults).append(_joined(told, *_causes(sheet, balance)))
        return
    if balance.known and balance.off_the_known(scales) > 1:
        told = msg("tracing.nameplate", "The traced curve does not fit what is known of this pump.")
        found.doubts.append(_joined(told, balance.known.told(scales["flow"].unit), *_causes(sheet, balance)))
    found.findings += _findings(sheet, balance)


def _findings(sheet: TracedSheet, balance: PowerBalance) -> Iterator[Message]:
    traced = balance.traced(sheet.scales)
    if not balance.is_closed:
        yield label(
            "The check by η = ρgQH/P needs both the efficiency and the shaft power. Compare the unit and the "
            "ticks of each scale with the sheet yourself."
        )
    elif np.abs(balance.gaps(sheet.scales)).max() <= _STRAY:
        gap = float(np.abs(balance.implied(sheet.scales) - traced).max())
        holds = label(
            "η = ρgQH/P holds: the two efficiencies differ by {gap:.1f} percentage points at most.",
            gap=100 * gap,
        )
        yield _joined(holds, _MIXED) if gap > _CLOSE and len(sheet.tracing.traced_blades) == 1 else holds
    yield label(
        "The best efficiency is {best:.0%}, near {flow} and {head:.3g} m.",
        best=float(traced.max()),
        flow=printed_flow(sheet, balance.places["flow"][traced.argmax()]),
        head=float(sheet.scales["head"].read(balance.places["head"])[traced.argmax()]),
    )


def _joined(finding: Message, *more: Message) -> Message:
    return replace(sentences([finding, *more]), code=finding.code)


def _mismatch(sheet: TracedSheet, balance: PowerBalance, index: int) -> Message:
    return msg(
        "tracing.balance",
        "at {flow} the sheet gives {traced:.0%}, but η = ρgQH/P gives {implied:,.1%}.",
        flow=printed_flow(sheet, balance.places["flow"][index]),
        traced=float(balance.traced(sheet.scales)[index]),
        implied=float(balance.implied(sheet.scales)[index]),
    ).at(sheet.blade_title(int(balance.blades[index]), "efficiency"))


def _causes(sheet: TracedSheet, balance: PowerBalance) -> list[Message]:
    if balance.is_closed and balance.misfit(sheet.scales) <= AGREE:
        # The three lines agree, so no single scale can be wrong.
        return [_OTHER_PUMP]
    slips = likely_slips(sheet, balance)
    is_mixed = balance.is_closed and may_mix_impellers(sheet)
    if slips or is_mixed:
        first = _MIXED if is_mixed else label("Most likely {slip}.", slip=slips[0])
        others = [label("Or else {slip}.", slip=slip) for slip in slips[0 if is_mixed else 1 :]]
        caution = label("Compare with the sheet, and change a tick or a unit only if the sheet says so.")
        return [first, *others, *([caution] if slips else []), *([] if balance.is_closed else [_OTHER_PUMP])]
    if not balance.is_closed:
        return [label("Check the unit and the ticks of each scale."), _OTHER_PUMP]
    return [
        label(
            "No single unit or tick explains it. Check that every point is on its own line, and that the power is "
            "that at the shaft. If the sheet's own power line is wrong, clear it."
        )
    ]


def _doubts(sheet: TracedSheet) -> Iterator[Message]:
    beyond = set[str]()
    for (blade, quantity), (across, up) in sheet.lines.items():
        title, is_line = sheet.blade_title(blade, quantity), quantity not in sheet.tracing.contours
        if is_line and len(across) > 1 and np.diff(across).max() > _WIDEST_GAP * np.ptp(across):
            widest = int(np.diff(across).argmax())
            yield msg(
                "tracing.gap",
                "no point stands between {first} and {last}. Add one, so that the curve follows the sheet.",
                first=printed_flow(sheet, across[widest]),
                last=printed_flow(sheet, across[widest + 1]),
            ).at(title)
        for name, places in {"flow": across, **({quantity: up} if is_line else {})}.items():
            ticks = sheet.scales[name].places
            if np.abs(places - (max(ticks) + min(ticks)) / 2).max() > 1.5 * np.ptp(ticks):
                beyond.add(name)
    far = msg(
        "tracing.beyond", "points lie far beyond the marked ticks. Mark a tick near each end of the scale."
    )
    yield from (far.at(title) for name, title in TITLES.items() if name in beyond)

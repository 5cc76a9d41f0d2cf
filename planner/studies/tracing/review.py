"""All that the user must know before a traced curve becomes the pump's."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from planner.station.pumps import Curve
from planner.studies.tracing.lines import TracedSheet, printed_flow, read_sheet, traced_curve
from planner.studies.tracing.marks import TITLES, Tracing
from planner.studies.tracing.slips import AGREE, PowerBalance, RatedDuty, likely_slips, power_balance
from planner.text.messages import InputError, Message, label, msg, sentences

_FAR_APART = 0.15
"""A misfit beyond this is no inaccuracy of the sheet."""
_STRAY = 0.07
_WIDEST_GAP = 0.25
"""Between two points of a line, as a share of its length."""
_OTHER_PUMP = label("Check that the sheet is for this pump, at its speed and with its impeller.")


@dataclass
class TracingReview:
    curve: Curve | None = None
    """None while there are faults."""
    faults: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    findings: list[Message] = field(default_factory=list)


def review(tracing: Tracing, rated: RatedDuty | None = None) -> TracingReview:
    """`rated` is the pump's nameplate, which tells apart slips that the power balance cannot."""
    found = TracingReview()
    try:
        sheet = read_sheet(tracing)
        if balance := power_balance(sheet, rated):
            _judge(sheet, balance, found)
        if found.faults:
            return found
        found.curve = traced_curve(sheet)
    except InputError as error:
        return TracingReview(faults=[*error.messages, *found.doubts])
    remarks = [replace(each, place=label("Traced curve")) for each in found.curve.remarks.messages]
    # Most sheets draw the head further than the efficiency. The other remarks would repeat a doubt of our own.
    found.findings += [each for each in remarks if each.code == "table.reach"]
    found.doubts = found.doubts or [each for each in remarks if each.code != "table.reach"]
    found.doubts += _doubts(sheet)
    return found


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
    if balance.off_the_nameplate(scales) > 1:
        told = msg("tracing.nameplate", "The head line passes far from the pump's rated point.")
        found.doubts.append(_joined(told, *_causes(sheet, balance)))
    found.findings += _findings(sheet, balance)


def _findings(sheet: TracedSheet, balance: PowerBalance) -> Iterator[Message]:
    traced = balance.traced(sheet.scales)
    if not balance.is_closed:
        yield label(
            "The check by η = ρgQH/P needs both the efficiency and the shaft power. Compare the unit and the "
            "ticks of each scale with the sheet yourself."
        )
    elif np.abs(balance.gaps(sheet.scales)).max() <= _STRAY:
        yield label(
            "η = ρgQH/P holds: the two efficiencies differ by {gap:.1f} percentage points at most.",
            gap=100 * float(np.abs(balance.implied(sheet.scales) - traced).max()),
        )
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
    if slips := likely_slips(sheet, balance):
        others = (label("Or else {slip}.", slip=slip) for slip in slips[1:])
        return [label("Most likely {slip}.", slip=slips[0]), *others]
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
        values = sheet.scales[quantity].read(up)
        if (
            quantity == "npsh"
            and is_line
            and values[-1] < 0.9 * values[0]
            and values.argmin() == len(values) - 1
        ):
            yield msg(
                "tracing.vacuum",
                "it falls as the flow grows, as a permissible vacuum height (Hвак) does. That is not the NPSH: "
                "if the sheet says so, clear this line.",
            ).at(title)
        for name, places in {"flow": across, **({quantity: up} if is_line else {})}.items():
            ticks = sheet.scales[name].places
            if np.abs(places - (max(ticks) + min(ticks)) / 2).max() > 1.5 * np.ptp(ticks):
                beyond.add(name)
    if sheet.tracing.points_of("npsh") and not sheet.scales["npsh"].rises:
        yield msg("tracing.downwards", "the scale grows downwards. Check that the sheet's does.").at(
            TITLES["npsh"]
        )
    far = msg(
        "tracing.beyond", "points lie far beyond the marked ticks. Mark a tick near each end of the scale."
    )
    yield from (far.at(title) for name, title in TITLES.items() if name in beyond)

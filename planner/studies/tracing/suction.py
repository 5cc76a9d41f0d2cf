"""Whether a traced NPSH makes sense. No other line checks it, and the bounds are ours."""

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import PchipInterpolator

from planner.studies.tracing.lines import TracedSheet, printed_flow
from planner.studies.tracing.marks import TITLES
from planner.studies.tracing.slips import PowerBalance
from planner.text.messages import Message, label, msg

_USUAL_M = (0.5, 20)
"""At the best efficiency. Elsewhere on the line it may be twice the greater."""
_OFF_THE_KNOWN = 1.6


def npsh_findings(sheet: TracedSheet, balance: PowerBalance) -> Iterator[Message]:
    blade, npsh = _at_the_best(sheet, balance)
    if npsh is not None:
        across = sheet.lines[blade, "npsh"][0]
        yield label(
            "{npsh:.3g} m at the best efficiency. It is traced from {first} to {last}, and taken as level beyond.",
            npsh=npsh,
            first=printed_flow(sheet, across[0]),
            last=printed_flow(sheet, across[-1]),
        ).at(sheet.blade_title(blade, "npsh"))


def npsh_doubts(sheet: TracedSheet, balance: PowerBalance) -> Iterator[Message]:
    lines = {
        blade: sheet.scales[name].read(line[1])
        for (blade, name), line in sheet.lines.items()
        if name == "npsh"
    }
    if not lines:
        return
    for blade, values in lines.items() if "npsh" not in sheet.tracing.contours else ():
        if values[-1] < 0.9 * values[0] and values.argmin() == len(values) - 1:
            yield msg(
                "tracing.vacuum",
                "it falls as the flow grows, as a permissible vacuum height (Hвак) does. That is not the NPSH: "
                "if the sheet says so, clear this line.",
            ).at(sheet.blade_title(blade, "npsh"))
    if not sheet.scales["npsh"].rises:
        downwards = msg("tracing.downwards", "the scale grows downwards. Check that the sheet's does.")
        yield downwards.at(TITLES["npsh"])
    greatest = max(float(values.max()) for values in lines.values())
    npsh, known = _at_the_best(sheet, balance)[1], balance.known and balance.known.npsh_m
    is_unusual = npsh is not None and not _USUAL_M[0] <= npsh <= _USUAL_M[1]
    if is_unusual or greatest > 2 * _USUAL_M[1]:
        yield msg(
            "tracing.npsh",
            "it comes to {npsh:.3g} m, where a pump's is mostly from {least:g} to {most:g} m. Compare its unit and "
            "its numbers with the sheet.",
            npsh=npsh if is_unusual else greatest,
            least=_USUAL_M[0],
            most=_USUAL_M[1],
        ).at(TITLES["npsh"])
    elif npsh and known and max(npsh / known, known / npsh) > _OFF_THE_KNOWN:
        yield msg(
            "tracing.npsh",
            "it comes to {npsh:.3g} m, where the pump now has {known:.3g} m. Compare its unit and its numbers with "
            "the sheet.",
            npsh=npsh,
            known=known,
        ).at(TITLES["npsh"])


def _at_the_best(sheet: TracedSheet, balance: PowerBalance) -> tuple[int, float | None]:
    """The blade that has the best efficiency of those with an NPSH, and the NPSH there."""
    is_traced = [(int(blade), "npsh") in sheet.lines for blade in balance.blades]
    if not any(is_traced):
        return 0, None
    best = np.where(is_traced, balance.traced(sheet.scales), -np.inf).argmax()
    blade = int(balance.blades[best])
    across, up = sheet.lines[blade, "npsh"]
    place = np.clip(balance.places["flow"][best], across[0], across[-1])
    level = PchipInterpolator(across, up)(place) if len(across) > 1 else up[0]
    return blade, float(sheet.scales["npsh"].read(level))

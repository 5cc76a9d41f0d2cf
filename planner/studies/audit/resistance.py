"""Whether a log can tell pipe resistance from worn pumps, and the resistance if it can.

With no pressure gauge, both show only as less flow. They part where the main's flow changes while a unit's own
does not, as when other units start, and more weakly along the pump's curve.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.station.station import Station
from planner.studies.audit.fit import Ties, fit_heads, head_share
from planner.studies.audit.response import wear_of
from planner.studies.audit.spells import Spells
from planner.text.messages import Message, msg

_GOOD_ENOUGH = 0.02
"""The share of the pumps' head within which the pipe's loss must be known to count as found."""


@dataclass(frozen=True)
class PipeFinding:
    key: str
    """The key of `[pipeline]` that stands for the resistance: "main_k" or "fouling"."""
    before: float
    value: float
    fitted: bool
    """If not, the value is the station's own."""
    best_fit: float = np.nan
    """What fits the log best, also where that is too uncertain to be used."""
    margin: float = np.nan
    """Two standard errors of the best fit."""


def usual_key(station: Station) -> str:
    own_pipes = any(branch_resistance(station, pump) for pump in station.pumps)
    return "fouling" if station.pipeline.main or (own_pipes and not station.pipeline.main_k) else "main_k"


def unfitted(station: Station) -> PipeFinding:
    key = usual_key(station)
    return PipeFinding(key, getattr(station.pipeline, key), getattr(station.pipeline, key), fitted=False)


def fit_pipes(station: Station, spells: Spells, tied: Ties) -> tuple[Station, PipeFinding, list[Message]]:
    """The station with its head wear, and with its resistance where the log shows it."""
    usual = usual_key(station)
    # A station described with no main may yet have one.
    keys = [usual, "main_k"] if usual == "fouling" and not main_resistance(station) else [usual]
    trials, kept = [], unfitted(station)
    for key in keys:
        by_shape = not _company_varies(spells) or (key == "fouling" and len(keys) > 1)
        if by_shape and any(pump.estimated for pump in station.pumps):
            continue
        fit, share = fit_heads(station, spells, tied, key, free=True), head_share(station, spells, key)
        before, value = (getattr(each.pipeline, key) for each in (station, fit.station))
        differs = abs(value - before) > max(3 * fit.doubt, 0.005 / share)
        if key == usual and np.isfinite(fit.doubt):
            kept = replace(kept, best_fit=value, margin=2 * fit.doubt)
        if value > before and np.median(wear_of(fit.station, "head_wear")) < -_GOOD_ENOUGH:
            # So much resistance needs pumps that beat their curves. Something else has moved the flows.
            continue
        if differs or (key == usual and 2 * fit.doubt * share <= _GOOD_ENOUGH):
            finding = PipeFinding(key, before, value, True, value, 2 * fit.doubt)
            trials.append((fit, finding, _doubts(finding.margin * share, by_shape)))
    if trials:
        fit, finding, warnings = min(trials, key=lambda trial: trial[0].misfit)
        return fit.station, finding, warnings
    warning = msg(
        "audit.inseparable",
        "This log cannot tell worn pumps from a fouled pipe. The station's resistance is kept, and all the lost "
        "head is put down to the pumps. A pump test with gauges would settle it.",
    )
    return fit_heads(station, spells, tied, usual, free=False).station, kept, [warning]


def _company_varies(spells: Spells) -> bool:
    """Whether some unit ran for a fair time with few others, and also with more."""
    together = spells.running.sum(axis=1)
    counts = (np.bincount(together[on], minlength=2) for on in spells.running.T)
    return any(np.sort(count)[-2] >= max(3, 0.02 * len(together)) for count in counts)


def _doubts(share: float, by_shape: bool) -> list[Message]:
    rough = msg(
        "audit.rough",
        "The resistance is only roughly known, so every unit's head wear may be off by {points:.0f} points.",
        points=100 * share,
    )
    shape = msg(
        "audit.shape",
        "Head wear and resistance are told apart only by the shape of the pump's curve. If the real curve has "
        "another shape, the split is wrong. A pump test with gauges would settle it.",
    )
    return [rough] * (share > _GOOD_ENOUGH) + [shape] * by_shape

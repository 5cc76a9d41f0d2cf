"""The pipes' resistance: what the log shows of it, weighed against the station's own figure."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.station.station import Station
from planner.studies.audit.fit import LEAST_RESISTANCE, HeadFit, TiedWear, fit_heads
from planner.studies.audit.intervals import (
    SteadyIntervals,
    curve_values,
    logged_flows,
    loss_per_step,
    wear_of,
    with_resistance,
)
from planner.text.messages import Message, msg

_PRIOR = 0.03
"""The standard deviation of the true pipe loss around the station's own, as a share of the pumps' head."""
_TOLERANCE = 0.02
"""The share of the pumps' head within which the pipe's loss must be known to count as found."""
_NEGLIGIBLE = 0.002
"""A share of the pumps' head that no meter shows. For less, the station's figure is left as it was written."""


@dataclass(frozen=True)
class PipeFinding:
    key: str
    """The key of `[pipeline]` that stands for the resistance: "main_k" or "fouling"."""
    before: float
    value: float
    """Between the station's own and the best fit, and the nearer to the fit the better the log shows it."""
    fitted: bool
    """If not, the value is the station's own."""
    best_fit: float = np.nan
    """What fits the log best."""
    margin: float = np.nan
    """Two standard errors of the best fit."""

    @property
    def least(self) -> float:
        """The least resistance that the log and the station leave likely."""
        if not self.fitted:
            return self.value
        return max(
            self.value - self.margin,
            min(self.before, self.best_fit - self.margin),
            LEAST_RESISTANCE[self.key],
        )


def main_k_error(station: Station, pipe: PipeFinding, flow: float, lift: float) -> float:
    """s²/m⁵: the fit's margin, or the prior's spread if that is less. `flow` and `lift` are the log's usual ones."""
    main_k = float(main_resistance(station)(np.array([flow]))[0]) / flow**2
    margin = pipe.margin * (1 if pipe.key == "main_k" else main_k or np.nan)
    return float(np.fmin(margin, _PRIOR * lift / flow**2))


def _resistance_key(station: Station) -> str:
    own_pipes = any(branch_resistance(station, pump) for pump in station.pumps)
    return "fouling" if station.pipeline.main or (own_pipes and not station.pipeline.main_k) else "main_k"


def unfitted(station: Station) -> PipeFinding:
    key = _resistance_key(station)
    return PipeFinding(key, getattr(station.pipeline, key), getattr(station.pipeline, key), fitted=False)


def fit_pipes(
    station: Station, intervals: SteadyIntervals, tied: TiedWear
) -> tuple[Station, PipeFinding, list[Message]]:
    """The station with its head wear, and with its resistance as far as the log shows it.

    With no pressure gauge, both show only as less flow. They part where the main's flow changes while a unit's own
    does not, as when other units start, and more weakly along the pump's curve.
    """
    usual, kept = _resistance_key(station), unfitted(station)
    plain = fit_heads(station, intervals, tied, usual, free=False)
    # A station described with no main may yet have one.
    keys = [usual, "main_k"] if usual == "fouling" and not main_resistance(station) else [usual]
    trials = []
    for key in keys:
        variety = 0 if key == "fouling" and len(keys) > 1 else _variety(intervals)
        # An estimated curve has no true shape to go by.
        trust = variety if any(pump.estimated for pump in station.pumps) else 1
        if not trust:
            continue
        share = _head_share(station, intervals, key)
        finding = _weighed(
            plain, fit_heads(plain.station, intervals, tied, key, free=True), key, share, trust
        )
        if key == usual:
            kept = replace(finding, fitted=False, value=finding.before)
        if finding.value != finding.before:
            fit = fit_heads(
                with_resistance(plain.station, key, finding.value), intervals, tied, key, free=False
            )
        elif key == usual and finding.fitted:
            fit = plain
        else:
            continue
        trials.append((fit, finding, _warnings(finding.margin * share, by_shape=variety < 1)))
    if trials:
        fit, finding, warnings = min(trials, key=lambda trial: trial[0].misfit)
        return fit.station, finding, warnings
    warning = msg(
        "audit.inseparable",
        "This log cannot tell worn pumps from a fouled pipe. The station's resistance is kept, and all the lost "
        "head is put down to the pumps. A pump test with gauges would settle it.",
    )
    return plain.station, kept, [warning]


def _weighed(plain: HeadFit, free: HeadFit, key: str, share: float, trust: float) -> PipeFinding:
    """`plain` has the station's resistance and `free` the best. One unit of it takes `share` of the head."""
    before, best = (getattr(each.station.pipeline, key) for each in (plain, free))
    if not math.isfinite(error := free.standard_error / trust):
        return PipeFinding(key, before, before, fitted=False)
    # The posterior mean under a normal prior.
    change = (best - before) / (1 + (error * share / _PRIOR) ** 2)
    worn, relieved = (float(np.median(wear_of(each.station, "head_wear"))) for each in (plain, free))
    if change > 0 and relieved < min(worn, -_TOLERANCE):
        # More resistance would need pumps that beat their curves. Something else has moved the flows.
        change = min(change, (best - before) * max(worn + _TOLERANCE, 0) / (worn - relieved))
    moved = abs(change) * share > _NEGLIGIBLE
    confirmed = (2 * error + abs(best - before)) * share <= _TOLERANCE
    return PipeFinding(key, before, before + change * moved, moved or confirmed, best, 2 * error)


def _head_share(station: Station, intervals: SteadyIntervals, key: str) -> float:
    """The share of the pumps' head that one unit of `key` takes, at the log's flows."""
    flow = logged_flows(station, intervals)
    head = curve_values(station, intervals, flow, "head")
    return float((loss_per_step(station, intervals, key, flow) * flow).sum() / (head * flow).sum())


def _variety(intervals: SteadyIntervals) -> float:
    """From 0 to 1: how far some unit ran for a fair time with few others, and also with more."""
    together = intervals.running.sum(axis=1)
    counts = (np.bincount(together[on], minlength=2) for on in intervals.running.T)
    return min(max(float(np.sort(count)[-2]) for count in counts) / max(3, 0.02 * len(together)), 1)


def _warnings(share: float, by_shape: bool) -> list[Message]:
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
    return [rough] * (share > _TOLERANCE) + [shape] * by_shape

"""Whether a curve's figures make sense together."""

from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.formulas.pump_laws import EFFICIENCIES_AGREE, USUAL_BEST_EFFICIENCY, pump_efficiency
from planner.tables.draft import Draft
from planner.tables.headings import Fit
from planner.tables.table import as_written
from planner.tables.vocabulary import Phrases, listed, tokens, vocabulary
from planner.text.messages import Message, msg

UNPLANNED_SHARE = 0.1
"""The share of the head's flows that may lack a power without a word."""


def check_sense(draft: Draft) -> None:
    angles = draft.values.get("blade_angle_deg", np.zeros(len(draft.rows)))
    best = []
    for angle in np.unique(angles):
        rows = angles == angle
        implied = _implied_efficiency(draft, rows)
        given = np.where(rows, draft.values.get("efficiency", np.nan), np.nan)
        best.append(np.nanmax(given if np.isfinite(given).any() else implied, initial=0))
        _check_power(draft, rows, implied)
        _check_reach(draft, rows)
    for warning in doubt_of_best(max(best)):
        draft.warn(warning)


def warn_of_bare_power(draft: Draft) -> None:
    """Where it is what the efficiency comes from, and its header does not say that it is the shaft's."""
    if "power_kw" not in draft or "efficiency" in draft.values or draft.match("power_kw").fit >= Fit.CLEAN:
        return
    header = draft.columns.header.text(draft.index["power_kw"])
    if not Phrases(listed(vocabulary()["columns"]["shaft"]["names"])).found(tokens(header)):
        warning = msg(
            "table.shaft", "the power is taken as that at the pump's shaft, without the motor's losses."
        )
        if draft.spec.has("motor_kw") and "motor_kw" not in draft:
            how = draft.columns.choosing("motor_kw", draft.index["power_kw"])
            warning = msg(
                warning.code, "{warning} If it is the motor's rating, say so: {how}", warning=warning, how=how
            )
        draft.warn(warning, None, "power_kw")


def doubt_of_best(efficiency: float) -> Iterator[Message]:
    if 0 < efficiency < USUAL_BEST_EFFICIENCY[0] or USUAL_BEST_EFFICIENCY[1] < efficiency < 1:
        yield msg(
            "table.best_efficiency",
            "the best efficiency comes to {best:.0%}, where a pump's is mostly from {least:.0%} to {most:.0%}. "
            "Check the units of the flow, the head and the power.",
            best=efficiency,
            least=USUAL_BEST_EFFICIENCY[0],
            most=USUAL_BEST_EFFICIENCY[1],
        )


def _known(draft: Draft, name: str, rows: Flags) -> tuple[Array, Array]:
    """By rising flow."""
    values = draft.values.get(name, np.full(len(rows), np.nan))
    rows = rows & np.isfinite(values + draft.flows_of(name))
    flows, first = np.unique(draft.flows_of(name)[rows], return_index=True)
    return flows, values[rows][first]


def _at_flows_of(draft: Draft, name: str, other: str, rows: Flags) -> Array:
    """A quantity in each row of another. NaN beyond its own flows."""
    wanted = np.where(rows & np.isfinite(draft.values[other]), draft.flows_of(other), np.nan)
    flows, values = _known(draft, name, rows)
    if len(flows) < 2:
        return wanted * np.nan
    if np.isin(wanted[np.isfinite(wanted)], flows).all():
        return np.interp(wanted, flows, values)
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(flows, values, extrapolate=False)(wanted))


def _implied_efficiency(draft: Draft, rows: Flags) -> Array:
    if "power_kw" not in draft:
        return np.full(len(rows), np.nan)
    with np.errstate(over="ignore"):
        head = _at_flows_of(draft, "head_m", "power_kw", rows)
        return pump_efficiency(draft.flows_of("power_kw"), head, draft.values["power_kw"])


def _check_power(draft: Draft, rows: Flags, implied: Array) -> None:
    if "power_kw" not in draft or "efficiency" not in draft:
        return
    given = _at_flows_of(draft, "efficiency", "power_kw", rows)
    apart = np.flatnonzero(np.abs(implied - given) > EFFICIENCIES_AGREE * given + 0.005).tolist()
    # Of a line that is off all along, one point tells as much as all.
    for row in apart if len(apart) <= 3 else apart[len(apart) // 2 :][:1]:
        warning = msg(
            "table.power",
            "the power gives an efficiency of {implied:.1%}, but {given:.1%} is written. "
            "Points that disagree: {count}.",
            implied=implied[row],
            given=given[row],
            count=len(apart),
        )
        draft.warn(warning, row, "power_kw")


def _check_reach(draft: Draft, rows: Flags) -> None:
    heads = _known(draft, "head_m", rows)[0]
    ranges = [flows for name in ("efficiency", "power_kw") if len(flows := _known(draft, name, rows)[0]) > 1]
    if len(heads) < 2 or not ranges:
        return
    least, greatest = max((np.clip(flows[[0, -1]], heads[0], heads[-1]) for flows in ranges), key=np.ptp)
    if 0 < greatest - least < (1 - UNPLANNED_SHARE) * np.ptp(heads):
        warning = msg(
            "table.reach",
            "the efficiency or the power is given only from {least:.4g} to {greatest:.4g} {unit}, so the pump is "
            "planned only between these flows.",
            least=as_written(draft, "flow_m3s", least),
            greatest=as_written(draft, "flow_m3s", greatest),
            unit=draft.units["flow_m3s"],
        )
        draft.warn(warning)

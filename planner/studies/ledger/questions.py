"""The entries whose water and energy cannot both be right. All the bounds but the first are ours."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import MOST_STATION_EFFICIENCY
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.studies.ledger.actuals import Actuals
from planner.text.messages import Message, msg

_FAR_ABOVE = 3
_BEYOND_THE_UNITS = 1.5
_TINY = 0.01
_SLIGHT = 0.05
"""A day's energy below this share of the plan's greatest may be lighting and heating."""
_ASIDE, _LATEST_ASIDE = 1.25, 1.5
"""An entry stands out by this factor from both its neighbours; or, as the latest, from the two before it."""


def questioned(actuals: Actuals, entries: pd.DataFrame, busiest_kwh: float) -> dict[int, Message]:
    """By the entry's row. `busiest_kwh` is the plan's greatest for a day."""
    most_m3, found = _most_a_day(actuals), dict[int, Message]()
    for index, entry in enumerate(entries.to_dict("records")):
        question = next(_doubts(entry, most_m3, busiest_kwh), None)
        found |= {index: question} if question else {}
    telling = entries[entries["norm_kwh"] > _SLIGHT * busiest_kwh * entries["days"]]
    ratios = (telling["actual_kwh"] / telling["norm_kwh"])[~telling.index.isin(list(found))].dropna()
    for place, (index, ratio) in enumerate(zip(ratios.index.tolist(), ratios.tolist(), strict=True)):
        inner = 0 < place < len(ratios) - 1
        beside = [place - 1, place + 1] if inner else [place - 1, place - 2] if place else [1, 2]
        if len(ratios) < 3:
            break
        apart, bound = ratio / ratios.to_numpy()[beside], _ASIDE if inner else _LATEST_ASIDE
        if (apart > bound).all() or (apart < 1 / bound).all():
            found[index] = msg(
                "ledger.aside",
                "the energy is {share:.0%} of the norm, and in the entries beside it about {usual:.0%}. "
                "Check the figures.",
                share=ratio,
                usual=float(ratios.to_numpy()[beside].mean()),
            )
    return {index: found[index].at(entries["period"][index]) for index in sorted(found)}


def _most_a_day(actuals: Actuals) -> float:
    """With every unit running, each as if it had the main to itself."""
    station = actuals.station
    alone = Modes.unregulated(station, np.eye(len(station.pumps), dtype=np.int64))
    flow = solve_duty(station, alone, float(np.median(actuals.lift))).flow
    return float(flow @ [pump.installed for pump in station.pumps]) * SECONDS_A_DAY


def _doubts(entry: dict[object, float], most_m3: float, busiest_kwh: float) -> Iterator[Message]:
    volume, energy, norm, days = (entry[name] for name in ("actual_m3", "actual_kwh", "norm_kwh", "days"))
    if volume > _BEYOND_THE_UNITS * most_m3 * days:
        yield msg(
            "ledger.too_much",
            "{volume:,.0f} m³ are more than all the units can lift in these days. Check the figure, its unit of "
            "measure and the period.",
            volume=volume,
        )
    if energy == 0 and entry["lifting_kwh"] > 0:
        yield msg("ledger.efficiency", "water was lifted, but the energy is zero. Check the meter's reading.")
    if entry["lifting_kwh"] > MOST_STATION_EFFICIENCY * energy > 0:
        yield msg(
            "ledger.efficiency",
            "{volume:,.0f} m³ for {energy:,.0f} kWh would need an efficiency of {efficiency:,.0%}, which no station "
            "has. Check both figures, and the meter's multiplier.",
            volume=volume,
            energy=energy,
            efficiency=entry["lifting_kwh"] / energy,
        )
    expected = busiest_kwh * days if np.isnan(norm) else norm
    if energy > _FAR_ABOVE * expected + _SLIGHT * busiest_kwh * days:
        yield msg(
            "ledger.efficiency",
            "{energy:,.0f} kWh are far more than the {expected:,.0f} kWh that the pumping should take. Check the "
            "water, the energy and the meter's multiplier.",
            energy=energy,
            expected=expected,
        )
    tiny = 0 < volume < _TINY * entry["planned_m3"] and days > 1
    if tiny or (np.isnan(volume) and 0 < energy < _TINY * entry["planned_kwh"] and days > 1):
        yield msg(
            "ledger.tiny",
            "this is under a hundredth of the plan. Are the figures in thousands, or is a meter's multiplier missing?",
        )

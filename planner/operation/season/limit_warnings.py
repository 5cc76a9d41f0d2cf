"""Which limit cuts a plan's water, and how the cut is shared."""

from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.season.plan_warnings import in_periods
from planner.operation.season.planning import Cut, Planning
from planner.station.station import Station
from planner.text.messages import Message, label, msg, urgent

_REACHED = 0.98
"""A plan that uses this share of the season's limit is taken to be held back by it."""


def limit_warnings(station: Station, planning: Planning) -> Iterator[Message]:
    if (cut := planning.cut) is None:
        return
    lost, met = planning.cut_m3, np.minimum(cut.need_m3, cut.unlimited_m3)
    if not lost.any():
        return
    own = list(_periods_limits(station, cut, met, lost))
    yield from own
    limits, accounts = station.limits, planning.order.operation.accounts
    water = np.fmin(met, station.needs_season().column("water_limit_m3")).sum()
    causes = {}
    if limits.water_m3 is not None and limits.water_m3 < water * (1 - 1e-9):
        causes[accounts.delivered_m3.sum() / (limits.water_m3 or 1)] = label(
            "The season's limit of {limit:,.0f} m³ is below the need of {need:,.0f} m³.",
            limit=limits.water_m3,
            need=cut.need_m3.sum(),
        )
    if limits.energy_kwh is not None and limits.energy_kwh < cut.unlimited_kwh.sum():
        causes[accounts.energy_kwh.sum() / (limits.energy_kwh or 1)] = label(
            "The season's limit of {limit:,.0f} kWh is below the {need:,.0f} kWh that all the water would take.",
            limit=limits.energy_kwh,
            need=cut.unlimited_kwh.sum(),
        )
    if causes and (not own or max(causes) > _REACHED):
        yield urgent(
            "plan.limit_shortfall",
            "{cause} So the plan gives up {volume:,.0f} m³ ({share:.3g} %). {sharing}",
            cause=causes[max(causes)],
            volume=lost.sum(),
            share=100 * lost.sum() / cut.need_m3.sum(),
            sharing=_sharing(station),
        )
    elif not own:
        yield msg(
            "plan.limit_rounding",
            "The limit leaves no room to round the running times up. To keep it, the plan gives {volume:,.0f} m³ "
            "less than the need.",
            volume=lost.sum(),
        ).at(in_periods(station, np.flatnonzero(lost)))


def _sharing(station: Station) -> Message:
    numbers = {period.priority for period in station.needs_season().periods if period.flow_m3s}
    if len(numbers) > 1:
        return label("The periods share the cut by their priorities.")
    return label(
        "Each period is held to the same share of its need. To spare some, give priorities in the season table."
    )


def _periods_limits(station: Station, cut: Cut, met: Array, lost: Array) -> Iterator[Message]:
    for index, period in enumerate(station.needs_season().periods):
        water, energy = period.water_limit_m3, period.energy_limit_kwh
        causes = {}
        if water is not None and water < met[index] * (1 - 1e-9):
            causes[water / cut.unlimited_m3[index]] = label(
                "Its limit of {limit:,.0f} m³ is below the need of {need:,.0f} m³.",
                limit=water,
                need=cut.need_m3[index],
            )
        if energy is not None and energy < cut.unlimited_kwh[index]:
            causes[energy / cut.unlimited_kwh[index]] = label(
                "Its limit of {limit:,.0f} kWh is below the {need:,.0f} kWh that all the water would take.",
                limit=energy,
                need=cut.unlimited_kwh[index],
            )
        if causes and lost[index]:
            yield urgent(
                "plan.limit_shortfall",
                "{cause} The period gives up {volume:,.0f} m³ ({share:.3g} %).",
                cause=causes[min(causes)],
                volume=lost[index],
                share=100 * lost[index] / cut.need_m3[index],
            ).at(period.name)

"""Which limit cuts a plan's water, and how the cut is shared."""

from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.season.plan_warnings import in_periods
from planner.operation.season.planning import Cut, Planning
from planner.station.station import Station
from planner.text.messages import Message, label, msg, urgent

_REACHED = 0.98
"""A plan that uses this share of the season's limit is taken to be held back by it."""
_MOST_TOLD = 3
"""More periods than these that their own limits cut are told in one warning."""


def limit_warnings(station: Station, planning: Planning) -> Iterator[Message]:
    if (cut := planning.cut) is None:
        return
    lost, met = planning.cut_m3, np.minimum(cut.need_m3, cut.unlimited_m3)
    if not lost.any():
        return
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
    is_shared = max(causes, default=0) > _REACHED
    own = _periods_limits(station, cut, met, lost)
    if is_shared:
        # The season's limit may cut a period far below its own.
        season = station.needs_season()
        is_reached = (accounts.delivered_m3 >= _REACHED * season.column("water_limit_m3")) | (
            accounts.energy_kwh >= _REACHED * season.column("energy_limit_kwh")
        )
        own = {index: warning for index, warning in own.items() if is_reached[index]}
    yield from own.values() if len(own) <= _MOST_TOLD else [_together(station, cut, lost, np.array([*own]))]
    if causes and (not own or is_shared):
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
    periods = station.needs_season().periods
    numbers = {1 if period.priority is None else period.priority for period in periods if period.flow_m3s}
    if len(numbers) > 1:
        return label("The periods share the cut by their priorities.")
    return label(
        "Each period is held to the same share of its need. To spare some, give every period a priority in the "
        "season table: 1 loses least, 2 twice that share, and 0 is cut last."
    )


def _together(station: Station, cut: Cut, lost: Array, periods: Ints) -> Message:
    return urgent(
        "plan.limit_shortfall",
        "Their own limits are below the need, so these periods give up {volume:,.0f} m³ ({share:.3g} %).",
        volume=lost[periods].sum(),
        share=100 * lost[periods].sum() / cut.need_m3[periods].sum(),
    ).at(in_periods(station, periods))


def _periods_limits(station: Station, cut: Cut, met: Array, lost: Array) -> dict[int, Message]:
    found = {}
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
            found[index] = urgent(
                "plan.limit_shortfall",
                "{cause} The period gives up {volume:,.0f} m³ ({share:.3g} %).",
                cause=causes[min(causes)],
                volume=lost[index],
                share=100 * lost[index] / cut.need_m3[index],
            ).at(period.name)
    return found

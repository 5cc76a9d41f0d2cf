"""The heads and the season plan as tables for people."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from planner.documents.grid import Grid, fitting_format, money, with_currency
from planner.hydraulics.modes import describe_mode
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.practices import PRACTICES
from planner.text.messages import _


def periods_grid(plan: SeasonPlan, currency: str) -> Grid:
    """Water, energy and cost, with the totals in the last row."""
    titles = {
        "demand_m3": _("Demand, m³"),
        "delivered_m3": _("Delivered, m³"),
        "shortfall_m3": _("Shortfall, m³"),
        "energy_kwh": _("Energy, kWh"),
        "peak_kw": _("Peak, kW"),
        "cost": with_currency(_("Cost"), currency),
    }
    columns = {name: [*plan.periods[name], getattr(plan.total, name)] for name in titles}
    return Grid.of(
        (_("Period"), [*plan.periods["period"], _("Total")], ""),
        *((titles[name], values, fitting_format(values)) for name, values in columns.items()),
    )


def modes_grid(plan: SeasonPlan) -> Grid:
    """Which units run, and when in each day."""
    modes = plan.modes
    return Grid.of(
        (_("Period"), modes["period"], ""),
        (_("Units"), map(describe_mode, modes["units"], modes["speed"], modes["blade_angle_deg"]), ""),
        (
            _("Each day"),
            (", ".join(f"{start}–{end}" for start, end in times) for times in modes["times"]),
            "",
        ),
        (_("Hours a day"), modes["hours_per_day"], ".2f"),
        (_("Hours"), modes["hours"], ",.1f"),
        (_("Flow, m³/s"), modes["flow_m3s"], "#.4g"),
        (_("Power, kW"), modes["power_kw"], ",.1f"),
    )


def unit_columns(duties: pd.DataFrame) -> list[tuple[str, Iterable[Any], str]]:
    return [
        (_("Pump"), duties["pump"], ""),
        (_("Units"), duties["units"], "d"),
        (_("Flow of one unit, m³/s"), duties["flow_m3s"], "#.4g"),
        (_("Head, m"), duties["head_m"], ".2f"),
        (_("Efficiency, %"), 100 * duties["efficiency"], ".1f"),
        (_("Shaft power, kW"), duties["shaft_kw"], ",.1f"),
    ]


def duties_grid(plan: SeasonPlan) -> Grid:
    return Grid.of((_("Period"), plan.duties["period"], ""), *unit_columns(plan.duties))


def savings_grid(plan: SeasonPlan, currency: str) -> Grid:
    """A column for each practice."""
    rows = {
        "spilled_m3": _("Water spilled, m³"),
        "energy_kwh": _("Energy, kWh"),
        "cost": with_currency(_("Cost"), currency),
        "saving": with_currency(_("The plan saves"), currency),
        "water_not_lifted": _("… by water not lifted"),
        "better_duty": _("… by better duty"),
        "cheaper_hours": _("… by cheaper hours"),
    } | ({"lower_peak": _("… by a lower peak")} if plan.total.demand_charge else {})
    spec = fitting_format([plan.total.cost])
    return Grid.of(
        (_("Compared with"), rows.values(), ""),
        *(
            (str(title), [getattr(plan.savings[name], row) for row in rows], spec)
            for name, title in PRACTICES.items()
        ),
    )


def plan_sentence(plan: SeasonPlan, currency: str) -> str:
    """The answer in one sentence."""
    total = plan.total
    values = {"volume": total.delivered_m3, "energy": total.energy_kwh, "cost": money(total.cost, currency)}
    if not total.shortfall_m3:
        return _("The station delivers all {volume:,.0f} m³, with {energy:,.0f} kWh, for {cost}.", **values)
    return _(
        "The station falls {short:,.0f} m³ short. It delivers {volume:,.0f} m³, with {energy:,.0f} kWh, for {cost}.",
        short=total.shortfall_m3,
        **values,
    )

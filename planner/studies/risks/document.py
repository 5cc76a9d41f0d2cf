"""Scenarios, margins and the dry-year run as tables and sentences for people."""

import pandas as pd

from planner.documents.grid import Grid, fitting_format, money, rounded_down, with_currency
from planner.hydraulics.explain import places
from planner.studies.risks.dry_year import DryYear
from planner.studies.risks.margins import Margins
from planner.text.messages import _


def _amounts(title: str, values: "pd.Series[float]", sign: str = "") -> tuple[str, "pd.Series[float]", str]:
    return title, values, sign + "z" + fitting_format(values)


def sensitivity_grid(table: pd.DataFrame, currency: str) -> Grid:
    return Grid.of(
        (_("Input"), map(str, table["input"]), ""),
        (_("Change"), table["change"], ""),
        _amounts(with_currency(_("Change in cost"), currency), table["cost_change"], "+"),
        _amounts(_("Water lost, m³"), table["shortfall_m3"]),
    )


def margins_grid(found: Margins) -> Grid:
    periods = found.periods
    return Grid.of(
        (_("Period"), periods["period"], ""),
        (_("Demand, m³/s"), periods["demand_m3s"], "#.4g"),
        (_("Capacity, m³/s"), periods["capacity_m3s"], "#.4g"),
        (
            _("The demand may rise, %"),
            [rounded_down(100 * rise, 1) for rise in periods["demand_rise"]],
            ",.1f",
        ),
        (_("The source may fall, m"), [rounded_down(fall, 2) for fall in periods["source_fall_m"]], ".2f"),
    )


def margins_sentence(found: Margins) -> str:
    periods = found.periods
    if len(short := periods["period"][periods["demand_rise"] < -1e-7]):
        return _(
            "There is no margin: the station already falls short in {periods}.", periods=places(list(short))
        )
    return _(
        "The source can fall by {fall:.2f} m before {first} falls short, or the demand rise by {rise:.1f} % "
        "before {other} does. Standby units count.",
        fall=rounded_down(periods["source_fall_m"].min(), 2),
        first=periods["period"].iloc[periods["source_fall_m"].argmin()],
        rise=rounded_down(100 * periods["demand_rise"].min(), 1),
        other=periods["period"].iloc[periods["demand_rise"].argmin()],
    )


def unit_loss_grid(found: Margins, currency: str) -> Grid:
    losses = found.unit_loss
    return Grid.of(
        (_("One unit out all season"), losses["pump"], ""),
        _amounts(_("Water lost, m³"), losses["lost_m3"]),
        (with_currency(_("Change in cost"), currency), losses["cost_change"], "+z,.0f"),
    )


def dry_year_sentence(run: DryYear, currency: str) -> str:
    return _(
        "Of {samples:,} seasons, {chance:.1f} % fall short. The cost is {p10} (P10), {p50} (P50) and {p90} (P90).",
        samples=run.samples,
        chance=100 * run.shortfall_chance,
        p10=money(run.cost_p10, currency),
        p50=money(run.cost_p50, currency),
        p90=money(run.cost_p90, currency),
    )


def dry_year_grid(run: DryYear) -> Grid:
    return Grid.of(
        (_("Period"), run.periods["period"], ""),
        (_("Chance of a shortfall, %"), 100 * run.periods["shortfall_chance"], ".1f"),
        _amounts(_("Mean shortfall, m³"), run.periods["mean_shortfall_m3"]),
    )

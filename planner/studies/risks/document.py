"""Margins, the tornado and the dry-year run, laid out."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from planner.documents import Block, Chart, Column, Detail, Document, Remark, Section, Table
from planner.documents.amounts import money, rounded_down, with_currency
from planner.documents.flows import flow_column
from planner.hydraulics.explain import assumptions, places
from planner.station.station import Station
from planner.studies.risks.charts import chance_chart, cost_spread_chart, tornado_chart
from planner.studies.risks.dry_year import DryYear
from planner.studies.risks.margins import NO_FALL_M, Margins
from planner.studies.risks.planned_modes import LIMITS
from planner.text.messages import _, with_decimal_mark


def risks_json(station: Station, found: Margins, run: DryYear) -> dict[str, Any]:
    return {
        "margins": found.periods,
        "unit_loss": found.unit_loss,
        "dry_year": {name: value for name, value in vars(run).items() if name not in ("costs", "warnings")},
        "warnings": (*found.warnings, *run.warnings, *station.remarks, *assumptions(station)),
    }


def margins_document(station: Station, found: Margins) -> Document:
    periods, losses, shown = found.periods, found.unit_loss, station.display.of_station
    demand = (
        Column(_("Period"), periods["period"]),
        flow_column(shown, _("Demand, m³/s"), periods["demand_m3s"]),
    )

    def margin(rise: str, fall: str) -> tuple[Column, Column]:
        return (
            Column(_("The demand may rise, %"), _percent(periods[rise]), "z,.1f"),
            Column(_("The source may fall, m"), rounded_down(periods[fall], 2), ".2f"),
        )

    limit = Column(_("Limited by"), map(LIMITS.get, periods["planned_limit"]))
    start = rounded_down(periods["start_fall_m"], 2)
    at_start = [Column(_("A lone unit lacks NPSH after, m"), start, ".2f")] if start.notna().any() else []
    capacity = flow_column(shown, _("Capacity, m³/s"), periods["capacity_m3s"])
    as_planned: list[Block] = [
        Remark(_("The same units run longer, or with their drives or blades turned up.")),
        Table(
            *demand,
            *margin("planned_rise", "planned_fall_m"),
            limit,
            *at_start,
            download="planned-margins.csv",
        ),
    ]
    utmost: list[Block] = [
        Remark(_("Any units run, standby ones included, and they are throttled where that helps.")),
        Table(*demand, capacity, *margin("demand_rise", "source_fall_m"), download="margins.csv"),
    ]
    unit_loss = Table(
        Column(_("One unit out all season"), losses["pump"]),
        Column.of_amounts(_("Water lost, m³"), losses["lost_m3"]),
        Column(with_currency(_("Change in cost"), station.tariff.currency), losses["cost_change"], "+z,.0f"),
    )
    return Document(
        _("Margins and risks"),
        _margins_sentence(periods),
        blocks=[
            Section(_("As planned"), as_planned),
            Section(_("At the utmost"), utmost),
            Section(_("The loss of one unit"), [unit_loss]),
        ],
        warnings=(*found.warnings, *station.remarks, *assumptions(station)),
        caveats=[each for each in found.warnings if each.code == "margins.assumed_depth"],
        subtitle=station.name,
    )


def _percent(shares: "pd.Series[float]") -> Any:
    """A flow that equals the demand to the solver's last digit has a margin of 0, and not of −0.1."""
    return rounded_down(100 * shares.round(7), 1)


def _margins_sentence(periods: pd.DataFrame) -> str:
    if len(short := periods[periods["demand_rise"] < -1e-7]):
        where = places(list(short["period"]))
        if (short["planned_limit"] == "submergence").all():
            return _(
                "There is no margin: an impeller already lacks its submergence in {periods}.", periods=where
            )
        return _("There is no margin: the station already falls short in {periods}.", periods=where)
    first, other = (periods.iloc[periods[name].argmin()] for name in ("planned_fall_m", "planned_rise"))
    as_planned = _(
        "The planned modes stand a fall of the source of {fall:.2f} m ({first}, limited by {limit}), "
        "or {rise:z.1f} % more demand ({other}).",
        fall=rounded_down(first["planned_fall_m"], 2),
        first=first["period"],
        limit=LIMITS[first["planned_limit"]],
        rise=_percent(periods["planned_rise"]).min(),
        other=other["period"],
    )
    utmost = _(
        "At most, with standby units too, the source can fall by {fall:.2f} m before {first} falls short, "
        "or the demand rise by {rise:z.1f} % before {other} does.",
        fall=rounded_down(periods["source_fall_m"].min(), 2),
        first=periods["period"].iloc[periods["source_fall_m"].argmin()],
        rise=_percent(periods["demand_rise"]).min(),
        other=periods["period"].iloc[periods["demand_rise"].argmin()],
    )
    return "\n".join([as_planned, *_start_sentence(periods), utmost])


def _start_sentence(periods: pd.DataFrame) -> Iterator[str]:
    falls = periods["start_fall_m"]
    if len(none := periods["period"][falls < NO_FALL_M]):
        yield _(
            "A lone unit, as at a start or after a trip, has no NPSH to spare even now in {periods}.",
            periods=tuple(none),
        )
    elif falls.notna().any():
        yield _(
            "A lone unit, as at a start or after a trip, lacks NPSH after a fall of {fall:.2f} m ({period}).",
            fall=rounded_down(falls.min(), 2),
            period=periods["period"].iloc[falls.argmin()],
        )


def sensitivity_document(station: Station, changes: pd.DataFrame) -> Document:
    currency = station.tariff.currency
    star = _("* The station falls short under this change, so its cost is that of less water.")
    table = Table(
        Column(_("Input"), changes["input"]),
        Column(_("Change"), map(with_decimal_mark, changes["change"])),
        Column.of_amounts(with_currency(_("Change in cost"), currency), changes["cost_change"], signed=True),
        Column.of_amounts(_("Water lost, m³"), changes["shortfall_m3"]),
    )
    chart = Chart(partial(tornado_chart, changes, currency), star if changes["shortfall_m3"].any() else "")
    return Document(
        _("What the cost is most sensitive to"), blocks=[chart, Detail(_("The same as a table"), [table])]
    )


def dry_year_document(station: Station, run: DryYear) -> Document:
    currency = station.tariff.currency
    answer = _(
        "Of {samples:,} seasons, {chance:.1f} % fall short. The cost is {p10} (P10), {p50} (P50) and {p90} (P90).",
        samples=run.samples,
        chance=100 * run.shortfall_chance,
        p10=money(run.cost_p10, currency),
        p50=money(run.cost_p50, currency),
        p90=money(run.cost_p90, currency),
    )
    charts = (partial(chance_chart, run), partial(cost_spread_chart, run, currency))
    table = Table(
        Column(_("Period"), run.periods["period"]),
        Column(_("Chance of a shortfall, %"), 100 * run.periods["shortfall_chance"], ".1f"),
        Column.of_amounts(_("Mean shortfall, m³"), run.periods["mean_shortfall_m3"]),
        download="dry-year.csv",
    )
    blocks: list[Block] = [*(Chart(draw, narrow=True) for draw in charts), table]
    return Document(_("Wet and dry years"), answer, blocks=blocks, warnings=run.warnings)

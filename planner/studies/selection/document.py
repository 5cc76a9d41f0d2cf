"""A pump selection as sentences and tables for people."""

from itertools import groupby

from planner.documents.amounts import fitting_format, money, with_currency
from planner.documents.grid import Grid, known_columns
from planner.studies.selection.brief import duty_to_order
from planner.studies.selection.catalogue import Entry
from planner.studies.selection.ranking import Selection
from planner.text.messages import _


def selection_sentence(selection: Selection) -> str:
    if not selection.candidates:
        return " ".join((_("No pump fits."), order_sentence(selection)))
    best = selection.candidates[0]
    if best.life_cycle_cost is None:
        return _(
            "{choice} takes the least energy: {energy:,.0f} kWh a year.",
            choice=best.title,
            energy=best.energy_kwh,
        )
    cost = money(best.life_cycle_cost, selection.brief.station.tariff.currency)
    return _("{choice} has the least life-cycle cost: {cost}.", choice=best.title, cost=cost)


def order_sentence(selection: Selection) -> str:
    order = selection.order
    return _(
        "Ask a maker for {units} working unit(s) of {flow:.4g} m³/s ({hourly:,.0f} m³/h) at {head:.2f} m, "
        "able to run down to {least:.2f} m.",
        units=order.units,
        flow=order.flow_m3s,
        hourly=3600 * order.flow_m3s,
        head=order.head_m,
        least=order.least_head_m,
    )


def ranking_basis(selection: Selection) -> str:
    """How to read the ranking."""
    basis = (
        _(
            "Ranked by life-cycle cost, with {standby} standby unit(s) bought.",
            standby=selection.brief.standby,
        )
        if selection.by_cost
        else _("Ranked by energy, as prices are lacking.")
    )
    reading = _(
        "Each choice is planned over the whole season, and delivers all the water. The mismatch is the mean gap "
        "between the station's flow and the demand: the smaller, the closer its steps follow the demand."
    )
    return f"{basis} {reading}"


def _data(entry: Entry) -> str:
    marks = (
        (_("estimated curve"), entry.pump.estimated),
        (_("assumed efficiency"), entry.efficiency_assumed),
        (_("mid-range point"), entry.mid_range),
    )
    return ", ".join(text for text, holds in marks if holds)


def ranking_grid(selection: Selection, most: int | None = None) -> Grid:
    rows, currency = selection.candidates[:most], selection.brief.station.tariff.currency
    spec = fitting_format(row.life_cycle_cost or 0 for row in rows)
    return known_columns(
        ("№", range(1, len(rows) + 1), "d"),
        (_("Choice"), (str(row.title) for row in rows), ""),
        (with_currency(_("Life-cycle cost"), currency), (row.life_cycle_cost for row in rows), spec),
        (with_currency(_("Capital"), currency), (row.capital for row in rows), spec),
        (_("Energy, kWh"), (row.energy_kwh for row in rows), fitting_format(row.energy_kwh for row in rows)),
        (_("Efficiency, %"), (100 * row.efficiency for row in rows), ".1f"),
        (_("Mismatch, %"), (100 * row.mismatch for row in rows), ".1f"),
        (_("In preferred range, %"), (100 * row.preferred_share for row in rows), ".0f"),
        (_("Data"), (_data(row.entry) for row in rows), ""),
    )


def rejected_grid(selection: Selection, most: int | None = None) -> Grid:
    """Counts that follow one another and fail alike share a row, which gives the reason of the greatest."""
    runs = groupby(
        enumerate(selection.rejected),
        lambda pair: (pair[1].pump, pair[1].reason.code, pair[1].units - pair[0]),
    )
    rows = [[rejection for _place, rejection in run] for _key, run in runs][:most]
    return Grid.of(
        (_("Pump"), (run[0].pump for run in rows), ""),
        (_("Units"), (str(run[0].units) + (f"–{run[-1].units}" if len(run) > 1 else "") for run in rows), ""),
        (_("Why not"), (str(run[-1].reason) for run in rows), ""),
    )


def order_grid(selection: Selection) -> Grid:
    """The duty of one unit, for each count."""
    rows = [duty_to_order(selection.brief, units) for units in range(1, selection.brief.most_units + 1)]
    return Grid.of(
        (_("Units"), (row.units for row in rows), "d"),
        (_("Flow of one unit, m³/s"), (row.flow_m3s for row in rows), "#.4g"),
        (_("Flow of one unit, m³/h"), (3600 * row.flow_m3s for row in rows), ",.0f"),
        (_("Greatest head, m"), (row.head_m for row in rows), ".2f"),
        (_("Mean head, m"), (row.mean_head_m for row in rows), ".2f"),
        (_("Least head, m"), (row.least_head_m for row in rows), ".2f"),
    )

"""An audit, laid out."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from planner.documents import (
    Block,
    Bullets,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Section,
    Step,
    Table,
    worked,
)
from planner.documents.amounts import fitting_format, with_currency
from planner.documents.working import ENERGY
from planner.station.station import Station
from planner.studies.audit.charts import history_chart, logged_duty_chart, loss_chart
from planner.studies.audit.result import SIGNIFICANT_LOSS, Audit
from planner.studies.measured import Measured
from planner.text.messages import _, label, number

_VERDICTS = {
    "used": label("Used"),
    "stopped": label("All units stopped"),
    "gap": label("Set aside: gaps"),
    "stuck": label("Set aside: stuck sensors"),
    "start_stop": label("Set aside: starts and stops"),
    "implausible": label("Set aside: implausible"),
    "missing": label("Missing between the times"),
}
_MATCHED_BY = {
    "given": label("as given"),
    "name": label("by name"),
    "only": label("the only type"),
    "curve": label("by best fit to the curves"),
    "room": label("never ran: by the count of units"),
}


def audit_json(log: Measured, audit: Audit) -> dict[str, Any]:
    return {
        "currency": audit.station.tariff.currency,
        "total": audit.total,
        "units": audit.units.astype({"rank": "Int64"}) if len(audit.units) else [],
        "resistance": audit.pipe,
        "rows": audit.rows,
        "basis": _basis_lines(audit),
        "warnings": (*log.warnings, *audit.warnings),
    }


def audit_document(station: Station, log: Measured, audit: Audit) -> Document:
    """`station` is the one audited, and not the updated one."""
    metered: list[Block] = [
        _metered_table(audit),
        *_duty_charts(station, audit),
        Detail(_("The working"), list(_working(audit))),
    ]
    screened: list[Block] = [
        Chart(partial(history_chart, audit)),
        _rows_table(audit),
        Bullets(_basis_lines(audit)),
    ]
    return Document(
        _("Audit"),
        _sentence(audit),
        _figures(audit),
        [
            *_losses(station, audit),
            Section(_("The updated station"), [_pipe_sentence(audit), _pumps_table(audit.station)]),
            Section(_("Metered, over the rows used"), metered),
            Section(_("The log"), screened),
        ],
        (*log.warnings, *audit.warnings),
        log.caveats,
        subtitle="" if log.is_sample else station.name,
    )


def _yearly(kwh: float, cost: float, currency: str) -> str:
    """To three digits, which is more than the meters warrant."""
    kwh, cost = (float(f"{value:.3g}") for value in (kwh, cost))
    if np.isnan(cost) or not currency:
        return _("{energy:,.0f} kWh a year", energy=kwh)
    return _("{cost} a year", cost=f"{number(cost)} {currency}")


def _sentence(audit: Audit) -> str:
    total, currency = audit.total, audit.station.tariff.currency
    if len(audit.units) and (first := audit.units.iloc[0])["rank"] == 1:
        return _(
            "Overhaul unit {unit} first: it loses {loss:.1%} of its energy against its curve, which is {amount}.",
            unit=first["unit"],
            loss=first["loss"],
            amount=_yearly(first["yearly_loss_kwh"], first["yearly_loss_cost"], currency),
        )
    if total["loss"] >= SIGNIFICANT_LOSS:
        return _(
            "The station loses {loss:.1%} of its energy against its curves, which is {amount}.",
            loss=total["loss"],
            amount=_yearly(total["yearly_loss_kwh"], total["yearly_loss_cost"], currency),
        )
    return _("The log shows no loss against the curves beyond the error of ordinary meters.")


def _figures(audit: Audit) -> list[Figure]:
    total = audit.total
    lost = Figure(with_currency(_("Loss a year"), audit.station.tariff.currency), total["yearly_loss_cost"])
    if np.isnan(audit.price):
        lost = Figure(_("Lost a year, kWh"), total["yearly_loss_kwh"])
    return [
        Figure(_("kWh per 1,000 m³"), total["kwh_per_1000_m3"], ",.1f"),
        Figure(_("Wire-to-water efficiency"), total["wire_to_water"], ".1%"),
        Figure(_("Energy lost by all units"), total["loss"], ".1%"),
        lost,
    ]


def _unit_column(audit: Audit) -> Column:
    """A log of the whole station has no units, and its totals are the only row."""
    if audit.units.empty:
        return Column(_("Pumping unit"), ["Σ"])
    return Column(_("Pumping unit"), audit.units["unit"], total="Σ")


def _column(audit: Audit, header: str, name: str, spec: str, scale: float = 1) -> Column:
    total = scale * audit.total[name] if name in audit.total else None
    if audit.units.empty:
        return Column(header, [total], spec)
    return Column(header, scale * audit.units[name], spec, total)


def _losses(station: Station, audit: Audit) -> Iterator[Block]:
    units = _unit_column(audit)
    energy = _column(audit, _("Lost a year, kWh"), "yearly_loss_kwh", ",.0f")
    title, spec = (
        with_currency(_("Loss a year"), station.tariff.currency),
        fitting_format([audit.total["yearly_loss_cost"]]),
    )
    cost = _column(audit, title, "yearly_loss_cost", spec)
    table = Table.of_known(
        units,
        _column(audit, _("Overhaul order"), "rank", ".0f"),
        _column(audit, _("Head wear, %"), "head_wear", "z.1f", 100),
        _column(audit, _("Efficiency wear, %"), "efficiency_wear", "z.1f", 100),
        _column(audit, _("Energy lost, %"), "loss", "z.1f", 100),
        energy,
        cost,
        download="audit-losses.csv",
    )
    if len(audit.units) and audit.units["loss"].notna().any():
        plot = Plot(table, "column", units.header, [(energy if cost.is_blank else cost).header])
        yield Chart(partial(loss_chart, station, audit), editable=[plot])
    yield table


def _metered_table(audit: Audit) -> Table:
    return Table.of_known(
        _unit_column(audit),
        _column(audit, _("Hours"), "hours", ",.1f"),
        _column(audit, _("Volume, m³"), "volume_m3", ",.0f"),
        _column(audit, _("Energy, kWh"), "energy_kwh", ",.0f"),
        _column(audit, _("kWh per 1,000 m³"), "kwh_per_1000_m3", ",.1f"),
        _column(audit, _("Head, m"), "head_m", ".2f"),
        _column(audit, _("Wire to water, %"), "wire_to_water", ".1f", 100),
        _column(audit, _("On the lift alone, %"), "lift_efficiency", ".1f", 100),
        download="audit-metered.csv",
    )


def _duty_charts(station: Station, audit: Audit) -> Iterator[Chart]:
    for name, points in audit.points.groupby("pump") if len(audit.points) else ():
        yield Chart(
            partial(logged_duty_chart, station.pumps[station.pump_index(str(name))], points), narrow=True
        )


def _working(audit: Audit) -> Iterator[Step]:
    total = audit.total
    symbols = {"E": total["energy_kwh"], "V": total["volume_m3"], "H": total["head_m"]}
    yield worked(label("Energy per 1,000 m³"), "e = 1000·E/V", symbols, total["kwh_per_1000_m3"], ENERGY)
    percent = 100 * total["wire_to_water"]
    yield worked(label("Wire-to-water efficiency"), "η = 100·g·V·H/(3600·E)", symbols, percent, "%", ".1f")
    if not np.isnan(audit.price):
        symbols, currency = {"ΔE": total["yearly_loss_kwh"], "c": audit.price}, audit.station.tariff.currency
        yield worked(label("Loss a year"), "C = ΔE·c", symbols, total["yearly_loss_cost"], currency, ",.0f")


def _rows_table(audit: Audit) -> Table:
    return Table(
        Column(_("Rows of the log"), [_VERDICTS[name] for name in audit.rows]),
        Column(_("Number of rows"), audit.rows.values(), ",.0f"),
    )


def _pipe_sentence(audit: Audit) -> str:
    pipe = audit.pipe

    def worded(value: float, margin: float = np.nan) -> str:
        if pipe.key == "main_k":
            return _(
                "{value} s²/m⁵",
                value=number(value, ".3g") + ("" if np.isnan(margin) else f" ± {number(margin, '.2g')}"),
            )
        return f"{100 * (1 + value):.0f}" + ("" if np.isnan(margin) else f" ± {100 * margin:.0f}") + " %"

    what = _("The main's K") if pipe.key == "main_k" else _("Pipe losses, as a share of the clean pipes'")
    best, before = worded(pipe.best_fit, pipe.margin), worded(pipe.before)
    if pipe.fitted:
        return _(
            "{what}: {best} fits the log. The station had {before}.", what=what, best=best, before=before
        )
    if np.isnan(pipe.best_fit):
        return _("{what}: the log does not show it, so {before} is kept.", what=what, before=before)
    return _(
        "{what}: {best} fits the log best, which is too doubtful to use, so {before} is kept.",
        what=what,
        best=best,
        before=before,
    )


def _basis_lines(audit: Audit) -> list[str]:
    """What was taken for what."""
    groups = audit.units.sort_values("unit").groupby(["pump", "matched_by"]) if len(audit.units) else ()
    lines = [
        _("{units}: pump {pump} ({how}).", units=tuple(rows["unit"]), pump=pump, how=_MATCHED_BY[str(how)])
        for (pump, how), rows in groups
    ]
    lines += map(str, audit.basis)
    if not np.isnan(audit.price):
        price = f"{number(audit.price, ',.6g')} {audit.station.tariff.currency}".strip()
        lines.append(_("A kWh costs {price} on average, with no demand charge.", price=price))
    lines.append(
        _(
            "A blockage in a unit's own pipe, or an error in its flow meter, cannot be told from that unit's wear."
        )
    )
    return lines


def _pumps_table(station: Station) -> Table:
    pumps = station.pumps
    return Table(
        Column(_("Pump"), [pump.name for pump in pumps]),
        Column(_("Units"), [pump.installed for pump in pumps], ".0f"),
        Column(_("Head wear, %"), [100 * pump.head_wear for pump in pumps], "z.1f"),
        Column(_("Efficiency wear, %"), [100 * pump.efficiency_wear for pump in pumps], "z.1f"),
    )

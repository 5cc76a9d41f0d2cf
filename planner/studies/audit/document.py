"""An audit, laid out."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from planner.documents import (
    Block,
    Bullets,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Remark,
    Section,
    Step,
    Table,
    worked,
)
from planner.documents.amounts import fitting_format, with_currency
from planner.documents.working import ENERGY
from planner.formulas.rounding import significant
from planner.station.station import Station
from planner.studies.audit.charts import history_chart, logged_duty_chart, loss_chart
from planner.studies.audit.ranking import SIGNIFICANT_LOSS, valve_advice
from planner.studies.audit.result import Audit
from planner.studies.audit.unlogged import UNLOGGED
from planner.studies.measured import Measured
from planner.text.messages import _, label, number

LossFigures: TypeAlias = "Mapping[str, float] | pd.Series[Any]"
"""The station's totals, or one unit's row."""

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
        "unassessed": audit.unassessed,
        "check_valves": audit.check_valves,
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
            Section(
                _("The updated station"),
                [_pipe_sentence(audit), *_clogging(audit), _pumps_table(audit.station)],
            ),
            Section(_("Metered, over the rows used"), metered),
            Section(_("The log"), screened),
        ],
        (*log.warnings, *audit.warnings),
        log.caveats,
        subtitle="" if log.is_sample else station.name,
    )


def _between(low: float, high: float, spec: str) -> str:
    """One figure where the ends print alike."""
    return "–".join(dict.fromkeys(number(max(value, 0), spec) for value in (low, high)))


def _share_lost(figures: LossFigures) -> str:
    return _between(100 * figures["loss_low"], 100 * figures["loss_high"], ",.1f") + " %"


def _yearly(figures: LossFigures, currency: str) -> str:
    """To three digits, which is more than the meters warrant."""
    name = "yearly_loss_kwh" if np.isnan(figures["yearly_loss_cost"]) or not currency else "yearly_loss_cost"
    low, high = (significant(figures[f"{name}_{end}"], 3) for end in ("low", "high"))
    amount = _between(low, high, ",.0f")
    if name == "yearly_loss_kwh":
        return _("{energy} kWh a year", energy=amount)
    return _("{cost} a year", cost=f"{amount} {currency}")


def _sentence(audit: Audit) -> str:
    total, currency, units = audit.total, audit.station.tariff.currency, audit.units
    first = units[units["rank"] == 1] if len(units) else units
    valves = tuple(unit for unit in first.get("unit", ()) if unit in audit.check_valves)
    if len(first) == 1 and valves:
        return _(
            "Check the valve of unit {unit}, and test it with gauges before an overhaul: a sound pump behind a partly "
            "closed valve could give the same readings. The pump itself loses {loss} of its energy "
            "against its curve, which is {amount}.",
            unit=valves[0],
            loss=_share_lost(first.iloc[0]),
            amount=_yearly(first.iloc[0], currency),
        )
    if len(first) == 1:
        return _(
            "Overhaul unit {unit} first: it loses {loss} of its energy against its curve, which is {amount}.",
            unit=first.iloc[0]["unit"],
            loss=_share_lost(first.iloc[0]),
            amount=_yearly(first.iloc[0], currency),
        )
    loss, amount = _share_lost(total), _yearly(total, currency)
    if UNLOGGED in audit.unassessed:
        return _(
            "There is no overhaul order, since a unit that has no readings in the log may be the worst. The units "
            "that can be judged lose {loss} of their energy against their curves, which is {amount}.",
            loss=loss,
            amount=amount,
        )
    if audit.unassessed:
        return _(
            "There is no overhaul order, since not every unit that ran can be judged ({units}). As far as the log "
            "shows, the station loses {loss} of its energy against its curves, which is {amount}.",
            units=audit.unassessed,
            loss=loss,
            amount=amount,
        )
    if len(first):
        tie = _(
            "Units {units} lose the most, and the log cannot tell which of them comes first. The station loses {loss} "
            "of its energy against its curves, which is {amount}.",
            units=tuple(first["unit"]),
            loss=loss,
            amount=amount,
        )
        return f"{tie} {valve_advice(valves)}" if valves else tie
    if total["loss"] >= SIGNIFICANT_LOSS:
        return _(
            "The station loses {loss} of its energy against its curves, which is {amount}.",
            loss=loss,
            amount=amount,
        )
    return _("The log shows no loss against the curves beyond the error of ordinary meters.")


def _amount_lost(audit: Audit) -> tuple[str, tuple[str, str]]:
    """The name of a year's loss, in money if there is a price, and the titles of its two ends."""
    if np.isnan(audit.price):
        return "yearly_loss_kwh", (_("Lost a year at least, kWh"), _("Lost a year at most, kWh"))
    currency = audit.station.tariff.currency
    titles = (
        with_currency(_("Loss a year at least"), currency),
        with_currency(_("Loss a year at most"), currency),
    )
    return "yearly_loss_cost", titles


def _figures(audit: Audit) -> list[Figure]:
    total, (name, (least, most)) = audit.total, _amount_lost(audit)
    return [
        Figure(_("kWh per 1,000 m³"), total["kwh_per_1000_m3"], ",.1f"),
        Figure(_("Wire-to-water efficiency"), total["wire_to_water"], ".1%"),
        Figure(least, total[f"{name}_low"]),
        Figure(most, total[f"{name}_high"]),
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
    units, (name, titles) = _unit_column(audit), _amount_lost(audit)
    spec = fitting_format([audit.total[f"{name}_high"]])
    table = Table.of_known(
        units,
        _column(audit, _("Overhaul order"), "rank", ".0f"),
        _column(audit, _("Energy lost at least, %"), "loss_low", "z.1f", 100),
        _column(audit, _("Energy lost at most, %"), "loss_high", "z.1f", 100),
        _column(audit, titles[0], f"{name}_low", spec),
        _column(audit, titles[1], f"{name}_high", spec),
        _column(audit, _("Hours a year"), "yearly_hours", ",.0f"),
        _column(audit, _("Head wear, %"), "head_wear", "z.1f", 100),
        _column(audit, _("Efficiency wear, %"), "efficiency_wear", "z.1f", 100),
        download="audit-losses.csv",
    )
    if len(audit.units) and audit.units["loss"].notna().any():
        yield Chart(
            partial(loss_chart, station, audit), editable=[Plot(table, "column", units.header, titles)]
        )
    yield table
    yield Remark(_range_remark(audit))


def _range_remark(audit: Audit) -> str:
    total = audit.total
    lost = _(
        "All units together lose {loss}, or {amount}.", loss=_share_lost(total), amount=_yearly(total, "")
    )
    if audit.points.empty:
        return f"{lost} " + _(
            "The range is an allowance for how the units were really run, which the log does not say. The loss "
            "includes any fouling of the pipes, which an overhaul would not cure."
        )
    why = _(
        "With no gauges, a log cannot tell lost head from more loss in a unit's own pipes, which an overhaul would not "
        "cure. At the high end the pumps take the blame. At the low end those pipes take as much as puts the best unit "
        "of each type on its curve. The range also allows for the readings' scatter, but not for a biased meter."
    )
    if audit.check_valves:
        why += " " + _(
            "Where a partly closed valve could explain a unit's readings, its range starts at zero."
        )
    return f"{lost} {why}"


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
        title = label("Loss a year as fitted, within {range}", range=_yearly(total, currency))
        yield worked(title, "C = ΔE·c", symbols, total["yearly_loss_cost"], currency, ",.0f")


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
    if pipe.fitted and worded(pipe.value) == worded(pipe.best_fit):
        return _(
            "{what}: {best} fits the log. The station had {before}.", what=what, best=best, before=before
        )
    if pipe.fitted:
        return _(
            "{what}: {best} fits the log, and the station had {before}. Weighed together they give {value}.",
            what=what,
            best=best,
            before=before,
            value=worded(pipe.value),
        )
    if np.isnan(pipe.best_fit):
        return _("{what}: the log does not show it, so {before} is kept.", what=what, before=before)
    return _(
        "{what}: {best} fits the log best, which is too doubtful to use, so {before} is kept.",
        what=what,
        best=best,
        before=before,
    )


def _clogging(audit: Audit) -> Iterator[str]:
    if audit.clogs:
        yield _(
            "Since the units clog, the station to plan with is fitted to how their flow changes within each run. It "
            "has their mean clogging as a loss in their own pipes, and so less head wear, and a main's K of "
            "{k:.2g} s²/m⁵.",
            k=audit.station.pipeline.main_k,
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

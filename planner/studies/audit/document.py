"""An audit in words and tables."""

import numpy as np

from planner.documents.amounts import fitting_format, with_currency
from planner.documents.grid import Grid
from planner.formulas.arrays import Array
from planner.studies.audit import Audit
from planner.studies.audit.result import WORTH_MENDING
from planner.text.messages import _, label, number

VERDICTS = {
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


def _yearly(kwh: float, cost: float, currency: str) -> str:
    """To three digits, which is more than the meters warrant."""
    kwh, cost = (float(f"{value:.3g}") for value in (kwh, cost))
    if np.isnan(cost) or not currency:
        return _("{energy:,.0f} kWh a year", energy=kwh)
    return _("{cost} a year", cost=f"{number(cost)} {currency}")


def summary(audit: Audit) -> str:
    total, currency = audit.total, audit.station.tariff.currency
    if len(audit.units) and (first := audit.units.iloc[0])["rank"] == 1:
        return _(
            "Overhaul unit {unit} first: it loses {loss:.1%} of its energy against its curve, which is {amount}.",
            unit=first["unit"],
            loss=first["loss"],
            amount=_yearly(first["yearly_loss_kwh"], first["yearly_loss_cost"], currency),
        )
    if total["loss"] >= WORTH_MENDING:
        return _(
            "The station loses {loss:.1%} of its energy against its curves, which is {amount}.",
            loss=total["loss"],
            amount=_yearly(total["yearly_loss_kwh"], total["yearly_loss_cost"], currency),
        )
    return _("The log shows no loss against the curves beyond the error of ordinary meters.")


def station_sentence(audit: Audit) -> str:
    return _(
        "The station uses {intensity:,.1f} kWh per 1,000 m³, at a wire-to-water efficiency of {efficiency:.1%}.",
        intensity=audit.total["kwh_per_1000_m3"],
        efficiency=audit.total["wire_to_water"],
    )


def _column(audit: Audit, name: str) -> Array:
    """The units', and then the station's."""
    return np.array([*audit.units.get(name, ()), audit.total.get(name, np.nan)], dtype=float)


def _names(audit: Audit) -> tuple[str, list[str], str]:
    return _("Pumping unit"), [*audit.units.get("unit", ()), "Σ"], ""


def losses_grid(audit: Audit) -> Grid:
    energy, cost = _column(audit, "yearly_loss_kwh"), _column(audit, "yearly_loss_cost")
    money = (with_currency(_("Loss a year"), audit.station.tariff.currency), cost, fitting_format(cost))
    wear = [
        (_("Overhaul order"), _column(audit, "rank"), ".0f"),
        (_("Head wear, %"), 100 * _column(audit, "head_wear"), "z.1f"),
        (_("Efficiency wear, %"), 100 * _column(audit, "efficiency_wear"), "z.1f"),
    ]
    return Grid.of(
        _names(audit),
        *(column for column in wear if not np.isnan(column[1]).all()),
        (_("Energy lost, %"), 100 * _column(audit, "loss"), "z.1f"),
        (_("Lost a year, kWh"), energy, ",.0f"),
        *([] if np.isnan(audit.price) else [money]),
    )


def metered_grid(audit: Audit) -> Grid:
    """Over the rows used."""
    hours = _column(audit, "hours")
    return Grid.of(
        _names(audit),
        *([] if np.isnan(hours).all() else [(_("Hours"), hours, ",.1f")]),
        (_("Volume, m³"), _column(audit, "volume_m3"), ",.0f"),
        (_("Energy, kWh"), _column(audit, "energy_kwh"), ",.0f"),
        (_("kWh per 1,000 m³"), _column(audit, "kwh_per_1000_m3"), ",.1f"),
        (_("Head, m"), _column(audit, "head_m"), ".2f"),
        (_("Wire to water, %"), 100 * _column(audit, "wire_to_water"), ".1f"),
        (_("On the lift alone, %"), 100 * _column(audit, "lift_efficiency"), ".1f"),
    )


def rows_grid(audit: Audit) -> Grid:
    return Grid.of(
        (_("Rows of the log"), [str(VERDICTS[name]) for name in audit.rows], ""),
        (_("Number of rows"), audit.rows.values(), ",.0f"),
    )


def pipe_sentence(audit: Audit) -> str:
    pipe = audit.pipe

    def worded(value: float, margin: float = np.nan) -> str:
        if pipe.key == "main_k":
            return _("{value} s²/m⁵", value=f"{value:.3g}" + ("" if np.isnan(margin) else f" ± {margin:.2g}"))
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


def basis_lines(audit: Audit) -> list[str]:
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


def blocks_grid(audit: Audit) -> Grid:
    """The pumps of the updated station."""
    pumps = audit.station.pumps
    return Grid.of(
        (_("Pump"), [pump.name for pump in pumps], ""),
        (_("Units"), [pump.installed for pump in pumps], ".0f"),
        (_("Head wear, %"), [100 * pump.head_wear for pump in pumps], "z.1f"),
        (_("Efficiency wear, %"), [100 * pump.efficiency_wear for pump in pumps], "z.1f"),
    )

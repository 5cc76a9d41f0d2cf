"""The economic diameter, laid out."""

from planner.documents.amounts import fitting_format, money, with_currency
from planner.documents.grid import Grid, known_columns
from planner.studies.diameter.sizing import EconomicDiameter
from planner.text.messages import _


def diameter_sentence(found: EconomicDiameter) -> str:
    if found.diameter_m is None:
        verdict = _("The station falls short at every diameter, so none is economic.")
    else:
        verdict = _(
            "{size:,.0f} mm costs least, {cost} a year.",
            size=1000 * found.diameter_m,
            cost=money(found.best["yearly_cost"], found.line.station.tariff.currency),
        )
    formula = _("The course's short formula gives {size:,.0f} mm.", size=1000 * found.short_formula_m)
    return f"{found.line.title}: {verdict} {formula}"


def diameters_grid(found: EconomicDiameter) -> Grid:
    table, currency = found.diameters, found.line.station.tariff.currency
    spec = fitting_format(table["yearly_cost"])

    def remark(diameter: float, shortfall: float, standby: bool) -> str:
        if shortfall:
            return _("{volume:,.0f} m³ short", volume=shortfall)
        marks = ((_("least cost"), diameter == found.diameter_m), (_("a standby unit runs"), standby))
        return ", ".join(text for text, holds in marks if holds)

    return known_columns(
        (_("Diameter, mm"), 1000 * table["diameter_m"], ",.0f"),
        (_("Velocity, m/s"), table["velocity_ms"], ".2f"),
        (_("Energy, kWh"), table["energy_kwh"], fitting_format(table["energy_kwh"])),
        (with_currency(_("Capital, a year"), currency), table["capital_cost"], spec),
        (with_currency(_("Energy bill"), currency), table["energy_cost"], spec),
        (with_currency(_("Yearly cost"), currency), table["yearly_cost"], spec),
        (_("Remark"), map(remark, table["diameter_m"], table["shortfall_m3"], table["standby"]), ""),
    )

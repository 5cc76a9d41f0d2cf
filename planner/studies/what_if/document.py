"""TODO"""

from planner.documents.grid import Grid, fitting_format, with_currency
from planner.studies.risks.document import _amounts
from planner.studies.what_if.comparison import Comparison
from planner.text.messages import _


def comparison_grid(comparison: Comparison, currency: str) -> Grid:
    cases = comparison.cases
    invested = [
        _amounts(with_currency(_("Investment"), currency), cases["investment"]),
        (_("Payback, seasons"), cases["payback_seasons"], ",.1f"),
    ]
    change = cases["cost_change"].where(cases.index > 0)
    return Grid.of(
        (_("Scenario"), cases["name"], ""),
        _amounts(_("Delivered, m³"), cases["delivered_m3"]),
        _amounts(_("Shortfall, m³"), cases["shortfall_m3"]),
        _amounts(_("Energy, kWh"), cases["energy_kwh"]),
        _amounts(with_currency(_("Cost"), currency), cases["cost"]),
        (with_currency(_("Change in cost"), currency), change, "+z" + fitting_format(cases["cost"])),
        *(invested if cases["investment"].notna().any() else []),
    )

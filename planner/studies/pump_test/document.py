"""A pump test in words and tables."""

import numpy as np

from planner.documents.grid import Grid
from planner.studies.pump_test.result import Characteristic, PumpTest
from planner.text.messages import _


def summary(test: PumpTest) -> str:
    figures, parts = test.figures, []
    if not np.isnan(figures["best_efficiency"]):
        parts.append(
            _(
                "The best efficiency is {efficiency:.1%}, at {flow:.4g} m³/s and {head:.4g} m.",
                efficiency=figures["best_efficiency"],
                flow=figures["best_flow_m3s"],
                head=figures["best_head_m"],
            )
        )
    else:
        ends = test.tested.trace(2)["head_m"]
        parts.append(_("The head goes from {first:.4g} m to {last:.4g} m.", first=ends[0], last=ends[1]))
    head, efficiency = figures["head_change"], figures["efficiency_change"]
    if test.pump and not np.isnan(head):
        changes = [_("head {change:+z.1%}", change=head)]
        changes += [] if np.isnan(efficiency) else [_("efficiency {change:+z.1%}", change=efficiency)]
        parts.append(_("Against the curve of pump {pump}: {changes}.", pump=test.pump.name, changes=changes))
    return " ".join(parts)


def points_grid(test: PumpTest) -> Grid:
    points = test.points
    powered = [
        (_("Shaft power, kW"), points["shaft_kw"], ",.5g"),
        (_("Power residual, kW"), points["shaft_residual_kw"], "+z,.3f"),
        (_("Efficiency, %"), 100 * points["efficiency"], ".1f"),
        (_("Efficiency residual, points"), 100 * points["efficiency_residual"], "+z.1f"),
    ]
    return Grid.of(
        (_("Flow, m³/s"), points["flow_m3s"], ".4g"),
        (_("Head, m"), points["head_m"], ".3f"),
        (_("Head residual, m"), points["head_residual_m"], "+z.3f"),
        *(powered if points["shaft_kw"].notna().any() else []),
    )


def curves(test: PumpTest) -> list[tuple[str, Characteristic]]:
    """The tested set and, where that is several pumps, one of them."""
    one = (_("One pump"), test.one_pump)
    if test.rig.arrangement == "single":
        return [one]
    if test.rig.arrangement == "series":
        return [(_("{count} in series", count=test.rig.pumps), test.tested), one]
    return [(_("{count} in parallel", count=test.rig.pumps), test.tested), one]


def equations(curve: Characteristic) -> list[str]:
    powered = [f"P = {curve.shaft.text}", "η = 9.81·Q·H / P"] if curve.shaft else []
    return [f"H = {curve.head.text}", *powered]


def validity(name: str, curve: Characteristic) -> str:
    return _(
        "{name}: for Q from {least:.4g} to {greatest:.4g} m³/s. H is in m, and the shaft power P in kW.",
        name=name,
        least=curve.least,
        greatest=curve.greatest,
    )


def formulas(curve: Characteristic, decimal_comma: bool) -> dict[str, str]:
    """Symbol -> the text for a spreadsheet's cell."""
    return {
        symbol: formula.replace(".", ",") if decimal_comma else formula
        for symbol, formula in zip("HPη", curve.formulas.values(), strict=False)
    }

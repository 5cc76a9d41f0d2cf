"""Heat loss against the thickness of the insulation."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, GREEN, GREY, RED, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    curves = pd.DataFrame(result.curves["thicknesses"])
    thickness = curves["insulation_mm"]
    plot = Plot(_("Insulation on each pipe, mm"), _("Heat loss, W/m"), alt.Scale(zero=True))
    plot.line(_("Loss of both pipes"), GREEN, thickness, curves["both_w_m"])
    plot.line(_("Loss of the supply"), RED, thickness, curves["supply_w_m"])
    plot.line(_("Loss of the return"), BLUE, thickness, curves["return_w_m"])
    for norm in result.curves["norm"]:
        plot.line(
            _("Norm for both pipes together"), GREY, thickness, 0 * thickness + norm["both_w_m"], dashed=True
        )
    return plot.chart()

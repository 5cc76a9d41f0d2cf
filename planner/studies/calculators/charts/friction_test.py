"""Measured λ against Re, over the laws. A test of a fitting alone has ξ in its place."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import GREY, PALETTE, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    readings, laws = pd.DataFrame(result.values["readings"]), pd.DataFrame(result.curves["laws"])
    key = "friction_factor" if "friction_factor" in readings else "local_coefficient"
    title = _("Friction factor λ") if key == "friction_factor" else _("Measured ξ")
    plot = Plot(_("Reynolds number"), title, alt.Scale(type="log", nice=False, padding=10))
    if key == "friction_factor":
        for (law, curve), colour in zip(
            laws.groupby(laws["law"].map(str), sort=False), PALETTE, strict=False
        ):
            plot.line(str(law), colour, curve["reynolds"], curve[key])
    plot.points(_("Readings"), GREY, readings["reynolds"], readings[key])
    return plot.chart()

"""Heads along the critical path."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, GREY, ORANGE, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    path = pd.DataFrame(result.curves["path"])
    along, plot = path["distance_m"], Plot(_("Distance, m"), _("Level, m"))
    plot.line(_("Piezometric line"), BLUE, along, path["level_m"])
    plot.points(_("Free head needed"), ORANGE, along, path["needed_m"])
    plot.line(_("Ground level"), GREY, along, path["ground_m"])
    plot.names(along, path["name"])
    return plot.chart()

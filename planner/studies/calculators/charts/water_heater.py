"""Both streams' temperatures along the heater."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, RED, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    curves = pd.DataFrame(result.curves["temperatures"])
    plot = Plot(_("Distance from the hot end, m"), _("Temperature, °C"))
    plot.line(_("Heating water"), RED, curves["distance_m"], curves["heating_c"])
    plot.line(_("Heated water"), BLUE, curves["distance_m"], curves["heated_c"])
    return plot.chart()

"""Supply and return lines over the ground, on the way to the critical consumer."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, GREY, ORANGE, RED, SKY, YELLOW, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    path = pd.DataFrame(result.curves["path"])
    above = path.reindex(columns=["roof_m", "measured_supply_m", "measured_return_m"])
    along, plot = path["distance_m"], Plot(_("Distance, m"), _("Level, m"))
    plot.posts(_("Buildings"), YELLOW, along, path["ground_m"], above["roof_m"])
    plot.line(_("Supply line"), RED, along, path["supply_m"])
    plot.line(_("Return line"), BLUE, along, path["return_m"])
    plot.line(_("Ground level"), GREY, along, path["ground_m"])
    plot.points(_("Measured supply pressure"), ORANGE, along, above["measured_supply_m"])
    plot.points(_("Measured return pressure"), SKY, along, above["measured_return_m"])
    plot.names(along, path["name"])
    return plot.chart()

"""The energy line and the piezometric line."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, GREY, RED, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    sections = pd.DataFrame(result.values["sections"])
    measured = "distance_m" in sections
    along = sections["distance_m"] if measured else pd.Series(range(1, len(sections) + 1), dtype=float)
    plot = Plot(_("Distance, m") if measured else _("Cross-section"), _("Head, m"))
    plot.line(_("Energy line"), RED, along, sections["total_head_m"])
    plot.line(_("Piezometric line"), BLUE, along, sections["piezometric_head_m"])
    plot.line(_("Pipe axis"), GREY, along, sections["elevation_m"], dashed=True)
    plot.names(along, sections["section"])
    return plot.chart()

"""Flow and velocity against depth."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, ORANGE, RED, alt
from planner.studies.calculators.calculator import Result
from planner.studies.calculators.charts.plot import Plot
from planner.text.messages import _


def chart(result: Result) -> alt.LayerChart:
    """Each as a share of the full pipe's, so that the two share an axis."""
    depths, found = pd.DataFrame(result.curves["depths"]), result.values
    full = depths.iloc[-1]
    plot = Plot(_("Share of the full pipe's value, %"), _("Depth, m"), alt.Scale(zero=True))
    flow = _("Flow (100 % = {full:.4g} L/s)", full=full["flow_ls"])
    speed = _("Velocity (100 % = {full:.3g} m/s)", full=full["velocity_ms"])
    plot.line(flow, BLUE, 100 * depths["flow_ls"] / full["flow_ls"], depths["depth_m"])
    plot.line(speed, ORANGE, 100 * depths["velocity_ms"] / full["velocity_ms"], depths["depth_m"])
    here = pd.Series([100 * found[key] / full[key] for key in ("flow_ls", "velocity_ms")])
    plot.points(_("This pipe"), RED, here, pd.Series([found["depth_m"]] * 2))
    return plot.chart()

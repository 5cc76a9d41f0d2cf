"""Named series on one pair of axes, under one legend."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from planner.documents.chart_style import GREY, HEIGHT, alt, series_colour

_MOST_NAMES = 25


@dataclass
class Diagram:
    x_title: str
    y_title: str
    scale: alt.Scale = field(default_factory=lambda: alt.Scale(zero=False))
    """Of both axes."""
    ticks: str = ",~r"
    layers: list[alt.Chart] = field(default_factory=list)
    series: dict[str, str] = field(default_factory=dict)

    def line(
        self, name: str, colour: str, x: pd.Series[float], y: pd.Series[float], dashed: bool = False
    ) -> None:
        drawn = self._series(name, colour, x=x, y=y, order=range(len(x)))
        self.layers.append(drawn.mark_line(strokeDash=[6, 4] if dashed else [1, 0]).encode(order="order:Q"))

    def points(self, name: str, colour: str, x: pd.Series[float], y: pd.Series[float]) -> None:
        if y.notna().any():
            self.layers.append(
                self._series(name, colour, x=x, y=y).mark_point(filled=True, size=80, opacity=1)
            )

    def posts(
        self, name: str, colour: str, x: pd.Series[float], foot: pd.Series[float], top: pd.Series[float]
    ) -> None:
        if top.notna().any():
            self.layers.append(
                self._series(name, colour, x=x, y=top, foot=foot).mark_rule(size=7).encode(y2="foot:Q")
            )

    def names(self, x: pd.Series[float], names: pd.Series[str]) -> None:
        """Above the plot."""
        shown = pd.DataFrame({"x": x, "name": names}).iloc[:: 1 + len(x) // _MOST_NAMES]
        text = alt.Chart(shown).mark_text(color=GREY, baseline="bottom", dy=-4, limit=80, fontSize=12)
        self.layers.append(text.encode(x="x:Q", y=alt.value(0), text="name:N"))

    def chart(self) -> alt.LayerChart:
        colour = series_colour(self.series)
        layers = [layer.encode(color=colour) if "series" in layer.data else layer for layer in self.layers]
        # The height is the plot's own, however many lines the legend takes.
        return alt.LayerChart(
            layer=layers, height=HEIGHT, autosize=alt.AutoSizeParams(type="fit-x", contains="padding")
        )

    def _series(self, name: str, colour: str, **columns: object) -> alt.Chart:
        self.series[name] = colour
        axis = alt.Axis(format=self.ticks, labelOverlap="greedy", labelSeparation=6)
        return alt.Chart(pd.DataFrame(columns).assign(series=name).dropna()).encode(
            x=alt.X("x:Q", title=self.x_title, scale=self.scale, axis=axis),
            y=alt.Y("y:Q", title=self.y_title, scale=self.scale, axis=axis),
            tooltip=[
                alt.Tooltip("series:N", title=" "),
                alt.Tooltip("x:Q", title=self.x_title, format=",.5~r"),
                alt.Tooltip("y:Q", title=self.y_title, format=",.5~r"),
            ],
        )

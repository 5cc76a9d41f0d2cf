"""What all charts share. The colours are Okabe and Ito's, which suit the colour-blind."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from planner.documents.amounts import with_currency
from planner.text.messages import _


@cache
def _altair() -> ModuleType:
    import altair
    from altair.utils import schemapi

    # Charts are drawn in the user's own browser, so Altair's guard against large notebooks does not apply.
    altair.data_transformers.disable_max_rows()
    # Checking each part against the schema as it is built takes longer than planning a season.
    schemapi.disable_debug_mode()
    return altair


class _AltairOnFirstUse:
    """Importing Altair takes longer than most commands do, and a terminal draws no chart."""

    def __getattr__(self, name: str) -> Any:
        return getattr(_altair(), name)


if TYPE_CHECKING:
    import altair as alt
    import pandas as pd

    Drawing = alt.Chart | alt.LayerChart | alt.VConcatChart
else:
    alt, Drawing = _AltairOnFirstUse(), Any

BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#B8A600",
)
GREY = "#858585"
"""Reads on a light page and on a dark one, so it is also the colour of labels."""
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW)
HEIGHT = 320
BAR_ROW = 34


def colours(names: Sequence[str], palette: Sequence[str] = PALETTE) -> alt.Scale:
    """Pass `station.pump_names`, and a pump type keeps its colour everywhere."""
    return alt.Scale(domain=list(names), range=[palette[index % len(palette)] for index in range(len(names))])


def legend() -> alt.Legend:
    """Below the chart, where it costs a phone no width."""
    columns = alt.ExprRef(expr="width < 400 ? 1 : width < 760 ? 2 : 4")
    return alt.Legend(title=None, orient="bottom", labelLimit=320, columns=columns, symbolOpacity=1, offset=8)


def series_colour(hues: dict[str, str]) -> alt.Color:
    return alt.Color("series:N", scale=colours(list(hues), list(hues.values())), legend=legend())


def money_axis(amounts: pd.Series[float], title: str, currency: str) -> tuple[pd.Series[float], str]:
    """The amounts and their title. Large sums are in millions, so that the axis can be read."""
    if amounts.abs().max() >= 1e7:
        return amounts / 1e6, _("{title}, million {currency}", title=title, currency=currency).strip()
    return amounts, with_currency(title, currency)

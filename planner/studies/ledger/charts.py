"""Plan, actual and limit, by period and cumulated; and the energy for 1,000 m³ beside its norm."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import BLUE, GREY, HEIGHT, ORANGE, RED, SKY, alt, series_colour
from planner.studies.ledger.account import Ledger
from planner.text.messages import _

_UNITS = {"water": "m3", "energy": "kwh"}


def _scale(quantity: str, largest: float) -> tuple[float, str]:
    """The divisor, and the axis's title."""
    if largest >= 1e6:
        return 1e6, _("Water, million m³") if quantity == "water" else _("Energy, million kWh")
    return 1, _("Water, m³") if quantity == "water" else _("Energy, kWh")


def _time(ledger: Ledger, edges: object) -> tuple[object, alt.X]:
    """Midnights, by their number on the day axis: as dates, or as they are where the season has none."""
    if not ledger.axis.season.season.dated:
        return edges, alt.X("day:Q", title=_("Days"))
    days = np.datetime64(ledger.axis.whole.first) + np.asarray(edges).astype("timedelta64[D]")
    axis = alt.Axis(format="%d.%m", labelOverlap=True, tickCount="month" if len(ledger.axis) > 75 else 6)
    return np.datetime_as_string(days), alt.X("day:T", title=None, axis=axis, scale=alt.Scale(type="utc"))


def cumulated_chart(ledger: Ledger, quantity: str) -> alt.LayerChart:
    course, axis, now = getattr(ledger, quantity), ledger.axis, ledger.elapsed
    unit, limit = _UNITS[quantity], ledger.season_limit(quantity)
    planned, likely, low, high = (
        np.append(0, each.cumsum()) for each in (ledger.book.days[f"planned_{unit}"], *course)
    )
    size, title = _scale(quantity, max(planned[-1], high[-1]))
    days, x = _time(ledger, np.arange(len(axis) + 1))
    known = (ledger.book.days[f"actual_{unit}"] == course.likely) | (course.likely == 0) & (
        np.arange(len(axis)) < now
    )
    actual = (
        _("Actual, from hours") if quantity == "water" and ledger.actuals.from_hours.any() else _("Actual")
    )
    hues = {_("Plan"): GREY, actual: BLUE, _("Forecast"): ORANGE}

    def beside(flags: np.ndarray) -> np.ndarray:
        return np.where(np.append(flags, False) | np.append(False, flags), likely, np.nan)

    lines = {_("Plan"): planned, actual: beside(known), _("Forecast"): beside(~known)}
    limits = np.diff(ledger.periods[f"cumulated_limit_{unit}"][: len(axis.season.periods)], prepend=0)
    if np.isfinite(limit):
        hues[_("Limit")], lines[_("Limit")] = RED, np.full(len(planned), limit)
    if np.isfinite(limits).all():
        hues[_("Periods' limits")], lines[_("Periods' limits")] = (
            SKY,
            np.append(0, axis.spread(limits).cumsum()),
        )
    rows = pd.concat(
        pd.DataFrame({"day": days, "value": each / size, "series": name}) for name, each in lines.items()
    )
    band = pd.DataFrame({"day": days, "value": low / size, "high": high / size})
    y = alt.Y("value:Q", title=title)
    layers = [
        alt.Chart(band).mark_area(color=ORANGE, opacity=0.2).encode(x, y, y2="high:Q"),
        alt.Chart(rows).mark_line(invalid="break-paths-show-domains").encode(x, y, series_colour(hues)),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT)


def periods_chart(ledger: Ledger, quantity: str) -> alt.LayerChart:
    unit, periods, axis = _UNITS[quantity], ledger.periods, ledger.axis
    likely = pd.Series(
        [getattr(ledger, quantity).likely[axis.of(each)].sum() for each in axis.season.periods]
    )
    begun = likely.where(likely.round(3) > periods[f"actual_{unit}"].round(3)[: len(likely)])
    series = {
        _("Limit"): (periods[f"limit_{unit}"], RED),
        _("Plan"): (periods[f"whole_planned_{unit}"], GREY),
        _("Actual"): (periods[f"actual_{unit}"], BLUE),
        _("Forecast"): (begun.reindex(periods.index), ORANGE),
    }
    hues = {name: hue for name, (values, hue) in series.items() if values.notna().any()}
    size, title = _scale(quantity, max(series[name][0].max() for name in hues))
    names = [str(name) for name in periods["period"]]
    if len(set(names)) < len(names):
        names = [f"{number}. {name}" for number, name in enumerate(names, 1)]
    rows = pd.concat(
        pd.DataFrame({"period": names, "value": series[name][0] / size, "series": name}) for name in hues
    )
    bars = (
        alt.Chart(rows.dropna())
        .mark_bar()
        .encode(
            alt.X("period:N", title=None, sort=names, axis=alt.Axis(labelOverlap=True)),
            alt.Y("value:Q", title=title),
            series_colour(hues),
            xOffset=alt.XOffset("series:N", sort=list(hues)),
        )
    )
    return alt.LayerChart(layer=[bars], height=HEIGHT)


def norm_chart(ledger: Ledger) -> alt.LayerChart:
    entries = ledger.entries[~ledger.entries["questioned"]].dropna(subset="norm_kwh_per_1000_m3")
    middles = [
        (first - ledger.axis.whole.first).days + days // 2
        for first, days in zip(entries["from"], entries["days"], strict=True)
    ]
    days, x = _time(ledger, middles)
    columns = {_("Norm"): "norm_kwh_per_1000_m3", _("Actual"): "actual_kwh_per_1000_m3"}
    rows = pd.concat(
        pd.DataFrame({"day": days, "value": entries[column].to_numpy(), "series": name})
        for name, column in columns.items()
    )
    y = alt.Y("value:Q", title=_("kWh per 1,000 m³"), scale=alt.Scale(zero=False))
    colour = series_colour(dict(zip(columns, (GREY, BLUE), strict=True)))
    return alt.LayerChart(layer=[alt.Chart(rows).mark_line(point=True).encode(x, y, colour)], height=HEIGHT)

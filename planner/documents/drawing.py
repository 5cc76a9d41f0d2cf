"""A chart as a page, a note or a workbook takes it."""

import re
from typing import Any, Literal

from planner.documents.chart_style import HEIGHT, Drawing
from planner.text.language import current_language
from planner.text.messages import number

_PAPER_WIDTH, _PAPER_HEIGHT = 580, 250
"""Of the plot. With its axes it fills the text width of A4, and three fit on a page."""
_PANELS_HEIGHT = 440

_TAG, _ID = re.compile(r"<[^>]*>"), re.compile(r' id="|="url\(#')


def chart_spec(chart: Drawing) -> dict[str, Any]:
    """Vega-Lite, with numbers and dates as in the language in force. The tests check charts against its schema."""
    spec: dict[str, Any] = _inert_titles(chart.to_dict(validate=False))
    digits = {
        "decimal": number(0.5, ".1f")[1],
        "thousands": number(1000)[1],
        "grouping": [3],
        "currency": ["", ""],
    }
    spec.setdefault("config", {})["locale"] = {"number": digits}
    if current_language() != "en":
        spec["config"]["locale"]["time"] = _calendar(current_language())
    return spec


def _calendar(language: str) -> dict[str, Any]:
    """As D3 takes it. Its week starts on Sunday, and Babel's on Monday."""
    from babel.dates import get_day_names, get_month_names

    def names(width: Literal["wide", "abbreviated"]) -> tuple[list[str], list[str]]:
        days, months = (get(width, "stand-alone", language) for get in (get_day_names, get_month_names))
        return [days[day % 7] for day in range(6, 13)], [months[month] for month in range(1, 13)]

    formats = {"dateTime": "%x %X", "date": "%d.%m.%Y", "time": "%H:%M", "periods": ["AM", "PM"]}
    keys = ("days", "months", "shortDays", "shortMonths")
    return formats | dict(zip(keys, (*names("wide"), *names("abbreviated")), strict=True))


def _inert_titles(spec: Any, key: str = "") -> Any:
    """Vega-Lite pastes titles into expressions, and escapes neither backslashes nor line breaks."""
    if isinstance(spec, dict) and key != "datasets":
        return {name: _inert_titles(value, name) for name, value in spec.items()}
    if isinstance(spec, list):
        return [_inert_titles(item, key) for item in spec]
    if isinstance(spec, str) and key == "title":
        return " ".join(spec.replace("\\", "\N{SET MINUS}").splitlines())
    return spec


def inline_svg(chart: Drawing, name: str) -> str:
    """`name` keeps the ids of its clip paths and gradients apart from those of the note's other charts."""
    import vl_convert

    svg = vl_convert.vegalite_to_svg(_fitted_to_paper(chart_spec(chart)), allowed_base_urls=[])
    return _TAG.sub(lambda tag: _ID.sub(lambda start: f"{start[0]}{name}-", tag[0]), svg)


def png(chart: Drawing, scale: float) -> bytes:
    import vl_convert

    return vl_convert.vegalite_to_png(_fitted_to_paper(chart_spec(chart)), scale=scale, allowed_base_urls=[])


def _fitted_to_paper(spec: dict[str, Any]) -> dict[str, Any]:
    """Charts take the width of the window, and paper has none."""
    spec.pop("autosize", None)
    if "vconcat" in spec:
        for panel in map(_fitted_to_paper, spec["vconcat"]):
            if isinstance(panel.get("height"), int):
                panel["height"] = min(panel["height"], _PAPER_HEIGHT, _PANELS_HEIGHT // len(spec["vconcat"]))
        return spec
    for layer in spec.get("layer", ()):
        layer.pop("width", None)
    spec["width"] = _PAPER_WIDTH
    # What is placed by pixels cannot be squeezed.
    exact = spec.get("usermeta", {}).get("exact_height")
    if isinstance(height := spec.get("height"), int) and height >= HEIGHT and not exact:
        spec["height"] = height * _PAPER_HEIGHT // HEIGHT
    return spec

"""A chart as SVG that can stand inside a page, beside others."""

import re
from typing import Any

import vl_convert

from planner.documents.chart_style import HEIGHT as SCREEN_HEIGHT
from planner.documents.chart_style import Drawing
from planner.documents.drawing import chart_spec

WIDTH, HEIGHT = 580, 250
"""Of the plot. With its axes it fills the text width of A4, and three fit on a page."""
_PANELS_HEIGHT = 440

_TAG, _ID = re.compile(r"<[^>]*>"), re.compile(r' id="|="url\(#')


def inline_svg(chart: Drawing, name: str) -> str:
    """`name` keeps the ids of its clip paths and gradients apart from those of the page's other charts."""
    spec = chart_spec(chart)
    _fit_to_paper(spec)
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    return _TAG.sub(lambda tag: _ID.sub(lambda start: f"{start[0]}{name}-", tag[0]), svg)


def _fit_to_paper(spec: dict[str, Any], width: float = WIDTH) -> None:
    """Charts made for the app take the width of the window, and paper has none."""
    spec.pop("autosize", None)
    if "vconcat" in spec:
        for panel in spec["vconcat"]:
            _fit_to_paper(panel, width)
            if isinstance(panel.get("height"), int):
                panel["height"] = min(panel["height"], HEIGHT, _PANELS_HEIGHT // len(spec["vconcat"]))
    elif "hconcat" in spec:
        for panel in spec["hconcat"]:
            _fit_to_paper(panel, (width + 60) / len(spec["hconcat"]) - 60)
    else:
        for layer in spec.get("layer", ()):
            layer.pop("width", None)
        spec["width"] = width
        if isinstance(height := spec.get("height"), int) and height >= SCREEN_HEIGHT:
            spec["height"] = height * HEIGHT // SCREEN_HEIGHT

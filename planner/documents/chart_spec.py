"""A chart as the Vega-Lite specification that a page or a report draws."""

from typing import Any

from planner.documents.chart_style import Chart
from planner.text.messages import number


def chart_spec(chart: Chart) -> dict[str, Any]:
    """With thousands parted as in the language in force. The tests check the charts against the schema."""
    spec: dict[str, Any] = _inert_titles(chart.to_dict(validate=False))
    digits = {"decimal": ".", "thousands": number(1000)[1], "grouping": [3], "currency": ["", ""]}
    spec.setdefault("config", {})["locale"] = {"number": digits}
    return spec


def _inert_titles(spec: Any, key: str = "") -> Any:
    """Vega-Lite pastes titles into expressions, and escapes neither backslashes nor line breaks."""
    if isinstance(spec, dict) and key != "datasets":
        return {name: _inert_titles(value, name) for name, value in spec.items()}
    if isinstance(spec, list):
        return [_inert_titles(item, key) for item in spec]
    if isinstance(spec, str) and key == "title":
        return " ".join(spec.replace("\\", "\N{SET MINUS}").splitlines())
    return spec

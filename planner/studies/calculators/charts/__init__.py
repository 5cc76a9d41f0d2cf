"""A calculator's chart is `chart(result)` in the module here that has the calculator's own module name."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from planner.documents.chart_style import Drawing
from planner.studies.calculators.calculator import Calculator, Result


def chart_for(calculator: Calculator[Any], result: Result) -> Drawing | None:
    if not find_spec(module := f"{__name__}.{calculator.module}"):
        return None
    chart: Drawing | None = import_module(module).chart(result)
    return chart

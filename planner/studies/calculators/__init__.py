"""Stand-alone course calculations. A module here that defines CALCULATOR is one, under its own name."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from planner.studies.calculators.calculator import Calculator
from planner.text.messages import InputError, unknown_name


@cache
def calculators() -> dict[str, Calculator[Any]]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {module.CALCULATOR.name: module.CALCULATOR for module in modules if hasattr(module, "CALCULATOR")}


def calculator_named(name: str) -> Calculator[Any]:
    if name not in calculators():
        raise InputError(unknown_name(name, list(calculators())))
    return calculators()[name]

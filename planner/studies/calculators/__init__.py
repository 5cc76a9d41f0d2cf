"""Stand-alone course calculations."""

from typing import Any

from planner.studies.calculators import (
    bernoulli,
    branched_network,
    duct_heat_loss,
    friction_test,
    jet_pump,
    part_full_pipe,
    piezometric_graph,
    small_hydro,
    water_heater,
)
from planner.studies.calculators.calculator import Calculator
from planner.text.messages import InputError, unknown_name

_LISTED: tuple[Calculator[Any], ...] = (
    bernoulli.CALCULATOR,
    branched_network.CALCULATOR,
    duct_heat_loss.CALCULATOR,
    friction_test.CALCULATOR,
    jet_pump.CALCULATOR,
    part_full_pipe.CALCULATOR,
    piezometric_graph.CALCULATOR,
    small_hydro.CALCULATOR,
    water_heater.CALCULATOR,
)
CALCULATORS = {calculator.name: calculator for calculator in _LISTED}


def calculator_named(name: str) -> Calculator[Any]:
    if name not in CALCULATORS:
        raise InputError(unknown_name(name, list(CALCULATORS)))
    return CALCULATORS[name]

"""Running a calculator on its example with some keys changed, and a student's pocket calculator."""

import math
import re
from functools import cache

import pytest

from planner.studies.calculators import calculator_named
from planner.studies.calculators.input_file import example_input
from planner.text.messages import InputError, number

_KEYS = {"ln": math.log, "lg": math.log10, "sin": math.sin, "arccos": math.acos, "π": math.pi}


def run(name, **changes):
    """None takes a key out. Every result's working is redone by hand on the way."""
    result = run_unchecked(name, **changes)
    for step in result.steps:
        assert_follows(step)
    return result


def run_unchecked(name, **changes):
    calculator = calculator_named(name)
    data = {key: value for key, value in (example(name) | changes).items() if value is not None}
    return calculator.run(calculator.inputs.checked(data))


@cache
def example(name):
    return example_input(calculator_named(name)).data


def refusal(name, **changes):
    with pytest.raises(InputError) as refused:
        run(name, **changes)
    return str(refused.value)


def codes(result):
    return [warning.code for warning in result.warnings]


def key_in(numbers):
    """The value of a step's printed numbers."""
    text = re.sub(r"√([\d.]+(?:e[-+]\d+)?)", r"√(\1)", numbers)
    for sign, meaning in {
        "·": "*",
        "−": "-",
        "²": "**2",
        "^": "**",
        "√": "sqrt",
        "⌈": "ceil(",
        "⌉": ")",
    }.items():
        text = text.replace(sign, meaning)
    return eval(text, {"__builtins__": {}, "sqrt": math.sqrt, "ceil": math.ceil} | _KEYS)


def assert_follows(step):
    """To two units of the last digit printed."""
    if step.numbers:
        printed = float(number(step.result, step.spec).replace(",", ""))
        decimals = int(step.spec[-2])
        size = math.floor(math.log10(abs(printed))) + 1 if printed and step.spec.endswith("g") else 0
        five_digits = 1e-4 * (abs(printed) >= 1e5)
        assert key_in(step.numbers) == pytest.approx(printed, five_digits, 2 * 10 ** (size - decimals)), step

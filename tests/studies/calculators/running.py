"""Running a calculator on its example with some keys changed."""

from functools import cache

import pytest

from planner.studies.calculators import calculator_named
from planner.studies.calculators.input_file import example_input
from planner.text.messages import InputError
from tests.notes import miscalculated


def run(name, **changes):
    """None takes a key out. Every result's working is redone by hand on the way."""
    result = run_unchecked(name, **changes)
    printed = [{"numbers": step.numbers, "result": step.outcome()} for step in result.steps if step.numbers]
    assert miscalculated(printed) == []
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

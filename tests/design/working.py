"""A student's check of printed working."""

import math
import re

import pytest

_SIGNS = str.maketrans({"×": "*", "−": "-", "²": "**2", "^": "**"})


def assert_steps_add_up(steps):
    """The numbers of each step, typed into a calculator, give its result."""
    worked = [step for step in steps if step.numbers]
    assert worked
    for step in worked:
        keys = re.sub(r"√([\d.]+)", r"\1**0.5", step.numbers).translate(_SIGNS)
        value = eval(keys, {"π": math.pi, "lg": math.log10})
        assert value == pytest.approx(step.result, rel=1e-3, abs=2e-3 if step.spec == ".3f" else 0), step

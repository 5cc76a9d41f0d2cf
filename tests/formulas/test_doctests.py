import ast
import doctest
from pathlib import Path

import pytest

from planner import formulas

FUNCTIONS = {
    f"{file.stem}.{node.name}": ast.get_docstring(node) or ""
    for file in sorted(Path(formulas.__file__).parent.rglob("*.py"))
    for node in ast.parse(file.read_bytes()).body
    if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_formula_has_a_doctest_that_calls_it(name):
    examples = doctest.DocTestParser().get_examples(FUNCTIONS[name])
    assert any(f"{name.partition('.')[2]}(" in example.source and example.want for example in examples)

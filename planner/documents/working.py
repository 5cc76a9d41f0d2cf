"""The one way to show working: a formula, the numbers put into it, and the result.

A formula is written once, as it is printed. Its signs are + − · / ^ ² ³ √ |x| ⌈x⌉, with every product spelled out.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from planner.formulas.constants import GRAVITY
from planner.text.messages import Message, Text, label, number, with_decimal_mark

METRES, FLOW, VOLUME, RESISTANCE = label("m"), label("m³/s"), label("m³"), label("s²/m⁵")
POWER, ENERGY, HOURS = label("kW"), label("kWh"), label("h")

_MOST_EXTRA_DIGITS = 9
_LETTERS = "A-Za-zΑ-ω"

Symbols = Mapping[str, "float | Sum"]


@dataclass(frozen=True)
class Sum:
    """The value of a symbol such as ΣQi·ti, which is written out term by term."""

    term: str
    symbols: Sequence[Symbols]
    """For each term."""
    bracketed: bool = False
    """Whether a lone term keeps its brackets."""

    @classmethod
    def of(cls, values: Iterable[float], bracketed: bool = False) -> "Sum":
        return cls("x", [{"x": value} for value in values], bracketed)


@dataclass(frozen=True)
class Step:
    """A line of working, as a student would write it. `worked` makes one."""

    title: Message
    formula: str
    numbers: str
    result: float
    unit: Text = ""
    spec: str = ",.5g"
    """How the result is printed."""

    def outcome(self, gap: str = " ") -> str:
        """The result and its unit, in the language in force."""
        shown = self.result if _as_printed(self.result, self.spec) else 0.0  # Never "-0.00".
        return f"{number(shown, self.spec)}{gap}{self.unit}".strip()

    @property
    def shown_formula(self) -> str:
        """`formula` and `numbers` keep their points in every language, since JSON gives them to programs."""
        return with_decimal_mark(self.formula)

    @property
    def spaced_numbers(self) -> str:
        """For reading: between two numbers, a bare · is easily taken for a decimal point."""
        return with_decimal_mark(self.numbers.replace("·", " · "))

    @property
    def working(self) -> str:
        """All that stands before the result."""
        return f"{self.shown_formula} = {self.spaced_numbers}" if self.numbers else self.shown_formula

    @property
    def line(self) -> str:
        return f"{self.working} = {self.outcome()}"


def worked(
    title: Message, formula: str, symbols: Symbols, result: float, unit: Text = "", spec: str = ""
) -> Step:
    """`formula` is "symbol = expression", or a symbol alone for a value that is looked up or found by trial.

    `result` is the solver's own figure. The numbers put in get as many digits as a pocket calculator needs to
    reach it. g need not be among the symbols.

    >>> worked(label("Power"), "N = g·Q·H/η", {"Q": 2, "H": 10 / 3, "η": 0.8}, 81.75, "kW").line
    'N = g·Q·H/η = 9.81 · 2 · 3.33333/0.8 = 81.75 kW'
    >>> worked(label("Head"), "H = Z₂ − Z₁", {"Z₂": 1000 + 1 / 3, "Z₁": 1000}, 1 / 3).numbers
    '1000.33333 − 1000'
    >>> worked(label("Mean"), "m = Σx/n", {"Σx": Sum.of([4, -1]), "n": 2}, 1.5).numbers
    '(4 + (−1))/2'
    """
    spec = spec or usual_format(result)
    numbers = _reaching(formula.partition(" = ")[2], {"g": GRAVITY, **symbols}, result, spec)
    return Step(title, formula, numbers, float(result), unit, spec)


def usual_format(result: float) -> str:
    """Five digits, or all the whole ones."""
    return ",.0f" if abs(result) >= 1e4 else ".5g"


def _as_printed(value: float, spec: str) -> float:
    return float(format(value, spec.replace(",", "")))


def _reaching(expression: str, symbols: Symbols, result: float, spec: str) -> str:
    """The numbers with the fewest digits that give the result. Empty where they would only repeat it."""
    if not expression:
        return ""
    usual = _put_in(expression, symbols, 0)
    if _is_one_number(usual):
        return ""
    for extra in range(_MOST_EXTRA_DIGITS + 1):
        value = on_a_calculator(numbers := _put_in(expression, symbols, extra) if extra else usual)
        # A result halfway between two printed values may be reached from the other side.
        if _as_printed(value, spec) == _as_printed(result, spec) or math.isclose(
            value, result, rel_tol=1e-12
        ):
            return numbers
    return usual


def _is_one_number(numbers: str) -> bool:
    return bool(re.fullmatch(r"[\d.]+(e[-+]\d+)?|\(−[\d.]+(e[-+]\d+)?\)", numbers))


def _put_in(expression: str, symbols: Symbols, extra_digits: int) -> str:
    if expression in symbols:
        return _written(symbols[expression], extra_digits, alone=True)
    pieces = list(_pieces(expression, tuple(symbol for symbol in symbols if symbol in expression)))
    pieces[1::2] = [_written(symbols[symbol], extra_digits) for symbol in pieces[1::2]]
    return "".join(pieces)


@lru_cache(maxsize=1024)
def _pieces(expression: str, symbols: tuple[str, ...]) -> tuple[str, ...]:
    """Every second piece is a symbol. A network works the same formulas for each of its pipes."""
    longest_first = "|".join(map(re.escape, sorted(symbols, key=len, reverse=True)))
    whole = rf"(?<![{_LETTERS}])({longest_first})(?![{_LETTERS}0-9₀-₉′])"
    return tuple(re.split(whole, expression)) if symbols else (expression,)


def _written(value: float | Sum, extra_digits: int, alone: bool = False) -> str:
    if not isinstance(value, Sum):
        return _digits(value, extra_digits)
    terms = " + ".join([_put_in(value.term, each, extra_digits) for each in value.symbols]) or "0"
    return terms if alone or (_is_one_number(terms) and not value.bracketed) else f"({terms})"


@lru_cache(maxsize=4096)
def _digits(value: float, extra: int = 0) -> str:
    """As it was typed, or with a digit more than results have.

    >>> _digits(389.6125), _digits(1 / 3), _digits(1000 / 3), _digits(-5), _digits(1e10 / 3)
    ('389.6125', '0.333333', '333.3333', '(−5)', '3333333333')
    """
    whole = len(f"{abs(value):.0f}")
    text = f"{value + 0.0:.{max(10, whole)}g}"
    if not math.isclose(float(text), value, rel_tol=1e-13):
        text = f"{value:.{max(min(max(6, whole + 4), 8), whole) + extra}g}"
    return f"(−{text[1:]})" if text.startswith("-") else text


_SIGNS = {"·": "*", "−": "-", "^": "**", "²": "**2", "³": "**3", "√": "sqrt", "⌈": "ceil(", "⌉": ")"}
_OPERATORS: dict[type[ast.AST], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_KEYS: dict[str, Any] = {
    **{"π": math.pi, "nan": math.nan, "inf": math.inf},
    **{"sqrt": math.sqrt, "ceil": math.ceil, "abs": abs, "min": min, "max": max},
    **{"lg": math.log10, "ln": math.log, "exp": math.exp, "sin": math.sin, "arccos": math.acos},
}


def on_a_calculator(numbers: str) -> float:
    """What the printed numbers come to. NaN where rounding has made a divisor or a logarithm's argument zero.

    >>> on_a_calculator("√16·(1 − 3)²/|(−8)|")
    2.0
    """
    keyed = re.sub(r"\|(.*?)\|", r"abs(\1)", re.sub(r"√([\d.]+(?:e[-+]\d+)?|nan|inf)", r"√(\1)", numbers))
    for sign, key in _SIGNS.items():
        keyed = keyed.replace(sign, key)
    try:
        return float(_value(ast.parse(keyed, mode="eval").body))
    except (ArithmeticError, ValueError):
        return math.nan


def _value(node: ast.expr) -> Any:
    # Patterns that take the node apart are much slower, and a network has thousands of steps.
    match node:
        case ast.Constant():
            return node.value
        case ast.BinOp():
            return _OPERATORS[type(node.op)](_value(node.left), _value(node.right))
        case ast.Name():
            return _KEYS[node.id]
        case ast.UnaryOp(op=ast.USub()):
            return -_value(node.operand)
        case ast.Call():
            return _value(node.func)(*map(_value, node.args))
    raise SyntaxError(ast.unparse(node))

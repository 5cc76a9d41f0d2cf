import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.documents import Sum, worked
from planner.text.messages import label
from tests.notes import miscalculated

TITLE = label("Head")


def test_a_symbol_is_not_taken_for_the_start_of_a_longer_one():
    symbols = {"H": 1, "H0": 2, "H₁": 3, "Hg,min": 4, "l": 5, "n": 6}
    assert (
        worked(TITLE, "x = H + H0 + H₁ + Hg,min + l·ln(n/n)", symbols, 10).numbers
        == "1 + 2 + 3 + 4 + 5·ln(6/6)"
    )


def test_a_sum_is_written_out_and_keeps_its_brackets_as_a_divisor():
    sums = {"ΣQ·t": Sum("Q·t", [{"Q": 2, "t": 5}]), "Σx": Sum.of([4, 16])}
    assert worked(TITLE, "m = Σx / ΣQ·t", sums, 2).line == "m = Σx / ΣQ·t = (4 + 16) / (2 · 5) = 2"


def test_a_value_that_is_looked_up_has_no_numbers():
    assert worked(TITLE, "ν", {}, 1.004e-6, "m²/s").line == "ν = 1.004e-06 m²/s"


def test_a_symbol_with_no_value_is_a_fault_and_is_not_printed():
    with pytest.raises(KeyError):
        worked(TITLE, "H = a + b", {"a": 1}, 3)


def test_a_result_that_rounds_to_zero_has_no_sign():
    assert worked(TITLE, "d = a − b", {"a": 1, "b": 1.0001}, -0.0001, spec=".2f").outcome() == "0.00"


@given(st.floats(1, 5000), st.floats(0.001, 1), st.floats(0.01, 100))
def test_near_numbers_get_the_digits_that_their_difference_needs(level, depth, flow):
    upper = level + depth
    step = worked(
        TITLE, "K = (Z₂ − Z₁) / q²", {"Z₂": upper, "Z₁": level, "q": flow}, (upper - level) / flow**2
    )
    assert not miscalculated([{"numbers": step.numbers, "result": step.outcome()}])

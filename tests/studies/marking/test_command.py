from tests.commands import pumpplan


def test_a_marking_may_be_typed_with_spaces():
    assert pumpplan("marking", "D", "1600-90", "--json").json["motor_kw"] == 500


def test_an_unknown_marking_is_refused():
    outcome = pumpplan("marking", "XYZ")
    assert outcome.status == 2
    assert "not a marking" in outcome.err

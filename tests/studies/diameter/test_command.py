from tests.commands import pumpplan


def test_an_unknown_pump_is_refused():
    outcome = pumpplan("diameter", "--pump", "Q")
    assert outcome.status == 2
    assert "not known" in outcome.err

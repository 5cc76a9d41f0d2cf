from planner.station.examples import DATA
from tests.commands import pumpplan


def test_motors_need_no_npsh():
    outcome = pumpplan("cavitation", DATA / "canal" / "station.toml")
    assert "630 kW" in outcome.out
    assert "pumps[1].rated.npsh_m" in outcome.err

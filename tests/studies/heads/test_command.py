import pytest

from planner.station.examples import DATA
from tests.commands import pumpplan

STATION, TABLE = DATA / "canal" / "station.toml", DATA / "canal" / "season.csv"


@pytest.mark.parametrize(
    ("flags", "losses", "unit_flow"),
    [
        ("--local-loss 9", 9 + 3 * 0.06, 3.4),
        ("--local-loss 0", 3 * 0.06, 3.4),
        ("--friction 10", 1.5 + 10 * 0.06, 3.4),
        ("--length 2000", 1.5 + 3 * 2, 3.4),
        ("--count 2", 1.68, 5.1),
        ("--count 2 --length 1000 --local-loss 1 --friction 4", 5, 5.1),
    ],
)
def test_a_flag_changes_the_stations_own_estimate(flags, losses, unit_flow):
    estimate = pumpplan("heads", STATION, *flags.split(), "--json").json["first_estimate"]
    assert (estimate["losses_m"], estimate["unit_flow_m3s"]) == pytest.approx((losses, unit_flow))


@pytest.mark.parametrize(
    ("file", "flag", "value"),
    [(TABLE, "--local-loss", 9), (STATION, "--year", 2028), (STATION, "--unit", "flow=L/s")],
)
def test_a_flag_that_cannot_be_used_is_named(file, flag, value):
    (warning,) = pumpplan("heads", file, flag, value, "--json").json["warnings"]
    assert warning.startswith(f"{flag}: is not used.")

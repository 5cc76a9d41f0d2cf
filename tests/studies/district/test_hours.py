import pytest

from planner.studies.district.ledgers import FiledStation, district_of
from tests.stations import parabola_pump, season, station


def test_the_hours_of_a_unit_with_a_drive_give_the_water_of_its_planned_speed():
    # At full speed it would give 1 m³/s. The plan slows it to the demand.
    driven = station(
        parabola_pump(speed_range=(0.7, 1), branch_k=20),
        season=season((30, 0.9, 10), first_month=4),
        year=2027,
    )
    rows = [{"period": "M1", "hours:P": 720, "energy_kwh": 260_000}]
    (metered,) = district_of([FiledStation("A", "a.toml", driven, rows)]).stations
    assert metered.volume_m3 == pytest.approx(0.9 * 720 * 3600, 1e-3)

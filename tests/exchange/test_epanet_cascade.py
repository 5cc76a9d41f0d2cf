import numpy as np
import pytest

from planner.exchange.epanet import cascade_epanet_text, refuse_delays
from planner.operation.cascade.hourly import schedule_cascade
from planner.text.messages import InputError
from tests.exchange.epanet_run import run_epanet
from tests.operation.cascade.hourly.cases import cascade_of
from tests.operation.cascade.hourly.checker import Case, Lift


def tree(areas):
    """A feeds B and C, and C feeds D. Each has its own tariff."""
    reach = {"min_m3": 2000, "max_m3": 30_000, "initial_m3": 12_000, "efficiency": 0.95}
    lifts = [
        Lift(None, 3, 1.6, 0.05, 100, 120, offtake=(0.3, 0.1), **reach),
        Lift(0, 2, 0.7, 0, 120, 141, prices=(3, 1, 1), offtake=(0.8, 0.6), **reach),
        Lift(0, 2, 1.2, 0.2, 120, 139, prices=(1, 2), **reach),
        Lift(2, 2, 1.0, 0, 139, 159, prices=(2, 2, 2, 1), offtake=(1.1, 1.3), **reach),
    ]
    for lift, area in zip(lifts, areas, strict=True):
        lift.area_m2 = area
    return cascade_of(Case(lifts, (12,) if any(areas) else (24, 12)))


@pytest.mark.parametrize(
    "areas", [(None,) * 4, (20_000,) * 4, (None, 15_000, 20_000, None)], ids=["volumes", "levels", "mixed"]
)
def test_epanet_finds_the_same_volumes_energy_and_cost(areas, tmp_path):
    cascade = tree(areas)
    found = schedule_cascade(cascade, gap=0.5)
    (path := tmp_path / "cascade.inp").write_text(cascade_epanet_text(cascade, found), encoding="utf-8")
    run = run_epanet(path, [f"L{number}_TANK" for number in (1, 2, 3, 4)])
    assert "WARNING" not in run.report
    volumes = np.transpose([each.steps["volume_m3"] for each in found.lifts.values()])
    assert run.volume_m3 == pytest.approx(volumes, abs=50)
    assert run.energy_kwh == pytest.approx(found.energy_kwh, rel=0.005)
    assert run.cost == pytest.approx(found.cost, rel=0.005)
    if all(areas):
        levels = np.transpose([each.steps["level_m"] for each in found.lifts.values()])
        assert run.level_m == pytest.approx(levels, abs=0.005)


def test_a_cascade_with_delays_is_refused_by_the_lifts_names():
    cascade = cascade_of(Case([Lift(delay_h=0.5), Lift(0), Lift(1, delay_h=2, offtake=(1,))]))
    with pytest.raises(InputError, match=r"have a delay: A, C\."):
        refuse_delays(cascade)

"""A cure that a warning offers is followed, and the plan's own tables say whether it held."""

import re

import numpy as np
import pytest

from planner import plan_season
from tests.operation.season.test_plan import UNIT_KW, plan, said
from tests.stations import parabola_pump, season, station


def overheaded(seed):
    """Pumps of one or two types, whose motors or NPSH do not stand the lower lifts."""
    random, pumps = np.random.default_rng(seed), []
    for name in "AB"[: 1 + seed % 2]:
        flow, head = random.uniform(0.3, 1), random.uniform(30, 36)
        pump = parabola_pump(name, flow, head, count=int(random.integers(1, 4)), branch_k=1 / flow**2)
        pump["rated"]["npsh_m"] = 5
        limits = [
            {"motor_kw": 9.81 * flow * head / 0.8 * 1.02},
            {"axis_level_m": 3.5, "suction_k": 0.8 / flow**2},
        ]
        pumps.append(pump | limits[random.integers(2)])
    whole = sum(pump["count"] * pump["rated"]["flow_m3s"] for pump in pumps)
    rows = [(10, whole * random.uniform(0.3, 1), random.uniform(20, 30)) for _ in range(3)]
    return pumps, {"season": season(*rows), "pipeline": {"main_k": seed % 3 / whole**2}}


def offers(found):
    """Each with its pump, its periods and the keys to give."""
    for warning in (each for each in found.warnings if "would cure it" in str(each)):
        text = str(warning)
        pump, periods = re.search(r"[Pp]ump (\w)\b", text)[1], warning.place.split(", ")
        for trim in re.findall(r"trimmed to (\d+) %", text):
            yield warning.code, pump, periods, {"trim": int(trim) / 100}
        for speeds in re.findall(r"speed_range = \[(.*), (.*)\]", text):
            yield warning.code, pump, periods, {"speed_range": tuple(map(float, speeds))}


def cures_followed(seed):
    pumps, keys = overheaded(seed)
    before = plan_season(station(*pumps, **keys))
    for code, name, periods, change in (offered := list(offers(before))):
        after = plan_season(
            station(*(pump | change if pump["name"] == name else pump for pump in pumps), **keys)
        )
        own = after.duties[(after.duties["pump"] == name) & after.duties["period"].isin(periods)]
        assert len(own)
        assert not own["valve_loss_m"].any()
        short = after.periods["shortfall_m3"]
        assert (short <= before.periods["shortfall_m3"] + 5).all()
        assert code != "plan.shortfall" or not short[after.periods["period"].isin(periods)].any()
    return len(offered)


def test_every_offered_cure_cures_and_costs_no_water():
    assert sum(map(cures_followed, (0, 2, 3, 4))) >= 3


def test_a_trim_that_would_starve_another_period_is_not_offered_but_a_drive_is():
    # At 30 m the untrimmed pump gives just the 1 m³/s that the second month needs.
    pump = parabola_pump(motor_kw=UNIT_KW * 3.2 / 3)
    told = said(plan((30, 0.5, 20), (28, 1, 30), pumps=[pump]), "plan.valved")
    assert "by a drive" in told
    assert "trim" not in told


def test_a_cure_that_costs_water_is_told_as_such():
    # Valved, it gives the 2 m³/s at which its curve ends. Slowed or trimmed, its curve ends before that.
    points = [{"flow_m3s": q, "head_m": h, "efficiency": 0.8} for q, h in ((0.5, 40), (1, 35), (2, 25))]
    told = said(plan((30, 2, 16.001), pumps=[{"name": "P", "curve": {"points": points}}]), "plan.valved")
    assert "would cure it" not in told
    # √(16.001 / 25) is just over 80 %, which leaves 1.6 m³/s: 0.4 less for 30 days is 1,036,800 m³.
    assert float(re.search(r"get ([\d,]+) m³ less", told)[1].replace(",", "")) == pytest.approx(
        1_036_800, rel=0.005
    )


@pytest.mark.parametrize("other", [{}, {"speed_range": [0.6, 1]}])
def test_a_drive_is_turned_down_beside_another_pump_that_runs_out(other):
    # Both motors allow 1.2 m³/s at full speed, and slower they allow more.
    pumps = [
        parabola_pump("A", motor_kw=UNIT_KW * 3.2 / 3, **other),
        parabola_pump("B", motor_kw=UNIT_KW * 3.2 / 3, speed_range=[0.6, 1], drive_efficiency=1),
    ]
    duties = plan((30, 3, 18), pumps=pumps, pipeline={"main_k": 0.5}).duties.set_index("pump")
    assert (duties["valve_loss_m"] > 0).to_dict() == {"A": not other, "B": False}
    assert duties["shaft_kw"].tolist() == pytest.approx([UNIT_KW * 3.2 / 3] * 2, rel=2e-3)
    assert duties["flow_m3s"]["B"] > 1.2


@pytest.mark.parametrize(("demand", "reserve_lost"), [(0.5, False), (1, True)])
def test_a_trim_that_needs_the_standby_is_not_offered_beside_a_drive_that_does_not(demand, reserve_lost):
    # At 30 m only the untrimmed pump gives 1 m³/s.
    pump = parabola_pump(standby=1, motor_kw=UNIT_KW * 3.2 / 3)
    told = said(plan((30, 0.5, 20), (28, demand, 26 + 4 * reserve_lost), pumps=[pump]), "plan.valved")
    assert ("by a drive" in told, "trim" in told) == (True, not reserve_lost)


def test_a_cure_that_makes_the_standby_run_says_for_how_long():
    # Valved, one unit gives 2 m³/s; slowed or trimmed to 80 %, 1.6. The standby gives the rest: 0.4 / 1.6 of 720 h.
    points = [{"flow_m3s": q, "head_m": h, "efficiency": 0.8} for q, h in ((0.5, 40), (1, 35), (2, 25))]
    pump = {"name": "P", "standby": 1, "curve": {"points": points}}
    told = said(plan((30, 2, 16.001), pumps=[pump]), "plan.valved")
    assert float(re.search(r"80 % uses up the reserve.*? (\d+) h more", told)[1]) == pytest.approx(180, abs=3)

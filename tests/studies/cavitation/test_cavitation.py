import math

import pytest

import planner
from planner.studies.cavitation.document import cavitation_document
from planner.studies.cavitation.npsh import check_cavitation
from planner.text.messages import NoAnswerError, Rank
from tests.notes import miscalculated, printed_steps
from tests.stations import curve, parabola_pump, season, station

# From the tables: 89,876 Pa of air at 1,000 m, and 4,247 Pa of vapour at 30 °C.
SITE, PRESSURE_HEAD = {"altitude_m": 1000, "water_temperature_c": 30}, (89_876 - 4_247) / 9810


def needing_npsh(npsh, **keys):
    pump = parabola_pump(**keys)
    return pump | {"rated": pump["rated"] | {"npsh_m": npsh}}


def river(pump, *levels, flow=0.8, **keys):
    """A period for each lower level, under an upper level of 128 m."""
    periods = [
        {"name": f"M{n}", "days": 30, "flow_m3s": flow, "lower_level_m": level, "upper_level_m": 128}
        for n, level in enumerate(levels, 1)
    ]
    return station(pump, season={"periods": periods}, site=SITE, **keys)


def codes(result):
    return [warning.code for warning in result.warnings]


def test_npsh_and_the_highest_axis_by_hand():
    built = river(needing_npsh(5, branch_k=2, suction_k=0.6, axis_level_m=101), 100, 99)
    check = check_cavitation(built)
    # 40 − 10q² = lift + 2q², so q² is 1 at the first level and 11/12 at the second.
    available = [PRESSURE_HEAD - 1 - 0.6, PRESSURE_HEAD - 2 - 0.55]
    assert check.periods["npsh_available_m"].tolist() == pytest.approx(available, abs=1e-3)
    assert check.settings[0].period == "M2"
    assert check.settings[0].highest_axis_m == pytest.approx(99 + PRESSURE_HEAD - 0.55 - 5.5, abs=1e-3)
    document = cavitation_document(built, check)
    assert "no higher than 101.67 m" in document.answer
    steps = printed_steps(document)
    assert (sum("numbers" in step for step in steps), miscalculated(steps)) == (7, [])


def test_the_worst_period_need_not_have_the_lowest_water():
    points = curve([0.5, 1, 1.5], [37.5, 30, 17.5], npsh_m=[2, 4, 30])
    check = check_cavitation(river({"name": "P", "curve": points}, 98, 103))
    assert check.settings[0].period == "M2"


def test_the_plan_holds_at_the_highest_axis_and_loses_water_just_above_it():
    def at(axis):
        # With no suction losses and one NPSH, no valve can help.
        return river(needing_npsh(5, branch_k=2, axis_level_m=axis), 100, 99)

    highest = check_cavitation(at(None)).settings[0].highest_axis_m
    assert planner.plan_season(at(highest - 0.001)).total.shortfall_m3 == 0
    plan, check = planner.plan_season(at(highest + 0.001)), check_cavitation(at(highest + 0.001))
    assert plan.periods["shortfall_m3"].tolist() == pytest.approx([0, 0.8 * 30 * 86_400])
    assert "cavitation" in str(plan.warnings[0])
    assert check.water_lost_m3 == pytest.approx(0.8 * 30 * 86_400)
    assert check.settings[0].highest_axis_m == highest
    assert {each.code for each in check.warnings if each.rank is Rank.ACT} == {"npsh.lacking", "npsh.water"}


def test_a_lone_unit_that_would_cavitate_is_valved_at_no_cost_in_water():
    # Alone on the main q² = 0.75 and the suction loses 1.5 m; with two, q² = 3/7 and it loses 0.86 m.
    pump = needing_npsh(5, count=2, branch_k=2, suction_k=2, axis_level_m=100 + PRESSURE_HEAD - 5.5 - 1.2)
    built = river(pump, 100, pipeline={"main_k": 4})
    plan, check = planner.plan_season(built), check_cavitation(built)
    alone = plan.modes.iloc[0]
    assert (alone["units"], plan.total.shortfall_m3) == ({"P": 1}, 0)
    assert alone["flow_m3s"] == pytest.approx(math.sqrt(1.2 / 2), rel=1e-3)
    assert "npsh.lacking" in codes(check)
    assert check.water_lost_m3 == 0


def test_a_drive_slows_to_keep_the_margin_and_the_plan_says_why_it_falls_short():
    pump = needing_npsh(5, speed_range=[0.8, 1], axis_level_m=100 + PRESSURE_HEAD - 0.5 - 5 * 0.95**2)
    plan = planner.plan_season(river(pump, 100, flow=1.05))
    assert plan.modes["flow_m3s"].tolist() == pytest.approx([math.sqrt((40 * 0.95**2 - 28) / 10)], rel=1e-3)
    assert "cavitation" in str(plan.warnings[0])


def test_the_scheduler_says_when_cavitation_bars_the_water():
    def pooled(axis):
        built = river(needing_npsh(5, axis_level_m=axis), 100, storage={"max_m3": 9000, "initial_m3": 4000})
        return built.changed(season=built.season.changed(periods=[built.season.periods[0].changed(days=1)]))

    assert planner.schedule(pooled(102)).energy_kwh > 0
    with pytest.raises(NoAnswerError, match=r"(?i)cavitation"):
        planner.schedule(pooled(104))


def test_without_levels_the_suction_lift_is_still_given():
    periods = [{"name": "M", "days": 30, "flow_m3s": 0.8, "geometric_head_m": 30}]
    built = station(needing_npsh(5), season={"periods": periods}, site=SITE)
    check = check_cavitation(built)
    assert check.settings[0].suction_lift_m == pytest.approx(PRESSURE_HEAD - 5.5, abs=1e-3)
    assert math.isnan(check.settings[0].highest_axis_m)
    assert {"npsh.no_level", "npsh.no_suction"} <= set(codes(check))
    steps = printed_steps(cavitation_document(built, check))
    assert (sum("numbers" in step for step in steps), miscalculated(steps)) == (5, [])


def test_the_motor_is_sized_for_a_lone_unit_though_the_plan_never_runs_one():
    # The shaft takes 122.625·(2 + q) kW. Two units give q² = 20/18, and one gives 20/12.
    pump, rows = parabola_pump(count=2, motor_kw=400), season((30, 9, 20))
    built = station(pump, season=rows, pipeline={"main_k": 2}, economics={"motor_reserve": 0.25})
    check = check_cavitation(built)
    planned, alone = (122.625 * (2 + math.sqrt(20 / each)) for each in (18, 12))
    motor = check.motors[0]
    assert (motor.planned_shaft_kw, motor.shaft_kw, motor.needed_kw) == pytest.approx(
        (planned, alone, 1.25 * alone)
    )
    assert motor.rating_kw == 630
    assert "motor.small" in codes(check)


def test_an_axial_pump_needs_most_power_at_its_greatest_lift():
    pump = {"name": "P", "rated": {"flow_m3s": 1, "head_m": 10, "efficiency": 0.8, "kind": "axial"}}
    check = check_cavitation(station(pump, season=season((30, 0.5, 8), (30, 0.5, 12))))
    assert check.motors[0].head_m == pytest.approx(12)


def test_a_pump_with_no_duty_gets_no_motor():
    check = check_cavitation(station(needing_npsh(5), season=season((30, 0.5, 45))))
    assert math.isnan(check.motors[0].needed_kw)
    assert (check.settings, "motor.no_duty" in codes(check)) == ((), True)

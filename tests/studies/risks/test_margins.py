"""The default pump is H = 40 − 10q², so n units lift n·√((40 − H)/10) m³/s."""

import pytest
from scipy.optimize import brentq

from planner.studies.risks.document import margins_document
from planner.studies.risks.dry_year import Spread, dry_year
from planner.studies.risks.margins import margins
from planner.studies.risks.sensitivity import sensitivity
from tests.stations import parabola_pump, season, station
from tests.studies.high_lift import allowed_lift, high_lift, unit_flow


def first_period(built):
    return margins(built).periods.iloc[0]


def test_the_planned_units_stand_less_than_the_whole_station():
    found = first_period(station(season=season((30, 1.5, 30))))
    # Two units give 1.5 m³/s at 34.375 m, and three at 37.5 m.
    assert (found["planned_fall_m"], found["source_fall_m"]) == pytest.approx((4.375, 7.5), abs=0.002)
    assert (found["planned_rise"], found["planned_limit"]) == (pytest.approx(1 / 3), "flow")


def test_cavitation_ends_the_planned_modes_margin_long_before_the_stations_utmost():
    built = high_lift(4.6, 451.9, 389.8, standby=1, axis_level_m=389.5)
    found = margins(built)
    # The flow drops as the source falls, so the margin outlasts the 0.23 m of NPSH to spare.
    fall = brentq(lambda fall: 389.8 - fall + allowed_lift(unit_flow(2, 62.1 + fall)) - 389.5, 0, 2)
    period = found.periods.iloc[0]
    assert (period["planned_fall_m"], period["planned_limit"]) == (
        pytest.approx(fall, abs=0.01),
        "cavitation",
    )
    assert period["source_fall_m"] > 3.6
    assert (
        "stand a fall of the source of 0.31 m (July, limited by cavitation)"
        in margins_document(built, found).answer
    )


def test_a_drive_set_to_the_demand_has_its_speed_in_hand():
    pump = parabola_pump(speed_range=[0.7, 1], standby=1)
    found = first_period(station(pump, season=season((30, 0.8, 25)), plan={"flow_band": 0}))
    assert (found["planned_fall_m"], found["source_fall_m"]) == pytest.approx((8.6, 13.4), abs=0.002)


def axial(**keys):
    rated = {"flow_m3s": 1, "head_m": 10, "efficiency": 0.8, "kind": "axial"}
    return station({"name": "P", "rated": rated} | keys, season=season((30, 0.5, 10)))


def test_an_axial_pumps_motor_limits_the_fall():
    # At 0.9 m³/s it gives 18 − 8 × 0.81 = 11.52 m, at an efficiency of 0.8 × 0.98.
    found = first_period(axial(motor_kw=9.81 * 0.9 * 11.52 / 0.784))
    assert (found["planned_fall_m"], found["planned_limit"]) == (pytest.approx(1.52, abs=0.002), "motor")


@pytest.mark.parametrize(("submergence", "fall"), [(None, 1), (1, 0.5)])
def test_no_margin_counts_on_an_impeller_that_is_out_of_the_water(submergence, fall):
    found = first_period(axial(axis_level_m=-1.5, submergence_m=submergence))
    assert (found["planned_fall_m"], found["source_fall_m"]) == pytest.approx((fall, fall), abs=0.002)
    assert found["planned_limit"] == "submergence"


def test_a_unit_valved_to_its_npsh_stands_no_fall_and_the_shift_is_told():
    found = margins(high_lift(1.2, 451.9, 389.8, standby=1, axis_level_m=389.5))
    period = found.periods.iloc[0]
    assert (period["planned_fall_m"], period["planned_limit"]) == (pytest.approx(0, abs=0.002), "cavitation")
    assert "margins.valved" in [warning.code for warning in found.warnings]


def test_the_days_of_an_outage_set_a_periods_margins():
    outage = {"pump": "P", "from": "2027-01-10", "to": "2027-01-15"}
    found = first_period(station(season=season((31, 1.5, 30)), year=2027, outages=[outage]))
    assert (found["capacity_m3s"], found["source_fall_m"]) == pytest.approx((2, 4.375), abs=0.002)


def test_a_fall_that_only_an_assumed_submergence_ends_is_said_beside_the_answer():
    def caveats(**keys):
        built = axial(**keys)
        return [each.code for each in margins_document(built, margins(built)).caveats]

    assert caveats(axis_level_m=-1.5) == caveats(axis_level_m=-0.2) == ["margins.assumed_depth"]
    assert caveats(axis_level_m=-1.5, submergence_m=0.5) == caveats(axis_level_m=-30) == []


@pytest.mark.parametrize("keys", [{"axis_level_m": -1}, {"axis_level_m": -2, "submergence_m": 1.5}])
@pytest.mark.parametrize("outages", [[], [{"pump": "P", "from": "2027-01-10", "to": "2027-01-15"}]])
def test_the_drawn_seasons_fall_short_beyond_the_margin_of_submergence(keys, outages):
    built = axial(standby=1, **keys).changed(year=2027, outages=outages)
    run = dry_year(built, Spread(lower_level_m=0.5, demand=0, samples=600))
    # The margin is 0.5 m, which is one standard deviation.
    assert run.shortfall_chance == pytest.approx(0.159, abs=0.04)
    assert "dry.uncovered" in [warning.code for warning in run.warnings]


def test_the_tornado_loses_the_water_of_a_unit_that_a_fall_uncovers():
    lost = sensitivity(axial(axis_level_m=-0.7))["shortfall_m3"]
    assert lost.max() == pytest.approx(0.5 * 30 * 86_400)


def test_a_dry_impeller_has_no_margin_of_demand_either():
    found = margins(built := axial(axis_level_m=1))
    assert found.periods[["capacity_m3s", "planned_rise"]].iloc[0].tolist() == [0, -1]
    assert "already lacks its submergence" in margins_document(built, found).answer


def test_a_fall_is_not_allowed_without_a_word_on_the_lone_unit():
    def found(axis):
        result = margins(built := high_lift(4.6, 456, 390, axis_level_m=axis))
        return result, margins_document(built, result).answer

    lacking, answer = found(390)
    assert (lacking.periods["planned_fall_m"][0] > 1, lacking.periods["start_fall_m"][0]) == (True, 0)
    assert "no NPSH to spare even now in July" in answer
    assert "npsh.start" in [warning.code for warning in lacking.warnings]
    sound, answer = found(388.5)
    fall = brentq(lambda fall: 390 - fall + allowed_lift(unit_flow(1, 66 + fall)) - 388.5, 0, 3)
    assert sound.periods["start_fall_m"][0] == pytest.approx(fall, abs=0.01)
    assert "lacks NPSH after a fall of" in answer


def test_a_lone_unit_is_named_where_the_planned_modes_have_no_margin_either():
    # One unit is turned down to its NPSH limit, so both falls are nil.
    result = margins(built := high_lift(2.2, 456, 390, speed_range=[0.7, 1], axis_level_m=391))
    assert result.periods["start_fall_m"][0] == 0
    assert "no NPSH to spare even now in July" in margins_document(built, result).answer

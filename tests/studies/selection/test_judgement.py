"""Starts, near-ties, the cost of a unit, and the present pumps. A pump of 1 m³/s at 30 m and 0.8 takes 387.2 kW."""

import pytest

from planner.operation.season.plan import plan_season
from planner.station.file import station_text
from planner.studies.selection import ranking
from planner.studies.selection.brief import Brief
from planner.studies.selection.candidate import adopted
from planner.studies.selection.document import selection_document
from planner.studies.selection.ranking import select_pumps
from planner.studies.selection.working import cost_working
from tests.commands import pumpplan
from tests.notes import miscalculated, printed_steps
from tests.stations import parabola_pump
from tests.studies.cavitation.test_cavitation import PRESSURE_HEAD, river
from tests.studies.high_lift import EFFICIENCIES, FLOWS, HEADS
from tests.studies.selection.catalogues import catalogue
from tests.studies.selection.test_selection import ECONOMICS, brief, choices

UNIT_KW, WORTH = 9.81 * 30 / 0.8 / 0.95, 6.144567
HALF_THEN_ALL = ((30, 0.5, 30), (30, 1, 30))
ONE_OR_TWO = ("Whole,1,30,0.81,1000", "Half,0.5,30,0.8,1000")
"""One whole unit starts on each of the first 30 days. Two halves start once each."""


def answer(found):
    return selection_document(found.brief.station, found).answer


def codes(found):
    return [warning.code for warning in found.warnings_with()]


def test_the_starts_are_counted_and_a_near_tie_with_far_fewer_is_named():
    found = select_pumps(brief(HALF_THEN_ALL), catalogue(*ONE_OR_TWO))
    whole, halves = found.candidates
    assert (whole.starts.a_year, whole.starts.a_day) == (pytest.approx(30, abs=1), pytest.approx(1, abs=0.04))
    assert halves.starts.a_year <= 2
    assert "2 × Half (fixed speed) needs only" in answer(found)
    assert "select.no_start_cost" in codes(found)


def test_the_cost_of_starts_can_turn_the_ranking():
    # The whole unit saves 387.2 × 1,080 h × (1 − 0.8/0.81) × 2 = 10,326 a year, and starts some 29 times more.
    def best(cost):
        return select_pumps(
            brief(HALF_THEN_ALL, schedule={"start_cost": cost}), catalogue(*ONE_OR_TWO)
        ).candidates[0]

    halves = best(450)
    assert (best(300).pump.name, halves.pump.name) == ("Whole", "Half")
    yearly = 2 * UNIT_KW * 1080 + 450 * halves.starts.a_year + 0.02 * 3000
    assert halves.life_cycle_cost == pytest.approx(3000 + WORTH * yearly)
    assert miscalculated(printed_steps(*cost_working(brief(), halves))) == []


def test_a_choice_behind_the_leaders_moves_up_when_their_starts_cost_more(monkeypatch):
    monkeypatch.setattr(ranking, "LEADERS", 1)
    found = select_pumps(brief(HALF_THEN_ALL, schedule={"start_cost": 450}), catalogue(*ONE_OR_TWO))
    assert choices(found)[0] == (2, "Half")


def test_a_drive_that_takes_more_energy_may_win_by_its_starts():
    economics = ECONOMICS | {"drive_price_per_kw": 1}
    asked = brief([(100, 0.95, 30)], most_units=1, economics=economics, schedule={"start_cost": 5000})
    assert select_pumps(asked, catalogue("A,1,30,0.8,1000")).candidates[0].pump.speed_range


def test_daily_starts_of_a_large_motor_are_held_against_a_choice():
    rows = ((30, 2.5, 30), (30, 5, 30))
    found = select_pumps(brief(rows), catalogue("Whole,5,30,0.88,1000", "Half,2.5,30,0.8,1000"))
    assert [each.starts.large_motor_daily for each in found.candidates] == [True, False]
    assert (
        "Against it: daily starts of a large motor. The first choice with no such objection is 2 × Half"
        in answer(found)
    )


@pytest.mark.parametrize(("lift", "off_curve"), [(62, True), (66, False)])
def test_a_lone_unit_that_leaves_its_curve_at_a_start_is_held_against_a_choice(lift, off_curve):
    # At its last point the pump gives 67.5 m, and the pipes then lose 0.5 × 2.25² = 2.5 m.
    rows = (f"P,{flow},{head},{share}," for flow, head, share in zip(FLOWS, HEADS, EFFICIENCIES, strict=True))
    asked = brief([(30, 5.2, lift)], most_units=3, pipeline={"main_k": 0.5})
    found = select_pumps(asked, catalogue(*rows))
    assert (found.candidates[0].starts.lone_off_curve, "start.off_curve" in codes(found)) == (off_curve,) * 2


def test_a_lone_unit_that_overloads_its_motor_is_held_against_a_choice():
    # The shaft takes 122.625·(2 + q) kW: 368 kW with two units, and 391 kW alone, where q² = 18/12.
    pumps = catalogue("A,1,30,0.8,380", header="name,flow_m3s,head_m,efficiency,motor_kw")
    found = select_pumps(brief([(30, 2, 22)], pipeline={"main_k": 2}), pumps)
    assert "a lone unit overloads its motor" in answer(found)


def test_a_near_tie_is_as_wide_as_the_data_are_rough():
    def ties(*others):
        found = select_pumps(brief([(30, 1, 30)], most_units=1), catalogue("Best,1,30,0.86,", *others))
        return [each.pump.name for each in found.near_ties], "select.tie" in codes(found)

    # The others take 3.6 % and 7.5 % more. An estimated curve is known to 5 %, and an assumed efficiency to 10 %.
    assert ties("Near,1,30,0.83,", "Far,1,30,0.8,") == (["Near"], True)
    assert ties("Far,1,30,0.8,") == ([], False)
    assert ties("Guessed,1,30,,") == (["Guessed"], True)


def test_the_cost_of_a_unit_counts_for_each_one_installed_and_its_lack_is_said(tmp_path):
    (tmp_path / "s.toml").write_text(station_text(brief([(30, 1, 30)]).station), "utf-8")
    (tmp_path / "p.csv").write_text(
        "name,flow_m3s,head_m,efficiency,price\nWhole,1,30,0.8,900\nHalf,0.5,30,0.8,500"
    )
    words = ["select", tmp_path / "s.toml", "--catalogue", tmp_path / "p.csv", "--losses", 0, "--json"]
    free, built = pumpplan(*words).json, pumpplan(*words, "--building-cost-per-unit", 400).json
    assert (free["candidates"][0]["pump"], free["candidates"][0]["capital"]) == ("Half", 1500)
    assert [built["candidates"][0][key] for key in ("pump", "capital", "building_cost")] == [
        "Whole",
        2600,
        800,
    ]
    assert ["economics.building_cost_per_unit" in " ".join(each["warnings"]) for each in (free, built)] == [
        True,
        False,
    ]


def replacing(row, flow=1, **keys):
    pump = parabola_pump("Old", motor_efficiency=0.95, **keys)
    outages = [{"pump": "Old"}]
    return select_pumps(brief([(100, flow, 30)], pumps=[pump], outages=outages), catalogue(row))


def test_the_present_pumps_stand_beside_the_choices_with_the_saving_and_its_range():
    found = replacing("New,1,30,0.8,100000", efficiency_wear=0.2)
    new = UNIT_KW * 2400
    assert (found.present.energy_kwh, found.present.capital) == (pytest.approx(new / 0.8), 0)
    # 232,342 kWh, give or take 5 % of 929,368. At 2 a kWh, less 4,000 of maintenance, 200,000 take 0.43 years.
    assert "It saves 190,000 to 280,000 kWh a year" in answer(found)
    assert "pays back in about 0.4 years" in answer(found)
    table = selection_document(found.brief.station, found).blocks[0]
    assert [row[:2] for row in table.texts()] == [["", "At present: 1 × Old"], ["1", "1 × New (fixed speed)"]]


def test_no_saving_is_claimed_within_what_is_known_or_against_less_water():
    same = answer(replacing("New,1,30,0.82,500000"))
    assert ("the same energy" in same, "keeping them costs less" in same, "saves" in same) == (
        True,
        True,
        False,
    )
    assert "not sure that replacing them would pay" in answer(replacing("New,1,30,0.82,100000"))
    assert "fall 8.64 million m³ short" in answer(replacing("New,1,30,0.8,1", flow=2))


def test_present_pumps_that_cannot_be_planned_do_not_stop_the_selection():
    unlike = [parabola_pump(f"P{number}") for number in range(15)]
    found = select_pumps(brief(pumps=unlike), catalogue("A,1,30,0.8,"))
    assert (choices(found), found.present, "select.no_present" in codes(found)) == ([(2, "A")], None, True)


def test_present_pumps_that_take_less_energy_are_named_first_even_within_the_doubt():
    # 387.2 kW for 2,400 h; the new pump takes 0.8/0.77 of that, which is within its 5 %.
    first, second = answer(replacing("New,1,30,0.77,")).splitlines()
    assert "take less energy than the first choice: 929,000 kWh a year against 966,000" in first
    assert second.startswith(
        "Of the catalogue's pumps, 1 × New (fixed speed) takes the least energy: 966,000 kWh"
    )


def at_the_present_axis(*rows):
    """At 1 m³/s the present unit loses 2 m, of which 0.6 m before the pump."""
    old = parabola_pump("Old", count=1, branch_k=2, suction_k=0.6, axis_level_m=101)
    built = river(old, 100, flow=1)
    pumps = catalogue(*rows, header="name,flow_m3s,head_m,efficiency,npsh_m,kind")
    return built, select_pumps(Brief.of(built, most_units=1), pumps)


def test_a_candidate_that_cavitates_at_the_present_axis_is_flagged_with_the_axis_that_it_needs():
    built, found = at_the_present_axis("Greedy,1,30,0.88,9,", "Modest,1,30,0.8,4,", "Unknown,1,30,0.75,,")
    greedy, modest, unknown = found.candidates
    needed = greedy.axis_need.needed_m
    assert needed == pytest.approx(100 + PRESSURE_HEAD - 0.6 - 9.5, abs=0.011)
    assert (modest.axis_need, unknown.axis_need, codes(found)[0]) == (None, None, "select.axis")
    flag = f"cavitates unless the axis is lowered to {needed:.2f} m"
    assert f"Against it: {flag}. The first choice with no such objection is 1 × Modest" in answer(found)
    assert flag in selection_document(built, found).blocks[0].texts()[1][-1]
    kept = adopted(built, found.brief, greedy)
    assert (kept.pumps[0].axis_level_m, kept.pumps[0].suction_k) == (101, pytest.approx(0.6))
    lowered = kept.changed(pumps=[kept.pumps[0].changed(axis_level_m=needed)])
    assert [plan_season(each).total.shortfall_m3 > 0 for each in (kept, lowered)] == [True, False]


def test_a_candidate_that_must_be_submerged_is_flagged_at_an_axis_above_the_water():
    need = at_the_present_axis("Mixed,1,30,0.85,,mixed-flow")[1].candidates[0].axis_need
    assert (need.cause, need.needed_m) == ("submergence", 99.5)

"""What an operator would object to in a plan whose sums are right."""

from collections import Counter

import pytest

from planner import plan_season
from planner.station.file import outline
from planner.station.tariff import uzbek_zones
from planner.studies.risks.margins import margins
from tests.stations import curve, parabola_pump, season, station

ZONED = {"price": 1, "zones": outline(uzbek_zones())}


def said(plan, code):
    return [str(each) for each in plan.warnings if each.code == code]


def most_starts(plan):
    """Of a first, second or third unit, within a day that follows its like."""
    starts = Counter()
    for place, kind in enumerate(kind for kinds in plan.day_plans for kind in kinds):
        begun = {run["from"]: run["units"]["P"] for run in kind["runs"]}
        ended = {run["to"].replace("24:", "00:"): run["units"]["P"] for run in kind["runs"]}
        starts.update(
            (place, unit) for time, units in begun.items() for unit in range(ended.get(time, 0), units)
        )
    return max(starts.values())


@pytest.mark.parametrize("flow", [0.6, 1.45, 2.55])
def test_the_plan_keeps_the_schedules_limit_on_starts(flow):
    made = station(parabola_pump(count=3), season=season((30, flow, 30)), tariff=ZONED)
    free, limited = plan_season(made), plan_season(made.changed(schedule={"max_starts_per_day": 1}))
    assert (most_starts(free), most_starts(limited), limited.total.shortfall_m3) == (2, 1, 0)
    assert free.total.cost < limited.total.cost < 1.2 * free.total.cost


def test_an_outages_shortfall_has_its_own_days_and_flow_and_is_not_accepted():
    outage = {"pump": "P", "from": "2027-01-10", "to": "2027-01-13"}
    made = station(
        parabola_pump(count=2),
        season=season((30, 2, 30)),
        year=2027,
        outages=[outage],
        plan={"accept_shortfall": 0.1},
    )
    (warning,) = said(plan_season(made), "plan.shortfall")
    assert "259,200 m³ (5 %). On 10.01–12.01 the station gives only 1 of 2 m³/s" in warning


def test_the_margins_of_a_plan_that_accepts_a_shortfall_are_not_negative():
    made = station(parabola_pump(count=3), season=season((30, 2.02, 30)), plan={"accept_shortfall": 0.02})
    assert margins(made).periods["planned_rise"].tolist() == pytest.approx([0], abs=1e-6)


def test_no_saving_is_claimed_against_a_drive_run_at_a_trickle():
    pump = parabola_pump(head=33, speed_range=(0.7, 1), drive_efficiency=0.97)
    plan = plan_season(station(pump, season=season((30, 0.1, 30))))
    assert plan.savings["good_practice"].saving == pytest.approx(0, abs=0.02 * plan.total.cost)


def test_a_pump_that_is_only_guessed_to_be_axial_is_said_to_be():
    steep = curve([0.5, 0.8, 1.0, 1.2], [19, 14, 10, 5], [0.6, 0.78, 0.82, 0.7])
    plans = (
        plan_season(station({"name": "P", "curve": steep} | kind, season=season((30, 0.9, 10))))
        for kind in ({}, {"kind": "axial"})
    )
    assert [len(said(plan, "assumed.kind")) for plan in plans] == [1, 0]

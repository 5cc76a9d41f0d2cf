import math

import pytest

import planner
from benchmarks.selection import synthetic_catalogue
from planner.operation.budget import Budget
from planner.station.examples import example_station
from planner.station.pumps import TYPICAL_SPEED_RANGE
from planner.station.station import Station
from planner.studies.selection import ranking as selection
from planner.studies.selection.brief import Brief
from planner.studies.selection.candidate import Candidate, adopted, judged
from planner.studies.selection.catalogue import Catalogue, CatalogueEntry, shipped_catalogue
from planner.studies.selection.ranking import select_pumps
from planner.studies.selection.screening import LEAST_TRIM, Trial
from planner.studies.selection.working import cost_working, order_working
from planner.text.messages import NoAnswerError
from tests.notes import miscalculated, printed_steps
from tests.stations import season
from tests.studies.selection.catalogues import catalogue

ECONOMICS = {"life_years": 10, "discount_rate": 0.1, "maintenance_share": 0.02}


def brief(rows=((100, 0.9, 30), (50, 2, 30)), losses=0, price=2, most_units=2, **keys):
    keys = {"season": season(*rows), "tariff": {"price": price}, "economics": ECONOMICS} | keys
    return Brief.of(Station.checked(keys), losses, most_units)


def choices(found):
    return [(each.pump.count, each.pump.name) for each in found.candidates]


def reasons(found, pump):
    return [each.reason.code for each in found.rejected if each.pump == pump]


def test_a_candidates_figures_by_hand():
    found = select_pumps(brief(), catalogue("A,1,30,0.8,100000"))
    (best,) = found.candidates
    # The first period's 21 h 36 min a day are rounded up to five minutes.
    energy = 9.81 * 30 / 0.8 / 0.95 * (100 * (21 + 40 / 60) + 2 * 50 * 24)
    assert (best.pump.count, best.pump.standby, best.capital) == (2, 1, 300_000)
    assert (best.energy_kwh, best.efficiency, best.preferred_share) == pytest.approx((energy, 0.8, 1))
    assert best.life_cycle_cost == pytest.approx(300_000 + 6.144567 * (2 * energy + 6000))
    # In the first period one unit is 0.1 m³/s over for 90 % of the time, and 0.9 under for the rest.
    assert best.mismatch == pytest.approx(100 * 0.18 / 190, rel=0.02)
    steps = printed_steps(*cost_working(found.brief, best), *order_working(brief(losses=2), 2))
    assert (sum("numbers" in step for step in steps), miscalculated(steps)) == (5, [])


def test_prices_rank_by_life_cycle_cost_and_their_lack_by_energy():
    priced = catalogue("Dear,1,30,0.84,5000000", "Cheap,1,30,0.8,1000")
    assert choices(select_pumps(brief(), priced)) == [(2, "Cheap"), (2, "Dear")]
    no_tariff = select_pumps(brief(price=None), priced)
    assert (choices(no_tariff), no_tariff.by_cost) == ([(2, "Dear"), (2, "Cheap")], False)


def test_a_pump_with_no_price_is_not_taken_as_free():
    found = select_pumps(brief(), catalogue("Unpriced,1,30,0.9,", "Priced,1,30,0.8,1000"))
    assert choices(found) == [(2, "Priced"), (2, "Unpriced")]
    assert found.candidates[1].life_cycle_cost is None


def test_a_pump_that_delivers_less_is_rejected_however_little_it_costs():
    found = select_pumps(brief(most_units=2), catalogue("Small,0.99,30,0.9,1", "A,1,30,0.7,90000"))
    assert choices(found) == [(2, "A")]
    assert "1.98 of the 2 m³/s needed in M2" in str(found.rejected[1].reason)


def test_the_whole_season_decides_and_not_the_peak():
    rows = ((10, 1, 30), (300, 0.8, 21))
    found = select_pumps(brief(rows, most_units=1), catalogue("Peak,1,30,0.8,", "Season,1.4,26,0.8,"))
    assert [each.pump.name for each in found.candidates if not each.pump.speed_range] == ["Season", "Peak"]


def test_every_count_of_every_pump_is_ranked_or_rejected_with_a_reason():
    pumps = catalogue("Low,1,20,0.8,", "Huge,9,30,0.8,", "High,0.5,150,0.8,", "A,1,30,0.8,")
    found = select_pumps(brief(most_units=4), pumps)
    assert reasons(found, "Low") == ["select.low_head"] * 4
    assert reasons(found, "Huge")[0] in ("select.large", "select.off_best")
    assert reasons(found, "High")[2] == "select.off_best"
    assert reasons(found, "A")[0] == "select.short"
    assert len({*choices(found), *((each.units, each.pump) for each in found.rejected)}) == 16


def test_a_pump_with_head_to_spare_is_trimmed_to_its_best_point():
    # Trimmed to 90 %, its best point is 0.9 m³/s at 32.4 m.
    found = select_pumps(brief([(100, 0.85, 32.4)], most_units=1), catalogue("A,1,40,0.8,"))
    assert [each.pump.trim for each in found.candidates] == [0.9]
    assert found.candidates[0].efficiency == pytest.approx(0.8)


def test_drives_win_on_a_steep_system_unless_they_cost_too_much():
    def best(drive_price):
        economics = ECONOMICS | {"drive_price_per_kw": drive_price}
        steep = brief([(10, 1, 15), (300, 0.65, 15)], losses=15, most_units=1, economics=economics)
        return select_pumps(steep, catalogue("A,1,30,0.8,1000")).candidates

    assert [each.pump.speed_range for each in best(10)] == [TYPICAL_SPEED_RANGE, None]
    assert [each.pump.speed_range for each in best(1e6)] == [None]
    assert [each.life_cycle_cost is None for each in best(None)] == [False, True]


@pytest.mark.parametrize("main_k", [0, 0.02])
def test_the_screen_loses_nothing_that_planning_every_trim_and_drive_would_find(main_k):
    asked = Brief.of(example_station().changed(pipeline={"main_k": main_k}), most_units=4)
    entries = [CatalogueEntry(each.pump, each.kind) for each in synthetic_catalogue(12).entries]
    found = select_pumps(asked, Catalogue(tuple(entries)))
    compared = 0
    for entry in entries:
        for units in range(2, 5):
            pump = entry.pump.changed(count=units, branch_k=asked.branch_k(units))
            ways = [
                pump.changed(trim=trim / 100)
                for trim in range(100, round(100 * LEAST_TRIM[entry.kind]) - 1, -4)
            ]
            results = [judged(asked, Trial(entry, way, 0)) for way in ways]
            if energies := [each.energy_kwh for each in results if isinstance(each, Candidate)]:
                ranked = [
                    c.energy_kwh for c in found.candidates if c.entry == entry and c.pump.count <= units
                ]
                assert min(ranked, default=math.inf) <= min(energies) / 0.989, (entry.pump.name, units)
                compared += 1
    assert compared >= 5


def test_planning_only_the_most_promising_drives_keeps_the_leaders(monkeypatch):
    asked = Brief.of(example_station(), most_units=5)
    pumps = Catalogue(tuple(CatalogueEntry(each.pump, each.kind) for each in synthetic_catalogue(20).entries))
    every = select_pumps(asked, pumps)
    monkeypatch.setattr(selection, "MOST_REGULATED", 8)
    some = select_pumps(asked, pumps)
    assert "select.regulated" in [warning.code for warning in some.warnings]
    assert some.candidates[:5] == every.candidates[:5]


def test_a_pump_with_adjustable_blades_is_planned_with_them():
    station = example_station("blades")
    found = select_pumps(
        Brief.of(station), Catalogue((CatalogueEntry(station.pumps[0].changed(standby=0), "axial"),))
    )
    assert str(found.candidates[0].control) == "adjustable blades"
    assert found.candidates[0].pump.trim == 1


def test_with_no_fitting_pump_the_duty_is_the_courses_and_such_a_pump_fits():
    asked = Brief.of(example_station(), 1.68, most_units=3)
    found = select_pumps(asked, catalogue("Tiny,0.1,13,0.8,"))
    order = found.order
    assert (found.candidates, order.units) == ((), 3)
    figures = (order.flow_m3s, order.head_m, order.least_head_m, order.mean_head_m)
    assert figures == pytest.approx((3.4, 13.08, 11.88, 12.7237), abs=1e-4)
    assert choices(select_pumps(asked, catalogue("Ordered,3.4,13.08,0.85,"))) == [(3, "Ordered")]


def test_the_chosen_pumps_feed_the_same_plan():
    scenarios, outages = [{"name": "S", "unit_out": "P"}], [{"pump": "P", "periods": ["May"]}]
    station = example_station().changed(scenarios=scenarios, outages=outages, pipeline={"fouling": 0.1})
    asked = Brief.of(station)
    best = select_pumps(asked, shipped_catalogue()).candidates[0]
    chosen = adopted(station, asked, best)
    total = planner.plan_season(chosen).total
    assert (total.energy_kwh, total.shortfall_m3) == (pytest.approx(best.energy_kwh), 0)
    assert Brief.of(chosen).losses_m == pytest.approx(1.1 * 0.145 * 3.4**2)
    assert "illustrative 0.8" in chosen.notes


def test_progress_is_reported_and_a_time_limit_stops_the_work():
    shares, watched = [], Budget()
    watched.report = shares.append
    select_pumps(brief(), shipped_catalogue(), watched)
    assert len(shares) >= 12
    assert shares == sorted(shares)
    with pytest.raises(NoAnswerError):
        select_pumps(brief(), shipped_catalogue(), Budget(-1))


def test_units_that_cannot_all_run_at_the_greatest_lift_may_still_serve_the_season():
    # At 13 m, one unit gives 0.76 m³/s, and three would need more head than their curve has.
    asked = brief([(30, 0.3, 13), (100, 2.8, 4.6)], most_units=3, pipeline={"main_k": 0.6})
    pumps = catalogue("A,axial,1,10,0.8", header="name,kind,flow_m3s,head_m,efficiency")
    assert (3, "A") in choices(select_pumps(asked, pumps))


def test_no_pump_is_trimmed_only_to_make_work_for_a_further_unit():
    found = select_pumps(brief([(100, 1, 30)]), catalogue("A,1,30,0.8,"))
    assert (choices(found), reasons(found, "A")) == ([(1, "A")], ["select.idle"])


def test_a_pump_whose_whole_curve_lies_under_the_demand_is_too_small_whatever_its_head():
    pumps = catalogue("A,axial,1,10,0.8", header="name,kind,flow_m3s,head_m,efficiency")
    found = select_pumps(brief([(30, 2, 1)]), pumps)
    assert reasons(found, "A") == ["select.short", "select.high_head"]
    assert "give 1.35 of the 2 m³/s" in str(found.rejected[0].reason)

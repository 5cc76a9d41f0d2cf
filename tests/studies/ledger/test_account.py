from datetime import date

import numpy as np
import pytest
from pytest import approx

from planner import plan_season
from planner.station.examples import example_station
from planner.studies.ledger import outlook
from planner.studies.ledger.days import in_year_of_entry, years_later
from planner.studies.ledger.document import ledger_warnings
from planner.studies.ledger.report import period_report, report_span
from planner.text.messages import NoAnswerError
from tests.stations import parabola_pump, season
from tests.studies.ledger.cases import DAY_KWH, DAY_M3, codes, entry, followed, spring

THIRDS = [f"{month} {third}" for month in ("April", "May") for third in ("I", "II", "III")]


def test_the_difference_is_split_into_water_levels_and_station():
    # At 33.6 m a unit gives 0.8 m³/s at η = 0.768.
    norm = 2.725 * 33.6 / 0.768 * 2592 * 1.1
    total = followed([entry("April", 30, 1.1, 1.4, upper_level_m=33.6, lower_level_m=0)]).total
    assert total["norm_kwh"] == approx(norm)
    assert total["by_water_kwh"] == approx(26_487)
    assert total["by_levels_kwh"] == approx(norm - 291_357)
    assert total["by_station_kwh"] == approx(370_818 - norm)


@pytest.mark.parametrize("name", ["blades", "mixed"])
def test_a_plan_that_is_followed_leaves_no_difference_and_its_hours_give_its_water(name):
    described = example_station(name)
    plan = plan_season(described)
    rows = plan.periods.rename(columns={"delivered_m3": "volume_m3"})[["period", "volume_m3", "energy_kwh"]]
    ledger = followed(rows.to_dict("records"), described)
    assert not ledger.periods[["by_water_kwh", "by_levels_kwh", "by_station_kwh"]].any().any()
    hours = {period: {"period": period} for period in plan.periods["period"]}
    for mode in plan.modes.itertuples():
        for pump, units in mode.units.items():
            row = hours[mode.period]
            row[f"hours:{pump}"] = row.get(f"hours:{pump}", 0) + units * mode.hours
    assert followed(list(hours.values()), described).total["actual_m3"] == approx(
        plan.total.delivered_m3, 0.02
    )


def test_an_entry_is_set_against_the_plan_of_its_own_days():
    ledger = followed([entry("21.04-05.05", 15, energy=1.1), entry("20.05", 1)])
    assert ledger.periods["planned_kwh"][:2].tolist() == approx([10 * DAY_KWH, 6 * DAY_KWH])
    assert ledger.periods["actual_kwh"][:2].tolist() == approx([11 * DAY_KWH, 6.5 * DAY_KWH])
    assert list(map(str, ledger.gaps(ledger.actuals.energy))) == [
        "01.04.2027–20.04.2027",
        "06.05.2027–19.05.2027",
    ]
    assert ledger.water.likely.sum() == approx(91 * DAY_M3)


def test_energy_without_water_is_counted_but_not_split():
    total = followed(
        [entry("April", 30, energy=1.1), {"period": "May", "energy_kwh": 31 * DAY_KWH + 500}]
    ).total
    assert (total["by_station_kwh"], total["unsplit_kwh"]) == approx((3 * DAY_KWH, 500))
    assert total["planned_m3"] == approx(30 * DAY_M3)


def test_a_season_runs_over_new_year():
    winter = spring(season=season((30, 1, 30), (31, 1, 30), (31, 1, 30), first_month=11))
    ledger = followed("period,volume_m3,energy_kwh\n21.12-10.01,1814400,185409\n", winter)
    assert ledger.periods["days"].tolist() == [0, 11, 10]
    assert ledger.last_day == date(2028, 1, 10)


def test_entries_of_another_year_move_the_season_only_where_it_has_none():
    assert followed([entry("April 2025", 30)]).total["planned_kwh"] == approx(30 * DAY_KWH)
    ledger = followed([entry("April 2025", 30), entry("01.04.2027", 1)])
    assert (ledger.total["days"], codes(ledger)) == (1, ["ledger.other_season"])


def test_a_date_with_no_year_goes_to_the_season_in_hand():
    given, followed_in = spring(), years_later(spring(), -1)
    assert in_year_of_entry(given, followed_in, date(2026, 6, 1)).year == 2026
    assert in_year_of_entry(given, followed_in, date(2027, 3, 1)).year == 2027
    assert in_year_of_entry(spring(year=None), followed_in, date(2030, 3, 20)).year == 2030


def test_units_that_take_turns_give_more_than_together_on_a_shared_main():
    # Alone, 40 − 10q² = 20 + 10q² at 1 m³/s. Two give 2·√(20/50).
    shared = spring(season=season((30, 1, 20), first_month=4), pipeline={"main_k": 10})
    ledger = followed("date,hours 1,hours 2\n02.04.2027,12,12\n03.04.2027,24,24\n", shared)
    assert ledger.entries["actual_m3"].tolist() == approx([DAY_M3, 2 * 0.4**0.5 * DAY_M3])
    assert "ledger.from_hours" in [each.code for each in ledger_warnings(ledger)]


def test_a_drift_is_dated_costed_and_carried_into_the_forecast():
    rows = [entry(name, 10 + (name == "May III"), energy=1.1 if "May" in name else 1) for name in THIRDS]
    ledger = followed(rows, spring(limits={"energy_kwh": 91 * DAY_KWH}))
    drift = ledger.condition.drift
    assert (drift.since, drift.share) == (date(2027, 5, 1), approx(0.1))
    assert ledger.cost_of(drift.energy_kwh) == approx(2 * 3.1 * DAY_KWH)
    assert ledger.energy.low.sum() < ledger.energy.likely.sum() == approx(97.1 * DAY_KWH)
    # 26.9 days' energy are left, and last 24.5 days.
    (limit,) = ledger.limits
    assert limit.earliest < limit.date == date(2027, 6, 25) < limit.latest


def test_scatter_is_no_drift():
    shares = [1.02, 0.97, 1.03, 0.98, 0.97, 1.035]
    rows = [entry(name, 10, energy=share) for name, share in zip(THIRDS, shares, strict=True)]
    assert followed(rows).condition.drift is None


def test_a_questioned_entry_does_not_move_the_condition():
    ledger = followed([entry("April", 30, energy=1.05), entry("May", 31, energy=0.88)])
    assert codes(ledger) == ["ledger.efficiency"]  # 0.8 / 0.88 is above 0.9.
    assert ledger.condition.factor == approx(1.05)


def test_the_rest_is_planned_with_worn_pumps_and_what_is_left_of_the_limit():
    outages = [{"pump": "P", "periods": ["M1"]}]
    limited = spring(limits={"energy_kwh": 91 * DAY_KWH}, outages=outages)
    rest = outlook.rest_of_season(followed([entry("01.04-10.05", 40, energy=1.25)], limited))
    assert [(each.month, each.day, each.days) for each in rest.season.periods] == [(5, 11, 21), (6, 1, 30)]
    total = plan_season(rest).total
    assert total.energy_kwh <= 41 * DAY_KWH
    assert total.delivered_m3 == approx(41 / 1.25 * DAY_M3, rel=0.005)
    with pytest.raises(NoAnswerError, match="used up"):
        outlook.rest_of_season(followed([entry("01.04-31.05", 61, 1.5, 1.5)], limited))


def test_next_years_months_take_their_share_of_a_period_and_its_peak():
    periods = season((45, 1, 30), (16, 2, 30), first_month=4)
    periods["periods"][1]["day"] = 16
    described = spring(parabola_pump(count=2), season=periods, limits={"water_m3": 6e6})
    station = outlook.next_year(followed([entry("April", 30, energy=1.25)], described))
    months = outlook.contract_months(station, plan_season(station))
    assert months["month"].tolist() == ["2028-04", "2028-05"]
    assert months["energy_kwh"].tolist() == approx(1.25 * DAY_KWH * np.array([30, 47]))
    assert months["peak_kw"].tolist() == approx([1.25 * 367.875, 2.5 * 367.875])


def test_the_report_has_its_days_beside_the_season_so_far():
    ledger = followed(
        [entry(name, 10, energy=1.1) for name in THIRDS[:3]], spring(limits={"energy_kwh": 9e5})
    )
    energy, so_far = period_report(ledger, report_span(ledger, "April II")).blocks[0].texts()[2:4]
    assert energy[1:] == ["", "88,290", "97,119", "110.0%", ""]
    assert so_far[1:] == ["900,000", "176,580", "194,238", "110.0%", "705,762"]

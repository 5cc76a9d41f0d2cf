"""Logs with a unit left out, a dead or a wrong meter, or a partly closed valve."""

import numpy as np
import pytest

from planner.studies.audit import audit_log
from planner.text.messages import NoAnswerError
from tests.stations import parabola_pump, season, station
from tests.studies.audit.plant import log_of, parabola, rota
from tests.studies.audit.test_advice import codes, told
from tests.studies.audit.test_audit import monthly

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WEAR = {"P1": (0.0, 0.0), "P2": (0.03, 0.1), "P3": (0.1, 0.2)}
PLANT = {name: parabola(head_wear=h, efficiency_wear=e, branch_k=1) for name, (h, e) in WEAR.items()}
SEASON = season((100, 1.2, 22))
STATION = station(parabola_pump(count=3, branch_k=1, motor_kw=450), pipeline={"main_k": 0.8}, season=SEASON)
LOG = log_of(PLANT, rota(480, 3, run_rows=12), main_k=1.2)
METERS = ("flow_m3s", "power_kw")
THIRD = [f"{name}:P3" for name in METERS]


def with_totals(log, names=METERS, factor=1):
    return log.assign(**{name: factor * log.filter(like=f"{name}:").sum(axis=1) for name in names})


@pytest.fixture(scope="module")
def whole():
    return audit_log(STATION, LOG)


def leaves_the_rest_alone(found, whole, within=0.04):
    second, true = (each.units.set_index("unit").loc["P2"] for each in (found, whole))
    assert (second["head_wear"], second["efficiency_wear"]) == pytest.approx(WEAR["P2"], abs=0.008)
    assert second["yearly_loss_kwh"] == pytest.approx(true["yearly_loss_kwh"], rel=within)
    assert found.total["yearly_hours"] == pytest.approx(whole.total["yearly_hours"], rel=within)
    assert abs(found.pipe.best_fit - 1.2) < 1.5 * found.pipe.margin < 0.15
    assert found.station.pipeline.main_k == pytest.approx(1.2, abs=0.06)


@pytest.mark.parametrize("names", [METERS, ["flow_m3s"]])
@pytest.mark.parametrize("cells", ["no columns", np.nan, 0.0])
def test_a_unit_that_shows_only_in_the_stations_meter_withholds_the_order(whole, names, cells):
    log = with_totals(LOG, names)
    log = log.drop(columns=THIRD) if cells == "no columns" else log.assign(**dict.fromkeys(THIRD, cells))
    found = audit_log(STATION, log)
    assert found.unassessed == ("?",)
    assert found.units["rank"].isna().all()
    share = LOG["flow_m3s:P3"].sum() / LOG.filter(like="flow").to_numpy().sum()
    assert f"lifted about {share:.0%}" in str(found.warnings[0])
    leaves_the_rest_alone(found, whole)


def test_a_unit_that_always_ran_unlogged_is_not_taken_for_a_meters_error():
    log = with_totals(log_of(PLANT, np.ones((60, 3)), main_k=0.8)).drop(columns=THIRD)
    found, document, _json = told(STATION, log)
    assert document.answer.startswith("There is no overhaul order, since a unit that has no readings")
    assert found.units["head_wear"].tolist() == pytest.approx([0, 0.03], abs=0.005)


def test_a_unit_that_shows_only_in_the_stations_power_leaves_the_resistance_unfitted():
    found = audit_log(STATION, with_totals(LOG, ["power_kw"]).drop(columns=THIRD))
    assert (found.unassessed, found.pipe.fitted) == (("?",), False)
    assert "audit.unlogged" in codes(found)


def test_one_flow_meter_that_also_counts_an_unlogged_unit_gives_no_answer_until_that_is_logged():
    log = with_totals(LOG, ["flow_m3s"]).drop(columns=LOG.filter(like="flow_m3s:"))
    with pytest.raises(NoAnswerError, match="Add its flow and power"):
        audit_log(STATION, log.drop(columns="power_kw:P3"))
    assert audit_log(STATION, log.assign(**LOG[THIRD])).units["unit"][0] == "P3"


def test_monthly_totals_show_an_unlogged_unit_too():
    table = with_totals(monthly(), ["volume_m3", "energy_kwh"])
    found = audit_log(STATION, table.drop(columns=table.filter(like=":P2")))
    assert "audit.unlogged" in codes(found)
    assert found.units["rank"].isna().all()


def test_a_station_meter_that_reads_high_is_no_unit():
    spare = STATION.changed(pumps=[STATION.pumps[0].changed(standby=1)])
    found = audit_log(spare, with_totals(LOG, ["flow_m3s"], 1.2))
    assert (found.unassessed, found.units["unit"][0]) == ((), "P3")
    assert "audit.meters" in codes(found)


def test_a_working_unit_that_the_log_lacks_withholds_the_order_until_it_is_shown_to_stand():
    log = log_of({name: PLANT[name] for name in ("P1", "P2")}, rota(240, 2), main_k=1.2)
    found = audit_log(STATION, log)
    assert (found.unassessed, found.station.pipeline.main_k) == (("?",), 0.8)
    assert "audit.absent" in codes(found)
    for shown in (log.assign(**dict.fromkeys(THIRD, 0.0)), with_totals(log)):
        assert audit_log(STATION, shown).units.set_index("unit")["rank"]["P2"] == 1


@pytest.mark.parametrize("column", THIRD)
@pytest.mark.parametrize(("cell", "first_row"), [(np.nan, 0), (0.0, 0), (np.nan, 200), (0.0, 200)])
def test_a_dead_meter_changes_neither_the_year_nor_the_others_nor_the_resistance(
    whole, column, cell, first_row
):
    log = LOG.copy()
    log.loc[first_row:, column] = cell
    leaves_the_rest_alone(audit_log(STATION, log), whole)


def test_a_throttled_sound_pump_is_not_sent_for_overhaul_and_does_not_bias_the_resistance():
    plant = {"P1": parabola(branch_k=1), "P2": parabola(branch_k=1), "P3": parabola(branch_k=8)}
    found, document, json = told(STATION, log_of(plant, rota(480, 3, run_rows=12), main_k=1.2))
    assert document.answer.startswith(
        "Check the valve of unit P3, and test it with gauges before an overhaul"
    )
    assert json["check_valves"] == ("P3",)
    assert found.units["loss_low"][0] == 0
    assert found.total["loss_low"] < 0.005
    assert found.pipe.value == pytest.approx(1.2, abs=0.05)


def test_a_pump_that_draws_more_than_its_curve_is_still_sent_for_overhaul():
    assert told(STATION, LOG)[1].answer.startswith("Overhaul unit P3 first")


@pytest.mark.parametrize(
    ("motor", "column", "factor", "code"),
    [
        (450, "power_kw:P1", 2, "audit.over_motor"),
        (450, "power_kw:P1", 1000, "audit.over_motor"),
        (None, "power_kw:P1", 1.5, "audit.absurd"),
        (None, "power_kw:P1", 0.75, "audit.absurd"),
        (None, "flow_m3s:P1", 0.5, "audit.absurd"),
        (None, "power_kw:P1", 0.5, "audit.more_work"),
        (450, "flow_m3s:P1", 2, "audit.more_work"),
        (450, "flow_m3s:P1", 10, "audit.more_work"),
    ],
)
def test_an_impossible_reading_leaves_its_unit_unassessed(whole, motor, column, factor, code):
    described = STATION.changed(pumps=[STATION.pumps[0].changed(motor_kw=motor)])
    found = audit_log(described, LOG.assign(**{column: factor * LOG[column]}))
    assert found.unassessed == ("P1",)
    assert found.units["rank"].isna().all()
    assert "multiplier" in next(str(each) for each in found.warnings if each.code == code)
    assert max(pump.efficiency_wear for pump in found.station.pumps) < 0.21
    leaves_the_rest_alone(found, whole)


def test_with_every_power_doubled_there_is_no_answer_but_the_cause():
    with pytest.raises(NoAnswerError, match="multiplier"):
        audit_log(STATION, LOG.assign(**{name: 2 * LOG[name] for name in LOG.filter(like="power")}))

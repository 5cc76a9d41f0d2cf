"""The audit, on logs of a made-up plant whose wear and resistance are known."""

import numpy as np
import pandas as pd
import pytest

from planner.operation.season.plan import plan_season
from planner.station.file import parse_station, station_text
from planner.studies.audit import AuditSettings, audit_log
from planner.studies.audit.matching import named_type
from planner.text.messages import InputError, NoAnswerError
from tests.stations import curve, parabola_pump, season, station
from tests.studies.audit.plant import duties, log_of, parabola, rota

WEAR = {"P1": (0.0, 0.0), "P2": (0.08, 0.12), "P3": (0.03, 0.05)}
PLANT = {name: parabola(head_wear=h, efficiency_wear=e, branch_k=1) for name, (h, e) in WEAR.items()}
STATION = station(parabola_pump(count=3, branch_k=1), pipeline={"main_k": 0.5})
TRUE_PIPES = STATION.changed(pipeline={"main_k": 1.2})
LOG = log_of(PLANT, rota(480, 3), main_k=1.2)


def codes(audit):
    return {warning.code for warning in audit.warnings}


def wear_of(audit):
    return audit.units.sort_values("unit")[["head_wear", "efficiency_wear"]].to_numpy()


def finds_the_wear(audit, within=0.006):
    np.testing.assert_allclose(wear_of(audit), list(WEAR.values()), atol=within)


def tabled(**keys):
    flows = np.linspace(0.1, 1.9, 19)
    points = curve(flows, 40 - 10 * flows**2, 0.8 * flows * (2 - flows))
    return {"name": "P", "curve": points, "motor_efficiency": 1} | keys


@pytest.fixture(scope="module")
def audit():
    return audit_log(STATION, LOG)


def test_finds_each_units_wear_and_the_mains_resistance(audit):
    finds_the_wear(audit)
    assert audit.pipe.fitted
    assert audit.pipe.value == pytest.approx(1.2, abs=0.03)


def test_the_resistances_margin_mostly_holds_the_truth():
    logs = (log_of(PLANT, rota(150, 3, run_rows=12), main_k=1.2, noise=0.02, seed=seed) for seed in range(10))
    pipes = [audit_log(STATION, log).pipe for log in logs]
    assert sum(abs(pipe.value - 1.2) < pipe.margin < 0.1 for pipe in pipes) >= 8


def test_the_most_costly_loss_is_ranked_first_and_a_sound_unit_not_at_all(audit):
    assert list(audit.units["unit"]) == ["P2", "P3", "P1"]
    np.testing.assert_array_equal(audit.units["rank"], [1, 2, np.nan])


def steady(flow, power, rows=48):
    time = pd.date_range("2027-07-01", periods=rows, freq="h")
    return pd.DataFrame({"time": time, "geometric_head_m": 30.0, "flow_m3s:P": flow, "power_kw:P": power})


def test_figures_and_cost_agree_with_a_hand_calculation():
    # New, the pump gives 1 m³/s at 30 m for 9.81 × 30 / 0.8 = 367.875 kW. This one draws 400.
    found = audit_log(station(parabola_pump(), tariff={"price": 2}), steady(1.0, 400.0))
    assert found.total["kwh_per_1000_m3"] == pytest.approx(400 / 3.6)
    assert found.total["wire_to_water"] == pytest.approx(294.3 / 400)
    assert found.total["yearly_loss_cost"] == pytest.approx(32.125 * 8760 * 2)


def test_a_year_is_the_seasons_volume_at_the_zones_mean_price():
    tariff = {"price": 1, "zones": [{"from": "00:00", "to": "06:00", "factor": 3}]}
    described = station(parabola_pump(), season=season((30, 0.5, 30)), tariff=tariff)
    assert audit_log(described, steady(1.0, 400.0)).total["yearly_loss_cost"] == pytest.approx(
        32.125 * 360 * 1.5
    )
    by_days = audit_log(described, steady(1.0, 400.0), AuditSettings(days_a_year=100))
    assert by_days.total["yearly_loss_kwh"] == pytest.approx(32.125 * 2400)


def test_with_no_price_the_loss_is_in_energy():
    found = audit_log(station(parabola_pump(), tariff={}), steady(1.0, 400.0))
    assert np.isnan(found.total["yearly_loss_cost"])
    assert found.units["rank"].tolist() == [1]


def test_bad_rows_are_set_aside_counted_and_leave_the_fit_alone(audit):
    log = LOG.copy()
    running = np.flatnonzero(
        audit.history["verdict"].eq(0).rolling(14).sum().eq(14) & log["flow_m3s:P2"].gt(0)
    )
    gap, stuck, zero, spike = (running[len(running) * part // 5] for part in (1, 2, 3, 4))
    log.loc[gap - 4 : gap - 2, "power_kw:P2"] = np.nan
    log.loc[stuck - 10 : stuck - 1, "flow_m3s:P2"] = log.loc[stuck - 11, "flow_m3s:P2"]
    log.loc[zero - 3 : zero - 2, "flow_m3s:P2"] = 0
    log.loc[spike - 2, "power_kw:P2"] *= 100
    log.loc[spike - 4, "flow_m3s:P2"] *= 0.5
    found = audit_log(STATION, log.drop(index=range(5, 9)))
    on = LOG.filter(like="flow").to_numpy() > 0
    starts, stops = (on[1:] & ~on[:-1]).any(axis=1).sum(), (~on[1:] & on[:-1]).any(axis=1).sum()
    expected = {
        "gap": 3,
        "stuck": 12,
        "implausible": 2,
        "missing": 4,
        "start_stop": starts + stops,
        "stopped": 0,
    }
    assert found.rows == expected | {"used": 480 - sum(expected.values())}
    finds_the_wear(found)


def test_coarse_gauges_are_not_taken_for_stuck_ones():
    coarse = LOG.round({"lower_level_m": 1} | {f"power_kw:{unit}": -1 for unit in WEAR})
    assert audit_log(STATION, coarse).rows["stuck"] == 0


def test_blank_cells_of_a_standing_unit_are_no_gaps(audit):
    assert audit_log(STATION, LOG.replace(0, np.nan)).rows == audit.rows


def test_spot_readings_are_not_all_taken_for_starts():
    found = audit_log(STATION, log_of(PLANT, rota(600, 3, run_rows=6), main_k=1.2).iloc[3::6])
    assert "audit.coarse" in codes(found)
    finds_the_wear(found, 0.02)


@pytest.mark.parametrize("seed", range(3))
def test_one_pump_at_one_lift_cannot_split_wear_from_resistance(seed):
    log = log_of({"P": parabola(head_wear=0.05)}, np.ones((300, 1)), main_k=4, swing=0, noise=0.03, seed=seed)
    found = audit_log(station(tabled(), pipeline={"main_k": 1}), log)
    assert "audit.inseparable" in codes(found)
    assert (found.pipe.fitted, found.station.pipeline.main_k) == (False, 1)


def test_a_split_that_rests_on_the_curves_shape_says_so_and_needs_a_real_curve():
    log = log_of({"P": parabola(head_wear=0.05)}, np.ones((480, 1)), main_k=4, swing=5)
    found = audit_log(station(tabled(), pipeline={"main_k": 1}), log)
    assert "audit.shape" in codes(found)
    assert found.pipe.value == pytest.approx(4, abs=0.2)
    assert not audit_log(station(parabola_pump(), pipeline={"main_k": 1}), log).pipe.fitted


def test_real_pipes_are_fitted_by_their_fouling():
    # ξ·v²/2g in a bore of 1 m is a K of ξ × 0.082627.
    main = [{"length_m": 0, "diameter_m": 1, "material": "steel", "local_loss": 10}]
    log = log_of({name: parabola() for name in WEAR}, rota(480, 3), main_k=0.82627 * 1.4)
    found = audit_log(station(pipeline={"main": main}), log)
    assert found.station.pipeline.fouling == pytest.approx(0.4, abs=0.03)


def test_a_main_that_the_station_leaves_out_is_found_and_none_is_invented():
    described = station(parabola_pump(count=3, branch_k=1))
    assert audit_log(described, LOG).station.pipeline.main_k == pytest.approx(1.2, abs=0.04)
    assert audit_log(described, log_of(PLANT, rota(480, 3), main_k=0)).station.pipeline.main_k == 0


@pytest.mark.parametrize("quantity", ["flow_m3s", "power_kw"])
def test_one_meter_for_the_station_still_parts_the_units(quantity):
    own = LOG.filter(like=quantity)
    finds_the_wear(audit_log(STATION, LOG.drop(columns=own).assign(**{quantity: own.sum(axis=1)})), 0.012)


def test_units_that_always_share_a_meter_are_not_ranked():
    log = log_of(PLANT, np.ones((100, 3)), main_k=1.2)
    own = log.filter(like="flow")
    found = audit_log(TRUE_PIPES, log.drop(columns=own).assign(flow_m3s=own.sum(axis=1)))
    assert found.units["rank"].isna().all()
    assert "audit.unseen" in codes(found)


def test_a_dead_meter_leaves_the_other_units_judged():
    found = audit_log(STATION, LOG.assign(**{"power_kw:P3": 0.0}))
    assert {"audit.dead", "audit.blind"} <= codes(found)
    assert found.units.set_index("unit").loc["P2", "efficiency_wear"] == pytest.approx(0.12, abs=0.006)


DRIVEN = station(
    parabola_pump(count=3, branch_k=1, speed_range=(0.8, 1), drive_efficiency=1), pipeline={"main_k": 1.2}
)
DRIVEN_LOG = log_of(
    PLANT, rota(480, 3) * (0.95 + 0.05 * np.sin(np.arange(480) / 11))[:, None], 1.2, 18, drives=True
)


def test_speeds_are_read_as_frequency_or_as_rpm():
    finds_the_wear(audit_log(DRIVEN, DRIVEN_LOG))
    in_rpm = DRIVEN_LOG.rename(columns=lambda name: name.replace("frequency_hz", "rpm"))
    in_rpm[in_rpm.filter(like="rpm").columns] *= 980 / 50
    finds_the_wear(audit_log(DRIVEN, in_rpm, AuditSettings(rpm={"P": 980})))
    with pytest.raises(InputError, match="--rpm"):
        audit_log(DRIVEN, in_rpm)


def test_drives_with_no_logged_speed_get_a_loss_but_no_head_wear():
    found = audit_log(DRIVEN, DRIVEN_LOG.drop(columns=DRIVEN_LOG.filter(like="frequency")))
    assert "audit.no_setting" in codes(found)
    np.testing.assert_allclose(wear_of(found), [(0, 0), (0, 0.12), (0, 0.05)], atol=0.015)


def monthly():
    """Each month runs two sets of units in turn, the second within the first."""
    sets = np.array([[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1], [1, 0, 0]], dtype=float)
    flow, power = duties(list(PLANT.values()), sets, np.full(6, 22.0), 1.2)
    hours = np.array([300, 420] * 3)[:, None]
    table = pd.DataFrame({"period": ["June", "July", "August"], "days": 30.0, "geometric_head_m": 22.0})
    for name, values in (("hours", sets), ("volume_m3", flow * 3600), ("energy_kwh", power)):
        table[[f"{name}:{unit}" for unit in WEAR]] = (values * hours).reshape(3, 2, 3).sum(axis=1)
    return table


def test_monthly_totals_with_hours_give_the_wear_but_keep_the_resistance():
    found = audit_log(TRUE_PIPES, monthly())
    finds_the_wear(found)
    assert "audit.totals" in codes(found)
    assert not found.pipe.fitted
    volume, energy = (monthly().filter(like=name).to_numpy().sum() for name in ("volume", "energy"))
    assert found.total["kwh_per_1000_m3"] == pytest.approx(1000 * energy / volume)


def test_monthly_totals_without_hours_still_rank_the_units():
    found = audit_log(TRUE_PIPES, monthly().drop(columns=[f"hours:{unit}" for unit in WEAR]))
    losses = audit_log(TRUE_PIPES, monthly()).units["loss"]
    assert list(found.units["unit"]) == ["P2", "P3", "P1"]
    np.testing.assert_allclose(found.units["loss"], losses, atol=0.04)


def test_the_whole_stations_totals_give_its_loss_and_no_ranking():
    # With no pipes, any number of new units needs 9.81 × 30 / 0.8 / 3600 kWh for each m³.
    volume = np.array([2e6, 6e6])
    table = pd.DataFrame(
        {"period": ["M1", "M2"], "volume_m3": volume, "energy_kwh": volume * 0.1021875 / 0.9}
    )
    found = audit_log(station(season=season((30, 1, 30), (30, 2, 30))), table)
    assert found.units.empty
    assert found.total["loss"] == pytest.approx(0.1)
    assert found.station.pumps[0].efficiency_wear == pytest.approx(0.1)
    assert "audit.seasonal" in {line.code for line in found.basis}


@pytest.mark.parametrize(
    ("unit", "pump"),
    [
        ("P1", 0),
        ("p-2", 0),
        ("P 2", 0),
        ("Р3", 0),
        ("PR 1", 1),
        ("7", 2),
        ("1.1", None),
        ("Q1", None),
        ("4", 3),
    ],
)
def test_a_units_name_points_to_its_type(unit, pump):
    described = station(*(parabola_pump(name) for name in ("P", "PR", "Old (5, 7)", "N4")))
    assert named_type(described, unit) == pump


def test_nameless_units_are_matched_by_their_duty_unless_told():
    plant = {"a": parabola(0.4, head_wear=0.1), "b": parabola(), "c": parabola(head_wear=0.1)}
    described = station(parabola_pump("Big", count=2), parabola_pump("Little", flow=0.4))
    log = log_of(plant, rota(240, 3), main_k=0)
    units = audit_log(described, log).units.set_index("unit")
    assert units["pump"].to_dict() == {"a": "Little", "b": "Big", "c": "Big"}
    assert set(units["matched_by"]) == {"curve"}
    with pytest.raises(InputError, match="Little"):
        audit_log(described, log, AuditSettings(pumps={"a": "Litle"}))


def test_the_upper_level_comes_from_the_user_the_log_or_the_season():
    log = LOG.drop(columns="upper_level_m")
    with pytest.raises(InputError, match="--upper-level"):
        audit_log(STATION, log)
    finds_the_wear(audit_log(STATION, LOG.assign(upper_level_m=0.0), AuditSettings(upper_level_m=122)))
    finds_the_wear(audit_log(STATION.changed(season=season((30, 1, 90), (31, 1, 122), first_month=6)), log))


def test_with_no_season_the_upper_level_is_that_of_the_half_full_storage():
    pool = {"max_m3": 200, "initial_m3": 0, "bottom_m": 120, "area_m2": 50}
    finds_the_wear(audit_log(STATION.changed(storage=pool), LOG.drop(columns="upper_level_m")))


@pytest.mark.parametrize("upper", [22, 500])
def test_levels_on_another_datum_give_no_answer(upper):
    with pytest.raises(NoAnswerError, match="datum"):
        audit_log(STATION, LOG, AuditSettings(upper_level_m=upper))


def test_the_updated_station_keeps_its_outages_records_and_scenarios_and_plans():
    described = station(
        parabola_pump(count=2, standby=1, branch_k=1),
        pipeline={"main_k": 0.5},
        season=season((30, 1.5, 22), (30, 1, 22)),
        outages=[{"pump": "P", "unit": 2, "periods": ["M2"]}, {"pump": "P", "periods": ["M1"]}],
        scenarios=[{"name": "Out", "unit_out": "P"}],
        schedule={"units": [{"pump": "P", "unit": 3, "hours": 50}]},
    )
    saved = parse_station(station_text(audit_log(described, LOG).station).encode(), "new.toml", {})
    assert [(p.name, p.count, p.standby) for p in saved.pumps] == [
        ("P1", 1, 0),
        ("P2", 1, 0),
        ("P3", 0, 1),
    ]
    np.testing.assert_allclose(
        [(p.head_wear, p.efficiency_wear) for p in saved.pumps], list(WEAR.values()), atol=0.006
    )
    assert [each.pump for each in (*saved.outages, *saved.schedule.units)] == ["P2", "P1", "P3"]
    assert plan_season(saved).total.shortfall_m3 == 0
    again = audit_log(saved, LOG)
    finds_the_wear(again)
    assert again.station.pump_names == saved.pump_names


def test_like_units_stay_one_block_and_an_unseen_unit_takes_their_wear():
    plant = {name: parabola(head_wear=0.05, efficiency_wear=0.05) for name in ("1", "2")}
    (pump,) = audit_log(station(), log_of(plant, rota(240, 2), main_k=0)).station.pumps
    assert (pump.name, pump.count, pump.head_wear) == ("P", 3, pytest.approx(0.05, abs=0.004))


def test_many_unlike_units_with_drives_are_joined_until_they_can_be_planned():
    plant = {str(n): parabola(head_wear=0.012 * n) for n in range(1, 11)}
    described = station(parabola_pump(count=10, speed_range=(0.8, 1), drive_efficiency=1))
    found = audit_log(described, log_of(plant, rota(300, 10), main_k=0, drives=True))
    assert np.prod([pump.installed + 1 for pump in found.station.pumps]) <= 128
    assert sum(pump.installed for pump in found.station.pumps) == 10


def test_a_difference_that_does_not_last_stays_out_of_the_updated_station():
    clogging = [(0.02, 0.14), (0.15, 0.03), (0.03, 0.15), (0.04, 0.06)]
    days = [
        log_of({"1": parabola(head_wear=one), "2": parabola(head_wear=two)}, np.ones((96, 2)), main_k=0)
        for one, two in clogging
    ]
    log = pd.concat([day.assign(time=day["time"] + pd.Timedelta(days=n)) for n, day in enumerate(days)])
    found = audit_log(station(parabola_pump(count=2)), log)
    assert np.ptp(found.units["head_wear"]) > 0.03
    assert np.ptp([pump.head_wear for pump in found.station.pumps]) < 0.01
    assert "audit.passing" in codes(found)


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (lambda log: log.drop(columns=log.filter(like="power")), InputError),
        (lambda log: log.iloc[:1], InputError),
        (lambda log: log.assign(**dict.fromkeys(log.columns[3:], 0.0)), NoAnswerError),
        (
            lambda log: log.assign(**{name: log[name] * 3600 for name in log.filter(like="flow")}),
            NoAnswerError,
        ),
        (
            lambda log: log.assign(**{name: log[name] / 1000 for name in log.filter(like="flow")}),
            NoAnswerError,
        ),
        (
            lambda log: log.assign(**{name: log[name] * 1000 for name in log.filter(like="power")}),
            NoAnswerError,
        ),
    ],
)
def test_a_log_that_cannot_be_audited_is_refused(change, refusal):
    with pytest.raises(refusal):
        audit_log(STATION, change(LOG))

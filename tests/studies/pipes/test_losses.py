import math

import pytest

from planner.formulas.friction import LAWS
from planner.station.station import Station
from planner.studies.pipes.document import pipes_document
from planner.studies.pipes.losses import pipe_report
from planner.text.messages import InputError, Rank
from tests.notes import miscalculated, printed_steps
from tests.pipes import manning_k, pipe, piped_station
from tests.stations import parabola_pump, station

K = manning_k(1000, 0.8)


def profile(*points):
    return {"profile": [{"distance_m": distance, "elevation_m": height} for distance, height in points]}


def codes(report):
    return [warning.code for warning in report.warnings]


def test_the_report_is_at_the_planned_flow_of_the_period_of_greatest_demand():
    report = pipe_report(piped_station())
    assert (report.period, report.flow_m3s) == ("M2", pytest.approx(math.sqrt(14 / (10 + K))))
    assert (report.main_k, report.loss_m) == pytest.approx((K, K * 14 / (10 + K)))
    assert pipe_report(piped_station(), "M1").flow_m3s == pytest.approx(math.sqrt(15 / (10 + K)))


def test_the_equivalent_k_of_a_hazen_williams_pipe_falls_with_the_flow():
    line = Station.checked({"pipeline": {"main": [pipe(law="hazen-williams", c=120)]}})
    slow, fast = (pipe_report(line, flow=flow).main_k for flow in (0.5, 1))
    assert fast / slow == pytest.approx(2**-0.148)


def test_the_energy_line_joins_the_two_levels_and_steps_up_by_the_pumps_head():
    pump = parabola_pump(branch_k=0.7, suction_k=0.2, suction=[pipe(10)], discharge=[pipe(20, local_loss=2)])
    report = pipe_report(piped_station(pipe(fittings=["exit"]), pumps=[pump], pipeline={"fouling": 0.2}))
    line = report.grade_line
    at_pump = line[line["distance_m"] == 0]["energy_m"]
    assert line["energy_m"].iloc[[0, -1]].tolist() == pytest.approx([0, 26])
    assert line["distance_m"].iloc[[0, -1]].tolist() == [-10, 1020]
    assert at_pump.max() - at_pump.min() == pytest.approx(40 - 10 * report.flow_m3s**2)
    assert sum(each.loss_m for each in report.stretches) + 1.2 * 0.7 * report.flow_m3s**2 == pytest.approx(
        report.loss_m
    )


def test_pressure_is_the_piezometric_line_less_the_profile():
    report = pipe_report(piped_station(pipeline=profile((0, 2), (400, 10), (1000, 24))), flow=1)
    velocity_head = (1 / (math.pi * 0.16)) ** 2 / 19.62
    expected = [26 + K - 2, 26 + 0.6 * K - 10, 26 - 24]
    assert report.pressures["pressure_head_m"].tolist() == pytest.approx(
        [head - velocity_head for head in expected]
    )
    assert not [code for code in codes(report) if code.startswith("profile")]


@pytest.mark.parametrize(("summit", "code"), [(31, "profile.vacuum"), (40, "profile.breaks")])
def test_a_summit_above_the_grade_line_is_flagged_at_its_worst_period(summit, code):
    report = pipe_report(piped_station(pipeline=profile((0, 2), (500, summit), (1000, 24))))
    warning = next(each for each in report.warnings if each.code == code)
    assert (warning.rank is Rank.ACT) == (code == "profile.breaks")
    assert (warning.place, dict(warning.values)["distance"]) == ("M1", 500)


def test_a_pipe_that_the_pumps_cannot_feed_is_shown_at_the_demand():
    report = pipe_report(piped_station(rows=[(30, 0.5, 45)]))
    assert report.flow_m3s == 0.5
    assert "pipes.short" in codes(report)


def test_a_given_flow_is_shared_by_the_working_units():
    report = pipe_report(station(parabola_pump(count=4, standby=1, discharge=[pipe()])), flow=2)
    assert report.loss_m == pytest.approx(K * 0.5**2)
    assert report.grade_line.empty


@pytest.mark.parametrize("flow", [1e-4, 0.0019, 0.3, 1.2], ids=["laminar", "transition", "slow", "fast"])
@pytest.mark.parametrize("law", LAWS)
def test_the_printed_working_gives_the_printed_results(law, flow):
    main = pipe(law=law, roughness_mm=0.5, c=120, n=0.012, a2=100, local_loss=3)
    built = Station.checked({"pipeline": {"main": [main], "fouling": 0.1}})
    steps = printed_steps(pipes_document(built, pipe_report(built, flow=flow)))
    assert (sum("numbers" in step for step in steps), miscalculated(steps)) == (6, [])


def test_the_working_of_a_units_own_pipes_takes_the_flow_in_one_of_them():
    built = station(parabola_pump(count=2, discharge=[pipe(parallel=2, local_loss=1)]))
    steps = printed_steps(pipes_document(built, pipe_report(built, flow=2)))
    assert (steps[0]["numbers"], steps[-1]["numbers"][-3:]) == ("4 · 0.5/(π · 0.8²)", "/1²")
    assert miscalculated(steps) == []


def test_a_station_with_only_a_k_is_told_the_key_to_add():
    with pytest.raises(InputError, match=r"pipeline\.main"):
        pipe_report(station(parabola_pump(branch_k=1)))


def test_a_velocity_warning_names_the_tables_pipe_and_only_the_periods_in_which_it_holds():
    # With no length the pipes lose nothing, so q² = (40 − lift)/10: 1, 1.1 and 0.5 m³/s.
    pump = parabola_pump(suction=[pipe(0, 1.2)], discharge=[pipe(0, 0.6)])
    built = piped_station(pipe(0, 1), pumps=[pump], rows=[(30, 0.4, lift) for lift in (30, 27.9, 37.5)])
    report = pipe_report(built)
    assert [str(each.title) for each in report.stretches[:2]] == [
        "Suction of P, pipe 1",
        "Discharge of P, pipe 1",
    ]
    assert [str(each) for each in report.warnings if each.code == "pipe.velocity"] == [
        "M3, Suction of P, pipe 1: the velocity is as low as 0.44 m/s, below the usual 0.5–3 m/s.",
        "M1, M2, Discharge of P, pipe 1: the velocity is up to 3.89 m/s, above the usual 0.5–3 m/s.",
    ]


def test_pipes_side_by_side_are_warned_of_under_their_own_numbers():
    line = Station.checked({"pipeline": {"main": [pipe(), pipe(beside=[pipe(diameter=0.05)])]}})
    (warning,) = (each for each in pipe_report(line, flow=1).warnings if each.code == "pipe.velocity")
    # At one slope Manning's velocity goes as d^⅔: 1.99 m/s × (0.05/0.8)^⅔.
    assert str(warning).startswith("Main, pipe 2.2: the velocity is as low as 0.31 m/s")

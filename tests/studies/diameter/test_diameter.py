import math

import pytest

from planner.studies.diameter.document import diameter_document
from planner.studies.diameter.sizing import economic_diameter
from planner.text.messages import InputError
from tests.notes import miscalculated, printed_steps
from tests.pipes import manning_k, pipe, piped_station
from tests.stations import parabola_pump
from tests.studies.high_lift import high_lift

ECONOMICS = {"pipe_price_per_m": 900, "pipe_price_exponent": 1.4, "payback_years": 10, "upkeep_share": 0.04}


def sized(rows=((200, 0.6, 25),), economics=ECONOMICS, **keys):
    return economic_diameter(piped_station(rows=rows, economics=economics, **keys))


def yearly_cost_by_hand(diameter):
    flow = math.sqrt(15 / (10 + manning_k(1000, diameter)))
    power = 9.81 * flow * (40 - 10 * flow**2) / (0.8 * flow * (2 - flow))
    return 0.14 * 900 * diameter**1.4 * 1000 + power * 24 * 200 * 0.6 / flow if flow >= 0.6 else math.inf


def codes(found):
    return [warning.code for warning in found.warnings]


def test_each_diameter_costs_what_a_hand_calculation_gives():
    found = sized()
    enough = found.diameters.query("shortfall_m3 == 0")
    assert len(enough) >= 6
    assert enough["yearly_cost"].tolist() == pytest.approx(
        [yearly_cost_by_hand(d) for d in enough["diameter_m"]]
    )
    assert found.diameter_m == min((size / 10 for size in range(3, 11)), key=yearly_cost_by_hand)
    steps = printed_steps(diameter_document(found))
    assert (sum("numbers" in step for step in steps), miscalculated(steps)) == (4, [])


def test_a_narrow_pipe_does_not_win_by_lifting_less_water():
    found = sized(rows=[(200, 1.1, 25)], economics=ECONOMICS | {"pipe_price_per_m": 9000})
    cheapest = found.diameters.loc[found.diameters["yearly_cost"].idxmin()]
    assert cheapest["shortfall_m3"] > 0
    # 1.1 m³/s needs K ≤ 15/1.21 − 10 = 2.40. At 0.9 m K is 2.60, and at 1 m 1.48.
    assert found.diameter_m == 1.0
    assert "diameter.bound" in codes(found)


def test_no_diameter_is_economic_where_the_pumps_fall_short_at_all():
    found = sized(rows=[(200, 1.5, 25)])
    assert found.diameter_m is None
    assert "diameter.none" in codes(found)


def test_a_price_list_gives_the_diameters_and_their_prices():
    offers = [{"diameter_m": 0.9, "price_per_m": 500}, {"diameter_m": 0.63, "price_per_m": 480}]
    found = sized(economics={"pipe_prices": offers})
    assert found.diameters[["diameter_m", "capital"]].to_numpy().tolist() == [[0.63, 480_000], [0.9, 500_000]]
    assert found.diameter_m == 0.9
    assert {"diameter.edge", "assumed.economics"} <= set(codes(found))


def test_every_units_line_is_bought_and_the_short_formula_takes_one_units_flow():
    pumps = [parabola_pump(count=3, standby=1, discharge=[pipe(50)])]
    built = piped_station(pumps=pumps, rows=[(200, 1.5, 25)], economics=ECONOMICS | {"economic_factor": 0.75})
    found = economic_diameter(built, "P")
    assert found.best["capital"] == pytest.approx(4 * 50 * 900 * found.diameter_m**1.4)
    assert found.short_formula_m == pytest.approx(0.95777 * 0.74226, rel=1e-4)


def test_parallel_mains_are_each_bought_and_each_carry_a_share():
    found = economic_diameter(piped_station(pipe(parallel=2), rows=[(200, 1, 25)], economics=ECONOMICS))
    assert (found.line.laid_m, found.short_formula_m) == pytest.approx((2000, 0.5**0.43))


def test_a_table_of_two_years_is_costed_for_one():
    one, two = (sized(rows=[(365.25, 0.6, 25)] * years) for years in (1, 2))
    assert two.best["energy_kwh"] == pytest.approx(one.best["energy_kwh"])


def test_an_outage_does_not_decide_the_diameter():
    assert sized(outages=[{"pump": "P", "periods": ["M1"]}]).diameter_m == sized().diameter_m


def test_no_price_is_invented():
    with pytest.raises(InputError, match=r"economics\.pipe_price_per_m"):
        sized(economics={})


def remarks(found):
    table = diameter_document(found).blocks[1].blocks[1]
    return {row[0]: row[-1] for row in table.texts()}


def test_a_wider_main_never_delivers_less_but_needs_the_pumps_throttled():
    main = {"main": [{"length_m": 3500, "diameter_m": 1.6, "law": "shevelev"}]}
    found = economic_diameter(high_lift(4.2, 452, 390, main).changed(economics={"pipe_price_per_m": 200}))
    wide = found.diameters.query("diameter_m >= 2.2")
    assert (wide["shortfall_m3"].max(), wide["throttled"].all()) == (0, True)
    # Two units at their curve's end, 67.5 m and 0.81, lift July's water.
    assert wide["energy_kwh"].tolist() == pytest.approx(
        [9.81 * 4.2 * 744 * 67.5 / 0.81 / 0.95] * len(wide), rel=0.01
    )
    assert remarks(found)["2,200"] == "the pumps need throttling or trimming"
    assert "diameter.throttled" in codes(found)


AXIAL = {"name": "P", "rated": {"flow_m3s": 1, "head_m": 10, "efficiency": 0.8, "kind": "axial"}}


def test_pumps_that_are_never_valved_are_costed_in_a_wide_pipe_as_in_the_last_that_holds_them():
    # The curve ends at 1.35 m³/s and 3.42 m, so over a lift of 1 m K must be 1.33. At 1 m it is 1.48, at 1.2 m 0.56.
    table = sized([(200, 0.9, 1)], pumps=[AXIAL]).diameters.set_index("diameter_m")
    assert table["shortfall_m3"].is_monotonic_decreasing
    assert table.index[table["throttled"]].min() == 1.2
    assert table.loc[1.2, "energy_kwh"] == table.loc[1.0, "energy_kwh"] > 0


def test_too_much_head_is_named_where_no_diameter_holds_the_pumps():
    found = sized([(200, 0.9, 1)], {"pipe_prices": [{"diameter_m": 1.4, "price_per_m": 1}]}, pumps=[AXIAL])
    assert remarks(found)["1,400"].startswith("the pumps need throttling or trimming")

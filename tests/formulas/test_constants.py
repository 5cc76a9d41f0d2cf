"""Each table of constants, against values from outside the code."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import constants as si

from planner.formulas import heat, water
from planner.formulas.pipework import FITTINGS, MATERIALS, STANDARD_MM
from planner.formulas.pump_laws import TYPICAL_SHAPES
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.pipes import local_loss, roughness, velocity_warnings
from planner.station.economics import ILLUSTRATIVE, Economics
from planner.station.pipes import Pipe
from planner.station.pumps import Pump
from planner.station.tariff import Tariff, uzbek_zones
from planner.studies.calculators.branched_network import SIZES_MM
from planner.studies.calculators.jet_pump import Building
from planner.studies.cavitation.motors import RATINGS_KW
from planner.studies.selection.screening import LEAST_TRIM
from planner.tables.units import unit_written
from planner.tables.vocabulary import vocabulary
from tests.pipes import pipe

# As the fluids library tabulates them: the upper ends of Idelchik's ranges, and clean cast iron and drawn glass.
ROUGHNESS_MM = {
    "steel": 0.1,
    "rusty-steel": 0.7,
    "cast-iron": 0.259,
    "concrete": 0.34,
    "asbestos-cement": 0.6,
    "plastic": 0.00152,
}


@pytest.mark.parametrize("material", MATERIALS)
def test_a_material_has_its_handbook_roughness(material):
    assert 1000 * roughness(Pipe.checked(pipe(material=material))) == approx(ROUGHNESS_MM[material])


def handbook_losses(diameter, butterfly):
    """By the equations that fluids' documentation quotes. The sharp entry and the 30° bend are the course's."""
    # Crane: a valve is so many diameters of clean steel pipe, 0.0018 in rough, in fully rough flow.
    steel = 0.25 / math.log10(0.0018 * si.inch / diameter / 3.7) ** 2
    # Rennels and Hudson: an entry rounded to r/d = 0.15, and mitred bends.
    jet = 1 + 0.622 * (1 - 0.3 * 0.15**0.5 - 0.7 * 0.15) ** 4
    sines = {angle: math.sin(math.radians(angle / 2)) for angle in (45, 90)}
    return {
        "sharp-entry": 0.5,
        "rounded-entry": 0.0696 * (1 - 0.569 * 0.15) * jet**2 + (jet - 1) ** 2,
        "bend-30": 0.16,
        **{f"bend-{angle}": 0.42 * sine + 2.56 * sine**3 for angle, sine in sines.items()},
        "gate-valve": 8 * steel,
        "butterfly-valve": butterfly * steel,
        "check-valve": 50 * steel,
        "foot-valve": 420 * steel,
        "foot-valve-poppet": 420 * steel,
        "foot-valve-hinged": 75 * steel,
        "exit": 1,
    }


@pytest.mark.parametrize(("diameter", "butterfly"), [(0.1, 45), (0.3, 35), (0.5, 25)])
@pytest.mark.parametrize("name", FITTINGS)
def test_a_fitting_has_its_handbook_loss(name, diameter, butterfly):
    bore = Pipe.checked(pipe(diameter=diameter, fittings=[name]))
    assert local_loss(bore) == approx(handbook_losses(diameter, butterfly)[name], rel=0.01)


@pytest.mark.parametrize(
    ("temperature", "density", "dynamic_mpa_s"),
    [(4, 999.97, 1.567), (20, 998.21, 1.002), (60, 983.2, 0.466), (100, 958.35, 0.282), (150, 917.0, 0.183)],
)
def test_density_and_viscosity_follow_the_steam_tables(temperature, density, dynamic_mpa_s):
    assert water.density(temperature) == approx(density, abs=0.2)
    assert water.viscosity(temperature) == approx(dynamic_mpa_s / 1000 / density, rel=0.02)


@pytest.mark.parametrize(("temperature", "pascals"), [(0, 611.2), (20, 2339), (60, 19946), (100, 101418)])
def test_vapour_pressure_follows_the_steam_tables(temperature, pascals):
    assert 9810 * water.vapour_head(temperature) == approx(pascals, rel=2e-3)


@pytest.mark.parametrize("altitude", [-400, 0, 1500, 5000])
def test_air_pressure_follows_the_barometric_formula(altitude):
    pascals = si.atm * (1 - 0.0065 * altitude / 288.15) ** 5.2559
    assert 9810 * water.atmosphere_head(altitude) == approx(pascals, rel=1e-3)


def test_a_kilocalorie_warms_a_kilogram_of_water_by_a_degree():
    assert approx(si.calorie_IT, abs=5e-4) == water.SPECIFIC_HEAT
    assert approx(1000 * si.calorie_IT / si.hour) == heat.WATTS_PER_KCAL_H


# In each kind's own unit, by SciPy's constants. A column of water weighs the product's 9.81 kN/m³.
UNIT_SIZES = {
    "length": {"m": 1, "mm": si.milli, "cm": si.centi, "km": si.kilo, "ft": si.foot, "in": si.inch},
    "pressure": {
        "Pa": 1,
        "kPa": si.kilo,
        "MPa": si.mega,
        "bar": si.bar,
        "mbar": si.milli * si.bar,
        "atm": si.atm,
        "kgf/cm²": si.kgf / si.centi**2,
        "psi": si.psi,
        "mmHg": 13595.1 * si.g * si.milli,
        "m H₂O": 9810,
        "mm H₂O": 9.81,
    },
    "volume": {
        "m³": 1,
        "L": si.liter,
        "cm³": si.centi**3,
        "hm³": si.hecto**3,
        "km³": si.kilo**3,
        "gal": si.gallon,
        "imp gal": si.gallon_imp,
        "ft³": si.foot**3,
        "acre-ft": si.acre * si.foot,
        "acre-in": si.acre * si.inch,
        "kL": si.kilo * si.liter,
        "ML": si.mega * si.liter,
        "kgal": si.kilo * si.gallon,
        "Mgal": si.mega * si.gallon,
        "bbl": si.barrel,
        "CCF": 100 * si.foot**3,
    },
    "duration": {"s": 1, "min": si.minute, "h": si.hour, "day": si.day},
    "flow": {
        "gpm": si.gallon / si.minute,
        "igpm": si.gallon_imp / si.minute,
        "cfs": si.foot**3,
        "mgd": si.mega * si.gallon / si.day,
        "imgd": si.mega * si.gallon_imp / si.day,
        "MLD": si.mega * si.liter / si.day,
        "KLD": si.kilo * si.liter / si.day,
        "cmh": 1 / si.hour,
        "gph": si.gallon / si.hour,
        "gpd": si.gallon / si.day,
        "cumec": 1,
        "lpm": si.liter / si.minute,
    },
    "area": {
        "m²": 1,
        "cm²": si.centi**2,
        "mm²": si.milli**2,
        "km²": si.kilo**2,
        "ha": si.hectare,
        "acre": si.acre,
    },
    "velocity": {"m/s": 1, "cm/s": si.centi, "ft/s": si.foot},
    "power": {"kW": 1, "MW": si.kilo, "W": si.milli, "hp": si.hp / si.kilo, "PS": 75 * si.kgf / si.kilo},
    "energy": {"kWh": 1, "MWh": si.kilo, "GWh": si.mega, "Wh": si.milli},
    "price": {"per kWh": 1, "per MWh": si.milli, "per GWh": si.micro, "per Wh": si.kilo},
    "fraction": {"fraction": 1, "%": si.centi},
    "temperature": {"°C": 1, "°F": si.degree_Fahrenheit, "K": 1},
    "angle": {"°": 1, "rad": 1 / si.degree},
    "frequency": {"Hz": 1},
    "rotation": {"rpm": 1},
    "voltage": {"V": 1, "kV": si.kilo},
    "current": {"A": 1, "kA": si.kilo},
    "mass": {"kg": 1, "g": si.gram, "t": si.metric_ton},
    "mass_flow": {"t/h": 1, "kg/s": si.hour / si.metric_ton, "kg/h": 1 / si.metric_ton},
}


@pytest.mark.parametrize("kind", vocabulary()["units"])
def test_every_unit_of_a_table_has_its_defined_size(kind):
    sizes = {symbol: float(unit_written(symbol, [kind]).size) for symbol in vocabulary()["units"][kind]}
    assert sizes == approx(UNIT_SIZES[kind], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("written", "kind", "size"),
    [
        ("thousand m3", "volume", 1e3),
        ("million m3", "volume", 1e6),
        ("billion m3", "volume", 1e9),
        ("1000 m3", "volume", 1e3),
        ("106 m3", "volume", 1e6),
        ("bar", "head", si.bar / 9810),
    ],
)
def test_multiples_and_pressures_are_scaled(written, kind, size):
    assert float(unit_written(written, [kind]).size) == approx(size)


@pytest.mark.parametrize(("symbol", "scale"), [("°F", "Fahrenheit"), ("K", "Kelvin")])
def test_a_scale_of_temperature_starts_where_water_freezes(symbol, scale):
    assert unit_written(symbol, ["temperature"]).zero == approx(si.convert_temperature(0, "Celsius", scale))


def test_motor_ratings_are_the_catalogue_sizes_and_then_renards_r10():
    small = [
        0.37,
        0.55,
        0.75,
        1.1,
        1.5,
        2.2,
        3,
        4,
        5.5,
        7.5,
        11,
        15,
        18.5,
        22,
        30,
        37,
        45,
        55,
        75,
        90,
        110,
        132,
    ]
    assert list(RATINGS_KW[: len(small)]) == small
    # Ten sizes to a decade, from 160 kW to 12.5 MW, each rounded by 1 % at most.
    assert RATINGS_KW[len(small) :] == approx([10 ** (step / 10) for step in range(22, 42)], rel=0.01)


# fmt: off
NOMINAL_SIZES = (
    15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800, 900, 1000,
    1200, 1400, 1600, 1800, 2000, 2200, 2400, 2600, 2800, 3000, 3200, 3400, 3600, 3800, 4000,
)
# fmt: on


def test_pipes_come_in_the_trades_nominal_sizes():
    assert STANDARD_MM == NOMINAL_SIZES
    assert tuple(size for size in NOMINAL_SIZES if 50 <= size <= 1400) == SIZES_MM


def test_jet_pumps_come_in_the_courses_seven_sizes():
    assert Building.model_fields["throats_mm"].default == (15, 20, 25, 30, 35, 47, 52)


def test_the_usual_velocities_are_the_courses_half_to_three_metres_a_second():
    assert [any(velocity_warnings(speed)) for speed in (0.49, 0.5, 3, 3.01)] == [True, False, False, True]


def test_the_uzbek_zones_are_those_of_the_press_reports():
    by_hour = [1 / 1.5] * 6 + [1.5] * 3 + [1] * 8 + [1.5] * 5 + [1 / 1.5] * 2
    assert Tariff(zones=uzbek_zones()).factors == approx(np.repeat(by_hour, 60))


# The rest are our own generic choices, so they are held to what docs/methods.md and docs/design.md promise.

# By hand: flow, head and efficiency at the curve's two ends, as shares of the rated ones.
CURVE_ENDS = {
    "centrifugal": [(0, 4 / 3, math.nan), (2, 0, math.nan)],
    "mixed-flow": [(0.4, 1.462, 0.496), (1.5, 0.3125, 0.65)],
    "axial": [(0.6, 1.512, 0.68), (1.35, 0.342, 0.755)],
}


def rated_pump(kind="centrifugal", **keys):
    rated = {"flow_m3s": 1, "head_m": 1, "efficiency": 0.8, "kind": kind}
    return Pump.checked({"name": "P", "rated": rated} | keys)


@pytest.mark.parametrize("kind", TYPICAL_SHAPES)
def test_an_estimated_curve_has_its_documented_ends(kind):
    curve = unit_curve(rated_pump(kind)).trace()
    ends = np.column_stack([curve.flow, curve.head, curve.efficiency / 0.8])[[0, -1]]
    assert ends == approx(np.array(CURVE_ENDS[kind]), nan_ok=True)


def test_a_motor_and_a_drive_have_their_documented_efficiencies():
    assert rated_pump().wire_to_shaft == 0.95
    assert rated_pump(speed_range=[0.7, 1]).wire_to_shaft == approx(0.95 * 0.97)


def test_each_kind_of_impeller_may_be_trimmed_as_far_as_documented():
    assert LEAST_TRIM == {"centrifugal": 0.8, "mixed-flow": 0.9, "axial": 1}


def test_economic_keys_left_out_take_their_documented_values():
    assert {key: Economics().value(key) for key in ILLUSTRATIVE} == {
        "payback_years": 8,
        "upkeep_share": 0.05,
        "economic_factor": 1,
        "pipe_price_exponent": 1.5,
        "life_years": 20,
        "discount_rate": 0.08,
        "motor_reserve": 0.1,
    }

import numpy as np
import pytest

from planner.formulas.pump_laws import TYPICAL_SHAPES, typical_efficiency, typical_head
from planner.hydraulics.pump_kind import pump_kind
from planner.station.examples import example_station
from planner.station.pumps import Pump
from planner.studies.cavitation.document import cavitation_document
from planner.studies.cavitation.npsh import check_cavitation
from planner.text.messages import InputError, Rank
from tests.notes import miscalculated, printed_steps
from tests.stations import curve, parabola_pump, station
from tests.studies.cavitation.test_cavitation import codes, needing_npsh, river
from tests.studies.cavitation.test_starts import warning


def axial(kind="axial", npsh=6, **keys):
    rated = {"flow_m3s": 3.4, "head_m": 13.08, "efficiency": 0.85, "kind": kind, "npsh_m": npsh}
    periods = [
        {"name": name, "days": 31, "flow_m3s": flow, "upper_level_m": 391, "lower_level_m": level}
        for name, flow, level in (("May", 4.2, 380), ("June", 4.2, 381), ("Winter", 0, 375))
    ]
    return station(
        {"name": "P", "count": 2, "rated": rated, "branch_k": 0.145} | keys, season={"periods": periods}
    )


@pytest.mark.parametrize("kind", ["axial", "mixed-flow"])
def test_an_impeller_that_must_be_submerged_is_advised_under_the_water_whatever_its_npsh_allows(kind):
    built = axial(kind)
    check = check_cavitation(built)
    (limit,) = check.settings
    # A bell that passes 3.4 m³/s at 1.7 m/s is 1.596 m wide.
    assert (limit.highest_axis_m, limit.advised_axis_m) == pytest.approx((383.13, 379.2), abs=0.01)
    assert {"axis.submerged", "assumed.submergence"} <= set(codes(check))
    document = cavitation_document(built, check)
    assert "no higher than 379.20 m" in document.answer
    assert (document.figures[0].value, miscalculated(printed_steps(document))) == (379.2, [])


def test_the_makers_submergence_holds_unless_the_npsh_asks_for_more():
    assert check_cavitation(axial(submergence_m=2)).settings[0].advised_axis_m == 378
    (deep,) = check_cavitation(axial(npsh=13, submergence_m=2)).settings
    assert deep.advised_axis_m == deep.highest_axis_m == pytest.approx(376.13, abs=0.01)


def test_an_impeller_built_dry_or_barely_covered_is_warned_with_or_without_an_npsh():
    dry = warning(check_cavitation(axial(npsh=None, axis_level_m=380.5)), "axis.dry")
    assert (dry.rank, dry.place, "up to 0.50 m above" in str(dry)) == (Rank.ACT, "May", True)
    assert "as little as 0.30 m" in str(warning(check_cavitation(axial(axis_level_m=379.7)), "axis.shallow"))
    assert not [
        code for code in codes(check_cavitation(axial(axis_level_m=379.2))) if code.startswith("axis")
    ]


def test_a_centrifugal_pump_is_to_be_primed_only_where_it_stands_above_the_water():
    def primed(npsh, axis):
        check = check_cavitation(river(needing_npsh(npsh, axis_level_m=axis), 100, 99))
        return [each.place for each in check.warnings if each.code == "axis.priming"]

    assert [primed(5, 99.5), primed(5, 98), primed(5, None), primed(9, None)] == [["M2"], [], [None], []]


@pytest.mark.parametrize(
    ("shape", "flow", "head", "kind"),
    [
        ("axial", 3, 10, "axial"),
        ("mixed-flow", 3, 15, "mixed-flow"),
        ("centrifugal", 3, 15, "centrifugal"),
        ("axial", 0.2, 120, "centrifugal"),
        ("axial", 0.005, 10, "centrifugal"),
    ],
)
def test_the_kind_of_a_curve_is_judged_by_its_steepness_head_and_flow_unless_it_is_given(
    shape, flow, head, kind
):
    share = np.linspace(max(TYPICAL_SHAPES[shape].least, 0.5), 1.3, 8)
    points = curve(flow * share, head * typical_head(shape, share), 0.85 * typical_efficiency(shape, share))
    assert pump_kind(Pump.checked({"name": "P", "curve": points})) == kind
    assert pump_kind(Pump.checked({"name": "P", "curve": points, "kind": "mixed-flow"})) == "mixed-flow"


def test_a_pump_with_adjustable_blades_is_axial_and_the_check_says_what_it_took():
    assert {"axis.submerged", "assumed.kind"} <= set(codes(check_cavitation(example_station("blades"))))


def test_a_kind_that_contradicts_the_rated_point_is_refused():
    with pytest.raises(InputError, match="kind: differs"):
        Pump.checked(parabola_pump(kind="axial"))


def test_the_plain_foot_valve_is_the_poppet_which_allows_the_lower_axis():
    def checked(valve):
        suction = [{"length_m": 8, "diameter_m": 0.2, "material": "steel", "fittings": [valve]}]
        rated = {"flow_m3s": 0.06, "head_m": 31, "efficiency": 0.8, "npsh_m": 4}
        july = {"name": "July", "days": 31, "flow_m3s": 0.06, "upper_level_m": 130, "lower_level_m": 100}
        return check_cavitation(
            station({"name": "P", "rated": rated, "suction": suction}, season={"periods": [july]})
        )

    plain, poppet, hinged = map(checked, ("foot-valve", "foot-valve-poppet", "foot-valve-hinged"))
    # ξ is 5.91 against 1.06, on a velocity head of about 0.18 m.
    assert hinged.settings[0].highest_axis_m - poppet.settings[0].highest_axis_m == pytest.approx(
        0.85, abs=0.03
    )
    assert plain.settings == poppet.settings
    assert ["assumed.foot_valve" in codes(each) for each in (plain, poppet)] == [True, False]

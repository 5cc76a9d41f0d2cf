"""What a pipeline is made of: standard sizes, each material's roughness, and each fitting's loss coefficient.

Materials and fittings go by their names in a station file. Most of their figures come from the fluids library,
which is slow to import and so is asked only when needed.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from planner.text.messages import Message, label


class Material(NamedTuple):
    title: Message
    entry: str
    """In fluids' tables of roughness."""


class Fitting(NamedTuple):
    title: Message
    loss: Callable[[Any, float], float]
    """ξ, from `fluids.fittings` and the diameter."""


STANDARD_MM = (
    15,
    20,
    25,
    32,
    40,
    50,
    65,
    80,
    100,
    125,
    *range(150, 500, 50),
    *range(500, 1000, 100),
    *range(1000, 4001, 200),
)
"""Nominal sizes, taken as inside diameters."""

MATERIALS = {
    "steel": Material(label("Steel"), "Welded steel tubes, Good condition"),
    "rusty-steel": Material(
        label("Rusty steel"),
        "Steel water conduits in generating stations, Used, clean, moderate corrosion or slight deposits",
    ),
    "cast-iron": Material(label("Cast iron"), "Cast iron"),
    "concrete": Material(label("Concrete"), "Reinforced concrete tubes, New"),
    "asbestos-cement": Material(label("Asbestos cement"), "Asbestos cement tubes, Average"),
    "plastic": Material(label("Plastic"), "Glass"),
}

FITTINGS = {
    "sharp-entry": Fitting(label("Sharp entry"), lambda _f, _d: 0.5),
    "rounded-entry": Fitting(label("Rounded entry"), lambda f, d: f.entrance_rounded(d, 0.15 * d)),
    "bend-30": Fitting(label("30° bend"), lambda _f, _d: 0.16),
    "bend-45": Fitting(label("45° bend"), lambda f, _d: f.bend_miter(45)),
    "bend-90": Fitting(label("90° bend"), lambda f, _d: f.bend_miter(90)),
    "gate-valve": Fitting(label("Gate valve"), lambda f, d: f.K_gate_valve_Crane(d, d, 0)),
    "butterfly-valve": Fitting(label("Butterfly valve"), lambda f, d: f.K_butterfly_valve_Crane(d)),
    "check-valve": Fitting(label("Check valve"), lambda f, d: f.K_swing_check_valve_Crane(d, angled=False)),
    # Of the two kinds the poppet loses more, so it is the safe one where the kind is not said.
    "foot-valve": Fitting(label("Foot valve"), lambda f, d: f.K_foot_valve_Crane(d, style=0)),
    "foot-valve-poppet": Fitting(label("Foot valve, poppet"), lambda f, d: f.K_foot_valve_Crane(d, style=0)),
    "foot-valve-hinged": Fitting(
        label("Foot valve, hinged disc"), lambda f, d: f.K_foot_valve_Crane(d, style=1)
    ),
    "exit": Fitting(label("Outlet"), lambda f, _d: f.exit_normal()),
}


@lru_cache
def material_roughness(material: str) -> float:
    """Δ, m. Where fluids quotes a range from Idelchik's handbook, this is its upper end.

    >>> material_roughness("steel")
    0.0001
    """
    from fluids.friction import material_roughness as tabled

    return float(tabled(MATERIALS[material].entry))


@lru_cache(maxsize=1024)
def fitting_loss(name: str, diameter: float) -> float:
    """ξ in h = ξ·v²/2g, in turbulent flow, for a diameter in m.

    The sharp entry and the 30° bend are the irrigation course's. As fluids gives them, the rounded entry and the
    mitred bends are Rennels and Hudson's, and the valves, fully open, are Crane's.

    >>> fitting_loss("sharp-entry", 0.5), round(fitting_loss("bend-90", 0.5), 1)
    (0.5, 1.2)
    """
    from fluids import fittings

    return float(FITTINGS[name].loss(fittings, diameter))

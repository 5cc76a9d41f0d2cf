"""The heads, worked by the method of the irrigation courses."""

from collections.abc import Iterator

import numpy as np

from planner.documents import Block, Column, Step, Table, worked
from planner.documents.working import FLOW, METRES, RESISTANCE, VOLUME
from planner.formulas.arrays import Array
from planner.hydraulics.heads import FirstEstimate, Heads
from planner.station.station import LossEstimate
from planner.text.messages import _, label


def three_lifts(heads: Heads) -> dict[str, float]:
    """By their symbols."""
    return {"Hg,min": heads.min_m, "H0": heads.weighted_mean_m, "Hg,max": heads.max_m}


def mean_head_working(heads: Heads) -> Iterator[Block]:
    table = heads.periods
    peak = table.iloc[int(table["flow_m3s"].argmax())]
    symbols = {
        "Z₂": peak["upper_level_m"],
        "Z₁": peak["lower_level_m"],
        "Q": peak["flow_m3s"],
        "Hg": peak["geometric_head_m"],
        "t": peak["days"],
        "ΣQ·t": table["qt"].sum(),
        "ΣQ·Hg·t": table["qht"].sum(),
    }
    yield label(
        "A period lasts t days and has the flow Q. Its geometric head Hg is the upper water level Z₂ "
        "less the lower Z₁. One row of the table is worked here."
    )
    if not np.isnan(symbols["Z₂"] - symbols["Z₁"]):
        yield worked(
            label("Geometric head").at(peak["period"]), "Hg = Z₂ − Z₁", symbols, symbols["Hg"], METRES
        )
    title = label("Its weight in the mean").at(peak["period"])
    yield worked(title, "QHt = Q·Hg·t", symbols, peak["qht"], spec=",.3f")
    title = label("Weighted mean geometric head")
    yield worked(title, "H0 = ΣQ·Hg·t / ΣQ·t", symbols, heads.weighted_mean_m, METRES, ".4f")
    yield worked(label("Volume of the season"), "W = 86400·ΣQ·t", symbols, heads.volume_m3, VOLUME)
    yield label(
        "Over the periods with a flow, the geometric head runs from Hg,min = {least:g} m to Hg,max = {most:g} m.",
        least=heads.min_m,
        most=heads.max_m,
    )


def unit_flow_step(heads: Heads, units: int) -> Step:
    greatest = heads.periods["flow_m3s"].max()
    title = label("Flow of one unit, with n working units")
    return worked(title, "q = Qmax / n", {"Qmax": greatest, "n": units}, greatest / units, FLOW)


def estimate_working(heads: Heads, pipe: LossEstimate, estimate: FirstEstimate) -> Iterator[Block]:
    symbols = three_lifts(heads) | {
        "hl": pipe.local_m,
        "f": estimate.friction_m_per_km,
        "L": pipe.length_m / 1000,
        "Σh": estimate.losses_m,
        "q": estimate.unit_flow_m3s,
        "K": estimate.k,
    }
    yield label(
        "Before the pipes are chosen, their losses are estimated from the local losses hl, the friction loss f "
        "in m per km, and the length L in km. The plan does not use this estimate: it uses the station's own pipes."
    )
    yield unit_flow_step(heads, estimate.units)
    yield worked(label("Head losses"), "Σh = hl + f·L", symbols, estimate.losses_m, METRES)
    yield worked(label("Least total head"), "Hmin = Hg,min + Σh", symbols, estimate.total_min_m, METRES)
    yield worked(label("Mean total head"), "Hmean = H0 + Σh", symbols, estimate.total_mean_m, METRES)
    yield worked(label("Greatest total head"), "Hmax = Hg,max + Σh", symbols, estimate.total_max_m, METRES)
    yield worked(label("Resistance of one unit's pipe"), "K = Σh / q²", symbols, estimate.k, RESISTANCE)

    flows = round_flows(1.2 * estimate.unit_flow_m3s)
    curves = {name: lift + estimate.k * flows**2 for name, lift in three_lifts(heads).items()}
    title = label("One point of the curve at the weighted mean lift")
    yield worked(title, "H = H0 + K·q²", symbols | {"q": flows[-2]}, curves["H0"][-2], METRES, ".3f")
    yield Table(
        Column(_("Flow of one unit, m³/s"), flows, "g"),
        *(Column(f"{name} + K·q², {METRES}", curve, ".3f") for name, curve in curves.items()),
    )


def round_flows(greatest: float) -> Array:
    """From zero to past `greatest`, in round steps.

    >>> round_flows(4.08).tolist()
    [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]
    """
    decade = 10 ** np.floor(np.log10(greatest / 8))
    step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= greatest / 8)
    return np.asarray(np.arange(np.ceil(greatest / step) + 1) * step, dtype=float)
